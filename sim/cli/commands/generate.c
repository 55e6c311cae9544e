/* railhil generate: prints the manual page, a completion script or a JSON schema. */
#include "sim/cli/command.h"
#include "sim/cli/shell/completion.h"
#include "sim/cli/shell/manpage.h"
#include "sim/jsonschema/jsonschema.h"

static void print_scenario_schema(void) {
    command_print_json(jsonschema_of_scenario());
}

static void print_bench_schema(void) {
    command_print_json(jsonschema_of_bench());
}

static void print_requirements_schema(void) {
    command_print_json(jsonschema_of_requirements());
}

static const struct {
    Verb verb;
    void (*print)(void);
} PRODUCTS[] = {
    {{"scenario-schema", "", "the JSON Schema of a scenario"}, print_scenario_schema},
    {{"bench-schema", "", "the JSON Schema of a bench file"}, print_bench_schema},
    {{"requirements-schema", "", "the JSON Schema of a requirement file"},
     print_requirements_schema},
    {{"bash", "", "completion for bash"}, completion_print_bash},
    {{"zsh", "", "completion for zsh"}, completion_print_zsh},
    {{"fish", "", "completion for fish"}, completion_print_fish},
    {{"man", "", "the manual page"}, manpage_print},
};

static bool product_verb(uint32_t index, Verb *verb) {
    if (index >= COUNT_OF(PRODUCTS)) {
        return false;
    }
    *verb = PRODUCTS[index].verb;
    return true;
}

static ExitStatus generate(const Arguments *arguments) {
    const char *names[COUNT_OF(PRODUCTS) + 1] = {0};
    for (size_t i = 0; i < COUNT_OF(PRODUCTS); i++) {
        names[i] = PRODUCTS[i].verb.word;
    }
    Diagnostic diagnostic;
    uint32_t index = 0;
    if (!diagnostic_choose(&diagnostic, (Place){0}, "kind", arguments->operands[0], names,
                           &index)) {
        return command_error(arguments, EXIT_BAD_INPUT, "%s", diagnostic.text);
    }
    PRODUCTS[index].print();
    return EXIT_PASS;
}

static const Option OPTIONS[] = {{0}};

const Command GENERATE_COMMAND = {
    .name = "generate",
    .operands = "KIND",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Print a JSON Schema for editors, shell completion or the manual page",
    .description = "Each is made from this program's own tables. An installation holds them all.",
    .example = "railhil generate scenario-schema > scenario.schema.json",
    .options = OPTIONS,
    .run = generate,
    .verb = product_verb,
};
