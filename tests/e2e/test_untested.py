"""What a run did not test is never passed: in its warnings, its summary and its reports."""

import json
import signal

import openpyxl
import pytest

from evidence_lab import DEMO, FIXTURES, LOCK_STEP, MODBUS, QUICK, bench, junit, report

ONE_STIMULUS = """format: 1
line:
  stations: [West, East]
  direction: forward
  blocks: [{count: 2, length: 900 m}]
script:
  - {at: 2 s, do: force B1.detector INO, for: 3 s}
invariants:
  - id: unsure
    never: (B1.detector == INO and B1.aspect_forward != S1) for longer than 200 ms
  - id: self_test
    never: (B1.report != S6 and B1.self_test_ok == 0) for longer than 200 ms
"""


def of_kind(result, kind):
    return {item["id"]: item["why"] for item in result["not_tested"] if item["kind"] == kind}


def test_an_invariant_whose_condition_never_arose_is_skipped_everywhere(program):
    scenario = program.write("s.yaml", ONE_STIMULUS)
    result = program.json("run", scenario, "--out", "run.sqlite")
    why = "its condition never arose: 'B1.self_test_ok == 0 for longer than 0.2 s'"
    invariants = of_kind(result, "invariant")
    assert invariants["self_test"] == why and "unsure" not in invariants
    assert result["warnings"] == [f"invariant self_test was not tested, since {why}"]
    assert f"Not tested:    invariant self_test: {why}\n" in program("run", scenario).stdout

    results = junit(program, "run.sqlite")
    assert {name for name in results if results[name] == "skipped"} == set(invariants)
    assert results["unsure"] == "passed" and "crossing_unsecured" in invariants
    made = report(program, "run.sqlite", "--out", "run.html", "--out", "run.xlsx")
    assert made["not_tested"] == result["not_tested"]
    assert [row["text"] for row in made["cautions"]] == ["Warning: " + result["warnings"][0]]
    assert [row["status"] for row in made["requirements"][-2:]] == ["held", "not exercised"]
    assert why in (program.folder / "run.html").read_text(encoding="utf-8")
    assert openpyxl.load_workbook(program.folder / "run.xlsx")["Not tested"]["C2"].value == why


@pytest.mark.parametrize("link", [LOCK_STEP, MODBUS])
def test_a_controller_that_no_train_reached_was_never_exercised(program, link):
    scenario = program.write("s.yaml", QUICK + "duration: 3 s\n")
    plan = bench(program, scenario, link, "B1, B3", speed=10)
    result = program.json("run", scenario, "--bench", plan, "--speed", 10, "--out", "run.sqlite")
    why = "its controller B3 was never exercised: no train reached it"
    assert of_kind(result, "device") == {"plc1": why}
    assert f"device plc1: {why}" in result["warnings"]
    assert report(program, "run.sqlite")["not_tested"] == result["not_tested"]
    assert junit(program, "run.sqlite")["plc1"] == "skipped"


def test_controllers_that_a_train_passed_get_no_warning(program):
    scenario = program.write("s.yaml", QUICK)
    plan = bench(program, scenario, LOCK_STEP, "West, B1, B3, East")
    result = program.json("run", scenario, "--bench", plan)
    assert result["warnings"] == [] and of_kind(result, "device") == {}


def test_what_acts_on_a_point_that_is_not_wired_was_not_tested(program):
    scenario = program.write("s.yaml", QUICK + """duration: 2 s
faults: [{id: Door, target: B1.cabinet_closed, mode: stuck_at, value: 0, at: 1 s}]
script: [{at: 1 s, do: force B1.cabinet_cool 0}]
invariants:
  - {id: quiet, never: B1.alarm}
  - {id: lit, never: B1.occupied and B1.aspect_forward == S0}
""")
    whole = program.write("whole.yaml",
                          f"format: 1\ndevices: [{{name: plc1, controls: [B1], {MODBUS}}}]\n")
    lines = program("iomap", scenario, "--bench", whole, "--csv").stdout.splitlines(keepends=True)
    io_list = program.write("io.csv", "".join(
        line for line in lines if "cabinet" not in line and "alarms" not in line))
    plan = bench(program, scenario, MODBUS + ", points: io.csv", "B1", speed=10)
    result = program.json("run", scenario, "--bench", plan, "--speed", 10, "--out", "run.sqlite")
    assert of_kind(result, "fault") == {
        "Door": "B1.cabinet_closed is not wired, so the device never saw it"}
    assert list(of_kind(result, "script")) == ["force B1.cabinet_cool 0"]
    assert of_kind(result, "invariant")["quiet"] == "B1.alarms is not wired"
    io_list.unlink()
    made = report(program, "run.sqlite")
    assert made["not_tested"] == result["not_tested"]
    assert [row["status"] for row in made["faults"]] == ["not tested"]
    assert {row["status"] for row in made["failure_modes"]} == {"not exercised"}
    assert [row["status"] for row in made["requirements"][-2:]] == ["not exercised", "held"]
    results = junit(program, "run.sqlite")
    assert [results[name] for name in ("Door", "quiet", "lit")] == ["skipped", "skipped", "passed"]


