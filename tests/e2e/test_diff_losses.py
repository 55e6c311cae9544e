"""diff never takes a lost detection, reaction or test for a fix."""

import json
import shutil
import threading

import pytest
import zmq

from campaign_lab import fault, write_scenario
from evidence_lab import campaign, edit, query, rechain, record, report
from test_diff import changes

FIRE_BIT = 1 << 3
FIRE = fault("Fire", "B2.controller:cabinet_fire")
CLEAR = fault("Clear", "B2.detector:false_clear")


class Firmware:
    """The reference controller of B2, behind a relay that can change its inputs and outputs."""

    def __init__(self, program):
        self.inputs, self.alarm_mask = {}, 0xFFFF
        far, near = (f"ipc://{program.folder}/{name}" for name in ("far", "near"))
        benches = [program.write(f"{name}.yaml", json.dumps({"format": 1, "devices": [
            {"name": "plc", "controls": ["B2"], "zmq": address, "timeout": "20 s"}]}))
            for name, address in (("far", far), ("near", near))]
        self.bench = benches[1]
        emulator = program.start("emulate", write_scenario(program), "--bench", benches[0])
        assert emulator.stdout.readline().startswith("ready")
        self.context = zmq.Context()
        self.thread = threading.Thread(target=self.relay, args=(near, far))
        self.thread.start()

    def relay(self, near, far):
        with self.context.socket(zmq.REP) as front, self.context.socket(zmq.REQ) as back:
            front.linger = back.linger = 0
            front.bind(near)
            back.connect(far)
            try:
                while True:
                    message = front.recv_json()
                    message.get("inputs", {}).update(self.inputs)
                    back.send_json(message)
                    answer = back.recv_json()
                    if "alarms" in answer.get("outputs", {}):
                        answer["outputs"]["alarms"] &= self.alarm_mask
                    front.send_json(answer)
            except zmq.ContextTerminated:
                pass


@pytest.fixture
def firmware(program):
    instance = Firmware(program)
    yield instance
    instance.context.term()
    instance.thread.join()


def only_difference(program, before, after):
    difference, = program.json("diff", before, after, status=1)["differences"]
    return difference


def test_a_firmware_that_lost_its_fire_alarm_is_broken(program, firmware):
    words = ["fmea", write_scenario(program, [FIRE]), "--bench", firmware.bench, "--pick", "worst"]
    program.json(*words, "--out", "good.db")
    firmware.inputs = {"cabinet_cool": 1}
    program.json(*words, "--out", "deaf.db")
    difference = only_difference(program, "good.db", "deaf.db")
    assert difference["change"] == "broken" and "its alarm is lost" in difference["after"]
    assert only_difference(program, "deaf.db", "good.db")["change"] == "fixed"

    firmware.inputs, firmware.alarm_mask = {}, 0xFFFF ^ FIRE_BIT
    program.json(*words, "--out", "mute.db")
    assert only_difference(program, "good.db", "mute.db")["change"] == "broken"


def test_in_a_run_too_and_the_trains_that_it_lets_through_are_no_fix(program, firmware):
    scenario = write_scenario(program, [{**FIRE, "at": "1 s"}],
                              script=[{"at": "1 s", "do": "force B2.self_test_ok 0"}])
    good = record(program, scenario, "good.db", "--bench", firmware.bench)
    firmware.inputs = {"cabinet_cool": 1, "self_test_ok": 1}
    found = changes(program.json("diff", good, record(
        program, scenario, "deaf.db", "--bench", firmware.bench), status=1))
    assert found["the alarm cabinet_fire of B2"] == "broken"
    assert found["the journey of T1"] == "removed" and "fixed" not in found.values()


@pytest.mark.parametrize("keys", [
    {"duration": "20 s"}, {"trains": []},
    {"faults": [{**CLEAR, "at": "1 h"}]},
    {"script": [{"at": "0 s", "do": "force West.exit_release 0"}]},
], ids=["cut short", "no train", "idle fault", "train held"])
def test_a_hazard_that_was_not_tested_again_is_not_fixed(program, keys):
    faults = [{**CLEAR, "at": "5 s"}]
    bad = record(program, write_scenario(program, faults), "bad.db")
    other = record(program, write_scenario(program, **{"faults": faults, **keys}), "other.db")
    found = changes(program.json("diff", bad, other, status=1))
    assert found["undetected_train at B2 with T1"] == "removed" and "fixed" not in found.values()


def edited(program, path, script):
    copy = shutil.copy(path, program.folder / "edited.db")
    edit(copy, script)
    rechain(copy)
    return copy


def test_rows_are_compared_by_what_they_lose(program):
    program.json("fmea", write_scenario(program, [
        CLEAR, fault("Test", "B2.controller:self_test_fails")]), "--out", "before.db")
    before = program.folder / "before.db"
    first = "WHERE id = (SELECT min(id) FROM cases WHERE row = 2 AND detection_us NOT NULL)"
    milder = "UPDATE rows SET hazards = 'undetected_train' WHERE id = 1"
    for script, change, words in [
        ("UPDATE rows SET hazards = 'collision', criticality = 3 WHERE id = 1", "broken", ""),
        (f"UPDATE cases SET detection_us = NULL {first}", "broken", "lost in 1 of its cases"),
        (f"UPDATE cases SET detection_us = detection_us + 5000000 {first}", "broken", "5 s later"),
        ("UPDATE rows SET outcome = 'degraded' WHERE id = 2", "broken", "safe state is not"),
        ("UPDATE rows SET overrun = 'T1' WHERE id = 2 AND overrun IS NULL;"
         "UPDATE rows SET safe_state_exit = 'yes' WHERE id = 2", "broken", "leaves the safe"),
        (milder, "fixed", ""),
        (f"{milder}; UPDATE cases SET outcome = 'inconclusive' WHERE row = 1 AND number = 1",
         "changed", "fewer of its cases"),
        ("UPDATE rows SET outcome = 'not_activated', criticality = NULL, hazards = NULL"
         " WHERE id = 1", "changed", ""),
    ]:
        difference = only_difference(program, before, edited(program, before, script))
        assert difference["change"] == change and words in difference["after"], script


def test_hazards_that_differ_only_in_order_are_the_same(program):
    path = campaign(program)
    (hazards,), = query(path, "SELECT hazards FROM rows WHERE fault = 'DV1'")
    turned = ", ".join(reversed(hazards.split(", ")))
    assert turned != hazards
    other = edited(program, path, f"UPDATE rows SET hazards = '{turned}' WHERE fault = 'DV1'")
    assert program.json("diff", path, other)["result"] == "same"
    program.write("line.decisions.yaml", json.dumps({"format": 1, "faults": {"DV1": {
        "outcome": "hazard", "hazards": turned, "decision": "accept", "reason": "Rare."}}}))
    assert report(program, path)["changed_decisions"] == []


def test_so_are_pairs_of_faults_that_are_declared_in_another_order(program):
    for name, faults in ("one.db", [FIRE, CLEAR]), ("other.db", [CLEAR, FIRE]):
        program.json("fmea", write_scenario(program, faults), "--order", 2, "--out", name)
    assert program.json("diff", "one.db", "other.db")["differences"] == []


def test_a_hazard_whose_invariant_was_taken_out_is_not_fixed(program):
    quiet = [{"id": "quiet", "never": "B2.alarm"}]
    for name, invariants in ("with.db", quiet), ("without.db", []):
        program.json("fmea", write_scenario(program, [FIRE], invariants=invariants), "--out", name)
    assert only_difference(program, "with.db", "without.db")["change"] == "changed"
