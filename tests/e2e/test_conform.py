"""conform's CSP check: the reference controller, pymodbus controllers, and recorded runs."""
import contextlib
import json
import signal
import sqlite3
from pathlib import Path

import pytest

from conform_lab import few_requirements
from link_lab import device, wait_until
from modbus_peers import CLEAR, OCCUPIED, Block, Polled, Program

SCENARIOS = Path(__file__).resolve().parents[2] / "scenarios"

# The peers scan as they are read, so a short reaction time is safe on a busy machine.
LINE = """
format: 1
name: Three blocks
reaction_time: 200 ms
line:
  stations: [West, East]
  direction: forward
  supervision_time: 10 ms
  blocks: [{count: 3, length: 300 m}]
"""
TRAIN = """
trains:
  - {id: T1, from: West, depart: 2 s, length: 20 m, max_speed: 40 m/s,
     acceleration: 10 m/s2, braking: 10 m/s2}
"""
SMALL_SPECIFICATION = """
datatype Aspect = S0 | S1 | S2 | S3 | S4 | S5
datatype Reading = IN | OUT | INO
channel detectors : Reading
channel signal_next, sem, signal_before : Aspect
SHOW(a, P) = sem!a -> signal_before!a -> P
COUNT(n) = detectors?d ->
  if d != OUT then SHOW(S1, COUNT(0))
  else signal_next?x:{S2} -> SHOW(if n == 30 then LATE else S2, COUNT((n + 1) % 31))
SPEC = COUNT(0)
"""


class WholeBlock(Program):
    """Both directions and a safe state. `flaw` may return other outputs than the right ones."""
    INPUTS = ("detector", "next_aspect", "direction", "self_test_ok", "run")
    OUTPUTS = ("aspect_forward", "aspect_reverse", "report")
    safe = False

    def __init__(self, flaw=lambda block: None):
        super().__init__()
        self.flaw = flaw

    def scan(self, values):
        inputs = dict(zip(self.INPUTS, values))
        self.safe = inputs["run"] and (self.safe or not inputs["self_test_ok"])
        return super().scan(values)

    def decide(self, detector, next_aspect, direction, self_test_ok, run):
        aspect = [5, 5, 2, 2, 3, 3, 5][next_aspect] if detector == CLEAR and not self.safe else 1
        return self.flaw(self) or [aspect * (direction == 1), aspect * (direction == 2),
                                   6 if self.safe else aspect]


def when(outputs, **inputs):
    return lambda block: outputs if inputs.items() <= block.inputs.items() else None


def forgets_its_safe_state(block):
    return when([2, 0, 2], detector=CLEAR, self_test_ok=1)(block) if block.safe else None


def misses_a_train_after_doubt(block):
    readings = [inputs["detector"] for inputs in block.history[-2:]]
    return [2, 0, 2] if readings == [0, OCCUPIED] else None


def start(lab, block, *options, **settings):
    """With every requirement waived, the check against the specification is all that is made."""
    settings["waive"] = dict.fromkeys(["C1", "C2", *(f"B{n}" for n in range(1, 14))],
                                      "Not at issue")
    lab.peer = lab.enter(Polled({1: block}))
    bench = lab.bench(device("plc", {"B2": block}, tcp=lab.peer.address, period="2 ms", **settings))
    return lab.railhil("conform", lab.write("line.yaml", LINE), "--bench", bench, "--json",
                       "--hold", "1 ms", "--process", "SPEC", *options)


def briefly(program):
    return "--block", "B2", *few_requirements(program)


def only_block(process, status):
    block, = json.loads(process.finish(status))["blocks"]
    return block


@pytest.mark.parametrize("rule, process", [
    ("", "SPEC"), ("  aspects: 3\n", "SPEC_FOR(true, false)"),
    ("  stop_behind_dark: true\n", "SPEC_FOR(false, true)")])
def test_the_reference_controller_passes_from_any_folder(program, rule, process):
    result = program.json("conform", program.write("line.yaml", LINE + rule), "--block", "B2")
    assert result["specification"].startswith(process + " of ")
    assert [block["block"] for block in result["blocks"]] == ["B2"]
    for block in result["blocks"]:
        assert block["verdict"] == "pass" and not block["notes"]
        assert block["uncovered"] in ([], [["detectors.IN", "sem.S0", "signal_before.S1"]])


def test_the_reference_controller_fails_the_specification_of_another_rule(program):
    result = program.json("conform", program.write("line.yaml", LINE), "--process",
                          "SPEC_FOR(true, false)", *briefly(program), status=1)
    assert result["trace"][-3:] == ["detectors.OUT", "signal_next.S4", "sem.S3"]


