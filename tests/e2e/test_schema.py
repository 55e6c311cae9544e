"""The JSON Schemas, held against the program's own readers by an independent validator."""

import copy
import json

import pytest
import yaml
from jsonschema import Draft7Validator

from conftest import ROOT, Program

SCENARIO = yaml.safe_load("""
format: 1
line:
  stations: [{id: Łódź Kaliska, entry_aspect: S5}, East]
  direction: forward
  stop_behind_dark: yes
  blocks: [{count: 3, length: 1.5 km, gradient: -4 ‰}]
  crossings: [{id: X1, at: 2000m, max_closed: never}]
trains:
  - {id: T1, from: East, length: 200 m, max_speed: 144 km/h, acceleration: .5 m/s^2,
     braking: 0.7 m/s²}
faults:
  - {id: F1, target: B2.detector, mode: false_clear, rate: 2 per h, probability: 1e-4}
  - {target: T1.odometer, mode: speed_offset, offset: -5 m/s}
  - {target: B1.signal, mode: wrong_aspect, from: S1, to: S2}
script: [{at: 5 s, do: inject F1}]
invariants: [{id: slow, never: T1.speed > 50 m/s}]
expect: {hazards: [collision, slow], disturbances: [train_held], alarms: [lamp], arrived: all}
""")
BENCH = yaml.safe_load("""
format: 1
bridge: {endpoint: "tcp://127.0.0.1:5556"}
timing: {overrun_budget: 5}
devices:
  - {name: a, controls: [B1], rtu: {port: ttyA, baud: 9600}, limits: {read_gap: 2}}
  - {name: b, controls: B2, zmq: {endpoint: "tcp://127.0.0.1:5555"}}
""")
GOOD = {"scenario": SCENARIO, "bench": BENCH}
ABSENT = object()


@pytest.fixture(scope="module")
def validators(tmp_path_factory):
    program = Program(tmp_path_factory.mktemp("schemas"))
    return {kind: Draft7Validator(json.loads(program("generate", f"{kind}-schema").stdout))
            for kind in GOOD}


def complaints(validators, document):
    validator = validators["bench" if "devices" in document else "scenario"]
    return [f"{list(error.path)}: {error.message}" for error in validator.iter_errors(document)]


def accepts(program, kind, document):
    for name, each in {**GOOD, kind: document}.items():
        program.write(name, yaml.safe_dump(each, allow_unicode=True, sort_keys=False))
    status = program("check", "scenario", "--bench", "bench").returncode
    assert status in (0, 2)
    return status == 0


def walk(node, path=()):
    """Every mapping in a document, with its path."""
    if isinstance(node, dict):
        yield path, node
    if isinstance(node, (dict, list)):
        for key, value in node.items() if isinstance(node, dict) else enumerate(node):
            yield from walk(value, (*path, key))


def changed(document, path, key, value):
    document = copy.deepcopy(document)
    mapping = dict(walk(document))[path]
    if value is ABSENT:
        del mapping[key]
    else:
        mapping[key] = value
    return document


@pytest.mark.parametrize("kind", GOOD)
def test_a_schema_is_valid_and_leaves_no_mapping_open(validators, kind):
    Draft7Validator.check_schema(validators[kind].schema)
    for path, shape in walk(validators[kind].schema):
        assert shape or path[-1] == "properties", path
        if shape.get("type") in ("object", ["object", "null"]):
            others = shape.get("additionalProperties")  # the keys of `waive` are the user's ids
            assert others is False or (path[-1] == "waive" and others), path


@pytest.mark.parametrize("kind, pages", [("scenario", ["scenarios", "faults", "invariants"]),
                                         ("bench", ["bench"])])
def test_the_manual_names_every_key(validators, program, kind, pages):
    text = "".join((ROOT / "docs" / f"{page}.md").read_text() for page in pages)
    keys = {key for path, mapping in walk(validators[kind].schema) for key in mapping
            if path[-1:] == ("properties",)}
    keys -= {key for mode in program.json("faults")["modes"] for key in mode["settings"]}
    assert len(keys) > 30
    assert [key for key in keys if f"`{key}`" not in text and f"{key}:" not in text] == []


