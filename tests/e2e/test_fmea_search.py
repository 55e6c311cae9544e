"""Hazards that lie between the moments of an FMEA, and what the result says was covered."""

import json

import pytest

from campaign_lab import KNOWN_ANSWERS, TRAIN, fault, query, write_scenario

# A brake that fails as the train slows down for B2 lets it coast to the crossing too early, but
# only from a narrow range of speeds.
COASTING = {
    "faults": [fault("F", "T1.brake:fails")],
    "line": {"blocks": [{"length": "820 m"}, {"length": "3000 m", "speed_limit": "20 km/h"}],
             "crossings": [{"id": "X1", "at": "1950 m"}]},
    "trains": [{**TRAIN, "length": "500 m", "max_speed": "25 m/s", "acceleration": "2 m/s2",
                "braking": "0.3 m/s2"}]}
# The lamp fails at B3 just before the train passes B2, which shows green until the failure has been
# proved. So B3 was at stop already when the driver was told otherwise.
UNPROVED_LAMP = {"faults": [fault("F", "B3.signal:lamp_out")], "reverted_signal": "disturbance"}


def fmea(program, scenario, *words):
    return program.json("fmea", scenario, "--out", "e.db", *words)


def hazards_under_run(program, *words):
    return [found["invariant"] for found in
            json.loads(program("run", *words, "--no-record", "--json").stdout)["hazards"]]


def hazardous_cases(program):
    return query(program.folder / "e.db", "SELECT moment, onset_us FROM cases WHERE"
                                          " outcome = 'hazard' AND moment NOT LIKE '%safe state'")


def check_found_by_search(program, scenario, hazard, *words):
    result = fmea(program, scenario, *words)
    row, = result["rows"]
    assert (row["outcome"], row["hazards"]) == ("hazard", [hazard])
    assert {moment for moment, _ in hazardous_cases(program)} == {
        "in a window that the search found"}
    worst = program.write("worst.yaml", row["scenario"])
    assert program("run", worst, "--no-record").returncode == 0
    assert set(hazards_under_run(program, worst)) == {hazard}
    assert program("verify", "e.db").returncode == 0
    return row


@pytest.mark.parametrize("keys, hazard", [(COASTING, "crossing_unsecured"),
                                          (UNPROVED_LAMP, "signal_passed_at_stop")])
def test_run_fmea_and_dcca_agree_on_a_window_between_the_moments(program, keys, hazard):
    scenario = write_scenario(program, **keys)
    check_found_by_search(program, scenario, hazard)
    onset_us = hazardous_cases(program)[0][1]
    assert hazard in hazards_under_run(program, scenario, "--inject", f"F@{onset_us / 1e6}s")
    assert program.json("dcca", scenario, "--hazard", hazard)["sets"][0]["faults"] == ["F"]


def test_a_row_from_the_catalogue_is_searched_too(program):
    check_found_by_search(program, write_scenario(program, **{**COASTING, "faults": []}),
                          "crossing_unsecured", "--all", "--only", "T1.brake")


def test_an_overrun_that_is_not_counted_hides_no_other_passing_of_a_signal(program):
    scenario = write_scenario(program, UNPROVED_LAMP["faults"])
    row = check_found_by_search(program, scenario, "signal_passed_at_stop")
    assert "too late to brake for" in row["overrun"] and "too late" not in row["final_effect"]


def test_a_window_far_narrower_than_any_grid_is_found_by_both(program):
    """The lamp is proved within 3 ms, so the window is no wider."""
    scenario = write_scenario(program, **UNPROVED_LAMP, line={"supervision_time": "3 ms"})
    check_found_by_search(program, scenario, "signal_passed_at_stop")
    onset_us = hazardous_cases(program)[0][1]
    for shift_us in (-3500, 3500):
        assert not hazards_under_run(program, scenario, "--inject",
                                     f"F@{(onset_us + shift_us) / 1e6}s")
    found, = program.json("dcca", scenario, "--hazard", "signal_passed_at_stop")["sets"]
    assert found["faults"] == ["F"]


def test_a_hazard_that_needs_the_fault_twice_becomes_a_case(program):
    """The script marks a door that is open with T1 in B1, and shut with T1 in B2."""
    scenario = write_scenario(
        program, [fault("F", "B1.controller:cabinet_open", chart="transient")],
        script=[{"when": "B1.alarm and T1 in B1", "do": "force B2.cabinet_cool 0"},
                {"when": "B2.alarm and not B1.alarm and T1 in B2",
                 "do": "force B3.cabinet_cool 0"}],
        invariants=[{"id": "again", "never": "B3.alarm and B1.alarm"}])
    row = check_found_by_search(program, scenario, "again")
    assert "and again at" in row["cause"] and row["scenario"].count("inject F") == 2


def test_a_hazard_that_needs_a_repair_becomes_a_case(program):
    scenario = write_scenario(
        program, [fault("F", "B2.detector:power_loss", chart="until_maintenance")],
        invariants=[{"id": "lost", "never": "B2.detector_alive == 1 and B2.detector == INO"}])
    assert "do: repair F" in check_found_by_search(program, scenario, "lost")["scenario"]


def test_a_search_that_is_cut_short_says_so_everywhere(program):
    words = [KNOWN_ANSWERS, "--only", "Halt", "--only", "DV3", "--search-runs", 20]
    result = fmea(program, *words)
    whole, cut = (row["coverage"] for row in result["rows"])
    assert result["search_cut_short"] == ["Halt"] and cut["cut_short"] and not whole["cut_short"]
    assert "a narrower window can be missed" in cut["statement"] and cut["runs"] == 20
    text = program("fmea", *words, "--out", "text.db").stdout
    assert "reach a hazard: none among those tested" in text and "cut the search short" in text
    for name in ("e.html", "e.json", "e.csv", "e.xml"):
        assert program("report", "e.db", "--out", name).returncode == 0
        assert "a narrower window can be missed" in (program.folder / name).read_text()
