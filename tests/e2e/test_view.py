"""The window of `run --view` and `replay`, on a real X server."""

import os
import select
import signal
import sqlite3
from contextlib import closing

import pytest

import desktop as seen
from desktop import Desktop, Picture, wait_for
from evidence_lab import LOCK_STEP, MODBUS, bench

SCENARIO = """\
format: 1
name: Łódź to Würzburg
line:
  stations: [Łódź Kaliska, Würzburg]
  direction: forward
  blocks: [{count: 4, length: 1500 m}]
trains:
  - {id: T1, from: Łódź Kaliska, depart: 10 s, length: 200 m, max_speed: 40 m/s,
     acceleration: 0.5 m/s2, braking: 0.7 m/s2}
expect: {arrived: all}
"""
NO_DISPLAY = {name: value for name, value in os.environ.items()
              if name not in ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER")}


@pytest.fixture
def desktop(tmp_path):
    instance = Desktop(tmp_path)
    yield instance
    instance.close()


@pytest.fixture
def scenario(program):
    return program.write("line.yaml", SCENARIO)


@pytest.fixture
def evidence(program, scenario):
    """A run in which T1 enters B2 unseen at 87.46 s."""
    done = program("run", scenario, "--inject", "B2.detector:false_clear@30s", "--out", "run.db")
    assert done.returncode == 1, done.stderr
    return program.folder / "run.db"


def query(path, text):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(text).fetchall()


def open_paused(program, desktop, scenario, *options):
    """Starts a run, and gives it with the lamps of the forward signals, from B1 on."""
    run = program.start("run", scenario, "--view", "--paused", "--out", "run.db", *options,
                        env=desktop.env)
    lamps = desktop.see(seen.GREEN_LAMP, count=6)
    desktop.xdotool("mousemove", 1, 1)
    return run, sorted(lamp for lamp in lamps if lamp[1] == lamps[-1][1])


def finish(process):
    out, errors = process.communicate(timeout=seen.PATIENCE_S)
    return process.returncode, out + errors


def test_a_fault_injected_by_clicks_is_recorded_and_saved(program, desktop, scenario):
    run, lamps = open_paused(program, desktop, scenario, "--speed", "max", "--pause-on-violation")
    desktop.click(lamps[1][0], lamps[1][1] + 4)
    wrong_aspect = desktop.see(seen.INJECT, count=7, least_width=50)[0]
    desktop.click(wrong_aspect[0], wrong_aspect[1] + 8)
    desktop.key("space")
    desktop.see(seen.VIOLATION)
    desktop.see(seen.DISAGREEMENT)
    desktop.key("s")
    saved = program.folder / "session-1.yaml"
    wait_for(saved.exists, "the saved session")
    wait_for(lambda: desktop.key("a") or not desktop.picture().patches(seen.VIOLATION), "quiet")
    desktop.key("v", "space")
    status, said = finish(run)
    assert status == 1, said

    fault = "B2.signal:wrong_aspect from=S1 to=S2"
    path = program.folder / "run.db"
    assert query(path, "SELECT at_s, source, command FROM interventions LIMIT 3") == [
        (0, "window", f"inject {fault}"), (0, "window", "resume"),
        (88.459667, "violation", "pause")]
    violations = query(path, "SELECT invariant, at_s, place, faults FROM violations")
    assert ("unsafe_permission", 87.459667, "B2", fault) in violations
    again = program.json("run", saved, "--no-record", status=1)
    assert [(h["invariant"], h["at_s"]) for h in again["hazards"]] == [v[:2] for v in violations]
    assert "arrived: all" in saved.read_text(encoding="utf-8")

    assert program("replay", path, "--scenario", "again.yaml").returncode == 0
    assert (program.folder / "again.yaml").read_bytes() == saved.read_bytes()


def test_the_run_goes_on_while_the_x_server_hangs(program, desktop, scenario):
    plain = program.json("run", scenario, "--no-record")
    run, _ = open_paused(program, desktop, scenario, "--speed", "200")
    desktop.key("space")
    assert any("window: resume" in line for line in run.stderr)
    desktop.server.send_signal(signal.SIGSTOP)
    try:
        wait_for(lambda: select.select([run.stdout], [], [], 0)[0], "the result")
    finally:
        desktop.server.send_signal(signal.SIGCONT)
    status, said = finish(run)
    assert status == 0 and plain["digest"] in said


@pytest.mark.parametrize("ending", ["closed", "server lost"])
def test_a_run_that_loses_its_window_is_inconclusive(program, desktop, scenario, ending):
    run, _ = open_paused(program, desktop, scenario)
    if ending == "closed":
        desktop.key("ctrl+q")
    else:
        desktop.server.terminate()
    status, said = finish(run)
    assert status == 3, said
    ended = query(program.folder / "run.db", "SELECT verdict, ended_us FROM run")
    assert ended == [("inconclusive", 0)]


def test_a_resized_window_lays_the_line_out_again(program, desktop, scenario):
    _, wide = open_paused(program, desktop, scenario)
    window = desktop.xdotool("search", "--name", "^railhil: ").split()[0]
    desktop.xdotool("windowsize", window, 1100, 720)

    def narrower():
        lamps = desktop.picture().patches(seen.GREEN_LAMP)
        return len(lamps) == 6 and max(lamps)[0] == wide[-1][0] - 260
    wait_for(narrower, "the line to shrink")


def test_a_replay_jumps_and_scrubs_both_ways(program, desktop, evidence):
    replay = program.start("replay", evidence, "--at", "20s", env=desktop.env)
    timeline = desktop.see(seen.SELECTION, least_width=40)[-1]
    assert not desktop.picture().patches(seen.VIOLATION)
    desktop.xdotool("mousemove", 1, 1)
    desktop.key("n", "n")
    desktop.see(seen.VIOLATION)
    desktop.xdotool("mousemove", 800, timeline[1], "mousedown", 1,
                    "mousemove", *timeline, "mouseup", 1)
    desktop.see_no(seen.VIOLATION)
    desktop.key(*["bracketright"] * 7, "space")
    desktop.see(seen.VIOLATION)
    desktop.key("ctrl+q")
    assert finish(replay)[0] == 0


def screenshot(program, evidence, *options):
    done = program("replay", evidence, "--screenshot", "shot.png", *options, env=NO_DISPLAY)
    assert done.returncode == 0, done.stderr
    return Picture.read(program.folder / "shot.png"), done.stdout


def test_a_screenshot_needs_no_display(program, evidence):
    before, _ = screenshot(program, evidence, "--at", "87s")
    assert before.patches(seen.OCCUPIED) and not before.patches(seen.VIOLATION)
    assert screenshot(program, evidence, "--at", "0:01:27")[0].pixels == before.pixels
    first, said = screenshot(program, evidence, "--size", "1920x1080")
    assert said == "shot.png shows the run at 87.46 s\n"
    assert first.width == 1920
    assert first.patches(seen.VIOLATION) and first.patches(seen.DISAGREEMENT)


def test_a_bench_run_shows_its_device_and_replays_without_it(program, desktop, scenario):
    program.write("plc.yaml", "format: 1\ndevices:\n"
                  "  - {name: plc1, controls: [B2], role: client, tcp: '127.0.0.1:5020',\n"
                  "     timeout: 30 s, heartbeat_timeout: 30 s}\n")
    device = program.start("emulate", scenario, "--bench", "plc.yaml", "--any-port", "bench.yaml")
    assert device.stdout.readline().startswith("ready")
    run, _ = open_paused(program, desktop, scenario, "--bench", "bench.yaml")
    plate = desktop.see(seen.BENCH, least_width=100)[0]
    desktop.key("ctrl+q")
    assert finish(run)[0] == 3
    device.terminate()
    device.wait()
    picture, _ = screenshot(program, "run.db")
    assert plate in picture.patches(seen.BENCH, least_width=100)
    assert len(picture.patches(seen.GREEN_LAMP)) == 6, "B2 shows what the device commanded"


def test_with_a_modbus_device_it_pauses_once_the_violation_can_be_shown(program, desktop):
    scenario = program.write("line.yaml", SCENARIO.replace("depart: 10 s", "depart: 0 s") + (
        "invariants: [{id: Stays, never: T1.moving}]\nreaction_time: 600 s\n"))
    run = program.start("run", scenario, "--view", "--pause-on-violation", "--out", "run.db",
                        "--bench", bench(program, scenario, MODBUS), env=desktop.env)
    desktop.see(seen.VIOLATION)
    wait_for(lambda: query(program.folder / "run.db", "SELECT * FROM interventions"), "the pause")
    desktop.key("ctrl+q")
    assert finish(run)[0] == 3
    assert query(program.folder / "run.db", "SELECT source, command FROM interventions") == [
        ("violation", "pause")]
    assert query(program.folder / "run.db", "SELECT invariant, doubtful FROM violations") == [
        ("Stays", 0)]


def test_a_safety_breach_is_shown_pauses_the_run_and_is_replayed(program, desktop):
    scenario = program.write("line.yaml",
                             SCENARIO + "script: [{at: 2 s, do: force B2.cabinet_cool 0}]")
    program.write("own.yaml", """{format: 1, kind: block, requirements: [
        {id: Stop, class: safety, text: Fire gives stop., rules: &rules [
            {while: not cabinet_cool, must: aspect_forward == S1}]},
        {id: Also, class: function, text: The same., rules: *rules}]}""")
    link = f"{LOCK_STEP}, requirements: own.yaml"
    run = program.start("run", scenario, "--view", "--pause-on-violation", "--speed", 20, "--out",
                        "run.db", "--bench", bench(program, scenario, link), env=desktop.env)
    desktop.see(seen.VIOLATION)
    wait_for(lambda: query(program.folder / "run.db", "SELECT * FROM interventions"), "the pause")
    desktop.key("ctrl+q")
    assert finish(run)[0] == 3
    assert query(program.folder / "run.db", "SELECT count(*) FROM violations") == [(0,)]
    done = program("replay", "run.db", "--screenshot", "shot.png")
    assert done.stdout == "shot.png shows the run at 2 s\n"


def test_changed_evidence_is_not_shown(program, evidence):
    query(evidence, "DELETE FROM sources WHERE role = 'injection'")
    done = program("replay", evidence, "--screenshot", "shot.png")
    assert done.returncode == 1 and "does not lead to the events that it records" in done.stderr
    assert not (program.folder / "shot.png").exists()


def test_mistakes_get_clear_messages(program, scenario, evidence):
    shot = ["replay", evidence, "--screenshot", "a.png"]
    cases = [
        (["run", scenario, "--view"], {}, "there is no display"),
        (["replay", evidence], {}, "--screenshot FILE.png needs no display"),
        (shot, {"RAILHIL_FONT": str(scenario)}, "cannot read the font"),
        (shot, {"RAILHIL_SCALE": "big"}, "RAILHIL_SCALE is 'big'"),
        (["run", scenario, "--pause-on-violation"], {}, "only with --view"),
        (shot + ["--at", "30"], {}, "unit"),
        (shot + ["--at", "1:30"], {}, "hours:minutes:seconds"),
        (shot + ["--at", "2h"], {}, "the run ended at"),
        (shot + ["--size", "800"], {}, "such as 1920x1080"),
        (["replay", evidence, "--screenshot", evidence], {}, "must end in .png"),
        (["replay", evidence, "--screenshot", "no/a.png"], {}, "cannot write no/a.png: No such"),
        (["replay", evidence, "--scenario", scenario], {}, "File exists"),
        (["replay", scenario, "--screenshot", "a.png"], {}, "line.yaml: "),
    ]
    for words, settings, message in cases:
        done = program(*words, env={**NO_DISPLAY, **settings})
        assert done.returncode == 2 and message in done.stderr, (words, done.stderr)
    assert not (program.folder / "evidence").exists()


def test_commands_without_a_window_do_not_load_sdl(program, scenario):
    done = program("run", scenario, "--no-record", env={**os.environ, "LD_DEBUG": "libs"})
    assert "libsqlite3" in done.stderr and "SDL" not in done.stderr
