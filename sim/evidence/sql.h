/* SQLite with one place for errors: after the first failure every call does nothing. */
#pragma once

#include <sqlite3.h>

#include "plant/core/basics.h"

enum { SQL_CACHED = 32, SQL_ERROR_SIZE = 256 };

typedef struct {
    sqlite3 *db;
    char error[SQL_ERROR_SIZE]; /* empty while all is well */
    int cause;                  /* the errno behind the error, or 0 */
    struct {
        const char *text;
        sqlite3_stmt *statement;
    } cache[SQL_CACHED];
} Sql;

/* Whether the file starts as SQLite's do, whatever its name. Only a regular file is looked into,
 * since a pipe can be read but once. */
bool sql_is_database(const char *path);

/* Opens a file that exists. `path` is never taken for a URI or a special name. Its queries can call
 * sorted(LIST, SEPARATOR), which gives lists that differ only in order the same text. */
bool sql_open(Sql *self, const char *path, bool writable);

/* Opens a file that nobody is writing, to read it with no help from the files that SQLite would
 * make beside it. With `has_log`, its write-ahead log is read too. */
bool sql_open_at_rest(Sql *self, const char *path, bool has_log);

/* Opens an empty database in memory. */
bool sql_open_blank(Sql *self);

/* Returns whether all went well, from the opening on. */
bool sql_close(Sql *self);

static inline bool sql_ok(const Sql *self) {
    return self->error[0] == '\0';
}

/* Runs statements that take no values. */
bool sql_script(Sql *self, const char *text);

/* The statement for a text, ready to bind; NULL after a failure. The text must outlive `self`. */
sqlite3_stmt *sql_statement(Sql *self, const char *text);

/* Steps a statement. False, with the statement reset, once there is no further row. */
bool sql_step(Sql *self, sqlite3_stmt *statement);

/* Runs one statement. Each letter of `types` takes a value: s text or NULL, u uint32_t with
 * NO_INDEX as NULL, i int64_t with NEVER as NULL, U uint64_t, d double. */
bool sql_run(Sql *self, const char *text, const char *types, ...);

/* A statement that the caller finalises; NULL after a failure. The format is sqlite3_mprintf's, in
 * which %Q quotes a value and "%w" a name. */
sqlite3_stmt *sql_prepare(Sql *self, const char *format, ...);

/* The first value that such a query gives, or 0. */
int64_t sql_number(Sql *self, const char *format, ...);

/* The same as text, which is cut to fit; empty if there is none. Returns `text`. */
char *sql_words(Sql *self, char *text, size_t size, const char *format, ...);

/* Temporary tables do not count. */
bool sql_has_table(Sql *self, const char *name);

/* A column of the row in hand; empty for NULL. */
const char *sql_text_at(sqlite3_stmt *row, int column);

/* A column of the row in hand; `none` for NULL. */
int64_t sql_number_at(sqlite3_stmt *row, int column, int64_t none);
