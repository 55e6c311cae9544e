"""verify of a campaign on a bench, whose runs have evidence of their own."""

import shutil

import pytest

from campaign_lab import fault, write_scenario
from evidence_lab import LOCK_STEP, bench, edit, problems, query, rechain

FIRST, SECOND = "row-1-case-1.sqlite", "row-1-case-2.sqlite"


def on_bench(program):
    scenario = write_scenario(program, [fault("DV1", "B2.detector:false_clear"),
                                        fault("Halt", "B1.controller:halt")])
    return ["fmea", scenario, "--bench", bench(program, scenario, LOCK_STEP), "--pick", "distinct"]


@pytest.mark.parametrize("lists_seals", [True, False])
def test_a_run_that_is_missing_altered_or_swapped_is_found(program, lists_seals):
    program.json(*on_bench(program), "--out", "bench.db")
    path, runs = program.folder / "bench.db", program.folder / "bench.db.runs"
    if not lists_seals:
        edit(path, "DROP TABLE runs")
        rechain(path)
    count = query(path, "SELECT count(*) + 1 FROM cases")[0][0]
    assert program.json("verify", path)["bench_runs"] == count

    kept = runs.rename(program.folder / "kept")
    assert f"runs are missing: {count} of {count}" in problems(program, path)
    shutil.copytree(kept, runs)
    (runs / FIRST).unlink()
    assert f"runs are missing: 1 of {count}, the first {FIRST}" in problems(program, path)
    shutil.copy(kept / SECOND, runs / FIRST)
    assert f"replaced by other evidence: 1 of {count}" in problems(program, path)
    shutil.copy(kept / FIRST, runs)
    edit(runs / FIRST, "UPDATE run SET name = 'other'")
    assert f"altered or damaged: 1 of {count}, the first {FIRST}" in problems(program, path)
    rechain(runs / FIRST)
    assert program("verify", path).returncode == (1 if lists_seals else 0)


def test_a_merged_campaign_needs_the_runs_of_its_shards(program):
    words = on_bench(program)
    for shard in 1, 2:
        program.json(*words, "--shard", f"{shard}/2", "--out", f"{shard}.db")
    program.json("merge", "1.db", "2.db", "--out", "whole.db")
    assert program.json("verify", "whole.db")["bench_runs"] == len(
        list(program.folder.glob("*.runs/*.sqlite")))
    moved = program.folder / "moved"
    moved.mkdir()
    for name in "whole.db", "1.db.runs", "2.db.runs":
        (program.folder / name).rename(moved / name)
    assert program("verify", "moved/whole.db").returncode == 0
    shutil.rmtree(moved / "2.db.runs")
    assert "runs are missing" in problems(program, "moved/whole.db")
