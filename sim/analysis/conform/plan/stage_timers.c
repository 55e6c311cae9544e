/* Tests of each timer: just before it may run out and just after it must have, with other inputs in
 * between, stopped and started again, and across the wraps of a controller's clock. */
#include <math.h>

#include "sim/analysis/conform/plan/test_model.h"

/* For one timer: ways to start it that are probed, and how many of those get every kind of test. */
enum { MAX_STARTS = 6, MAX_THOROUGH_STARTS = 2, MAX_STOPPERS = 5, MAX_MEDDLINGS = 12 };

/* See DraftTest.essential. */
enum { PROBE_WORTH = 12 };

typedef struct {
    TestModel *model;
    Forecast *forecast;
    const Term *timer;
    uint32_t started_by; /* an input class */
    ForecastMark started;
    ForecastMark early;  /* just before it may run out */
    ForecastMark late;   /* just after it must have */
    U32Vector stoppers;  /* input classes that stop it, or start it again */
    ForecastMark beyond; /* well after that */
    /* Where its running out changes no output: the input class that catches a controller whose
     * timer is too short, and the one for too long; or NO_INDEX. */
    uint32_t early_probe;
    uint32_t late_probe;
    int64_t
        room_us; /* that a probe keeps from the deadline, so that its answer is on the same side */
    bool acts;   /* its running out brings an answer, or can be forestalled by a level */
    bool early_is_certain; /* nothing is open yet, just before it may run out */
    KeyTable probed;       /* the probes that have been essential */
} TimerStudy;

static int64_t since_us(const Forecast *forecast, const Term *timer) {
    return forecast_evaluator(forecast)->timers[timer->index].spell_since_us;
}

static int64_t early_us(const TimerStudy *self) {
    const int64_t at_us = evaluator_possible_at_us(forecast_evaluator(self->forecast), self->timer);
    return at_us != NEVER ? at_us - forecast_margin_us(self->forecast) - self->room_us : 0;
}

/* It may never become certain, as when the stand-in's own act stops it. */
static int64_t late_us(const TimerStudy *self) {
    const Forecast *forecast = self->forecast;
    const int64_t began_us = earlier_of(since_us(forecast, self->timer), forecast_now_us(forecast));
    return began_us + llround((double)self->timer->span_us * (1 + forecast->judging->tolerance)) +
           forecast->judging->gap_us + forecast_margin_us(forecast) + self->room_us;
}

static bool stops(TimerStudy *self, uint32_t input_class) {
    Forecast *forecast = self->forecast;
    forecast_return(forecast, &self->early);
    const int64_t before_us = since_us(forecast, self->timer);
    return forecast_apply(forecast, input_class, PACE_INSTANT) &&
           since_us(forecast, self->timer) != before_us;
}

/* Whether a class at one mark would catch a controller whose timer stood as at another. */
static bool catches(TimerStudy *self, const ForecastMark *mark, const ForecastMark *other,
                    uint32_t input_class) {
    Forecast *forecast = self->forecast;
    const uint64_t before = forecast->breaches;
    forecast_return(forecast, mark);
    stand_in_transplant(&forecast->stand_in, other->snapshot);
    return forecast_apply(forecast, input_class, PACE_SETTLED) && forecast->breaches > before;
}

/* Whatever takes the starting input back comes first. */
static void add_stopper(TimerStudy *self, uint32_t input_class) {
    const InputClass *classes = self->forecast->classes.items;
    U32Vector *stoppers = &self->stoppers;
    u32_vector_push(stoppers, input_class);
    if (classes[input_class].slot == classes[self->started_by].slot &&
        classes[stoppers->items[0]].slot != classes[self->started_by].slot) {
        stoppers->items[stoppers->count - 1] = stoppers->items[0];
        stoppers->items[0] = input_class;
    }
}

static bool is_stopper(const TimerStudy *self, uint32_t input_class) {
    for (uint32_t i = 0; i < self->stoppers.count; i++) {
        if (self->stoppers.items[i] == input_class) {
            return true;
        }
    }
    return false;
}

/* What the stand-in and the requirements are like at a mark. */
typedef struct {
    uint64_t outputs;
    uint64_t memory;
    bool certain;
} Likeness;

static Likeness wait_and_mark(Forecast *forecast, int64_t at_us, ForecastMark *mark) {
    forecast_wait_until(forecast, at_us);
    forecast_mark(forecast, mark);
    return (Likeness){forecast_output_key(forecast), forecast_memory_key(forecast),
                      forecast_memory_is_certain(forecast)};
}

