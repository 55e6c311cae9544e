/* The fingerprint sees all the state that can bear on a run, whatever is added to it. */
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/engine/fingerprint.h"
#include "tests/sim/engine/generate.h"
#include "tests/trial.h"

#define RAILWAY CROSSING_LINE("") TWO_TRAINS("100 s")

/* Brings every kind of state into play. */
// clang-format off
static const char BUSY[] =
    "duration: 10 min\n"
    "reverted_signal: disturbance\n"
    CROSSING_LINE("")
    "trains: [" TRAIN("T1", "West", "10 s") ", " TRAIN("T2", "West", "100 s") "]\n"
    "faults:\n"
    "  - {id: F, target: X1.radio, mode: resequencing, at: 60 s, for: 50 s}\n"
    "  - {target: X1.radio, mode: delay, delay: 3 s, at: 0 s}\n"
    "  - {target: X1.bus, mode: delay, delay: 4 s, at: 0 s}\n"
    "  - {target: B2.link, mode: loss, at: 500 s, for: 5 s}\n"
    "  - {target: B2.detector, mode: false_clear, at: 100 s, for: 600 ms}\n"
    "script:\n"
    "  - {at: 520 s, do: command East forward}\n"
    "  - {at: 521 s, do: command West forward}\n"
    "  - {at: 521 s, do: reset B4}\n"
    "  - {at: 521 s, do: reset B1}\n"
    "  - {at: 123 s, for: 10 s, do: unsure B3}\n"
    "invariants: [{id: own, never: F.activated and (T1.moving for longer than 20 s)}]\n";
// clang-format on

static char *snapshot_of(const Engine *engine) {
    char *snapshot = memory_array(engine_snapshot_size(engine), 1);
    engine_save(engine, snapshot);
    return snapshot;
}

/* ---- What is declared */

Test(fingerprint, every_byte_of_a_snapshot_is_declared) {
    Trial *trial = trial_start(BUSY);
    const StateArena *state = &trial->engine->state;
    Arena listed = {state->base, 0};
    for (const StateArray *array = state->arrays; array < state->arrays + state->array_count;
         array++) {
        const StateType *type = array->type;
        cr_assert_eq(arena_take(&listed, array->count, type->size), array->items,
                     "before the array of %s lies memory that state_take did not give", type->name);
        size_t offset = 0;
        while (offset < type->size && state_type_field_at(type, offset) != NULL) {
            offset++;
        }
        cr_expect_eq(offset, type->size,
                     "byte %zu of %s is in no field of its StateType; say how a search compares it",
                     offset, type->name);
    }
    cr_expect_eq(listed.used, engine_snapshot_size(trial->engine));
    trial_end(trial);
}

/* Saying nothing is safe, but makes every search that involves the row far slower. */
Test(fingerprint, every_hazard_mode_and_variable_says_what_it_reads) {
    for (uint32_t rule = 0; rule < RULE_COUNT; rule++) {
        cr_expect(!RULES[rule].is_hazard || RULES[rule].search.reads_no_history, "%s",
                  RULES[rule].id);
    }
    for (const FaultMode *mode = CATALOGUE; mode < CATALOGUE + CATALOGUE_SIZE; mode++) {
        cr_expect(fault_mode_promises(mode, PROMISE_READS_NO_HISTORY), "%s", mode->name);
    }
    for (const Variable *variable = VARIABLES; variable->name != NULL; variable++) {
        cr_expect_neq(variable->source, READS_ANYTHING, "%s", variable->name);
    }
}

/* ---- What is not */

typedef struct {
    uint32_t count;
    uint32_t total;
    int64_t began_us;
} Toy;

static const StateType DECLARED_TOY = {STATE_STRUCT(Toy, STATE_FIELD(Toy, count, EXACT),
                                                    STATE_FIELD(Toy, total, HISTORY),
                                                    STATE_FIELD(Toy, began_us, IGNORED))};
static const StateType HALF_DECLARED_TOY = {
    STATE_STRUCT(Toy, STATE_FIELD(Toy, count, EXACT), STATE_FIELD(Toy, total, HISTORY))};
static const StateType UNDECLARED_TOY = {.name = "Toy", .size = sizeof(Toy)};

