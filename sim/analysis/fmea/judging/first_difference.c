#include "sim/analysis/fmea/judging/first_difference.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/wording/narration.h"

/* Each entity has up to two things to be seen. After those of all entities come the wires of the
 * lineside controllers, whose decisive outputs stand for what is seen of them. */
typedef struct {
    VisibleDifference state;
    bool known;
    bool noted;     /* among all differences */
    bool protected; /* among those that protect */
} VisibleThing;

static uint32_t first_lineside_wire(const Layout *layout) {
    return layout->lineside_count > 0
               ? wire_of(layout, layout_crossing(layout, layout->crossing_count), 0)
               : layout->wire_count;
}

static uint32_t lineside_thing(const Layout *layout, uint32_t wire) {
    return 2 * layout_train(layout, layout->train_count) + wire - first_lineside_wire(layout);
}

static bool is_seen(const Layout *layout, uint32_t controller, uint32_t slot) {
    if (layout_is_lineside(layout, controller)) {
        return point_has(layout_point_at(layout, controller, slot), POINT_DECISIVE);
    }
    return layout_is_signal_lamp(layout, controller, slot) ||
           (layout_is_crossing(layout, controller) && slot == CROSSING_ROAD_LIGHTS);
}

/* Which visible thing an event changes, or NO_INDEX. Gives its value at the start as `due`. */
static uint32_t thing_of(const Layout *layout, const Event *event, VisibleDifference *change) {
    const uint32_t subject = event->subject;
    if (event->kind == EVENT_POINT && is_seen(layout, subject, event->object)) {
        const uint32_t wire = wire_of(layout, subject, event->object);
        *change = (VisibleDifference){0, VISIBLE_WIRE, wire, event->value,
                                      layout_point(layout, wire)->idle};
        return layout_is_lineside(layout, subject)
                   ? lineside_thing(layout, wire)
                   : 2 * subject + (event->object == BLOCK_LAMP_REVERSE);
    }
    if (event->kind == EVENT_BARRIER) {
        *change = (VisibleDifference){0, VISIBLE_BARRIER, subject, event->value, BARRIER_UP};
        return 2 * subject + 1;
    }
    if (event->kind == EVENT_DIRECTION) {
        *change = (VisibleDifference){0, VISIBLE_DIRECTION, NO_INDEX, event->value, event->object};
        return 2 * layout_station(layout, SIDE_FIRST) + 1;
    }
    if (event_is_motion(event) && subject < layout_train(layout, layout->train_count)) {
        *change = (VisibleDifference){0, VISIBLE_MOTION, subject, event->kind, EVENT_STOPS};
        return 2 * subject;
    }
    return NO_INDEX;
}

/* From S2 to S5 each aspect promises less. */
static bool is_more_restrictive(uint16_t seen, uint16_t due) {
    return aspect_permits(due) && (seen == ASPECT_S1 || (aspect_permits(seen) && seen > due));
}

static bool visible_difference_protects(const Layout *layout, const VisibleDifference *self) {
    switch (self->kind) {
    case VISIBLE_WIRE:
        /* On any wire but a signal's lamps, zero is the one value that protects. */
        return layout_point(layout, self->subject)->value_names == ASPECT_NAMES
                   ? is_more_restrictive((uint16_t)self->seen, (uint16_t)self->due)
                   : self->seen == 0;
    case VISIBLE_BARRIER:
        return (self->seen == BARRIER_LOWERING || self->seen == BARRIER_DOWN) &&
               (self->due == BARRIER_UP || self->due == BARRIER_RAISING);
    case VISIBLE_MOTION:
        return (self->seen == EVENT_BRAKES || self->seen == EVENT_STOPS) &&
               (self->due == EVENT_ACCELERATES || self->due == EVENT_CRUISES);
    default:
        return false;
    }
}

/* Keeps it if it is among the earliest. */
static void enlist(VisibleDifferences *self, const VisibleDifference *item) {
    uint32_t at = self->count;
    self->count += self->count < FIRST_DIFFERENCE_SIZE;
    for (; at > 0 && self->items[at - 1].since_us > item->since_us; at--) {
        if (at < FIRST_DIFFERENCE_SIZE) {
            self->items[at] = self->items[at - 1];
        }
    }
    if (at < FIRST_DIFFERENCE_SIZE) {
        self->items[at] = *item;
    }
}