static void place_marks(TimerStudy *self, int64_t room_us, Likeness *early, Likeness *late) {
    Forecast *forecast = self->forecast;
    self->room_us = room_us;
    forecast_return(forecast, &self->started);
    const int64_t over_us = late_us(self);
    *early = wait_and_mark(forecast, early_us(self), &self->early);
    *late = wait_and_mark(forecast, over_us, &self->late);
    wait_and_mark(forecast, over_us + self->timer->span_us / 4, &self->beyond);
}

/* From where the forecast has just started the timer. Returns a hash of what it found. */
static uint64_t study(TimerStudy *self) {
    Forecast *forecast = self->forecast;
    const uint64_t first_outputs = forecast_output_key(forecast);
    Likeness early;
    Likeness late;
    forecast_mark(forecast, &self->started);
    place_marks(self, 0, &early, &late);
    const bool remembered = late.memory != early.memory;
    const bool silent = late.outputs == early.outputs && early.outputs == first_outputs &&
                        self->timer->span_us > 3 * forecast_lag_us(forecast);
    if (silent) {
        place_marks(self, 2 * forecast_lag_us(forecast), &early, &late);
    }
    self->acts = late.outputs != early.outputs;
    self->early_is_certain = early.certain;
    const uint64_t key = key_with(remembered, self->acts ? late.outputs : 0);
    self->stoppers.count = 0;
    self->early_probe = self->late_probe = NO_INDEX;
    for (uint32_t i = 0; i < forecast->classes.count; i++) {
        const InputClass *class_ = &forecast->classes.items[i];
        if (input_class_is_change(class_) && stops(self, i)) {
            add_stopper(self, i);
            self->acts |= remembered && input_class_is_level(class_);
        } else if (input_class_is_change(class_) && silent && self->model->graph.effective[i]) {
            if (self->early_probe == NO_INDEX && catches(self, &self->early, &self->beyond, i)) {
                self->early_probe = i;
            }
            if (self->late_probe == NO_INDEX && catches(self, &self->late, &self->started, i)) {
                self->late_probe = i;
            }
        }
    }
    return key_with(key_with(key, self->early_probe), self->late_probe);
}

static bool is_probed(const TimerStudy *self) {
    return self->early_probe != NO_INDEX || self->late_probe != NO_INDEX;
}

static void add_probe(TimerStudy *self, const ForecastMark *mark, uint32_t input_class) {
    forecast_return(self->forecast, mark);
    if (forecast_apply(self->forecast, input_class, PACE_SETTLED)) {
        test_model_add_identified(self->model, 1);
    }
}

static void add_at_wraps(TimerStudy *self) {
    static const int64_t WRAPS_US[] = {(INT64_C(1) << 16) * MILLISECOND_US, CLOCK_WRAP_US / 2,
                                       CLOCK_WRAP_US};
    TestModel *model = self->model;
    TestSequence test = test_sequence_copy(&self->forecast->steps);
    const int64_t middle_us = (test_sequence_length_us(&self->started.steps) +
                               test_sequence_length_us(&self->early.steps)) /
                              2;
    model->stage = STAGE_HOLDS;
    for (size_t i = 0; i < COUNT_OF(WRAPS_US) && !self->forecast->options.real_time; i++) {
        test_model_add_at_wrap(model, &test, middle_us, WRAPS_US[i]);
    }
    model->stage = STAGE_TIMERS;
    test_sequence_release(&test);
}

/* A timer that shows only to a probe is tried by nothing else. */
static uint32_t worth(TimerStudy *self, bool early, bool is_first) {
    const uint32_t probe = early ? self->early_probe : self->late_probe;
    if (probe != NO_INDEX) {
        return key_table_add(&self->probed, key_with(probe, early), 0) ? PROBE_WORTH : 0;
    }
    return is_first && !is_probed(self) && (!early || self->early_is_certain);
}

/* The wait for a probe is long, so all that has no bearing on the timer comes once, near its end.
 */
