#include "sim/analysis/fmea/fmea_result.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/analysis/fmea/rows/wrong_side.h"

#define IS_PAIR "instr(mode, ' + ') > 0"
#define IS_SINGLE "instr(mode, ' + ') = 0"
#define HAS(condition) "id IN (SELECT row FROM coverage WHERE " condition ")"

/* On the table `rows`. */
static const char *const CONDITIONS[FMEA_QUESTION_COUNT] = {
    [FMEA_SINGLE_HAZARDS] = "outcome = 'hazard' AND " IS_SINGLE,
    [FMEA_SAFE_STATE_EXITS] = "safe_state_exit NOT NULL",
    [FMEA_DEVICE_HAZARDS] = "id IN (SELECT row FROM bench_rows WHERE device_hazards NOT NULL)",
    [FMEA_PAIR_HAZARDS] =
        "outcome = 'hazard' AND " IS_PAIR " AND NOT EXISTS (SELECT 1 FROM rows one WHERE one.id <"
        " (SELECT min(id) FROM rows WHERE " IS_PAIR ") AND one.outcome = 'hazard' AND"
        " (instr(rows.fault, one.fault || ' + ') = 1 OR"
        " substr(rows.fault, -length(one.fault) - 3) = ' + ' || one.fault))",
    [FMEA_OVERRUNS] = "overrun NOT NULL AND outcome != 'hazard'",
    [FMEA_WRONG_SIDE] = "instr(reason, '" WRONG_SIDE_REASON "') = 1",
    [FMEA_NOT_ACTIVATED] =
        "outcome = 'not_activated' AND " IS_SINGLE " AND NOT " HAS("unseen_cases"),
    [FMEA_UNWIRED] = HAS("unseen_cases"),
    [FMEA_INCONCLUSIVE] =
        "outcome = 'inconclusive' OR id IN (SELECT row FROM cases WHERE outcome = 'inconclusive')",
    [FMEA_SEARCH_CUT_SHORT] = "outcome != 'hazard' AND " HAS("cut_short"),
};

static uint64_t count_of(Sql *sql, const char *query) {
    return (uint64_t)sql_number(sql, "%s", query);
}

static void read_totals(FmeaResult *self, Sql *sql) {
    self->planned_rows = count_of(sql, "SELECT planned FROM campaign");
    self->finished_rows = count_of(sql, "SELECT count(*) FROM rows");
    for (FaultOutcome outcome = 0; outcome < OUTCOME_COUNT; outcome++) {
        self->outcomes[outcome] = (uint64_t)sql_number(
            sql, "SELECT count(*) FROM rows WHERE outcome = %Q", OUTCOME_NAMES[outcome]);
    }
    self->cases = count_of(sql, "SELECT count(*) FROM cases");
    self->single_faults = count_of(sql, "SELECT count(*) FROM rows WHERE " IS_SINGLE);
    self->tried_in_safe_state = (uint64_t)sql_number(
        sql,
        "SELECT count(DISTINCT row) FROM cases WHERE moment = %Q AND outcome != 'inconclusive'"
        " AND row IN (SELECT id FROM rows WHERE outcome != 'not_activated' OR NOT " HAS(
            "unseen_cases") ")",
        SAFE_STATE_MOMENT);
    self->all_tested = self->finished_rows == self->planned_rows &&
                       self->tried_in_safe_state == self->single_faults &&
                       count_of(sql, "SELECT count(*) FROM rows WHERE criticality IS NULL OR " HAS(
                                         "cut_short OR unseen_cases OR inconclusive_cases")) == 0;
    self->searched_rows = count_of(sql, "SELECT count(*) FROM coverage WHERE runs > 0");
    self->search_runs = count_of(sql, "SELECT sum(runs) FROM coverage");
    self->search_states = count_of(sql, "SELECT sum(states) FROM coverage");
}

static void read_bases(FmeaResult *self, Sql *sql) {
    self->has_bases = bench_cases_are_listed(sql);
    for (CaseBasis basis = 0; basis < BASIS_COUNT; basis++) {
        self->bases[basis] = (uint64_t)sql_number(
            sql, "SELECT count(*) FROM bench_cases WHERE basis = %Q", BASIS_NAMES[basis]);
    }
    self->bench_us = sql_number(sql, "SELECT sum(bench_us) FROM bench_cases");
}

/* Of a row, or with NO_INDEX of the campaign. */
static FmeaBreaches read_breaches(CampaignResult *result, Sql *sql, uint32_t row) {
    FmeaBreaches list = {0};
    sqlite3_stmt *next = bench_cases_breaches(sql, row);
    for (CaseBreach breach; bench_cases_next_breach(sql, next, &breach);) {
        const char **texts[] = {&breach.run, &breach.requirement, &breach.class_,
                                &breach.controller, &breach.message};
        for (size_t i = 0; i < COUNT_OF(texts); i++) {
            *texts[i] = campaign_result_keep(result, *texts[i]);
        }
        list.items = stable_memory_grow(&result->memory, list.items, list.count, sizeof breach);
        list.items[list.count++] = breach;
    }
    sqlite3_finalize(next);
    return list;
}

