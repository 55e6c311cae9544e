#include "sim/requirement/point_view.h"

uint16_t point_view_idle(const RequirementSet *set, uint32_t slot) {
    const PointSpec *point = controller_point(set->controller, slot);
    return point_has(point, POINT_LINE_DIRECTION) ? (uint16_t)set->layout->direction : point->idle;
}

static ValueRange through_contacts(const PointSpec *point, uint32_t wired, uint16_t value) {
    const uint32_t closed = contacts_encode(point, value) & wired;
    if (point->contacts->closed_by_value == NULL) {
        return range_of((uint16_t)closed);
    }
    ValueRange range = range_of(contacts_decode(point, contacts_encode(point, value)));
    for (uint16_t other = 0; other < point->contacts->value_count; other++) {
        if ((contacts_encode(point, other) & wired) == closed) {
            range = range_union(range, range_of(other));
        }
    }
    return range;
}

static ValueRange see_unwired(const RequirementSet *set, uint32_t slot) {
    const PointSpec *point = controller_point(set->controller, slot);
    const bool assumed = point->type == POINT_FLAG || point_has(point, POINT_INDEPENDENT) ||
                         point_has(point, POINT_LINE_DIRECTION);
    return controller_is_input(set->controller, slot) && assumed
               ? range_of(point_view_idle(set, slot))
               : ANY_VALUE;
}

static ValueRange see(const RequirementSet *set, uint32_t slot, uint32_t wiring, uint16_t value) {
    const PointSpec *point = controller_point(set->controller, slot);
    if (wiring == 0) {
        return see_unwired(set, slot);
    }
    if (wiring != JUDGE_WIRED_WHOLE && point->contacts != NULL) {
        return through_contacts(point, wiring, value);
    }
    if (point->type != POINT_FLAG || value <= 1) {
        return range_of(value);
    }
    /* The railway takes any output but 0 for 1. What a controller makes of such an input is open.
     */
    const bool open = controller_is_input(set->controller, slot) && point->common != COMMON_RUN;
    return (ValueRange){open ? 0 : 1, 1, 0};
}

/* A controller that is told no direction works for the scenario's, so that is what it would prove.
 */
static ValueRange sound_read_back(const RequirementSet *set, const ValueRange *seen,
                                  uint32_t slot) {
    enum { MOST_SLOTS = 256 };
    const Controller *controller = set->controller;
    uint16_t values[MOST_SLOTS] = {0};
    if (controller->first_field > MOST_SLOTS) {
        return ANY_VALUE;
    }
    for (uint32_t i = 0; i < controller->first_field; i++) {
        values[i] = seen[i].low;
    }
    return range_of(controller->type->sound_read_back(values, slot));
}

void point_view_see(const RequirementSet *set, const JudgePlan *plan, const uint16_t *values,
                    ValueRange *seen) {
    const Controller *controller = set->controller;
    for (uint32_t slot = 0; slot < controller->first_field; slot++) {
        seen[slot] = point_reaches_plant(controller_point(controller, slot))
                         ? see(set, slot, point_view_wiring(plan, slot), values[slot])
                         : range_of(0);
    }
    for (uint32_t slot = 0; plan->wiring != NULL && slot < controller->first_output; slot++) {
        if (plan->wiring[slot] == 0 &&
            point_has(controller_point(controller, slot), POINT_READ_BACK)) {
            seen[slot] = sound_read_back(set, seen, slot);
        }
    }
}
