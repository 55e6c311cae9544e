"""Makes one small evidence file of each kind, in the program's folder."""

import json
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager

from pins import PATIENCE_S, ROOT

sys.path.append(str(ROOT / "tests" / "e2e"))
from probe_peers import serving, wait_for  # noqa: E402
from test_verdicts import Controller, write_bench  # noqa: E402

OPERATOR = ("--operator", "Test bench")
STOCK = "length: 200 m, max_speed: 40 m/s, acceleration: 0.5 m/s2, braking: 0.7 m/s2"
BOTH_WAYS = f"""format: 1
name: Both ways over a crossing
line:
  stations: [West, East]
  direction: none
  dispatcher: automatic
  blocks: [{{count: 4, length: 1500 m}}]
  crossings: [{{id: X1, at: 4000 m}}]
trains:
  - {{id: T1, from: West, {STOCK}}}
  - {{id: T2, from: East, depart: 60 s, {STOCK}}}
"""
CAMPAIGN = BOTH_WAYS + """faults:
  - {id: Clear, target: B2.detector, mode: false_clear, probability: 0.1}
  - {id: Radio, target: X1.radio, mode: loss, chart: transient, probability: 0.2}
  - {id: Brake, target: T1.brake, mode: fails, probability: 0.3}
  - {id: Restart, target: X1.restart_count, mode: stuck_at, value: 1, probability: 0.1}
"""
SHORT = """format: 1
name: A short line
line:
  stations: [West, East]
  direction: forward
  blocks: [{count: 3, length: 30 m}]
trains:
  - {id: T1, from: West, length: 10 m, max_speed: 10 m/s, acceleration: 5 m/s2, braking: 5 m/s2}
"""
EXPECTED = """faults:
  - {id: Clear, target: B2.detector, mode: false_clear, when: T1 in B2, for: 2 s}
expect: {hazards: [undetected_train, unsafe_permission, occupied_not_protected]}
"""
MANY_FAULTS = ("B1.controller:cabinet_open@1s", "B3.controller:cabinet_open@2s",
               "B4.controller:cabinet_fire@3s", "B1.controller:cabinet_fire for=2s@4s",
               "T2.odometer:speed_offset@5s", "B4.controller:cabinet_open@6s",
               "B3.controller:cabinet_fire@7s", "B2.detector:false_clear@8s")
# On Modbus a violation that lasts about the reaction time may go either way.
ANY_VERDICT = (0, 1, 3)
LOCK_STEP = {"zmq": "tcp://127.0.0.1:5555"}
MODBUS = {"tcp": "127.0.0.1:5020", "period": "20 ms", "timeout": "1 s", "notes": "firmware 1.4"}


