#include "sim/analysis/fmea/rows/row_text.h"

#include <inttypes.h>
#include <string.h>

#include "sim/analysis/fmea/rows/bench_row.h"
#include "sim/analysis/fmea/rows/wrong_side.h"

static const char *const FOLLOW_UP_NAMES[] = {"accept", "investigate", "redesign"};

static void begin_sentence(Phrase *out) {
    phrase_add(out, "%s", out->length > 0 ? " " : "");
}

static bool worst_has(const Worksheet *sheet, CaseFeature feature) {
    return (sheet->figures[FIGURE_WORST_FEATURES] >> feature & 1) != 0;
}

static int64_t cases_without(const Worksheet *sheet, CaseFeature feature) {
    return sheet->figures[FIGURE_AFFECTED] - sheet->figures[FIGURE_FEATURES + feature];
}

static void add_delays(Phrase *out, const Worksheet *sheet) {
    const int64_t quickest_us = sheet->figures[FIGURE_QUICKEST_US];
    const int64_t slowest_us = sheet->figures[FIGURE_SLOWEST_US];
    if (sheet->figures[FIGURE_DELAYS] > 0) {
        phrase_add(out, ", after %s", phrase_seconds(quickest_us).text);
    }
    if (slowest_us - quickest_us >= MILLISECOND_US) {
        phrase_add(out, " to %s", phrase_seconds(slowest_us).text);
    }
}

/* Adds how the other cases differ from the worst in that feature, if they do. */
static void add_feature(Phrase *out, const Worksheet *sheet, CaseFeature feature) {
    const CaseFeatureSpec *spec = &CASE_FEATURES[feature];
    const int64_t *figures = sheet->figures;
    const int64_t with = figures[FIGURE_FEATURES + feature];
    const bool mixed = spec->without != NULL && cases_without(sheet, feature) > 0;
    const bool delays_differ =
        feature == FEATURE_ALARM &&
        figures[FIGURE_SLOWEST_US] - figures[FIGURE_QUICKEST_US] >= MILLISECOND_US;
    /* Where the safe state is the only reaction, that has been said. */
    const bool said =
        feature == FEATURE_REACTION && with == figures[FIGURE_FEATURES + FEATURE_SAFE_STATE];
    if (with == 0 || said || (worst_has(sheet, feature) && !mixed && !delays_differ)) {
        return;
    }
    begin_sentence(out);
    if (with < figures[FIGURE_AFFECTED]) {
        phrase_add(out, "In %" PRId64 " of the ", with);
    } else {
        phrase_add(out, "In all ");
    }
    phrase_add(out, "%" PRId64 " cases in which it has an effect, %s", figures[FIGURE_AFFECTED],
               spec->with);
    if (feature == FEATURE_ALARM) {
        add_delays(out, sheet);
    }
    if (mixed) {
        phrase_add(out, "; in %" PRId64 " %s", cases_without(sheet, feature), spec->without);
    }
    phrase_add(out, ".");
    if (!worst_has(sheet, feature)) {
        phrase_add(out, " For example: %s", sheet->cells[CELL_EXAMPLES + feature]);
    }
}

static void add_outcomes(Phrase *out, const Worksheet *sheet) {
    const int64_t *figures = sheet->figures;
    const int64_t counted = figures[FIGURE_CASES] - figures[FIGURE_PRIMED] -
                            figures[FIGURE_OUTCOMES + OUTCOME_NOT_ACTIVATED];
    const char *joint = ": ";
    if (counted == 0 || figures[FIGURE_OUTCOMES + figures[FIGURE_OUTCOME]] == counted) {
        return;
    }
    phrase_add(out, "Its %" PRId64 " cases", figures[FIGURE_CASES]);
    for (FaultOutcome effect = OUTCOME_COUNT; effect-- > 0;) {
        if (figures[FIGURE_OUTCOMES + effect] > 0) {
            phrase_add(out, "%s%" PRId64 " %s", joint, figures[FIGURE_OUTCOMES + effect],
                       OUTCOME_NAMES[effect]);
            joint = ", ";
        }
    }
    if (figures[FIGURE_PRIMED] > 0) {
        phrase_add(out, ", and %" PRId64 " with the line in its safe state already",
                   figures[FIGURE_PRIMED]);
    }
    phrase_add(out, ".");
}

