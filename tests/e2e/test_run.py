"""`run`, `check` and `faults` at a desk."""

import re
import signal
import sqlite3

import pytest

from conftest import ROOT

SCENARIOS = ROOT / "scenarios"
EXAMPLES = sorted(path for pattern in ("*.yaml", "fmea/*.yaml", "critical-sets/*.yaml")
                  for path in SCENARIOS.glob(pattern))
DEMO = SCENARIOS / "demo.yaml"
FALSE_CLEAR = ["undetected_train", "unsafe_permission", "occupied_not_protected"]


def rows(path, query):
    with sqlite3.connect(path) as database:
        return database.execute(query).fetchall()


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_every_example_meets_its_own_expectation(program, path):
    assert "\nexpect:" in path.read_text(encoding="utf-8")
    result = program.json("run", path, "--no-record")
    assert (result["verdict"], result["warnings"]) == ("pass", [])


@pytest.mark.parametrize("path", sorted(SCENARIOS.glob("critical-sets/*.yaml")),
                         ids=lambda path: path.stem)
def test_a_critical_set_needs_each_of_its_faults(program, path):
    text = path.read_text(encoding="utf-8")
    members = re.search(r"Critical set \{(.*)\}", text).group(1).split(", ")
    hazard, *others = program.json("run", path, "--no-record")["hazards"]
    assert hazard["invariant"] == "crossing_unsecured"
    assert [other["invariant"] for other in others] == ["road_not_warned"] * ("radio" in path.name)
    assert sorted(hazard["faults"] + hazard["earlier_faults"]) == sorted(members)
    for member in members:
        dormant = re.sub(rf"(id: {member},[^}}]*?),\s+(at|when):[^}}]*", r"\1", text)
        result = program.json("run", program.write("s.yaml", dormant), "--no-record", status=1)
        assert result["hazards"] == []


def test_the_result_has_the_documented_fields(program):
    result = program.json("run", DEMO, "--inject", "DV1@5s", "--seed", "7", status=1)
    assert result["verdict"] == "fail"
    assert [hazard["invariant"] for hazard in result["hazards"][:3]] == FALSE_CLEAR
    first = result["hazards"][0]
    assert (first["where"], first["faults"], first["train"]) == ("B2", ["DV1"], "T1")
    assert first["at_s"] == pytest.approx(11 + 1 / 3, abs=2e-6)
    assert "T1 enters B2, passing S2 (green)" in [step["text"] for step in first["lead_up"]]
    train, = result["trains"]
    assert (train["id"], train["departed_s"]) == ("T1", 1)
    assert train["arrived_s"] == pytest.approx(29, abs=1e-5)
    assert result["seed"] == 7 and result["events"] > 50
    assert re.fullmatch("[0-9a-f]{16}", result["digest"])


def test_a_train_that_never_arrives_is_null(program):
    result = program.json("run", DEMO, "--inject", "B3.detector:false_occupied@0s", status=1)
    assert result["trains"][0]["arrived_s"] is None
    assert result["disturbances"][-1]["disturbance"] == "train_held"


def test_no_result_depends_on_the_speed_or_on_recording(program):
    variants = [["--no-record"], [], ["--speed", "200"], ["--speed", "1e6"]]
    results = [program.json("run", DEMO, "--inject", "DV1@5s", *each, status=1)
               for each in variants]
    for result in results:
        del result["evidence"], result["seal"]
    assert results == results[:1] * len(results)


def test_a_fault_that_was_never_put_to_the_test_is_pointed_out(program):
    result = program.json("run", DEMO, "--inject", "DV1@25s")
    assert "DV1 occurred but never made a difference" in result["warnings"][0]


