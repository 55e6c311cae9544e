"""How many seeded bugs `conform` catches, and how soon; and whether it blames correct controllers.

    seeded_bugs.py build/railhil                      every bug, in lock-step
    seeded_bugs.py build/railhil 'block/*' '*clock*'  some of them
    seeded_bugs.py build/railhil --modbus             over pymodbus, in real time
    seeded_bugs.py build/railhil --correct [KIND]     correct controllers, with 20 seeds each

The exit status is 1 if a correct controller does not pass, or a test gives no verdict.
"""

import argparse
import collections
import fnmatch
import json
import multiprocessing
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from peers.bench import LOCK_STEP, MODBUS, on_the_bench  # noqa: E402
from peers.bugs import BUGS  # noqa: E402
from peers.points import KINDS  # noqa: E402

Test = collections.namedtuple("Test", "name link freedoms seed budget")

# These mostly wait, but each is polled 50 times a second.
MODBUS_TESTS_FOR_EACH_CORE = 15


def conform_words(test):
    return ["conform", "--fail-fast", "--no-shrink", "--seed", str(test.seed),
            *(["--budget", test.budget] if test.budget else [])]


def run(job):
    railhil, test = job
    started = time.monotonic()
    with (tempfile.TemporaryDirectory() as folder,
          on_the_bench(Path(folder), test.name, test.link, test.freedoms) as files):
        done = subprocess.run([railhil, *conform_words(test), *files, "--json"],
                              capture_output=True, text=True, check=False)
    row = {**test._asdict(), "wall_s": time.monotonic() - started, "broken": [],
           "verdict": "error", "reason": done.stderr[-300:]}
    if done.returncode not in (0, 1, 3):
        return row
    controller, = json.loads(done.stdout)["controllers"]
    broken = [each for each in controller["requirements"] if each["status"] == "broken"]
    row.update(verdict=controller["verdict"], reason="; ".join(controller["reasons"]),
               broken=[each["id"] for each in broken], bench_s=controller["bench_time_s"])
    if broken:
        first = min((each["counterexample"] for each in broken),
                    key=lambda example: example["caught_after_s"])
        row.update(bench_s=first["caught_after_s"], tests=first["caught_after_tests"],
                   stage=first["stage"], reason=first["message"])
    elif controller["verdict"] == "fail":
        # The CSP check gives no time of its own, but over Modbus the wall clock bounds it.
        row.update(broken=["CSP"], tests=controller["tests"], stage="the CSP check",
                   bench_s=row["wall_s"] if test.link == MODBUS else row["bench_s"])
    return row


def duration(seconds):
    for unit, size, least in ("days", 86400, 2), ("h", 3600, 2), ("min", 60, 2):
        if seconds >= least * size:
            return f"{seconds / size:,.{int(seconds < 10 * size)}f} {unit}"
    return f"{seconds:.{int(seconds < 10)}f} s"


def describe(row):
    if row["name"] in KINDS:
        return (f"{row['name']}, freedoms {row['freedoms']}, seed {row['seed']}: {row['verdict']} "
                f"{' '.join(row['broken'])} {row['reason']}")
    what = f"{row['name']} ({BUGS[row['name']].breaks})"
    if not row["broken"]:
        return f"{what}: MISSED, {row['verdict']} {row['reason']}"
    return f"{what}: {' '.join(row['broken'])} after {duration(row['bench_s'])}, in {row['stage']}"


def by_kind(rows):
    for kind in *KINDS, "all":
        if own := [row for row in rows if kind in ("all", row["name"].partition("/")[0])]:
            yield kind.capitalize(), own


def spread(values, show=duration):
    return f"{show(statistics.median(values))} / {show(max(values))}" if values else ""


