"""report on a run, in every format but the page's behaviour, each read by an independent reader."""

import csv
import json
import re
import subprocess
from xml.etree import ElementTree

import openpyxl
import pytest
from conftest import ROOT, small_disk
from evidence_lab import (DEMO, FIXTURES, HOSTILE, LOCK_STEP, QUICK, bench, edit, hostile_run,
                          junit, query, record, report)


@pytest.fixture
def failed(program):
    return record(program, DEMO, "failed.sqlite", "--inject", "DV1@5s")


def statuses(rows, *keys):
    return {tuple(row[key] for key in keys): row["status"] for row in rows}


def read_vcd(program, name):
    """Each variable's changes, by its full name, after a round trip through GTKWave's tools."""
    subprocess.run(["vcd2fst", name, "dump.fst"], cwd=program.folder, check=True,
                   capture_output=True)
    text = subprocess.run(["fst2vcd", "dump.fst"], cwd=program.folder, check=True,
                          capture_output=True, encoding="utf-8").stdout
    scopes, names, changes, now = [], {}, {}, 0
    for words in filter(None, map(str.split, text.splitlines())):
        if words[0] == "$scope":
            scopes.append(words[2])
        elif words[0] == "$upscope":
            scopes.pop()
        elif words[0] == "$var":
            names[words[3]] = ".".join([*scopes, words[4]])
        elif words[0][0] == "#":
            now = int(words[0][1:])
        elif len(words) == 2 and words[1] in names and words[0][0] in "br":
            value = int(words[0][1:], 2) if words[0][0] == "b" else float(words[0][1:])
            changes.setdefault(names[words[1]], {})[now] = value
    return changes


def test_the_report_says_what_the_run_said(program):
    ran = program.json("run", DEMO, "--inject", "DV1@5s", "--out", "run.sqlite",
                       "--seed", 2**62 + 1, "--operator", "Bench 2", status=1)
    made = report(program, "run.sqlite")
    assert (made["verdict"], made["verification"], made["seal"]) == ("fail", "pass", ran["seal"])
    keys = ("invariant", "at_s", "where", "message")
    assert [[row[key] for key in keys] for row in made["violations"]] == [
        [hazard[key] for key in keys] for hazard in ran["hazards"]]
    subject = {row["item"]: row["value"] for row in made["subject"]}
    assert subject["Seed"] == str(2**62 + 1) and subject["Operator"].startswith("Bench 2,")
    assert subject["Physical controllers"].startswith("none")
    assert [(row["fault"], row["first_s"], row["activated_s"]) for row in made["faults"]] == [
        ("DV1", 5, ran["faults"][0]["activated_s"])]


def test_coverage_tells_what_was_exercised_from_what_was_not(program, failed):
    made = report(program, failed)
    requirements = statuses(made["requirements"], "invariant")
    assert requirements["undetected_train", ] == "violated"
    assert requirements["wrong_direction", ] == "held"
    assert requirements["collision", ] == requirements["crossing_unsecured", ] == "not exercised"
    rule = statuses(made["aspect_rule"], "detector", "next_aspect")
    assert (rule["IN", "any"], rule["OUT", "S2"]) == ("exercised", "exercised")
    assert rule["INO", "any"] == rule["OUT", "S4"] == "not exercised"
    modes = statuses(made["failure_modes"], "component", "mode")
    assert [key for key in modes if modes[key] == "exercised"] == [
        ("BLOCK.detector", "false_clear")]
    assert [(row["exercised"], row["status"]) for row in made["mode_coverage"][:2]] == [
        ("false_clear", "partly"), (None, "not exercised")]
    assert ("BLOCK.signal", "stuck") in modes and ("CROSSING.barrier", "stuck") not in modes


@pytest.mark.parametrize("scenario, demands", [
    ("collision.yaml", {"collision": 1, "two_trains_in_block": 1, "undetected_train": 8,
                        "wrong_direction": 2, "direction_changed_occupied": 0}),
    ("normal-traffic.yaml", {"collision": 2, "crossing_unsecured": 3, "undetected_train": 18,
                             "broken_rail_entered": 0, "slow_through_B4": None}),
])
def test_demands_are_counted(program, scenario, demands):
    made = report(program, record(program, ROOT / "scenarios" / scenario, "run.sqlite"))
    counted = {row["invariant"]: row["demands"] for row in made["requirements"]}
    assert {name: counted[name] for name in demands} == demands


