"""The pins' files, and what is pinned of a result. Recording and testing share this."""

import json
import lzma
import os
import subprocess
import tarfile
import zlib
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
PATIENCE_S = 300

RUN_FIELDS = ("verdict", "digest", "events", "steps", "ended_s", "counts", "trains", "faults",
              "alarms", "safe_state_s", "worst_reaction_s", "worst_reaction_where")
FINDING_FIELDS = ("invariant", "disturbance", "at_s", "where", "train", "faults", "earlier_faults",
                  "message")
# A scenario, its hazard, and options that keep the search short.
ANALYSES = {
    "shipped/analysis/crossing": ("crossing_unsecured", "--grid", "5s", "--effort", "1"),
    "shipped/analysis/crossing-sensors": ("crossing_unsecured", "--grid", "5s", "--effort", "1"),
    "shipped/analysis/line-block": ("collision", "--grid", "20s", "--effort", "1"),
}


def read(path):
    return json.loads(lzma.decompress(path.read_bytes()))


def write(path, value):
    path.write_bytes(lzma.compress(json.dumps(value, indent=0).encode(), preset=9))


def revisions():
    return sorted(int(path.name.split("-")[1]) for path in HERE.glob("revision-*"))


def folder_of(revision):
    return HERE / f"revision-{revision}"


def unpack_evidence(source, folder):
    with tarfile.open(source / "evidence.tar.xz") as archive:
        archive.extractall(folder)


class Railhil:
    """The program that the environment variable RAILHIL names, working in a folder."""

    def __init__(self, folder):
        self.path = os.path.abspath(os.environ.get("RAILHIL", ROOT / "build" / "railhil"))
        self.folder = Path(folder)

    def __call__(self, *words):
        return subprocess.run([self.path, *map(str, words)], cwd=self.folder, text=True,
                              stdin=subprocess.DEVNULL, capture_output=True, timeout=PATIENCE_S,
                              check=False)

    def json(self, *words):
        done = self(*words, "--json")
        assert done.stdout.startswith("{"), f"{words}: {done.stderr}"
        return json.loads(done.stdout)

    def write(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")
        return name


def pin_finding(finding):
    lead_up = [(event["at_s"], event["text"]) for event in finding["lead_up"]]
    return {**{field: finding[field] for field in FINDING_FIELDS if field in finding},
            "lead_up_crc": zlib.crc32(json.dumps(lead_up).encode())}


def pin_run(railhil, scenario, *words):
    result = railhil.json("run", railhil.write("s.yaml", scenario), "--no-record", *words)
    return {**{field: result[field] for field in RUN_FIELDS},
            "findings": [pin_finding(f) for f in result["hazards"] + result["disturbances"]]}


def pin_critical_sets(railhil, name, scenario):
    result = railhil.json("dcca", railhil.write("s.yaml", scenario), "--threads", 1, "--hazard",
                          *ANALYSES[name])
    assert result["complete"]
    return sorted(sorted(found["faults"]) for found in result["sets"])


def pin_evidence(railhil, name):
    """Puts a file through every command that reads evidence."""
    verified = railhil.json("verify", name)
    pin = {field: verified[field] for field in ("verdict", "problems", "kind", "recorded_verdict",
                                                "seal", "signed_by", "rerun")}
    is_run = verified["kind"] == "run"
    reports = ["report." + end for end in ("json", "html", "xlsx", "csv", "xml", "vcd")
               if is_run or end != "vcd"]
    commands = [("report", name, *(word for report in reports for word in ("--out", report)))]
    outputs = list(reports)
    if is_run:
        outputs += ["replay.png", "replay.yaml"]
        commands += [("replay", name, "--screenshot", "replay.png", "--size", "800x600"),
                     ("replay", name, "--scenario", "replay.yaml")]
        pin["conform"] = railhil.json("conform", name)["verdict"]
    pin["statuses"] = [railhil(*command).returncode for command in commands]
    pin["diff"] = railhil.json("diff", name, name)["differences"]
    written = {output: (railhil.folder / output).read_bytes() for output in outputs
               if (railhil.folder / output).exists()}
    for output in written:
        (railhil.folder / output).unlink()
    report = json.loads(written["report.json"])
    pin["written"] = [output for output, content in written.items() if content]
    pin["reported"] = {field: report[field] for field in ("verdict", "verification")}
    pin["at_least"] = {
        "diagrams": written["report.html"].count(b"<svg"),
        "waveform instants": written.get("report.vcd", b"").count(b"\n#"),
        **{f"rows of {table}": len(rows) for table, rows in report.items()
           if isinstance(rows, list) and table != "cautions"}}
    return pin
