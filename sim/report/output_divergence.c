/* Reads the traces of two runs side by side, and finds where a controller's outputs first differ:
 * what `diff` calls a departure. Only what stands at the end of an instant counts. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/evidence/replay.h"
#include "sim/evidence/trace.h"
#include "sim/report/comparison.h"
#include "sim/wording/narration.h"

typedef struct {
    int64_t since_us; /* NEVER for none */
    int64_t for_us;
    uint32_t slot;
    uint16_t values[2][SLOT_COUNT]; /* of the whole controller, when it began */
} Mismatch;

enum { OUTPUT_SLOTS = POINT_HEARTBEAT - SLOT_FIRST_OUTPUT };

typedef struct {
    uint16_t values[2][SLOT_COUNT];
    Mismatch open[OUTPUT_SLOTS];
    Mismatch first; /* that outlasted the tolerance */
    bool touched;
} ControllerPair;

typedef struct {
    const Replay *replays;
    const Layout *layout;
    int64_t tolerance_us;
    ControllerPair *pairs; /* by controller */
    uint32_t *touched;
    uint32_t touched_count;
} TraceWalk;

static void close_mismatch(const TraceWalk *self, ControllerPair *pair, Mismatch *mismatch,
                           int64_t at_us) {
    mismatch->for_us = at_us == NEVER ? NEVER : at_us - mismatch->since_us;
    if (mismatch->for_us > self->tolerance_us && mismatch->since_us < pair->first.since_us) {
        pair->first = *mismatch;
    }
    mismatch->since_us = NEVER;
}

static void end_instant(TraceWalk *self, int64_t at_us) {
    while (self->touched_count > 0) {
        ControllerPair *pair = &self->pairs[self->touched[--self->touched_count]];
        pair->touched = false;
        for (uint32_t slot = SLOT_FIRST_OUTPUT; slot < POINT_HEARTBEAT; slot++) {
            Mismatch *mismatch = &pair->open[slot - SLOT_FIRST_OUTPUT];
            const bool differs = pair->values[0][slot] != pair->values[1][slot];
            if (differs && mismatch->since_us == NEVER) {
                *mismatch = (Mismatch){.since_us = at_us, .slot = slot};
                memcpy(mismatch->values, pair->values, sizeof pair->values);
            } else if (!differs && mismatch->since_us != NEVER) {
                close_mismatch(self, pair, mismatch, at_us);
            }
        }
    }
}

static void take_event(TraceWalk *self, int side, const Event *event) {
    if (event->kind == EVENT_POINT) {
        ControllerPair *pair = &self->pairs[event->subject];
        pair->values[side][event->object] = (uint16_t)event->value;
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
    for (uint32_t wire = 0; wire < count * SLOT_COUNT; wire++) {
        ControllerPair *pair = &self->pairs[wire_controller(wire)];
        pair->values[0][wire_slot(wire)] = pair->values[1][wire_slot(wire)] =
            layout_point(self->layout, wire)->idle;
        pair->open[wire % OUTPUT_SLOTS].since_us = pair->first.since_us = NEVER;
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
    for (uint32_t i = 0; i < layout_controller_count(self->layout) * OUTPUT_SLOTS; i++) {
        ControllerPair *pair = &self->pairs[i / OUTPUT_SLOTS];
        if (pair->open[i % OUTPUT_SLOTS].since_us != NEVER) {
            close_mismatch(self, pair, &pair->open[i % OUTPUT_SLOTS], horizon_us);
        }
    }
    trace_close(&traces[0]);
    trace_close(&traces[1]);
    return traces[0].damaged ? 0 : (traces[1].damaged ? 1 : -1);
}

static OutputDivergence divergence_of(const TraceWalk *self, uint32_t controller) {
    const Mismatch *mismatch = &self->pairs[controller].first;
    OutputDivergence divergence = {
        .at_us = mismatch->since_us,
        .for_us = mismatch->for_us,
        .point = layout_point(self->layout, wire_of(controller, mismatch->slot))->name,
        .physical = self->replays[0].outside[controller] || self->replays[1].outside[controller]};
    snprintf(divergence.controller, NAME_SIZE, "%s", layout_name(self->layout, controller));
    for (int side = 0; side < 2; side++) {
        Phrase value = phrase_in(divergence.values[side], sizeof divergence.values[side]);
        Phrase inputs = phrase_in(divergence.inputs[side], sizeof divergence.inputs[side]);
        narrate_value(&value, self->layout, wire_of(controller, mismatch->slot),
                      mismatch->values[side][mismatch->slot]);
        for (uint32_t slot = 0; slot < SLOT_FIRST_OUTPUT; slot++) {
            const PointSpec *point = layout_point(self->layout, wire_of(controller, slot));
            const uint16_t now = mismatch->values[side][slot];
            /* The read-back follows the controller's own command. */
            const bool is_echo =
                controller < self->layout->block_count && slot == BLOCK_SHOWN_ASPECT;
            if (point->name != NULL && !is_echo &&
                (point->type == POINT_CHOICE || now != point->idle)) {
                phrase_add(&inputs, "%s%s ", inputs.length > 0 ? ", " : "", point->name);
                narrate_value(&inputs, self->layout, wire_of(controller, slot), now);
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
    bool same =
        one->block_count == other->block_count && one->crossing_count == other->crossing_count;
    for (uint32_t i = 0; same && i < layout_controller_count(one); i++) {
        same = strcmp(layout_name(one, i), layout_name(other, i)) == 0;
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
    free(both.touched);
    return good;
}
