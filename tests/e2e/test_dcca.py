"""`railhil dcca` as users run it, with SCRAM as the independent judge of its fault trees."""

import itertools
import math
import signal
import socket
import sqlite3
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest

ANALYSIS = Path(__file__).resolve().parents[2] / "scenarios" / "analysis"
CROSSING = (ANALYSIS / "crossing.yaml").read_text()
UNSECURED = ("--hazard", "crossing_unsecured")
LIGHT = ("--effort", "20000", "--grid", "10s")
PUBLISHED = {frozenset(["Unasked_Open"])} | {
    frozenset(pair) for pair in itertools.product(["Fails_Radio", "Fails_Close", "Fails_Stuck"],
                                                  ["Faulty_Secured", "Fails_Brake"])}
RECOVERING = frozenset(["Fails_Radio", "Faulty_Secured"])
NUMBERS = itertools.count()


def analyse(program, scenario, *options, status=0):
    if isinstance(scenario, str):
        scenario = program.write("scenario.yaml", scenario)
    return program.json("dcca", scenario, "--out", f"out{next(NUMBERS)}", *options, status=status)


def crossing(old, new):
    assert old in CROSSING
    return CROSSING.replace(old, new)


def with_faults(*faults, text=CROSSING):
    return text[:text.index("faults:\n")] + f"faults: [{', '.join(faults)}]\n"


def sets_of(result):
    return {frozenset(found["faults"]) for found in result["sets"]}


def check_witnesses(program, result):
    for found in result["sets"]:
        run = program.json("run", found["witness"], "--no-record")
        assert result["hazard"] in [hazard["invariant"] for hazard in run["hazards"]]
        assert {change["fault"] for change in found["sequence"]} == set(found["faults"])


def scram(program, result, *options):
    report = program.folder / "scram.xml"
    subprocess.run(["scram", "--bdd", *options, "-o", report, result["fault_tree"]],
                   cwd=program.folder, check=True)
    return ElementTree.parse(report)


def products_of(report):
    return {frozenset(event.get("name") for event in product) for product in report.iter("product")}


def test_the_crossing_has_the_seven_published_sets(program):
    result = analyse(program, ANALYSIS / "crossing.yaml", *UNSECURED)
    assert sets_of(result) == PUBLISHED and len(result["sets"]) == 7
    assert result["complete"] and result["exhaustive"]
    assert [found["must_end"] for found in result["sets"] if found["order_matters"]] == [
        ["Fails_Radio"]]
    assert all(found["margin_s"] > 2 for found in result["sets"])
    check_witnesses(program, result)
    assert program("verify", result["evidence"]).returncode == 0
    with sqlite3.connect(program.folder / result["evidence"]) as evidence:
        assert evidence.execute("SELECT complete, probability FROM analysis").fetchall() == [
            (1, pytest.approx(result["probability"], rel=1e-12, abs=0))]
        assert [text for text, in evidence.execute("SELECT scenario FROM critical_sets")] == [
            (program.folder / found["witness"]).read_text() for found in result["sets"]]


def test_the_text_says_what_was_covered_and_assumed(program):
    done = program("dcca", ANALYSIS / "crossing.yaml", *UNSECURED)
    text = " ".join(done.stdout.split())
    for words in ("7 minimal critical sets", "a grid of 1 s", "any number, for every set",
                  "independent and ignores timing", "Fails_Radio must come and then end again"):
        assert words in text
    assert len(list(program.folder.glob("evidence/dcca-*/set-*.yaml"))) == 7


@pytest.mark.parametrize("old, new, wanted", [
    ("loss, chart: transient", "loss, chart: persistent", PUBLISHED - {RECOVERING}),
    ("loss, chart: transient", "loss, chart: until_maintenance", PUBLISHED),
    ("loss, chart: transient", "loss, minimum: 10 s", PUBLISHED),
    ("loss, chart: transient", "loss, minimum: 10 min", PUBLISHED - {RECOVERING}),
    ("loss, chart: transient", "loss, at: 3 s, for: 1 s", PUBLISHED),
    ("at: 4000 m", "at: 4000 m, transmissions: 3", PUBLISHED),
    # The train asks too early: a sound crossing does not answer, so one more fault is enough.
    ("at: 4000 m", "at: 4000 m, announced_securing_time: 1 s, red: 60 s",
     {frozenset([fault]) for fault in ("Faulty_Secured", "Fails_Brake")}),
])
def test_the_answer_follows_the_model(program, old, new, wanted):
    result = analyse(program, crossing(old, new), *UNSECURED, *LIGHT)
    assert sets_of(result) == wanted


