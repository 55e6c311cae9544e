"""Makes the tables of docs/requirements.md from the built-in requirement files.

After editing one of those, build, and run: /usr/bin/python3 tests/e2e/requirement_tables.py build/railhil
"""
import json
import re
import subprocess
import sys
from pathlib import Path

PAGE = Path(__file__).resolve().parents[2] / "docs" / "requirements.md"


def table(requirements: dict[str, dict[str, str]], letter: str) -> str:
    rows = [f"| {each['id']} | {each['class']} | {each['text']} | {each['freedom'] or ''} |".replace("|  |", "| |")
            for each in requirements.values() if each["id"].startswith(letter)]
    return "\n".join(["| Id | Class | Requirement | Free |", "|---|---|---|---|", *rows])


def page_with_tables(program: str) -> str:
    listed = subprocess.run([program, "conform", "--list", "--json"], check=True, capture_output=True, text=True)
    requirements = {each["id"]: each for controller in json.loads(listed.stdout)["controllers"]
                    for each in controller["requirements"]}
    return re.sub(r"<!-- requirements (\w) -->\n.*?<!-- end -->",
                  lambda mark: f"<!-- requirements {mark[1]} -->\n{table(requirements, mark[1])}\n\n<!-- end -->",
                  PAGE.read_text(), flags=re.DOTALL)


if __name__ == "__main__":
    PAGE.write_text(page_with_tables(sys.argv[1]))
