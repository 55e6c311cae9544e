/* The railway as it was built: everything that does not change during a run.
 *
 * Things are numbered in one sequence, as "entities": blocks in line order, the two stations,
 * crossings in line order, lineside controllers, then trains. All but trains have a controller,
 * whose number is the entity's. Positions are metres from the first station's exit signal. */
#pragma once

#include "plant/controllers/block/slots.h"
#include "plant/controllers/controller.h"
#include "plant/controllers/crossing/slots.h"
#include "plant/controllers/station/slots.h"
#include "plant/core/lookup.h"

#define GRAVITY_MPS2 9.81

/* Drivers stop this far short of a signal or crossing. */
#define STAND_OFF_M 5.0

/* The largest error that an odometer fault may have. */
#define MAX_POSITION_OFFSET_M 5000.0

/* The passage sensor lies this far behind a crossing. */
#define SENSOR_DISTANCE_M 5.0

typedef struct {
    char id[NAME_SIZE];
    double start_m;
    double length_m;
    double gradient; /* rise over run, going forward */
    double speed_limit_mps;
} BlockSpec;

typedef struct {
    char id[NAME_SIZE];
    Aspect entry_aspect;
} StationSpec;

typedef struct {
    char id[NAME_SIZE];
    double at_m; /* the middle of the road */
    double width_m;
    int64_t yellow_us;
    int64_t red_us;
    int64_t lowering_us;
    int64_t raising_us;
    int64_t announced_securing_us;
    int64_t secured_us;
    int64_t radio_delay_us;
    int64_t margin_us;
    uint32_t transmissions; /* how often a train sends each message */
    int64_t transmission_gap_us;
    int64_t max_closed_us;
    int64_t repair_us;  /* from a reported defect to its repair, or NEVER */
    int64_t by_hand_us; /* from a train being held to securing by hand, or NEVER */
} CrossingSpec;

/* A controller that is no block's, station's or crossing's. */
typedef struct {
    char id[NAME_SIZE];
    const ControllerType *type;
    double at_m;
    int64_t *times_us; /* one for each of its type's `times` */
} LinesideSpec;

typedef struct {
    char id[NAME_SIZE];
    Side from;
    int64_t depart_us;
    double length_m;
    double max_speed_mps;
    double acceleration_mps2;
    double braking_mps2;
    uint32_t axles;
    uint32_t owner; /* derived: the train itself, or the one that these lost wagons came from */
} TrainSpec;

/* The line as the trains from one side meet it. Step i is their i-th signal, counted from 0; the
 * last step, `block_count`, is the far station's entry signal. */
typedef struct {
    double *signal_m; /* distance of each step from the exit signal */
    double *height_m; /* height of each step above the exit signal */
    uint32_t *queue;  /* trains in order of departure */
    uint32_t queue_count;
} Path;

typedef struct FaultSpec FaultSpec;

/* A place where a fault can change the value on a wire. */
typedef struct {
    uint32_t fault;
    uint32_t wire;
} Tap;

/* An input that follows another wire; see ControllerType.source_of. */
typedef struct {
    uint32_t source;
    uint32_t input;
} Follower;

struct Layout {
    StationSpec stations[SIDE_COUNT];
    BlockSpec *blocks;
    CrossingSpec *crossings; /* in line order */
    LinesideSpec *linesides;
    TrainSpec *trains;
    FaultSpec *faults;
    uint32_t block_count;
    uint32_t crossing_count;
    uint32_t lineside_count;
    uint32_t train_count;
    uint32_t fault_count;
    uint32_t spare_faults; /* the last of `faults` that are empty, for layout_add_fault */

    uint32_t revision;   /* of the model, for layout_corrects in revision.h */
    Direction direction; /* at the start */
    AspectRule rule;
    bool automatic_dispatcher;
    bool keeps_train_order; /* no train can get past another; a search may count on that */
    double sighting_m;
    double restricted_speed_mps;
    int64_t supervision_us; /* how long controllers put up with silence or disagreement */

    uint32_t *id_slots; /* a hash table of ids, which whoever reads names may fill; or NULL */
    uint32_t id_slot_count;

    /* Derived by layout_add_controllers. */
    Controller *controllers;
    uint32_t *wire_controllers; /* by wire */
    uint32_t wire_count;
    uint32_t most_slots;  /* of any controller */
    size_t memories_size; /* of their ControllerMemories, in bytes */
    Follower *followers;
    uint32_t follower_count;
    Lookup wire_followers; /* only if there are any */

