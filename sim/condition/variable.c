#include "sim/condition/variable.h"

#include <strings.h>

static const char *const BARRIER_NAMES[] = {"up", "lowering", "down", "raising", "stuck", NULL};

static const Body *body_of(const Plant *plant, uint32_t entity) {
    return &plant->bodies[entity - layout_train(plant->layout, 0)];
}

static const CrossingState *crossing_of(const Plant *plant, uint32_t entity) {
    return &plant->crossings[entity - layout_crossing(plant->layout, 0)];
}

/* The position of the point `behind_m` behind the train's front. */
static Quadratic position_of(const Plant *plant, uint32_t entity, double behind_m) {
    const Layout *layout = plant->layout;
    Quadratic path = motion_from(&body_of(plant, entity)->motion, plant_now_us(plant));
    path.c0 -= behind_m;
    return layout->trains[entity - layout_train(layout, 0)].from == SIDE_FIRST
               ? path
               : quadratic_minus((Quadratic){layout->length_m, 0, 0}, path);
}

static Quadratic speed_of(const Plant *plant, uint32_t entity) {
    const Quadratic path = motion_from(&body_of(plant, entity)->motion, plant_now_us(plant));
    return (Quadratic){path.c1, 2 * path.c2, 0};
}

static uint32_t trains_in(const Plant *plant, uint32_t block) {
    uint32_t bodies[2];
    return plant_trains_in_block(plant, block, bodies);
}

static uint32_t trains_on_line(const Plant *plant) {
    uint32_t count = 0;
    for (uint32_t i = plant->line->lowest_body; i != NO_INDEX; i = plant->bodies[i].higher) {
        count += i < plant->layout->train_count;
    }
    return count;
}

#define VARYING(name, value)                                                                       \
    static Quadratic name(const Plant *plant, uint32_t index, uint32_t slot) {                     \
        (void)index;                                                                               \
        (void)slot;                                                                                \
        return value;                                                                              \
    }
#define STEADY(name, value) VARYING(name, ((Quadratic){(double)(value), 0, 0}))

// clang-format off
STEADY(read_point, plant_value(plant, index, slot))
STEADY(read_alarm, plant_value(plant, index, slot) != 0)
STEADY(block_occupied, plant->blocks[index].bodies > 0)
STEADY(block_trains, trains_in(plant, index))
STEADY(block_signal, plant_value(plant, index, BLOCK_LAMP_FORWARD + direction_sender(plant->line->direction)))
STEADY(crossing_barrier, crossing_of(plant, index)->barrier)
STEADY(crossing_occupied, crossing_of(plant, index)->bodies > 0)
VARYING(train_position, position_of(plant, index, 0))
VARYING(train_rear, position_of(plant, index, body_of(plant, index)->length_m))
VARYING(train_speed, speed_of(plant, index))
STEADY(train_moving, !motion_stands(&body_of(plant, index)->motion))
STEADY(train_braking, body_of(plant, index)->activity == EVENT_BRAKES)
STEADY(train_waiting, body_of(plant, index)->phase == PHASE_READY)
STEADY(train_departed, body_of(plant, index)->departed_us != NEVER)
STEADY(train_on_line, body_on_line(body_of(plant, index), plant->layout))
STEADY(train_arrived, body_of(plant, index)->phase == PHASE_ARRIVED)
STEADY(fault_is_present, plant->faults[index].present)
STEADY(fault_was_activated, plant->faults[index].activated_us != NEVER)
VARYING(line_time, ((Quadratic){seconds_of(plant_now_us(plant)), 1, 0}))
STEADY(line_direction, plant->line->direction)
STEADY(line_safe_state, plant_is_safe_state(plant))
STEADY(line_trains, trains_on_line(plant))

#define FLAG {VALUE_FLAG, DIMENSION_NUMBER, NULL}
#define CHOICE(names) {VALUE_CHOICE, DIMENSION_NUMBER, names}
#define QUANTITY(dimension) {VALUE_QUANTITY, DIMENSION_##dimension, NULL}

