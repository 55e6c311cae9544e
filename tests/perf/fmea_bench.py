"""The bench time of each `fmea --pick`, as forecast, and a check of the forecast on a real link.

Usage: fmea_bench.py RAILHIL

B3 of the shipped campaign is on a Modbus device. The check runs some rows with `--pick device`
against `railhil emulate` in real time, which takes about half an hour.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SCENARIO = Path(__file__).resolve().parents[2] / "scenarios/fmea/campaign.yaml"
BENCH = {"format": 1, "devices": [{"name": "plc", "controls": ["B3"], "tcp": "127.0.0.1:5020"}]}
CHECKED = ["DV1", "SV2", "RedOut", "B3.bus:outage"]


def fmea(bench, patterns, *words):
    only = [word for pattern in patterns for word in ("--only", pattern)]
    return json.loads(subprocess.run(
        [sys.argv[1], "fmea", SCENARIO, "--bench", bench, "--all", *only, *words, "--json"],
        stdout=subprocess.PIPE, check=False).stdout)


def check_forecast(folder):
    bench = folder / "emulated.yaml"
    with subprocess.Popen([sys.argv[1], "emulate", SCENARIO, "--bench", folder / "bench.yaml",
                           "--any-port", bench], stdout=subprocess.PIPE) as emulator:
        try:
            emulator.stdout.readline()
            forecast = fmea(bench, CHECKED, "--pick", "device", "--list")
            began_s = time.monotonic()
            result = fmea(bench, CHECKED, "--pick", "device", "--out", folder / "e.sqlite")
            taken_s = time.monotonic() - began_s
        finally:
            emulator.terminate()
    print(f"{forecast['cases']} cases: {forecast['on_device']} runs in {forecast['time_s']:.0f} s "
          f"were forecast; it took {taken_s:.0f} s, with {result['bench']}")


def main():
    with tempfile.TemporaryDirectory() as name:
        bench = Path(name) / "bench.yaml"
        bench.write_text(json.dumps(BENCH))
        for pick in "all", "distinct", "device":
            forecast = fmea(bench, ["B3.*"], "--pick", pick, "--list")
            print(f"{pick:9}{forecast['cases']:6} cases, {forecast['on_device']:6} on the device, "
                  f"{forecast['time_s'] / 3600:7.1f} h")
        check_forecast(Path(name))


if __name__ == "__main__":
    main()
