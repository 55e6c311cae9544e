"""Requirements in a run: independent controllers, in lock-step and over pymodbus."""

import contextlib
import json
import signal

import openpyxl
import pytest

from conftest import PATIENCE_S
from evidence_lab import MODBUS, bench, junit, problems, query, rechain, report, tampered
from live import Live
from peers import freedoms, line, links, seeding
from peers.bench import bench_text
from peers.bugs import BUGS
from peers.device import Device
from probe_peers import wait_for

# The train is in B2 from 57 s to 112 s, and on the crossing at about 130 s.
LINE = """format: 1
name: Breaches
line:
  stations: [West, East]
  direction: forward
  blocks: [{count: 3, length: 2000 m}]
  crossings: [{id: X1, at: 5000 m}]
trains:
  - {id: T1, from: West, length: 200 m, max_speed: 40 m/s, acceleration: 1 m/s2, braking: 1 m/s2}
"""
EMPTY = LINE.split("trains:")[0]
UNSURE = EMPTY + "script: [{at: 10 s, do: force B2.detector INO}]\n"
BRIEFLY_UNSURE = EMPTY + "script: [{at: 1 s, do: force B2.detector INO}]\n"
IGNORES_UNSURE = "block/unsure_is_clear"
CONTROLS = {"block": ["B2"], "crossing": ["X1"], "station": ["West", "East"]}
PATIENT = {"timeout": "30 s", "heartbeat_timeout": "30 s"}
WIDE = {"start_timeout": "60 s", "settle": "0 s", "overrun": "10 s"}

OWN = """format: 1
kind: block
requirements:
  - id: SRS-1
    class: {class_}
    text: An open cabinet gives stop.
    rules: [{{while: not cabinet_closed, must: aspect_forward == S1}}]
"""
OPEN_CABINET = EMPTY + "script: [{at: 5 s, do: force B2.cabinet_closed 0}]\n"


def firmware(name):
    kind = name.partition("/")[0]
    return kind, seeding.program(kind, BUGS.get(name) if name != kind else None)


@contextlib.contextmanager
def in_lock_step(program, name, scenario, setting="plain", **keys):
    kind, code = firmware(name)
    free = freedoms.choose(setting, 0.8 * line.REACTION_MS)
    with links.in_lock_step(lambda _, told: Device(code, told, free)) as link:
        yield [program.write("line.yaml", scenario), "--bench",
               program.write("bench.yaml", bench_text(CONTROLS[kind], {**link, **keys}))]


@contextlib.contextmanager
def over_modbus(program, name, scenario, **settings):
    kind, code = firmware(name)
    device = Device(code, line.settings_of(kind, settings), freedoms.choose("plain", 0), 150)
    with links.over_modbus(kind, device) as link:
        bench = {**json.loads(bench_text(CONTROLS[kind], {**link, **PATIENT})), "timing": WIDE}
        yield [program.write("line.yaml", scenario), "--bench",
               program.write("bench.yaml", json.dumps(bench))]


def run(program, name, scenario, *words, status, out="run.sqlite", **keys):
    """In lock-step. Whatever it finds must verify."""
    with in_lock_step(program, name, scenario, **keys) as files:
        result = program.json("run", *files, "--out", out, *words, status=status)
    assert program.json("verify", out)["rerun"]["breaches"] == len(result["breaches"])
    return result


def broken(result):
    return sorted({each["requirement"] for each in result["breaches"] if not each["doubtful"]})


def standing(result, requirement):
    return next(each for each in result["controllers"][0]["requirements"]
                if each["id"] == requirement)


def test_a_run_at_a_desk_has_no_breaches(program):
    result = program.json("run", program.write("line.yaml", LINE), "--out", "run.sqlite")
    assert (result["breaches"], result["controllers"]) == ([], [])
    assert report(program, "run.sqlite")["breaches"] == []


