#include "sim/analysis/dcca/dcca_result.h"

#include <stdlib.h>

#include "sim/base/memory.h"

/* A bench's polling and reaction may shift things by about this much. */
#define TIGHT_MARGIN_US (200 * MILLISECOND_US)

static DescribedSet describe(const Problem *problem, const CriticalSet *set) {
    return (DescribedSet){.set = set,
                          .faults = coverage_text_faults(problem, set->faults),
                          .sequence = coverage_text_sequence(problem, set),
                          .order = coverage_text_order(problem, set),
                          .probability = fault_set_probability(problem, set->faults),
                          .tight = set->timing.margin_us < TIGHT_MARGIN_US};
}

DccaResult dcca_result_find(const Problem *problem, const DccaOptions *options) {
    DccaResult self = {.hazard = rulebook_id(&problem->experiment->rulebook, problem->rule),
                       .dcca = dcca_run(problem, options)};
    const Dcca *dcca = &self.dcca;
    self.verdict = dcca_is_complete(dcca) ? VERDICT_PASS : VERDICT_INCONCLUSIVE;
    self.exhaustive = dcca_is_exhaustive(dcca);
    self.sets = memory_array(dcca->set_count, sizeof *self.sets);
    for (uint32_t i = 0; i < dcca->set_count; i++) {
        self.sets[i] = describe(problem, &dcca->sets[i]);
    }
    self.tree = fault_tree_new(dcca);
    self.coverage = coverage_text_coverage(dcca);
    self.assumptions = coverage_text_probability(dcca, &self.tree);
    return self;
}

void dcca_result_release(DccaResult *self) {
    for (uint32_t i = 0; i < self->dcca.set_count; i++) {
        free(self->sets[i].faults);
        free(self->sets[i].sequence);
        text_list_release(&self->sets[i].order);
    }
    free(self->sets);
    text_list_release(&self->coverage);
    text_list_release(&self->assumptions);
    dcca_release(&self->dcca);
}
