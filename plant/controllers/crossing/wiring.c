/* What a crossing controller's wires feed: its barriers, its radio, and the central office. */
#include "plant/core/internal.h"

void crossing_wire_changed(Plant *plant, const Controller *self, uint32_t slot, uint16_t before) {
    (void)before;
    if (slot == CROSSING_BARRIER_UP) {
        barrier_review(plant, self->index);
    } else if (slot == CROSSING_MESSAGE_ACK) {
        radio_answered(plant, self->index);
    } else if (slot == CROSSING_ALARMS) {
        office_review(plant, self->index);
    }
}
