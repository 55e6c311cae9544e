"""conform against requirements: verdicts, budgets, counterexamples and their replay."""
import json
import re
import time

import pytest
import yaml

from campaign_lab import refusal
from conform_lab import (LINE, OWN_REQUIREMENT, FlawedDevice, SmallBlock, by_id, few_requirements,
                         lock_step,
                         over_modbus, peer, verdict_of)
from evidence_lab import manual_code
from link_lab import device
from modbus_peers import CLEAR, OCCUPIED, Polling
from peers.bench import MODBUS, on_the_bench
from peers.device import Device

HEAD = "format: 1\ncontroller: B2\n"


def test_the_reference_controllers_pass_and_those_that_are_alike_are_tested_once(program):
    line = program.write("line.yaml", LINE.replace("count: 3", "count: 300"))
    result = program.json("conform", line)
    tested = {each["controller"]: each for each in result["controllers"] if not each["same_as"]}
    assert list(tested) == ["B1", "B2", "B300", "West", "East", "X1"]
    assert len(result["controllers"]) == 303 and len(result["blocks"]) == 300
    assert {each["verdict"] for each in result["controllers"] + result["blocks"]} == {"pass"}
    for name, each in tested.items():
        others = [key for key, it in by_id(each).items() if it["status"] != "held"]
        assert others == ["T7"] * (name == "West")
        assert each["coverage"]["left"] is None and each["coverage"]["stages"][-1]["run"] > 0
    waits = [rule["waits"] for rule in by_id(tested["X1"])["X1"]["rules"] if rule["waits"]]
    assert {3, 9} <= {wait["min_s"] for wait in waits}


def test_the_seed_alone_decides_what_is_tested(program):
    words = "conform", program.write("line.yaml", LINE), "--block", "B2", *few_requirements(program)
    first, again, other = (program.json(*words, "--seed", seed)["controllers"]
                           for seed in (5, 5, 6))
    assert first == again != other


def test_a_budget_that_ends_too_soon_is_inconclusive_and_says_what_is_left(lab):
    with over_modbus(lab, SmallBlock()) as words:
        text = lab.railhil("conform", *words, "--budget", "1 ms").finish(3)
    assert "the budget ended before there was a demand on C1, B1, " in text
    assert re.search(r"Left for a longer --budget: (\d+) of \1 tests of rules \(.*more\.", text)
    assert "a wrong output or a wrong next state may have been missed" in text
    assert "not checked against the CSP specification: the budget is too short" in text


def test_a_failure_is_shrunk_and_its_file_fails_only_that_firmware(program):
    with peer(program, "block/unsure_after_occupied_is_clear") as words:
        text = program("conform", *words, *few_requirements(program), "--fail-fast",
                       "--counterexamples", "found").stdout
        path, = (program.folder / "found").iterdir()
        assert f"--replay found/{path.name}" in text
        assert re.search(r"detector IN .*\n(.*\n)?.*detector INO +aspect_forward S5, report S5",
                         text)
        assert [step["set"] for step in yaml.safe_load(path.read_text())["steps"]] == [
            {"detector": "IN"}, {"detector": "INO"}]
        broken = by_id(verdict_of(program, *words, "--replay", path, status=1))["B1"]
        assert broken["status"] == "broken" and broken["counterexample"]["at_s"] == 0.1
    with peer(program, "block") as words:
        assert "no other test was run" in program("conform", *words, "--replay", path).stdout


def test_a_long_timeline_is_shown_by_its_ends(program):
    steps = program.write("r.yaml", HEAD + "steps: [{repeat: 256, steps: [{set: {detector: OUT}, "
                          "wait: 1 s}, {set: {detector: IN}, wait: 2 s}]}]")
    with peer(program, "block/every_256th_train_is_missed") as files:
        example = by_id(verdict_of(program, *files, "--replay", steps,
                                   status=1))["B1"]["counterexample"]
    assert example["at_s"] == 255 * 3 + 1 and "repeat: 256" in example["replay"]
    assert len(example["timeline"]) < 30 and "more changes" in json.dumps(example["timeline"])


def test_what_survives_a_cold_start_keeps_the_test_before(program):
    with peer(program, "block/safe_state_survives_cold_start") as files:
        result = verdict_of(program, *files, "--fail-fast", status=1)
        example = next(it["counterexample"] for it in result["requirements"]
                       if it["counterexample"])
        steps = yaml.safe_load(example["replay"])["steps"]
        assert {"cold_start": "now"} in steps[1:] and len(steps) <= 3
        verdict_of(program, *files, "--replay", program.write("r.yaml", example["replay"]),
                   status=1)