/* The worst case's text, and after it what the other cases add. NULL if there is nothing to say. */
static const char *write_column(char text[CELL_SIZE], const Worksheet *sheet, WorksheetCell cell) {
    char others[CELL_SIZE];
    Phrase rest = phrase_in(others, sizeof others);
    if (sheet->cells[cell] == NULL) {
        return NULL;
    }
    if (cell == CELL_FINAL_EFFECT) {
        add_outcomes(&rest, sheet);
    }
    for (CaseFeature feature = 0; feature < FEATURE_COUNT; feature++) {
        if (CASE_FEATURES[feature].column == CELL_WRITERS[cell]) {
            add_feature(&rest, sheet, feature);
        }
    }
    Phrase out = phrase_in(text, CELL_SIZE);
    phrase_add(&out, rest.length > 0 ? "Worst case: %s %s" : "%s%s", sheet->cells[cell], others);
    return text;
}

static void add_unseen(Phrase *out, const Worksheet *sheet) {
    const int64_t *figures = sheet->figures;
    begin_sentence(out);
    if (figures[FIGURE_OUTCOME] == OUTCOME_NOT_ACTIVATED) {
        phrase_add(out, "Not tested: ");
    } else {
        phrase_add(out, "In %" PRId64 " of its %" PRId64 " cases ", figures[FIGURE_UNSEEN],
                   figures[FIGURE_CASES]);
    }
    phrase_add(out, "the device never saw it, since %s.", sheet->cells[CELL_UNSEEN]);
}

static void add_inconclusive(Phrase *out, const Worksheet *sheet) {
    const int64_t count = sheet->figures[FIGURE_INCONCLUSIVE];
    begin_sentence(out);
    phrase_add(out, "%" PRId64 " of its %" PRId64 " cases %s inconclusive%s: %s", count,
               sheet->figures[FIGURE_CASES], count > 1 ? "are" : "is",
               count > 1 ? ". The first" : "", sheet->cells[CELL_INCONCLUSIVE]);
}

