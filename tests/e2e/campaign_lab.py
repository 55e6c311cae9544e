"""What the tests of fmea, estimate and merge share."""

import contextlib
import json
import sqlite3

from conftest import ROOT

KNOWN_ANSWERS = ROOT / "scenarios" / "fmea" / "campaign.yaml"
TRAIN = {"id": "T1", "from": "West", "length": "200 m", "max_speed": "40 m/s",
         "acceleration": "0.5 m/s2", "braking": "0.7 m/s2"}
CROSSING = [{"id": "X1", "at": "3800 m"}]


def write_scenario(program, faults=(), name="s.yaml", line=(), **keys):
    """One train on three blocks, unless the keys say otherwise."""
    return program.write(name, json.dumps({
        "format": 1, "name": "Test", "trains": [TRAIN], "faults": list(faults), **keys,
        "line": {"stations": ["West", "East"], "direction": "forward",
                 "blocks": [{"count": 3, "length": "1500 m"}], **dict(line)}}))


def fault(name, what, **keys):
    target, mode = what.split(":")
    return {"id": name, "target": target, "mode": mode, **keys}


def query(path, text):
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        return database.execute(text).fetchall()


def findings(path):
    """All that a campaign found, without when and where it was run."""
    return [query(path, f"SELECT * FROM {table}")
            for table in ("rows", "cases", "coverage", "tallies", "inventory")
            if query(path, f"SELECT * FROM pragma_table_info('{table}')")]


def by_fault(result):
    return {row["fault"]: row for row in result["rows"]}


def refusal(program, *words):
    done = program(*words)
    assert done.returncode == 2, done.stderr + done.stdout
    return done.stderr