def test_the_other_shipped_analyses(program):
    block = analyse(program, ANALYSIS / "line-block.yaml", "--hazard", "collision", *LIGHT)
    assert sets_of(block) == {frozenset(pair) for pair in itertools.product(
        ["B4_False_Occupied", "B4_Dark", "T1_Parts"],
        ["B3_False_Clear", "B3_Green_For_Red", "T2_Brake"])}
    sensors = analyse(program, ANALYSIS / "crossing-sensors.yaml", *UNSECURED, *LIGHT)
    assert sets_of(sensors) == PUBLISHED | {frozenset(["False_Passage"])} | {
        frozenset(pair) for pair in itertools.product(
            ["Fails_Radio", "Fails_Close", "Fails_Stuck"],
            ["Wrong_Position", "Wrong_Speed", "False_Down"])
        if pair != ("Fails_Radio", "False_Down")}
    for result in block, sensors:
        assert result["complete"]
        check_witnesses(program, result)


def test_the_order_of_faults_is_told_where_it_matters(program):
    """A signal can stick at green under a train only if it shows green before it sticks."""
    text = with_faults("{id: Stuck, target: B2.signal, mode: stuck}",
                       "{id: Wrong, target: B2.controller, mode: wrong_rule, from: S2, to: S4}")
    result = analyse(program, text + "invariants: [{id: own, never: B2.occupied and "
                     "B2.signal == S4}]", "--hazard", "own", *LIGHT)
    assert [(found["faults"], found["precedes"]) for found in result["sets"]] == [
        (["Stuck", "Wrong"], {"Wrong": ["Stuck"]})]


def test_scram_agrees_on_sets_probability_and_importance(program):
    text = CROSSING
    for exponent, probability in zip("935467", (0.01, 0.3, 0.2, 0.4, 0.15, 0.05)):
        text = text.replace(f"probability: 1e-{exponent}", f"probability: {probability}")
    result = analyse(program, text, *UNSECURED)
    assert result["probability"] == pytest.approx(
        1 - 0.99 * (1 - (1 - 0.7 * 0.8 * 0.6) * (1 - 0.85 * 0.95)), rel=1e-12)
    report = scram(program, result, "--probability", "true", "--importance", "true")
    assert products_of(report) == PUBLISHED
    assert float(report.find(".//sum-of-products").get("probability")) == pytest.approx(
        result["probability"], rel=1e-5)
    theirs = {event.get("name"): event for event in report.find(".//results/importance")}
    for ours in result["importance"]:
        for key, name in (("birnbaum", "MIF"), ("criticality", "CIF"),
                          ("achievement_worth", "RAW"), ("reduction_worth", "RRW")):
            assert ours[key] == pytest.approx(float(theirs[ours["fault"]].get(name)), rel=1e-4)
    assert result["importance"][1]["fussell_vesely"] == pytest.approx(
        0.3 * (1 - 0.85 * 0.95) / result["probability"])


@pytest.mark.parametrize("condition, sets, probability", [
    ("T1.speed > 10 m/s", {frozenset()}, 1), ("T1.speed > 90 m/s", set(), 0)])
def test_trees_that_are_constant(program, condition, sets, probability):
    text = CROSSING + f"invariants: [{{id: own, never: {condition}}}]"
    result = analyse(program, text, "--hazard", "own", "--fault", "Fails_Radio")
    assert (sets_of(result), result["probability"]) == (sets, probability)
    check_witnesses(program, result)
    assert products_of(scram(program, result)) == sets


def test_rates_missing_probabilities_and_odd_names(program):
    text = "duration: 1 h\n" + with_faults(
        "{target: X1.barrier, mode: unasked_open, rate: 0.5 /h}",
        "{id: X1_barrier_unasked_open, target: X1.sensor, mode: false_passage}")
    result = analyse(program, text, *UNSECURED, *LIGHT)
    assert result["probability"] is None and "X1_barrier_unasked_open" in result["assumptions"][0]
    assert len(products_of(scram(program, result))) == 2
    check_witnesses(program, result)
    alone = analyse(program, text, *UNSECURED, "--fault", "X1.barrier:unasked_open")
    assert alone["probability"] == pytest.approx(1 - math.exp(-0.5))


