"""`fmea --pick device`: it gives what all the cases give, from fewer and shorter runs."""

import signal
from xml.etree import ElementTree

import pytest

from campaign_lab import CROSSING, TRAIN, fault, findings, query, write_scenario
from conftest import PATIENCE_S, ROOT
from evidence_lab import edit, problems, rechain
from fmea_bench_lab import Firmware, lock_step_bench, words_for, write_bench
from peers import freedoms, links
from peers.freedoms import Freedoms
from peers.line import settings_of

BUSY = fault("Busy", "B2.detector:false_occupied")
DARK = fault("Dark", "B2.signal:lamp_out")
STUCK = fault("Stuck", "X1.barrier:stuck", chart="persistent")


def campaign(program, scenario, bench, pick, status=0):
    return program.json(*words_for(scenario, bench, pick), "--out", f"{pick}.db", status=status)


def without_bases(result):
    return [{**row, "bench": None} for row in result["rows"]]


def runs(result):
    return result["bench"]["whole"] + result["bench"]["shortened"]


@pytest.mark.parametrize("controls, faults, firmware, broken", [
    (["B2"], [DARK], Firmware(None, Freedoms(red_against_traffic=True, alarms_latch=True)), []),
    (["B2"], [fault("Odd", "B2.detector:out_of_range", chart="persistent")],
     Firmware("block/detector_above_range_is_clear"), ["B1"]),
    (["B2"], [BUSY], Firmware("block/occupation_times_out"), ["B1"]),
    (["X1"], [STUCK], Firmware("crossing/releases_whatever_the_barriers_do"), ["X4", "X8"]),
    (["West", "East", "B2", "X1"], [BUSY], Firmware(None, freedoms.choose("opposite", 800)), [])])
def test_it_gives_the_rows_and_verdict_of_all_cases(program, controls, faults, firmware, broken):
    """The train comes late, so that a block can be falsely occupied for over ten minutes."""
    scenario = write_scenario(program, faults, line={"crossings": CROSSING},
                              trains=[{**TRAIN, "depart": "15 min"}])
    with lock_step_bench(program, controls, firmware) as bench:
        every, picked = (campaign(program, scenario, bench, pick, status=int(bool(broken)))
                         for pick in ("all", "device"))
    assert without_bases(picked) == without_bases(every)
    assert findings(program.folder / "device.db") == findings(program.folder / "all.db")
    assert (picked["verdict"], picked["breaches"]) == (every["verdict"], every["breaches"])
    assert [breach["requirement"] for breach in picked["breaches"]
            if breach["class"] == "safety"] == broken
    assert runs(every) == every["cases"] and (broken or runs(picked) < every["cases"])
    assert program("verify", "device.db").returncode == 0


def test_each_row_and_report_says_what_ran_and_what_was_inferred(program):
    scenario = write_scenario(program, [BUSY, fault("Far", "B1.controller:cabinet_open")])
    with lock_step_bench(program, ["B2"]) as bench:
        words = words_for(scenario, bench, "device")
        forecast = program.json(*words, "--list")
        listed = program(*words, "--list").stdout
        text = program(*words, "--out", "e.db").stdout
    bases = query(program.folder / "e.db",
                  "SELECT whole, shortened, inferred, unreached, text FROM bench_rows")
    (whole, _, inferred, unreached, said), far = bases
    assert whole > 0 and inferred > 0 and f"{whole} run whole on the device; {inferred} inf" in said
    assert f"({whole} run, {inferred + unreached} inferred)" in text
    assert far[:2] == (0, 0) and "The worst case is inferred, from the run baseline." in far[4]
    assert [row["on_device"] for row in forecast["rows"]] == [whole, 0]
    assert f"{whole} of them on the device" in listed
    assert len(list((program.folder / "e.db.runs").iterdir())) == whole + 1
    for name in "e.json", "e.html", "e.csv", "e.xml":
        program("report", "e.db", "--out", name)
        assert said in (program.folder / name).read_text()
    assert ElementTree.parse(program.folder / "e.xml").getroot().get("errors") == "0"

    edit(program.folder / "e.db", "UPDATE bench_cases SET run = 'row-9-case-9' WHERE id ="
         " (SELECT min(id) FROM bench_cases WHERE basis = 'inferred')")
    rechain(program.folder / "e.db")
    assert "runs are missing: 1 of" in problems(program, "e.db")


