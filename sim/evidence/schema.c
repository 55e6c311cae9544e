#include "sim/evidence/schema.h"

#include "sim/evidence/breach_tables.h"

#define TEXT_OF(number) #number
#define VALUE_OF(name) TEXT_OF(name)

// clang-format off
static const char *const STATEMENTS[] = {
  "PRAGMA application_id = " VALUE_OF(EVIDENCE_APPLICATION_ID),
  "PRAGMA user_version = " VALUE_OF(EVIDENCE_VERSION),

  /* What was run */
  "CREATE TABLE run (name TEXT NOT NULL, version TEXT NOT NULL, seed INTEGER NOT NULL, speed REAL,"
  " spare_faults INTEGER NOT NULL, started_utc TEXT NOT NULL, ended_utc TEXT,"
  " status TEXT NOT NULL, verdict TEXT NOT NULL, ended_us INTEGER, steps INTEGER, events INTEGER,"
  " digest TEXT, worst_reaction_us INTEGER, worst_reaction_place TEXT, revision INTEGER NOT NULL)",
  "CREATE TABLE sources (id INTEGER PRIMARY KEY, role TEXT NOT NULL, path TEXT, text TEXT NOT NULL)",
  "CREATE TABLE entities (id INTEGER PRIMARY KEY, name TEXT NOT NULL, kind TEXT NOT NULL, device TEXT)",
  "CREATE TABLE faults (id INTEGER PRIMARY KEY, name TEXT NOT NULL, target TEXT NOT NULL,"
  " mode TEXT NOT NULL, chart TEXT NOT NULL)",

  /* What the numbers in the trace mean */
  "CREATE TABLE event_kinds (id INTEGER PRIMARY KEY, name TEXT NOT NULL, object_is TEXT)",
  "CREATE TABLE points (kind TEXT NOT NULL, slot INTEGER NOT NULL, name TEXT NOT NULL,"
  " flow TEXT NOT NULL, initial INTEGER NOT NULL, PRIMARY KEY (kind, slot))",
  "CREATE TABLE value_names (kind TEXT NOT NULL, slot INTEGER NOT NULL, value INTEGER NOT NULL,"
  " name TEXT NOT NULL, PRIMARY KEY (kind, slot, value))",

  /* What happened */
  "CREATE TABLE trace (seq INTEGER PRIMARY KEY, at_us INTEGER NOT NULL, kind INTEGER NOT NULL,"
  " subject INTEGER, object INTEGER, value INTEGER NOT NULL)",
  "CREATE TABLE findings (id INTEGER PRIMARY KEY, rule TEXT NOT NULL, hazard INTEGER NOT NULL,"
  " doubtful INTEGER NOT NULL, at_us INTEGER NOT NULL, found_us INTEGER NOT NULL,"
  " place TEXT NOT NULL, train TEXT, sentence TEXT NOT NULL, after_seq INTEGER NOT NULL)",
  "CREATE TABLE finding_faults (finding INTEGER NOT NULL, fault INTEGER NOT NULL,"
  " active INTEGER NOT NULL, PRIMARY KEY (finding, fault))",
  "CREATE TABLE lead_up (finding INTEGER NOT NULL, number INTEGER NOT NULL, at_us INTEGER NOT NULL,"
  " text TEXT NOT NULL, PRIMARY KEY (finding, number))",
  "CREATE TABLE stimuli (seq INTEGER PRIMARY KEY, step INTEGER NOT NULL, at_us INTEGER NOT NULL,"
  " kind TEXT NOT NULL, controller INTEGER NOT NULL, outputs TEXT NOT NULL, wake_us INTEGER)",
  "CREATE TABLE notes (id INTEGER PRIMARY KEY, step INTEGER NOT NULL, at_us INTEGER NOT NULL,"
  " after_stimulus INTEGER NOT NULL, utc TEXT NOT NULL, kind TEXT NOT NULL, source TEXT NOT NULL,"
  " text TEXT NOT NULL, refusal TEXT)",

  /* What came of it */
  "CREATE TABLE reasons (id INTEGER PRIMARY KEY, text TEXT NOT NULL)",
  "CREATE TABLE trains (name TEXT NOT NULL, departed_us INTEGER, arrived_us INTEGER)",
  "CREATE TABLE devices (name TEXT PRIMARY KEY, role TEXT NOT NULL, endpoint TEXT NOT NULL,"
  " unit INTEGER NOT NULL, period_us INTEGER NOT NULL, notes TEXT NOT NULL, exchanges INTEGER,"
  " failures INTEGER, missed_periods INTEGER)",
  "CREATE TABLE timing (metric TEXT NOT NULL, subject TEXT NOT NULL, samples INTEGER NOT NULL,"
  " min_us INTEGER, median_us INTEGER, p99_us INTEGER, max_us INTEGER, PRIMARY KEY (metric, subject))",
  "CREATE TABLE timing_buckets (metric TEXT NOT NULL, subject TEXT NOT NULL,"
  " up_to_us INTEGER NOT NULL, samples INTEGER NOT NULL, PRIMARY KEY (metric, subject, up_to_us))",

  /* The same for people */
  "CREATE VIEW events AS SELECT seq, at_us / 1e6 AS at_s, k.name AS event, s.name AS subject,"
  " CASE k.object_is"
  "  WHEN 'entity' THEN (SELECT name FROM entities WHERE id = object)"
  "  WHEN 'fault' THEN (SELECT name FROM faults WHERE id = object)"
  "  WHEN 'point' THEN (SELECT name FROM points WHERE kind = s.kind AND slot = object)"
  "  WHEN 'position' THEN object / 100.0 ELSE object END AS object, value"
  " FROM trace t JOIN event_kinds k ON k.id = t.kind LEFT JOIN entities s ON s.id = subject",
  "CREATE VIEW io_changes AS SELECT seq, at_us / 1e6 AS at_s, e.name AS controller, p.name AS point,"
  " flow, t.value, coalesce(v.name, t.value) AS meaning"
  " FROM trace t JOIN entities e ON e.id = subject JOIN points p ON p.kind = e.kind AND p.slot = object"
  " LEFT JOIN value_names v ON v.kind = e.kind AND v.slot = object AND v.value = t.value"
  " WHERE t.kind = 0",
  "CREATE VIEW fault_changes AS SELECT seq, at_s, object AS fault, substr(event, 7) AS change"
  " FROM events WHERE event LIKE 'fault%'",
  "CREATE VIEW violations AS SELECT id, rule AS invariant, at_us / 1e6 AS at_s, place, train,"
  " (SELECT group_concat(name, ', ') FROM (SELECT name FROM finding_faults JOIN faults"
  "  ON faults.id = fault WHERE finding = findings.id AND active ORDER BY finding_faults.rowid))"
  " AS faults, doubtful, sentence"
  " FROM findings WHERE hazard",
  "CREATE VIEW disturbances AS SELECT id, rule AS disturbance, at_us / 1e6 AS at_s, place, train,"
  " doubtful, sentence FROM findings WHERE NOT hazard",
  "CREATE VIEW interventions AS SELECT id, at_us / 1e6 AS at_s, utc, source, text AS command, refusal"
  " FROM notes WHERE kind IN ('order', 'pace')",
};
// clang-format on

bool schema_create(Sql *sql) {
    for (size_t i = 0; i < COUNT_OF(STATEMENTS); i++) {
        sql_script(sql, STATEMENTS[i]);
    }
    breach_tables_create(sql);
    return sql_ok(sql);
}
