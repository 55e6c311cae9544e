/* Compares two FMEAs, or two fault studies of a CSP model, row by row.
 *
 * A milder outcome need not be a better one: a controller that ignores a fire has no effect on the
 * trains. So a row is broken by any loss, and fixed only by a gain with no loss and no less
 * testing.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/phrase.h"
#include "sim/evidence/bench_cases.h"
#include "sim/report/comparison.h"

#define LIST_SEPARATOR ", "

enum { ITEM_SIZE = 3 * NAME_SIZE };

typedef struct {
    char *moment; /* with its times */
    FaultOutcome outcome;
    int64_t detection_us;
} CaseResult;

typedef struct {
    char *key; /* the same for a pair in either order */
    char *fault;
    char *words;
    char *hazards; /* sorted */
    char *device_hazards;
    char *breaches; /* such as "B1 by B2" */
    int64_t id;
    FaultOutcome outcome;
    int64_t criticality; /* 0 if it was not tested */
    int64_t worst_case;
    uint32_t alarms; /* bit set of those that its detection names */
    bool reacts;
    bool overruns;
    bool leaves_safe_state;
    CaseResult *cases; /* in order of moment */
    uint32_t case_count;
    uint32_t outcomes[OUTCOME_COUNT]; /* of its cases */
    uint32_t detected;                /* cases */
} RowResult;

typedef struct {
    RowResult *rows; /* in order of key */
    uint32_t count;
} RowResults;

/* The runs without faults are a row 0, which has only breaches. */
static const char ROWS[] =
    "WITH broken AS (SELECT row AS id, group_concat(requirement || ' by ' || controller, ', ') AS"
    " breaches FROM temp.row_breaches GROUP BY row)"
    " SELECT sorted(fault, ' + '), fault, outcome || coalesce(', criticality ' || criticality, '')"
    " || coalesce(': ' || hazards, '') || iif(safe_state_exit IS NULL, '', '; it leaves the safe"
    " state') || coalesce('; from the device: ' || device_hazards, '') || coalesce('; broken: ' ||"
    " breaches, ''), sorted(hazards, '" LIST_SEPARATOR "'), id, outcome, criticality, worst_case,"
    " detection, substr(reaction, 1, 4) != 'None', overrun NOT NULL, safe_state_exit NOT NULL,"
    " device_hazards, breaches FROM rows LEFT JOIN bench_rows ON row = id LEFT JOIN broken USING"
    " (id) UNION ALL SELECT '', 'No fault', coalesce('broken: ' || breaches, 'nothing is broken'),"
    " NULL, 0, 'no_effect', 0, 0, NULL, 0, 0, 0, NULL, breaches FROM (SELECT 0 AS id) LEFT JOIN"
    " broken USING (id) ORDER BY 5";

static const char CASES[] =
    "SELECT row, printf('%s|%d|%d|%d', moment, onset_us, for_us, second_onset_us) AS key, outcome,"
    " detection_us FROM cases ORDER BY row, key, number";

/* The text is like "Alarm from B2 at 5 s: safe_state + cabinet_fire." */
static uint32_t alarms_named(const char *detection) {
    uint32_t alarms = 0;
    for (uint32_t alarm = 0; alarm < ALARM_COUNT; alarm++) {
        const char *name = ALARM_NAMES[alarm];
        for (const char *at = detection; (at = strstr(at, name)) != NULL; at++) {
            if (at - detection >= 2 && at[-1] == ' ' && strchr(":+", at[-2]) != NULL &&
                strchr(". ", at[strlen(name)]) != NULL) {
                alarms |= 1U << alarm;
            }
        }
    }
    return alarms;
}

static void read_cases(RowResults *self, Sql *sql) {
    sqlite3_stmt *cases = sql_statement(sql, CASES);
    for (uint32_t at = 0; sql_step(sql, cases);) {
        const int64_t id = sqlite3_column_int64(cases, 0);
        while (at < self->count && self->rows[at].id < id) {
            at++;
        }
        if (at < self->count && self->rows[at].id == id) {
            RowResult *row = &self->rows[at];
            const CaseResult item = {memory_text(sql_text_at(cases, 1)),
                                     outcome_named(sql_text_at(cases, 2)),
                                     sql_number_at(cases, 3, NEVER)};
            row->cases = memory_grow(row->cases, row->case_count, sizeof item);
            row->cases[row->case_count++] = item;
            row->outcomes[item.outcome]++;
            row->detected += item.detection_us != NEVER;
        }
    }
}

