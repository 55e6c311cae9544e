#include "sim/analysis/conform/requirement_tests.h"

#include <math.h>
#include <stdlib.h>

#include "sim/analysis/conform/replay_file.h"
#include "sim/base/memory.h"

/* How often a test is run in all, if stalls touch it, and if they leave a doubt. */
enum { TRIES_AFTER_STALL = 2, TRIES_IN_DOUBT = 4 };

/* Parts of a budget by the wall clock: what shrinking may add to it, and how much of it a
 * controller that has failed gets for its other requirements, and again for shrinking. */
enum { GRACE_PARTS = 10, AFTER_FAILURE_PARTS = 4 };

/* A controller that asks for many scans gets this many times its scans, until each requirement has
 * been demanded. */
enum { SCAN_EXTENSION = 5 };

/* Random tests fill a budget of scans up to this part, or add so many to the planned ones. */
enum { RANDOM_PARTS = 2, FEWEST_RANDOM_SCANS = 5000, MOST_MISFITS = 50 };

/* The waits of one test may take this part of a budget of scans. */
enum { ONE_TEST_PARTS = 16 };

#define SHRINKING_SCANS 30000
#define SHORTEST_SHRINKING_US (2 * SECOND_US)

typedef struct {
    ControllerResult *result;
    TestSubject subject;
    const RequirementTestOptions *options;
    TestPlan plan;
    JudgedRun run;
    TestHistory history;
    uint32_t broken;
    int64_t began_us; /* by the controller's clock */
    uint64_t first_scan;
    int64_t ends_us; /* by the wall clock, or NEVER */
    WorkCount progress;
    /* Of the tests that were run: what they took by the wall clock, and what was foreseen. */
    int64_t spent_us;
    double foreseen;
} Runner;

static uint64_t scans_used(const Runner *self) {
    return self->subject.held->scans - self->first_scan;
}

static void show_progress(void *context) {
    const Runner *self = context;
    const uint64_t done = self->ends_us != NEVER
                              ? (uint64_t)((monotonic_us() - self->progress.started_us) / SECOND_US)
                              : self->result->tests;
    work_host_count(self->options->host, self->progress, done);
}

static bool lacks_demand(const Runner *self, uint32_t requirement) {
    const RequirementResult *result = &self->result->requirements[requirement];
    return result->needed && result->counterexample == NULL &&
           judge_tally(self->run.judge, requirement).demands == 0;
}

static bool all_demanded(const Runner *self) {
    for (uint32_t i = 0; i < self->result->requirement_count; i++) {
        if (lacks_demand(self, i)) {
            return false;
        }
    }
    return true;
}

/* How much of its share the controller has had; 1 is all. One that has failed has a smaller share.
 */
static double share_used(const Runner *self) {
    const TestBudget budget = self->options->budget;
    if (budget.wall_us == NEVER) {
        return (double)scans_used(self) / (double)budget.scans * (self->broken > 0 ? 2 : 1);
    }
    const double used =
        (double)(monotonic_us() - self->progress.started_us) / (double)budget.wall_us;
    return self->broken > 0 && self->subject.held->real_time ? used * AFTER_FAILURE_PARTS : used;
}

/* It gets more than its share while a requirement has had no demand. */
static bool goes_on(const Runner *self) {
    if (self->run.ended || (self->ends_us != NEVER && monotonic_us() >= self->ends_us)) {
        return false;
    }
    const double used = share_used(self);
    return used < 1 || ((self->broken == 0 || used < 2) && !all_demanded(self));
}

/* The scans that a cyclic controller spends on the test's waits. */
static double waiting_scans(const Runner *self, const PlannedTest *test) {
    const int64_t sleep_us = self->subject.held->longest_sleep_us;
    double scans = 0;
    for (uint32_t i = 0; sleep_us > 0 && sleep_us != NEVER && i < test->sequence.count; i++) {
        const int64_t wait_us = test->sequence.steps[i].wait_us;
        const double whole = (double)wait_us / (double)sleep_us;
        scans += wait_us >= LONG_WAIT_US ? fmin(whole, MAX_SCANS_IN_LONG_WAIT) : whole;
    }
    return scans;
}

/* The time that it takes is in proportion to this. */
static double size_of(const Runner *self, const PlannedTest *test) {
    return self->subject.held->real_time ? (double)test->length_us
                                         : test->sequence.count + 1 + waiting_scans(self, test);
}