def test_it_resumes_without_repeating_a_run_and_its_shards_merge(program):
    scenario = write_scenario(program, [BUSY, fault("Clear", "B2.detector:false_clear")])
    with lock_step_bench(program, ["B2"]) as bench:
        whole = campaign(program, scenario, bench, "device")
        words = words_for(scenario, bench, "device")
        process = program.start(*words, "--out", "killed.db")
        for _ in range(4):
            process.stderr.readline()
        process.send_signal(signal.SIGKILL)
        process.wait(PATIENCE_S)
        assert 0 < query(program.folder / "killed.db", "SELECT count(*) FROM cases")[0][0]
        resumed = program.json(*words, "--out", "killed.db")
        for shard in 1, 2:
            program.json(*words, "--shard", f"{shard}/2", "--out", f"{shard}.db")
    assert resumed["rows"] == whole["rows"]
    merged = program.json("merge", "1.db", "2.db", "--out", "merged.db")
    assert without_bases(merged) == without_bases(whole)
    assert runs(merged) + merged["bench"]["inferred"] + merged["bench"]["unreached"] == (
        whole["cases"])
    assert [program("verify", name).returncode for name in ("killed.db", "merged.db")] == [0, 0]


def test_on_the_shipped_campaign_it_needs_a_twentieth_of_the_time_of_distinct(program):
    bench = write_bench(program, ["B3"], {"tcp": "127.0.0.1:5020"})
    distinct, device = (
        program.json("fmea", ROOT / "scenarios/fmea/campaign.yaml", "--bench", bench, "--all",
                     "--only", "B3.*", "--pick", pick, "--list") for pick in ("distinct", "device"))
    assert device["cases"] > 10 * distinct["cases"] and device["time_s"] < distinct["time_s"] / 20


class TimedResets:
    """A device that notes for how long `run` was at 0 before each cold start but the first."""

    def __init__(self, device):
        self.device, self.cycle_us = device, device.cycle_us
        self.ran_us, self.resets_us = None, []

    def exchange(self, now_us, inputs):
        if inputs["run"] and not self.device.inputs["run"] and self.ran_us is not None:
            self.resets_us.append(now_us - self.ran_us)
        self.ran_us = now_us if inputs["run"] else self.ran_us
        return self.device.exchange(now_us, inputs)


def test_over_modbus_waits_are_cut_and_a_case_that_is_answered_otherwise_runs_whole(program):
    """The device shows red against the traffic, which the run without faults teaches. It keeps an
    alarm after its cause has gone, which only the second fault shows."""
    scenario = write_scenario(
        program, [fault("Long", "B2.detector:out_of_range", **{"for": "30 s"}),
                  fault("Door", "B2.controller:cabinet_open", **{"for": "1 s"}),
                  fault("Again", "B2.controller:cabinet_open", **{"for": "4 s"})],
        trains=[], reaction_time="600 ms",
        line={"supervision_time": "200 ms", "blocks": [{"count": 2, "length": "100 m"}]})
    device = TimedResets(Firmware(None, Freedoms(red_against_traffic=True, alarms_latch=True))(
        None, settings_of("block", {"last": True, "supervision_us": 200_000})))
    with links.over_modbus("block", device) as link:
        bench = write_bench(program, ["B2"], link, {"settle": "200 ms", "overrun": "500 ms"},
                            timeout="10 s", heartbeat_timeout="10 s")
        result = campaign(program, scenario, bench, "device")
    assert [(row["outcome"], row["breaches"]) for row in result["rows"]] == [("degraded", [])] * 3
    long, door, again = query(program.folder / "device.db",
                              "SELECT basis, run, bench_us FROM bench_cases WHERE number = 1")
    assert long[0] == "shortened" and long[2] < 15e6
    assert (door[0], again[:2]) == ("whole", ("inferred", door[1]))
    # A slow device must have cleared its outputs before the run without faults begins.
    assert device.resets_us[0] >= 600_000
    shortened = f"device.db.runs/{long[1]}.sqlite"
    assert "are left out" in str(query(program.folder / shortened, "SELECT text FROM notes"))
    assert [program("verify", name).returncode for name in ("device.db", shortened)] == [0, 0]
