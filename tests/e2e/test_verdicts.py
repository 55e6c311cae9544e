"""Verdicts on a bench: a block controller written with pymodbus, good, bad and badly connected."""

import contextlib
import signal
import socket
import threading

import pytest

from lapsing_plc import (ASPECT, BEHIND, CLEAR, DETECTOR, HEARTBEAT, NEXT, OCCUPIED, REPORT,
                         bench_text)
from live import Live
from probe_peers import Unit, serving, unused_port, wait_for

# The train is in B2 from about 2.2 s to 5.3 s.
SCENARIO = """
format: 1
reaction_time: 1 s
line:
  stations: [West, East]
  direction: forward
  supervision_time: 100 ms
  blocks: [{length: 20 m}, {length: 22 m}, {length: 20 m}]
trains:
  - {from: West, length: 5 m, max_speed: 10 m/s, acceleration: 10 m/s2, braking: 10 m/s2}
"""


class Controller(Unit):
    """Follows the rule, unless it is told to ignore occupancy or to hang."""

    def __init__(self, minds_trains=True):
        super().__init__(scan=self.program)
        self.minds_trains = minds_trains
        self.hung = False

    def program(self, cells):
        if self.hung:
            return
        clear = cells["holding", DETECTOR] == CLEAR or not self.minds_trains
        aspect = BEHIND.get(cells["holding", NEXT], 1) if clear else 1
        cells["holding", ASPECT] = cells["holding", REPORT] = aspect
        cells["holding", HEARTBEAT] = (cells["holding", HEARTBEAT] + 1) % 65536


class Cable:
    """Carries TCP to a port on loopback, and can be made to hold everything up."""

    def __init__(self, address):
        self.far = ("127.0.0.1", int(address.split(":")[1]))
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.listener.getsockname()[1]}"
        self.flowing = threading.Event()
        self.flowing.set()
        self.carried = 0
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self):
        with contextlib.suppress(OSError):
            while True:
                ends = self.listener.accept()[0], socket.create_connection(self.far)
                for pair in (ends, ends[::-1]):
                    threading.Thread(target=self.carry, args=pair, daemon=True).start()

    def carry(self, source, sink):
        with contextlib.suppress(OSError), source:
            while data := source.recv(4096):
                self.flowing.wait()
                self.carried += 1
                sink.sendall(data)

    def close(self):
        self.flowing.set()
        self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()


def write_bench(program, address, timing=(), **keys):
    """The limits are wide, so that a busy machine is no bench trouble unless a test says so."""
    limits = {"start_timeout": "60 s", "settle": "300 ms", "overrun": "500 ms", **dict(timing)}
    keys = {"timeout": "10 s", "heartbeat_timeout": "10 s", **keys}
    return program.write("bench.yaml", bench_text({"tcp": address}, limits, **keys))


@pytest.fixture
def bench(program):
    with contextlib.ExitStack() as stack:
        def start(controller, *words, scenario=SCENARIO, **keys):
            link = stack.enter_context(serving("tcp", {1: controller}, program.folder))
            cable = stack.enter_context(contextlib.closing(Cable(link["tcp"])))
            live = Live(program, program.write("s.yaml", scenario), "--bench",
                        write_bench(program, cable.address, **keys), *words)
            live.cable = cable
            return live
        yield start


def test_a_controller_that_follows_the_rule_passes(bench):
    controller = Controller()
    live = bench(controller)
    result = live.result(0)
    assert result["trains"][0]["arrived_s"] > 0 and result["disturbances"] == []
    assert 0 < result["worst_reaction_s"] < 1 and result["worst_reaction_where"] == "B2"
    assert ("holding", DETECTOR, OCCUPIED) in controller.writes
    assert controller.cells["holding", DETECTOR] == 0
    assert live.rows("SELECT metric, subject FROM timing WHERE samples > 0 ORDER BY 1") == [
        ("lateness", "railhil"), ("reaction", "B2"), ("round_trip", "plc1"), ("unseen", "plc1")]
    assert 0.02 <= result["bench"]["longest_unseen_s"] < 1
    assert live.rows("SELECT count(*) FROM sources WHERE role = 'bench'") == [(1,)]


def test_a_controller_that_ignores_occupancy_is_caught(bench):
    result = bench(Controller(minds_trains=False)).result(1)
    assert {(hazard["invariant"], hazard["where"]) for hazard in result["hazards"]} == {
        ("unsafe_permission", "B2"), ("occupied_not_protected", "B2"), ("unsafe_permission", "B1")}
    assert result["hazards"][0]["faults"] == [] and result["doubtful"] == []


def test_a_hazard_that_is_expected_elsewhere_does_not_excuse_it(bench):
    scenario = SCENARIO + """
faults: [{target: B3.detector, mode: false_clear, at: 0 s}]
expect: {hazards: [undetected_train, unsafe_permission, occupied_not_protected]}
"""
    live = bench(Controller(minds_trains=False), scenario=scenario)
    reasons = live.result(1)["reasons"]
    for rule, place in (("occupied_not_protected", "B2"), ("unsafe_permission", "B1")):
        assert (f"hazard {rule} occurred at {place} with T1 from {2.5 if place == 'B2' else 3} s, "
                "and with the reference controllers it occurs only at other places") in reasons
    assert live.program("verify", live.evidence).returncode == 0


