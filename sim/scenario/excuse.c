#include "sim/scenario/excuse.h"

#include <stdlib.h>
#include <string.h>

#include "plant/core/revision.h"
#include "sim/base/memory.h"
#include "sim/engine/timeline.h"
#include "sim/scenario/counterpart.h"
#include "sim/scenario/reference_run.h"
#include "sim/wording/narration.h"

bool expected_finding_matches(const ExpectedFinding *self, const Finding *finding) {
    const bool names_two_trains =
        finding->rule == RULE_COLLISION || finding->rule == RULE_TWO_TRAINS_IN_BLOCK;
    return self->rule == finding->rule &&
           (self->place == NO_INDEX || self->place == finding->where) &&
           (self->train == NO_INDEX || self->train == finding->train ||
            (names_two_trains && self->train == finding->other));
}

uint32_t expectation_covering_rule(const Expectation *self, uint32_t rule) {
    const bool is_covered =
        rule == RULE_ROAD_NOT_WARNED && !self->rules[rule] && self->rules[RULE_CROSSING_UNSECURED];
    return is_covered ? RULE_CROSSING_UNSECURED : NO_INDEX;
}

bool expectation_names(const Expectation *self, const Finding *finding) {
    const uint32_t covering = expectation_covering_rule(self, finding->rule);
    Finding named = *finding;
    named.rule = covering != NO_INDEX ? covering : finding->rule;
    for (uint32_t i = 0; i < self->finding_count; i++) {
        if (expected_finding_matches(&self->findings[i], &named)) {
            return true;
        }
    }
    return false;
}

/* ---- Holding a run's violations against the reference's */

enum { KEY_RULE = 1, KEY_PLACE, KEY_TRAIN };

/* A run's violations, in order of rule, place, train and time. */
typedef struct {
    const Timeline *timeline;
    const Finding **items;
    size_t count;
} Violations;

/* Those that have the same rule; or also the same place; or the same train too. */
typedef struct {
    const Timeline *timeline;
    const Finding *const *items;
    size_t count;
} Group;

static int compare_keys(const Finding *a, const Finding *b, uint32_t parts) {
    const uint32_t left[] = {a->rule, a->where, a->train};
    const uint32_t right[] = {b->rule, b->where, b->train};
    for (uint32_t i = 0; i < parts; i++) {
        if (left[i] != right[i]) {
            return left[i] < right[i] ? -1 : 1;
        }
    }
    return 0;
}

static int by_key_then_time(const void *left, const void *right) {
    const Finding *a = *(const Finding *const *)left;
    const Finding *b = *(const Finding *const *)right;
    const int order = compare_keys(a, b, KEY_TRAIN);
    return order != 0 ? order : (a > b) - (a < b);
}

static Violations violations_of(const Timeline *timeline) {
    Violations self = {timeline, memory_array(timeline->finding_count, sizeof(Finding *)), 0};
    for (size_t i = 0; i < timeline->finding_count; i++) {
        if (rule_is_hazard(timeline->findings[i].rule)) {
            self.items[self.count++] = &timeline->findings[i];
        }
    }
    qsort(self.items, self.count, sizeof(Finding *), by_key_then_time);
    return self;
}

