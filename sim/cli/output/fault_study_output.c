#include "sim/cli/output/fault_study_output.h"

#include <stdio.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/base/monotonic.h"
#include "sim/cli/options/signing_options.h"
#include "sim/cli/output/assertion_output.h"
#include "sim/cli/output/columns.h"
#include "sim/cli/output/progress_meter.h"
#include "sim/csp/study/record.h"

/* Rows go to the disk at least this often. */
#define COMMIT_US SECOND_US

typedef struct {
    const CspStudy *study;
    bool with_hidden;
    json_t *rows; /* or NULL */
    Columns table;
    const char **cells;
    uint32_t judged;
    uint32_t outcomes[EFFECT_COUNT];
} Tabulation;

ExitStatus csp_study_plan(CspStudy *study, const Arguments *arguments) {
    Diagnostic diagnostic;
    const char *table = arguments_value(arguments, "faults");
    CspStatus status = table != NULL ? csp_study_read_table(study, table, &diagnostic) : CSP_DONE;
    for (uint32_t i = 0; status == CSP_DONE && arguments_values(arguments, "component")[i]; i++) {
        status = csp_study_generate(study, arguments_values(arguments, "component")[i],
                                    (Place){.file = "--component"}, &diagnostic);
    }
    if (status != CSP_DONE) {
        fprintf(stderr, "%s\n", diagnostic.text);
    }
    return csp_exit_status(status);
}

static json_t *row_json(const Tabulation *self, const CampaignRow *row, const CspFinding *finding) {
    const CspModel *model = self->study->model;
    json_t *assertions = json_array();
    for (uint32_t i = 0; i < model->assertion_count; i++) {
        json_array_append_new(assertions,
                              csp_verdict_json(model, i, &finding->verdicts[i], self->with_hidden));
    }
    return json_pack("{ss ss ss ss ss ss sb ss so ss so so}", "fault", row->fault, "component",
                     row->component, "deviation", row->mode, "class",
                     deviation_class(self->study->faults[row->id - 1].deviation.kind), "table",
                     row->sheet, "description", row->local_effect, "occurs", finding->occurs,
                     "outcome", EFFECT_NAMES[row->outcome], "criticality",
                     row->criticality != NO_INDEX ? json_integer(row->criticality) : json_null(),
                     "follow_up", row->follow_up, "witness",
                     command_json_text(row->secondary_effect), "assertions", assertions);
}

static void add_headings(Tabulation *self) {
    const uint32_t count = self->study->model->assertion_count;
    char(*names)[NAME_SIZE] = memory_array(count, sizeof *names);
    self->cells[0] = "Fault";
    for (uint32_t i = 0; i < count; i++) {
        snprintf(names[i], sizeof names[i], "R%u", i + 1);
        self->cells[i + 1] = names[i];
    }
    self->cells[count + 1] = "Outcome";
    self->cells[count + 2] = "Shown by";
    columns_add(&self->table, self->cells);
    free(names);
}

static void tabulate(Tabulation *self, const CampaignRow *row, const CspFinding *finding) {
    const CspModel *model = self->study->model;
    self->judged++;
    self->outcomes[row->outcome]++;
    if (self->rows != NULL) {
        json_array_append_new(self->rows, row_json(self, row, finding));
        return;
    }
    const uint32_t count = model->assertion_count;
    self->cells[0] = row->fault;
    for (uint32_t i = 0; i < count; i++) {
        self->cells[i + 1] = csp_verdict_word(&finding->verdicts[i]);
    }
    char *trace = NULL;
    if (row->outcome == EFFECT_HAZARD) {
        trace = csp_events_text(model, &csp_finding_witness(finding)->steps, self->with_hidden);
    }
    self->cells[count + 1] = EFFECT_NAMES[row->outcome];
    self->cells[count + 2] = trace != NULL ? trace : row->secondary_effect;
    columns_add(&self->table, self->cells);
    free(trace);
}

/* `campaign` may be NULL. */
static void judge_all(Tabulation *self, Campaign *campaign) {
    const CspStudy *study = self->study;
    int64_t committed_us = monotonic_us();
    for (uint32_t i = 0; i < study->fault_count; i++) {
        CspFinding finding = csp_study_judge(study, &study->faults[i]);
        if (study->model->interrupted) {
            csp_finding_release(&finding, study->model);
            fprintf(stderr, "interrupted after %u of %u faults\n", i, study->fault_count);
            return;
        }
        CspRecord record = csp_record_of(study, i, &finding);
        tabulate(self, &record.row, &finding);
        if (campaign != NULL) {
            campaign_add_row(campaign, &record.row);
        }
        stable_memory_release(&record.pool);
        csp_finding_release(&finding, study->model);
        if (monotonic_us() - committed_us > COMMIT_US) {
            fprintf(stderr, "%u of %u faults\n", i + 1, study->fault_count);
            if (campaign != NULL) {
                campaign_commit(campaign);
            }
            committed_us = monotonic_us();
        }
    }
}

ExitStatus csp_study_run(const CspStudy *study, const Arguments *arguments, json_t *result) {
    const char *out = arguments_value(arguments, "out");
    Campaign campaign = {0};
    Diagnostic diagnostic;
    Signer signer;
    if (!sealing_load(&signer, arguments, &diagnostic) ||
        (out != NULL && !csp_record_open(&campaign, study, out, RAILHIL_VERSION, &signer,
                                         progress_meter_host(), &diagnostic))) {
        campaign_close(&campaign);
        return command_refuse(&diagnostic);
    }
    const uint32_t width = study->model->assertion_count + 3;
    Tabulation self = {.study = study,
                       .with_hidden = arguments_flag(arguments, "hidden"),
                       .rows = result != NULL ? json_array() : NULL,
                       .table.width = width,
                       .cells = memory_array(width, sizeof(char *))};
    if (result == NULL) {
        add_headings(&self);
    }
    judge_all(&self, out != NULL ? &campaign : NULL);
    free(self.cells);
    if (result != NULL) {
        json_object_set_new(result, "rows", self.rows);
    } else {
        printf("\n");
        columns_print(&self.table);
        printf("\n%u fault(s): %u hazard, %u degraded, %u no_effect, %u inconclusive.\n",
               self.judged, self.outcomes[EFFECT_HAZARD], self.outcomes[EFFECT_DEGRADED],
               self.outcomes[EFFECT_NONE], self.outcomes[EFFECT_INCONCLUSIVE]);
    }
    const bool complete = self.judged == study->fault_count;
    const bool decided = complete && self.outcomes[EFFECT_INCONCLUSIVE] == 0;
    ExitStatus status = decided ? EXIT_PASS : EXIT_INCONCLUSIVE;
    if (out != NULL &&
        !campaign_finish(&campaign, decided ? VERDICT_PASS : VERDICT_INCONCLUSIVE, complete)) {
        status = command_error(arguments, EXIT_INCONCLUSIVE, "cannot write %s: %s", out,
                               campaign.sql.error);
    }
    campaign_close(&campaign);
    return status;
}