static int64_t wall_time_us(const Runner *self, const PlannedTest *test) {
    const double guess = self->subject.held->real_time ? 1 : 0;
    const double rate = self->foreseen > 0 ? (double)self->spent_us / self->foreseen : guess;
    const double time_us = size_of(self, test) * (rate > guess ? rate : guess);
    return time_us < (double)NEVER / 1e6 ? (int64_t)time_us : NEVER / 1000000;
}

static bool fits(const Runner *self, const PlannedTest *test) {
    const uint64_t scans = self->options->budget.scans;
    return scans > 0 ? waiting_scans(self, test) <= (double)scans / ONE_TEST_PARTS
                     : wall_time_us(self, test) <= self->ends_us - monotonic_us();
}

static void take_breaches(Runner *self, const TestScript *script, const char *stage,
                          uint32_t history_end) {
    for (uint32_t i = 0; i < self->run.breach_count; i++) {
        const FoundBreach *found = &self->run.breaches[i];
        RequirementResult *broken = &self->result->requirements[found->breach.requirement];
        if (broken->counterexample != NULL) {
            continue;
        }
        Counterexample *example = counterexample_new(&self->run, script, found);
        example->stage = stage;
        example->tests = self->result->tests + 1;
        example->caught_us = found->breach.found_us - self->began_us;
        example->history_end = history_end;
        broken->counterexample = example;
        self->broken++;
        if (self->subject.held->real_time) {
            work_host_say(self->options->host, "%s broke %s: %s", self->result->name,
                          broken->requirement->id, found->breach.message);
        }
    }
}

static int64_t grace_ends_us(const Runner *self) {
    return later_by(self->ends_us, self->options->budget.wall_us / GRACE_PARTS);
}

/* A test in real time that was thought to fit may run over a little. */
static int64_t cut_off_us(const Runner *self) {
    const int64_t over_us = self->options->budget.wall_us / GRACE_PARTS / 2;
    return later_by(self->ends_us, self->subject.held->real_time ? over_us : 0);
}

/* Runs it, and again while stalls touch it. Returns whether it ran to its end. */
static bool run_script(Runner *self, const TestScript *script, const char *stage,
                       int64_t length_us) {
    JudgedRun *run = &self->run;
    const uint32_t history_end = test_history_add(&self->history, script);
    const uint32_t count = self->result->requirement_count;
    const uint32_t broken = self->broken;
    bool *doubted = memory_array(count, sizeof *doubted);
    bool whole = false;
    for (uint32_t tries = 1;; tries++) {
        const bool ran = judged_run_script(run, script);
        whole = whole || ran;
        take_breaches(self, script, stage, history_end);
        bool in_doubt = false;
        for (uint32_t i = 0; i < count; i++) {
            doubted[i] = run->doubted[i] || (doubted[i] && !ran);
            in_doubt |= doubted[i] && self->result->requirements[i].counterexample == NULL;
        }
        run->limit.wall_us = in_doubt ? grace_ends_us(self) : cut_off_us(self);
        const int64_t room_us = (in_doubt ? grace_ends_us(self) : self->ends_us) - monotonic_us();
        if (run->ended || tries >= (in_doubt ? TRIES_IN_DOUBT : TRIES_AFTER_STALL) ||
            !(in_doubt || run->stalled) || length_us > room_us) {
            break;
        }
        self->result->repeated += tries == 1;
    }
    run->limit.wall_us = cut_off_us(self);
    for (uint32_t i = 0; i < count; i++) {
        self->result->requirements[i].doubted |= doubted[i];
    }
    free(doubted);
    self->result->tests += whole || self->broken > broken;
    return whole;
}

static bool run_test(Runner *self, const PlannedTest *test) {
    const int64_t clock_us = harness_now_us(self->subject.harness);
    const bool keeps_clock =
        !self->subject.held->real_time && seconds_of(clock_us) < REPLAY_MAX_S / 2;
    TestScript script = {.clock_us = keeps_clock ? clock_us : 0};
    test_script_add_test(&script, &test->sequence);
    const int64_t started_us = monotonic_us();
    const bool whole = run_script(self, &script, TEST_STAGES[test->stage].name, test->length_us);
    if (whole) {
        self->spent_us += monotonic_us() - started_us;
        self->foreseen += size_of(self, test);
        self->result->stages[test->stage].run++;
    }
    test_script_release(&script);
    return whole;
}

/* Tests in real time are cut close, and a device that answers late may meet no demand in them. */
static void run_patient_tests(Runner *self) {
    for (uint32_t i = 0; i < self->result->requirement_count && goes_on(self); i++) {
        PlannedTest test =
            lacks_demand(self, i) ? test_plan_patient(&self->plan, i) : (PlannedTest){0};
        if (test.sequence.count > 0 && fits(self, &test)) {
            self->result->stages[test.stage].planned += run_test(self, &test);
        }
        test_sequence_release(&test.sequence);
    }
}

