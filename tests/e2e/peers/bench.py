"""Puts one controller on a bench, with the files that railhil needs."""

import contextlib
import json

from peers import freedoms, line, links, seeding
from peers.bugs import BUGS
from peers.device import Device

LOCK_STEP, MODBUS = "lock-step", "modbus"

# The share of the reaction time by which a correct controller may answer late. Over Modbus the
# link needs some of that time too, and it delays the read-back.
LATENESS = {LOCK_STEP: 0.8, MODBUS: 0.4}
MODBUS_READ_BACK_MS = 150


def bench_text(controls, link):
    return json.dumps({"format": 1, "devices": [{"name": "peer", "controls": controls, **link}]})


@contextlib.contextmanager
def on_the_bench(folder, name, link=LOCK_STEP, setting="plain"):
    """Writes line.yaml and bench.yaml, and gives the arguments that name them.

    `name` is a kind, for a correct controller, or a bug's. `setting` chooses the freedoms; where it
    is a seed, it also chooses the controller's place and the line's rules.
    """
    kind = name.partition("/")[0]
    bug = None if name == kind else BUGS[name]
    variants = line.VARIANTS[kind]
    variant = variants[int(setting) % len(variants) if str(setting).isdigit() else 0]
    settings = line.settings_of(kind, bug.settings if bug else variant)
    program = seeding.program(kind, bug)
    free = freedoms.choose(setting, LATENESS[link] * line.REACTION_MS)
    if link == MODBUS:
        server = links.over_modbus(kind, Device(program, settings, free, MODBUS_READ_BACK_MS))
    else:
        server = links.in_lock_step(lambda _, told: Device(program, told, free))
    with server as keys:
        (folder / "line.yaml").write_text(json.dumps(line.scenario(settings)))
        (folder / "bench.yaml").write_text(bench_text([line.controller_id(settings)], keys))
        yield [str(folder / "line.yaml"), "--bench", str(folder / "bench.yaml")]
