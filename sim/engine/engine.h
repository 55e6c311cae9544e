/* Runs an experiment in virtual time: fires timers in order, lets the monitor judge each instant,
 * and brings faults and the script about. It reads no clock, does no I/O, and allocates only in
 * engine_new. All that changes is one block of memory, so a snapshot is a copy. */
#pragma once

#include "sim/engine/experiment.h"
#include "sim/engine/timer_queue.h"
#include "sim/hazard/monitor.h"

/* Any function may be NULL. None may call back into the engine, except to read. */
typedef struct {
    void *context;
    void (*event)(void *context, const Event *event);
    void (*finding)(void *context, const Finding *finding);
    void (*refused)(void *context, const ScriptEntry *entry, const char *why);
    /* Scans a controller that is outside, as PlantHost.scan does; false for an emulated one. */
    bool (*scan)(void *context, uint32_t controller, const uint16_t *in, uint16_t *out,
                 int64_t *wake_us);
} EngineHost;

/* In the order in which timers of the same instant fire. */
enum {
    ENGINE_RECOVERY, /* by fault */
    ENGINE_UNDO,     /* by script entry */
    ENGINE_ONSET,    /* by fault */
    ENGINE_SCRIPT,
    ENGINE_PLANT,                                      /* + PlantTimer */
    ENGINE_MONITOR = ENGINE_PLANT + PLANT_TIMER_KINDS, /* by controller */
    ENGINE_CONDITION,
    ENGINE_TIMER_KINDS
};

typedef struct {
    int64_t at_us;
    uint32_t kind;
    uint32_t index; /* among the timers of its kind */
} EngineTimer;

typedef struct {
    uint64_t digest;          /* of the railway's events alone */
    uint64_t events;          /* of the railway */
    uint64_t steps;           /* calls of engine_step */
    uint64_t instant_steps;   /* since the clock last moved */
    int64_t progress_us;      /* of the last change of motion, or timed script entry or fault */
    int64_t event_us;         /* of the railway's last event */
    int64_t longest_delay_us; /* that the scenario, or a fault that has occurred, names */
    uint32_t promises;        /* pending timers that will make such progress */
    bool stalled;             /* the clock no longer moves */
    uint8_t spare[3];
} EngineProgress;

typedef enum { USE_INVARIANT, USE_ONSET, USE_RECOVERY, USE_SCRIPT } ConditionUseKind;

/* What a condition is for. */
typedef struct {
    ConditionUseKind kind;
    uint32_t index;
} ConditionUse;

typedef struct Demands Demands;
typedef struct Timeline Timeline;

/* Anyone may read it. Only the functions below change it. */
typedef READ_ONLY struct {
    const Experiment *experiment;
    uint64_t seed;
    EngineHost host;
    Plant plant;
    Monitor monitor;
    TimerQueue timers;
    READ_ONLY EngineProgress *progress;
    READ_ONLY bool *truths;    /* by condition */
    READ_ONLY int64_t *clocks; /* of the conditions */

    StateArena state;
    READ_ONLY char *scratch;
    WorkList due_conditions;
    READ_ONLY PendingTimer *sorted_timers; /* scratch, while a fingerprint is taken */
    READ_ONLY ConditionUse *uses;          /* by condition */
    Lookup dependents; /* dependencies by entity, with one more key for any event */
    uint32_t first_timer[ENGINE_TIMER_KINDS + 1];
    int64_t longest_help_us;      /* that a standing train may have to wait for staff */
    READ_ONLY Demands *demands;   /* NULL unless they are counted; see demands.h */
    READ_ONLY Timeline *timeline; /* NULL unless one is kept; see timeline.h */
    const bool *barred;           /* by fault: it is kept from occurring. May be NULL */
} Engine;

/* The experiment must outlive the engine. Several engines may share one. */
Engine *engine_new(const Experiment *experiment, EngineHost host);

/* Accepts NULL. */
void engine_destroy(Engine *self);

/* From the next engine_start on, keeps count in `demands` of what the run puts to the test. That
 * takes no step and is no part of a snapshot. */
void engine_count_demands(Engine *self);

/* From the next engine_start on, keeps a `timeline` of the run. */
void engine_keep_timeline(Engine *self);

/* Replaces the host that engine_new was given. */
void engine_set_host(Engine *self, EngineHost host);

/* Refuses from now on to inject the faults that are true in `barred`, whoever asks. The array is
 * borrowed until it is replaced; NULL bars none. */
void engine_bar_faults(Engine *self, const bool *barred);

/* Whether the `when` of a fault's plan is evaluated and brings the fault on, as it is at first.
 * Only between runs. */
void engine_heed_onset_condition(Engine *self, uint32_t fault, bool heeded);

/* Powers the railway up at time zero, forgetting any earlier run. No timer fires yet. */
void engine_start(Engine *self, uint64_t seed);

static inline int64_t engine_now_us(const Engine *self) {
    return plant_now_us(&self->plant);
}

/* When the next step is due, or NEVER. */
int64_t engine_next_us(const Engine *self);

/* The timer that fires next. If none is pending, its time is NEVER and the rest means nothing. */
EngineTimer engine_next_timer(const Engine *self);

/* When that timer fires, or NEVER. */
int64_t engine_timer_us(const Engine *self, uint32_t kind, uint32_t index);

/* Takes the next step: fires one timer, or judges an instant that is over. */
void engine_step(Engine *self);

/* Moves the clock forward, to no later than the next step. */
void engine_set_clock(Engine *self, int64_t at_us);

/* Takes every step up to and including `at_us`, unless the model jams, and sets the clock to it. */
void engine_run_until(Engine *self, int64_t at_us);

/* The time beyond which the run may not go: its duration, or later while a violation that began
 * before then is waiting out the reaction time. NEVER without a duration. */
int64_t engine_limit_us(const Engine *self);

/* Without a duration, things that could go on for ever, such as random faults or a chattering
 * contact, count only for a while after the last progress: until this time. Otherwise NEVER. */
int64_t engine_patience_us(const Engine *self);

/* Whether the run has a next step, within those two times. */
bool engine_has_more(const Engine *self);

/* Whether the model cannot go on. */
bool engine_is_jammed(const Engine *self);

/* Why it cannot, or NULL. `entity` is the place, or NO_INDEX. */
const char *engine_trouble(const Engine *self, uint32_t *entity);

/* Ends a run that has no more steps: reports the trains left standing, if they are so for good. */
void engine_finish(Engine *self);

/* How long the traffic of a finished run lasted. Timers that only watch, such as a deadline in an
 * invariant, make a run longer but not this. */
int64_t engine_span_us(const Engine *self);

/* Steps while there is more, and finishes. */
void engine_run(Engine *self);

/* ---- From outside, at the present time. Every fault that strikes, whether a schedule, chance, an
 * operator or a search decided so, does it through order_apply. */

/* Returns NULL, or why the order was refused. */
const char *engine_order(Engine *self, Order order);

/* Takes up a script entry that had no time when the run started, and has now been given one. */
void engine_schedule_script_entry(Engine *self, uint32_t entry);

void engine_set_outputs(Engine *self, uint32_t controller, const uint16_t *out);

/* ---- Snapshots. They pass between engines of one experiment and seed. */

static inline size_t engine_snapshot_size(const Engine *self) {
    return self->state.used;
}

/* Whether the present instant has been judged, as it is after engine_run_until. */
bool engine_between_instants(const Engine *self);

/* Only between instants. */
void engine_save(const Engine *self, void *snapshot);
void engine_restore(Engine *self, const void *snapshot);