def test_every_example_validates(validators, program):
    assert program("init").returncode == 0
    paths = [*(ROOT / "scenarios").rglob("*.yaml"), *program.folder.glob("*.yaml")]
    documents = {path: yaml.safe_load(path.read_bytes()) for path in paths}
    found = {path: complaints(validators, document) for path, document in documents.items()
             if "line" in document or "devices" in document}  # not CSP faults, nor decisions
    assert len(found) > 25
    assert {path: errors for path, errors in found.items() if errors} == {}


@pytest.mark.parametrize("kind", GOOD)
def test_a_misspelt_key_is_caught_in_every_mapping(validators, program, kind):
    assert accepts(program, kind, GOOD[kind]) and complaints(validators, GOOD[kind]) == []
    for path, mapping in walk(GOOD[kind]):
        key, value = list(mapping.items())[-1]
        wrong = changed(changed(GOOD[kind], path, key, ABSENT), path, key + "x", value)
        assert any(f"'{key}x' was unexpected" in error.message
                   for error in validators[kind].iter_errors(wrong)), path


@pytest.mark.parametrize("kind, path, key, value", [
    ("scenario", (), "format", 2),
    ("scenario", (), "format", ABSENT),
    ("scenario", (), "seed", -1),
    ("scenario", ("line",), "direction", "up"),
    ("scenario", ("line",), "stations", ["West"]),
    ("scenario", ("line",), "aspects", 5),
    ("scenario", ("line", "blocks", 0), "length", 1500),
    ("scenario", ("line", "blocks", 0), "length", "1,5 km"),
    ("scenario", ("line", "blocks", 0), "length", "15 s"),
    ("scenario", ("line", "crossings", 0), "yellow", "never"),
    ("scenario", ("trains", 0), "id", "T.1"),
    ("scenario", ("trains", 0), "braking", ABSENT),
    ("scenario", ("faults", 0), "mode", "false_claer"),
    ("scenario", ("faults", 0), "mode", "red_lamp_out"),
    ("scenario", ("faults", 0), "target", "B2.detektor"),
    ("scenario", ("faults", 0), "delay", "1 s"),
    ("scenario", ("faults", 0), "probability", 1.5),
    ("scenario", ("faults", 1), "offset", "5 m"),
    ("scenario", ("faults", 2), "to", ABSENT),
    ("scenario", ("script", 0), "do", "injekt F1"),
    ("scenario", ("script", 0), "at", ABSENT),
    ("scenario", ("invariants", 0), "never", ABSENT),
    ("scenario", ("expect",), "disturbances", ["collision"]),
    ("scenario", ("expect",), "alarms", ["lamb"]),
    ("scenario", ("expect",), "arrived", "T1"),
    ("bench", ("devices", 0), "tcp", "127.0.0.1:5020"),
    ("bench", ("devices", 0), "rtu", ABSENT),
    ("bench", ("devices", 0), "unit", 256),
    ("bench", ("devices", 0), "points", ["holding 0"]),
    ("bench", ("devices", 0, "rtu"), "baud", 9601),
], ids=lambda value: "absent" if value is ABSENT else None)
def test_schema_and_program_refuse_alike(validators, program, kind, path, key, value):
    wrong = changed(GOOD[kind], path, key, value)
    assert not accepts(program, kind, wrong)
    assert not validators[kind].is_valid(wrong)


def test_every_mode_of_the_catalogue_validates(validators, program):
    assert accepts(program, "scenario", SCENARIO)
    kinds = {(mode["target"].partition(".")[2], mode["mode"]): mode
             for mode in program.json("faults", "scenario")["modes"]
             if mode["target"].endswith((".detector", ".direction"))
             or mode["mode"] not in ("stuck_at", "inverted", "delayed", "chatter")}
    faults = [{"target": mode["target"], "mode": mode["mode"],
               **({"from": "S1", "to": "S2"} if "from" in mode["settings"] else {})}
              for mode in kinds.values()]
    assert {fault["mode"] for fault in faults} == {
        mode["mode"] for mode in program.json("faults")["modes"]}
    document = {**SCENARIO, "faults": faults, "script": []}
    assert accepts(program, "scenario", document)
    assert complaints(validators, document) == []
