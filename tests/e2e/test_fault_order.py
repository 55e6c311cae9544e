"""A finding names first the faults that bear on it, wherever it is shown."""

import pytest

from campaign_lab import CROSSING, fault, query, write_scenario
from evidence_lab import report

CAUSES = [
    ("B2.detector:false_clear", {}, "undetected_train"),
    ("B2.detector:false_clear", {}, "occupied_not_protected"),
    ("B2.signal:wrong_aspect", {"from": "S1", "to": "S2"}, "unsafe_permission"),
    ("B2.controller:wrong_rule", {"from": "S1", "to": "S2"}, "occupied_not_protected"),
    ("B3.link:masquerade", {}, "aspect_not_by_rule"),
    ("X1.barrier:unasked_open", {"at": "125 s"}, "crossing_unsecured"),
    ("X1.road_lights:stuck_at", {"value": "off"}, "road_not_warned"),
    ("B3.track:broken_rail", {}, "broken_rail_entered"),
]


def bystanders(count):
    """Each makes a difference, most at the very place, and none does harm."""
    kinds = ["B2.controller:cabinet_open", "B2.controller:cabinet_fire",
             "B3.controller:cabinet_open", "X1.radio:repetition", "B1.signal:red_lamp_out"]
    return [fault(f"F{i}", kinds[i] if i < 5 else f"B{i % 3 + 1}.cabinet_cool:inverted",
                  at="1 s") for i in range(count)]


@pytest.mark.parametrize("count", [4, 100])
@pytest.mark.parametrize("cause, keys, rule", CAUSES)
def test_the_cause_comes_first_though_it_was_declared_last(program, cause, keys, rule, count):
    faults = [*bystanders(count), fault("Cause", cause, **{"at": "2 s", **keys})]
    scenario = write_scenario(program, faults, line={"crossings": CROSSING})
    result = program("run", scenario, "--out", "run.db", "--json")
    assert result.returncode in (0, 1), result.stderr
    rows = query(program.folder / "run.db", f"""SELECT sentence, name FROM findings
        JOIN finding_faults ON finding = findings.id JOIN faults ON faults.id = fault
        WHERE rule = '{rule}' AND sentence NOT LIKE '%dark%' ORDER BY finding_faults.rowid""")
    assert "Active faults: Cause (" in rows[0][0] and rows[0][1] == "Cause"


def test_it_does_in_the_json_the_view_and_the_report_and_old_evidence_keeps_its_order(program):
    faults = [*bystanders(4), fault("Cause", "B2.detector:false_clear", at="2 s")]
    scenario = write_scenario(program, faults, line={"crossings": CROSSING})
    for words, first in ((["--out", "new.db"], "Cause"),
                         (["--out", "old.db", "--revision", 1], "F0")):
        hazard = program.json("run", scenario, *words, status=1)["hazards"][0]
        listed = ", ".join(hazard["faults"])
        assert hazard["faults"][0] == first and len(hazard["faults"]) == 5
        assert query(program.folder / words[1], "SELECT faults FROM violations")[0] == (listed,)
        assert report(program, words[1])["violations"][0]["faults"] == listed


def test_a_cause_that_has_ended_comes_before_faults_that_are_merely_active(program):
    cause = fault("Cause", "X1.sensor:false_passage", at="125 s", **{"for": "1 s"})
    scenario = write_scenario(program, [*bystanders(3), cause], line={"crossings": CROSSING})
    hazard = program.json("run", scenario, "--no-record", status=1)["hazards"][0]
    assert hazard["message"].index("Earlier fault: Cause") < hazard["message"].index("Active")
