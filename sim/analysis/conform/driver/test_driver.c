#include "sim/analysis/conform/driver/test_driver.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/requirement/judge_state.h"
#include "sim/requirement/point_view.h"

/* A controller that answers its own read-back more often than this in one instant is left to it. */
enum { MAX_ECHOES = 8 };

/* Without a cold start the controller is brought to rest by counting out so many, and each test
 * takes other numbers than the last. */
enum { COUNTED_OUT = 100, NUMBERS_APART = 1009 };

typedef struct {
    int64_t now_us;
    int64_t message_us; /* when the last was posted */
    uint32_t echoes;    /* in this instant */
    uint16_t number_offset;
    bool unread;    /* nothing has been read since inputs were given */
    bool unwatched; /* the judge has been told so */
} DriverState;

struct TestDriver {
    const RequirementSet *set;
    const JudgePlan *plan;
    Judge *judge;
    TestTarget target;
    DriverListener listener;
    int64_t patience_us; /* for an answer that is due, beyond a step's own wait */
    uint64_t waits_cut;
    bool ended;

    Arena arena; /* the snapshot */
    DriverState *state;
    uint16_t *values; /* by slot, as is the next */
    bool *follows;
};

static void carve(TestDriver *self) {
    const uint32_t slots = self->set->controller->slot_count;
    self->arena.used = 0;
    self->state = arena_take(&self->arena, 1, sizeof *self->state);
    self->values = arena_take(&self->arena, slots, sizeof *self->values);
    self->follows = arena_take(&self->arena, slots, sizeof *self->follows);
}

TestDriver *test_driver_new(const RequirementSet *set, const JudgePlan *plan, Judge *judge,
                            TestTarget target, DriverListener listener) {
    TestDriver *self = memory_array(1, sizeof *self);
    *self = (TestDriver){
        .set = set, .plan = plan, .judge = judge, .target = target, .listener = listener};
    carve(self);
    self->arena.base = memory_array(self->arena.used, 1);
    carve(self);
    self->patience_us = set->reaction_us;
    for (uint32_t i = 0; i < set->logic->rule_count; i++) {
        self->patience_us = later_of(self->patience_us, set->logic->rules[i].within_us);
    }
    self->patience_us = 3 * self->patience_us + 4 * plan->gap_us;
    self->state->message_us = LONG_AGO;
    return self;
}

void test_driver_destroy(TestDriver *self) {
    if (self != NULL) {
        free(self->arena.base);
        free(self);
    }
}

/* ---- Between the target and the judge */

static void observe(TestDriver *self) {
    const bool is_news = self->judge->state->power == POWER_UNSEEN ||
                         memcmp(self->values, self->judge->values,
                                self->set->controller->first_field * sizeof *self->values) != 0;
    if (is_news && self->listener.observed != NULL) {
        self->listener.observed(self->listener.context, self->state->now_us, self->values);
    }
    judge_observe(self->judge, self->state->now_us, self->values);
}

static void set_unwatched(TestDriver *self, bool unwatched) {
    if (unwatched == self->state->unwatched) {
        return;
    }
    self->state->unwatched = unwatched;
    if (self->listener.unwatched != NULL) {
        self->listener.unwatched(self->listener.context, self->state->now_us, unwatched);
    }
    if (unwatched) {
        judge_begin_unwatched(self->judge, self->state->now_us, false);
    } else {
        judge_end_unwatched(self->judge, self->state->now_us);
    }
}

static void move_clock(TestDriver *self, int64_t at_us) {
    if (at_us > self->state->now_us) {
        self->state->now_us = at_us;
        self->state->echoes = 0;
    }
}

/* Says whether any has changed. */
static bool update_read_backs(TestDriver *self) {
    const Controller *controller = self->set->controller;
    bool changed = false;
    for (uint32_t slot = 0; slot < controller->first_output; slot++) {
        if (self->follows[slot]) {
            const uint16_t value = controller->type->sound_read_back(self->values, slot);
            changed = changed || value != self->values[slot];
            self->values[slot] = value;
        }
    }
    return changed;
}

/* Inputs that go out within a gap of the last read are dated with it, so that a read-back is never
 * seen to lag. If they go out much later, railhil itself has stalled. */
