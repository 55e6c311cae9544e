#include "sim/analysis/conform/conform.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/analysis/conform/requirement_tests.h"
#include "sim/base/memory.h"
#include "sim/benchfile/unwired.h"

#define SHORTEST_HOLD_US (100 * MILLISECOND_US)

/* The default hold is so many periods over Modbus. In virtual time, that of the check against the
 * specification ends after so many scans. */
enum { HOLD_PERIODS = 4, HOLD_SCANS = 4 };

/* The parts of a budget in real time that that check may take: with its faults, and without. */
enum { FAULT_CHECK_PARTS = 4, RULE_CHECK_PARTS = 2 };

/* The built-in requirements of which the built-in specification says something too. */
static const char *const SPECIFIED_IDS[] = {"C1", "B1", "B2", "B3", "B4", "B8", "B10", "B12"};

static const Layout *layout_of(const Conform *self) {
    return &self->plan.scenario->experiment.layout;
}

static bool asks_for_specification(const ConformPlan *plan) {
    return plan->spec_path != NULL || plan->process != NULL;
}

/* False, with the reason, if the built-in specification is not what the block is built to. */
static bool fits_specification(const ControllerRequirements *held_to, Reason *why) {
    if (!held_to->set.keeps_built_in) {
        return reason_set(why, "a requirement file replaces built-in requirements");
    }
    for (uint32_t i = 0; i < held_to->set.count; i++) {
        const char *id = held_to->set.requirements[i].id;
        for (size_t k = 0; held_to->plan.waivers[i] != NULL && k < COUNT_OF(SPECIFIED_IDS); k++) {
            if (strcmp(id, SPECIFIED_IDS[k]) == 0) {
                return reason_set(why, "%s is waived", id);
            }
        }
    }
    return true;
}

static void note_no_check(ControllerResult *result, const char *why) {
    Reason note;
    reason_set(&note, "it was not checked against the CSP specification: %s", why);
    text_list_add(&result->notes, note.text);
}

static bool plan_check(Conform *self, ControllerResult *result,
                       const ControllerRequirements *held_to, Diagnostic *diagnostic) {
    const ConformPlan *plan = &self->plan;
    Reason why;
    const bool wired = block_test_check_wiring(layout_of(self), plan->bench, result->number, &why);
    if (!wired && asks_for_specification(plan)) {
        return diagnostic_fail(diagnostic, (Place){.file = plan->bench_file->path}, "%s", why.text);
    }
    if (wired && (asks_for_specification(plan) || fits_specification(held_to, &why))) {
        conformance_add_block(&self->specification, result->number);
    } else {
        note_no_check(result, why.text);
    }
    return true;
}

/* A replay that cannot do what it says must not pass. */
static bool check_replay(const Conform *self, const ControllerRequirements *held_to,
                         Diagnostic *diagnostic) {
    const ReplayFile *replay = self->plan.replay;
    const Controller *controller = held_to->set.controller;
    const Layout *layout = layout_of(self);
    if (controller->type != layout_controller(layout, replay->controller)->type) {
        return diagnostic_fail(diagnostic, replay->controller_place, "%s is a %s, and %s is not",
                               layout_name(layout, replay->controller),
                               layout_controller(layout, replay->controller)->type->name,
                               layout_name(layout, controller->number));
    }
    for (uint32_t i = 0; i < replay->script.count; i++) {
        const TestStep *step = &replay->script.lines[i].step;
        for (const InputChange *at = step->changes; at < step->changes + step->change_count; at++) {
            if (bench_leaves_unwired(self->plan.bench, controller_wire(controller, at->slot))) {
                return diagnostic_fail(diagnostic, (Place){.file = replay->controller_place.file},
                                       "it changes %s.%s, which is not wired",
                                       layout_name(layout, controller->number),
                                       controller_point(controller, at->slot)->name);
            }
        }
    }
    uint32_t index = 0;
    if (replay->requirement[0] == '\0') {
        return true;
    }
    return requirement_set_find(&held_to->set, replay->requirement, replay->requirement_place,
                                diagnostic, &index) &&
           (held_to->plan.waivers[index] == NULL ||
            diagnostic_fail(diagnostic, replay->requirement_place,
                            "the bench file waives %s, so it would not be judged",
                            replay->requirement));
}

