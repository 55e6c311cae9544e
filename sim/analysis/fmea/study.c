#include "sim/analysis/fmea/study.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "sim/analysis/fmea/case_search.h"
#include "sim/analysis/work_pool.h"
#include "sim/base/memory.h"
#include "sim/evidence/bench_cases.h"
#include "sim/wording/narration.h"

#define MAX_ROWS 100000000

/* What the search may spend on a row by default. With more than FULL_SHARES declared faults, they
 * share what that many would get. */
enum {
    FURTHER_CATALOGUE_RUNS = 100,
    DECLARED_RUNS = 10000,
    DECLARED_STATES = 300000,
    FULL_SHARES = 12
};

bool fmea_prepare(FmeaStudy *self, const FmeaPlan *plan, Diagnostic *diagnostic) {
    *self = (FmeaStudy){.plan = *plan};
    if (!fault_list_draw_up(&self->fault_list, plan->scenario, plan->all, plan->patterns,
                            diagnostic)) {
        return false;
    }
    const uint64_t faults = self->fault_list.count;
    const uint64_t rows = faults + (plan->pairs ? faults * (faults - 1) / 2 : 0);
    if (rows > MAX_ROWS) {
        return diagnostic_fail(diagnostic, (Place){.file = "--order"},
                               "%" PRIu64 " faults give %" PRIu64 " rows, and the most is %d; pick "
                               "fewer with --only",
                               faults, rows, MAX_ROWS);
    }
    self->row_count = (uint32_t)rows;
    CaseRunner case_runner;
    const bool opened = case_runner_open(&case_runner, plan->scenario, NULL, NULL, diagnostic);
    if (opened) {
        case_runner_run(&case_runner, NULL, &self->baseline);
    }
    case_runner_close(&case_runner);
    return opened;
}

void fmea_release(FmeaStudy *self) {
    campaign_close(&self->campaign);
    observation_release(&self->baseline);
    fault_list_release(&self->fault_list);
}

void fmea_row_faults(const FmeaStudy *self, uint32_t row,
                     const StudiedFault *studied_faults[CASE_FAULTS]) {
    const FaultList *fault_list = &self->fault_list;
    if (row < fault_list->count) {
        studied_faults[0] = &fault_list->studied_faults[row];
        studied_faults[1] = NULL;
        return;
    }
    uint32_t first = 0;
    uint32_t rest = row - fault_list->count;
    for (; rest >= fault_list->count - first - 1; first++) {
        rest -= fault_list->count - first - 1;
    }
    studied_faults[0] = &fault_list->studied_faults[first];
    studied_faults[1] = &fault_list->studied_faults[first + 1 + rest];
}

/* It depends on the scenario and the fault alone, so that a row is the same in any campaign that
 * has it. */
static SearchEffort effort_for(const FmeaStudy *self, const StudiedFault *studied) {
    const FmeaPlan *plan = &self->plan;
    const uint32_t declared = layout_faults_in_use(&plan->scenario->experiment.layout);
    const uint32_t shares = declared > FULL_SHARES ? declared : FULL_SHARES;
    const uint32_t share = DECLARED_RUNS * FULL_SHARES / shares;
    SearchEffort effort = {FMEA_CATALOGUE_RUNS, FURTHER_CATALOGUE_RUNS, 0};
    if (studied->declared) {
        effort.states = (uint64_t)DECLARED_STATES * FULL_SHARES / shares;
    }
    if (studied->declared && share > effort.runs) {
        effort.runs = effort.further_runs = share;
    }
    if (plan->search_runs != 0) {
        effort.runs = effort.further_runs = (uint32_t)plan->search_runs;
    }
    effort.states = plan->search_states != 0 ? plan->search_states : effort.states;
    return effort;
}

bool fmea_sweep(const FmeaStudy *self, uint32_t row, SweepScratch *sweep, JudgedCaseTaker *take,
                void *context, SearchCoverage *coverage, Diagnostic *diagnostic) {
    const Scenario *scenario = self->plan.scenario;
    const CaseCriteria criteria = {&self->baseline, self->plan.count_overruns, 0, NULL};
    const StudiedFault *studied_faults[CASE_FAULTS];
    fmea_row_faults(self, row, studied_faults);
    sweep->baseline = &self->baseline;
    sweep->host = self->plan.host;
    CaseSearch search = case_search_new(&criteria, scenario, self->plan.host, take, context);
    CaseRunner case_runner;
    bool opened =
        case_runner_open(&case_runner, scenario, studied_faults[0], studied_faults[1], diagnostic);
    if (opened) {
        sweep_row(sweep, &case_runner, case_search_take, &search);
    }
    if (opened && studied_faults[1] == NULL) {
        case_search_run(&search, &case_runner, &sweep->observations[0],
                        effort_for(self, studied_faults[0]));
        case_runner_close(&case_runner);
        const StudiedFault primer =
            fault_list_primer(&scenario->experiment.layout, studied_faults[0]);
        opened = case_runner_open(&case_runner, scenario, &primer, studied_faults[0], diagnostic);
        if (opened) {
            sweep_safe_state(sweep, &case_runner, case_search_take, &search);
        }
    }
    case_runner_close(&case_runner);
    *coverage = search.coverage;
    case_search_release(&search);
    return opened;
}

