/* Reads from an evidence file what it takes to run it again. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/evidence/replay.h"
#include "sim/evidence/store.h"
#include "sim/scenario/order_text.h"

#define MAX_SPARE_FAULTS 4096

typedef struct {
    Replay *replay;
    Sql *sql;
    Place place;
    Diagnostic *diagnostic;
    uint64_t seed;
    uint32_t spare_faults;
    uint32_t revision;
    TextFile file;
    char **injections;
    uint32_t injection_count;
} ReplayReader;

static bool damaged(const ReplayReader *self, const char *table) {
    return diagnostic_fail(self->diagnostic, self->place, "the table '%s' is damaged", table);
}

static bool take_run(ReplayReader *self, sqlite3_stmt *row) {
    Replay *replay = self->replay;
    self->seed = (uint64_t)sqlite3_column_int64(row, 0);
    self->spare_faults = (uint32_t)sqlite3_column_int(row, 1);
    replay->complete = strcmp(sql_text_at(row, 2), "finished") == 0;
    snprintf(replay->verdict, sizeof replay->verdict, "%s", sql_text_at(row, 3));
    snprintf(replay->digest, sizeof replay->digest, "%s", sql_text_at(row, 4));
    replay->ended_us = sqlite3_column_int64(row, 5);
    replay->steps = (uint64_t)sqlite3_column_int64(row, 6);
    return (self->spare_faults <= MAX_SPARE_FAULTS && replay->ended_us >= 0 &&
            replay->ended_us != NEVER) ||
           damaged(self, "run");
}

static bool take_source(ReplayReader *self, sqlite3_stmt *row) {
    const char *text = sql_text_at(row, 2);
    if (strcmp(sql_text_at(row, 0), "injection") == 0) {
        self->injections = memory_grow(self->injections, self->injection_count, sizeof(char *));
        self->injections[self->injection_count++] = memory_text(text);
        return true;
    }
    text_file_release(&self->file);
    return text_file_decode(&self->file, sql_text_at(row, 1), text, strlen(text), self->diagnostic);
}

static bool is_controller(const ReplayReader *self, int64_t number) {
    return number >= 0 &&
           number < layout_controller_count(&self->replay->scenario.experiment.layout);
}

static bool take_outside(ReplayReader *self, sqlite3_stmt *row) {
    const int64_t controller = sqlite3_column_int64(row, 0);
    if (!is_controller(self, controller)) {
        return damaged(self, "entities");
    }
    self->replay->outside[controller] = true;
    return true;
}

static bool take_stimulus(ReplayReader *self, sqlite3_stmt *row) {
    Replay *replay = self->replay;
    Stimulus stimulus = {.step = (uint64_t)sqlite3_column_int64(row, 0),
                         .at_us = sqlite3_column_int64(row, 1),
                         .is_scan = strcmp(sql_text_at(row, 2), "scan") == 0,
                         .controller = (uint32_t)sqlite3_column_int64(row, 3),
                         .wake_us = sql_number_at(row, 5, NEVER)};
    if (!is_controller(self, sqlite3_column_int64(row, 3))) {
        return damaged(self, "stimuli");
    }
    const Controller *controller =
        layout_controller(&replay->scenario.experiment.layout, stimulus.controller);
    uint16_t *values =
        stable_memory_take(&replay->stimulus_values, controller->first_field * sizeof *values);
    stimulus.values = values;
    const char *text = sql_text_at(row, 4);
    for (uint32_t slot = controller->first_output; slot < controller_heartbeat_slot(controller);
         slot++) {
        char *end = NULL;
        const unsigned long value = strtoul(text, &end, 10);
        if (end == text || value > UINT16_MAX) {
            return damaged(self, "stimuli");
        }
        values[slot] = (uint16_t)value;
        text = end;
    }

    replay->lock_step[stimulus.controller] = stimulus.is_scan;
    replay->stimuli = memory_grow(replay->stimuli, replay->stimulus_count, sizeof stimulus);
    replay->stimuli[replay->stimulus_count++] = stimulus;
    return true;
}

static bool take_order(ReplayReader *self, sqlite3_stmt *row) {
    Replay *replay = self->replay;
    RecordedOrder order = {.step = (uint64_t)sqlite3_column_int64(row, 0),
                           .at_us = sqlite3_column_int64(row, 1),
                           .stimulus_count = (uint64_t)sqlite3_column_int64(row, 2)};
    if (!order_parse(&replay->scenario, sql_text_at(row, 3), self->place, self->diagnostic,
                     &order.order)) {
        return false;
    }
    order.text = memory_text(sql_text_at(row, 3));
    replay->orders = memory_grow(replay->orders, replay->order_count, sizeof order);
    replay->orders[replay->order_count++] = order;
    return true;
}

static bool each_row(ReplayReader *self, const char *query,
                     bool (*take)(ReplayReader *, sqlite3_stmt *)) {
    sqlite3_stmt *statement = sql_statement(self->sql, query);
    while (sql_step(self->sql, statement)) {
        if (!take(self, statement)) {
            sqlite3_reset(statement);
            return false;
        }
    }
    return sql_ok(self->sql) || diagnostic_fail(self->diagnostic, self->place,
                                                "cannot read the evidence: %s", self->sql->error);
}

static bool load_scenario(ReplayReader *self) {
    Replay *replay = self->replay;
    const ScenarioOptions options = {(const char *const *)self->injections, self->injection_count,
                                     self->spare_faults, self->revision};
    if (self->file.text == NULL || replay->verdict[0] == '\0') {
        return damaged(self, self->file.text == NULL ? "sources" : "run");
    }
    if (!scenario_load(&replay->scenario, &self->file, &options, self->diagnostic)) {
        return false;
    }
    const uint32_t controllers = layout_controller_count(&replay->scenario.experiment.layout);
    replay->scenario.experiment.seed = self->seed;
    replay->outside = memory_array(controllers, sizeof(bool));
    replay->lock_step = memory_array(controllers, sizeof(bool));
    return true;
}

bool replay_read(Replay *self, Store *store, Diagnostic *diagnostic) {
    ReplayReader reading = {.replay = self,
                            .sql = &store->sql,
                            .place = {.file = store->path},
                            .revision = store->revision,
                            .diagnostic = diagnostic};
    const bool read =
        each_row(
            &reading,
            "SELECT seed, spare_faults, status, verdict, digest, coalesce(ended_us, max("
            " coalesce((SELECT at_us FROM trace ORDER BY seq DESC LIMIT 1), 0),"
            " coalesce((SELECT at_us FROM stimuli ORDER BY seq DESC LIMIT 1), 0),"
            " coalesce((SELECT max(found_us) FROM findings), 0))), coalesce(steps, -1) FROM run",
            take_run) &&
        each_row(&reading,
                 "SELECT role, path, text FROM sources WHERE role IN ('scenario', 'injection')"
                 " ORDER BY id",
                 take_source) &&
        load_scenario(&reading) &&
        each_row(&reading, "SELECT id FROM entities WHERE device IS NOT NULL", take_outside) &&
        each_row(&reading,
                 "SELECT step, at_us, kind, controller, outputs, wake_us FROM stimuli ORDER BY seq",
                 take_stimulus) &&
        each_row(&reading,
                 "SELECT step, at_us, after_stimulus, text FROM notes WHERE kind = 'order'"
                 " ORDER BY id",
                 take_order);
    text_file_release(&reading.file);
    for (uint32_t i = 0; i < reading.injection_count; i++) {
        free(reading.injections[i]);
    }
    free(reading.injections);
    return read;
}
