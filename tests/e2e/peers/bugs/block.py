"""Bugs for the block controller."""

from peers.bugs import firmware
from peers.bugs.firmware import RESTART, extend, survives, swap
from peers.seeding import Bug

OCCUPIED = "if i.detector != OUT:"
AHEAD = "ahead = i.next_aspect"
FORWARD = "forward = aspect if i.direction == FORWARD else idle"
REVERSE = "reverse = aspect if i.direction == REVERSE else idle"
SELF_TEST = "if not i.self_test_ok:"
DETECTOR = "self.detector_timer.on_delay(not i.detector_alive, self.patience)"
NEIGHBOUR = "self.neighbour_timer.on_delay(not i.neighbour_alive, self.patience)"
LAMPS = "self.lamp_timer.on_delay(self.wrong_image(i, commanded), self.patience)"
RIGHT_IMAGE = "if i.shown_aspect in (commanded, S0):"
DARK = "if dark and aspect in PROCEED:"
LATCH = "if causes:\n            self.safe = True"
CLEAR = "self.safe, self.causes, self.warnings = False, 0, 0"
PASS_S6 = "if i.next_aspect == S6:"

BUGS = [
    Bug("outputs_freeze_in_reset", "C1", "reset", *firmware.OUTPUTS_FREEZE_IN_RESET),
    Bug("safe_state_survives_cold_start", "C1", "reset", *survives("safe", "False")),
    Bug("restart_count_in_8_bits", "C2", "counter", *firmware.COUNT_IN_8_BITS),
    Bug("restart_lost_at_wrap", "C2", "counter", *firmware.GREATER_THAN),
    Bug("restart_acknowledged_only_when_safe", "C2", "condition",
        RESTART, "if self.safe and self.restarts.take(i.restart_count):"),

    Bug("unsure_is_clear", "B1", "comparison", OCCUPIED, "if i.detector == IN:"),
    Bug("detector_above_range_is_clear", "B1", "range", OCCUPIED, "if i.detector < OUT:"),
    Bug("detector_in_8_bits", "B1", "range", OCCUPIED, "if i.detector % 256 != OUT:"),
    Bug("hole_in_reverse_table", "B1", "direction",
        *extend(OCCUPIED, "and (i.direction, i.detector, ahead) != (REVERSE, INO, S4)")),
    Bug("unsure_after_occupied_is_clear", "B1", "state",
        OCCUPIED, "if (self.spare.before(i.detector), i.detector) == (IN, INO):\n"
                  "            return S5\n        " + OCCUPIED),
    Bug("occupation_times_out", "B1", "long",
        OCCUPIED, "if not self.spare.after(i.detector == IN, 600_000) and i.detector != OUT:"),
    Bug("flickers_under_a_train", "B1", "flicker",
        OCCUPIED, "if not self.spare.blinks(i.detector == IN, 2000, 300) and i.detector != OUT:"),
    Bug("detector_debounced_too_long", "B1", "late",
        OCCUPIED, "if self.spare.after(i.detector != OUT, 1400):"),
    Bug("every_256th_train_is_missed", "B1", "leak",
        OCCUPIED, "if self.spare.rises(i.detector == IN) % 256 == 0 and i.detector == IN:\n"
                  "            return S5\n        " + OCCUPIED),
    Bug("elif_drops_detector_when_next_changes", "B1", "one scan",
        AHEAD, AHEAD + "\n        seen = self.spare\n"
                       "        if seen.changed((ahead, i.detector)) and (\n"
                       "                not seen.earlier or seen.earlier[0] == ahead):\n"
                       "            seen.count = i.detector\n"
                       "        if seen.count == OUT and i.detector != OUT:\n"
                       "            return S5"),

    Bug("green_behind_flashing_orange", "B2", "comparison",
        "if ahead in (S2, S3):", "if S2 <= ahead <= S4:"),
    Bug("stop_behind_dark_ignored", "B2", "condition",
        'S1 if self.settings["stop_behind_dark"] else S5', "S5", {"stop_behind_dark": True}),
    Bug("next_aspect_in_3_bits", "B2", "range", AHEAD, AHEAD + " & 7"),
    Bug("green_behind_doubtful", "B2", "range",
        "if ahead in (S2, S3):", "if ahead in (S2, S3, DOUBTFUL):"),
    Bug("green_stays_when_next_goes_dark", "B2", "state",
        AHEAD, AHEAD + "\n        if self.spare.before(ahead) == S2 and ahead == S0:\n"
                       "            ahead = S2"),
    Bug("reports_green_for_flashing_green", "B2", "output",
        "        return aspect\n", "        return S2 if aspect == S3 else aspect\n"),

    Bug("three_aspects_ignored", "B3", "condition",
        'S2 if self.settings["three_aspect"] else S3', "S3", {"three_aspect": True}),
    Bug("stays_red_after_unsure", "B3", "latch",
        OCCUPIED, "if self.spare.before(i.detector == INO and i.direction == REVERSE) "
                  "or i.detector != OUT:"),
    Bug("clears_late", "B3", "late",
        OCCUPIED, "if not self.spare.after(i.detector == OUT, 1500):"),
    Bug("red_for_good_after_300_trains", "B3", "leak",
        OCCUPIED, "if self.spare.rises(i.detector == IN) > 300 or i.detector != OUT:"),

    Bug("signals_swapped", "B4", "output",
        '"aspect_forward": forward, "aspect_reverse": reverse',
        '"aspect_forward": reverse, "aspect_reverse": forward'),
    Bug("no_direction_is_forward", "B4", "comparison",
        *swap(FORWARD, "== FORWARD", "<= FORWARD")),
    Bug("direction_above_range_is_reverse", "B4", "range",
        *swap(REVERSE, "== REVERSE", ">= REVERSE")),
    Bug("reports_proceed_without_direction", "B4", "condition",
        "if i.direction not in (FORWARD, REVERSE):", "if False:"),
    Bug("old_signal_stays_on_direct_turn", "B4", "state",
        FORWARD, "turned = (self.spare.before(i.direction), i.direction) == (FORWARD, REVERSE)\n"
                 "        forward = aspect if i.direction == FORWARD or turned else idle"),

    Bug("self_test_ignored_while_occupied", "B5", "condition",
        *extend(SELF_TEST, "and i.detector != IN")),
    Bug("self_test_ignored_with_cabinet_open", "B5", "condition",
        *extend(SELF_TEST, "and i.cabinet_closed")),
    Bug("self_test_by_edge", "B10", "edge", SELF_TEST, "if self.spare.rose(not i.self_test_ok):"),

    Bug("detector_supervision_four_times_too_long", "B6", "timer",
        *swap(DETECTOR, "self.patience", "4 * self.patience")),
    Bug("neighbour_unwatched_in_reverse", "B6", "direction",
        *swap(NEIGHBOUR, "not i.neighbour_alive",
              "not i.neighbour_alive and i.direction != REVERSE")),
    Bug("both_silent_cancel_out", "B6", "one scan",
        "        causes = 0\n        if not",
        "        causes = 0\n        if not i.detector_alive and not i.neighbour_alive:\n"
        "            i.detector_alive = i.neighbour_alive = 1\n        if not"),
    Bug("silence_timer_reset_by_next_aspect", "B6", "timer",
        *swap(DETECTOR, "not i.detector_alive",
              "not self.spare.changed(i.next_aspect) and not i.detector_alive")),
    Bug("timer_stuck_at_16_bit_wrap", "B6", "clock", *firmware.STUCK_AT_16_BIT_WRAP),
    Bug("negative_clock_stops_timers", "B6", "clock", *firmware.NEGATIVE_IS_STOPPED),

    Bug("doubtful_image_accepted", "B7", "range",
        *extend(RIGHT_IMAGE, "or i.shown_aspect > S5")),
    Bug("any_proceed_image_proves_proceed", "B7", "comparison",
        *extend(RIGHT_IMAGE, "or (i.shown_aspect in PROCEED and commanded in PROCEED)")),
    Bug("flasher_not_proved", "B7", "comparison",
        *extend(RIGHT_IMAGE, "or (commanded, i.shown_aspect) == (S3, S2)")),
    Bug("lamps_unproved_without_direction", "B7", "direction",
        *extend(RIGHT_IMAGE, "or i.direction == NONE")),
    Bug("proving_restarts_with_each_image", "B7", "timer",
        *swap(LAMPS, "self.wrong_image(i, commanded)",
              "not self.spare.changed(i.shown_aspect) and self.wrong_image(i, commanded)")),

    Bug("neighbour_gets_no_supervision_time", "B8", "timer",
        *swap(NEIGHBOUR, "self.patience", "0")),
    Bug("timer_not_reset_when_trouble_ends", "B8", "timer",
        "        if not condition:\n            self.stop()",
        "        if not condition:\n            return False"),
    Bug("dark_signal_is_a_wrong_image", "B8", "condition",
        RIGHT_IMAGE, "if i.shown_aspect == commanded:"),
    Bug("glitches_add_up_to_a_fault", "B8", "leak",
        *extend(DETECTOR, "or self.spare.rises(not i.detector_alive) >= 100")),
    Bug("timers_expire_at_once_after_49_days", "B8", "clock", *firmware.START_IN_32_BITS),

    Bug("dark_orange_is_reported", "B9", "comparison", DARK, "if dark and S2 <= aspect < S5:"),
    Bug("dark_time_in_16_bits", "B9", "clock", *firmware.ELAPSED_IN_16_BITS),

    Bug("safe_state_not_latched", "B10", "latch", LATCH, "self.safe = bool(causes)"),
    Bug("direction_change_ends_safe_state", "B10", "latch",
        LATCH, "if self.spare.changed(i.direction):\n            self.safe = False\n        "
        + LATCH),
    Bug("closing_the_cabinet_ends_safe_state", "B10", "latch",
        LATCH, "if self.spare.rose(i.cabinet_closed):\n            self.safe = False\n        "
        + LATCH),
    Bug("safe_state_ends_after_an_hour", "B10", "long",
        LATCH, "if self.spare.after(self.safe, 3_600_000):\n            self.safe = False\n        "
        + LATCH),
    Bug("safe_state_leaves_reverse_signal", "B10", "direction",
        "S1 if self.safe else self.rule(i)",
        "S1 if self.safe and i.direction != REVERSE else self.rule(i)"),

    Bug("s6_not_passed_while_occupied", "B11", "condition",
        *extend(PASS_S6, "and i.detector == OUT")),
    Bug("s6_not_passed_without_direction", "B11", "direction",
        *extend(PASS_S6, "and i.direction != NONE")),

    Bug("restart_refused_after_lamp_fault", "B12", "latch",
        *swap(CLEAR, "False", "bool(self.causes & LAMP)")),
    Bug("only_200_restarts_work", "B12", "leak", *swap(CLEAR, "False", "self.spare.tally() > 200")),
    Bug("double_restart_is_none", "B12", "counter",
        RESTART, "if self.restarts.take(i.restart_count) == 1:"),

    Bug("silence_alarms_swapped", "B13", "output",
        "causes |= NEIGHBOUR_SILENT", "causes |= DETECTOR_SILENT"),
    Bug("open_cabinet_hides_fire", "B13", "one scan",
        "if not i.cabinet_cool:", "elif not i.cabinet_cool:"),
    Bug("dark_red_lamp_raises_no_alarm", "B13", "comparison",
        "i.shown_aspect == S0 and commanded != S0", "i.shown_aspect == S0 and commanded > S1"),
]
