"""The schema of requirement files, held against their reader by an independent validator."""

import copy
import json

import pytest
import yaml
from jsonschema import Draft7Validator

from conftest import ROOT, Program
from evidence_lab import DEMO, LOCK_STEP

SEEDS = ROOT / "tests" / "fuzz" / "seeds" / "requirements"
GOOD = yaml.safe_load((SEEDS / "added.yaml").read_text())


@pytest.fixture(scope="module")
def validator(tmp_path_factory):
    program = Program(tmp_path_factory.mktemp("schema"))
    return Draft7Validator(json.loads(program("generate", "requirements-schema").stdout))


def accepts(program, document):
    program.write("own.yaml", yaml.safe_dump(document, sort_keys=False))
    bench = program.write("bench.yaml", f"""format: 1
devices: [{{name: plc1, controls: [B2], {LOCK_STEP}, requirements: [own.yaml]}}]
""")
    status = program("check", DEMO, "--bench", bench).returncode
    assert status in (0, 2)
    return status == 0


def test_the_built_in_files_and_a_user_s_own_validate(validator, program):
    Draft7Validator.check_schema(validator.schema)
    paths = [*(ROOT / "scenarios" / "requirements").glob("*.yaml"), SEEDS / "added.yaml",
             SEEDS / "counting.yaml"]
    assert len(paths) >= 5 and accepts(program, GOOD)
    for path in paths:
        validator.validate(yaml.safe_load(path.read_bytes()))


@pytest.mark.parametrize("keys", [
    {"format": 2}, {"kind": "signal"}, {"term": {}}, {"requirements": []},
    {"terms": {"door": {"clear": "restart"}}},
    {"terms": {"door": {"set": "restart", "cleer": "restart"}}},
    {"terms": {"door": []}}], ids=str)
def test_schema_and_program_refuse_a_file_alike(validator, program, keys):
    wrong = {**GOOD, **keys}
    assert not accepts(program, wrong) and not validator.is_valid(wrong)


@pytest.mark.parametrize("keys, valid", [
    ("while must", True), ("while must within", True), ("after must unless within", True),
    ("when only_if", True), ("while", False), ("must", False), ("while after must", False),
    ("when must", True), ("when must within", False),
    ("while only_if", False), ("while must only_if", False),
    ("when only_if must", False), ("while must unless", False), ("when only_if within", False)])
def test_they_agree_on_which_keys_make_a_rule(validator, program, keys, valid):
    document = copy.deepcopy(GOOD)
    document["requirements"][0]["rules"] = [
        {key: {"within": "2 s", "when": "report becomes S1"}.get(key, "report == S1")
         for key in keys.split()}]
    assert accepts(program, document) == validator.is_valid(document) == valid
