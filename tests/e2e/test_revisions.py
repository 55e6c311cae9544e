"""Revisions of the model, as a user meets them. tests/golden has the evidence of old releases."""

import pytest

from campaign_lab import CROSSING, fault, query, refusal, write_scenario
from evidence_lab import DEMO, LOCK_STEP, bench, edit, junit, problems, rechain, record, report


@pytest.fixture
def restart(program):
    return write_scenario(program, line={"crossings": CROSSING},
                          script=[{"at": "122 s", "do": "restart X1"}])


def test_a_run_names_its_revision_and_is_run_again_under_it(program, restart):
    old = program.json("run", restart, "--revision", 1, "--out", "old.db", status=1)
    new = program.json("run", restart, "--out", "new.db")
    assert (old["revision"], old["hazards"][0]["invariant"]) == (1, "crossing_unsecured")
    assert new["revision"] > 1 and new["corrected_since"] == []
    for name, ran in (("old.db", old), ("new.db", new)):
        verified = program.json("verify", name)
        assert verified["revision"] == ran["revision"]
        assert verified["corrected_since"] == ran["corrected_since"]
        facts = [(row["item"], row["value"]) for row in report(program, name)["subject"]]
        assert ("Model revision", str(ran["revision"])) in facts
        assert [value for item, value in facts if item == "Corrected since"] == [
            row["correction"] for row in ran["corrected_since"]]
    assert "stays closed on a restart" in program("verify", "old.db").stdout
    assert "revisions 1 and " in program.json("diff", "old.db", "new.db", status=1)["cautions"][0]
    assert "--revision 1" in program("replay", "old.db", "--scenario", "again.yaml").stdout


def test_an_invariant_is_not_said_to_have_held_before_it_existed(program):
    dark = write_scenario(program, line={"crossings": CROSSING},
                          script=[{"at": "0 s", "do": "force X1.road_lights off"}])
    program.json("run", dark, "--revision", 1, "--out", "old.db")
    program.json("run", dark, "--out", "new.db", status=1)
    old, new = ({row["invariant"]: row["status"] for row in report(program, name)["requirements"]}
                for name in ("old.db", "new.db"))
    assert new == {**old, "road_not_warned": "violated"} and "road_not_warned" not in old


def test_lights_that_an_expected_open_crossing_covers_pass_in_its_reports(program):
    program.json("run", DEMO.parent / "critical-sets" / "radio-brake.yaml", "--out", "run.db")
    results = junit(program, "run.db")
    assert results["road_not_warned"] == results["crossing_unsecured"] == results["verifies"]
    assert set(results.values()) == {"passed", "skipped"}


def test_evidence_does_not_verify_under_another_revision_than_its_own(program, restart):
    path = record(program, restart, "run.db")
    edit(path, "UPDATE run SET revision = 1")
    rechain(path)
    assert "running it again gives" in problems(program, path)


@pytest.mark.parametrize("revision", [99, 0, 2**32 + 1])
def test_an_unknown_revision_is_refused_by_its_number(program, revision):
    path = record(program, DEMO, "run.db")
    edit(path, f"UPDATE run SET revision = {revision}")
    assert "table run:" in problems(program, path)
    assert "does not know" in refusal(program, "replay", path, "--screenshot", "a.png")
    assert program("report", path, "--out", "a.html").returncode == 1
    rechain(path)
    for words in (["verify"], ["conform"], ["report", "--out", "a.html"], ["diff", path],
                  ["replay", "--screenshot", "a.png"]):
        assert f"made under revision {revision} of" in refusal(program, *words, path)
    assert "--revision" in refusal(program, "run", DEMO, "--revision", revision)


def test_a_sentence_must_be_the_same_whatever_the_version(program):
    path = record(program, DEMO, "run.db", "--inject", "DV1@5s")
    edit(path, "UPDATE run SET version = '0.0.1'; UPDATE findings SET sentence = 'All is well.'")
    rechain(path)
    assert "finding 1 is different" in problems(program, path)


def test_a_device_is_not_judged_by_an_earlier_revision(program):
    words = ["run", DEMO, "--bench", bench(program, DEMO, LOCK_STEP), "--revision", 1]
    assert "only by the latest revision" in refusal(program, *words)


def test_shards_of_two_revisions_are_not_merged(program):
    scenario = write_scenario(program, [fault("F", "B2.detector:false_clear", probability=0.5)])
    for shard in (1, 2):
        program.json("estimate", scenario, "--trials", 10, "--shard", f"{shard}/2", "--out", shard)
    edit(program.folder / "2", "UPDATE campaign SET revision = 1")
    rechain(program.folder / "2")
    assert "2: was made under revision 1" in refusal(program, "merge", 1, 2, "--out", "whole.db")


def test_a_bench_campaign_is_not_resumed_under_another_revision(program):
    scenario = write_scenario(program, [fault("F", "B2.detector:false_clear")])
    words = ["fmea", scenario, "--bench", bench(program, scenario, LOCK_STEP), "--pick", "worst",
             "--out", "bench.db"]
    program.json(*words)
    query(program.folder / "bench.db", "UPDATE campaign SET revision = 1, status = 'interrupted'")
    rechain(program.folder / "bench.db")
    assert "was begun under revision 1" in refusal(program, *words)
