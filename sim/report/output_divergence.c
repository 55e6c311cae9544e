/* Reads the traces of two runs side by side, and finds where a controller's outputs first differ:
 * what `diff` calls a departure. Only what stands at the end of an instant counts. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/stable_memory.h"
#include "sim/evidence/replay.h"
#include "sim/evidence/trace.h"
#include "sim/report/comparison.h"
#include "sim/wording/narration.h"

typedef struct {
    int64_t since_us; /* NEVER for none */
    int64_t for_us;
    uint32_t slot;
    uint16_t *values; /* of the whole controller when it began, as in ControllerPair */
} Mismatch;

typedef struct {
    const Controller *controller;
    uint16_t *values; /* by slot in one run, and then by slot in the other */
    Mismatch *open;   /* by slot */
    Mismatch first;   /* that outlasted the tolerance */
    bool touched;
} ControllerPair;

typedef struct {
    const Replay *replays;
    const Layout *layout;
    int64_t tolerance_us;
    ControllerPair *pairs; /* by controller */
    uint32_t *touched;
    uint32_t touched_count;
    StableMemory memory; /* of the pairs' arrays */
} TraceWalk;

static size_t values_size(const ControllerPair *pair) {
    return 2 * sizeof(uint16_t) * pair->controller->slot_count;
}

static size_t value_index(const ControllerPair *pair, int side, uint32_t slot) {
    return (size_t)side * pair->controller->slot_count + slot;
}

static void close_mismatch(const TraceWalk *self, ControllerPair *pair, Mismatch *mismatch,
                           int64_t at_us) {
    mismatch->for_us = at_us == NEVER ? NEVER : at_us - mismatch->since_us;
    if (mismatch->for_us > self->tolerance_us && mismatch->since_us < pair->first.since_us) {
        const Mismatch outdone = pair->first;
        pair->first = *mismatch;
        mismatch->values = outdone.values;
    }
    mismatch->since_us = NEVER;
}

static void end_instant(TraceWalk *self, int64_t at_us) {
    while (self->touched_count > 0) {
        ControllerPair *pair = &self->pairs[self->touched[--self->touched_count]];
        pair->touched = false;
        for (uint32_t slot = pair->controller->first_output;
             slot < controller_heartbeat_slot(pair->controller); slot++) {
            Mismatch *mismatch = &pair->open[slot];
            const bool differs = pair->values[value_index(pair, 0, slot)] !=
                                 pair->values[value_index(pair, 1, slot)];
            if (differs && mismatch->since_us == NEVER) {
                if (mismatch->values == NULL) {
                    mismatch->values = stable_memory_take(&self->memory, values_size(pair));
                }
                mismatch->since_us = at_us;
                memcpy(mismatch->values, pair->values, values_size(pair));
            } else if (!differs && mismatch->since_us != NEVER) {
                close_mismatch(self, pair, mismatch, at_us);
            }
        }
    }
}

static void take_event(TraceWalk *self, int side, const Event *event) {
    if (event->kind == EVENT_POINT) {
        ControllerPair *pair = &self->pairs[event->subject];
        pair->values[value_index(pair, side, event->object)] = (uint16_t)event->value;
        if (!pair->touched) {
            pair->touched = true;
            self->touched[self->touched_count++] = event->subject;
        }
    }
}

static void start_pairs(TraceWalk *self) {
    const uint32_t count = layout_controller_count(self->layout);
    self->pairs = memory_array(count, sizeof *self->pairs);
    self->touched = memory_array(count, sizeof *self->touched);
    for (uint32_t i = 0; i < count; i++) {
        const Controller *controller = layout_controller(self->layout, i);
        ControllerPair *pair = &self->pairs[i];
        *pair = (ControllerPair){.controller = controller, .first.since_us = NEVER};
        pair->values = stable_memory_take(&self->memory, values_size(pair));
        pair->open = stable_memory_take(&self->memory, controller->slot_count * sizeof *pair->open);
        for (uint32_t slot = 0; slot < controller->slot_count; slot++) {
            const uint16_t idle = controller_point(controller, slot)->idle;
            pair->values[value_index(pair, 0, slot)] = pair->values[value_index(pair, 1, slot)] =
                idle;
            pair->open[slot] = (Mismatch){.since_us = NEVER, .slot = slot};
        }
    }
}

/* Returns the side whose trace is damaged, or -1. Nothing is known beyond a run that was cut short.
 */
static int walk(TraceWalk *self, Store stores[2]) {
    Trace traces[2];
    int64_t next_us[2];
    int64_t horizon_us = NEVER;
    for (int side = 0; side < 2; side++) {
        const Replay *replay = &self->replays[side];
        traces[side] = trace_open(&stores[side].sql, &replay->scenario.experiment.layout);
        next_us[side] = trace_next(&traces[side]) ? traces[side].event.at_us : NEVER;
        horizon_us = earlier_of(horizon_us, replay->complete ? NEVER : replay->ended_us);
    }
    for (int64_t now_us; (now_us = earlier_of(next_us[0], next_us[1])) < horizon_us;) {
        for (int side = 0; side < 2; side++) {
            while (next_us[side] == now_us) {
                take_event(self, side, &traces[side].event);
                next_us[side] = trace_next(&traces[side]) ? traces[side].event.at_us : NEVER;
            }
        }
        end_instant(self, now_us);
    }
    for (uint32_t wire = 0; wire < self->layout->wire_count; wire++) {
        ControllerPair *pair = &self->pairs[wire_controller(self->layout, wire)];
        Mismatch *mismatch = &pair->open[wire_slot(self->layout, wire)];
        if (mismatch->since_us != NEVER) {
            close_mismatch(self, pair, mismatch, horizon_us);
        }
    }
    trace_close(&traces[0]);
    trace_close(&traces[1]);
    return traces[0].damaged ? 0 : (traces[1].damaged ? 1 : -1);
}

