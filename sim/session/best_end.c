#include "sim/session/best_end.h"

#include "sim/condition/condition_timing.h"
#include "sim/engine/timeline.h"

/* Reaction times and gaps for which a finding may wait for its lapse to become certain. */
#define PATIENCE 5

typedef struct {
    const AttachedBench *attached;
    const WatchLog *watch;
    const Timeline *timeline;
    const Experiment *experiment;
    const Finding *finding;
    int64_t known_us; /* the timeline and the watch are both complete up to this */
    Interval *doubt;
} BestEnd;

int64_t best_end_discount_us(const WatchLog *watch, Interval stretch) {
    return intervals_covered_us(&watch->uncertain, stretch) + 2 * watch_log_ordinary_us(watch);
}

/* Whether the lapses within `window` certainly outlasted `allowed_us`. Each ends as early as it
 * may have, and one ordinary gap is taken off, in which a device may have been right between two
 * reads that found it wrong. */
static FindingProof prove_length(const BestEnd *self, const Intervals *lapses, Interval window,
                                 int64_t allowed_us) {
    const int64_t ordinary_us = watch_log_ordinary_us(self->watch);
    const int64_t patience_us = PATIENCE * (self->experiment->rulebook.reaction_us + ordinary_us);
    const int64_t stood_us =
        watch_log_earliest_us(self->watch, self->attached->outputs_stood_until_us);
    window.to_us =
        earlier_of(earlier_of(window.to_us, stood_us), self->finding->found_us + patience_us);
    const Interval known = {window.from_us, earlier_of(window.to_us, self->known_us)};
    int64_t certain_us = -ordinary_us;
    for (size_t i = intervals_first_from(lapses, known.from_us);
         i < lapses->count && lapses->items[i].from_us < known.to_us; i++) {
        Interval lapse = lapses->items[i];
        lapse.to_us = watch_log_earliest_us(self->watch, lapse.to_us);
        lapse = interval_within(lapse, known);
        certain_us +=
            interval_length_us(lapse) - intervals_covered_us(&self->watch->uncertain, lapse);
    }
    if (certain_us > allowed_us) {
        return PROOF_BY_TIME;
    }
    *self->doubt = window;
    return self->known_us < window.to_us ? PROOF_PENDING : PROOF_NONE;
}

/* What is broken by an event follows from the outputs as they took effect, so it stands unless a
 * stall may have brought it about. */
static FindingProof prove_event(const BestEnd *self) {
    const Finding *finding = self->finding;
    *self->doubt =
        (Interval){finding->at_us - self->experiment->rulebook.reaction_us, finding->found_us};
    if (watch_log_stalled_in(self->watch, *self->doubt) != NO_INDEX) {
        return PROOF_NONE;
    }
    return self->known_us < finding->found_us ? PROOF_PENDING : PROOF_BY_EVENT;
}

/* The lapses that add up to a finding: those of its block's occupation, since the last finding. */
static Interval adding_window(const BestEnd *self, Interval lapse) {
    const Finding *finding = self->finding;
    const Interval *occupation =
        intervals_at(&self->timeline->places[finding->where].occupied, finding->at_us);
    if (finding->rule >= TIMED_INVARIANTS || occupation == NULL) {
        return lapse;
    }
    Interval window = interval_spanning(lapse, *occupation);
    for (const Finding *earlier = finding;
         earlier-- > self->timeline->findings && earlier->found_us >= window.from_us;) {
        if (earlier->rule == finding->rule && earlier->where == finding->where) {
            window.from_us = timeline_lapse_of(self->timeline, earlier).to_us;
        }
    }
    return window;
}

static FindingProof prove_timed_rule(const BestEnd *self) {
    const Finding *finding = self->finding;
    if (finding->rule == RULE_UNDETECTED_TRAIN) {
        return PROOF_BY_TIME; /* no controller has a part in it */
    }
    if (!attached_bench_bears_on_signals(self->attached, finding->where)) {
        return prove_event(self);
    }
    return prove_length(self, timeline_lapses(self->timeline, finding->rule, finding->where),
                        adding_window(self, timeline_lapse_of(self->timeline, finding)),
                        self->experiment->rulebook.reaction_us);
}

/* A clock that had run out must certainly have; one that was running must certainly not have. */
static FindingProof prove_clock(const BestEnd *self, const Term *clock, Interval violation) {
    const Intervals *runs = &self->timeline->clocks[clock->index];
    const int64_t found_us = self->finding->found_us;
    const Interval *run = intervals_at(runs, found_us);
    if (run == NULL || run->to_us == found_us) {
        return PROOF_BY_EVENT;
    }
    if (found_us - run->from_us > clock->span_us) {
        return prove_length(
            self, runs,
            (Interval){run->from_us,
                       earlier_of(run->to_us, watch_log_earliest_us(self->watch, violation.to_us))},
            clock->span_us);
    }
    *self->doubt = (Interval){watch_log_earliest_us(self->watch, run->from_us), found_us};
    return interval_length_us(*self->doubt) > clock->span_us ? PROOF_NONE : PROOF_BY_EVENT;
}

/* Unless a device's own answer began it, a lapse may be no more than the wait for that answer. */
static FindingProof prove_untimed_lapse(const BestEnd *self) {
    const Finding *finding = self->finding;
    const bool was_answered = watch_log_earliest_us(self->watch, finding->at_us) < finding->at_us;
    const FindingProof proof =
        was_answered
            ? PROOF_BY_TIME
            : prove_length(self, timeline_lapses(self->timeline, finding->rule, finding->where),
                           timeline_lapse_of(self->timeline, finding), 0);
    return proof == PROOF_BY_TIME ? prove_event(self) : proof;
}

static FindingProof prove_own_invariant(const BestEnd *self) {
    const Conditions *conditions = &self->experiment->conditions;
    const Finding *finding = self->finding;
    const OwnInvariant *own = &self->experiment->rulebook.own[finding->rule - RULE_COUNT];
    const Interval violation = timeline_lapse_of(self->timeline, finding);
    if (!grace_reads_outputs(conditions_grace(conditions, own->condition, own->never))) {
        return prove_event(self);
    }
    bool is_timed = false;
    for (const Term *clock = conditions_next_clock(conditions, own->condition, NULL); clock != NULL;
         clock = conditions_next_clock(conditions, own->condition, clock)) {
        const FindingProof proof = prove_clock(self, clock, violation);
        if (proof == PROOF_PENDING || proof == PROOF_NONE) {
            return proof;
        }
        is_timed = is_timed || proof == PROOF_BY_TIME;
    }
    return is_timed ? PROOF_BY_TIME : prove_untimed_lapse(self);
}

FindingProof best_end_judge(const AttachedBench *attached, size_t finding, Interval *doubt) {
    const Engine *engine = attached->session->engine;
    const BestEnd self = {.attached = attached,
                          .watch = &attached->watch,
                          .timeline = engine->timeline,
                          .experiment = engine->experiment,
                          .finding = &engine->timeline->findings[finding],
                          .known_us =
                              earlier_of(watch_log_known_until_us(&attached->watch),
                                         attached->closing ? NEVER : attached->session->now_us),
                          .doubt = doubt};
    if (self.finding->rule >= RULE_COUNT) {
        return prove_own_invariant(&self);
    }
    if (self.finding->rule == RULE_ROAD_NOT_WARNED &&
        attached_bench_modbus_device_of(attached, self.finding->where) != NO_INDEX) {
        return prove_untimed_lapse(&self);
    }
    return self.finding->rule < TIMED_RULES ? prove_timed_rule(&self) : prove_event(&self);
}
