"""A block controller."""

from peers.firmware import Controller, Timer
from peers.points import (CABINET_FIRE, CABINET_OPEN, DETECTOR_SILENT, FORWARD, LAMP,
                          NEIGHBOUR_SILENT, OUT, PROCEED, REVERSE, S0, S1, S2, S3, S4, S5, S6,
                          SAFE_STATE, SELF_TEST)


class Block(Controller):
    def cold_start(self, i):
        self.safe = False
        self.causes = 0
        self.warnings = 0
        self.commanded = S0
        self.detector_timer = Timer(self.clock)
        self.neighbour_timer = Timer(self.clock)
        self.lamp_timer = Timer(self.clock)
        self.dark_timer = Timer(self.clock)
        self.recovery_timer = Timer(self.clock)

    def restart(self, i):
        self.safe, self.causes, self.warnings = False, 0, 0
        if not self.free.cause_keeps_its_time:
            for timer in self.detector_timer, self.neighbour_timer, self.lamp_timer:
                timer.stop()

    def cycle(self, i, terminals):
        facing = "aspect_reverse" if i.direction == REVERSE else "aspect_forward"
        commanded = terminals[facing]
        self.supervise(i, commanded)
        is_dark = i.shown_aspect == S0 and commanded != S0
        dark = self.dark_timer.on_delay(is_dark, self.patience)

        aspect = S1 if self.safe else self.rule(i)
        idle = S1 if self.free.red_against_traffic else S0
        forward = aspect if i.direction == FORWARD else idle
        reverse = aspect if i.direction == REVERSE else idle
        return {"aspect_forward": forward, "aspect_reverse": reverse,
                "report": self.report(i, aspect, dark), "alarms": self.alarms(i, dark)}

    def at_exit(self, i):
        return self.settings["last" if i.direction == REVERSE else "first"]

    def rule(self, i):
        ahead = i.next_aspect
        if i.detector != OUT:
            return S1
        if ahead in (S2, S3):
            return S2
        if ahead in (S4, S5):
            return S2 if self.settings["three_aspect"] else S3
        if ahead == S0:
            return S1 if self.settings["stop_behind_dark"] else S5
        if ahead == S6 and self.at_exit(i):
            return S5 if self.free.orange_at_exit_behind_s6 else S1
        if ahead in (S1, S6):
            return S5
        return S5 if self.free.orange_behind_nonsense else S1

    def wrong_image(self, i, commanded):
        if i.shown_aspect in (commanded, S0):
            return False
        if i.shown_aspect == S1:
            # A station may hold its exit signal at red.
            return commanded in PROCEED and not (self.free.tolerates_red or self.at_exit(i))
        return True

    def supervise(self, i, commanded):
        if commanded != self.commanded and self.free.command_restarts_proving:
            self.lamp_timer.stop()
        self.commanded = commanded
        causes = 0
        if not i.self_test_ok:
            causes |= SELF_TEST
        if self.detector_timer.on_delay(not i.detector_alive, self.patience):
            causes |= DETECTOR_SILENT
        if self.neighbour_timer.on_delay(not i.neighbour_alive, self.patience):
            causes |= NEIGHBOUR_SILENT
        if self.lamp_timer.on_delay(self.wrong_image(i, commanded), self.patience):
            causes |= LAMP
        if not self.safe or self.free.further_causes:
            self.causes |= causes
        heard = i.detector_alive and i.neighbour_alive
        all_well = heard and i.self_test_ok and not self.wrong_image(i, commanded)
        if self.free.cause_alarms_clear and self.recovery_timer.on_delay(all_well, 1000):
            self.causes = 0
        if causes:
            self.safe = True

    def report(self, i, aspect, dark):
        if self.safe:
            return S6
        if i.next_aspect == S6:
            return S6
        if i.direction not in (FORWARD, REVERSE):
            return S1 if self.free.reports_red_without_direction else S0
        if self.free.reports_dark_early:
            dark = self.dark_timer.expired(0.3 * self.supervision)
        if dark and aspect in PROCEED:
            return S1 if self.free.reports_dark_as_red else S0
        return aspect

    def alarms(self, i, dark):
        if not self.free.alarms_latch:
            self.warnings = 0
        if dark:
            self.warnings |= LAMP
        if not i.cabinet_closed:
            self.warnings |= CABINET_OPEN
        if not i.cabinet_cool:
            self.warnings |= CABINET_FIRE
        return self.warnings | self.causes | (SAFE_STATE if self.safe else 0)
