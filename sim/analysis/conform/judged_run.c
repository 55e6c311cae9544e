#include "sim/analysis/conform/judged_run.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

/* A gap spoils a test if it is longer than usual by this part of the reaction time. */
enum { STALL_PARTS = 10 };

bool work_limit_reached(WorkLimit self, const HeldController *held) {
    return held->scans >= self.scans || (self.wall_us != NEVER && monotonic_us() >= self.wall_us);
}

static int64_t give(void *context, const uint16_t *in) {
    JudgedRun *self = context;
    self->now_us = self->ended ? self->now_us : harness_give(self->subject->harness, in);
    return self->now_us;
}

static TargetRead read_outputs(void *context, int64_t until_us, uint16_t *out) {
    JudgedRun *self = context;
    const TestSubject *subject = self->subject;
    self->ended = self->ended || work_limit_reached(self->limit, subject->held);
    HarnessRead read = {0};
    if (!self->ended) {
        read = harness_read(subject->harness, until_us);
    }
    self->ended = self->ended || harness_trouble(subject->harness) != NULL;
    if (self->ended) {
        return (TargetRead){self->now_us, NEVER, true};
    }
    self->now_us = read.at_us;
    const Controller *controller = subject->held->controller;
    memcpy(out + controller->first_output, subject->held->values + controller->first_output,
           (controller->first_field - controller->first_output) * sizeof *out);
    if (subject->tick != NULL) {
        subject->tick(subject->context);
    }
    return (TargetRead){read.at_us, read.unwatched_from_us, false};
}

static void note_observed(void *context, int64_t at_us, const uint16_t *values) {
    io_record_add(&((JudgedRun *)context)->record, (IoEntry){at_us, IO_OBSERVED}, values);
}

static void note_unwatched(void *context, int64_t at_us, bool begins) {
    JudgedRun *self = context;
    self->unwatched_since_us = begins ? at_us : self->unwatched_since_us;
    self->stalled |= at_us - self->unwatched_since_us >
                     self->subject->held->gap_us + self->subject->set->reaction_us / STALL_PARTS;
    io_record_add(&self->record, (IoEntry){at_us, begins ? IO_UNWATCHED : IO_WATCHED}, NULL);
}

static void note_breach(void *context, const Breach *breach) {
    JudgedRun *self = context;
    if (breach->doubtful) {
        self->doubted[breach->requirement] = true;
        return;
    }
    for (uint32_t i = 0; i < self->breach_count; i++) {
        if (self->breaches[i].breach.requirement == breach->requirement) {
            return;
        }
    }
    self->breaches[self->breach_count++] =
        (FoundBreach){described_breach_of(self->judge, breach), self->line, self->now_us};
    self->ended =
        self->ended || self->stop_at == STOP_AT_ANY || self->stop_at == breach->requirement;
}

void judged_run_open(JudgedRun *self, const TestSubject *subject, WorkLimit limit,
                     uint32_t stop_at) {
    const RequirementSet *set = subject->set;
    *self = (JudgedRun){.subject = subject,
                        .limit = limit,
                        .stop_at = stop_at,
                        .now_us = subject->held->real_time ? 0 : harness_now_us(subject->harness),
                        .record.width = set->controller->first_field,
                        .breaches = memory_array(set->count, sizeof(FoundBreach)),
                        .doubted = memory_array(set->count, sizeof(bool))};
    self->judge = judge_new(set, *subject->judging, (JudgeHost){self, note_breach});
    self->driver = test_driver_new(set, subject->judging, self->judge,
                                   (TestTarget){self, subject->held->real_time, give, read_outputs},
                                   (DriverListener){self, note_observed, note_unwatched});
}

bool judged_run_prove_life(JudgedRun *self) {
    Harness *harness = self->subject->harness;
    const uint64_t mark = harness_mark(harness);
    while (self->subject->held->real_time && harness_trouble(harness) == NULL &&
           !harness_has_lived(harness, mark)) {
        /* The judge must miss no read while it is at work. */
        if (self->ended) {
            harness_read(harness, NEVER);
        } else {
            test_driver_step(self->driver, &(TestStep){.wait_us = BENCH_MARK_US, .exact = true},
                             NULL);
        }
    }
    return !self->subject->held->real_time || harness_trouble(harness) == NULL;
}

static bool run_line(JudgedRun *self, const ScriptLine *line) {
    return line->kind == SCRIPT_STEP
               ? test_driver_step(self->driver, &line->step, NULL)
               : test_driver_start(self->driver, line->kind == SCRIPT_COLD_START_AT_WRAP);
}

bool judged_run_script(JudgedRun *self, const TestScript *script) {
    io_record_release(&self->earlier_record);
    self->earlier_record = self->record;
    self->record = (IoRecord){.width = self->record.width};
    memset(self->doubted, 0, self->subject->set->count * sizeof(bool));
    self->breach_count = 0;
    self->stalled = false;
    bool whole = !self->ended;
    for (uint32_t i = 0; whole && i < script->count; i++) {
        const bool ends_test = i + 1 == script->count || script->lines[i + 1].kind != SCRIPT_STEP;
        self->line = i;
        whole =
            run_line(self, &script->lines[i]) && (!ends_test || test_driver_finish(self->driver));
    }
    for (uint32_t proven = 0; proven < self->breach_count;) {
        const uint32_t found = self->breach_count;
        if (judged_run_prove_life(self)) {
            proven = found;
        } else {
            self->breach_count = proven;
        }
    }
    self->record.ended_us = later_of(self->record.ended_us, test_driver_now_us(self->driver));
    return whole;
}

void judged_run_close(JudgedRun *self) {
    test_driver_destroy(self->driver);
    judge_destroy(self->judge);
    io_record_release(&self->record);
    io_record_release(&self->earlier_record);
    free(self->breaches);
    free(self->doubted);
}
