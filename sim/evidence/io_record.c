#include "sim/evidence/io_record.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

/* Far beyond any test, and far enough from NEVER for the judge to add its times. */
#define LATEST_US (NEVER / 4)

static const char *const KIND_NAMES[] = {"observed", "unwatched", "watched"};

DescribedBreach described_breach_of(const Judge *judge, const Breach *breach) {
    DescribedBreach self = {breach->requirement, breach->at_us, breach->found_us, ""};
    Phrase message = phrase_in(self.message, sizeof self.message);
    judge_describe(judge, breach, &message);
    return self;
}

void io_record_add(IoRecord *self, IoEntry entry, const uint16_t *values) {
    const size_t size = self->width * sizeof *values;
    self->entries = memory_grow(self->entries, self->count, sizeof entry);
    self->values = memory_grow(self->values, self->count, size);
    self->entries[self->count] = entry;
    if (entry.kind == IO_OBSERVED) {
        memcpy(self->values + (size_t)self->count * self->width, values, size);
    }
    self->count++;
    self->ended_us = entry.at_us;
}

void io_record_append(IoRecord *self, const IoRecord *other, int64_t until_us) {
    for (uint32_t i = 0; i < other->count && other->entries[i].at_us <= until_us; i++) {
        io_record_add(self, other->entries[i], io_record_values(other, i));
    }
    self->ended_us = later_of(self->ended_us, earlier_of(other->ended_us, until_us));
}

typedef struct {
    Judge *judge;
    uint32_t requirement;
    DescribedBreach *first;
    bool found;
} BreachSearch;

static void keep_first(void *context, const Breach *breach) {
    BreachSearch *search = context;
    if (!search->found && !breach->doubtful && breach->requirement == search->requirement) {
        search->found = true;
        *search->first = described_breach_of(search->judge, breach);
    }
}

bool io_record_judge(const IoRecord *self, const RequirementSet *set, JudgePlan plan,
                     uint32_t requirement, DescribedBreach *first) {
    BreachSearch search = {.requirement = requirement, .first = first};
    search.judge = judge_new(set, plan, (JudgeHost){&search, keep_first});
    uint16_t *values = memory_array(set->controller->slot_count, sizeof *values);
    for (uint32_t i = 0; i < self->count && !search.found; i++) {
        const IoEntry *entry = &self->entries[i];
        if (entry->kind == IO_OBSERVED) {
            memcpy(values, io_record_values(self, i), self->width * sizeof *values);
            judge_observe(search.judge, entry->at_us, values);
        } else if (entry->kind == IO_UNWATCHED) {
            judge_begin_unwatched(search.judge, entry->at_us, false);
        } else {
            judge_end_unwatched(search.judge, entry->at_us);
        }
    }
    if (!search.found && self->count > 0) {
        judge_advance(search.judge, self->ended_us);
    }
    free(values);
    judge_destroy(search.judge);
    return search.found;
}

void io_record_write(const IoRecord *self, Sql *sql, int64_t counterexample) {
    const size_t size = self->width * sizeof "65535 " + 1;
    char *text = memory_array(size, 1);
    for (uint32_t i = 0; i < self->count; i++) {
        const IoEntry *entry = &self->entries[i];
        Phrase values = phrase_in(text, size);
        for (uint32_t slot = 0; slot < self->width; slot++) {
            phrase_add(&values, "%s%u", slot > 0 ? " " : "", io_record_values(self, i)[slot]);
        }
        sql_run(sql, "INSERT INTO observations VALUES (NULL, ?, ?, ?, ?)", "iiss", counterexample,
                entry->at_us, KIND_NAMES[entry->kind], entry->kind == IO_OBSERVED ? text : NULL);
    }
    free(text);
}

static bool parse_values(const char *text, uint16_t *values, uint32_t width) {
    for (uint32_t slot = 0; slot < width; slot++) {
        char *end = NULL;
        const long value = strtol(text, &end, 10);
        if (end == text || value < 0 || value > UINT16_MAX) {
            return false;
        }
        values[slot] = (uint16_t)value;
        text = end;
    }
    return *text == '\0';
}

bool io_record_read(IoRecord *self, Sql *sql, int64_t counterexample) {
    sqlite3_stmt *rows = sql_prepare(sql,
                                     "SELECT at_us, kind, points FROM observations"
                                     " WHERE counterexample = %lld ORDER BY id",
                                     (long long)counterexample);
    uint16_t *values = memory_array(self->width, sizeof *values);
    bool good = true;
    bool watched = true;
    while (good && sql_step(sql, rows)) {
        IoEntry entry = {sql_number_at(rows, 0, -1), IO_OBSERVED};
        while (entry.kind < IO_WATCHED &&
               strcmp(KIND_NAMES[entry.kind], sql_text_at(rows, 1)) != 0) {
            entry.kind++;
        }
        good =
            entry.at_us >= self->ended_us && entry.at_us <= LATEST_US &&
            strcmp(KIND_NAMES[entry.kind], sql_text_at(rows, 1)) == 0 &&
            (entry.kind != IO_OBSERVED || parse_values(sql_text_at(rows, 2), values, self->width));
        if (entry.kind != IO_OBSERVED) {
            good = good && watched == (entry.kind == IO_UNWATCHED);
            watched = !watched;
        }
        io_record_add(self, entry, values);
    }
    sqlite3_finalize(rows);
    free(values);
    const int64_t ended_us = sql_number(sql, "SELECT ended_us FROM counterexamples WHERE id = %lld",
                                        (long long)counterexample);
    good = good && ended_us >= self->ended_us && ended_us <= LATEST_US;
    self->ended_us = ended_us;
    return good;
}

void io_record_release(IoRecord *self) {
    free(self->entries);
    free(self->values);
    *self = (IoRecord){.width = self->width};
}
