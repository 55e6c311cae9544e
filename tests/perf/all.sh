#!/usr/bin/env bash
# Runs every benchmark on the programs in build/. docs/performance.md gives their methods.
cd "$(dirname "$0")/../.." || exit 2
status=0

measure() {
    printf '\n$ %s\n' "$*"
    "$@" || status=1
}

for name in simulation dcca campaigns csp reports sabotage; do
    measure /usr/bin/python3 -B -u "tests/perf/$name.py" build/railhil
done
measure /usr/bin/python3 -B -u tests/perf/peer_runs.py build/railhil --runs 100
measure /usr/bin/python3 -B -u tests/perf/seeded_bugs.py build/railhil
measure /usr/bin/python3 -B -u tests/perf/seeded_bugs.py build/railhil --correct
measure xvfb-run -a -s '-noreset -screen 0 3840x2160x24' build/perf_display
measure build/perf_bridge
measure build/perf_sabotage
exit "$status"
