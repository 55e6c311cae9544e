/* For `verify`: replays a recorded run, and compares each event and finding with the record. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/evidence/evidence.h"
#include "sim/evidence/replay.h"
#include "sim/evidence/rerun_breaches.h"
#include "sim/evidence/trace.h"
#include "sim/evidence/verification.h"
#include "sim/wording/narration.h"

typedef struct {
    Sql *sql;
    Flaws *flaws;
    Replay replay;
    BreachRerun breaches;
    Trace trace;
    RecentEvents recent_events;
    Rerun result;
    bool started; /* the scenario is loaded */
} RerunCheck;

static const Layout *layout_of(const RerunCheck *self) {
    return &self->replay.scenario.experiment.layout;
}

/* The record of a killed run may end anywhere. */
static bool was_killed(const RerunCheck *self) {
    return self->replay.digest[0] == '\0';
}

static void disagree(RerunCheck *self) {
    self->result.same = false;
    self->replay.cursor.finished = true;
}

static void describe(Phrase *out, const Layout *layout, const Event *event) {
    if (event == NULL) {
        phrase_add(out, "nothing more");
        return;
    }
    phrase_add(out, "'");
    narrate_event(out, layout, event);
    phrase_add(out, "' at %.6f s", seconds_of(event->at_us));
}

static void events_differ(RerunCheck *self, const Event *recorded, const Event *event) {
    char text[FLAW_SIZE];
    Phrase out = phrase_in(text, sizeof text);
    if (self->trace.damaged) {
        phrase_add(&out, "no possible event");
    } else {
        describe(&out, layout_of(self), recorded);
    }
    phrase_add(&out, ", and running it again gives ");
    describe(&out, layout_of(self), event);
    flaws_add(self->flaws, "event %" PRId64 ": the record has %s", self->result.events + 1, text);
    disagree(self);
}

static void take_event(void *context, const Event *event) {
    RerunCheck *self = context;
    if (!self->started || !self->result.same) {
        return;
    }
    recent_events_add(&self->recent_events, event);
    const bool recorded = trace_next(&self->trace);
    if (recorded && memcmp(&self->trace.event, event, sizeof *event) == 0) {
        self->result.events++;
    } else if (recorded || self->trace.damaged || !was_killed(self)) {
        events_differ(self, recorded ? &self->trace.event : NULL, event);
    }
}

static bool has_faults(RerunCheck *self, int64_t id, const FindingReport *finding_report) {
    sqlite3_stmt *rows = sql_statement(
        self->sql, "SELECT fault, active FROM finding_faults WHERE finding = ? ORDER BY rowid");
    sqlite3_bind_int64(rows, 1, id);
    const uint32_t active = finding_report->active.count;
    const uint32_t total = active + finding_report->earlier.count;
    uint32_t count = 0;
    bool same = true;
    for (; sql_step(self->sql, rows); count++) {
        same = same && count < total && sqlite3_column_int(rows, 1) == (count < active) &&
               sqlite3_column_int64(rows, 0) ==
                   (count < active ? finding_report->active.items[count]
                                   : finding_report->earlier.items[count - active]);
    }
    return same && count == total;
}

/* Whether bench trouble made a finding doubtful depends on the wall clock, which is not replayed.
 * That adds to the sentence. */
static bool is_recorded_as(RerunCheck *self, sqlite3_stmt *row,
                           const FindingReport *finding_report) {
    const Layout *layout = layout_of(self);
    const Finding *finding = &finding_report->finding;
    const Rulebook *rulebook = &self->replay.scenario.experiment.rulebook;
    const bool doubtful = sqlite3_column_int(row, 8) != 0;
    return strcmp(sql_text_at(row, 0), rulebook_id(rulebook, finding->rule)) == 0 &&
           sqlite3_column_int(row, 1) == rule_is_hazard(finding->rule) &&
           sqlite3_column_int64(row, 2) == finding->at_us &&
           sqlite3_column_int64(row, 3) == finding->found_us &&
           strcmp(sql_text_at(row, 4), finding_where(layout, finding)) == 0 &&
           strcmp(sql_text_at(row, 5),
                  finding->train != NO_INDEX ? layout_name(layout, finding->train) : "") == 0 &&
           (uint64_t)sqlite3_column_int64(row, 6) == finding_report->event_count &&
           strncmp(sql_text_at(row, 7), finding_report->sentence,
                   strlen(finding_report->sentence) + !doubtful) == 0;
}

