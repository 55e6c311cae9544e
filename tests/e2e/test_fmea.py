"""FMEA campaigns at a desk."""

import signal

import pytest

from campaign_lab import (CROSSING, KNOWN_ANSWERS, TRAIN, by_fault, fault, findings, query,
                          refusal, write_scenario)
from probe_peers import wait_for

COLUMNS = ("cause", "local_effect", "secondary_effect", "final_effect", "detection", "reaction",
           "follow_up", "reason", "scenario")
FOLLOWER = {**TRAIN, "id": "T2", "depart": "100 s"}


def fmea(program, scenario, *words, status=0):
    number = len(list(program.folder.glob("*.sqlite")))
    return program.json("fmea", scenario, "--out", f"{number}.sqlite", *words, status=status)


def judged(row):
    return row["outcome"], row["criticality"], row["follow_up"]


def test_the_known_answers_of_the_line_block(program):
    result = fmea(program, KNOWN_ANSWERS)
    rows = by_fault(result)
    assert {name: judged(row) for name, row in rows.items()} == {
        "DV1": ("hazard", 5, "redesign"), "DV2": ("hazard", 5, "redesign"),
        "DV3": ("no_effect", 1, "accept"), "DV4": ("degraded", 2, "accept"),
        "LV1": ("degraded", 2, "accept"), "SV1": ("not_activated", None, "investigate"),
        "SV2": ("hazard", 4, "redesign"), "LV2": ("degraded", 2, "accept"),
        "GreenForRed": ("hazard", 3, "redesign"), "RedOut": ("degraded", 2, "accept"),
        "Halt": ("safe_state", 2, "accept")}
    assert result["single_hazards"] == ["DV1", "DV2", "SV2", "GreenForRed"]
    assert result["safe_state_exits"] == ["GreenForRed"] and result["tried_in_safe_state"] == 11
    assert "collision" in rows["DV1"]["hazards"] and "collided" in rows["DV1"]["final_effect"]
    assert all(row[column] for name, row in rows.items() if name != "SV1" for column in COLUMNS)
    assert program("verify", result["evidence"]).returncode == 0
    assert "S2 (green) in place of S1 (red)" in rows["GreenForRed"]["cause"]


def test_the_columns_say_what_was_observed(program):
    rows = by_fault(fmea(program, write_scenario(program, [
        fault("Red", "B2.signal:red_lamp_out"), fault("Link", "B3.link:loss")],
        line={"supervision_time": "2 s"})))
    # From rest at 0.5 m/s2, the front reaches B2 at 1500 m after sqrt(6000) s.
    assert rows["Red"]["local_effect"] == "At 77.46 s B2.lamp_forward carries S0 instead of S1."
    assert rows["Red"]["detection"] == "Alarm from B2 at 79.46 s: lamp."
    assert (rows["Red"]["detection_s"], rows["Red"]["reaction"]) == (2, "None.")
    assert (rows["Red"]["sheet"], rows["Link"]["sheet"]) == ("event", "data")
    assert "B2.lamp_forward shows S5 instead of S2" in rows["Link"]["secondary_effect"]
    assert "the line enters its safe state" in rows["Link"]["reaction"]
    assert "T1 does not complete its journey" in rows["Link"]["final_effect"]


def test_a_column_tells_of_the_cases_that_differ_from_the_worst(program):
    result = fmea(program, KNOWN_ANSWERS, "--all", "--only", "B3.signal:lamp_out", "--only", "SV2")
    wrong, lamp = result["rows"]
    alarms, = query(program.folder / "0.sqlite",
                    "SELECT count(detection_us), count(criticality) FROM cases WHERE row = 2")
    assert alarms == (34, 38) and lamp["coverage"]["alarm_cases"] == 34
    assert lamp["detection"].startswith("Worst case: No alarm. In 34 of the 38 cases")
    assert "with no alarm" in lamp["reason"]
    assert wrong["reaction"].startswith("Worst case: None. In 7 of the 8 cases")
    assert "the line enters its safe state" in wrong["reaction"]
    assert "1 hazard, 7 safe_state, 1 no_effect" in wrong["final_effect"]


