"""Independent controllers pass whichever freedoms they take, and seeded bugs are caught."""

import collections
import json

import pytest

from peers import freedoms, line, seeding
from peers.bench import MODBUS, on_the_bench
from peers.bugs import BUGS
from peers.demonstrations import breaches
from peers.points import KINDS

INCONCLUSIVE = 3


def conform(program, files, status, *options):
    """The requirements' ids by their status, or None if the test was inconclusive."""
    done = program("conform", *files, "--fail-fast", "--no-shrink", "--json", *options)
    if done.returncode == INCONCLUSIVE:
        return None
    assert done.returncode == status, done.stderr + done.stdout
    found = collections.defaultdict(set)
    for requirement in json.loads(done.stdout)["controllers"][0]["requirements"]:
        found[requirement["status"]].add(requirement["id"])
    return found


@pytest.mark.parametrize("kind, held", [("block", 15), ("crossing", 11), ("station", 8)])
def test_a_controller_on_the_other_side_of_every_freedom_passes(program, kind, held):
    with on_the_bench(program.folder, kind, setting="opposite") as files:
        # The whole test is the benchmark's. A busy machine needs longer to demand everything.
        results = (conform(program, files, 0, "--budget", budget)
                   for budget in ("4 s", "20 s", "100 s"))
        assert len(next(filter(None, results))["held"]) == held


@pytest.mark.parametrize("name", [
    "block/hole_in_reverse_table", "block/dark_orange_is_reported",
    "crossing/road_lights_never_lit", "crossing/releases_whatever_the_barriers_do",
    "station/changed_proposal_keeps_clear_time", "station/command_lost_at_wrap"])
def test_a_bug_is_caught_by_the_requirement_that_it_breaks(program, name):
    with on_the_bench(program.folder, name) as files:
        assert BUGS[name].breaks in conform(program, files, 1)["broken"]


def test_over_pymodbus_a_bug_is_caught_and_nothing_else_is_blamed(program):
    with on_the_bench(program.folder, "block/signals_swapped", MODBUS) as files:
        assert conform(program, files, 1)["broken"] in ({"B3"}, {"B4"}, {"B3", "B4"})


@pytest.mark.parametrize("kind", KINDS)
def test_each_bug_is_shown_to_break_its_requirement(kind):
    def is_shown(bug):
        found = breaches(seeding.program(kind, bug), line.settings_of(kind, bug.settings),
                         freedoms.Freedoms(), bug.breaks)
        return any(breach.args[0] == bug.breaks for breach in found)

    bugs = [bug for name, bug in BUGS.items() if name.startswith(kind)]
    assert len(bugs) >= 40
    assert [bug.name for bug in bugs if not is_shown(bug)] == []


@pytest.mark.parametrize("kind", KINDS)
def test_the_demonstrations_show_nothing_against_correct_controllers(kind):
    for setting in "plain", "opposite", 1:
        for variant in line.VARIANTS[kind]:
            assert not list(breaches(seeding.program(kind), line.settings_of(kind, variant),
                                     freedoms.choose(setting, 800)))
