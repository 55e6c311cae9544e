"""A station's controller."""

from peers.firmware import Controller, Timer
from peers.points import (ACCEPTED, COMMANDS, FORWARD, IGNORED, NONE, REFUSED, REVERSE, S6,
                          SAFE_STATE)


def direction_of(command):
    return command - 1


class Station(Controller):
    def cold_start(self, i):
        self.in_service = True
        self.proposal = 0
        self.heard = 0
        self.result = IGNORED
        self.commands = self.counter(i.command_count)
        self.neighbour_timer = Timer(self.clock)
        self.peer_timer = Timer(self.clock)
        self.clear_timer = Timer(self.clock)
        self.proposal_timer = Timer(self.clock)
        self.grace_timer = Timer(self.clock)
        self.grace_timer.start()

    def restart(self, i):
        self.in_service = True
        self.neighbour_timer.stop()
        self.peer_timer.stop()
        self.grace_timer.start()

    def cycle(self, i, terminals):
        direction = i.direction if i.direction in (FORWARD, REVERSE) else NONE
        sending = direction == (FORWARD if self.settings["first"] else REVERSE)
        held = self.supervise(i)
        self.review_proposal(i, direction, sending)
        if self.commands.take(i.command_count):
            self.result = self.obey(i, direction, sending)
        vote = self.vote(i, direction, sending)
        both_serve = self.in_service and i.peer_in_service
        undisputed = not self.proposal and not i.peer_proposal
        release = sending and both_serve and undisputed and not held
        alarm = not self.in_service and not self.free.no_station_alarm
        return {"exit_release": int(bool(release)), "vote": vote, "proposal": self.proposal,
                "in_service": int(self.in_service), "command_result": self.result,
                "command_ack": self.commands.ack, "alarms": SAFE_STATE if alarm else 0}

    def supervise(self, i):
        """Says whether the grace after a restart holds the exit."""
        block_failed = i.block_report == S6
        neighbour_lost = self.neighbour_timer.on_delay(not i.neighbour_alive, self.patience)
        peer_lost = self.peer_timer.on_delay(not i.peer_in_service, self.supervision)
        if not self.free.no_grace and self.grace_timer.within(2 * self.supervision):
            return block_failed or not i.neighbour_alive or self.free.grace_holds_exit
        if block_failed or neighbour_lost or peer_lost:
            self.in_service = False
        return False

    def review_proposal(self, i, direction, sending):
        if not self.proposal:
            return
        done = direction == direction_of(self.proposal)
        crossed = i.peer_proposal and not self.settings["first"]
        lapsed = self.free.proposal_lapses and self.proposal_timer.expired(10 * self.supervision)
        if done or crossed or lapsed or sending or not i.line_clear or not self.in_service:
            self.proposal = 0

    def obey(self, i, direction, sending):
        if not self.in_service:
            return REFUSED if self.free.refuses_out_of_service else IGNORED
        if sending:
            return IGNORED if self.free.sender_ignores else REFUSED
        if i.command not in COMMANDS:
            return IGNORED
        if not i.line_clear:
            return REFUSED
        if self.proposal or i.peer_proposal or not i.peer_in_service:
            return REFUSED
        if direction_of(i.command) == direction:
            return REFUSED if self.free.refuses_set_direction else ACCEPTED
        self.proposal = i.command
        self.proposal_timer.start()
        return ACCEPTED

    def vote(self, i, direction, sending):
        if i.peer_proposal != self.heard:
            self.heard = i.peer_proposal
            self.clear_timer.stop()
        waiting = self.heard in COMMANDS and i.line_clear
        stayed_clear = self.clear_timer.on_delay(waiting, self.supervision)
        if not self.in_service or not i.peer_in_service:
            return direction
        if self.proposal:
            wanted = direction_of(self.proposal)
            return wanted if i.peer_vote == wanted else direction
        rightful = sending or direction == NONE or self.free.votes_for_wrongful
        if stayed_clear and rightful:
            return direction_of(self.heard)
        return direction
