"""What the tests of fmea with the independent controllers share."""

import contextlib
import json

from peers import links
from peers.bugs import BUGS
from peers.device import Device
from peers.freedoms import Freedoms
from peers.seeding import program as firmware

QUICK_SEARCH = ["--search-runs", 1, "--search-states", 1]


def write_bench(program, controls, link, timing=(), **keys):
    return program.write("bench.yaml", json.dumps({
        "format": 1, "timing": {"start_timeout": "60 s", **dict(timing)},
        "devices": [{"name": "peer", "controls": controls, **link, **keys}]}))


class Firmware:
    """Makes the devices of a lock-step bench. Its bug and freedoms may be changed between runs."""

    def __init__(self, bug=None, freedoms=Freedoms()):
        self.bug, self.freedoms = bug, freedoms

    def __call__(self, _, settings):
        kind = settings["kind"]
        bug = BUGS[self.bug] if self.bug and self.bug.startswith(kind) else None
        return Device(firmware(kind, bug), settings, self.freedoms)


@contextlib.contextmanager
def lock_step_bench(program, controls, make_device=Firmware(), **keys):
    with links.in_lock_step(make_device) as link:
        yield write_bench(program, controls, link, **keys)


def words_for(scenario, bench, pick):
    return ["fmea", scenario, "--bench", bench, "--pick", pick, *QUICK_SEARCH]
