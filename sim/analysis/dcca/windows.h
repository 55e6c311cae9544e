/* Looks for the windows of time in which one occurrence of a fault does harm, however narrow.
 *
 * At the edge of such a window two events of the faulty run change places, or one appears. So where
 * two onsets give runs that differ in their order of events, it tries one in between, and goes on
 * until the two are a microsecond apart. Where they do not differ it stops at a grid, which is
 * finer where trains run at other times, since two events can change places and back again. The
 * widest gaps go first, so that a search which is cut short has covered all onsets evenly.
 *
 * Onsets and ends together make too many windows for that. They are drawn, evenly and from runs
 * that showed something new, and each new difference is followed to its edge. */
#pragma once

#include "sim/analysis/dcca/occurrence_sampler.h"
#include "sim/base/work_host.h"

typedef struct {
    uint32_t member;
    int64_t length_us;   /* for which all onsets are covered; NEVER for a fault that stays */
    int64_t longest_us;  /* of the other lengths; NEVER for any, 0 for none */
    uint32_t runs;       /* the most to make */
    int64_t deadline_us; /* on the monotonic clock, or NEVER */
    void *context;
    /* Called for the first run with each kind of result that the fault-free one lacks: the finding
     * of a rule, an alarm, the safe state, other traffic, or a jam. Returns whether to go on. */
    bool (*found)(void *context, Occurrence occurrence);
    const WorkHost *host; /* which may interrupt it; or NULL */
} WindowTask;

typedef struct {
    bool idle;            /* one run showed that no occurrence can make a difference */
    uint32_t onset_runs;  /* with the task's own length */
    uint32_t length_runs; /* with other ones */
    int64_t last_onset_us;
    int64_t grid_us;     /* the widest gap between onsets that give different runs */
    int64_t moved_us;    /* the widest where trains run at other times */
    int64_t boundary_us; /* the widest where they differ in their order of events */
} WindowCoverage;

/* But for the deadline and an interruption, it depends on nothing but its arguments. */
WindowCoverage windows_search(const Problem *problem, const WindowTask *task);
