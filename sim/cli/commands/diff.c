/* railhil diff: compares the evidence of two runs or campaigns. */
#include <stdio.h>
#include <string.h>

#include "sim/base/phrase.h"
#include "sim/cli/command.h"
#include "sim/input/quantity.h"
#include "sim/report/comparison.h"

/* Of one kind of difference; the JSON has them all. */
#define LISTED 40

static json_t *text_json(const char *text) {
    return text != NULL ? command_json_text(text) : json_null();
}

static json_t *divergence_json(const OutputDivergence *divergence) {
    return json_pack(
        "{sf so ss ss sb ss ss sb ss ss}", "at_s", seconds_of(divergence->at_us), "for_s",
        divergence->for_us == NEVER ? json_null() : json_real(seconds_of(divergence->for_us)),
        "controller", divergence->controller, "point", divergence->point, "physical",
        divergence->physical, "before", divergence->values[0], "after", divergence->values[1],
        "same_inputs", divergence->same_inputs, "inputs_before", divergence->inputs[0],
        "inputs_after", divergence->inputs[1]);
}

static void print_json(const EvidenceComparison *self, const char *result) {
    json_t *differences = json_array();
    json_t *divergences = json_array();
    json_t *cautions = json_array();
    for (const Difference *at = self->differences;
         at != NULL && at < self->differences + self->difference_count; at++) {
        json_array_append_new(differences,
                              json_pack("{ss so so so}", "change", DIFFERENCE_NAMES[at->change],
                                        "what", text_json(at->what), "before",
                                        text_json(at->before), "after", text_json(at->after)));
    }
    for (uint32_t i = 0; i < self->divergence_count; i++) {
        json_array_append_new(divergences, divergence_json(&self->divergences[i]));
    }
    for (uint32_t i = 0; i < self->cautions.count; i++) {
        json_array_append_new(cautions, text_json(self->cautions.texts[i]));
    }
    command_print_json(json_pack(
        "{ss ss so so so so sb sf so}", "result", result, "kind", self->kind, "verdict_before",
        text_json(self->verdicts[0]), "verdict_after", text_json(self->verdicts[1]), "differences",
        differences, "departures", divergences, "same_events", self->same_events, "tolerance_s",
        seconds_of(self->tolerance_us), "cautions", cautions));
}

static void print_differences(const EvidenceComparison *self) {
    for (uint32_t first = 0, end = 0; first < self->difference_count; first = end) {
        const DifferenceKind change = self->differences[first].change;
        while (end < self->difference_count && self->differences[end].change == change) {
            end++;
        }
        printf("\n%u %s:\n", end - first, DIFFERENCE_NAMES[change]);
        for (uint32_t i = first; i < end && i < first + LISTED; i++) {
            const Difference *at = &self->differences[i];
            printf("  %s\n    before: %s\n    after:  %s\n", at->what,
                   at->before ? at->before : "none", at->after ? at->after : "none");
        }
        if (end - first > LISTED) {
            printf("  and %u more, which --json lists\n", end - first - LISTED);
        }
    }
}

static void print_divergence(const OutputDivergence *self, bool first) {
    printf("\n%s, at %s%s:\n  %s.%s is %s instead of %s, %s%s\n",
           first ? "First departure" : "Departure", phrase_seconds(self->at_us).text,
           self->physical ? ", by a physical controller" : "", self->controller, self->point,
           self->values[1], self->values[0],
           self->for_us == NEVER ? "to the end" : "and differs for ",
           self->for_us == NEVER ? "" : phrase_seconds(self->for_us).text);
    if (self->same_inputs) {
        printf("  Its inputs were the same: %s\n", self->inputs[0]);
    } else {
        printf("  Its inputs differed too, so the cause may lie elsewhere.\n    before: %s\n    "
               "after:  %s\n",
               self->inputs[0], self->inputs[1]);
    }
}

