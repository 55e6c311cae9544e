/* Compares what two runs found.
 *
 * A finding may also go because the second run did not get as far, or because a controller has
 * stopped reacting. So it is called fixed only where the second run shows that. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/engine/demands.h"
#include "sim/evidence/replay.h"
#include "sim/report/comparison.h"

static const char RESULTS[] =
    "SELECT * FROM (SELECT rule || ' at ' || place || coalesce(' with ' || train, ''),"
    "  count(*) || min(doubtful), printf('%d %s%s, from %.3f s', count(*),"
    "  iif(min(doubtful), 'doubtful ', '') || iif(hazard, 'violation', 'disturbance'),"
    "  iif(count(*) > 1, 's', ''), min(at_us) / 1e6), iif(min(doubtful), NULL, count(*))"
    "  FROM findings GROUP BY rule, place, train ORDER BY hazard DESC, min(id))"
    " UNION ALL SELECT 'the journey of ' || trains.name, '', 'it does not arrive',"
    "  iif(status = 'finished', 1, NULL) FROM trains, run WHERE arrived_us IS NULL";

static const char HAZARDS[] =
    "SELECT rule || ' at ' || place || coalesce(' with ' || train, '') AS name, rule, train,"
    " max(found_us) FROM findings WHERE hazard GROUP BY rule, place, train";

static const char ACTIVATED[] = "SELECT DISTINCT f.name FROM trace JOIN faults f ON f.id = object"
                                " WHERE kind = %d";

typedef struct {
    EvidenceComparison *comparison;
    Store *stores;
    Replay replays[2];
} RunPair;

/* What goes wrong on purpose in the run: its faults, forced points and interventions. Free it with
 * sqlite3_free; NULL if nothing does. */
static char *provocations_of(Sql *sql, const Experiment *experiment) {
    sqlite3_str *list = sqlite3_str_new(NULL);
    sqlite3_stmt *rows = sql_prepare(
        sql,
        "SELECT target || ':' || mode FROM faults WHERE id IN (SELECT object FROM trace WHERE"
        " kind = %d) UNION SELECT text FROM notes WHERE kind = 'order' ORDER BY 1",
        EVENT_FAULT_ON);
    while (sql_step(sql, rows)) {
        sqlite3_str_appendf(list, "%s\n", sql_text_at(rows, 0));
    }
    sqlite3_finalize(rows);
    for (const ScriptEntry *entry = experiment->script_entries;
         entry < experiment->script_entries + experiment->script_entry_count; entry++) {
        if (entry->order.kind == ORDER_FORCE || entry->order.kind == ORDER_UNSURE) {
            sqlite3_str_appendf(list, "%s\n", entry->text);
        }
    }
    return sqlite3_str_finish(list);
}

static bool are_provoked_alike(RunPair *self) {
    char *lists[2];
    for (int side = 0; side < 2; side++) {
        lists[side] =
            provocations_of(&self->stores[side].sql, &self->replays[side].scenario.experiment);
    }
    const bool alike = lists[0] != NULL && lists[1] != NULL && strcmp(lists[0], lists[1]) == 0;
    sqlite3_free(lists[0]);
    sqlite3_free(lists[1]);
    return alike;
}

