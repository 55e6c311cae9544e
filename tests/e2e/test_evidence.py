"""The evidence file: what it holds, and that nothing is lost."""

import random
import re
import signal
import sqlite3
import time
from contextlib import closing

import pytest
from conftest import PATIENCE_S, ROOT, small_disk
from evidence_lab import (DEMO, assert_schema_extends_its_fixture, critical_sets, edit, manual_code,
                          query, record)

TRAINS = 120


def busy_line(program):
    """Each train breaks an invariant of its own, so that every violation is announced."""
    invariants = "".join(f"  - {{id: rule{n}, never: T-{n} in B2}}\n" for n in range(1, TRAINS + 1))
    return program.write("busy.yaml", f"""format: 1
line: {{stations: [West, East], direction: forward, blocks: [{{count: 20, length: 1500 m}}]}}
trains:
  - {{id: T, from: West, depart: 0 s, count: {TRAINS}, every: 240 s, length: 200 m,
     max_speed: 40 m/s, acceleration: 0.5 m/s2, braking: 0.7 m/s2}}
invariants:
{invariants}""")


def announced(output):
    return set(re.findall(r"^HAZARD (\w+) at", output, re.MULTILINE))


def recorded(path):
    return {rule for rule, in query(path, "SELECT invariant FROM violations")}


def assert_broken_off(program, path, output):
    assert query(path, "SELECT status, verdict FROM run") == [("interrupted", "inconclusive")]
    assert announced(output) <= recorded(path)
    result = program.json("verify", path, status=3)
    assert result["intact"] and result["rerun"]["same"] and result["seal"] is None


def test_a_finished_run_is_a_single_file_and_reading_keeps_it_so(program):
    path = record(program, DEMO, "run.sqlite", "--inject", "DV1@5s")
    before = path.read_bytes()
    assert program("verify", path).returncode == 0
    assert [entry.name for entry in program.folder.iterdir()] == ["run.sqlite"]
    assert path.read_bytes() == before
    assert query(path, "PRAGMA journal_mode") == [("delete",)]
    assert query(path, "SELECT status, verdict FROM run") == [("finished", "fail")]


@pytest.mark.parametrize("existing", ["run.sqlite", "run.sqlite-wal"])
def test_evidence_is_never_overwritten(program, existing):
    program.write(existing, "earlier")
    done = program("run", DEMO, "--out", "run.sqlite")
    assert done.returncode == 2 and "never overwritten" in done.stderr
    assert [(entry.name, entry.read_text()) for entry in program.folder.iterdir()] == [
        (existing, "earlier")]


def test_runs_started_together_each_get_a_file_of_their_own(program):
    runs = [program.start("run", DEMO) for _ in range(4)]
    assert [run.wait(PATIENCE_S) for run in runs] == [0] * 4
    paths = list((program.folder / "evidence").iterdir())
    assert [query(path, "SELECT verdict FROM run") for path in paths] == [[("pass",)]] * 4


def test_a_run_killed_at_any_moment_keeps_all_that_it_announced(program):
    scenario = busy_line(program)
    chance = random.Random(6)
    for trial in range(12):
        path = program.folder / f"killed{trial}.sqlite"
        run = program.start("run", scenario, "--out", path, "--speed", 20000, "--hold")
        output = "".join(run.stdout.readline() for _ in range(0 if trial < 4 else trial))
        time.sleep(chance.uniform(0, 0.05))
        run.kill()
        output += run.stdout.read()
        run.wait()
        assert trial < 4 or announced(output)
        if path.exists() or output:
            assert_broken_off(program, path, output)


def test_a_run_killed_at_full_speed_is_whole_or_marked(program):
    scenario = busy_line(program)
    chance = random.Random(7)
    for trial in range(6):
        path = program.folder / f"killed{trial}.sqlite"
        run = program.start("run", scenario, "--out", path)
        output = run.stdout.readline()
        time.sleep(chance.uniform(0, 0.03))
        run.kill()
        output += run.stdout.read()
        run.wait()
        if query(path, "SELECT status FROM run") == [("finished",)]:
            assert len(recorded(path)) == TRAINS and program("verify", path).returncode == 0
        else:
            assert_broken_off(program, path, output)