void fmea_write_row(FmeaStudy *self, Worksheet *worksheet, const SearchCoverage *coverage,
                    const Bench *bench) {
    RowSubject subject = {
        .layout = &self->plan.scenario->experiment.layout, .coverage = coverage, .bench = bench};
    fmea_row_faults(self, worksheet->id - 1, subject.studied_faults);
    if (coverage->unusable) {
        worksheet_give_up(
            worksheet, "Unknown: the search found a hazard or a jam in a run that could not be "
                       "made a case, such as one in which the fault comes more than four times.");
    }
    row_write(worksheet, &subject, &self->campaign);
}

void fmea_settings(const FmeaStudy *self, FmeaSetting settings[FMEA_SETTINGS]) {
    const FmeaPlan *plan = &self->plan;
    const char *const plain[FMEA_SETTINGS][2] = {
        {"only", ""},
        {"faults", plan->all ? "all" : "declared"},
        {"order", plan->pairs ? "2" : "1"},
        {"count-overruns", plan->count_overruns ? "yes" : "no"},
        {"fail-on-hazard", plan->fail_on_hazard ? "yes" : "no"},
        {"search-runs", "default"},
        {"search-states", "default"}};
    const uint64_t efforts[] = {plan->search_runs, plan->search_states};
    for (size_t i = 0; i < FMEA_SETTINGS; i++) {
        settings[i].name = plain[i][0];
        snprintf(settings[i].value, sizeof settings[i].value, "%s", plain[i][1]);
    }
    for (size_t i = 0; i < COUNT_OF(efforts); i++) {
        FmeaSetting *setting = &settings[FMEA_SETTINGS - COUNT_OF(efforts) + i];
        if (efforts[i] != 0) {
            snprintf(setting->value, sizeof setting->value, "%" PRIu64, efforts[i]);
        }
    }
    Phrase only = phrase_in(settings[0].value, sizeof settings[0].value);
    for (size_t i = 0; plan->patterns[i] != NULL; i++) {
        phrase_add(&only, "%s%s", i > 0 ? ", " : "", plan->patterns[i]);
    }
    phrase_add(&only, "%s", only.length > 0 ? "" : "*");
}

bool fmea_create(FmeaStudy *self, const char *path, Diagnostic *diagnostic) {
    const FmeaPlan *plan = &self->plan;
    const Scenario *scenario = plan->scenario;
    const CampaignHeading heading = {.kind = "fmea",
                                     .name = scenario->name,
                                     .version = plan->version,
                                     .seed = scenario->experiment.seed,
                                     .shard = plan->shard.number,
                                     .shards = plan->shard.count,
                                     .planned = self->row_count,
                                     .signer = plan->signer,
                                     .host = plan->host};
    if (!campaign_create(&self->campaign, path, &heading, diagnostic)) {
        return false;
    }
    campaign_create_coverage(&self->campaign);
    campaign_add_source(&self->campaign, "scenario", scenario->file.path, scenario->file.text);
    FmeaSetting settings[FMEA_SETTINGS];
    fmea_settings(self, settings);
    for (size_t i = 0; i < FMEA_SETTINGS; i++) {
        campaign_add_setting(&self->campaign, settings[i].name, settings[i].value);
    }
    for (uint32_t i = 0; i < self->fault_list.line_count; i++) {
        const InventoryLine *line = &self->fault_list.lines[i];
        campaign_add_inventory(&self->campaign, line->component, line->mode, line->included,
                               line->reason);
    }
    return true;
}

Verdict fmea_judge_baseline(FmeaStudy *self, const Observation *baseline) {
    const Experiment *experiment = &self->plan.scenario->experiment;
    char text[2048];
    Phrase phrase = phrase_in(text, sizeof text);
    if (baseline->trouble[0] != '\0') {
        phrase_add(&phrase, "The run without faults was inconclusive, so no case was run: %s.",
                   baseline->trouble);
        campaign_add_remark(&self->campaign, text);
        return VERDICT_INCONCLUSIVE;
    }
    for (uint32_t i = 0; i < baseline->finding_count; i++) {
        const Finding *finding = &baseline->findings[i].finding;
        if (rule_is_hazard(finding->rule)) {
            phrase_add(&phrase,
                       "The scenario reaches the hazard %s without any fault, so nothing could be "
                       "put down to one, and no further case was run. ",
                       rulebook_id(&experiment->rulebook, finding->rule));
            narrate_finding(&phrase, &experiment->layout, &experiment->rulebook, finding);
            campaign_add_remark(&self->campaign, text);
            return VERDICT_FAIL;
        }
    }
    return VERDICT_PASS;
}

