/* How everything on a railway changed over time, gathered from a running engine for the diagrams.
 *
 * A lane is one quantity. The first lanes are the wires; the others are truths that no wire has. */
#pragma once

#include "plant/core/plant.h"
#include "sim/base/phrase.h"

typedef enum {
    LANE_WIRE,      /* by wire */
    LANE_OCCUPIED,  /* by block or crossing: the trains and lost wagons that are there */
    LANE_BARRIER,   /* by crossing's entity */
    LANE_FAULT,     /* by fault: a FaultPhase */
    LANE_DIRECTION, /* one */
    LANE_KIND_COUNT
} LaneKind;

typedef enum { FAULT_ABSENT, FAULT_PRESENT, FAULT_IN_EFFECT } FaultPhase;

typedef struct {
    LaneKind kind;
    uint32_t index;
} Lane;

typedef struct {
    int64_t at_us;
    uint32_t value;
} LaneChange;

/* Only what stood at the end of an instant. */
typedef struct {
    LaneChange *changes;
    uint32_t count;
    uint32_t value; /* at present */
} LaneLog;

/* A stretch at constant acceleration, in line positions, which lasts until the body's next. */
typedef struct {
    int64_t since_us;
    double front_m;
    double speed_mps;
    double acceleration_mps2;
    double rear_offset_m;
} Stretch;

typedef struct {
    Stretch *stretches;
    uint32_t count;
    int64_t gone_us; /* into a station, or NEVER */
} Journey;

/* Told of each change in place of its being kept. */
typedef struct {
    void *context;
    void (*lane)(void *context, int64_t at_us, Lane lane, uint32_t value);
} HistorySink;

typedef struct {
    const Layout *layout;
    HistorySink sink;
    uint32_t first_lane[LANE_KIND_COUNT + 1];
    LaneLog *logs;
    Journey *journeys; /* by body */
    int64_t ended_us;
} History;

/* `sink` may be all zero. */
History history_for(const Layout *layout, HistorySink sink);

void history_event(History *self, const Plant *plant, const Event *event);

void history_release(History *self);

static inline uint32_t history_number(const History *self, Lane lane) {
    return self->first_lane[lane.kind] + lane.index;
}

static inline const LaneLog *history_log(const History *self, Lane lane) {
    return &self->logs[history_number(self, lane)];
}

/* The index of the change that stands at that time. Every log begins at time zero. */
uint32_t lane_log_at(const LaneLog *self, int64_t at_us);

/* The lane's value before the railway is powered up. */
uint32_t lane_initial(const Layout *layout, Lane lane);

/* Adds its name, such as "B2.detector" or "B2 in truth". */
void lane_name(Phrase *out, const Layout *layout, Lane lane);

/* Adds one of its values in words. */
void lane_value(Phrase *out, const Layout *layout, Lane lane, uint32_t value);

double stretch_front_m(const Stretch *self, int64_t at_us);