/* Returns the follow-up, and adds the reason for it. */
static FollowUp advise(Phrase *out, const Worksheet *sheet, const RowSubject *subject) {
    const int64_t *figures = sheet->figures;
    const FaultOutcome outcome = (FaultOutcome)figures[FIGURE_OUTCOME];
    const bool pair = subject->studied_faults[1] != NULL;
    const bool alarmed = figures[FIGURE_FEATURES + FEATURE_ALARM] > 0;
    const bool always_safe = figures[FIGURE_OUTCOMES + OUTCOME_DEGRADED] == 0 &&
                             figures[FIGURE_OUTCOMES + OUTCOME_NO_EFFECT] == 0;
    const struct {
        bool applies;
        FollowUp follow_up;
        const char *reason;
    } advice[] = {
        {outcome == OUTCOME_HAZARD && pair, FOLLOW_UP_REDESIGN, "The two faults reach a hazard."},
        {outcome == OUTCOME_HAZARD, FOLLOW_UP_REDESIGN, "A single fault reaches a hazard."},
        {sheet->cells[CELL_SAFE_STATE_EXIT] != NULL, FOLLOW_UP_REDESIGN,
         "It leads out of the safe state."},
        {outcome == OUTCOME_INCONCLUSIVE, FOLLOW_UP_INVESTIGATE, "A hazard is not ruled out."},
        {outcome == OUTCOME_NOT_ACTIVATED && figures[FIGURE_UNSEEN] > 0, FOLLOW_UP_INVESTIGATE, ""},
        {outcome == OUTCOME_NOT_ACTIVATED && pair, FOLLOW_UP_INVESTIGATE,
         "In no case did both make a difference, so they were not tested together."},
        {outcome == OUTCOME_NOT_ACTIVATED, FOLLOW_UP_INVESTIGATE,
         "It never made a difference, so it was not tested; that takes a scenario which calls on "
         "the function that fails."},
        {sheet->cells[CELL_WRONG_SIDE] != NULL, FOLLOW_UP_INVESTIGATE, WRONG_SIDE_REASON},
        {figures[FIGURE_UNSEEN] > 0, FOLLOW_UP_INVESTIGATE, "It was tested only in part."},
        {figures[FIGURE_INCONCLUSIVE] > 0, FOLLOW_UP_INVESTIGATE,
         "That it keeps the safe state was not shown."},
        {sheet->cells[CELL_OVERRUN] != NULL && figures[FIGURE_SILENT] > 0, FOLLOW_UP_ACCEPT,
         "It can put a signal to stop so close to a train that the train passes it, and it can "
         "have "
         "an effect with no alarm. Accept it only if both are tolerable."},
        {sheet->cells[CELL_OVERRUN] != NULL, FOLLOW_UP_ACCEPT,
         "It can put a signal to stop so close to a train that the train passes it. Accept it only "
         "if such an overrun is tolerable."},
        {outcome == OUTCOME_SAFE_STATE && always_safe, FOLLOW_UP_ACCEPT,
         "The line goes to its safe state."},
        {outcome == OUTCOME_SAFE_STATE && figures[FIGURE_SILENT] == 0, FOLLOW_UP_ACCEPT,
         "No invariant is broken. Whenever anything follows, the line goes to its safe state or "
         "the operator has an alarm."},
        {outcome == OUTCOME_SAFE_STATE, FOLLOW_UP_ACCEPT,
         "No invariant is broken. The line goes to its safe state in some cases, but others have "
         "an effect and no alarm: check that this is tolerable."},
        {outcome == OUTCOME_DEGRADED && figures[FIGURE_SILENT] == 0, FOLLOW_UP_ACCEPT,
         "No invariant is broken, and the operator has an alarm."},
        {outcome == OUTCOME_DEGRADED && alarmed, FOLLOW_UP_ACCEPT,
         "No invariant is broken, but some cases have an effect and no alarm: check that this is "
         "tolerable."},
        {outcome == OUTCOME_DEGRADED, FOLLOW_UP_ACCEPT,
         "No invariant is broken, but there is no alarm: check that the effect is tolerable."},
        {true, FOLLOW_UP_ACCEPT,
         "Nothing follows. With no alarm it can lie hidden until another comes."},
    };
    size_t i = 0;
    while (!advice[i].applies) {
        i++;
    }
    phrase_add(out, "%s", advice[i].reason);
    if (strcmp(advice[i].reason, WRONG_SIDE_REASON) == 0) {
        phrase_add(out, " %s", sheet->cells[CELL_WRONG_SIDE]);
    }
    if (figures[FIGURE_UNSEEN] > 0) {
        add_unseen(out, sheet);
    }
    if (sheet->cells[CELL_INCONCLUSIVE] != NULL) {
        add_inconclusive(out, sheet);
    }
    return advice[i].follow_up;
}

/* Whether the fault spoils what a component is told, rather than what it does. */
static bool is_bad_input(const Layout *layout, const FaultSpec *spec) {
    const Part part = spec->mode->part;
    return part == PART_LINK || part == PART_RADIO || part == PART_BUS ||
           (part == PART_POINT &&
            controller_is_input(layout_controller(layout, spec->entity), spec->slot));
}