def test_a_failure_that_does_not_recur_is_still_a_failure(program):
    with lock_step(program, lambda inputs: inputs["detector"] == 0 and {"report": 5},
                   [FlawedDevice] + [Device] * 100) as files:
        example = by_id(verdict_of(program, *files, *few_requirements(program), "--fail-fast",
                                   status=1))["B1"]["counterexample"]
    assert example["recurred"] is False and "did not recur" in example["remark"]
    assert example["steps"] == example["steps_before_shrinking"]


def test_a_controller_that_asks_for_a_scan_every_10_ms_has_long_waits_cut_short(program):
    class Cyclic(Device):
        def exchange(self, now_us, inputs):
            self.ask_for_scan(now_us)
            self.work_until(now_us - 1)
            outputs = super().exchange(now_us, inputs)
            self.ask_for_scan(now_us + 10_000)
            return outputs
    with lock_step(program, kinds=[Cyclic] * 2) as files:
        steps = program.write("r.yaml", HEAD + "steps: [{set: {detector: IN}, wait: 50 d}]")
        result = verdict_of(program, *files, "--replay", steps, status=0)
    assert "long waits were cut short" in result["notes"][0] and result["scans"] < 2000


def test_a_file_of_ones_own_gets_tests_and_fail_fast_stops_at_its_breach(program):
    own = program.write("own.yaml", OWN_REQUIREMENT)
    words = program.write("line.yaml", LINE), "--requirements", own
    text = program("conform", *words, "--fail-fast", "--no-shrink").stdout
    assert "it broke requirement U1" in text
    assert "it was not tested, since another had failed" in text
    replay = re.search(r"(?s)this text:\n(.*?)\n\n", text)[1]
    again = verdict_of(program, *words, "--replay", program.write("r.yaml", replay), status=1)
    assert by_id(again)["U1"]["status"] == "broken"


def test_a_copy_of_a_built_in_file_is_listed_alike_and_ends_the_check_against_csp(program):
    copy = program.write("copy.yaml", program("conform", "--built-in", "Block").stdout)
    assert program.json("conform", "--built-in", "block")["text"] == copy.read_text()
    listing = program("conform", "--list").stdout
    assert re.findall("Every (.*)", listing) == ["block", "station", "crossing"]
    assert "  B11  safety    A neighbour's S6 is reported backwards.\n" in listing
    assert program("conform", "--list", "--requirements", copy).stdout == listing
    result = program.json("conform", program.write("line.yaml", LINE), "--block", "B2",
                          "--requirements", copy)
    assert result["blocks"] == [] and "replaces built-in" in result["controllers"][0]["notes"][0]


def test_the_list_for_a_bench_names_waivers_and_missing_wires_and_touches_no_device(lab):
    with over_modbus(lab, SmallBlock(), waive={"b4": "One direction only"}) as words:
        text = lab.railhil("conform", *words, "--list").finish(0)
        listed, = json.loads(lab.railhil("conform", *words, "--list",
                                         "--json").finish(0))["controllers"]
    assert by_id(listed)["B4"]["waived"] == "One direction only" and "Waived: One direction" in text
    assert "self_test_ok" in by_id(listed)["B5"]["unwired"] and lab.peer.connections == 0


def test_a_controller_of_which_nothing_can_be_tested_is_inconclusive(program):
    ids = by_id(program.json("conform", "--list")["controllers"][0])
    with lock_step(program, waive=dict.fromkeys(ids, "Not built yet")) as files:
        result = verdict_of(program, *files, status=3)
    assert "nothing could be tested" in result["reasons"][0]
    assert "C1 is waived" in result["notes"][0]
    assert {it["status"] for it in result["requirements"]} == {"waived"}


def test_over_modbus_a_breach_is_shrunk_and_the_device_is_left_safe(lab):
    block = SmallBlock(lambda inputs: inputs["detector"] != CLEAR)
    with over_modbus(lab, block) as words:
        process = lab.railhil("conform", *words, "--fail-fast", "--hold", "10 ms", "--budget",
                              "30 s", "--json")
        result, = json.loads(process.finish(1))["controllers"]
    example = by_id(result)["B1"]["counterexample"]
    assert "S5" in example["message"] and example["recurred"] and example["steps"] == 1
    assert "B2 broke B1" in process.errors() and not any(lab.peer.inputs())
    assert by_id(result)["B5"]["status"] == "not_tested"
    assert "not wired" in by_id(result)["B5"]["reason"]


