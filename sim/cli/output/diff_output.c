#include "sim/cli/output/diff_output.h"

#include <stdio.h>

#include "sim/base/phrase.h"
#include "sim/cli/command.h"

/* Of one kind of difference; the JSON has them all. */
#define LISTED 40

static json_t *divergence_json(const OutputDivergence *divergence) {
    return json_pack("{sf so ss ss sb ss ss sb ss ss}", "at_s", seconds_of(divergence->at_us),
                     "for_s", command_json_time(divergence->for_us), "controller",
                     divergence->controller, "point", divergence->point, "physical",
                     divergence->physical, "before", divergence->values[0], "after",
                     divergence->values[1], "same_inputs", divergence->same_inputs, "inputs_before",
                     divergence->inputs[0], "inputs_after", divergence->inputs[1]);
}

static void print_json(const EvidenceComparison *self, const char *result) {
    json_t *differences = json_array();
    json_t *divergences = json_array();
    json_t *cautions = json_array();
    for (const Difference *at = self->differences;
         at != NULL && at < self->differences + self->difference_count; at++) {
        json_array_append_new(differences,
                              json_pack("{ss so so so}", "change", DIFFERENCE_NAMES[at->change],
                                        "what", command_json_optional_text(at->what), "before",
                                        command_json_optional_text(at->before), "after",
                                        command_json_optional_text(at->after)));
    }
    for (uint32_t i = 0; i < self->divergence_count; i++) {
        json_array_append_new(divergences, divergence_json(&self->divergences[i]));
    }
    for (uint32_t i = 0; i < self->cautions.count; i++) {
        json_array_append_new(cautions, command_json_optional_text(self->cautions.texts[i]));
    }
    command_print_json(
        json_pack("{ss ss so so so so sb sf so}", "result", result, "kind", self->kind,
                  "verdict_before", command_json_optional_text(self->verdicts[0]), "verdict_after",
                  command_json_optional_text(self->verdicts[1]), "differences", differences,
                  "departures", divergences, "same_events", self->same_events, "tolerance_s",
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

static void print_text(const EvidenceComparison *self, const char *const paths[2],
                       const char *result) {
    printf("Before:        %s, %s\nAfter:         %s, %s\n", paths[0], self->verdicts[0], paths[1],
           self->verdicts[1]);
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

void diff_output(const FileComparison *self, bool json) {
    static const char *const RESULTS[] = {[VERDICT_PASS] = "same",
                                          [VERDICT_FAIL] = "different",
                                          [VERDICT_INCONCLUSIVE] = "inconclusive"};
    if (self->broken_path != NULL) {
        fprintf(stderr, "%s: does not verify: %s\n", self->broken_path, self->flaws.texts[0]);
    } else if (json) {
        print_json(&self->comparison, RESULTS[self->verdict]);
    } else {
        print_text(&self->comparison, self->paths, RESULTS[self->verdict]);
    }
}
