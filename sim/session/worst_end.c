#include "sim/session/worst_end.h"

#include "sim/condition/condition_timing.h"
#include "sim/engine/timeline.h"

typedef struct {
    const AttachedBench *attached;
    const WatchLog *watch;
    const Timeline *timeline;
    const Experiment *experiment;
    Interval run;
    PossibleViolation *found;
} WorstEnd;

static bool find(const WorstEnd *self, uint32_t rule, uint32_t where, Interval during) {
    *self->found = (PossibleViolation){rule, where, during};
    return true;
}

/* A gap that is as long as a rule allows could hold a whole violation. */
static bool find_in_one_gap(const WorstEnd *self, uint32_t rule, uint32_t where,
                            int64_t allowed_us) {
    const uint32_t device = watch_log_least_watched(self->watch);
    if (device == NO_INDEX) {
        return false;
    }
    const Interval gap = self->watch->devices[device].longest;
    return interval_length_us(gap) >= allowed_us && find(self, rule, where, gap);
}

static bool find_in_any_stall(const WorstEnd *self, uint32_t rule, uint32_t where) {
    const uint32_t device = watch_log_stalled_in(self->watch, self->run);
    return device != NO_INDEX &&
           find(self, rule, where,
                *intervals_meeting(&self->watch->devices[device].stalls, self->run));
}

/* ---- The timed rules of a block */

/* Besides what was seen: the stalls under a train, and the gaps in which its signals changed. */
static void add_unwatched(const WorstEnd *self, uint32_t block, uint32_t device,
                          Intervals *lapses) {
    const Intervals *occupied = &self->timeline->places[block].occupied;
    const Intervals *stalls = &self->watch->devices[device].stalls;
    for (size_t i = 0; i < stalls->count; i++) {
        intervals_add_within(lapses, occupied, stalls->items[i]);
    }
    for (size_t i = 0; i < self->watch->change_count; i++) {
        const OutputChange *change = &self->watch->changes[i];
        if (change->controller == block && (change->traits & POINT_DECISIVE) != 0) {
            intervals_add_within(lapses, occupied, change->really);
        }
    }
}

static Intervals instants_found(const Timeline *timeline, uint32_t rule, uint32_t where) {
    Intervals found = {0};
    for (const Finding *finding = timeline->findings;
         finding < timeline->findings + timeline->finding_count; finding++) {
        if (finding->rule == rule && finding->where == where) {
            intervals_add(&found, (Interval){finding->found_us, finding->found_us});
        }
    }
    return found;
}

/* Lapses add up over an episode: an occupation, with the lapses that lead into or out of it. Where
 * a violation was found, what was seen is accounted for, and only the rest could hold another. */
static bool find_at_block(const WorstEnd *self, uint32_t block, uint32_t rule) {
    const Intervals *seen = timeline_lapses(self->timeline, rule, block);
    const uint32_t device =
        rule < TIMED_INVARIANTS ? attached_bench_modbus_device_of(self->attached, block) : NO_INDEX;
    Intervals found = instants_found(self->timeline, rule, block);
    Intervals lapses = {0};
    Intervals episodes = {0};
    for (size_t i = 0; i < seen->count; i++) {
        const Interval lapse = seen->items[i];
        intervals_add(&lapses, (Interval){watch_log_earliest_us(self->watch, lapse.from_us),
                                          earlier_of(lapse.to_us, self->run.to_us)});
    }
    if (device != NO_INDEX) {
        add_unwatched(self, block, device, &lapses);
    }
    intervals_add_within(&episodes, &lapses, self->run);
    if (rule < TIMED_INVARIANTS) {
        intervals_add_within(&episodes, &self->timeline->places[block].occupied, self->run);
    }
    const int64_t unseen_us = device != NO_INDEX ? self->watch->devices[device].ordinary_us : 0;
    bool possible = false;
    for (size_t i = 0; i < episodes.count && !possible; i++) {
        const Interval episode = episodes.items[i];
        int64_t worst_us = earlier_of(intervals_covered_us(&lapses, episode) + unseen_us,
                                      interval_length_us(episode));
        if (intervals_meeting(&found, episode) != NULL) {
            worst_us =
                device == NO_INDEX
                    ? 0
                    : unseen_us + watch_log_stalled_outside_us(self->watch, device, episode, seen);
        }
        possible =
            worst_us >= self->experiment->rulebook.reaction_us && find(self, rule, block, episode);
    }
    intervals_release(&episodes);
    intervals_release(&lapses);
    intervals_release(&found);
    return possible;
}

