/* When each rule was broken and each place occupied during one run, with its findings and the
 * operator's orders. The monitor says only whether a lapse was long enough to count; this is for
 * judging a run against another, or against the time in which it was not watched.
 *
 * An engine keeps one only when asked to. It takes no step, and is no part of a snapshot. */
#pragma once

#include "sim/engine/engine.h"
#include "sim/engine/intervals.h"

typedef struct {
    int64_t at_us;
    Order order;
} GivenOrder;

/* Beside the kinds of event: a script entry, its being taken back, and an operator's order. */
enum { MILESTONE_SCRIPT_ENTRY = EVENT_KIND_COUNT, MILESTONE_UNDO, MILESTONE_ORDER };

/* Something that another run of the scenario has too, though perhaps at another time: a train
 * enters or leaves a place, a fault comes or goes, or an order is given. */
typedef struct {
    int64_t at_us;
    uint32_t kind;
    uint32_t subject; /* as in the event; or the number of the script entry or order */
    uint32_t object;
} Milestone;

static inline bool milestone_is_of_train(const Milestone *self) {
    return self->kind >= EVENT_ENTERS && self->kind <= EVENT_LEAVES_CROSSING;
}

typedef struct {
    Intervals occupied;
    Intervals lapses[TIMED_RULES]; /* see timeline_lapses */
} PlaceTimeline;

struct Timeline {
    const Engine *engine;
    bool *outside;         /* by controller: the engine's host has scanned it */
    PlaceTimeline *places; /* by controller */
    Intervals *violations; /* by own invariant */
    Intervals *clocks;     /* by clock of their conditions: what it times has held */
    Intervals *presences;  /* by fault */
    Milestone *milestones;
    size_t milestone_count;
    Finding *findings;
    size_t finding_count;
    GivenOrder *orders;
    size_t order_count;
};

Timeline *timeline_new(const Engine *engine);

/* Accepts NULL. */
void timeline_destroy(Timeline *self);

/* When a rule was broken at a place, however briefly. NULL for a rule that is broken by an event,
 * such as a collision. */
const Intervals *timeline_lapses(const Timeline *self, uint32_t rule, uint32_t where);

/* The lapse that gave a finding; just its instant for a rule that has no lapses. */
Interval timeline_lapse_of(const Timeline *self, const Finding *finding);

/* How many milestones there are up to and including that time. */
size_t timeline_milestones_until(const Timeline *self, int64_t at_us);

/* ---- For the engine */

/* The monitor has judged a block, station, crossing or train. */
void timeline_note_entity(Timeline *self, uint32_t entity);

/* One of the scenario's own invariants has been judged. */
void timeline_note_invariant(Timeline *self, uint32_t own);

void timeline_note_event(Timeline *self, const Event *event);
void timeline_note_script_entry(Timeline *self, uint32_t entry, bool undo);
void timeline_note_finding(Timeline *self, const Finding *finding);
void timeline_note_order(Timeline *self, Order order);
