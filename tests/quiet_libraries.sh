#!/usr/bin/env bash
# Usage: quiet_libraries.sh NM CLI_LIBRARY OTHER_LIBRARY...
# Only sim/cli may print, exit or catch signals. The other libraries are handed a WorkHost or a
# FILE, so none of them may refer to the standard streams, or to a function that does those things.
set -euo pipefail
nm=$1
cli=$2
shift 2

streams='stdin|stdout|stderr|v?printf|puts|putchar|perror|psignal|v?(err|warn)x?|error|v?syslog'
endings='exit|Exit|quick_exit|atexit|cxa_atexit|raise'
signals='(sysv_|bsd_)?signal|sigaction|sigset|signalfd|sigprocmask'

uses() {
    local symbols
    symbols=$("$nm" --undefined-only --print-file-name "$@") || exit 2
    grep -E " U _*($streams|$endings|$signals)(_chk|_unlocked)?$" <<<"$symbols"
}

if ! uses "$cli" >/dev/null; then
    echo "Nothing was found even in $cli, so this test sees nothing."
    exit 1
fi
if uses "$@"; then
    echo "A library prints, exits or catches signals. Leave that to sim/cli; see sim/base/work_host.h."
    exit 1
fi
