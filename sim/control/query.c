#include "sim/control/query.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "sim/condition/names.h"

static json_t *value_json(const Session *session, const Variable *variable, uint32_t index) {
    const Plant *plant = &session->engine->plant;
    const Quadratic path = variable->read(plant, index, variable->slot);
    const double t = seconds_of(session->now_us - plant_now_us(plant));
    const double value = path.c0 + (path.c1 + path.c2 * t) * t;
    const char *const *choice = variable->type.choices;
    for (uint32_t i = 0; variable->type.kind == VALUE_CHOICE && choice[i] != NULL; i++) {
        if (i == value) {
            return json_string(choice[i]);
        }
    }
    if (variable->type.kind == VALUE_FLAG) {
        return json_boolean(value != 0);
    }
    return variable->type.dimension == DIMENSION_NUMBER ? json_integer((json_int_t)value)
                                                        : json_real(value);
}

static void add_variable(const Session *session, ScopedIndex owner, const char *name,
                         json_t *into) {
    Variable variable;
    Diagnostic unused;
    if (name != NULL &&
        variable_find(session->engine->plant.layout, owner, name, (Place){0}, &unused, &variable)) {
        json_object_set_new(into, variable.name, value_json(session, &variable, owner.index));
    }
}

static json_t *state_json(const Session *session, ScopedIndex owner) {
    json_t *state = json_object();
    for (const Variable *variable = VARIABLES; variable->name != NULL; variable++) {
        add_variable(session, owner, variable->scope == owner.scope ? variable->name : NULL, state);
    }
    const Layout *layout = session->engine->plant.layout;
    for (uint32_t slot = 0;
         scope_is_controller(owner.scope) && slot < layout_slot_count(layout, owner.index);
         slot++) {
        add_variable(session, owner, layout_point_at(layout, owner.index, slot)->name, state);
    }
    return state;
}

json_t *query_state(const Session *session, const char *name, Diagnostic *diagnostic) {
    const Layout *layout = session->engine->plant.layout;
    const char *item = strchr(name, ':') == NULL ? strchr(name, '.') : NULL;
    char id[4 * NAME_SIZE];
    snprintf(id, sizeof id, "%.*s", (int)(item != NULL ? (size_t)(item - name) : strlen(name)),
             name);
    ScopedIndex owner = {SCOPE_LINE, 0};
    if (strcasecmp(id, "line") != 0 &&
        !names_find(layout, ANY_ENTITY | ANY_FAULT, id, (Place){0}, diagnostic, &owner)) {
        return NULL;
    }
    if (item == NULL) {
        return state_json(session, owner);
    }
    Variable variable;
    return variable_find(layout, owner, item + 1, (Place){0}, diagnostic, &variable)
               ? json_pack("{so}", variable.name, value_json(session, &variable, owner.index))
               : NULL;
}

static json_t *trains_json(const Session *session) {
    const Plant *plant = &session->engine->plant;
    json_t *trains = json_array();
    for (uint32_t i = plant->line->lowest_body; i != NO_INDEX; i = plant->bodies[i].higher) {
        json_array_append_new(
            trains, json_pack("{ss sf sf}", "id", plant->layout->trains[i].id, "position_m",
                              plant_front_m(plant, i, session->now_us), "speed_mps",
                              motion_speed_mps(&plant->bodies[i].motion, session->now_us)));
    }
    return trains;
}

static json_t *faults_json(const Plant *plant) {
    json_t *faults = json_array();
    for (uint32_t i = 0; i < layout_faults_in_use(plant->layout); i++) {
        if (plant->faults[i].present) {
            json_array_append_new(faults, json_string(plant->layout->faults[i].id));
        }
    }
    return faults;
}

static json_t *forced_json(const Plant *plant) {
    const Layout *layout = plant->layout;
    json_t *points = json_array();
    for (uint32_t wire = 0; wire < layout->wire_count; wire++) {
        if (plant->forced[wire]) {
            const uint32_t controller = wire_controller(layout, wire);
            json_array_append_new(points, json_sprintf("%s.%s", layout_name(layout, controller),
                                                       layout_point(layout, wire)->name));
        }
    }
    return points;
}

static json_t *findings_json(const Engine *engine) {
    const Rulebook *rulebook = &engine->experiment->rulebook;
    json_t *counts = json_object();
    for (uint32_t rule = 0; rule < rulebook_count(rulebook); rule++) {
        if (engine->monitor.counts[rule] > 0) {
            json_object_set_new(counts, rulebook_id(rulebook, rule),
                                json_integer(engine->monitor.counts[rule]));
        }
    }
    return counts;
}

/* The first of each controller and requirement. */
static json_t *breaches_json(const Session *session) {
    const BreachList *breaches = session_breaches(session);
    json_t *items = json_array();
    for (uint32_t i = 0; i < breaches->count; i++) {
        const BreachReport *each = &breaches->items[i];
        if (each->number == 1) {
            json_array_append_new(
                items, json_pack("{ss ss sf sb}", "requirement", each->requirement, "controller",
                                 layout_name(session->engine->plant.layout, each->controller),
                                 "at_s", seconds_of(each->at_us), "doubtful", each->doubtful));
        }
    }
    return items;
}

static json_t *devices_json(const Session *session) {
    static const char *const STATES[] = {"waiting", "up", "lost"};
    const Bench *bench = session->plan.bench;
    json_t *devices = json_array();
    for (uint32_t i = 0; i < bench->device_count; i++) {
        const DeviceStatus *status = session_link(session, bench->devices[i].controllers[0].number);
        json_array_append_new(
            devices, json_pack("{ss ss sI}", "name", bench->devices[i].name, "state",
                               status->cut ? "cut" : STATES[status->state], "round_trip_us",
                               (json_int_t)histogram_percentile(&status->round_trip_us, 50)));
    }
    return devices;
}

json_t *query_status(const Session *session) {
    const Plant *plant = &session->engine->plant;
    return json_pack(
        "{sf sb so ss sb so so so so so so}", "time_s", seconds_of(session->now_us), "paused",
        session->pace_clock.paused, "speed",
        session->pace_clock.speed != 0 ? json_real(session->pace_clock.speed) : json_string("max"),
        "direction", DIRECTION_NAMES[plant->line->direction], "safe_state",
        plant_is_safe_state(plant), "trains", trains_json(session), "faults", faults_json(plant),
        "forced", forced_json(plant), "counts", findings_json(session->engine), "breaches",
        breaches_json(session), "devices", devices_json(session));
}
