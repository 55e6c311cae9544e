/* What a device's judges are told besides its inputs and outputs: how well it was watched, and how
 * its time went. These come from the wall clock, so the evidence keeps them. */
#pragma once

#include "plant/core/basics.h"

/* Within one instant they take effect in this order, with the inputs and outputs of that instant
 * just before WATCH_STALL_ENDS. So a stall that ends or begins with a pause does not take it in. */
typedef enum {
    WATCH_END, /* nothing is judged from here on */
    WATCH_GAP, /* `span_us` is the longest ordinary gap from here on, by the judge's clock */
    WATCH_BREAK_BEGINS, /* on purpose: the start, an injected outage, a pause or a change of speed
                         */
    WATCH_STALL_ENDS,
    /* Simulated time had stood still for `span_us` of the wall clock, and goes on at `speed`, which
     * is 0 for a pause. */
    WATCH_PACE,
    WATCH_STALL_BEGINS,
    WATCH_BREAK_ENDS,
    WATCH_MARK_KINDS
} WatchMarkKind;

/* Indexed by WatchMarkKind, ending in NULL. */
extern const char *const WATCH_MARK_NAMES[];

typedef struct {
    WatchMarkKind kind;
    uint32_t device;
    int64_t at_us; /* simulated; NEVER for an end that is never reached */
    int64_t span_us;
    double speed;
} WatchMark;
