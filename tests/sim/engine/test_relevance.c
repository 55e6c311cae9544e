/* The order in which a finding names its faults, against running again without each of them. */
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/wording/finding_report.h"
#include "tests/sim/engine/generate.h"
#include "tests/trial.h"

enum { FAULTS = 10, SPOKEN = 4 };

/* A run, with the report of the first finding of each hazard. */
typedef struct {
    Engine *engine;
    RecentEvents recent_events;
    FindingReport reports[RULE_COUNT];
    bool found[RULE_COUNT];
} Outcome;

static void take_finding(void *context, const Finding *finding) {
    Outcome *self = context;
    if (rule_is_hazard(finding->rule) && !self->found[finding->rule]) {
        self->found[finding->rule] = true;
        finding_report_write(&self->reports[finding->rule], finding, &self->engine->plant,
                             &self->engine->experiment->rulebook, &self->recent_events);
    }
}

static Outcome *outcome_of(const Experiment *experiment) {
    Outcome *self = memory_array(1, sizeof *self);
    self->engine = engine_new(experiment, (EngineHost){.context = self, .finding = take_finding});
    engine_start(self->engine, experiment->seed);
    engine_run(self->engine);
    engine_destroy(self->engine);
    return self;
}

typedef struct {
    uint32_t hazards; /* that do not occur at all without some one of the faults */
    uint32_t first;   /* of those, the ones whose first fault is such a one */
    uint32_t spoken;  /* the ones whose sentence names such a one */
} Score;

static void add_score(Score *score, const FindingReport *finding_report,
                      const bool needed[FAULTS]) {
    uint32_t place = 0;
    while (place < finding_report->ranked.count && !needed[finding_report->ranked.items[place]]) {
        place++;
    }
    if (place < finding_report->ranked.count) {
        score->hazards++;
        score->first += place == 0;
        score->spoken += place < SPOKEN;
    }
}

static void score_railway(Score *score, const char *text, uint32_t revision) {
    Scenario scenario;
    Diagnostic diagnostic;
    cr_assert(trial_load(&scenario, text, &(ScenarioOptions){.revision = revision}, &diagnostic),
              "%s", diagnostic.text);
    Experiment *experiment = &scenario.experiment;
    Outcome *whole = outcome_of(experiment);
    bool needed[RULE_COUNT][FAULTS];
    for (uint32_t fault = 0; fault < FAULTS; fault++) {
        const FaultPlan plan = experiment->plans[fault];
        experiment->plans[fault] = fault_plan_dormant();
        Outcome *without = outcome_of(experiment);
        experiment->plans[fault] = plan;
        for (Rule rule = 0; rule < RULE_COUNT; rule++) {
            needed[rule][fault] = !without->found[rule];
        }
        free(without);
    }
    for (Rule rule = 0; rule < RULE_COUNT; rule++) {
        if (whole->found[rule]) {
            add_score(score, &whole->reports[rule], needed[rule]);
        }
    }
    free(whole);
    scenario_release(&scenario);
}

static Score score_of(uint32_t revision) {
    const char *times = getenv("RAILHIL_SEEDS");
    const uint64_t seeds = 200 * (times != NULL ? strtoull(times, NULL, 10) : 1);
    Score score = {0};
    for (uint64_t seed = 1; seed <= seeds; seed++) {
        char railway[8192];
        char text[16384];
        Dice dice = {.seed = seed};
        Phrase first = phrase_in(railway, sizeof railway);
        Phrase whole = phrase_in(text, sizeof text);
        generate_railway(&dice, &first);
        phrase_add(&whole, "%sduration: 30 min\nfaults: [", railway);
        generate_faults(&dice, railway, FAULTS, true, &whole);
        phrase_add(&whole, "]\n");
        score_railway(&score, text, revision);
    }
    cr_log_info("revision %u: of %u hazards, %u name a needed fault first and %u among the first "
                "four",
                revision, score.hazards, score.first, score.spoken);
    return score;
}

Test(relevance, the_fault_without_which_a_hazard_does_not_occur_is_mostly_named_first) {
    const Score score = score_of(REVISION_LATEST);
    cr_expect_gt(score.hazards, 100);
    cr_expect_geq(100 * score.first, 90 * score.hazards);
    cr_expect_geq(100 * score.spoken, 97 * score.hazards);
    cr_expect_lt(score_of(REVISION_FIRST).first, score.first);
}
