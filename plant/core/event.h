/* What the railway tells the world. In order, the events are the whole account of a run. */
#pragma once

#include "plant/core/basics.h"

/* The numbers go into digests and evidence files: add kinds at the end of a group, never renumber.
 * Each comment gives subject, object and value; subjects and objects are entities unless said. */
typedef enum {
    EVENT_POINT = 0,          /* controller, slot, the wire's new value */
    EVENT_DIRECTION = 1,      /* deciding station or none, the old Direction, the new one */
    EVENT_COMMAND = 2,        /* station, -, DirectionCommand */
    EVENT_RESTART = 3,        /* station or crossing */
    EVENT_DETECTOR_RESET = 4, /* block */
    EVENT_UNSURE_SPELL = 5,   /* block, -, 1 at its start and 0 at its end */
    EVENT_BARRIER = 6,        /* crossing, -, Barrier */
    EVENT_BY_HAND = 7,        /* crossing, train */
    EVENT_OFFICE_REPAIR = 8,  /* crossing */

    EVENT_ACCELERATES =
        16, /* train, its front's position in cm, speed in mm/s; so are the next 4 */
    EVENT_CRUISES = 17,
    EVENT_BRAKES = 18,
    EVENT_COASTS = 19,
    EVENT_STOPS = 20,
    EVENT_READY = 21,           /* train, station */
    EVENT_SEES = 22,            /* train, the signal's block or station, Aspect */
    EVENT_ENTERS = 23,          /* train, block or station, the Aspect passed */
    EVENT_LEAVES = 24,          /* train, block or station */
    EVENT_ENTERS_CROSSING = 25, /* train, crossing */
    EVENT_LEAVES_CROSSING = 26, /* train, crossing */
    EVENT_ARRIVES = 27,         /* train, station */
    EVENT_OVERRUNS = 28,        /* train, station */
    EVENT_COLLIDES = 29,        /* train, the other train, closing speed in mm/s */
    EVENT_DERAILS = 30,         /* train, block, speed in mm/s */
    EVENT_PARTS = 31,           /* train, its lost wagons */
    EVENT_AUTHORISED = 32,      /* train */
    EVENT_RADIO_SENT = 33,      /* train or none, crossing, Message; so are the next 3 */
    EVENT_RADIO_RECEIVED = 34,
    EVENT_RADIO_LOST = 35,
    EVENT_RADIO_IGNORED = 36,

    /* These belong to the experiment, not the railway, and are left out of the digest. */
    EVENT_FAULT_ON = 48, /* the fault's entity, the fault; so are the next 2 */
    EVENT_FAULT_OFF = 49,
    EVENT_FAULT_ACTIVATED = 50,
    EVENT_KIND_COUNT
} EventKind;

/* Flat and without padding, so that its bytes can be hashed. */
typedef struct {
    int64_t at_us;
    uint32_t kind;
    uint32_t subject;
    uint32_t object;
    uint32_t value;
} Event;

static inline bool event_is_railway(const Event *self) {
    return self->kind < EVENT_FAULT_ON;
}

/* Whether `object` is an entity, or NO_INDEX. */
static inline bool event_has_object(const Event *self) {
    return self->kind == EVENT_BY_HAND || (self->kind >= EVENT_READY && event_is_railway(self));
}

static inline bool event_is_motion(const Event *self) {
    return self->kind >= EVENT_ACCELERATES && self->kind <= EVENT_STOPS;
}