def test_road_lights_that_are_not_wired_read_red_and_were_not_tested(program):
    scenario = program.write("s.yaml", QUICK.replace("30 m}]", """300 m}]
  crossings: [{id: X1, at: 800 m}]""") + "duration: 70 s\n")
    whole = program.write("whole.yaml",
                          f"format: 1\ndevices: [{{name: plc1, controls: [X1], {MODBUS}}}]\n")
    lines = program("iomap", scenario, "--bench", whole, "--csv").stdout.splitlines(keepends=True)
    program.write("io.csv", "".join(line for line in lines if "road_lights" not in line))
    plan = bench(program, scenario, MODBUS + ", points: io.csv", "X1", speed=40)
    assert "road_not_warned is not tested" in program("check", scenario, "--bench", plan).stderr
    done = program("run", scenario, "--bench", plan, "--speed", 40, "--out", "run.sqlite", "--json")
    invariants = of_kind(json.loads(done.stdout), "invariant")
    assert invariants["road_not_warned"] == "X1.road_lights is not wired"
    assert "crossing_unsecured" not in invariants
    assert junit(program, "run.sqlite")["road_not_warned"] == "skipped"


def test_faults_and_orders_that_came_to_nothing_are_listed(program):
    scenario = program.write("s.yaml", QUICK + """duration: 10 s
faults:
  - {id: Late, target: B1.detector, mode: false_clear, at: 20 s}
  - {id: Idle, target: B1.detector, mode: unsure_as_clear, at: 1 s}
  - {id: Dormant, target: B2.detector, mode: false_clear}
script: [{at: 30 s, do: restart West}]
""")
    result = program.json("run", scenario, "--out", "run.sqlite")
    assert result["warnings"] == [
        "fault Late never occurred",
        "fault Idle occurred but never made a difference, so it was not tested",
        "script: 'restart West' was not carried out: the run ended first"]
    made = report(program, "run.sqlite")
    assert [row["text"] for row in made["cautions"]] == [
        f"Warning: {text}" for text in result["warnings"]]
    assert [row["status"] for row in made["faults"]] == ["not activated"] * 2 + ["not exercised"]
    results = junit(program, "run.sqlite")
    assert [results[name] for name in ("Late", "Idle", "restart West")] == ["skipped"] * 3


def test_so_is_an_order_whose_condition_never_arose(program):
    script = "script: [{when: B2.alarm, do: reset B2}, {when: T1 in B1, do: reset B3}]\n"
    result = program.json("run", program.write("s.yaml", QUICK + script), "--no-record")
    assert of_kind(result, "script") == {"reset B2": "its condition never arose"}


def test_it_is_worked_out_for_evidence_that_did_not_record_it(program):
    made = report(program, FIXTURES / "run-v1.sqlite")
    assert "broken_rail_entered" in of_kind(made, "invariant")
    assert set(of_kind(made, "invariant")) == {
        row["invariant"] for row in made["requirements"] if row["status"] == "not exercised"}


def test_an_interrupted_run_passes_nothing_but_its_own_verification(program):
    run = program.start("run", DEMO, "--out", "run.sqlite", "--hold", "--speed", 1000,
                        "--inject", "DV1@5s")
    assert run.stdout.readline().startswith("HAZARD")
    run.send_signal(signal.SIGINT)
    assert run.wait() == 3
    results = junit(program, "run.sqlite")
    assert [name for name in results if results[name] == "passed"] == ["verifies"]
    made = report(program, "run.sqlite")
    assert "held" not in {row["status"] for row in made["requirements"]}
    assert "put to the test" not in made["headline"]


def test_nothing_passes_in_evidence_that_is_not_the_expected_one(program):
    program.json("run", DEMO, "--out", "run.sqlite")
    assert "passed" not in junit(program, "run.sqlite", "--seal", "0" * 64, status=1).values()
