#include "sim/csp/conform/block_test.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/benchfile/unwired.h"
#include "sim/csp/conform/block_rig.h"

#define ANY_SCANS UINT64_MAX

/* A prompt is a reading and a next aspect, as one number. */
enum { NEXT_ASPECTS = ASPECT_S6 + 1, PROMPTS = (READING_CLEAR + 1) * NEXT_ASPECTS };
enum { MAX_CHANGES = 40, MAX_EXPLORING_TURNS = 100000 };

typedef struct {
    const BlockTestPlan *plan;
    BlockRig *rig;
    BlockFollower *follower;
    uint32_t *answers;       /* by node and prompt: the node that followed, or NO_INDEX */
    const char *provocation; /* in words, or NULL */
    bool stuck;              /* in the safe state, with no way to reset it */
} BlockTest;

/* What should send a controller to its safe state. */
static const struct {
    uint32_t slot; /* an input that goes to zero, unless it is the read-back */
    LampCondition lamps;
    const char *words;
} PROVOCATIONS[] = {
    {BLOCK_SELF_TEST_OK, LAMPS_SOUND, "a failed self-test"},
    {BLOCK_SELF_TEST_OK, LAMPS_RED_OUT, "a failed self-test and a dark red lamp"},
    {BLOCK_DETECTOR_ALIVE, LAMPS_SOUND, "a silent detector"},
    {BLOCK_NEIGHBOUR_ALIVE, LAMPS_SOUND, "a silent neighbour"},
    {BLOCK_SHOWN_ASPECT, LAMPS_MISREAD, "lamps that contradict the command"},
};

static uint32_t prompt_of(Reading reading, uint32_t next) {
    return reading * NEXT_ASPECTS + next;
}

static bool has_wire(const Layout *layout, const Bench *bench, uint32_t block, uint32_t slot) {
    return !bench_leaves_unwired(bench, wire_of(layout, block, slot));
}

static bool is_wired(const BlockTest *self, uint32_t slot) {
    return has_wire(self->plan->layout, self->plan->bench, self->follower->block, slot);
}

static bool goes_on(const BlockTest *self) {
    return self->follower->verdict != VERDICT_FAIL && !block_rig_troubled(self->rig) &&
           !self->stuck;
}

static bool accepts(const BlockTest *self, uint32_t node, uint32_t prompt) {
    return block_follower_accepts(self->follower, node, (uint16_t)(prompt / NEXT_ASPECTS),
                                  (uint16_t)(prompt % NEXT_ASPECTS));
}

static BlockTurn turn_now(const BlockTest *self) {
    const BlockRig *rig = self->rig;
    const Side side = direction_sender(rig->in[BLOCK_DIRECTION]);
    return (BlockTurn){rig->in[BLOCK_DETECTOR], rig->in[BLOCK_NEXT_ASPECT],
                       block_rig_shown(rig, side), block_rig_shown(rig, side_opposite(side)),
                       rig->held->values[BLOCK_REPORT]};
}

/* A fault may take the supervision time to be noticed. */
static int64_t fault_hold_us(const BlockTestPlan *plan) {
    const double timer_us = (double)plan->layout->supervision_us * (1 + plan->tolerance);
    return later_of((int64_t)timer_us + plan->reaction_us, plan->hold_us);
}

/* Waits until an allowed answer has stood for the hold, or a forbidden one has outlasted the
 * reaction time on a device that is alive. False if neither comes about. What a block shows
 * while it makes up its mind about a fault is its own affair. */
static bool settle(BlockTest *self, int64_t hold_us) {
    BlockRig *rig = self->rig;
    const BlockTestPlan *plan = self->plan;
    const bool is_fault = self->provocation != NULL;
    block_rig_deliver(rig);
    for (uint32_t changes = 0; changes < MAX_CHANGES && !block_rig_troubled(rig); changes++) {
        const BlockTurn turn = turn_now(self);
        const int64_t now_us = harness_now_us(rig->harness);
        bool changed = false;
        if (!block_follower_allows(self->follower, turn)) {
            const int64_t due_us = is_fault ? fault_hold_us(plan) : plan->reaction_us;
            changed = block_rig_await_change(rig, rig->delivered_us + due_us, ANY_SCANS) ||
                      block_rig_prove_life(rig);
        } else if (is_fault && turn.report != ASPECT_S6) {
            changed = block_rig_await_change(rig, now_us + hold_us, ANY_SCANS);
        } else {
            changed = block_rig_await_change(rig, now_us + plan->hold_us, plan->hold_scans);
        }
        if (!changed) {
            return !block_rig_troubled(rig);
        }
    }
    return false;
}

