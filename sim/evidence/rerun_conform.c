/* Judges again what a conformance test recorded of each counterexample. */
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/evidence/io_record.h"
#include "sim/evidence/recorded_bench.h"
#include "sim/evidence/verification.h"

static const char COUNTEREXAMPLES[] =
    "SELECT x.id, c.name, r.name, c.gap_us, at_us, found_us, message FROM counterexamples x"
    " JOIN requirements r USING (id) JOIN controllers c ON c.id = r.controller"
    " WHERE ended_us NOT NULL ORDER BY x.id";

enum { ID, CONTROLLER, REQUIREMENT, GAP, AT, FOUND, MESSAGE };

/* Each gives the first thing that contradicts another. */
// clang-format off
static const char *const CONTRADICTIONS[] = {
  "SELECT 'the status of ' || name || ' does not go with its counterexample' FROM requirements"
  " WHERE (status = 'broken') != (id IN (SELECT id FROM counterexamples))",
  "SELECT c.name || ' broke a requirement or its specification, and is not said to fail' FROM controllers c"
  " WHERE c.verdict != 'fail' AND (c.id IN (SELECT controller FROM requirements WHERE status = 'broken')"
  " OR c.id IN (SELECT controller FROM specification_checks WHERE verdict = 'fail'))",
  "SELECT 'the verdict is better than that of ' || c.name FROM controllers c, campaign"
  " WHERE ended_utc NOT NULL AND c.verdict NOT IN ('pass', campaign.verdict) AND campaign.verdict != 'fail'",
};
// clang-format on

static bool judge_again(Sql *sql, sqlite3_stmt *row, const Layout *layout,
                        const BenchRequirements *requirements) {
    const ControllerRequirements *held_to =
        bench_requirements_of(requirements, layout_find(layout, sql_text_at(row, CONTROLLER)));
    const int64_t gap_us = sql_number_at(row, GAP, -1);
    uint32_t index = 0;
    Diagnostic ignored;
    if (held_to == NULL || gap_us < 0 || gap_us > (int64_t)QUANTITY_MAX_S * SECOND_US ||
        !requirement_set_find(&held_to->set, sql_text_at(row, REQUIREMENT), (Place){0}, &ignored,
                              &index)) {
        return false;
    }
    JudgePlan plan = held_to->plan;
    plan.gap_us = gap_us;
    IoRecord record = {.width = held_to->set.controller->first_field};
    DescribedBreach breach;
    const bool same = io_record_read(&record, sql, sql_number_at(row, ID, 0)) &&
                      io_record_judge(&record, &held_to->set, plan, index, &breach) &&
                      breach.at_us == sql_number_at(row, AT, NEVER) &&
                      breach.found_us == sql_number_at(row, FOUND, NEVER) &&
                      strcmp(breach.message, sql_text_at(row, MESSAGE)) == 0;
    io_record_release(&record);
    return same;
}

static bool load_scenario(Scenario *scenario, Store *store, Diagnostic *diagnostic) {
    sqlite3_stmt *source =
        sql_prepare(&store->sql, "SELECT path, text FROM sources WHERE role = 'scenario'");
    const bool loaded =
        sql_step(&store->sql, source)
            ? scenario_load_text(scenario, sql_text_at(source, 0), sql_text_at(source, 1),
                                 &(ScenarioOptions){.revision = store->revision}, diagnostic)
            : diagnostic_fail(diagnostic, (Place){0}, "it has no scenario");
    sqlite3_finalize(source);
    return loaded;
}

static bool load_requirements(RecordedBench *bench, Sql *sql, const Experiment *experiment,
                              Diagnostic *diagnostic) {
    const Layout *layout = &experiment->layout;
    bool *tested = memory_array(layout_controller_count(layout), sizeof *tested);
    sqlite3_stmt *rows = sql_prepare(sql, "SELECT name FROM controllers WHERE same_as IS NULL");
    while (sql_step(sql, rows)) {
        const uint32_t controller = layout_find(layout, sql_text_at(rows, 0));
        if (controller < layout_controller_count(layout)) {
            tested[controller] = true;
        }
    }
    sqlite3_finalize(rows);
    const bool loaded =
        recorded_bench_read(bench, sql, layout, diagnostic) &&
        recorded_bench_read_requirements(bench, sql, layout, experiment->rulebook.reaction_us,
                                         tested, diagnostic);
    free(tested);
    return loaded;
}

static void judge_all_again(Rerun *self, Store *store, Flaws *flaws) {
    Sql *sql = &store->sql;
    Scenario scenario = {0};
    RecordedBench bench = {0};
    Diagnostic diagnostic;
    self->same = load_scenario(&scenario, store, &diagnostic) &&
                 load_requirements(&bench, sql, &scenario.experiment, &diagnostic);
    if (!self->same) {
        flaws_add(flaws, "it cannot be judged again: %s", diagnostic.text);
    }
    sqlite3_stmt *rows = sql_prepare(sql, "%s", COUNTEREXAMPLES);
    while (self->same && sql_step(sql, rows)) {
        self->same = judge_again(sql, rows, &scenario.experiment.layout, &bench.requirements);
        self->breaches += self->same;
        if (!self->same) {
            flaws_add(flaws,
                      "judging the observations of %s again does not give the recorded "
                      "breach of %s",
                      sql_text_at(rows, CONTROLLER), sql_text_at(rows, REQUIREMENT));
        }
    }
    sqlite3_finalize(rows);
    recorded_bench_release(&bench);
    scenario_release(&scenario);
}

Rerun rerun_conform(Store *store, Flaws *flaws) {
    Sql *sql = &store->sql;
    for (size_t i = 0; i < COUNT_OF(CONTRADICTIONS); i++) {
        char text[FLAW_SIZE];
        if (sql_words(sql, text, sizeof text, "%s", CONTRADICTIONS[i])[0] != '\0') {
            flaws_add(flaws, "%s", text);
        }
    }
    Rerun self = {.tried = sql_number(sql, "SELECT count(ended_us) FROM counterexamples") > 0};
    if (self.tried) {
        judge_all_again(&self, store, flaws);
    }
    return self;
}
