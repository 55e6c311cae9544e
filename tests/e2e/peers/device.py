"""The hardware around a controller: its clock, its scan cycle and the delay to its terminals."""

import collections
import math
from types import SimpleNamespace

from peers.firmware import Clock
from peers.points import INPUTS, OUTPUTS

SCANS_AT_ONE_INSTANT = 8
SHORTEST_CYCLE_US = 10_000


class Device:
    """Does its work when it is asked, so it needs no thread, and any time can be skipped.

    `settings` are those of the lock-step hello. `link_ms` is how long the link may take to bring
    an output to the railway and the read-back to the device.
    """

    def __init__(self, program, settings, freedoms, link_ms=0):
        kind = settings["kind"]
        own = {key.removesuffix("_us"): value / 1000 if key.endswith("_us") else value
               for key, value in settings.items()}
        own["read_back"] = freedoms.delay_ms * 1.05 + link_ms
        self.clock = Clock()
        self.controller = program(own, freedoms, self.clock)
        self.ticks_in_1000_s = round(1_000_000 * (1 + freedoms.clock_error))
        self.delay_us = freedoms.delay_ms * 1000
        self.cycle_us = freedoms.cycle_ms * 1000
        self.inputs = dict.fromkeys(INPUTS[kind], 0)
        self.zeros = self.terminals = self.decided = dict.fromkeys(OUTPUTS[kind], 0)
        self.on_the_way = collections.deque()
        self.scan_us = None
        self.scanned_us = -1
        self.repeats = 0

    @property
    def wake_us(self):
        """When the terminals may next change by themselves, or None."""
        if self.on_the_way and (self.scan_us is None or self.on_the_way[0][0] < self.scan_us):
            return self.on_the_way[0][0]
        return self.scan_us

    def exchange(self, now_us, inputs):
        """Takes the inputs as they are from now on, and gives the outputs."""
        if inputs != self.inputs:
            self.work_until(now_us - 1)
            self.inputs = dict(inputs)
            self.ask_for_scan(now_us)
        self.work_until(now_us)
        return self.terminals

    def ask_for_scan(self, at_us):
        if self.cycle_us:
            at_us = -(-max(at_us, self.scanned_us + 1) // self.cycle_us) * self.cycle_us
        elif at_us == self.scanned_us and self.repeats >= SCANS_AT_ONE_INSTANT:
            at_us += SHORTEST_CYCLE_US
        if self.scan_us is None or at_us < self.scan_us:
            self.scan_us = at_us

    def work_until(self, now_us):
        while (at_us := self.wake_us) is not None and at_us <= now_us:
            # A scan comes first, or it would see new terminals with the read-back of the old.
            if self.scan_us == at_us:
                self.scan(at_us)
            else:
                self.terminals = self.on_the_way.popleft()[1]
                self.ask_for_scan(at_us)

    def scan(self, at_us):
        self.repeats = self.repeats + 1 if at_us == self.scanned_us else 0
        self.scan_us, self.scanned_us = None, at_us
        self.clock.ms, self.clock.wake_ms = at_us * self.ticks_in_1000_s // 10**9, None
        outputs = self.controller.scan(SimpleNamespace(**self.inputs), self.terminals)
        outputs = {**self.zeros, **{point: value % 65536 for point, value in outputs.items()}}
        if outputs != self.decided:
            self.decided = outputs
            self.on_the_way.append((at_us + self.delay_us, outputs))
        if self.clock.wake_ms is not None:
            tick = max(math.ceil(self.clock.wake_ms), self.clock.ms + 1)
            self.ask_for_scan(-(-tick * 10**9 // self.ticks_in_1000_s))
