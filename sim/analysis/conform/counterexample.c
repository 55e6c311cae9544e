#include "sim/analysis/conform/counterexample.h"

#include <stdlib.h>

#include "sim/analysis/conform/replay_file.h"
#include "sim/analysis/conform/shrink.h"
#include "sim/base/memory.h"

/* So that a replay file of all of it stays within the limits on a file. */
#define MOST_HISTORY_LINES 100000

uint32_t test_history_add(TestHistory *self, const TestScript *test) {
    const uint32_t first = self->script.count;
    if (first > MOST_HISTORY_LINES) {
        return NO_INDEX;
    }
    for (uint32_t i = 0; i < test->count; i++) {
        self->clocks_us = memory_grow(self->clocks_us, first + i, sizeof *self->clocks_us);
        self->clocks_us[first + i] = test->clock_us;
    }
    test_script_append(&self->script, test, 0, test->count);
    return first;
}

void test_history_release(TestHistory *self) {
    test_script_release(&self->script);
    free(self->clocks_us);
}

/* A new judge knows nothing of the tests before, so it may need the one before as well. */
static void take_record(Counterexample *self, const JudgedRun *run, const FoundBreach *found) {
    const TestSubject *subject = run->subject;
    self->breach = found->breach;
    for (int with_earlier = 0; with_earlier <= 1; with_earlier++) {
        io_record_release(&self->record);
        if (with_earlier) {
            io_record_append(&self->record, &run->earlier_record, NEVER);
        }
        io_record_append(&self->record, &run->record, found->told_us);
        self->record.ended_us = found->told_us;
        if (io_record_judge(&self->record, subject->set, *subject->judging,
                            found->breach.requirement, &self->breach)) {
            return;
        }
    }
    io_record_release(&self->record);
}

Counterexample *counterexample_new(const JudgedRun *run, const TestScript *test,
                                   const FoundBreach *found) {
    Counterexample *self = memory_array(1, sizeof *self);
    self->script.clock_us = test->clock_us;
    test_script_append(&self->script, test, 0, found->line + 1);
    self->first_steps = counterexample_steps(self);
    self->history_end = NO_INDEX;
    self->record.width = run->record.width;
    take_record(self, run, found);
    return self;
}

typedef struct {
    Counterexample *example;
    const TestSubject *subject;
    WorkLimit limit;
} Trials;

static bool is_spent(void *context) {
    const Trials *self = context;
    return harness_trouble(self->subject->harness) != NULL ||
           work_limit_reached(self->limit, self->subject->held);
}

/* With `keeps`, a breach takes the place of the one that the counterexample had. */
static uint32_t run_trial(const Trials *self, const TestScript *script, bool keeps) {
    if (!self->subject->held->real_time) {
        harness_start_afresh(self->subject->harness, script->clock_us);
    }
    const uint32_t requirement = self->example->breach.requirement;
    JudgedRun run;
    judged_run_open(&run, self->subject, self->limit, requirement);
    judged_run_script(&run, script);
    uint32_t line = NO_INDEX;
    for (uint32_t i = 0; i < run.breach_count; i++) {
        if (run.breaches[i].breach.requirement == requirement) {
            line = run.breaches[i].line;
            if (keeps) {
                take_record(self->example, &run, &run.breaches[i]);
            }
        }
    }
    judged_run_close(&run);
    return line;
}

static uint32_t trial(void *context, const TestScript *script) {
    return run_trial(context, script, true);
}

/* Takes the script over, and keeps it if it fails. */
static bool recurs_in(Trials *self, TestScript script) {
    const uint32_t line = is_spent(self) ? NO_INDEX : trial(self, &script);
    if (line == NO_INDEX) {
        test_script_release(&script);
        return false;
    }
    script.count = line + 1;
    test_script_release(&self->example->script);
    self->example->script = script;
    return true;
}

/* Its own test, after that many of those before it or as many as there are. */
static TestScript with_earlier_tests(const Counterexample *self, const TestHistory *history,
                                     uint32_t tests) {
    uint32_t first = self->history_end;
    while (first > 0 && tests > 0) {
        tests -= history->script.lines[--first].kind != SCRIPT_STEP;
    }
    TestScript script = {.clock_us = history->clocks_us[first]};
    test_script_append(&script, &history->script, first, self->history_end);
    test_script_append(&script, &self->script, 0, self->script.count);
    return script;
}

static bool recurs_alone(Trials *self) {
    const TestScript *script = &self->example->script;
    TestScript early = test_script_copy(script);
    early.clock_us = 0;
    return recurs_in(self, early) ||
           (script->clock_us > 0 && recurs_in(self, test_script_copy(script)));
}

static bool recurs_after_earlier_tests(Trials *self, const TestHistory *history) {
    const Counterexample *example = self->example;
    for (uint32_t tests = 1; example->history_end != NO_INDEX && tests < 4 * (example->tests - 1);
         tests *= 4) {
        if (recurs_in(self, with_earlier_tests(example, history, tests))) {
            return true;
        }
    }
    return false;
}

/* Nothing makes a device in real time forget more than a cold start does. If that now fails,
 * although the first one did not, every trial would. */
static bool stays_broken(Trials *self) {
    const Counterexample *example = self->example;
    ScriptLine start = {.kind = SCRIPT_COLD_START};
    return self->subject->held->real_time && (example->tests > 1 || example->script.count > 1) &&
           !is_spent(self) && run_trial(self, &(TestScript){&start, 1, 0}, false) != NO_INDEX;
}

void counterexample_shrink(Counterexample *self, const TestSubject *subject,
                           const TestHistory *history, WorkLimit limit) {
    Trials trials = {self, subject, limit};
    if (stays_broken(&trials)) {
        if (self->history_end != NO_INDEX) {
            const TestScript longer = with_earlier_tests(self, history, 1);
            test_script_release(&self->script);
            self->script = longer;
        }
        self->remark = "It was not shrunk, since a cold start alone now breaks it: the device is "
                       "wrong at rest, or remembers something through a cold start. Switch it off "
                       "and on before a replay.";
        return;
    }
    const bool alone = recurs_alone(&trials);
    if (!alone && !recurs_after_earlier_tests(&trials, history)) {
        self->recurrence = is_spent(&trials) ? RECURRENCE_NOT_TRIED : RECURRENCE_NOT_SEEN;
        self->remark = is_spent(&trials)
                           ? "It was not shrunk: the time for that ended before it recurred."
                           : "It did not recur when it was tried again, so this is the test as it "
                             "first failed. The controller may fail only now and then.";
        return;
    }
    self->recurrence = RECURRENCE_SEEN;
    const ShrinkPlan plan = {&trials,          trial,
                             is_spent,         subject->set->controller,
                             subject->hold_us, !alone && subject->held->real_time ? 2 : 1};
    if (!shrink_script(&self->script, &plan)) {
        self->remark = "The time for shrinking ended, so there may be a shorter one.";
    }
}

void counterexample_conclude(Counterexample *self, const TestSubject *subject) {
    const RequirementSet *set = subject->set;
    self->timeline = io_timeline_of(&self->record, set, subject->judging, &self->breach);
    self->replay = replay_file_text(set->layout, set->controller->number,
                                    set->requirements[self->breach.requirement].id, &self->script);
}

void counterexample_destroy(Counterexample *self) {
    if (self != NULL) {
        test_script_release(&self->script);
        io_record_release(&self->record);
        io_timeline_release(&self->timeline);
        free(self->replay);
        free(self->path);
        free(self);
    }
}
