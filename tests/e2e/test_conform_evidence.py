"""The evidence of conform: sealing, verifying, reports and comparing."""
import json
import signal

import openpyxl
import pytest

from campaign_lab import refusal
from conform_lab import (LINE, OWN_REQUIREMENT, SmallBlock, by_id, few_requirements, lock_step,
                         over_modbus)
from conftest import Program, small_disk
from evidence_lab import (assert_every_table_is_guarded, junit, problems, query, rechain, report,
                          tampered)
from link_lab import wait_until

WAIVER = "Watched by <another> system"


def record(program, name, flaw):
    with lock_step(program, flaw, waive={"B13": WAIVER}) as files:
        return program.json("conform", *files, "--out", name, "--operator", "Bench 2", "--sign",
                            "lab.key", *few_requirements(program), "--process", "SPEC", "--budget",
                            "1 s", status=1)


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """Two firmwares: the first never acknowledges a restart, and the second loses an S6."""
    program = Program(tmp_path_factory.mktemp("evidence"))
    program("keygen", "--signing", "lab.key")
    program.result = record(program, "old.db", lambda inputs: {"restart_ack": 0})
    record(program, "new.db", lambda inputs: inputs["next_aspect"] == 6 and {"report": 1})
    return program


def test_it_is_sealed_and_signed_and_its_breach_is_reproduced(recorded):
    verified = recorded.json("verify", "old.db", "--key", "lab.key.pub", "--seal",
                             recorded.result["seal"])
    assert (verified["kind"], verified["recorded_verdict"]) == ("conform", "fail")
    assert verified["operator"] == "Bench 2" and verified["rerun"]["breaches"] == 1
    controller, = recorded.result["controllers"]
    assert [it["status"] for it in controller["requirements"]] == ["broken", "held", "held",
                                                                   "waived"]
    assert by_id(controller)["C2"]["counterexample"]["caught_after_tests"] < controller["tests"]
    assert query(recorded.folder / "old.db", "SELECT name, status, demands FROM requirements") == [
        (it["id"], it["status"], it["demands"]) for it in controller["requirements"]]
    assert_every_table_is_guarded(recorded, recorded.folder / "old.db", but=(
        "inventory", "remarks", "cases", "rows", "tallies"))


@pytest.mark.parametrize("script, problem", [
    ("DELETE FROM observations WHERE id = (SELECT max(id) FROM observations) OR id > 2",
     "does not give the recorded breach of C2"),
    ("UPDATE observations SET points = '1 2 x'", "does not give the recorded breach"),
    ("UPDATE observations SET kind = 'watched'", "does not give the recorded breach"),
    ("UPDATE counterexamples SET message = 'All is well'", "does not give the recorded breach"),
    ("UPDATE controllers SET name = 'B7'", "does not give the recorded breach"),
    ("DELETE FROM sources WHERE role = 'scenario'", "it has no scenario"),
    ("UPDATE requirements SET status = 'held'", "status of C2 does not go with"),
    ("UPDATE controllers SET verdict = 'pass'", "is not said to fail"),
    ("UPDATE campaign SET verdict = 'pass'", "better than that of B2"),
])
def test_an_edit_under_a_new_chain_is_found(recorded, script, problem):
    copy = tampered(recorded, recorded.folder / "old.db", script)
    rechain(copy)
    assert problem in problems(recorded, copy)