    /* Derived by layout_finish. */
    double length_m;
    Path paths[SIDE_COUNT];
    uint32_t body_count;      /* `trains` grows by one set of wagons for each coupling fault */
    uint32_t approach_window; /* most crossings that one train can be approaching at once */
    uint32_t in_flight_count; /* most messages under way at once */
    Tap *taps;                /* in order of fault */
    uint32_t tap_count;       /* with room for those of the spare faults */
    uint32_t *first_tap;      /* of each fault, with one more entry for the end */
    Lookup wire_taps;
    Lookup entity_faults;
};

/* Gives each block, station, crossing and lineside spec its controller, and so numbers the wires.
 * Comes before anything that names a wire, such as a fault. False if out of memory. */
bool layout_add_controllers(Layout *self);

/* Frees that alone; layout_release does so too. */
void layout_release_controllers(Layout *self);

/* Derives the rest from the specs, which must be valid, and appends `spare_faults` empty faults.
 * False if out of memory. */
bool layout_finish(Layout *self);

/* Fills the first spare fault and returns its index, or NO_INDEX if none is left. This is the one
 * change that a layout allows during a run: a fault that is absent alters nothing. */
uint32_t layout_add_fault(Layout *self, const FaultSpec *fault);

/* Frees the specs' arrays, which must come from malloc, and all that was derived. */
void layout_release(Layout *self);

/* The entity with that id, or NO_INDEX. Takes time in proportion to their number. */
uint32_t layout_find(const Layout *self, const char *id);

const char *layout_name(const Layout *self, uint32_t entity);

/* How far before a crossing a train must ask for its status (`status_m`) and for it to be secured
 * (`secure_m`), measured from its stopping point, at the given speed and braking rate. */
void layout_crossing_lead(const CrossingSpec *crossing, double speed_mps, double braking_mps2,
                          double *status_m, double *secure_m);

/* The block that holds a position; the nearest one for a position off the line. */
uint32_t layout_block_at(const Layout *self, double at_m);

/* Whether a controller is a lineside one that drives wires or equipment. Nothing says which, so it
 * may bear on anything. */
bool layout_acts_anywhere(const Layout *self, uint32_t controller);

/* Whether the line has such a one. */
bool layout_has_acting_lineside(const Layout *self);

/* Where a controller stands: in the middle of its block, at the end of the line for a station, or
 * at its crossing or own position. */
double layout_controller_at_m(const Layout *self, uint32_t controller);

static inline uint32_t layout_faults_in_use(const Layout *self) {
    return self->fault_count - self->spare_faults;
}

static inline uint32_t layout_station(const Layout *self, Side side) {
    return self->block_count + (uint32_t)side;
}

static inline uint32_t layout_crossing(const Layout *self, uint32_t crossing) {
    return self->block_count + SIDE_COUNT + crossing;
}

static inline uint32_t layout_controller_count(const Layout *self) {
    return layout_crossing(self, self->crossing_count) + self->lineside_count;
}

static inline uint32_t layout_train(const Layout *self, uint32_t train) {
    return layout_controller_count(self) + train;
}

static inline uint32_t layout_entity_count(const Layout *self) {
    return layout_train(self, self->body_count);
}

static inline const Controller *layout_controller(const Layout *self, uint32_t controller) {
    return &self->controllers[controller];
}

/* `entity` must be one; the next five also take NO_INDEX. */
static inline EntityKind layout_entity_kind(const Layout *self, uint32_t entity) {
    return entity < layout_controller_count(self) ? self->controllers[entity].type->entity_kind
                                                  : ENTITY_TRAIN;
}

/* None for a train. */
static inline uint32_t layout_slot_count(const Layout *self, uint32_t entity) {
    return entity < layout_controller_count(self) ? self->controllers[entity].slot_count : 0;
}

static inline bool layout_is_lineside(const Layout *self, uint32_t entity) {
    return entity >= layout_crossing(self, self->crossing_count) &&
           entity < layout_controller_count(self);
}

static inline bool layout_is_block(const Layout *self, uint32_t entity) {
    return entity < self->block_count;
}

static inline bool layout_is_station(const Layout *self, uint32_t entity) {
    return entity >= self->block_count && entity < layout_crossing(self, 0);
}