@pytest.mark.parametrize("setting", ["plain", "opposite"])
@pytest.mark.parametrize("kind", CONTROLS)
def test_a_correct_controller_breaks_nothing(program, kind, setting):
    result = run(program, kind, LINE, status=0, setting=setting)
    assert result["breaches"] == []
    assert [each["controller"] for each in result["controllers"]] == CONTROLS[kind]
    assert all(each["held"] > 0 and each["broken"] == 0 for each in result["controllers"])


def test_a_breach_names_the_requirement_the_device_the_time_the_inputs_and_what_was_due(program):
    result = run(program, IGNORES_UNSURE, UNSURE, status=1)
    first = result["breaches"][0]
    assert result["hazards"] == [] and broken(result) == ["B1"]
    assert [first[key] for key in ("controller", "device", "class", "at_s")] == [
        "B2", "peer", "safety", 10]
    for words in ("B1", "peer", "10 s", "detector INO", "aspect_forward S2", "was due within 1 s"):
        assert words in first["message"]
    assert result["reasons"] == ["B2 on device peer broke safety requirement B1 from 10 s"]
    assert standing(result, "B1")["status"] == "broken"
    assert standing(result, "B5")["status"] == "not_tested"


def test_it_is_announced_and_summed_up_in_the_text(program):
    with in_lock_step(program, IGNORES_UNSURE, UNSURE, waive={"B13": "Not fitted"}) as files:
        done = program("run", *files, "--no-record")
    assert done.returncode == 1
    assert done.stdout.startswith("BREACH of requirement B1 by controller B2\n  B2 on device")
    assert "1 BROKEN (B1)" in done.stdout and "Waived:        B13 of B2: Not fitted" in done.stdout


def test_a_crossing_that_never_lights_the_road_signals_fails_whatever_is_expected(program):
    result = run(program, "crossing/road_lights_never_lit",
                 LINE + "expect: {hazards: [road_not_warned]}\n", status=1)
    assert {"X1", "X3"} <= set(broken(result))


def test_a_detector_that_lies_blames_nobody(program):
    result = run(program, "block", LINE, "--inject", "B2.detector:false_clear@0s", status=1)
    assert result["hazards"] != [] and result["breaches"] == []


def test_nor_does_a_fault_on_an_output(program):
    result = run(program, "block", LINE + "script: [{at: 1 s, do: force B2.aspect_forward S2}]\n",
                 status=1)
    assert result["hazards"] != [] and result["breaches"] == []


def test_the_check_changes_neither_the_digest_nor_the_steps(program):
    ids = [each["id"] for each in
           run(program, IGNORES_UNSURE, UNSURE, status=1)["controllers"][0]["requirements"]]
    run(program, IGNORES_UNSURE, UNSURE, status=0, out="waived.sqlite",
        waive=dict.fromkeys(ids, "Another test has it"))
    figures = "SELECT digest, steps, ended_us FROM run"
    assert (query(program.folder / "run.sqlite", figures)
            == query(program.folder / "waived.sqlite", figures))


@pytest.mark.parametrize("duration, status", [("10.9 s", 0), ("11.1 s", 1)])
def test_an_answer_that_still_had_time_at_the_duration_is_not_missed(program, duration, status):
    result = run(program, IGNORES_UNSURE, UNSURE + f"duration: {duration}\n", status=status)
    assert broken(result) == ["B1"] * status


def test_a_function_breach_is_reported_and_does_not_fail(program):
    program.write("own.yaml", OWN.format(class_="function"))
    result = run(program, "block", OPEN_CABINET, status=0, requirements="own.yaml")
    assert [(each["requirement"], each["class"]) for each in result["breaches"]] == [
        ("SRS-1", "function")]
    assert junit(program, "run.sqlite")["SRS-1"] == "skipped"


def test_a_requirement_of_ones_own_is_checked_and_needs_no_file_to_verify(program):
    own = program.write("own.yaml", OWN.format(class_="safety"))
    assert broken(run(program, "block", OPEN_CABINET, status=1,
                      requirements=["own.yaml"])) == ["SRS-1"]
    own.unlink()
    assert program.json("verify", "run.sqlite")["recorded_verdict"] == "fail"


