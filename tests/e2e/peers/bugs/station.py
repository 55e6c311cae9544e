"""Bugs for the station's controller."""

from peers.bugs import firmware
from peers.bugs.firmware import extend, survives, swap
from peers.seeding import Bug

DIRECTION = "direction = i.direction if i.direction in (FORWARD, REVERSE) else NONE"
SENDING = 'sending = direction == (FORWARD if self.settings["first"] else REVERSE)'
RELEASE = "release = sending and both_serve and undisputed and not held"
BOTH_SERVE = "both_serve = self.in_service and i.peer_in_service"
UNDISPUTED = "undisputed = not self.proposal and not i.peer_proposal"
COMMAND = "if self.commands.take(i.command_count):"
WITHDRAW = "if done or crossed or lapsed or sending or not i.line_clear or not self.in_service:"
CROSSED = 'crossed = i.peer_proposal and not self.settings["first"]'
NOT_CLEAR = "if not i.line_clear:"
PROPOSE = "self.proposal = i.command"
NEW_PROPOSAL = "self.heard = i.peer_proposal\n            self.clear_timer.stop()"
WAITING = "waiting = self.heard in COMMANDS and i.line_clear"
STAYED = "stayed_clear = self.clear_timer.on_delay(waiting, self.supervision)"
SECONDS = "return wanted if i.peer_vote == wanted else direction"
FAILED = "block_failed = i.block_report == S6"
NEIGHBOUR = "self.neighbour_timer.on_delay(not i.neighbour_alive, self.patience)"
PEER = "self.peer_timer.on_delay(not i.peer_in_service, self.supervision)"
TRIP = "if block_failed or neighbour_lost or peer_lost:"
GRACE = "self.grace_timer.within(2 * self.supervision)"
RESTART = "def restart(self, i):\n        self.in_service = True"
THEN = "\n        "
SECOND = {"first": False}