static int compare_keys(const void *one, const void *other) {
    return strcmp(((const RowResult *)one)->key, ((const RowResult *)other)->key);
}

static RowResults read_rows(Sql *sql) {
    RowResults self = {memory_grow(NULL, 0, sizeof(RowResult)), 0};
    bench_cases_supply(sql);
    sqlite3_stmt *rows = sql_statement(sql, ROWS);
    while (sql_step(sql, rows)) {
        self.rows[self.count++] = (RowResult){.key = memory_text(sql_text_at(rows, 0)),
                                              .fault = memory_text(sql_text_at(rows, 1)),
                                              .words = memory_text(sql_text_at(rows, 2)),
                                              .hazards = memory_text(sql_text_at(rows, 3)),
                                              .id = sqlite3_column_int64(rows, 4),
                                              .outcome = outcome_named(sql_text_at(rows, 5)),
                                              .criticality = sqlite3_column_int64(rows, 6),
                                              .worst_case = sqlite3_column_int64(rows, 7),
                                              .alarms = alarms_named(sql_text_at(rows, 8)),
                                              .reacts = sqlite3_column_int(rows, 9),
                                              .overruns = sqlite3_column_int(rows, 10),
                                              .leaves_safe_state = sqlite3_column_int(rows, 11),
                                              .device_hazards = memory_text(sql_text_at(rows, 12)),
                                              .breaches = memory_text(sql_text_at(rows, 13))};
        self.rows = memory_grow(self.rows, self.count, sizeof(RowResult));
    }
    read_cases(&self, sql);
    qsort(self.rows, self.count, sizeof(RowResult), compare_keys);
    return self;
}

static void release_rows(RowResults *self) {
    for (RowResult *row = self->rows; row < self->rows + self->count; row++) {
        for (uint32_t i = 0; i < row->case_count; i++) {
            free(row->cases[i].moment);
        }
        free(row->cases);
        free(row->key);
        free(row->fault);
        free(row->words);
        free(row->hazards);
        free(row->device_hazards);
        free(row->breaches);
    }
    free(self->rows);
}

/* Takes the next item of a list. False after the last. */
static bool next_item(const char **list, char item[ITEM_SIZE]) {
    const size_t length = strcspn(*list, ",");
    snprintf(item, ITEM_SIZE, "%.*s", (int)length, *list);
    *list += length + strspn(*list + length, LIST_SEPARATOR);
    return length > 0;
}

static bool has_item(const char *list, const char *wanted) {
    char item[ITEM_SIZE];
    while (next_item(&list, item)) {
        if (strcmp(item, wanted) == 0) {
            return true;
        }
    }
    return false;
}

static bool has_new_item(const char *was, const char *now) {
    char item[ITEM_SIZE];
    bool found = false;
    while (next_item(&now, item)) {
        found = found || !has_item(was, item);
    }
    return found;
}

static bool is_tested(FaultOutcome outcome) {
    return outcome != OUTCOME_NOT_ACTIVATED && outcome != OUTCOME_INCONCLUSIVE;
}

/* An alarm or a reaction may have been the hazard's, and rightly have gone with it. */
static bool lost_its_hazard(FaultOutcome was, FaultOutcome now) {
    return was == OUTCOME_HAZARD && now != OUTCOME_HAZARD;
}

static bool lost_safe_state(FaultOutcome was, FaultOutcome now) {
    return was == OUTCOME_SAFE_STATE && (now == OUTCOME_NO_EFFECT || now == OUTCOME_DEGRADED);
}

/* Between the cases that both rows have. */
typedef struct {
    uint32_t hazards;
    uint32_t alarms;
    uint32_t safe_states;
    int64_t delay_us; /* the most by which an alarm is later */
} CaseLosses;