def test_evidence_is_judged_again_by_its_own_copy_of_the_built_in_requirements(program):
    run(program, IGNORES_UNSURE, UNSURE, status=1)
    copy = tampered(program, program.folder / "run.sqlite", "".join(
        f"UPDATE {table} SET {column} = replace({column}, 'exactly OUT', 'only OUT');" for
        table, column in [("sources", "text"), ("breaches", "message"), ("requirements", "text")]))
    rechain(copy)
    assert query(copy, "SELECT count(*) FROM sources WHERE text LIKE '%only OUT%'") == [(1,)]
    assert program.json("verify", copy)["rerun"]["breaches"] > 0


def test_a_waiver_lets_it_pass_and_is_never_taken_for_a_pass(program):
    result = run(program, IGNORES_UNSURE, UNSURE, status=0, waive={"b1": "A relay does this"})
    assert [standing(result, "B1")[key] for key in ("status", "remark")] == [
        "waived", "A relay does this"]
    cases = junit(program, "run.sqlite")
    assert (cases["B1"], cases["B5"], cases["B4"]) == ("skipped", "skipped", "passed")
    assert {"text": "Waived: B1 of B2: A relay does this"} in report(program,
                                                                     "run.sqlite")["cautions"]


def test_only_so_many_are_kept_and_all_are_counted(program):
    orders = ", ".join(f"{{at: {4 * n + 1} s, for: 2 s, do: force B2.cabinet_closed 0}}"
                       for n in range(120))
    program.write("own.yaml", OWN.format(class_="safety"))
    result = run(program, "block", EMPTY + f"script: [{orders}]\n", status=1,
                 requirements="own.yaml")
    assert (len(result["breaches"]), standing(result, "SRS-1")["broken"]) == (100, 120)


@pytest.mark.parametrize("script, words", [
    ("DELETE FROM breaches", "a breach is missing from the record"),
    ("UPDATE breaches SET doubtful = 1", "different in it"),
    ("UPDATE breaches SET class = 'function'", "different in it"),
    ("INSERT INTO breaches SELECT NULL, 'B4', class, controller, device, 0, 2e7, 3e7, 'Made up'"
     " FROM breaches LIMIT 1", "does not give this breach: Made up"),
    ("UPDATE run SET verdict = 'pass'", "the recorded verdict"),
    ("UPDATE requirements SET status = 'held'", "the recorded results of the requirements"),
    ("INSERT INTO watch_marks VALUES (NULL, 'peer', 'break_begins', 0, 0, 0)", "no run can have"),
    ("UPDATE watch_marks SET device = 'other'", "no run can have"),
    ("UPDATE entities SET device = 'peer' WHERE name = 'B1'", "not those of the bench file"),
    ("UPDATE sources SET text = 'kind: [' WHERE role LIKE 'built%'", "cannot be judged again"),
    ("UPDATE watch_marks SET at_us = 11e6; DELETE FROM breaches; UPDATE run SET verdict = 'pass';"
     "UPDATE requirements SET status = 'not_tested', remark = 'nothing called for it', demands = 0,"
     " broken = 0 WHERE broken", "was not judged to the end"),
])
def test_a_new_chain_does_not_hide_a_changed_breach(program, script, words):
    run(program, IGNORES_UNSURE, UNSURE, status=1)
    copy = tampered(program, program.folder / "run.sqlite", script)
    assert "table " in problems(program, copy)
    rechain(copy)
    assert words in problems(program, copy)


def test_every_format_of_the_report_has_it(program):
    message = run(program, IGNORES_UNSURE, UNSURE, status=1)["breaches"][0]["message"]
    tables = report(program, "run.sqlite", "--out", "run.html", "--out", "run.xlsx")
    assert tables["breaches"][0]["message"] == message
    assert "broke 1 safety requirement." in tables["headline"]
    assert {each["requirement"]: each["status"]
            for each in tables["controller_requirements"]}["B1"] == "broken"
    assert "broke safety requirement B1 from 10 s: " in (program.folder / "run.html").read_text()
    assert message in [cell.value for row in
                       openpyxl.load_workbook(program.folder / "run.xlsx")["Breaches"]
                       for cell in row]
    assert program("report", "run.sqlite", "--table", "breaches", "--out", "b.csv").returncode == 0
    assert message in (program.folder / "b.csv").read_text()
    assert junit(program, "run.sqlite")["B1"] == "failure"


