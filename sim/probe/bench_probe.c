#include "sim/probe/bench_probe.h"

#include <stdlib.h>
#include <strings.h>

#include "sim/base/memory.h"
#include "sim/probe/probe.h"

bool bench_probe_open(BenchProbe *self, const Bench *bench, const Experiment *experiment,
                      const ProbePlan *plan, const char *device_name, Diagnostic *diagnostic) {
    *self = (BenchProbe){.bench = bench,
                         .experiment = experiment,
                         .devices = memory_array(bench->device_count, sizeof(DeviceProbe)),
                         .verdict = VERDICT_INCONCLUSIVE};
    Suggestion suggestion = suggestion_for(device_name != NULL ? device_name : "");
    for (uint32_t i = 0; i < bench->device_count; i++) {
        const BenchDevice *device = &bench->devices[i];
        suggestion_offer(&suggestion, device->name);
        if (device_name == NULL || strcasecmp(device_name, device->name) == 0) {
            device_probe_init(&self->devices[self->count++], &experiment->layout, device, plan);
        }
    }
    return self->count > 0 || suggestion_fail(&suggestion, diagnostic, (Place){0}, "device");
}

bool bench_probe_force(BenchProbe *self, const MappedPoint *point, uint16_t value) {
    for (uint32_t i = 0; i < self->count; i++) {
        if (device_probe_force(&self->devices[i], point, value)) {
            return true;
        }
    }
    return false;
}

void bench_probe_run(BenchProbe *self) {
    probe_run(self->devices, self->count);
    probe_check_polling(self->devices, self->count, self->bench, &self->experiment->rulebook,
                        &self->experiment->conditions);
    for (uint32_t i = 0; i < self->count; i++) {
        self->ok_count += device_probe_is_ok(&self->devices[i]);
    }
    self->verdict = self->ok_count == self->count ? VERDICT_PASS : VERDICT_INCONCLUSIVE;
}

void bench_probe_release(BenchProbe *self) {
    for (uint32_t i = 0; i < self->count; i++) {
        device_probe_release(&self->devices[i]);
    }
    free(self->devices);
}
