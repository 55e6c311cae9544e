/* An engine that moves from one moment at which a chart may change to the next.
 *
 * The moments are the start; WALK_EDGE_US after and before every event, or halfway between two
 * events that are closer than twice that; and the points of the grid in between. While nothing
 * moves, only every WALK_STILL_STEPS-th point of the grid is one. None falls on an event, so an
 * order at a moment does just what a script's entry for that time does. */
#pragma once

#include "sim/analysis/dcca/problem.h"
#include "sim/engine/fingerprint.h"

/* Wider than the driver's tolerances, within which a look ahead of time is a change in itself. */
#define WALK_EDGE_US (10 * MILLISECOND_US)
#define WALK_STILL_STEPS 10

typedef struct {
    const Problem *problem;
    Engine *engine;
    Fingerprinter printer;
    int64_t undated_us; /* the printer's own `dated_until_us` */
    bool unattended;    /* no crossing is ever secured by hand */
    bool met_duration;  /* since walk_forget, a run was ended by the scenario's duration */
} Walk;

Walk walk_new(const Problem *problem);
void walk_release(Walk *self);

/* With `dated`, states at different times count as different from now on. */
void walk_forget(Walk *self, bool dated);

/* Begins a run, and stops where the script's entries for time zero have been given. */
void walk_start(Walk *self);

/* Goes on from wherever it is to where the script's entries for that time have been given. */
void walk_to_orders(Walk *self, int64_t at_us);

/* Ends the present instant. */
static inline void walk_judge(Walk *self) {
    engine_run_until(self->engine, engine_now_us(self->engine));
}

/* Goes to the next moment. If there is none, runs to the end and returns false. */
bool walk_on(Walk *self);

/* Likewise, to the last moment before the next event, which may be the present one. */
bool walk_to_eve(Walk *self);

/* Whether the present moment is the last before an event. */
bool walk_at_eve(const Walk *self);

/* Whether the run has reached the inquiry's hazard. */
bool walk_hazard(const Walk *self);

/* Whether the trains that the hazard needs have gone, or can no longer get there. */
bool walk_past_hazard(const Walk *self);
