"""Correct controllers that answer late, and use their freedoms, disturb nothing."""

import pytest

from conftest import ROOT
from peers import freedoms, links, seeding
from peers.bench import bench_text
from peers.device import Device

LINE_BLOCK = ["West", "East", "B1", "B2", "B3", "B4"]


def run(program, name, chosen, status=0):
    def device(_name, settings):
        return Device(seeding.program(settings["kind"]), settings, chosen)

    with links.in_lock_step(device) as link:
        bench = program.write("bench.yaml", bench_text(LINE_BLOCK, link))
        return program.json("run", ROOT / "scenarios" / f"{name}.yaml", "--bench", bench,
                            "--no-record", status=status)


@pytest.mark.parametrize("name", ["normal-traffic", "direction-change"])
def test_a_whole_line_of_them_runs_without_a_finding(program, name):
    result = run(program, name, freedoms.choose("opposite", 800))
    assert result["counts"] == {} and result["safe_state_s"] is None


def test_a_station_may_release_its_exit_in_the_instant_of_a_restart(program):
    result = run(program, "safe-state-restart", freedoms.Freedoms())
    assert result["safe_state_s"] == 10 and result["trains"][0]["departed_s"] == 120
