"""The `lab` fixture: a short scenario, a bench file, and the processes of one test."""
import contextlib
import json
import os
import select
import signal
import socket
import subprocess
import time
from pathlib import Path

import pytest

PROGRAM = os.environ.get("RAILHIL", Path(__file__).resolve().parents[2] / "build" / "railhil")
PATIENCE_S = 30
SPEED = "100"

# There is no direction at first, so the train arrives only if each outside controller is told of
# the change and its answer comes back. No time limit is short enough for a busy machine to matter.
SCENARIO = """
format: 1
name: One train on a short line
reaction_time: 600 s
line:
  stations: [West, East]
  direction: none
  supervision_time: 10 ms
  blocks: [{count: 3, length: 100 m}]
trains:
  - {id: T1, from: West, depart: 0 s, length: 20 m, max_speed: 40 m/s,
     acceleration: 10 m/s2, braking: 10 m/s2}
script: [{at: 0 s, do: command West forward}]
expect: {arrived: [T1]}
"""

# For lock-step runs. Every kind of controller has work: the direction is set up, then reversed.
BOTH_WAYS = """
format: 1
name: A train each way over a crossing
reaction_time: 600 s
line:
  stations: [West, East]
  direction: none
  dispatcher: automatic
  supervision_time: 1 s
  blocks: [{count: 3, length: 1000 m}]
  crossings: [{id: X1, at: 1500 m}]
trains:
  - {id: T1, from: West, depart: 0 s, length: 200 m, max_speed: 40 m/s,
     acceleration: 0.5 m/s2, braking: 0.7 m/s2, count: 2, every: 30 s}
  - {id: T2, from: East, depart: 60 s, length: 200 m, max_speed: 40 m/s,
     acceleration: 0.5 m/s2, braking: 0.7 m/s2}
expect: {arrived: [T1-1, T1-2, T2]}
"""


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)


def device(name, programs, **settings):
    """A bench file's device, for programs by the id of what they control."""
    points = {point: at for key, program in programs.items()
              for point, at in program.points(key).items()}
    return {"name": name, "controls": list(programs), "period": "5 ms", "timeout": "10 s",
            "heartbeat_timeout": "20 s", "points": points, **settings}


def serial(port, **settings):
    return {"port": str(port), "baud": 115200, "parity": "none", **settings}


class Process:
    def __init__(self, words, log):
        self.log = log
        with open(log, "w") as errors:
            self.child = subprocess.Popen([str(word) for word in words], stdout=subprocess.PIPE,
                                          stderr=errors, text=True)

    def errors(self):
        return self.log.read_text()

    def has_open(self, path):
        files = Path(f"/proc/{self.child.pid}/fd").iterdir()
        with contextlib.suppress(FileNotFoundError):
            return any(file.samefile(path) for file in files)

    def ready(self):
        assert select.select([self.child.stdout], [], [], PATIENCE_S)[0]
        assert self.child.stdout.readline().startswith("ready"), self.errors()
        return self

    def finish(self, status, ending=None):
        """Waits for that exit status, and returns stdout."""
        if ending is not None:
            self.child.send_signal(ending)
        output = self.child.communicate(timeout=PATIENCE_S)[0]
        assert self.child.returncode == status, output + self.errors()
        return output

    def passes(self):
        result = json.loads(self.finish(0))
        assert result["verdict"] == "pass"
        return result

    def is_spoiled(self, *words, ending=None):
        result = json.loads(self.finish(3, ending))
        assert result["verdict"] == "inconclusive"
        reasons = " ".join(result["reasons"])
        assert all(word in reasons for word in words), reasons
        return reasons

    def was_unharmed(self):
        """Ends a long run, in which nothing else may have gone wrong."""
        assert "plc" not in self.is_spoiled("interrupted", ending=signal.SIGINT)

    def kill(self):
        self.child.kill()
        self.child.wait()
        self.child.stdout.close()


class Lab:
    def __init__(self, folder, cleanup):
        self.folder = folder
        self.enter = cleanup.enter_context
        self.processes = []
        self.scenario = self.write("short.yaml", SCENARIO)

    def write(self, name, text):
        path = self.folder / name
        path.write_text(text)
        return path

    def spawn(self, *words):
        process = Process(words, self.folder / f"{len(self.processes)}.log")
        self.processes.append(process)
        return process

    def railhil(self, *words):
        return self.spawn(PROGRAM, *words)

    def port(self):
        """Nothing else is given it while the test lasts, yet a server that asks for it can bind."""
        holder = self.enter(socket.socket())
        holder.bind(("127.0.0.1", 0))
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        return holder.getsockname()[1]

    def cable(self):
        """The two ends of a serial line."""
        ends = [self.folder / f"{end}{len(self.processes)}" for end in ("near", "far")]
        self.socat = self.spawn("socat", *(f"pty,raw,echo=0,link={end}" for end in ends))
        wait_until(lambda: all(end.exists() for end in ends))
        self.cable_ends = ends
        return ends

    def unplug(self):
        """The links go first: the system gives their terminals to the next test that asks."""
        for end in self.cable_ends:
            end.unlink()
        self.socat.kill()

    def bench(self, *devices, start_timeout="20 s", name="bench.yaml", **settings):
        timing = {"start_timeout": start_timeout, "settle": "50 ms", "overrun": "20 s"}
        return self.write(name, json.dumps(
            {"format": 1, "devices": devices, "timing": timing, **settings}, default=str))

    def run(self, bench, speed=SPEED):
        return self.railhil("run", self.scenario, "--bench", bench, "--speed", speed, "--json",
                            "--no-record")

    def run_long(self, bench):
        """A run that lasts until something ends it. The direction is set once it is under way."""
        self.scenario = self.write("long.yaml", SCENARIO.replace("depart: 0 s", "depart: 100 h"))
        return self.run(bench)

    def serve(self, command, bench, *options):
        return self.railhil(command, self.scenario, "--bench", bench, *options).ready()


@pytest.fixture
def lab(tmp_path):
    with contextlib.ExitStack() as cleanup:
        instance = Lab(tmp_path, cleanup)
        yield instance
        for process in instance.processes:
            process.kill()
