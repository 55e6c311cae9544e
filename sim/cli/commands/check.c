/* railhil check: reads a scenario and a bench file, and runs nothing. */
#include <stdio.h>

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
    json_t *warnings = command_json_texts(&inputs->scenario.cautions);
    json_t *of_bench = command_json_texts(&inputs->bench.cautions);
    json_array_extend(warnings, of_bench);
    json_decref(of_bench);
    command_print_json(json_pack(
        "{sb so sf si si si si si si so}", "valid", true, "name",
        command_json_text(inputs->scenario.name), "length_m", layout->length_m, "blocks",
        layout->block_count, "crossings", layout->crossing_count, "trains", layout->train_count,
        "faults", layout->fault_count, "invariants", inputs->scenario.experiment.rulebook.own_count,
        "devices", inputs->bench.device_count, "warnings", warnings));
}

static ExitStatus check(const Arguments *arguments) {
    Inputs inputs;
    if (!inputs_load(&inputs, arguments, 0) ||
        !inputs_load_requirements(&inputs, arguments, NULL)) {
        return EXIT_BAD_INPUT;
    }
    const Experiment *experiment = &inputs.scenario.experiment;
    TextList slow = polling_cautions(&inputs.bench, inputs.bench_file.path, &experiment->rulebook,
                                     &experiment->conditions);
    for (uint32_t i = 0; i < slow.count; i++) {
        fprintf(stderr, "%s\n", slow.texts[i]);
        text_list_add(&inputs.bench.cautions, slow.texts[i]);
    }
    text_list_release(&slow);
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
