#include "sim/cli/output/fmea_output.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/analysis/fmea/fmea_result.h"
#include "sim/base/memory.h"
#include "sim/cli/output/campaign_output.h"
#include "sim/cli/output/columns.h"
#include "sim/cli/output/fmea_bench_output.h"
#include "sim/cli/output/progress_meter.h"

/* The text is for a screen; --json and `report` have everything. */
enum { MOST_ROWS_SHOWN = 60, MOST_NAMED = 12 };

static const struct {
    const char *key;
    const char *heading;
    bool always; /* printed even if no row is concerned */
} QUESTIONS[FMEA_QUESTION_COUNT] = {
    [FMEA_SINGLE_HAZARDS] = {"single_hazards", "Single faults that reach a hazard", true},
    [FMEA_SAFE_STATE_EXITS] = {"safe_state_exits", "Faults that lead out of the safe state", true},
    [FMEA_DEVICE_HAZARDS] = {"device_hazards",
                             "Faults that reach a hazard with this device, and in the same case "
                             "not with the reference controllers",
                             false},
    [FMEA_PAIR_HAZARDS] = {"pair_hazards",
                           "Pairs that reach a hazard, though neither fault does alone", false},
    [FMEA_OVERRUNS] =
        {"overruns",
         "Not counted as hazards (see --count-overruns), though a train passes a signal that "
         "went to stop too late to brake for",
         false},
    [FMEA_WRONG_SIDE] =
        {"wrong_side",
         "Fail to the wrong side in a way that no invariant covers (see each row's reason)", false},
    [FMEA_NOT_ACTIVATED] = {"not_activated", "Never made a difference, so not tested", false},
    [FMEA_UNWIRED] =
        {"unwired",
         "Not tested, in some cases or all: the device never saw the fault, for want of wiring",
         false},
    [FMEA_INCONCLUSIVE] = {"inconclusive",
                           "Inconclusive, in some cases or all (see each row's reason)", false},
    [FMEA_SEARCH_CUT_SHORT] = {"search_cut_short",
                               "No hazard found, but a limit cut the search short (see "
                               "--search-runs, --search-states and "
                               "each row's coverage)",
                               false},
};

static json_t *number_json(uint32_t number) {
    return number != NO_INDEX ? json_integer(number) : json_null();
}

static json_t *list_json(const char *joined) {
    json_t *list = json_array();
    for (const char *at = joined; at != NULL && *at != '\0'; at += strspn(at, ", ")) {
        const size_t length = strcspn(at, ",");
        json_array_append_new(list, json_stringn(at, length));
        at += length;
    }
    return list;
}

static json_t *coverage_json(const CampaignCoverage *coverage) {
    if (coverage->text == NULL) {
        return json_null();
    }
    return json_pack("{so sb sI sI sI sI sI}", "statement",
                     command_json_optional_text(coverage->text), "cut_short", coverage->cut_short,
                     "runs", (json_int_t)coverage->runs, "states", (json_int_t)coverage->states,
                     "alarm_cases", (json_int_t)coverage->alarm_cases, "inconclusive_cases",
                     (json_int_t)coverage->inconclusive_cases, "unseen_cases",
                     (json_int_t)coverage->unseen_cases);
}

static json_t *row_json(const FmeaResultRow *item) {
    const CampaignRow *row = &item->row;
    const struct {
        const char *key;
        json_t *value;
    } fields[] = {
        {"id", number_json(row->id)},
        {"fault", command_json_optional_text(row->fault)},
        {"outcome", command_json_optional_text(OUTCOME_NAMES[row->outcome])},
        {"criticality", number_json(row->criticality)},
        {"hazards", list_json(row->hazards)},
        {"hazard_origin", command_json_optional_text(item->bench.hazard_origin)},
        {"device_hazards", list_json(item->bench.device_hazards)},
        {"breaches", fmea_breaches_json(&item->breaches)},
        {"sheet", command_json_optional_text(row->sheet)},
        {"component", command_json_optional_text(row->component)},
        {"mode", command_json_optional_text(row->mode)},
        {"cause", command_json_optional_text(row->cause)},
        {"local_effect", command_json_optional_text(row->local_effect)},
        {"secondary_effect", command_json_optional_text(row->secondary_effect)},
        {"final_effect", command_json_optional_text(row->final_effect)},
        {"detection", command_json_optional_text(row->detection)},
        {"detection_s", command_json_time(row->detection_us)},
        {"reaction", command_json_optional_text(row->reaction)},
        {"overrun", command_json_optional_text(row->overrun)},
        {"safe_state_exit", command_json_optional_text(row->safe_state_exit)},
        {"follow_up", command_json_optional_text(row->follow_up)},
        {"reason", command_json_optional_text(row->reason)},
        {"cases", number_json(row->cases)},
        {"coverage", coverage_json(&item->coverage)},
        {"bench", fmea_bench_row_json(&item->bench)},
        {"worst_case", number_json(row->worst_case)},
        {"scenario", command_json_optional_text(row->scenario)},
        {"scenario_path", command_json_optional_text(item->worst_case_path)},
    };
    json_t *entry = json_object();
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        json_object_set_new(entry, fields[i].key, fields[i].value);
    }
    return entry;
}