/* False if there is no wire for it. */
static bool reset(BlockTest *self) {
    BlockRig *rig = self->rig;
    if (is_wired(self, BLOCK_RUN)) {
        rig->in[BLOCK_RUN] = 0;
        block_rig_deliver(rig);
        block_rig_await_change(rig, harness_now_us(rig->harness) + self->plan->hold_us,
                               self->plan->hold_scans);
        rig->in[BLOCK_RUN] = 1;
    } else if (is_wired(self, BLOCK_RESTART_COUNT)) {
        rig->in[BLOCK_RESTART_COUNT]++;
    } else {
        return false;
    }
    block_rig_deliver(rig);
    const int64_t until_us = rig->delivered_us + self->plan->reaction_us;
    while (turn_now(self).report == ASPECT_S6 && harness_now_us(rig->harness) < until_us &&
           block_rig_await_change(rig, until_us, ANY_SCANS)) {
    }
    block_follower_restart(self->follower);
    return true;
}

/* The specification lets a block go to its safe state at any time, but then it is not tested. */
static void take_turn(BlockTest *self, uint32_t prompt, int64_t hold_us) {
    BlockFollower *follower = self->follower;
    const uint32_t node = follower->node;
    if (!goes_on(self) || !accepts(self, node, prompt)) {
        return;
    }
    uint16_t *in = self->rig->in;
    in[BLOCK_DETECTOR] = (uint16_t)(prompt / NEXT_ASPECTS);
    in[BLOCK_NEXT_ASPECT] = (uint16_t)(prompt % NEXT_ASPECTS);
    Reason words;
    reason_set(&words, "in the %s direction%s%s", DIRECTION_NAMES[in[BLOCK_DIRECTION]],
               self->provocation ? ", after " : "", self->provocation ? self->provocation : "");
    const bool settled = settle(self, hold_us);
    if (settled) {
        block_follower_take(follower, turn_now(self), words.text);
    }
    const bool declined = settled && self->provocation == NULL && block_follower_halted(follower);
    if (!block_rig_troubled(self->rig) && (!settled || declined) &&
        follower->verdict == VERDICT_PASS) {
        reason_set(&words, "%s, with detectors.%s and signal_next.%s, %s", words.text,
                   READING_NAMES[in[BLOCK_DETECTOR]], ASPECT_NAMES[in[BLOCK_NEXT_ASPECT]],
                   settled ? "it went to its safe state without cause, so its rule was not tested"
                           : "its outputs kept changing");
        block_follower_spoil(follower, words.text);
    }
    if (self->provocation == NULL) {
        self->answers[(size_t)node * PROMPTS + prompt] = follower->node;
    }
    self->stuck = !settled || (declined && goes_on(self) && !reset(self));
}

/* Every prompt follows one with another answer, so that outputs left standing cannot pass. */
static void try_rule(BlockTest *self) {
    const int64_t hold_us = self->plan->hold_us;
    for (uint32_t next = 0; next < NEXT_ASPECTS; next++) {
        for (Reading reading = READING_UNSURE; reading < READING_CLEAR; reading++) {
            take_turn(self, prompt_of(reading, next), hold_us);
            take_turn(self, prompt_of(READING_CLEAR, next), hold_us);
        }
    }
    static const Aspect BLOCK_AHEAD[] = {ASPECT_S1, ASPECT_S5, ASPECT_S3,
                                         ASPECT_S0, ASPECT_S4, ASPECT_S2};
    for (size_t i = 0; i < COUNT_OF(BLOCK_AHEAD); i++) {
        take_turn(self, prompt_of(READING_CLEAR, BLOCK_AHEAD[i]), hold_us);
    }
    take_turn(self, prompt_of(READING_UNSURE, ASPECT_S0), hold_us);
    for (uint32_t pair = 0; self->plan->pairs && pair < PROMPTS * PROMPTS; pair++) {
        take_turn(self, pair / PROMPTS, hold_us);
        take_turn(self, pair % PROMPTS, hold_us);
    }
}

