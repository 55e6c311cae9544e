#include "sim/cli/output/conform_output.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "sim/cli/output/columns.h"
#include "sim/cli/output/specification_output.h"

enum { CELL_SIZE = 96, NAMED_ALIKE = 4, LONGEST_SHOWN_REPLAY = 40, FEWEST_DAYS = 4 };

/* Virtual time runs to years. */
static Seconds long_span(int64_t span_us) {
    const int64_t days = span_us / (24 * HOUR_US);
    Seconds span = phrase_rough_span(seconds_of(span_us));
    if (days >= FEWEST_DAYS) {
        snprintf(span.text, sizeof span.text, "%" PRId64 " days", days);
    }
    return span;
}

static void describe_range(char text[CELL_SIZE], uint64_t count, int64_t least_us,
                           int64_t most_us) {
    Phrase out = phrase_in(text, CELL_SIZE);
    if (count > 0) {
        phrase_add(&out, "%s", phrase_seconds(least_us).text);
    }
    if (count > 0 && strcmp(text, phrase_seconds(most_us).text) != 0) {
        phrase_add(&out, " to %s", phrase_seconds(most_us).text);
    }
}

static void print_requirements(const ControllerResult *result, bool held_too) {
    Columns table = {.width = 7};
    for (uint32_t i = 0; i < result->requirement_count; i++) {
        const RequirementResult *each = &result->requirements[i];
        const RequirementTally *tally = &each->tally;
        if (each->status == STATUS_HELD && !held_too) {
            continue;
        }
        if (table.count == 0) {
            columns_add(&table, (const char *const[]){"Id", "Class", "Status", "Demands",
                                                      "Reacted in", "Waited", ""});
        }
        char demands[CELL_SIZE];
        char reactions[CELL_SIZE];
        char waits[CELL_SIZE];
        char text[REASON_BYTES];
        const char *remark = requirement_result_remark(each, text);
        snprintf(demands, sizeof demands, "%" PRIu64, tally->demands);
        describe_range(reactions, tally->reactions, tally->fastest_reaction_us,
                       tally->slowest_reaction_us);
        describe_range(waits, tally->waits, tally->shortest_wait_us, tally->longest_wait_us);
        columns_add(&table,
                    (const char *const[]){each->requirement->id,
                                          REQUIREMENT_CLASS_NAMES[each->requirement->class_],
                                          REQUIREMENT_STATUS_NAMES[each->status], demands,
                                          reactions, waits, remark != NULL ? remark : ""});
    }
    columns_print(&table);
}

static void print_timeline(const IoTimeline *timeline) {
    Columns table = {.width = 4};
    columns_add(&table, (const char *const[]){"", "Time", "Inputs", "Outputs"});
    for (const TimelineRow *row = timeline->rows; row < timeline->rows + timeline->count; row++) {
        char remark[BREACH_MESSAGE_SIZE];
        snprintf(remark, sizeof remark, "(%s)", row->remark);
        columns_add(&table, (const char *const[]){
                                "", row->at_us != NEVER ? phrase_seconds(row->at_us).text : "...",
                                row->inputs, row->remark[0] != '\0' ? remark : row->outputs});
    }
    columns_print(&table);
}

static void print_replay(const Counterexample *example) {
    size_t lines = 0;
    for (const char *at = example->replay; (at = strchr(at, '\n')) != NULL; at++) {
        lines++;
    }
    if (example->path != NULL) {
        printf("    To run it again, give --replay %s\n", example->path);
    } else if (lines > LONGEST_SHOWN_REPLAY) {
        printf("    Its file for --replay has %zu lines; --counterexamples, --out and --json keep "
               "it.\n",
               lines);
    } else {
        printf("    To run it again, give --replay a file with this text:\n");
        for (const char *at = example->replay; *at != '\0'; at = strchr(at, '\n') + 1) {
            printf("      %.*s\n", (int)strcspn(at, "\n"), at);
        }
    }
}

