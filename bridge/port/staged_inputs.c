#include "bridge/port/staged_inputs.h"

#include <stdlib.h>
#include <string.h>

#include "bridge/bench/pointmap.h"

bool staged_inputs_init(StagedInputs *self, const Bench *bench, const Layout *layout) {
    /* One more, since calloc may give NULL for a bench without devices. */
    *self = (StagedInputs){.bench = bench,
                           .layout = layout,
                           .staged = calloc(layout->wire_count, sizeof(uint16_t)),
                           .committed = calloc(layout->wire_count, sizeof(uint16_t)),
                           .touched = calloc(bench->device_count + 1, sizeof(bool)),
                           .changed = calloc(bench->device_count + 1, sizeof(bool))};
    return self->staged != NULL && self->committed != NULL && self->touched != NULL &&
           self->changed != NULL;
}

void staged_inputs_release(StagedInputs *self) {
    free(self->staged);
    free(self->committed);
    free(self->touched);
    free(self->changed);
}

void staged_inputs_set(StagedInputs *self, uint32_t device, uint32_t wire, uint16_t value) {
    if (wire_is_input(self->layout, wire) && self->staged[wire] != value &&
        pointmap_is_wired(&self->bench->devices[device], wire)) {
        self->staged[wire] = value;
        self->touched[device] = true;
    }
}

void staged_inputs_request_read(StagedInputs *self, uint32_t device, uint32_t controller) {
    const Controller *asked = layout_controller(self->layout, controller);
    self->staged[controller_wire(asked, controller_read_request_slot(asked))]++;
    self->touched[device] = true;
}

static bool commit_device(StagedInputs *self, const BenchDevice *device) {
    bool changed = false;
    for (uint32_t i = 0; i < device->controller_count; i++) {
        const uint32_t first = device->controllers[i].first_wire;
        const size_t size = device->controllers[i].first_output * sizeof(uint16_t);
        changed = changed || memcmp(self->committed + first, self->staged + first, size) != 0;
        memcpy(self->committed + first, self->staged + first, size);
    }
    return changed;
}

bool staged_inputs_commit(StagedInputs *self) {
    bool any_changed = false;
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        self->changed[device] =
            self->touched[device] && commit_device(self, &self->bench->devices[device]);
        self->touched[device] = false;
        any_changed = any_changed || self->changed[device];
    }
    return any_changed;
}