def test_the_evidence_holds_the_whole_run(program):
    result = program.json("run", DEMO, "--inject", "DV1@5s", status=1)
    path = program.folder / result["evidence"]
    assert list(path.parent.iterdir()) == [path]
    version = program("--version").stdout.split()[1]
    assert rows(path, "SELECT version, seed, status, verdict, digest FROM run") == [
        (version, 1, "finished", "fail", result["digest"])]
    assert rows(path, "SELECT role, text FROM sources") == [
        ("scenario", DEMO.read_text(encoding="utf-8")), ("injection", "DV1@5s")]
    assert rows(path, "SELECT count(*) FROM events WHERE event NOT LIKE 'fault%'") == [
        (result["events"],)]
    assert rows(path, "SELECT fault, change FROM fault_changes") == [
        ("DV1", "on"), ("DV1", "activated")]
    assert rows(path, "SELECT invariant, faults, sentence FROM violations") == [
        (hazard["invariant"], "DV1", hazard["message"]) for hazard in result["hazards"]]
    assert rows(path, "SELECT at_s, meaning FROM io_changes "
                      "WHERE controller = 'B1' AND point = 'detector' LIMIT 1") == [(1, "IN")]


def test_earlier_evidence_is_never_overwritten(program):
    paths = {program.json("run", DEMO)["evidence"] for _ in range(3)}
    assert len(paths) == 3
    kept = program.write("kept.sqlite", "precious")
    done = program("run", DEMO, "--out", kept)
    assert done.returncode == 2 and "never overwritten" in done.stderr
    assert kept.read_text() == "precious"


def test_an_interrupted_run_is_inconclusive(program):
    process = program.start("run", DEMO, "--speed", "0.01", "--out", "e.sqlite")
    assert process.stderr.readline().startswith("control:")
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 3
    assert "interrupted at" in process.stdout.read()
    assert rows(program.folder / "e.sqlite", "SELECT status, verdict FROM run") == [
        ("interrupted", "inconclusive")]


@pytest.mark.parametrize("words, message", [
    (["run"], "missing SCENARIO"),
    (["run", "nowhere.yaml"], "nowhere.yaml: "),
    (["run", DEMO, "--sped", "2"], "did you mean '--speed'?"),
    (["run", DEMO, "--speed", "0"], "--speed: expected 'max' or a number"),
    (["run", DEMO, "--seed", "1.5"], "--seed: a seed is a whole number"),
    (["run", DEMO, "--inject", "DV2@5s"], "did you mean 'DV1'?"),
    (["run", DEMO, "--out", "a", "--no-record"], "either --out or --no-record"),
    (["run", DEMO, "--out", "no/folder.sqlite"], "cannot create the evidence"),
    (["run", DEMO, "--bench", SCENARIOS / "bench/block.yaml", "--speed", "max"], "real time"),
    (["runn"], "did you mean 'run'?"),
])
def test_bad_usage_is_refused_before_anything_is_written(program, words, message):
    done = program(*words)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert list(program.folder.iterdir()) == []


def test_check_names_the_file_line_column_and_cure(program):
    assert program.json("check", DEMO)["valid"]
    program.write("s.yaml", DEMO.read_text(encoding="utf-8").replace("length: 80", "lenght: 80"))
    done = program("check", "s.yaml")
    assert (done.returncode, done.stderr) == (
        2, "s.yaml:10:18: unknown key 'lenght', did you mean 'length'?\n")


def test_everything_that_faults_lists_can_be_injected(program):
    path = SCENARIOS / "critical-sets/radio-brake.yaml"
    listed = program.json("faults", path)
    catalogue = program.json("faults")["modes"]
    assert [fault["id"] for fault in listed["declared"]] == ["Fails_Radio", "Fails_Brake"]
    assert {mode["effect"] for mode in listed["modes"]} == {mode["effect"] for mode in catalogue}
    injections = [f"--inject={mode['target']}:{mode['mode']}"
                  f"{' from=S1 to=S2' if 'from' in mode['settings'] else ''}@1s"
                  for mode in listed["modes"]]
    assert program.json("check", path, *injections)["faults"] == len(injections) + 2


def test_every_command_has_help_with_an_example(program):
    commands = re.findall(r"^  (\w+) {2,}", program("--help").stdout, re.MULTILINE)
    assert {"run", "check", "faults", "emulate", "ctl"} <= set(commands)
    for command in commands:
        done = program(command, "--help")
        assert done.returncode == 0 and f"Example:\n  railhil {command}" in done.stdout
