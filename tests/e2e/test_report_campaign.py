"""report and verify on campaigns and critical sets, and the engineer's decisions."""

import shutil

import openpyxl
import pytest
from conftest import ROOT
from evidence_lab import (DEMO, LOCK_STEP, assert_every_table_is_guarded,
                          assert_schema_extends_its_fixture, bench, campaign, critical_sets, edit,
                          junit, query, rechain, report)

DECISIONS = """# Reviewed at the design meeting.
format: 1
components:
    B2.detector: All three readings, each taken for each other.
faults:
    DV1:
        outcome: hazard
        criticality: 5
        cause: =A1 <b>wheel sensor</b> misses axles
        justification: "Two channels;
          one is diverse."
        decision: Accept
        reason: Its rate is below the tolerable one.
    Gone: {outcome: no_effect, decision: accept, reason: Harmless.}
"""


def by_fault(rows):
    return {row["fault"]: row for row in rows}


def test_the_worksheet_has_every_row_of_the_campaign(program):
    path = campaign(program)
    made = report(program, path, "--out", "fmea.xlsx")
    keys = ("fault", "outcome", "criticality", "local_effect", "final_effect", "detection")
    assert sorted(tuple(row[key] for key in keys) for row in made["rows"]) == sorted(
        query(path, f"SELECT {', '.join(keys)} FROM rows"))
    assert made["rows"][0]["criticality"] == 5
    assert "B2.link:loss" in by_fault(made["data_table"]) and "DV1" in by_fault(made["event_table"])
    assert len(made["data_table"]) + len(made["event_table"]) == len(made["rows"])
    for hazard in made["hazard_log"]:
        assert hazard["count"] == sum(hazard["hazard"] in (row["hazards"] or "")
                                      for row in made["rows"]) > 0
    modes = {(row["component"], row["mode"]): row["status"] for row in made["failure_modes"]}
    assert modes["BLOCK.link", "loss"] == modes["BLOCK.detector", "false_clear"] == "exercised"
    assert modes["CONTROLLER.bus", "loss"] == "not exercised"
    assert modes["BLOCK.detector", "unsure_as_clear"] == "not exercised"

    book = openpyxl.load_workbook(program.folder / "fmea.xlsx")
    assert {"Data table", "Event table", "Fault inventory", "Hazard log"} <= set(book.sheetnames)
    titles, *rows = book["FMEA"].values
    assert {"Component", "Failure mode", "Cause", "Local effect", "Secondary effect",
            "Final effect", "Detection", "Detected after (s)", "Safety reaction", "Criticality",
            "Decision"} <= set(titles)
    assert [list(row) for row in rows] == [list(row.values()) for row in made["rows"]]
    assert book["FMEA"].freeze_panes == "C2" and book["FMEA"].auto_filter.ref

    results = junit(program, path)
    assert [results[name] for name in ("DV1", "B2.detector:false_occupied",
                                       "B2.detector:unsure_as_clear")] == ["failure", "passed",
                                                                           "skipped"]
    done = program("report", path, "--out", "fmea.vcd")
    assert done.returncode == 2 and "that of a run is needed" in done.stderr


def test_decisions_survive_a_new_campaign_and_are_flagged_when_their_row_changes(program):
    program.write("line.decisions.yaml", DECISIONS)
    path = campaign(program)
    made = report(program, path)
    row = by_fault(made["rows"])["DV1"]
    assert (row["decision"], row["standing"]) == ("accept", "current")
    assert row["cause"].startswith("=A1 <b>wheel") and row["justification"].startswith("Two chan")
    assert [row["fault"] for row in made["changed_decisions"]] == ["Gone"]
    assert {row["component"] for row in made["inventory"] if row["note"]} == {"B2.detector"}
    assert junit(program, path)["DV1"] == "skipped"

    patient = DEMO.read_text(encoding="utf-8") + "reaction_time: 60 s\n"
    path = campaign(program, "again.sqlite", scenario=patient)
    made = report(program, path)
    row = by_fault(made["rows"])["DV1"]
    assert row["outcome"] != "hazard"
    assert (row["decision"], row["standing"]) == ("accept", "changed")
    assert by_fault(made["changed_decisions"])["DV1"]["was"] == "hazard, criticality 5"
    assert any("has changed since: 1" in row["text"] for row in made["cautions"])
    assert junit(program, path)["DV1"] == "failure"
    assert (program.folder / "line.decisions.yaml").read_text() == DECISIONS


@pytest.mark.parametrize("start", [None, DECISIONS, DECISIONS.rstrip().replace("\n", "\r\n")])
def test_a_draft_only_adds_the_entries_that_are_missing(program, start):
    path = campaign(program)
    file = program.folder / "line.decisions.yaml"
    if start:
        file.write_bytes(start.encode())
    rows = report(program, path, "--draft")["rows"]
    text = file.read_bytes().decode()
    assert text.startswith(start or "#") and text.count("justification:") == len(rows)
    report(program, path, "--draft")
    assert file.read_bytes().decode() == text

    file.write_text(text.replace("decision:\n", "decision: redesign\n").replace(
        "reason:\n", "reason: Because.\n"))
    assert {row["standing"] for row in report(program, path)["rows"]} == {"current"}