def test_the_cause_names_the_settings(program):
    rows = by_fault(fmea(program, write_scenario(program, [
        fault("Late", "B2.link:delay", delay="3 s"),
        fault("Bus", "B2.bus:masquerade", point="next_aspect", value="S5"),
        fault("Lamp", "B2.signal:lamp_out", lamp="green", facing="forward")]),
        "--all", "--only", "[LB]a*", "--only", "Bus", "--only", "B1.*wrong_rule from=S5 to=S3",
        "--only", "B1.report:stuck_at value=S4"))
    for name, words in {"Late": "(delay: 3 s)", "Bus": "(value: S5, point: next_aspect)",
                        "Lamp": "(facing: forward, lamp: green)",
                        "B1.report:stuck_at value=S4": "(value: S4)",
                        "B1.controller:wrong_rule from=S5 to=S3":
                            "S3 (flashing green) in place of S5 (orange)"}.items():
        assert words in rows[name]["cause"]


def test_wagons_left_on_the_line_are_named_and_not_accepted(program):
    row, = fmea(program, write_scenario(program, [fault("Parts", "T1.coupling:parts")]))["rows"]
    assert judged(row) == ("degraded", 2, "investigate")
    assert "wagons (T1/wagons) are left on the line, in B" in row["final_effect"]
    assert "T1 arrives without them" in row["final_effect"] and "early" not in row["final_effect"]


def test_a_road_that_stays_closed_is_named(program):
    row, = fmea(program, write_scenario(program, [fault("F", "X1.sensor:missed_passage")],
                                        line={"crossings": CROSSING}))["rows"]
    assert "When the run ends, X1.road_lights shows red instead of off." in row["final_effect"]


def test_a_signal_that_promises_too_much_is_not_accepted(program):
    result = fmea(program, write_scenario(
        program, [fault("F", "B2.controller:wrong_rule", **{"from": "S3", "to": "S2"})],
        line={"stations": ["West", {"id": "East", "entry_aspect": "S1"}]}))
    assert result["wrong_side"] == ["F"]
    assert "showed S2 (green) where the rule gives S3" in result["rows"][0]["reason"]


@pytest.mark.parametrize("supervision, criticality", [("0.5 s", 3), ("1.5 s", 4)])
def test_an_alarm_counts_if_it_comes_within_the_reaction_time(program, supervision, criticality):
    row, = fmea(program, write_scenario(
        program, [fault("F", "B2.signal:wrong_aspect", **{"from": "S1", "to": "S2"})],
        line={"supervision_time": supervision}))["rows"]
    assert (row["outcome"], row["criticality"]) == ("hazard", criticality)
    assert ("too late" in row["detection"]) == (criticality == 4)


def test_a_hazard_after_an_alarm_has_criticality_3(program):
    pair = fmea(program, write_scenario(program, [
        fault("Close", "X1.barrier:fails_close"), fault("Secured", "X1.controller:faulty_secured")],
        line={"crossings": CROSSING}), "--order", 2)["rows"][2]
    assert (pair["fault"], *judged(pair)) == ("Close + Secured", "hazard", 3, "redesign")


def test_an_overrun_of_a_reverted_signal_is_shown_and_can_be_counted(program):
    scenario = write_scenario(program, [fault("DV4", "B2.detector:false_occupied")])
    result = fmea(program, scenario)
    assert (result["overruns"], result["single_hazards"]) == (["DV4"], [])
    assert "too late to brake for" in result["rows"][0]["overrun"]
    assert "too late to brake for: 1\n  DV4" in program("fmea", scenario, "--out", "t.db").stdout
    counted = fmea(program, scenario, "--count-overruns")["rows"][0]
    assert (counted["outcome"], counted["hazards"]) == ("hazard", ["signal_passed_at_stop"])


def test_what_follows_from_such_an_overrun_is_a_hazard(program):
    rule = {"id": "stays_moving", "never": "T1 in B2 and not T1.moving"}
    row, = fmea(program, write_scenario(program, [fault("DV4", "B2.detector:false_occupied")],
                                        invariants=[rule]))["rows"]
    assert (row["outcome"], row["hazards"]) == ("hazard", ["stays_moving"])


def test_a_signal_passed_after_a_false_warning_is_a_hazard_by_itself(program):
    row, = fmea(program, write_scenario(
        program, [fault("F", "B3.controller:wrong_rule", **{"from": "S5", "to": "S2"})],
        line={"stations": ["West", {"id": "East", "entry_aspect": "S1"}]}))["rows"]
    assert (row["outcome"], row["hazards"]) == ("hazard", ["signal_passed_at_stop"])


