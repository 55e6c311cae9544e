/* railhil faults: lists the catalogue of failure modes. */
#include <stdio.h>

#include "sim/base/phrase.h"
#include "sim/cli/options/inputs.h"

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

/* Prints a part's modes, or with `into` adds them to that array. */
static void list_modes(Part part, const char *target, json_t *into) {
    for (const FaultMode *mode = CATALOGUE; mode < CATALOGUE + CATALOGUE_SIZE; mode++) {
        if (mode->part == part && into != NULL) {
            json_array_append_new(into, mode_json(mode, target));
        } else if (mode->part == part) {
            print_mode(mode);
        }
    }
}

static void list_catalogue(json_t *into) {
    for (Part part = 0; part < PART_COUNT; part++) {
        if (into == NULL) {
            printf("%s%s\n", part > 0 ? "\n" : "", PARTS[part].pattern);
        }
        list_modes(part, PARTS[part].pattern, into);
    }
}

/* Names each target of a part: in a line of text, or with `into` as entries of that array. */
static uint32_t list_targets(const Layout *layout, Part part, json_t *into) {
    const FaultMode any = {.part = part};
    uint32_t count = 0;
    for (uint32_t entity = 0; entity < layout_train(layout, layout->train_count); entity++) {
        const uint32_t slots = part == PART_POINT ? layout_slot_count(layout, entity) : 1;
        for (uint32_t slot = 0; slot < slots && part_belongs(layout, part, entity); slot++) {
            if (part == PART_POINT &&
                (layout_point_at(layout, entity, slot)->common == COMMON_HEARTBEAT ||
                 !layout_point_at(layout, entity, slot)->name)) {
                continue;
            }
            char target[2 * NAME_SIZE];
            fault_target(layout, &(FaultSpec){.mode = &any, .entity = entity, .slot = slot}, target,
                         sizeof target);
            if (into != NULL) {
                list_modes(part, target, into);
            } else {
                printf("%s%s", count == 0 ? "\n" : (count % 5 ? ", " : ",\n"), target);
            }
            count++;
        }
    }
    return count;
}

static void describe_onset(const FaultPlan *plan, Phrase *out) {
    if (plan->at_us != NEVER) {
        phrase_add(out, "at %s", phrase_seconds(plan->at_us).text);
    } else if (plan->rate_per_s > 0) {
        phrase_add(out, "at random, %g /h", plan->rate_per_s * 3600);
    } else {
        phrase_add(out, "%s", plan->when != NO_INDEX ? "on a condition" : "dormant");
    }
    if (plan->for_us != NEVER) {
        phrase_add(out, ", for %s", phrase_seconds(plan->for_us).text);
    }
}

static void list_declared(const Experiment *experiment, json_t *into) {
    const Layout *layout = &experiment->layout;
    for (uint32_t i = 0; i < layout->fault_count; i++) {
        const FaultSpec *fault = &layout->faults[i];
        char target[2 * NAME_SIZE];
        char onset[2 * NAME_SIZE];
        Phrase phrase = phrase_in(onset, sizeof onset);
        fault_target(layout, fault, target, sizeof target);
        describe_onset(&experiment->plans[i], &phrase);
        if (into != NULL) {
            json_array_append_new(into, json_pack("{ss ss ss ss ss}", "id", fault->id, "target",
                                                  target, "mode", fault->mode->name, "chart",
                                                  CHART_NAMES[fault->chart], "occurs", onset));
        } else {
            printf("  %-18s %s %s, %s, %s\n", fault->id, target, fault->mode->name,
                   CHART_NAMES[fault->chart], onset);
        }
    }
}

static void list_scenario(const Experiment *experiment, json_t *declared, json_t *modes) {
    if (modes == NULL) {
        printf("Declared faults:%s\n", experiment->layout.fault_count ? "" : " none");
    }
    list_declared(experiment, declared);
    if (modes == NULL) {
        printf("\nWhat can fail, for --inject TARGET:MODE@TIME:\n");
    }
    for (Part part = 0; part < PART_COUNT; part++) {
        if (list_targets(&experiment->layout, part, modes) > 0 && modes == NULL) {
            putchar('\n');
            list_modes(part, NULL, NULL);
        }
    }
}

static ExitStatus faults(const Arguments *arguments) {
    const bool json = arguments_flag(arguments, "json");
    Inputs inputs;
    if (arguments->operand_count > 0 && !inputs_load(&inputs, arguments, 0)) {
        return EXIT_BAD_INPUT;
    }
    json_t *declared = json ? json_array() : NULL;
    json_t *modes = json ? json_array() : NULL;
    if (arguments->operand_count > 0) {
        list_scenario(&inputs.scenario.experiment, declared, modes);
        inputs_release(&inputs);
    } else {
        list_catalogue(modes);
    }
    if (json) {
        command_print_json(json_pack("{so so}", "declared", declared, "modes", modes));
    }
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
