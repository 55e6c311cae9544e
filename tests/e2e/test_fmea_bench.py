"""FMEA campaigns on a bench: in lock-step with `emulate`, and with a pymodbus controller."""

import fcntl
import json
import os
import signal
import sys
from xml.etree import ElementTree

import pytest

from campaign_lab import TRAIN, fault, findings, query, refusal, write_scenario
from conftest import PATIENCE_S
from probe_peers import serving
from test_verdicts import Controller, write_bench

# Long ids make long lines of progress, which soon fill a pipe.
FAULTS = [fault("Clear" + "_" * 55, "B2.detector:false_clear"),
          fault("Test" + "_" * 55, "B2.controller:self_test_fails", chart="transient")]
REASON = 17  # Its column in the table of rows


class LockStep:
    """B2 and West are played by `emulate`."""

    def __init__(self, program):
        self.program = program
        self.scenario = write_scenario(program, FAULTS)
        self.bench = program.write("bench.yaml", json.dumps({"format": 1, "devices": [
            {"name": "model", "controls": ["B2", "West"], "timeout": "20 s",
             "zmq": f"ipc://{program.folder}/socket"}], "timing": {"start_timeout": "60 s"}}))
        self.words = ["fmea", self.scenario, "--bench", self.bench, "--out", "bench.db"]
        self.evidence = program.folder / "bench.db"
        self.emulator = program.start("emulate", self.scenario, "--bench", self.bench)
        assert self.emulator.stdout.readline().startswith("ready")

    def start_until(self, case):
        """Its progress is not read beyond that case, so it cannot come to its end."""
        process = self.program.start(*self.words)
        fcntl.fcntl(process.stderr, fcntl.F_SETPIPE_SZ, 4096)
        told = b""
        while f"Case {case} of".encode() not in told:
            byte = os.read(process.stderr.fileno(), 1)
            assert byte, told
            told += byte
        return process

    def cases(self):
        return query(self.evidence, "SELECT * FROM cases")


@pytest.fixture
def lock_step(program):
    return LockStep(program)


def test_a_killed_campaign_resumes_and_gives_what_a_desk_gives(program, lock_step):
    process = lock_step.start_until(3)
    process.kill()
    process.wait()
    assert program("verify", "bench.db").returncode == 3
    first = lock_step.cases()
    assert len(first) >= 3

    process = lock_step.start_until(len(first) + 2)
    process.send_signal(signal.SIGTERM)
    assert "the same command goes on" in process.communicate(timeout=PATIENCE_S)[0]
    second = lock_step.cases()
    assert process.returncode == 3 and second[:len(first)] == first

    assert "pick 'all', not 'worst'" in refusal(program, *lock_step.words, "--pick", "worst")
    done = program(*lock_step.words)
    assert done.returncode == 0
    assert done.stderr.count("Case ") == len(lock_step.cases()) - len(second)
    program.json("fmea", lock_step.scenario, "--out", "desk.db")
    on_bench, at_desk = findings(lock_step.evidence), findings(program.folder / "desk.db")
    for (_, said, *figures), (_, searched, *wanted) in zip(on_bench.pop(2), at_desk.pop(2)):
        assert said.endswith(searched) and "reference controllers" in said and figures == wanted
    for row, wanted in zip(on_bench.pop(0), at_desk.pop(0)):
        assert row[:REASON] + row[REASON + 1:] == wanted[:REASON] + wanted[REASON + 1:]
        assert row[REASON].startswith(wanted[REASON])
    assert on_bench == at_desk
    assert program("verify", "bench.db").returncode == 0
    assert program("verify", "bench.db.runs/row-1-case-1.sqlite").returncode == 0
    assert "never overwritten" in refusal(program, *lock_step.words)


def test_it_is_not_resumed_with_another_scenario_or_from_an_altered_file(program, lock_step):
    process = lock_step.start_until(1)
    process.kill()
    process.wait()
    text = lock_step.scenario.read_text()
    lock_step.scenario.write_text(text.replace("40 m/s", "39 m/s"))
    assert "begun with another scenario" in refusal(program, *lock_step.words)
    lock_step.scenario.write_text(text)
    query(lock_step.evidence, "UPDATE cases SET outcome = 'no_effect'")
    assert "does not verify: table cases" in refusal(program, *lock_step.words)


def test_picking_keeps_the_rows_outcomes_with_fewer_cases(program, lock_step):
    counts = [program.json(*lock_step.words, "--list", "--pick", pick)["cases"]
              for pick in ("all", "distinct", "worst")]
    assert counts[0] > counts[1] > counts[2] == 2
    result = program.json(*lock_step.words, "--pick", "worst")
    assert [row["outcome"] for row in result["rows"]] == ["hazard", "safe_state"]
    assert result["tried_in_safe_state"] == 0 and "--pick all" in result["remarks"][0]


