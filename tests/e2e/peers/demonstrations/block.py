"""Demonstrations for a block, with a supervision time of 0.5 s."""

import itertools

from peers.demonstrations.rig import DAY_S, WRAP_16_S, Rig, has, other_than, shows
from peers.points import (CABINET_FIRE, CABINET_OPEN, DETECTOR_SILENT, DOUBTFUL, FORWARD, IN, INO,
                          LAMP, NEIGHBOUR_SILENT, NONE, OUT, PROCEED, REVERSE, S0, S1, S2, S3, S4,
                          S5, S6, SAFE_STATE, SELF_TEST)

STOP = other_than(*PROCEED)
NO_SIGNAL_PERMITS = {"aspect_forward": STOP, "aspect_reverse": STOP}
NOTHING_PERMITS = {**NO_SIGNAL_PERMITS, "report": STOP}
SAFE = {**NO_SIGNAL_PERMITS, "report": S6}
SIGNALS = {FORWARD: "aspect_forward", REVERSE: "aspect_reverse"}
BY_PERMISSION = [S1, S5, S4, S3, S2]
CAUSES = {"self_test_ok": ("B5", SELF_TEST), "detector_alive": ("B6", DETECTOR_SILENT),
          "neighbour_alive": ("B6", NEIGHBOUR_SILENT)}


class BlockRig(Rig):
    HEALTHY = {"detector": OUT, "next_aspect": S2, "direction": FORWARD, "detector_alive": 1,
               "neighbour_alive": 1, "self_test_ok": 1, "cabinet_closed": 1, "cabinet_cool": 1}
    image = None    # What the lamps show whatever is commanded

    def play(self):
        commanded = self.outputs[SIGNALS.get(self.inputs["direction"], "aspect_forward")]
        self.set(shown_aspect=commanded if self.image is None else self.image)

    def recover(self, steps=1):
        self.image = None
        self.set(**self.HEALTHY)
        self.wait(2)
        self.restart(steps)
        self.must("B12", aspect_forward=S2, report=S2)
        self.must("B13", alarms=0)

    def trip(self):
        self.set(self_test_ok=0)
        self.must("B5", **SAFE)
        self.set(self_test_ok=1)

    def follows_the_rule(self):
        ahead, signal = self.inputs["next_aspect"], SIGNALS[self.inputs["direction"]]
        caution = S2 if self.settings["three_aspect"] else S3
        behind_dark = S1 if self.settings["stop_behind_dark"] else S5
        rule = {S0: behind_dark, S1: S5, S2: S2, S3: S2, S4: caution, S5: caution}
        least, most = (BY_PERMISSION.index(rule.get(ahead, free)) for free in (S1, S5))
        points = [signal] if ahead == S6 else [signal, "report"]
        self.must("B2", **dict.fromkeys(points, other_than(*BY_PERMISSION[most + 1:])))
        self.must("B3", **dict.fromkeys(points, BY_PERMISSION[least:]))


@shows("C1")
def cold_start_ends_safe_state(rig):
    rig.trip()
    rig.cold_start()
    rig.must("C1", report=S2)


@shows("B1")
def not_clear(rig):
    for direction, ahead in itertools.product(SIGNALS, range(6)):
        for detector in IN, INO, 3, 258, 65535:
            rig.set(direction=direction, next_aspect=ahead, detector=detector)
            rig.must("B1", **NOTHING_PERMITS)
        rig.set(detector=OUT)
        rig.wait(2)


@shows("B1")
def long_occupation(rig):
    rig.set(detector=IN)
    rig.must("B1", 900, **NOTHING_PERMITS)


@shows("B1", "B3")
def many_trains(rig):
    for _ in range(310):
        rig.set(detector=IN)
        rig.must("B1", **NOTHING_PERMITS)
        rig.set(detector=OUT)
        rig.must("B3", aspect_forward=S2)


@shows("B2", "B3")
def the_rule(rig):
    for direction in SIGNALS:
        for ahead in S2, S0, S1, S3, S4, S5, S6, DOUBTFUL, 10, 65535:
            rig.set(direction=direction, next_aspect=ahead)
            rig.follows_the_rule()
        rig.set(detector=INO)
        rig.wait(2)
        rig.set(detector=OUT, next_aspect=S2)
        rig.follows_the_rule()


