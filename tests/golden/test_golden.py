"""Holds the program to what earlier releases did. docs/development.md has the method."""

import functools
import re

import pytest

import pins
from corrections import UNTOUCHED_BY


@functools.cache
def scenarios(revision):
    return pins.read(pins.folder_of(revision) / "scenarios.json.xz")


@functools.cache
def results(revision):
    return pins.read(pins.folder_of(revision) / "results.json.xz")


def each(kind):
    return pytest.mark.parametrize("revision, name", [
        (revision, name) for revision in pins.revisions() for name in results(revision)[kind]])


def restricted(actual, pinned):
    """A later release may add fields."""
    if isinstance(pinned, dict) and isinstance(actual, dict):
        return {key: restricted(actual.get(key), value) for key, value in pinned.items()}
    return actual


@pytest.fixture
def railhil(tmp_path):
    return pins.Railhil(tmp_path)


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    """The program, in a folder with the evidence of that revision."""
    @functools.cache
    def unpack(revision):
        folder = tmp_path_factory.mktemp("evidence")
        pins.unpack_evidence(pins.folder_of(revision), folder)
        return pins.Railhil(folder)
    return unpack


@pytest.fixture(scope="module")
def corrected_since(unpacked):
    return functools.cache(
        lambda revision: unpacked(revision).json("verify", "run-signed.sqlite")["corrected_since"])


@each("runs")
def test_a_scenario_runs_as_it_did(railhil, revision, name):
    assert (pins.pin_run(railhil, scenarios(revision)[name], "--revision", revision)
            == results(revision)["runs"][name])


@each("runs")
def test_under_the_latest_revision_it_differs_only_as_the_corrections_explain(
        railhil, corrected_since, revision, name):
    scenario = scenarios(revision)[name]
    pinned, actual = results(revision)["runs"][name], pins.pin_run(railhil, scenario)
    assert actual["verdict"] == "pass" or not name.startswith("shipped/")
    for correction in corrected_since(revision):
        pinned, actual = (UNTOUCHED_BY[correction["id"]](scenario, pin) for pin in (pinned, actual))
    assert actual == pinned


@each("critical_sets")
def test_the_critical_sets_are_the_same(railhil, revision, name):
    assert (pins.pin_critical_sets(railhil, name, scenarios(revision)[name])
            == results(revision)["critical_sets"][name])


@each("evidence")
def test_evidence_verifies_replays_and_reports_in_full(unpacked, revision, name):
    pinned = dict(results(revision)["evidence"][name])
    actual = pins.pin_evidence(unpacked(revision), name)
    assert pinned["problems"] == [] and set(pinned["statuses"]) == {0}
    for what, least in pinned.pop("at_least").items():
        assert actual["at_least"].get(what, -1) >= least, what
    assert restricted(actual, pinned) == pinned


@pytest.mark.parametrize("revision", pins.revisions())
def test_a_signature_is_still_accepted_with_its_key(unpacked, revision):
    for name in ("run-signed.sqlite", "fmea.sqlite"):
        assert unpacked(revision)("verify", name, "--key", "lab.key.pub").returncode == 0


@pytest.mark.parametrize("kind", ["fmea", "estimate"])
@pytest.mark.parametrize("revision", pins.revisions())
def test_shards_still_merge(unpacked, tmp_path, revision, kind):
    railhil = unpacked(revision)
    merged = tmp_path / "merged.sqlite"
    done = railhil("merge", f"{kind}-shard-1.sqlite", f"{kind}-shard-2.sqlite", "--out", merged)
    assert done.returncode == 0, done.stderr
    verified = railhil.json("verify", merged)
    assert (verified["verdict"], verified["revision"]) == ("pass", revision)
    assert railhil.json("diff", merged, f"{kind}.sqlite")["differences"] == []


def test_the_manual_has_the_table_of_corrections(corrected_since):
    manual = (pins.ROOT / "docs" / "evidence.md").read_text(encoding="utf-8")
    section = manual.split("## Revisions")[1].split("\n## ")[0]
    assert re.findall(r"(?m)^\| (\d+) \| `(\w+)` \| (.*?) \|", section) == [
        (str(row["revision"]), row["id"], row["correction"]) for row in corrected_since(1)]
