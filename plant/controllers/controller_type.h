/* A type of controller: all that railhil knows about it, as one row of CONTROLLER_TYPES.
 *
 * A controller's points lie in numbered slots, of which it may have any number:
 *
 *     0 ...                      first_output ...                       first_field ... slot_count
 *     own inputs | common inputs | own outputs | common outputs         | wires in the field
 *
 * No controller sees a wire in the field, such as what a lamp really shows. A message or pulse is a
 * counter that the controller echoes in an acknowledgement; its data has a lower slot than its
 * counter, so applying changes in slot order is always right. Slots are hashed and stored, so a
 * released one never moves. */
#pragma once

#include "plant/io/contacts.h"

typedef struct Controller Controller;
typedef struct Layout Layout;
typedef struct Plant Plant;
typedef struct Scan Scan;

/* The slots that end the inputs and the outputs of every type. The first of the inputs is no
 * point's: see controller_read_request_slot. */
enum { COMMON_INPUT_COUNT = 3, COMMON_OUTPUT_COUNT = 3 };

/* A bound that no real controller comes near, so that slots can be counted in 16 bits. */
enum { CONTROLLER_MAX_SLOTS = UINT16_MAX };

// clang-format off
#define COMMON_POINTS(first_output, first_field) \
    [(first_output) - 2] = FLAG_POINT("run", 1, "0 holds the controller in reset; the step to 1 is a cold start", \
                                      .common = COMMON_RUN, .traits = POINT_INDEPENDENT), \
    [(first_output) - 1] = COUNTER_POINT("restart_count", "counts the operator's restarts", \
                                         .common = COMMON_RESTART_COUNT, .traits = POINT_INDEPENDENT), \
    [(first_field) - 3] = NUMBER_POINT("alarms", "one bit for each alarm", .common = COMMON_ALARMS, \
                                       .traits = POINT_IN_LEAD_UP | POINT_IN_LOG, .contacts = &ALARM_CONTACTS), \
    [(first_field) - 2] = COUNTER_POINT("restart_ack", "the last restart_count acted on", .common = COMMON_RESTART_ACK), \
    [(first_field) - 1] = COUNTER_POINT("heartbeat", "keeps changing while the program runs", .common = COMMON_HEARTBEAT)
// clang-format on

/* What an entity is, and so what equipment a controller has around it. */
typedef enum {
    ENTITY_LINESIDE, /* a controller that stands by the line, with no equipment but its wires */
    ENTITY_BLOCK,
    ENTITY_STATION,
    ENTITY_CROSSING,
    ENTITY_TRAIN,
} EntityKind;

/* A time that a scenario may set for each lineside controller of a type. */
typedef struct {
    const char *key;
    int64_t default_us;
} LinesideTime;

/* Takes a controller's settings, by the names that a scenario gives them. */
typedef struct {
    void *context;
    void (*flag)(void *context, const char *name, bool value);
    void (*time)(void *context, const char *name, int64_t value_us);
} SettingSink;

/* If the slot `given` is wired, `needed` should be too. */
typedef struct {
    uint32_t given;
    uint32_t needed;
    const char *otherwise; /* what comes of leaving it out */
} CompanionPoint;

/* Members may be left out unless they are said to be required. Lists end in an item that is all
 * zero, or for slots in NO_INDEX. */
typedef struct {
    const char *name; /* required: in messages, evidence and the lock-step protocol */

    /* ---- Where it stands */
    EntityKind entity_kind;
    const char *scenario_key;  /* required by the line: the key under `line` that lists them */
    const LinesideTime *times; /* of a lineside type; read them with layout_lineside_time_us */
    /* Tells whatever else its reference controller reads from the layout. */
    void (*tell_settings)(const Layout *layout, const Controller *self, const SettingSink *sink);

    /* ---- Its points; the first four are required */
    const PointSpec *points; /* by slot, with COMMON_POINTS */
    uint32_t first_output;
    uint32_t first_field;
    uint32_t slot_count;
    const CompanionPoint *companions;
    const uint32_t *charted_slots; /* for a report's timing chart, causes first; by default all */

    /* ---- Its reference controller */
    size_t memory_size; /* flat data without padding, all zero before a cold start */
    /* Required. Sets the type's own outputs and `alarms`, which all come as zero. */
    void (*scan)(void *memory, Scan *scan);
    /* Required. The longest that it might now stay silent before it acts by itself, given its
     * wires by slot. A run on a bench waits so long before it ends. */
    int64_t (*longest_silence_us)(const Layout *layout, const Controller *self,
                                  const uint16_t *values);
    /* In a copy of its memory, turns each time into its distance from now, so that a search can
     * join states that differ only in the time of day. Without it no such states are joined. */
    void (*make_times_relative)(void *memory, const Layout *layout, const Controller *self,
                                int64_t now_us);
    /* A time at which its answers change although it asks for no scan; a search stops there too. */
    int64_t (*silent_deadline_us)(const void *memory);

    /* ---- Its connections to the railway */
    /* The wire whose value an input follows, or NO_INDEX. Asked once, as the line is built. */
    uint32_t (*source_of)(const Layout *layout, const Controller *self, uint32_t slot);
    /* Required with a POINT_READ_BACK: what sound equipment reads back, given its wires by slot. */
    uint16_t (*sound_read_back)(const uint16_t *values, uint32_t slot);
    /* One of its wires has changed: drives whatever that feeds. */
    void (*wire_changed)(Plant *plant, const Controller *self, uint32_t slot, uint16_t before);
    /* It has given its outputs, changed or not. */
    void (*outputs_given)(Plant *plant, const Controller *self);
    /* The operator restarts it. By default its `restart_count` goes up. */
    void (*restart)(Plant *plant, const Controller *self);
} ControllerType;

/* Ends in NULL. A type's place here is its number, which is hashed: add new ones at the end. */
extern const ControllerType *const CONTROLLER_TYPES[];

uint32_t controller_type_number(const ControllerType *self);

/* What is missing from a row or wrong with it, or NULL. */
const char *controller_type_flaw(const ControllerType *self);
