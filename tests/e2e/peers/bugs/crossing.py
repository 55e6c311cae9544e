"""Bugs for the crossing's controller."""

from peers.bugs import firmware
from peers.bugs.firmware import extend, survives, swap
from peers.seeding import Bug

YELLOW = 'self.phase_timer.expired(self.settings["yellow"])'
RED = 'self.phase_timer.expired(self.settings["red"])'
LIGHTS = "lights = {OPEN: OFF, WARNING: YELLOW}.get(self.state, RED)"
SENSED_UP = "if i.barrier == UP and not self.lowers() and sensor_is_current:"
AGAIN = "if self.state == RAISING and self.pending:"
SECURED = "return self.lowers() and i.barrier == DOWN and not self.defect and in_time"
IN_TIME = 'self.secured_timer.within(self.settings["secured"])'
STATUS = "if self.is_secured(i) and self.count_in(train):"
RELEASE = "self.released = train"
HEAR = "self.hear(i, i.message, i.message_train)"
NEW_TRAIN = "if train not in self.pending and not"
APPEND = "self.pending.append(train)"
PASSAGES = "passages = self.passages.take(i.passage_count)"
COUNT_OUT = "range(min(passages, len(self.pending)))"
OPENS = "if not self.pending and self.state not in (OPEN, RAISING):"
RESTART = "def restart(self, i):"
REPAIR = "def repair(self):"
LOWERING = 'self.lowering_timer.on_delay(going_down, self.limit(self.settings["lowering"]))'
RAISING = 'self.raising_timer.on_delay(going_up, self.limit(self.settings["raising"]))'
LEAVES = "if self.state == CLOSED and i.barrier != DOWN:"
THEN = "\n        "

