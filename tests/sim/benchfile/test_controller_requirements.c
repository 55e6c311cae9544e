#include <stdio.h>
#include <string.h>

#include "plant/io/contacts.h"
#include "sim/benchfile/controller_requirements.h"
#include "tests/sim/benchfile/fixture.h"

#define OWN(kind, id)                                                                              \
    "format: 1\nkind: " kind "\nrequirements:\n- {id: " id ", class: safety, text: Quiet.,"        \
    " rules: [{while: run, must: alarms == 0}]}\n"

enum { B1, B2, B3, WEST, EAST, X1 };

static BenchRequirements loaded;
static Diagnostic diagnostic;

static RequirementSource source(RequirementSourceKind kind, const char *path, const char *text) {
    return (RequirementSource){kind, {(char *)path, (char *)text, strlen(text)}};
}

static bool try_load(const char *text, RequirementsRequest request) {
    const TextFile file = {(char *)"lab/bench.yaml", (char *)text, strlen(text)};
    request.layout = fixture_line();
    request.reaction_us = SECOND_US;
    request.bench = load(text);
    request.bench_file = &file;
    bench_requirements_release(&loaded);
    return bench_requirements_load(&loaded, &request, &diagnostic);
}

/* With files that are on no disk. */
static bool try_load_recorded(const char *text) {
    const RequirementSource sources[] = {
        source(REQUIREMENT_SOURCE_BUILT_IN, "block", OWN("block", "Old")),
        source(REQUIREMENT_SOURCE_BENCH, "lab/block.yaml", OWN("block", "Mine")),
        source(REQUIREMENT_SOURCE_BENCH, "lab/crossing.yaml", OWN("crossing", "Mine")),
        source(REQUIREMENT_SOURCE_EXTRA, "extra.yaml", OWN("block", "Extra"))};
    return try_load(
        text, (RequirementsRequest){.recorded = sources, .recorded_count = COUNT_OF(sources)});
}

static const char *waiver_of(uint32_t controller, const char *id) {
    const ControllerRequirements *own = bench_requirements_of(&loaded, controller);
    uint32_t index = 0;
    cr_assert(requirement_set_find(&own->set, id, (Place){0}, &diagnostic, &index));
    return own->plan.waivers[index];
}

static void expect_message(const char *words) {
    cr_expect_not_null(strstr(diagnostic.text, words), "wanted: %s\ngot: %s", words,
                       diagnostic.text);
    cr_expect_eq(loaded.count + loaded.source_count, 0);
}

Test(controller_requirements, a_device_sets_those_of_its_own_controllers_alone) {
    const bool also[X1 + 1] = {[WEST] = true};
    cr_assert(try_load("format: 1\ndevices:\n"
                       "- {name: a, controls: [X1, B1], tcp: 'a:1', timer_tolerance: 2 %,"
                       " waive: {c1: No reset input, B13: 'Elsewhere, by hand'}}\n"
                       "- {name: b, controls: B2, zmq: 'tcp://127.0.0.1:1'}\n",
                       (RequirementsRequest){.also = also}),
              "%s", diagnostic.text);
    cr_expect_eq(loaded.count, 4);
    cr_expect_eq(loaded.source_count, 3);
    cr_expect_null(bench_requirements_of(&loaded, B3));
    cr_expect_eq(bench_requirements_of(&loaded, WEST)->device, NO_INDEX);
    cr_expect_float_eq(bench_requirements_of(&loaded, X1)->plan.tolerance, 0.02, 1e-12);
    cr_expect_float_eq(bench_requirements_of(&loaded, B2)->plan.tolerance, 0.05, 1e-12);
    cr_expect_null(bench_requirements_of(&loaded, B2)->plan.wiring);
    cr_expect_str_eq(waiver_of(X1, "C1"), "No reset input");
    cr_expect_str_eq(waiver_of(B1, "C1"), "No reset input");
    cr_expect_str_eq(waiver_of(B1, "B13"), "Elsewhere, by hand");
    cr_expect_null(waiver_of(B2, "C1"));
    bench_requirements_release(&loaded);
}

