#include "sim/analysis/dcca/fault_tree.h"

#include <bdd.h>
#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"

#define FIRST_NODES 2000
#define CACHE_ENTRIES 500

/* With a reference held: the OR of those sets that hold all of `needed`. */
static BDD any_set_with(const Dcca *dcca, FaultSet needed) {
    BDD any = bdd_false();
    for (uint32_t i = 0; i < dcca->set_count; i++) {
        int members[PROBLEM_MAX_FAULTS];
        int count = 0;
        for (FaultSet rest = dcca->sets[i].faults; rest != 0; rest &= rest - 1) {
            members[count++] = (int)fault_set_first(rest);
        }
        if (fault_set_within(needed, dcca->sets[i].faults)) {
            const BDD all = bdd_addref(bdd_makeset(members, count));
            const BDD wider = bdd_addref(bdd_or(any, all));
            bdd_delref(all);
            bdd_delref(any);
            any = wider;
        }
    }
    return any;
}

/* `chances` and `known` are by node. */
static double chance_below(BDD node, const double *probabilities, double *chances, bool *known) {
    if (node == bdd_false() || node == bdd_true()) {
        return node == bdd_true();
    }
    if (!known[node]) {
        const double p = probabilities[bdd_var(node)];
        chances[node] = p * chance_below(bdd_high(node), probabilities, chances, known) +
                        (1 - p) * chance_below(bdd_low(node), probabilities, chances, known);
        known[node] = true;
    }
    return chances[node];
}

static double chance_of(BDD root, const double *probabilities) {
    double *chances = memory_array((size_t)bdd_getallocnum(), sizeof *chances);
    bool *known = memory_array((size_t)bdd_getallocnum(), sizeof *known);
    const double chance = chance_below(root, probabilities, chances, known);
    free(known);
    free(chances);
    return chance;
}

/* Birnbaum's measure is the chance that the fault decides, taken directly: as a difference of two
 * chances it would be lost in rounding beside a much likelier set. */
static Importance importance_of(const FaultTree *self, const Dcca *dcca, BDD top, uint32_t member) {
    const double *p = dcca->problem->probabilities;
    const BDD with = bdd_addref(bdd_restrict(top, bdd_ithvar((int)member)));
    const BDD without = bdd_addref(bdd_restrict(top, bdd_nithvar((int)member)));
    const BDD own = any_set_with(dcca, fault_set_of(member));
    const double birnbaum = chance_of(bdd_apply(with, without, bddop_diff), p);
    const Importance importance = {.birnbaum = birnbaum,
                                   .criticality = (birnbaum > 0 ? birnbaum * p[member] : 0) /
                                                  self->probability,
                                   .fussell_vesely = chance_of(own, p) / self->probability,
                                   .achievement_worth = chance_of(with, p) / self->probability,
                                   .reduction_worth = self->probability / chance_of(without, p)};
    bdd_delref(own);
    bdd_delref(without);
    bdd_delref(with);
    return importance;
}

FaultTree fault_tree_new(const Dcca *dcca) {
    const double *probabilities = dcca->problem->probabilities;
    const uint32_t count = dcca->problem->fault_count;
    FaultTree self = {.probability = NAN};
    for (uint32_t member = 0; member < count; member++) {
        self.importances[member] = (Importance){NAN, NAN, NAN, NAN, NAN};
        for (uint32_t i = 0; i < dcca->set_count && isnan(probabilities[member]); i++) {
            self.unknown |= dcca->sets[i].faults & fault_set_of(member);
        }
    }
    if (self.unknown != 0) {
        return self;
    }
    if (bdd_init(FIRST_NODES, CACHE_ENTRIES) != 0) {
        memory_checked(NULL);
    }
    bdd_gbc_hook(NULL);
    bdd_setvarnum(PROBLEM_MAX_FAULTS);
    const BDD top = any_set_with(dcca, 0);
    self.probability = chance_of(top, probabilities);
    for (uint32_t member = 0; member < count; member++) {
        self.importances[member] = importance_of(&self, dcca, top, member);
    }
    bdd_done();
    return self;
}

double fault_set_probability(const Problem *problem, FaultSet faults) {
    double probability = 1;
    for (; faults != 0; faults &= faults - 1) {
        probability *= problem->probabilities[fault_set_first(faults)];
    }
    return probability;
}
