/* How everything on a railway changed over time, gathered from a running engine for the diagrams.
 *
 * A waveform is one quantity over time: that on a wire, or a truth that no wire has. */
#pragma once

#include "plant/core/plant.h"
#include "sim/base/phrase.h"

typedef enum {
    WAVEFORM_WIRE,      /* by wire */
    WAVEFORM_OCCUPIED,  /* by block or crossing: the trains and lost wagons that are there */
    WAVEFORM_BARRIER,   /* by crossing's entity */
    WAVEFORM_FAULT,     /* by fault: a FaultPhase */
    WAVEFORM_DIRECTION, /* one */
    WAVEFORM_KIND_COUNT
} WaveformKind;

typedef enum { FAULT_ABSENT, FAULT_PRESENT, FAULT_IN_EFFECT } FaultPhase;

typedef struct {
    WaveformKind kind;
    uint32_t index;
} Waveform;

typedef struct {
    int64_t at_us;
    uint32_t value;
} WaveformChange;

/* Only what stood at the end of an instant. */
typedef struct {
    WaveformChange *changes;
    uint32_t count;
    uint32_t value; /* at present */
} WaveformLog;

/* A motion at constant acceleration, in line positions, which lasts until the body's next. */
typedef struct {
    int64_t since_us;
    double front_m;
    double speed_mps;
    double acceleration_mps2;
    double rear_offset_m;
} MotionSegment;

typedef struct {
    MotionSegment *segments;
    uint32_t count;
    int64_t gone_us; /* into a station, or NEVER */
} Trajectory;

/* Told of each change in place of its being kept. */
typedef struct {
    void *context;
    void (*waveform)(void *context, int64_t at_us, Waveform waveform, uint32_t value);
} HistorySink;

typedef struct {
    const Layout *layout;
    HistorySink sink;
    uint32_t first_waveform[WAVEFORM_KIND_COUNT + 1];
    WaveformLog *logs;
    Trajectory *trajectories; /* by body */
    int64_t ended_us;
} History;

/* `sink` may be all zero. */
History history_for(const Layout *layout, HistorySink sink);

void history_event(History *self, const Plant *plant, const Event *event);

void history_release(History *self);

static inline uint32_t history_number(const History *self, Waveform waveform) {
    return self->first_waveform[waveform.kind] + waveform.index;
}

static inline const WaveformLog *history_log(const History *self, Waveform waveform) {
    return &self->logs[history_number(self, waveform)];
}

/* The index of the change that stands at that time. Every log begins at time zero. */
uint32_t waveform_log_at(const WaveformLog *self, int64_t at_us);

/* The waveform's value before the railway is powered up. */
uint32_t waveform_initial(const Layout *layout, Waveform waveform);

/* Adds its name, such as "B2.detector" or "B2 in truth". */
void waveform_name(Phrase *out, const Layout *layout, Waveform waveform);

/* Adds one of its values in words. */
void waveform_value(Phrase *out, const Layout *layout, Waveform waveform, uint32_t value);

double motion_segment_front_m(const MotionSegment *self, int64_t at_us);
