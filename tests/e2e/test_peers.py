"""Independent controllers pass whichever freedoms they take, and seeded bugs are caught."""

import pytest

from peers import freedoms, line, seeding
from peers.bugs import BUGS
from peers.demonstrations import breaches
from peers.points import KINDS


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
    for setting in "plain", "opposite", 1, 2, 3:
        for variant in line.VARIANTS[kind]:
            assert not list(breaches(seeding.program(kind), line.settings_of(kind, variant),
                                     freedoms.choose(setting, 800)))
