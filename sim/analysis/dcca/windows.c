#include "sim/analysis/dcca/windows.h"

#include <math.h>
#include <stdlib.h>

#include "sim/analysis/dcca/visited.h"
#include "sim/base/memory.h"
#include "sim/base/monotonic.h"
#include "sim/base/sorted_times.h"
#include "sim/engine/chance.h"

/* Supervision times after the fault-free run's end by which any onset is as good as another. */
#define SETTLING 10

/* A gap counts as this many times as wide if the runs at its ends differ in that respect. */
#define TRAFFIC_WEIGHT 64
#define TIMING_WEIGHT 8
#define WIRING_WEIGHT 4

/* Where trains run at other times, the grid is this many times as fine as the problem's. */
#define TIMING_STEPS 4

/* Of the runs, the grid takes one in this many at most. */
#define GRID_SHARE 8

/* Of the runs, at least one in this many is left for other lengths. */
#define LENGTH_SHARE 3

/* The shortest length that is drawn, and how closely an edge is followed among those. */
#define DRAWN_STEP_US (2 * MILLISECOND_US)

/* Drawing stops when this part of the runs has gone by without anything new. */
#define PATIENCE_SHARE 6

/* The kinds of result that follow the rules' own. */
enum { RESULT_ALARM, RESULT_SAFE_STATE, RESULT_TRAFFIC, RESULT_WIRING, RESULT_JAM, RESULT_KINDS };

/* The times between two runs that have been made, by their indices. */
typedef struct {
    uint32_t from;
    uint32_t to;
    int64_t urgency; /* on the stack: 0 until it has been halved */
} Gap;

typedef struct {
    const WindowTask *task;
    OccurrenceSampler sampler;
    const FaultSpec *fault;
    bool plain; /* only its presence counts */
    int64_t last_onset_us;
    int64_t grid_us;
    OccurrenceSample *samples;
    uint32_t count;
    uint32_t runs;
    uint64_t spent; /* their costs */
    bool stopped;
    bool *reported; /* by kind of result */
    Gap *gaps;      /* a heap while onsets are covered, then a stack */
    uint32_t gap_count;
    uint32_t gap_room;
    Visited known;    /* orders of events, and differences whose edges have been found */
    uint32_t *novels; /* the samples that had a new order of events */
    uint32_t novel_count;
    uint64_t novel_at; /* what had been spent by the last of them */
    uint32_t draws;
} Windows;

static bool may_run(const Windows *self, uint64_t until) {
    return self->spent < until && !self->stopped && !work_host_interrupted(self->task->host) &&
           monotonic_us() <= self->task->deadline_us;
}

static void report_results(Windows *self, const OccurrenceSample *sample) {
    const OccurrenceSampler *sampler = &self->sampler;
    const Engine *engine = sampler->walk.engine;
    const MonitorSummary *summary = engine->monitor.summary;
    const uint32_t rules = rulebook_count(&engine->experiment->rulebook);
    const bool others[RESULT_KINDS] = {
        [RESULT_ALARM] = (summary->alarms & ~sampler->fault_free_summary.alarms) != 0,
        [RESULT_SAFE_STATE] = summary->safe_state_us < sampler->fault_free_summary.safe_state_us,
        [RESULT_TRAFFIC] = sample->traffic != sampler->fault_free.traffic,
        [RESULT_WIRING] = sample->digest != sampler->fault_free.digest,
        [RESULT_JAM] = engine_is_jammed(engine)};
    /* A run that jams is slow to repeat, and no proof of what else it shows. */
    if (others[RESULT_JAM] && self->reported[rules + RESULT_JAM]) {
        return;
    }
    bool fresh = false;
    for (uint32_t kind = 0; kind < rules + RESULT_KINDS; kind++) {
        const bool shown = kind < rules
                               ? engine->monitor.counts[kind] > sampler->fault_free_counts[kind]
                               : others[kind - rules];
        fresh = fresh || (shown && !self->reported[kind]);
        self->reported[kind] |= shown && (!others[RESULT_JAM] || kind == rules + RESULT_JAM);
    }
    if (fresh && !self->task->found(self->task->context, sample->occurrence)) {
        self->stopped = true;
    }
}