static json_t *result_json(const FmeaResult *self, const CampaignEnding *ending) {
    json_t *outcomes = json_object();
    for (FaultOutcome outcome = OUTCOME_COUNT; outcome-- > 0;) {
        json_object_set_new(outcomes, OUTCOME_NAMES[outcome],
                            json_integer((json_int_t)self->outcomes[outcome]));
    }
    json_t *result = json_pack(
        "{sI sI sI so s{sI sI sI}}", "planned", (json_int_t)self->planned_rows, "cases",
        (json_int_t)self->cases, "tried_in_safe_state", (json_int_t)self->tried_in_safe_state,
        "outcomes", outcomes, "search", "rows", (json_int_t)self->searched_rows, "runs",
        (json_int_t)self->search_runs, "states", (json_int_t)self->search_states);
    for (FmeaQuestion question = 0; question < FMEA_QUESTION_COUNT; question++) {
        const FmeaAnswer *answer = &self->answers[question];
        json_t *faults = json_array();
        for (uint32_t i = 0; i < answer->count; i++) {
            json_array_append_new(faults, command_json_text(answer->rows[i].fault));
        }
        json_object_set_new(result, QUESTIONS[question].key, faults);
    }
    json_object_set_new(result, "bench", fmea_bench_totals_json(self));
    json_object_set_new(result, "breaches", fmea_breaches_json(&self->breaches));
    json_t *rows = json_array();
    for (uint32_t i = 0; i < self->row_count; i++) {
        json_array_append_new(rows, row_json(&self->rows[i]));
    }
    json_object_set_new(result, "rows", rows);
    return campaign_json(&self->campaign, ending, result);
}

static void add_line(Columns *columns, const FmeaResultRow *item) {
    const CampaignRow *row = &item->row;
    const CampaignCoverage *coverage = &item->coverage;
    if (columns->count == 0) {
        columns_add(columns, (const char *[]){"Row", "Fault", "Outcome", "Criticality",
                                              "Alarm after", "Cases", "Hazards"});
    }
    char texts[3][NAME_SIZE];
    snprintf(texts[0], sizeof texts[0], "%u", row->id);
    snprintf(texts[1], sizeof texts[1], row->criticality != NO_INDEX ? "%u" : "-",
             row->criticality);
    Phrase cases = phrase_in(texts[2], sizeof texts[2]);
    phrase_add(&cases, "%u", row->cases);
    const uint32_t inferred =
        item->bench.cases[BASIS_INFERRED] + item->bench.cases[BASIS_UNREACHED];
    if (inferred > 0) {
        phrase_add(&cases, " (%u run, %u inferred)", row->cases - inferred, inferred);
    }
    const Seconds delay =
        row->detection_us != NEVER ? phrase_seconds(row->detection_us) : (Seconds){"-"};
    char alarm[NAME_SIZE];
    snprintf(alarm, sizeof alarm, "%s", delay.text);
    if (row->detection_us == NEVER && coverage->alarm_cases > 0) {
        snprintf(alarm, sizeof alarm, "- (but in %u cases)", coverage->alarm_cases);
    }
    char notes[64 * NAME_SIZE];
    Phrase rest = phrase_in(notes, sizeof notes);
    const char *overrun = row->overrun != NULL ? "(an overrun, not counted)" : "";
    phrase_add(&rest, "%s", row->hazards != NULL ? row->hazards : overrun);
    fmea_bench_add_notes(&rest, item);
    if (coverage->unseen_cases > 0) {
        phrase_add(&rest, "%s(the device never saw it%s)", rest.length > 0 ? " " : "",
                   row->outcome == OUTCOME_NOT_ACTIVATED ? "" : " in some cases");
    }
    if (coverage->inconclusive_cases > 0) {
        phrase_add(&rest, "%s(%u inconclusive)", rest.length > 0 ? " " : "",
                   coverage->inconclusive_cases);
    }
    columns_add(columns, (const char *[]){texts[0], row->fault, OUTCOME_NAMES[row->outcome],
                                          texts[1], alarm, texts[2], notes});
}