/* The first that is not before `like`, or with `after` that is after it. */
static size_t bound(const Violations *self, const Finding *like, uint32_t parts, bool after) {
    size_t low = 0;
    size_t high = self->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (compare_keys(self->items[middle], like, parts) < (after ? 1 : 0)) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static Group group_like(const Violations *self, const Finding *like, uint32_t parts) {
    const size_t first = bound(self, like, parts, false);
    return (Group){self->timeline, self->items + first, bound(self, like, parts, true) - first};
}

static Excuse excuse_by_time(const Timeline *timeline, const Finding *finding,
                             const Intervals *excused) {
    Interval lapse = timeline_lapse_of(timeline, finding);
    lapse.to_us = earlier_of(lapse.to_us, engine_now_us(timeline->engine));
    if (intervals_meeting(excused, lapse) == NULL) {
        return (Excuse){EXCUSE_OTHER_EPISODE, NEVER};
    }
    const int64_t excess_us = interval_length_us(lapse) - intervals_covered_us(excused, lapse);
    const bool began_excused = intervals_at(excused, lapse.from_us) != NULL;
    return excess_us == 0
               ? (Excuse){EXCUSE_HOLDS, 0}
               : (Excuse){began_excused ? EXCUSE_ENDS_SOONER : EXCUSE_OTHER_EPISODE, excess_us};
}

static ExcuseKind what_is_lacking(const Violations *reference, const Finding *like) {
    if (group_like(reference, like, KEY_RULE).count == 0) {
        return EXCUSE_NEVER_OCCURS;
    }
    if (group_like(reference, like, KEY_PLACE).count == 0) {
        return EXCUSE_OTHER_PLACE;
    }
    return group_like(reference, like, KEY_TRAIN).count == 0 ? EXCUSE_OTHER_TRAIN
                                                             : EXCUSE_OTHER_EPISODE;
}

/* A rule that is broken by an event has no lapses, so its episodes are counted. */
static void compare_counts(const Violations *run, Group at_place, const Violations *reference,
                           Excuse *excuses) {
    for (size_t i = 0; i < at_place.count; i++) {
        const Finding *finding = at_place.items[i];
        const size_t earlier =
            (size_t)(at_place.items + i - group_like(run, finding, KEY_TRAIN).items);
        Excuse *excuse = &excuses[finding - run->timeline->findings];
        if (excuse->kind == EXCUSE_HOLDS &&
            earlier >= group_like(reference, finding, KEY_TRAIN).count) {
            *excuse = (Excuse){what_is_lacking(reference, finding), NEVER};
        }
    }
}

/* Whether the reference controllers violate the rule with that train, wherever. */
static bool has_train(const Violations *reference, const Finding *like) {
    const Group of_rule = group_like(reference, like, KEY_RULE);
    for (size_t i = 0; i < of_rule.count; i++) {
        if (of_rule.items[i]->train == like->train) {
            return true;
        }
    }
    return false;
}

/* A controller has the reaction time to spare. By that it may draw a lapse out into a violation
 * which the reference controllers only just avoid at this place, as part of one at the next. */
static void compare_times(Group at_place, const Violations *reference,
                          const Counterparts *counterparts, Excuse *excuses) {
    const Timeline *timeline = at_place.timeline;
    const Finding *first = at_place.items[0];
    Intervals excused = counterparts_of_lapses(counterparts, first->rule, first->where,
                                               timeline->engine->experiment->rulebook.reaction_us);
    for (size_t i = 0; i < at_place.count; i++) {
        const Finding *finding = at_place.items[i];
        Excuse *excuse = &excuses[finding - timeline->findings];
        if (excuse->kind != EXCUSE_HOLDS) {
            continue;
        }
        *excuse = excuse_by_time(timeline, finding, &excused);
        if (group_like(reference, finding, KEY_TRAIN).count == 0) {
            const bool is_drawn_out = finding->rule < TIMED_RULES && has_train(reference, finding);
            const int64_t excess_us = is_drawn_out ? excuse->excess_us : NEVER;
            *excuse = (Excuse){excess_us == 0 ? EXCUSE_HOLDS : what_is_lacking(reference, finding),
                               excess_us};
        }
    }
    intervals_release(&excused);
}

static void compare_with_reference(const Engine *engine, Excuse *excuses) {
    Engine *reference_engine = reference_run_with_effective_faults(engine);
    const Violations run = violations_of(engine->timeline);
    const Violations reference = violations_of(reference_engine->timeline);
    Counterparts counterparts = counterparts_between(run.timeline, reference.timeline);
    for (size_t done = 0; done < run.count;) {
        const Finding *first = run.items[done];
        const Group at_place = group_like(&run, first, KEY_PLACE);
        if (timeline_lapses(run.timeline, first->rule, first->where) != NULL) {
            compare_times(at_place, &reference, &counterparts, excuses);
        } else {
            compare_counts(&run, at_place, &reference, excuses);
        }
        done += at_place.count;
    }
    counterparts_release(&counterparts);
    free(reference.items);
    free(run.items);
    engine_destroy(reference_engine);
}

/* The first revision's rule: a block that was outside must not break a timed invariant which the
 * reference controllers break only at other blocks, unless the operator gave an order. */
static void compare_blocks_only(const Engine *engine, Excuse *excuses) {
    const Timeline *timeline = engine->timeline;
    if (timeline->order_count > 0) {
        return;
    }
    Engine *reference_engine = reference_run(engine, NULL);
    const Violations reference = violations_of(reference_engine->timeline);
    for (size_t i = 0; i < timeline->finding_count; i++) {
        const Finding *finding = &timeline->findings[i];
        if (excuses[i].kind == EXCUSE_HOLDS && finding->rule < TIMED_INVARIANTS &&
            timeline->outside[finding->where] &&
            what_is_lacking(&reference, finding) == EXCUSE_OTHER_PLACE) {
            excuses[i] = (Excuse){EXCUSE_OTHER_PLACE, NEVER};
        }
    }
    free(reference.items);
    engine_destroy(reference_engine);
}

static bool lies_within(const Timeline *timeline, const Finding *finding, uint32_t rule) {
    const Interval lapse = timeline_lapse_of(timeline, finding);
    const Interval *outer =
        intervals_at(timeline_lapses(timeline, rule, finding->where), lapse.from_us);
    return outer != NULL && outer->to_us >= lapse.to_us;
}

Excuse *excuses_for(const Scenario *scenario, const Engine *engine) {
    const Timeline *timeline = engine->timeline;
    const Layout *layout = engine->plant.layout;
    Excuse *excuses = memory_array(timeline->finding_count, sizeof *excuses);
    bool any_hazard_named = false;
    for (size_t i = 0; i < timeline->finding_count; i++) {
        const Finding *finding = &timeline->findings[i];
        const uint32_t covering = expectation_covering_rule(&scenario->expect, finding->rule);
        if (covering == NO_INDEX && !scenario->expect.rules[finding->rule]) {
            excuses[i] = (Excuse){EXCUSE_RULE_UNEXPECTED, NEVER};
        } else if (covering != NO_INDEX && !lies_within(timeline, finding, covering)) {
            excuses[i] = (Excuse){EXCUSE_NOT_COVERED, NEVER};
        } else if (!expectation_names(&scenario->expect, finding)) {
            excuses[i] = (Excuse){EXCUSE_NOT_NAMED, NEVER};
        } else {
            any_hazard_named = any_hazard_named || rule_is_hazard(finding->rule);
        }
    }
    if (!any_hazard_named ||
        memchr(timeline->outside, 1, layout_controller_count(layout)) == NULL) {
        return excuses;
    }
    if (layout_corrects(layout, CORRECTION_HAZARD_EXCUSES_ONLY_ITSELF)) {
        compare_with_reference(engine, excuses);
    } else {
        compare_blocks_only(engine, excuses);
    }
    return excuses;
}

void excuse_describe(Phrase *out, const Engine *engine, const Finding *finding, ExcuseKind kind) {
    static const char *const INSTEAD[] = {
        [EXCUSE_NEVER_OCCURS] = "it does not occur, given the faults that took effect here",
        [EXCUSE_OTHER_PLACE] = "it occurs only at other places",
        [EXCUSE_OTHER_TRAIN] = "it occurs there only with other trains",
        [EXCUSE_OTHER_EPISODE] = "it occurs there only at other times",
        [EXCUSE_ENDS_SOONER] = "it ends sooner",
    };
    const Layout *layout = engine->plant.layout;
    phrase_add(
        out, "%s %s occurred at %s", rule_is_hazard(finding->rule) ? "hazard" : "disturbance",
        rulebook_id(&engine->experiment->rulebook, finding->rule), finding_where(layout, finding));
    if (finding->train != NO_INDEX) {
        phrase_add(out, " with %s", layout_name(layout, finding->train));
    }
    phrase_add(out, " from %s", phrase_seconds(finding->at_us).text);
    if (kind == EXCUSE_NOT_COVERED) {
        phrase_add(out, ", also with the barriers down, and 'expect' does not name it");
    } else if (kind == EXCUSE_NOT_NAMED) {
        phrase_add(out, ", and 'expect' names it only for another place or train");
    } else if (kind > EXCUSE_NOT_NAMED) {
        phrase_add(out, ", and with the reference controllers %s", INSTEAD[kind]);
    }
}