static void give(TestDriver *self) {
    const int64_t given_us = self->target.give(self->target.context, self->values);
    const bool running = self->judge->state->power == POWER_RUNNING;
    if (given_us - self->state->now_us > self->plan->gap_us) {
        set_unwatched(self, self->state->unwatched || (self->target.real_time && running));
        move_clock(self, given_us);
    }
    self->state->unread = true;
    observe(self);
}

static void read_once(TestDriver *self, int64_t until_us) {
    const TargetRead read = self->target.read(self->target.context, until_us, self->values);
    if (read.ended) {
        self->ended = true;
        return;
    }
    if (read.unwatched_from_us != NEVER) {
        move_clock(self, read.unwatched_from_us);
        set_unwatched(self, true);
    }
    move_clock(self, read.at_us);
    self->state->unread = false;
    observe(self);
    if (self->state->echoes < MAX_ECHOES && update_read_backs(self)) {
        self->state->echoes++;
        give(self);
    }
    set_unwatched(self, false);
}

/* ---- Waiting */

typedef bool DriverCondition(const TestDriver *self);

static bool always(const TestDriver *self) {
    (void)self;
    return true;
}

static bool awaits_answer(const TestDriver *self) {
    return judge_awaits_answer(self->judge);
}

static bool awaits_reset(const TestDriver *self) {
    return self->judge->state->power != POWER_DOWN || awaits_answer(self);
}

static bool awaits_first_scan(const TestDriver *self) {
    return self->judge->state->unstarted_until_us != LONG_AGO;
}

static bool awaits_acknowledgement(const TestDriver *self) {
    const Controller *controller = self->set->controller;
    for (uint32_t slot = 0; slot < controller->first_output; slot++) {
        if (point_has(controller_point(controller, slot), POINT_MESSAGE_DATA)) {
            const uint32_t counter = controller_announcing_slot(controller, slot);
            const uint32_t ack = controller_ack_slot(controller, counter);
            if (ack == NO_INDEX || self->values[ack] != self->values[counter]) {
                return true;
            }
        }
    }
    return false;
}

static void wait_while(TestDriver *self, DriverCondition *goes_on, int64_t until_us) {
    const bool may_cut = !self->target.real_time && until_us - self->state->now_us >= LONG_WAIT_US;
    for (uint64_t scans = 0; !self->ended; scans++) {
        const bool answering = self->state->unread && !self->target.real_time;
        if (!answering && (self->state->now_us >= until_us || !goes_on(self))) {
            return;
        }
        if (!answering && may_cut && scans > MAX_SCANS_IN_LONG_WAIT) {
            self->waits_cut++;
            return;
        }
        /* The judge's own deadlines can end a wait for an answer. */
        read_once(self,
                  goes_on == always ? until_us : earlier_of(until_us, judge_next_us(self->judge)));
    }
}

static int64_t lag_us(const TestDriver *self) {
    return evaluator_lag_us(&self->judge->evaluator) + MILLISECOND_US;
}

static void wait_for(TestDriver *self, DriverCondition *goes_on, int64_t span_us) {
    wait_while(self, goes_on, self->state->now_us + span_us);
}

/* ---- Tests */

static void set_idle(TestDriver *self, bool counters_too) {
    const Controller *controller = self->set->controller;
    for (uint32_t slot = 0; slot < controller->first_output; slot++) {
        const PointSpec *point = controller_point(controller, slot);
        self->follows[slot] = point_has(point, POINT_READ_BACK);
        if (counters_too ||
            (point->type != POINT_COUNTER && !point_has(point, POINT_MESSAGE_DATA))) {
            self->values[slot] = point_view_idle(self->set, slot);
        }
    }
    update_read_backs(self);
}

static void start_cold(TestDriver *self, uint32_t run, bool at_clock_wrap) {
    const int64_t limit_us = self->state->now_us + 3 * lag_us(self);
    self->values[run] = 0;
    if (self->judge->state->power == POWER_RUNNING) {
        give(self);
        wait_while(self, awaits_reset, limit_us);
    }
    const bool first = self->judge->state->power == POWER_UNSEEN;
    set_idle(self, true);
    self->values[run] = 0;
    if (first) {
        give(self);
        /* Nobody has watched what a device was doing, or what it still has on the way. */
        wait_for(self, always, self->target.real_time ? lag_us(self) : 0);
    }
    wait_for(self, awaits_reset, 3 * lag_us(self));
    if (at_clock_wrap && !self->target.real_time) {
        wait_for(self, always, CLOCK_WRAP_US - self->state->now_us % CLOCK_WRAP_US);
    }
    /* A device may meet the points of one step in any order, so counters are zero before it runs.
     */
    if (self->target.real_time) {
        give(self);
        wait_for(self, always, 2 * self->plan->gap_us);
    }
    self->values[run] = 1;
    update_read_backs(self);
    give(self);
    wait_for(self, awaits_first_scan, lag_us(self));
}

