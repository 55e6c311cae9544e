/* What a device cannot know, because its map leaves points out.
 *
 * A fault that could get to a device only by such points was not tested on it, however well the run
 * went. A hazard that it brought about is a hazard all the same. */
#pragma once

#include "bridge/bench/bench.h"
#include "plant/fault/fault.h"
#include "sim/base/phrase.h"

/* Whether a device plays the wire's controller, and its map leaves out that I/O point. */
bool bench_leaves_unwired(const Bench *bench, uint32_t wire);

/* As much of a value as gets through: 0 for a point that is left out, the closed ones among the
 * wired contacts for one that is wired by contacts, and otherwise the value. */
uint16_t bench_wired_part(const Bench *bench, uint32_t wire, uint16_t value);

enum { MOST_UNWIRED_NAMED = 32 };

/* The I/O points at which a fault first meets a controller: those that it acts on, or that are fed
 * by what it acts on, such as the read-back of a faulty signal. */

typedef struct {
    uint32_t connected; /* how many are wired, or belong to an emulated controller */
    uint32_t unwired_count;
    uint32_t unwired[MOST_UNWIRED_NAMED]; /* the first of those wires */
} FaultWiring;

FaultWiring fault_wiring(const Bench *bench, const Layout *layout, const FaultSpec *fault);

/* Whether every one of them is left out, so that the device never sees the fault. */
static inline bool fault_wiring_hides(const FaultWiring *self) {
    return self->unwired_count > 0 && self->connected == 0;
}

/* Adds "B2.cabinet_closed is not wired", or the like. There must be such a point. */
void fault_wiring_narrate(Phrase *out, const Layout *layout, const FaultWiring *self);
