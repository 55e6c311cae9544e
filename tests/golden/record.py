"""Records the pins of a revision: RAILHIL=build/railhil python3 tests/golden/record.py REVISION"""

import re
import shutil
import sys
import tarfile
import tempfile
from pathlib import Path

import pins
import specimens


def scenarios_for(revision):
    """Those of the revision before, with the shipped scenarios as they are today."""
    scenarios = pins.read(pins.folder_of(revision - 1) / "scenarios.json.xz")
    shipped = pins.ROOT / "scenarios"
    for path in sorted(shipped.rglob("*.yaml")):
        text = path.read_text(encoding="utf-8")
        if re.search(r"^line:", text, re.MULTILINE):
            scenarios[f"shipped/{path.relative_to(shipped).with_suffix('')}"] = text
    return scenarios


def record(revision, scenarios, work):
    railhil = pins.Railhil(work / "making")
    railhil.folder.mkdir()
    target = work / "pins"
    target.mkdir()
    pins.write(target / "scenarios.json.xz", scenarios)
    with tarfile.open(target / "evidence.tar.xz", "w:xz", preset=9) as archive:
        for path in specimens.make(railhil):
            member = tarfile.TarInfo(str(path.relative_to(railhil.folder)))
            member.size = path.stat().st_size
            with path.open("rb") as content:
                archive.addfile(member, content)
    reader = pins.Railhil(work / "reading")
    pins.unpack_evidence(target, reader.folder)
    names = sorted(str(path.relative_to(reader.folder)) for path in reader.folder.rglob("*.sqlite"))
    pins.write(target / "results.json.xz", {
        "runs": {name: pins.pin_run(railhil, text) for name, text in scenarios.items()},
        "critical_sets": {name: pins.pin_critical_sets(railhil, name, scenarios[name])
                          for name in pins.ANALYSES},
        "evidence": {name: pins.pin_evidence(reader, name) for name in names}})
    shutil.copytree(target, pins.folder_of(revision))


if __name__ == "__main__":
    if len(sys.argv) != 2 or not sys.argv[1].isdigit():
        sys.exit(__doc__)
    number = int(sys.argv[1])
    if number != pins.revisions()[-1] + 1:
        sys.exit(f"Pins are never recorded again. The next revision is {pins.revisions()[-1] + 1}.")
    with tempfile.TemporaryDirectory() as folder:
        record(number, scenarios_for(number), Path(folder))
