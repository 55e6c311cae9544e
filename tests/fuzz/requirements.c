/* A requirement file. One that is accepted judges a controller whose points change at random. */
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/requirement/judge.h"
#include "tests/fuzz/fuzz.h"

enum { STEPS = 120 };

typedef struct {
    const RequirementSet *set;
    Judge *judge;
    uint64_t breaches;
} JudgeRun;

/* The same file always gets the same steps. */
static uint32_t draw(uint64_t *state, uint32_t below) {
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(*state >> 33) % below;
}

static void tell_breach(void *context, const Breach *breach) {
    JudgeRun *self = context;
    REQUIRE(breach->requirement < self->set->count && breach->at_us <= breach->found_us);
    char text[BREACH_MESSAGE_SIZE];
    Phrase phrase = phrase_in(text, sizeof text);
    judge_describe(self->judge, breach, &phrase);
    REQUIRE(phrase.length > 0);
    self->breaches++;
}

static void drive(Judge *judge, const Controller *controller, uint64_t *dice) {
    static const int64_t WAITS_US[] = {0, 1, 300 * MILLISECOND_US, 2 * SECOND_US, HOUR_US};
    uint16_t *values = memory_array(controller->slot_count, sizeof *values);
    const uint32_t run = controller_common_slot(controller, COMMON_RUN);
    int64_t now_us = 0;
    for (uint32_t step = 0; step < STEPS; step++) {
        const bool stalls = step > 0 && draw(dice, 20) == 0;
        if (stalls) {
            judge_begin_unwatched(judge, now_us, draw(dice, 2) == 0);
        }
        now_us += WAITS_US[draw(dice, COUNT_OF(WAITS_US))];
        for (uint32_t changes = 1 + draw(dice, 6); changes > 0; changes--) {
            const uint32_t slot = draw(dice, controller->first_field);
            const uint16_t value = (uint16_t)draw(dice, draw(dice, 8) == 0 ? UINT16_MAX + 1 : 4);
            values[slot] = controller_point(controller, slot)->name != NULL ? value : 0;
        }
        values[run] = draw(dice, 30) != 0;
        judge_observe(judge, now_us, values);
        if (stalls) {
            judge_end_unwatched(judge, now_us);
        }
        REQUIRE(judge_next_us(judge) >= now_us);
    }
    free(values);
}

/* With `polled`, some points are not wired and the others are read only now and then. */
static void judge_at_random(const RequirementSet *set, bool polled, uint64_t *dice) {
    uint32_t *wiring = memory_array(set->controller->slot_count, sizeof *wiring);
    for (uint32_t slot = 0; slot < set->controller->slot_count; slot++) {
        wiring[slot] = polled && draw(dice, 6) == 0 ? 0 : JUDGE_WIRED_WHOLE;
    }
    const JudgePlan plan = {.wiring = wiring,
                            .tolerance = JUDGE_DEFAULT_TOLERANCE,
                            .gap_us = polled ? 35 * MILLISECOND_US : 0};
    JudgeRun self = {.set = set};
    self.judge = judge_new(set, plan, (JudgeHost){&self, tell_breach});
    drive(self.judge, set->controller, dice);
    bool any_broken = false;
    for (uint32_t i = 0; i < set->count; i++) {
        const RequirementTally tally = judge_tally(self.judge, i);
        REQUIRE((tally.status == STATUS_BROKEN) == (tally.broken > 0));
        any_broken = any_broken || tally.broken + tally.doubtful > 0;
    }
    REQUIRE(any_broken == (self.breaches > 0));
    judge_destroy(self.judge);
    free(wiring);
}

static void describe_rules(const RequirementSet *set) {
    const Requirement *last = &set->requirements[set->count - 1];
    for (uint32_t rule = 0; rule < last->first_rule + last->rule_count; rule++) {
        char text[BREACH_MESSAGE_SIZE];
        Phrase phrase = phrase_in(text, sizeof text);
        requirement_describe_rule(set, rule, &phrase);
        REQUIRE(phrase.length > 0 && strchr(text, '\n') == NULL);
    }
}

static uint32_t first_of_type(const Layout *layout, const ControllerType *type) {
    uint32_t controller = 0;
    while (layout_controller(layout, controller)->type != type) {
        controller++;
    }
    return controller;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    const Layout *layout = fuzz_layout();
    const ControllerType *type = NULL;
    TextFile file;
    RequirementSet set = {0};
    Diagnostic diagnostic;
    if (text_file_decode(&file, "input", (const char *)bytes, size, &diagnostic) &&
        requirement_file_kind(&file, &type, &diagnostic) &&
        requirement_set_load(&set, layout, first_of_type(layout, type), SECOND_US, &file, 1,
                             &diagnostic)) {
        uint64_t dice = size;
        describe_rules(&set);
        judge_at_random(&set, false, &dice);
        judge_at_random(&set, true, &dice);
    } else {
        fuzz_check_refusal(&diagnostic, "input:");
    }
    requirement_set_release(&set);
    text_file_release(&file);
    return 0;
}