static void run_planned_tests(Runner *self) {
    int64_t halfway_us =
        self->subject.held->real_time ? monotonic_us() / 2 + self->ends_us / 2 : NEVER;
    bool *was_run = memory_array(self->plan.count, sizeof *was_run);
    for (uint32_t i = 0; i < self->plan.count && goes_on(self); i++) {
        const PlannedTest *test = &self->plan.tests[i];
        if (monotonic_us() >= halfway_us) {
            halfway_us = NEVER;
            run_patient_tests(self);
        }
        was_run[i] = fits(self, test) && run_test(self, test);
    }
    /* Scans that are left go to the tests that seemed too long. */
    for (uint32_t i = 0; self->options->budget.scans > 0 && i < self->plan.count && goes_on(self);
         i++) {
        was_run[i] = was_run[i] || run_test(self, &self->plan.tests[i]);
    }
    for (uint32_t i = 0; i < self->plan.count; i++) {
        const PlannedTest *test = &self->plan.tests[i];
        StageResult *stage = &self->result->stages[test->stage];
        stage->planned++;
        stage->left_us += was_run[i] ? 0 : wall_time_us(self, test);
    }
    free(was_run);
}

/* Near the end of a budget in real time, few are short enough. */
static void run_random_tests(Runner *self) {
    const uint64_t scans = self->options->budget.scans;
    const uint64_t last_scan = (uint64_t)later_of(
        (int64_t)(scans / RANDOM_PARTS), (int64_t)(scans_used(self) + FEWEST_RANDOM_SCANS));
    for (uint32_t misfits = 0; self->broken == 0 && misfits < MOST_MISFITS && goes_on(self) &&
                               (scans == 0 || scans_used(self) < last_scan);) {
        PlannedTest test = test_plan_random(&self->plan);
        misfits = fits(self, &test) && run_test(self, &test) ? 0 : misfits + 1;
        test_sequence_release(&test.sequence);
    }
}

static void open_run(Runner *self, uint32_t stop_at) {
    const HeldController *held = self->subject.held;
    const uint64_t scans = self->options->budget.scans;
    self->began_us = harness_now_us(self->subject.harness);
    self->first_scan = held->scans;
    const WorkLimit limit = {cut_off_us(self),
                             scans > 0 ? held->scans + SCAN_EXTENSION * scans : UINT64_MAX};
    judged_run_open(&self->run, &self->subject, limit, stop_at);
}

/* A program may have crashed on them. */
static void note_last_inputs(const Runner *self) {
    const HeldController *held = self->subject.held;
    const uint32_t *wiring = self->subject.judging->wiring;
    char text[BREACH_MESSAGE_SIZE];
    Phrase out = phrase_in(text, sizeof text);
    const char *joint = "when the test was cut short, its inputs were: ";
    for (uint32_t slot = 0; slot < held->controller->first_output; slot++) {
        const PointSpec *point = controller_point(held->controller, slot);
        if (point->name != NULL && (wiring == NULL || wiring[slot] != 0)) {
            phrase_add(&out, "%s%s ", joint, point->name);
            requirement_add_value(&out, point, held->values[slot]);
            joint = ", ";
        }
    }
    text_list_add(&self->result->notes, text);
}

/* A stopped program breaks nothing that it is not asked about, so a pass needs a sign of life. */
static void close_run(Runner *self) {
    ControllerResult *result = self->result;
    result->bench_us = harness_now_us(self->subject.harness) - self->began_us;
    result->scans = scans_used(self);
    self->run.ended = true;
    judged_run_prove_life(&self->run);
    controller_result_take_tallies(result, self->run.judge);
    if (harness_trouble(self->subject.harness) != NULL && self->subject.held->device != NO_INDEX) {
        note_last_inputs(self);
    }
    if (test_driver_waits_cut(self->run.driver) > 0) {
        text_list_add(&result->notes, "it asks for so many scans that long waits were cut short; "
                                      "let it ask for one only when a timer runs out");
    }
    judged_run_close(&self->run);
}