static CaseLosses case_losses(const RowResult *was, const RowResult *now) {
    CaseLosses self = {0};
    /* In a pair that is the other way round, each time is the other fault's. */
    if (strcmp(was->fault, now->fault) != 0) {
        return self;
    }
    for (uint32_t i = 0, k = 0; i < was->case_count && k < now->case_count;) {
        const CaseResult *old = &was->cases[i];
        const CaseResult *new = &now->cases[k];
        const int order = strcmp(old->moment, new->moment);
        i += order <= 0;
        k += order >= 0;
        if (order != 0 || !is_tested(old->outcome) || !is_tested(new->outcome) ||
            lost_its_hazard(old->outcome, new->outcome)) {
            continue;
        }
        self.hazards += lost_its_hazard(new->outcome, old->outcome);
        self.safe_states += lost_safe_state(old->outcome, new->outcome);
        if (new->detection_us == NEVER) {
            self.alarms += old->detection_us != NEVER;
        } else if (old->detection_us >= 0 &&
                   new->detection_us > later_by(old->detection_us, self.delay_us)) {
            self.delay_us = new->detection_us - old->detection_us;
        }
    }
    return self;
}

/* Adds each way in which the fault is met less well that the row's own words do not show. */
static void add_losses(Phrase *out, const RowResult *was, const RowResult *now,
                       int64_t tolerance_us) {
    const CaseLosses cases = case_losses(was, now);
    const bool comparable = is_tested(was->outcome) && is_tested(now->outcome) &&
                            !lost_its_hazard(was->outcome, now->outcome);
    if (comparable && was->detected > 0 && now->detected == 0) {
        phrase_add(out, "; its alarm is lost");
    } else if (cases.alarms > 0) {
        phrase_add(out, "; its alarm is lost in %u of its cases", cases.alarms);
    } else if (comparable && was->worst_case == now->worst_case && (was->alarms & ~now->alarms)) {
        phrase_add(out, "; the alarm %s is lost",
                   ALARM_NAMES[__builtin_ctz(was->alarms & ~now->alarms)]);
    }
    if (cases.delay_us > tolerance_us) {
        phrase_add(out, "; its alarm comes up to %s later", phrase_seconds(cases.delay_us).text);
    }
    if (lost_safe_state(was->outcome, now->outcome)) {
        phrase_add(out, "; the safe state is not entered");
    } else if (cases.safe_states > 0) {
        phrase_add(out, "; the safe state is not entered in %u of its cases", cases.safe_states);
    } else if (comparable && now->outcome < was->outcome && was->reacts && !now->reacts) {
        phrase_add(out, "; its safety reaction is lost");
    }
    if (cases.hazards > 0 && was->outcome == OUTCOME_HAZARD) {
        phrase_add(out, "; %u more of its cases reach a hazard", cases.hazards);
    }
    if (is_tested(was->outcome) && now->overruns && !was->overruns &&
        !lost_its_hazard(was->outcome, now->outcome)) {
        phrase_add(out, "; a train overruns a signal");
    }
}

/* To be stopped with an alarm is no worse than to run on with the fault unknown. */
static bool has_worse_words(const RowResult *was, const RowResult *now) {
    const bool is_noticed = now->outcome != OUTCOME_HAZARD && now->detected > was->detected;
    return has_new_item(was->hazards, now->hazards) ||
           has_new_item(was->device_hazards, now->device_hazards) ||
           has_new_item(was->breaches, now->breaches) ||
           (is_tested(was->outcome) && now->leaves_safe_state && !was->leaves_safe_state) ||
           (was->criticality > 0 && now->criticality > was->criticality && !is_noticed);
}

static bool is_less_tested(const RowResult *was, const RowResult *now) {
    return !is_tested(now->outcome) ||
           now->outcomes[OUTCOME_INCONCLUSIVE] > was->outcomes[OUTCOME_INCONCLUSIVE] ||
           now->outcomes[OUTCOME_NOT_ACTIVATED] > was->outcomes[OUTCOME_NOT_ACTIVATED];
}

/* A hazard also goes if its invariant or assertion is taken out. */
static bool is_still_checked(Store stores[2], const char *hazard) {
    for (uint32_t rule = 0; rule < RULE_COUNT; rule++) {
        if (strcmp(RULES[rule].id, hazard) == 0) {
            return (rules_added_since(stores[1].revision) & rule_set_of(rule)) == 0;
        }
    }
    char assertion[1024];
    sql_words(&stores[0].sql, assertion, sizeof assertion,
              "SELECT value FROM settings WHERE name = %Q", hazard);
    return sql_number(&stores[1].sql,
                      "SELECT EXISTS (SELECT * FROM settings WHERE name = %Q AND value = %Q) OR"
                      " EXISTS (SELECT * FROM sources WHERE role = 'scenario' AND instr(text, %Q))",
                      hazard, assertion, hazard);
}

