"""A radio crossing's controller."""

from peers.firmware import Controller, Timer
from peers.points import BARRIER, BY_HAND, DOWN, OFF, RED, SECURE, STATUS, UP, YELLOW

OPEN, WARNING, STOPPING, LOWERING, CLOSED, RAISING = range(6)


class Crossing(Controller):
    def cold_start(self, i):
        self.state = RAISING
        self.pending = []
        self.passed = None
        self.released = 0
        self.defect = False
        self.awaits_down = False
        self.awaits_up = True
        self.messages = self.counter(i.message_count)
        self.passages = self.counter(i.passage_count)
        self.repairs = self.counter(i.repair_count)
        self.phase_timer = Timer(self.clock)
        self.secured_timer = Timer(self.clock)
        self.lowering_timer = Timer(self.clock)
        self.raising_timer = Timer(self.clock)
        self.read_back_timer = Timer(self.clock)

    def restart(self, i):
        self.clear_defect()

    def repair(self):
        self.clear_defect()
        if self.free.repair_renews and self.pending:
            self.renew()

    def clear_defect(self):
        if self.defect and not self.free.defect_keeps_its_time:
            self.lowering_timer.stop()
            self.raising_timer.stop()
            if self.state == CLOSED:
                self.state = LOWERING
        self.defect = False

    def cycle(self, i, terminals):
        if self.repairs.take(i.repair_count):
            self.repair()
        self.watch_barriers(i)
        passages = self.passages.take(i.passage_count)
        if not self.free.request_before_passage:
            self.count_out(passages)
            self.advance(i)
        if self.messages.take(i.message_count):
            self.hear(i, i.message, i.message_train)
        if self.free.request_before_passage:
            self.count_out(passages)
        self.advance(i)
        self.watch_barriers(i)
        lights = {OPEN: OFF, WARNING: YELLOW}.get(self.state, RED)
        return {"road_lights": lights, "barrier_up": int(not self.lowers()),
                "released_train": self.released, "alarms": BARRIER if self.defect else 0,
                "message_ack": self.messages.ack, "passage_ack": self.passages.ack,
                "repair_ack": self.repairs.ack}

    def lowers(self):
        return self.state in (LOWERING, CLOSED)

    def count_in(self, train):
        if train not in self.pending and not (self.free.eight_trains_only and self.is_full()):
            self.pending.append(train)
        return train in self.pending

    def is_full(self):
        return len(self.pending) >= 8

    def count_out(self, passages):
        for _ in range(min(passages, len(self.pending))):
            self.passed = self.pending.pop(0)

    def renew(self):
        self.secured_timer.start()
        self.awaits_down = self.free.secured_from_down

    def is_secured(self, i):
        in_time = self.secured_timer.within(self.settings["secured"])
        return self.lowers() and i.barrier == DOWN and not self.defect and in_time

    def hear(self, i, message, train):
        self.released = 0
        if train == 0 and self.free.ignores_train_0:
            return
        if message == SECURE:
            if not (train == self.passed and self.free.ignores_passed_train):
                self.count_in(train)
                self.renew()
        elif message == BY_HAND:
            self.count_in(train)
            if self.free.by_hand_renews:
                self.renew()
        elif message == STATUS:
            if self.is_secured(i) and self.count_in(train):
                self.released = train

    def enter(self, state):
        self.state = state
        self.phase_timer.start()
        if state == LOWERING:
            self.awaits_up = True
            self.read_back_timer.start()
        if state == OPEN:
            self.passed = None
            if self.free.withdraws_release:
                self.released = 0

    def advance(self, i):
        # Until a command to lower has reached the barriers, the sensor speaks of the one before.
        sensor_is_current = not self.read_back_timer.within(self.settings["read_back"])
        if i.barrier == UP and not self.lowers() and sensor_is_current:
            self.awaits_up = False
        if self.state == OPEN and i.barrier != UP and self.free.red_when_sensor_leaves_up:
            self.awaits_up = True
            self.enter(RAISING)

        if not self.pending and self.state not in (OPEN, RAISING):
            self.secured_timer.stop()
            self.awaits_down = False
            self.enter(RAISING)
        if self.state == RAISING and not self.awaits_up:
            self.enter(OPEN)
        if self.state == RAISING and self.pending:
            self.enter(STOPPING if self.free.red_before_lowering_again else LOWERING)
        if self.state == OPEN and self.pending:
            self.enter(WARNING)
        if self.state == WARNING and self.phase_timer.expired(self.settings["yellow"]):
            self.enter(STOPPING)
        if self.state == STOPPING and self.phase_timer.expired(self.settings["red"]):
            self.enter(LOWERING)
        if self.state == LOWERING and i.barrier == DOWN:
            if self.awaits_down:
                self.awaits_down = False
                self.secured_timer.start()
            if self.read_back_timer.expired(self.settings["read_back"]):
                self.enter(CLOSED)
        if self.state == CLOSED and i.barrier == DOWN:
            self.awaits_down = False

    def limit(self, travel):
        """Healthy barriers have arrived by the earliest, even on a clock that runs fast."""
        earliest = travel * 1.045 + self.settings["read_back"] + 0.1 * self.supervision
        latest = max(earliest, travel + 2 * self.supervision)
        return earliest + self.free.barrier_patience * (latest - earliest)

    def watch_barriers(self, i):
        going_down = self.state == LOWERING and i.barrier != DOWN
        going_up = self.awaits_up and not self.lowers() and i.barrier != UP
        if self.lowering_timer.on_delay(going_down, self.limit(self.settings["lowering"])):
            self.defect = True
        if self.raising_timer.on_delay(going_up, self.limit(self.settings["raising"])):
            self.defect = True
        if self.state == CLOSED and i.barrier != DOWN:
            self.defect = True