BUGS = [
    Bug("in_service_in_reset", "C1", "reset",
        *swap(firmware.HOLD_IN_RESET, "{}", '{"in_service": 1}')),
    Bug("no_cold_start", "C1", "reset", *firmware.NO_COLD_START),
    Bug("proposal_survives_cold_start", "C1", "reset",
        *survives("proposal", "0\n        self.heard")),
    Bug("command_lost_at_wrap", "C2", "counter", *firmware.GREATER_THAN),
    Bug("only_the_next_count_is_taken", "C2", "counter", *firmware.ONLY_THE_NEXT_COUNT),
    Bug("acknowledgement_saturates", "C2", "counter",
        '"command_ack": self.commands.ack', '"command_ack": min(self.commands.ack, 32767)'),
    Bug("no_acknowledgement_out_of_service", "C2", "condition",
        COMMAND, "if self.in_service and self.commands.take(i.command_count):"),

    Bug("exit_released_without_direction", "T1", "comparison",
        *swap(RELEASE, "sending", "(sending or direction == NONE)")),
    Bug("second_station_thinks_it_is_first", "T1", "direction",
        SENDING, "sending = direction == FORWARD", SECOND),
    Bug("direction_read_as_bits", "T1", "range",
        DIRECTION, "direction = FORWARD if i.direction & 1 else i.direction & 2"),
    Bug("direction_in_8_bits", "T1", "range", DIRECTION, "i.direction %= 256" + THEN + DIRECTION,
        SECOND),
    Bug("exit_ignores_own_service", "T1", "condition",
        *swap(BOTH_SERVE, "self.in_service and ", "")),
    Bug("exit_ignores_peer_proposal", "T1", "condition",
        *swap(UNDISPUTED, " and not i.peer_proposal", "")),
    Bug("exit_ignores_proposal_to_stop", "T1", "comparison",
        *swap(UNDISPUTED, "not i.peer_proposal", "i.peer_proposal <= STOP")),
    Bug("exit_held_only_while_line_clear", "T1", "condition",
        *swap(UNDISPUTED, "not i.peer_proposal", "not (i.peer_proposal and i.line_clear)")),
    Bug("exit_released_when_proposal_grows_old", "T1", "long",
        UNDISPUTED, "undisputed = self.spare.after(i.peer_proposal, 120_000) "
                    "or not self.proposal and not i.peer_proposal"),
    Bug("exit_drops_late", "T1", "late",
        RELEASE, RELEASE + THEN + "self.spare.count |= bool(release)"
        + THEN + "release = not self.spare.after(not release, 1500) and self.spare.count"),
    Bug("exit_flickers_at_receiving_station", "T1", "flicker",
        *extend(RELEASE, "or self.spare.blinks(direction and not sending, 3000, 250)")),

    Bug("line_clear_latched_without_direction", "T2", "latch",
        "held = self.supervise(i)",
        "held = self.supervise(i)" + THEN
        + "self.spare.count = i.line_clear or direction == NONE and self.spare.count" + THEN
        + "i.line_clear = self.spare.count"),
    Bug("proposal_stands_on_occupied_line", "T2", "condition",
        *swap(WITHDRAW, " or not i.line_clear", "")),
    Bug("stop_proposal_stands_on_occupied_line", "T2", "condition",
        *swap(WITHDRAW, "not i.line_clear", "(not i.line_clear and self.proposal != STOP)")),
    Bug("seconded_proposal_stands_on_occupied_line", "T2", "state",
        *swap(WITHDRAW, "not i.line_clear",
              "(not i.line_clear and i.peer_vote != direction_of(self.proposal))")),
    Bug("vote_latched_while_proposal_stands", "T2", "latch",
        *extend(WAITING,
                "or self.heard in COMMANDS and self.clear_timer.expired(self.supervision)")),
    Bug("vote_copies_peer_vote", "T2", "condition",
        "            return direction_of(self.heard)\n        return direction",
        "            return direction_of(self.heard)\n"
        "        return i.peer_vote if i.peer_vote in (FORWARD, REVERSE) else direction"),

    Bug("votes_at_once", "T3", "timer", *swap(STAYED, "self.supervision", "0")),
    Bug("votes_after_half_the_time", "T3", "timer",
        *swap(STAYED, "self.supervision", "self.supervision / 2")),
    Bug("clear_time_runs_before_proposal", "T3", "timer",
        STAYED, "stayed_clear = self.spare.after(i.line_clear, self.supervision) and waiting"),
    Bug("break_does_not_restart_clear_time", "T3", "timer",
        STAYED, "stayed_clear = self.clear_timer.on_delay(self.heard in COMMANDS, "
                "self.supervision) and waiting"),
    Bug("changed_proposal_keeps_clear_time", "T3", "timer",
        NEW_PROPOSAL, "self.heard = i.peer_proposal"),
    Bug("clear_time_only_for_first_proposal", "T3", "timer",
        STAYED, STAYED + THEN + "stayed_clear = waiting and self.spare.tally(stayed_clear)"),
    Bug("stop_needs_no_clear_time", "T3", "condition",
        *extend(STAYED, "or waiting and self.heard == STOP"), SECOND),
    Bug("deadline_in_16_bits", "T3", "clock", *firmware.DEADLINE_IN_16_BITS),
    Bug("timers_expire_at_once_after_49_days", "T3", "clock", *firmware.START_IN_32_BITS),

    Bug("sender_accepts_commands", "T4", "condition", "        if sending:", "        if False:"),
    Bug("sender_accepts_stop", "T4", "condition",
        "        if sending:", "        if sending and i.command != STOP:", SECOND),
    Bug("accepts_out_of_service", "T4", "condition",
        "if not self.in_service:\n", "if False:\n"),
    Bug("refusal_leaves_old_result", "T4", "latch",
        "return IGNORED if self.free.sender_ignores else REFUSED", "return self.result"),

    Bug("s6_ignored", "T5", "comparison", *swap(FAILED, "==", ">")),
    Bug("s6_ignored_on_occupied_line", "T5", "condition", *extend(FAILED, "and i.line_clear")),
    Bug("s6_by_edge", "T5", "edge", FAILED, "block_failed = self.spare.rose(i.block_report == S6)"),
    Bug("peer_supervision_five_times_too_long", "T5", "timer",
        *swap(PEER, "self.supervision", "5 * self.supervision")),
    Bug("neighbour_and_peer_share_a_timer", "T5", "timer",
        *swap(PEER, "self.peer_timer", "self.neighbour_timer")),
    Bug("peer_unwatched_during_own_proposal", "T5", "state",
        *swap(PEER, "not i.peer_in_service", "not i.peer_in_service and not self.proposal")),
    Bug("returns_to_service_by_itself", "T5", "latch",
        TRIP, "self.in_service = True" + THEN + TRIP),
    Bug("command_ends_safe_state", "T5", "latch",
        "if not self.in_service:\n",
        "if not self.in_service:\n            self.in_service = True\n"),
    Bug("grace_ten_times_too_long", "T5", "timer", *swap(GRACE, "2 *", "20 *")),
    Bug("each_command_gives_grace", "T5", "timer",
        COMMAND, COMMAND + THEN + "    self.grace_timer.start()"),
    Bug("supervision_grows_with_each_restart", "T5", "leak",
        RESTART + THEN + "self.neighbour_timer.stop()",
        RESTART + THEN + "self.neighbour_timer.stop()"
        + THEN + "self.supervision += 5"),
    Bug("grace_returns_after_25_days", "T5", "clock", *firmware.ELAPSED_IN_31_BITS),

    Bug("stop_is_no_command", "T6", "comparison",
        "if i.command not in COMMANDS:", "if not STOP < i.command <= SET_REVERSE:"),
    Bug("proposes_the_direction_number", "T6", "output",
        PROPOSE, "self.proposal = direction_of(i.command)"),
    Bug("second_station_refuses_without_direction", "T6", "direction",
        *extend(NOT_CLEAR, 'or (direction == NONE and not self.settings["first"])'), SECOND),
    Bug("proposer_never_votes_for_stop", "T6", "comparison",
        *swap(SECONDS, "if i.peer_vote ==", "if i.peer_vote and i.peer_vote ==")),
    Bug("no_vote_without_direction", "T6", "condition", "sending or direction == NONE", "sending"),
    Bug("same_command_twice_is_one", "T6", "edge",
        "if i.command not in COMMANDS:",
        "if i.command not in COMMANDS or not self.spare.changed(i.command):"),
    Bug("refuses_after_500_proposals", "T6", "leak",
        PROPOSE, "if self.spare.tally() > 500:\n            return REFUSED" + THEN + PROPOSE),
    Bug("elif_drops_command_with_restart", "T6", "one scan",
        RESTART, RESTART + THEN + "self.commands.take(i.command_count)"),
    Bug("exit_held_after_withdrawn_proposal", "T6", "latch",
        UNDISPUTED, "self.spare.count = sending and (self.spare.count or i.peer_proposal)"
        + THEN + UNDISPUTED + " and not self.spare.count"),
    Bug("restart_works_only_on_clear_line", "T6", "condition",
        *swap(RESTART, "True", "self.in_service or bool(i.line_clear)")),

    Bug("second_station_never_withdraws", "T7", "condition", CROSSED, "crossed = False", SECOND),
    Bug("like_proposals_do_not_cross", "T7", "comparison",
        *extend(CROSSED, "and i.peer_proposal != self.proposal"), SECOND),
    Bug("lower_command_yields", "T7", "comparison",
        CROSSED, "crossed = i.peer_proposal > self.proposal", SECOND),
]