static void bring_to_rest(TestDriver *self) {
    const RequirementLogic *logic = self->set->logic;
    set_idle(self, false);
    give(self);
    wait_for(self, always, 2 * lag_us(self));
    for (uint32_t i = 0; i < logic->name_count; i++) {
        if (logic->names[i].kind == NAME_COUNT) {
            self->values[logic->names[i].remove_slot] += COUNTED_OUT;
        }
    }
    self->values[controller_common_slot(self->set->controller, COMMON_RESTART_COUNT)]++;
    self->state->number_offset += NUMBERS_APART;
    give(self);
    wait_for(self, always, 3 * lag_us(self));
}

bool test_driver_start(TestDriver *self, bool at_clock_wrap) {
    const uint32_t run = controller_common_slot(self->set->controller, COMMON_RUN);
    /* What a device shows from before is no change. */
    if (self->target.real_time && self->judge->state->power == POWER_UNSEEN) {
        self->ended = self->target.read(self->target.context, NEVER, self->values).ended;
    }
    if (point_view_wiring(self->plan, run) != 0) {
        start_cold(self, run, at_clock_wrap);
        self->state->message_us = LONG_AGO;
    } else {
        bring_to_rest(self);
    }
    return !self->ended;
}

static bool posts_message(const TestDriver *self, const TestStep *step) {
    const Controller *controller = self->set->controller;
    for (uint32_t i = 0; i < step->change_count; i++) {
        const uint32_t slot = step->changes[i].slot;
        const bool is_counter = controller_point(controller, slot)->type == POINT_COUNTER;
        /* Its data lies just before a message's counter. */
        if (point_has(controller_point(controller, is_counter && slot > 0 ? slot - 1 : slot),
                      POINT_MESSAGE_DATA)) {
            return true;
        }
    }
    return false;
}

static void apply(TestDriver *self, InputChange change) {
    const PointSpec *point = controller_point(self->set->controller, change.slot);
    uint16_t *value = &self->values[change.slot];
    self->follows[change.slot] = change.kind == CHANGE_FOLLOW;
    if (change.kind == CHANGE_ADD) {
        *value += change.value;
    } else if (change.kind == CHANGE_SET) {
        const bool is_number = point->type == POINT_NUMBER && change.value != 0;
        *value = (uint16_t)(change.value + (is_number ? self->state->number_offset : 0));
    }
}

bool test_driver_step(TestDriver *self, const TestStep *step, int64_t *waited_us) {
    if (posts_message(self, step)) {
        wait_while(self, awaits_acknowledgement, self->state->message_us + lag_us(self));
        self->state->message_us = self->state->now_us;
    }
    for (uint32_t i = 0; i < step->change_count; i++) {
        apply(self, step->changes[i]);
    }
    if (step->change_count > 0 && !self->ended) {
        update_read_backs(self);
        give(self);
    }
    const int64_t began_us = self->state->now_us;
    wait_for(self, always, step->wait_us);
    if (!step->exact) {
        wait_for(self, awaits_answer, self->patience_us);
    }
    if (waited_us != NULL) {
        *waited_us = self->state->now_us - began_us;
    }
    return !self->ended;
}

bool test_driver_finish(TestDriver *self) {
    wait_for(self, awaits_answer, self->patience_us);
    return !self->ended;
}

int64_t test_driver_now_us(const TestDriver *self) {
    return self->state->now_us;
}

const uint16_t *test_driver_values(const TestDriver *self) {
    return self->values;
}

size_t test_driver_snapshot_size(const TestDriver *self) {
    return self->arena.used;
}

void test_driver_save(const TestDriver *self, void *snapshot) {
    memcpy(snapshot, self->arena.base, self->arena.used);
}

void test_driver_restore(TestDriver *self, const void *snapshot) {
    memcpy(self->arena.base, snapshot, self->arena.used);
}

bool test_driver_follows(const TestDriver *self, uint32_t slot) {
    return self->follows[slot];
}

uint64_t test_driver_waits_cut(const TestDriver *self) {
    return self->waits_cut;
}
