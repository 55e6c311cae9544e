/* The railway as it runs. It does no I/O, reads no clock and allocates nothing.
 *
 * Its host owns time: it keeps the plant's timers, fires them in order, and calls plant_settle
 * after each timer and each operation. Everything that changes lies in one arena. */
#pragma once

#include "plant/core/event.h"
#include "plant/core/state.h"
#include "plant/core/worklist.h"

/* In the order in which timers of the same instant fire. */
typedef enum {
    TIMER_EFFECT,     /* by fault */
    TIMER_BARRIER,    /* by crossing */
    TIMER_OFFICE,     /* by crossing */
    TIMER_ATTENDANT,  /* by crossing */
    TIMER_IN_FLIGHT,  /* by slot in `in_flight_slots` */
    TIMER_SCAN,       /* by controller */
    TIMER_BODY,       /* by body */
    TIMER_COLLISION,  /* by body, with the next one up the line */
    TIMER_DISPATCHER, /* two */
    PLANT_TIMER_KINDS
} PlantTimer;

typedef struct {
    uint32_t (*count)(const Layout *layout); /* how many of the kind there are */
    void (*fire)(Plant *plant, uint32_t index);

    /* A search compares pending timers by their numbers and by how far off they are, unless: */
    /* The number does not matter, but what this writes does. */
    void (*write_subject)(const Plant *plant, uint32_t index, StateWriter *out);
    /* While a train moves, one that is beyond StateView.far_us counts only as pending. */
    bool far_off_is_alike;
} PlantTimerSpec;

extern const PlantTimerSpec PLANT_TIMERS[PLANT_TIMER_KINDS];

typedef struct {
    void *context;
    /* Sets a timer, replacing its earlier setting. NEVER cancels it. */
    void (*arm)(void *context, PlantTimer kind, uint32_t index, int64_t at_us);
    void (*emit)(void *context, const Event *event);
    /* Scans a controller, wherever it is; see controller_scan. `out` comes holding the present
     * outputs, which stand if the controller will answer later, through plant_set_outputs. */
    int64_t (*scan)(void *context, uint32_t controller, const uint16_t *in, uint16_t *out);
} PlantHost;

struct Plant {
    const Layout *layout;
    PlantHost host;

    READ_ONLY LineState *line;
    READ_ONLY uint16_t *sources; /* by wire: what is put in */
    READ_ONLY uint16_t *values;  /* by wire: what comes out, after faults and forcing */
    READ_ONLY bool *forced;      /* by wire: its value is the operator's */
    READ_ONLY ControllerMemories *memories;
    READ_ONLY BlockState *blocks;
    READ_ONLY SignalState *signals;
    READ_ONLY CrossingState *crossings;
    READ_ONLY Body *bodies;
    READ_ONLY Approach *approaches;
    READ_ONLY FaultState *faults;
    READ_ONLY TapState *taps;
    READ_ONLY InFlight *in_flight_slots;

    /* Empty whenever the plant is settled. */
    WorkList scans;
    WorkList drivers;
    uint16_t *scan_outputs; /* by slot, during a scan */
};

/* Takes the plant's arrays from two zeroed arenas. Only `state` need be saved in a snapshot. */
void plant_carve(Plant *self, const Layout *layout, PlantHost host, StateArena *state,
                 Arena *scratch);

/* Until when the layout names times of day that are not yet in any timer: its last departure. */
int64_t plant_dated_until_us(const Layout *layout);

/* Powers up at time zero. */
void plant_start(Plant *self);

/* Moves the clock forward; no timer may be passed over. */
void plant_advance(Plant *self, int64_t now_us);

static inline void plant_fire(Plant *self, PlantTimer kind, uint32_t index) {
    PLANT_TIMERS[kind].fire(self, index);
}

/* Runs controllers until their outputs are steady, then lets the drivers act on what they see. */
void plant_settle(Plant *self);

/* ---- Operations */

/* Scans a controller's reference code, now and on the plant's own memories, as a host's `scan` may.
 */
int64_t plant_scan_reference(Plant *self, uint32_t controller, const uint16_t *in, uint16_t *out);

/* Takes a controller's outputs, indexed by slot. */
void plant_set_outputs(Plant *self, uint32_t controller, const uint16_t *out);