@pytest.mark.parametrize("options, status", [((), 0), (("--max-states", "9000"), 3)])
def test_any_number_of_threads_gives_the_same(program, options, status):
    def outcome(threads):
        result = analyse(program, ANALYSIS / "crossing-sensors.yaml", *UNSECURED, *LIGHT,
                         "--threads", threads, *options, status=status)
        for found in result["sets"]:
            found["witness"] = (program.folder / found["witness"]).read_text()
        return {**result, "fault_tree": None, "evidence": None, "seal": None}
    assert outcome(1) == outcome(5)


@pytest.mark.parametrize("option, value, words", [
    ("--max-states", "3000", "states"), ("--max-time", "1ms", "time"),
    ("--max-memory", "0.1MB", "memory")])
def test_a_search_that_is_cut_short_is_not_complete(program, option, value, words):
    result = analyse(program, ANALYSIS / "two-crossings.yaml", *UNSECURED, option, value, status=3)
    assert not result["complete"] and not result["exhaustive"] and words in result["cut_short"]
    assert "INCOMPLETE" in (program.folder / result["fault_tree"]).read_text()
    check_witnesses(program, result)


def test_an_interrupted_search_is_not_complete(program):
    process = program.start("dcca", ANALYSIS / "two-crossings.yaml", *UNSECURED, "--changes", "9",
                            "--out", "out")
    while not (program.folder / "out" / "evidence.sqlite").exists():
        assert process.poll() is None
        time.sleep(0.005)
    process.send_signal(signal.SIGINT)
    output, _ = process.communicate()
    assert process.returncode == 3 and "NOT complete: it was interrupted" in output


def test_a_run_that_jams_leaves_the_search_incomplete(program):
    text = "duration: 15 s\n" + with_faults(
        "{id: Late, target: B2.shown_aspect, mode: delayed, delay: 1 h}",
        "{id: Chatter, target: B2.detector, mode: chatter}")
    result = analyse(program, text, "--hazard", "wrong_direction", "--changes", "0", "--effort",
                     "0", status=3)
    assert "jam.yaml" in result["cut_short"]
    jam = (program.folder / result["evidence"]).with_name("jam.yaml")
    assert "inject Late" in jam.read_text() and program("check", jam).returncode == 0


@pytest.mark.parametrize("options, words", [
    (("--hazard", "colision"), "did you mean 'collision'"),
    (("--hazard", "train_held"), "is a disturbance"),
    ((*UNSECURED, "--fault", "Fails_Radoi"), "did you mean 'Fails_Radio'"),
    ((*UNSECURED, "--grid", "1"), "needs a unit"),
    ((*UNSECURED, "--max-states", "1.5"), "whole number"),
    ((*UNSECURED, "--max-memory", "2"), "such as 500MB"),
    ((*UNSECURED, "--out", "taken"), "never overwritten"),
])
def test_bad_usage_is_refused(program, options, words):
    (program.folder / "taken").mkdir()
    program.write("taken/fault-tree.xml", "")
    done = program("dcca", ANALYSIS / "crossing.yaml", *options)
    assert done.returncode == 2 and words in done.stderr


def test_witnesses_reach_their_hazard_on_a_polled_bench(program):
    """The crossing's controller is behind Modbus. It is given so long to secure the crossing, and
    the train so long to hear of it, that a busy machine does not matter."""
    text = crossing("at: 4000 m", "at: 4000 m, safety_margin: 30 s")
    result = analyse(program, text, *UNSECURED, "--fault", "Fails_Radio", "--fault",
                     "Faulty_Secured")
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        bench = program.write("bench.yaml", f"""
format: 1
timing: {{start_timeout: 20 s, settle: 50 ms, overrun: 20 s}}
devices:
  - {{name: plc, controls: [X1], tcp: "127.0.0.1:{holder.getsockname()[1]}", period: 5 ms,
     timeout: 10 s, heartbeat_timeout: 20 s}}
""")
        witness, = [found["witness"] for found in result["sets"]]
        program.start("emulate", witness, "--bench", bench, "--speed", "40")
        run = program.json("run", witness, "--bench", bench, "--speed", "40", "--no-record")
    assert run["counts"]["crossing_unsecured"] == 1 and run["verdict"] == "pass"
