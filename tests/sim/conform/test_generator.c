/* Plans of tests, run on the reference controllers and on copies of them with a fault put in. */
#include <stdlib.h>

#include "plant/controllers/block/slots.h"
#include "plant/controllers/crossing/reference.h"
#include "sim/analysis/conform/plan/stand_in.h"
#include "sim/analysis/conform/plan/test_plan.h"
#include "tests/sim/requirement/judged.h"

/* Under the sanitizers a plan takes ten times as long, so there only one case in so many is tried.
 */
#ifdef __SANITIZE_ADDRESS__
enum { STRIDE = 16 };
#else
enum { STRIDE = 1 };
#endif

/* Called before the controller gets its inputs, and again after. */
typedef void Sabotage(StandIn *controller, const uint16_t *before, const uint16_t *in, bool scanned,
                      int variant);

typedef struct {
    StandIn stand_in;
    TestTarget inner;
    Sabotage *sabotage;
    int variant;
    uint16_t before[JUDGED_SLOTS];
    uint64_t breaches;
} Subject;

static int64_t give(void *context, const uint16_t *in) {
    Subject *self = context;
    if (self->sabotage != NULL) {
        self->sabotage(&self->stand_in, self->before, in, false, self->variant);
    }
    const int64_t at_us = self->inner.give(self->inner.context, in);
    if (self->sabotage != NULL) {
        self->sabotage(&self->stand_in, self->before, in, true, self->variant);
        self->inner.give(self->inner.context, in);
    }
    for (uint32_t slot = 0; slot < JUDGED_SLOTS; slot++) {
        self->before[slot] = in[slot];
    }
    return at_us;
}

static TargetRead read_outputs(void *context, int64_t until_us, uint16_t *out) {
    const Subject *self = context;
    return self->inner.read(self->inner.context, until_us, out);
}

static void count_breach(void *context, const Breach *breach) {
    (void)breach;
    ((Subject *)context)->breaches++;
}

/* Runs the tests of some stages, up to the first breach or that time. Leaves the judge in `judged`.
 */
static bool finds_fault(Judged *judged, const TestPlan *plan, uint32_t stages, int64_t budget_us,
                        Sabotage *sabotage, int variant) {
    Subject subject = {.sabotage = sabotage, .variant = variant};
    stand_in_open(&subject.stand_in, &judged->set);
    subject.inner = stand_in_target(&subject.stand_in);
    judge_destroy(judged->judge);
    judged->judge = judge_new(&judged->set, judged->plan, (JudgeHost){&subject, count_breach});
    TestDriver *driver =
        test_driver_new(&judged->set, &judged->plan, judged->judge,
                        (TestTarget){&subject, false, give, read_outputs}, (DriverListener){0});
    for (const PlannedTest *test = plan->tests;
         test < plan->tests + plan->count && subject.breaches == 0 &&
         test_driver_now_us(driver) < budget_us;
         test++) {
        if ((stages >> test->stage & 1U) == 0) {
            continue;
        }
        test_driver_start(driver, test->sequence.starts_at_clock_wrap);
        for (uint32_t i = 0; i < test->sequence.count; i++) {
            test_driver_step(driver, &test->sequence.steps[i], NULL);
        }
        test_driver_finish(driver);
    }
    test_driver_destroy(driver);
    stand_in_release(&subject.stand_in);
    return subject.breaches > 0;
}

static TestPlan plan_for(const Judged *judged, uint64_t seed, bool real_time) {
    return test_plan_make(&judged->set, &judged->plan, (TestPlanOptions){seed, real_time, 0});
}

static void expect_all_demanded(const Judged *judged, const TestPlan *plan, uint32_t needed) {
    for (uint32_t i = 0; i < judged->set.count; i++) {
        needed -= plan->needed[i];
        cr_expect_eq(judge_tally(judged->judge, i).demands > 0, plan->needed[i], "%s",
                     judged->set.requirements[i].id);
    }
    cr_expect_eq(needed, 0);
}

Test(generator, the_first_minutes_in_real_time_demand_every_requirement) {
    static const struct {
        const char *controller;
        uint32_t needed;
        int64_t budget_us;
    } CASES[] = {{"B2", 15, MINUTE_US},
                 {"West", 8, MINUTE_US},
                 {"East", 9, MINUTE_US},
                 {"X1", 11, 3 * MINUTE_US}};
    for (size_t i = 0; i < COUNT_OF(CASES); i += STRIDE) {
        Judged *judged = judged_new(CASES[i].controller, NULL);
        judged->plan.gap_us = 35 * MILLISECOND_US;
        TestPlan plan = plan_for(judged, 1, true);
        cr_expect_not(finds_fault(judged, &plan, UINT32_MAX, CASES[i].budget_us, NULL, 0));
        expect_all_demanded(judged, &plan, CASES[i].needed);
        test_plan_release(&plan);
        judged_end(judged);
    }
}