@pytest.mark.parametrize("entry, cause", [
    ("{outcome: hazard, decision: acept, reason: x}", "3:36: unknown decision 'acept', did"),
    ("{outcome: hazard, decision: accept}", "a decision needs its 'reason'"),
    ("{decision: accept, reason: x}", "needs the 'outcome' that it was made on"),
    ("{outcome: hazard, justifcation: x}", "did you mean 'justification'"),
    ("{criticality: 7}", "unknown criticality '7'"),
    ("accept", "a fault's entry"),
])
def test_a_bad_decision_is_refused_with_its_place(program, entry, cause):
    program.write("own.yaml", f"format: 1\nfaults:\n  DV1: {entry}\n")
    done = program("report", campaign(program), "--out", "fmea.html", "--decisions", "own.yaml")
    assert done.returncode == 2 and done.stderr.startswith("own.yaml:3:") and cause in done.stderr


def test_a_draft_leaves_alone_a_file_that_it_cannot_add_to(program):
    text = "format: 1\nfaults: {}\n"
    file = program.write("line.decisions.yaml", text)
    done = program("report", campaign(program), "--out", "fmea.html", "--draft")
    assert done.returncode == 2 and "cannot add to it" in done.stderr and file.read_text() == text


def test_a_part_of_a_campaign_does_not_pass_for_the_whole(program):
    path = campaign(program, "part.sqlite", "--shard", "2/4")
    made = report(program, path)
    assert "only part 2 of 4" in made["cautions"][0]["text"]
    assert "not in this file" in made["headline"]
    assert "held" not in {row["status"] for row in made["requirements"]}
    assert junit(program, path)["verdict"] == "skipped"


def test_a_campaign_is_signed_guarded_and_run_again(program):
    program.json("keygen", "--signing", "lab.key")
    path = campaign(program, "fmea.sqlite", "--sign", "lab.key")
    result = program.json("verify", path, "--key", "lab.key.pub")
    assert [(result["rerun"]["cases"],)] == query(path, "SELECT count(*) FROM rows")
    assert_every_table_is_guarded(program, path, but=("tallies",))
    assert_schema_extends_its_fixture(path, "campaign")

    edit(path, "UPDATE cases SET digest = '0' WHERE row = 2")
    rechain(path)
    assert "the worst case of row 2" in program.json("verify", path, status=1)["problems"][0]


def test_a_campaign_on_a_bench_names_its_controllers_and_is_not_run_again(program):
    program.json("fmea", DEMO, "--bench", bench(program, DEMO, LOCK_STEP), "--out", "fmea.sqlite")
    assert {"item": "Physical controllers", "value": "B2 (plc1): firmware 1.4"} in report(
        program, "fmea.sqlite", "--out", "fmea.html")["subject"]
    assert program.json("verify", "fmea.sqlite")["rerun"] is None


def test_critical_sets(program):
    path = critical_sets(program)
    made = report(program, path, "--out", "sets.xlsx", "--out", "sets.html")
    assert [(row["faults"],) for row in made["sets"]] == query(
        path, "SELECT faults FROM critical_sets")
    assert "7 minimal critical sets among 6 faults" in made["headline"]
    book = openpyxl.load_workbook(program.folder / "sets.xlsx")
    assert book["Minimal critical sets"].max_row == 8
    assert junit(program, path)["no single fault reaches crossing_unsecured"] == "failure"
    page = (program.folder / "sets.html").read_text(encoding="utf-8")
    assert [page.count(mark) for mark in (">OR<", ">AND<", '<circle class="gate"')] == [1, 6, 13]
    assert page.count('aria-label="Timing chart"') == 7

    assert program.json("verify", path)["rerun"]["cases"] == 7
    assert_every_table_is_guarded(program, path, but=("inventory", "cases", "rows", "tallies"))
    copy = shutil.copy(path, program.folder / "forged.sqlite")
    edit(copy, "UPDATE analysis SET hazard = 'collision'")
    rechain(copy)
    assert "the witness of set 1" in program.json("verify", copy, status=1)["problems"][0]


def test_a_search_that_was_cut_short_claims_nothing(program):
    path = critical_sets(program, "--max-states", 1)
    made = report(program, path)
    assert made["verdict"] == "inconclusive" and "at least" in made["headline"]
    assert "passed" not in {result for name, result in junit(program, path).items()
                            if name != "verifies"}


def test_a_fault_study_of_a_csp_model(program):
    folder = ROOT / "scenarios" / "csp"
    key = program.json("keygen", "--signing", "lab.key")["public_key"]
    program.json("refine", folder / "block.csp", "--faults", folder / "block-faults.yaml",
                 "--out", "csp.sqlite", "--sign", "lab.key")
    made = report(program, "csp.sqlite", "--key", key, "--out", "csp.html", "--out", "csp.xlsx")
    assert {row["fault"] for row in made["rows"] if row["outcome"] == "hazard"} == {
        "DV1", "DV2", "DV4", "SV2", "LV2"}
    assert made["data_table"] and made["event_table"] and "[T=" in made["hazard_log"][0]["meaning"]


def test_an_estimate_has_the_limits_that_the_command_gave(program):
    text = program("estimate", ROOT / "scenarios" / "estimate" / "crossing.yaml", "--trials", 500,
                   "--out", "estimate.sqlite").stdout
    row = report(program, "estimate.sqlite", "--out", "estimate.html")["estimates"][0]
    assert row["trials"] == 500 and f"{row['upper']:.3g}" in text
