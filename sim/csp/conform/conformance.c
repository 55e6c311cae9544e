#include "sim/csp/conform/conformance.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

static bool choose_named(const Layout *layout, const char *const *names, Place place, bool *chosen,
                         Diagnostic *diagnostic) {
    for (size_t i = 0; names[i] != NULL; i++) {
        const uint32_t block = layout_find(layout, names[i]);
        if (block >= layout->block_count) {
            Suggestion suggestion = suggestion_for(names[i]);
            for (uint32_t k = 0; k < layout->block_count; k++) {
                suggestion_offer(&suggestion, layout_name(layout, k));
            }
            return suggestion_fail(&suggestion, diagnostic, place, "block");
        }
        chosen[block] = true;
    }
    return true;
}

static bool choose_blocks(Conformance *self, const RecordCheckPlan *plan, Diagnostic *diagnostic) {
    const Layout *layout = self->layout;
    bool *chosen = memory_array(layout->block_count, sizeof *chosen);
    const bool all = plan->blocks[0][0] == NULL && plan->blocks[1][0] == NULL;
    const bool ok = choose_named(layout, plan->blocks[0], plan->place, chosen, diagnostic) &&
                    choose_named(layout, plan->blocks[1], plan->place, chosen, diagnostic);
    for (uint32_t block = 0; ok && block < layout->block_count; block++) {
        if (all || chosen[block]) {
            conformance_add_block(self, block);
        }
    }
    free(chosen);
    return ok;
}

static bool load_specification(Conformance *self, const char *path, const char *process,
                               Diagnostic *diagnostic) {
    self->followers = memory_array(self->layout->block_count, sizeof *self->followers);
    const CspStatus status =
        spec_graph_load(&self->spec, path, process, self->layout->rule, diagnostic);
    if (status != CSP_DONE) {
        diagnostic->inconclusive = status == CSP_LIMITED;
    }
    return status == CSP_DONE;
}

bool conformance_open(Conformance *self, const char *spec_path, const char *process,
                      const Layout *layout, const Bench *bench, Diagnostic *diagnostic) {
    *self = (Conformance){.layout = layout, .bench = bench, .verdict = VERDICT_INCONCLUSIVE};
    return load_specification(self, spec_path, process, diagnostic);
}

void conformance_add_block(Conformance *self, uint32_t block) {
    self->followers[self->count++] = block_follower_of(&self->spec, block);
}

static int compare_blocks(const void *key, const void *follower) {
    const uint32_t wanted = *(const uint32_t *)key;
    const uint32_t block = ((const BlockFollower *)follower)->block;
    return (wanted > block) - (wanted < block);
}

BlockFollower *conformance_follower_of(const Conformance *self, uint32_t controller) {
    return bsearch(&controller, self->followers, self->count, sizeof(BlockFollower),
                   compare_blocks);
}

void conformance_drop_block(Conformance *self, uint32_t controller) {
    BlockFollower *follower = conformance_follower_of(self, controller);
    if (follower != NULL) {
        block_follower_release(follower);
        self->count--;
        memmove(follower, follower + 1,
                (size_t)(self->followers + self->count - follower) * sizeof *follower);
    }
}

void conformance_share(Conformance *self, uint32_t tested, uint32_t alike) {
    const BlockFollower *original = conformance_follower_of(self, tested);
    BlockFollower *follower = conformance_follower_of(self, alike);
    if (original != NULL && follower != NULL) {
        block_follower_take_result(follower, original);
    } else {
        conformance_drop_block(self, alike);
    }
}

static const char *controller_of(const Conformance *self, uint32_t block) {
    if (self->bench == NULL) {
        return "recorded";
    }
    const uint32_t device = bench_device_of(self->bench, block);
    return device == NO_INDEX ? "emulated" : self->bench->devices[device].name;
}

static BlockConformance result_of(const Conformance *self, const BlockFollower *follower) {
    BlockConformance block = {.follower = follower,
                              .name = layout_name(self->layout, follower->block),
                              .controller = controller_of(self, follower->block)};
    for (uint32_t edge = 0; edge < self->transitions; edge++) {
        if (!follower->covered[edge]) {
            u32_vector_push(&block.uncovered, edge);
        }
    }
    block.covered = self->transitions - block.uncovered.count;
    return block;
}

void conformance_conclude(Conformance *self) {
    static const int SEVERITIES[] = {
        [VERDICT_PASS] = 0, [VERDICT_INCONCLUSIVE] = 1, [VERDICT_FAIL] = 2};
    self->transitions = csp_graph_size(&self->spec.graph);
    self->blocks = memory_array(self->count, sizeof *self->blocks);
    for (uint32_t i = 0; i < self->count; i++) {
        self->blocks[i] = result_of(self, &self->followers[i]);
        if (SEVERITIES[self->followers[i].verdict] >
            SEVERITIES[self->followers[self->worst].verdict]) {
            self->worst = i;
        }
    }
    self->verdict = self->count > 0 ? self->followers[self->worst].verdict : VERDICT_INCONCLUSIVE;
}

bool conformance_check_record(Conformance *self, const RecordCheckPlan *plan, const char *path,
                              const char *version, Diagnostic *diagnostic) {
    *self = (Conformance){.layout = &self->record.replay.scenario.experiment.layout,
                          .verdict = VERDICT_INCONCLUSIVE};
    if (!record_check_open(&self->record, path, version, diagnostic) ||
        !load_specification(self, plan->spec_path, plan->process, diagnostic) ||
        !choose_blocks(self, plan, diagnostic)) {
        return false;
    }
    record_check_run(&self->record, self->followers, self->count);
    conformance_conclude(self);
    return true;
}

void conformance_release(Conformance *self) {
    for (uint32_t i = 0; i < self->count; i++) {
        block_follower_release(&self->followers[i]);
        if (self->blocks != NULL) {
            u32_vector_release(&self->blocks[i].uncovered);
        }
    }
    free(self->blocks);
    free(self->followers);
    spec_graph_release(&self->spec);
    record_check_release(&self->record);
}