def test_a_specification_with_a_memory_is_followed_to_its_last_state(program):
    line = program.write("line.yaml", LINE)
    right = program.write("right.csp", SMALL_SPECIFICATION + "LATE = S2")
    block, = program.json("conform", line, *briefly(program), "--spec", right)["blocks"]
    assert block["covered"] == block["transitions"] > 150
    wrong = program.write("wrong.csp", SMALL_SPECIFICATION + "LATE = S5")
    assert program.json("conform", line, "--spec", wrong, *briefly(program),
                        status=1)["trace"][-1] == "sem.S2"


def test_a_right_controller_passes_and_is_left_at_its_safe_values(lab):
    block = only_block(start(lab, WholeBlock()), 0)
    assert block["controller"] == "plc" and not block["notes"]
    assert {trace[-1] for trace in block["uncovered"]} == {"sem.S0"}  # no read-back is wired
    assert not any(lab.peer.inputs())


def test_a_controller_without_a_safe_state_passes_with_that_not_covered(lab):
    block = only_block(start(lab, Block()), 0)
    assert ["sem.S1"] in block["uncovered"]
    assert block["notes"] == ["the reverse direction is not wired"]


@pytest.mark.parametrize("flaw, ending", [
    (when([4, 0, 4], detector=CLEAR, next_aspect=5), ["detectors.OUT", "signal_next.S5", "sem.S4"]),
    (when([2, 0, 2], detector=0, next_aspect=3), ["detectors.INO", "sem.S2"]),
    (when([1, 0, 5], detector=OCCUPIED), ["detectors.IN", "sem.S1", "signal_before.S5"]),
    (when([0, 2, 2], detector=CLEAR, next_aspect=1, direction=2), ["signal_next.S1", "sem.S2"]),
    (when([1, 2, 1], detector=OCCUPIED), ["detectors.IN", "sem.S1", "sem.S2"]),
    (when([9, 0, 2], detector=CLEAR, next_aspect=2), ["signal_next.S2", "sem.7"]),
    (forgets_its_safe_state, ["sem.S1", "signal_before.S6", "sem.S2"]),
])
def test_one_wrong_rule_is_caught(lab, flaw, ending):
    assert only_block(start(lab, WholeBlock(flaw)), 1)["trace"][-len(ending):] == ending


def test_pairs_catch_a_rule_that_depends_on_the_turn_before(lab):
    block = only_block(start(lab, WholeBlock(misses_a_train_after_doubt), "--pairs"), 1)
    assert block["trace"][-5:] == ["detectors.INO", "sem.S1", "signal_before.S1", "detectors.IN",
                                   "sem.S2"]


def test_hiding_in_the_safe_state_is_no_pass(lab):
    hider = WholeBlock(when([1, 0, 6], detector=CLEAR, next_aspect=4, direction=1))
    assert "without cause" in only_block(start(lab, hider), 3)["reason"]


def test_a_stopped_program_is_trouble_and_not_a_wrong_rule(lab):
    def freezes(block):
        block.running = not block.saw("next_aspect", 3)
        return None if block.running else [2, 0, 2]
    block = only_block(start(lab, WholeBlock(freezes), heartbeat_timeout="1 s"), 3)
    assert "plc was lost" in block["reason"] and block["trace"] == []


@pytest.mark.parametrize("cause", ["was lost", "interrupted"])
def test_a_test_that_is_cut_short_is_inconclusive(lab, cause):
    controller = WholeBlock()
    process = start(lab, controller, "--pairs", timeout="1 s" if cause == "was lost" else "10 s")
    wait_until(lambda: controller.saw("next_aspect", 3))
    if cause == "was lost":
        lab.peer.stop()
    else:
        process.child.send_signal(signal.SIGINT)
    assert cause in only_block(process, 3)["reason"]


def test_a_device_that_is_not_there_is_inconclusive(lab):
    bench = lab.bench(device("plc", {"B2": Block()}, tcp=f"127.0.0.1:{lab.port()}"),
                      start_timeout="100 ms")
    block = only_block(lab.railhil("conform", lab.scenario, "--bench", bench, "--json"), 3)
    assert "was not ready" in block["reason"] and block["covered"] == 0


def test_the_reference_controller_passes_in_lock_step(lab):
    line = lab.write("line.yaml", LINE)
    lab.scenario = line
    bench = lab.bench({"name": "model", "controls": ["B2"], "timeout": "10 s",
                       "zmq": f"tcp://127.0.0.1:{lab.port()}"})
    lab.serve("emulate", bench)
    block = only_block(lab.railhil("conform", line, "--bench", bench, "--budget", "1 s", "--json",
                                   "--process", "SPEC", *few_requirements(lab)), 0)
    assert block["covered"] == block["transitions"]


