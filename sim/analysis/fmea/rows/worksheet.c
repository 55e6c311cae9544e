#include "sim/analysis/fmea/rows/worksheet.h"

#include <stdlib.h>
#include <string.h>

#include "sim/analysis/fmea/rows/wrong_side.h"
#include "sim/base/memory.h"
#include "sim/wording/narration.h"

ColumnWriter *const CELL_WRITERS[CELL_SCENARIO] = {
    write_cause,        write_local_effect, write_secondary_effect,
    write_final_effect, write_detection,    write_reaction};

static void set_cell(Worksheet *self, WorksheetCell cell, char *text) {
    free(self->cells[cell]);
    self->cells[cell] = text;
}

static char *text_from(ColumnWriter *write, const JudgedCase *seen) {
    char text[CELL_SIZE];
    Phrase phrase = phrase_in(text, sizeof text);
    write(&phrase, seen);
    return memory_text(text);
}

void name_list_add(char **list, const char *name) {
    const size_t length = strlen(name);
    for (const char *at = *list; at != NULL; at = strchr(at, ',') ? strchr(at, ',') + 2 : NULL) {
        if (strncmp(at, name, length) == 0 && (at[length] == ',' || at[length] == '\0')) {
            return;
        }
    }
    const size_t used = *list != NULL ? strlen(*list) : 0;
    *list = memory_checked(realloc(*list, used + length + 3));
    Phrase rest = phrase_in(*list + used, length + 3);
    phrase_add(&rest, "%s%s", used > 0 ? ", " : "", name);
}

static void enlist_hazards(char **list, const JudgedCase *seen) {
    const Observation *observation = seen->observation;
    for (uint32_t i = 0; i < observation->finding_count; i++) {
        if (observed_finding_is_hazard(&observation->findings[i], seen->criteria)) {
            name_list_add(list, rulebook_id(&seen->case_runner->scenario.experiment.rulebook,
                                            observation->findings[i].finding.rule));
        }
    }
}

static void add_case(Worksheet *self, const JudgedCase *seen) {
    const Assessment *assessment = &seen->assessment;
    const bool primed = fault_case_is_primed(seen->item);
    const FaultPresence *first = &seen->item->presences[primed];
    char *hazards = NULL;
    enlist_hazards(&hazards, seen);
    self->cases = memory_grow(self->cases, self->case_count, sizeof *self->cases);
    self->cases[self->case_count++] =
        (CampaignCase){.row = self->id,
                       .number = (uint32_t)++self->figures[FIGURE_CASES],
                       .moment = text_from(write_moment, seen),
                       .onset_us = first->onset_us,
                       .for_us = first->end_us != NEVER ? first->end_us - first->onset_us : NEVER,
                       .second_onset_us = primed ? NEVER : seen->item->presences[1].onset_us,
                       .outcome = assessment->outcome,
                       .criticality = primed ? NO_INDEX : assessment->criticality,
                       .hazards = hazards,
                       .overrun = assessment->overrun != NULL,
                       .detection_us = primed ? NEVER : assessment->detection_us,
                       .digest = seen->observation->digest};
}

static void write_lacking(Phrase *out, const JudgedCase *seen) {
    fault_wiring_narrate(out, case_runner_layout(seen->case_runner), &seen->assessment.lacking);
}

static void write_unseen(Phrase *out, const JudgedCase *seen) {
    phrase_add(out, "Unknown: the device never saw the fault, since ");
    write_lacking(out, seen);
    phrase_add(out, ".");
}

static void take_as_worst(Worksheet *self, const JudgedCase *seen) {
    const Assessment *assessment = &seen->assessment;
    const bool activated = assessment->outcome != OUTCOME_NOT_ACTIVATED;
    /* A run that broke off shows nothing of what did not happen in it. */
    const bool judged = assessment->criticality != NO_INDEX;
    for (WorksheetCell cell = 0; cell < CELL_SCENARIO; cell++) {
        const bool known = judged || cell == CELL_CAUSE ||
                           (activated && (cell == CELL_LOCAL_EFFECT || cell == CELL_FINAL_EFFECT));
        set_cell(self, cell, known ? text_from(CELL_WRITERS[cell], seen) : NULL);
    }
    if (!activated && assessment_is_unseen(assessment)) {
        set_cell(self, CELL_FINAL_EFFECT, text_from(write_unseen, seen));
    }
    set_cell(self, CELL_SCENARIO,
             case_runner_text(seen->case_runner, seen->item->presences, seen->observation));
    self->figures[FIGURE_WORST_CASE] = self->figures[FIGURE_CASES];
    self->figures[FIGURE_RANK] = assessment->rank;
    self->figures[FIGURE_OUTCOME] = assessment->outcome;
    self->figures[FIGURE_CRITICALITY] = assessment->criticality;
    self->figures[FIGURE_DETECTION_US] = judged ? assessment->detection_us : NEVER;
    self->figures[FIGURE_WORST_FEATURES] = case_features_of(seen);
}

/* Keeps what a case showed, with how to bring it about, unless an earlier one showed the like. */
static void keep_first(Worksheet *self, WorksheetCell cell, Phrase *text, const JudgedCase *seen) {
    if (self->cells[cell] == NULL) {
        phrase_add(text, " (Case %u: ", (uint32_t)self->figures[FIGURE_CASES]);
        write_injections(text, seen);
        phrase_add(text, ".)");
        self->cells[cell] = memory_text(text->text);
    }
}