static FmeaAnswer read_answer(CampaignResult *result, Sql *sql, FmeaQuestion question) {
    FmeaAnswer answer = {0};
    sqlite3_stmt *next = sql_prepare(
        sql, "SELECT id, fault, criticality FROM rows WHERE %s ORDER BY id", CONDITIONS[question]);
    while (sql_step(sql, next)) {
        answer.rows =
            stable_memory_grow(&result->memory, answer.rows, answer.count, sizeof *answer.rows);
        answer.rows[answer.count++] = (FmeaAnswerRow){
            (uint32_t)sql_number_at(next, 0, 0), campaign_result_keep(result, sql_text_at(next, 1)),
            (uint32_t)sql_number_at(next, 2, NO_INDEX)};
    }
    sqlite3_finalize(next);
    return answer;
}

/* `item` points to texts that last only until the next row is read. */
static void keep_row(FmeaResult *self, FmeaResultRow item) {
    CampaignRow *row = &item.row;
    const char **texts[] = {&row->fault,
                            &row->sheet,
                            &row->component,
                            &row->mode,
                            &row->cause,
                            &row->local_effect,
                            &row->secondary_effect,
                            &row->final_effect,
                            &row->detection,
                            &row->reaction,
                            &row->hazards,
                            &row->overrun,
                            &row->follow_up,
                            &row->reason,
                            &row->safe_state_exit,
                            &row->scenario,
                            &item.coverage.text,
                            &item.worst_case_path,
                            &item.bench.text,
                            &item.bench.hazard_origin,
                            &item.bench.device_hazards};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        *texts[i] = campaign_result_keep(&self->campaign, *texts[i]);
    }
    self->rows =
        stable_memory_grow(&self->campaign.memory, self->rows, self->row_count, sizeof item);
    self->rows[self->row_count++] = item;
}

static bool save_worst_case(const CampaignRow *row, FmeaResultOptions options,
                            char path[PATH_MAX]) {
    const char *folder = options.worst_case_folder;
    snprintf(path, PATH_MAX, "%s/row-%u.yaml", folder, row->id);
    FILE *file = mkdir(folder, 0777) == 0 || errno == EEXIST ? fopen(path, "we") : NULL;
    const bool written = file != NULL && fputs(row->scenario, file) >= 0;
    if ((file != NULL && fclose(file) != 0) || !written) {
        work_host_say(options.host,
                      "%s: cannot write the worst case, which is in the evidence too: %s", path,
                      strerror(errno));
        return false;
    }
    return true;
}

static void read_rows(FmeaResult *self, Campaign *campaign, FmeaResultOptions options) {
    const bool keeps = self->finished_rows <= options.most_rows;
    const bool at_desk = !campaign_has_bench(&campaign->sql);
    bool saves = options.worst_case_folder != NULL;
    for (CampaignRow row; campaign_next_row(campaign, &row);) {
        char path[PATH_MAX];
        if (saves && row.scenario != NULL && !save_worst_case(&row, options, path)) {
            campaign_result_spoil(&self->campaign);
            saves = false;
        }
        if (keeps) {
            BenchRow bench = bench_cases_row(&campaign->sql, row.id);
            if (at_desk && row.hazards != NULL) {
                bench.hazard_origin = "design";
            }
            keep_row(self, (FmeaResultRow){row, bench,
                                           read_breaches(&self->campaign, &campaign->sql, row.id),
                                           campaign_row_coverage(campaign, row.id),
                                           saves && row.scenario != NULL ? path : NULL});
        }
    }
}

bool fmea_result_read(FmeaResult *self, Campaign *campaign, FmeaResultOptions options) {
    Sql *sql = &campaign->sql;
    *self = (FmeaResult){0};
    if (!campaign_result_read(&self->campaign, campaign)) {
        return false;
    }
    campaign_supply_coverage(sql);
    bench_cases_supply(sql);
    read_totals(self, sql);
    read_bases(self, sql);
    self->breaches = read_breaches(&self->campaign, sql, NO_INDEX);
    read_rows(self, campaign, options);
    for (FmeaQuestion question = 0; question < FMEA_QUESTION_COUNT; question++) {
        self->answers[question] = read_answer(&self->campaign, sql, question);
    }
    if (!sql_ok(sql)) {
        campaign_result_spoil(&self->campaign);
    }
    return true;
}
