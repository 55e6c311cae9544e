/* Holds a file against its chain. */
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "sim/base/phrase.h"
#include "sim/evidence/chain.h"

/* Of the table `chain`. Those before the digest go into it. */
enum { LINK_ID, LINK_COVERS, LINK_PUBLIC_KEY = 5, LINK_DIGEST, LINK_SIGNATURE };

void flaws_add(Flaws *self, const char *format, ...) {
    if (self->count < MOST_FLAWS) {
        char *text = self->texts[self->count++];
        va_list values;
        va_start(values, format);
        vsnprintf(text, FLAW_SIZE, format, values);
        va_end(values);
        phrase_mend(text);
    }
}

/* Whether the column is exactly that text, with nothing hidden behind a NUL. */
static bool column_is(sqlite3_stmt *row, int column, const char *text) {
    return sqlite3_column_type(row, column) == SQLITE_TEXT &&
           strcmp(sql_text_at(row, column), text) == 0 &&
           (size_t)sqlite3_column_bytes(row, column) == strlen(text);
}

static bool check_link(ChainState *state, sqlite3_stmt *link, Flaws *flaws) {
    RowHash hash;
    row_hash_start(&hash);
    row_hash_text(&hash, state->head.text);
    row_hash_columns(&hash, link, LINK_DIGEST);
    state->head = row_hash_finish(&hash);
    state->links++;
    state->sealed = sqlite3_column_type(link, LINK_COVERS) == SQLITE_NULL;
    if (!column_is(link, LINK_DIGEST, state->head.text)) {
        flaws_add(flaws,
                  "table chain: link %" PRId64 " was changed, or one was removed or added there",
                  state->links);
        return false;
    }
    const char *key = sql_text_at(link, LINK_PUBLIC_KEY);
    const char *signature = sql_text_at(link, LINK_SIGNATURE);
    const bool holds = key[0] == '\0' ? sqlite3_column_type(link, LINK_SIGNATURE) == SQLITE_NULL
                                      : column_is(link, LINK_SIGNATURE, signature) &&
                                            signature_holds(signature, key, &state->head);
    snprintf(state->public_key.text, sizeof state->public_key.text, "%s", holds ? key : "");
    if (!holds) {
        flaws_add(flaws, "table chain: the signature of link %" PRId64 " is wrong or missing",
                  state->links);
    }
    return holds;
}

static bool check_links(Sql *sql, ChainState *state, Flaws *flaws) {
    sqlite3_stmt *links =
        sql_prepare(sql, "SELECT id, covers, first_row, row_count, content,"
                         " public_key, digest, signature FROM main.chain ORDER BY id");
    bool holds = true;
    while (holds && sql_step(sql, links)) {
        holds = check_link(state, links, flaws);
    }
    sqlite3_finalize(links);
    return holds;
}

/* After a row that was removed or added every later block differs too, so the first is enough. */
static void check_table(Sql *sql, const char *table, ChainState *state, Flaws *flaws) {
    sqlite3_stmt *links = sql_prepare(
        sql,
        "SELECT first_row, row_count, content FROM main.chain WHERE covers = %Q AND id >= (SELECT"
        " max(id) FROM main.chain WHERE covers = %Q AND first_row = 1) ORDER BY id",
        table, table);
    sqlite3_stmt *rows = chain_rows(sql, table);
    const bool is_schema = strcmp(table, CHAIN_SCHEMA) == 0;
    int64_t done = 0;
    bool covered = false;
    bool same = true;
    while (same && sql_step(sql, links)) {
        const int64_t count = sqlite3_column_int64(links, 1);
        HashText content;
        const int64_t found = chain_hash_rows(sql, rows, count, &content);
        covered = true;
        same = found == count && sqlite3_column_int64(links, 0) == done + 1 &&
               column_is(links, 2, content.text);
        if (!same && !is_schema) {
            flaws_add(flaws, "table %s: %s among rows %" PRId64 " to %" PRId64, table,
                      found < count ? "a row was removed" : "a row was changed, removed or added",
                      done + 1, done + count);
        }
        done += found;
    }
    const bool more = same && sql_step(sql, rows);
    if (!covered) {
        flaws_add(flaws, "table %s: the chain does not cover it", table);
    } else if (is_schema && (!same || more)) {
        flaws_add(flaws, "schema: a table, view, index or trigger was changed, removed or added");
    } else if (more) {
        flaws_add(flaws, "table %s: rows were added after row %" PRId64, table, done);
    }
    state->rows += is_schema ? 0 : done;
    state->tables += !is_schema;
    sqlite3_finalize(rows);
    sqlite3_finalize(links);
}

ChainState chain_check(Sql *sql, Flaws *flaws) {
    ChainState state = {0};
    const uint32_t flaws_before = flaws->count;
    char structure[FLAW_SIZE / 2];
    /* An index that disagrees with its table would give queries other rows than are checked here.
     */
    sql_words(sql, structure, sizeof structure,
              "SELECT replace(integrity_check, char(10), ' ') FROM pragma_integrity_check(1)");
    if (sql_ok(sql) && strcmp(structure, "ok") != 0) {
        flaws_add(flaws, "the file is damaged: %s", structure);
    } else if (check_links(sql, &state, flaws)) {
        sqlite3_stmt *tables = sql_prepare(sql, CHAIN_TABLES_QUERY);
        while (sql_step(sql, tables)) {
            check_table(sql, sql_text_at(tables, 0), &state, flaws);
        }
        sqlite3_finalize(tables);
    }
    if (!sql_ok(sql)) {
        flaws_add(flaws, "the file is damaged: %s", sql->error);
    }
    state.intact = flaws->count == flaws_before && flaws->count < MOST_FLAWS;
    if (!state.intact) {
        state.public_key = (PublicKeyText){""};
    }
    return state;
}