/* Whether `other`, that much later, is told apart from a toy that is all zero. */
static bool tells_apart(const StateType *type, bool history, Toy other, int64_t later_us) {
    Toy toys[2] = {0};
    StateArena arena = {.base = (char *)toys};
    state_take(&arena, NULL, COUNT_OF(toys), sizeof(Toy), type);
    StateEncoder encoder = state_encoder_for(&arena, history);
    char bytes[2][64] = {0};
    state_encoder_write(&encoder, &(StateWriter){{0}, bytes[0], bytes[0] + sizeof bytes[0]});
    toys[1] = other;
    state_encoder_write(&encoder,
                        &(StateWriter){{.now_us = later_us}, bytes[1], bytes[1] + sizeof bytes[1]});
    state_encoder_release(&encoder);
    return memcmp(bytes[0], bytes[1], sizeof bytes[0]) != 0;
}

Test(fingerprint, a_declared_field_is_compared_as_declared) {
    cr_expect(tells_apart(&DECLARED_TOY, false, (Toy){.count = 1}, 0));
    cr_expect_not(tells_apart(&DECLARED_TOY, false, (Toy){.total = 1, .began_us = 1}, HOUR_US));
    cr_expect(tells_apart(&DECLARED_TOY, true, (Toy){.total = 1}, 0));
    cr_expect(tells_apart(&DECLARED_TOY, true, (Toy){0}, 1));
    cr_expect_not(tells_apart(&DECLARED_TOY, true, (Toy){.began_us = 1}, 0));
}

Test(fingerprint, an_undeclared_field_makes_states_differ_and_so_does_the_time_of_day) {
    const StateType *const types[] = {&HALF_DECLARED_TOY, &UNDECLARED_TOY};
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        cr_expect(tells_apart(types[i], false, (Toy){.began_us = 1}, 0));
        cr_expect(tells_apart(types[i], false, (Toy){0}, 1));
        cr_expect_not(tells_apart(types[i], false, (Toy){0}, 0));
    }
}

/* Whether a railway at rest is told apart from itself a second later. */
static bool ages(Engine *engine, uint32_t rule) {
    Fingerprinter fingerprinter = fingerprinter_for(engine, rule, NEVER);
    const Fingerprint before = fingerprint_take(&fingerprinter);
    engine_run_until(engine, engine_now_us(engine) + SECOND_US);
    const bool differs = !fingerprint_equals(fingerprint_take(&fingerprinter), before);
    fingerprinter_release(&fingerprinter);
    return differs;
}

Test(fingerprint, history_counts_for_a_rule_a_mode_or_a_variable_that_says_nothing) {
    Trial *trial = trial_run(RAILWAY "faults: [{target: T1.brake, mode: fails}]\n"
                                     "invariants: [{id: own, never: B1.alarm}]\n");
    Experiment *experiment = &trial->scenario.experiment;
    engine_run_until(trial->engine, HOUR_US);
    cr_expect_not(ages(trial->engine, RULE_ANY_HAZARD));

    cr_assert_not(RULES[RULE_ROAD_CLOSED_TOO_LONG].search.reads_no_history);
    cr_expect(ages(trial->engine, RULE_ROAD_CLOSED_TOO_LONG));

    const FaultMode *mode = experiment->layout.faults[0].mode;
    FaultMode silent = *mode;
    silent.promises = 0;
    experiment->layout.faults[0].mode = &silent;
    cr_expect(ages(trial->engine, RULE_ANY_HAZARD));
    experiment->layout.faults[0].mode = mode;

    cr_assert_eq(experiment->conditions.terms[0].kind, TERM_VARIABLE);
    experiment->conditions.terms[0].source = READS_ANYTHING;
    cr_expect(ages(trial->engine, RULE_ANY_HAZARD));
    trial_end(trial);
}

/* ---- Each field of the real state, disturbed by itself */

enum { MOST_FIELDS = 256 };

typedef struct {
    Engine *engine;
    Fingerprinter fingerprinter;
    const StateField *seen[MOST_FIELDS]; /* those whose change has changed the fingerprint */
    size_t seen_count;
    uint64_t digest; /* of the whole run, undisturbed */
} Disturber;

static bool was_seen(const Disturber *self, const StateField *field) {
    for (size_t i = 0; i < self->seen_count; i++) {
        if (self->seen[i] == field) {
            return true;
        }
    }
    return false;
}

/* Leaves the engine where it is. */
static uint64_t final_digest(Engine *engine) {
    char *snapshot = snapshot_of(engine);
    engine_run_until(engine, engine->experiment->duration_us);
    const uint64_t digest = engine->progress->digest;
    engine_restore(engine, snapshot);
    free(snapshot);
    return digest;
}

/* A timer's number means nothing under another kind's rank. */
static bool can_mix(const StateType *type, const char *item, const char *other) {
    return strcmp(type->name, "PendingTimer") != 0 ||
           pending_timer_priority((const PendingTimer *)item) ==
               pending_timer_priority((const PendingTimer *)other);
}