const Variable VARIABLES[] = {
  {SCOPE_LINE, READS_CLOCK, "time", QUANTITY(TIME), line_time, .meaning = "since the start of the run", .rank = CAUSAL_EXPERIMENT},
  {SCOPE_LINE, READS_RAILWAY, "direction", CHOICE(DIRECTION_NAMES), line_direction, .meaning = "the set direction", .line_wide = true, .rank = CAUSAL_RESPONSE},
  {SCOPE_LINE, READS_RAILWAY, "safe_state", FLAG, line_safe_state, .meaning = "a station is out of service", .line_wide = true, .rank = CAUSAL_RESPONSE},
  {SCOPE_LINE, READS_RAILWAY, "trains", QUANTITY(NUMBER), line_trains, .meaning = "how many are on the line", .line_wide = true},
  {SCOPE_BLOCK, READS_RAILWAY, "occupied", FLAG, block_occupied, .meaning = "a train or lost wagons are in it"},
  {SCOPE_BLOCK, READS_RAILWAY, "trains", QUANTITY(NUMBER), block_trains, .meaning = "how many are in it"},
  {SCOPE_BLOCK, READS_RAILWAY, "signal", CHOICE(ASPECT_NAMES), block_signal, .meaning = "the lamps that face the traffic", .line_wide = true, .rank = CAUSAL_RESPONSE},
  {SCOPE_BLOCK, READS_RAILWAY, "alarm", FLAG, read_alarm, .meaning = "it raises any alarm", .is_point = true, .rank = CAUSAL_RESPONSE},
  {SCOPE_STATION, READS_RAILWAY, "alarm", FLAG, read_alarm, .meaning = "it raises any alarm", .is_point = true, .rank = CAUSAL_RESPONSE},
  {SCOPE_CROSSING, READS_RAILWAY, "barrier", CHOICE(BARRIER_NAMES), crossing_barrier, .meaning = "where the barriers really are", .rank = CAUSAL_RESPONSE},
  {SCOPE_CROSSING, READS_RAILWAY, "barrier_sensor", CHOICE(SENSED_NAMES), read_point, .meaning = "what the controller is told", .slot = CROSSING_BARRIER, .is_point = true},
  {SCOPE_CROSSING, READS_RAILWAY, "occupied", FLAG, crossing_occupied, .meaning = "a train or lost wagons are on it"},
  {SCOPE_CROSSING, READS_RAILWAY, "alarm", FLAG, read_alarm, .meaning = "it raises any alarm", .is_point = true, .rank = CAUSAL_RESPONSE},
  {SCOPE_LINESIDE, READS_RAILWAY, "alarm", FLAG, read_alarm, .meaning = "it raises any alarm", .is_point = true, .rank = CAUSAL_RESPONSE},
  {SCOPE_TRAIN, READS_RAILWAY, "position", QUANTITY(LENGTH), train_position, .meaning = "of its front, from the first station"},
  {SCOPE_TRAIN, READS_RAILWAY, "rear", QUANTITY(LENGTH), train_rear, .meaning = "of its rear, likewise"},
  {SCOPE_TRAIN, READS_RAILWAY, "speed", QUANTITY(SPEED), train_speed, .meaning = "never negative", .rank = CAUSAL_RESPONSE},
  {SCOPE_TRAIN, READS_RAILWAY, "moving", FLAG, train_moving, .meaning = "it is not standing", .rank = CAUSAL_RESPONSE},
  {SCOPE_TRAIN, READS_RAILWAY, "braking", FLAG, train_braking, .meaning = "its brakes are slowing it", .rank = CAUSAL_RESPONSE},
  {SCOPE_TRAIN, READS_RAILWAY, "waiting", FLAG, train_waiting, .meaning = "it is due to leave, and at its exit signal"},
  {SCOPE_TRAIN, READS_RAILWAY, "departed", FLAG, train_departed, .meaning = "it has passed its exit signal"},
  {SCOPE_TRAIN, READS_RAILWAY, "on_line", FLAG, train_on_line, .meaning = "any part of it is in a block"},
  {SCOPE_TRAIN, READS_RAILWAY, "arrived", FLAG, train_arrived, .meaning = "it has stopped in the far station"},
  {SCOPE_FAULT, READS_CHART, "present", FLAG, fault_is_present, .meaning = "its chart is in yes", .rank = CAUSAL_EXPERIMENT},
  {SCOPE_FAULT, READS_CHART, "activated", FLAG, fault_was_activated, .meaning = "it has made a difference", .rank = CAUSAL_EXPERIMENT},
  {.name = NULL},
};
// clang-format on

static Variable point_variable(const Layout *layout, Scope scope, const Controller *controller,
                               uint32_t slot) {
    const PointSpec *point = controller_point(controller, slot);
    const ValueKind kind = point->type == POINT_FLAG     ? VALUE_FLAG
                           : point->type == POINT_CHOICE ? VALUE_CHOICE
                                                         : VALUE_QUANTITY;
    return (Variable){.scope = scope,
                      .name = point->name,
                      .type = {kind, DIMENSION_NUMBER, point->value_names},
                      .read = read_point,
                      .source = READS_RAILWAY,
                      .slot = slot,
                      .is_point = true,
                      .is_independent = point_has(point, POINT_INDEPENDENT) &&
                                        !layout_has_acting_lineside(layout),
                      .rank = controller_is_input(controller, slot) ? CAUSAL_SITUATION
                                                                    : CAUSAL_RESPONSE};
}

bool variable_find(const Layout *layout, ScopedIndex owner, const char *name, Place place,
                   Diagnostic *diagnostic, Variable *found) {
    const Controller *controller =
        scope_is_controller(owner.scope) ? layout_controller(layout, owner.index) : NULL;
    Suggestion suggestion = suggestion_for(name);
    for (const Variable *variable = VARIABLES; variable->name != NULL; variable++) {
        if (variable->scope != owner.scope) {
            continue;
        }
        if (strcasecmp(variable->name, name) == 0) {
            *found = *variable;
            if (found->read == read_alarm && controller != NULL) {
                found->slot = controller_common_slot(controller, COMMON_ALARMS);
            }
            return true;
        }
        suggestion_offer(&suggestion, variable->name);
    }
    for (uint32_t slot = 0; controller != NULL && slot < controller->slot_count; slot++) {
        *found = point_variable(layout, owner.scope, controller, slot);
        /* The heartbeat stays on the link, so here it would read zero for ever. */
        if (found->name == NULL || slot == controller_heartbeat_slot(controller)) {
            continue;
        }
        if (strcasecmp(found->name, name) == 0) {
            return true;
        }
        suggestion_offer(&suggestion, found->name);
    }
    return suggestion_fail(&suggestion, diagnostic, place, "state");
}

bool variable_follows_outputs(const Variable *self) {
    if (self->read != read_point) {
        return self->rank == CAUSAL_RESPONSE && self->scope != SCOPE_TRAIN;
    }
    return !self->is_independent;
}