def replay_over_modbus(lab, words, steps, status):
    path = lab.write("steps.yaml", HEAD + f"steps: {steps}")
    process = lab.railhil("conform", *words, "--replay", path, "--json")
    return json.loads(process.finish(status))["controllers"][0]


@pytest.mark.parametrize("stalls, status", [(1, 0), (99, 3)])
def test_a_test_that_a_stall_touched_is_run_again(lab, stalls, status):
    block, stalled = SmallBlock(), []

    def stall(request, response):
        occupations = [inputs for inputs in block.history if inputs["detector"] == OCCUPIED
                       and inputs["run"]]
        if len(stalled) < min(len(occupations), stalls):
            stalled.append(time.sleep(0.5))
        return response
    with over_modbus(lab, block) as words:
        lab.peer.tamper = stall
        result = replay_over_modbus(lab, words, "[{set: {next_aspect: S2}, wait: 50 ms}, "
                                    "{set: {detector: IN}, wait: 100 ms}]", status)
    assert result["repeated_tests"] == 1
    assert ("may have hidden a breach" in " ".join(result["reasons"])) == (status == 3)


def test_a_device_that_stays_broken_is_not_shrunk_to_nothing(lab):
    block = SmallBlock()
    decide = block.decide
    # Once it has had a train, it never again reports anything but its safe state.
    block.decide = lambda **inputs: [1, 6] if block.saw("detector", OCCUPIED) else decide(**inputs)
    with over_modbus(lab, block) as words:
        process = lab.railhil("conform", *words, "--fail-fast", "--json")
        result, = json.loads(process.finish(1))["controllers"]
    example = next(it["counterexample"] for it in result["requirements"] if it["counterexample"])
    assert "detector: IN" in example["replay"] and "cold start alone" in example["remark"]


def test_a_slow_device_gets_time_to_take_its_first_reset(program):
    steps = program.write("r.yaml", "{format: 1, controller: X1, steps: [{set: {message: secure, "
                          "message_train: 7}, add: {message_count: 1}, wait: 100 ms}]}")
    with on_the_bench(program.folder, "crossing", MODBUS, "opposite") as files:
        result = json.loads(program("conform", *files, "--replay", steps, "--json").stdout)
    assert result["verdict"] != "fail" and by_id(result["controllers"][0])["C2"]["demands"] > 0


def test_a_program_that_has_stopped_is_not_blamed(lab):
    def freezes(inputs):
        block.running &= inputs["detector"] != OCCUPIED
        return not block.running
    block = SmallBlock(freezes)
    with over_modbus(lab, block, heartbeat_timeout="800 ms") as words:
        result = replay_over_modbus(lab, words, "[{set: {detector: IN}, wait: 100 ms}]", 3)
    assert "heartbeat stopped" in result["reasons"][0]
    assert by_id(result)["B1"]["status"] == "not_tested"
    assert not by_id(result)["B1"]["counterexample"]


def test_a_device_that_polls_is_judged_too(lab):
    block, port = SmallBlock(lambda inputs: inputs["detector"] == 0), lab.port()
    lab.enter(Polling({1: block}, port))
    words = (lab.write("line.yaml", LINE + "reaction_time: 200 ms"), "--bench", lab.bench(
        device("plc", {"B2": block}, role="server", tcp=f"127.0.0.1:{port}")))
    result = replay_over_modbus(lab, words, "[{set: {detector: INO}, wait: 1 s}]", 1)
    assert by_id(result)["B1"]["status"] == "broken" and result["real_time"]


def test_a_controller_that_gives_up_is_not_blamed_and_its_inputs_are_named(program):
    with lock_step(program, lambda inputs: inputs["detector"] > 2 and {"report": -1}) as files:
        result = verdict_of(program, *files, *few_requirements(program), status=3)
    assert "was lost" in result["reasons"][0]
    assert re.search(r"its inputs were: detector \d+, ", result["notes"][-1])


def test_the_manuals_replay_file_runs(program):
    steps = program.write("r.yaml", manual_code("conform.md", "yaml")[0])
    result = verdict_of(program, program.write("line.yaml", LINE), "--replay", steps, status=0)
    assert by_id(result)["C2"]["demands"] == 512


