"""What each row of plant/core/revision.c may change in a pinned desk run, and nothing else may.

Each function takes a scenario's text and the pin of its run, and returns the part of the pin that
the correction must leave as it is."""

import re


def crossing_restart(scenario, pin):
    return {} if re.search(r"restart X|X[\w-]*\.restart_count", scenario) else pin


def fault_order(_scenario, pin):
    def unordered(finding):
        if len(finding["faults"] + finding["earlier_faults"]) < 2:
            return finding
        return {**finding, "faults": sorted(finding["faults"]), "lead_up_crc": None,
                "earlier_faults": sorted(finding["earlier_faults"]),
                "message": re.split(r" (?:Active|Earlier) fault", finding["message"])[0]}
    return {**pin, "findings": [unordered(finding) for finding in pin.get("findings", [])]}


def exit_read_back(scenario, pin):
    """Only a fault or a force on the command itself gives the reference a value above 5."""
    return {} if re.search(r"aspect_\w+(, mode: stuck_at, value:)? [6-9]", scenario) else pin


def dark_time(scenario, pin):
    """A signal that is known to be dark is not timed again, which saves the engine steps."""
    darkens = re.search(r"link_break|power_loss|lamp_out|halt|stuck_at", scenario)
    return {**pin, "steps": None} if darkens else pin


def without(pin, rule):
    return {**pin,
            "counts": {each: n for each, n in pin.get("counts", {}).items() if each != rule},
            "findings": [finding for finding in pin.get("findings", [])
                         if finding.get("invariant", finding.get("disturbance")) != rule]}


def road_not_warned(_scenario, pin):
    """It adds findings of its own, and changes no pinned verdict."""
    return without(pin, "road_not_warned")


def rippling_aspects(scenario, pin):
    """Only a chattering point makes the reference seem to follow late."""
    return {**without(pin, "aspect_not_by_rule"), "steps": None} if "chatter" in scenario else pin


def nothing_in_the_pins(_scenario, pin):
    """It takes a coincidence of faults that no pinned scenario has."""
    return pin


def nothing_at_a_desk(_scenario, pin):
    return pin


UNTOUCHED_BY = {
    "crossing_restart": crossing_restart,
    "fault_order": fault_order,
    "exit_read_back": exit_read_back,
    "expected_hazard": nothing_at_a_desk,
    "changed_proposal": nothing_in_the_pins,
    "dark_time": dark_time,
    "both_silent": nothing_in_the_pins,
    "road_not_warned": road_not_warned,
    "requirements": nothing_at_a_desk,
    "red_against_traffic": nothing_in_the_pins,
    "rippling_aspects": rippling_aspects,
    "station_start": nothing_at_a_desk,
}
