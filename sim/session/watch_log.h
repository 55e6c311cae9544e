/* When each Modbus device was watched, and when it was not. No I/O and no clock; every time here is
 * simulated time.
 *
 * The engine numbers a step every few milliseconds, and a link confirms the newest that it had
 * before its last reads. So each read lies between the sending of a step and the arrival of a
 * report, whatever held it up in between: railhil itself, a bridge, a period, a retry or a bus. A
 * gap is the most that can lie between two reads. It is a stall if it is well beyond what a sound
 * link leaves, and otherwise ordinary. */
#pragma once

#include "sim/base/histogram.h"
#include "sim/engine/intervals.h"

/* An input changed at `at_us`, and went out with that step. */
typedef struct {
    uint64_t step;
    int64_t at_us;
    uint32_t wire;     /* NO_INDEX where nothing is lost by a value that is skipped */
    uint16_t before;   /* its value until then */
    int64_t undone_us; /* when it had that value again, or NEVER */
} SentInput;

typedef struct {
    bool kept;            /* false for a device in lock-step, which misses nothing */
    bool polled;          /* by railhil, so its link tells of every read */
    int64_t sound_gap_us; /* the longest gap that is ordinary */
    int64_t ordinary_us;  /* the longest such gap so far */
    Histogram gaps_us;    /* of both kinds */
    Interval longest;     /* likewise */
    Intervals stalls;
    int64_t read_us;        /* its last read was no earlier than this */
    int64_t heard_us;       /* when the report of that read came */
    uint64_t exchanges;     /* by then */
    bool cut;               /* by an injected outage, which is no gap in the watch */
    SentInput *unconfirmed; /* oldest first */
    size_t unconfirmed_count;
    Interval delivery; /* in which the inputs that it last confirmed were on their way */
    SentInput missed;  /* the first that may have been undone before it arrived; step 0 if none */
} DeviceWatchLog;

/* A change of a controller's outputs. */
typedef struct {
    Interval really; /* it happened within this, and took effect at its end */
    uint32_t controller;
    uint32_t device;
    uint32_t traits; /* PointTraits of those outputs, and of inputs that changed since the last */
} OutputChange;

typedef struct {
    DeviceWatchLog *devices;
    uint32_t device_count;
    OutputChange *changes; /* in order of time */
    size_t change_count;
    size_t changes_dated;
    /* When any device may have lacked its inputs, or stalled. */
    Intervals uncertain;
    Intervals undelivered; /* the first of those alone */
} WatchLog;

/* What a link has reported. */
typedef struct {
    uint64_t step;      /* the newest that it has confirmed */
    int64_t sent_us;    /* no later than that step was sent */
    int64_t heard_us;   /* no earlier than the report came */
    uint64_t exchanges; /* so far */
} Confirmation;

/* By how much simulated time a gap may exceed what a sound link leaves, and be no stall. */
int64_t watch_log_jitter_us(int64_t reaction_us, double speed);

WatchLog watch_log_for(uint32_t device_count);
void watch_log_release(WatchLog *self);

void watch_log_input_sent(WatchLog *self, uint32_t device, SentInput input, uint16_t value);

/* The confirmation that dates it must follow. */
void watch_log_outputs_changed(WatchLog *self, uint32_t device, uint32_t controller,
                               uint32_t traits, int64_t at_us);

/* Returns the gap that the report ends. */
Interval watch_log_confirmed(WatchLog *self, uint32_t device, Confirmation confirmation);

/* Begins or ends an injected outage. */
void watch_log_cut(WatchLog *self, uint32_t device, bool cut, int64_t at_us);

/* The run is over: counts the time since the device's last read, if that is a stall. */
void watch_log_end(WatchLog *self, uint32_t device, int64_t at_us);

/* Up to this time, all that is known of every device is in `uncertain`. */
int64_t watch_log_known_until_us(const WatchLog *self);

/* The longest ordinary gap of any device. */
int64_t watch_log_ordinary_us(const WatchLog *self);

/* The device with the longest gap, or NO_INDEX if none has been watched. */
uint32_t watch_log_least_watched(const WatchLog *self);

/* The first device with a stall that meets `window`, or NO_INDEX. */
uint32_t watch_log_stalled_in(const WatchLog *self, Interval window);

/* The first stall before that time during which an input was on its way or an output changed, and
 * which may so have altered all that followed; or NULL. */
const Interval *watch_log_eventful_stall(const WatchLog *self, int64_t before_us);

/* The index of the first change that took effect at or after that time, or `change_count`. */
size_t watch_log_first_change_from(const WatchLog *self, int64_t at_us);

/* How early something that was seen at `at_us` may have happened: earlier only for a change. */
int64_t watch_log_earliest_us(const WatchLog *self, int64_t at_us);

/* How long a device stalled within `window`, other than during `apart_from`. */
int64_t watch_log_stalled_outside_us(const WatchLog *self, uint32_t device, Interval window,
                                     const Intervals *apart_from);
