/* A new rule is a value of Rule, a row of the table at the end, and the function that judges it. */
#include "sim/hazard/rules.h"

#include <strings.h>

#include "plant/core/revision.h"

static const struct {
    Rule rule;
    Correction correction;
} ADDED_RULES[] = {
    {RULE_ROAD_NOT_WARNED, CORRECTION_ROAD_NOT_WARNED},
};

RuleSet rules_added_since(uint32_t revision) {
    RuleSet added = 0;
    for (size_t i = 0; i < COUNT_OF(ADDED_RULES); i++) {
        if (!revision_corrects(revision, ADDED_RULES[i].correction)) {
            added |= rule_set_of(ADDED_RULES[i].rule);
        }
    }
    return added;
}

uint32_t rulebook_find(const Rulebook *self, const char *id) {
    for (uint32_t rule = 0; rule < rulebook_count(self); rule++) {
        if (rulebook_has(self, rule) && strcasecmp(rulebook_id(self, rule), id) == 0) {
            return rule;
        }
    }
    return NO_INDEX;
}

static uint32_t body_index(const Layout *layout, uint32_t entity) {
    return entity - layout_train(layout, 0);
}

void finding_name_train(Finding *self, const Layout *layout, uint32_t entity) {
    self->train = entity;
    self->side = layout->trains[body_index(layout, entity)].from;
}

uint32_t finding_place_of(const Plant *plant, uint32_t body) {
    const Layout *layout = plant->layout;
    const Side side = layout->trains[body].from;
    const uint32_t step = plant->bodies[body].front_step;
    return step == 0 ? layout_station(layout, side) : plant_signal_owner(layout, side, step - 1);
}

static const CrossingState *crossing_state(const Plant *plant, uint32_t entity) {
    return &plant->crossings[entity - layout_crossing(plant->layout, 0)];
}

/* Securing by hand is the way over a crossing that has failed, its lights included. The attendant
 * stands at the road, and warns it in their place. */
static bool is_attended(const CrossingState *state) {
    return state->hand_train != NO_INDEX && state->barrier == BARRIER_DOWN;
}

/* ---- Demands */

static bool enters_block(const Plant *plant, const Event *event) {
    return event->object < plant->layout->block_count;
}

static bool joins_another(const Plant *plant, const Event *event) {
    return plant->bodies[body_index(plant->layout, event->subject)].front_step == 1 &&
           plant->line->lowest_body != plant->line->highest_body;
}

static bool sights_occupied_block(const Plant *plant, const Event *event) {
    return event->object < plant->layout->block_count && plant->blocks[event->object].bodies > 0;
}

static bool sights_stop(const Plant *plant, const Event *event) {
    (void)plant;
    return !aspect_permits((uint16_t)event->value);
}

static bool line_is_occupied(const Plant *plant, const Event *event) {
    (void)event;
    return plant->line->lowest_body != NO_INDEX;
}

static bool sends_trains(const Layout *layout, uint32_t station, uint32_t direction) {
    return direction != DIRECTION_NONE &&
           station == layout_station(layout, direction_sender((uint16_t)direction));
}

static bool is_at_sender(const Plant *plant, const Event *event) {
    return sends_trains(plant->layout, event->subject, plant->line->direction);
}

static bool breaks_rail(const Plant *plant, const Event *event) {
    return plant->layout->faults[event->object].mode->effect == FAULT_EFFECT_BROKEN_RAIL;
}

static bool reaches_unattended_crossing(const Plant *plant, const Event *event) {
    return !is_attended(crossing_state(plant, event->object));
}

/* ---- Rules that an event breaks */

/* For an event that is wrong in itself, with a train as its subject and a place as its object. */
static bool is_accident(const Plant *plant, const Rulebook *rulebook, const Event *event,
                        Finding *finding) {
    (void)rulebook;
    finding_name_train(finding, plant->layout, event->subject);
    finding->where = event->object;
    finding->value = event->value;
    return true;
}

static bool collides(const Plant *plant, const Rulebook *rulebook, const Event *event,
                     Finding *finding) {
    (void)rulebook;
    finding_name_train(finding, plant->layout, event->subject);
    finding->where = finding_place_of(plant, body_index(plant->layout, event->subject));
    finding->other = event->object;
    finding->value = event->value;
    return true;
}

