#include "sim/csp/study/record.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

__attribute__((format(printf, 2, 3))) static const char *text_of(StableMemory *pool,
                                                                 const char *format, ...) {
    va_list values;
    va_start(values, format);
    char *text = NULL;
    const int length = vasprintf(&text, format, values);
    va_end(values);
    const char *kept =
        stable_memory_text(pool, memory_checked(length < 0 ? NULL : text), (size_t)length);
    free(text);
    return kept;
}

static void add_inventory(Campaign *campaign, const CspStudy *study, StableMemory *pool) {
    for (uint32_t i = 0; i < study->tally_count; i++) {
        const CspFaultTally *tally = &study->tallies[i];
        const CspComponent *component = &study->components[tally->component];
        const char *mode = text_of(pool, "%s on %s %s", DEVIATION_NAMES[tally->kind],
                                   component->is_input[tally->channel] ? "input" : "output",
                                   study->model->symbols[tally->channel].declaration->name);
        const char *reason =
            tally->count == 0
                ? "the channel carries no other value"
                : text_of(pool, "%u generated: one for each %s of the component on the channel",
                          tally->count,
                          tally->kind == DEVIATION_WRONG_VALUE
                              ? "other value of one field, for each event"
                              : "event");
        campaign_add_inventory(campaign, component->name, mode, tally->count > 0, reason);
    }
}

bool csp_record_open(Campaign *campaign, const CspStudy *study, const char *path,
                     const char *version, const Signer *signer, const WorkHost *host,
                     Diagnostic *diagnostic) {
    const CspModel *model = study->model;
    const CampaignHeading heading = {.kind = "csp",
                                     .name = model->sources[0].path,
                                     .version = version,
                                     .planned = study->fault_count,
                                     .signer = signer,
                                     .host = host};
    if (!campaign_create(campaign, path, &heading, diagnostic)) {
        return false;
    }
    StableMemory pool = {0};
    for (uint32_t i = 0; i < model->source_count; i++) {
        campaign_add_source(campaign, "model", model->sources[i].path, model->sources[i].text);
    }
    if (study->table.path != NULL) {
        campaign_add_source(campaign, "model", study->table.path, study->table.text);
        campaign_add_remark(campaign, text_of(&pool,
                                              "The faults of %s were chosen by its author, "
                                              "and are not claimed to be all.",
                                              study->table.path));
    }
    campaign_add_setting(campaign, "max-states", text_of(&pool, "%u", study->max_states));
    for (uint32_t i = 0; i < model->assertion_count; i++) {
        campaign_add_setting(campaign, text_of(&pool, "R%u", i + 1), model->assertions[i].text);
    }
    campaign_add_remark(campaign, "Each fault is single and permanent. The model has no time and "
                                  "no operator, so no fault counts as detected.");
    add_inventory(campaign, study, &pool);
    stable_memory_release(&pool);
    return campaign_commit(campaign) ||
           diagnostic_fail_write(diagnostic, campaign->sql.cause, (Place){.file = path}, "%s",
                                 campaign->sql.error);
}

static const char *broken_assertions(const CspModel *model, const CspFinding *finding,
                                     StableMemory *pool) {
    const char *list = NULL;
    for (uint32_t i = 0; i < model->assertion_count; i++) {
        if (finding->verdicts[i].status == CSP_DONE && !finding->verdicts[i].holds) {
            list = text_of(pool, "%s%sR%u", list ? list : "", list ? ", " : "", i + 1);
        }
    }
    return list;
}

static const char *witness_text(const CspModel *model, const CspFinding *finding,
                                StableMemory *pool) {
    const CspVerdict *witness = csp_finding_witness(finding);
    if (witness == NULL) {
        return finding->occurs ? "it occurs, and no assertion sees it"
                               : "the rest of the model never lets it occur";
    }
    if (witness->status != CSP_DONE) {
        return text_of(pool, "%s", witness->why.text);
    }
    if (witness->flaw == CSP_FLAW_NONE) {
        return text_of(pool, "R%u: what it denies now holds", finding->witness + 1);
    }
    char *trace = csp_events_text(model, &witness->steps, false);
    char *flaw = csp_flaw_text(model, witness);
    const char *text = text_of(pool, "R%u: <%s>: %s", finding->witness + 1, trace, flaw);
    free(trace);
    free(flaw);
    return text;
}

/* No fault that breaks an assertion is accepted without an engineer's decision. */
static const struct {
    uint32_t criticality;
    const char *final_effect;
    const char *follow_up;
    const char *reason;
} OUTCOMES[OUTCOME_COUNT] = {
    [OUTCOME_NO_EFFECT] = {1, "every assertion holds", "accept", "it breaks no assertion"},
    [OUTCOME_DEGRADED] = {2, "required behaviour is lost", "redesign",
                          "it breaks an assertion; accept it only if that loss is safe"},
    [OUTCOME_INCONCLUSIVE] = {NO_INDEX, "a check could not be finished", "investigate",
                              "its effect is not known"},
    [OUTCOME_HAZARD] = {4, "the system does what its specification forbids", "redesign",
                        "a single fault leads to a forbidden trace"},
};

CampaignRow csp_record_row(const CspStudy *study, uint32_t fault, const CspFinding *finding,
                           StableMemory *pool) {
    const CspFault *spec = &study->faults[fault];
    const Deviation *deviation = &spec->deviation;
    const char *component = study->components[spec->component].name;
    char does[3 * sizeof(CspText)];
    Phrase phrase = phrase_in(does, sizeof does);
    deviation_describe(deviation, study->model, &phrase);

    CampaignRow row = {
        .id = fault + 1,
        .fault = spec->id,
        .sheet = deviation->is_input ? "data" : "event",
        .component = component,
        .mode = DEVIATION_NAMES[deviation->kind],
        .cause = spec->cause != NULL
                     ? spec->cause
                     : text_of(pool, "a %s fault", deviation_class(deviation->kind)),
        .detection_us = NEVER,
        .outcome = finding->outcome,
        .criticality = OUTCOMES[finding->outcome].criticality,
        .final_effect = OUTCOMES[finding->outcome].final_effect,
        .follow_up = OUTCOMES[finding->outcome].follow_up,
        .reason = OUTCOMES[finding->outcome].reason,
        .worst_case = NO_INDEX,
    };
    row.local_effect = text_of(pool, "%s %s", component, does);
    row.secondary_effect = witness_text(study->model, finding, pool);
    row.hazards = broken_assertions(study->model, finding, pool);
    return row;
}
