#include <stdio.h>
#include <string.h>

#include "sim/cli/command.h"
#include "sim/cli/output/conform_output.h"

/* Without a bench, the controllers of one kind all have the same requirements. */
static bool is_listed(const Conform *self, const ControllerResult *result) {
    const ControllerResult *first = self->controllers;
    while (strcmp(first->kind, result->kind) != 0) {
        first++;
    }
    return self->plan.bench_file != NULL || first == result;
}

static void print_detail(int indent, const char *name, const char *text) {
    if (text != NULL) {
        printf("  %*s  %s: %s\n", indent, "", name, text);
    }
}

static void print_controller(const Conform *self, const ControllerResult *result) {
    if (self->plan.bench_file != NULL) {
        printf("%s (%s, %s)\n", result->name, result->kind, result->device);
    } else {
        printf("Every %s\n", result->kind);
    }
    int width = 0;
    for (uint32_t i = 0; i < result->requirement_count; i++) {
        width = (int)later_of(width, (int64_t)strlen(result->requirements[i].requirement->id));
    }
    const int indent = width + 2 + (int)strlen(REQUIREMENT_CLASS_NAMES[REQUIREMENT_FUNCTION]);
    for (uint32_t i = 0; i < result->requirement_count; i++) {
        const RequirementResult *each = &result->requirements[i];
        const Requirement *requirement = each->requirement;
        printf("  %-*s  %-*s  %s\n", width, requirement->id, indent - width - 2,
               REQUIREMENT_CLASS_NAMES[requirement->class_], requirement->text);
        print_detail(indent, "Free", requirement->freedom);
        print_detail(indent, "Waived", each->waiver);
        print_detail(indent, "Not wired", each->unwired);
    }
    printf("%s", result->requirement_count == 0 ? "  It has no requirements.\n" : "");
}

void conform_output_list_text(const Conform *self) {
    for (const ControllerResult *at = self->controllers; at < self->controllers + self->count;
         at++) {
        if (is_listed(self, at)) {
            printf("%s", at > self->controllers ? "\n" : "");
            print_controller(self, at);
        }
    }
}

static json_t *requirement_json(const RequirementResult *result) {
    const Requirement *requirement = result->requirement;
    return json_pack("{ss ss so so sb so so}", "id", requirement->id, "class",
                     REQUIREMENT_CLASS_NAMES[requirement->class_], "text",
                     command_json_text(requirement->text), "freedom",
                     command_json_optional_text(requirement->freedom), "built_in",
                     requirement->built_in, "waived", command_json_optional_text(result->waiver),
                     "unwired", command_json_optional_text(result->unwired));
}

void conform_output_list_json(const Conform *self) {
    json_t *controllers = json_array();
    for (const ControllerResult *at = self->controllers; at < self->controllers + self->count;
         at++) {
        json_t *requirements = json_array();
        for (uint32_t i = 0; i < at->requirement_count; i++) {
            json_array_append_new(requirements, requirement_json(&at->requirements[i]));
        }
        json_array_append_new(controllers,
                              json_pack("{ss ss ss so}", "controller", at->name, "kind", at->kind,
                                        "device", at->device, "requirements", requirements));
    }
    command_print_json(json_pack("{so}", "controllers", controllers));
}
