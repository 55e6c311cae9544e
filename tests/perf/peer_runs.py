"""Runs the shipped scenarios with correct, independent controllers in place of all the others.

The first run of a scenario has no faults but its own, and the later ones have random faults too.
Whatever then happens to the trains, no controller may be charged with a breach.
"""

import argparse
import collections
import json
import multiprocessing
import random
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tests" / "e2e"))
from peers import freedoms, line, links, seeding  # noqa: E402
from peers.bench import LATENESS, LOCK_STEP, bench_text  # noqa: E402
from peers.device import Device  # noqa: E402

FOLDERS = [".", "analysis", "critical-sets", "estimate", "fmea"]
TIMES = ["100ms", "300ms", "700ms", "3s", "20s", "2min"]


def faults(modes, dice):
    for _ in range(dice.choice([1, 2, 4])):
        mode = dice.choice(modes)
        old, new = dice.sample(range(1, 6), 2)
        values = {"from": f"S{old}", "to": f"S{new}",
                  "value": dice.choice([0, 1] if mode["mode"] == "stuck_at" else [3, 6, 7]),
                  "delay": dice.choice(TIMES), "period": dice.choice(TIMES)}
        words = [f"{mode['target']}:{mode['mode']}",
                 *(f"{key}={values[key]}" for key in mode["settings"] if key in values)]
        # A run in which a point chatters for ever does not end.
        if mode["mode"] == "chatter" or dice.random() < 0.8:
            words.append(f"for={dice.choice(TIMES)}")
        yield f"--inject={' '.join(words)}@{dice.uniform(0, 240):.3f}s"


def run(job):
    options, scenario, seed = job
    listed = subprocess.run([options.railhil, "faults", scenario, "--json"], capture_output=True,
                            check=True)
    modes = json.loads(listed.stdout)["modes"]
    controls = sorted({mode["target"].removesuffix(".bus") for mode in modes
                       if mode["target"].endswith(".bus")})
    dice = random.Random(f"{scenario.parent.name} {scenario.name} {seed}")
    # Faults of points outnumber the others, so half of the runs do without them.
    if dice.random() < 0.5:
        modes = [mode for mode in modes
                 if mode["mode"] not in ("stuck_at", "inverted", "delayed", "chatter")]
    injected = list(faults(modes, dice)) if seed else []
    late_ms = LATENESS[LOCK_STEP] * line.REACTION_MS
    chosen = {name: freedoms.choose(dice.randrange(10**6) if seed else "opposite", late_ms)
              for name in controls}

    def make_device(name, settings):
        return Device(seeding.program(settings["kind"]), settings, chosen[name])

    with tempfile.TemporaryDirectory() as folder, links.in_lock_step(make_device) as link:
        bench = Path(folder, "bench.yaml")
        bench.write_text(bench_text(controls, link))
        keep = ["--out", options.out] if options.out else ["--no-record"]
        done = subprocess.run([options.railhil, "run", scenario, "--bench", bench, "--json", *keep,
                               *injected], capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1, 3):
        return "refused", [f"{scenario.stem} --seed {seed}: {done.stderr.strip()}"]
    result = json.loads(done.stdout)
    charges = [f"{scenario.stem} --seed {seed} {injected}\n  {breach}\n"
               f"  {chosen[breach['controller']]}" for breach in result["breaches"]]
    return "breach" if charges else "no breach", charges


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("railhil", type=Path)
    parser.add_argument("names", nargs="*", help="only these scenarios, such as normal-traffic")
    parser.add_argument("--runs", type=int, default=20, help="of each scenario")
    parser.add_argument("--seed", type=int, help="only this run")
    parser.add_argument("--out", help="with one run, where to keep its evidence")
    parser.add_argument("--jobs", type=int, default=multiprocessing.cpu_count())
    options = parser.parse_intermixed_args()
    options.railhil = options.railhil.resolve()
    scenarios = [path for folder in FOLDERS
                 for path in sorted((ROOT / "scenarios" / folder).glob("*.yaml"))
                 if not options.names or path.stem in options.names]
    seeds = range(options.runs) if options.seed is None else [options.seed]
    counts = collections.Counter()
    with multiprocessing.Pool(options.jobs) as pool:
        for outcome, lines in pool.imap(run, [(options, scenario, seed) for seed in seeds
                                              for scenario in scenarios]):
            counts[outcome] += 1
            print(*lines, sep="\n", end="\n" if lines else "", flush=True)
    print(f"{counts.total()} runs of {len(scenarios)} scenarios: {counts['breach']} with a breach, "
          f"{counts['refused']} refused.")
    return 0 if counts["no breach"] == counts.total() > 0 else 1


if __name__ == "__main__":
    sys.exit(main())
