#include "sim/analysis/fmea/device/answer_check.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

/* Takes one controller through the inputs of a trace. */
typedef struct {
    AnswerCheck check;
    const Controller *controller;
    DeviceTrace *due; /* gets those inputs, and the answers that are assumed */
    uint16_t *values; /* by slot: as that has them */
    uint16_t *answer;
    int64_t wake_us;
    int64_t expired_us;  /* when a timer last ran out, or NEVER */
    int64_t answered_us; /* when the device last changed an output */
    bool raced;
} AnswerWalk;

static void scan(AnswerWalk *self, int64_t at_us) {
    const Controller *controller = self->controller;
    WiredReference *reference = self->check.reference;
    self->wake_us =
        later_of(wired_reference_scan(reference, controller, self->values, at_us), at_us + 1);
    const AnswerSituation situation = wired_reference_situation(reference, controller);
    memcpy(self->answer, situation.reference, controller->first_field * sizeof *self->answer);
    answer_table_apply(self->check.answers, situation, self->answer);
    for (uint32_t slot = controller->first_output; slot < controller->first_field; slot++) {
        if (self->values[slot] != self->answer[slot]) {
            self->values[slot] = self->answer[slot];
            device_trace_add(self->due, (TraceChange){at_us, controller_wire(controller, slot),
                                                      self->values[slot]});
        }
    }
}

static void run_timers(AnswerWalk *self, int64_t until_us) {
    while (self->wake_us <= until_us) {
        self->expired_us = self->wake_us;
        scan(self, self->wake_us);
    }
}

/* One that comes with the device's own answer, such as a read-back, is in no race. */
static void take_input(AnswerWalk *self, const TraceChange *change, uint32_t slot) {
    const int64_t link_us = self->check.link_us;
    run_timers(self, change->at_us);
    self->raced |= change->at_us > self->answered_us &&
                   (self->wake_us <= change->at_us + link_us ||
                    (self->expired_us != NEVER && change->at_us <= self->expired_us + link_us));
    self->values[slot] = (uint16_t)change->value;
    device_trace_add(self->due, *change);
}

/* The inputs of one instant come in one scan. */
static void walk_trace(AnswerWalk *self, const DeviceTrace *seen) {
    const Controller *controller = self->controller;
    int64_t unscanned_us = NEVER;
    for (const TraceChange *change = seen->changes; change < seen->changes + seen->change_count;
         change++) {
        const uint32_t slot = change->wire - controller->first_wire;
        if (change->at_us > unscanned_us) {
            scan(self, unscanned_us);
            unscanned_us = NEVER;
        }
        if (controller_is_input(controller, slot)) {
            take_input(self, change, slot);
            unscanned_us = change->at_us;
        } else if (slot < controller->first_field) {
            self->answered_us = change->at_us;
        }
    }
    if (unscanned_us != NEVER) {
        scan(self, unscanned_us);
    }
    run_timers(self, seen->ended_us);
}

bool answer_check_passes(AnswerCheck check, const DeviceTrace *seen) {
    const Layout *layout = check.reference->layout;
    DeviceTrace due = {.ended_us = seen->ended_us};
    bool raced = false;
    wired_reference_reset(check.reference);
    for (uint32_t i = 0; i < layout_controller_count(layout); i++) {
        AnswerWalk walk = {.check = check,
                           .controller = layout_controller(layout, i),
                           .due = &due,
                           .values = memory_array(layout->most_slots, sizeof(uint16_t)),
                           .answer = memory_array(layout->most_slots, sizeof(uint16_t)),
                           .wake_us = NEVER,
                           .expired_us = NEVER};
        walk_trace(&walk, seen);
        raced |= walk.raced;
        free(walk.values);
        free(walk.answer);
    }
    const bool passes =
        raced || device_trace_offset_us(seen, &due, layout, check.link_us) <= check.reaction_us;
    device_trace_release(&due);
    return passes;
}