def short_line(program, *faults):
    """The train is in B2 from 2 s until it stops in East, after 4 s."""
    train = {**TRAIN, "length": "5 m", "max_speed": "25 m/s", "acceleration": "10 m/s2",
             "braking": "10 m/s2"}
    return write_scenario(program, faults or [fault("DV1", "B2.detector:false_clear")],
                          trains=[train], line={
        "supervision_time": "100 ms", "blocks": [{"length": f"{m} m"} for m in (20, 25)]})


def on_modbus(program, controller, status, *faults, pick="worst"):
    with serving("tcp", {1: controller}, program.folder) as link:
        done = program("fmea", short_line(program, *faults), "--bench",
                       write_bench(program, link["tcp"]), "--pick", pick, "--out", "e.db", "--json")
    assert done.returncode == status, done.stderr + done.stdout
    return json.loads(done.stdout), done.stderr


def test_a_modbus_controller_is_put_through_a_case_after_a_time_estimate(program):
    result, told = on_modbus(program, Controller(), 0)
    assert told.startswith("1 case to run, in about ")
    row, = result["rows"]
    assert (row["outcome"], row["criticality"]) == ("hazard", 5)
    assert "occupied_not_protected" in row["hazards"]


def junit(program):
    """The result and the message of each fault's test case."""
    program("report", "e.db", "--out", "e.xml")
    return {case.get("name"): (case[0].tag, case[0].text) if len(case) else None
            for case in ElementTree.parse(program.folder / "e.xml").iter("testcase")}


def test_a_fault_that_the_device_never_saw_is_not_tested(program):
    """The second acts on a point that is wired, but comes back only by the lamps' read-back."""
    result, _ = on_modbus(program, Controller(), 0, fault("Door", "B2.controller:cabinet_open"),
                          fault("Lamp", "B2.bus:corruption", point="aspect_forward", value=1))
    assert any("B2.alarms is not wired" in remark for remark in result["remarks"])
    assert result["unwired"] == ["Door", "Lamp"]
    for row, point in zip(result["rows"], ("cabinet_closed", "shown_aspect")):
        assert (row["outcome"], row["follow_up"]) == ("not_activated", "investigate")
        assert row["reason"] == (
            f"Not tested: the device never saw it, since B2.{point} is not wired.")
    tag, message = junit(program)["Door"]
    assert tag == "skipped" and "the device never saw" in message


def test_inconclusive_cases_in_the_safe_state_make_the_campaign_inconclusive(program):
    """The controller has no self-test, so nothing takes the line to its safe state."""
    result, _ = on_modbus(program, Controller(), 3, fault("Rare", "B2.detector:unsure_as_clear"),
                          pick="distinct")
    row, = result["rows"]
    assert (result["verdict"], result["inconclusive"]) == ("inconclusive", ["Rare"])
    assert (result["tried_in_safe_state"], row["coverage"]["inconclusive_cases"]) == (0, 1)
    assert "B2.self_test_ok is not wired" in row["reason"]
    tag, message = junit(program)["Rare"]
    assert tag == "skipped" and "1 of its 2 cases is inconclusive" in message


class Latched(Controller):
    """Stays in its safe state, whatever is done."""

    def program(self, cells):
        super().program(cells)
        cells["holding", 10], cells["holding", 11] = 1, 6


def test_no_case_is_run_on_a_bench_that_does_not_come_to_rest(program):
    result, _ = on_modbus(program, Latched(), 3)
    assert "the bench is not healthy: after a restart West" in result["stopped"]
    assert (result["complete"], result["cases"]) == (False, 0)


DEAF_CROSSING = """
import sys, zmq
socket = zmq.Context().socket(zmq.REP)
socket.bind(sys.argv[1])
while True:
    message = socket.recv_json()
    session = message.get("session") or session
    socket.send_json({"version": 1, "session": session, "step": message.get("step"),
                      "outputs": {"road_lights": 2, "barrier_up": 1}})
"""


def test_nor_on_one_whose_trains_never_come_to_the_faults(program, lab):
    address = f"tcp://127.0.0.1:{lab.port()}"
    lab.spawn(sys.executable, "-c", DEAF_CROSSING, address)
    bench = lab.bench({"name": "model", "controls": ["X1"], "zmq": address, "timeout": "20 s"})
    scenario = write_scenario(program, FAULTS, line={
        "blocks": [{"count": 3, "length": "1500 m"}], "crossings": [{"at": "1000 m"}]})
    result = program.json("fmea", scenario, "--bench", bench, "--out", "e.db", status=1)
    assert "X1" in [breach["requirement"] for breach in result["breaches"]]
    assert "even without a fault T1 passes only 1 of the 4 signals" in result["stopped"]
    assert (result["complete"], result["cases"]) == (False, 0)


def test_an_absent_device_leaves_a_campaign_that_can_be_resumed(program, lock_step):
    lock_step.emulator.kill()
    lock_step.emulator.wait()
    lock_step.bench.write_text(lock_step.bench.read_text().replace("60 s", "100 ms"))
    for _ in range(2):
        result = program.json(*lock_step.words, status=3)
        assert "device model" in result["stopped"] and result["cases"] == 0