static bool is_new(Windows *self, uint64_t what, bool is_difference) {
    return visited_add(&self->known, (StateVisit){.fingerprint = {what, is_difference}});
}

static uint32_t keep(Windows *self, OccurrenceSample sample) {
    self->samples = memory_grow(self->samples, self->count, sizeof sample);
    self->samples[self->count] = sample;
    return self->count++;
}

static uint32_t run(Windows *self, Occurrence occurrence) {
    const OccurrenceSample sample = occurrence_sampler_run(&self->sampler, occurrence);
    self->runs++;
    self->spent += sample.cost;
    report_results(self, &sample);
    if (is_new(self, sample.traffic, false)) {
        self->novels = memory_grow(self->novels, self->novel_count, sizeof *self->novels);
        self->novels[self->novel_count++] = self->count;
        self->novel_at = self->spent;
    }
    return keep(self, sample);
}

static void push_gap(Windows *self, Gap gap) {
    if (self->gap_count == self->gap_room) {
        self->gap_room = 2 * self->gap_room + 64;
        self->gaps = memory_checked(reallocarray(self->gaps, self->gap_room, sizeof gap));
    }
    self->gaps[self->gap_count++] = gap;
}

/* A time in the middle third, with as few digits as may be. */
static int64_t round_between(int64_t a_us, int64_t b_us) {
    int64_t unit_us = SECOND_US;
    while (unit_us > 1 && 3 * unit_us > llabs(b_us - a_us)) {
        unit_us /= 10;
    }
    return (a_us + (b_us - a_us) / 2 + unit_us / 2) / unit_us * unit_us;
}

/* ---- All onsets, for one length */

static uint32_t run_onset(Windows *self, int64_t onset_us) {
    return run(self, (Occurrence){onset_us, later_by(onset_us, self->task->length_us)});
}

static int64_t width_of(const Windows *self, Gap gap) {
    return self->samples[gap.to].occurrence.onset_us - self->samples[gap.from].occurrence.onset_us;
}

static bool traffic_differs(const Windows *self, Gap gap) {
    return self->samples[gap.from].traffic != self->samples[gap.to].traffic;
}

static bool wiring_differs(const Windows *self, Gap gap) {
    return self->samples[gap.from].wiring != self->samples[gap.to].wiring;
}

static bool timing_differs(const Windows *self, Gap gap) {
    return self->samples[gap.from].traffic_us != self->samples[gap.to].traffic_us;
}

/* For runs with the same traffic: about how far its later events are shifted, or the gap's own
 * width if that is more. A second in the onset of a brake's failure can be a minute on arrival. */
static int64_t shift_of(const Windows *self, Gap gap) {
    const OccurrenceSample *a = &self->samples[gap.from];
    const uint64_t sum_us = a->traffic_us - self->samples[gap.to].traffic_us;
    const int64_t shift_us = 2 * (llabs((int64_t)sum_us) / (int64_t)a->traffic_events);
    const int64_t width_us = width_of(self, gap);
    return shift_us > width_us ? earlier_of(shift_us, TIMING_WEIGHT * width_us) : width_us;
}

/* 0 for a gap that is narrow enough. */
static int64_t urgency_of(const Windows *self, Gap gap) {
    const int64_t width_us = width_of(self, gap);
    if (traffic_differs(self, gap)) {
        return TRAFFIC_WEIGHT * width_us;
    }
    if (timing_differs(self, gap) &&
        TIMING_STEPS * shift_of(self, gap) > self->sampler.walk.problem->grid_us) {
        return TIMING_WEIGHT * shift_of(self, gap);
    }
    if (wiring_differs(self, gap)) {
        return WIRING_WEIGHT * width_us;
    }
    return width_us > self->grid_us ? width_us : 0;
}