static bool add_controller(Conform *self, uint32_t number, Diagnostic *diagnostic) {
    const ConformPlan *plan = &self->plan;
    const Layout *layout = layout_of(self);
    const uint32_t device = bench_device_of(plan->bench, number);
    const uint32_t tested_as = plan->choice->tested_as[number];
    const ControllerRequirements *held_to = bench_requirements_of(plan->requirements, tested_as);
    ControllerResult *result = &self->controllers[self->count++];
    *result = (ControllerResult){.name = layout_name(layout, number),
                                 .kind = layout_controller(layout, number)->type->name,
                                 .device = device != NO_INDEX ? plan->bench->devices[device].name
                                                              : "emulated",
                                 .number = number};
    if (tested_as == number) {
        controller_result_begin(result, &held_to->set, &held_to->plan);
    }
    if (plan->replay != NULL) {
        return check_replay(self, held_to, diagnostic);
    }
    return !layout_is_block(layout, number) || plan_check(self, result, held_to, diagnostic);
}

/* A reference controller with no requirements is passed over, unless the user has named it. */
static bool is_taken(const ConformPlan *plan, uint32_t controller) {
    const uint32_t tested_as = plan->choice->tested_as[controller];
    return tested_as != NO_INDEX &&
           (plan->choice->by_name || plan->bench_file != NULL ||
            bench_requirements_of(plan->requirements, tested_as)->set.count > 0);
}

/* It takes the result of the one that is tested for it, as that stands. */
static void share_result(Conform *self, ControllerResult *result) {
    const ControllerResult *tested = self->controllers;
    while (tested->number != self->plan.choice->tested_as[result->number]) {
        tested++;
    }
    if (result->same_as == NULL) {
        controller_result_release(result);
    }
    const ControllerResult own = *result;
    *result = *tested;
    result->name = own.name;
    result->number = own.number;
    result->same_as = tested->name;
}

bool conform_open(Conform *self, const ConformPlan *plan, Diagnostic *diagnostic) {
    *self = (Conform){.plan = *plan, .verdict = VERDICT_INCONCLUSIVE};
    const Layout *layout = layout_of(self);
    self->controllers = memory_array(layout_controller_count(layout), sizeof(ControllerResult));
    bool good = conformance_open(&self->specification, plan->spec_path, plan->process, layout,
                                 plan->bench, diagnostic);
    for (uint32_t i = 0; good && i < layout_controller_count(layout); i++) {
        if (!is_taken(plan, i)) {
            continue;
        }
        good = add_controller(self, i, diagnostic);
        if (good && plan->choice->tested_as[i] < i) {
            share_result(self, &self->controllers[self->count - 1]);
        }
    }
    if (good && asks_for_specification(plan) && self->specification.count == 0) {
        return diagnostic_fail(diagnostic,
                               (Place){.file = plan->spec_path ? "--spec" : "--process"},
                               "a specification is for blocks, and no block is being tested");
    }
    return good;
}

static BlockFollower *follower_of(const Conform *self, uint32_t controller) {
    return conformance_follower_of(&self->specification, controller);
}

const BlockFollower *conform_follower_of(const Conform *self, uint32_t index) {
    return follower_of(self, self->controllers[index].number);
}

static int64_t hold_us_of(const Conform *self, const HeldController *held) {
    if (self->plan.hold_us != 0 || !held->real_time) {
        return self->plan.hold_us != 0 ? self->plan.hold_us : SHORTEST_HOLD_US;
    }
    return later_of(HOLD_PERIODS * self->plan.bench->devices[held->device].period_us,
                    SHORTEST_HOLD_US);
}

static BlockTestPlan block_plan_of(const Conform *self, const TestSubject *subject) {
    const bool lingers = self->plan.hold_us == 0 && !subject->held->real_time;
    const int64_t reaction_us = subject->set->reaction_us;
    return (BlockTestPlan){.layout = layout_of(self),
                           .bench = self->plan.bench,
                           .reaction_us = reaction_us,
                           .tolerance = subject->judging->tolerance,
                           .hold_us = lingers ? reaction_us + 2 * layout_of(self)->supervision_us
                                              : subject->hold_us,
                           .hold_scans = lingers ? HOLD_SCANS : UINT64_MAX,
                           .pairs = self->plan.pairs || !subject->held->real_time,
                           .faults = true,
                           .ends_us = NEVER};
}

/* Leaves out of the check what would crowd out the tests of the requirements. Returns how much of
 * the budget it needs, or NEVER if nothing of it is left. What the user has asked for by name is
 * done in any case, and on top of a default budget. */
