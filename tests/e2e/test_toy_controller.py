"""A new type of controller works everywhere, given one file and one row.

The program under test is railhil with the types in tests/toy_controller, and their rows.
"""

import json
import sqlite3
import time

import jsonschema
import pytest
import yaml
from link_lab import device
from live import Live
from modbus_peers import CLEAR, OCCUPIED, Polled, Program

SCENARIO = """\
format: 1
name: A bell in B2
line:
  stations: [West, East]
  direction: forward
  blocks: [{count: 3, length: 500 m}]
  crossings: [{id: X1, at: 1400 m}]
  bells:
    - {id: W1, at: 700 m, ring_on: 2 s}
    - {id: W2, at: 1200 m}
trains:
  - {id: T1, from: West, depart: 5 s, length: 100 m, max_speed: 20 m/s,
     acceleration: 0.5 m/s2, braking: 0.7 m/s2}
invariants:
  - {id: staff_not_warned, never: (B2.occupied and W1.quiet) for longer than 1 s}
faults:
  - {id: Blind, target: B2.detector, mode: false_clear, chart: transient}
  - {id: Mute, target: W1.quiet, mode: stuck_at, value: 1}
  - {id: Deaf_A, target: W1.channel_a, mode: stuck_at, value: OUT, chart: transient}
  - {id: Deaf_B, target: W1.channel_b, mode: stuck_at, value: OUT, chart: transient}
  - {id: Bus_Lost, target: W1.bus, mode: loss}
"""

# The train is in B2 from 50 s to 80 s. Each bell also rings after its cold start.
RINGING = {"W1": [(0, 0), (2, 1), (50, 0), (82, 1)], "W2": [(0, 0), (3, 1)]}


@pytest.fixture
def scenario(program):
    return program.write("bells.yaml", SCENARIO)


def quiet_changes(evidence, bell):
    with sqlite3.connect(evidence) as database:
        return [(0, 0)] + database.execute(
            "SELECT round(at_us / 1e6, 3), value FROM trace t JOIN entities e ON e.id = t.subject"
            " JOIN points p ON p.kind = e.kind AND p.slot = t.object"
            " WHERE t.kind = 0 AND e.name = ? AND p.name = 'quiet'", [bell]).fetchall()


def test_it_runs_and_is_recorded(program, scenario):
    assert program.json("run", scenario, "--out", "sound.sqlite")["verdict"] == "pass"
    assert quiet_changes(program.folder / "sound.sqlite", "W1") == RINGING["W1"]
    assert quiet_changes(program.folder / "sound.sqlite", "W2")[:2] == RINGING["W2"]

    result = program.json("run", scenario, "--inject", "Mute@10s", "--out", "mute.sqlite", status=1)
    assert [(each["invariant"], each["at_s"]) for each in result["hazards"]] == [
        ("staff_not_warned", 51.000001)]
    assert program("verify", "mute.sqlite").returncode == 0
    assert "W1.quiet is 1 instead of 0" in program("diff", "sound.sqlite", "mute.sqlite").stdout
    for name in ["mute.html", "mute.vcd"]:
        assert program("report", "mute.sqlite", "--out", name).returncode == 0
        assert "quiet" in (program.folder / name).read_text()
    assert program("replay", "mute.sqlite", "--screenshot", "mute.png").returncode == 0


def test_it_is_taken_for_no_crossing_and_no_train(program, scenario):
    for words, message in [
            (["--inject", "W1.barrier:stuck@1s"], "unknown part or point 'barrier'"),
            (["--inject", "W1.brake:fails@1s"], "unknown part or point 'brake'"),
            (["--inject", "T1.bus:loss@1s"], "unknown part 'bus'")]:
        done = program("run", scenario, "--no-record", *words)
        assert done.returncode == 2 and message in done.stderr
    assert program("run", scenario, "--out", "run.sqlite").returncode == 0
    with sqlite3.connect(program.folder / "run.sqlite") as database:
        assert database.execute("SELECT name, kind FROM entities WHERE id > 4").fetchall() == [
            ("X1", "crossing"), ("W1", "bell"), ("W2", "bell"), ("T1", "train")]


