/* What devices, and their points, may and may not have in common. */
#pragma once

#include "sim/benchfile/bench_reader.h"

/* Refuses devices that share an endpoint but disagree about it, and points that overlap within one
 * unit. Reorders the reader's entries. */
bool sharing_check(BenchReader *reader);
