#include "sim/cli/output/run_log.h"

#include <stdio.h>

#include "sim/scenario/excuse.h"
#include "sim/wording/narration.h"

/* Of each rule, so many findings are printed. */
enum { PRINTED_HAZARDS = 20, PRINTED_DISTURBANCES = 3, PRINTED_BREACHES = 3 };

RunLog run_log_new(const Scenario *scenario, bool has_devices, bool json) {
    return (RunLog){
        .scenario = scenario, .has_devices = has_devices, .json = json, .lead_up_us = NEVER};
}

static void print_lead_up(const Layout *layout, const FindingReport *report) {
    for (uint32_t i = 0; i < report->lead_up_count; i++) {
        char text[SENTENCE_SIZE];
        Phrase phrase = phrase_in(text, sizeof text);
        narrate_event(&phrase, layout, &report->lead_up[i]);
        printf("%s  %12.3f s  %s\n", i == 0 ? "  What led up to it:\n" : "",
               seconds_of(report->lead_up[i].at_us), text);
    }
}

/* With controllers outside, only the end of the run shows whether it is the expected one. */
static const char *expected_mark(const RunLog *self, const Finding *finding) {
    if (!expectation_names(&self->scenario->expect, finding)) {
        return "";
    }
    if (expectation_covering_rule(&self->scenario->expect, finding->rule) != NO_INDEX) {
        return " (expected while the barriers are not down)";
    }
    return self->has_devices && rule_is_hazard(finding->rule) ? " (of an expected kind)"
                                                              : " (expected)";
}

void run_log_finding(RunLog *self, const FindingReport *report, uint32_t number) {
    static const char *const HEADINGS[FINDING_CLASS_COUNT] = {"HAZARD", "DOUBTFUL", "disturbance"};
    const char *heading = HEADINGS[finding_class_of(report)];
    const Experiment *experiment = &self->scenario->experiment;
    const Finding *finding = &report->finding;
    const bool hazard = rule_is_hazard(finding->rule);
    FILE *to = self->json ? stderr : stdout;
    const char *id = rulebook_id(&experiment->rulebook, finding->rule);
    const uint32_t limit = hazard ? PRINTED_HAZARDS : PRINTED_DISTURBANCES;
    if (number == limit + 1) {
        fprintf(to, "%s %s: further ones are counted, and not printed.\n", heading, id);
    } else if (number <= limit) {
        fprintf(to, "%s %s at %s%s\n  %s\n", heading, id,
                finding_where(&experiment->layout, finding), expected_mark(self, finding),
                report->sentence);
    }
    const bool same_lead_up =
        finding->at_us == self->lead_up_us && finding->where == self->lead_up_where;
    if (number == 1 && hazard && !self->json && !same_lead_up) {
        self->lead_up_us = finding->at_us;
        self->lead_up_where = finding->where;
        print_lead_up(&experiment->layout, report);
    }
    fflush(to);
}

void run_log_breach(const RunLog *self, const BreachReport *breach) {
    FILE *to = self->json ? stderr : stdout;
    const char *heading = breach_report_fails(breach) ? "BREACH" : "breach";
    const char *controller = layout_name(&self->scenario->experiment.layout, breach->controller);
    if (breach->number <= PRINTED_BREACHES + 1) {
        fprintf(to, "%s%s of requirement %s by controller %s%s%s\n",
                breach->doubtful ? "DOUBTFUL " : "", heading, breach->requirement, controller,
                breach->number <= PRINTED_BREACHES ? "\n  " : ": ",
                breach->number <= PRINTED_BREACHES ? breach->message
                                                   : "further ones are counted, and not printed.");
        fflush(to);
    }
}

void run_log_note(const RunNote *note) {
    char text[SENTENCE_SIZE];
    Phrase phrase = phrase_in(text, sizeof text);
    run_note_narrate(&phrase, note);
    fprintf(stderr, "[%s] %s%s\n", phrase_seconds(note->at_us).text,
            note->kind == RUN_NOTE_WARNING ? "warning: " : "", text);
}