def test_a_killed_run_folds_into_one_file_that_still_verifies(program):
    path = program.folder / "killed.sqlite"
    run = program.start("run", busy_line(program), "--out", path, "--speed", 1000)
    output = run.stdout.readline()
    run.kill()
    run.wait()
    edit(path, "PRAGMA journal_mode = DELETE")
    assert [entry.name for entry in program.folder.glob("killed*")] == ["killed.sqlite"]
    assert_broken_off(program, path, output)


def test_an_interrupted_run_is_sealed_and_can_be_verified_while_it_lasts(program):
    path = program.folder / "run.sqlite"
    run = program.start("run", busy_line(program), "--out", path, "--speed", 200)
    assert_broken_off(program, path, run.stdout.readline())
    run.send_signal(signal.SIGINT)
    run.communicate(timeout=PATIENCE_S)
    assert run.returncode == 3
    assert [entry.name for entry in program.folder.glob("run*")] == ["run.sqlite"]
    assert program.json("verify", path)["recorded_verdict"] == "inconclusive"


@pytest.mark.parametrize("room", [0, 50_000, 200_000, 900_000])
def test_a_full_disk_stops_the_run_with_exit_3(program, room):
    path = program.folder / "run.sqlite"
    done = program("run", busy_line(program), "--out", path, **small_disk(room))
    assert done.returncode == 3
    assert re.search(r"run\.sqlite: .*File too large", done.stdout + done.stderr)
    assert path.exists() == (room > 100_000)
    if path.exists():
        assert "inconclusive" in done.stdout and "Seal" not in done.stdout
        assert_broken_off(program, path, done.stdout)


@pytest.mark.parametrize("kind", ["run", "campaign"])
def test_the_manual_names_every_table_view_and_column(program, kind):
    path = record(program, DEMO, "run.sqlite") if kind == "run" else critical_sets(program)
    manual = (ROOT / "docs" / "evidence.md").read_text(encoding="utf-8")
    for name, in query(path, "SELECT name FROM sqlite_schema WHERE type IN ('table', 'view')"):
        row = re.search(rf"^\| `{name}` \|.*", manual, re.MULTILINE)
        assert row, name
        for column, in query(path, "SELECT name FROM pragma_table_info(?)", name):
            assert f"`{column}`" in row[0], (name, column)


def test_the_manuals_queries_work(program):
    path = record(program, DEMO, "run.sqlite", "--inject", "DV1@5s")
    answers = [query(path, text) for text in manual_code("evidence.md", "sql")[0].split("\n\n")]
    assert all(answers)
    assert ("undetected_train", "B2", "DV1") in [row[1:] for row in answers[0]]
    assert answers[-1] == [(DEMO.read_text(encoding="utf-8"),)]


def test_a_newer_schema_is_refused_by_its_number(program):
    path = record(program, DEMO, "run.sqlite")
    edit(path, "PRAGMA user_version = 2")
    done = program("verify", path)
    assert done.returncode == 2
    assert "schema version 2, and this railhil reads version 1" in done.stderr


def test_what_is_no_evidence_is_refused(program):
    with closing(sqlite3.connect(program.folder / "other.sqlite")) as db:
        db.execute("CREATE TABLE run (name)")
    for path, cause in [("other.sqlite", "not railhil's evidence"),
                        (DEMO, "not railhil's evidence"),
                        (program.write("empty", ""), "not railhil's evidence"),
                        ("absent", "No such file"), (".", "not a folder")]:
        done = program("verify", path)
        assert done.returncode == 2 and f"{path}: " in done.stderr and cause in done.stderr


def test_the_schema_extends_that_of_its_versions_fixture(program):
    assert_schema_extends_its_fixture(record(program, DEMO, "run.sqlite"), "run")