/* A lapse that began before the run's end would have been followed beyond it, had it been seen. */
static bool find_at_the_end(const WorstEnd *self) {
    const int64_t end_us = self->run.to_us;
    const WatchLog *watch = self->watch;
    for (size_t i = watch_log_first_change_from(watch, self->attached->outputs_stood_until_us);
         i < watch->change_count; i++) {
        const OutputChange *change = &watch->changes[i];
        if (change->controller < self->experiment->layout.block_count &&
            (change->traits & POINT_DECISIVE) != 0 && change->really.from_us < end_us &&
            self->timeline->engine->plant.blocks[change->controller].bodies > 0 &&
            intervals_at(
                timeline_lapses(self->timeline, RULE_OCCUPIED_NOT_PROTECTED, change->controller),
                end_us) == NULL) {
            return find(self, RULE_OCCUPIED_NOT_PROTECTED, change->controller, change->really);
        }
    }
    return false;
}

static bool find_at_blocks(const WorstEnd *self) {
    const bool disturbances = self->attached->session->plan.scenario->expect.checks_disturbances;
    for (uint32_t block = 0; block < self->experiment->layout.block_count; block++) {
        for (uint32_t rule = RULE_UNSAFE_PERMISSION;
             rule < (disturbances ? TIMED_RULES : TIMED_INVARIANTS); rule++) {
            if (attached_bench_bears_on_signals(self->attached, block) &&
                find_at_block(self, block, rule)) {
                return true;
            }
        }
    }
    return false;
}

/* ---- Rules that allow no time at all */

static bool find_stall_during(const WorstEnd *self, uint32_t device, const Intervals *at_stake,
                              uint32_t rule, uint32_t where) {
    const Intervals *stalls = &self->watch->devices[device].stalls;
    for (size_t i = 0; i < stalls->count; i++) {
        /* What moved unseen during a stall would take as long again to move back. */
        const Interval stall = stalls->items[i];
        const Interval reach = {stall.from_us, stall.to_us + interval_length_us(stall)};
        if (intervals_meeting(at_stake, reach) != NULL) {
            return find(self, rule, where, stall);
        }
    }
    return false;
}

/* A crossing's rule, and the trait of the output that keeps it. */
typedef struct {
    Rule rule;
    PointTrait output;
} RoadGuard;

static const RoadGuard ROAD_GUARDS[] = {
    {RULE_CROSSING_UNSECURED, POINT_DECISIVE},
    {RULE_ROAD_NOT_WARNED, POINT_WARNS_ROAD},
};

/* Barriers that were seen to rise behind a train, or lights to go out, may have done so under it,
 * unless its passage had been sent by then: that is taken for the cause. */
static bool find_early_opening(const WorstEnd *self, uint32_t crossing, RoadGuard guard,
                               Interval occupation) {
    const WatchLog *watch = self->watch;
    for (size_t i = watch_log_first_change_from(watch, occupation.to_us); i < watch->change_count;
         i++) {
        const OutputChange *change = &watch->changes[i];
        if (change->controller != crossing) {
            continue;
        }
        if (change->really.from_us >= occupation.to_us ||
            (change->traits & POINT_COUNTS_PASSAGES) != 0) {
            return false;
        }
        if ((change->traits & guard.output) != 0) {
            return find(self, guard.rule, crossing, change->really);
        }
    }
    return false;
}

static bool find_at_crossing(const WorstEnd *self, uint32_t crossing, uint32_t device,
                             RoadGuard guard) {
    const Intervals *occupied = &self->timeline->places[crossing].occupied;
    const Intervals *seen = timeline_lapses(self->timeline, guard.rule, crossing);
    for (size_t i = 0; i < occupied->count; i++) {
        const Intervals passage = {&occupied->items[i], 1};
        if (intervals_meeting(seen, occupied->items[i]) == NULL &&
            (find_stall_during(self, device, &passage, guard.rule, crossing) ||
             find_early_opening(self, crossing, guard, occupied->items[i]))) {
            return true;
        }
    }
    return false;
}

static bool find_at_crossings(const WorstEnd *self) {
    const Layout *layout = &self->experiment->layout;
    for (uint32_t i = layout_crossing(layout, 0); layout_is_crossing(layout, i); i++) {
        const uint32_t device = attached_bench_modbus_device_of(self->attached, i);
        for (size_t k = 0; device != NO_INDEX && k < COUNT_OF(ROAD_GUARDS); k++) {
            if (rulebook_has(&self->experiment->rulebook, ROAD_GUARDS[k].rule) &&
                find_at_crossing(self, i, device, ROAD_GUARDS[k])) {
                return true;
            }
        }
    }
    return false;
}

/* The direction takes both stations' votes, so one that is watched exactly rules a change out. */
static bool find_at_stations(const WorstEnd *self) {
    const Layout *layout = &self->experiment->layout;
    const uint32_t first =
        attached_bench_modbus_device_of(self->attached, layout_station(layout, SIDE_FIRST));
    const uint32_t second =
        attached_bench_modbus_device_of(self->attached, layout_station(layout, SIDE_SECOND));
    for (uint32_t block = 0; first != NO_INDEX && second != NO_INDEX && block < layout->block_count;
         block++) {
        const Intervals *occupied = &self->timeline->places[block].occupied;
        if (find_stall_during(self, first, occupied, RULE_DIRECTION_CHANGED_OCCUPIED, block) ||
            find_stall_during(self, second, occupied, RULE_DIRECTION_CHANGED_OCCUPIED, block)) {
            return true;
        }
    }
    return false;
}