def test_without_its_device_the_run_does_not_start(program):
    bench = write_bench(program, f"127.0.0.1:{unused_port()}", {"start_timeout": "0.5 s"})
    result = program.json("run", program.write("s.yaml", SCENARIO), "--bench", bench, status=3)
    assert "plc1" in result["reasons"][0] and "refused" in result["reasons"][0]
    assert result["trains"][0]["departed_s"] is None


def paused_run(bench, controller, **keys):
    live = bench(controller, "--paused", **keys)
    live.wait_until("B2.signal", "S2")
    return live


def test_a_hazard_behind_a_pulled_cable_is_not_blamed_on_the_controller(bench):
    live = paused_run(bench, Controller(), timeout="6 s")
    live.cable.flowing.clear()
    live.ctl("resume")
    result = live.result(3)
    assert result["reasons"][0].startswith("device plc1 was lost at ")
    assert result["hazards"] == [] and "not blamed" in result["doubtful"][0]["message"]
    assert live.rows("SELECT DISTINCT doubtful FROM violations") == [(1,)]


def test_nor_is_one_behind_a_link_that_stalls_and_recovers(bench):
    live = paused_run(bench, Controller(), timeout="60 s", heartbeat_timeout="60 s")
    live.cable.flowing.clear()
    live.ctl("resume")
    wait_for(lambda: live.state()["counts"])
    live.cable.flowing.set()
    result = live.result(3)
    assert result["hazards"] == [] and "the link to plc1 stalled" in result["reasons"][0]


def test_a_stall_long_enough_to_hide_a_violation_is_inconclusive_by_itself(bench):
    live = bench(Controller(), "--hold", timing={"overrun": "100 ms", "overrun_budget": 1000},
                 scenario=SCENARIO.split("trains:")[0])
    start_s = live.state()["time_s"]
    live.cable.flowing.clear()
    wait_for(lambda: live.state()["time_s"] > start_s + 2.5)
    live.cable.flowing.set()
    assert "may have hidden a violation" in live.result(3)["reasons"][0]


def test_a_program_that_hangs_behind_a_live_link_is_inconclusive(bench):
    controller = Controller()
    live = paused_run(bench, controller, heartbeat_timeout="5 s")
    controller.hung = True
    live.ctl("resume")
    result = live.result(3)
    assert "heartbeat" in result["reasons"][0] and result["hazards"] == []


def test_a_device_that_dies_after_its_last_change_cannot_pass(bench):
    live = paused_run(bench, Controller(), timeout="3 s", scenario=SCENARIO.split("trains:")[0])
    live.cable.flowing.clear()
    live.ctl("resume")
    assert "plc1 was lost" in live.result(3)["reasons"][0]


def test_an_injected_outage_really_cuts_the_link_and_is_no_bench_trouble(bench):
    live = bench(Controller(), "--hold", timeout="2 s", heartbeat_timeout="2 s",
                 scenario=SCENARIO.split("trains:")[0])
    live.ctl("inject B2.bus:outage")
    live.wait_until("line.safe_state", True)
    start_s = live.state()["time_s"]
    wait_for(lambda: live.state()["time_s"] > start_s + 1)
    carried = live.cable.carried
    wait_for(lambda: live.state()["time_s"] > start_s + 3)
    assert live.cable.carried == carried and live.state()["devices"][0]["state"] == "cut"
    live.ctl("clear B2.bus:outage")
    live.ctl("finish")
    assert live.result(0)["safe_state_s"] is not None
    assert live.cable.carried > carried


def test_a_threat_injected_on_the_link_is_part_of_the_experiment(bench):
    result = bench(Controller(), "--inject", "B2.bus:repetition@1s").result(1)
    assert result["hazards"][0]["faults"] == ["B2.bus:repetition"] and result["doubtful"] == []


def test_a_spent_overrun_budget_is_inconclusive(bench):
    live = bench(Controller(), timing={"overrun": "1 us", "overrun_budget": 3})
    assert "overrun budget was spent" in live.result(3)["reasons"][0]


def test_a_long_stall_of_railhil_itself_is_inconclusive(bench):
    live = bench(Controller(), "--hold", timing={"overrun": "100 ms", "overrun_budget": 1000})
    live.wait_until("T1.departed", True)
    live.process.send_signal(signal.SIGSTOP)
    threading.Timer(1.5, live.process.send_signal, [signal.SIGCONT]).start()
    result = live.result(3)
    assert "late" in result["reasons"][0] and result["hazards"] == []


def test_a_speed_that_leaves_no_time_to_answer_blames_nobody(bench):
    result = bench(Controller(), "--speed", "50000", period="200 ms").result(3)
    assert result["hazards"] == [] and result["doubtful"]


def test_pauses_and_other_speeds_are_marked_in_the_evidence(bench):
    live = bench(Controller(), "--hold", scenario=SCENARIO.split("trains:")[0])
    assert "real time" in live.ctl("speed max", status=2)["error"]
    for line in ("pause", "speed 2", "finish"):
        live.ctl(line)
    result = live.result(0)
    assert (result["bench"]["pauses"], result["bench"]["off_speed"]) == (1, True)
    assert [text.split(" with ")[0] for text, in live.rows(
        "SELECT text FROM notes WHERE kind = 'warning' AND text LIKE '%hardware%'")] == [
            "paused", "speed 2"]


def test_an_interrupt_leaves_the_inputs_at_their_safe_values(bench):
    controller = Controller()
    live = paused_run(bench, controller)
    assert controller.cells["holding", DETECTOR] == CLEAR
    live.process.send_signal(signal.SIGINT)
    live.result(3)
    assert (controller.cells["holding", DETECTOR], controller.cells["holding", NEXT]) == (0, 0)