static inline bool layout_is_crossing(const Layout *self, uint32_t entity) {
    return entity >= layout_crossing(self, 0) &&
           entity < layout_crossing(self, self->crossing_count);
}

static inline int64_t layout_lineside_time_us(const Layout *self, const Controller *controller,
                                              uint32_t time) {
    return self->linesides[controller->index].times_us[time];
}

/* ---- Wires: each is one slot of one controller */

static inline uint32_t wire_of(const Layout *layout, uint32_t controller, uint32_t slot) {
    return controller_wire(&layout->controllers[controller], slot);
}

static inline uint32_t wire_of_common(const Layout *layout, uint32_t controller,
                                      CommonPoint point) {
    return controller_common_wire(&layout->controllers[controller], point);
}

static inline uint32_t wire_controller(const Layout *layout, uint32_t wire) {
    return layout->wire_controllers[wire];
}

static inline uint32_t wire_slot(const Layout *layout, uint32_t wire) {
    return wire - layout->controllers[wire_controller(layout, wire)].first_wire;
}

static inline bool wire_is_input(const Layout *layout, uint32_t wire) {
    return controller_is_input(&layout->controllers[wire_controller(layout, wire)],
                               wire_slot(layout, wire));
}

static inline const PointSpec *layout_point_at(const Layout *self, uint32_t controller,
                                               uint32_t slot) {
    return controller_point(&self->controllers[controller], slot);
}

static inline const PointSpec *layout_point(const Layout *self, uint32_t wire) {
    return layout_point_at(self, wire_controller(self, wire), wire_slot(self, wire));
}

static inline bool layout_is_alarms(const Layout *self, uint32_t controller, uint32_t slot) {
    return slot == controller_common_slot(&self->controllers[controller], COMMON_ALARMS);
}

/* Whether the slot is the field wire of what a signal shows. */
static inline bool layout_is_signal_lamp(const Layout *self, uint32_t controller, uint32_t slot) {
    return layout_is_block(self, controller)
               ? slot == BLOCK_LAMP_FORWARD || slot == BLOCK_LAMP_REVERSE
               : layout_is_station(self, controller) && slot == STATION_ENTRY_LAMP;
}

/* ---- The line as trains from one side meet it */

/* The block behind signal `step` for trains from `side`; also the other way round. */
static inline uint32_t layout_block_on(const Layout *self, Side side, uint32_t step) {
    return side == SIDE_FIRST ? step : self->block_count - 1 - step;
}

/* The `order`-th crossing that trains from `side` meet; also the other way round. */
static inline uint32_t layout_crossing_on(const Layout *self, Side side, uint32_t order) {
    return side == SIDE_FIRST ? order : self->crossing_count - 1 - order;
}

/* A distance from that side's exit signal as a position; also the other way round. */
static inline double layout_position(const Layout *self, Side side, double distance_m) {
    return side == SIDE_FIRST ? distance_m : self->length_m - distance_m;
}

/* The distance from that side's exit signal to the near edge of the `order`-th crossing. */
static inline double layout_crossing_edge_m(const Layout *self, Side side, uint32_t order) {
    const CrossingSpec *crossing = &self->crossings[layout_crossing_on(self, side, order)];
    return layout_position(self, side, crossing->at_m) - crossing->width_m / 2;
}

/* The rise over run behind signal `step`, as trains from `side` meet it. Stations are level. */
static inline double layout_gradient_on(const Layout *self, Side side, uint32_t step) {
    if (step >= self->block_count) {
        return 0;
    }
    const double gradient = self->blocks[layout_block_on(self, side, step)].gradient;
    return side == SIDE_FIRST ? gradient : -gradient;
}

/* From a train's first sending of a message until its last. */
static inline int64_t crossing_sending_us(const CrossingSpec *self) {
    return (self->transmissions - 1) * self->transmission_gap_us;
}

/* How long a train lets pass between "secure" and its status request. */
static inline int64_t crossing_securing_wait_us(const CrossingSpec *self) {
    return self->announced_securing_us + self->margin_us + crossing_sending_us(self);
}

/* How long a train allows for the release to come. */
static inline int64_t crossing_answer_wait_us(const CrossingSpec *self) {
    return 2 * self->radio_delay_us + self->margin_us + crossing_sending_us(self);
}
