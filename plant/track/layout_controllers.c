/* Gives a layout its controllers, each with its own range of wires and of memory. */
#include <assert.h>
#include <stdlib.h>

#include "plant/track/layout.h"

/* `count` is how many have been added so far. */
static void add_controller(Layout *self, uint32_t *count, const ControllerType *type,
                           uint32_t index) {

    const Controller *previous = *count > 0 ? &self->controllers[*count - 1] : NULL;
    assert((previous != NULL && previous->type == type) || controller_type_flaw(type) == NULL);
    const Controller added = controller_after(previous, type, index);
    self->controllers[(*count)++] = added;
    self->wire_count += added.slot_count;
    self->most_slots = added.slot_count > self->most_slots ? added.slot_count : self->most_slots;
    self->memories_size = controller_memory_end(&added);
}

static bool index_wires(Layout *self) {
    self->wire_controllers = calloc((size_t)self->wire_count + 1, sizeof *self->wire_controllers);
    for (uint32_t i = 0; self->wire_controllers != NULL && i < layout_controller_count(self); i++) {
        for (uint32_t slot = 0; slot < self->controllers[i].slot_count; slot++) {
            self->wire_controllers[wire_of(self, i, slot)] = i;
        }
    }
    return self->wire_controllers != NULL;
}

/* Returns how many there are, and lists them unless `followers` is NULL. */
static uint32_t find_followers(const Layout *self, Follower *followers) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < layout_controller_count(self); i++) {
        const Controller *each = &self->controllers[i];
        for (uint32_t slot = 0; each->type->source_of != NULL && slot < each->first_output;
             slot++) {
            const uint32_t source = each->type->source_of(self, each, slot);
            assert(source == NO_INDEX || source < self->wire_count);
            if (source != NO_INDEX && followers != NULL) {
                followers[count] = (Follower){source, controller_wire(each, slot)};
            }
            count += source != NO_INDEX;
        }
    }
    return count;
}

static bool index_followers(Layout *self) {
    self->follower_count = find_followers(self, NULL);
    if (self->follower_count == 0) {
        return true;
    }
    self->followers = calloc(self->follower_count, sizeof *self->followers);
    if (self->followers == NULL ||
        !lookup_reserve(&self->wire_followers, self->wire_count, self->follower_count)) {
        return false;
    }
    find_followers(self, self->followers);
    lookup_fill(&self->wire_followers, &self->followers->source, sizeof(Follower),
                self->follower_count);
    return true;
}

bool layout_add_controllers(Layout *self) {
    self->controllers = calloc(layout_controller_count(self), sizeof *self->controllers);
    if (self->controllers == NULL) {
        return false;
    }
    uint32_t count = 0;
    for (uint32_t i = 0; i < self->block_count; i++) {
        add_controller(self, &count, &BLOCK_CONTROLLER, i);
    }
    for (uint32_t i = 0; i < SIDE_COUNT; i++) {
        add_controller(self, &count, &STATION_CONTROLLER, i);
    }
    for (uint32_t i = 0; i < self->crossing_count; i++) {
        add_controller(self, &count, &CROSSING_CONTROLLER, i);
    }
    for (uint32_t i = 0; i < self->lineside_count; i++) {
        add_controller(self, &count, self->linesides[i].type, i);
    }
    return index_wires(self) && index_followers(self);
}

void layout_release_controllers(Layout *self) {
    free(self->controllers);
    free(self->wire_controllers);
    free(self->followers);
    lookup_release(&self->wire_followers);
}

bool layout_acts_anywhere(const Layout *self, uint32_t controller) {
    const ControllerType *type = self->controllers[controller].type;
    return layout_is_lineside(self, controller) &&
           (type->wire_changed != NULL || type->outputs_given != NULL);
}

bool layout_has_acting_lineside(const Layout *self) {
    for (uint32_t i = layout_crossing(self, self->crossing_count); layout_is_lineside(self, i);
         i++) {
        if (layout_acts_anywhere(self, i)) {
            return true;
        }
    }
    return false;
}

double layout_controller_at_m(const Layout *self, uint32_t controller) {
    const uint32_t index = self->controllers[controller].index;
    switch (layout_entity_kind(self, controller)) {
    case ENTITY_BLOCK:
        return self->blocks[index].start_m + self->blocks[index].length_m / 2;
    case ENTITY_STATION:
        return layout_position(self, (Side)index, 0);
    case ENTITY_CROSSING:
        return self->crossings[index].at_m;
    case ENTITY_LINESIDE:
        return self->linesides[index].at_m;
    case ENTITY_TRAIN:
        break;
    }
    abort();
}
