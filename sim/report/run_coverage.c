#include "sim/report/run_coverage.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/engine/demands.h"
#include "sim/scenario/excuse.h"

RunCoverage run_coverage_for(Engine *engine) {
    const Layout *layout = &engine->experiment->layout;
    engine_count_demands(engine);
    RunCoverage self = {.demands = engine->demands,
                        .blocks = memory_array(layout->block_count, sizeof *self.blocks),
                        .touched = memory_array(layout->block_count, sizeof *self.touched)};
    for (uint32_t block = 0; block < layout->block_count; block++) {
        self.blocks[block].row = NO_INDEX;
    }
    return self;
}

void run_coverage_release(RunCoverage *self) {
    free(self->blocks);
    free(self->touched);
    *self = (RunCoverage){0};
}

static uint32_t input_of(const History *history, uint32_t block, uint32_t slot) {
    return history_log(history, (Waveform){WAVEFORM_WIRE, wire_of(history->layout, block, slot)})
        ->value;
}

/* The rule applies only while a direction is set. */
static uint32_t row_of(const History *history, uint32_t block) {
    const uint32_t reading = input_of(history, block, BLOCK_DETECTOR);
    const uint32_t next = input_of(history, block, BLOCK_NEXT_ASPECT);
    if (input_of(history, block, BLOCK_DIRECTION) == DIRECTION_NONE || reading > READING_CLEAR) {
        return NO_INDEX;
    }
    return reading != READING_CLEAR ? reading
                                    : (next <= ASPECT_S6 ? ASPECT_ROW_CLEAR + next : NO_INDEX);
}

/* Inputs that last no time would not reach a physical controller, so they do not count. */
void run_coverage_finish(RunCoverage *self, const History *history) {
    while (self->touched_count > 0) {
        const uint32_t index = self->touched[--self->touched_count];
        BlockCoverage *block = &self->blocks[index];
        const uint32_t row = row_of(history, index);
        if (row != NO_INDEX && row != block->row) {
            self->row_counts[row]++;
            block->rows |= 1U << row;
        }
        block->row = row;
        block->touched = false;
    }
}

void run_coverage_event(RunCoverage *self, const History *history, const Plant *plant,
                        const Event *event) {
    if (event->at_us != self->now_us) {
        run_coverage_finish(self, history);
        self->now_us = event->at_us;
    }
    if (event->kind == EVENT_POINT && event->subject < plant->layout->block_count &&
        event->object <= BLOCK_DIRECTION && !self->blocks[event->subject].touched) {
        self->blocks[event->subject].touched = true;
        self->touched[self->touched_count++] = event->subject;
    }
}

static char *meaning_of(const Rulebook *rulebook, uint32_t rule) {
    if (rule < RULE_COUNT) {
        return sqlite3_mprintf("%s", RULES[rule].meaning);
    }
    const OwnInvariant *own = &rulebook->own[rule - RULE_COUNT];
    return sqlite3_mprintf("'%s' is %s%s%s", own->text, own->never ? "true" : "false",
                           own->meaning != NULL ? ", against: " : "",
                           own->meaning != NULL ? own->meaning : "");
}

static void tabulate_demands(const Demands *demands, const Scenario *scenario, Sql *sql) {
    const Rulebook *rulebook = &scenario->experiment.rulebook;
    for (uint32_t rule = 0; rule < rulebook_count(rulebook); rule++) {
        if (!rulebook_has_hazard(rulebook, rule)) {
            continue;
        }
        char demand[512];
        Phrase phrase = phrase_in(demand, sizeof demand);
        demands_describe(&phrase, demands, rule);
        const bool expected = scenario->expect.rules[rule] ||
                              (expectation_covering_rule(&scenario->expect, rule) != NO_INDEX &&
                               demands_broken(demands, rule));
        char *meaning = memory_checked(meaning_of(rulebook, rule));
        sql_run(sql, "INSERT INTO temp.demands VALUES (?, ?, ?, ?, ?, 'held')", "sssiu",
                rulebook_id(rulebook, rule), meaning, demand, demands_count(demands, rule),
                (uint32_t)expected);
        sqlite3_free(meaning);
    }
}

static void tabulate_row(const RunCoverage *self, const Layout *layout, const bool *outside,
                         Sql *sql, uint32_t row) {
    const bool clear = row >= ASPECT_ROW_CLEAR;
    const uint16_t reading = clear ? READING_CLEAR : (uint16_t)row;
    const uint16_t next = clear ? (uint16_t)(row - ASPECT_ROW_CLEAR) : ASPECT_S0;
    char missed[256];
    Phrase phrase = phrase_in(missed, sizeof missed);
    uint32_t blocks = 0;
    for (uint32_t block = 0; block < layout->block_count; block++) {
        const bool seen = (self->blocks[block].rows >> row) & 1U;
        blocks += seen;
        if (!seen && outside != NULL && outside[block]) {
            phrase_add(&phrase, "%s%s", phrase.length > 0 ? ", " : "", layout_name(layout, block));
        }
    }
    sql_run(sql, "INSERT INTO temp.aspect_rows VALUES (?, ?, ?, ?, ?, nullif(?, ''))", "sssius",
            READING_NAMES[reading], clear ? ASPECT_NAMES[next] : "any",
            ASPECT_NAMES[aspect_by_rule(layout->rule, reading, next)], self->row_counts[row],
            blocks, missed);
}

void run_coverage_tabulate(const RunCoverage *self, const Scenario *scenario, const bool *outside,
                           Sql *sql) {
    const Layout *layout = &scenario->experiment.layout;
    tabulate_demands(self->demands, scenario, sql);
    for (uint32_t row = 0; row < ASPECT_ROW_COUNT; row++) {
        tabulate_row(self, layout, outside, sql, row);
    }
    for (uint32_t i = 0; i < CATALOGUE_SIZE; i++) {
        const FaultMode *mode = &CATALOGUE[i];
        const PartSpec *part = &PARTS[mode->part];
        const bool applies = (part->owner != OWNER_CROSSING || layout->crossing_count > 0) &&
                             (part->owner != OWNER_TRAIN || layout->train_count > 0);
        sql_run(sql, "INSERT INTO temp.catalogue VALUES (?, ?, ?, ?, ?)", "usssu", i, part->pattern,
                mode->name, mode->description, (uint32_t)applies);
    }
}