def test_every_format_of_its_report(recorded):
    example = by_id(recorded.result["controllers"][0])["C2"]["counterexample"]
    whole = report(recorded, "old.db")
    assert "2 held, 1 broken, 0 not tested, 1 waived" in whole["headline"]
    assert by_id(whole)["B13"]["reason"] == WAIVER
    assert whole["counterexamples"][0]["replay"] == example["replay"]
    assert whole["timelines"][-1]["remark"].startswith("C2 is broken")
    results = {name.split(":")[0]: result for name, result in junit(recorded, "old.db").items()}
    assert [results[name] for name in ("verdict", "C2", "B1", "B13", "CSP specification")] == [
        "failure", "failure", "passed", "skipped", "passed"]
    recorded("report", "old.db", "--out", "r.html", "--out", "r.xlsx", "--out", "r.csv")
    page = (recorded.folder / "r.html").read_text()
    assert "B2 broke C2" in page and "&lt;another&gt;" in page and "restart_count 1" in page
    assert "Counterexamples" in openpyxl.load_workbook(recorded.folder / "r.xlsx").sheetnames
    assert (recorded.folder / "r.csv").read_text().count("\n") == 5


def test_diff_says_what_a_new_firmware_fixed_and_broke(recorded):
    changes = {(it["change"], it["what"])
               for it in recorded.json("diff", "old.db", "new.db", status=1)["differences"]}
    assert {("fixed", "B2 C2"), ("broken", "B2 B11")} <= changes
    assert recorded.json("diff", "old.db", "old.db")["differences"] == []


def test_counterexamples_come_out_of_it_and_replace_no_other_file(recorded):
    words = "conform", "old.db", "--counterexamples", "found"
    assert recorded.json(*words) == recorded.json(*words) == {"written": ["found/B2-C2.yaml"]}
    path = recorded.folder / "found/B2-C2.yaml"
    broken = by_id(recorded.result["controllers"][0])["C2"]
    assert path.read_text() == broken["counterexample"]["replay"]
    path.write_text("mine")
    assert recorded(*words).stdout == "Wrote found/B2-C2-2.yaml\n" and path.read_text() == "mine"
    assert "never overwritten" in refusal(recorded, "conform", "line.yaml", "--out", "old.db")


def test_it_needs_none_of_the_files_that_went_into_it(program):
    own = program.write("own.yaml", OWN_REQUIREMENT)
    line = program.write("line.yaml", LINE.replace("count: 3", "count: 5"))
    program.json("conform", line, "--requirements", own, "--block", "B2", "--block", "B3", "--out",
                 "own.db", status=1)
    own.unlink()
    line.unlink()
    assert program.json("verify", "own.db")["rerun"]["breaches"] == 1
    whole = report(program, "own.db")
    assert whole["controllers"][0]["stands_for"] == "B3"
    assert "no device" in json.dumps(whole["cautions"])


@pytest.mark.parametrize("ending, status, verification",
                         [(signal.SIGINT, 3, 0), (signal.SIGKILL, -9, 3)])
def test_a_test_that_is_cut_short_leaves_evidence_that_is_no_pass(program, lab, ending, status,
                                                                  verification):
    block = SmallBlock()
    with over_modbus(lab, block) as words:
        process = lab.railhil("conform", *words, "--out", program.folder / "cut.db")
        wait_until(lambda: block.saw("direction", 1))
        process.finish(status, ending)
    assert program.json("verify", "cut.db",
                        status=verification)["recorded_verdict"] == "inconclusive"
    results = junit(program, "cut.db")
    assert results.pop("verdict") == "error"
    assert [name for name, result in results.items() if result == "passed"] in ([], ["verifies"])


def test_a_full_disk_makes_a_pass_inconclusive(program):
    steps = program.write("r.yaml", "{format: 1, controller: B2, steps: [{wait: 9 s}]}")
    words = "conform", program.write("line.yaml", LINE), "--replay", steps, "--out"
    assert program(*words, "whole.db").returncode == 0
    errors = set()
    for room in range(60_000, 400_000, 20_000):
        done = program(*words, f"{room}.db", **small_disk(room))
        if done.returncode == 0:
            assert program.json("verify", f"{room}.db")["verdict"] == "pass"
            break
        assert done.returncode == 3 and "pass\n" not in done.stdout[-20:], done.stderr
        errors.add("could not be written" in done.stderr)
    assert errors == {False, True}