def summarise_bugs(rows):
    print("\n| Kind | Bugs | Caught | Bench time to the catch, median / worst | Tests "
          "| Wall clock |\n|---|---|---|---|---|---|")
    for kind, own in by_kind(rows):
        caught = [row for row in own if row["broken"]]
        print(f"| {kind} | {len(own)} | {len(caught)}, {100 * len(caught) / len(own):.0f} % "
              f"| {spread([row['bench_s'] for row in caught])} "
              f"| {spread([row['tests'] for row in caught], '{:,.0f}'.format)} "
              f"| {spread([row['wall_s'] for row in caught])} |")
    print("\nMissed:", " ".join(row["name"] for row in rows if not row["broken"]) or "none")


def summarise_correct(rows):
    print("\n| Correct | Tests | Pass | Fail | Inconclusive | Wall clock, median / worst |"
          "\n|---|---|---|---|---|---|")
    for kind, own in by_kind(rows):
        counts = collections.Counter(row["verdict"] for row in own)
        print(f"| {kind} | {len(own)} | {counts['pass']} | {counts['fail']} "
              f"| {counts['inconclusive']} | {spread([row['wall_s'] for row in own])} |")


def choose_tests(options):
    def chosen(name):
        return not options.names or any(
            fnmatch.fnmatch(name, pattern) or name.partition("/")[0] == pattern
            for pattern in options.names)

    link = MODBUS if options.modbus else LOCK_STEP
    if options.correct:
        seeds = range(options.seed, options.seed + options.seeds)
        return [Test(kind, link, str(seed), seed, options.budget)
                for kind in KINDS if chosen(kind) for seed in seeds]
    bugs = list(filter(chosen, BUGS))
    # A catch means nothing if the controller fails without the bug too.
    controls = [kind for kind in KINDS if any(name.startswith(kind) for name in bugs)]
    return [Test(name, link, "plain", options.seed, options.budget) for name in controls + bugs]


def parse_options():
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("railhil", type=Path)
    parser.add_argument("names", nargs="*", help="kinds, or patterns for KIND/BUG")
    parser.add_argument("--modbus", action="store_true")
    parser.add_argument("--correct", action="store_true")
    parser.add_argument("--seed", type=int, default=1, help="conform's; with --correct, the first")
    parser.add_argument("--seeds", type=int, default=20, help="how many, with --correct")
    parser.add_argument("--budget", help="in place of conform's default")
    parser.add_argument("--jobs", type=int, help="how many tests run at once")
    parser.add_argument("--results", type=Path,
                        help="gets a line of JSON for each test; those in it are not run again")
    return parser.parse_intermixed_args()


def main():
    options = parse_options()
    tests = choose_tests(options)
    if not tests:
        sys.exit("No controller or bug has such a name.")
    rows = {}
    if options.results and options.results.exists():
        rows = {Test(*map(row.get, Test._fields)): row
                for row in map(json.loads, options.results.read_text().splitlines())}
    # Crossings take longest, so they start first.
    waiting = sorted((test for test in tests if test not in rows),
                     key=lambda test: not test.name.startswith("crossing"))
    jobs = multiprocessing.cpu_count() * (MODBUS_TESTS_FOR_EACH_CORE if options.modbus else 1)
    railhil = options.railhil.resolve()
    with multiprocessing.Pool(options.jobs or jobs) as pool:
        for row in pool.imap_unordered(run, [(railhil, test) for test in waiting]):
            rows[Test(*map(row.get, Test._fields))] = row
            print(describe(row), flush=True)
            if options.results:
                with options.results.open("a") as results:
                    print(json.dumps(row), file=results)

    correct = [rows[test] for test in tests if test.name in KINDS]
    if not options.correct:
        summarise_bugs([rows[test] for test in tests if test.name in BUGS])
    summarise_correct(correct)
    wrong = [test for test in tests if rows[test]["verdict"] == "error"
             or test.name in KINDS and rows[test]["verdict"] != "pass"]
    if wrong:
        print("\nThese did not pass, or gave no verdict. To repeat them, in tests/e2e:")
    for test in wrong:
        print(f"  {sys.executable} -B -m peers --link {test.link} --freedoms {test.freedoms}",
              test.name, railhil, *conform_words(test))
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