def test_a_fault_that_matters_only_at_one_moment_is_found(program):
    """A false passage does harm only between the release and the train's arrival."""
    late = {**TRAIN, "depart": "60 s"}
    row, = fmea(program, write_scenario(program, [fault("F", "X1.sensor:false_passage",
                                                        **{"for": "1 s"})],
                                        line={"crossings": CROSSING}, trains=[late]))["rows"]
    outcomes = [case for case, in query(program.folder / "0.sqlite", "SELECT outcome FROM cases")]
    assert row["hazards"] == ["crossing_unsecured", "road_not_warned"]
    assert outcomes[0] == "no_effect" and 0 < outcomes.count("hazard") < len(outcomes) / 2


def test_wrong_side_failures_without_an_invariant_are_not_accepted(program):
    result = fmea(program, write_scenario(program, [
        fault("Deaf", "X1.message:stuck_at", value="none"), fault("Brake", "T1.brake:fails"),
        fault("Slow", "T1.odometer:speed_offset"),
        fault("Fast", "T1.odometer:speed_offset", offset="5 m/s")],
        line={"crossings": [{**CROSSING[0], "securing_by_hand": "1 min"}]}))
    assert result["wrong_side"] == ["Deaf", "Brake", "Slow"]
    assert "road lights are not red" in result["rows"][0]["reason"]


def test_road_lights_that_stay_off_are_a_hazard_which_the_barrier_sensor_hides(program):
    row, = fmea(program, write_scenario(program, [
        fault("Lights", "X1.road_lights:stuck_at", value="off")],
        line={"crossings": CROSSING}))["rows"]
    assert (row["hazards"], row["criticality"]) == (["road_not_warned"], 5)


def test_pairs_give_the_published_critical_sets(program):
    result = fmea(program, write_scenario(program, [
        fault("Radio", "X1.radio:loss", chart="transient"),
        fault("Open", "X1.barrier:unasked_open", chart="transient"),
        fault("Close", "X1.barrier:fails_close"),
        fault("Stuck", "X1.barrier:stuck", chart="until_maintenance"),
        fault("Secured", "X1.controller:faulty_secured", chart="transient"),
        fault("Brake", "T1.brake:fails")], line={"crossings": CROSSING}), "--order", 2)
    assert result["single_hazards"] == ["Open"] and len(result["rows"]) == 21
    assert result["pair_hazards"] == [f"{first} + {second}" for first in ("Radio", "Close", "Stuck")
                                      for second in ("Secured", "Brake")]
    for row in result["rows"][6:]:
        run = program.json("run", program.write("w.yaml", row["scenario"]), "--no-record")
        assert bool(run["hazards"]) == (row["outcome"] == "hazard")


def test_all_takes_every_mode_and_each_worst_case_is_the_run_that_was_judged(program):
    scenario = write_scenario(program, line={"crossings": CROSSING}, trains=[TRAIN, FOLLOWER])
    result = fmea(program, scenario, "--all", "--worst-cases", "worst", "--search-runs", 10)
    catalogue = program.json("faults", scenario)["modes"]
    assert ({(row["component"], row["mode"]) for row in result["rows"]}
            == {(mode["target"], mode["mode"]) for mode in catalogue})
    assert result["inconclusive"] == [] and result["tried_in_safe_state"] == len(result["rows"])
    evidence = program.folder / result["evidence"]
    assert {part.split(".")[1] for part, in query(
        evidence, "SELECT component FROM inventory WHERE NOT included")} == {"heartbeat"}
    digests = dict(query(evidence, "SELECT row, digest FROM cases JOIN rows"
                                   " ON rows.id = row AND number = worst_case"))
    one_of_each = {(row["mode"], row["outcome"]): row for row in result["rows"]}
    for row in one_of_each.values():
        run = program.json("run", row["scenario_path"], "--no-record")
        assert (run["verdict"], run["digest"]) == ("pass", digests[row["id"]]), row["fault"]


def test_the_result_is_the_same_for_any_number_of_threads(program):
    for threads in (1, 2, 7):
        program.json("fmea", KNOWN_ANSWERS, "--all", "--only", "B2.[bd]*", "--threads", threads,
                     "--search-runs", 60, "--out", threads)
    one, two, seven = (findings(program.folder / name) for name in "127")
    assert len(one[0]) > 30 and one == two == seven


def test_a_fault_keeps_its_chart_and_length_but_not_its_time(program):
    fmea(program, write_scenario(program, [
        fault("For", "B2.detector:false_occupied", at="1 h", **{"for": "7 s"}),
        fault("Persistent", "B2.detector:false_clear", at="0 s"),
        fault("Minimum", "B2.signal:power_loss", minimum="10 min")]))
    assert query(program.folder / "0.sqlite",
                 "SELECT DISTINCT row, for_us / 1e6 FROM cases ORDER BY 1, 2") == [
        (1, 7), (2, None), (3, None), (3, 600)]


