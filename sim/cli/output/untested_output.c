#include "sim/cli/output/untested_output.h"

#include <stdio.h>

#include "sim/cli/command.h"

/* Of those that the user asked for; the JSON has them all. */
#define LISTED 12

json_t *untested_output_json(const UntestedList *list) {
    json_t *items = json_array();
    for (uint32_t i = 0; i < list->count; i++) {
        const Untested *item = &list->items[i];
        json_array_append_new(
            items, json_pack("{ss so so}", "kind", UNTESTED_KIND_NAMES[item->kind], "id",
                             command_json_text(item->id), "why", command_json_text(item->why)));
    }
    return items;
}

void untested_output_print(const UntestedList *list) {
    const char *label = "Not tested:";
    uint32_t asked = 0;
    for (; asked < list->count && list->items[asked].warning != NULL; asked++) {
        const Untested *item = &list->items[asked];
        if (asked < LISTED) {
            printf("%-15s%s %s: %s\n", label, UNTESTED_KIND_NAMES[item->kind], item->id, item->why);
            label = "";
        }
    }
    if (asked > LISTED) {
        printf("%-15sand %u more, which --json lists\n", label, asked - LISTED);
    }
    const uint32_t built_in = list->count - asked;
    if (built_in > 0) {
        printf("%-15s%u built-in invariant%s that nothing in this run could have broken\n", label,
               built_in, built_in == 1 ? "" : "s");
    }
}