/* Lost wagons have no driver to obey a signal. */
static bool passes_stop(const Plant *plant, const Event *event, Finding *finding) {
    const uint32_t body = body_index(plant->layout, event->subject);
    finding_name_train(finding, plant->layout, event->subject);
    finding->where = event->object;
    finding->value = event->value;
    finding->due = plant->bodies[body].caught_out;
    return !aspect_permits((uint16_t)event->value) && body < plant->layout->train_count;
}

static bool is_excused(const Rulebook *rulebook, const Finding *passing) {
    return passing->due && rulebook->excuse_reverted_signals;
}

static bool passes_stop_unexcused(const Plant *plant, const Rulebook *rulebook, const Event *event,
                                  Finding *finding) {
    return passes_stop(plant, event, finding) && !is_excused(rulebook, finding);
}

static bool passes_stop_excused(const Plant *plant, const Rulebook *rulebook, const Event *event,
                                Finding *finding) {
    return passes_stop(plant, event, finding) && is_excused(rulebook, finding);
}

static bool is_decided_by_sender(const Plant *plant, const Rulebook *rulebook, const Event *event,
                                 Finding *finding) {
    (void)rulebook;
    finding->where = event->subject;
    finding->value = event->value;
    finding->due = event->object;
    return sends_trains(plant->layout, event->subject, event->object);
}

static bool changes_while_occupied(const Plant *plant, const Rulebook *rulebook, const Event *event,
                                   Finding *finding) {
    (void)rulebook;
    const uint32_t lowest = plant->line->lowest_body;
    if (lowest == NO_INDEX) {
        return false;
    }
    finding->where = layout_block_at(plant->layout, plant_front_m(plant, lowest, event->at_us));
    finding->train = layout_train(plant->layout, lowest);
    finding->other = event->subject;
    finding->value = event->value;
    finding->due = event->object;
    return true;
}

/* ---- Rules that a state breaks */

static bool holds_two_trains(const Plant *plant, uint32_t block, Finding *finding) {
    uint32_t bodies[2];
    if (plant->blocks[block].bodies < 2 || plant_trains_in_block(plant, block, bodies) < 2) {
        return false;
    }
    finding->where = block;
    finding->train = layout_train(plant->layout, bodies[0]);
    finding->other = layout_train(plant->layout, bodies[1]);
    finding->side = direction_sender(plant->line->direction);
    return true;
}

static void name_crossing_and_train(const Plant *plant, uint32_t entity, Finding *finding) {
    const uint32_t crossing = entity - layout_crossing(plant->layout, 0);
    uint32_t body = plant->line->lowest_body;
    while (body != NO_INDEX && !plant_body_on_crossing(plant, body, crossing)) {
        body = plant->bodies[body].higher;
    }
    if (body != NO_INDEX) {
        finding_name_train(finding, plant->layout, layout_train(plant->layout, body));
    }
    finding->where = entity;
}

static bool is_unsecured(const Plant *plant, uint32_t entity, Finding *finding) {
    const CrossingState *state = crossing_state(plant, entity);
    if (state->bodies == 0 || state->barrier == BARRIER_DOWN) {
        return false;
    }
    name_crossing_and_train(plant, entity, finding);
    finding->value = state->barrier;
    return true;
}

static bool is_road_unwarned(const Plant *plant, uint32_t entity, Finding *finding) {
    const CrossingState *state = crossing_state(plant, entity);
    const uint16_t lights = plant_value(plant, entity, CROSSING_ROAD_LIGHTS);
    if (state->bodies == 0 || lights == LIGHTS_RED || is_attended(state)) {
        return false;
    }
    name_crossing_and_train(plant, entity, finding);
    finding->value = lights;
    return true;
}

static bool moves_against_direction(const Plant *plant, uint32_t entity, Finding *finding) {
    const uint32_t index = body_index(plant->layout, entity);
    const Body *body = &plant->bodies[index];
    if (plant->line->direction == side_direction(plant->layout->trains[index].from) ||
        !body_on_line(body, plant->layout) || motion_stands(&body->motion)) {
        return false;
    }
    finding_name_train(finding, plant->layout, entity);
    finding->where = finding_place_of(plant, index);
    finding->value = plant->line->direction;
    return true;
}

