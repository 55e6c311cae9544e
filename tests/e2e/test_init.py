"""`railhil init`, and the files that it writes."""

import re

import pytest

from conftest import small_disk

NAMES = ["scenario.yaml", "bench.yaml", "scenario.schema.json", "bench.schema.json"]


def test_the_files_work_as_they_stand(program):
    assert program.json("init") == {"written": NAMES}
    assert program.json("check", "scenario.yaml", "--bench", "bench.yaml")["warnings"] == []
    assert program.json("run", "scenario.yaml")["trains"][0]["arrived_s"] < 35
    hazards = program.json("run", "scenario.yaml", "--inject", "DV1@5s", status=1)["hazards"]
    assert "undetected_train" in [hazard["invariant"] for hazard in hazards]
    rows = program.json("fmea", "scenario.yaml", "--out", "fmea.sqlite")["rows"]
    assert [(row["fault"], row["outcome"]) for row in rows] == [("DV1", "hazard")]


def test_each_file_names_its_schema(program):
    assert program("init", "new/my line").returncode == 0
    folder = program.folder / "new" / "my line"
    for kind in "scenario", "bench":
        schema = (folder / f"{kind}.yaml").read_text().splitlines()[0].split("$schema=")[1]
        assert (folder / schema).read_text() == program("generate", f"{kind}-schema").stdout


def test_the_keys_in_comments_work_too(program):
    program("init")
    for name in NAMES[:2]:
        text = (program.folder / name).read_text()
        text, count = re.subn(r"(?m)^( *)# (?= *- \{|\w+:(\s|$))", r"\1", text)
        assert count > 0
        program.write(name, re.sub(r"(?m)^ *tcp: .*\n", "", text))
    checked = program.json("check", "scenario.yaml", "--bench", "bench.yaml")
    assert [checked[key] for key in ("crossings", "trains", "faults", "invariants", "warnings")] \
        == [1, 10, 2, 1, []]


@pytest.mark.parametrize("name", NAMES[:2])
def test_it_overwrites_nothing_and_leaves_no_half(program, name):
    mine = program.write(name, "mine")
    done = program("init")
    assert done.returncode == 2 and f"{name}: File exists" in done.stderr
    assert list(program.folder.iterdir()) == [mine] and mine.read_text() == "mine"


def test_it_keeps_a_schema_and_follows_no_link(program):
    mine = program.write(NAMES[2], "mine")
    (program.folder / NAMES[3]).symlink_to("elsewhere")
    assert program.json("init") == {"written": NAMES[:2]}
    assert mine.read_text() == "mine" and not (program.folder / "elsewhere").exists()


def test_a_failure_is_explained_and_undone(program):
    done = program("init", **small_disk(10000))
    assert done.returncode == 3 and "File too large" in done.stderr
    assert list(program.folder.iterdir()) == []
    program.write("file", "")
    done = program("init", "file")
    assert done.returncode == 2 and "file/scenario.yaml: Not a directory" in done.stderr
