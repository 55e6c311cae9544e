/* One picture of the railway: all that the panel draws of one instant, as plain data. */
#pragma once

#include "plant/core/plant.h"
#include "viz/panel/status.h"

typedef struct {
    /* By slot, within the frame's arrays. */
    const uint16_t *values;  /* as they arrive */
    const uint16_t *sources; /* as they were sent */
    const bool *forced;

    uint16_t alarms;
    bool any_forced;
    ViewDevice device;
} ControllerFrame;

typedef struct {
    uint32_t bodies; /* the truth */
    int32_t axles;   /* the detector's count */
    bool in_unsure_spell;
} BlockFrame;

typedef struct {
    uint32_t to_depart;
    uint32_t arrived;
} StationFrame;

typedef enum { MARKER_ACTIVATION, MARKER_STATUS, MARKER_LAST_BRAKING, MARKER_COUNT } Marker;

typedef struct {
    Barrier barrier;                /* the truth */
    double lowered;                 /* from 0 (up) to 1 (down) */
    uint32_t train;                 /* the nearest that is approaching, or NO_INDEX */
    double markers_m[MARKER_COUNT]; /* that train's */
} CrossingFrame;

/* A train, or the wagons that it has lost. Positions are beyond the line's ends in a station. */
typedef struct {
    uint32_t body;
    BodyPhase phase;
    EventKind activity;
    bool tripped;
    double front_m;
    double rear_m;
    double reach_m; /* where its front would stop if it braked now; NAN if it cannot brake */
    double speed_mps;
} BodyFrame;

typedef struct {
    uint32_t fault;
    int64_t since_us;
    bool activated;
} FaultFrame;

typedef struct {
    bool started; /* until it is, only the layout is known */
    int64_t now_us;
    double speed; /* as in RunStatus */
    bool paused;
    Direction direction;
    bool safe_state;

    StationFrame stations[SIDE_COUNT];
    BlockFrame *blocks;
    CrossingFrame *crossings;
    ControllerFrame *controllers;
    uint16_t *values; /* these three by wire */
    uint16_t *sources;
    bool *forced;
    BodyFrame *bodies; /* those on the line, and the next to leave each station */
    uint32_t body_count;
    FaultFrame *faults; /* those present */
    uint32_t fault_count;
    uint32_t known_faults; /* the layout's; the engine's thread may be filling in later ones */
    InFlight *flights;     /* radio messages under way */
    uint32_t flight_count;
} Frame;

/* A frame of an idle line, with room for anything that can happen on it. False if out of memory;
 * the frame must be released either way. */
bool frame_init(Frame *self, const Layout *layout);

void frame_release(Frame *self);

/* Copies the railway as it is at `now_us`, which is no later than the plant's next timer. */
void frame_capture(Frame *self, const Plant *plant, int64_t now_us, const RunStatus *status);

/* NULL if the body is not in the picture. */
const BodyFrame *frame_body(const Frame *self, uint32_t body);

/* Where an entity is: the middle of a block, just inside a station, a road, or a train's front. NAN
 * for a train that is not in the picture, and for NO_INDEX. */
double frame_place_m(const Frame *self, const Layout *layout, uint32_t entity);