/* The first prompt on a shortest known way to one that has not been tried at its node. */
static uint32_t next_to_explore(const BlockTest *self) {
    U32Vector queue = {0};
    U32Vector firsts = {0}; /* by node */
    uint32_t found = NO_INDEX;
    u32_vector_push(&queue, self->follower->node);
    for (uint32_t i = 0; i < queue.count && found == NO_INDEX; i++) {
        const uint32_t node = queue.items[i];
        const bool reads = spec_graph_offers(self->follower->spec, node, SPEC_DETECTORS);
        for (uint32_t prompt = 0; reads && prompt < PROMPTS && found == NO_INDEX; prompt++) {
            const uint32_t first = i == 0 ? prompt : u32_vector_get(&firsts, node);
            const uint32_t answer = self->answers[(size_t)node * PROMPTS + prompt];
            if (answer == NO_INDEX) {
                found = accepts(self, node, prompt) ? first : NO_INDEX;
            } else if (u32_vector_get(&firsts, answer) == NO_INDEX) {
                u32_vector_set(&firsts, answer, first);
                u32_vector_push(&queue, answer);
            }
        }
    }
    u32_vector_release(&queue);
    u32_vector_release(&firsts);
    return found;
}

/* Covers what a specification with a memory has beyond the fixed turns. */
static void explore(BlockTest *self) {
    for (uint32_t turns = 0; goes_on(self) && turns < MAX_EXPLORING_TURNS; turns++) {
        const uint32_t prompt = next_to_explore(self);
        if (prompt != NO_INDEX) {
            take_turn(self, prompt, self->plan->hold_us);
        } else if (self->follower->node == 0 || !reset(self)) {
            return;
        }
    }
}

static void try_dark_red(BlockTest *self) {
    for (Reading reading = READING_UNSURE; reading < READING_CLEAR; reading++) {
        self->rig->lamps = LAMPS_RED_OUT;
        self->provocation = "the red lamp went dark";
        take_turn(self, prompt_of(reading, ASPECT_S2), fault_hold_us(self->plan));
        self->rig->lamps = LAMPS_SOUND;
        take_turn(self, prompt_of(READING_CLEAR, ASPECT_S2), self->plan->hold_us);
        self->stuck |= goes_on(self) && block_follower_halted(self->follower) && !reset(self);
    }
}

/* The safe state must outlast its cause. */
static void provoke(BlockTest *self, size_t index) {
    BlockRig *rig = self->rig;
    const uint32_t slot = PROVOCATIONS[index].slot;
    self->provocation = PROVOCATIONS[index].words;
    rig->lamps = PROVOCATIONS[index].lamps;
    rig->in[slot] = 0;
    take_turn(self, prompt_of(READING_CLEAR, ASPECT_S2), fault_hold_us(self->plan));
    rig->lamps = LAMPS_SOUND;
    rig->in[slot] = BLOCK_CONTROLLER.points[slot].idle;
    if (goes_on(self) && !block_follower_halted(self->follower)) {
        Reason note;
        reason_set(&note,
                   "in the %s direction it stayed out of its safe state after %s; the "
                   "specification leaves that choice to it",
                   DIRECTION_NAMES[rig->in[BLOCK_DIRECTION]], self->provocation);
        text_list_add(&self->follower->notes, note.text);
        return;
    }
    take_turn(self, prompt_of(READING_OCCUPIED, ASPECT_S2), self->plan->hold_us);
    take_turn(self, prompt_of(READING_CLEAR, ASPECT_S2), self->plan->hold_us);
    self->stuck |= goes_on(self) && !reset(self);
}

static bool mentions(const BlockTest *self, SpecChannel channel, Aspect aspect) {
    const SpecGraph *spec = self->follower->spec;
    uint32_t node = 0;
    while (node < spec->node_count &&
           spec_graph_edge(spec, node, spec_graph_label(channel, (uint16_t)aspect)) == NO_INDEX) {
        node++;
    }
    return node < spec->node_count;
}

static bool has_time(const BlockTest *self) {
    static const char NOTE[] = "the budget ended before every fault was tried";
    const bool in_time = self->plan->ends_us == NEVER || monotonic_us() < self->plan->ends_us;
    if (!in_time && !text_list_has(&self->follower->notes, NOTE)) {
        text_list_add(&self->follower->notes, NOTE);
    }
    return in_time;
}

/* Only faults that the specification provides for are injected. */
static void try_faults(BlockTest *self) {
    const bool has_safe_state = mentions(self, SPEC_SIGNAL_BEFORE, ASPECT_S6);
    const bool darkens = is_wired(self, BLOCK_SHOWN_ASPECT) && mentions(self, SPEC_SEM, ASPECT_S0);
    if (darkens && has_time(self)) {
        try_dark_red(self);
    }
    for (size_t i = 0; has_safe_state && i < COUNT_OF(PROVOCATIONS) && goes_on(self); i++) {
        if (is_wired(self, PROVOCATIONS[i].slot) &&
            (darkens || PROVOCATIONS[i].lamps != LAMPS_RED_OUT) && has_time(self)) {
            provoke(self, i);
        }
    }
    self->provocation = NULL;
}