typedef struct {
    FirstDifference first_difference;
    const Layout *layout;
    const Activation *activations;
    int64_t tolerance_us;
    int64_t shifted_us; /* from when a train moves otherwise */
} Comparer;

/* For the thing's present state, which lasted until then. */
static void note(Comparer *self, VisibleThing *thing, int64_t until_us) {
    const VisibleDifference *state = &thing->state;
    if (state->seen == state->due || until_us - state->since_us <= self->tolerance_us) {
        return;
    }
    self->first_difference.any = true;
    if (state->kind == VISIBLE_WIRE && (state->subject == self->activations[0].wire ||
                                        state->subject == self->activations[1].wire)) {
        return;
    }
    if (state->kind == VISIBLE_MOTION) {
        self->shifted_us = earlier_of(self->shifted_us, state->since_us);
    }
    if (until_us == NEVER) {
        enlist(&self->first_difference.lasting, state);
    }
    if (!thing->noted) {
        thing->noted = true;
        enlist(&self->first_difference.all, state);
    }
    if (!thing->protected && visible_difference_protects(self->layout, state)) {
        thing->protected = true;
        enlist(&self->first_difference.protective, state);
    }
}

static void cut_off(VisibleDifferences *self, int64_t shifted_us) {
    for (uint32_t i = 0; i < self->count; i++) {
        if (self->items[i].since_us > shifted_us) {
            self->count = i;
        } else if (self->items[i].kind == VISIBLE_MOTION) {
            self->count = i + 1;
        }
    }
}

FirstDifference first_difference_of(const Layout *layout, const Observation *observation,
                                    const Observation *baseline, int64_t tolerance_us) {
    const size_t thing_count = lineside_thing(layout, layout->wire_count);
    VisibleThing *things = memory_array(thing_count, sizeof *things);
    Comparer self = {.layout = layout,
                     .activations = observation->activations,
                     .tolerance_us = tolerance_us,
                     .shifted_us = NEVER};
    ObservationMerge merge = {observation, baseline, 0, 0};
    bool in_baseline = false;
    for (const Event *event; (event = observation_merge_next(&merge, &in_baseline)) != NULL;) {
        VisibleDifference change;
        const uint32_t index = thing_of(layout, event, &change);
        if (index == NO_INDEX) {
            continue;
        }
        VisibleThing *thing = &things[index];
        if (!thing->known) {
            *thing = (VisibleThing){
                .state = {0, change.kind, change.subject, change.due, change.due}, .known = true};
        }
        note(&self, thing, event->at_us);
        thing->state.since_us = event->at_us;
        if (in_baseline) {
            thing->state.due = change.seen;
        } else {
            thing->state.seen = change.seen;
        }
    }
    for (size_t i = 0; i < thing_count; i++) {
        note(&self, &things[i], NEVER);
    }
    free(things);
    cut_off(&self.first_difference.all, self.shifted_us);
    cut_off(&self.first_difference.protective, self.shifted_us);
    return self.first_difference;
}

void visible_difference_narrate(Phrase *out, const Layout *layout, const VisibleDifference *self) {
    static const char *const BARRIERS[] = {"up", "lowering", "down", "rising", "stuck"};
    static const char *const MOTIONS[] = {"accelerating", "holding its speed", "braking",
                                          "coasting", "standing"};
    const uint32_t subject = self->subject;
    switch (self->kind) {
    case VISIBLE_WIRE:
        phrase_add(out, "%s.%s shows ", layout_name(layout, wire_controller(layout, subject)),
                   layout_point(layout, subject)->name);
        narrate_value(out, layout, subject, (uint16_t)self->seen);
        phrase_add(out, " instead of ");
        narrate_value(out, layout, subject, (uint16_t)self->due);
        break;
    case VISIBLE_BARRIER:
        phrase_add(out, "the barriers of %s are %s instead of %s", layout_name(layout, subject),
                   BARRIERS[self->seen], BARRIERS[self->due]);
        break;
    case VISIBLE_DIRECTION:
        phrase_add(out, "the direction is %s instead of %s", DIRECTION_NAMES[self->seen],
                   DIRECTION_NAMES[self->due]);
        break;
    default:
        phrase_add(out, "%s is %s instead of %s", layout_name(layout, subject),
                   MOTIONS[self->seen - EVENT_ACCELERATES], MOTIONS[self->due - EVENT_ACCELERATES]);
        break;
    }
}