@pytest.mark.parametrize("before, after, message", [
    ("at: 700 m", "at: 2 km", "bells.yaml:9:20: bell W1 must lie on the line, from 0 m to 1500 m"),
    ("ring_on", "ring_in", "bells.yaml:9:27: unknown key 'ring_in'"),
    ("ring_on: 2 s", "ring_on: 2 m", "bells.yaml:9:36:"),
    ("id: W2", "id: X1", "'X1'"),
    ("id: W2, ", "", "'id'")])
def test_mistakes_in_its_list_are_named(program, before, after, message):
    done = program("check", program.write("bells.yaml", SCENARIO.replace(before, after)))
    assert done.returncode == 2 and message in done.stderr


def test_editors_know_its_keys(program):
    schema = json.loads(program("generate", "scenario-schema").stdout)
    jsonschema.validate(yaml.safe_load(SCENARIO), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(yaml.safe_load(SCENARIO.replace("ring_on", "ring_in")), schema)


def test_the_operator_reaches_it(program, scenario):
    live = Live(program, scenario, "--paused")
    live.ctl("force W1.channel_b IN")
    live.wait_until("W1.alarm", True)
    assert live.state("W1")["channel_b"] == "IN" and not live.state("W2")["alarm"]
    live.ctl("restart W1")
    live.wait_until("W1.restart_ack", 1)
    assert live.state("W2")["restart_ack"] == live.state("B1")["restart_ack"] == 0


def test_it_is_searched(program, scenario):
    result = program.json("dcca", scenario, "--hazard", "staff_not_warned", "--out", "sets")
    assert result["exhaustive"]
    assert [each["faults"] for each in result["sets"]] == [
        ["Blind"], ["Mute"], ["Deaf_A", "Deaf_B"]]
    assert program("verify", "sets/evidence.sqlite").returncode == 0

    rows = program.json("fmea", scenario, "--out", "fmea.sqlite")["rows"]
    assert {row["fault"]: row["outcome"] for row in rows} == {
        "Blind": "hazard", "Mute": "hazard", "Deaf_A": "degraded", "Deaf_B": "degraded",
        "Bus_Lost": "degraded"}


def test_it_runs_in_lock_step(program, lab):
    lab.scenario = lab.write("bells.yaml", SCENARIO)
    bench = lab.bench({"name": "model", "controls": ["W1", "B2"],
                       "zmq": f"tcp://127.0.0.1:{lab.port()}"})
    lab.serve("emulate", bench)
    at_desk = program.json("run", lab.scenario, "--no-record")
    on_bench = program.json("run", lab.scenario, "--bench", bench, "--out", "bench.sqlite")
    assert on_bench["digest"] == at_desk["digest"] and on_bench["warnings"] == []
    assert program("verify", "bench.sqlite").returncode == 0


class Bell(Program):
    """Written apart from the reference: it stops at once."""
    INPUTS = ("channel_a", "channel_b", "run")
    OUTPUTS = ("quiet",)

    def decide(self, channel_a, channel_b, run):
        return [int(channel_a == channel_b == CLEAR)]


class BellThatNeverRings(Bell):
    def decide(self, channel_a, channel_b, run):
        return [1]


SHORT_SCENARIO = """\
format: 1
line:
  stations: [West, East]
  direction: forward
  blocks: [{length: 40 m}]
  bells: [{id: W1, at: 20 m, ring_on: 0 s}]
trains:
  - {id: T1, from: West, depart: 1 s, length: 10 m, max_speed: 1 m/s,
     acceleration: 2 m/s2, braking: 2 m/s2}
invariants:
  - {id: staff_not_warned, never: (B1.occupied and W1.quiet) for longer than 20 s}
reaction_time: 600 s
"""


@pytest.mark.parametrize("bell, status", [(Bell, 0), (BellThatNeverRings, 1)])
def test_it_is_wired_over_modbus(program, lab, bell, status):
    scenario, plc = lab.write("bell.yaml", SHORT_SCENARIO), bell()
    peer = lab.enter(Polled({1: plc}))
    bench = lab.bench(device("plc", {"W1": plc}, tcp=peer.address))
    result = program.json("run", scenario, "--bench", bench, "--speed", 10, "--out", "bench.sqlite",
                          status=status)
    assert [each["invariant"] for each in result["hazards"]] == ["staff_not_warned"] * status
    assert plc.saw("channel_b", OCCUPIED)
    assert not any(peer.inputs())
    assert program("verify", "bench.sqlite").returncode == 0


def test_it_has_a_default_map_that_emulate_serves(program, lab):
    lab.scenario = lab.write("bell.yaml", SHORT_SCENARIO)
    bench = lab.bench({"name": "plc", "controls": "W1", "tcp": f"127.0.0.1:{lab.port()}",
                       "timeout": "10 s", "heartbeat_timeout": "20 s"})
    lab.serve("emulate", bench)
    points = program.json("probe", lab.scenario, "--bench", bench)["devices"][0]["points"]
    assert [each["point"] for each in points] == [
        f"W1.{name}" for name in ["channel_a", "channel_b", "run", "restart_count", "quiet",
                                  "alarms", "restart_ack", "heartbeat"]]


def test_a_bench_must_wire_its_decisive_output(program, lab, scenario):
    bench = lab.bench({"name": "plc", "controls": "W1", "tcp": "127.0.0.1:502",
                       "points": {"W1.channel_a.clear": "coil 0", "W1.alarms": "holding 1"}})
    done = program("check", scenario, "--bench", bench)
    assert done.returncode == 2 and "W1.quiet is not wired, so W1 would pass" in done.stderr


# A gap of more than a tenth of the reaction time is a stall.
OPENER_SCENARIO = SHORT_SCENARIO.replace("600 s", "20 s").replace(
    "  bells:", "  door_openers: [{id: D1, at: 20 m}]\n  bells:")


def test_an_output_acts_on_the_railway(program):
    scenario = program.write("opener.yaml",
                             OPENER_SCENARIO + "script: [{at: 2 s, do: force D1.asked 1}]")
    assert program.json("run", scenario, "--no-record")["alarms"] == ["cabinet_open"]


class DoorOpener(Program):
    INPUTS = ("asked", "run")
    OUTPUTS = ("open",)

    def decide(self, asked, run):
        return [asked]


@pytest.mark.parametrize("name, plc, invariant, doubt", [
    ("W1", Bell, "", None),
    ("D1", DoorOpener, "", "a violation"),
    ("W1", Bell, "  - {id: tampered, never: not B1.cabinet_closed}\n", "tampered at B1")])
def test_a_stall_counts_where_such_an_output_could_act(program, lab, name, plc, invariant, doubt):
    scenario = lab.write("opener.yaml", OPENER_SCENARIO.replace(
        "invariants:\n", "invariants:\n" + invariant))
    plc = plc()
    peer = lab.enter(Polled({1: plc}))
    requests_in_run = []

    def stall_once(request, response):
        requests_in_run.extend([request] * plc.inputs["run"])
        time.sleep(0.5 if len(requests_in_run) == 100 else 0)
        return response

    peer.tamper = stall_once
    bench = lab.bench(device("plc", {name: plc}, tcp=peer.address))
    result = program.json("run", scenario, "--bench", bench, "--speed", 10, "--no-record",
                          status=3 if doubt else 0)
    assert [reason.split(" cannot be ruled out")[0] for reason in result["reasons"]] == (
        [doubt] if doubt else [])


def test_conform_tests_it_by_a_requirement_file(program, scenario):
    words = "conform", scenario, "--controller", "W1"
    bell, = program.json(*words, status=3)["controllers"]
    assert "no built-in requirements" in bell["reasons"][0]
    for quiet, status in ("not quiet", 0), ("quiet", 1):
        own = program.write("own.yaml", f"""{{format: 1, kind: bell, requirements: [{{id: R1,
            class: safety, text: It rings.,
            rules: [{{while: channel_a == IN, must: {quiet}}}]}}]}}""")
        bell, = program.json(*words, "--requirements", own, status=status)["controllers"]
        assert bell["requirements"][0]["status"] == ["held", "broken"][status]