static void take_finding(void *context, const Finding *finding) {
    RerunCheck *self = context;
    if (!self->started || !self->result.same) {
        return;
    }
    const Engine *engine = self->replay.engine;
    const int64_t id = self->result.findings + 1;
    FindingReport finding_report;
    finding_report_write(&finding_report, finding, &engine->plant, &engine->experiment->rulebook,
                         &self->recent_events);
    sqlite3_stmt *row =
        sql_statement(self->sql, "SELECT rule, hazard, at_us, found_us, place, train,"
                                 " after_seq, sentence, doubtful FROM findings WHERE id = ?");
    sqlite3_bind_int64(row, 1, id);
    const bool recorded = sql_step(self->sql, row);
    if (recorded && is_recorded_as(self, row, &finding_report) &&
        has_faults(self, id, &finding_report)) {
        self->result.findings++;
        self->result.violations += rule_is_hazard(finding->rule);
    } else if (!recorded && was_killed(self)) {
        self->result.unrecorded += !self->replay.cursor.departed;
    } else {
        flaws_add(self->flaws, "finding %" PRId64 " is %s the record; running it again gives: %s",
                  id, recorded ? "different in" : "missing from", finding_report.sentence);
        disagree(self);
    }
    sqlite3_reset(row);
}

static void require(RerunCheck *self, bool holds, const char *what) {
    if (!holds && self->result.same) {
        flaws_add(self->flaws, "running it again does not give the recorded %s", what);
        disagree(self);
    }
}

static bool has_trains(RerunCheck *self) {
    const Layout *layout = layout_of(self);
    sqlite3_stmt *rows =
        sql_statement(self->sql, "SELECT name, departed_us, arrived_us FROM trains ORDER BY rowid");
    uint32_t count = 0;
    bool same = true;
    for (; sql_step(self->sql, rows); count++) {
        const Body *bodies = self->replay.engine->plant.bodies;
        same = same && count < layout->train_count &&
               strcmp(sql_text_at(rows, 0), layout->trains[count].id) == 0 &&
               sql_number_at(rows, 1, NEVER) == bodies[count].departed_us &&
               sql_number_at(rows, 2, NEVER) == bodies[count].arrived_us;
    }
    return same && count == layout->train_count;
}

/* Anything can spoil a run, so "inconclusive" needs no proof. The other verdicts do. */
static void compare_result(RerunCheck *self) {
    const Replay *replay = &self->replay;
    const Engine *engine = replay->engine;
    const bool conclusive = strcmp(replay->verdict, VERDICT_NAMES[VERDICT_INCONCLUSIVE]) != 0;
    require(self, self->result.findings == sql_number(self->sql, "SELECT count(*) FROM findings"),
            "number of findings");
    if (self->result.same &&
        !breach_rerun_compare(&self->breaches, was_killed(self), self->flaws)) {
        disagree(self);
    }
    self->result.breaches = self->breaches.breaches;
    if (was_killed(self)) {
        require(self, !conclusive, "verdict");
        return;
    }
    Ruling ruling;
    verdict_decide(&ruling, &replay->scenario, engine, NULL);
    if (self->breaches.judges != NULL && ruling.verdict != VERDICT_INCONCLUSIVE) {
        run_judges_rule(self->breaches.judges, &ruling);
    }
    require(self,
            !replay->cursor.departed && replay->cursor.stimulus == replay->stimulus_count &&
                replay->cursor.order == replay->order_count,
            "order of controller outputs and interventions");
    require(self, strcmp(replay->digest, evidence_digest(engine->progress->digest).text) == 0,
            "digest");
    require(self, has_trains(self), "times of the trains");
    require(self, !conclusive || (replay->complete && !engine_has_more(engine)),
            "end: more was due to happen");
    require(self, !conclusive || strcmp(replay->verdict, VERDICT_NAMES[ruling.verdict]) == 0,
            "verdict");
}

Rerun rerun_run(Store *store, Flaws *flaws) {
    RerunCheck *self = memory_array(1, sizeof *self);
    Diagnostic diagnostic;
    self->sql = &store->sql;
    self->flaws = flaws;
    self->result = (Rerun){.tried = true, .same = true};
    const EngineHost host = {.context = self, .event = take_event, .finding = take_finding};
    if (replay_take(&self->replay, store, host, &diagnostic)) {
        self->trace = trace_open(self->sql, layout_of(self));
        self->started = true;
        self->result.same = breach_rerun_open(&self->breaches, self->sql, &self->replay, flaws);
        replay_prepare_verdict(&self->replay);
        replay_rewind(&self->replay);
        replay_until(&self->replay, NEVER);
        if (self->result.same && (trace_next(&self->trace) || self->trace.damaged)) {
            events_differ(self, &self->trace.event, NULL);
        }
        compare_result(self);
        trace_close(&self->trace);
        breach_rerun_release(&self->breaches);
        replay_release(&self->replay);
    } else {
        flaws_add(flaws, "it cannot be run again: %s", diagnostic.text);
        self->result.same = false;
    }
    const Rerun result = self->result;
    free(self);
    return result;
}
