/* Everything about the railway that changes: flat data, with indices in place of pointers.
 *
 * Each struct has a StateType, at the end of the file that works it, which tells a search how to
 * compare each field. Give a new field its line there; see state_type.h. */
#pragma once

#include "plant/core/state_type.h"
#include "plant/fault/fault.h"
#include "plant/train/motion.h"

#define MAILBOX_SIZE 64

typedef struct {
    uint32_t body; /* the train it concerns, or NO_INDEX */
    uint32_t kind; /* a Message or a DirectionCommand */
} QueuedMessage;

/* What waits for a controller. The first message is on its input points until acknowledged. */
typedef struct {
    QueuedMessage queued[MAILBOX_SIZE];
    uint32_t count;
} Mailbox;

extern const StateType MAILBOX_STATE_TYPE; /* in io/mailbox.c */

typedef struct {
    Mailbox commands;
    uint32_t queue_head;    /* in its Path's queue: the train at, or next at, the exit signal */
    DirectionCommand asked; /* its last command that was not refused */
    uint32_t spare;
    int64_t asked_us;
} StationState;

extern const StateType STATION_STATE_TYPE; /* in equipment/station.c */

/* Why the model cannot go on. */
typedef enum { JAM_NONE, JAM_OSCILLATION, JAM_MAILBOX, JAM_IN_FLIGHT } Jam;

typedef struct {
    int64_t now_us;
    StationState stations[SIDE_COUNT];
    Direction direction;
    uint32_t blocks_not_clear; /* as their detectors say */
    uint32_t lowest_body;      /* on the line, nearest the first station; or NO_INDEX */
    uint32_t highest_body;
    uint32_t trains_finished;
    uint32_t broken_rails;
    Jam jam;
    uint32_t jam_entity;
} LineState;

typedef struct {
    uint32_t bodies; /* the truth */
    int32_t axles;   /* the detector's count */
    uint32_t unsure_spells;
    bool count_lost;
    uint8_t spare[3];
} BlockState;

extern const StateType BLOCK_STATE_TYPE; /* in equipment/detector.c */

typedef struct {
    int64_t stop_since_us;  /* NEVER while it permits */
    uint32_t first_watcher; /* of the trains that have it in sight, or NO_INDEX */
    uint32_t spare;
} SignalState;

extern const StateType SIGNAL_STATE_TYPE; /* in train/driver.c */

typedef enum { BARRIER_UP, BARRIER_LOWERING, BARRIER_DOWN, BARRIER_RAISING, BARRIER_STUCK } Barrier;

typedef struct {
    Mailbox messages;
    uint32_t bodies;
    int64_t barrier_since_us;
    double lowered; /* at barrier_since_us */
    Barrier barrier;
    uint32_t hand_train; /* for which an attendant holds the barriers down, or NO_INDEX */
    bool closing;        /* the barrier drive is trying to close */
    bool attendant_called;
    bool attendant_ready;
    bool office_called; /* for the faults that have occurred so far */
    bool office_on_the_way;
    uint8_t spare[3];
} CrossingState;

extern const StateType CROSSING_STATE_TYPE; /* in equipment/crossing.c */

typedef enum {
    PHASE_WAITING, /* in its station; for wagons, still coupled */
    PHASE_READY,   /* at the exit signal */
    PHASE_RUNNING, /* has left its station, though it may be standing */
    PHASE_ARRIVED,
    PHASE_OVERRAN, /* ran through the far station without brakes */
    PHASE_WRECKED,
} BodyPhase;

/* A train, or wagons that it lost. Distances are its front's, from its exit signal. */
typedef struct {
    Motion motion;
    double length_m;
    int64_t departed_us; /* NEVER until it has */
    int64_t arrived_us;
    BodyPhase phase;
    uint32_t activity; /* the EventKind of its last change of motion */
    uint32_t axles;

    /* How many signals or crossings each end has passed. */
    uint32_t front_step;
    uint32_t rear_step;
    uint32_t crossings_entered;
    uint32_t crossings_left;
    uint32_t sensors_passed;

    /* Its neighbours on the line, or NO_INDEX. */
    uint32_t lower;
    uint32_t higher;

    /* What the driver knows. */
    int64_t authority_us; /* when a signal last confirmed `authority` */
    uint32_t authority;   /* the first step at which the driver must expect to stop */
    uint32_t restricted;  /* the step to pass at restricted speed, or NO_INDEX */
    uint32_t next_watcher;
    uint16_t seen; /* the aspect of the signal in sight, or ASPECT_COUNT */
    bool sighted;
    bool caught_out; /* the signal at `authority` went to stop too late to stop at it */
    bool tripped;    /* overran something, and must stop */
    uint8_t spare[7];
} Body;

extern const StateType BODY_STATE_TYPE; /* in train/body.c */

typedef enum { STAGE_FAR, STAGE_ANNOUNCED, STAGE_ASKED, STAGE_CLEARED } ApproachStage;

/* One train's dealings with one crossing. */
typedef struct {
    double secure_m; /* the activation point */
    double status_m;
    int64_t sent_us; /* of the last message */
    ApproachStage stage;
    bool braking; /* reached the last braking point without a release */
    uint8_t spare[3];
} Approach;

extern const StateType APPROACH_STATE_TYPE; /* in train/onboard.c */

typedef struct {
    int64_t since_us;     /* of its last change */
    int64_t activated_us; /* NEVER until it has made a difference */
    uint32_t occurrences;
    uint32_t held_in_flight; /* or NO_INDEX */
    bool present;
    bool activated_now; /* in this occurrence */
    bool flipped;       /* by its own timer */
    uint8_t spare[5];
} FaultState;

extern const StateType FAULT_STATE_TYPE; /* in fault/failure_chart.c */

typedef struct {
    uint16_t input;
    uint16_t held; /* follows the input while the fault is absent */
} TapState;

extern const StateType TAP_STATE_TYPE; /* in io/wire.c */

typedef enum { IN_FLIGHT_FREE, IN_FLIGHT_TO_SEND, IN_FLIGHT_RADIO, IN_FLIGHT_WIRE } InFlightKind;

/* Something under way: a radio message, or a delayed value on a wire. */
typedef struct {
    InFlightKind kind;
    uint32_t channel; /* crossing or tap */
    uint32_t body;
    uint32_t value; /* a Message, or the wire's value */
} InFlight;

extern const StateType IN_FLIGHT_STATE_TYPE; /* in io/in_flight.c */

static inline bool body_on_line(const Body *self, const Layout *layout) {
    return self->front_step > 0 && self->rear_step <= layout->block_count;
}
