#include "sim/csp/study/study.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

/* A specification that is built from the component must not share its fault, or the two would
 * agree. So the fault goes to the left side only where the right side does not use the component.
 */
static CspStatus find_sides(const CspStudy *self, CspComponent *component, Place place,
                            Diagnostic *diagnostic) {
    const CspSubstitute substitute = {component->process, &component->graph};
    bool used = false;
    for (uint32_t i = 0; i < self->model->assertion_count; i++) {
        CspVerdict verdict = csp_check(self->model, &self->model->assertions[i],
                                       (CspSettings){self->max_states, &substitute, true});
        component->on_left[i] = verdict.substitute_started[0] && !verdict.substitute_started[1];
        used |= verdict.substitute_started[0] || verdict.substitute_started[1];
        csp_verdict_release(&verdict);
        if (verdict.status != CSP_DONE) {
            *diagnostic = verdict.why;
            return verdict.status;
        }
    }
    if (!used || component->events.count == 0) {
        diagnostic_fail(diagnostic, place,
                        used ? "%s has no visible event to go wrong"
                             : "no assertion starts %s, so its faults could not show; name it as "
                               "the model does, with the same arguments",
                        component->name);
        return CSP_REFUSED;
    }
    return CSP_DONE;
}

CspStatus csp_study_component(CspStudy *self, const char *name, Place place, uint32_t *index,
                              Diagnostic *diagnostic) {
    for (*index = 0; *index < self->component_count; ++*index) {
        if (strcmp(self->components[*index].name, name) == 0) {
            return CSP_DONE;
        }
    }
    self->components = memory_grow(self->components, *index, sizeof *self->components);
    CspComponent *component = &self->components[self->component_count++];
    const CspStatus status =
        csp_component_explore(component, self->model, name, place, self->max_states, diagnostic);
    return status == CSP_DONE ? find_sides(self, component, place, diagnostic) : status;
}

void csp_study_add(CspStudy *self, CspFault fault) {
    fault.id = stable_memory_text(&self->pool, fault.id, strlen(fault.id));
    if (fault.cause != NULL) {
        fault.cause = stable_memory_text(&self->pool, fault.cause, strlen(fault.cause));
    }
    self->faults = memory_grow(self->faults, self->fault_count, sizeof fault);
    self->faults[self->fault_count++] = fault;
}

static void raise_to(CspFinding *self, FaultOutcome outcome, uint32_t assertion) {
    if (outcome > self->outcome) {
        self->outcome = outcome;
        self->witness = assertion;
    }
}

/* A hazard is a trace that a specification forbids. One may lie behind a shorter refusal. */
static void weigh(const CspStudy *self, CspFinding *finding, uint32_t index, CspSettings settings) {
    const CspVerdict *verdict = &finding->verdicts[index];
    CspAssertion assertion = self->model->assertions[index];
    if (verdict->holds) {
        return;
    }
    raise_to(finding, verdict->status == CSP_DONE ? OUTCOME_DEGRADED : OUTCOME_INCONCLUSIVE, index);
    if (verdict->status != CSP_DONE || assertion.claim != CSP_REFINEMENT || assertion.negated ||
        settings.substitute_on_left_too || finding->outcome == OUTCOME_HAZARD) {
        return;
    }
    if (verdict->flaw == CSP_FLAW_TRACE) {
        csp_verdict_release(&finding->proof);
        finding->proof = (CspVerdict){0};
        raise_to(finding, OUTCOME_HAZARD, index);
        return;
    }
    assertion.semantics = CSP_TRACES;
    CspVerdict proof = csp_check(self->model, &assertion, settings);
    if (!proof.holds) {
        csp_verdict_release(&finding->proof);
        finding->proof = proof;
        raise_to(finding, proof.status == CSP_DONE ? OUTCOME_HAZARD : OUTCOME_INCONCLUSIVE, index);
    }
}

CspFinding csp_study_judge(const CspStudy *self, const CspFault *fault) {
    const CspComponent *component = &self->components[fault->component];
    CspGraph graph = deviation_apply(&fault->deviation, component);
    const CspSubstitute substitute = {component->process, &graph};
    CspFinding finding = {.verdicts =
                              memory_array(self->model->assertion_count, sizeof(CspVerdict)),
                          .outcome = OUTCOME_NO_EFFECT,
                          .witness = NO_INDEX};
    for (uint32_t i = 0; i < self->model->assertion_count; i++) {
        const CspSettings settings = {self->max_states, &substitute, component->on_left[i]};
        finding.verdicts[i] = csp_check(self->model, &self->model->assertions[i], settings);
        finding.occurs |= finding.verdicts[i].substitute_deviated || !finding.verdicts[i].holds;
        weigh(self, &finding, i, settings);
    }
    csp_graph_release(&graph);
    return finding;
}

const CspVerdict *csp_finding_witness(const CspFinding *self) {
    if (self->proof.flaw != CSP_FLAW_NONE || self->proof.status != CSP_DONE) {
        return &self->proof;
    }
    return self->witness != NO_INDEX ? &self->verdicts[self->witness] : NULL;
}

void csp_finding_release(CspFinding *self, const CspModel *model) {
    for (uint32_t i = 0; i < model->assertion_count; i++) {
        csp_verdict_release(&self->verdicts[i]);
    }
    csp_verdict_release(&self->proof);
    free(self->verdicts);
}

void csp_study_release(CspStudy *self) {
    for (uint32_t i = 0; i < self->component_count; i++) {
        csp_component_release(&self->components[i]);
    }
    free(self->components);
    free(self->faults);
    free(self->tallies);
    text_file_release(&self->table);
    stable_memory_release(&self->pool);
}