/* A plain fault that stays, and gives the very same run from either onset, was idle in between. */
static void queue_gap(Windows *self, uint32_t from, uint32_t to) {
    Gap gap = {from, to, 0};
    if (width_of(self, gap) <= 1 || (self->plain && self->task->length_us == NEVER &&
                                     self->samples[from].digest == self->samples[to].digest)) {
        return;
    }
    gap.urgency = urgency_of(self, gap);
    push_gap(self, gap);
    uint32_t at = self->gap_count - 1;
    for (; at > 0 && self->gaps[(at - 1) / 2].urgency < gap.urgency; at = (at - 1) / 2) {
        self->gaps[at] = self->gaps[(at - 1) / 2];
    }
    self->gaps[at] = gap;
}

static Gap take_most_urgent(Windows *self) {
    Gap *gaps = self->gaps;
    const Gap first = gaps[0];
    const Gap last = gaps[--self->gap_count];
    uint32_t at = 0;
    for (uint32_t child = 1; child < self->gap_count; at = child, child = 2 * child + 1) {
        child += child + 1 < self->gap_count && gaps[child + 1].urgency > gaps[child].urgency;
        if (gaps[child].urgency <= last.urgency) {
            break;
        }
        gaps[at] = gaps[child];
    }
    gaps[at] = last;
    return first;
}

/* The index of the first that is no earlier, or else of the last. There must be one. */
static uint32_t instant_from(const Instants *instants, int64_t at_us) {
    return (uint32_t)sorted_times_count_before(instants->at_us, instants->count - 1,
                                               sizeof(int64_t), 0, at_us);
}

/* Most edges lie where the fault, or what supervision makes of it, comes just before or after an
 * event of the fault-free run. Trying those times first saves some twenty halvings for each. */
static int64_t likely_edge_us(const Windows *self, int64_t from_us, int64_t to_us) {
    const Instants *instants = &self->sampler.instants;
    const int64_t supervision_us = self->sampler.walk.engine->plant.layout->supervision_us;
    const int64_t leads_us[] = {0, -1, supervision_us + 1, supervision_us, supervision_us - 1};
    const int64_t middle_us = from_us + (to_us - from_us) / 2;
    int64_t best_us = from_us;
    for (size_t i = 0; i < COUNT_OF(leads_us) && instants->count > 0; i++) {
        const uint32_t next = instant_from(instants, middle_us + leads_us[i]);
        for (uint32_t k = next > 0 ? next - 1 : 0; k <= next; k++) {
            const int64_t at_us = instants->at_us[k] - leads_us[i];
            if (at_us > from_us && at_us < to_us &&
                (best_us == from_us || llabs(at_us - middle_us) < llabs(best_us - middle_us))) {
                best_us = at_us;
            }
        }
    }
    return best_us != from_us ? best_us : round_between(from_us, to_us);
}

static void split_onsets(Windows *self, uint64_t until) {
    while (self->gap_count > 0 && self->gaps[0].urgency > 0 && may_run(self, until)) {
        const Gap gap = take_most_urgent(self);
        const int64_t from_us = self->samples[gap.from].occurrence.onset_us;
        const int64_t to_us = self->samples[gap.to].occurrence.onset_us;
        const bool has_edge = traffic_differs(self, gap) || wiring_differs(self, gap);
        const uint32_t middle = run_onset(self, has_edge ? likely_edge_us(self, from_us, to_us)
                                                         : round_between(from_us, to_us));
        queue_gap(self, gap.from, middle);
        queue_gap(self, middle, gap.to);
    }
}

/* Goes on from the run with an onset at the start, through the times between the component's own
 * events. */
static void cover_onsets(Windows *self, uint64_t until, WindowCoverage *coverage) {
    const Instants *own = &self->sampler.own;
    const uint32_t stride = 1 + (uint32_t)(4 * (uint64_t)own->count / until);
    uint32_t last = 0;
    for (uint32_t i = 1; i < own->count && may_run(self, until); i += stride) {
        const int64_t onset_us = round_between(own->at_us[i - 1], own->at_us[i]);
        if (onset_us > 0 && onset_us < self->last_onset_us) {
            const uint32_t next = run_onset(self, onset_us);
            queue_gap(self, last, next);
            last = next;
        }
    }
    queue_gap(self, last, run_onset(self, self->last_onset_us));
    split_onsets(self, until);
    for (const Gap *gap = self->gaps; gap < self->gaps + self->gap_count; gap++) {
        const int64_t width_us = width_of(self, *gap);
        coverage->grid_us = width_us > coverage->grid_us ? width_us : coverage->grid_us;
        if (timing_differs(self, *gap) && width_us > coverage->moved_us) {
            coverage->moved_us = width_us;
        }
        if (traffic_differs(self, *gap) && width_us > coverage->boundary_us) {
            coverage->boundary_us = width_us;
        }
    }
    self->gap_count = 0;
}

