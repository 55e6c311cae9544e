"""Controllers and files for the tests of conform."""
import contextlib
import json

from link_lab import device
from modbus_peers import CLEAR, Polled, Program
from peers import freedoms, links, seeding
from peers.bench import on_the_bench
from peers.device import Device

LINE = """
format: 1
name: Three blocks and a crossing
line:
  stations: [West, East]
  direction: forward
  blocks: [{count: 3, length: 2 km}]
  crossings: [{id: X1, at: 5 km}]
"""

# The reference controller was not built to it.
OWN_REQUIREMENT = """
format: 1
kind: block
requirements:
  - id: U1
    class: safety
    text: No signal shows green while the cabinet is open.
    rules: [{while: not cabinet_closed, must: aspect_forward != S2}]
"""

# In place of the built-in ones, these make a plan that is soon run.
FEW_REQUIREMENTS = """
format: 1
kind: block
replaces_built_in: true
requirements:
  - id: C2
    class: function
    text: A restart is acknowledged.
    rules: [{after: restart_count changes, must: restart_ack == restart_count}]
  - id: B1
    class: safety
    text: Unless the detector says OUT, the report does not permit.
    rules: [{while: detector != OUT, must: "report not in (S2, S3, S4, S5)"}]
  - id: B11
    class: safety
    text: A neighbour's S6 is reported backwards.
    rules: [{while: next_aspect == S6, must: report == S6}]
  - id: B13
    class: function
    text: An open cabinet raises its alarm.
    rules: [{while: not cabinet_closed, must: alarms.cabinet_open}]
"""


def few_requirements(program):
    return "--requirements", program.write("few.yaml", FEW_REQUIREMENTS)


def by_id(controller):
    return {each["id"]: each for each in controller["requirements"]}


def verdict_of(program, *words, status):
    controller, = program.json("conform", *words, status=status)["controllers"]
    return controller


def peer(program, name):
    """One of the independent controllers in lock-step, as KIND or KIND/BUG."""
    return on_the_bench(program.folder, name)


class FlawedDevice(Device):
    """`flaw(inputs)` may return outputs that take the place of the right ones."""
    flaw = None

    def exchange(self, now_us, inputs):
        outputs = super().exchange(now_us, inputs)
        return {**outputs, **(inputs["run"] and self.flaw(inputs) or {})}


@contextlib.contextmanager
def lock_step(program, flaw=lambda inputs: None, kinds=(), **keys):
    """B2 is the independent block, but for its flaw. `kinds` are Devices for the first hellos."""
    kinds = iter(kinds)

    def make(_, settings):
        made = next(kinds, FlawedDevice)(seeding.program("block", None), settings,
                                         freedoms.choose("plain", 0))
        made.flaw = flaw
        return made
    with links.in_lock_step(make) as link:
        bench = {"format": 1, "devices": [{"name": "model", "controls": ["B2"], **link, **keys}]}
        yield (program.write("line.yaml", LINE), "--bench",
               program.write("bench.yaml", json.dumps(bench)))


class SmallBlock(Program):
    """One signal, and no supervision. It shows orange whenever `is_wrong(inputs)`."""
    INPUTS = ("detector", "next_aspect", "direction", "run")
    OUTPUTS = ("aspect_forward", "report")

    def __init__(self, is_wrong=lambda inputs: False):
        super().__init__()
        self.is_wrong = is_wrong

    def decide(self, detector, next_aspect, direction, run):
        rule = {0: 5, 1: 5, 2: 2, 3: 2, 4: 3, 5: 3, 6: 5}
        aspect = rule.get(next_aspect, 1) if detector == CLEAR else 1
        aspect = 5 if self.is_wrong(self.inputs) else aspect
        return [aspect if direction == 1 else 0,
                6 if next_aspect == 6 else aspect if direction in (1, 2) else 0]


@contextlib.contextmanager
def over_modbus(lab, blocks, **keys):
    """The peers scan as they are read, so a short reaction time is safe on a busy machine."""
    blocks = blocks if isinstance(blocks, dict) else {"B2": blocks}
    with Polled(dict(enumerate(blocks.values(), 1))) as lab.peer:
        devices = [device(f"plc{unit}", {name: block}, tcp=lab.peer.address, unit=unit, **keys)
                   for unit, (name, block) in enumerate(blocks.items(), 1)]
        yield (lab.write("line.yaml", LINE + "reaction_time: 200 ms\n"), "--bench",
               lab.bench(*devices))
