"""The manual: the commands of the README and the tutorial are run, and all others looked up."""

import contextlib
import os
import re
import shlex
import shutil
import sqlite3
import subprocess
from pathlib import Path

import openpyxl
import pytest

import starter
from conftest import PATIENCE_S, ROOT, Program
from desktop import Desktop
from usage import examples_in, usages

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
INVOCATION = re.compile(r"(?:^|[$;&|({] |<\(|exec )(?:\S*build/)?railhil +([\w-]+(?: .*)?)$")
REPOSITORY_PATH = re.compile(
    r"(?<![\w/.-])((?:scenarios|docs|tests|plant|bridge|viz|sim|\.ci)/[\w./*-]*)(?![\w./*-]*[<…{])")


def code_of(page):
    """The lines of a page's code blocks, and its inline code."""
    text = page.read_text().replace("\\\n", " ")
    prose = FENCE.sub("", text)
    pieces = [line for _, block in FENCE.findall(text) for line in block.splitlines()]
    pieces += re.findall(r"(?m)^    +(\S.*)", prose)
    # A span that ends in a space quotes text, and is no command.
    spans = [span for span in re.findall(r"`([^`]+)`", prose.replace("\\|", "|"))
             if span[-1] != " "]
    return [piece.strip() for piece in pieces] + [" ".join(span.split()) for span in spans]


def words_of(arguments):
    """A command's own words, without brackets for what is optional."""
    lexer = shlex.shlex(arguments, posix=True, punctuation_chars=True)
    lexer.whitespace_split = True
    words = []
    for word in lexer:
        if word[0] in "();<>|&":
            break
        words.append(word.strip("[]"))
    return words


def mistakes_in(code, commands):
    """What a line of code names that does not exist."""
    wrong = [path for path in REPOSITORY_PATH.findall(code)
             if not any(ROOT.glob(path.rstrip("./")))]
    found = INVOCATION.search(code)
    name, *words = words_of(found[1]) if found else ["help"]
    if name not in commands:
        return wrong + [name] * (name not in ("help", "--help", "--version", "COMMAND"))
    usage = commands[name]
    operands = []
    while words:
        word = words.pop(0)
        if not word.startswith("--"):
            operands.append(word)
        elif word.split("=")[0] not in usage.options:
            wrong.append(word)
        elif usage.options.get(word):
            words = words[1:]
    if usage.verbs and operands and operands[0].islower() and operands[0] not in usage.verbs:
        wrong.append(operands[0])
    return wrong


@pytest.fixture(scope="module")
def commands(tmp_path_factory):
    return usages(Program(tmp_path_factory.mktemp("help")))


@pytest.mark.parametrize("code, wrong", [
    ("$ build/railhil run scenarios/demo.yaml [--view] --seed=2 | sort --key 2  # --fast", []),
    ("railhil rum scenarios/demo.yaml", ["rum"]),
    ("x && railhil run scenarios/dem.yaml --speed 2 --veiw", ["scenarios/dem.yaml", "--veiw"]),
    ("railhil ctl --to 12 injekt DV1", ["injekt"]),
])
def test_the_check_itself(commands, code, wrong):
    assert mistakes_in(code, commands) == wrong


def test_the_manual_and_the_examples_name_only_what_exists(commands, program):
    code = [(page.name, line) for page in PAGES for line in code_of(page)]
    code += [("--help", line) for line in examples_in(program("--help").stdout)]
    code += [(name, line) for name, usage in commands.items() for line in usage.examples]
    for path in *(ROOT / "scenarios").rglob("*.yaml"), *(ROOT / "sim").rglob("*.yaml"):
        quoted = re.findall(r"(?m)^#  +(railhil .*?)(?:  |$)|[`'](railhil .*?)[`']",
                            path.read_text())
        code += [(path.name, "".join(groups)) for groups in quoted]
    assert sum(bool(INVOCATION.search(line)) for _, line in code) > 80
    assert [(place, line, wrong) for place, line in code
            if (wrong := mistakes_in(line, commands))] == []


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", FENCE.sub("", page.read_text()))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_resolves():
    links = [(page, link) for page in PAGES for link in re.findall(
        r"\]\(([^):]+)\)", re.sub(r"`[^`]*`", "", FENCE.sub("", page.read_text())))]
    broken = []
    for page, link in links:
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            broken.append((page.name, link))
    assert len(links) > 30
    assert broken == []


