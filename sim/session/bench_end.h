/* When a run on a bench may end, and how it lets go of the devices. */
#pragma once

#include "sim/session/attached_bench.h"

/* How long all must have been quiet before it is believed that no device will do anything more. */
int64_t bench_end_settle_us(const AttachedBench *self);

/* Has every device prove that it is still alive, passes on what was held back, and drives the
 * devices to their safe values. */
void bench_end_close(AttachedBench *self);