/* Gives each field in turn the value that it has in another state, since any other value might be
 * an index that leads nowhere. */
static void disturb_item(Disturber *self, const StateType *type, char *item, const char *other,
                         Fingerprint before) {
    for (const StateField *field = type->fields; field != NULL && field->name != NULL; field++) {
        char *bytes = item + field->offset;
        if (memcmp(bytes, other + field->offset, field->size) == 0 || !can_mix(type, item, other)) {
            continue;
        }
        if (field->inner != NULL) {
            for (size_t at = 0; at < field->size; at += field->inner->size) {
                disturb_item(self, field->inner, bytes + at, other + field->offset + at, before);
            }
            continue;
        }
        char *kept = memcpy(memory_array(field->size, 1), bytes, field->size);
        memcpy(bytes, other + field->offset, field->size);
        const bool changed = !fingerprint_equals(fingerprint_take(&self->fingerprinter), before);
        if (field->kind == STATE_HISTORY && final_digest(self->engine) != self->digest) {
            cr_assert_fail("%s.%s is declared as history, but changes the run", type->name,
                           field->name);
        }
        memcpy(bytes, kept, field->size);
        free(kept);
        if (field->kind != STATE_CONVERTED && changed != (field->kind == STATE_EXACT)) {
            cr_assert_fail("%s.%s is not compared as it is declared", type->name, field->name);
        }
        if (changed && !was_seen(self, field)) {
            cr_assert_lt(self->seen_count, MOST_FIELDS);
            self->seen[self->seen_count++] = field;
        }
    }
}

static void disturb_state(Disturber *self, const char *other) {
    const StateArena *state = &self->engine->state;
    const Fingerprint before = fingerprint_take(&self->fingerprinter);
    for (const StateArray *array = state->arrays; array < state->arrays + state->array_count;
         array++) {
        for (size_t i = 0; i < array->count; i++) {
            char *item = (char *)array->items + i * array->type->size;
            disturb_item(self, array->type, item, other + (item - state->base), before);
        }
    }
}

static void expect_converted_fields_seen(const Disturber *self, const StateType *type) {
    for (const StateField *field = type->fields; field != NULL && field->name != NULL; field++) {
        if (field->inner != NULL) {
            expect_converted_fields_seen(self, field->inner);
        }
        cr_expect(field->kind != STATE_CONVERTED || was_seen(self, field),
                  "no change to %s.%s reached the fingerprint: write it, or make BUSY exercise it",
                  type->name, field->name);
    }
}

Test(fingerprint, exact_fields_always_count_converted_ones_sometimes_and_the_rest_never) {
    Trial *trial = trial_start(BUSY);
    Engine *engine = trial->engine;
    Disturber self = {.engine = engine,
                      .fingerprinter = fingerprinter_for(engine, RULE_ANY_HAZARD, NEVER)};
    engine_set_host(engine, (EngineHost){0});
    engine_run_until(engine, 0);
    self.digest = final_digest(engine);
    char *first = snapshot_of(engine);
    while (engine_has_more(engine)) {
        char *previous = snapshot_of(engine);
        engine_run_until(engine, engine_next_us(engine));
        disturb_state(&self, previous);
        disturb_state(&self, first);
        free(previous);
    }
    for (uint32_t i = 0; i < engine->state.array_count; i++) {
        expect_converted_fields_seen(&self, engine->state.arrays[i].type);
    }
    free(first);
    fingerprinter_release(&self.fingerprinter);
    trial_end(trial);
}

/* ---- The promise itself */

enum {
    FUTURE_SEEDS = 60,
    FUTURE_FAULTS = 3,
    FUTURE_RUNS = 12,
    FUTURE_MOMENTS = 40,
    FUTURE_EVENTS = 40
};

/* A state, and the railway's next events with their times from then. */
typedef struct {
    Fingerprint fingerprint;
    uint32_t present; /* bit set of faults */
    uint64_t digest;  /* of its past */
    int64_t at_us;
    Event events[FUTURE_EVENTS];
    uint32_t event_count;
} Future;

static void take_future_event(void *context, const Event *event) {
    Future *self = context;
    if (event_is_railway(event) && self->event_count < FUTURE_EVENTS) {
        self->events[self->event_count] = *event;
        self->events[self->event_count++].at_us -= self->at_us;
    }
}

