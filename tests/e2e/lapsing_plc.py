"""A block controller in pymodbus that shows green under a train for a time of known length."""

import json
import signal
import threading
import time

from probe_peers import Unit

# The train is in B2 from 3 s to 9 s.
SCENARIO = """
format: 1
line:
  stations: [West, East]
  direction: forward
  supervision_time: 100 ms
  blocks: [{length: 25 m}, {length: 40 m}, {length: 25 m}]
trains:
  - {from: West, length: 20 m, max_speed: 10 m/s, acceleration: 10 m/s2, braking: 10 m/s2}
expect: {arrived: all}
"""
DETECTOR, NEXT, ASPECT, REPORT, HEARTBEAT = 0, 1, 10, 11, 12
POINTS = {"B2.detector": DETECTOR, "B2.next_aspect": NEXT, "B2.aspect_forward": ASPECT,
          "B2.report": REPORT, "B2.heartbeat": HEARTBEAT}
OCCUPIED, CLEAR = 1, 2
RED, GREEN = 1, 2
BEHIND = {0: 5, 1: 5, 2: 2, 3: 2, 4: 3, 5: 3}


class LapsingPlc(Unit):
    """Follows the rule, but for `length_s` from `after_s` after it is told of a train."""

    def __init__(self, after_s=0.0, length_s=0.0):
        super().__init__(scan=self.program)
        self.after_s, self.length_s = after_s, length_s
        self.told = threading.Event()
        self.told_s = 0.0

    def setValues(self, function, address, values):
        super().setValues(function, address, values)
        if self.cells["holding", DETECTOR] == OCCUPIED and not self.told.is_set():
            self.told_s = time.monotonic()
            self.told.set()

    def program(self, cells):
        into_s = time.monotonic() - self.told_s - self.after_s
        if cells["holding", DETECTOR] == CLEAR:
            aspect = BEHIND.get(cells["holding", NEXT], RED)
        else:
            aspect = GREEN if self.told.is_set() and 0 <= into_s < self.length_s else RED
        cells["holding", ASPECT] = cells["holding", REPORT] = aspect
        cells["holding", HEARTBEAT] = (cells["holding", HEARTBEAT] + 1) % 65536

    def stop_process(self, process, after_s, length_s):
        """Holds a process with SIGSTOP for that long, from that long after the train came."""
        if self.told.wait(60):
            time.sleep(max(0, self.told_s + after_s - time.monotonic()))
            process.send_signal(signal.SIGSTOP)
            time.sleep(length_s)
            process.send_signal(signal.SIGCONT)


def bench_text(link, timing=(), **keys):
    points = {name: f"holding {at}" for name, at in POINTS.items()}
    device = {"name": "plc1", "controls": ["B2"], "points": points, **link, **keys}
    return json.dumps({"format": 1, "timing": dict(timing), "devices": [device]})