static void add_busy_probe(TimerStudy *self, bool early, uint32_t probe) {
    Forecast *forecast = self->forecast;
    ForecastMark before = {0};
    forecast_return(forecast, &self->started);
    const int64_t began_us = since_us(forecast, self->timer);
    const int64_t probe_us = early ? early_us(self) : late_us(self);
    forecast_wait_until(forecast, began_us + (early_us(self) - began_us) * 4 / 5);
    const uint64_t memory = forecast_memory_key(forecast);
    for (uint32_t i = 0; i < forecast->classes.count; i++) {
        forecast_mark(forecast, &before);
        if (forecast->classes.items[i].kind != INPUT_PULSE ||
            !forecast_apply(forecast, i, PACE_BRIEF) || forecast_memory_key(forecast) != memory ||
            since_us(forecast, self->timer) != began_us ||
            forecast_now_us(forecast) + forecast_lag_us(forecast) > probe_us) {
            forecast_return(forecast, &before);
        }
    }
    forecast_mark_release(&before);
    forecast_wait_until(forecast, probe_us);
    forecast_apply(forecast, probe, PACE_SETTLED);
    test_model_add_identified(self->model, 1);
}

static void add_deadlines(TimerStudy *self, uint32_t start) {
    TestModel *model = self->model;
    const uint32_t pause = self->forecast->classes.pause;
    const uint32_t stopper = self->stoppers.count > 0 ? self->stoppers.items[0] : pause;
    for (uint32_t early = 0; early < 2; early++) {
        const uint32_t probe = early ? self->early_probe : self->late_probe;
        model->essential = worth(self, early, start == 0);
        if (probe != NO_INDEX) {
            add_busy_probe(self, early, probe);
            model->essential = 0;
        }
        add_probe(self, early ? &self->early : &self->late,
                  probe != NO_INDEX ? probe : (early ? stopper : pause));
        model->essential = 0;
        if (start < MAX_THOROUGH_STARTS) {
            add_at_wraps(self);
        }
    }
    for (uint32_t i = 0; i < self->stoppers.count && i < MAX_STOPPERS; i++) {
        add_probe(self, &self->early, self->stoppers.items[i]);
        add_probe(self, &self->late, self->stoppers.items[i]);
    }
}

static void finish_late(TimerStudy *self, int64_t at_us) {
    Forecast *forecast = self->forecast;
    forecast_wait_until(forecast, at_us);
    forecast_apply(forecast,
                   self->late_probe != NO_INDEX ? self->late_probe : forecast->classes.pause,
                   PACE_SETTLED);
    test_model_add_identified(self->model, 1);
}

/* An input that has no bearing on the timer comes and goes all the time, until an answer is
 * overdue.
 */
static void add_meddling(TimerStudy *self, uint32_t input_class) {
    Forecast *forecast = self->forecast;
    forecast_return(forecast, &self->started);
    const int64_t over_us = late_us(self);
    const int64_t end_us = over_us + (is_probed(self) ? 0 : 2 * forecast_lag_us(forecast));
    const int64_t apart_us = later_of(self->timer->span_us * 2 / 5, forecast->brief_us);
    TestStep undoing = {0};
    for (uint32_t i = 0; i < MAX_MEDDLINGS && forecast_now_us(forecast) + apart_us < end_us; i++) {
        TestStep step = undoing;
        forecast_wait_until(forecast, forecast_now_us(forecast) + apart_us);
        if (step.change_count == 0 && !forecast_add_changes(forecast, input_class, &step)) {
            return;
        }
        undoing = undoing.change_count == 0 ? forecast_undoing(forecast, &step) : (TestStep){0};
        forecast_take(forecast, step, PACE_INSTANT);
    }
    if (self->early_probe != NO_INDEX && self->late_probe == NO_INDEX) {
        forecast_wait_until(forecast, early_us(self));
        forecast_apply(forecast, self->early_probe, PACE_SETTLED);
    }
    finish_late(self, over_us);
}

/* Stopped at the last moment and started again, the timer must run for all its time again. */
static void add_second_run(TimerStudy *self, uint32_t stopper) {
    Forecast *forecast = self->forecast;
    TestStep stop = {0};
    forecast_return(forecast, &self->early);
    if (!forecast_add_changes(forecast, stopper, &stop)) {
        return;
    }
    const TestStep undoing = forecast_undoing(forecast, &stop);
    forecast_take(forecast, stop, undoing.change_count > 0 ? PACE_SETTLED : PACE_INSTANT);
    if (undoing.change_count > 0) {
        forecast_take(forecast, undoing, PACE_INSTANT);
    }
    if (since_us(forecast, self->timer) == NEVER) {
        return;
    }
    ForecastMark again = {0};
    const int64_t over_us = late_us(self);
    forecast_wait_until(forecast, early_us(self));
    forecast_mark(forecast, &again);
    add_probe(self, &again, self->early_probe != NO_INDEX ? self->early_probe : stopper);
    forecast_return(forecast, &again);
    finish_late(self, over_us);
    forecast_mark_release(&again);
}

