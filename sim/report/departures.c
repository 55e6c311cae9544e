/* Walks the traces of two runs side by side, and finds where controllers' outputs part. Only what
 * stands at the end of an instant counts. */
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
} Parting;

enum { OUTPUT_SLOTS = POINT_HEARTBEAT - SLOT_FIRST_OUTPUT };

typedef struct {
    uint16_t values[2][SLOT_COUNT];
    Parting open[OUTPUT_SLOTS];
    Parting first; /* that outlasted the tolerance */
    bool touched;
} Twin;

typedef struct {
    const Replay *replays;
    const Layout *layout;
    int64_t tolerance_us;
    Twin *twins; /* by controller */
    uint32_t *touched;
    uint32_t touched_count;
} Walk;

static void close_parting(const Walk *self, Twin *twin, Parting *parting, int64_t at_us) {
    parting->for_us = at_us == NEVER ? NEVER : at_us - parting->since_us;
    if (parting->for_us > self->tolerance_us && parting->since_us < twin->first.since_us) {
        twin->first = *parting;
    }
    parting->since_us = NEVER;
}

static void end_instant(Walk *self, int64_t at_us) {
    while (self->touched_count > 0) {
        Twin *twin = &self->twins[self->touched[--self->touched_count]];
        twin->touched = false;
        for (uint32_t slot = SLOT_FIRST_OUTPUT; slot < POINT_HEARTBEAT; slot++) {
            Parting *parting = &twin->open[slot - SLOT_FIRST_OUTPUT];
            const bool differs = twin->values[0][slot] != twin->values[1][slot];
            if (differs && parting->since_us == NEVER) {
                *parting = (Parting){.since_us = at_us, .slot = slot};
                memcpy(parting->values, twin->values, sizeof twin->values);
            } else if (!differs && parting->since_us != NEVER) {
                close_parting(self, twin, parting, at_us);
            }
        }
    }
}

static void take_event(Walk *self, int side, const Event *event) {
    if (event->kind == EVENT_POINT) {
        Twin *twin = &self->twins[event->subject];
        twin->values[side][event->object] = (uint16_t)event->value;
        if (!twin->touched) {
            twin->touched = true;
            self->touched[self->touched_count++] = event->subject;
        }
    }
}

static void start_twins(Walk *self) {
    const uint32_t count = layout_controller_count(self->layout);
    self->twins = memory_array(count, sizeof *self->twins);
    self->touched = memory_array(count, sizeof *self->touched);
    for (uint32_t wire = 0; wire < count * SLOT_COUNT; wire++) {
        Twin *twin = &self->twins[wire_controller(wire)];
        twin->values[0][wire_slot(wire)] = twin->values[1][wire_slot(wire)] =
            layout_point(self->layout, wire)->idle;
        twin->open[wire % OUTPUT_SLOTS].since_us = twin->first.since_us = NEVER;
    }
}

/* Returns the side whose trace is damaged, or -1. Nothing is known beyond a run that was cut short.
 */
static int walk(Walk *self, Store stores[2]) {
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
        Twin *twin = &self->twins[i / OUTPUT_SLOTS];
        if (twin->open[i % OUTPUT_SLOTS].since_us != NEVER) {
            close_parting(self, twin, &twin->open[i % OUTPUT_SLOTS], horizon_us);
        }
    }
    trace_close(&traces[0]);
    trace_close(&traces[1]);
    return traces[0].damaged ? 0 : (traces[1].damaged ? 1 : -1);
}

static Departure departure_of(const Walk *self, uint32_t controller) {
    const Parting *parting = &self->twins[controller].first;
    Departure departure = {
        .at_us = parting->since_us,
        .for_us = parting->for_us,
        .point = layout_point(self->layout, wire_of(controller, parting->slot))->name,
        .physical = self->replays[0].outside[controller] || self->replays[1].outside[controller]};
    snprintf(departure.controller, NAME_SIZE, "%s", layout_name(self->layout, controller));
    for (int side = 0; side < 2; side++) {
        Phrase value = phrase_in(departure.values[side], sizeof departure.values[side]);
        Phrase inputs = phrase_in(departure.inputs[side], sizeof departure.inputs[side]);
        narrate_value(&value, self->layout, wire_of(controller, parting->slot),
                      parting->values[side][parting->slot]);
        for (uint32_t slot = 0; slot < SLOT_FIRST_OUTPUT; slot++) {
            const PointSpec *point = layout_point(self->layout, wire_of(controller, slot));
            const uint16_t now = parting->values[side][slot];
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
    departure.same_inputs = strcmp(departure.inputs[0], departure.inputs[1]) == 0;
    return departure;
}

/* Within an instant, one whose inputs were the same comes before those that it misled. */
static int compare_departures(const void *a, const void *b) {
    const Departure *one = a;
    const Departure *other = b;
    if (one->at_us != other->at_us) {
        return one->at_us < other->at_us ? -1 : 1;
    }
    const int order = 2 * (other->same_inputs - one->same_inputs) + other->physical - one->physical;
    return order != 0 ? order : strcmp(one->controller, other->controller);
}

static void gather(const Walk *self, Comparison *comparison) {
    const uint32_t controllers = layout_controller_count(self->layout);
    Departure *all = memory_array(controllers, sizeof *all);
    uint32_t count = 0;
    for (uint32_t i = 0; i < controllers; i++) {
        if (self->twins[i].first.since_us != NEVER) {
            all[count++] = departure_of(self, i);
        }
    }
    qsort(all, count, sizeof *all, compare_departures);
    comparison->departures = all;
    for (uint32_t i = 0; i < count; i++) {
        if (i == 0 || all[i].physical) {
            all[comparison->departure_count++] = all[i];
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

static int64_t usual_tolerance_us(const Walk *self, Store stores[2]) {
    static const char HAS_MODBUS[] = "SELECT EXISTS (SELECT * FROM stimuli WHERE kind = 'read')";
    return sql_number(&stores[0].sql, HAS_MODBUS) || sql_number(&stores[1].sql, HAS_MODBUS)
               ? self->replays[0].scenario.experiment.rulebook.reaction_us
               : 0;
}

bool comparison_of_outputs(Comparison *self, Store stores[2], const Replay replays[2],
                           int64_t tolerance_us, Diagnostic *diagnostic) {
    Walk both = {.replays = replays, .layout = &replays[0].scenario.experiment.layout};
    bool good = true;
    self->outputs_compared =
        have_same_controllers(both.layout, &replays[1].scenario.experiment.layout);
    if (self->outputs_compared) {
        self->same_events = both.replays[0].digest[0] != '\0' &&
                            strcmp(both.replays[0].digest, both.replays[1].digest) == 0;
        self->tolerance_us = both.tolerance_us =
            tolerance_us != NEVER ? tolerance_us : usual_tolerance_us(&both, stores);
        start_twins(&both);
        const int damaged = walk(&both, stores);
        good = damaged < 0 || diagnostic_fail(diagnostic, (Place){.file = stores[damaged].path},
                                              "the table 'trace' is damaged");
        gather(&both, self);
    } else {
        flaws_add(
            &self->cautions,
            "the two railways have different controllers, so their outputs were not compared");
    }
    free(both.twins);
    free(both.touched);
    return good;
}
