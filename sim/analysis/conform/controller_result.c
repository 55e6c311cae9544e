#include "sim/analysis/conform/controller_result.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "sim/base/memory.h"

enum { LIST_SIZE = 1024 };

Verdict verdict_worse(Verdict a, Verdict b) {
    return a == VERDICT_FAIL || b == VERDICT_PASS ? a : b;
}

static RuleResult *rules_of(const RequirementSet *set, const Requirement *requirement) {
    RuleResult *rules = memory_array(requirement->rule_count, sizeof *rules);
    for (uint32_t i = 0; i < requirement->rule_count; i++) {
        char text[LIST_SIZE];
        Phrase out = phrase_in(text, sizeof text);
        requirement_describe_rule(set, requirement->first_rule + i, &out);
        rules[i].text = memory_text(text);
    }
    return rules;
}

void controller_result_begin(ControllerResult *self, const RequirementSet *set,
                             const JudgePlan *judging) {
    self->requirement_count = set->count;
    self->requirements = memory_array(set->count, sizeof(RequirementResult));
    Judge *judge = judge_new(set, *judging, (JudgeHost){0});
    for (uint32_t i = 0; i < set->count; i++) {
        char names[LIST_SIZE];
        Phrase unwired = phrase_in(names, sizeof names);
        const char *waiver = judging->waivers != NULL ? judging->waivers[i] : NULL;
        self->requirements[i] = (RequirementResult){
            .requirement = &set->requirements[i],
            .status = waiver != NULL ? STATUS_WAIVED : STATUS_NOT_TESTED,
            .tally = judge_tally(judge, i),
            .waiver = waiver,
            .unwired = judge_name_unwired(judge, i, &unwired) > 0 ? memory_text(names) : NULL,
            .rules = rules_of(set, &set->requirements[i]),
            .needed = waiver == NULL};
    }
    judge_destroy(judge);
}

void controller_result_take_tallies(ControllerResult *self, const Judge *judge) {
    for (uint32_t i = 0; i < self->requirement_count; i++) {
        RequirementResult *each = &self->requirements[i];
        each->tally = judge_tally(judge, i);
        each->unproven = each->counterexample == NULL && each->tally.status == STATUS_BROKEN;
        each->doubted = each->doubted && each->counterexample == NULL;
        each->status = each->unproven || each->doubted ? STATUS_NOT_TESTED : each->tally.status;
        each->tally.broken = each->unproven ? 0 : each->tally.broken;
        for (uint32_t k = 0; k < each->requirement->rule_count; k++) {
            each->rules[k].tally = judge_rule_tally(judge, each->requirement->first_rule + k);
            each->rules[k].tally.broken = each->unproven ? 0 : each->rules[k].tally.broken;
        }
    }
}

void controller_result_add_reason(ControllerResult *self, Verdict verdict, const char *format,
                                  ...) {
    char text[2 * LIST_SIZE];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);
    phrase_mend(text);
    if (!text_list_has(&self->reasons, text)) {
        text_list_add(&self->reasons, text);
    }
    self->verdict = verdict_worse(self->verdict, verdict);
}

static bool is_broken(const RequirementResult *self) {
    return self->status == STATUS_BROKEN;
}

static bool is_doubted(const RequirementResult *self) {
    return self->doubted;
}

static bool is_missed(const RequirementResult *self) {
    return self->needed && self->status == STATUS_NOT_TESTED && !self->doubted;
}

/* Returns how many there are. */
static uint32_t list_ids(const ControllerResult *self, bool (*is_listed)(const RequirementResult *),
                         char text[LIST_SIZE]) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < self->requirement_count; i++) {
        count += is_listed(&self->requirements[i]);
    }
    Phrase out = phrase_in(text, LIST_SIZE);
    for (uint32_t i = 0, listed = 0; i < self->requirement_count; i++) {
        if (is_listed(&self->requirements[i])) {
            phrase_add_separator(&out, listed++, count, " and ");
            phrase_add(&out, "%s", self->requirements[i].requirement->id);
        }
    }
    return count;
}

