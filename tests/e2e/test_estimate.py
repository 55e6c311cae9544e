"""Monte Carlo estimates, held against closed forms. The seeds are fixed."""

import math

import pytest

from campaign_lab import CROSSING, TRAIN, fault, query, refusal, write_scenario
from conftest import ROOT

# From rest at 0.5 m/s2 the train has 40 m/s after 80 s and 1600 m. Its rear leaves B2 when its
# front is at 3200 m, and a false clear must come a reaction time before that.
LAST_HARMFUL_S = 80 + 1600 / 40 - 1


def estimate(program, faults, *words, status=0, **keys):
    return program.json("estimate", write_scenario(program, faults, **keys), "--confidence",
                        "99.9%", "--trials", 20000, *words, status=status)


def holds(result, truth):
    return result["lower"] < truth < result["upper"] < result["lower"] * 1.3


def clear(**keys):
    return [fault("DV1", "B2.detector:false_clear", **keys)]


def test_a_rate_gives_the_exponential_law(program):
    assert holds(estimate(program, clear(rate="10 /h")), 1 - math.exp(-10 * LAST_HARMFUL_S / 3600))


def test_a_probability_comes_at_any_time_of_the_mission_or_from_its_start(program):
    result = estimate(program, clear(probability=0.2))
    assert holds(result, 0.2 * LAST_HARMFUL_S / result["mission_s"])
    assert holds(estimate(program, clear(probability=0.2), "--onset", "start"), 0.2)


@pytest.mark.parametrize("onset", [{"at": "30 s"}, {"when": "T1 in B2"}])
def test_a_probability_with_a_time_or_a_condition_comes_then(program, onset):
    assert holds(estimate(program, clear(probability=0.2, **onset)), 0.2)


def test_independent_faults_give_the_fault_trees_formula(program):
    result = estimate(program, [
        fault("Close", "X1.barrier:fails_close", probability=0.3),
        fault("Secured", "X1.controller:faulty_secured", probability=0.2),
        fault("Brake", "T1.brake:fails", probability=0.1), *clear(probability=0.5)],
        "--onset", "start", "--hazard", "crossing_unsecured", line={"crossings": CROSSING})
    assert holds(result, 0.3 * (1 - 0.8 * 0.9))
    shares = {entry["invariant"]: entry for entry in result["invariants"]}
    assert holds(shares["undetected_train"], 0.5)


def binomial(counts, trials, chance):
    return sum(math.comb(trials, k) * chance ** k * (1 - chance) ** (trials - k) for k in counts)


def test_the_interval_is_clopper_and_pearsons(program):
    scenario = write_scenario(program, clear(probability=0.1))
    result = program.json("estimate", scenario, "--trials", 300)
    seen = result["seen"]
    assert result["probability"] == pytest.approx(seen / 300) and seen > 0
    assert binomial(range(seen, 301), 300, result["lower"]) == pytest.approx(0.025, rel=1e-9)
    assert binomial(range(seen + 1), 300, result["upper"]) == pytest.approx(0.025, rel=1e-9)


def test_when_nothing_is_seen_there_is_an_upper_bound(program):
    scenario = write_scenario(program, clear(probability=1e-12))
    result = program.json("estimate", scenario, "--trials", "1e6")
    assert (result["seen"], result["lower"]) == (0, 0)
    assert result["upper"] == pytest.approx(1 - 0.05 ** 1e-6, rel=1e-6)
    text = program("estimate", scenario, "--trials", "1e6").stdout
    assert "at most 3e-06, with 95% confidence" in text


def test_a_hazard_that_needs_no_random_fault_is_certain(program):
    result = estimate(program, [*clear(at="0 s"),
                                fault("Open", "B1.controller:cabinet_open", probability=1e-9)])
    assert (result["probability"], result["upper"]) == (1, 1)
    assert result["remarks"] == ["The hazard is reached without any random fault.",
                                 "DV1 comes in every trial, as the scenario schedules it."]


def test_a_jammed_trial_counts_against_the_upper_bound(program):
    result = program.json("estimate", write_scenario(
        program, [fault("Open", "B1.controller:cabinet_open", probability=0.1)],
        script=[{"when": "Open.present and B3.detector == OUT", "do": "unsure B3"},
                {"when": "B3.detector == INO", "do": "sure B3"}]), "--trials", 50, status=3)
    assert result["seen"] == 0 < result["inconclusive"] < 50 * result["upper"]


def test_the_result_depends_on_the_seed_and_not_on_the_threads(program):
    def run(*words):
        return program.json("estimate", write_scenario(program, clear(rate="10 /h")), "--trials",
                            5000, *words)
    assert run("--threads", 1) == run("--threads", 5)
    assert run()["seen"] != run("--seed", 2)["seen"]


def test_the_example_runs(program):
    result = program.json("estimate", ROOT / "scenarios/estimate/crossing.yaml", "--trials", 1000)
    assert result["trials"] == 1000 and result["remarks"] == []


@pytest.mark.parametrize("words, message", [
    (["--trials", "1.5"], "whole number"), (["--confidence", "95"], "such as 0.99 or 99%"),
    (["--hazard", "colision"], "did you mean 'collision'"), (["--shard", "1/2"], "need --out"),
    (["--hazard", "train_held"], "unknown invariant"), (["--onset", "late"], "uniform")])
def test_bad_options_are_refused(program, words, message):
    assert message in refusal(program, "estimate", write_scenario(program, clear(probability=0.1)),
                              *words)


def test_a_scenario_with_nothing_random_is_refused(program):
    assert "nothing to estimate" in refusal(program, "estimate", write_scenario(program, clear()))


@pytest.mark.parametrize("keys, cause", [
    ({"script": [{"at": "1 h", "do": "restart West"}]},
     "the script entry 'restart West' at 3600 s"),
    ({"script": [{"when": "time >= 1 h", "do": "restart West"}]}, "'restart West' at 3600 s"),
    ({"script": [{"at": "1 s", "do": "force B1.cabinet_closed 0", "for": "1 h"}]},
     "the end of the script entry 'force B1.cabinet_closed 0' at 3601 s"),
    ({"faults": [fault("Door", "B1.controller:cabinet_open", at="1 h")]},
     "the fault Door at 3600 s"),
    ({"trains": [{**TRAIN, "depart": "1 h"}]}, "trains that wait or leave late"),
    ({"duration": "60 s"}, "the scenario's 'duration'"),
])
def test_a_remark_says_what_set_the_mission_if_the_traffic_did_not(program, keys, cause):
    scenario = write_scenario(
        program, **{**keys, "faults": clear(probability=0.2) + keys.get("faults", [])})
    remark, = [text for text in program.json("estimate", scenario, "--trials", 10, "--out",
                                             "e.db")["remarks"] if "mission" in text]
    assert cause in remark
    assert (remark,) in query(program.folder / "e.db", "SELECT text FROM remarks")
    assert remark in program("estimate", scenario, "--trials", 10).stdout


def test_a_script_entry_within_the_traffic_gets_no_remark(program):
    script = [{"at": "20 s", "do": "force B1.cabinet_closed 0", "for": "5 s"}]
    assert estimate(program, clear(probability=0.2), script=script)["remarks"] == []
