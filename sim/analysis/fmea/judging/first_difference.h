/* How a run first differs from the fault-free one in what can be seen by the line: signals, road
 * lights, barriers, the direction and the motion of trains. */
#pragma once

#include "sim/analysis/fmea/cases/observation.h"
#include "sim/base/phrase.h"

enum { FIRST_DIFFERENCE_SIZE = 4 };

typedef enum { VISIBLE_WIRE, VISIBLE_BARRIER, VISIBLE_DIRECTION, VISIBLE_MOTION } VisibleKind;

typedef struct {
    int64_t since_us;
    VisibleKind kind;
    uint32_t subject; /* a wire or an entity */
    uint32_t seen;    /* a wire's value, a Barrier, a Direction or an EventKind */
    uint32_t due;
} VisibleDifference;

/* In order of time, each about another thing. It ends with the first about a train, since from
 * then on everything happens at other times. */
typedef struct {
    VisibleDifference items[FIRST_DIFFERENCE_SIZE];
    uint32_t count;
} VisibleDifferences;

/* No list has the wire on which a fault first showed. */
typedef struct {
    VisibleDifferences all;
    VisibleDifferences protective; /* a signal that restricts, a road barred or a train braking */
    VisibleDifferences lasting;    /* still there when both runs have ended; not cut off */
    bool any;                      /* that wire counts too */
} FirstDifference;

/* Differences that last no longer than `tolerance_us` do not count. */
FirstDifference first_difference_of(const Layout *layout, const Observation *observation,
                                    const Observation *baseline, int64_t tolerance_us);

/* Adds "B1.lamp_forward shows S2 instead of S5", or the like. */
void visible_difference_narrate(Phrase *out, const Layout *layout, const VisibleDifference *self);