class Reader:
    """Someone at a shell in a built clone, with a display."""

    def __init__(self, program):
        self.program = program
        self.path = os.environ["PATH"]
        self.desktop = Desktop(program.folder)
        (program.folder / "build").symlink_to(Path(program.path).parent)
        shutil.copytree(ROOT / "scenarios", program.folder / "scenarios")

    def type(self, line):
        """Gives the exit status and all that was printed."""
        if "--view" in line and "--bench" not in line:
            line = re.sub(r" --speed \S+", "", line).replace("--view", "--view --speed max")
        if "--bench bench.yaml" in line:
            line = self.on_a_free_port(line)
        if line.startswith("railhil emulate"):
            return 0, self.program.start(*shlex.split(line)[1:]).stdout.readline()
        done = subprocess.run(
            ["bash", "-c", f'{line}\nstatus=$?; printf "\\0%s" "$PWD" "$PATH"; exit $status'],
            cwd=self.program.folder, env={**self.desktop.env, "PATH": self.path}, text=True,
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            timeout=PATIENCE_S, check=False)
        printed, folder, self.path = done.stdout.split("\0")
        self.program.folder = Path(folder)
        return done.returncode, printed

    def on_a_free_port(self, line):
        starter.write_patient_copies(self.program.folder)
        bench = {"emulate": f"patient-bench.yaml --any-port free.yaml --speed {starter.SPEED}",
                 "probe": "free.yaml", "run": f"free.yaml --speed {starter.SPEED}"}
        name = line.split()[1]
        if name not in bench:
            return line
        return line.replace("bench.yaml", bench[name]).replace("scenario.yaml", "patient.yaml")


@pytest.fixture
def reader(program):
    instance = Reader(program)
    yield instance
    instance.desktop.close()


def test_the_readme(reader):
    lines = re.findall(r"(?m)^    (\S.*)", (ROOT / "README.md").read_text())
    ran = [(line, *reader.type(line)) for line in lines if line.startswith("build/railhil")]
    assert len(ran) >= 3
    for line, status, printed in ran:
        assert printed and status == (1 if "--inject" in line else 0), f"{line}\n{printed}"


def test_quickstart_has_the_commands_that_the_manual_names():
    usage = subprocess.run([ROOT / "quickstart", "--help"], text=True, capture_output=True,
                           check=True).stdout
    named = {word for page in PAGES
             for word in re.findall(r"\./quickstart (\w+)", page.read_text())}
    assert {"run", "build"} <= named <= set(re.findall(r"(?m)^  (\w+)", usage))


def test_the_tutorial_prints_what_it_shows(reader):
    """Each line shown must be printed, in that order, with anything in the place of a "…"."""
    blocks = FENCE.findall((ROOT / "docs" / "tutorial.md").read_text())
    session = "".join(block for language, block in blocks if language == "console")
    for step in re.split(r"(?m)^\$ ", session)[1:]:
        line, *shown = step.splitlines()
        status, printed = reader.type(line)
        rest = (" ".join(each.split()) for each in printed.splitlines())
        for wanted in (" ".join(each.split()) for each in shown if each.strip() not in ("", "…")):
            pattern = ".*".join(map(re.escape, wanted.split("…")))
            assert any(re.fullmatch(pattern, each) for each in rest), f"{line}\n{wanted}\n{printed}"
        assert status == bool(re.search(r"(?m)^Verdict: +fail", step)), f"{line}\n{printed}"
    workbook = openpyxl.load_workbook(reader.program.folder / "fmea.xlsx")
    cells = {cell for sheet in workbook for row in sheet.values for cell in row}
    assert {"DV1", "B2.detector:link_break"} <= cells


