#include "sim/session/attached_bench.h"

#include <stdlib.h>

#include "bridge/bench/transport.h"
#include "sim/base/memory.h"
#include "sim/session/delays.h"

uint32_t attached_bench_modbus_device_of(const AttachedBench *self, uint32_t controller) {
    const uint32_t device = self->remotes[controller].device;
    return bench_device_is_real_time(self->bench, device) ? device : NO_INDEX;
}

bool attached_bench_bears_on_signals(const AttachedBench *self, uint32_t block) {
    const Layout *layout = self->layout;
    bool bears = attached_bench_modbus_device_of(self, block) != NO_INDEX;
    for (Side side = SIDE_FIRST; side < SIDE_COUNT; side++) {
        const uint32_t ahead =
            plant_signal_owner(layout, side, layout_block_on(layout, side, block) + 1);
        bears = bears || attached_bench_modbus_device_of(self, ahead) != NO_INDEX;
    }
    return bears;
}

int64_t attached_bench_longest_unseen_us(const AttachedBench *self) {
    const uint32_t device = watch_log_least_watched(&self->watch);
    return device != NO_INDEX ? interval_length_us(self->watch.devices[device].longest) : 0;
}

AttachedBench *attached_bench_open(Session *session) {
    AttachedBench *self = memory_array(1, sizeof *self);
    const Bench *bench = self->bench = session->plan.bench;
    self->session = session;
    self->layout = &session->plan.scenario->experiment.layout;
    self->real_time = bench_is_real_time(bench);
    self->outputs_stood_until_us = NEVER;
    self->slowest_speed = session->pace_clock.speed;
    self->watch = watch_log_for(bench->device_count);
    self->devices = memory_array(bench->device_count, sizeof *self->devices);
    self->values = memory_array(self->layout->wire_count, sizeof *self->values);
    self->remotes = memory_array(layout_controller_count(self->layout), sizeof(RemoteController));
    for (uint32_t i = 0; i < layout_controller_count(self->layout); i++) {
        const uint32_t device = bench_device_of(bench, i);
        self->remotes[i] = (RemoteController){
            .placement = placement_of(bench, device), .device = device, .prompted_us = NEVER};
        if (bench_device_is_real_time(self->bench, device)) {
            self->remotes[i].reaction_us = memory_array(1, sizeof(Histogram));
            self->watch.devices[device].kept = true;
            self->watch.devices[device].polled = bench->devices[device].role == ROLE_CLIENT;
        }
    }
    breach_watch_open(self);
    if (self->real_time) {
        delays_estimate_gaps(self);
        recorder_flush(session->recorder, true);
    }
    Reason why;
    self->port = port_open(bench, self->layout, &why);
    if (self->port == NULL) {
        session_spoil(session, "the bench cannot be opened: %s", why.text);
    }
    return self;
}

void attached_bench_destroy(AttachedBench *self) {
    for (uint32_t i = 0; i < layout_controller_count(self->layout); i++) {
        free(self->remotes[i].reaction_us);
    }
    breach_watch_release(&self->breach_watch);
    watch_log_release(&self->watch);
    intervals_release(&self->late);
    intervals_release(&self->skipped);
    free(self->judgements);
    free(self->remotes);
    free(self->values);
    free(self->devices);
    free(self);
}

void attached_bench_record(const AttachedBench *self, Evidence *evidence) {
    const RequirementResults results = run_judges_results(self->breach_watch.judges);
    evidence_requirements(evidence, &results);
    free(results.items);
    evidence_timing(evidence, "lateness", "railhil", &self->lateness_us);
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        evidence_device(evidence, self->bench->devices[device].name, &self->devices[device].status);
        evidence_timing(evidence, "unseen", self->bench->devices[device].name,
                        &self->watch.devices[device].gaps_us);
    }
    for (uint32_t i = 0; i < layout_controller_count(self->layout); i++) {
        if (self->remotes[i].reaction_us != NULL) {
            evidence_timing(evidence, "reaction", layout_name(self->layout, i),
                            self->remotes[i].reaction_us);
        }
    }
}