/* A breach also goes if its requirement is waived, rewritten or no longer wired. */
static bool is_judged_alike(Store stores[2]) {
    static const char TEXTS[] = "SELECT text FROM sources WHERE role != 'scenario' ORDER BY id";
    return strcmp(comparison_hash_of(&stores[0].sql, TEXTS).text,
                  comparison_hash_of(&stores[1].sql, TEXTS).text) == 0;
}

static bool has_run_without_faults(Store *store) {
    return sql_number(&store->sql, "SELECT EXISTS (SELECT * FROM cases)");
}

static bool shows_a_fix(Store stores[2], const RowResult *was, const RowResult *now) {
    const bool is_picked = sql_number(
        &stores[1].sql, "SELECT count(*) FROM settings WHERE name = 'pick' AND value != 'all'");
    bool shows = !is_less_tested(was, now) && (now->detected > 0 || was->detected == 0) &&
                 !(is_picked && now->case_count < was->case_count);
    if (has_new_item(now->breaches, was->breaches)) {
        shows = shows && is_judged_alike(stores) &&
                (was->id != 0 || has_run_without_faults(&stores[1]));
    }
    char hazard[ITEM_SIZE];
    for (const char *list = was->hazards; shows && next_item(&list, hazard);) {
        shows = is_still_checked(stores, hazard);
    }
    return shows;
}

static void compare_row(EvidenceComparison *self, Store stores[2], const RowResult *was,
                        const RowResult *now, int64_t tolerance_us) {
    char texts[2][2048];
    Phrase before = phrase_in(texts[0], sizeof texts[0]);
    Phrase after = phrase_in(texts[1], sizeof texts[1]);
    phrase_add(&before, "%s", was->words);
    phrase_add(&after, "%s", now->words);
    const size_t plain_lengths[2] = {before.length, after.length};
    add_losses(&before, now, was, tolerance_us);
    add_losses(&after, was, now, tolerance_us);
    const bool is_worse = after.length > plain_lengths[1] || has_worse_words(was, now);
    const bool is_better = before.length > plain_lengths[0] || has_worse_words(now, was);
    const bool is_less_known = is_tested(now->outcome) && is_less_tested(was, now);
    if (is_less_known) {
        phrase_add(&after, "; fewer of its cases were tested");
    }
    if (is_worse) {
        comparison_add(self, DIFFERENCE_BROKEN, now->id, now->fault, was->words, texts[1]);
    } else if (is_better && shows_a_fix(stores, was, now)) {
        comparison_add(self, DIFFERENCE_FIXED, now->id, now->fault, texts[0], now->words);
    } else if (is_better || is_less_known || was->outcome != now->outcome ||
               was->criticality != now->criticality ||
               was->leaves_safe_state != now->leaves_safe_state) {
        comparison_add(self, DIFFERENCE_CHANGED, now->id, now->fault, texts[0], texts[1]);
    }
}

void comparison_of_rows(EvidenceComparison *self, Store stores[2], int64_t tolerance_us) {
    RowResults before = read_rows(&stores[0].sql);
    RowResults after = read_rows(&stores[1].sql);
    for (uint32_t i = 0, k = 0; i < before.count || k < after.count;) {
        const RowResult *was = &before.rows[i];
        const RowResult *now = &after.rows[k];
        const int order = i == before.count ? 1 : (k == after.count ? -1 : compare_keys(was, now));
        if (order < 0) {
            comparison_add(self, DIFFERENCE_REMOVED, was->id, was->fault, was->words, NULL);
        } else if (order > 0) {
            comparison_add(self, DIFFERENCE_ADDED, now->id, now->fault, NULL, now->words);
        } else {
            compare_row(self, stores, was, now, tolerance_us != NEVER ? tolerance_us : SECOND_US);
        }
        i += order <= 0;
        k += order >= 0;
    }
    release_rows(&before);
    release_rows(&after);
}
