#include "sim/scenario/reference_run.h"

#include <stdlib.h>
#include <string.h>

#include "plant/controllers/block/reference.h"
#include "sim/base/memory.h"
#include "sim/base/stable_memory.h"
#include "sim/engine/timeline.h"

typedef struct {
    int64_t at_us;
    uint32_t controller;
    uint16_t *outputs; /* by slot */
} LateAnswer;

typedef struct {
    const SlowLink *link;
    Engine *engine;
    ControllerMemories *memories;
    uint16_t *inputs; /* by slot, during a scan */
    StableMemory answer_outputs;
    LateAnswer *answers;
    size_t answer_count;
    size_t answers_taken;
} ReferenceRun;

static bool scan_behind_link(void *context, uint32_t controller, const uint16_t *in, uint16_t *out,
                             int64_t *wake_us) {
    ReferenceRun *self = context;
    const SlowLink *link = self->link;
    if (!link->is_behind(link->context, controller)) {
        return false;
    }
    const Layout *layout = self->engine->plant.layout;
    const int64_t now_us = engine_now_us(self->engine);
    const Controller *scanned = layout_controller(layout, controller);
    uint16_t *inputs = memcpy(self->inputs, in, scanned->first_output * sizeof *in);
    if (layout_is_block(layout, controller) &&
        !link->is_wired(link->context, controller_wire(scanned, BLOCK_SHOWN_ASPECT))) {
        /* Without a read-back, a controller cannot be upset by a late one. */
        const BlockMemory *memory = controller_memory(scanned, self->memories);
        inputs[BLOCK_SHOWN_ASPECT] = memory->commanded;
    }
    /* A bench has settled before its run starts. */
    if (now_us > 0) {
        self->answers = memory_grow(self->answers, self->answer_count, sizeof(LateAnswer));
        LateAnswer *answer = &self->answers[self->answer_count++];
        out = stable_memory_take(&self->answer_outputs, scanned->first_field * sizeof *out);
        *answer = (LateAnswer){link->heard_us(link->context, now_us), controller, out};
    }
    *wake_us = controller_scan(layout, controller, self->memories, inputs, out, now_us);
    return true;
}

/* Takes every step and late answer up to that time. False if the model jams. */
static bool run_until(ReferenceRun *self, int64_t until_us) {
    Engine *engine = self->engine;
    while (!engine_is_jammed(engine)) {
        const int64_t answer_us = self->answers_taken < self->answer_count
                                      ? self->answers[self->answers_taken].at_us
                                      : NEVER;
        if (engine_next_us(engine) <= earlier_of(answer_us, until_us)) {
            engine_step(engine);
        } else if (answer_us <= until_us) {
            const LateAnswer answer = self->answers[self->answers_taken++];
            engine_set_clock(engine, answer_us);
            engine_set_outputs(engine, answer.controller, answer.outputs);
        } else {
            return true;
        }
    }
    return false;
}

/* When the next step or late answer is due; NEVER once the run is over. */
static int64_t next_us(const ReferenceRun *self) {
    const Engine *engine = self->engine;
    const int64_t step_us = engine_has_more(engine) ? engine_next_us(engine) : NEVER;
    if (self->answers_taken == self->answer_count) {
        return step_us;
    }
    const int64_t answer_us = self->answers[self->answers_taken].at_us;
    const int64_t limit_us = earlier_of(engine_limit_us(engine), engine_patience_us(engine));
    return answer_us <= limit_us ? earlier_of(step_us, answer_us) : step_us;
}

static Engine *run_again(const Engine *run, const SlowLink *link, const bool *barred) {
    const Timeline *timeline = run->timeline;
    ReferenceRun self = {.link = link,
                         .memories = memory_array(run->plant.layout->memories_size, 1),
                         .inputs = memory_array(run->plant.layout->most_slots, sizeof(uint16_t))};
    const EngineHost host = {.context = &self, .scan = link != NULL ? scan_behind_link : NULL};
    Engine *engine = self.engine = engine_new(run->experiment, host);
    engine_keep_timeline(engine);
    engine_bar_faults(engine, barred);
    engine_start(engine, run->seed);
    for (size_t i = 0; i < timeline->order_count; i++) {
        if (run_until(&self, timeline->orders[i].at_us)) {
            engine_set_clock(engine, timeline->orders[i].at_us);
            engine_order(engine, timeline->orders[i].order);
        }
    }
    /* A run that was held open goes on after the engine would have ended it. */
    int64_t until_us = engine_now_us(run);
    while (until_us != NEVER && run_until(&self, until_us)) {
        until_us = next_us(&self);
    }
    engine_finish(engine);
    engine_set_host(engine, (EngineHost){0});
    engine_bar_faults(engine, NULL);
    free(self.answers);
    free(self.memories);
    free(self.inputs);
    stable_memory_release(&self.answer_outputs);
    return engine;
}

Engine *reference_run(const Engine *run, const SlowLink *link) {
    return run_again(run, link, NULL);
}

Engine *reference_run_with_effective_faults(const Engine *run) {
    const Conditions *conditions = &run->experiment->conditions;
    const uint32_t count = run->plant.layout->fault_count;
    bool *barred = memory_array(count, sizeof *barred);
    for (uint32_t fault = 0; fault < count; fault++) {
        barred[fault] = run->plant.faults[fault].activated_us == NEVER;
    }
    /* A fault that a condition reads can act through that. */
    for (const Term *term = conditions->terms; term < conditions->terms + conditions->term_count;
         term++) {
        if (term->clause.text != NULL && term->clause.subject.scope == SCOPE_FAULT) {
            barred[term->clause.subject.index] &=
                run->plant.faults[term->clause.subject.index].occurrences == 0;
        }
    }
    Engine *reference = run_again(run, NULL, barred);
    free(barred);
    return reference;
}
