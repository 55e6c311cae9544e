#include "sim/evidence/sql.h"

#include <assert.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/base/memory.h"
#include "sim/base/phrase.h"

/* The errno behind a failure, or 0. SQLite keeps none for a write that fails during a commit. */
static int cause_of(sqlite3 *db, int result) {
    const int latest = errno;
    if ((result & 0xFF) != SQLITE_IOERR && (result & 0xFF) != SQLITE_CANTOPEN) {
        return 0;
    }
    const int kept = sqlite3_system_errno(db);
    return kept == 0 && sqlite3_extended_errcode(db) == SQLITE_IOERR_WRITE ? latest : kept;
}

static bool check(Sql *self, int result) {
    if (result != SQLITE_OK && result != SQLITE_ROW && result != SQLITE_DONE && sql_ok(self)) {
        const int cause = cause_of(self->db, result);
        self->cause = result == SQLITE_FULL ? ENOSPC : cause;
        snprintf(self->error, sizeof self->error, "%s",
                 cause != 0 ? strerror(cause) : sqlite3_errmsg(self->db));
    }
    return sql_ok(self);
}

static int compare_texts(const void *one, const void *other) {
    return strcmp(*(char *const *)one, *(char *const *)other);
}

static void sort_list(sqlite3_context *context, int count, sqlite3_value **values) {
    const char *list = (const char *)sqlite3_value_text(values[0]);
    const char *separator = (const char *)sqlite3_value_text(values[count - 1]);
    if (list == NULL || separator == NULL || separator[0] == '\0') {
        return;
    }
    char *copy = memory_text(list);
    char **items = memory_array(strlen(list) + 1, sizeof *items);
    size_t item_count = 1;
    items[0] = copy;
    for (char *end; (end = strstr(items[item_count - 1], separator)) != NULL;) {
        *end = '\0';
        items[item_count++] = end + strlen(separator);
    }
    qsort(items, item_count, sizeof *items, compare_texts);
    char *sorted = memory_array(strlen(list) + 1, 1);
    char *end = stpcpy(sorted, items[0]);
    for (size_t i = 1; i < item_count; i++) {
        end = stpcpy(stpcpy(end, separator), items[i]);
    }
    sqlite3_result_text(context, sorted, -1, free);
    free(items);
    free(copy);
}

/* Frees the name. */
static bool open_named(Sql *self, char *name, int flags) {
    *self = (Sql){0};
    const int result = name != NULL
                           ? sqlite3_open_v2(name, &self->db, flags | SQLITE_OPEN_NOMUTEX, NULL)
                           : SQLITE_NOMEM;
    sqlite3_free(name);
    return check(self, result) && check(self, sqlite3_busy_timeout(self->db, 5000)) &&
           check(self,
                 sqlite3_create_function(self->db, "sorted", 2, SQLITE_UTF8 | SQLITE_DETERMINISTIC,
                                         NULL, sort_list, NULL, NULL));
}

bool sql_is_database(const char *path) {
    static const char MARK[] = "SQLite format 3";
    char start[sizeof MARK] = "";
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (file == NULL) {
        return false;
    }
    const bool read = fread(start, sizeof start, 1, file) == 1;
    fclose(file);
    return read && memcmp(start, MARK, sizeof MARK) == 0;
}

bool sql_open(Sql *self, const char *path, bool writable) {
    return open_named(self, sqlite3_mprintf("%s%s", path[0] == '/' ? "" : "./", path),
                      writable ? SQLITE_OPEN_READWRITE : SQLITE_OPEN_READONLY);
}

/* "immutable" would pass over the log. A connection that has the file to itself keeps the log's
 * index in memory, and "unix-none" lets it believe so without the lock, which takes a writer. */
bool sql_open_at_rest(Sql *self, const char *path, bool has_log) {
    sqlite3_str *uri = sqlite3_str_new(NULL);
    sqlite3_str_appendall(uri, path[0] == '/' ? "file:" : "file:./");
    for (const char *at = path; *at != '\0'; at++) {
        sqlite3_str_appendf(uri, "%%%02X", (unsigned char)*at);
    }
    sqlite3_str_appendall(uri, has_log ? "?vfs=unix-none" : "?immutable=1");
    return open_named(self, sqlite3_str_finish(uri), SQLITE_OPEN_READONLY | SQLITE_OPEN_URI) &&
           check(self, sqlite3_db_config(self->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL)) &&
           sql_script(self, "PRAGMA locking_mode = EXCLUSIVE");
}

bool sql_open_blank(Sql *self) {
    *self = (Sql){0};
    return check(self, sqlite3_open(":memory:", &self->db));
}