static OutputDivergence divergence_of(const TraceWalk *self, uint32_t controller) {
    const ControllerPair *pair = &self->pairs[controller];
    const Mismatch *mismatch = &pair->first;
    OutputDivergence divergence = {
        .at_us = mismatch->since_us,
        .for_us = mismatch->for_us,
        .point = layout_point_at(self->layout, controller, mismatch->slot)->name,
        .physical = self->replays[0].outside[controller] || self->replays[1].outside[controller]};
    snprintf(divergence.controller, NAME_SIZE, "%s", layout_name(self->layout, controller));
    for (int side = 0; side < 2; side++) {
        Phrase value = phrase_in(divergence.values[side], sizeof divergence.values[side]);
        Phrase inputs = phrase_in(divergence.inputs[side], sizeof divergence.inputs[side]);
        narrate_value(&value, self->layout, wire_of(self->layout, controller, mismatch->slot),
                      mismatch->values[value_index(pair, side, mismatch->slot)]);
        for (uint32_t slot = 0; slot < pair->controller->first_output; slot++) {
            const PointSpec *point = layout_point_at(self->layout, controller, slot);
            const uint16_t now = mismatch->values[value_index(pair, side, slot)];

            if (point->name != NULL && !point_has(point, POINT_READ_BACK) &&
                (point->type == POINT_CHOICE || now != point->idle)) {
                phrase_add(&inputs, "%s%s ", inputs.length > 0 ? ", " : "", point->name);
                narrate_value(&inputs, self->layout, wire_of(self->layout, controller, slot), now);
            }
        }
    }
    divergence.same_inputs = strcmp(divergence.inputs[0], divergence.inputs[1]) == 0;
    return divergence;
}

/* Within an instant, one whose inputs were the same comes before those that it misled. */
static int compare_departures(const void *a, const void *b) {
    const OutputDivergence *one = a;
    const OutputDivergence *other = b;
    if (one->at_us != other->at_us) {
        return one->at_us < other->at_us ? -1 : 1;
    }
    const int order = 2 * (other->same_inputs - one->same_inputs) + other->physical - one->physical;
    return order != 0 ? order : strcmp(one->controller, other->controller);
}

static void gather(const TraceWalk *self, EvidenceComparison *comparison) {
    const uint32_t controllers = layout_controller_count(self->layout);
    OutputDivergence *all = memory_array(controllers, sizeof *all);
    uint32_t count = 0;
    for (uint32_t i = 0; i < controllers; i++) {
        if (self->pairs[i].first.since_us != NEVER) {
            all[count++] = divergence_of(self, i);
        }
    }
    qsort(all, count, sizeof *all, compare_departures);
    comparison->divergences = all;
    for (uint32_t i = 0; i < count; i++) {
        if (i == 0 || all[i].physical) {
            all[comparison->divergence_count++] = all[i];
        }
    }
}

static bool have_same_controllers(const Layout *one, const Layout *other) {
    bool same = layout_controller_count(one) == layout_controller_count(other);
    for (uint32_t i = 0; same && i < layout_controller_count(one); i++) {
        same = layout_controller(one, i)->type == layout_controller(other, i)->type &&
               strcmp(layout_name(one, i), layout_name(other, i)) == 0;
    }
    return same;
}

static int64_t usual_tolerance_us(const TraceWalk *self, Store stores[2]) {
    static const char HAS_MODBUS[] = "SELECT EXISTS (SELECT * FROM stimuli WHERE kind = 'read')";
    return sql_number(&stores[0].sql, HAS_MODBUS) || sql_number(&stores[1].sql, HAS_MODBUS)
               ? self->replays[0].scenario.experiment.rulebook.reaction_us
               : 0;
}

bool comparison_of_outputs(EvidenceComparison *self, Store stores[2], const Replay replays[2],
                           int64_t tolerance_us, Diagnostic *diagnostic) {
    TraceWalk both = {.replays = replays, .layout = &replays[0].scenario.experiment.layout};
    bool good = true;
    self->outputs_compared =
        have_same_controllers(both.layout, &replays[1].scenario.experiment.layout);
    if (self->outputs_compared) {
        self->same_events = both.replays[0].digest[0] != '\0' &&
                            strcmp(both.replays[0].digest, both.replays[1].digest) == 0;
        self->tolerance_us = both.tolerance_us =
            tolerance_us != NEVER ? tolerance_us : usual_tolerance_us(&both, stores);
        start_pairs(&both);
        const int damaged = walk(&both, stores);
        good = damaged < 0 || diagnostic_fail(diagnostic, (Place){.file = stores[damaged].path},
                                              "the table 'trace' is damaged");
        gather(&both, self);
    } else {
        flaws_add(
            &self->cautions,
            "the two railways have different controllers, so their outputs were not compared");
    }
    free(both.pairs);
    stable_memory_release(&both.memory);
    free(both.touched);
    return good;
}