/* By controller and alarm: when it was first raised, or NEVER. */
static int64_t *read_alarms(Sql *sql, const Layout *layout) {
    const uint32_t controllers = layout_controller_count(layout);
    const size_t count = (size_t)controllers * ALARM_COUNT;
    int64_t *raised_us = memory_array(count, sizeof *raised_us);
    for (size_t i = 0; i < count; i++) {
        raised_us[i] = NEVER;
    }
    char slots[256];
    Phrase list = phrase_in(slots, sizeof slots);
    for (const ControllerType *const *type = CONTROLLER_TYPES; *type != NULL; type++) {
        phrase_add(&list, "%s%u", list.length > 0 ? "," : "",
                   (*type)->first_field - COMMON_OUTPUT_COUNT);
    }
    sqlite3_stmt *rows =
        sql_prepare(sql,
                    "SELECT subject, value, min(at_us), object FROM trace WHERE kind = %d"
                    " AND object IN (%s) AND subject BETWEEN 0 AND %u - 1 GROUP BY 1, 2, 4",
                    EVENT_POINT, slots, controllers);
    while (sql_step(sql, rows)) {
        const Controller *controller =
            layout_controller(layout, (uint32_t)sqlite3_column_int64(rows, 0));
        if (sqlite3_column_int64(rows, 3) != controller_common_slot(controller, COMMON_ALARMS)) {
            continue;
        }
        int64_t *own_us = &raised_us[(size_t)controller->number * ALARM_COUNT];
        for (uint32_t alarm = 0; alarm < ALARM_COUNT; alarm++) {
            if (((uint32_t)sqlite3_column_int(rows, 1) >> alarm) & 1U) {
                own_us[alarm] = earlier_of(own_us[alarm], sqlite3_column_int64(rows, 2));
            }
        }
    }
    sqlite3_finalize(rows);
    return raised_us;
}

/* A run that has come to rest stands for all the time after its end too. */
static bool lasts_until(const Replay *replay, int64_t at_us) {
    return replay->complete && at_us <= replay->scenario.experiment.duration_us;
}

/* An alarm that answered the same provocation before is a detection that was lost. */
static void add_lost_alarms(RunPair *self) {
    const Layout *layout = &self->replays[0].scenario.experiment.layout;
    const uint32_t controllers = layout_controller_count(layout);
    int64_t *before_us = read_alarms(&self->stores[0].sql, layout);
    int64_t *after_us = read_alarms(&self->stores[1].sql, layout);
    for (uint32_t i = 0; i < controllers * ALARM_COUNT; i++) {
        if (before_us[i] != NEVER && after_us[i] == NEVER &&
            lasts_until(&self->replays[1], before_us[i])) {
            char texts[2][3 * NAME_SIZE];
            snprintf(texts[0], sizeof texts[0], "the alarm %s of %s", ALARM_NAMES[i % ALARM_COUNT],
                     layout_name(layout, i / ALARM_COUNT));
            snprintf(texts[1], sizeof texts[1], "raised at %s", phrase_seconds(before_us[i]).text);
            comparison_add(self->comparison, DIFFERENCE_BROKEN, NEVER, texts[0], texts[1],
                           "not raised");
        }
    }
    free(before_us);
    free(after_us);
}

/* Whether a fault that made a difference before is meant to come in the second run, and makes none.
 */
static bool has_idle_fault(RunPair *self) {
    const Engine *engine = self->replays[1].engine;
    const Layout *layout = engine->plant.layout;
    Sql *sql = &self->stores[0].sql;
    sqlite3_stmt *rows = sql_prepare(sql, ACTIVATED, EVENT_FAULT_ACTIVATED);
    bool found = false;
    while (sql_step(sql, rows)) {
        ScopedIndex fault;
        if (names_match(layout, ANY_FAULT, sql_text_at(rows, 0), &fault) == 1) {
            const FaultState *state = &engine->plant.faults[fault.index];
            found |= state->activated_us == NEVER &&
                     (state->occurrences > 0 ||
                      !fault_plan_is_dormant(&engine->experiment->plans[fault.index]));
        }
    }
    sqlite3_finalize(rows);
    return found;
}

/* How far a train got: 0 if it did not leave, 2 if it arrived. */
static int64_t trajectory_of(Sql *sql, const char *train) {
    return sql_number(
        sql, "SELECT (departed_us NOT NULL) + (arrived_us NOT NULL) FROM trains WHERE name = %Q",
        train);
}

/* For a row of HAZARDS. */
static bool was_tested_again(RunPair *self, sqlite3_stmt *hazard) {
    const Engine *engine = self->replays[1].engine;
    const Rulebook *rulebook = &engine->experiment->rulebook;
    const char *train = sql_text_at(hazard, 2);
    const uint32_t rule = rulebook_find(rulebook, sql_text_at(hazard, 1));
    return rule != NO_INDEX && demands_tested(engine->demands, rule) &&
           lasts_until(&self->replays[1], sqlite3_column_int64(hazard, 3)) &&
           trajectory_of(&self->stores[1].sql, train) >= trajectory_of(&self->stores[0].sql, train);
}

