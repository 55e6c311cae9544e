#include "sim/session/bench_verdict.h"

#include <stdlib.h>

#include "sim/benchfile/unwired.h"
#include "sim/engine/timeline.h"
#include "sim/scenario/excuse.h"
#include "sim/scenario/reference_run.h"
#include "sim/session/best_end.h"
#include "sim/session/delays.h"
#include "sim/session/worst_end.h"
#include "sim/wording/narration.h"

static void doubt_finding(const AttachedBench *self, const Finding *finding, const char *since) {
    const Experiment *experiment = self->session->engine->experiment;
    session_doubt(self->session, "%s at %s from %s cannot be judged, since %s",
                  rulebook_id(&experiment->rulebook, finding->rule),
                  finding_where(&experiment->layout, finding), phrase_seconds(finding->at_us).text,
                  since);
}

static void doubt_worst_end(const AttachedBench *self) {
    const Experiment *experiment = self->session->engine->experiment;
    PossibleViolation possible = {0};
    if (!worst_end_find(self, &possible)) {
        return;
    }
    Reason what = {"a violation"};
    if (possible.rule != NO_INDEX) {
        reason_set(&what, "%s at %s", rulebook_id(&experiment->rulebook, possible.rule),
                   finding_where(&experiment->layout, &(Finding){.where = possible.where}));
    }
    session_doubt(self->session, "%s cannot be ruled out between %s and %s, since %s", what.text,
                  phrase_seconds(possible.during.from_us).text,
                  phrase_seconds(possible.during.to_us).text,
                  delays_describe(self, possible.during).text);
}

static bool is_on_modbus(const void *context, uint32_t controller) {
    return attached_bench_modbus_device_of(context, controller) != NO_INDEX;
}

static bool is_wired(const void *context, uint32_t wire) {
    const AttachedBench *self = context;
    return !bench_leaves_unwired(self->bench, wire);
}

static int64_t heard_at_the_latest_us(const void *context, int64_t at_us) {
    const WatchLog *watch = &((const AttachedBench *)context)->watch;
    const Interval *uncertain = intervals_at(&watch->uncertain, at_us);
    return (uncertain != NULL ? uncertain->to_us : at_us) + watch_log_ordinary_us(watch);
}

/* The scenario with the reference controllers: answering at once, and with the measured delays. */
typedef struct {
    Engine *prompt;
    Engine *late;
} ReferenceRuns;

static bool has_finding_like(const Engine *engine, const Finding *like) {
    const Timeline *timeline = engine->timeline;
    for (size_t i = 0; i < timeline->finding_count; i++) {
        const Finding *each = &timeline->findings[i];
        if (each->rule == like->rule && each->where == like->where && each->train == like->train) {
            return true;
        }
    }
    return false;
}

static bool passes(const AttachedBench *self, const Engine *engine) {
    Ruling ruling;
    verdict_decide(&ruling, self->session->plan.scenario, engine, NULL);
    return ruling.verdict == VERDICT_PASS;
}

/* Whether the links may have given the devices another past than the scenario's, before that time:
 * by a stall in which something happened, or by an input that was too brief for them. */
static bool past_may_differ(const AttachedBench *self, int64_t before_us, Reason *since) {
    const Interval *stall = watch_log_eventful_stall(&self->watch, before_us);
    if (stall != NULL) {
        *since = delays_describe(self, *stall);
    }
    return stall != NULL || delays_find_missed_input(self, before_us, since);
}

/* Whether an unexcused violation that stands may be down to the links after all, and if so why. */
static bool links_may_explain(const AttachedBench *self, size_t index, Excuse excuse,
                              ReferenceRuns references, Reason *since) {
    const Timeline *timeline = self->session->engine->timeline;
    const Finding *finding = &timeline->findings[index];
    const Interval lapse = timeline_lapse_of(timeline, finding);
    const bool by_event = self->judgements[index].proof == PROOF_BY_EVENT;
    if (excuse.excess_us <= best_end_discount_us(&self->watch, lapse)) {
        reason_set(since, "it lasted little longer than with the reference controllers, and %s",
                   delays_describe(self, lapse).text);
        return true;
    }
    /* Delays move trains, and so change which of them an injected fault meets. */
    if ((by_event || excuse.kind > EXCUSE_NOT_NAMED) &&
        has_finding_like(references.late, finding) &&
        !has_finding_like(references.prompt, finding)) {
        reason_set(since, "the reference controllers cause it too if their answers are as late: %s",
                   delays_describe(self, (Interval){0, finding->found_us}).text);
        return true;
    }
    /* A signal that permits under a train is wrong whatever went before. Nothing else is. */
    return finding->rule >= TIMED_RULES && !has_finding_like(references.prompt, finding) &&
           past_may_differ(self, finding->found_us, since);
}

/* Whether the run fails by a violation, even at the best end. If not, doubts what may be why. */
static bool has_proven_violation(const AttachedBench *self, const Ruling *ruling,
                                 const Excuse *excuses) {
    const Session *session = self->session;
    const Timeline *timeline = session->engine->timeline;
    const ReferenceRuns references = {
        reference_run(session->engine, NULL),
        reference_run(session->engine,
                      &(SlowLink){self, is_on_modbus, is_wired, heard_at_the_latest_us})};
    bool proven = false;
    Reason since;
    for (size_t i = 0; i < self->judgement_count && !proven; i++) {
        if (rule_is_hazard(timeline->findings[i].rule) && excuses[i].kind != EXCUSE_HOLDS &&
            self->judgements[i].proof != PROOF_NONE) {
            proven = !links_may_explain(self, i, excuses[i], references, &since);
            if (!proven) {
                doubt_finding(self, &timeline->findings[i], since.text);
            }
        }
    }
    if (!proven && passes(self, references.prompt)) {
        if (past_may_differ(self, NEVER, &since)) {
            session_doubt(self->session, "the run would fail (%s), but %s", ruling->reasons[0],
                          since.text);
        } else if (!passes(self, references.late)) {
            session_doubt(self->session,
                          "the run would fail (%s), but so do the reference controllers if their "
                          "answers are as late: %s",
                          ruling->reasons[0], delays_describe(self, (Interval){0, NEVER}).text);
        }
    }
    engine_destroy(references.late);
    engine_destroy(references.prompt);
    return proven;
}

/* One that is excused does not matter: at the worst end it is what the scenario expects. */
static void doubt_doubtful_findings(const AttachedBench *self, const Excuse *excuses) {
    const Session *session = self->session;
    for (size_t i = 0; i < self->judgement_count; i++) {
        const Finding *finding = &session->engine->timeline->findings[i];
        if (self->judgements[i].proof == PROOF_NONE && excuses[i].kind != EXCUSE_HOLDS &&
            (rule_is_hazard(finding->rule) || session->plan.scenario->expect.checks_disturbances)) {
            doubt_finding(self, finding, self->judgements[i].since.text);
        }
    }
}

void bench_verdict_settle(const AttachedBench *self, Ruling *ruling) {
    const Session *session = self->session;
    Excuse *excuses = excuses_for(session->plan.scenario, session->engine);
    doubt_doubtful_findings(self, excuses);
    doubt_worst_end(self);
    const bool proven =
        ruling->verdict == VERDICT_FAIL && has_proven_violation(self, ruling, excuses);
    free(excuses);
    if (session->doubt[0] != '\0' && proven) {
        ruling_add(ruling, VERDICT_FAIL, "besides, %s", session->doubt);
    } else if (session->doubt[0] != '\0') {
        *ruling = (Ruling){0};
        ruling_add(ruling, VERDICT_INCONCLUSIVE, "%s", session->doubt);
    }
}