static void look_ahead(Future *self, Engine *engine, Fingerprinter *fingerprinter) {
    *self = (Future){.fingerprint = fingerprint_take(fingerprinter),
                     .digest = engine->progress->digest,
                     .at_us = engine_now_us(engine)};
    for (uint32_t fault = 0; fault < FUTURE_FAULTS; fault++) {
        self->present |= (uint32_t)engine->plant.faults[fault].present << fault;
    }
    char *snapshot = snapshot_of(engine);
    engine_set_host(engine, (EngineHost){.context = self, .event = take_future_event});
    while (self->event_count < FUTURE_EVENTS && engine_next_us(engine) != NEVER &&
           !engine_is_jammed(engine) && engine_now_us(engine) < self->at_us + HOUR_US) {
        engine_step(engine);
    }
    engine_set_host(engine, (EngineHost){0});
    engine_restore(engine, snapshot);
    free(snapshot);
}

/* The rounding of where a train stands may move times, places and speeds a little. */
static bool go_on_alike(const Future *a, const Future *b) {
    bool alike = a->event_count == b->event_count;
    for (uint32_t i = 0; alike && i < a->event_count; i++) {
        const Event *x = &a->events[i];
        const Event *y = &b->events[i];
        alike = x->kind == y->kind && x->subject == y->subject &&
                llabs(x->at_us - y->at_us) <= MILLISECOND_US &&
                (event_is_motion(x) || (x->object == y->object && x->value == y->value));
    }
    return alike;
}

/* A run in which a fault comes or goes now and then. Returns how many futures it added. */
static uint32_t gather_futures(Engine *engine, Fingerprinter *fingerprinter, Dice *dice,
                               Future *futures) {
    uint32_t count = 0;
    engine_start(engine, 1);
    for (; count < FUTURE_MOMENTS; count++) {
        const int64_t at_us = (int64_t)count * 10 * SECOND_US;
        const uint32_t fault = dice_roll(dice, 0, 6 * FUTURE_FAULTS);
        if (count > 0 && fault < FUTURE_FAULTS) {
            engine_run_until(engine, at_us - dice_roll(dice, 1, 9) * SECOND_US);
            engine_order(engine,
                         (Order){engine->plant.faults[fault].present ? ORDER_CLEAR : ORDER_INJECT,
                                 fault, 0});
        }
        engine_run_until(engine, at_us);
        if (engine_is_jammed(engine)) {
            break;
        }
        look_ahead(&futures[count], engine, fingerprinter);
    }
    return count;
}

/* Returns how many of them were like an earlier one that had another past. */
static uint32_t compare_futures(const Future *futures, uint32_t count, const char *text) {
    uint32_t joined = 0;
    for (const Future *self = futures; self < futures + count; self++) {
        const Future *first = futures;
        while (first->present != self->present ||
               !fingerprint_equals(first->fingerprint, self->fingerprint)) {
            first++;
        }
        if (!go_on_alike(first, self)) {
            cr_assert_fail("states at %g s and %g s have one fingerprint and two futures, in:\n%s",
                           seconds_of(first->at_us), seconds_of(self->at_us), text);
        }
        joined += first->digest != self->digest && self->event_count > 0;
    }
    return joined;
}

Test(fingerprint, states_with_one_fingerprint_go_on_alike) {
    Future *futures = memory_array((size_t)FUTURE_RUNS * FUTURE_MOMENTS, sizeof *futures);
    uint32_t joined = 0;
    for (uint64_t seed = 1; seed <= FUTURE_SEEDS; seed++) {
        Dice dice = {seed, 0};
        char text[2048];
        Phrase phrase = phrase_in(text, sizeof text);
        phrase_add(&phrase, "%sfaults: [", RAILWAY);
        generate_faults(&dice, RAILWAY, FUTURE_FAULTS, false, &phrase);
        phrase_add(&phrase, "]");
        Trial *trial = trial_start(text);
        for (uint32_t fault = 0; fault < FUTURE_FAULTS; fault++) {
            trial->scenario.experiment.layout.faults[fault].chart = CHART_TRANSIENT;
        }
        engine_set_host(trial->engine, (EngineHost){0});
        Fingerprinter fingerprinter = fingerprinter_for(trial->engine, RULE_COLLISION, NEVER);
        uint32_t count = 0;
        for (uint32_t run = 0; run < FUTURE_RUNS; run++) {
            count += gather_futures(trial->engine, &fingerprinter, &dice, futures + count);
        }
        joined += compare_futures(futures, count, text);
        fingerprinter_release(&fingerprinter);
        trial_end(trial);
    }
    cr_expect_geq(joined, 10 * FUTURE_SEEDS, "only %u states were joined", joined);
    free(futures);
}