def test_diff_calls_a_breach_fixed_only_if_the_requirement_then_held(program):
    run(program, IGNORES_UNSURE, UNSURE, status=1, out="bad.sqlite")
    run(program, "block", UNSURE, status=0, out="good.sqlite")
    run(program, IGNORES_UNSURE, UNSURE, status=0, out="waived.sqlite", waive={"B1": "Later"})

    def change(before, after):
        result = program.json("diff", f"{before}.sqlite", f"{after}.sqlite", status=1)
        return next((each["change"], each["after"]) for each in result["differences"]
                    if each["what"] == "requirement B1 of B2")

    assert change("good", "bad") == ("broken", "1 breach, from 10.000 s")
    assert change("bad", "good") == ("fixed", "held")
    assert change("bad", "waived") == ("changed", "waived")
    assert program.json("diff", "bad.sqlite", "bad.sqlite")["differences"] == []


def test_ctl_tells_of_it_and_a_killed_run_keeps_it(program):
    with in_lock_step(program, IGNORES_UNSURE, UNSURE) as (scenario, *bench):
        live = Live(program, scenario, *bench, "--hold", "--paused")
        live.ctl("step 20 s")
        wait_for(lambda: live.rows("SELECT * FROM breaches"))
        assert live.state()["breaches"] == [
            {"requirement": "B1", "controller": "B2", "at_s": 10, "doubtful": False}]
        wait_for(lambda: "breach" in program("ctl", "--to", live.endpoint, "events", "0",
                                             "--json").stdout)
        live.process.kill()
        live.process.wait()
    assert program.json("verify", live.evidence, status=3)["rerun"]["breaches"] > 0
    assert junit(program, live.evidence)["B1"] == "failure"


def finish(program, live):
    result = json.loads(live.process.communicate(timeout=PATIENCE_S)[0])
    assert program.json("verify", live.evidence)["rerun"]["breaches"] == len(result["breaches"])
    return result


def test_over_modbus_a_run_waits_for_an_answer_that_is_due(program):
    with over_modbus(program, IGNORES_UNSURE, BRIEFLY_UNSURE) as files:
        result = finish(program, Live(program, *files))
    assert (result["verdict"], broken(result)) == ("fail", ["B1"])
    assert result["breaches"][0]["found_s"] > 2


def test_a_stall_of_the_reaction_time_blames_nobody_and_lets_nothing_pass(program):
    with over_modbus(program, "block", BRIEFLY_UNSURE) as files:
        live = Live(program, *files, "--hold")
        wait_for(lambda: live.rows("SELECT * FROM watch_marks WHERE kind = 'break_ends'"))
        live.process.send_signal(signal.SIGSTOP)
        with contextlib.suppress(Exception):
            live.process.wait(1.3)
        live.process.send_signal(signal.SIGCONT)
        live.ctl("finish")
        result = finish(program, live)
    assert (result["verdict"], broken(result)) == ("inconclusive", [])
    assert "may have broken safety requirement" in result["breaches"][0]["message"]
    assert set(junit(program, live.evidence).values()) == {"passed", "error", "skipped"}
    copy = tampered(program, live.evidence, "DELETE FROM watch_marks WHERE kind LIKE 'stall%'")
    rechain(copy)
    assert "breach" in problems(program, copy)


def test_an_outage_casts_neither_blame_nor_doubt(program):
    outage = "faults: [{id: Cut, target: B2.bus, mode: outage, at: 0.5 s, for: 1.8 s}]\n"
    with over_modbus(program, "block", BRIEFLY_UNSURE + outage) as files:
        live = Live(program, *files)
        result = finish(program, live)
    assert live.rows("SELECT count(*) FROM watch_marks WHERE kind = 'break_ends'") == [(2,)]
    assert broken(result) == [] and standing(result, "B1")["demands"] > 0
    assert result["breaches"] == [] or result["bench"]["devices"][0]["stalls"] > 0