/* ---- Other lengths */

/* From 0 up to 1. */
static double draw(Windows *self) {
    return 1 - chance_draw(1, "windows", self->draws++);
}

static int64_t draw_between(Windows *self, int64_t from_us, int64_t to_us) {
    return from_us + (int64_t)(draw(self) * (double)(to_us - from_us));
}

/* Half of them are as likely to lie between any two of the component's events as any other two. */
static int64_t draw_onset_us(Windows *self) {
    const Instants *own = &self->sampler.own;
    if (own->count < 2 || draw(self) < 0.5) {
        return draw_between(self, 0, self->last_onset_us);
    }
    const int64_t i = draw_between(self, 1, own->count);
    return earlier_of(draw_between(self, own->at_us[i - 1], own->at_us[i]), self->last_onset_us);
}

/* Most are as likely to be of one order of magnitude as of another. */
static int64_t draw_length_us(Windows *self, int64_t longest_us) {
    const int64_t least_us = draw(self) < 0.25 ? DRAWN_STEP_US : SECOND_US / 2;
    if (longest_us <= least_us || draw(self) < 0.25) {
        return draw_between(self, 0, longest_us);
    }
    return (int64_t)((double)least_us * pow((double)longest_us / (double)least_us, draw(self)));
}

static int64_t shortest_us(const Windows *self) {
    return self->fault->chart == CHART_MINIMUM_DURATION ? self->fault->minimum_us : 1;
}

/* Runs the nearest occurrence, in whole milliseconds if it may be, that the task allows. */
static uint32_t run_near(Windows *self, int64_t onset_us, int64_t end_us) {
    const int64_t from_us = onset_us > 0 ? onset_us / MILLISECOND_US * MILLISECOND_US : 0;
    const int64_t length_us =
        earlier_of((end_us - from_us) / MILLISECOND_US * MILLISECOND_US, self->task->longest_us);
    return run(
        self, (Occurrence){from_us, from_us + (length_us > shortest_us(self) ? length_us
                                                                             : shortest_us(self))});
}

static void stack_gap(Windows *self, uint32_t from, uint32_t to) {
    const Gap gap = {from, to, 0};
    if (traffic_differs(self, gap)) {
        push_gap(self, gap);
    }
}

/* A new occurrence: with the onset or the end of one that showed something new, or with neither. */
static void draw_occurrence(Windows *self) {
    const uint32_t parent = self->novels[draw_between(self, 0, self->novel_count)];
    const Occurrence old = self->samples[parent].occurrence;
    const int64_t settled_us = self->samples[parent].last_event_us + self->grid_us;
    const int64_t longest_us = self->task->longest_us;
    const double kind = draw(self);
    int64_t onset_us = kind < 0.5 ? draw_onset_us(self) : old.onset_us;
    int64_t end_us = old.end_us;
    if (kind > 0.8 && end_us != NEVER) {
        onset_us = earlier_of(end_us - draw_length_us(self, earlier_of(end_us, longest_us)),
                              self->last_onset_us);
    } else {
        const int64_t last_us = settled_us > self->last_onset_us ? settled_us : self->last_onset_us;
        end_us = onset_us + draw_length_us(self, earlier_of(last_us - onset_us, longest_us));
    }
    const uint32_t novels = self->novel_count;
    const uint32_t drawn = run_near(self, onset_us, end_us);
    if (self->novel_count == novels) {
        return;
    }
    /* Without a run to compare it with, there is the one in which it ends as it comes. */
    OccurrenceSample absent = self->sampler.fault_free;
    absent.occurrence.onset_us = absent.occurrence.end_us =
        self->samples[drawn].occurrence.onset_us;
    stack_gap(self, kind >= 0.5 && old.end_us != NEVER ? parent : keep(self, absent), drawn);
}