@contextmanager
def background(railhil, *words):
    with subprocess.Popen([railhil.path, *words], cwd=railhil.folder, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def emulated(railhil, firmware, link, *controls):
    """A device that follows the scenario `firmware`, described by bench.yaml."""
    railhil.write("plan.yaml", json.dumps({
        "format": 1, "devices": [{"name": "plc1", "controls": controls, **link}],
        "timing": {"overrun": "200 ms", "settle": "100 ms"}}))
    (railhil.folder / "bench.yaml").unlink(missing_ok=True)
    with background(railhil, "emulate", railhil.write("firmware.yaml", firmware), "--bench",
                    "plan.yaml", "--any-port", "bench.yaml") as device:
        assert device.stdout.readline().startswith("ready"), device.stderr.read()
        yield device


@contextmanager
def steered(railhil, name, scenario, *words):
    """Gives the process of a run, and a function that sends it a line."""
    with background(railhil, "run", railhil.write("line.yaml", scenario), "--out", name + ".sqlite",
                    *OPERATOR, "--json", "--control", "tcp://127.0.0.1:*", *words) as process:
        endpoint = next(line for line in process.stderr if line.startswith("control: ")).split()[1]
        yield process, lambda line: railhil.json("ctl", "--to", endpoint, *line.split())


def record(railhil, command, name, scenario, *words, statuses=(0,)):
    done = railhil(command, railhil.write("line.yaml", scenario), "--out", name + ".sqlite",
                   *OPERATOR, *words)
    assert done.returncode in statuses, name + done.stdout + done.stderr


def runs_at_a_desk(railhil):
    record(railhil, "run", "run-signed", BOTH_WAYS, "--sign", "lab.key")
    record(railhil, "run", "run-many-faults", BOTH_WAYS, statuses=[1],
           *(word for fault in MANY_FAULTS for word in ("--inject", fault)))
    record(railhil, "run", "run-expected-hazard", SHORT + EXPECTED)
    record(railhil, "run", "run-lamp-values", BOTH_WAYS + """script:
  - {at: 5 s, do: force B3.aspect_reverse 6, for: 5 s}
  - {at: 90 s, do: force B2.aspect_forward 6, for: 10 s}
  - {at: 130 s, do: force B3.aspect_forward 9, for: 10 s}
""", statuses=[0, 1])
    with steered(railhil, "run-interventions", BOTH_WAYS, "--paused", "--speed",
                 "max") as (run, ctl):
        for line in ("step 30 s", "unsure B4", "command East reverse", "step 10 s", "sure B4",
                     "inject X1.radio:delay delay=1s", "step 85 s", "restart X1", "step 100 s",
                     "clear X1.radio:delay", "force B1.cabinet_closed 0", "reset B2", "resume"):
            ctl(line)
        run.communicate(timeout=PATIENCE_S)
    for name, ending in (("run-killed", signal.SIGKILL), ("run-interrupted", signal.SIGINT)):
        with steered(railhil, name, BOTH_WAYS, "--paused", "--inject",
                     "B2.detector:false_clear@1s") as (run, ctl):
            ctl("step 120 s")
            next(line for line in run.stderr if "occupied_not_protected" in line)
            run.send_signal(ending)
            run.communicate(timeout=PATIENCE_S)


def runs_on_a_bench(railhil):
    bench = ("--bench", "bench.yaml")
    with emulated(railhil, BOTH_WAYS, LOCK_STEP, "B2", "West", "X1"):
        record(railhil, "run", "run-lock-step", BOTH_WAYS, *bench, "--sign", "lab.key")
        record(railhil, "fmea", "fmea-bench", CAMPAIGN, *bench, "--pick", "worst",
               "--only", "Clear", "--only", "Radio")
    with emulated(railhil, SHORT, MODBUS, "B2"):
        record(railhil, "run", "run-modbus", SHORT, *bench)
        record(railhil, "run", "run-modbus-expected-hazard", SHORT + EXPECTED, *bench,
               statuses=ANY_VERDICT)
        record(railhil, "run", "run-modbus-fails", SHORT, *bench, "--inject",
               "B2.bus:repetition@1s", statuses=ANY_VERDICT)
    with serving("tcp", {1: Controller(minds_trains=False)}, railhil.folder) as link:
        write_bench(railhil, link["tcp"])
        second = "  - {id: T2, from: West, depart: 12 s, " + SHORT.split("West, ")[-1]
        record(railhil, "run", "run-modbus-ignores-trains", SHORT + second + EXPECTED, *bench,
               statuses=ANY_VERDICT)
    with ExitStack() as stack:
        device = stack.enter_context(emulated(railhil, SHORT, {**MODBUS, "timeout": "6 s"}, "B2"))
        run, ctl = stack.enter_context(steered(railhil, "run-doubtful", SHORT, *bench, "--paused"))
        wait_for(lambda: list(ctl("query B2.signal")["state"].values()) == ["S2"])
        device.send_signal(signal.SIGSTOP)
        ctl("resume")
        run.communicate(timeout=PATIENCE_S)
        assert run.returncode == 3


def campaigns(railhil):
    record(railhil, "fmea", "fmea", CAMPAIGN, "--sign", "lab.key")
    record(railhil, "estimate", "estimate", CAMPAIGN, "--trials", 200)
    for shard in (1, 2):
        part = ("--shard", f"{shard}/2")
        record(railhil, "fmea", f"fmea-shard-{shard}", CAMPAIGN, *part)
        record(railhil, "estimate", f"estimate-shard-{shard}", CAMPAIGN, "--trials", 200, *part)
    railhil.json("merge", "fmea-shard-1.sqlite", "fmea-shard-2.sqlite", "--out",
                 "fmea-merged.sqlite", *OPERATOR)
    railhil.json("dcca", railhil.write("line.yaml", CAMPAIGN), "--hazard", "crossing_unsecured",
                 "--grid", "10s", "--effort", 1, "--out", "sets", *OPERATOR)
    (railhil.folder / "sets" / "evidence.sqlite").rename(railhil.folder / "dcca.sqlite")
    for name in ("block.csp", "block-faults.yaml"):
        shutil.copy(ROOT / "scenarios" / "csp" / name, railhil.folder)
    railhil.json("refine", "block.csp", "--faults", "block-faults.yaml", "--out", "csp.sqlite",
                 *OPERATOR)


def make(railhil):
    """Returns the files to keep, which leave out the secret key."""
    assert railhil("keygen", "--signing", "lab.key").returncode == 0
    runs_at_a_desk(railhil)
    runs_on_a_bench(railhil)
    campaigns(railhil)
    return sorted(path for pattern in ("**/*.sqlite", "*.sqlite-wal", "lab.key.pub")
                  for path in railhil.folder.glob(pattern))
