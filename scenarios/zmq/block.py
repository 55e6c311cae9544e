#!/usr/bin/python3
"""Block controllers that join railhil in lock-step. Usage: block.py [ENDPOINT]

They meet every requirement of a block, so this is a start for your own. The protocol is in
docs/protocol.md.
"""
import sys
from typing import Any

import zmq

DARK, RED, GREEN, FLASHING_GREEN, FLASHING_ORANGE, ORANGE, SAFE_STATE = range(7)
CLEAR = 2
FORWARD, REVERSE = 1, 2
(ALARM_SAFE_STATE, ALARM_LAMP, ALARM_CABINET_OPEN, ALARM_CABINET_FIRE, ALARM_SELF_TEST,
 ALARM_DETECTOR_SILENT, ALARM_NEIGHBOUR_SILENT) = (1 << bit for bit in range(7))


class Block:
    """One controller, from a cold start or a restart until the next."""

    def __init__(self, settings: dict[str, Any], restart_count: int) -> None:
        self.settings = settings
        self.restart_ack = restart_count
        self.alarms = 0  # those that stay until a restart
        self.due_us: dict[str, int] = {}  # when each trouble that stands will have lasted too long

    def lasts(self, trouble: str, stands: bool, now_us: int) -> bool:
        """Whether the trouble has stood for the supervision time without a break."""
        if not stands:
            self.due_us.pop(trouble, None)
            return False
        return now_us >= self.due_us.setdefault(trouble, now_us + self.settings["supervision_us"])

    def aspect(self, inputs: dict[str, int], direction: int) -> int:
        """What the signal for trains of that direction is to show."""
        is_exit = self.settings["first" if direction == FORWARD else "last"]
        ahead = inputs["next_aspect"]
        if inputs["direction"] != direction:
            return RED if is_exit else DARK
        if (self.alarms & ALARM_SAFE_STATE or inputs["detector"] != CLEAR
                or (is_exit and ahead == SAFE_STATE)):
            return RED
        caution = GREEN if self.settings["three_aspect"] else FLASHING_GREEN
        rule = {DARK: RED if self.settings["stop_behind_dark"] else ORANGE, RED: ORANGE,
                SAFE_STATE: ORANGE, ORANGE: caution, FLASHING_ORANGE: caution, GREEN: GREEN,
                FLASHING_GREEN: GREEN}
        return rule.get(ahead, RED)

    def scan(self, inputs: dict[str, int], now_us: int) -> dict[str, int]:
        if not inputs["self_test_ok"]:
            self.alarms |= ALARM_SAFE_STATE | ALARM_SELF_TEST
        if self.lasts("silent detector", not inputs["detector_alive"], now_us):
            self.alarms |= ALARM_SAFE_STATE | ALARM_DETECTOR_SILENT
        if self.lasts("silent neighbour", not inputs["neighbour_alive"], now_us):
            self.alarms |= ALARM_SAFE_STATE | ALARM_NEIGHBOUR_SILENT

        # A dark signal means stop, so it is ridden out. Any other wrong image is not.
        commanded = self.aspect(inputs, REVERSE if inputs["direction"] == REVERSE else FORWARD)
        shown = inputs["shown_aspect"]
        if self.lasts("wrong image", shown not in (commanded, DARK), now_us):
            self.alarms |= ALARM_SAFE_STATE | ALARM_LAMP
        report = commanded
        if self.lasts("dark signal", shown == DARK and commanded != DARK, now_us):
            self.alarms |= ALARM_LAMP
            report = RED if commanded == RED and not self.settings["stop_behind_dark"] else DARK
        if self.alarms & ALARM_SAFE_STATE or inputs["next_aspect"] == SAFE_STATE:
            report = SAFE_STATE

        return {"aspect_forward": self.aspect(inputs, FORWARD),
                "aspect_reverse": self.aspect(inputs, REVERSE),
                "report": report,
                "alarms": (self.alarms | (0 if inputs["cabinet_closed"] else ALARM_CABINET_OPEN)
                           | (0 if inputs["cabinet_cool"] else ALARM_CABINET_FIRE)),
                "restart_ack": self.restart_ack}


def answer(blocks: dict[str, Block], hello: dict[str, Any], scan: dict[str, Any]) -> dict[str, Any]:
    name, inputs, now_us = scan["controller"], scan["inputs"], scan["now_us"]
    if not inputs["run"]:
        blocks.pop(name, None)
        return {"outputs": {}}
    if name not in blocks or blocks[name].restart_ack != inputs["restart_count"]:
        blocks[name] = Block(hello["controllers"][name], inputs["restart_count"])
    outputs = blocks[name].scan(inputs, now_us)
    still_due = [due_us for due_us in blocks[name].due_us.values() if due_us > now_us]
    return {"outputs": outputs, "wake_us": min(still_due, default=None)}


def main() -> None:
    socket = zmq.Context().socket(zmq.REP)
    socket.bind(sys.argv[1] if len(sys.argv) > 1 else "tcp://127.0.0.1:5555")
    hello: dict[str, Any] = {}
    blocks: dict[str, Block] = {}
    while True:
        message: Any = socket.recv_json()
        if message["type"] == "hello":
            hello, blocks = message, {}
            socket.send_json({"version": 1, "session": hello["session"]})
        elif message["type"] == "scan" and hello:
            socket.send_json({"session": hello["session"], "step": message["step"],
                              **answer(blocks, hello, message)})
        else:
            socket.send_json({})


if __name__ == "__main__":
    main()
