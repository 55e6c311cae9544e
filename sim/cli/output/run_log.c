#include "sim/cli/output/run_log.h"

#include <stdio.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/cli/command.h"
#include "sim/scenario/excuse.h"
#include "sim/wording/narration.h"

/* Of each rule, so many findings are printed. */
#define TOLD_HAZARDS 20
#define TOLD_DISTURBANCES 3

#define MAX_WARNINGS 200

Commentary commentary_open(const Scenario *scenario, bool has_devices, bool json) {
    Commentary self = {.scenario = scenario,
                       .has_devices = has_devices,
                       .json = json,
                       .story_us = NEVER,
                       .warnings = json_array()};
    self.told = memory_array(rulebook_count(&scenario->experiment.rulebook), sizeof *self.told);
    for (KeptKind kind = 0; kind < KEPT_KINDS; kind++) {
        self.kept[kind] = json_array();
    }
    return self;
}

void commentary_release(Commentary *self) {
    for (KeptKind kind = 0; kind < KEPT_KINDS; kind++) {
        json_decref(self->kept[kind]);
    }
    json_decref(self->warnings);
    free(self->told);
}

json_t *commentary_time_json(int64_t at_us) {
    return at_us == NEVER ? json_null() : json_real(seconds_of(at_us));
}

static json_t *faults_json(const Layout *layout, const RankedFaults *list) {
    json_t *ids = json_array();
    for (uint32_t i = 0; i < list->count; i++) {
        json_array_append_new(ids, command_json_text(layout->faults[list->items[i]].id));
    }
    return ids;
}

json_t *commentary_finding_report_json(const Scenario *scenario,
                                       const FindingReport *finding_report) {
    const Layout *layout = &scenario->experiment.layout;
    const Finding *finding = &finding_report->finding;
    json_t *lead_up = json_array();
    for (uint32_t i = 0; i < finding_report->lead_up_count; i++) {
        char text[SENTENCE_SIZE];
        Phrase phrase = phrase_in(text, sizeof text);
        narrate_event(&phrase, layout, &finding_report->lead_up[i]);
        json_array_append_new(lead_up, json_pack("{sf so}", "at_s",
                                                 seconds_of(finding_report->lead_up[i].at_us),
                                                 "text", command_json_text(text)));
    }
    return json_pack("{ss sf ss ss? so so so so}",
                     rule_is_hazard(finding->rule) ? "invariant" : "disturbance",
                     rulebook_id(&scenario->experiment.rulebook, finding->rule), "at_s",
                     seconds_of(finding->at_us), "where", finding_where(layout, finding), "train",
                     finding->train != NO_INDEX ? layout_name(layout, finding->train) : NULL,
                     "faults", faults_json(layout, &finding_report->active), "earlier_faults",
                     faults_json(layout, &finding_report->earlier), "message",
                     command_json_text(finding_report->sentence), "lead_up", lead_up);
}

static void print_lead_up(const Layout *layout, const FindingReport *finding_report) {
    for (uint32_t i = 0; i < finding_report->lead_up_count; i++) {
        char text[SENTENCE_SIZE];
        Phrase phrase = phrase_in(text, sizeof text);
        narrate_event(&phrase, layout, &finding_report->lead_up[i]);
        printf("%s  %12.3f s  %s\n", i == 0 ? "  What led up to it:\n" : "",
               seconds_of(finding_report->lead_up[i].at_us), text);
    }
}

/* With controllers outside, only the end of the run shows whether it is the expected one. */
static const char *expected_mark(const Commentary *self, const Finding *finding) {
    if (!expectation_names(&self->scenario->expect, finding)) {
        return "";
    }
    return self->has_devices && rule_is_hazard(finding->rule) ? " (of an expected kind)"
                                                              : " (expected)";
}

void commentary_finding_report(Commentary *self, const FindingReport *finding_report) {
    static const char *const HEADINGS[KEPT_KINDS] = {"HAZARD", "DOUBTFUL", "disturbance"};
    const Experiment *experiment = &self->scenario->experiment;
    const Finding *finding = &finding_report->finding;
    const bool hazard = rule_is_hazard(finding->rule);
    const KeptKind kind =
        finding_report->doubtful ? KEPT_DOUBTFUL : (hazard ? KEPT_HAZARDS : KEPT_DISTURBANCES);
    const uint32_t number = self->told[finding->rule] += self->told[finding->rule] < UINT32_MAX;
    /* Each rule's first finding is kept in any case, so the list names every rule that was broken.
     */
    if (self->json && (self->counts[kind] < COMMENTARY_KEPT || number == 1)) {
        json_array_append_new(self->kept[kind],
                              commentary_finding_report_json(self->scenario, finding_report));
    }
    self->counts[kind]++;

    FILE *to = self->json ? stderr : stdout;
    const char *id = rulebook_id(&experiment->rulebook, finding->rule);
    const uint32_t limit = hazard ? TOLD_HAZARDS : TOLD_DISTURBANCES;
    if (number == limit + 1) {
        fprintf(to, "%s %s: further ones are counted, and not printed.\n", HEADINGS[kind], id);
    } else if (number <= limit) {
        fprintf(to, "%s %s at %s%s\n  %s\n", HEADINGS[kind], id,
                finding_where(&experiment->layout, finding), expected_mark(self, finding),
                finding_report->sentence);
    }
    const bool same_story = finding->at_us == self->story_us && finding->where == self->story_where;
    if (number == 1 && hazard && !self->json && !same_story) {
        self->story_us = finding->at_us;
        self->story_where = finding->where;
        print_lead_up(&experiment->layout, finding_report);
    }
    fflush(to);
}

void commentary_note(Commentary *self, const RunNote *note) {
    char text[SENTENCE_SIZE];
    Phrase phrase = phrase_in(text, sizeof text);
    if (note->refusal != NULL) {
        phrase_add(&phrase, "%s: '%s' was not carried out: %s", note->source, note->text,
                   note->refusal);
    } else if (note->kind == RUN_NOTE_WARNING) {
        phrase_add(&phrase, "%s", note->text);
    } else {
        phrase_add(&phrase, "%s: %s", note->source, note->text);
    }
    if (note->kind != RUN_NOTE_WARNING) {
        fprintf(stderr, "[%s] %s\n", phrase_seconds(note->at_us).text, text);
    } else if (json_array_size(self->warnings) < MAX_WARNINGS) {
        fprintf(stderr, "[%s] warning: %s\n", phrase_seconds(note->at_us).text, text);
        json_array_append_new(self->warnings, command_json_text(text));
    }
}
