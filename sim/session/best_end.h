/* Whether a finding stands when all that was not watched is read in the devices' favour. */
#pragma once

#include "sim/session/attached_bench.h"

/* Judges a finding of the run's timeline. Unless it stands, `doubt` gets the stretch that leaves it
 * open. */
FindingProof best_end_judge(const AttachedBench *attached, size_t finding, Interval *doubt);

/* How much of a lapse may be down to the links, and not to the devices. */
int64_t best_end_discount_us(const WatchLog *watch, Interval stretch);
