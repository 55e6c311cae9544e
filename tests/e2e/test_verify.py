"""verify: the chain, the signature, and running a run again."""

import sqlite3
import stat
import subprocess
import time
from contextlib import closing

import pytest
from conftest import PATIENCE_S, ROOT
from evidence_lab import (DEMO, FIXTURES, LOCK_STEP, MODBUS, QUICK, assert_every_table_is_guarded,
                          bench, edit, manual_checker, problems, query, rechain, record, tampered)


@pytest.fixture
def failed(program):
    return record(program, DEMO, "failed.sqlite", "--inject", "DV1@5s")


def test_a_run_verifies_whatever_its_verdict(program):
    ran = program.json("run", DEMO, "--inject", "DV1@5s", "--out", "run.sqlite",
                       "--operator", "Stanowisko Łódź", status=1)
    result = program.json("verify", "run.sqlite")
    assert (result["verdict"], result["recorded_verdict"]) == ("pass", "fail")
    assert (result["seal"], result["operator"]) == (ran["seal"], "Stanowisko Łódź")
    assert result["rerun"]["violations"] == len(ran["hazards"]) >= 3
    assert result["signed_by"] is None
    assert "could have made a new chain" in program("verify", "run.sqlite").stdout


def test_every_example_runs_again_as_recorded(program):
    scenarios = [path for folder in ("", "fmea", "critical-sets")
                 for path in sorted((ROOT / "scenarios" / folder).glob("*.yaml"))]
    assert len(scenarios) > 10
    for number, scenario in enumerate(scenarios):
        path = record(program, scenario, f"{number}.sqlite", "--seed", 5)
        (events,), = query(path, "SELECT count(*) FROM trace")
        assert program.json("verify", path)["rerun"]["events"] == events, scenario


def test_interventions_are_replayed(program):
    run = program.start("run", DEMO, "--out", "run.sqlite", "--paused", "--speed", "max")
    deadline = time.monotonic() + PATIENCE_S
    while program("ctl", "--to", run.pid, "step", "6 s").returncode != 0:
        assert run.poll() is None and time.monotonic() < deadline
    for order in (["reset", "B3"], ["inject", "B2.detector:false_clear"], ["step", "8 s"],
                  ["force", "B3.detector", "IN"], ["resume"]):
        assert program("ctl", "--to", run.pid, *order).returncode == 0
    assert run.wait(PATIENCE_S) == 1
    assert program.json("verify", "run.sqlite")["rerun"]["violations"] >= 3
    edit(program.folder / "run.sqlite", "DELETE FROM notes WHERE text LIKE 'force%'")
    rechain(program.folder / "run.sqlite")
    assert "running it again gives" in problems(program, "run.sqlite")


def test_a_lock_step_controller_is_replayed_from_its_answers(program):
    other_rule = program.write("three.yaml", QUICK.replace("line:", "line:\n  aspects: 3"))
    path = record(program, program.write("quick.yaml", QUICK), "run.sqlite",
                  "--bench", bench(program, other_rule, LOCK_STEP, "B1"))
    program.started[0].kill()
    assert program.json("verify", path)["rerun"]["same"]
    edit(path, "UPDATE stimuli SET outputs = '0' || substr(outputs, 2) WHERE seq = 4")
    rechain(path)
    assert "running it again gives 'B1.aspect_forward becomes S0'" in problems(program, path)


def test_a_modbus_controller_is_replayed_and_no_table_can_be_tampered_with(program):
    scenario = program.write("quick.yaml", QUICK + "invariants: [{id: own, never: T1 in B3}]\n")
    path = record(program, scenario, "run.sqlite", "--inject", "B3.controller:cabinet_open@1s",
                  "--speed", 20, "--bench", bench(program, scenario, MODBUS, speed=20))
    program.started[0].kill()
    assert program.json("verify", path)["rerun"]["violations"] >= 1
    assert_every_table_is_guarded(program, path, but=("breaches",))


@pytest.mark.parametrize("script, problem", [
    ("DROP VIEW violations; CREATE VIEW violations AS SELECT * FROM findings WHERE 0", "schema:"),
    ("DROP TABLE lead_up", "schema:"),
    ("CREATE TABLE extra (a)", "table extra: the chain does not cover it"),
    ("INSERT INTO timing VALUES ('a', 'b', 1, 1, 1, 1, 1)", "table timing: rows were added"),
    ("UPDATE trace SET seq = -seq WHERE seq = 1", "table trace:"),
    ("UPDATE run SET verdict = verdict || char(0) || 'x'", "table run:"),
    ("UPDATE run SET verdict = CAST(verdict AS BLOB)", "table run:"),
    ("DELETE FROM chain WHERE id = 3", "link 3"),
    ("DELETE FROM chain", "the chain does not cover it"),
    ("DROP TABLE chain", "no such table"),
])
def test_other_edits_are_found(program, failed, script, problem):
    assert problem in problems(program, tampered(program, failed, script))


def test_a_file_cut_short_does_not_verify(program, failed):
    failed.write_bytes(failed.read_bytes()[:-8192])
    done = program("verify", failed)
    assert done.returncode in (1, 2) and "malformed" in done.stdout + done.stderr


def test_vacuum_changes_no_row(program, failed):
    assert program("verify", tampered(program, failed, "VACUUM")).returncode == 0


