"""Makes a controller's class from its source, with or without a bug."""

import dataclasses
from pathlib import Path

from peers import points
from peers.firmware import Timer

FOLDER = Path(__file__).resolve().parent
COLD_START = "            self.running = True\n"


@dataclasses.dataclass(frozen=True)
class Bug:
    """`old` is text that stands once in firmware.py and the kind's file together.

    `breaks` is a requirement that the change breaks; it may break others too. `settings` are those
    that the controller must have for that, where they are not the usual ones.
    """
    name: str
    breaks: str
    family: str
    old: str
    new: str
    settings: dict = dataclasses.field(default_factory=dict)


class Spare:
    """Memory for a bug that needs some, as `self.spare`. A cold start clears it."""

    def __init__(self, clock):
        self.clock = clock
        self.timer = Timer(clock)
        self.count = self.value = self.earlier = 0

    def tally(self, steps=1):
        self.count += steps
        return self.count

    def changed(self, value):
        if value == self.value:
            return False
        self.earlier, self.value = self.value, value
        return True

    def before(self, value):
        """What the value was until it last changed."""
        self.changed(value)
        return self.earlier

    def rose(self, condition):
        return self.changed(bool(condition)) and self.value

    def rises(self, condition):
        return self.tally(self.rose(condition))

    def after(self, condition, ms):
        return self.timer.on_delay(condition, ms)

    def blinks(self, condition, period, width):
        """True for the last `width` ms of each period, while the condition stands."""
        if not self.timer.on_delay(condition, 0):
            return False
        left = period - (self.clock.ms - self.timer.started) % period
        self.clock.wake_in(left if left <= width else left - width)
        return left <= width


def signed(value, bits):
    return (value + 2 ** (bits - 1)) % 2 ** bits - 2 ** (bits - 1)


def substitute(source, old, new):
    if source.count(old) != 1:
        raise ValueError(f"{old!r} stands {source.count(old)} times in the source")
    return source.replace(old, new)


def program(kind, bug=None):
    own = (FOLDER / f"{kind}.py").read_text().replace("from peers.firmware import", "#")
    source = (FOLDER / "firmware.py").read_text() + own
    if bug:
        source = substitute(source, bug.old, bug.new)
        source = substitute(source, COLD_START,
                            COLD_START + "            self.spare = Spare(self.clock)\n")
    names = {**vars(points), "Spare": Spare, "signed": signed}
    exec(compile(source, f"<firmware.py and {kind}.py>", "exec"), names)
    return names[kind.capitalize()]
