"""Serves one controller, and runs a command against it. From tests/e2e, for example:

    /usr/bin/python3 -m peers crossing/yellow_skipped ../../build/railhil conform

The scenario and --bench are added to the command.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from peers.bench import LOCK_STEP, MODBUS, on_the_bench
from peers.bugs import BUGS
from peers.points import KINDS


def main():
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--link", choices=[LOCK_STEP, MODBUS], default=LOCK_STEP)
    parser.add_argument("--freedoms", default="plain", help="plain, opposite or a seed")
    parser.add_argument("name", choices=[*KINDS, *BUGS], metavar="KIND[/BUG]")
    parser.add_argument("command", nargs=argparse.REMAINDER)
    options = parser.parse_args()
    if not options.command:
        parser.error("give the command to run")
    with (tempfile.TemporaryDirectory() as folder,
          on_the_bench(Path(folder), options.name, options.link, options.freedoms) as files):
        return subprocess.run([*options.command, *files], check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