static int64_t fit_check(const Conform *self, BlockTestPlan *check, const HeldController *held,
                         int64_t budget_us) {
    if (!held->real_time) {
        return 0;
    }
    BlockTestPlan usual = *check;
    usual.pairs = false;
    const bool is_asked_for = asks_for_specification(&self->plan) || self->plan.pairs;
    if (!asks_for_specification(&self->plan) &&
        block_test_length_us(&usual, held) > budget_us / FAULT_CHECK_PARTS) {
        check->faults = usual.faults = false;
    }
    const int64_t length_us = block_test_length_us(&usual, held);
    if (length_us > budget_us / RULE_CHECK_PARTS) {
        return is_asked_for ? 0 : NEVER;
    }
    return length_us;
}

static bool can_be_reset(const Conform *self, uint32_t controller) {
    const Layout *layout = layout_of(self);
    return !bench_leaves_unwired(self->plan.bench,
                                 wire_of_common(layout, controller, COMMON_RUN)) ||
           !bench_leaves_unwired(self->plan.bench,
                                 wire_of_common(layout, controller, COMMON_RESTART_COUNT));
}

static bool has_status(const ControllerResult *result, RequirementStatus status) {
    for (uint32_t i = 0; i < result->requirement_count; i++) {
        if (result->requirements[i].status == status) {
            return true;
        }
    }
    return false;
}

static void skip_check(Conform *self, ControllerResult *result, const char *why) {
    conformance_drop_block(&self->specification, result->number);
    note_no_check(result, why);
}

/* The likeliest failures come first, so the specification comes last; unless the safe state is for
 * good, in which case only the tests of the requirements may bring it about. */
static void test_block(Conform *self, ControllerResult *result, const TestSubject *subject,
                       RequirementTestOptions options) {
    BlockFollower *follower = follower_of(self, result->number);
    BlockTestPlan check = block_plan_of(self, subject);
    const bool comes_first = !can_be_reset(self, result->number);
    check.faults = !comes_first || asks_for_specification(&self->plan);
    const int64_t length_us = fit_check(self, &check, subject->held, options.budget.wall_us);
    if (length_us == NEVER) {
        skip_check(self, result, "the budget is too short");
        requirement_tests_run(result, subject, &options);
        return;
    }
    if (!check.faults) {
        text_list_add(&follower->notes, "faults were left to the tests of the requirements");
    }
    const int64_t ends_us = later_by(monotonic_us(), options.budget.wall_us);
    if (!comes_first) {
        options.reserved_us = length_us;
        requirement_tests_run(result, subject, &options);
    }
    if (options.fail_fast && has_status(result, STATUS_BROKEN)) {
        skip_check(self, result, "it had failed already");
        return;
    }
    if (subject->held->real_time && harness_trouble(subject->harness) == NULL) {
        work_host_say(
            options.host, "checking %s against the specification, for about %s", result->name,
            phrase_rough_span(seconds_of(block_test_length_us(&check, subject->held))).text);
    }
    if (subject->held->real_time && !asks_for_specification(&self->plan) && !self->plan.pairs) {
        check.ends_us = ends_us + result->planning_us;
    }
    const int64_t began_us = monotonic_us();
    block_test_run(&check, subject->harness, subject->held, follower);
    if (comes_first) {
        options.spent_us = earlier_of(monotonic_us() - began_us, length_us);
        harness_take_in_hand(subject->harness, result->number);
        requirement_tests_run(result, subject, &options);
    }
}

/* A mended controller may give a replay no cause to demand its requirement, and that is an answer
 * too, as long as a breach could have been seen. */
static bool has_shown_anything(const Conform *self, const ControllerResult *result) {
    const ReplayFile *replay = self->plan.replay;
    for (uint32_t i = 0; replay != NULL && i < result->requirement_count; i++) {
        const RequirementResult *each = &result->requirements[i];
        if (strcasecmp(each->requirement->id, replay->requirement) == 0) {
            return each->status == STATUS_HELD || each->unwired == NULL;
        }
    }
    return has_status(result, STATUS_HELD) ||
           (asks_for_specification(&self->plan) && follower_of(self, result->number) != NULL);
}

