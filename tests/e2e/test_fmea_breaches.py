"""The requirements in `fmea --bench`, and whose hazards a row has."""

import csv
import json
from xml.etree import ElementTree

import openpyxl

from campaign_lab import CROSSING, KNOWN_ANSWERS, fault, query, refusal, write_scenario
from evidence_lab import edit, problems, rechain
from fmea_bench_lab import Firmware, lock_step_bench, words_for
from peers.freedoms import Freedoms

CLEAR = fault("Clear", "B2.detector:false_clear")
ODD = fault("Odd", "B2.detector:out_of_range")
DOOR = fault("Door", "B2.controller:cabinet_open")
BLIND_ABOVE_RANGE = "block/detector_above_range_is_clear"

NO_OPEN_DOOR = """format: 1
kind: block
requirements:
  - id: U1
    class: function
    text: An open cabinet gives stop.
    rules:
      - {while: not cabinet_closed, must: aspect_forward == S1}
"""


def junit(program, evidence):
    program("report", evidence, "--out", "e.xml")
    return {case.get("name"): (case[0].tag, case[0].text) if len(case) else None
            for case in ElementTree.parse(program.folder / "e.xml").iter("testcase")}


def named(breaches):
    return [(breach["requirement"], breach["controller"]) for breach in breaches]


def test_a_crossing_that_releases_with_its_barriers_up_fails_the_campaign(program):
    scenario = write_scenario(program, [fault("Up", "X1.barrier:fails_close")],
                              line={"crossings": CROSSING})
    firmware = Firmware("crossing/releases_whatever_the_barriers_do")
    with lock_step_bench(program, ["X1"], firmware) as bench:
        words = words_for(scenario, bench, "worst")
        result = program.json(*words, "--out", "e.db", status=1)
        done = program(*words, "--out", "text.db")
    row, = result["rows"]
    breach = row["breaches"][0]
    assert (result["verdict"], result["complete"], row["follow_up"]) == ("fail", True, "redesign")
    assert ("X4", "X1") in named(row["breaches"]) and ("X4", "X1") in named(result["breaches"])
    assert (row["hazard_origin"], row["device_hazards"]) == ("device", ["crossing_unsecured"])
    assert result["device_hazards"] == ["Up"]
    assert query(program.folder / f"e.db.runs/{breach['run']}.sqlite",
                 "SELECT requirement, at_us / 1e6, message FROM breaches")[0] == (
        breach["requirement"], breach["at_s"], breach["message"])
    assert done.returncode == 1 and "Verdict:       fail" in done.stdout
    assert "(from this device: crossing_unsecured)" in done.stdout
    assert "X4 (safety) by X1" in done.stdout and breach["message"] in done.stdout
    assert program("verify", "e.db").returncode == 0

    for name in "e.html", "e.json", "e.csv", "e.xlsx":
        assert program("report", "e.db", "--out", name).returncode == 0
    assert "X1 breaks the safety requirement" in (program.folder / "e.html").read_text()
    assert breach["message"] in (program.folder / "e.json").read_text()
    with (program.folder / "e.csv").open(encoding="utf-8-sig") as file:
        line, = csv.DictReader(file)
    assert "X4 (safety) by X1" in line["Requirements broken"]
    assert line["Hazard comes from"] == "device"
    assert any("X4" in cells for cells in openpyxl.load_workbook(
        program.folder / "e.xlsx")["Requirements broken"].values)

    program.write("s.decisions.yaml", json.dumps({"format": 1, "faults": {"Up": {
        "outcome": "hazard", "decision": "accept", "reason": "It is rare."}}}))
    checks = junit(program, "e.db")
    assert checks["X1 X4"][0] == checks["Up"][0] == checks["verdict"][0] == "failure"
    assert breach["message"] in checks["Up"][1]

    edit(program.folder / "e.db", "UPDATE case_breaches SET message = 'Another.'")
    rechain(program.folder / "e.db")
    assert "does not give the recorded breach of X4 by X1" in problems(program, "e.db")