Test(generator, a_controller_with_four_points_is_tested_as_far_as_they_go) {
    Judged *judged = judged_new("B2", NULL);
    for (uint32_t slot = 0; slot < JUDGED_SLOTS; slot++) {
        const bool wired = slot == BLOCK_DETECTOR || slot == BLOCK_NEXT_ASPECT ||
                           slot == BLOCK_ASPECT_FORWARD || slot == BLOCK_REPORT;
        judged->wiring[slot] = wired ? JUDGE_WIRED_WHOLE : 0;
    }
    TestPlan plan = plan_for(judged, 1, false);
    cr_expect_not(finds_fault(judged, &plan, UINT32_MAX, NEVER, NULL, 0));
    expect_all_demanded(judged, &plan, 5); /* B1 to B3, B8 and B11 */
    test_plan_release(&plan);
    judged_end(judged);
}

/* The reference controller does none of this, so each is broken as soon as it is demanded. */
Test(generator, a_users_own_requirements_get_tests) {
    static const char FILE_TEXT[] =
        "format: 1\nkind: block\nreplaces_built_in: true\n"
        "terms:\n"
        "  armed: {set: (not cabinet_cool and direction == reverse) for longer than 40 s, clear: "
        "restart_count changes}\n"
        "requirements:\n"
        "- {id: A, class: safety, text: t, rules: [{while: armed and cabinet_cool, must: report == "
        "S6}]}\n"
        "- {id: B, class: safety, text: t, rules: [{while: next_aspect == 4711, must: report == "
        "S6}]}\n"
        "- {id: C, class: safety, text: t, rules: [{while: three_aspect and armed, must: report == "
        "S6}]}\n"
        "- {id: D, class: safety, text: t, rules: [{while: report == S4, must: report == S6}]}\n";
    Judged *judged = judged_new("B2", FILE_TEXT);
    TestPlan plan = plan_for(judged, 1, false);
    PlannedTest *all = plan.tests;
    const uint32_t count = plan.count;
    bool broken[2] = {false, false};
    for (plan.count = 1; plan.tests < all + count && !(broken[0] && broken[1]); plan.tests++) {
        finds_fault(judged, &plan, UINT32_MAX, NEVER, NULL, 0);
        broken[0] |= judged_tally(judged, "A").broken > 0;
        broken[1] |= judged_tally(judged, "B").broken > 0;
    }
    cr_expect(broken[0] && broken[1]);
    cr_expect_not(plan.needed[2], "the settings rule it out");
    cr_expect(plan.needed[3], "no test was found, which must not pass in silence");
    plan.tests = all;
    plan.count = count;
    test_plan_release(&plan);
    judged_end(judged);
}

/* A wrong next state that no output shows at once: in one phase, one counter spoils one thing that
 * the crossing remembers. */
enum { SPOILS = 4, COUNTERS = 3, FIRST_PHASE = 1, PHASES = 4 };

static void spoil_memory(StandIn *controller, const uint16_t *before, const uint16_t *in,
                         bool scanned, int variant) {
    static const uint32_t COUNTER_SLOTS[COUNTERS] = {CROSSING_MESSAGE_COUNT, CROSSING_REPAIR_COUNT,
                                                     CROSSING_RESTART_COUNT};
    static bool strikes;
    CrossingMemory *memory = controller_memory(&controller->controller, controller->memories);
    const uint32_t slot = COUNTER_SLOTS[variant / SPOILS % COUNTERS];
    if (!scanned) {
        strikes =
            before[slot] != in[slot] && memory->phase == FIRST_PHASE + variant / SPOILS / COUNTERS;
    } else if (strikes && variant % SPOILS == 0) {
        memory->expected++;
    } else if (strikes && variant % SPOILS == 1) {
        memory->expected = memory->expected > 1 ? memory->expected - 1 : memory->expected;
    } else if (strikes && variant % SPOILS == 2) {
        memory->secured_until_us = 0;
    } else if (strikes) {
        memory->known[0] = 0;
    }
}

Test(generator, the_tests_of_transitions_find_wrong_next_states) {
    Judged *judged = judged_new("X1", NULL);
    TestPlan plan = plan_for(judged, 2, false);
    cr_expect(!plan.states_cut && plan.state_count > 20);
    for (int variant = 0; variant < SPOILS * COUNTERS * PHASES; variant += STRIDE) {
        const uint32_t stages = 1U << STAGE_TRANSITIONS | 1U << STAGE_RULES;
        /* Which numbers it knows is beyond the states. That is tried where there is time for it. */
        const bool hurried = variant % SPOILS == 3 && variant / SPOILS / COUNTERS == 2;
        cr_expect(hurried || finds_fault(judged, &plan, stages, NEVER, spoil_memory, variant),
                  "variant %d", variant);
    }
    test_plan_release(&plan);
    judged_end(judged);
}

Test(generator, the_seed_alone_chooses_the_tests) {
    Judged *judged =
        judged_new("X1", "format: 1\nkind: crossing\nreplaces_built_in: true\nrequirements: "
                         "[{id: A, class: safety, text: t, rules: [{while: barrier == down, must: "
                         "not barrier_up}]}]\n");
    int64_t lengths_us[3] = {0};
    for (uint64_t i = 0; i < 3; i++) {
        TestPlan plan = plan_for(judged, 7 + i / 2, false);
        for (int k = 0; k < 20; k++) {
            PlannedTest test = test_plan_random(&plan);
            lengths_us[i] += test.length_us;
            test_sequence_release(&test.sequence);
        }
        test_plan_release(&plan);
    }
    cr_expect(lengths_us[0] == lengths_us[1] && lengths_us[1] != lengths_us[2]);
    judged_end(judged);
}
