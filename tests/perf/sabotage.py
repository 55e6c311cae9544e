"""Verdicts over real sockets, with real SIGSTOPs, against PLCs whose lapses have known lengths.

Usage: sabotage.py RAILHIL [RUNS]
"""

import collections
import json
import multiprocessing
import random
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from lapsing_plc import SCENARIO, LapsingPlc, bench_text  # noqa: E402
from probe_peers import serving  # noqa: E402

REACTION_S = 1.0
AT_ONCE = 5


def run(job):
    program, seed = job
    dice = random.Random(seed)
    length_s = dice.choice([0, dice.uniform(0.05, 1), dice.uniform(1, 2.5)])
    plc = LapsingPlc(dice.choice([0, dice.uniform(0, 3)]), length_s)
    period_ms = dice.choice([20, 20, 20, 50, 100, 250])
    stall_s = dice.choice([0, dice.uniform(0.05, 0.95), dice.uniform(0.05, 0.95)])
    stall_after_s = dice.choice([plc.after_s, dice.uniform(0, 6)])
    with tempfile.TemporaryDirectory() as folder, serving("tcp", {1: plc}, folder) as link:
        Path(folder, "line.yaml").write_text(SCENARIO)
        Path(folder, "bench.yaml").write_text(bench_text(link, period=f"{period_ms} ms"))
        with subprocess.Popen([program, "run", "line.yaml", "--bench", "bench.yaml", "--json"],
                              cwd=folder, stdout=subprocess.PIPE,
                              stderr=subprocess.DEVNULL) as process:
            if stall_s > 0:
                plc.stop_process(process, stall_after_s, stall_s)
            verdict = json.load(process.stdout)["verdict"]
    kind = "faulty" if length_s > REACTION_S else "within the limit" if length_s else "faultless"
    return seed, "SIGSTOP" if stall_s else "no stall", kind, verdict


def main():
    program = Path(sys.argv[1]).resolve()
    runs = int(sys.argv[2]) if len(sys.argv) > 2 else 100
    with multiprocessing.Pool(AT_ONCE) as pool:
        results = pool.map(run, [(program, seed) for seed in range(1, runs + 1)], chunksize=1)
    counts = collections.defaultdict(collections.Counter)
    for _, bench, kind, verdict in results:
        counts[bench, kind][verdict] += 1
    print(f"{'Bench':10} {'PLC':18} Pass Fail Inconclusive")
    for (bench, kind), each in sorted(counts.items()):
        print(f"{bench:10} {kind:18} {each['pass']:4} {each['fail']:4} {each['inconclusive']:4}")
    passes = [seed for seed, _, kind, verdict in results if kind == "faulty" and verdict == "pass"]
    blames = [seed for seed, _, kind, verdict in results if kind != "faulty" and verdict == "fail"]
    print(f"False passes: {len(passes)} {passes}. False blames: {len(blames)} {blames}.")
    return 1 if passes or blames else 0


if __name__ == "__main__":
    sys.exit(main())
