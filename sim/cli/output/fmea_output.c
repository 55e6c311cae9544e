/* Prints the result of an FMEA. */
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/analysis/fmea/wrong_side.h"
#include "sim/cli/output/campaign_output.h"
#include "sim/cli/output/columns.h"

/* The text is for a screen; --json and `report` have everything. */
enum { MOST_ROWS_SHOWN = 60, MOST_NAMED = 12 };

#define IS_PAIR "instr(mode, ' + ') > 0"
#define IS_SINGLE "instr(mode, ' + ') = 0"
#define HAS(condition) "id IN (SELECT row FROM coverage WHERE " condition ")"

/* What the safety case asks of the rows. */
static const struct {
    const char *key;
    const char *heading;
    const char *condition;
    bool always; /* printed even if no row is concerned */
} QUESTIONS[] = {
    {"single_hazards", "Single faults that reach a hazard", "outcome = 'hazard' AND " IS_SINGLE,
     true},
    {"safe_state_exits", "Faults that lead out of the safe state", "safe_state_exit NOT NULL",
     true},
    {"pair_hazards", "Pairs that reach a hazard, though neither fault does alone",
     "outcome = 'hazard' AND " IS_PAIR " AND NOT EXISTS (SELECT 1 FROM rows one WHERE one.id <"
     " (SELECT min(id) FROM rows WHERE " IS_PAIR ") AND one.outcome = 'hazard' AND"
     " (instr(rows.fault, one.fault || ' + ') = 1 OR"
     " substr(rows.fault, -length(one.fault) - 3) = ' + ' || one.fault))",
     false},
    {"overruns",
     "Not counted as hazards (see --count-overruns), though a train passes a signal that "
     "went to stop too late to brake for",
     "overrun NOT NULL AND outcome != 'hazard'", false},
    {"wrong_side",
     "Fail to the wrong side in a way that no invariant covers (see each row's reason)",
     "instr(reason, '" WRONG_SIDE_REASON "') = 1", false},
    {"not_activated", "Never made a difference, so not tested",
     "outcome = 'not_activated' AND " IS_SINGLE " AND NOT " HAS("unseen_cases"), false},
    {"unwired",
     "Not tested, in some cases or all: the device never saw the fault, for want of wiring",
     HAS("unseen_cases"), false},
    {"inconclusive", "Inconclusive, in some cases or all (see each row's reason)",
     "outcome = 'inconclusive' OR id IN (SELECT row FROM cases WHERE outcome = 'inconclusive')",
     false},
    {"search_cut_short",
     "No hazard found, but a limit cut the search short (see --search-runs, --search-states and "
     "each row's coverage)",
     "outcome != 'hazard' AND " HAS("cut_short"), false},
};

static json_t *text_json(const char *text) {
    return text != NULL ? command_json_text(text) : json_null();
}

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

/* Its text lasts until the next call, and is NULL if the evidence has none. */
static CampaignCoverage coverage_of(Sql *sql, uint32_t row) {
    sqlite3_stmt *next = sql_statement(sql, "SELECT * FROM coverage WHERE row = ?");
    if (next == NULL) {
        return (CampaignCoverage){0};
    }
    sqlite3_reset(next);
    sqlite3_bind_int64(next, 1, row);
    if (!sql_step(sql, next)) {
        return (CampaignCoverage){0};
    }
    return (CampaignCoverage){row,
                              sql_text_at(next, 1),
                              sql_number_at(next, 2, 0) != 0,
                              (uint32_t)sql_number_at(next, 3, 0),
                              (uint64_t)sql_number_at(next, 4, 0),
                              (uint32_t)sql_number_at(next, 5, 0),
                              (uint32_t)sql_number_at(next, 6, 0),
                              (uint32_t)sql_number_at(next, 7, 0)};
}

static json_t *coverage_json(const CampaignCoverage *coverage) {
    if (coverage->text == NULL) {
        return json_null();
    }
    return json_pack("{so sb sI sI sI sI sI}", "statement", text_json(coverage->text), "cut_short",
                     coverage->cut_short, "runs", (json_int_t)coverage->runs, "states",
                     (json_int_t)coverage->states, "alarm_cases", (json_int_t)coverage->alarm_cases,
                     "inconclusive_cases", (json_int_t)coverage->inconclusive_cases, "unseen_cases",
                     (json_int_t)coverage->unseen_cases);
}

