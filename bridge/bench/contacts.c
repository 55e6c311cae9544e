#include "bridge/bench/contacts.h"

#define CLOSED(contact) (1U << (contact))

typedef struct {
    const char *const *names;
    const uint16_t *closed_by_value; /* NULL: the value is itself the mask */
    uint16_t value_count;
    uint16_t contradiction; /* the value of any other set of contacts */
} ContactSet;

static const uint16_t LAMPS_OF_ASPECT[ASPECT_COUNT] = {
    [ASPECT_S1] = CLOSED(CONTACT_RED),
    [ASPECT_S2] = CLOSED(CONTACT_GREEN),
    [ASPECT_S3] = CLOSED(CONTACT_GREEN) | CLOSED(CONTACT_FLASH),
    [ASPECT_S4] = CLOSED(CONTACT_ORANGE) | CLOSED(CONTACT_FLASH),
    [ASPECT_S5] = CLOSED(CONTACT_ORANGE),
    [ASPECT_S6] = CLOSED(CONTACT_RED) | CLOSED(CONTACT_SAFE_STATE),
    [ASPECT_DOUBTFUL] = CLOSED(CONTACT_RED) | CLOSED(CONTACT_GREEN),
};
static const uint16_t ONE_FOR_EACH_BUT_ZERO[] = {0, CLOSED(0), CLOSED(1), CLOSED(2)};
static const uint16_t LAMPS_OF_ROAD_LIGHTS[] = {
    [LIGHTS_RED] = CLOSED(0), [LIGHTS_YELLOW] = CLOSED(1), [LIGHTS_OFF] = 0};

// clang-format off
#define NAMES(...) (const char *const[]){__VA_ARGS__, NULL}
static const ContactSet NO_CONTACTS = {(const char *const[]){NULL}, NULL, 0, 0};
static const ContactSet SIGNAL = {NAMES("red", "green", "orange", "flash"), LAMPS_OF_ASPECT, ASPECT_COUNT, ASPECT_DOUBTFUL};
static const ContactSet REPORT = {NAMES("red", "green", "orange", "flash", "safe_state"), LAMPS_OF_ASPECT, ASPECT_COUNT, ASPECT_DOUBTFUL};
static const ContactSet DETECTOR = {NAMES("occupied", "clear"), ONE_FOR_EACH_BUT_ZERO, 3, 0};
static const ContactSet DIRECTION = {NAMES("forward", "reverse"), ONE_FOR_EACH_BUT_ZERO, 3, 0};
static const ContactSet WISH = {NAMES("stop", "forward", "reverse"), ONE_FOR_EACH_BUT_ZERO, 4, 0};
static const ContactSet RESULT = {NAMES("refused", "accepted"), ONE_FOR_EACH_BUT_ZERO, 3, 0};
static const ContactSet BARRIER = {NAMES("down", "up"), ONE_FOR_EACH_BUT_ZERO, 3, 0};
static const ContactSet ROAD_LIGHTS = {NAMES("red", "yellow"), LAMPS_OF_ROAD_LIGHTS, 3, LIGHTS_RED};
static const ContactSet ALARMS = {ALARM_NAMES, NULL, 0, 0};

static const ContactSet *const CONTACTS[CONTROLLER_KIND_COUNT][SLOT_COUNT] = {
    [CONTROLLER_BLOCK] = {
        [BLOCK_DETECTOR] = &DETECTOR,
        [BLOCK_NEXT_ASPECT] = &REPORT,
        [BLOCK_SHOWN_ASPECT] = &SIGNAL,
        [BLOCK_DIRECTION] = &DIRECTION,
        [BLOCK_ASPECT_FORWARD] = &SIGNAL,
        [BLOCK_ASPECT_REVERSE] = &SIGNAL,
        [BLOCK_REPORT] = &REPORT,
        [POINT_ALARMS] = &ALARMS,
    },
    [CONTROLLER_STATION] = {
        [STATION_DIRECTION] = &DIRECTION,
        [STATION_BLOCK_REPORT] = &REPORT,
        [STATION_PEER_VOTE] = &DIRECTION,
        [STATION_PEER_PROPOSAL] = &WISH,
        [STATION_COMMAND] = &WISH,
        [STATION_VOTE] = &DIRECTION,
        [STATION_PROPOSAL] = &WISH,
        [STATION_COMMAND_RESULT] = &RESULT,
        [POINT_ALARMS] = &ALARMS,
    },
    [CONTROLLER_CROSSING] = {
        [CROSSING_BARRIER] = &BARRIER,
        [CROSSING_ROAD_LIGHTS] = &ROAD_LIGHTS,
        [POINT_ALARMS] = &ALARMS,
    },
};
// clang-format on

static const ContactSet *set_of(ControllerKind kind, uint32_t slot) {
    return CONTACTS[kind][slot] != NULL ? CONTACTS[kind][slot] : &NO_CONTACTS;
}

const char *const *contacts_names(ControllerKind kind, uint32_t slot) {
    return set_of(kind, slot)->names;
}

uint16_t contacts_encode(ControllerKind kind, uint32_t slot, uint16_t value) {
    const ContactSet *set = set_of(kind, slot);
    if (set->closed_by_value == NULL) {
        return value;
    }
    return set->closed_by_value[value < set->value_count ? value : set->contradiction];
}

uint16_t contacts_decode(ControllerKind kind, uint32_t slot, uint16_t closed) {
    const ContactSet *set = set_of(kind, slot);
    if (set->closed_by_value == NULL) {
        return closed;
    }
    /* The safe state must get through whatever the lamps say. */
    if (set == &REPORT && (closed & CLOSED(CONTACT_SAFE_STATE)) != 0) {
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
