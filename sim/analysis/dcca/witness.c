#include "sim/analysis/dcca/witness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/analysis/dcca/coverage_text.h"
#include "sim/base/memory.h"
#include "sim/base/phrase.h"
#include "sim/scenario/derive.h"
#include "sim/scenario/order_text.h"
#include "sim/scenario/verdict.h"

enum { ORDER_BYTES = 3 * NAME_SIZE, HEADING_BYTES = 4096 };

static char *derive(const Scenario *scenario, const Problem *problem, const FaultSchedule *schedule,
                    Derivation changes) {
    TimedOrder *orders = memory_array(schedule->count, sizeof *orders);
    char(*texts)[ORDER_BYTES] = memory_array(schedule->count, sizeof *texts);
    for (uint32_t i = 0; i < schedule->count; i++) {
        const FaultChange change = schedule->changes[i];
        snprintf(texts[i], ORDER_BYTES, "%s %s",
                 ORDER_SYNTAX[problem_order(problem, change).kind].verb,
                 problem_fault(problem, change.member)->id);
        orders[i] = (TimedOrder){change.at_us, texts[i]};
    }
    changes.seed = scenario->experiment.seed;
    changes.dormant_faults = true;
    changes.orders = orders;
    changes.order_count = schedule->count;
    char *text = scenario_derive(scenario, &changes);
    free(texts);
    free(orders);
    return text;
}

/* Fills the counts of findings by rule, unless the text is refused. */
static void run_text(const char *text, uint32_t *findings) {
    Scenario scenario;
    Diagnostic diagnostic;
    if (scenario_load_text(&scenario, "witness", text, NULL, &diagnostic)) {
        Engine *engine = verdict_run_scenario(&scenario);
        memcpy(findings, engine->monitor.counts,
               rulebook_count(&scenario.experiment.rulebook) * sizeof *findings);
        engine_destroy(engine);
        scenario_release(&scenario);
    }
}

static void write_comment(Phrase comment, const Problem *problem, const CriticalSet *set) {
    char *sequence = coverage_text_sequence(problem, set);
    TextList order = coverage_text_order(problem, set);
    phrase_add(&comment, "Written by 'railhil dcca': %s.\n", sequence);
    for (uint32_t i = 0; i < order.count; i++) {
        phrase_add(&comment, "%s\n", order.texts[i]);
    }
    if (set->timing.margin_us != NEVER) {
        phrase_add(&comment, "Each of these changes may come about %s early or late.\n",
                   phrase_seconds(set->timing.margin_us).text);
    }
    text_list_release(&order);
    free(sequence);
}

char *witness_of_set(const Scenario *scenario, const Problem *problem, const CriticalSet *set) {
    const Rulebook *rulebook = &scenario->experiment.rulebook;
    char comment[HEADING_BYTES];
    char name[HEADING_BYTES];
    char *faults = coverage_text_faults(problem, set->faults);
    Phrase naming = phrase_in(name, sizeof name);
    phrase_add(&naming, "Critical set {%s} for %s", faults, rulebook_id(rulebook, problem->rule));
    write_comment(phrase_in(comment, sizeof comment), problem, set);
    free(faults);

    Derivation changes = {.comment = comment, .name = name, .duration_us = set->timing.end_us};
    uint32_t *findings = memory_array(rulebook_count(rulebook), sizeof *findings);
    char *text = derive(scenario, problem, &set->witness, changes);
    run_text(text, findings);
    free(text);
    changes.findings = findings;
    text = findings[problem->rule] > 0 ? derive(scenario, problem, &set->witness, changes) : NULL;
    free(findings);
    return text;
}

char *witness_of_jam(const Scenario *scenario, const Dcca *dcca) {
    return derive(scenario, dcca->problem, &dcca->jam,
                  (Derivation){.name = "A run in which the model cannot go on"});
}
