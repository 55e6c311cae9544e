/* Evidence files of every kind: bringing one into being, and opening one to read. */
#pragma once

#include "sim/evidence/sql.h"
#include "sim/input/diagnostic.h"

typedef enum { STORE_RUN, STORE_CAMPAIGN, STORE_KIND_COUNT } StoreKind;

typedef struct {
    Sql sql;
    const char *path;
    StoreKind kind;
    uint32_t revision; /* of the model that made it; NO_INDEX if that is damaged */
    bool is_blank;     /* it did not open, since its writer was killed before the first commit */
} Store;

/* Opens a file to read, as it is at this moment even if it is still being written, and even in a
 * folder that cannot be written to. Refuses what is no evidence, or is of another version or a
 * later revision. `path` must outlive the store. */
bool store_open(Store *self, const char *path, Diagnostic *diagnostic);

/* Fails unless the evidence is of that kind. */
bool store_expect(const Store *self, StoreKind kind, Diagnostic *diagnostic);

/* Fails, with the cause, if any reading has failed. */
bool store_check(const Store *self, Diagnostic *diagnostic);

/* Whether its writer recorded an end, be that an interruption. */
bool store_has_ended(Store *self);

/* The verdict that it records. Returns `verdict`. */
char *store_verdict(Store *self, char verdict[NAME_SIZE]);

/* "run", or what kind of campaign it is. Returns `kind`. */
char *store_subkind(Store *self, char kind[NAME_SIZE]);

/* Gives the names of all who wrote to it. */
#define STORE_OPERATORS_QUERY                                                                      \
    "SELECT group_concat(operator, ', ') FROM (SELECT operator FROM custody GROUP BY 1"            \
    " ORDER BY min(id))"

/* Safe after a failure to open. */
void store_close(Store *self);

/* "run" and so on. */
const char *store_kind_name(StoreKind kind);

/* ---- For writers. Those that return a number return 0 or an errno. */

/* A lock that says that a writer is at work on a file. It ends with the writer, however that ends.
 */
typedef struct {
    bool held;
    int descriptor;
} StoreClaim;

/* Creates the file, whole or not at all, as a copy of a database in memory. It is in write-ahead
 * mode, in which a killed writer leaves a file that can be read without repair. Unless `claim` is
 * NULL, the file is claimed from its first moment. */
int store_publish(Sql *draft, const char *path, StoreClaim *claim);

/* Claims a file that exists. EAGAIN if another writer has. */
int store_claim(StoreClaim *self, const char *path);

/* Removes the claimed file with its journal, and lets go of it. EAGAIN, and the file stays, if any
 * program has it open. */
int store_discard(StoreClaim *self, const char *path);

/* Only after SQLite has closed the file, whose own locks this would drop. Safe on a zeroed claim.
 */
void store_release(StoreClaim *self);

/* Makes it a single file. A reader who has it open prevents that, and nothing is lost by it. */
void store_fold(Sql *sql);

/* Removes a file that has only just been created, with its journal. */
void store_remove(const char *path);
