/* The one source of chance. A draw depends only on the seed, the fault's id and the draw's number,
 * so each fault has a stream of its own, and a snapshot need hold no generator. */
#pragma once

#include "plant/core/basics.h"

/* Uniform in (0, 1]. */
double chance_draw(uint64_t seed, const char *fault_id, uint64_t number);

/* The wait for an occurrence at a constant rate: at least 1 µs, and NEVER beyond thirty years. */
int64_t chance_wait_us(double draw, double rate_per_s);
