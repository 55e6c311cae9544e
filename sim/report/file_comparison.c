#include "sim/report/file_comparison.h"

#include <string.h>

static Verdict verdict_of(const EvidenceComparison *self) {
    const bool conclusive = self->conclusive[0] && self->conclusive[1];
    const bool other_railway = strcmp(self->kind, "run") == 0 && !self->outputs_compared;
    if (self->difference_count + self->divergence_count > 0 || other_railway ||
        (conclusive && strcmp(self->verdicts[0], self->verdicts[1]) != 0)) {
        return VERDICT_FAIL;
    }
    return conclusive ? VERDICT_PASS : VERDICT_INCONCLUSIVE;
}

static bool open_and_compare(FileComparison *self, Store stores[2], int64_t tolerance_us,
                             Diagnostic *diagnostic) {
    for (int side = 0; side < 2; side++) {
        if (!store_open(&stores[side], self->paths[side], diagnostic)) {
            return false;
        }
        if (!chain_check(&stores[side].sql, &self->flaws).intact) {
            self->broken_path = self->paths[side];
            self->verdict = VERDICT_FAIL;
            return true;
        }
    }
    if (!comparison_make(&self->comparison, stores, tolerance_us, diagnostic)) {
        return false;
    }
    self->verdict = verdict_of(&self->comparison);
    return true;
}

bool file_comparison_make(FileComparison *self, const char *before, const char *after,
                          int64_t tolerance_us, Diagnostic *diagnostic) {
    *self = (FileComparison){.verdict = VERDICT_INCONCLUSIVE, .paths = {before, after}};
    Store stores[2] = {0};
    const bool made = open_and_compare(self, stores, tolerance_us, diagnostic);
    store_close(&stores[0]);
    store_close(&stores[1]);
    return made;
}

void file_comparison_release(FileComparison *self) {
    comparison_release(&self->comparison);
}