def test_a_hazard_of_the_design_breaks_nothing_and_a_breach_shows_in_diff_and_merge(program):
    scenario = write_scenario(program, [CLEAR, ODD])
    firmware = Firmware()
    with lock_step_bench(program, ["B2"], firmware) as bench:
        words = words_for(scenario, bench, "distinct")
        good = program.json(*words, "--out", "good.db")
        firmware.bug = BLIND_ABOVE_RANGE
        for shard in 1, 2:
            program.json(*words, "--shard", f"{shard}/2", "--out", f"{shard}.db", status=shard - 1)
    bad = program.json("merge", "1.db", "2.db", "--out", "bad.db", status=1)
    desk = program.json("fmea", scenario, "--out", "desk.db")
    for result in desk, good:
        assert [(row["hazard_origin"], row["breaches"]) for row in result["rows"]] == [
            ("design", []), (None, [])]
    assert (desk["bench"], desk["rows"][0]["bench"], good["breaches"]) == (None, None, [])
    assert "The design is the cause of" in good["rows"][0]["reason"]
    assert [named(row["breaches"]) for row in bad["rows"]] == [[], [("B1", "B2")]]

    worse, = program.json("diff", "good.db", "bad.db", status=1)["differences"]
    assert (worse["change"], worse["what"]) == ("broken", "Odd") and "B1 by B2" in worse["after"]
    for after, change in ("good.db", "fixed"), ("desk.db", "changed"):
        differences = program.json("diff", "bad.db", after, status=1)["differences"]
        assert [each["change"] for each in differences if each["what"] == "Odd"] == [change]


def test_a_function_breach_is_reported_and_the_requirements_must_stay_to_resume(program):
    rules = program.write("own.yaml", NO_OPEN_DOOR)
    scenario = write_scenario(program, [DOOR])
    with lock_step_bench(program, ["B2"], requirements=["own.yaml"]) as bench:
        words = words_for(scenario, bench, "worst")
        result = program.json(*words, "--out", "e.db")
    row, = result["rows"]
    assert (named(row["breaches"]), row["follow_up"]) == ([("U1", "B2")], "investigate")
    assert junit(program, "e.db")["B2 U1"][0] == "skipped"

    bench.write_text(bench.read_text().replace("60 s", "50 ms"))
    program.json(*words, "--out", "open.db", status=3)
    rules.write_text(NO_OPEN_DOOR.replace("S1", "S2"))
    assert "another set of requirements" in refusal(program, *words, "--out", "open.db")


def test_a_breach_without_any_fault_fails_the_campaign_and_stays_when_it_is_resumed(program):
    program.write("own.yaml", NO_OPEN_DOOR.replace("function", "safety").replace(
        "not cabinet_closed", "next_aspect == S1"))
    scenario = write_scenario(program, [DOOR])
    with lock_step_bench(program, ["B2"], requirements=["own.yaml"]) as bench:
        words = [*words_for(scenario, bench, "all"), "--out", "e.db"]
        process = program.start(*words)
        while "Case 1 of" not in process.stderr.readline():
            assert process.poll() is None
        process.kill()
        process.wait()
        result = program.json(*words, status=1)
    breach, = result["breaches"]
    assert (breach["requirement"], breach["run"], breach["row"]) == ("U1", "baseline", None)
    assert result["rows"][0]["breaches"][0]["case"] == 1


def test_a_hazard_that_any_slightly_late_answer_brings_is_the_designs(program):
    """The search lets SV2 come so that B3 goes to stop a microsecond before the express passes."""
    with lock_step_bench(program, ["B3"], Firmware(None, Freedoms(clock_error=-0.01))) as bench:
        result = program.json("fmea", KNOWN_ANSWERS, "--only", "SV2", "--bench", bench, "--out",
                              "e.db")
    row, = result["rows"]
    assert (row["hazard_origin"], row["breaches"]) == ("design", [])
    assert query(program.folder / "e.db",
                 "SELECT count(design_hazards) FROM bench_cases") == [(2,)]
