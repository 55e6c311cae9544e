"""Fixtures that run the built program, named by the environment variable RAILHIL."""

import json
import os
import resource
import subprocess
from pathlib import Path

import pytest

pytest_plugins = ["link_lab"]

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_S = 240


def small_disk(room):
    """Options for a process that can make no file longer than `room` bytes.

    A build that measures coverage would write its counters under the same limit, and so spoil
    those of every other test. They are thrown away instead.
    """
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
            "env": {**os.environ, "GCOV_PREFIX": os.devnull, "GCOV_ERROR_FILE": os.devnull}}


class Program:
    """railhil, working in a folder of its own."""

    def __init__(self, folder):
        self.path = os.path.abspath(os.environ.get("RAILHIL", ROOT / "build" / "railhil"))
        self.folder = folder
        self.started = []

    def __call__(self, *words, **options):
        return subprocess.run([self.path, *map(str, words)], cwd=self.folder, text=True,
                              stdin=subprocess.DEVNULL, capture_output=True, timeout=PATIENCE_S,
                              check=False, **options)

    def json(self, *words, status=0):
        done = self(*words, "--json")
        assert done.returncode == status, done.stderr + done.stdout
        return json.loads(done.stdout)

    def start(self, *words, **options):
        """Starts it in the background; the fixture ends it if the test has not."""
        process = subprocess.Popen([self.path, *map(str, words)], cwd=self.folder, text=True,
                                   stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                   stderr=subprocess.PIPE, **options)
        self.started.append(process)
        return process

    def write(self, name, text):
        path = self.folder / name
        path.write_text(text, encoding="utf-8")
        return path


@pytest.fixture
def program(tmp_path):
    instance = Program(tmp_path)
    yield instance
    for process in instance.started:
        process.kill()
        process.wait()
        process.stdout.close()
        process.stderr.close()
