#include "sim/cli/output/refine_output.h"

#include <stdio.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/cli/output/assertion_output.h"
#include "sim/cli/output/columns.h"

static bool has_table(const Refinement *self) {
    return self->faults_end == FAULTS_JUDGED || self->faults_end == FAULTS_UNRECORDED;
}

static json_t *assertions_json(const CspModel *model, const CspVerdict *verdicts,
                               bool with_hidden) {
    json_t *assertions = json_array();
    for (uint32_t i = 0; i < model->assertion_count; i++) {
        json_array_append_new(assertions, csp_verdict_json(model, i, &verdicts[i], with_hidden));
    }
    return assertions;
}

static json_t *fault_json(const CspModel *model, const JudgedCspFault *judged, bool with_hidden) {
    const CampaignRow *row = &judged->row;
    return json_pack(
        "{ss ss ss ss ss ss sb ss so ss so so}", "fault", row->fault, "component", row->component,
        "deviation", row->mode, "class", deviation_class(judged->fault->deviation.kind), "table",
        row->sheet, "description", row->local_effect, "occurs", judged->finding.occurs, "outcome",
        OUTCOME_NAMES[row->outcome], "criticality",
        row->criticality != NO_INDEX ? json_integer(row->criticality) : json_null(), "follow_up",
        row->follow_up, "witness", command_json_text(row->secondary_effect), "assertions",
        assertions_json(model, judged->finding.verdicts, with_hidden));
}

void refine_output_json(const Refinement *self, bool with_hidden) {
    const CspModel *model = self->study.model;
    json_t *result = json_pack("{ss so}", "verdict", VERDICT_NAMES[self->verdict], "assertions",
                               assertions_json(model, self->assertions, with_hidden));
    if (has_table(self)) {
        json_t *rows = json_array();
        for (uint32_t i = 0; i < self->fault_count; i++) {
            json_array_append_new(rows, fault_json(model, &self->faults[i], with_hidden));
        }
        json_object_set_new(result, "rows", rows);
    }
    command_print_json(result);
}

/* `cells` is scratch for one row, here and below. */
static void add_headings(Columns *table, const char **cells, uint32_t assertion_count) {
    char(*names)[NAME_SIZE] = memory_array(assertion_count, sizeof *names);
    cells[0] = "Fault";
    for (uint32_t i = 0; i < assertion_count; i++) {
        snprintf(names[i], sizeof names[i], "R%u", i + 1);
        cells[i + 1] = names[i];
    }
    cells[assertion_count + 1] = "Outcome";
    cells[assertion_count + 2] = "Shown by";
    columns_add(table, cells);
    free(names);
}

static void add_fault(Columns *table, const char **cells, const CspModel *model,
                      const JudgedCspFault *judged, bool with_hidden) {
    const CampaignRow *row = &judged->row;
    const uint32_t count = model->assertion_count;
    cells[0] = row->fault;
    for (uint32_t i = 0; i < count; i++) {
        cells[i + 1] = csp_verdict_word(&judged->finding.verdicts[i]);
    }
    char *trace = NULL;
    if (row->outcome == OUTCOME_HAZARD) {
        trace = csp_events_text(model, &csp_finding_witness(&judged->finding)->steps, with_hidden);
    }
    cells[count + 1] = OUTCOME_NAMES[row->outcome];
    cells[count + 2] = trace != NULL ? trace : row->secondary_effect;
    columns_add(table, cells);
    free(trace);
}

void refine_output_text(const Refinement *self, bool with_hidden) {
    if (!has_table(self)) {
        return;
    }
    Columns table = {.width = self->assertion_count + 3};
    const char **cells = memory_array(table.width, sizeof *cells);
    add_headings(&table, cells, self->assertion_count);
    for (uint32_t i = 0; i < self->fault_count; i++) {
        add_fault(&table, cells, self->study.model, &self->faults[i], with_hidden);
    }
    free(cells);
    printf("\n");
    columns_print(&table);
    printf("\n%u fault(s): %u hazard, %u degraded, %u no_effect, %u inconclusive.\n",
           self->fault_count, self->outcomes[OUTCOME_HAZARD], self->outcomes[OUTCOME_DEGRADED],
           self->outcomes[OUTCOME_NO_EFFECT], self->outcomes[OUTCOME_INCONCLUSIVE]);
}
