"""`run` and `conform`, driven or on a record, play the same lamps to a controller."""

import json
import sys

import pytest

from campaign_lab import TRAIN, fault, query, write_scenario
from conftest import ROOT

# The shipped example, but commanding another value for red, and noting what it reads back for it.
DEVICE = """
import sys
sys.path.insert(0, sys.argv[2])
import block
value, right, last = int(sys.argv[3]), block.Block.scan, {}
def scan(self, inputs, now_us):
    facing = "aspect_reverse" if inputs["direction"] == 2 else "aspect_forward"
    if last.get(facing) == value and last["direction"] == inputs["direction"]:
        print(inputs["shown_aspect"], file=sys.stderr, flush=True)
    outputs = {name: value if name.startswith("aspect") and output == 1 else output
               for name, output in right(self, inputs, now_us).items()}
    last.clear()
    last.update(outputs, direction=inputs["direction"])
    return outputs
block.Block.scan = scan
block.main()
"""


@pytest.mark.parametrize("origin, direction", [("West", "forward"), ("East", "reverse")])
@pytest.mark.parametrize("command, lit, verdict", [
    (6, "S1", "pass"), (7, "doubtful", "fail"), (65535, "doubtful", "fail")])
def test_they_agree_on_a_command_that_is_no_aspect(program, lab, command, lit, verdict, origin,
                                                   direction):
    scenario = write_scenario(program, line={"direction": direction},
                              trains=[{**TRAIN, "from": origin}])
    address = f"ipc://{program.folder}/socket"
    waivers = dict.fromkeys(["C1", "C2", *(f"B{n}" for n in range(1, 14))], "Not at issue")
    bench = lab.bench({"name": "model", "controls": ["B2"], "zmq": address, "timeout": "20 s",
                       "waive": waivers})
    device = lab.spawn(sys.executable, "-Bc", DEVICE, address, ROOT / "scenarios" / "zmq", command)

    ran = json.loads(program("run", scenario, "--bench", bench, "--out", "run.db", "--json").stdout)
    assert (lit,) in query(program.folder / "run.db", "SELECT meaning FROM io_changes WHERE"
                           f" controller = 'B2' AND point = 'lamp_{direction}'")
    in_run = device.errors()
    driven = json.loads(program("conform", scenario, "--bench", bench, "--process", "SPEC",
                                "--json").stdout)
    recorded = json.loads(program("conform", "run.db", "--block", "B2", "--json").stdout)
    assert ran["verdict"] == driven["verdict"] == recorded["verdict"] == verdict
    if verdict == "fail":
        assert driven["trace"][-1] == recorded["trace"][-1]
    assert set(in_run.split()) == {"1" if lit == "S1" else "7"}
    assert set(device.errors()[len(in_run):].split()) - {"0"} == set(in_run.split())


@pytest.mark.parametrize("command, read_back", [(6, "S1"), (9, "doubtful")])
def test_a_held_exit_signal_reads_back_what_the_command_would_light(program, command, read_back):
    scenario = write_scenario(program, script=[
        {"at": "1 s", "do": "force West.exit_release 0"},
        {"at": "2 s", "do": f"force B1.aspect_forward {command}"}],
        trains=[], invariants=[
        {"id": "seen", "never": f"time > 2.1 s and B1.shown_aspect == {read_back}"}])
    assert "seen" in program.json("run", scenario, "--no-record", status=1)["counts"]
    assert "seen" not in program.json("run", scenario, "--no-record", "--revision", 1)["counts"]


def test_a_block_is_not_blamed_for_the_red_that_its_station_holds(program):
    scenario = write_scenario(program, [fault("F", "West.bus:loss", at="200 s")], duration="300 s")
    program.json("run", scenario, "--out", "run.db")
    assert program.json("conform", "run.db")["verdict"] == "pass"