void controller_result_judge(ControllerResult *self, bool needs_all) {
    char ids[LIST_SIZE];
    const uint32_t broken = list_ids(self, is_broken, ids);
    if (broken > 0) {
        controller_result_add_reason(self, VERDICT_FAIL, "it broke requirement%s %s",
                                     broken > 1 ? "s" : "", ids);
    }
    if (list_ids(self, is_doubted, ids) > 0) {
        controller_result_add_reason(
            self, VERDICT_INCONCLUSIVE,
            "gaps or stalls may have hidden a breach of %s, and running the test "
            "again did not clear the doubt",
            ids);
    }
    if (needs_all && self->verdict != VERDICT_FAIL && list_ids(self, is_missed, ids) > 0) {
        controller_result_add_reason(self, VERDICT_INCONCLUSIVE,
                                     self->left != NULL
                                         ? "the budget ended before there was a demand on %s"
                                         : "no test brought a demand on %s",
                                     ids);
    }
}

static void describe_guarantee(const ControllerResult *self, Phrase *out) {
    const StageResult *stage = &self->stages[STAGE_TRANSITIONS];
    if (stage->planned == 0 || stage->run < stage->planned) {
        phrase_add(out,
                   "%u of the %u tests of transitions were run, so a wrong output or a wrong next "
                   "state may have been missed.",
                   stage->run, stage->planned);
        return;
    }
    phrase_add(out,
               "Each of %u input classes was applied in each of %u states, and was followed by "
               "sequences that tell the state that is due from every other which the requirements "
               "tell apart (the Wp method). ",
               self->input_class_count, self->state_count);
    phrase_add(out, "%s",
               self->states_cut
                   ? "The requirements have more states than these, so a wrong output or a wrong "
                     "next state may have been missed."
                   : "So any wrong output or wrong next state is found, provided that the "
                     "controller has no further states, treats the values of a class alike, and "
                     "does in each state the same whichever other inputs stand.");
}

static void describe_left(const ControllerResult *self, Phrase *out) {
    int64_t total_us = 0;
    for (TestStage stage = 0; stage < STAGE_RANDOM; stage++) {
        const StageResult *result = &self->stages[stage];
        if (result->run < result->planned) {
            phrase_add(out, "%s%u of %u tests of %s (%s)", out->length > 0 ? ", " : "",
                       result->planned - result->run, result->planned, TEST_STAGES[stage].name,
                       phrase_rough_span(seconds_of(result->left_us)).text);
            total_us += result->left_us;
        }
    }
    if (out->length > 0) {
        phrase_add(out, ". They would take about %s more.",
                   phrase_rough_span(seconds_of(total_us)).text);
    }
}

void controller_result_describe_coverage(ControllerResult *self) {
    char text[LIST_SIZE];
    Phrase out = phrase_in(text, sizeof text);
    const StageResult *stage = &self->stages[STAGE_TRANSITIONS];
    self->is_guaranteed = stage->planned > 0 && stage->run == stage->planned && !self->states_cut;
    describe_guarantee(self, &out);
    self->guarantee = memory_text(text);
    out = phrase_in(text, sizeof text);
    describe_left(self, &out);
    self->left = out.length > 0 ? memory_text(text) : NULL;
}

const char *requirement_result_remark(const RequirementResult *self, char text[REASON_BYTES]) {
    Phrase out = phrase_in(text, REASON_BYTES);
    if (self->status == STATUS_HELD && self->unwired != NULL) {
        phrase_add(&out, "in part; not wired: %s", self->unwired);
        return text;
    }
    if (self->status != STATUS_NOT_TESTED) {
        return self->waiver;
    }
    if (self->doubted) {
        return "gaps or stalls may have hidden a breach";
    }
    if (self->unproven) {
        return "it seemed broken, but the device showed no life after that";
    }
    if (self->needed) {
        return "there was no demand on it";
    }
    if (self->unwired == NULL) {
        return "no test can demand it of this controller";
    }
    phrase_add(&out, "not wired: %s", self->unwired);
    return text;
}

void controller_result_release(ControllerResult *self) {
    if (self->same_as != NULL) {
        return;
    }
    for (uint32_t i = 0; i < self->requirement_count; i++) {
        for (uint32_t k = 0; k < self->requirements[i].requirement->rule_count; k++) {
            free(self->requirements[i].rules[k].text);
        }
        free(self->requirements[i].rules);
        free(self->requirements[i].unwired);
        counterexample_destroy(self->requirements[i].counterexample);
    }
    free(self->requirements);
    text_list_release(&self->reasons);
    text_list_release(&self->notes);
    free(self->guarantee);
    free(self->left);
}
