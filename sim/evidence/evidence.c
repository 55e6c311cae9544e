#include "sim/evidence/evidence.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/base/memory.h"
#include "sim/evidence/breach_tables.h"
#include "sim/evidence/schema.h"
#include "sim/evidence/store.h"

#define FOLDER "evidence"

static const char *const TAIL_TABLES[TAIL_COUNT] = {[TAIL_TRACE] = "trace",
                                                    [TAIL_STIMULI] = "stimuli",
                                                    [TAIL_NOTES] = "notes",
                                                    [TAIL_FINDINGS] = "findings",
                                                    [TAIL_LEAD_UP] = "lead_up",
                                                    [TAIL_FINDING_FAULTS] = "finding_faults",
                                                    [TAIL_WATCH_MARKS] = "watch_marks",
                                                    [TAIL_BREACHES] = "breaches"};

/* What evidence_finish, and the calls just before it, write or change. */
static const char *const RESULT_TABLES[] = {"run",    "reasons",        "trains",      "devices",
                                            "timing", "timing_buckets", "requirements"};

static int publish_fresh(Sql *draft, const char *scenario_path, char path[PATH_MAX]) {
    const char *slash = strrchr(scenario_path, '/');
    const char *stem = slash != NULL ? slash + 1 : scenario_path;
    const char *dot = strrchr(stem, '.');
    const size_t length = dot != NULL && dot != stem ? (size_t)(dot - stem) : strlen(stem);
    char stamp[32];
    struct tm parts;
    strftime(stamp, sizeof stamp, "%Y%m%d-%H%M%S", localtime_r(&(time_t){time(NULL)}, &parts));
    snprintf(path, PATH_MAX, FOLDER);
    if (mkdir(FOLDER, 0777) != 0 && errno != EEXIST) {
        return errno;
    }
    int error = EEXIST;
    for (uint32_t number = 1; error == EEXIST; number++) {
        char suffix[16];
        snprintf(suffix, sizeof suffix, "-%u", number);
        snprintf(path, PATH_MAX, FOLDER "/%.*s-%s%s.sqlite", (int)(length < 200 ? length : 200),
                 stem, stamp, number > 1 ? suffix : "");
        error = store_publish(draft, path, NULL);
    }
    return error;
}

/* Writes the file's beginning in memory, so that it can appear on the disk all at once. */
static void draft(Evidence *self, const EvidenceHeading *heading) {
    sql_open_blank(&self->sql);
    sql_script(&self->sql, "BEGIN");
    schema_create(&self->sql);
    evidence_write_heading(self, heading);
    chain_open(&self->chain, &self->sql, heading->signer);
    chain_restate_all(&self->chain);
    sql_script(&self->sql, "COMMIT");
    for (size_t i = 0; i < TAIL_COUNT; i++) {
        self->tails[i].table = TAIL_TABLES[i];
    }
}

bool evidence_create(Evidence *self, const char *path, const EvidenceHeading *heading,
                     Diagnostic *diagnostic) {
    char fresh[PATH_MAX];
    const Place place = {.file = path != NULL ? path : fresh};
    *self = (Evidence){
        .scenario = heading->scenario, .bench = heading->bench, .signer = heading->signer};
    draft(self, heading);
    const int error = path != NULL ? store_publish(&self->sql, path, NULL)
                                   : publish_fresh(&self->sql, heading->scenario->file.path, fresh);
    sql_close(&self->sql);
    if (error == EEXIST) {
        return diagnostic_fail(diagnostic, place,
                               "exists already, and evidence is never overwritten; give --out "
                               "another name");
    }
    if (error != 0) {
        return diagnostic_fail_write(
            diagnostic, error, place,
            "cannot create the evidence: %s; give --out another place, or use "
            "--no-record",
            strerror(error));
    }
    self->path = memory_text(place.file);
    sql_open(&self->sql, self->path, true);
    /* Brings the journal into being, so that a folder that cannot hold one is noticed now. */
    if (sql_script(&self->sql, "BEGIN IMMEDIATE; COMMIT")) {
        return true;
    }
    diagnostic_fail(diagnostic, place, "cannot write the evidence: %s", evidence_error(self));
    diagnostic->inconclusive = true;
    evidence_release(self);
    store_remove(place.file);
    return false;
}

