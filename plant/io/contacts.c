#include "plant/io/contacts.h"

#define CLOSED(contact) (1U << (contact))

#define PROCEED_ASPECTS (1U << ASPECT_S2 | 1U << ASPECT_S3 | 1U << ASPECT_S4 | 1U << ASPECT_S5)

static const uint16_t LAMPS_OF_ASPECT[ASPECT_COUNT] = {
    [ASPECT_S1] = CLOSED(CONTACT_RED),
    [ASPECT_S2] = CLOSED(CONTACT_GREEN),
    [ASPECT_S3] = CLOSED(CONTACT_GREEN) | CLOSED(CONTACT_FLASH),
    [ASPECT_S4] = CLOSED(CONTACT_ORANGE) | CLOSED(CONTACT_FLASH),
    [ASPECT_S5] = CLOSED(CONTACT_ORANGE),
    [ASPECT_S6] = CLOSED(CONTACT_RED) | CLOSED(CONTACT_SAFE_STATE),
    [ASPECT_DOUBTFUL] = CLOSED(CONTACT_RED) | CLOSED(CONTACT_GREEN),
};

const uint16_t ONE_CONTACT_EACH[] = {0, CLOSED(0), CLOSED(1), CLOSED(2)};

// clang-format off
const ContactSet SIGNAL_CONTACTS = {CONTACT_NAMES("red", "green", "orange", "flash"),
                                    LAMPS_OF_ASPECT, ASPECT_COUNT, ASPECT_DOUBTFUL, PROCEED_ASPECTS};
const ContactSet REPORT_CONTACTS = {CONTACT_NAMES("red", "green", "orange", "flash", "safe_state"),
                                    LAMPS_OF_ASPECT, ASPECT_COUNT, ASPECT_DOUBTFUL, PROCEED_ASPECTS};
const ContactSet DETECTOR_CONTACTS = {CONTACT_NAMES("occupied", "clear"), ONE_CONTACT_EACH, 3, .permissive = 1U << READING_CLEAR};
const ContactSet DIRECTION_CONTACTS = {CONTACT_NAMES("forward", "reverse"), ONE_CONTACT_EACH, .value_count = 3};
const ContactSet ALARM_CONTACTS = {.names = ALARM_NAMES};
static const ContactSet NO_CONTACTS = {.names = (const char *const[]){NULL}};
// clang-format on

static const ContactSet *set_of(const PointSpec *point) {
    return point->contacts != NULL ? point->contacts : &NO_CONTACTS;
}

const char *const *contacts_names(const PointSpec *point) {
    return set_of(point)->names;
}

uint16_t contacts_encode(const PointSpec *point, uint16_t value) {
    const ContactSet *set = set_of(point);
    if (set->closed_by_value == NULL) {
        return value;
    }
    return set->closed_by_value[value < set->value_count ? value : set->contradiction];
}

uint16_t contacts_decode(const PointSpec *point, uint16_t closed) {
    const ContactSet *set = set_of(point);
    if (set->closed_by_value == NULL) {
        return closed;
    }
    /* The safe state must get through whatever the lamps say. */
    if (set == &REPORT_CONTACTS && (closed & CLOSED(CONTACT_SAFE_STATE)) != 0) {
        return ASPECT_S6;
    }
    /* A flasher with no lamp to flash leaves the signal dark. */
    if (set->closed_by_value == LAMPS_OF_ASPECT && closed == CLOSED(CONTACT_FLASH)) {
        return ASPECT_S0;
    }
    for (uint16_t value = 0; value < set->value_count; value++) {
        if (set->closed_by_value[value] == closed) {
            return value;
        }
    }
    return set->contradiction;
}

bool contacts_permit(const PointSpec *point, uint16_t value) {
    const ContactSet *set = set_of(point);
    return value < set->value_count && ((set->permissive >> value) & 1U) != 0;
}