def test_a_fault_that_made_no_difference_is_not_coverage(program):
    made = report(program, record(program, DEMO, "run.sqlite",
                                  "--inject", "B1.detector:unsure_as_clear@1s"))
    assert [row["status"] for row in made["faults"]] == ["not exercised", "not activated"]
    assert {row["status"] for row in made["failure_modes"]} == {"not exercised"}
    assert "was not tested" in made["cautions"][0]["text"]


def test_a_bench_run_names_its_devices_and_what_they_did_not_get(program):
    scenario = program.write("quick.yaml", QUICK)
    made = report(program, record(program, scenario, "run.sqlite",
                                  "--bench", bench(program, scenario, LOCK_STEP, "B3")))
    device, = made["devices"]
    assert [device[key] for key in ("name", "controls", "role", "notes")] == [
        "plc1", "B3", "lock-step", "firmware 1.4"]
    assert [row["metric"] for row in made["timing"]] == ["round_trip"]
    assert statuses(made["aspect_rule"], "detector", "next_aspect")["OUT", "S1"] == "partly"


def test_junit_never_passes_what_was_not_exercised(program, failed):
    results = junit(program, failed)
    assert [results[name] for name in ("verifies", "verdict", "undetected_train", "wrong_direction",
                                       "collision")] == ["passed", "failure", "failure", "passed",
                                                         "skipped"]
    expected = record(program, ROOT / "scenarios" / "collision.yaml", "expected.sqlite")
    assert set(junit(program, expected).values()) == {"passed", "skipped"}


def test_nothing_holds_in_a_run_that_was_killed(program):
    run = program.start("run", DEMO, "--inject", "DV1@5s", "--out", "run.sqlite", "--hold",
                        "--speed", 1000)
    assert run.stdout.readline().startswith("HAZARD")
    run.kill()
    run.wait()
    made = report(program, "run.sqlite", "--out", "run.html", "--out", "run.vcd")
    assert made["verdict"] == made["verification"] == "inconclusive" and made["violations"]
    assert "held" not in {row["status"] for row in made["requirements"]}
    results = junit(program, "run.sqlite")
    assert results["verdict"] == "error" and "passed" not in results.values()


def test_tampered_evidence_is_reported_as_such_and_never_as_a_pass(program, failed):
    edit(failed, "UPDATE run SET verdict = 'pass'; DELETE FROM findings; DELETE FROM reasons")
    made = report(program, failed, "--out", "run.html", status=1)
    assert made["verdict"] == made["verification"] == "fail" and made["seal"] is None
    assert "table run:" in made["cautions"][0]["text"]
    assert "<title>Not verified" in (program.folder / "run.html").read_text(encoding="utf-8")
    assert junit(program, failed, status=1)["verifies"] == "failure"


def test_the_workbook_has_frozen_headers_filters_widths_and_numbers(program, failed):
    made = report(program, failed, "--out", "run.xlsx")
    book = openpyxl.load_workbook(program.folder / "run.xlsx")
    assert {"Summary", "Violations", "Hazard log", "Requirements"} <= set(book.sheetnames)
    assert [cell.value for cell in book["Summary"][3]] == ["Result", "Fail"]
    sheet = book["Violations"]
    assert [list(row) for row in sheet.iter_rows(min_row=2, values_only=True)] == [
        list(row.values()) for row in made["violations"]]
    assert sheet.freeze_panes == "A2" and sheet.auto_filter.ref == sheet.dimensions
    assert sheet.column_dimensions["H"].width > 5 * sheet.column_dimensions["A"].width