bool sql_close(Sql *self) {
    for (size_t i = 0; i < SQL_CACHED; i++) {
        sqlite3_finalize(self->cache[i].statement);
    }
    memset(self->cache, 0, sizeof self->cache);
    check(self, sqlite3_close(self->db));
    self->db = NULL;
    return sql_ok(self);
}

bool sql_script(Sql *self, const char *text) {
    return sql_ok(self) && check(self, sqlite3_exec(self->db, text, NULL, NULL, NULL));
}

sqlite3_stmt *sql_statement(Sql *self, const char *text) {
    size_t i = 0;
    while (self->cache[i].text != NULL && self->cache[i].text != text) {
        i++;
        assert(i < SQL_CACHED);
    }
    if (sql_ok(self) && self->cache[i].text == NULL &&
        check(self, sqlite3_prepare_v2(self->db, text, -1, &self->cache[i].statement, NULL))) {
        self->cache[i].text = text;
    }
    return sql_ok(self) ? self->cache[i].statement : NULL;
}

bool sql_step(Sql *self, sqlite3_stmt *statement) {
    if (statement == NULL) {
        return false;
    }
    const int result = sqlite3_step(statement);
    if (result != SQLITE_ROW) {
        check(self, result);
        sqlite3_reset(statement);
    }
    return result == SQLITE_ROW;
}

static void bind_integer(sqlite3_stmt *statement, int at, int64_t value, int64_t none) {
    if (value == none) {
        sqlite3_bind_null(statement, at);
    } else {
        sqlite3_bind_int64(statement, at, value);
    }
}

bool sql_run(Sql *self, const char *text, const char *types, ...) {
    sqlite3_stmt *statement = sql_statement(self, text);
    if (statement == NULL) {
        return false;
    }
    assert(strlen(types) == (size_t)sqlite3_bind_parameter_count(statement));
    va_list values;
    va_start(values, types);
    for (int at = 1; *types != '\0'; at++, types++) {
        if (*types == 's') {
            sqlite3_bind_text(statement, at, va_arg(values, const char *), -1, SQLITE_STATIC);
        } else if (*types == 'u') {
            bind_integer(statement, at, va_arg(values, uint32_t), NO_INDEX);
        } else if (*types == 'U') {
            sqlite3_bind_int64(statement, at, (int64_t)va_arg(values, uint64_t));
        } else if (*types == 'i') {
            bind_integer(statement, at, va_arg(values, int64_t), NEVER);
        } else {
            sqlite3_bind_double(statement, at, va_arg(values, double));
        }
    }
    va_end(values);
    while (sql_step(self, statement)) {
    }
    return sql_ok(self);
}

static sqlite3_stmt *prepare(Sql *self, const char *format, va_list values) {
    sqlite3_stmt *statement = NULL;
    char *text = memory_checked(sqlite3_vmprintf(format, values));
    if (sql_ok(self)) {
        check(self, sqlite3_prepare_v2(self->db, text, -1, &statement, NULL));
    }
    sqlite3_free(text);
    return statement;
}

sqlite3_stmt *sql_prepare(Sql *self, const char *format, ...) {
    va_list values;
    va_start(values, format);
    sqlite3_stmt *statement = prepare(self, format, values);
    va_end(values);
    return statement;
}

int64_t sql_number(Sql *self, const char *format, ...) {
    va_list values;
    va_start(values, format);
    sqlite3_stmt *statement = prepare(self, format, values);
    va_end(values);
    const int64_t number = sql_step(self, statement) ? sqlite3_column_int64(statement, 0) : 0;
    sqlite3_finalize(statement);
    return number;
}

char *sql_words(Sql *self, char *text, size_t size, const char *format, ...) {
    va_list values;
    va_start(values, format);
    sqlite3_stmt *statement = prepare(self, format, values);
    va_end(values);
    Phrase phrase = phrase_in(text, size);
    phrase_add(&phrase, "%s", sql_step(self, statement) ? sql_text_at(statement, 0) : "");
    sqlite3_finalize(statement);
    return text;
}

bool sql_has_table(Sql *self, const char *name) {
    return sql_number(self, "SELECT count(*) FROM main.sqlite_schema WHERE name = %Q", name) > 0;
}

const char *sql_text_at(sqlite3_stmt *row, int column) {
    const char *text = (const char *)sqlite3_column_text(row, column);
    return text != NULL ? text : "";
}

int64_t sql_number_at(sqlite3_stmt *row, int column, int64_t none) {
    return sqlite3_column_type(row, column) == SQLITE_NULL ? none
                                                           : sqlite3_column_int64(row, column);
}