@pytest.mark.parametrize("devices, options, message", [
    ("controls: [West]", ["--process", "SPEC"], "no block is being tested"),
    ("controls: [B2]", ["--block", "B1"], "no device controls B1"),
    ("controls: [B2]", ["--block", "B9"], "unknown block 'B9'"),
    ("controls: [B2]", ["--process", "CONTROLLER"], "none of a block's I/O"),
    ("controls: [B2], points: {B2.detector: holding 0, B2.next_aspect: holding 1, "
     "B2.aspect_forward: holding 9}", ["--process", "SPEC"], "B2.report is not wired"),
])
def test_what_cannot_be_tested_is_refused(lab, devices, options, message):
    bench = lab.write("bench.yaml", "format: 1\ndevices:\n"
                      f"  - {{name: plc, tcp: '127.0.0.1:{lab.port()}', {devices}}}\n")
    process = lab.railhil("conform", lab.scenario, "--bench", bench, *options)
    process.finish(2)
    assert message in process.errors()


@pytest.mark.parametrize("name", ["normal-traffic", "direction-change", "safe-state-restart",
                                  "fmea/dark-red-lamp"])
def test_recorded_runs_of_the_reference_controller_pass(program, name):
    program.json("run", SCENARIOS / f"{name}.yaml", "--out", "run.db")
    assert all(block["turns"] > 1 for block in program.json("conform", "run.db")["blocks"])


def test_a_signal_that_flickers_in_a_recorded_run_does_not_conform(program):
    program.json("run", SCENARIOS / "demo.yaml", "--out", "run.db", "--inject",
                 "B2.lamp_forward:chatter for=4s@12s", status=1)
    result = program.json("conform", "run.db", "--block", "B2", status=1)
    assert result["trace"][-2:] == ["detectors.IN", "sem.S2"]


def test_a_recorded_run_that_was_edited_is_not_believed(program):
    program.json("run", SCENARIOS / "demo.yaml", "--out", "run.db")
    with contextlib.closing(sqlite3.connect(program.folder / "run.db")) as database, database:
        database.execute("UPDATE run SET name = 'another'")
    assert "does not verify" in program.json("conform", "run.db", status=3)["blocks"][0]["reason"]


def test_a_recorded_run_without_a_hazard_can_still_break_the_specification(program):
    fault = ("faults: [{id: LV2, target: B1.controller, mode: wrong_rule, from: S3, to: S4, "
             "chart: persistent, at: 0 s}]")
    line = program.write("line.yaml", LINE.replace("10 ms", "600 s") + TRAIN + fault)
    program.json("run", line, "--out", "run.db")
    result = program.json("conform", "run.db", status=1)
    assert result["trace"][-3:] == ["detectors.OUT", "signal_next.S5", "sem.S4"]
    assert [block["verdict"] for block in result["blocks"]] == ["fail", "pass", "pass"]


@pytest.mark.parametrize("outputs, status", [([2, 0, 2], 0), ([2, 0, 3], 1)])
def test_the_last_answer_of_a_device_in_a_recorded_run_is_judged(lab, outputs, status):
    controller = WholeBlock(when(outputs, detector=CLEAR, next_aspect=2))
    peer = lab.enter(Polled({1: controller}))
    bench = lab.bench(device("plc", {"B1": controller}, tcp=peer.address))
    line = lab.write("line.yaml", LINE.replace("200 ms", "600 s"))
    evidence = lab.folder / "run.db"
    lab.railhil("run", line, "--bench", bench, "--out", evidence).finish(0)
    block = only_block(lab.railhil("conform", evidence, "--block", "B1", "--json"), status)
    assert block["turns"] > 0 and not block["notes"]


def test_a_recorded_run_that_was_spoiled_or_shows_nothing_is_inconclusive(lab):
    bench = lab.bench(device("plc", {"B2": Block()}, tcp=f"127.0.0.1:{lab.port()}"),
                      start_timeout="100 ms")
    idle = lab.write("idle.yaml", LINE.replace("forward", "none"))
    for status, words, reason in [(3, [lab.scenario, "--bench", bench], "was inconclusive"),
                                  (0, [idle], "no turn")]:
        evidence = lab.folder / f"{status}.db"
        lab.railhil("run", *words, "--out", evidence).finish(status)
        block = only_block(lab.railhil("conform", evidence, "--block", "B2", "--json"), 3)
        assert reason in block["reason"]
