#include "sim/csp/study/refinement.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/monotonic.h"

/* A larger limit on states raises the limit on memory with it. */
#define BYTES_A_STATE (CSP_MAX_BYTES / CSP_MAX_STATES)

/* Rows go to the disk at least this often. */
#define COMMIT_US SECOND_US

bool refinement_open(Refinement *self, const RefinementPlan *plan, Diagnostic *diagnostic) {
    CspModel *model = csp_model_read(plan->model_path, diagnostic);
    *self = (Refinement){.plan = *plan,
                         .study = {.model = model, .max_states = plan->max_states},
                         .verdict = VERDICT_INCONCLUSIVE};
    if (model == NULL) {
        return false;
    }
    if (plan->max_states > CSP_MAX_STATES) {
        model->max_bytes = plan->max_states * BYTES_A_STATE;
    }
    return model->assertion_count > 0 ||
           diagnostic_fail(
               diagnostic, (Place){.file = plan->model_path},
               "there is nothing to check; add a line such as 'assert SPEC [T= SYSTEM'");
}

static void report_assertion(const Refinement *self, uint32_t index) {
    const RefinementPlan *plan = &self->plan;
    const CspAssertion *assertion = &self->study.model->assertions[index];
    const CspVerdict *verdict = &self->assertions[index];
    if (plan->checked != NULL) {
        plan->checked(plan->context, self->study.model, index, verdict);
    }
    if (verdict->offered_termination && assertion->semantics != CSP_TRACES) {
        work_host_say(
            plan->host,
            "%s:%u: warning: a process offers SKIP in a choice with an event; railhil "
            "lets it terminate unasked and so refuse the event, which other tools may not",
            assertion->place.file, assertion->place.line);
    }
    if (verdict->status == CSP_LIMITED) {
        work_host_say(plan->host, "%s", verdict->why.text);
    }
}

static bool check_assertions(Refinement *self, Diagnostic *diagnostic) {
    CspModel *model = self->study.model;
    bool limited = false;
    bool failed = false;
    self->assertions = memory_array(model->assertion_count, sizeof *self->assertions);
    for (uint32_t i = 0; i < model->assertion_count; i++) {
        CspVerdict *verdict = &self->assertions[self->assertion_count++];
        *verdict = csp_check(model, &model->assertions[i],
                             (CspSettings){.max_states = self->plan.max_states});
        if (verdict->status == CSP_REFUSED) {
            *diagnostic = verdict->why;
            return false;
        }
        report_assertion(self, i);
        limited |= verdict->status == CSP_LIMITED;
        failed |= verdict->status == CSP_DONE && !verdict->holds;
    }
    self->verdict = failed ? VERDICT_FAIL : (limited ? VERDICT_INCONCLUSIVE : VERDICT_PASS);
    return true;
}

/* Fails as inconclusive for a limit. */
static bool collect_faults(Refinement *self, Diagnostic *diagnostic) {
    const RefinementPlan *plan = &self->plan;
    CspStatus status = CSP_DONE;
    if (plan->fault_table_path != NULL) {
        status = csp_study_read_table(&self->study, plan->fault_table_path, diagnostic);
    }
    for (size_t i = 0; status == CSP_DONE && plan->components[i] != NULL; i++) {
        status = csp_study_generate(&self->study, plan->components[i],
                                    (Place){.file = "--component"}, diagnostic);
    }
    diagnostic->inconclusive = status == CSP_LIMITED;
    return status == CSP_DONE;
}

/* `campaign` may be NULL. */
static void judge_faults(Refinement *self, Campaign *campaign) {
    const CspStudy *study = &self->study;
    int64_t committed_us = monotonic_us();
    self->faults = memory_array(study->fault_count, sizeof *self->faults);
    for (uint32_t i = 0; i < study->fault_count; i++) {
        JudgedCspFault *judged = &self->faults[i];
        judged->fault = &study->faults[i];
        judged->finding = csp_study_judge(study, judged->fault);
        if (study->model->interrupted) {
            csp_finding_release(&judged->finding, study->model);
            work_host_say(self->plan.host, "interrupted after %u of %u faults", i,
                          study->fault_count);
            return;
        }
        judged->row = csp_record_row(study, i, &judged->finding, &self->row_texts);
        self->fault_count++;
        self->outcomes[judged->row.outcome]++;
        if (campaign != NULL) {
            campaign_add_row(campaign, &judged->row);
        }
        if (monotonic_us() - committed_us > COMMIT_US) {
            work_host_say(self->plan.host, "%u of %u faults", i + 1, study->fault_count);
            if (campaign != NULL) {
                campaign_commit(campaign);
            }
            committed_us = monotonic_us();
        }
    }
}

static void judge_and_record(Refinement *self, Campaign *campaign) {
    judge_faults(self, campaign);
    const bool complete = self->fault_count == self->study.fault_count;
    const bool decided = complete && self->outcomes[OUTCOME_INCONCLUSIVE] == 0;
    self->verdict = decided ? VERDICT_PASS : VERDICT_INCONCLUSIVE;
    self->faults_end = FAULTS_JUDGED;
    if (campaign != NULL && !campaign_finish(campaign, self->verdict, complete)) {
        self->verdict = VERDICT_INCONCLUSIVE;
        self->faults_end = FAULTS_UNRECORDED;
        memcpy(self->evidence_error, campaign->sql.error, sizeof self->evidence_error);
    }
}

static bool study_faults(Refinement *self, Diagnostic *diagnostic) {
    const RefinementPlan *plan = &self->plan;
    const bool records = plan->evidence_path != NULL;
    Campaign campaign = {0};
    Signer signer;
    const bool ready =
        collect_faults(self, diagnostic) &&
        signer_load(&signer, plan->operator_name, plan->key_path, diagnostic) &&
        (!records || csp_record_open(&campaign, &self->study, plan->evidence_path, plan->version,
                                     &signer, plan->host, diagnostic));
    if (ready) {
        judge_and_record(self, records ? &campaign : NULL);
    } else {
        self->verdict = VERDICT_INCONCLUSIVE;
        self->faults_end = FAULTS_NOT_BEGUN;
        if (diagnostic->inconclusive) {
            work_host_say(plan->host, "%s", diagnostic->text);
        }
    }
    campaign_close(&campaign);
    return ready || diagnostic->inconclusive;
}

static void interrupt(void *model) {
    ((CspModel *)model)->interrupted = 1;
}

bool refinement_run(Refinement *self, Diagnostic *diagnostic) {
    StopFlag *stop = work_host_stop_flag(self->plan.host);
    const StopHook hook = {interrupt, self->study.model};
    stop_flag_set_hook(stop, &hook);
    bool accepted = check_assertions(self, diagnostic);
    if (accepted && refinement_plan_has_faults(&self->plan)) {
        if (self->verdict == VERDICT_PASS) {
            accepted = study_faults(self, diagnostic);
        } else {
            self->faults_end = FAULTS_SKIPPED;
        }
    }
    stop_flag_set_hook(stop, NULL);
    return accepted;
}

void refinement_release(Refinement *self) {
    for (uint32_t i = 0; i < self->fault_count; i++) {
        csp_finding_release(&self->faults[i].finding, self->study.model);
    }
    for (uint32_t i = 0; i < self->assertion_count; i++) {
        csp_verdict_release(&self->assertions[i]);
    }
    stable_memory_release(&self->row_texts);
    free(self->faults);
    free(self->assertions);
    csp_study_release(&self->study);
    csp_model_destroy(self->study.model);
}