void fmea_remark_on_scope(FmeaStudy *self, const Observation *baseline) {
    const Experiment *experiment = &self->plan.scenario->experiment;
    uint32_t stranded = 0;
    uint32_t moved = 0;
    for (uint32_t train = 0; train < experiment->layout.train_count; train++) {
        stranded += baseline->journeys[train].arrived_us == NEVER;
        moved += baseline->journeys[train].signals_passed > 0;
    }
    const struct {
        bool applies;
        const char *text;
    } remarks[] = {
        {!self->plan.all,
         "Only the declared faults were studied; --all takes the whole catalogue."},
        {moved == 0, "No train leaves its station even without a fault, so the rows say nothing "
                     "about safety."},
        {moved == 1, "Only one train runs, so no fault can show as a collision of two."},
        {moved > 0 && stranded > 0, "Not every train arrives even without a fault, so part of the "
                                    "line may not have been put to the test."},
        {baseline->tally.alarms != 0, "The run without faults raises alarms; one of the same kind "
                                      "is not counted as detecting a fault."},
        {experiment->duration_us != NEVER,
         "Every case ends at the scenario's duration, and later effects were not seen."},
        {self->plan.pairs, "Pairs were tried only at the campaign's moments; 'railhil dcca' "
                           "searches between them."},
    };
    for (size_t i = 0; i < COUNT_OF(remarks); i++) {
        /* A campaign that is taken up again may have it already. */
        if (remarks[i].applies &&
            sql_number(&self->campaign.sql, "SELECT count(*) FROM remarks WHERE text = %Q",
                       remarks[i].text) == 0) {
            campaign_add_remark(&self->campaign, remarks[i].text);
        }
    }
}

void fmea_finish(FmeaStudy *self, bool complete) {
    Sql *sql = &self->campaign.sql;
    Verdict verdict = VERDICT_PASS;
    if (bench_cases_break_safety(sql) ||
        (self->plan.fail_on_hazard && complete &&
         sql_number(sql, "SELECT count(*) FROM rows WHERE follow_up = 'redesign'") > 0)) {
        verdict = VERDICT_FAIL;
    } else if (!complete ||
               sql_number(sql, "SELECT EXISTS (SELECT 1 FROM rows WHERE outcome = 'inconclusive')"
                               " OR EXISTS (SELECT 1 FROM cases WHERE outcome = 'inconclusive')")) {
        verdict = VERDICT_INCONCLUSIVE;
    }
    campaign_finish(&self->campaign, verdict, complete);
}

typedef struct {
    FmeaStudy *study;
    SweepScratch *sweeps; /* by worker */
    uint64_t written;
} DeskWork;

typedef struct {
    Worksheet worksheet;
    SearchCoverage coverage;
    bool whole;
} DeskRow;

static void take_case(void *context, const JudgedCase *seen) {
    worksheet_add(context, seen);
}

static void work_row(void *context, uint32_t worker, uint64_t item, void *result) {
    DeskWork *self = context;
    DeskRow *row = result;
    const uint32_t index = (uint32_t)shard_item(self->study->plan.shard, item);
    Diagnostic diagnostic;
    *row = (DeskRow){.worksheet.id = index + 1};
    if (!fmea_sweep(self->study, index, &self->sweeps[worker], take_case, &row->worksheet,
                    &row->coverage, &diagnostic)) {
        worksheet_give_up(&row->worksheet, diagnostic.text);
    }
    row->whole = !work_host_interrupted(self->study->plan.host);
}

static bool take_row(void *context, uint64_t item, void *result) {
    DeskWork *self = context;
    DeskRow *row = result;
    FmeaStudy *study = self->study;
    if (row->whole && self->written == item) {
        worksheet_write_cases(&row->worksheet, &study->campaign);
        fmea_write_row(study, &row->worksheet, &row->coverage, NULL);
        self->written++;
    }
    worksheet_release(&row->worksheet);
    return sql_ok(&study->campaign.sql);
}

bool fmea_at_desk(FmeaStudy *self, const char *path, Diagnostic *diagnostic) {
    const FmeaPlan *plan = &self->plan;
    if (!fmea_create(self, path, diagnostic)) {
        return false;
    }
    const Verdict verdict = fmea_judge_baseline(self, &self->baseline);
    if (verdict != VERDICT_PASS) {
        campaign_finish(&self->campaign, verdict, true);
        return true;
    }
    fmea_remark_on_scope(self, &self->baseline);
    campaign_commit(&self->campaign);
    const uint64_t rows = shard_size(plan->shard, self->row_count);
    DeskWork work = {.study = self, .sweeps = memory_array(plan->threads, sizeof(SweepScratch))};
    work_pool_run(&(WorkPoolJob){&work, rows, plan->threads, sizeof(DeskRow), work_row, take_row,
                                 plan->host, "rows"});
    for (uint32_t i = 0; i < plan->threads; i++) {
        sweep_scratch_release(&work.sweeps[i]);
    }
    free(work.sweeps);
    fmea_finish(self, work.written == rows);
    return true;
}