/* The most critical first, those without a criticality last, and otherwise as they stand. */
static int compare_criticality(const void *a, const void *b) {
    const FmeaAnswerRow *one = a;
    const FmeaAnswerRow *other = b;
    const int64_t ranks[2] = {one->criticality != NO_INDEX ? (int64_t)one->criticality : -1,
                              other->criticality != NO_INDEX ? (int64_t)other->criticality : -1};
    if (ranks[0] != ranks[1]) {
        return ranks[0] > ranks[1] ? -1 : 1;
    }
    return (one->id > other->id) - (one->id < other->id);
}

static void print_first_faults(const FmeaAnswer *answer) {
    FmeaAnswerRow *rows = memory_array(answer->count, sizeof *rows);
    memcpy(rows, answer->rows, answer->count * sizeof *rows);
    qsort(rows, answer->count, sizeof *rows, compare_criticality);
    for (uint32_t i = 0; i < answer->count && i < MOST_NAMED; i++) {
        printf("  %s\n", rows[i].fault);
    }
    if (answer->count > MOST_NAMED) {
        printf("  and %u more\n", answer->count - MOST_NAMED);
    }
    free(rows);
}

static void print_answer(const FmeaResult *self, FmeaQuestion question) {
    const FmeaAnswer *answer = &self->answers[question];
    if (answer->count > 0) {
        printf("%s: %u\n", QUESTIONS[question].heading, answer->count);
        print_first_faults(answer);
    } else if (QUESTIONS[question].always) {
        printf("%s: none%s\n", QUESTIONS[question].heading,
               self->all_tested ? "" : " among those tested");
    }
}

static void print_totals(const FmeaResult *self) {
    printf("Rows:          %" PRIu64 " of %" PRIu64, self->finished_rows, self->planned_rows);
    const char *joint = ": ";
    for (FaultOutcome outcome = OUTCOME_COUNT; outcome-- > 0;) {
        if (self->outcomes[outcome] > 0) {
            printf("%s%" PRIu64 " %s", joint, self->outcomes[outcome], OUTCOME_NAMES[outcome]);
            joint = ", ";
        }
    }
    printf("\nCases:         %" PRIu64 "; %" PRIu64 " of %" PRIu64
           " faults were also tried with the line in its safe state\n",
           self->cases, self->tried_in_safe_state, self->single_faults);
    fmea_bench_print_totals(self);
    if (self->searched_rows > 0) {
        printf("Search:        %" PRIu64 " runs and %" PRIu64
               " states between the moments of %" PRIu64
               " single faults; --json and 'report' give each row's coverage\n",
               self->search_runs, self->search_states, self->searched_rows);
    }
}

static void print_text(const FmeaResult *self, const CampaignEnding *ending) {
    campaign_print_heading(&self->campaign);
    print_totals(self);
    Columns columns = {.width = 7};
    for (uint32_t i = 0; i < self->row_count; i++) {
        add_line(&columns, &self->rows[i]);
    }
    columns_print(&columns);
    for (FmeaQuestion question = 0; question < FMEA_QUESTION_COUNT && self->finished_rows > 0;
         question++) {
        print_answer(self, question);
    }
    fmea_bench_print_breaches(&self->breaches);
    campaign_print_ending(&self->campaign, ending);
}

ExitStatus fmea_output(Campaign *campaign, const Arguments *arguments, const char *stopped) {
    const bool json = arguments_flag(arguments, "json");
    const CampaignEnding ending = {arguments_value(arguments, "out"), stopped};
    const FmeaResultOptions options = {json ? UINT32_MAX : MOST_ROWS_SHOWN,
                                       arguments_value(arguments, "worst-cases"),
                                       progress_meter_host()};
    FmeaResult result;
    if (!fmea_result_read(&result, campaign, options)) {
        return campaign_print_unwritten(campaign, arguments);
    }
    if (json) {
        command_print_json(result_json(&result, &ending));
    } else {
        print_text(&result, &ending);
    }
    const ExitStatus status = exit_status_of(result.campaign.verdict);
    campaign_result_release(&result.campaign);
    return status;
}
