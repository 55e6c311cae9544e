/* The part of the evidence that says what happened. */
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/evidence/breach_tables.h"
#include "sim/evidence/evidence.h"
#include "sim/evidence/trace.h"
#include "sim/wording/narration.h"

/* Inserting sixteen rows at a time spares most of SQLite's cost for each statement. */
#define INSERT_TRACE "INSERT INTO trace (at_us, kind, subject, object, value) VALUES "
#define ROW "(?, ?, ?, ?, ?)"
#define FOUR(row) row "," row "," row "," row
enum { TRACE_ROWS = 16 };

static void bind_event(sqlite3_stmt *statement, int first, RowHash *hash, const Event *event) {
    const TraceRow row = trace_row(event);
    for (int column = 0; column < TRACE_COLUMNS; column++) {
        if (row.values[column] == TRACE_NULL) {
            sqlite3_bind_null(statement, first + column);
            row_hash_null(hash);
        } else {
            sqlite3_bind_int64(statement, first + column, row.values[column]);
            row_hash_integer(hash, row.values[column]);
        }
    }
}

/* The trace is hashed as it is written, which spares reading it back. */
static void write_events(Evidence *self, const Event *events, uint32_t count) {
    ChainTail *tail = &self->tails[TAIL_TRACE];
    RowHash hash;
    row_hash_start(&hash);
    for (uint32_t done = 0; done < count;) {
        const bool many = count - done >= TRACE_ROWS;
        sqlite3_stmt *statement =
            sql_statement(&self->sql, many ? INSERT_TRACE FOUR(FOUR(ROW)) : INSERT_TRACE ROW);
        if (statement == NULL) {
            return;
        }
        for (int row = 0; row < (many ? TRACE_ROWS : 1); row++) {
            const Event *event = &events[done++];
            row_hash_integer(&hash, tail->rows + done);
            bind_event(statement, 1 + row * TRACE_COLUMNS, &hash, event);
            if (event->kind == EVENT_FAULT_ON) {
                evidence_write_faults(self, event->object + 1);
            }
        }
        sql_step(&self->sql, statement);
    }
    chain_extend(&self->chain, tail, count, row_hash_finish(&hash));
}

static void write_stimulus(Sql *sql, const Layout *layout, const Stimulus *stimulus) {
    const Controller *controller = layout_controller(layout, stimulus->controller);
    const size_t size = controller->first_field * sizeof "65535";
    char *outputs = memory_array(size, 1);
    Phrase phrase = phrase_in(outputs, size);
    for (uint32_t slot = controller->first_output; slot < controller_heartbeat_slot(controller);
         slot++) {
        phrase_add(&phrase, "%s%u", phrase.length ? " " : "", stimulus->values[slot]);
    }
    sql_run(sql,
            "INSERT INTO stimuli (step, at_us, kind, controller, outputs, wake_us)"
            " VALUES (?, ?, ?, ?, ?, ?)",
            "Uisusi", stimulus->step, stimulus->at_us, stimulus->is_scan ? "scan" : "read",
            stimulus->controller, outputs, stimulus->is_scan ? stimulus->wake_us : NEVER);
    free(outputs);
}

static void write_note(Sql *sql, const RunNote *note) {
    static const char *const KINDS[] = {"order", "pace", "bench", "warning"};
    sql_run(sql,
            "INSERT INTO notes (step, at_us, after_stimulus, utc, kind, source, text, refusal)"
            " VALUES (?, ?, ?, strftime('%Y-%m-%dT%H:%M:%fZ', ?, 'unixepoch'), ?, ?, ?, ?)",
            "UiUdssss", note->step, note->at_us, note->stimulus_count, seconds_of(note->utc_us),
            KINDS[note->kind], note->source, note->text, note->refusal);
}

static void write_fault_list(Evidence *self, const RankedFaults *list, uint32_t active) {
    for (uint32_t i = 0; i < list->count; i++) {
        sql_run(&self->sql, "INSERT INTO finding_faults VALUES (?, ?, ?)", "iuu",
                self->finding_count, list->items[i], active);
    }
}

static void write_finding_report(Evidence *self, const FindingReport *finding_report) {
    const Experiment *experiment = &self->scenario->experiment;
    const Layout *layout = &experiment->layout;
    const Finding *finding = &finding_report->finding;
    sql_run(&self->sql, "INSERT INTO findings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", "isuuiisssU",
            ++self->finding_count, rulebook_id(&experiment->rulebook, finding->rule),
            (uint32_t)rule_is_hazard(finding->rule), (uint32_t)finding_report->doubtful,
            finding->at_us, finding->found_us, finding_where(layout, finding),
            finding->train != NO_INDEX ? layout_name(layout, finding->train) : NULL,
            finding_report->sentence, finding_report->event_count);
    write_fault_list(self, &finding_report->active, true);
    write_fault_list(self, &finding_report->earlier, false);
    for (uint32_t i = 0; i < finding_report->lead_up_count; i++) {
        char text[SENTENCE_SIZE];
        Phrase phrase = phrase_in(text, sizeof text);
        narrate_event(&phrase, layout, &finding_report->lead_up[i]);
        sql_run(&self->sql, "INSERT INTO lead_up VALUES (?, ?, ?, ?)", "iuis", self->finding_count,
                i + 1, finding_report->lead_up[i].at_us, text);
    }
}

bool evidence_write(Evidence *self, const RecordBatch *batch) {
    Sql *sql = &self->sql;
    const bool announces = batch->finding_report_count + batch->breach_count > 0;
    sql_script(sql, announces ? "PRAGMA synchronous = FULL; BEGIN"
                              : "PRAGMA synchronous = NORMAL; BEGIN");
    const uint32_t faults_before = self->faults_written;
    write_events(self, batch->events, batch->event_count);
    for (uint32_t i = 0; i < batch->stimulus_count; i++) {
        write_stimulus(sql, &self->scenario->experiment.layout, &batch->stimuli[i]);
    }
    for (uint32_t i = 0; i < batch->note_count; i++) {
        write_note(sql, &batch->notes[i]);
    }
    for (uint32_t i = 0; i < batch->finding_report_count; i++) {
        write_finding_report(self, &batch->finding_reports[i]);
    }
    for (uint32_t i = 0; i < batch->watch_mark_count; i++) {
        breach_tables_write_mark(sql, self->bench, &batch->watch_marks[i]);
    }
    for (uint32_t i = 0; i < batch->breach_count; i++) {
        breach_tables_write_breach(sql, &self->scenario->experiment.layout, &batch->breaches[i]);
    }
    for (size_t i = TAIL_TRACE + 1; i < TAIL_COUNT; i++) {
        chain_follow(&self->chain, &self->tails[i]);
    }
    if (self->faults_written != faults_before) {
        chain_restate(&self->chain, "faults");
        chain_restate(&self->chain, "entities");
    }
    /* The checkpoint puts a finding into the main file, in case only that is copied later. */
    return sql_script(sql, announces ? "COMMIT; PRAGMA wal_checkpoint(PASSIVE)" : "COMMIT");
}
