#include "sim/analysis/fmea/device/known_traces.h"

#include <inttypes.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/base/phrase.h"

enum { KEY_TEXT_SIZE = 17 }; /* in hexadecimal, and a space */

static int compare_keys(const void *a, const void *b) {
    const uint64_t one = ((const KnownTrace *)a)->key;
    const uint64_t other = ((const KnownTrace *)b)->key;
    return (one > other) - (one < other);
}

const KnownTrace *known_traces_find(const KnownTraces *self, uint64_t key) {
    const KnownTrace *const *found = tfind(&(KnownTrace){.key = key}, &self->tree, compare_keys);
    return found != NULL ? *found : NULL;
}

uint32_t known_traces_count_legs(const KnownTraces *self, const DeviceTrace *trace) {
    uint32_t count = 0;
    while (count < trace->leg_count && known_traces_find(self, trace->legs[count].key) != NULL) {
        count++;
    }
    return count;
}

/* Returns NULL unless it is new. */
static KnownTrace *add_key(KnownTraces *self, uint64_t key, const char *run, int64_t offset_us) {
    if (known_traces_find(self, key) != NULL) {
        return NULL;
    }
    KnownTrace *known = memory_array(1, sizeof *known);
    *known = (KnownTrace){.key = key, .offset_us = offset_us};
    snprintf(known->run, sizeof known->run, "%s", run);
    memory_checked(tsearch(known, &self->tree, compare_keys));
    return known;
}

void known_traces_add(KnownTraces *self, const DeviceTrace *trace, const char *run,
                      int64_t offset_us, Sql *sql) {
    const size_t size = (size_t)trace->leg_count * KEY_TEXT_SIZE + 1;
    Phrase keys = phrase_in(memory_array(size, 1), size);
    for (uint32_t i = 0; i < trace->leg_count; i++) {
        if (add_key(self, trace->legs[i].key, run, offset_us) != NULL) {
            phrase_add(&keys, "%s%016" PRIx64, keys.length > 0 ? " " : "", trace->legs[i].key);
        }
    }
    if (sql != NULL && keys.length > 0) {
        sql_run(sql, "INSERT INTO traces VALUES (NULL, ?, ?, ?)", "sis", run, offset_us, keys.text);
    }
    free(keys.text);
}

void known_traces_add_instead(KnownTraces *self, uint64_t key, DeviceTrace *seen, const char *run) {
    KnownTrace *known = add_key(self, key, run, 0);
    if (known != NULL) {
        known->instead = *seen;
        *seen = (DeviceTrace){0};
    }
}

void known_traces_load(KnownTraces *self, Sql *sql) {
    sql_script(sql, "CREATE TABLE IF NOT EXISTS traces (id INTEGER PRIMARY KEY, run TEXT NOT NULL,"
                    " offset_us INTEGER NOT NULL, keys TEXT NOT NULL)");
    sqlite3_stmt *rows = sql_prepare(sql, "SELECT run, offset_us, keys FROM traces ORDER BY id");
    while (sql_step(sql, rows)) {
        const char *at = sql_text_at(rows, 2);
        char *end = NULL;
        for (uint64_t key = strtoull(at, &end, 16); end != at; key = strtoull(at, &end, 16)) {
            add_key(self, key, sql_text_at(rows, 0), sql_number_at(rows, 1, 0));
            at = end;
        }
    }
    sqlite3_finalize(rows);
}

static void destroy_known(void *item) {
    device_trace_release(&((KnownTrace *)item)->instead);
    free(item);
}

void known_traces_release(KnownTraces *self) {
    tdestroy(self->tree, destroy_known);
    self->tree = NULL;
}