void plant_command(Plant *self, Side station, DirectionCommand command);
void plant_set_entry(Plant *self, Side station, Aspect aspect);

/* Restarts one controller; for a station, every block and both stations. */
void plant_restart(Plant *self, uint32_t controller);

/* Sets the axle count to zero, whatever is in the block. */
void plant_reset_detector(Plant *self, uint32_t block);

/* Starts or ends a spell in which the detector cannot tell. Spells may overlap. */
void plant_unsure_spell(Plant *self, uint32_t block, bool starts);

/* Puts an attendant at the crossing, who secures it for the next train held there. */
void plant_send_attendant(Plant *self, uint32_t crossing);

/* Lets a train go on that stopped after an overrun. */
void plant_authorise(Plant *self, uint32_t train);

/* Overrides a wire, after all faults, or with `forced` false lets it go. */
void plant_force(Plant *self, uint32_t wire, bool forced, uint16_t value);

/* ---- Failure charts */

/* Takes the chart to `yes`. False if it is there already. */
bool plant_fault_occur(Plant *self, uint32_t fault);

/* The earliest time at which a present fault's chart may leave `yes`, by itself or with `repair`;
 * NEVER if it may not. */
int64_t plant_fault_may_end_us(const Plant *self, uint32_t fault, bool repair);

/* Takes the chart to `no`. False, changing nothing, if the chart does not allow that now. */
bool plant_fault_end(Plant *self, uint32_t fault, bool repair);

/* ---- Questions */

static inline int64_t plant_now_us(const Plant *self) {
    return self->line->now_us;
}

static inline uint16_t plant_value(const Plant *self, uint32_t controller, uint32_t slot) {
    return self->values[wire_of(self->layout, controller, slot)];
}

/* The bit set of the alarms that a controller raises. */
static inline uint16_t plant_alarms(const Plant *self, uint32_t controller) {
    return self->values[wire_of_common(self->layout, controller, COMMON_ALARMS)];
}

/* The longest that the reference controller might now stay silent before it acts by itself. */
static inline int64_t plant_longest_silence_us(const Plant *self, uint32_t controller) {
    const Controller *asked = layout_controller(self->layout, controller);
    return asked->type->longest_silence_us(self->layout, asked, &self->values[asked->first_wire]);
}

/* The block or station that signal `step` leads into, for trains from `side`. */
uint32_t plant_signal_owner(const Layout *layout, Side side, uint32_t step);

/* The wire that carries that signal's lamp image. */
uint32_t plant_signal_wire(const Layout *layout, Side side, uint32_t step);

/* Where a body's front is on the line. Times up to the next timer are exact. */
double plant_front_m(const Plant *self, uint32_t body, int64_t at_us);

/* How far down the barriers are, from 0 to 1. */
double plant_barrier_lowered(const Plant *self, uint32_t crossing, int64_t at_us);

/* Whether any part of the body is in the block, or on the crossing. */
bool plant_body_in_block(const Plant *self, uint32_t body, uint32_t block);
bool plant_body_on_crossing(const Plant *self, uint32_t body, uint32_t crossing);

/* The detector's reading, whatever a faulty bus makes of it on the way to the controller. */
uint16_t plant_detector_says(const Plant *self, uint32_t block);

/* Whether the value that the tap's wire carries at this moment is of that tap's making. */
bool plant_tap_alters(const Plant *self, uint32_t tap);

/* How many trains are in the block; lost wagons count with their train. Gives two of the bodies,
 * of different trains, or NO_INDEX. */
uint32_t plant_trains_in_block(const Plant *self, uint32_t block, uint32_t bodies[2]);

/* Whether any train, or any lost wagons, are moving. */
bool plant_has_motion(const Plant *self);

/* Whether either station is in its safe state. */
bool plant_is_safe_state(const Plant *self);

/* What a train knows of a crossing, or NULL if it is past it or not yet concerned with it. */
const Approach *plant_approach(const Plant *self, uint32_t train, uint32_t crossing);

/* Whether a train stands short of a crossing and has given up on its release, so that nothing but
 * an attendant can make it move again. */
bool plant_awaits_attendant(const Plant *self, uint32_t train);
