"""Evidence in a read-only folder, after a kill, and on a full disk."""

import os
import shutil
import signal
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest

from campaign_lab import KNOWN_ANSWERS, fault, findings, refusal, write_scenario
from conftest import PATIENCE_S, ROOT, Program, small_disk
from evidence_lab import DEMO, campaign, query, record

NOBODY = {"user": 65534, "group": 65534, "extra_groups": []}
CROSSING = ROOT / "scenarios" / "analysis" / "crossing.yaml"
MODEL = ROOT / "scenarios" / "csp" / "block.csp"
CHANCES = [fault("DV1", "B2.detector:false_clear", probability=0.5)]


class Archive:
    """A folder that the program cannot write to. Root could, so root runs it as nobody."""

    def __init__(self, program, top):
        self.folder = top / "a?b #%41"
        self.folder.mkdir()
        self.program = Program(top / "out")
        self.program.folder.mkdir()
        self.program.folder.chmod(0o777)
        self.program.path = shutil.copy(program.path, top)
        self.user = NOBODY if os.getuid() == 0 else {}
        top.chmod(0o755)

    def keep(self, *paths):
        for path in paths:
            Path(shutil.copy(path, self.folder)).chmod(0o444)
        self.folder.chmod(0o555)
        return self.folder / paths[0].name

    def contents(self):
        return {path.name: path.read_bytes() for path in self.folder.iterdir()}

    def statuses(self, path):
        before = self.contents()
        done = [self.program(*words, **self.user) for words in (
            ["verify", path], ["report", path, "--out", "report.json"],
            ["replay", path, "--scenario", "again.yaml"], ["diff", path, path])]
        assert self.contents() == before
        assert "undetected_train" in (self.program.folder / "report.json").read_text()
        return [each.returncode for each in done]


@pytest.fixture
def archive(program):
    with tempfile.TemporaryDirectory() as top:
        yield Archive(program, Path(top))


def held_run(program):
    run = program.start("run", DEMO, "--inject", "DV1@5s", "--out", "run.sqlite", "--hold",
                        "--speed", 1000)
    assert run.stdout.readline().startswith("HAZARD")
    return run


@pytest.mark.parametrize("companions", [["-wal"], ["-wal", "-shm"]])
def test_a_killed_run_is_read_with_its_log_in_a_read_only_folder(program, archive, companions):
    run = held_run(program)
    run.kill()
    run.wait()
    path = archive.keep(*(program.folder / f"run.sqlite{end}" for end in ["", *companions]))
    assert archive.statuses(path) == [3, 0, 0, 3]


@pytest.mark.parametrize("reader_tidies_up", [False, True])
def test_so_is_a_run_that_a_reader_had_open_as_it_ended(program, archive, reader_tidies_up):
    run = held_run(program)
    mode = "rw" if reader_tidies_up else "ro"
    with closing(sqlite3.connect(f"file:{program.folder}/run.sqlite?mode={mode}", uri=True)) as db:
        db.execute("BEGIN")
        db.execute("SELECT * FROM run").fetchall()
        run.send_signal(signal.SIGINT)
        run.communicate(timeout=PATIENCE_S)
    log = program.folder / "run.sqlite-wal"
    assert log.exists() != reader_tidies_up
    path = archive.keep(program.folder / "run.sqlite", *[log] * log.exists())
    assert archive.statuses(path) == [0, 0, 0, 3]


def slow_command(program, kind):
    """The words of a command that takes long enough to be caught at work, and its evidence."""
    if kind == "dcca":
        return (["dcca", CROSSING, "--hazard", "crossing_unsecured", "--out", "sets",
                 "--effort", 0], program.folder / "sets" / "evidence.sqlite")
    words = {"fmea": ["fmea", KNOWN_ANSWERS],
             "estimate": ["estimate", write_scenario(program, CHANCES), "--trials", 5000],
             "refine": ["refine", MODEL, "--faults", MODEL.with_name("block-faults.yaml")]}[kind]
    return [*words, "--out", "out.db"], program.folder / "out.db"