static void judge_controller(const Conform *self, ControllerResult *result, const char *trouble) {
    const BlockFollower *follower = follower_of(self, result->number);
    if (follower != NULL && follower->verdict == VERDICT_FAIL) {
        result->verdict = VERDICT_FAIL;
    }
    controller_result_judge(result, trouble == NULL && self->plan.replay == NULL);
    if (trouble != NULL) {
        controller_result_add_reason(result, VERDICT_INCONCLUSIVE, "%s", trouble);
    }
    if (follower != NULL && follower->verdict != VERDICT_PASS) {
        controller_result_add_reason(result, follower->verdict, "%s", follower->reason.text);
    }
    if (result->verdict == VERDICT_PASS && !has_shown_anything(self, result)) {
        controller_result_add_reason(
            result, VERDICT_INCONCLUSIVE, "nothing could be tested: %s",
            result->requirement_count == 0
                ? "its kind has no built-in requirements; give it some with --requirements"
                : "what was to be tested is waived, lacks its wiring or had no demand");
    }
}

static void test_controller(Conform *self, Harness *harness, ControllerResult *result,
                            BudgetPlan *budgets, const WorkHost *host) {
    const ControllerRequirements *held_to =
        bench_requirements_of(self->plan.requirements, result->number);
    const HeldController *held = harness_take_in_hand(harness, result->number);
    JudgePlan judging = held_to->plan;
    judging.gap_us = result->gap_us = held->gap_us;
    result->real_time = held->real_time;
    const TestSubject subject = {harness, held, &held_to->set, &judging,
                                 .hold_us = hold_us_of(self, held)};
    const RequirementTestOptions options = {.seed = self->plan.scenario->experiment.seed,
                                            .budget = test_budget_for(budgets, result->number),
                                            .fail_fast = self->plan.fail_fast,
                                            .shrinks = self->plan.shrinks,
                                            .host = host};
    if (held->device != NO_INDEX && harness_trouble(harness) == NULL) {
        work_host_say(host, "testing %s", result->name);
    }
    if (self->plan.replay != NULL) {
        requirement_tests_replay(result, &subject, &self->plan.replay->script);
    } else if (follower_of(self, result->number) != NULL) {
        test_block(self, result, &subject, options);
    } else {
        requirement_tests_run(result, &subject, &options);
    }
    budgets->ends_us = later_by(budgets->ends_us, result->planning_us);
    budgets->scans[result->number] = held->scans;
    judge_controller(self, result, harness_trouble(harness));
}

static void leave_untested(Conform *self, ControllerResult *result) {
    conformance_drop_block(&self->specification, result->number);
    controller_result_add_reason(result, VERDICT_INCONCLUSIVE,
                                 "it was not tested, since another had failed");
}

typedef struct {
    const Conform *conform;
    ConformListener listener;
    uint32_t index;
} Announcement;

static void announce(void *context) {
    const Announcement *self = context;
    self->listener.concluded(self->listener.context, self->conform, self->index);
}

void conform_run(Conform *self, const WorkHost *host, ConformListener listener) {
    const ConformPlan *plan = &self->plan;
    Harness *harness = harness_open(layout_of(self), plan->bench, work_host_stop_flag(host));
    BudgetPlan budgets = {layout_of(self), plan->bench, plan->choice->tested,
                          memory_array(layout_controller_count(layout_of(self)), sizeof(uint64_t)),
                          later_by(monotonic_us(), plan->budget_us)};
    self->verdict = self->count > 0 ? VERDICT_PASS : VERDICT_INCONCLUSIVE;
    for (uint32_t i = 0; i < self->count; i++) {
        ControllerResult *result = &self->controllers[i];
        if (result->same_as != NULL) {
            share_result(self, result);
            conformance_share(&self->specification, plan->choice->tested_as[result->number],
                              result->number);
        } else if (plan->fail_fast && self->verdict == VERDICT_FAIL) {
            leave_untested(self, result);
        } else {
            test_controller(self, harness, result, &budgets, host);
        }
        self->verdict = verdict_worse(self->verdict, result->verdict);
        if (listener.concluded != NULL) {
            harness_tend_during(harness, announce, &(Announcement){self, listener, i});
        }
    }
    free(budgets.scans);
    self->complete = harness_trouble(harness) == NULL;
    Reason why;
    if (!harness_close(harness, &why)) {
        work_host_say(host, "warning: a device may not be at its safe values: %s", why.text);
    }
    conformance_conclude(&self->specification);
}

void conform_release(Conform *self) {
    for (uint32_t i = 0; i < self->count; i++) {
        controller_result_release(&self->controllers[i]);
    }
    free(self->controllers);
    conformance_release(&self->specification);
}
