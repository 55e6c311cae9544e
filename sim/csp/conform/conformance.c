#include "sim/csp/conform/conformance.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "sim/base/memory.h"

/* Narrows `chosen`, by block, to those that the plan names, if it names any. */
static bool choose_named(const Layout *layout, const ConformancePlan *plan, bool *chosen,
                         Diagnostic *diagnostic) {
    for (size_t i = 0; plan->blocks[i] != NULL; i++) {
        const uint32_t block = layout_find(layout, plan->blocks[i]);
        if (block >= layout->block_count) {
            Suggestion suggestion = suggestion_for(plan->blocks[i]);
            for (uint32_t k = 0; k < layout->block_count; k++) {
                suggestion_offer(&suggestion, layout_name(layout, k));
            }
            return suggestion_fail(&suggestion, diagnostic, plan->place, "block");
        }
        if (i == 0) {
            memset(chosen, 0, layout->block_count * sizeof *chosen);
        }
        chosen[block] = true;
    }
    return true;
}

/* An emulated block must not pass in the place of one on the bench. */
static bool check_on_bench(const Conformance *self, uint32_t block, const char *bench_path,
                           Diagnostic *diagnostic) {
    const Place place = {.file = bench_path};
    if (bench_device_of(self->bench, block) == NO_INDEX) {
        return diagnostic_fail(diagnostic, place, "no device controls %s",
                               layout_name(self->layout, block));
    }
    Reason why;
    return block_test_check_wiring(self->layout, self->bench, block, &why) ||
           diagnostic_fail(diagnostic, place, "%s", why.text);
}

static bool choose_blocks(Conformance *self, const ConformancePlan *plan, const char *bench_path,
                          Diagnostic *diagnostic) {
    const Layout *layout = self->layout;
    bool *chosen = memory_array(layout->block_count, sizeof *chosen);
    for (uint32_t block = 0; block < layout->block_count; block++) {
        chosen[block] = bench_path == NULL || bench_device_of(self->bench, block) != NO_INDEX;
    }
    bool ok = choose_named(layout, plan, chosen, diagnostic);
    self->followers = memory_array(layout->block_count, sizeof *self->followers);
    for (uint32_t block = 0; ok && block < layout->block_count; block++) {
        if (chosen[block]) {
            ok = bench_path == NULL || check_on_bench(self, block, bench_path, diagnostic);
            self->followers[self->count++] = block_follower_of(&self->spec, block);
        }
    }
    free(chosen);
    return ok && (self->count > 0 ||
                  diagnostic_fail(diagnostic, (Place){.file = bench_path},
                                  "no device controls a block, and conform tests blocks"));
}

static bool prepare(Conformance *self, const ConformancePlan *plan, const char *bench_path,
                    Diagnostic *diagnostic) {
    const CspStatus status = spec_graph_load(&self->spec, plan->spec_path, plan->process,
                                             self->layout->rule, diagnostic);
    if (status != CSP_DONE) {
        diagnostic->inconclusive = status == CSP_LIMITED;
        return false;
    }
    return choose_blocks(self, plan, bench_path, diagnostic);
}

bool conformance_open(Conformance *self, const ConformancePlan *plan, const Layout *layout,
                      const Bench *bench, const char *bench_path, Diagnostic *diagnostic) {
    *self = (Conformance){.layout = layout, .bench = bench, .verdict = VERDICT_INCONCLUSIVE};
    return prepare(self, plan, bench_path, diagnostic);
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

static void conclude(Conformance *self) {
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
    self->verdict = self->followers[self->worst].verdict;
}

static void drive_blocks(Conformance *self, BlockTestPlan plan, const WorkHost *host,
                         int stop_descriptor) {
    Harness harness;
    harness_open(&harness, self->layout, self->bench, stop_descriptor);
    for (uint32_t i = 0; i < self->count; i++) {
        if (self->bench->device_count > 0 && !harness_troubled(&harness)) {
            work_host_say(host, "testing %s", layout_name(self->layout, self->followers[i].block));
        }
        block_test_run(&harness, &self->followers[i], plan);
    }
    Reason why;
    if (!harness_close(&harness, &why)) {
        work_host_say(host, "warning: a device may not be at its safe values: %s", why.text);
    }
}

static void make_readable(void *descriptor) {
    eventfd_write(*(const int *)descriptor, 1);
}

bool conformance_run(Conformance *self, BlockTestPlan plan, const WorkHost *host,
                     Diagnostic *diagnostic) {
    int stop_descriptor = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (stop_descriptor < 0) {
        diagnostic_fail(diagnostic, (Place){0}, "cannot prepare for an interruption: %s",
                        strerror(errno));
        diagnostic->inconclusive = true;
        return false;
    }
    StopFlag *stop = work_host_stop_flag(host);
    const StopHook hook = {make_readable, &stop_descriptor};
    stop_flag_set_hook(stop, &hook);
    drive_blocks(self, plan, host, stop_descriptor);
    stop_flag_set_hook(stop, NULL);
    close(stop_descriptor);
    conclude(self);
    return true;
}

bool conformance_check_record(Conformance *self, const ConformancePlan *plan, const char *path,
                              const char *version, Diagnostic *diagnostic) {
    *self = (Conformance){.layout = &self->record.replay.scenario.experiment.layout,
                          .verdict = VERDICT_INCONCLUSIVE};
    if (!record_check_open(&self->record, path, version, diagnostic) ||
        !prepare(self, plan, NULL, diagnostic)) {
        return false;
    }
    record_check_run(&self->record, self->followers, self->count);
    conclude(self);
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
