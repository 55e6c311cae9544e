/* Settles the verdict of a run on Modbus devices: whether it passes at the worst end of the time
 * that was not watched, or fails at the best. */
#pragma once

#include "sim/session/attached_bench.h"

/* Makes a pass or a fail inconclusive if the time that was not watched could have decided it. */
void bench_verdict_settle(const AttachedBench *self, Ruling *ruling);
