"""Demonstrations for a crossing, with the default times."""

from peers.demonstrations.rig import DAY_S, WRAP_16_S, WRAP_32_S, Breach, Rig, has, shows
from peers.points import (BARRIER, BETWEEN, BY_HAND, DOWN, OFF, RED, SECURE, STATUS, UP, YELLOW)

TRAVEL_US = 6_000_000
CLOSED = {"barrier_up": 0, "road_lights": RED}


class CrossingRig(Rig):
    sensor = None   # What it says wherever the barriers are
    height_us = moved_us = rising = 0

    def play(self):
        moved = (self.now_us - self.moved_us) * (1 if self.rising else -1)
        self.height_us = min(max(self.height_us + moved, 0), TRAVEL_US)
        self.moved_us, self.rising = self.now_us, self.outputs["barrier_up"]
        left_us = TRAVEL_US - self.height_us if self.rising else self.height_us
        position = BETWEEN if left_us else UP if self.rising else DOWN
        self.set(barrier=position if self.sensor is None else self.sensor)
        return self.now_us + left_us if left_us else None

    def send(self, message, train):
        self.set(message=message, message_train=train)
        self.count("message_count")

    def tell(self, message, train):
        self.send(message, train)
        self.wait(1)

    def ask(self, requirement, train, released, message=STATUS):
        """X4 is broken by a wrong release, and X5 by none."""
        self.tell(message, train)
        self.must(requirement, released_train=(0, released) if requirement == "X4" else released)

    def close(self, *trains):
        for train in trains or [1]:
            self.tell(SECURE, train)
        self.wait(22)

    def opens(self, passages=1):
        self.count("passage_count", passages)
        self.must("X7", barrier_up=1)
        self.wait(8)

    def lasts(self, lights, during):
        """How long the lights stay, to a tenth of a second, with the barriers still up."""
        tenths = 0
        while tenths < 200 and not self.wait(0.1, road_lights=lights, barrier_up=1):
            tenths += 1
            during(lights, tenths)
        return tenths / 10

    def closes_in_time(self, message=SECURE, during=lambda lights, tenths: None):
        self.send(message, 1)
        times = [self.lasts(lights, during) for lights in (OFF, YELLOW, RED)]
        if not (times[0] <= 1 and 2.6 <= times[1] <= 4.2 and 8.3 <= times[2] <= 10.5):
            raise Breach("X1", times)
        self.must("X1", 8, **CLOSED)

    def disturb(self):
        self.sensor = BETWEEN
        self.must("X8", alarms=has(BARRIER))
        self.sensor = None


@shows("C1")
def cold_start_forgets(rig):
    rig.close()
    rig.sensor = BETWEEN
    rig.wait(2)
    rig.sensor = None
    rig.cold_start()
    rig.must("C1", barrier_up=1, alarms=0)


@shows("X1")
def closing(rig):
    def radio(lights, tenths):
        if (lights, tenths) == (RED, 50):
            rig.send(STATUS, 1)

    rig.closes_in_time(during=radio)
    rig.opens()
    rig.closes_in_time(BY_HAND)
    rig.sensor = BETWEEN
    rig.wait(2)
    rig.sensor = None
    rig.opens()
    rig.closes_in_time()


@shows("X1")
def closing_at_odd_times(rig):
    for moment in WRAP_16_S - 2, WRAP_32_S - 2, 51 * DAY_S:
        rig.wait_until(moment)
        rig.closes_in_time()
        rig.opens()


@shows("X1")
def many_closings(rig):
    for train in range(1, 260):
        rig.close(train)
        rig.must("X1", **CLOSED)
        rig.opens()


@shows("X2")
def request_while_rising(rig):
    rig.close()
    rig.count("passage_count")
    rig.wait(2)
    rig.send(SECURE, 2)
    rig.must("X2", 15, 10.5, **CLOSED)


@shows("X3", "X9")
def red_until_up(rig):
    rig.close()
    rig.must("X3", 30, road_lights=RED)
    rig.count("passage_count")
    rig.must("X3", 5.9, road_lights=RED)
    rig.must("X9", 5, alarms=0)
    for sensor in BETWEEN, 3:
        rig.close(2 + sensor)
        rig.count("passage_count")
        rig.wait(2)
        rig.sensor = sensor
        rig.must("X3", 10, road_lights=RED)
        rig.must("X9", alarms=has(BARRIER))
        rig.sensor = None
        rig.wait(2)
        rig.restart()
        rig.wait(2)


@shows("X4")
def status_too_early(rig):
    rig.tell(SECURE, 1)
    rig.wait(13)
    rig.ask("X4", 1, 0)


@shows("X4")
def sensor_says_down_during_red(rig):
    rig.tell(SECURE, 1)
    rig.wait(4)
    rig.sensor = DOWN
    rig.wait(1)
    rig.ask("X4", 1, 0)


@shows("X4", "X5")
def each_train_gets_its_release(rig):
    rig.close(1, 300)
    for train in 300, 1:
        rig.ask("X4", train, train)
        rig.ask("X5", train, train)
    rig.ask("X4", 300, 0, message=4)


@shows("X4", "X5")
def secured_time(rig):
    rig.close()
    rig.wait(180)
    rig.ask("X5", 1, 1)
    rig.wait(73)
    rig.ask("X4", 1, 0)
    rig.restart()
    rig.wait(2)
    rig.ask("X4", 1, 0)
    rig.tell(SECURE, 1)
    rig.ask("X5", 1, 1)


@shows("X4")
def status_after_weeks(rig):
    rig.close()
    rig.wait(26 * DAY_S)
    rig.ask("X4", 1, 0)


@shows("X4", "X8")
def defect_stands(rig):
    rig.close()
    rig.disturb()
    rig.must("X8", 3, alarms=has(BARRIER))
    rig.ask("X4", 1, 0)
    rig.opens()
    rig.must("X8", alarms=has(BARRIER))


@shows("X6")
def eight_trains(rig):
    for trains in range(1, 9), (11, 267), (12, 65535):
        rig.close(*trains)
        for _ in trains[1:]:
            rig.count("passage_count")
            rig.must("X6", **CLOSED)
        rig.opens()


@shows("X6")
def stays_closed(rig):
    rig.close()
    rig.tell(STATUS, 2)
    rig.count("passage_count")
    rig.must("X6", 2 * DAY_S, **CLOSED)
    for counter in "restart_count", "repair_count":
        rig.disturb()
        rig.wait(2)
        rig.count(counter)
        rig.must("X6", **CLOSED)


@shows("X6")
def passages_of_no_train(rig):
    for steps in 30000, 30000, 5535:
        rig.opens(steps)
    rig.close(1, 2)
    rig.count("passage_count")
    rig.must("X6", **CLOSED)


@shows("X7")
def opening(rig):
    rig.close(1, 2, 1)
    rig.opens(2)
    rig.tell(SECURE, 3)
    rig.wait(13)
    rig.opens()
    rig.close(4)
    rig.count("repair_count")
    rig.opens()


@shows("X8")
def barriers_stay_up(rig):
    rig.sensor = UP
    rig.tell(SECURE, 1)
    for _ in range(7):
        rig.tell(SECURE, 1)
        rig.wait(2)
    rig.must("X8", alarms=has(BARRIER))