/* The same for a text that costs nothing unless it is kept. */
static void keep_example(Worksheet *self, WorksheetCell cell, ColumnWriter *write,
                         const char *ending, const JudgedCase *seen) {
    if (self->cells[cell] == NULL) {
        char text[CELL_SIZE];
        Phrase phrase = phrase_in(text, sizeof text);
        write(&phrase, seen);
        phrase_add(&phrase, "%s", ending);
        keep_first(self, cell, &phrase, seen);
    }
}

static void count_delay(int64_t figures[FIGURE_COUNT], int64_t delay_us) {
    if (figures[FIGURE_DELAYS]++ == 0 || delay_us < figures[FIGURE_QUICKEST_US]) {
        figures[FIGURE_QUICKEST_US] = delay_us;
    }
    if (delay_us > figures[FIGURE_SLOWEST_US]) {
        figures[FIGURE_SLOWEST_US] = delay_us;
    }
}

static void count_case(Worksheet *self, const JudgedCase *seen) {
    const Assessment *assessment = &seen->assessment;
    int64_t *figures = self->figures;
    figures[FIGURE_OUTCOMES + assessment->outcome]++;
    if (assessment_is_unseen(assessment) && figures[FIGURE_UNSEEN]++ == 0) {
        set_cell(self, CELL_UNSEEN, text_from(write_lacking, seen));
    }
    if (assessment->criticality == NO_INDEX || assessment->outcome == OUTCOME_NO_EFFECT) {
        return;
    }
    figures[FIGURE_AFFECTED]++;
    figures[FIGURE_SILENT] += assessment->outcome == OUTCOME_DEGRADED && assessment->alarm == NULL;
    if (assessment->detection_us != NEVER) {
        count_delay(figures, assessment->detection_us);
    }
    const uint32_t features = case_features_of(seen);
    for (CaseFeature feature = 0; feature < FEATURE_COUNT; feature++) {
        if ((features >> feature) & 1U) {
            figures[FIGURE_FEATURES + feature]++;
            keep_example(self, CELL_EXAMPLES + feature, CASE_FEATURES[feature].example, "", seen);
        }
    }
}

void worksheet_add(Worksheet *self, const JudgedCase *seen) {
    const Assessment *assessment = &seen->assessment;
    const Experiment *experiment = &seen->case_runner->scenario.experiment;
    /* What a fault did to the railway stands even if no device saw it. */
    const bool activated =
        assessment->outcome != OUTCOME_NOT_ACTIVATED || assessment->first_difference.any;
    char text[CELL_SIZE];
    Phrase phrase = phrase_in(text, sizeof text);
    add_case(self, seen);
    if (activated &&
        narrate_safe_state_exit(&phrase, seen->case_runner, seen->item, seen->observation)) {
        keep_first(self, CELL_SAFE_STATE_EXIT, &phrase, seen);
    }
    if (assessment->outcome == OUTCOME_INCONCLUSIVE) {
        self->figures[FIGURE_INCONCLUSIVE]++;
        keep_example(self, CELL_INCONCLUSIVE, write_trouble, ".", seen);
    }
    /* With the primer there are two faults, so the case says nothing of the row's outcome. */
    if (fault_case_is_primed(seen->item)) {
        self->figures[FIGURE_PRIMED]++;
        return;
    }
    count_case(self, seen);
    if (activated) {
        enlist_hazards(&self->cells[CELL_HAZARDS], seen);
    }
    if (activated && assessment->overrun != NULL && self->cells[CELL_OVERRUN] == NULL) {
        phrase = phrase_in(text, sizeof text);
        narrate_finding(&phrase, &experiment->layout, &experiment->rulebook,
                        &assessment->overrun->finding);
        keep_first(self, CELL_OVERRUN, &phrase, seen);
    }
    phrase = phrase_in(text, sizeof text);
    if (activated && self->cells[CELL_WRONG_SIDE] == NULL && narrate_wrong_side(&phrase, seen)) {
        keep_first(self, CELL_WRONG_SIDE, &phrase, seen);
    }
    if (self->figures[FIGURE_WORST_CASE] == 0 || assessment->rank > self->figures[FIGURE_RANK]) {
        take_as_worst(self, seen);
    }
}

void worksheet_give_up(Worksheet *self, const char *why) {
    if (self->figures[FIGURE_OUTCOME] != OUTCOME_HAZARD) {
        set_cell(self, CELL_FINAL_EFFECT, memory_text(why));
        self->figures[FIGURE_OUTCOME] = OUTCOME_INCONCLUSIVE;
        self->figures[FIGURE_CRITICALITY] = NO_INDEX;
        self->figures[FIGURE_DETECTION_US] = NEVER;
    }
}

static void forget_cases(Worksheet *self) {
    for (uint32_t i = 0; i < self->case_count; i++) {
        free((char *)self->cases[i].moment);
        free((char *)self->cases[i].hazards);
    }
    free(self->cases);
    self->cases = NULL;
    self->case_count = 0;
}

void worksheet_write_cases(Worksheet *self, Campaign *campaign) {
    for (uint32_t i = 0; i < self->case_count; i++) {
        campaign_add_case(campaign, &self->cases[i]);
    }
    forget_cases(self);
}

void worksheet_release(Worksheet *self) {
    forget_cases(self);
    for (WorksheetCell cell = 0; cell < CELL_COUNT; cell++) {
        set_cell(self, cell, NULL);
    }
}