def section_of(page, heading):
    return (ROOT / "docs" / page).read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]


def rows_of(section):
    """The cells of those rows of its tables that begin with a time."""
    return [line.strip("| ").split(" | ") for line in re.findall(r"(?m)^\| [\d.]+ s.*", section)]


def seconds_in(cell):
    return [float(number) for number in re.findall(r"([\d.]+) s\b", cell)]


def query(path, statement):
    with contextlib.closing(sqlite3.connect(path)) as database:
        return database.execute(statement).fetchall()


def test_the_readme_lists_every_page():
    listed = re.findall(r"(?m)^\| \[.*?\]\((.*?)\)", (ROOT / "README.md").read_text())
    assert sorted(ROOT / path for path in listed) == PAGES[1:]


def test_the_help_and_the_manual_name_every_report_format(program):
    def extensions_in(text):
        return set(re.findall(r"(?<=[ `])\.[a-z]\w*", text))

    known = extensions_in(program("report", "run.db", "--out", "report").stderr)
    assert ".html" in known
    assert extensions_in(program("report", "--help").stdout) == known
    assert extensions_in(section_of("reports.md", "Formats")) == known


def test_the_train_radios_where_the_diagram_of_the_line_says(program):
    program.json("run", ROOT / "scenarios/analysis/crossing.yaml", "--out", "run.db")
    times = query(program.folder / "run.db",
                  "SELECT at_s FROM events WHERE event IN ('radio_sent', 'enters_crossing')")
    (secure_s,), (status_s,), _, (road_s,) = times
    radioed_m = [round(3995 - 40 * (road_s - at_s)) for at_s in (secure_s, status_s)]
    shown_m = re.findall(r"(?m)^\| `[AS]` .* at (\d+) m", section_of("railway.md", "The line"))
    assert list(map(int, shown_m)) == radioed_m


def test_the_timeline_of_a_recorded_run(program):
    _, *flickers = rows_of(section_of("conform.md", "A recorded run"))
    injections = []
    for number, (during, story, stopwatch) in enumerate(flickers):
        from_s, to_s = seconds_in(during)
        injections += ["--inject", "B2.signal:wrong_aspect from=S1 to=S2 "
                                   f"for={to_s - from_s:.3f}s@{from_s}s"]
        fails = "**fails**" in story
        run = program.json("run", ROOT / "scenarios/demo.yaml", *injections,
                           "--out", f"{number}.db", status=fails)
        assert [run["worst_reaction_s"]] == seconds_in(stopwatch)
        block, = program.json("conform", f"{number}.db", "--block", "B2", status=fails)["blocks"]
    assert block["reason"].startswith(f"at {seconds_in(story)[0]:g} s")


def test_the_timeline_of_a_search_s_depth(program):
    scenario = ROOT / "scenarios/analysis/line-block.yaml"
    rows = rows_of(section_of("dcca.md", "Depth"))
    onsets = {found[1]: seconds_in(time)[0] for time, story, _ in rows
              if (found := re.match(r"`(\w+)` comes", story))}
    search = ["dcca", scenario, "--hazard", "collision", "--effort", 0,
              *(f"--fault={fault}" for fault in onsets)]
    for changes, sets in (0, []), (1, [list(onsets)]):
        result = program.json(*search, "--changes", changes)
        assert result["coverage"]["changes_by_size"][-1] == changes + 1
        assert [each["faults"] for each in result["sets"]] == sets
    program.json("run", scenario, *(f"--inject={fault}@{at}s" for fault, at in onsets.items()),
                 "--out", "run.db", status=1)
    times = query(program.folder / "run.db",
                  "SELECT round(at_s) FROM events WHERE event IN ('fault_activated', 'collides') "
                  "OR event = 'enters' AND (object = 'B3' OR subject = 'T2' AND object = 'B1')")
    assert [list(time) for time in times] == [seconds_in(row[0]) for row in rows]
    early = program.json("run", scenario, "--inject", "B3_Green_For_Red@0s", status=1)
    assert early["safe_state_s"] == 115.5 and early["trains"][1]["departed_s"] is None