/* Each gets an equal share of what is left. */
static void shrink_all(Runner *self) {
    const HeldController *held = self->subject.held;
    const int64_t budget_us = self->options->budget.wall_us;
    int64_t ends_us = grace_ends_us(self);
    if (held->real_time) {
        ends_us = earlier_of(ends_us, monotonic_us() + budget_us / AFTER_FAILURE_PARTS);
    }
    ends_us = later_of(ends_us, monotonic_us() + SHORTEST_SHRINKING_US);
    const uint64_t last_scan = held->scans + SHRINKING_SCANS;
    self->subject.tick = NULL;
    if (held->real_time) {
        work_host_say(self->options->host, "shrinking what %s broke, for up to %s",
                      self->result->name,
                      phrase_rough_span(seconds_of(ends_us - monotonic_us())).text);
    }
    for (uint32_t i = 0, left = self->broken; left > 0; i++) {
        Counterexample *example = self->result->requirements[i].counterexample;
        if (example == NULL) {
            continue;
        }
        const int64_t now_us = monotonic_us();
        const uint64_t scans = (uint64_t)later_of((int64_t)last_scan - (int64_t)held->scans, 0);
        const WorkLimit limit = {ends_us != NEVER ? now_us + (ends_us - now_us) / left : NEVER,
                                 ends_us != NEVER ? UINT64_MAX : held->scans + scans / left};
        counterexample_shrink(example, &self->subject, &self->history, limit);
        left--;
    }
}

static void conclude(Runner *self) {
    for (uint32_t i = 0; i < self->result->requirement_count; i++) {
        Counterexample *example = self->result->requirements[i].counterexample;
        if (example != NULL) {
            counterexample_conclude(example, &self->subject);
        }
    }
    test_history_release(&self->history);
}

static void make_plan(void *context) {
    Runner *self = context;
    const TestSubject *subject = &self->subject;
    self->plan = test_plan_make(
        subject->set, subject->judging,
        (TestPlanOptions){self->options->seed, subject->held->real_time, subject->hold_us});
}

static bool all_waived(const ControllerResult *result) {
    uint32_t waived = 0;
    while (waived < result->requirement_count && result->requirements[waived].waiver != NULL) {
        waived++;
    }
    return waived == result->requirement_count;
}

/* Returns whether any requirement can be tested. */
static bool take_plan(Runner *self) {
    ControllerResult *result = self->result;
    if (all_waived(result) || harness_trouble(self->subject.harness) != NULL) {
        return false;
    }
    harness_tend_during(self->subject.harness, make_plan, self);
    result->state_count = self->plan.state_count;
    result->input_class_count = self->plan.input_class_count;
    result->states_cut = self->plan.states_cut;
    bool any = false;
    for (uint32_t i = 0; i < result->requirement_count; i++) {
        result->requirements[i].needed = self->plan.needed[i];
        any = any || self->plan.needed[i];
    }
    return any;
}

static void start_budget(Runner *self) {
    const TestBudget budget = self->options->budget;
    self->progress =
        budget.wall_us != NEVER
            ? work_count_start("seconds", (uint64_t)((budget.wall_us + SECOND_US - 1) / SECOND_US))
            : work_count_start("tests", self->plan.count);
    self->progress.started_us -= self->options->spent_us;
    self->ends_us =
        later_by(self->progress.started_us - self->options->reserved_us, budget.wall_us);
    self->subject.tick = show_progress;
    self->subject.context = self;
}

void requirement_tests_run(ControllerResult *result, const TestSubject *subject,
                           const RequirementTestOptions *options) {
    Runner self = {.result = result, .subject = *subject, .options = options};
    const int64_t called_us = monotonic_us();
    if (take_plan(&self)) {
        result->planning_us = monotonic_us() - called_us;
        start_budget(&self);
        open_run(&self, options->fail_fast ? STOP_AT_ANY : STOP_AT_NONE);
        run_planned_tests(&self);
        run_random_tests(&self);
        close_run(&self);
        work_host_end_count(options->host);
        controller_result_describe_coverage(result);
    }
    if (self.broken > 0 && options->shrinks) {
        shrink_all(&self);
    }
    conclude(&self);
    test_plan_release(&self.plan);
}

void requirement_tests_replay(ControllerResult *result, const TestSubject *subject,
                              const TestScript *script) {
    const RequirementTestOptions options = {.budget = {NEVER, 0}};
    Runner self = {.result = result, .subject = *subject, .options = &options, .ends_us = NEVER};
    if (harness_trouble(subject->harness) != NULL) {
        return;
    }
    if (!subject->held->real_time) {
        harness_start_afresh(subject->harness, script->clock_us);
    }
    open_run(&self, STOP_AT_NONE);
    run_script(&self, script, "replay", 0);
    close_run(&self);
    conclude(&self);
}
