"""What the requirements leave free, as switches.

A switch that is off gives what the manual says of the reference controllers or, where the manual
is silent, the plainest reading.
"""

import dataclasses
import random


@dataclasses.dataclass(frozen=True)
class Freedoms:
    # Every controller
    delay_ms: int = 0               # From a scan to the terminals
    cycle_ms: int = 0               # Between scans; 0 scans at once
    clock_error: float = 0          # 0.04 is a clock that runs 4 % fast
    adopts_counters: bool = False   # At a cold start it acknowledges them without acting
    impatient: bool = False         # It gives up after 0.6 of the supervision time

    # Block
    orange_at_exit_behind_s6: bool = False
    orange_behind_nonsense: bool = False
    red_against_traffic: bool = False
    reports_red_without_direction: bool = False
    tolerates_red: bool = False     # Where proceed was commanded
    command_restarts_proving: bool = False
    reports_dark_early: bool = False
    reports_dark_as_red: bool = False
    cause_keeps_its_time: bool = False  # A restart gives a standing cause no new supervision time
    alarms_latch: bool = False
    cause_alarms_clear: bool = False    # A second after all is well, and not at the restart
    further_causes: bool = False

    # Crossing
    red_before_lowering_again: bool = False
    red_when_sensor_leaves_up: bool = False
    secured_from_down: bool = False
    by_hand_renews: bool = False
    repair_renews: bool = False
    request_before_passage: bool = False
    ignores_train_0: bool = False
    ignores_passed_train: bool = False
    eight_trains_only: bool = False
    withdraws_release: bool = False     # Once the road is open again
    defect_keeps_its_time: bool = False
    barrier_patience: float = 0.5   # From the earliest moment for finding a defect to the latest

    # Station
    votes_for_wrongful: bool = False
    sender_ignores: bool = False
    refuses_out_of_service: bool = False
    no_grace: bool = False
    grace_holds_exit: bool = False  # Even with no cause standing
    proposal_lapses: bool = False
    refuses_set_direction: bool = False
    no_station_alarm: bool = False

    def __str__(self):
        return " ".join(name if value is True else f"{name}={value}"
                        for name, value in vars(self).items() if value)


SWITCHES = [field.name for field in dataclasses.fields(Freedoms) if field.type is bool]


def lateness(late_ms, share_of_delay):
    """A cyclic scan is late twice: in seeing a cause, and in seeing its timer run out."""
    delay_ms = round(late_ms * share_of_delay)
    return {"delay_ms": delay_ms, "cycle_ms": (round(late_ms) - delay_ms) // 2}


def choose(setting, late_ms):
    """For "plain", "opposite" or a seed. No answer comes more than `late_ms` late."""
    if setting == "plain":
        return Freedoms()
    if setting == "opposite":
        return Freedoms(**dict.fromkeys(SWITCHES, True), **lateness(late_ms, 0.5),
                        clock_error=0.04, barrier_patience=0)
    dice = random.Random(int(setting))
    return Freedoms(**{name: dice.random() < 0.5 for name in SWITCHES},
                    **lateness(late_ms * dice.choice([0, dice.random(), 1, 1]),
                               dice.choice([0, 0.5, 1])),
                    clock_error=dice.choice([-0.04, 0.04, round(dice.uniform(-0.04, 0.04), 3)]),
                    barrier_patience=dice.choice([0, 1, round(dice.random(), 2)]))
