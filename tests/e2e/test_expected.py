"""An expected hazard excuses only itself: the verdict, the evidence and the reports."""

import json
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

EXAMPLE = Path(__file__).parents[2] / "scenarios" / "zmq" / "block.py"
SCENARIO = """
format: 1
line: {stations: [West, East], direction: forward, blocks: [{count: 3, length: 1200 m}]}
trains:
  - {id: T, from: West, count: 2, every: 8 min, length: 200 m, max_speed: 30 m/s,
     acceleration: 0.5 m/s2, braking: 0.7 m/s2}
faults:
  - {id: Blind, target: B2.detector, mode: false_clear, when: T-1 in B2, for: 4 s}
expect:
  hazards: [undetected_train, occupied_not_protected, unsafe_permission]
"""


def run_with(program, lab, firmware, status):
    address = f"tcp://127.0.0.1:{lab.port()}"
    lab.spawn(sys.executable, program.write("firmware.py", firmware), address)
    bench = lab.bench({"name": "model", "controls": ["B2"], "zmq": address, "timeout": "20 s"})
    result = program.json("run", program.write("line.yaml", SCENARIO), "--bench", bench, "--out",
                          "run.sqlite", status=status)
    assert program.json("verify", "run.sqlite")["recorded_verdict"] == result["verdict"]
    for name in ("report.json", "report.xml"):
        program("report", "run.sqlite", "--out", name)
    violations = json.loads((program.folder / "report.json").read_text())["violations"]
    failures = {case.get("name") for case in
                ElementTree.parse(program.folder / "report.xml").iter("testcase")
                if case.find("failure") is not None}
    return result, violations, failures


def test_a_correct_controller_passes(program, lab):
    result, violations, failures = run_with(program, lab, EXAMPLE.read_text(), 0)
    assert len(result["hazards"]) == 3 and failures == set()
    assert [each["standing"] for each in violations] == ["expected"] * 3


def test_one_that_ignores_its_detector_fails(program, lab):
    firmware = EXAMPLE.read_text().replace('inputs["detector"] != CLEAR', "False")
    result, violations, failures = run_with(program, lab, firmware, 1)
    for train, instead in (("T-1", "it ends sooner"), ("T-2", "only with other trains")):
        assert [text for text in result["reasons"] if text.endswith(instead)
                and text.startswith(f"hazard occupied_not_protected occurred at B2 with {train} ")]
    assert failures == {"verdict", "occupied_not_protected", "unsafe_permission", "B1"}
    assert [each["invariant"] for each in violations
            if each["standing"] == "expected"] == ["undetected_train"]


@pytest.mark.parametrize("train, status", [("T-1", 0), ("T-2", 1)])
def test_expect_can_name_the_place_and_the_train(program, train, status):
    entry = f"{{invariant: undetected_train, place: B2, train: {train}}}"
    path = program.write("line.yaml", SCENARIO.replace("undetected_train", entry))
    done = program("run", path, "--out", "run.sqlite")
    assert done.returncode == status
    assert ("HAZARD undetected_train at B2 (expected)" in done.stdout) == (status == 0)
    assert program("verify", "run.sqlite").returncode == 0


@pytest.mark.parametrize("entry, words", [
    ("{invariant: collision, place: B9}", "B9"),
    ("{invariant: collision, train: B2}", "B2"),
    ("{invariant: collision, where: B2}", "where"),
    ("{place: B2}", "invariant"),
    ("{invariant: train_held}", "belongs under 'disturbances'"),
    ("{invariant: Own, place: B2}", "takes no 'place'"),
    ("[collision]", "this entry"),
])
def test_a_wrong_entry_is_refused_with_its_line(program, entry, words):
    text = SCENARIO.replace("undetected_train", entry) + "invariants: [{id: Own, never: B2.alarm}]"
    done = program("check", program.write("line.yaml", text))
    assert done.returncode == 2 and "line.yaml:10:" in done.stderr and words in done.stderr