static void write_coverage(const Worksheet *sheet, const RowSubject *subject, Campaign *campaign) {
    const SearchCoverage *search = subject->coverage;
    const int64_t *figures = sheet->figures;
    char text[CELL_SIZE];
    Phrase out = phrase_in(text, sizeof text);
    coverage_narrate(&out, search, subject->bench != NULL);
    for (size_t i = 0; subject->bench != NULL && i < CASE_FAULTS && subject->studied_faults[i];
         i++) {
        const FaultWiring wiring =
            fault_wiring(subject->bench, subject->layout, &subject->studied_faults[i]->spec);
        if (wiring.unwired_count > 0) {
            phrase_add(&out, " Of the points that %s acts on, ",
                       subject->studied_faults[i]->spec.id);
            fault_wiring_narrate(&out, subject->layout, &wiring);
            phrase_add(&out, ".");
        }
    }
    campaign_add_coverage(
        campaign,
        &(CampaignCoverage){.row = sheet->id,
                            .text = text,
                            .cut_short = coverage_is_cut_short(search),
                            .runs = search->windows.onset_runs + search->windows.length_runs,
                            .states = search->states,
                            .alarm_cases = (uint32_t)figures[FIGURE_FEATURES + FEATURE_ALARM],
                            .inconclusive_cases = (uint32_t)figures[FIGURE_INCONCLUSIVE],
                            .unseen_cases = (uint32_t)figures[FIGURE_UNSEEN]});
}

void row_write(const Worksheet *worksheet, const RowSubject *subject, Campaign *campaign) {
    char names[3][5 * NAME_SIZE];
    Phrase fault = phrase_in(names[0], sizeof names[0]);
    Phrase component = phrase_in(names[1], sizeof names[1]);
    Phrase mode = phrase_in(names[2], sizeof names[2]);
    for (size_t i = 0; i < (subject->studied_faults[1] != NULL ? CASE_FAULTS : 1); i++) {
        const FaultSpec *spec = &subject->studied_faults[i]->spec;
        const char *joint = i > 0 ? " + " : "";
        char target[2 * NAME_SIZE];
        fault_target(subject->layout, spec, target, sizeof target);
        phrase_add(&fault, "%s%s", joint, spec->id);
        phrase_add(&component, "%s%s", joint, target);
        phrase_add(&mode, "%s%s", joint, spec->mode->name);
    }
    char *const *cells = worksheet->cells;
    const int64_t *figures = worksheet->figures;
    char texts[5][CELL_SIZE];
    Phrase reason = phrase_in(texts[4], CELL_SIZE);
    FollowUp follow_up = advise(&reason, worksheet, subject);
    if (subject->bench != NULL) {
        const FollowUp least = bench_row_write(worksheet, &campaign->sql, &reason);
        follow_up = least > follow_up ? least : follow_up;
    }
    campaign_add_row(
        campaign,
        &(CampaignRow){
            .id = worksheet->id,
            .fault = fault.text,
            .sheet =
                is_bad_input(subject->layout, &subject->studied_faults[0]->spec) ? "data" : "event",
            .component = component.text,
            .mode = mode.text,
            .cause = cells[CELL_CAUSE],
            .local_effect = cells[CELL_LOCAL_EFFECT],
            .secondary_effect = write_column(texts[0], worksheet, CELL_SECONDARY_EFFECT),
            .final_effect = write_column(texts[1], worksheet, CELL_FINAL_EFFECT),
            .detection = write_column(texts[2], worksheet, CELL_DETECTION),
            .detection_us = figures[FIGURE_DETECTION_US],
            .reaction = write_column(texts[3], worksheet, CELL_REACTION),
            .outcome = (FaultOutcome)figures[FIGURE_OUTCOME],
            .criticality = (uint32_t)figures[FIGURE_CRITICALITY],
            .hazards = cells[CELL_HAZARDS],
            .overrun = cells[CELL_OVERRUN],
            .follow_up = FOLLOW_UP_NAMES[follow_up],
            .reason = reason.text,
            .safe_state_exit = cells[CELL_SAFE_STATE_EXIT],
            .cases = (uint32_t)figures[FIGURE_CASES],
            .worst_case =
                figures[FIGURE_WORST_CASE] ? (uint32_t)figures[FIGURE_WORST_CASE] : NO_INDEX,
            .scenario = cells[CELL_SCENARIO]});
    write_coverage(worksheet, subject, campaign);
}