/* Any rule may hang on what such a controller did, at any time. */
static bool find_at_linesides(const WorstEnd *self) {
    const Layout *layout = &self->experiment->layout;
    Interval run = self->run;
    for (uint32_t i = 0; i < layout_controller_count(layout); i++) {
        const uint32_t device = attached_bench_modbus_device_of(self->attached, i);
        if (device != NO_INDEX && layout_acts_anywhere(layout, i) &&
            find_stall_during(self, device, &(Intervals){&run, 1}, NO_INDEX, NO_INDEX)) {
            return true;
        }
    }
    return false;
}

/* ---- The scenario's own invariants */

/* A change that took effect after that time, and may have happened before it; or NULL. */
static const OutputChange *change_around(const WatchLog *watch, int64_t at_us) {
    const uint32_t device = watch_log_least_watched(watch);
    const int64_t reach_us =
        device != NO_INDEX ? interval_length_us(watch->devices[device].longest) : 0;
    for (size_t i = watch_log_first_change_from(watch, at_us + 1);
         i < watch->change_count && watch->changes[i].really.to_us <= at_us + reach_us; i++) {
        if (watch->changes[i].really.from_us <= at_us) {
            return &watch->changes[i];
        }
    }
    return NULL;
}

/* A clock that stopped short may have run out, and one that ran out may have been stopped first. */
static bool find_at_clock(const WorstEnd *self, uint32_t own, const Term *clock) {
    const Intervals *runs = &self->timeline->clocks[clock->index];
    const uint32_t where = self->experiment->rulebook.own[own].where;
    for (size_t i = 0; i < runs->count; i++) {
        const Interval run = interval_within(runs->items[i], self->run);
        const Interval longest = {watch_log_earliest_us(self->watch, run.from_us), run.to_us};
        const bool ran_out = interval_length_us(run) > clock->span_us;
        if (!ran_out && interval_length_us(longest) > clock->span_us) {
            return find(self, RULE_COUNT + own, where, longest);
        }
        const OutputChange *change =
            ran_out ? change_around(self->watch, run.from_us + clock->span_us) : NULL;
        if (change != NULL &&
            intervals_meeting(&self->timeline->violations[own], change->really) == NULL) {
            return find(self, RULE_COUNT + own, where, change->really);
        }
    }
    return false;
}

static bool find_in_own_invariant(const WorstEnd *self, uint32_t own) {
    const Conditions *conditions = &self->experiment->conditions;
    const OwnInvariant *spec = &self->experiment->rulebook.own[own];
    const GracePeriod grace = conditions_grace(conditions, spec->condition, spec->never);
    if (!grace_reads_outputs(grace)) {
        return false;
    }
    if (grace.untimed && find_in_any_stall(self, RULE_COUNT + own, spec->where)) {
        return true;
    }
    bool possible = find_in_one_gap(self, RULE_COUNT + own, spec->where, grace.timed_us);
    for (const Term *clock = conditions_next_clock(conditions, spec->condition, NULL);
         clock != NULL && !possible;
         clock = conditions_next_clock(conditions, spec->condition, clock)) {
        possible = find_at_clock(self, own, clock);
    }
    return possible;
}

/* No gap may be as long as the reaction time, whatever is at stake. A fast run is given that time
 * on the wall clock, by which devices go; each rule that can be broken then has its own check. */
static int64_t longest_gap_us(const WorstEnd *self) {
    const int64_t reaction_us = self->experiment->rulebook.reaction_us;
    const bool any_time_counts = self->attached->session->plan.scenario->expect.checks_disturbances;
    return any_time_counts
               ? reaction_us
               : later_of(reaction_us,
                          (int64_t)((double)reaction_us * self->attached->slowest_speed));
}

bool worst_end_find(const AttachedBench *attached, PossibleViolation *found) {
    const Engine *engine = attached->session->engine;
    const WorstEnd self = {attached,
                           &attached->watch,
                           engine->timeline,
                           engine->experiment,
                           {0, attached->session->now_us},
                           found};
    const Rulebook *rulebook = &engine->experiment->rulebook;
    bool possible = find_in_one_gap(&self, NO_INDEX, NO_INDEX, longest_gap_us(&self)) ||
                    find_at_blocks(&self) || find_at_the_end(&self) || find_at_crossings(&self) ||
                    find_at_stations(&self) || find_at_linesides(&self);
    for (uint32_t rule = 0; rule < RULE_COUNT && !possible; rule++) {
        possible = RULES[rule].is_hazard && !RULES[rule].stalls_are_judged &&
                   find_in_any_stall(&self, rule, NO_INDEX);
    }
    for (uint32_t own = 0; own < rulebook->own_count && !possible; own++) {
        possible = find_in_own_invariant(&self, own);
    }
    return possible;
}