static void print_counterexample(const RequirementResult *result, bool is_replay) {
    const Counterexample *example = result->counterexample;
    printf("\n  %s: %s\n    Broken: %s\n", result->requirement->id, result->requirement->text,
           example->breach.message);
    print_timeline(&example->timeline);
    if (is_replay) {
        return;
    }
    printf("    Caught in test %u (%s), when all tests had taken %s.", example->tests,
           example->stage, long_span(example->caught_us).text);
    if (counterexample_steps(example) < example->first_steps) {
        printf(" Shrunk from %u steps to %u.", example->first_steps, counterexample_steps(example));
    }
    printf("%s%s\n", example->remark != NULL ? " " : "",
           example->remark != NULL ? example->remark : "");
    print_replay(example);
}

static void print_summary(const ControllerResult *result) {
    static const char *const WORDS[] = {[STATUS_HELD] = "held",
                                        [STATUS_BROKEN] = "broken",
                                        [STATUS_NOT_TESTED] = "not tested",
                                        [STATUS_WAIVED] = "waived"};
    printf("%s (%s, %s): %s. Requirements:", result->name, result->kind, result->device,
           VERDICT_NAMES[result->verdict]);
    for (RequirementStatus status = STATUS_HELD; status <= STATUS_WAIVED; status++) {
        uint32_t count = 0;
        for (uint32_t i = 0; i < result->requirement_count; i++) {
            count += result->requirements[i].status == status;
        }
        if (count > 0 || status == STATUS_HELD) {
            printf("%s %u %s", status == STATUS_HELD ? "" : ",", count, WORDS[status]);
        }
    }
    printf(". %u test%s in %s%s.\n", result->tests, result->tests == 1 ? "" : "s",
           long_span(result->bench_us).text, result->real_time ? "" : " of virtual time");
}

static void print_alike(const Conform *self, const ControllerResult *tested) {
    uint32_t count = 0;
    for (const ControllerResult *at = tested; at < self->controllers + self->count; at++) {
        if (at->same_as == tested->name && count++ < NAMED_ALIKE) {
            printf("%s%s", count == 1 ? "  It stands for " : ", ", at->name);
        }
    }
    if (count > NAMED_ALIKE) {
        printf(" and %u more", count - NAMED_ALIKE);
    }
    printf("%s", count > 0 ? ": the same code, with the same settings.\n" : "");
}

static void print_controller(const Conform *self, const ControllerResult *result) {
    const bool in_full = self->plan.bench->device_count > 0 || self->count == 1;
    print_summary(result);
    print_alike(self, result);
    for (uint32_t i = 0; i < result->reasons.count; i++) {
        printf("  %s\n", result->reasons.texts[i]);
    }
    if (result->tests > 0 || self->complete) {
        print_requirements(result, in_full);
    }
    for (uint32_t i = 0; i < result->notes.count; i++) {
        printf("  note: %s\n", result->notes.texts[i]);
    }
    if (result->repeated > 0) {
        printf("  note: tests that were run again after a stall: %u\n", result->repeated);
    }
    if (result->guarantee != NULL && result->verdict != VERDICT_FAIL && in_full) {
        printf("  Covered: %s\n", result->guarantee);
    }
    if (result->left != NULL && !(self->plan.fail_fast && result->verdict == VERDICT_FAIL)) {
        printf("  Left%s: %s\n", result->verdict != VERDICT_FAIL ? " for a longer --budget" : "",
               result->left);
    }
    for (uint32_t i = 0; i < result->requirement_count; i++) {
        if (result->requirements[i].counterexample != NULL) {
            print_counterexample(&result->requirements[i], self->plan.replay != NULL);
        }
    }
    putchar('\n');
}

void conform_output_text(const Conform *self, const ConformEnding *ending) {
    for (const ControllerResult *at = self->controllers; at < self->controllers + self->count;
         at++) {
        if (at->same_as == NULL) {
            print_controller(self, at);
        }
    }
    if (self->specification.count > 0) {
        specification_print(&self->specification);
        putchar('\n');
    }
    if (ending->evidence_path != NULL) {
        printf("Evidence: %s\nSeal: %s\n", ending->evidence_path, ending->seal);
    }
    printf("Verdict: %s%s\n", VERDICT_NAMES[ending->verdict],
           self->plan.replay != NULL && ending->verdict == VERDICT_PASS
               ? " (these steps broke nothing; no other test was run)"
               : "");
}
