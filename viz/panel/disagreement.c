#include "viz/panel/disagreement.h"

#include <limits.h>

#include "viz/panel/short_text.h"

/* Inputs that a fault changes in order to tell the truth about itself. */
#define SYMPTOMS                                                                                   \
    (1U << BLOCK_DETECTOR_ALIVE | 1U << BLOCK_SELF_TEST_OK | 1U << BLOCK_CABINET_CLOSED |          \
     1U << BLOCK_CABINET_COOL | 1U << BLOCK_LINK_ALIVE)

typedef struct {
    const Frame *frame;
    const Layout *layout;
    uint32_t controller;
    const ControllerFrame *points;
    uint32_t explained; /* bit set of the slots that the checks of equipment have spoken of */
    Disagreement *found;
    uint32_t count;
} DisagreementList;

static const char *value_of(const DisagreementList *self, uint32_t slot, uint16_t value,
                            ShortText *words) {
    return short_text_value(words, layout_point_at(self->layout, self->controller, slot), value);
}

static Disagreement *add(DisagreementList *self, uint32_t slot) {
    self->explained |= 1U << slot;
    return &self->found[self->count++];
}

bool detector_misreads_block(const Frame *frame, uint32_t block) {
    const Reading truth = frame->blocks[block].bodies > 0 ? READING_OCCUPIED : READING_CLEAR;
    return frame->controllers[block].values[BLOCK_DETECTOR] != truth;
}

static void check_detector(DisagreementList *self) {
    static const char *const SAYS[] = {"cannot tell", "reads occupied", "reads clear"};
    if (detector_misreads_block(self->frame, self->controller)) {
        const uint16_t reading = self->points->values[BLOCK_DETECTOR];
        const char *says = reading < COUNT_OF(SAYS) ? SAYS[reading] : "reads nonsense";
        Disagreement *found = add(self, BLOCK_DETECTOR);
        PRINT(found->brief, "%s", says);
        PRINT(found->sentence, "The block is %s, but its detector %s.",
              self->frame->blocks[self->controller].bodies > 0 ? "occupied" : "clear", says);
    }
}

static void check_lamp(DisagreementList *self, uint32_t slot, const char *signal) {
    if (wire_is_distorted(self->points, slot)) {
        ShortText shown;
        ShortText asked;
        value_of(self, slot, self->points->values[slot], &shown);
        value_of(self, slot, self->points->sources[slot], &asked);
        Disagreement *found = add(self, slot);
        PRINT(found->brief, "%s for %s", shown.text, asked.text);
        PRINT(found->sentence, "The %s signal shows %s (%s) where %s is commanded.", signal,
              shown.text, aspect_image(self->points->values[slot]), asked.text);
    }
}

/* Stop is right in the safe state, and whichever stop aspect faces against the traffic. */
static void check_command(DisagreementList *self, Side side) {
    const uint16_t *values = self->points->values;
    const uint32_t slot = BLOCK_ASPECT_FORWARD + side;
    const bool facing = values[BLOCK_DIRECTION] == side_direction(side);
    const bool safe = values[BLOCK_REPORT] == ASPECT_S6 || values[BLOCK_NEXT_ASPECT] == ASPECT_S6;
    const Aspect due = facing ? aspect_by_rule(self->layout->rule, values[BLOCK_DETECTOR],
                                               values[BLOCK_NEXT_ASPECT])
                              : ASPECT_S0;
    if (values[slot] != due && (aspect_permits(values[slot]) || (facing && !safe))) {
        ShortText commanded;
        value_of(self, slot, values[slot], &commanded);
        Disagreement *found = add(self, slot);
        PRINT(found->brief, "%s, rule %s", commanded.text, ASPECT_NAMES[due]);
        PRINT(found->sentence, "The controller commands %s where its inputs call for %s.",
              commanded.text, ASPECT_NAMES[due]);
    }
}

static void check_barrier(DisagreementList *self) {
    const CrossingFrame *crossing =
        &self->frame->crossings[self->controller - layout_crossing(self->layout, 0)];
    const uint16_t sensed = self->points->values[CROSSING_BARRIER];
    if ((sensed == SENSED_DOWN && crossing->lowered < 1) ||
        (sensed == SENSED_UP && crossing->lowered > 0)) {
        const char *says = sensed == SENSED_DOWN ? "down" : "up";
        Disagreement *found = add(self, CROSSING_BARRIER);
        PRINT(found->brief, "reads %s", says);
        PRINT(found->sentence, "The sensor says that the barriers are %s, but they are not.", says);
    }
    const bool told_up = self->points->values[CROSSING_BARRIER_UP] != 0;
    const bool rising = crossing->barrier == BARRIER_UP || crossing->barrier == BARRIER_RAISING;
    if (crossing->barrier == BARRIER_STUCK || told_up != rising) {
        Disagreement *found = add(self, CROSSING_BARRIER_UP);
        PRINT(found->brief, "told to %s", told_up ? "open" : "close");
        PRINT(found->sentence, "The barriers are told to %s, but are %s.",
              told_up ? "open" : "close", BARRIER_WORDS[crossing->barrier]);
    }
}

/* Blocks, stations and crossings have no slots beyond the set, and other types are not checked. */
static bool is_explained(const DisagreementList *self, uint32_t slot) {
    return slot < CHAR_BIT * sizeof self->explained && ((self->explained >> slot) & 1U) != 0;
}

static void check_other_wires(DisagreementList *self) {
    for (uint32_t slot = 0; slot < layout_slot_count(self->layout, self->controller); slot++) {
        if (wire_is_distorted(self->points, slot) && !is_explained(self, slot)) {
            const char *name = layout_point_at(self->layout, self->controller, slot)->name;
            ShortText arrives;
            ShortText sent;
            Disagreement *found = &self->found[self->count++];
            PRINT(found->brief, "%s", name);
            PRINT(found->sentence, "The point %s arrives as %s, but is %s.", name,
                  value_of(self, slot, self->points->values[slot], &arrives),
                  value_of(self, slot, self->points->sources[slot], &sent));
            return;
        }
    }
}

uint32_t disagreement_list(const Frame *frame, const Layout *layout, uint32_t controller,
                           Disagreement found[MAX_DISAGREEMENTS]) {
    DisagreementList list = {frame, layout, controller, &frame->controllers[controller],
                             0,     found,  0};

    if (layout_is_block(layout, controller)) {
        check_detector(&list);
        check_lamp(&list, BLOCK_LAMP_FORWARD, "forward");
        check_lamp(&list, BLOCK_LAMP_REVERSE, "reverse");
        check_command(&list, SIDE_FIRST);
        check_command(&list, SIDE_SECOND);
        list.explained |= SYMPTOMS;
    } else if (layout_is_station(layout, controller)) {
        check_lamp(&list, STATION_ENTRY_LAMP, "entry");
    } else if (layout_is_crossing(layout, controller)) {
        check_barrier(&list);
    }
    check_other_wires(&list);
    return list.count;
}