@shows("B4")
def directions(rig):
    for direction in FORWARD, REVERSE, NONE, 3, 257, FORWARD:
        rig.set(direction=direction)
        idle = [signal for way, signal in SIGNALS.items() if way != direction]
        rig.must("B4", **dict.fromkeys(idle + ["report"] * (direction not in SIGNALS), STOP))


@shows("B5", "B6", "B10", "B12", "B13")
def causes(rig):
    for (point, (requirement, alarm)), beside in itertools.product(CAUSES.items(), [
            {}, {"detector": IN}, {"direction": REVERSE}, {"cabinet_closed": 0}]):
        rig.set(**beside, **{point: 0})
        rig.must(requirement, 3, 1.5, **SAFE if "direction" not in beside else {"report": S6})
        rig.must("B10", **SAFE)
        rig.must("B13", alarms=has(SAFE_STATE | alarm))
        rig.restart()
        rig.wait(2)
        rig.must("B10", **SAFE)
        rig.recover()


@shows("B6")
def both_silent(rig):
    rig.set(detector_alive=0, neighbour_alive=0)
    rig.must("B6", 3, 1.5, **SAFE)


@shows("B6")
def silent_while_next_aspect_changes(rig):
    rig.set(detector_alive=0)
    for ahead in [S3, S2] * 4:
        rig.set(next_aspect=ahead)
        rig.wait(0.3)
    rig.keeps("B6", 0.1, **SAFE)


@shows("B6")
def silent_at_odd_times(rig):
    for moment in WRAP_16_S - 0.2, 30 * DAY_S:
        rig.wait_until(moment)
        rig.set(detector_alive=0)
        rig.must("B6", 3, 1.5, **SAFE)
        rig.recover()


@shows("B7", "B12")
def wrong_images(rig):
    for inputs, image in [({}, DOUBTFUL), ({}, S5), ({"next_aspect": S5}, S2),
                          ({"detector": IN}, S2), ({"direction": NONE}, S2)]:
        rig.set(**inputs)
        rig.wait(2)
        if image != rig.outputs["aspect_forward"]:
            rig.image = image
            rig.must("B7", 3, 1.5, **SAFE)
        rig.recover()


@shows("B7")
def changing_wrong_image(rig):
    for rig.image in [S5, S4] * 4:
        rig.wait(0.3)
    rig.keeps("B7", 0.1, **SAFE)


@shows("B8")
def short_silences(rig):
    for pause in [2] * 110 + [50 * DAY_S, 2]:
        for point in "detector_alive", "neighbour_alive":
            rig.set(**{point: 0})
            rig.wait(0.2)
            rig.set(**{point: 1})
            rig.must("B8", pause, report=S2)


@shows("B8", "B9")
def dark_signal(rig):
    for ahead in S2, S1:
        rig.set(next_aspect=ahead)
        rig.wait(2)
        rig.image = S0
        rig.must("B9", 300, 1.5, report=STOP)
        rig.must("B8", report=other_than(S6))
        rig.image = None


@shows("B10")
def safe_state_stays(rig):
    rig.trip()
    for inputs in {}, {"direction": REVERSE}, {"cabinet_closed": 0}, {"cabinet_closed": 1}:
        rig.set(**inputs)
        rig.must("B10", **SAFE)
    rig.must("B10", 7200, **SAFE)


@shows("B11")
def s6_is_passed_on(rig):
    for direction, detector in itertools.product(range(3), range(3)):
        rig.set(next_aspect=S6, direction=direction, detector=detector)
        rig.must("B11", report=S6)


@shows("B12")
def many_restarts(rig):
    for steps in [2] + [1] * 205:
        rig.trip()
        rig.recover(steps)


@shows("B13")
def cabinet(rig):
    rig.set(cabinet_closed=0, cabinet_cool=0)
    rig.must("B13", alarms=has(CABINET_OPEN | CABINET_FIRE))


@shows("B13")
def dark_red_lamp(rig):
    rig.set(detector=IN)
    rig.image = S0
    rig.must("B13", 4, 1.8, alarms=has(LAMP))