Test(controller_requirements, wiring_is_whole_by_contact_or_none) {
    cr_assert(try_load(POINTS "    B2.report.red: coil 1\n    B2.report.orange: coil 2\n",
                       (RequirementsRequest){0}));
    const uint32_t *wiring = loaded.controllers[0].plan.wiring;
    cr_expect_eq(wiring[BLOCK_ASPECT_FORWARD], JUDGE_WIRED_WHOLE);
    cr_expect_eq(wiring[BLOCK_REPORT], 1U << CONTACT_RED | 1U << CONTACT_ORANGE);
    cr_expect_eq(wiring[BLOCK_DETECTOR], 0);
    bench_requirements_release(&loaded);
}

Test(controller_requirements, a_record_stands_in_for_every_file_and_for_the_built_in_text) {
    cr_assert(try_load_recorded(DEVICE "  requirements: block.yaml\n  waive: {Mine: Later}\n"),
              "%s", diagnostic.text);
    const RequirementSet *set = &loaded.controllers[0].set;
    cr_assert_eq(set->count, 3);
    cr_expect_str_eq(set->requirements[0].id, "Old");
    cr_expect_str_eq(set->requirements[1].id, "Mine");
    cr_expect_str_eq(set->requirements[2].id, "Extra");
    cr_expect_str_eq(waiver_of(B2, "Mine"), "Later");
    bench_requirements_release(&loaded);
}

Test(controller_requirements, what_would_apply_to_nothing_is_refused_with_its_place) {
    static const Refusal FROM_DISK[] = {
        {DEVICE "  waive: {B14: Gone}\n", "bench.yaml:6:11: unknown requirement 'B14', did you"},
        {DEVICE "  waive: {X1: Of a crossing}\n", "unknown requirement 'X1'"},
        {DEVICE "  waive: {B13: }\n", "bench.yaml:6:11: 'B13' is waived without a reason"},
        {DEVICE "  waive: {B13: [a]}\n", "'B13' is waived without a reason"},
        {DEVICE "  waive: {B13: Not here, but there}\n", "quote a reason that holds a comma"},
        {DEVICE "  requirements: none.yaml\n",
         "bench.yaml:6:17: the requirement file lab/none.yaml: cannot open it"},
        {DEVICE "  requirements: [{id: R1}]\n", "must be the path of a requirement file"},
    };
    for (size_t i = 0; i < COUNT_OF(FROM_DISK); i++) {
        cr_assert_not(try_load(FROM_DISK[i].text, (RequirementsRequest){0}));
        expect_message(FROM_DISK[i].message);
    }
    static const Refusal RECORDED[] = {
        {DEVICE "  requirements: crossing.yaml\n", "device 'plc1' controls no crossing"},
        {DEVICE "  requirements: [block.yaml, block.yaml]\n",
         "6:30: lab/block.yaml is named twice"},
        {DEVICE "  requirements: other.yaml\n", "the record lacks the text of lab/other.yaml"},
        {"format: 1\ndevices: [{name: a, controls: X1, tcp: 'a:1'}]\n",
         "extra.yaml: these are the requirements of a block, and no block is being tested"},
    };
    for (size_t i = 0; i < COUNT_OF(RECORDED); i++) {
        cr_assert_not(try_load_recorded(RECORDED[i].text));
        expect_message(RECORDED[i].message);
    }
    cr_assert_not(try_load(
        DEVICE, (RequirementsRequest){.extra_paths = (const char *const[]){"none.yaml", NULL}}));
    expect_message("none.yaml: cannot open it");
}

Test(controller_requirements, the_bench_itself_needs_no_requirement_file) {
    cr_expect_eq(load(DEVICE "  requirements: none.yaml\n")->device_count, 1);
    expect_refusal(DEVICE "  waive: [B13]\n", "'waive' must be");
    expect_refusal(DEVICE "  timer_tolerance: 0.05\n", "needs a unit");
    expect_refusal(DEVICE "  timer_tolerance: 5 mm/m\n", "which is a percentage: use %");
    expect_refusal(DEVICE "  timer_tolerance: 60 %\n", "must be from 0 % to 50 %");
}
