/* railhil check: reads a scenario and a bench file, and runs nothing. */
#include <stdio.h>

#include "sim/base/memory.h"
#include "sim/benchfile/polling.h"
#include "sim/cli/options/inputs.h"

static const char *plural(uint32_t count) {
    return count == 1 ? "" : "s";
}

static void print_text(const Inputs *inputs) {
    const Layout *layout = inputs->layout;
    const uint32_t own = inputs->scenario.experiment.rulebook.own_count;
    printf("%s: valid. %u block%s over %.10g km, %u crossing%s, %u train%s, %u fault%s, "
           "%u invariant%s of its own.\n",
           inputs->scenario.file.path, layout->block_count, plural(layout->block_count),
           layout->length_m / 1000, layout->crossing_count, plural(layout->crossing_count),
           layout->train_count, plural(layout->train_count), layout->fault_count,
           plural(layout->fault_count), own, plural(own));
    if (inputs->has_bench) {
        printf("%s: valid. %u device%s.\n", inputs->bench_file.path, inputs->bench.device_count,
               plural(inputs->bench.device_count));
    }
}

static void print_json(const Inputs *inputs) {
    const Layout *layout = inputs->layout;
    json_t *warnings = json_array();
    for (uint32_t i = 0; i < inputs->scenario.cautions.count; i++) {
        json_array_append_new(warnings, command_json_text(inputs->scenario.cautions.texts[i]));
    }
    for (uint32_t i = 0; i < inputs->bench.cautions.count; i++) {
        json_array_append_new(warnings, command_json_text(inputs->bench.cautions.texts[i]));
    }
    command_print_json(json_pack(
        "{sb so sf si si si si si si so}", "valid", true, "name",
        command_json_text(inputs->scenario.name), "length_m", layout->length_m, "blocks",
        layout->block_count, "crossings", layout->crossing_count, "trains", layout->train_count,
        "faults", layout->fault_count, "invariants", inputs->scenario.experiment.rulebook.own_count,
        "devices", inputs->bench.device_count, "warnings", warnings));
}

/* A run says this itself, once it knows its speed and has measured its links. */
static void caution_if_polled_too_slowly(Inputs *inputs) {
    const Experiment *experiment = &inputs->scenario.experiment;
    Bench *bench = &inputs->bench;
    PollingTimes polling = polling_estimate(bench);
    for (uint32_t device = 0; device < bench->device_count; device++) {
        Diagnostic caution;
        Phrase out = phrase_in(caution.text, sizeof caution.text);
        phrase_add(&out, "%s: warning: ", inputs->bench_file.path);
        if (polling_is_too_slow(&polling, device, &experiment->rulebook, &experiment->conditions, 1,
                                &out)) {
            fprintf(stderr, "%s\n", caution.text);
            text_list_add(&bench->cautions, caution.text);
        }
    }
    polling_release(&polling);
}

static ExitStatus check(const Arguments *arguments) {
    Inputs inputs;
    if (!inputs_load(&inputs, arguments, 0)) {
        return EXIT_BAD_INPUT;
    }
    caution_if_polled_too_slowly(&inputs);
    (arguments_flag(arguments, "json") ? print_json : print_text)(&inputs);
    inputs_release(&inputs);
    return EXIT_PASS;
}

static const Option OPTIONS[] = {
    {"bench", "FILE", .help = "check this bench file against the scenario too"},
    {"inject", "FAULT@TIME", .help = "check this injection too", .repeatable = true},
    {"json", .help = "print the result as JSON"},
    {0},
};

const Command CHECK_COMMAND = {
    .name = "check",
    .operands = "SCENARIO",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Validate a scenario without running it or touching any device",
    .example = "railhil check scenarios/demo.yaml --bench scenarios/bench/block.yaml",
    .options = OPTIONS,
    .run = check,
};
