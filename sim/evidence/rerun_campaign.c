/* Runs the scenarios that a campaign keeps: each row's worst case, and each set's witness. */
#include <string.h>

#include "sim/evidence/evidence.h"
#include "sim/evidence/verification.h"

/* Each gives a name, a scenario, the digest that it must have or NULL, and a hazard that it must
 * reach or NULL. A case on a bench needs its devices, and has evidence of its own. */
static const char WORST_CASES[] =
    "SELECT 'the worst case of row ' || r.id, scenario, coalesce(digest, ''), NULL FROM rows r"
    " LEFT JOIN cases c ON c.row = r.id AND number = worst_case WHERE scenario NOT NULL"
    " AND c.outcome IS NOT 'inconclusive' AND NOT EXISTS (SELECT * FROM sources WHERE role = "
    "'bench')";
static const char WITNESSES[] =
    "SELECT 'the witness of set ' || id, scenario, NULL, hazard FROM critical_sets, analysis";

static bool reaches(const Engine *engine, const char *hazard) {
    const uint32_t rule = rulebook_find(&engine->experiment->rulebook, hazard);
    return rule != NO_INDEX && engine->monitor.counts[rule] > 0;
}

static bool rerun_case(sqlite3_stmt *row, uint32_t revision, Flaws *flaws) {
    const char *name = sql_text_at(row, 0);
    const char *text = sql_text_at(row, 1);
    const char *hazard = sql_text_at(row, 3);
    Scenario scenario = {0};
    Diagnostic diagnostic;
    if (!scenario_load_text(&scenario, name, text, &(ScenarioOptions){.revision = revision},
                            &diagnostic)) {
        flaws_add(flaws, "it cannot be run again: %s", diagnostic.text);
        return false;
    }
    Engine *engine = verdict_run_scenario(&scenario);
    Ruling ruling;
    verdict_decide(&ruling, &scenario, engine, NULL);
    const bool same =
        hazard[0] != '\0'
            ? reaches(engine, hazard)
            : strcmp(sql_text_at(row, 2), evidence_digest(engine->progress->digest).text) == 0;
    if (!same || ruling.verdict == VERDICT_FAIL) {
        flaws_add(flaws, "running %s again does not give the recorded %s", name,
                  same || hazard[0] != '\0' ? "hazards" : "digest");
    }
    engine_destroy(engine);
    scenario_release(&scenario);
    return same && ruling.verdict != VERDICT_FAIL;
}

Rerun rerun_campaign(Store *store, Flaws *flaws) {
    Sql *sql = &store->sql;
    if (sql_has_table(sql, "counterexamples")) {
        return rerun_conform(store, flaws);
    }
    const bool has_sets = sql_has_table(sql, "critical_sets");
    sqlite3_stmt *rows = sql_prepare(sql, "%s", has_sets ? WITNESSES : WORST_CASES);
    Rerun self = {0};
    while ((self.same || !self.tried) && sql_step(sql, rows)) {
        self.tried = true;
        self.same = rerun_case(rows, store->revision, flaws);
        self.cases += self.same;
    }
    sqlite3_finalize(rows);
    return self;
}