/* The sentence of a timed rule is ended by narrate_finding. */
// clang-format off
const RuleSpec RULES[RULE_COUNT] = {
  [RULE_COLLISION] = {
    "collision", "two trains, or a train and lost wagons, touch",
    "At {t} {s} collided with {o} in {w}, at a closing speed of {v}.",
    .is_hazard = true, .stalls_are_judged = true,
    .focus = FOCUS_MOVEMENT, .at_event = {EVENT_COLLIDES, collides},
    .demand = {"a train enters the line while another is on it", EVENT_ENTERS, joins_another},
    .search = {.reads_no_history = true, .bodies_needed = 2}},
  [RULE_TWO_TRAINS_IN_BLOCK] = {
    "two_trains_in_block", "a block holds more than one train",
    "From {t} {s} and {o} were both in {w}.",
    .is_hazard = true, .stalls_are_judged = true,
    .focus = FOCUS_MOVEMENT, .in_state = {SCOPE_BLOCK, holds_two_trains},
    .demand = {"a driver sights the signal of an occupied block", EVENT_SEES, sights_occupied_block},
    .search = {.reads_no_history = true, .bodies_needed = 2}},
  [RULE_UNDETECTED_TRAIN] = {
    "undetected_train", "a block holds a train and its detector says clear",
    "From {t} the detector of {w} said clear with {s} in the block",
    .is_hazard = true, .stalls_are_judged = true,
    .focus = FOCUS_DETECTOR,
    .demand = {"a train enters a block", EVENT_ENTERS, enters_block},
    .search = {.reads_no_history = true, .bodies_needed = 1}},
  [RULE_WRONG_DIRECTION] = {
    "wrong_direction", "a train on the line moves against the set direction, or with none set",
    "From {t} {s} was moving {e} in {w} while the line's direction was {d}.",
    .is_hazard = true, .stalls_are_judged = true,
    .focus = FOCUS_DIRECTION, .in_state = {SCOPE_TRAIN, moves_against_direction},
    .demand = {"a train is ready to leave a station", EVENT_READY, NULL},
    .search = {.reads_no_history = true, .bodies_needed = 1}},
  [RULE_UNSAFE_PERMISSION] = {
    "unsafe_permission", "a signal permits entry to an occupied block, or towards one whose signal is not at stop",
    "From {t} {g} showed {a} with {s} in {o}{n}",
    .is_hazard = true, .stalls_are_judged = true,
    .focus = FOCUS_SIGNAL,
    .demand = {"a train enters a block", EVENT_ENTERS, enters_block},
    .search = {.reads_no_history = true, .bodies_needed = 1}},
  [RULE_OCCUPIED_NOT_PROTECTED] = {
    "occupied_not_protected", "a signal of an occupied block is neither red nor dark",
    "From {t} {s} was unprotected in {w}: {g} showed {a} instead of stop",
    .is_hazard = true, .stalls_are_judged = true,
    .focus = FOCUS_SIGNAL,
    .demand = {"a train enters a block", EVENT_ENTERS, enters_block},
    .search = {.reads_no_history = true, .bodies_needed = 1}},
  [RULE_DIRECTION_CHANGED_OCCUPIED] = {
    "direction_changed_occupied", "the direction changes while a block is occupied",
    "At {t} the direction changed from {D} to {d} with {s} in {w}.",
    .is_hazard = true, .stalls_are_judged = true,
    .focus = FOCUS_DIRECTION, .at_event = {EVENT_DIRECTION, changes_while_occupied},
    .demand = {"a station is given a command while the line is occupied", EVENT_COMMAND, line_is_occupied},
    .search = {.reads_no_history = true, .bodies_needed = 1}},
  [RULE_DECISION_BY_WRONG_STATION] = {
    "decision_by_wrong_station", "a decision of the sending station takes effect",
    "At {t} the direction changed from {D} to {d} on the decision of {w}, the sending station.",
    .is_hazard = true, .stalls_are_judged = true,
    .focus = FOCUS_DIRECTION, .at_event = {EVENT_DIRECTION, is_decided_by_sender},
    .demand = {"the sending station is given a command", EVENT_COMMAND, is_at_sender},
    .search = {.reads_no_history = true}},
  [RULE_SIGNAL_PASSED_AT_STOP] = {
    "signal_passed_at_stop", "a train passes a stop aspect",
    "At {t} {s} passed {g} at {a}{l}.",
    .is_hazard = true, .stalls_are_judged = true,
    .focus = FOCUS_MOVEMENT, .at_event = {EVENT_ENTERS, passes_stop_unexcused},
    .demand = {"a driver sights a stop aspect", EVENT_SEES, sights_stop},
    .search = {.reads_no_history = true, .reads_caught_out = true, .bodies_needed = 1}},
  [RULE_BROKEN_RAIL_ENTERED] = {
    "broken_rail_entered", "a train runs onto a broken rail",
    "At {t} {s} ran onto a broken rail in {w} at {v}.",
    .is_hazard = true, .stalls_are_judged = true,
    .focus = FOCUS_RAIL, .at_event = {EVENT_DERAILS, is_accident},
    .demand = {"a rail breaks", EVENT_FAULT_ON, breaks_rail},
    .search = {.reads_no_history = true, .bodies_needed = 1}},
  [RULE_CROSSING_UNSECURED] = {
    "crossing_unsecured", "part of a train is on a crossing whose barriers are not fully down",
    "From {t} {s} was on {w} while the barriers were {b}.",
    .is_hazard = true, .stalls_are_judged = true,
    .focus = FOCUS_CROSSING, .in_state = {SCOPE_CROSSING, is_unsecured},
    .demand = {"a train reaches a crossing", EVENT_ENTERS_CROSSING, NULL},
    .search = {.reads_no_history = true, .bodies_needed = 1, .only_on_crossing = true}},
  [RULE_ROAD_NOT_WARNED] = {
    "road_not_warned", "part of a train is on a crossing whose road lights are not red, and that is not secured by hand",
    "From {t} {s} was on {w} while the road lights were {r}.",
    .is_hazard = true, .stalls_are_judged = true,
    .focus = FOCUS_ROAD_LIGHTS, .in_state = {SCOPE_CROSSING, is_road_unwarned},
    .demand = {"a train reaches a crossing that is not secured by hand", EVENT_ENTERS_CROSSING, reaches_unattended_crossing},
    .search = {.reads_no_history = true, .bodies_needed = 1, .only_on_crossing = true}},

  [RULE_DARK_SIGNAL] = {
    "dark_signal", "a signal is dark where red is due",
    "From {t} {g} was dark where red was due",
    .is_hazard = false, .focus = FOCUS_SIGNAL},
  [RULE_LIT_AGAINST_TRAFFIC] = {
    "lit_against_traffic", "a signal that does not face the traffic is lit",
    "From {t} {g} showed {a} although it did not face the traffic",
    .is_hazard = false, .focus = FOCUS_SIGNAL},
  [RULE_ASPECT_NOT_BY_RULE] = {
    "aspect_not_by_rule", "an empty block's signal shows another aspect than the rule gives",
    "From {t} {g} showed {a} where the rule gives {A}",
    .is_hazard = false, .focus = FOCUS_SIGNAL},
  [RULE_PROTECTION_LAPSED] = {
    "protection_lapsed", "an occupied block's signal leaves stop again, however briefly",
    "At {t} {g} left stop for {a} with {s} still in the block.",
    .is_hazard = false, .focus = FOCUS_SIGNAL},
  [RULE_SIGNAL_REVERTED] = {
    "signal_reverted", "a train passes a signal that went to stop too late, where the scenario excuses that",
    "At {t} {s} passed {g} at {a}{l}.",
    .is_hazard = false, .focus = FOCUS_MOVEMENT, .at_event = {EVENT_ENTERS, passes_stop_excused}},
  [RULE_ROAD_CLOSED_TOO_LONG] = {
    "road_closed_too_long", "a crossing bars the road for longer than its max_closed",
    "From {t} {w} barred the road for longer than {T}.",
    .is_hazard = false, .focus = FOCUS_CROSSING},
  [RULE_TRAIN_HELD] = {
    "train_held", "a train is standing, and nothing more can happen to move it",
    "From {t} {s} was held in {w}, and nothing more could happen to move it.",
    .is_hazard = false, .focus = FOCUS_SERVICE},
  [RULE_STATION_OVERRUN] = {
    "station_overrun", "a train runs through its destination",
    "At {t} {s} ran through {w} without stopping.",
    .is_hazard = false, .focus = FOCUS_MOVEMENT, .at_event = {EVENT_OVERRUNS, is_accident}},
  [RULE_SAFE_STATE_LEFT] = {
    "safe_state_left", "the line leaves its safe state without the operator's restart",
    "At {t} the line left its safe state at {w} without the operator's restart.",
    .is_hazard = false, .focus = FOCUS_SERVICE},
};
// clang-format on