ASKING = EMPTY.replace("at: 5000 m", "at: 5000 m, yellow: 1 s, red: 1 s, lowering: 1 s") + """
script:
  - {at: 0.2 s, do: force X1.message secure}
  - {at: 0.2 s, do: force X1.message_train 1}
"""
BRISK = {"yellow_us": 1_000_000, "red_us": 1_000_000, "lowering_us": 1_000_000}


@pytest.mark.parametrize("whole_yellow", [False, True])
def test_a_timer_that_runs_on_through_a_pause_is_not_early(program, whole_yellow):
    with over_modbus(program, "crossing", ASKING, **BRISK) as files:
        live = Live(program, *files, "--hold")
        wait_for(lambda: live.state()["time_s"] > 1.5)
        if whole_yellow:
            live.ctl("pause")
        live.ctl("force X1.message_count 1")
        live.wait_until("X1.road_lights", "yellow")
        live.ctl("pause")
        live.wait_until("X1.road_lights", "red")
        live.ctl("resume")
        wait_for(lambda: live.rows("SELECT * FROM watch_marks WHERE kind = 'break_ends'"
                                   " AND at_us > 1.5e6"))
        live.wait_until("X1.barrier_up", False)
        live.ctl("abort")
        result = finish(program, live)
    assert broken(result) == [] and standing(result, "X1")["demands"] > 0
    assert any("requirements are not checked during the pause" in text
               for text in result["warnings"])


@pytest.mark.parametrize("speed, asked_s, end_s", [(4, 0.5, 10), (0.25, 0.3, 0.9)])
def test_a_timer_that_keeps_real_time_at_another_speed_is_neither_late_nor_early(
        program, speed, asked_s, end_s):
    more = f"  - {{at: {asked_s} s, do: force X1.message_count 1}}\nduration: {end_s} s\n"
    with over_modbus(program, "crossing", ASKING + more, **BRISK) as files:
        result = finish(program, Live(program, *files, "--speed", speed))
    assert broken(result) == [] and standing(result, "X1")["demands"] > 0
    assert any("checked only to within 76 %" in text for text in result["warnings"])


def test_what_is_not_wired_is_not_tested_or_only_in_part(program):
    scenario = program.write("line.yaml", UNSURE.replace("10 s", "16 s") + "duration: 19 s\n")
    points = "points: {B2.detector: holding 0, B2.aspect_forward: holding 10}"
    done = program("run", scenario, "--out", "run.sqlite", "--speed", 10, "--bench",
                   bench(program, scenario, f"{MODBUS}, {points}", speed=10))
    assert "B1" in done.stdout.split(" only as far as wired)")[0].split(" held (")[1]
    assert query(program.folder / "run.sqlite",
                 "SELECT status, remark FROM requirements WHERE requirement = 'C2'") == [
        ("not_tested", "restart_count and restart_ack are not wired")]


def test_an_emulator_needs_no_requirement_file_and_its_copy_of_the_bench_still_finds_it(program):
    scenario = program.write("line.yaml", OPEN_CABINET)
    (program.folder / "lab").mkdir()
    plan = program.write("lab/bench.yaml", bench_text(
        ["B2"], {"zmq": "tcp://127.0.0.1:5555", "requirements": ["own.yaml"]}))
    device = program.start("emulate", scenario, "--bench", plan, "--any-port", "copy.yaml")
    assert device.stdout.readline().startswith("ready")
    refused = program("check", scenario, "--bench", plan)
    assert refused.returncode == 2 and "own.yaml: cannot open it" in refused.stderr
    program.write("lab/own.yaml", OWN.format(class_="safety"))
    assert broken(program.json("run", scenario, "--bench", "copy.yaml", "--no-record",
                               status=1)) == ["SRS-1"]
