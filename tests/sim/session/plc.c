#include "tests/sim/session/plc.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

/* It looks at the clock this often while it waits for the run to start. */
#define IDLE_US (5 * MILLISECOND_US)

Plc plc_for(const Layout *layout, uint32_t controller, PlcProgram program, const int64_t *zero_us) {
    return (Plc){.layout = layout,
                 .controller = controller,
                 .program = program,
                 .zero_us = zero_us,
                 .memories = memory_array(layout->memories_size, 1),
                 .due_us = NEVER,
                 .not_clear_us = NEVER};
}

void plc_release(Plc *self) {
    free(self->memories);
    intervals_release(&self->permits);
    intervals_release(&self->told_stop);
}

static bool is_block(const Plc *self) {
    return self->controller < self->layout->block_count;
}

static void scan_after(Plc *self, int64_t at_us) {
    if (at_us != NEVER) {
        const int64_t scan_us = self->program.scan_us;
        self->due_us = earlier_of(self->due_us, (at_us + scan_us - 1) / scan_us * scan_us);
    }
}

void plc_write(Plc *self, const uint16_t *inputs, int64_t now_us) {
    if (memcmp(self->values, inputs, BLOCK_FIRST_OUTPUT * sizeof *inputs) != 0) {
        memcpy(self->values, inputs, BLOCK_FIRST_OUTPUT * sizeof *inputs);
        scan_after(self, now_us);
    }
    intervals_follow(&self->told_stop, is_block(self) && inputs[BLOCK_DETECTOR] != READING_CLEAR,
                     now_us);
}

static bool is_lapsing(Plc *self, Interval lapse, int64_t now_us) {
    scan_after(self, lapse.from_us > now_us ? lapse.from_us : NEVER);
    scan_after(self, lapse.to_us > now_us ? lapse.to_us : NEVER);
    return now_us >= lapse.from_us && now_us < lapse.to_us;
}

static bool is_sabotaged(Plc *self, int64_t now_us) {
    const int64_t zero_us = *self->zero_us;
    if (zero_us == NEVER) {
        scan_after(self, now_us + IDLE_US);
        return false;
    }
    const bool clear = !is_block(self) || self->values[BLOCK_DETECTOR] == READING_CLEAR;
    self->not_clear_us = clear ? NEVER : earlier_of(self->not_clear_us, now_us);
    bool lapsing =
        !clear &&
        is_lapsing(self, (Interval){self->not_clear_us, self->not_clear_us + self->program.slow_us},
                   now_us);
    for (size_t i = 0; i < PLC_LAPSES; i++) {
        const Interval lapse = self->program.lapses[i];
        lapsing |=
            is_lapsing(self, (Interval){zero_us + lapse.from_us, zero_us + lapse.to_us}, now_us);
    }
    return lapsing;
}

void plc_scan(Plc *self) {
    const int64_t now_us = self->due_us;
    uint16_t *values = self->values;
    self->due_us = NEVER;
    scan_after(self, controller_scan(self->layout, self->controller, self->memories, values, values,
                                     now_us));
    const bool sabotaged = values[BLOCK_RUN] && is_sabotaged(self, now_us);
    if (sabotaged && self->program.lights_lapse) {
        values[CROSSING_ROAD_LIGHTS] = LIGHTS_OFF;
    } else if (sabotaged) {
        values[is_block(self) ? BLOCK_ASPECT_FORWARD : CROSSING_BARRIER_UP] =
            is_block(self) ? ASPECT_S2 : 1;
    }
    intervals_follow(&self->permits,
                     is_block(self) ? aspect_permits(values[BLOCK_ASPECT_FORWARD])
                                    : values[CROSSING_BARRIER_UP] != 0,
                     now_us);
}
