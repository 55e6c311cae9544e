#include "sim/evidence/replay.h"

#include <stdlib.h>
#include <string.h>

#include "sim/scenario/verdict.h"

static void pass_event(void *context, const Event *event) {
    const Replay *self = context;
    if (self->host.event != NULL) {
        self->host.event(self->host.context, event);
    }
}

static void pass_finding(void *context, const Finding *finding) {
    const Replay *self = context;
    if (self->host.finding != NULL) {
        self->host.finding(self->host.context, finding);
    }
}

static const Stimulus *next_stimulus(const Replay *self) {
    return self->cursor.stimulus < self->stimulus_count ? &self->stimuli[self->cursor.stimulus]
                                                        : NULL;
}

static void pass_points(const Replay *self, uint32_t controller, Flow flow,
                        const uint16_t *values) {
    if (self->point_listener.points != NULL && self->outside[controller]) {
        self->point_listener.points(self->point_listener.context, controller, flow, values);
    }
}

static bool scan(void *context, uint32_t controller, const uint16_t *in, uint16_t *out,
                 int64_t *wake_us) {
    Replay *self = context;
    const Stimulus *stimulus = next_stimulus(self);
    pass_points(self, controller, FLOW_INPUTS, in);
    if (!self->lock_step[controller]) {
        return self->outside[controller];
    }
    if (stimulus == NULL || !stimulus->is_scan || stimulus->controller != controller) {
        self->cursor.departed = self->cursor.finished = true;
        return true;
    }
    self->cursor.stimulus++;
    memcpy(out, stimulus->values,
           layout_controller(&self->scenario.experiment.layout, controller)->first_field *
               sizeof *out);
    *wake_us = stimulus->wake_us;
    pass_points(self, controller, FLOW_OUTPUTS, stimulus->values);
    return true;
}

bool replay_open(Replay *self, const char *path, EngineHost host, Diagnostic *diagnostic) {
    Store store;
    *self = (Replay){0};
    const bool opened = store_open(&store, path, diagnostic) &&
                        store_expect(&store, STORE_RUN, diagnostic) &&
                        replay_take(self, &store, host, diagnostic);
    store_close(&store);
    return opened;
}

bool replay_take(Replay *self, Store *store, EngineHost host, Diagnostic *diagnostic) {
    *self = (Replay){.host = host};
    if (!replay_read(self, store, diagnostic)) {
        replay_release(self);
        return false;
    }
    self->engine = engine_new(
        &self->scenario.experiment,
        (EngineHost){.context = self, .event = pass_event, .finding = pass_finding, .scan = scan});
    replay_rewind(self);
    return true;
}

void replay_prepare_verdict(Replay *self) {
    const uint32_t controllers = layout_controller_count(&self->scenario.experiment.layout);
    verdict_prepare(self->engine, &self->scenario, memchr(self->outside, 1, controllers) != NULL);
}

void replay_rewind(Replay *self) {
    self->cursor = (ReplayCursor){0};
    engine_start(self->engine, self->scenario.experiment.seed);
}

/* The time of the order or the reading that comes before the engine's next step, or NEVER. */
static int64_t outside_due_us(const Replay *self, bool *is_order) {
    const uint64_t steps = self->engine->progress->steps;
    const Stimulus *stimulus = next_stimulus(self);
    if (self->cursor.order < self->order_count) {
        const RecordedOrder *order = &self->orders[self->cursor.order];
        *is_order = order->step <= steps && order->stimulus_count <= self->cursor.stimulus;
        if (*is_order) {
            return order->at_us;
        }
    }
    return stimulus != NULL && !stimulus->is_scan && stimulus->step <= steps ? stimulus->at_us
                                                                             : NEVER;
}

static void take_from_outside(Replay *self, int64_t at_us, bool is_order) {
    Engine *engine = self->engine;
    if (at_us < engine_now_us(engine) || at_us > engine_next_us(engine)) {
        self->cursor.departed = self->cursor.finished = true;
        return;
    }
    engine_set_clock(engine, at_us);
    if (is_order) {
        engine_order(engine, self->orders[self->cursor.order++].order);
    } else {
        const Stimulus *stimulus = &self->stimuli[self->cursor.stimulus++];
        pass_points(self, stimulus->controller, FLOW_OUTPUTS, stimulus->values);
        engine_set_outputs(engine, stimulus->controller, stimulus->values);
    }
}

void replay_until(Replay *self, int64_t at_us) {
    Engine *engine = self->engine;
    while (!self->cursor.finished) {
        bool is_order = false;
        const int64_t outside_us = outside_due_us(self, &is_order);
        const bool has_step = engine->progress->steps < self->steps &&
                              engine_next_us(engine) <= self->ended_us && !engine_is_jammed(engine);
        const int64_t step_us = has_step ? engine_next_us(engine) : self->ended_us;
        if ((outside_us != NEVER ? outside_us : step_us) > at_us) {
            return;
        }
        if (outside_us != NEVER) {
            take_from_outside(self, outside_us, is_order);
        } else if (has_step) {
            engine_step(engine);
        } else {
            self->cursor.finished = true;
            engine_set_clock(engine, earlier_of(self->ended_us, engine_next_us(engine)));
            if (self->complete) {
                engine_finish(engine);
            }
        }
    }
}

void replay_release(Replay *self) {
    engine_destroy(self->engine);
    for (size_t i = 0; i < self->order_count; i++) {
        free(self->orders[i].text);
    }
    free(self->orders);
    free(self->stimuli);
    stable_memory_release(&self->stimulus_values);
    free(self->outside);
    free(self->lock_step);
    scenario_release(&self->scenario);
    *self = (Replay){0};
}
