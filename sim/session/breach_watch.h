/* Keeps a run's judges informed: of what each device was given and answered, and of how well it was
 * watched. A device is judged only up to a time of which all is known, and after which it has shown
 * that it was alive. So a breach is announced a little late, and needs no holding back. */
#pragma once

#include "sim/breach/run_judges.h"
#include "sim/session/session.h"
#include "sim/session/watch_log.h"

typedef struct {
    int64_t judged_us; /* all before this has been released */
    int64_t alive_us;  /* it has been alive since then */
    int64_t gap_us;    /* as its judges were last told */
    bool in_break;
    uint64_t break_step; /* the break ends once it has confirmed this */
} JudgedDevice;

typedef struct {
    RunJudges *judges;
    JudgedDevice *devices;
    int64_t stopped_wall_us; /* since when simulated time has stood still, or NEVER */
    bool halt_due;           /* a safety breach has been found that a listener may pause for */
    bool overflowed;         /* a change found no room, so nothing more can be judged */
} BreachWatch;

void breach_watch_open(AttachedBench *attached);
void breach_watch_release(BreachWatch *self);

/* A controller's inputs as they go to its device, or its outputs as they came; by slot. */
void breach_watch_note(AttachedBench *attached, uint32_t controller, Flow flow,
                       const uint16_t *values);

/* The watch log has taken a Modbus device's report, which ended that gap. */
void breach_watch_note_report(AttachedBench *attached, uint32_t device, Interval gap);

/* A link is about to be cut or restored on purpose. */
void breach_watch_note_cut(AttachedBench *attached, uint32_t device);

/* The run has started, or has been paused, resumed or given another speed. */
void breach_watch_note_pace(AttachedBench *attached);

/* Judges what can be judged by now. */
void breach_watch_advance(AttachedBench *attached);

/* Whether a run with hardware must go on, since an answer is due or about to be. */
bool breach_watch_is_busy(const AttachedBench *attached);

/* The run is over, and every device that could has shown that it is alive. Judges the rest. */
void breach_watch_conclude(AttachedBench *attached);