def test_a_hazard_without_any_fault_fails_and_blames_no_fault(program):
    result = fmea(program, write_scenario(
        program, [fault("Open", "B1.controller:cabinet_open")],
        script=[{"at": "0 s", "do": "force B2.detector OUT"}]), status=1)
    assert (result["verdict"], result["rows"]) == ("fail", [])
    assert "undetected_train without any fault" in result["remarks"][0]


def test_a_case_that_jams_makes_its_row_and_the_campaign_inconclusive(program):
    result = fmea(program, write_scenario(
        program,
        [fault("Open", "B1.controller:cabinet_open"), fault("Red", "B2.signal:red_lamp_out")],
        script=[{"when": "Open.present and B3.detector == OUT", "do": "unsure B3"},
                {"when": "B3.detector == INO", "do": "sure B3"}]),
        "--search-runs", 20, status=3)
    assert [judged(row) for row in result["rows"]] == [("inconclusive", None, "investigate"),
                                                       ("degraded", 2, "accept")]
    assert "time makes no progress" in result["rows"][0]["final_effect"]


def test_a_scenario_in_which_nothing_moves_says_so(program):
    result = fmea(program, write_scenario(program, [fault("DV1", "B2.detector:false_clear")],
                                          trains=[]))
    assert result["not_activated"] == ["DV1"]
    assert any("say nothing about safety" in remark for remark in result["remarks"])


def test_fail_on_hazard_is_for_scripts(program):
    fmea(program, KNOWN_ANSWERS, "--fail-on-hazard", "--only", "DV[34]")
    assert fmea(program, KNOWN_ANSWERS, "--fail-on-hazard", status=1)["verdict"] == "fail"


def test_list_gives_the_plan_and_writes_nothing(program):
    plan = program.json("fmea", KNOWN_ANSWERS, "--list", "--only", "B3.signal")
    assert not list(program.folder.iterdir())
    assert ([(row["fault"], row["cases"]) for row in plan["rows"]]
            == [(row["fault"], row["cases"]) for row in
                fmea(program, KNOWN_ANSWERS, "--only", "B3.signal")["rows"]])


def test_a_long_campaign_shows_its_progress_and_is_inconclusive_if_interrupted(program):
    process = program.start("fmea", KNOWN_ANSWERS, "--all", "--order", 2, "--out", "long.db")
    assert " rows (0%), about " in process.stderr.readline()
    process.send_signal(signal.SIGINT)
    wait_for(lambda: process.poll() is not None)
    assert process.returncode == 3 and "not finished: interrupted" in process.stdout.read()
    assert query(program.folder / "long.db", "SELECT status, verdict FROM campaign") == [
        ("interrupted", "inconclusive")]


def test_evidence_is_never_overwritten(program):
    kept = program.write("kept.sqlite", "precious")
    assert "never overwritten" in refusal(program, "fmea", KNOWN_ANSWERS, "--out", kept)
    assert kept.read_text() == "precious"


@pytest.mark.parametrize("words, message", [
    (["--only", "DV9"], "'DV9' matches no fault"), (["--order", "3"], "from 1 to 2, not '3'"),
    (["--threads", "0"], "--threads: expected"), (["--threads", "2x"], "not '2x'"),
    (["--shard", "0/4"], "I from 1 to N"), (["--shard", "5/4"], "not '5/4'"),
    (["--search-runs", "0"], "--search-runs: expected"), (["--shard", "1"], "expected I/N"),
    (["--pick", "worst"], "only with --bench")])
def test_bad_options_are_refused_before_anything_is_written(program, words, message):
    assert message in refusal(program, "fmea", KNOWN_ANSWERS, "--out", "e.sqlite", *words)
    assert not list(program.folder.iterdir())


def test_a_scenario_without_faults_needs_all(program):
    assert "give --all" in refusal(program, "fmea", write_scenario(program), "--out", "e.sqlite")


def test_worst_cases_that_cannot_be_saved_give_one_verdict_in_text_json_and_status(program):
    words = ["fmea", write_scenario(program, [fault("DV1", "B2.detector:false_clear")]),
             "--search-runs", 1, "--worst-cases", "/dev/null/cases"]
    done = program(*words, "--out", "text.db")
    assert done.returncode == 3 and "Verdict:       inconclusive\n" in done.stdout
    assert "cannot write the worst case" in done.stderr
    assert program.json(*words, "--out", "json.db", status=3)["verdict"] == "inconclusive"