def test_csv_holds_the_table_that_is_asked_for(program, failed):
    def rows(*words):
        assert program("report", failed, "--out", "run.csv", *words).returncode == 0
        with open(program.folder / "run.csv", encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    assert [(row["Invariant"], float(row["From (s)"])) for row in rows()] == query(
        failed, "SELECT invariant, at_s FROM violations")
    assert [row["Train"] for row in rows("--table", "trains")] == ["T1"]


def test_gtkwave_reads_the_same_changes_as_the_evidence_has(program, failed):
    assert program("report", failed, "--out", "run.vcd").returncode == 0
    changes = read_vcd(program, "run.vcd")
    for controller, point, at_s, value in query(
            failed, "SELECT controller, point, at_s, value FROM io_changes WHERE seq IN"
                    " (SELECT max(seq) FROM io_changes GROUP BY controller, point, at_s)"):
        assert changes[f"line.{controller}.{point}"][round(at_s * 1e6)] == value
    (began, found), = query(failed, "SELECT at_us, found_us FROM findings WHERE id = 1")
    assert changes["line.B2.true_occupancy"][began] == 1
    assert changes["faults.DV1"] == {0: 0, 5_000_000: 1, began: 2}
    assert changes["findings.undetected_train"] == {0: 0, found: 1}
    assert changes["trains.T1.front_m"][began] == pytest.approx(80, abs=0.01)


def test_lost_wagons_keep_their_block_occupied_in_truth(program):
    path = record(program, DEMO, "run.sqlite", "--inject", "T1.coupling:parts@12s")
    assert program("report", path, "--out", "run.vcd", "--out", "run.html").returncode == 0
    changes = read_vcd(program, "run.vcd")
    at_the_end = [list(changes[f"line.B{n}.true_occupancy"].values())[-1] for n in (1, 2, 3)]
    assert at_the_end[0] == 0 and 1 in at_the_end and max(at_the_end) == 1


def test_users_text_stays_text(program):
    path = hostile_run(program)
    made = report(program, path, *(f"--out=run.{end}" for end in ("xlsx", "xml", "vcd")),
                  "--out", "run.csv", "--table", "subject")
    assert query(path, "SELECT name FROM run") == [(HOSTILE,)] and made["name"] == HOSTILE
    assert ElementTree.parse(program.folder / "run.xml").find("testsuite").get("name") == HOSTILE

    book = openpyxl.load_workbook(program.folder / "run.xlsx")
    assert book["Summary"]["B2"].value == HOSTILE
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}

    with open(program.folder / "run.csv", encoding="utf-8-sig", newline="") as file:
        assert dict(csv.reader(file))["Operator"].startswith("'" + HOSTILE)

    names = read_vcd(program, "run.vcd")
    assert len([name for name in names if re.match(r"line\.Łódź_1.*\.detector$", name)]) == 2
    assert any(name.startswith("trains.列車") for name in names)


def test_bytes_that_are_no_text_are_replaced(program, failed):
    edit(failed, "UPDATE run SET name = CAST(x'41ff0142efbfbfe282' AS TEXT)")
    made = report(program, failed, "--out", "run.xml", "--out", "run.xlsx", status=1)
    assert made["name"] == "A\ufffd\ufffdB" + 5 * "\ufffd"
    suite = ElementTree.parse(program.folder / "run.xml").find("testsuite")
    summary = openpyxl.load_workbook(program.folder / "run.xlsx")["Summary"]
    assert suite.get("name") == summary["B2"].value == made["name"]


def test_a_flood_of_violations_makes_a_small_page_that_says_what_it_leaves_out(program):
    scenario = program.write("flood.yaml", QUICK.replace("60 s", "1 s").replace(
        "depart: 0 s", "depart: 0 s, count: 1200, every: 60 s"))
    path = record(program, scenario, "run.sqlite", "--inject", "B2.detector:false_clear@0s")
    (count,), = query(path, "SELECT count(*) FROM violations")
    assert len(report(program, path, "--out", "run.html")["violations"]) == count > 3000
    page = (program.folder / "run.html").read_text(encoding="utf-8")
    assert f"the first 3000 of {count} rows" in page and "are not drawn here" in page
    assert len(page) < 2_000_000


@pytest.mark.parametrize("words, cause", [
    (["--out", "run.pdf"], "run.pdf: expected a name that ends in .html"),
    (["--out", "absent/run.html"], "absent/run.html: cannot write the report: No such file"),
    (["--out", "evidence.json"], "evidence is never overwritten"),
    (["--out", "run.csv", "--table", "violation"], "did you mean 'violations'"),
    (["--out", "run.html", "--table", "trains"], "the table of a .csv file"),
    (["--out", "run.html", "--draft"], "are for an FMEA"),
])
def test_bad_usage_writes_nothing(program, words, cause):
    path = record(program, DEMO, "evidence.json")
    before = path.read_bytes()
    done = program("report", path, *words)
    assert done.returncode == 2 and cause in done.stderr
    assert list(program.folder.iterdir()) == [path] and path.read_bytes() == before


@pytest.mark.parametrize("name", ["run.html", "run.xlsx"])
def test_a_full_disk_leaves_the_earlier_report(program, failed, name):
    earlier = program.write(name, "earlier")
    done = program("report", failed, "--out", name, **small_disk(9000))
    assert done.returncode == 3 and "cannot write the report: File too large" in done.stderr
    assert earlier.read_text() == "earlier" and len(list(program.folder.iterdir())) == 2


def test_the_fixture_of_each_version_can_be_reported(program):
    for path in FIXTURES.glob("*-v*.sqlite"):
        program("report", path, "--out", f"{path.stem}.json")
        made = json.loads((program.folder / f"{path.stem}.json").read_text(encoding="utf-8"))
        assert "undetected_train" in json.dumps(made["hazard_log"]) and made["signed_by"]
