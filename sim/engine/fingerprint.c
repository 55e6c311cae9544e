#include "sim/engine/fingerprint.h"

#include <assert.h>
#include <stdlib.h>
#include <xxhash.h>

#include "sim/base/memory.h"

static void allow_for_variable(Fingerprinter *self, const Term *term) {
    switch (term->source) {
    case READS_ANYTHING:
        self->view.history = true;
        for (uint32_t fault = 0; fault < self->engine->plant.layout->fault_count; fault++) {
            self->observed[fault] = true;
        }
        break;
    case READS_CLOCK:
        self->dated_until_us = NEVER;
        break;
    case READS_CHART:
        self->observed[term->index] = true;
        break;
    case READS_RAILWAY:
        break;
    }
}

static void allow_for_conditions(Fingerprinter *self) {
    const Conditions *conditions = &self->engine->experiment->conditions;
    for (uint32_t i = 0; i < conditions->term_count; i++) {
        if (conditions->terms[i].kind == TERM_VARIABLE) {
            allow_for_variable(self, &conditions->terms[i]);
        }
    }
}

static void allow_for_faults(Fingerprinter *self) {
    const Layout *layout = self->engine->plant.layout;
    for (uint32_t fault = 0; fault < layout_faults_in_use(layout); fault++) {
        if (!fault_mode_promises(layout->faults[fault].mode, PROMISE_READS_NO_HISTORY)) {
            self->view.history = self->observed[fault] = true;
        }
    }
}

static void allow_for_rules(Fingerprinter *self, uint32_t asked) {
    const bool excuses = self->engine->experiment->rulebook.excuse_reverted_signals;
    for (uint32_t rule = 0; rule < RULE_COUNT; rule++) {
        if (rule == asked || (asked == RULE_ANY_HAZARD && rule_is_hazard(rule))) {
            self->view.rules |= rule_set_of(rule);
            self->view.history |= !RULES[rule].search.reads_no_history;
            self->view.caught_out |= RULES[rule].search.reads_caught_out && excuses;
        }
    }
}

/* A field may be written as it is and converted too, and the engine's timers with their subjects.
 * Beyond that there is a flag for each train at each signal. */
static size_t most_bytes(const Engine *engine) {
    const Layout *layout = engine->plant.layout;
    return 3 * engine_snapshot_size(engine) +
           2 * ((size_t)layout->block_count + 1) * layout->body_count;
}

Fingerprinter fingerprinter_for(const Engine *engine, uint32_t rule, int64_t far_us) {
    const Layout *layout = engine->plant.layout;
    Fingerprinter self = {.engine = engine,
                          .view.far_us = far_us,
                          .dated_until_us = plant_dated_until_us(layout),
                          .observed = memory_array(layout->fault_count, sizeof(bool)),
                          .bytes = memory_array(most_bytes(engine), 1),
                          .capacity = most_bytes(engine)};
    self.view.observed = self.observed;
    allow_for_conditions(&self);
    allow_for_faults(&self);
    allow_for_rules(&self, rule);
    fingerprinter_set_dated(&self, false);
    self.encoder = state_encoder_for(&engine->state, self.view.history);
    return self;
}

void fingerprinter_release(Fingerprinter *self) {
    state_encoder_release(&self->encoder);
    free(self->observed);
    free(self->bytes);
}

void fingerprinter_set_dated(Fingerprinter *self, bool dated) {
    self->view.dated_until_us = dated ? NEVER : self->dated_until_us;
}

static StateView present_view(const Fingerprinter *self) {
    StateView view = self->view;
    view.now_us = engine_now_us(self->engine);
    return view;
}

Fingerprint fingerprint_take(Fingerprinter *self) {
    assert(engine_between_instants(self->engine));
    StateWriter out = {present_view(self), self->bytes, self->bytes + self->capacity};
    state_encoder_write(&self->encoder, &out);
    const XXH128_hash_t hash = XXH3_128bits(self->bytes, (size_t)(out.next - self->bytes));
    return (Fingerprint){hash.low64, hash.high64};
}

int64_t fingerprint_next_event_us(const Fingerprinter *self) {
    const StateView view = present_view(self);
    return state_encoder_next_deadline_us(&self->encoder, &view);
}
