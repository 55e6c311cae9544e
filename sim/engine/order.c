#include "sim/engine/order.h"

static const char *objection_to_ending(const Plant *plant, uint32_t fault, bool repair) {
    if (!plant->faults[fault].present) {
        return "the fault is not present";
    }
    if (plant_fault_may_end_us(plant, fault, repair) <= plant_now_us(plant)) {
        return NULL;
    }
    switch (plant->layout->faults[fault].chart) {
    case CHART_PERSISTENT:
        return "its chart is persistent, so it never ends";
    case CHART_UNTIL_MAINTENANCE:
        return "its chart is until_maintenance, so only 'repair' ends it";
    default:
        return "its minimum duration has not passed";
    }
}

const char *order_objection(Order self, const Plant *plant) {
    switch (self.kind) {
    case ORDER_INJECT:
        return plant->faults[self.subject].present ? "the fault is present already" : NULL;
    case ORDER_CLEAR:
    case ORDER_REPAIR:
        return objection_to_ending(plant, self.subject, self.kind == ORDER_REPAIR);
    case ORDER_SURE:
        return plant->blocks[self.subject].unsure_spells == 0 ? "no such spell has begun" : NULL;
    case ORDER_AUTHORISE: {
        const Body *body = &plant->bodies[self.subject - layout_train(plant->layout, 0)];
        return body->tripped && body->phase == PHASE_RUNNING
                   ? NULL
                   : "the train is not stopping after an overrun";
    }
    case ORDER_UNFORCE: {
        return plant->forced[self.subject] ? NULL : "the point is not forced";
    }
    default:
        return NULL;
    }
}

static void carry_out(Order self, Plant *plant) {
    const Layout *layout = plant->layout;
    switch (self.kind) {
    case ORDER_INJECT:
        plant_fault_occur(plant, self.subject);
        break;
    case ORDER_CLEAR:
    case ORDER_REPAIR:
        plant_fault_end(plant, self.subject, self.kind == ORDER_REPAIR);
        break;
    case ORDER_COMMAND:
        plant_command(plant, (Side)(self.subject - layout->block_count),
                      (DirectionCommand)self.value);
        break;
    case ORDER_ENTRY:
        plant_set_entry(plant, (Side)(self.subject - layout->block_count), (Aspect)self.value);
        break;
    case ORDER_RESTART:
        plant_restart(plant, self.subject);
        break;
    case ORDER_RESET:
        plant_reset_detector(plant, self.subject);
        break;
    case ORDER_UNSURE:
    case ORDER_SURE:
        plant_unsure_spell(plant, self.subject, self.kind == ORDER_UNSURE);
        break;
    case ORDER_ATTEND:
        plant_send_attendant(plant, self.subject - layout_crossing(layout, 0));
        break;
    case ORDER_AUTHORISE:
        plant_authorise(plant, self.subject - layout_train(layout, 0));
        break;
    case ORDER_FORCE:
    case ORDER_UNFORCE:
        plant_force(plant, self.subject, self.kind == ORDER_FORCE, (uint16_t)self.value);
        break;
    case ORDER_KIND_COUNT: /* With no default, the compiler asks for a case for each new kind. */
        break;
    }
}

const char *order_apply(Order self, Plant *plant) {
    const char *why = order_objection(self, plant);
    if (why == NULL) {
        carry_out(self, plant);
    }
    return why;
}

bool order_undo(Order self, Order *undo) {
    *undo = (Order){self.kind + 1, self.subject, 0};
    return self.kind == ORDER_INJECT || self.kind == ORDER_UNSURE || self.kind == ORDER_FORCE;
}
