/* What faults do to the values on wires. */
#include "plant/fault/effects.h"

uint16_t filter_substitute(Plant *plant, const TappedWire *tapped) {
    (void)plant;
    return tapped->input == tapped->fault->from ? (uint16_t)tapped->fault->to : tapped->input;
}

uint16_t filter_constant(Plant *plant, const TappedWire *tapped) {
    (void)plant;
    return (uint16_t)tapped->fault->value;
}

uint16_t filter_zero(Plant *plant, const TappedWire *tapped) {
    (void)plant;
    (void)tapped;
    return 0;
}

uint16_t filter_freeze(Plant *plant, const TappedWire *tapped) {
    (void)plant;
    return tapped->state->held;
}

/* The last value stands until a watchdog drops it. Inputs have no watchdog, and counters keep
 * their values, since a drop would be read as a message. */
uint16_t filter_silence(Plant *plant, const TappedWire *tapped) {
    const bool drops = tapped->chart->flipped && !wire_is_input(plant->layout, tapped->wire) &&
                       layout_point(plant->layout, tapped->wire)->type != POINT_COUNTER;
    return drops ? 0 : tapped->state->held;
}

uint16_t filter_invert(Plant *plant, const TappedWire *tapped) {
    const PointSpec *point = layout_point(plant->layout, tapped->wire);
    const uint16_t max = point_max(point);
    if (point->value_names == ASPECT_NAMES) {
        return aspect_permits(tapped->input) ? ASPECT_S1 : ASPECT_S2;
    }
    /* Detectors, barrier sensors and directions have two opposites, and zero for neither. */
    if (max == 2 && point->value_names != LIGHTS_NAMES) {
        return tapped->input == 1 || tapped->input == 2 ? (uint16_t)(3 - tapped->input)
                                                        : tapped->input;
    }
    return tapped->input <= max ? (uint16_t)(max - tapped->input) : 0;
}

uint16_t filter_chatter(Plant *plant, const TappedWire *tapped) {
    return tapped->chart->flipped ? tapped->input : filter_invert(plant, tapped);
}

uint16_t filter_delay(Plant *plant, const TappedWire *tapped) {
    if (tapped->input != tapped->previous) {
        in_flight_post(plant, (InFlight){IN_FLIGHT_WIRE, tapped->tap, NO_INDEX, tapped->input},
                       tapped->fault->delay_us);
    }
    return tapped->state->held;
}

/* Each new value is followed by the one it should have replaced. */
uint16_t filter_resequence(Plant *plant, const TappedWire *tapped) {
    if (tapped->input != tapped->previous) {
        tapped->state->held = tapped->previous;
    }
    return filter_freeze(plant, tapped);
}

/* The inserted value stands until a true one replaces it. */
uint16_t filter_insert(Plant *plant, const TappedWire *tapped) {
    if (tapped->input != tapped->previous) {
        tapped->state->held = tapped->input;
    }
    return filter_freeze(plant, tapped);
}

uint16_t filter_corrupt(Plant *plant, const TappedWire *tapped) {
    (void)plant;
    return (uint16_t)(tapped->input ^ tapped->fault->value);
}

/* The controller believes in its wrong result, so its lamp proving has nothing to object to. */
uint16_t filter_wrong_rule(Plant *plant, const TappedWire *tapped) {
    if (wire_slot(plant->layout, tapped->wire) != BLOCK_SHOWN_ASPECT) {
        return filter_substitute(plant, tapped);
    }
    const Side side = direction_sender(plant->line->direction);
    const uint16_t meant =
        plant->sources[wire_of(plant->layout, tapped->fault->entity, BLOCK_ASPECT_FORWARD + side)];
    return meant == tapped->fault->from && tapped->input == tapped->fault->to ? meant
                                                                              : tapped->input;
}

uint16_t filter_lamp_out(Plant *plant, const TappedWire *tapped) {
    (void)plant;
    static const uint32_t NEEDS[] = {
        [LAMP_RED] = 1U << ASPECT_S1,
        [LAMP_GREEN] = 1U << ASPECT_S2 | 1U << ASPECT_S3,
        [LAMP_ORANGE] = 1U << ASPECT_S4 | 1U << ASPECT_S5,
        [LAMP_PROCEED] = 1U << ASPECT_S2 | 1U << ASPECT_S3 | 1U << ASPECT_S4 | 1U << ASPECT_S5,
    };
    const bool dark =
        tapped->input < ASPECT_COUNT && ((NEEDS[tapped->fault->lamp] >> tapped->input) & 1U);
    return dark ? ASPECT_S0 : tapped->input;
}

uint16_t filter_doubtful(Plant *plant, const TappedWire *tapped) {
    (void)plant;
    return tapped->input == ASPECT_S0 ? ASPECT_S0 : ASPECT_DOUBTFUL;
}

uint16_t filter_signal_cut_off(Plant *plant, const TappedWire *tapped) {
    const bool read_back = wire_slot(plant->layout, tapped->wire) == BLOCK_SHOWN_ASPECT;
    return read_back || tapped->input == ASPECT_S0 ? ASPECT_S0 : ASPECT_S1;
}