@pytest.mark.parametrize("script, problem", [
    ("UPDATE run SET verdict = 'pass'", "the recorded verdict"),
    ("UPDATE run SET verdict = 'pass', digest = NULL", "the recorded verdict"),
    ("UPDATE run SET digest = '0123456789abcdef'", "the recorded digest"),
    ("DELETE FROM findings WHERE id = 3", "finding 3 is missing from the record"),
    ("UPDATE findings SET hazard = 0", "finding 1 is different"),
    ("UPDATE findings SET sentence = 'All is well.'", "finding 1 is different"),
    ("DELETE FROM finding_faults", "finding 1 is different"),
    ("INSERT INTO findings SELECT 99, rule, 1, 0, 1, 1, place, train, '', 1 FROM findings LIMIT 1",
     "number of findings"),
    ("UPDATE trace SET at_us = at_us + 1 WHERE seq = (SELECT max(seq) FROM trace)", "event "),
    ("UPDATE trace SET subject = 4000 WHERE seq = 9", "event 9: the record has no possible event"),
    ("INSERT INTO trace SELECT NULL, 1e9, kind, subject, object, value FROM trace LIMIT 1",
     "running it again gives nothing more"),
    ("DELETE FROM sources WHERE role = 'injection'", "event "),
    ("UPDATE sources SET text = 'format: 9'", "it cannot be run again"),
    ("UPDATE trains SET arrived_us = 1", "times of the trains"),
    ("UPDATE run SET version = '0.0.1', digest = 'x'", "recorded by railhil 0.0.1"),
])
def test_a_new_chain_does_not_hide_a_result_that_cannot_be_reproduced(program, failed, script,
                                                                      problem):
    edit(failed, script)
    rechain(failed)
    result = program.json("verify", failed, status=1)
    assert result["intact"] and problem in "\n".join(result["problems"])


def test_only_a_key_or_a_noted_seal_shows_that_the_chain_is_the_original(program):
    key = program.json("keygen", "--signing", "lab.key")["public_key"]
    program.json("keygen", "--signing", "other.key")
    assert stat.S_IMODE((program.folder / "lab.key").stat().st_mode) == 0o600
    path = record(program, DEMO, "run.sqlite", "--sign", "lab.key")
    result = program.json("verify", path, "--key", "lab.key.pub")
    assert result["signed_by"] == key
    assert program("verify", path, "--key", key, "--seal", result["seal"]).returncode == 0
    assert f"but with {key}" in problems(program, path, "--key", "other.key.pub")
    for signature in ("NULL", "substr(signature, 65) || substr(signature, 1, 64)"):
        copy = tampered(program, path, f"UPDATE chain SET signature = {signature}")
        assert "signature" in problems(program, copy)

    edit(path, "UPDATE custody SET operator = 'another'")
    rechain(path)
    assert program("verify", path).returncode == 0
    assert "nor with any other" in problems(program, path, "--key", "lab.key.pub")
    assert "its seal is not" in problems(program, path, "--seal", result["seal"])


def test_the_manuals_checker_and_openssl_agree_with_railhil(program):
    def openssl(*words):
        subprocess.run(["openssl", *words], cwd=program.folder, check=True, capture_output=True)

    openssl("genpkey", "-algorithm", "ed25519", "-out", "theirs.key")
    openssl("pkey", "-in", "theirs.key", "-pubout", "-out", "theirs.key.pub")
    program.json("keygen", "--signing", "ours.key")
    for key in ("theirs.key", "ours.key"):
        path = record(program, DEMO, f"{key}.sqlite", "--sign", key, "--speed", 1e5)
        with closing(sqlite3.connect(path)) as db:
            seal = manual_checker()["seal_of"](db)
        assert program.json("verify", path, "--key", f"{key}.pub")["seal"] == seal
        (signature,), = query(path, "SELECT max(signature) FROM chain")
        (program.folder / "signature").write_bytes(bytes.fromhex(signature))
        program.write("message", f"railhil evidence seal {seal}")
        openssl("pkeyutl", "-verify", "-pubin", "-inkey", f"{key}.pub", "-rawin", "-in", "message",
                "-sigfile", "signature")


@pytest.mark.parametrize("words, cause", [
    (["run", DEMO, "--sign", "lab.key.pub"], "lab.key.pub: expected an Ed25519 secret key"),
    (["run", DEMO, "--sign", "absent.key"], "absent.key"),
    (["run", DEMO, "--sign", "lab.key", "--no-record"], "nothing to sign"),
    (["run", DEMO, "--operator", "two\nlines"], "--operator: expected a name of one line"),
    (["verify", DEMO, "--key", "lab.key"], "lab.key: expected an Ed25519 public key"),
    (["verify", DEMO, "--seal", "12ab"], "--seal: expected 64 hexadecimal digits"),
    (["keygen", "--signing", "lab.key"], "never overwritten"),
])
def test_bad_keys_and_names_are_refused_before_anything_is_written(program, words, cause):
    program.json("keygen", "--signing", "lab.key")
    done = program(*words)
    assert done.returncode == 2 and cause in done.stderr
    assert len(list(program.folder.iterdir())) == 2


def test_the_fixture_of_each_version_is_still_intact_and_signed(program):
    paths = list(FIXTURES.glob("*-v*.sqlite"))
    assert paths
    for path in paths:
        lines = program("verify", path).stdout
        assert "Chain:         intact" in lines and "Signature:     by the key" in lines, path