static int compare_names(const void *one, const void *other) {
    return strcmp((*(Difference *const *)one)->what, (*(Difference *const *)other)->what);
}

static void withdraw(Difference *fix) {
    fix->change = fix->after != NULL ? DIFFERENCE_CHANGED : DIFFERENCE_REMOVED;
}

/* `fixes` are in order of name. A disturbance or a train that stays out is often the right answer
 * to a provocation, so under the same one it is fixed only together with a hazard. */
static void check_fixes(RunPair *self, Difference **fixes, size_t count, bool provoked_alike) {
    engine_count_demands(self->replays[1].engine);
    replay_rewind(&self->replays[1]);
    replay_until(&self->replays[1], NEVER);
    const bool idle_fault = has_idle_fault(self);
    Sql *sql = &self->stores[0].sql;
    sqlite3_stmt *hazards = sql_prepare(sql, "%s ORDER BY name", HAZARDS);
    bool more = sql_step(sql, hazards);
    bool *is_hazard = memory_array(count, sizeof *is_hazard);
    bool any_hazard = false;
    bool hazard_fixed = false;
    for (size_t i = 0; i < count; i++) {
        while (more && strcmp(sql_text_at(hazards, 0), fixes[i]->what) < 0) {
            more = sql_step(sql, hazards);
        }
        is_hazard[i] = more && strcmp(sql_text_at(hazards, 0), fixes[i]->what) == 0;
        if (is_hazard[i] && (idle_fault || !was_tested_again(self, hazards))) {
            withdraw(fixes[i]);
        }
        any_hazard |= is_hazard[i];
        hazard_fixed |= is_hazard[i] && fixes[i]->change == DIFFERENCE_FIXED;
    }
    const bool is_shorter =
        !lasts_until(&self->replays[1], self->replays[0].scenario.experiment.duration_us);
    for (size_t i = 0; i < count && !hazard_fixed; i++) {
        if (!is_hazard[i] && (provoked_alike || idle_fault || any_hazard || is_shorter)) {
            withdraw(fixes[i]);
        }
    }
    free(is_hazard);
    sqlite3_finalize(hazards);
}

static void look_closer(RunPair *self) {
    EvidenceComparison *comparison = self->comparison;
    const bool provoked_alike = are_provoked_alike(self);
    if (provoked_alike && comparison->outputs_compared && comparison->conclusive[1]) {
        add_lost_alarms(self);
    }
    Difference **fixes = memory_array(comparison->difference_count, sizeof(Difference *));
    size_t count = 0;
    for (uint32_t i = 0; i < comparison->difference_count; i++) {
        if (comparison->differences[i].change == DIFFERENCE_FIXED) {
            fixes[count++] = &comparison->differences[i];
        }
    }
    if (count > 0) {
        qsort(fixes, count, sizeof(Difference *), compare_names);
        check_fixes(self, fixes, count, provoked_alike);
    }
    free(fixes);
}

bool comparison_of_runs(EvidenceComparison *self, Store stores[2], int64_t tolerance_us,
                        Diagnostic *diagnostic) {
    RunPair pair = {.comparison = self, .stores = stores};
    comparison_of_results(self, stores, RESULTS, true);
    const bool good = replay_take(&pair.replays[0], &stores[0], (EngineHost){0}, diagnostic) &&
                      replay_take(&pair.replays[1], &stores[1], (EngineHost){0}, diagnostic) &&
                      comparison_of_outputs(self, stores, pair.replays, tolerance_us, diagnostic);
    if (good) {
        look_closer(&pair);
        comparison_of_breaches(self, stores);
    }
    replay_release(&pair.replays[0]);
    replay_release(&pair.replays[1]);
    return good;
}