/* Halves the latest gap. A difference whose edge has been found once is not followed again. */
static void follow_difference(Windows *self) {
    const Gap gap = self->gaps[--self->gap_count];
    const OccurrenceSample a = self->samples[gap.from];
    const OccurrenceSample b = self->samples[gap.to];
    const uint64_t difference = a.traffic - b.traffic < b.traffic - a.traffic
                                    ? a.traffic - b.traffic
                                    : b.traffic - a.traffic;
    const int64_t width_us = llabs(a.occurrence.onset_us - b.occurrence.onset_us) +
                             llabs(a.occurrence.end_us - b.occurrence.end_us);
    if (width_us <= 2 * DRAWN_STEP_US || (gap.urgency == 0 && !is_new(self, difference, true))) {
        return;
    }
    const uint32_t middle =
        run_near(self, round_between(a.occurrence.onset_us, b.occurrence.onset_us),
                 round_between(a.occurrence.end_us, b.occurrence.end_us));
    const OccurrenceSample *found = &self->samples[middle];
    if (found->occurrence.end_us - found->occurrence.onset_us == shortest_us(self)) {
        return;
    }
    if (found->traffic == a.traffic) {
        push_gap(self, (Gap){middle, gap.to, width_us});
    } else if (found->traffic == b.traffic) {
        push_gap(self, (Gap){gap.from, middle, width_us});
    } else {
        stack_gap(self, gap.from, middle);
        stack_gap(self, middle, gap.to);
    }
}

static void sample_lengths(Windows *self) {
    const uint32_t runs = self->task->runs;
    self->novel_at = self->spent;
    while (may_run(self, runs) && self->spent - self->novel_at <= runs / PATIENCE_SHARE) {
        draw_occurrence(self);
        for (const uint64_t spent = self->spent;
             self->gap_count > 0 && self->spent == spent && may_run(self, runs);) {
            follow_difference(self);
        }
    }
}

/* A plain fault that does nothing when it is there all the time does nothing at any time. */
static bool is_idle(const Windows *self) {
    const MomentWalk *walk = &self->sampler.walk;
    const uint32_t fault = walk->problem->faults[self->task->member];
    return self->plain && self->task->length_us == NEVER &&
           self->samples[0].digest == self->sampler.fault_free.digest &&
           walk->engine->plant.faults[fault].activated_us == NEVER &&
           walk->engine->plant.faults[fault].present;
}

WindowCoverage windows_search(const Problem *problem, const WindowTask *task) {
    const Experiment *experiment = problem->experiment;
    Windows self = {.task = task,
                    .fault = problem_fault(problem, task->member),
                    .reported = memory_array(rulebook_count(&experiment->rulebook) + RESULT_KINDS,
                                             sizeof(bool))};
    occurrence_sampler_open(&self.sampler, problem, task->member);
    self.plain = moment_walk_only_presence_counts(&self.sampler.walk, task->member);
    self.last_onset_us =
        earlier_of(self.sampler.fault_free_end_us + SETTLING * experiment->layout.supervision_us,
                   experiment->duration_us);
    self.grid_us = self.last_onset_us / (task->runs / GRID_SHARE + 1);
    self.grid_us = self.grid_us > problem->grid_us ? self.grid_us : problem->grid_us;

    run_onset(&self, 0);
    WindowCoverage coverage = {.idle = is_idle(&self), .last_onset_us = self.last_onset_us};
    const bool varies = task->longest_us >= shortest_us(&self);
    if (!coverage.idle) {
        cover_onsets(&self, varies ? task->runs - task->runs / LENGTH_SHARE : task->runs,
                     &coverage);
    }
    coverage.onset_runs = self.runs;
    if (!coverage.idle && varies) {
        sample_lengths(&self);
    }
    coverage.length_runs = self.runs - coverage.onset_runs;

    occurrence_sampler_close(&self.sampler);
    visited_release(&self.known);
    free(self.samples);
    free(self.reported);
    free(self.gaps);
    free(self.novels);
    return coverage;
}