/* A controller that is not told the direction works for that of the scenario. */
static bool can_run(const Layout *layout, const Bench *bench, uint32_t block, Side side) {
    return has_wire(layout, bench, block, BLOCK_ASPECT_FORWARD + side) &&
           (has_wire(layout, bench, block, BLOCK_DIRECTION) ||
            side == direction_sender(layout->direction));
}

bool block_test_check_wiring(const Layout *layout, const Bench *bench, uint32_t block,
                             Reason *why) {
    const bool has_signal =
        can_run(layout, bench, block, SIDE_FIRST) || can_run(layout, bench, block, SIDE_SECOND);
    const uint32_t needed[] = {
        BLOCK_DETECTOR, BLOCK_NEXT_ASPECT, BLOCK_REPORT,
        has_signal ? BLOCK_REPORT : BLOCK_ASPECT_FORWARD + direction_sender(layout->direction)};
    for (size_t i = 0; i < COUNT_OF(needed); i++) {
        if (!has_wire(layout, bench, block, needed[i])) {
            return reason_set(why, "%s.%s is not wired, and the specification needs it",
                              layout_name(layout, block), BLOCK_CONTROLLER.points[needed[i]].name);
        }
    }
    return true;
}

static void try_direction(BlockTest *self, Side side, bool with_faults) {
    BlockRig *rig = self->rig;
    rig->in[BLOCK_DIRECTION] = (uint16_t)side_direction(side);
    rig->in[BLOCK_DETECTOR] = READING_CLEAR;
    if (!reset(self)) {
        block_rig_deliver(rig);
    }
    if (with_faults) {
        try_faults(self);
        return;
    }
    for (size_t i = 0; i < (size_t)self->follower->spec->node_count * PROMPTS; i++) {
        self->answers[i] = NO_INDEX;
    }
    try_rule(self);
    explore(self);
}

int64_t block_test_length_us(const BlockTestPlan *plan, const HeldController *held) {
    enum { RULE_TURNS = 34, FAULT_TURNS = 26, FAULT_WAITS = 5, PERIODS_TO_DELIVER = 4 };
    const int64_t turn_us =
        plan->hold_us +
        PERIODS_TO_DELIVER * later_of(plan->bench->devices[held->device].period_us, BENCH_MARK_US);
    int64_t side_us = (RULE_TURNS + (plan->pairs ? 2 * PROMPTS * PROMPTS : 0)) * turn_us;
    if (plan->faults) {
        side_us += FAULT_TURNS * turn_us + FAULT_WAITS * fault_hold_us(plan);
    }
    int64_t length_us = 0;
    for (Side side = SIDE_FIRST; side < SIDE_COUNT; side++) {
        length_us += can_run(plan->layout, plan->bench, held->controller->number, side) * side_us;
    }
    return length_us;
}

void block_test_run(const BlockTestPlan *plan, Harness *harness, const HeldController *held,
                    BlockFollower *follower) {
    BlockRig rig = block_rig_of(harness, held);
    BlockTest self = {.plan = plan,
                      .rig = &rig,
                      .follower = follower,
                      .answers =
                          memory_array(follower->spec->node_count, PROMPTS * sizeof(uint32_t))};
    /* Faults come last, since the safe state may be for good. */
    const uint32_t passes = plan->faults ? 2 * SIDE_COUNT : SIDE_COUNT;
    for (uint32_t pass = 0; pass < passes && goes_on(&self); pass++) {
        const Side side = pass % SIDE_COUNT;
        if (can_run(plan->layout, plan->bench, follower->block, side)) {
            try_direction(&self, side, pass >= SIDE_COUNT);
        } else if (pass < SIDE_COUNT) {
            text_list_add(&follower->notes, side == SIDE_FIRST
                                                ? "the forward direction is not wired"
                                                : "the reverse direction is not wired");
        }
    }
    if (self.stuck && block_follower_halted(follower)) {
        text_list_add(&follower->notes,
                      "it is left in its safe state, and no more faults were tried: "
                      "neither run nor restart_count is wired");
    }
    if (follower->verdict != VERDICT_FAIL) {
        block_rig_prove_life(&rig);
    }
    if (block_rig_troubled(&rig)) {
        block_follower_spoil(follower, harness_trouble(harness));
    } else if (block_follower_missed_input(follower) != NO_INDEX) {
        block_follower_spoil(follower,
                             "it could not be brought to every input of the specification");
    }
    free(self.answers);
}
