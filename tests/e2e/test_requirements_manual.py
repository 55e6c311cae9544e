"""The manual's pages on requirements agree with the program."""

import re

import requirement_tables
from conftest import ROOT


def test_the_tables_are_those_of_the_built_in_files(program):
    assert requirement_tables.PAGE.read_text() == requirement_tables.page_with_tables(program.path)


def test_the_examples_are_read_and_tested(program):
    page = (ROOT / "docs" / "requirement-files.md").read_text()
    whole, rules, flag = re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)
    indented = "".join(f"    {line}\n" for line in rules.splitlines())
    files = [program.write("whole.yaml", whole),
             program.write("flag.yaml", "format: 1\nkind: block\n" + flag)]
    crossing = program.write("rules.yaml", "format: 1\nkind: crossing\nrequirements:\n"
                             f"- id: R\n  class: function\n  text: t\n  rules:\n{indented}")
    assert program("conform", "--list", "--requirements", crossing).returncode == 0

    result = program.json("conform", ROOT / "scenarios" / "demo.yaml", "--controller", "B2",
                          "--no-shrink", "--requirements", files[0], "--requirements", files[1],
                          status=1)
    broken = [each["id"] for each in result["controllers"][0]["requirements"]
              if each["status"] == "broken"]
    assert broken == ["SRS-12", "SRS-13"]
