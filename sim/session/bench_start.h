/* Waits for a run's devices to come up. Each function spoils the session if one does not. */
#pragma once

#include "sim/session/attached_bench.h"

/* For those that follow simulated time, since powering up the railway scans their controllers. */
void bench_start_before_power_up(AttachedBench *self);

/* For all, and until the outputs of each have reached the others. */
void bench_start_after_power_up(AttachedBench *self);
