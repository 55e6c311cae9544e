"""Makes the tables of docs/requirements.md from the built-in requirement files.

After editing one of those, build, and run:

    /usr/bin/python3 tests/e2e/requirement_tables.py build/railhil
"""
import json
import re
import subprocess
import sys
from pathlib import Path

PAGE = Path(__file__).resolve().parents[2] / "docs" / "requirements.md"


def row(each):
    free = f" {each['freedom']}" if each["freedom"] else ""
    return f"| {each['id']} | {each['class']} | {each['text']} |{free} |\n"


def page_with_tables(program):
    listed = subprocess.run([program, "conform", "--list", "--json"],
                            check=True, capture_output=True, text=True)
    requirements = {each["id"]: each for controller in json.loads(listed.stdout)["controllers"]
                    for each in controller["requirements"]}

    def table(mark):
        rows = "".join(row(each) for name, each in requirements.items() if name[0] == mark[2])
        return f"{mark[1]}| Id | Class | Requirement | Free |\n|---|---|---|---|\n{rows}\n{mark[3]}"

    return re.sub(r"(<!-- requirements (\w) -->\n).*?(<!-- end -->)", table, PAGE.read_text(),
                  flags=re.DOTALL)


if __name__ == "__main__":
    PAGE.write_text(page_with_tables(sys.argv[1]))