def test_the_next_controller_is_tested_after_the_first_is_put_down(lab):
    blocks = {"B1": SmallBlock(), "B2": SmallBlock()}
    with over_modbus(lab, blocks) as words:
        path = lab.write("steps.yaml", HEAD + "steps: [{set: {detector: IN}, wait: 50 ms}]")
        lab.railhil("conform", *words, "--replay", path, "--block", "B1", "--block", "B2").finish(0)
    for block in blocks.values():
        readings = [inputs["detector"] for inputs in block.history if inputs["run"]]
        assert OCCUPIED in readings
    assert [it["detector"] for it in blocks["B1"].history if it["run"]][-1] == CLEAR


@pytest.mark.parametrize("text, message", [
    ("controller: B9\nsteps: []", "2:13: unknown controller 'B9'"),
    ("controller: B2\nsteps: []", "3:8: 'steps' needs at least one step"),
    ("controller: B2\nrequirement: X1\nsteps: [{wait: 1 s}]", "3:14: unknown requirement 'X1'"),
    ("controller: B2\nsteps: [{set: {detecter: IN}, wait: 1 s}]", "did you mean 'detector'"),
    ("controller: B2\nsteps: [{set: {report: S1}, wait: 1 s}]", "unknown input 'report'"),
    ("controller: B2\nsteps: [{set: {detector: S1}, wait: 1 s}]", "unknown detector 'S1'"),
    ("controller: B2\nsteps: [{set: {detector: 65536}, wait: 1 s}]", "65535"),
    ("controller: B2\nsteps: [{add: {detector: 1}, wait: 1 s}]", "unknown counter 'detector'"),
    ("controller: B2\nsteps: [{follow: [detector], wait: 1 s}]", "unknown read-back"),
    ("controller: B2\nsteps: [{set: {detector: IN}}]", "'wait'"),
    ("controller: B2\nsteps: [{set: {restart_count: 1}, add: {restart_count: 1}, wait: 1 s}]",
     "changes 'restart_count' twice"),
    ("controller: B2\nsteps: [{repeat: 2, steps: [{repeat: 2, steps: []}]}]",
     "cannot hold another"),
    ("controller: B2\nsteps: [{repeat: 999999, steps: [{wait: 1 s}, {wait: 1 s}]}]",
     "more than 1000000 steps"),
    ("controller: B2\nsteps: [{repeat: 9999, steps: [{cold_start: at_clock_wrap}]}]", "lasts more"),
])
def test_a_replay_file_that_is_wrong_is_refused_at_its_place(program, text, message):
    errors = refusal(program, "conform", program.write("line.yaml", LINE), "--replay",
                     program.write("steps.yaml", "format: 1\n" + text))
    assert message in errors and re.search(r"steps.yaml:\d+:\d+: ", errors)


@pytest.mark.parametrize("steps, options, message", [
    ("steps: [{set: {cabinet_cool: 0}, wait: 1 s}]", [], "B2.cabinet_cool, which is not wired"),
    ("requirement: B4\nsteps: [{wait: 1 s}]", [], "the bench file waives B4"),
    ("steps: [{wait: 1 s}]", ["--budget", "1 s"], "--budget does not go with --replay"),
])
def test_a_replay_that_would_show_nothing_is_refused(lab, steps, options, message):
    with over_modbus(lab, SmallBlock(), waive={"B4": "One direction only"}) as words:
        process = lab.railhil("conform", *words, "--replay", lab.write("r.yaml", HEAD + steps),
                              *options)
        process.finish(2)
    assert message in process.errors()


@pytest.mark.parametrize("words, message", [
    ([], "missing SCENARIO"),
    (["--built-in", "blok"], "did you mean 'block'"),
    (["--list", "--bench", "b.yaml"], "--bench does not go with --list and no scenario"),
    (["line.yaml", "--list", "--out", "a.db"], "--out does not go with --list"),
    (["line.yaml", "--sign", "key"], "needs --out"),
    (["line.yaml", "--budget", "5"], "budget"),
    (["line.yaml", "--controller", "X2"], "unknown controller 'X2'"),
    (["line.yaml", "--controller", "X1", "--process", "SPEC"], "no block is being tested"),
    (["line.yaml", "--controller", "X1", "--replay", "r.yaml"], "B2 is a block, and X1 is not"),
    (["line.yaml", "--counterexamples", "line.yaml"], "cannot put counterexamples there"),
])
def test_bad_usage_is_refused(program, words, message):
    program.write("line.yaml", LINE)
    program.write("r.yaml", HEAD + "steps: [{wait: 1 s}]")
    assert message in refusal(program, "conform", *words)
