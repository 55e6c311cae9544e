#include "sim/cli/command.h"
#include "sim/cli/output/conform_output.h"
#include "sim/cli/output/specification_output.h"

static json_t *timeline_json(const IoTimeline *timeline) {
    json_t *rows = json_array();
    for (const TimelineRow *row = timeline->rows; row < timeline->rows + timeline->count; row++) {
        json_array_append_new(rows, json_pack("{so ss ss ss}", "at_s",
                                              command_json_time(row->at_us), "inputs", row->inputs,
                                              "outputs", row->outputs, "remark", row->remark));
    }
    return rows;
}

static json_t *counterexample_json(const Counterexample *example) {
    if (example == NULL) {
        return json_null();
    }
    const int64_t origin_us = example->timeline.origin_us;
    return json_pack("{so sf sf si so ss? so ss so ss si sf si}", "message",
                     command_json_text(example->breach.message), "at_s",
                     seconds_of(example->breach.at_us - origin_us), "found_s",
                     seconds_of(example->breach.found_us - origin_us), "steps",
                     counterexample_steps(example), "recurred",
                     example->recurrence == RECURRENCE_NOT_TRIED
                         ? json_null()
                         : json_boolean(example->recurrence == RECURRENCE_SEEN),
                     "remark", example->remark, "timeline", timeline_json(&example->timeline),
                     "replay", example->replay, "file", command_json_optional_text(example->path),
                     "stage", example->stage, "caught_after_tests", example->tests,
                     "caught_after_s", seconds_of(example->caught_us), "steps_before_shrinking",
                     example->first_steps);
}

static json_t *range_json(uint64_t count, int64_t least_us, int64_t most_us) {
    return count == 0 ? json_null()
                      : json_pack("{sI sf sf}", "count", (json_int_t)count, "min_s",
                                  seconds_of(least_us), "max_s", seconds_of(most_us));
}

/* Returns the object. */
static json_t *with_tally(json_t *object, const RequirementTally *tally) {
    json_object_update_new(
        object,
        json_pack(
            "{sI sI so so}", "demands", (json_int_t)tally->demands, "breaches",
            (json_int_t)tally->broken, "reactions",
            range_json(tally->reactions, tally->fastest_reaction_us, tally->slowest_reaction_us),
            "waits", range_json(tally->waits, tally->shortest_wait_us, tally->longest_wait_us)));
    return object;
}

static json_t *requirement_json(const RequirementResult *result) {
    const Requirement *requirement = result->requirement;
    char remark[REASON_BYTES];
    json_t *object =
        with_tally(json_pack("{ss ss so ss so}", "id", requirement->id, "class",
                             REQUIREMENT_CLASS_NAMES[requirement->class_], "text",
                             command_json_text(requirement->text), "status",
                             REQUIREMENT_STATUS_NAMES[result->status], "reason",
                             command_json_optional_text(requirement_result_remark(result, remark))),
                   &result->tally);
    json_t *rules = json_array();
    for (const RuleResult *at = result->rules; at < result->rules + requirement->rule_count; at++) {
        json_array_append_new(
            rules, with_tally(json_pack("{so}", "rule", command_json_text(at->text)), &at->tally));
    }
    json_object_set_new(object, "rules", rules);
    json_object_set_new(object, "counterexample", counterexample_json(result->counterexample));
    return object;
}

static json_t *coverage_json(const ControllerResult *result) {
    if (result->guarantee == NULL) {
        return json_null();
    }
    json_t *stages = json_array();
    for (TestStage stage = 0; stage < TEST_STAGE_COUNT; stage++) {
        const StageResult *tests = &result->stages[stage];
        json_array_append_new(
            stages, json_pack("{ss so si sf}", "stage", TEST_STAGES[stage].name, "planned",
                              stage != STAGE_RANDOM ? json_integer(tests->planned) : json_null(),
                              "run", tests->run, "left_s", seconds_of(tests->left_us)));
    }
    return json_pack("{si si sb ss ss? so}", "states", result->state_count, "input_classes",
                     result->input_class_count, "guaranteed", result->is_guaranteed, "guarantee",
                     result->guarantee, "left", result->left, "stages", stages);
}

/* A long line has thousands of controllers that are alike, so only the tested one has details. */
static json_t *controller_json(const ControllerResult *result) {
    json_t *requirements = json_array();
    for (uint32_t i = 0; i < result->requirement_count; i++) {
        const RequirementResult *each = &result->requirements[i];
        json_array_append_new(
            requirements, result->same_as == NULL
                              ? requirement_json(each)
                              : json_pack("{ss ss sI so}", "id", each->requirement->id, "status",
                                          REQUIREMENT_STATUS_NAMES[each->status], "demands",
                                          (json_int_t)each->tally.demands, "counterexample",
                                          counterexample_json(each->counterexample)));
    }
    return json_pack("{ss ss ss ss? ss so so sb si si sI sf so so}", "controller", result->name,
                     "kind", result->kind, "device", result->device, "same_as", result->same_as,
                     "verdict", VERDICT_NAMES[result->verdict], "reasons",
                     command_json_texts(&result->reasons), "notes",
                     command_json_texts(&result->notes), "real_time", result->real_time, "tests",
                     result->tests, "repeated_tests", result->repeated, "scans",
                     (json_int_t)result->scans, "bench_time_s", seconds_of(result->bench_us),
                     "coverage", coverage_json(result), "requirements", requirements);
}

void conform_output_json(const Conform *self, const ConformEnding *ending) {
    json_t *controllers = json_array();
    for (uint32_t i = 0; i < self->count; i++) {
        json_array_append_new(controllers, controller_json(&self->controllers[i]));
    }
    json_t *result = json_pack("{ss sI so ss? so}", "verdict", VERDICT_NAMES[ending->verdict],
                               "seed", (json_int_t)self->plan.scenario->experiment.seed, "evidence",
                               command_json_optional_text(ending->evidence_path), "seal",
                               ending->seal, "controllers", controllers);
    specification_add_json(result, &self->specification);
    command_print_json(result);
}