def stopped_at_work(program, words, path):
    """Stops the command as soon as its evidence is there; tries again if it got to its end."""
    while True:
        process = program.start(*words)
        while not path.exists():
            assert process.poll() is None or path.exists(), process.stderr.read()
        process.send_signal(signal.SIGSTOP)
        if process.returncode is None:
            os.waitid(os.P_PID, process.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
        copy = Path(tempfile.mkdtemp(dir=program.folder))
        for part in path.parent.glob(path.name + "*"):
            shutil.copy(part, copy)
        if query(copy / path.name, "SELECT ended_utc FROM campaign") == [(None,)]:
            return process
        process.kill()
        process.wait()
        for part in [*path.parent.glob(path.name + "*"), *path.parent.glob("[fs]*-*")]:
            part.unlink()


@pytest.mark.parametrize("kind", ["dcca", "fmea", "estimate", "refine"])
def test_the_same_command_starts_again_what_was_killed_but_not_what_is_at_work(program, kind):
    words, path = slow_command(program, kind)
    process = stopped_at_work(program, words, path)
    inode = path.stat().st_ino
    assert "is still writing it" in refusal(program, *words)
    assert path.stat().st_ino == inode
    process.kill()
    process.wait()

    done = program("verify", path)
    assert done.returncode == 3 and "unfinished" in done.stdout
    assert program.json("diff", path, path, status=3)["result"] == "inconclusive"
    other = ["estimate", write_scenario(program, CHANCES, "other.yaml"), "--trials", 7]
    assert "another command left unfinished" in refusal(program, *other, "--out", path)

    done = program(*words)
    assert done.returncode == 0 and "is started again" in done.stderr
    assert program("verify", path).returncode == 0
    finished = path.read_bytes()
    assert "never overwritten" in refusal(program, *words)
    assert path.read_bytes() == finished


def test_an_analysis_killed_as_it_wrote_its_files_starts_again(program):
    words, path = slow_command(program, "dcca")
    assert program(*words).returncode == 0
    whole = path.parent.rename(program.folder / "whole")
    files = {each.name: each.read_text() for each in whole.glob("*-*.*ml")}
    process = stopped_at_work(program, words, path)
    process.kill()
    process.wait()
    for name, text in files.items():
        program.write(f"sets/{name}", text[:20])
    assert program(*words).returncode == 0
    assert len(files) > 1 and {name: (path.parent / name).read_text() for name in files} == files


def test_a_log_with_no_commit_in_it_is_unfinished_too(program):
    """That is what the first release left if it was killed before its first commit."""
    with closing(sqlite3.connect(program.folder / "blank.db", isolation_level=None)) as db:
        db.executescript("PRAGMA journal_mode = WAL; BEGIN; CREATE TABLE campaign (kind)")
        for end in ("", "-wal"):
            shutil.copy(program.folder / f"blank.db{end}", program.folder / f"out.db{end}")
    done = program("verify", "out.db")
    assert done.returncode == 3 and "unfinished" in done.stderr
    program.json("estimate", write_scenario(program, CHANCES), "--trials", 10, "--out", "out.db")


@pytest.mark.parametrize("kind", ["dcca", "fmea", "estimate", "refine", "merge"])
def test_a_full_disk_ends_a_campaign_with_exit_3_and_it_can_be_done_again(program, kind):
    if kind == "merge":
        shards = [campaign(program, f"{i}.db", "--shard", f"{i}/2") for i in (1, 2)]
        words, path = ["merge", *shards, "--out", "out.db"], program.folder / "out.db"
    else:
        words, path = slow_command(program, kind)
    for room in range(0, 10_000_000, 30_000):
        done = program(*words, **small_disk(room))
        if done.returncode != 3:
            break
        assert "File too large" in done.stderr and "Seal" not in done.stdout
    assert done.returncode == 0 and room > 30_000, done.stderr
    assert program("verify", path).returncode == 0
    assert kind != "merge" or findings(path) == findings(campaign(program))


@pytest.mark.parametrize("words", [
    ["report", "fmea.sqlite", "--draft", "--out", "r.json"],
    ["replay", "run.sqlite", "--scenario", "again.yaml"],
    ["replay", "run.sqlite", "--screenshot", "picture.png"],
    ["init", "new"], ["keygen", "curve"], ["keygen", "--signing", "lab"],
], ids=" ".join)
def test_so_it_does_every_other_writer(program, words):
    campaign(program)
    record(program, DEMO, "run.sqlite")
    done = program(*words, **small_disk(0))
    assert done.returncode == 3 and "File too large" in done.stderr
    assert program(*words).returncode == 0


def test_characters_that_xml_forbids_leave_every_xml_file_well_formed(program):
    name = r'"a\uFFFE \uFFFF \u0001 \u001B \u0085 <&> ]]> z"'
    text = "".join(line for line in CROSSING.read_text().splitlines(keepends=True)
                   if not line.startswith("name:"))
    program.write("s\ufffe.yaml", f"{text}name: {name}\n")
    program.json("dcca", "s\ufffe.yaml", "--hazard", "crossing_unsecured", "--out", "sets",
                 "--effort", 0, "--operator", "b\uffff")
    label = ElementTree.parse(program.folder / "sets" / "fault-tree.xml").find(".//label").text
    assert label.endswith("<&> ]]> z") and "\ufffd" in label
    for evidence in "sets/evidence.sqlite", record(program, "s\ufffe.yaml", "run.sqlite"):
        program.json("report", evidence, "--out", "r.xml", "--out", "r.xlsx", "--out", "r.html")
        assert ElementTree.parse(program.folder / "r.xml").find("testsuite").get("name")[-1] == "z"
        assert openpyxl.load_workbook(program.folder / "r.xlsx")["Summary"]["B2"].value[-1] == "z"
        page = (program.folder / "r.html").read_text(encoding="utf-8")
        assert not set(page) & set("\ufffe\uffff\x01\x1b")