static json_t *row_json(const CampaignRow *row, const CampaignCoverage *coverage,
                        const char *path) {
    const struct {
        const char *key;
        json_t *value;
    } fields[] = {
        {"id", number_json(row->id)},
        {"fault", text_json(row->fault)},
        {"outcome", text_json(EFFECT_NAMES[row->outcome])},
        {"criticality", number_json(row->criticality)},
        {"hazards", list_json(row->hazards)},
        {"sheet", text_json(row->sheet)},
        {"component", text_json(row->component)},
        {"mode", text_json(row->mode)},
        {"cause", text_json(row->cause)},
        {"local_effect", text_json(row->local_effect)},
        {"secondary_effect", text_json(row->secondary_effect)},
        {"final_effect", text_json(row->final_effect)},
        {"detection", text_json(row->detection)},
        {"detection_s",
         row->detection_us != NEVER ? json_real(seconds_of(row->detection_us)) : json_null()},
        {"reaction", text_json(row->reaction)},
        {"overrun", text_json(row->overrun)},
        {"safe_state_exit", text_json(row->safe_state_exit)},
        {"follow_up", text_json(row->follow_up)},
        {"reason", text_json(row->reason)},
        {"cases", number_json(row->cases)},
        {"coverage", coverage_json(coverage)},
        {"worst_case", number_json(row->worst_case)},
        {"scenario", text_json(row->scenario)},
        {"scenario_path", text_json(path)},
    };
    json_t *entry = json_object();
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        json_object_set_new(entry, fields[i].key, fields[i].value);
    }
    return entry;
}

static void add_line(Columns *columns, const CampaignRow *row, const CampaignCoverage *coverage) {
    if (columns->count == 0) {
        columns_add(columns, (const char *[]){"Row", "Fault", "Outcome", "Criticality",
                                              "Alarm after", "Cases", "Hazards"});
    }
    char texts[3][16];
    snprintf(texts[0], sizeof texts[0], "%u", row->id);
    snprintf(texts[1], sizeof texts[1], row->criticality != NO_INDEX ? "%u" : "-",
             row->criticality);
    snprintf(texts[2], sizeof texts[2], "%u", row->cases);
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
    if (coverage->unseen_cases > 0) {
        phrase_add(&rest, "%s(the device never saw it%s)", rest.length > 0 ? " " : "",
                   row->outcome == EFFECT_NOT_ACTIVATED ? "" : " in some cases");
    }
    if (coverage->inconclusive_cases > 0) {
        phrase_add(&rest, "%s(%u inconclusive)", rest.length > 0 ? " " : "",
                   coverage->inconclusive_cases);
    }
    columns_add(columns, (const char *[]){texts[0], row->fault, EFFECT_NAMES[row->outcome],
                                          texts[1], alarm, texts[2], notes});
}

static bool save_worst_case(const CampaignRow *row, const char *folder, char path[PATH_MAX]) {
    snprintf(path, PATH_MAX, "%s/row-%u.yaml", folder, row->id);
    FILE *file = mkdir(folder, 0777) == 0 || errno == EEXIST ? fopen(path, "we") : NULL;
    const bool written = file != NULL && fputs(row->scenario, file) >= 0;
    if ((file != NULL && fclose(file) != 0) || !written) {
        fprintf(stderr, "%s: cannot write the worst case, which is in the evidence too: %s\n", path,
                strerror(errno));
        return false;
    }
    return true;
}

static bool list_rows(Campaign *campaign, const char *folder, json_t *into) {
    const bool shown =
        into == NULL && sql_number(&campaign->sql, "SELECT count(*) FROM rows") <= MOST_ROWS_SHOWN;
    Columns columns = {.width = 7};
    bool good = true;
    for (CampaignRow row; campaign_next_row(campaign, &row);) {
        const CampaignCoverage coverage = coverage_of(&campaign->sql, row.id);
        char path[PATH_MAX];
        const bool saves = folder != NULL && row.scenario != NULL && good;
        good = saves ? save_worst_case(&row, folder, path) : good;
        if (into != NULL) {
            json_array_append_new(into, row_json(&row, &coverage, saves && good ? path : NULL));
        } else if (shown) {
            add_line(&columns, &row, &coverage);
        }
    }
    columns_print(&columns);
    return good;
}

