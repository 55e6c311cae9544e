/* Radio messages and delayed values on their way, each in a slot with a timer of its own. */
#include "plant/core/internal.h"

uint32_t in_flight_post(Plant *plant, InFlight in_flight, int64_t after_us) {
    const Layout *layout = plant->layout;
    for (uint32_t index = 0; index < layout->in_flight_count; index++) {
        if (plant->in_flight_slots[index].kind == IN_FLIGHT_FREE) {
            plant->in_flight_slots[index] = in_flight;
            arm_in(plant, TIMER_IN_FLIGHT, index, after_us);
            return index;
        }
    }
    jam(plant, JAM_IN_FLIGHT,
        in_flight.kind == IN_FLIGHT_WIRE
            ? wire_controller(layout, layout->taps[in_flight.channel].wire)
            : layout_crossing(layout, in_flight.channel));
    return NO_INDEX;
}

InFlight in_flight_take(Plant *plant, uint32_t index) {
    const InFlight in_flight = plant->in_flight_slots[index];
    plant->in_flight_slots[index] = (InFlight){0};
    arm(plant, TIMER_IN_FLIGHT, index, NEVER);
    return in_flight;
}

/* ---- For a search */

void in_flight_write(const Plant *plant, uint32_t index, StateWriter *out) {
    state_write(out, &plant->in_flight_slots[index], sizeof(InFlight));
}

/* Which slot something has does not matter, so each is written with its timer, or with the fault
 * that holds it back. */
// clang-format off
const StateType IN_FLIGHT_STATE_TYPE = {
  STATE_STRUCT(InFlight,
    STATE_FIELD(InFlight, kind, CONVERTED),
    STATE_FIELD(InFlight, channel, CONVERTED),
    STATE_FIELD(InFlight, body, CONVERTED),
    STATE_FIELD(InFlight, value, CONVERTED)),
};
// clang-format on