/* All that is known at the end goes into one transaction, with the seal. If the main file has no
 * room for the journal, that must come out before there is a verdict. */
static void begin_result(Sql *sql) {
    if (sqlite3_get_autocommit(sql->db)) {
        sql_script(sql, "PRAGMA synchronous = FULL; PRAGMA wal_checkpoint(PASSIVE); BEGIN");
    }
}

void evidence_timing(Evidence *self, const char *metric, const char *subject,
                     const Histogram *histogram) {
    if (histogram->count == 0) {
        return;
    }
    begin_result(&self->sql);
    sql_run(&self->sql, "INSERT INTO timing VALUES (?, ?, ?, ?, ?, ?, ?)", "ssUiiii", metric,
            subject, histogram->count, histogram->min, histogram_percentile(histogram, 50),
            histogram_percentile(histogram, 99), histogram->max);
    for (uint32_t bucket = 0; bucket < HISTOGRAM_BUCKETS; bucket++) {
        if (histogram->buckets[bucket] > 0) {
            sql_run(&self->sql, "INSERT INTO timing_buckets VALUES (?, ?, ?, ?)", "ssiU", metric,
                    subject, histogram_bucket_top(bucket), histogram->buckets[bucket]);
        }
    }
}

void evidence_device(Evidence *self, const char *name, const DeviceStatus *status) {
    begin_result(&self->sql);
    sql_run(&self->sql,
            "UPDATE devices SET exchanges = ?, failures = ?, missed_periods = ? WHERE name = ?",
            "UUUs", status->exchanges, status->failures, status->missed_periods, name);
    evidence_timing(self, "round_trip", name, &status->round_trip_us);
}

void evidence_requirements(Evidence *self, const RequirementResults *results) {
    begin_result(&self->sql);
    breach_tables_write_results(&self->sql, &self->scenario->experiment.layout, results);
}

DigestText evidence_digest(uint64_t digest) {
    DigestText self;
    snprintf(self.text, sizeof self.text, "%016" PRIx64, digest);
    return self;
}

static void write_result(Sql *sql, const Engine *engine, const Ruling *ruling, bool interrupted) {
    const Layout *layout = engine->plant.layout;
    const WorstReaction worst = monitor_worst_reaction(&engine->monitor);
    for (uint32_t train = 0; train < layout->train_count; train++) {
        const Body *body = &engine->plant.bodies[train];
        sql_run(sql, "INSERT INTO trains VALUES (?, ?, ?)", "sii", layout->trains[train].id,
                body->departed_us, body->arrived_us);
    }
    for (uint32_t i = 0; i < ruling->reason_count; i++) {
        sql_run(sql, "INSERT INTO reasons (text) VALUES (?)", "s", ruling->reasons[i]);
    }
    sql_run(sql,
            "UPDATE run SET ended_utc = strftime('%Y-%m-%dT%H:%M:%fZ'), status = ?, verdict = ?,"
            " ended_us = ?, steps = ?, events = ?, digest = ?, worst_reaction_us = ?,"
            " worst_reaction_place = ?",
            "ssiUUsis", interrupted ? "interrupted" : "finished", VERDICT_NAMES[ruling->verdict],
            engine_now_us(engine), engine->progress->steps, engine->progress->events,
            evidence_digest(engine->progress->digest).text, worst.span_us,
            worst.where != NO_INDEX ? layout_name(layout, worst.where) : NULL);
}

bool evidence_finish(Evidence *self, const Engine *engine, const Ruling *ruling, bool interrupted) {
    Sql *sql = &self->sql;
    begin_result(sql);
    write_result(sql, engine, ruling, interrupted);
    for (size_t i = 0; i < COUNT_OF(RESULT_TABLES); i++) {
        chain_restate(&self->chain, RESULT_TABLES[i]);
    }
    const HashText seal = chain_seal(&self->chain, self->signer);
    if (!sql_script(sql, "COMMIT")) {
        return false;
    }
    self->seal = seal;
    store_fold(sql);
    return true;
}

void evidence_release(Evidence *self) {
    sql_close(&self->sql);
    free(self->path);
    self->path = NULL;
}