static void add_tests(TimerStudy *self, uint32_t start) {
    const InputClasses *classes = &self->forecast->classes;
    const bool thorough = start < MAX_THOROUGH_STARTS;
    add_deadlines(self, start);
    for (uint32_t i = 0; i < self->stoppers.count && (thorough || i < 2); i++) {
        self->model->essential = start == 0 && i == 0 && self->acts;
        add_second_run(self, self->stoppers.items[i]);
    }
    self->model->essential = 0;
    for (uint32_t i = 0; i < classes->count && thorough; i++) {
        if (input_class_is_change(&classes->items[i]) && !is_stopper(self, i)) {
            add_meddling(self, i);
        }
    }
}

static bool try_start(Forecast *forecast, const StateGraph *graph, uint32_t from,
                      uint32_t input_class) {
    const InputClass *class_ = &forecast->classes.items[input_class];
    forecast_return(forecast, &graph->situations[from].mark);
    return (input_class_is_change(class_) || class_->kind == INPUT_WAIT_BRIEFLY) &&
           forecast_apply(forecast, input_class, PACE_INSTANT);
}

/* Lists, as threes of a term, a situation and a class, one way for each state and each output by
 * which a timer comes to start. */
static void list_starts(TestModel *model, U32Vector *starts) {
    Forecast *forecast = &model->forecast;
    const Conditions *conditions = &forecast->set->logic->conditions;
    KeyTable listed = {0};
    for (uint32_t from = 1; from < model->graph.count; from++) {
        const Situation *situation = &model->graph.situations[from];
        forecast_return(forecast, &situation->mark);
        const int64_t now_us = forecast_now_us(forecast);
        const uint64_t key = key_with(situation->memory_key, forecast_output_key(forecast));
        for (uint32_t i = 0; i < forecast->classes.count && situation->state != NO_INDEX; i++) {
            const bool started = try_start(forecast, &model->graph, from, i);
            for (uint32_t term = 0; started && term < conditions->term_count; term++) {
                const Term *timer = &conditions->terms[term];
                if (forecast_times_controller(forecast, timer) &&
                    since_us(forecast, timer) != NEVER && since_us(forecast, timer) >= now_us &&
                    (key_table_add(&listed, key_with(term, key), 0) |
                     key_table_add(&listed, key_with(key_with(term, i), 1), 0))) {
                    u32_vector_append(starts, (const uint32_t[]){term, from, i}, 3);
                }
            }
        }
    }
    key_table_release(&listed);
}

void stage_timers_add(TestModel *model) {
    Forecast *forecast = &model->forecast;
    const Conditions *conditions = &forecast->set->logic->conditions;
    TimerStudy self = {.model = model, .forecast = forecast};
    U32Vector starts = {0};
    U32Vector probed = {0}; /* by term: how many starts, less one */
    KeyTable found = {0};
    model->stage = STAGE_TIMERS;
    list_starts(model, &starts);
    for (const uint32_t *each = starts.items; each < starts.items + starts.count; each += 3) {
        const uint32_t earlier = u32_vector_get(&probed, each[0]) + 1;
        if (earlier == MAX_STARTS || !try_start(forecast, &model->graph, each[1], each[2])) {
            continue;
        }
        self.timer = &conditions->terms[each[0]];
        self.started_by = each[2];
        if (since_us(forecast, self.timer) == NEVER) {
            continue; /* another value of the class was drawn */
        }
        const uint64_t key = key_with(key_with(each[0], study(&self)), each[2]);
        if ((self.acts || is_probed(&self)) && key_table_add(&found, key, 0)) {
            u32_vector_set(&probed, each[0], earlier);
            add_tests(&self, earlier);
        }
    }
    key_table_release(&found);
    key_table_release(&self.probed);
    u32_vector_release(&starts);
    u32_vector_release(&probed);
    u32_vector_release(&self.stoppers);
    forecast_mark_release(&self.beyond);
    forecast_mark_release(&self.started);
    forecast_mark_release(&self.early);
    forecast_mark_release(&self.late);
}