static void print_text(const EvidenceComparison *self, const Arguments *arguments,
                       const char *result) {
    printf("Before:        %s, %s\nAfter:         %s, %s\n", arguments->operands[0],
           self->verdicts[0], arguments->operands[1], self->verdicts[1]);
    for (uint32_t i = 0; i < self->cautions.count; i++) {
        printf("Note:          %s\n", self->cautions.texts[i]);
    }
    print_differences(self);
    for (uint32_t i = 0; i < self->divergence_count; i++) {
        print_divergence(&self->divergences[i], i == 0);
    }
    printf("%s", self->difference_count + self->divergence_count > 0 ? "\n" : "");
    if (self->same_events) {
        printf("Events:        the same, one for one\n");
    } else if (self->outputs_compared && self->divergence_count == 0) {
        printf(
            "Events:        not the same, but no controller's output differs for longer than %s\n",
            phrase_seconds(self->tolerance_us).text);
    }
    printf("Result:        %s\n", result);
}

static ExitStatus conclude(const EvidenceComparison *self, const Arguments *arguments) {
    static const char *const RESULTS[] = {
        [EXIT_PASS] = "same", [EXIT_FAIL] = "different", [EXIT_INCONCLUSIVE] = "inconclusive"};
    const bool conclusive = self->conclusive[0] && self->conclusive[1];
    const bool other_railway = strcmp(self->kind, "run") == 0 && !self->outputs_compared;
    const bool differ = self->difference_count + self->divergence_count > 0 || other_railway ||
                        (conclusive && strcmp(self->verdicts[0], self->verdicts[1]) != 0);
    const ExitStatus status = differ ? EXIT_FAIL : (conclusive ? EXIT_PASS : EXIT_INCONCLUSIVE);
    if (arguments_flag(arguments, "json")) {
        print_json(self, RESULTS[status]);
    } else {
        print_text(self, arguments, RESULTS[status]);
    }
    return status;
}

static ExitStatus open_checked(Store *store, const char *path) {
    Diagnostic diagnostic;
    Flaws flaws = {0};
    if (!store_open(store, path, &diagnostic)) {
        return command_refuse(&diagnostic);
    }
    if (!chain_check(&store->sql, &flaws).intact) {
        fprintf(stderr, "%s: does not verify: %s\n", path, flaws.texts[0]);
        return EXIT_FAIL;
    }
    return EXIT_PASS;
}

static ExitStatus run(const Arguments *arguments) {
    const char *tolerance = arguments_value(arguments, "tolerance");
    int64_t tolerance_us = NEVER;
    Diagnostic diagnostic;
    if (tolerance != NULL &&
        !quantity_parse_time(tolerance, 0, QUANTITY_MAX_S, "TIME", (Place){.file = "--tolerance"},
                             &diagnostic, &tolerance_us)) {
        return command_refuse(&diagnostic);
    }
    Store stores[2] = {0};
    ExitStatus status = open_checked(&stores[0], arguments->operands[0]);
    status = status == EXIT_PASS ? open_checked(&stores[1], arguments->operands[1]) : status;
    if (status == EXIT_PASS) {
        EvidenceComparison comparison;
        status = comparison_make(&comparison, stores, tolerance_us, &diagnostic)
                     ? conclude(&comparison, arguments)
                     : command_refuse(&diagnostic);
        comparison_release(&comparison);
    }
    store_close(&stores[0]);
    store_close(&stores[1]);
    return status;
}

static const Option OPTIONS[] = {
    {"tolerance", "TIME",
     .help = "how long an output may differ (0; with Modbus, the reaction time), or an FMEA's "
             "alarm be later (1 s)"},
    {"json", .help = "print the result as JSON"},
    {0},
};

const Command DIFF_COMMAND = {
    .name = "diff",
    .operands = "BEFORE AFTER",
    .min_operands = 2,
    .max_operands = 2,
    .summary = "Compare two runs or campaigns: what was fixed, and what was broken",
    .description = "For runs it also finds where a controller's outputs first depart. With a run "
                   "at a desk as\n"
                   "BEFORE, that is where a physical controller first departs from the reference.\n"
                   "Exit status: 0 the same, 1 different or a broken chain, 2 bad usage or input,\n"
                   "3 no difference was found, but one of the two is inconclusive.",
    .example = "railhil diff desk.sqlite bench.sqlite",
    .options = OPTIONS,
    .run = run,
};