static void answer(Sql *sql, size_t question, bool whole, json_t *result) {
    json_t *faults = json_array();
    sqlite3_stmt *next =
        sql_prepare(sql, "SELECT fault FROM rows WHERE %s ORDER BY %s",
                    QUESTIONS[question].condition, result != NULL ? "id" : "criticality DESC, id");
    while (sql_step(sql, next)) {
        json_array_append_new(faults, command_json_text(sql_text_at(next, 0)));
    }
    sqlite3_finalize(next);
    if (result != NULL) {
        json_object_set_new(result, QUESTIONS[question].key, faults);
        return;
    }
    const size_t count = json_array_size(faults);
    if (count > 0) {
        printf("%s: %zu\n", QUESTIONS[question].heading, count);
    } else if (QUESTIONS[question].always) {
        printf("%s: none%s\n", QUESTIONS[question].heading, whole ? "" : " among those tested");
    }
    for (size_t i = 0; i < count && i < MOST_NAMED; i++) {
        printf("  %s\n", json_string_value(json_array_get(faults, i)));
    }
    if (count > MOST_NAMED) {
        printf("  and %zu more\n", count - MOST_NAMED);
    }
    json_decref(faults);
}

static void count_outcomes(Sql *sql, json_t *into) {
    const char *joint = ": ";
    for (Effect effect = EFFECT_COUNT; effect-- > 0;) {
        const int64_t count =
            sql_number(sql, "SELECT count(*) FROM rows WHERE outcome = %Q", EFFECT_NAMES[effect]);
        if (into != NULL) {
            json_object_set_new(into, EFFECT_NAMES[effect], json_integer(count));
        } else if (count > 0) {
            printf("%s%" PRId64 " %s", joint, count, EFFECT_NAMES[effect]);
            joint = ", ";
        }
    }
}

/* Evidence from before the search has no such figures. */
static void sum_up_search(Sql *sql, json_t *result) {
    const int64_t rows = sql_number(sql, "SELECT count(*) FROM coverage WHERE runs > 0");
    const int64_t runs = sql_number(sql, "SELECT sum(runs) FROM coverage");
    const int64_t states = sql_number(sql, "SELECT sum(states) FROM coverage");
    if (result != NULL) {
        json_object_set_new(result, "search",
                            json_pack("{sI sI sI}", "rows", (json_int_t)rows, "runs",
                                      (json_int_t)runs, "states", (json_int_t)states));
    } else if (rows > 0) {
        printf("Search:        %" PRId64 " runs and %" PRId64
               " states between the moments of %" PRId64
               " single faults; --json and 'report' give each row's coverage\n",
               runs, states, rows);
    }
}

bool fmea_result(Campaign *campaign, const char *folder, json_t *result) {
    Sql *sql = &campaign->sql;
    campaign_supply_coverage(sql);
    const int64_t planned = sql_number(sql, "SELECT planned FROM campaign");
    const int64_t rows = sql_number(sql, "SELECT count(*) FROM rows");
    const int64_t cases = sql_number(sql, "SELECT count(*) FROM cases");
    const int64_t singles = sql_number(sql, "SELECT count(*) FROM rows WHERE " IS_SINGLE);
    const int64_t in_safe_state = sql_number(
        sql,
        "SELECT count(DISTINCT row) FROM cases WHERE moment = %Q AND outcome != 'inconclusive'"
        " AND row IN (SELECT id FROM rows WHERE outcome != 'not_activated' OR NOT " HAS(
            "unseen_cases") ")",
        SAFE_STATE_MOMENT);
    const bool whole =
        rows == planned && in_safe_state == singles &&
        !sql_number(sql, "SELECT count(*) FROM rows WHERE criticality IS NULL OR " HAS(
                             "cut_short OR unseen_cases OR inconclusive_cases"));
    json_t *list = result != NULL ? json_array() : NULL;
    if (result != NULL) {
        json_t *outcomes = json_object();
        count_outcomes(sql, outcomes);
        json_object_update_new(result, json_pack("{sI sI sI so}", "planned", (json_int_t)planned,
                                                 "cases", (json_int_t)cases, "tried_in_safe_state",
                                                 (json_int_t)in_safe_state, "outcomes", outcomes));
    } else {
        printf("Rows:          %" PRId64 " of %" PRId64, rows, planned);
        count_outcomes(sql, NULL);
        printf("\nCases:         %" PRId64 "; %" PRId64 " of %" PRId64
               " faults were also tried with the line in its safe state\n",
               cases, in_safe_state, singles);
    }
    sum_up_search(sql, result);
    const bool written = list_rows(campaign, folder, list);
    for (size_t i = 0; i < COUNT_OF(QUESTIONS) && (rows > 0 || result != NULL); i++) {
        answer(sql, i, whole, result);
    }
    if (result != NULL) {
        json_object_set_new(result, "rows", list);
    }
    return written;
}
