/* What a probe learns of one device: the value on each line of its wiring list, its round trips,
 * and what is wrong with it. No I/O. */
#pragma once

#include <stdatomic.h>

#include "bridge/bench/pointmap.h"
#include "plant/track/layout.h"
#include "sim/base/histogram.h"

enum { DIAGNOSIS_SIZE = 512, MEANING_SIZE = 128 };

typedef enum {
    CAUSE_UNREACHABLE,
    CAUSE_REFUSED,
    CAUSE_TIMEOUT,
    CAUSE_CLOSED,
    CAUSE_GARBLED,
    CAUSE_EXCEPTION,
    CAUSE_UNIT,
    CAUSE_ADDRESS,
    CAUSE_LIMITS,
    CAUSE_VALUE,
    CAUSE_HEARTBEAT,
    CAUSE_PERIOD,
    CAUSE_FORCE,
    CAUSE_UNUSED,
    CAUSE_INTERRUPTED,
} DiagnosisCause;

/* Indexed by value, ending in NULL. */
extern const char *const DIAGNOSIS_CAUSE_NAMES[];

typedef struct {
    DiagnosisCause cause;
    uint32_t subject;   /* tells findings of one cause apart, such as a line's index */
    bool is_warning;    /* a run could still work */
    const char *advice; /* a literal, or NULL */
    char text[DIAGNOSIS_SIZE];
} Diagnosis;

/* A whole point, or one contact of it. */
typedef struct {
    MappedPoint point;
    bool known;
    uint16_t value;     /* a contact is 1 when closed, after any inversion */
    int64_t changed_us; /* when it took that value */
    bool has_moved;
    bool forced;
    uint16_t forced_value;
} ProbeLine;

typedef struct DeviceProbe DeviceProbe;

typedef struct {
    int64_t duration_us;      /* of watching each device once it answers; may be NEVER */
    int64_t start_timeout_us; /* for a device that has to call */
    const atomic_bool *stop;  /* ends the probe of every device */
    /* If set, hears of each new value and each finding, from the device's own thread, and a device
     * that does not answer is tried again. `line` is NULL for the newest finding. */
    void (*watch)(const DeviceProbe *probe, const ProbeLine *line);
} ProbePlan;

struct DeviceProbe {
    const Layout *layout;
    const BenchDevice *device;
    const ProbePlan *plan;
    ProbeLine *lines; /* in order of wire, then contact */
    uint32_t line_count;

    /* The device's map with each line as a point of its own, so that contacts can be seen and
     * forced one by one; and values for it, indexed by its wires. */
    MappedPoint *flat_points;
    uint16_t *flat_values;

    int64_t started_us;
    int64_t answered_us;     /* the first time; NEVER until then */
    Histogram round_trip_us; /* of reading every point; if the device polls, between its polls */
    uint64_t failures;
    Diagnosis *findings;
    uint32_t finding_count;
};

/* All three must outlive it. */
void device_probe_init(DeviceProbe *self, const Layout *layout, const BenchDevice *device,
                       const ProbePlan *plan);
void device_probe_release(DeviceProbe *self);

/* Marks an input, or one contact of it, to be forced. False if it is not wired. */
bool device_probe_force(DeviceProbe *self, const MappedPoint *point, uint16_t value);

/* Adds a finding, unless there is one of that cause and subject. */
void device_probe_find(DeviceProbe *self, Diagnosis finding, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The same, with the text followed by the names and addresses of the lines marked in `chosen`. */
void device_probe_find_lines(DeviceProbe *self, Diagnosis finding, const char *text,
                             const bool *chosen);

/* Takes a line's value from `flat_values`, and judges it. */
void device_probe_see(DeviceProbe *self, uint32_t line, int64_t now_us);

/* Whether the probe was told to stop, or a device that answers has been watched for long enough. */
bool device_probe_is_done(const DeviceProbe *self, int64_t now_us);

/* Whether a device that has not answered, and was given `patience_us`, should be left. */
bool device_probe_gives_up(const DeviceProbe *self, int64_t patience_us, int64_t now_us);

/* Adds the findings that only the end can show. */
void device_probe_conclude(DeviceProbe *self);

/* Whether every finding is a warning. */
bool device_probe_is_ok(const DeviceProbe *self);

/* What the line's point means now, such as "S5", taking all its contacts together; or "". */
const char *device_probe_meaning(const DeviceProbe *self, const ProbeLine *line,
                                 char text[MEANING_SIZE]);

static inline uint16_t *device_probe_flat_value(const DeviceProbe *self, uint32_t line) {
    return &self->flat_values[self->flat_points[line].wire];
}