BUGS = [
    Bug("barriers_raised_in_reset", "C1", "reset",
        *swap(firmware.HOLD_IN_RESET, "{}", '{"barrier_up": 1, "road_lights": OFF}')),
    Bug("trains_survive_cold_start", "C1", "reset", *survives("pending", "[]")),
    Bug("defect_survives_cold_start", "C1", "reset",
        *survives("defect", "False\n        self.awaits_down")),
    Bug("counters_are_signed", "C2", "counter", *firmware.SIGNED_GREATER_THAN),
    Bug("count_0_is_skipped", "C2", "counter", *firmware.ZERO_IS_NO_COUNT),
    Bug("acknowledgements_swapped", "C2", "output",
        '"repair_ack": self.repairs.ack', '"repair_ack": self.restarts.ack'),

    Bug("road_lights_never_lit", "X1", "output", LIGHTS, "lights = OFF"),
    Bug("yellow_skipped", "X1", "state", "self.enter(WARNING)", "self.enter(STOPPING)"),
    Bug("red_timed_from_start_of_yellow", "X1", "timer",
        "self.enter(STOPPING)\n", "self.state = STOPPING\n"),
    Bug("red_a_sixth_short", "X1", "timer", *swap(RED, '["red"]', '["red"] - 1500')),
    Bug("yellow_two_seconds_long", "X1", "timer", *swap(YELLOW, '["yellow"]', '["yellow"] + 2000')),
    Bug("each_request_restarts_the_phase", "X1", "timer",
        HEAR, HEAR + THEN + "    self.phase_timer.start()"),
    Bug("status_request_cuts_red_short", "X1", "state",
        RED, f"({RED} or self.spare.changed(i.message_count) and i.message == STATUS)"),
    Bug("deadline_in_16_bits", "X1", "clock", *firmware.DEADLINE_IN_16_BITS),
    Bug("timers_expire_at_once_after_49_days", "X1", "clock", *firmware.START_IN_32_BITS),
    Bug("timer_stuck_at_32_bit_wrap", "X1", "clock", *firmware.STUCK_AT_32_BIT_WRAP),
    Bug("by_hand_does_not_close", "X1", "condition",
        "elif message == BY_HAND:", "elif message == BY_HAND and self.state != OPEN:"),
    Bug("defect_prevents_closing", "X1", "condition",
        *extend("if self.state == OPEN and self.pending:", "and not self.defect")),
    Bug("deaf_after_250_closings", "X1", "leak",
        "if self.state == OPEN and self.pending:",
        "if self.state == OPEN and self.pending and self.spare.tally() <= 250:"),

    Bug("request_lost_while_rising", "X2", "state",
        AGAIN, AGAIN + THEN + "    self.pending.clear()" + THEN + "if False:"),
    Bug("rises_fully_before_closing_again", "X2", "state", AGAIN, "if False:"),

    Bug("lights_off_while_rising", "X3", "output", *swap(LIGHTS, "OFF,", "OFF, RAISING: OFF,")),
    Bug("not_down_is_up", "X3", "comparison", *swap(SENSED_UP, "== UP", "!= DOWN")),
    Bug("sensor_above_range_is_up", "X3", "range", *swap(SENSED_UP, "== UP", ">= UP")),
    Bug("defect_puts_lights_out_while_rising", "X3", "timer",
        *swap(SENSED_UP, "i.barrier == UP", "(i.barrier == UP or self.defect)")),
    Bug("red_flickers_while_closed", "X3", "flicker",
        LIGHTS, LIGHTS + THEN + "if self.spare.blinks(self.state == CLOSED, 5000, 400):"
        + THEN + "    lights = OFF"),

    Bug("releases_whatever_the_barriers_do", "X4", "condition", SECURED, "return True"),
    Bug("releases_while_lowering", "X4", "comparison", *swap(SECURED, "== DOWN", "!= UP")),
    Bug("releases_on_sensor_alone", "X4", "condition", *swap(SECURED, "self.lowers() and ", "")),
    Bug("releases_despite_defect", "X4", "condition", *swap(SECURED, " and not self.defect", "")),
    Bug("secured_time_a_fifth_long", "X4", "timer",
        *swap(IN_TIME, '["secured"]', '["secured"] * 1.2')),
    Bug("secured_time_in_16_bits", "X4", "clock", *firmware.ELAPSED_IN_16_BITS),
    Bug("secured_again_after_25_days", "X4", "clock", *firmware.ELAPSED_IN_31_BITS),
    Bug("status_request_renews_secured_time", "X4", "timer",
        RELEASE, RELEASE + THEN + "        self.renew()"),
    Bug("restart_renews_secured_time", "X4", "timer", RESTART, RESTART + THEN + "self.renew()"),
    Bug("releases_the_first_pending_train", "X4", "output",
        RELEASE, "self.released = self.pending[0]"),
    Bug("released_number_in_8_bits", "X4", "range", RELEASE, RELEASE + " % 256"),
    Bug("old_release_stands", "X4", "latch",
        "self.released = 0\n        if train == 0", "if train == 0"),
    Bug("unknown_message_is_status", "X4", "range",
        "elif message == STATUS:", "elif message >= STATUS:"),

    Bug("only_the_first_train_is_released", "X5", "condition",
        *extend(STATUS, "and train == self.pending[0]")),
    Bug("repeated_request_does_not_renew", "X5", "timer",
        "self.count_in(train)\n                self.renew()",
        "if train not in self.pending:\n                    self.renew()\n"
        "                self.count_in(train)"),
    Bug("secured_time_halved", "X5", "timer", *swap(IN_TIME, '["secured"]', '["secured"] / 2')),

    Bug("opens_behind_the_first_train", "X6", "condition",
        COUNT_OUT, "range(len(self.pending) if passages else 0)"),
    Bug("table_of_seven_trains", "X6", "table",
        NEW_TRAIN, "if train not in self.pending and len(self.pending) < 7 and not"),
    Bug("trains_compared_in_8_bits", "X6", "range",
        NEW_TRAIN, "if all((train - other) % 256 for other in self.pending) and not"),
    Bug("train_65535_marks_a_free_slot", "X6", "range",
        APPEND, "self.pending += [train] * (train != 65535)"),
    Bug("released_train_not_counted", "X6", "condition", STATUS, "if self.is_secured(i):"),
    Bug("opens_when_secured_time_ends", "X6", "long",
        OPENS, 'if self.secured_timer.expired(self.settings["secured"]):'
        + THEN + "    self.pending.clear()" + THEN + OPENS),
    Bug("opens_after_a_day", "X6", "long",
        OPENS, "if self.spare.after(self.state == CLOSED, 86_400_000):"
        + THEN + "    self.pending.clear()" + THEN + OPENS),
    Bug("restart_forgets_trains", "X6", "reset", RESTART, RESTART + THEN + "self.pending.clear()"),
    Bug("repair_of_a_defect_forgets_trains", "X6", "reset",
        REPAIR, REPAIR + THEN + "if self.defect:" + THEN + "    self.pending.clear()"),
    Bug("surplus_passages_are_kept", "X6", "counter",
        PASSAGES, "passages = self.spare.tally(self.passages.take(i.passage_count))"
        + THEN + "self.spare.count -= min(passages, len(self.pending))"),
    Bug("passage_wrap_counts_everyone_out", "X6", "counter",
        *swap(firmware.TAKE, "(count - self.ack) % 65536", "abs(count - self.ack)")),

    Bug("repeated_request_is_a_second_train", "X7", "condition", NEW_TRAIN, "if not"),
    Bug("repeat_compared_with_last_train_only", "X7", "table",
        NEW_TRAIN, "if train not in self.pending[-1:] and not"),
    Bug("two_passages_count_as_one", "X7", "counter", PASSAGES, PASSAGES + " > 0"),
    Bug("passage_ignored_until_closed", "X7", "state",
        PASSAGES, PASSAGES + " * (self.state == CLOSED)"),
    Bug("elif_drops_passage_with_repair", "X7", "one scan",
        "            self.repair()",
        "            self.repair()\n            self.passages.take(i.passage_count)"),

    Bug("lowering_watched_twice_as_long", "X8", "timer",
        *swap(LOWERING, '["lowering"]', '["lowering"] * 2')),
    Bug("barriers_that_never_move_go_unnoticed", "X8", "comparison",
        "self.state == LOWERING and i.barrier != DOWN",
        "self.state == LOWERING and i.barrier == BETWEEN"),
    Bug("leaving_down_noticed_only_when_up", "X8", "comparison", *swap(LEAVES, "!= DOWN", "== UP")),
    Bug("defect_clears_when_barriers_arrive", "X8", "latch",
        LEAVES, "if self.state == CLOSED:\n            self.defect = False" + THEN + LEAVES),
    Bug("defect_clears_when_road_opens", "X8", "latch",
        "        if state == OPEN:", "        if state == OPEN:\n            self.defect = False"),
    Bug("messages_restart_lowering_watch", "X8", "timer",
        HEAR, HEAR + THEN + "    self.lowering_timer.stop()"),

    Bug("raising_unwatched", "X9", "condition", RAISING, "False"),
    Bug("raising_watch_too_short", "X9", "timer",
        *swap(RAISING, '["raising"]', '["raising"] * 0.6')),
]
