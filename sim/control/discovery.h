/* How `ctl` finds a run unaided: each listens on a socket named after its process, in a folder that
 * only its user can enter. */
#pragma once

#include <sys/types.h>

#include "bridge/bench/bench.h"
#include "sim/base/reason.h"

/* The endpoint for this process, with the folder made. */
bool discovery_own(char endpoint[BENCH_PATH_SIZE], Reason *why);

/* The endpoint of the run in that process or, with 0, of the only run there is. */
bool discovery_find(pid_t process, char endpoint[BENCH_PATH_SIZE], Reason *why);

/* Removes the files of an ipc:// endpoint that this process has stopped listening on. */
void discovery_leave(const char *endpoint);
