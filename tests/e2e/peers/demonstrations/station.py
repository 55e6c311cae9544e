"""Demonstrations for a station, with a supervision time of 0.5 s."""

import itertools

from peers.demonstrations.rig import DAY_S, WRAP_16_S, Rig, other_than, shows
from peers.points import ACCEPTED, COMMANDS, FORWARD, NONE, REVERSE, S6, STOP

CAUSES = [{"block_report": S6}, {"neighbour_alive": 0}, {"peer_in_service": 0}]


class StationRig(Rig):
    HEALTHY = {"line_clear": 1, "block_report": 0, "neighbour_alive": 1, "peer_in_service": 1,
               "peer_proposal": 0}

    def __init__(self, device, settings):
        super().__init__(device, settings)
        self.sends, self.receives = (FORWARD, REVERSE) if settings["first"] else (REVERSE, FORWARD)

    def turn(self, direction):
        self.set(direction=direction, peer_vote=direction, peer_proposal=0)
        self.wait(2)

    def send(self, command):
        self.set(command=command)
        self.count("command_count")

    def proposes(self, command):
        self.send(command)
        self.must("T6", proposal=command, command_result=ACCEPTED)

    def drop_proposal(self):
        self.set(line_clear=0)
        self.must("T2", proposal=0, vote=self.inputs["direction"])
        self.set(line_clear=1)

    def votes_in_time(self, command):
        self.set(peer_proposal=command)
        self.keeps("T3", 0.45, vote=other_than(command - 1))
        self.must("T6", 3, 1.1, vote=command - 1)

    def recover(self):
        self.set(**self.HEALTHY)
        self.wait(2)
        self.restart()
        self.wait(3)


@shows("C1")
def cold_start_forgets(rig):
    rig.proposes(rig.sends + 1)
    rig.cold_start()
    rig.must("C1", proposal=0)


@shows("T1")
def only_the_sender_releases(rig):
    for direction in NONE, rig.receives, 3, 256 + rig.sends:
        rig.turn(rig.sends)
        rig.set(direction=direction)
        rig.must("T1", 20, exit_release=0)


@shows("T1", "T6")
def proposal_holds_the_exit(rig):
    rig.turn(rig.sends)
    for command, clear in itertools.product((STOP, rig.receives + 1), (1, 0)):
        rig.set(peer_proposal=command, line_clear=clear)
        rig.must("T1", 150, exit_release=0)
        rig.set(peer_proposal=0)
        rig.must("T6", exit_release=1)


@shows("T2", "T6")
def line_becomes_occupied(rig):
    for direction, command, seconded in itertools.product((rig.receives, NONE), COMMANDS, (0, 1)):
        if command - 1 != direction:
            rig.turn(direction)
            rig.proposes(command)
            if seconded:
                rig.set(peer_vote=command - 1)
                rig.must("T6", vote=command - 1)
            rig.drop_proposal()


@shows("T2", "T3", "T6")
def voting(rig):
    for direction in rig.sends, NONE:
        rig.turn(direction)
        for command in COMMANDS:
            if command - 1 != direction:
                rig.votes_in_time(command)
                rig.drop_proposal()
                rig.votes_in_time(command)


@shows("T3")
def voting_at_odd_times(rig):
    for moment in WRAP_16_S - 0.2, 50 * DAY_S:
        rig.turn(rig.sends)
        rig.wait_until(moment)
        rig.votes_in_time(STOP)


@shows("T4")
def sender_refuses(rig):
    rig.proposes(rig.sends + 1)
    rig.turn(rig.sends)
    for command in COMMANDS:
        rig.send(command)
        rig.must("T4", command_result=other_than(ACCEPTED), proposal=0)


@shows("C2", "T4", "T5")
def out_of_service_refuses(rig):
    rig.set(neighbour_alive=0)
    rig.wait(2)
    rig.set(neighbour_alive=1)
    rig.wait(2)
    rig.send(rig.sends + 1)
    rig.must("C2", command_ack=1)
    rig.must("T4", command_result=other_than(ACCEPTED), proposal=0)
    rig.must("T5", in_service=0)


@shows("T1", "T5", "T6")
def causes(rig):
    rig.turn(rig.sends)
    for cause, clear in itertools.product(CAUSES, (1, 0)):
        rig.set(**cause, line_clear=clear)
        rig.must("T5", 4, 1.5, in_service=0)
        rig.restart()
        rig.must("T5", 5, 2.5, in_service=0)
        rig.set(**{**rig.HEALTHY, "line_clear": clear})
        rig.must("T5", in_service=0)
        rig.must("T1", exit_release=0)
        rig.restart()
        rig.must("T6", 4, 2, exit_release=1)


@shows("T5")
def peer_falls_silent_during_proposal(rig):
    rig.proposes(rig.sends + 1)
    rig.set(peer_in_service=0)
    rig.must("T5", 3, 1.5, in_service=0)


@shows("T5")
def s6_among_commands(rig):
    rig.turn(rig.sends)
    for turn in range(4):
        rig.send(STOP)
        rig.wait(0.9)
        rig.set(block_report=S6)
    rig.keeps("T5", 0.05, in_service=0)


@shows("T5")
def silence_after_many_restarts_and_weeks(rig):
    for _ in range(300):
        rig.recover()
    rig.wait(26 * DAY_S)
    rig.set(peer_in_service=0)
    rig.must("T5", 3, 1.5, in_service=0)


@shows("T6")
def many_commands(rig):
    for _ in range(505):
        rig.proposes(rig.sends + 1)
        rig.drop_proposal()


@shows("T6")
def command_with_restart(rig):
    rig.restart()
    rig.proposes(rig.sends + 1)


@shows("T7")
def proposals_cross(rig):
    for own, other in itertools.product(COMMANDS[1:], COMMANDS[1:]):
        if not rig.settings["first"]:
            rig.turn(NONE)
            rig.proposes(own)
            rig.set(peer_proposal=other)
            rig.must("T7", proposal=0)
