"""What the tests of evidence, verify, report and diff share."""

import json
import re
import shutil
import sqlite3
from collections import Counter
from contextlib import closing
from xml.etree import ElementTree

from conftest import ROOT

DEMO = ROOT / "scenarios" / "demo.yaml"
FIXTURES = ROOT / "tests" / "fixtures"

# Over in about a second of real time. The reaction time is far beyond any stall of the machine.
QUICK = """format: 1
name: Quick
reaction_time: 60 s
line:
  stations: [West, East]
  direction: forward
  blocks: [{count: 3, length: 30 m}]
trains:
  - {id: T1, from: West, depart: 0 s, length: 10 m, max_speed: 15 m/s,
     acceleration: 1.5 m/s2, braking: 1.5 m/s2}
"""

HOSTILE = """=1+1 </title></pre><script>window.ran = 1</script> "a", 'b'); -- &amp; ]]> %s ż 列 ب"""

LOCK_STEP = 'zmq: "tcp://127.0.0.1:5555"'
MODBUS = 'role: client, tcp: "127.0.0.1:5020", period: 5 ms, timeout: 20 s'


def query(path, text, *values):
    with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as db:
        return db.execute(text, values).fetchall()


def edit(path, script):
    with closing(sqlite3.connect(path)) as db:
        db.executescript("PRAGMA synchronous = OFF;" + script)


def assert_schema_extends_its_fixture(path, kind):
    """Within a version, tables and last columns may be added, and no column may change."""
    (version,), = query(path, "PRAGMA user_version")
    fixture = FIXTURES / f"{kind}-v{version}.sqlite"
    for name, in query(fixture, "SELECT name FROM sqlite_schema WHERE type != 'index'"):
        then, today = (query(each, "SELECT * FROM pragma_table_info(?)", name)
                       for each in (fixture, path))
        assert today[:len(then)] == then, name


def manual_code(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def manual_checker():
    """The manual's own implementation of the chain."""
    names = {"__name__": "manual"}
    exec(manual_code("evidence.md", "python")[0], names)
    return names


def rechain(path):
    """Makes a new, unsigned chain that fits the file as it is now."""
    checker = manual_checker()
    with closing(sqlite3.connect(path)) as db:
        tables = [name for name, in db.execute(
            "SELECT name FROM sqlite_schema WHERE type = 'table' AND name != 'chain'")]
        links = []
        for table in ["sqlite_schema", *tables]:
            rows = checker["rows_of"](db, table)
            links.append((table, 1, len(rows), checker["digest"](rows), None))
        db.execute("DELETE FROM chain")
        head = ""
        for number, link in enumerate([*links, (None,) * 5], 1):
            head = checker["digest"]([(head, number, *link)])
            db.execute("INSERT INTO chain VALUES (?, ?, ?, ?, ?, ?, ?, NULL)",
                       (number, *link, head))
        db.commit()


def record(program, scenario, name, *words):
    """Runs a scenario, whatever its verdict, and returns the evidence's path."""
    done = program("run", scenario, "--out", name, *words)
    assert done.returncode in (0, 1), done.stdout + done.stderr
    return program.folder / name


def bench(program, firmware, link, controls="B2", notes="firmware 1.4", speed=1):
    """Starts a device that follows the rules of the scenario `firmware`; returns its bench file."""
    number = len(program.started)
    plan = program.write(f"plan{number}.yaml", f"""format: 1
devices:
  - {{name: plc1, controls: [{controls}], {link}, notes: {notes}}}
timing: {{overrun: 10 s, settle: 50 ms}}
""")
    path = program.folder / f"bench{number}.yaml"
    device = program.start("emulate", firmware, "--bench", plan, "--any-port", path,
                           "--speed", speed)
    assert device.stdout.readline().startswith("ready"), device.stderr.read()
    return path


def report(program, evidence, *words, status=0):
    """The report as JSON."""
    done = program("report", evidence, "--out", "report.json", *words)
    assert done.returncode == status, done.stdout + done.stderr
    return json.loads((program.folder / "report.json").read_text(encoding="utf-8"))


def junit(program, evidence, *words, status=0):
    """Each test case's result, by name."""
    assert program("report", evidence, "--out", "report.xml", *words).returncode == status
    suite = ElementTree.parse(program.folder / "report.xml").find("testsuite")
    results = [(case.get("name"), next((tag for tag in ("failure", "error", "skipped")
                                        if case.find(tag) is not None), "passed"))
               for case in suite.iter("testcase")]
    counts = Counter(result for _, result in results)
    assert [int(suite.get(name)) for name in ("tests", "failures", "errors", "skipped")] == [
        len(results), counts["failure"], counts["error"], counts["skipped"]]
    return dict(results)


def campaign(program, name="fmea.sqlite", *words, scenario=None):
    """The FMEA of the demonstration's second block, from a copy of its scenario."""
    program.write("line.yaml", scenario or DEMO.read_text(encoding="utf-8"))
    done = program("fmea", "line.yaml", "--all", "--only", "B2.detector", "--only", "B2.link",
                   "--out", name, *words)
    assert done.returncode == 0, done.stdout + done.stderr
    return program.folder / name


def critical_sets(program, *words):
    program("dcca", ROOT / "scenarios" / "analysis" / "crossing.yaml", "--hazard",
            "crossing_unsecured", "--out", "sets", *words)
    return program.folder / "sets" / "evidence.sqlite"


def hostile_run(program):
    """A failed run with HOSTILE wherever a user can write freely, and awkward ids elsewhere."""
    text = json.dumps(HOSTILE, ensure_ascii=False)
    scenario = program.write("<b>&.yaml", QUICK.replace("Quick", text).replace("T1", "列車").replace(
        "{count: 3, length: 30 m}", "{id: Łódź 1, length: 30 m}, {id: Łódź_1, length: 30 m}")
        + f"invariants: [{{id: own, never: 列車 in Łódź_1, description: {text}}}]\n")
    return record(program, scenario, "run.sqlite", "--operator", HOSTILE)


def problems(program, path, *words):
    return "\n".join(program.json("verify", path, *words, status=1)["problems"])


def tampered(program, path, script):
    copy = shutil.copy(path, program.folder / "tampered.sqlite")
    edit(copy, script)
    return copy


def assert_every_table_is_guarded(program, path, but=()):
    """Changes, removes and adds a row in each table but those, which are empty."""
    for table, in query(path, "SELECT name FROM sqlite_schema WHERE type = 'table'"):
        columns = query(path, "SELECT name, type, pk FROM pragma_table_info(?)", table)
        column = [name for name, _, key in columns if not key][-1]
        fresh = ", ".join("9999" if key or name == "name" else f'"{name}"'
                          for name, _, key in columns)
        last = f'WHERE rowid = (SELECT max(rowid) FROM "{table}")'
        assert (query(path, f'SELECT count(*) FROM "{table}"') == [(0,)]) == (table in but), table
        if table in but:
            continue
        for script in (f'UPDATE "{table}" SET "{column}" = coalesce("{column}", 0) || 1 {last}',
                       f'DELETE FROM "{table}" {last}',
                       f'INSERT INTO "{table}" SELECT {fresh} FROM "{table}" {last}'):
            assert f"table {table}:" in problems(program, tampered(program, path, script)), script
