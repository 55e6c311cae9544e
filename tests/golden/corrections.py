"""What each row of plant/revision.c may change in a pinned run at a desk, and nothing else may.

Each function takes a scenario's text and the pin of its run, and returns the part of the pin that
the correction must leave as it is."""

import re


def crossing_restart(scenario, pin):
    return {} if re.search(r"restart X|X[\w-]*\.restart_count", scenario) else pin


def nothing_at_a_desk(_scenario, pin):
    return pin


UNTOUCHED_BY = {
    "crossing_restart": crossing_restart,
}
