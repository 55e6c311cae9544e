#include "sim/cli/output/breach_output.h"

#include <stdio.h>

#include "sim/cli/command.h"

enum { STATUS_COUNT = STATUS_WAIVED + 1 };

json_t *breach_output_json(const Layout *layout, const BreachList *breaches) {
    json_t *items = json_array();
    for (uint32_t i = 0; i < breaches->count; i++) {
        const BreachReport *each = &breaches->items[i];
        json_array_append_new(
            items, json_pack("{ss ss sf so ss ss sf sb}", "requirement", each->requirement,
                             "controller", layout_name(layout, each->controller), "at_s",
                             seconds_of(each->at_us), "message", command_json_text(each->message),
                             "device", each->device, "class", REQUIREMENT_CLASS_NAMES[each->class_],
                             "found_s", seconds_of(each->found_us), "doubtful", each->doubtful));
    }
    return items;
}

/* The results of the controller whose first result that is. */
static RequirementResults results_from(const RequirementResults *all, uint32_t first) {
    RequirementResults own = {&all->items[first], 1};
    while (first + own.count < all->count &&
           own.items[own.count].controller == own.items->controller) {
        own.count++;
    }
    return own;
}

static uint32_t count_with(const RequirementResults *own, RequirementStatus status) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < own->count; i++) {
        count += own->items[i].tally.status == status;
    }
    return count;
}

static json_t *requirement_json(const RequirementResult *self) {
    return json_pack("{ss ss ss sI sI sI so}", "id", self->requirement->id, "class",
                     REQUIREMENT_CLASS_NAMES[self->requirement->class_], "status",
                     REQUIREMENT_STATUS_NAMES[self->tally.status], "demands",
                     (json_int_t)self->tally.demands, "broken", (json_int_t)self->tally.broken,
                     "doubtful", (json_int_t)self->tally.doubtful, "remark",
                     command_json_optional_text(self->remark[0] != '\0' ? self->remark : NULL));
}

static json_t *controller_json(const Layout *layout, const RequirementResults *own) {
    const uint32_t controller = own->items->controller;
    json_t *self =
        json_pack("{ss ss ss}", "controller", layout_name(layout, controller), "kind",
                  layout_controller(layout, controller)->type->name, "device", own->items->device);
    for (uint32_t status = 0; status < STATUS_COUNT; status++) {
        json_object_set_new(self, REQUIREMENT_STATUS_NAMES[status],
                            json_integer(count_with(own, status)));
    }
    json_t *requirements = json_array();
    for (uint32_t i = 0; i < own->count; i++) {
        json_array_append_new(requirements, requirement_json(&own->items[i]));
    }
    json_object_set_new(self, "requirements", requirements);
    return self;
}

json_t *breach_output_controllers_json(const Layout *layout, const RequirementResults *results) {
    json_t *controllers = json_array();
    for (uint32_t first = 0; first < results->count;) {
        const RequirementResults own = results_from(results, first);
        json_array_append_new(controllers, controller_json(layout, &own));
        first += own.count;
    }
    return controllers;
}

/* Of those that held, only the ones that lacked points are named. */
static void print_status(const RequirementResults *own, RequirementStatus status) {
    static const char *const WORDS[STATUS_COUNT] = {"held", "BROKEN", "not tested", "waived"};
    const bool held = status == STATUS_HELD;
    const uint32_t count = count_with(own, status);
    if (count == 0 && !held) {
        return;
    }
    printf("%s%u %s", held ? "" : ", ", count, WORDS[status]);
    bool named = false;
    for (const RequirementResult *each = own->items; each < own->items + own->count; each++) {
        if (each->tally.status == status && (!held || each->lacks_points)) {
            printf("%s%s", named ? ", " : " (", each->requirement->id);
            named = true;
        }
    }
    if (named) {
        printf("%s)", held ? " only as far as wired" : "");
    }
}

void breach_output_print_controllers(const Layout *layout, const RequirementResults *results) {
    for (uint32_t first = 0; first < results->count;) {
        const RequirementResults own = results_from(results, first);
        printf("%-15s%s: ", first == 0 ? "Requirements:" : "",
               layout_name(layout, own.items->controller));
        for (uint32_t status = 0; status < STATUS_COUNT; status++) {
            print_status(&own, status);
        }
        printf("\n");
        first += own.count;
    }
    const char *label = "Waived:";
    for (uint32_t i = 0; i < results->count; i++) {
        const RequirementResult *each = &results->items[i];
        if (each->tally.status == STATUS_WAIVED) {
            printf("%-15s%s of %s: %s\n", label, each->requirement->id,
                   layout_name(layout, each->controller), each->remark);
            label = "";
        }
    }
}
