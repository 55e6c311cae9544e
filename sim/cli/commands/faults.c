/* railhil faults: lists the catalogue of failure modes. */
#include <stdio.h>

#include "sim/cli/options/inputs.h"
#include "sim/scenario/fault_listing.h"

static json_t *mode_json(const FaultMode *mode, const char *target) {
    json_t *settings = json_array();
    for (Setting setting = 0; setting < SETTING_COUNT; setting++) {
        if (fault_mode_takes(mode, setting)) {
            json_array_append_new(settings, json_string(SETTING_NAMES[setting]));
        }
    }
    return json_pack("{ss ss ss ss? so}", "target", target, "mode", mode->name, "effect",
                     mode->description, "published", mode->published, "settings", settings);
}

static void print_mode(const FaultMode *mode) {
    printf("  %-19s%s", mode->name, mode->description);
    const char *joint = " [";
    for (Setting setting = 0; setting < SETTING_COUNT; setting++) {
        if (fault_mode_takes(mode, setting)) {
            printf("%s%s", joint, SETTING_NAMES[setting]);
            joint = ", ";
        }
    }
    printf("%s%s%s\n", mode->settings ? "]" : "", mode->published ? "; published as " : "",
           mode->published ? mode->published : "");
}

static void print_modes(Part part) {
    for (const FaultMode *mode = CATALOGUE; mode < CATALOGUE + CATALOGUE_SIZE; mode++) {
        if (mode->part == part) {
            print_mode(mode);
        }
    }
}

/* Each part's targets, five to a line, and then its modes. */
static void print_parts(const FaultListing *self, const char *before_first) {
    const char *gap = before_first;
    for (Part part = 0; part < PART_COUNT; part++) {
        const TextList *targets = &self->targets[part];
        for (uint32_t i = 0; i < targets->count; i++) {
            printf("%s%s", i == 0 ? gap : (i % 5 ? ", " : ",\n"), targets->texts[i]);
        }
        if (targets->count > 0) {
            putchar('\n');
            print_modes(part);
            gap = "\n";
        }
    }
}

static void print_scenario(const FaultListing *self) {
    printf("Declared faults:%s\n", self->declared_count > 0 ? "" : " none");
    for (uint32_t i = 0; i < self->declared_count; i++) {
        const DeclaredFault *fault = &self->declared[i];
        printf("  %-18s %s %s, %s, %s\n", fault->spec->id, fault->target, fault->spec->mode->name,
               CHART_NAMES[fault->spec->chart], fault->onset);
    }
    printf("\nWhat can fail, for --inject TARGET:MODE@TIME:\n");
    print_parts(self, "\n");
}

static void add_modes_json(json_t *modes, Part part, const char *target) {
    for (const FaultMode *mode = CATALOGUE; mode < CATALOGUE + CATALOGUE_SIZE; mode++) {
        if (mode->part == part) {
            json_array_append_new(modes, mode_json(mode, target));
        }
    }
}

static void print_json(const FaultListing *self) {
    json_t *declared = json_array();
    for (uint32_t i = 0; i < self->declared_count; i++) {
        const DeclaredFault *fault = &self->declared[i];
        json_array_append_new(declared,
                              json_pack("{ss ss ss ss ss}", "id", fault->spec->id, "target",
                                        fault->target, "mode", fault->spec->mode->name, "chart",
                                        CHART_NAMES[fault->spec->chart], "occurs", fault->onset));
    }
    json_t *modes = json_array();
    for (Part part = 0; part < PART_COUNT; part++) {
        for (uint32_t i = 0; i < self->targets[part].count; i++) {
            add_modes_json(modes, part, self->targets[part].texts[i]);
        }
    }
    command_print_json(json_pack("{so so}", "declared", declared, "modes", modes));
}

static ExitStatus faults(const Arguments *arguments) {
    const bool has_scenario = arguments->operand_count > 0;
    Inputs inputs = {0};
    if (has_scenario && !inputs_load(&inputs, arguments, 0)) {
        return EXIT_BAD_INPUT;
    }
    FaultListing listing =
        has_scenario ? fault_listing_of(&inputs.scenario.experiment) : fault_listing_of_catalogue();
    if (arguments_flag(arguments, "json")) {
        print_json(&listing);
    } else if (has_scenario) {
        print_scenario(&listing);
    } else {
        print_parts(&listing, "");
    }
    fault_listing_release(&listing);
    inputs_release(&inputs);
    return EXIT_PASS;
}

static const Option OPTIONS[] = {
    {"json", .help = "print the list as JSON"},
    {0},
};

const Command FAULTS_COMMAND = {
    .name = "faults",
    .operands = "[SCENARIO]",
    .max_operands = 1,
    .summary = "List the catalogue of failure modes, or what can fail in a scenario",
    .description = "A mode's settings are in square brackets, and their defaults in round ones.",
    .example = "railhil faults scenarios/demo.yaml",
    .options = OPTIONS,
    .run = faults,
};
