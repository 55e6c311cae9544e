/* A test in the making. Each step is tried at once on a stand-in with a judge of its own, so the
 * planner always knows what the requirements will be remembering, timing and demanding. */
#pragma once

#include "sim/analysis/conform/plan/input_classes.h"
#include "sim/analysis/conform/plan/key_table.h"
#include "sim/analysis/conform/plan/stand_in.h"
#include "sim/analysis/conform/plan/test_plan.h"
#include "sim/base/u32_vector.h"
#include "sim/requirement/judge_state.h"

/* How long a step waits. */
typedef enum {
    PACE_INSTANT, /* not at all */
    PACE_BRIEF,   /* for the answer, and well short of any timer */
    PACE_SETTLED, /* until the controller must have taken it in, and only long timers run */
} Pace;

typedef struct {
    int64_t started_us;  /* the test */
    int64_t answered_us; /* when the outputs last changed */
    int64_t drift_us;    /* how much later than that a slow device may be; 0 after an input */
    uint16_t first_number;
    uint16_t last_number;
} ForecastState;

/* It must not move once it is open. */
typedef struct {
    const RequirementSet *set;
    const JudgePlan *judging;
    TestPlanOptions options;
    InputClasses classes;
    Judge *judge;
    StandIn stand_in;
    TestDriver *driver;
    ForecastState state;
    TestSequence steps; /* since the cold start */

    uint64_t draws;
    uint64_t *demands_before; /* by rule; see forecast_reset_demands */
    uint64_t breaches;        /* that the judge has found in all */
    U32Vector sequencing;     /* the terms of the long timers that run while some outputs stand */
    int64_t brief_us;
    int64_t start_us; /* that a cold start takes */
} Forecast;

/* A point of a test, to come back to. All zero is an empty one. */
typedef struct {
    char *snapshot; /* begins with the stand-in's */
    TestSequence steps;
} ForecastMark;

/* Leaves it just after a cold start. */
void forecast_open(Forecast *self, const RequirementSet *set, const JudgePlan *judging,
                   TestPlanOptions options);
void forecast_release(Forecast *self);

void forecast_mark(const Forecast *self, ForecastMark *mark);
void forecast_return(Forecast *self, const ForecastMark *mark);
void forecast_mark_release(ForecastMark *self);

/* How far the flags and counts are from those at a mark. One that is open is nearer than a wrong
 * one. Flags that only a cold start clears count only with `lasting_too`. */
uint32_t forecast_memory_distance(const Forecast *self, const ForecastMark *mark, bool lasting_too);

/* A number below `count`, from the seed. */
uint32_t forecast_draw(Forecast *self, uint32_t count);

/* ---- Steps */

/* Adds to a step the changes of an INPUT_LEVEL, INPUT_FOLLOW or INPUT_PULSE, with values drawn from
 * the class. False if they would change nothing, or meet those that it has. */
bool forecast_add_changes(Forecast *self, uint32_t input_class, TestStep *step);

/* The step that takes back the levels which another is about to change. */
TestStep forecast_undoing(const Forecast *self, const TestStep *step);

/* Takes a step's changes, and waits as the pace says. */
void forecast_take(Forecast *self, TestStep step, Pace pace);

/* Takes a step just as it is. */
void forecast_repeat(Forecast *self, const TestStep *step);

/* The same, without adding it to the steps. */
void forecast_play(Forecast *self, const TestStep *step);

/* forecast_add_changes and forecast_take, for a class of any kind. False if there is nothing for it
 * to do. */
bool forecast_apply(Forecast *self, uint32_t input_class, Pace pace);

/* Makes the last step last until that time, exactly. */
void forecast_wait_until(Forecast *self, int64_t at_us);

/* ---- What it knows */

static inline int64_t forecast_now_us(const Forecast *self) {
    return test_driver_now_us(self->driver);
}

static inline const Evaluator *forecast_evaluator(const Forecast *self) {
    return &self->judge->evaluator;
}

/* Whether the stand-in plans nothing. */
static inline bool forecast_is_at_rest(const Forecast *self) {
    return self->stand_in.state->wake_us == NEVER;
}

/* How far a step should keep from a deadline, for the link's sake. */
int64_t forecast_margin_us(const Forecast *self);

/* The longest that a correct answer can take, with that margin. */
int64_t forecast_lag_us(const Forecast *self);

typedef enum { TIMER_IDLE, TIMER_RUNNING, TIMER_MAY_BE_OVER, TIMER_OVER } TimerPhase;

TimerPhase forecast_timer_phase(const Forecast *self, const Term *timer);

/* Whether a timer is one of the controller's, and not just the time that it has to react. */
bool forecast_times_controller(const Forecast *self, const Term *timer);

/* Whether no flag or count is open. */
bool forecast_memory_is_certain(const Forecast *self);

/* Hashes: of the flags and counts; of the state of the requirements, which is those, whether each
 * flag's cause still stands, which of the `sequencing` timers run, and whether all timers have run
 * out; of the classes of the inputs; and of the outputs but for counters. */
uint64_t forecast_memory_key(const Forecast *self);
uint64_t forecast_state_key(const Forecast *self);
uint64_t forecast_input_key(const Forecast *self);
uint64_t forecast_output_key(const Forecast *self);

/* Whether a point keeps its meaning while it stands, unlike a counter and its data. */
bool forecast_is_level(const Forecast *self, uint32_t slot);

/* What class a point's value is in, as a small number. Always 0 for a counter and its data. */
uint32_t forecast_point_class(const Forecast *self, uint32_t slot);

void forecast_reset_demands(Forecast *self);

/* Whether a rule has been demanded since then. */
static inline bool forecast_demanded(const Forecast *self, uint32_t rule) {
    return self->judge->tallies[rule].demands != self->demands_before[rule];
}
