#include "sim/evidence/store.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/evidence/campaign.h"
#include "sim/evidence/schema.h"

static const struct {
    const char *name; /* also of the table that holds its status and verdict */
    int64_t application_id;
    int64_t version;
} KINDS[STORE_KIND_COUNT] = {
    [STORE_RUN] = {"run", EVIDENCE_APPLICATION_ID, EVIDENCE_VERSION},
    [STORE_CAMPAIGN] = {"campaign", CAMPAIGN_APPLICATION_ID, CAMPAIGN_VERSION},
};

enum { COMPANION_LOG, COMPANION_JOURNAL, COMPANION_INDEX };

static const char *const COMPANIONS[] = {
    [COMPANION_LOG] = "-wal", [COMPANION_JOURNAL] = "-journal", [COMPANION_INDEX] = "-shm"};

/* Bytes 18 and 19 of an SQLite file are 2 in write-ahead mode. */
enum { HEADER_MODE_AT = 18, HEADER_MODE_WAL = 2 };

const char *store_kind_name(StoreKind kind) {
    return KINDS[kind].name;
}

static const char *companion(char name[PATH_MAX], const char *path, size_t which) {
    snprintf(name, PATH_MAX, "%s%s", path, COMPANIONS[which]);
    return name;
}

static bool has_companion(const char *path, size_t which) {
    char name[PATH_MAX];
    return access(companion(name, path, which), F_OK) == 0;
}

static bool has_journal(const char *path) {
    return has_companion(path, COMPANION_LOG) || has_companion(path, COMPANION_JOURNAL);
}

static bool begin_reading(Sql *sql) {
    return sql_script(sql, "BEGIN; PRAGMA application_id");
}

/* To read a file in write-ahead mode, SQLite makes the log and its index if they are not there. A
 * folder may not allow that; but a writer at work would have made both, so there is none. */
static void open_to_read(Store *self) {
    char path[PATH_MAX];
    if ((sql_open(&self->sql, self->path, false) && begin_reading(&self->sql)) ||
        realpath(self->path, path) == NULL || has_companion(path, COMPANION_JOURNAL)) {
        return;
    }
    const bool has_log = has_companion(path, COMPANION_LOG);
    char index[PATH_MAX];
    if (!has_log || access(companion(index, path, COMPANION_INDEX), R_OK) != 0 ||
        diagnostic_is_full_disk(self->sql.cause)) {
        sql_close(&self->sql);
        sql_open_at_rest(&self->sql, path, has_log);
        begin_reading(&self->sql);
    }
}

/* A number that was written over the true one is left for the check of the chain to name. */
static bool read_revision(Store *self, Diagnostic *diagnostic) {
    Sql *sql = &self->sql;
    const char *table = KINDS[self->kind].name;
    const int64_t revision =
        sql_number(sql, "SELECT count(*) FROM pragma_table_info(%Q) WHERE name = 'revision'", table)
            ? sql_number(sql, "SELECT coalesce(max(revision), %u) FROM %s", REVISION_FIRST, table)
            : REVISION_FIRST;
    const bool known = revision >= REVISION_FIRST && revision <= REVISION_LATEST;
    self->revision = known ? (uint32_t)revision : NO_INDEX;
    return known || !chain_check(sql, &(Flaws){0}).intact ||
           diagnostic_fail(diagnostic, (Place){.file = self->path},
                           "this evidence was made under revision %" PRId64
                           " of the model, and this railhil knows revisions %u to %u%s",
                           revision, REVISION_FIRST, REVISION_LATEST,
                           revision > REVISION_LATEST ? "; use a newer railhil" : "");
}

static bool identify(Store *self, Diagnostic *diagnostic) {
    const Place place = {.file = self->path};
    const int64_t application_id = sql_number(&self->sql, "PRAGMA application_id");
    const int64_t version = sql_number(&self->sql, "PRAGMA user_version");
    for (self->kind = 0; self->kind < STORE_KIND_COUNT; self->kind++) {
        const int64_t known = KINDS[self->kind].version;
        if (application_id == KINDS[self->kind].application_id) {
            return version == known
                       ? read_revision(self, diagnostic)
                       : diagnostic_fail(diagnostic, place,
                                         "this evidence has schema version %" PRId64
                                         ", and this railhil reads version %" PRId64 "%s",
                                         version, known,
                                         version > known ? "; use a newer railhil" : "");
        }
    }
    self->is_blank = application_id == 0 && has_journal(self->path) &&
                     sql_number(&self->sql, "SELECT count(*) = 0 FROM sqlite_schema");
    if (self->is_blank) {
        diagnostic_fail(
            diagnostic, place,
            "this is unfinished: its writer was killed before it had recorded anything");
        diagnostic->inconclusive = true;
        return false;
    }
    if (sql_ok(&self->sql) || sqlite3_errcode(self->sql.db) == SQLITE_NOTADB) {
        return diagnostic_fail(diagnostic, place,
                               "this is not railhil's evidence; expected a file that a command "
                               "such as 'run' or 'fmea' has written");
    }
    return store_check(self, diagnostic);
}

bool store_open(Store *self, const char *path, Diagnostic *diagnostic) {
    struct stat status;
    *self = (Store){.path = path};
    if (stat(path, &status) != 0) {
        return diagnostic_fail(diagnostic, (Place){.file = path}, "%s", strerror(errno));
    }
    if (!S_ISREG(status.st_mode)) {
        return diagnostic_fail(diagnostic, (Place){.file = path},
                               "expected an evidence file, not %s",
                               S_ISDIR(status.st_mode) ? "a folder" : "a device or pipe");
    }
    open_to_read(self);
    return identify(self, diagnostic);
}

bool store_expect(const Store *self, StoreKind kind, Diagnostic *diagnostic) {
    return self->kind == kind ||
           diagnostic_fail(diagnostic, (Place){.file = self->path},
                           "this is the evidence of a %s, and that of a %s is needed",
                           KINDS[self->kind].name, KINDS[kind].name);
}

bool store_check(const Store *self, Diagnostic *diagnostic) {
    return sql_ok(&self->sql) ||
           diagnostic_fail_write(diagnostic, self->sql.cause, (Place){.file = self->path},
                                 "cannot read the evidence: %s", self->sql.error);
}

bool store_has_ended(Store *self) {
    return sql_number(&self->sql,
                      "SELECT ended_utc IS NOT NULL OR verdict != 'inconclusive' FROM %s",
                      KINDS[self->kind].name) != 0;
}

char *store_verdict(Store *self, char verdict[NAME_SIZE]) {
    return sql_words(&self->sql, verdict, NAME_SIZE, "SELECT verdict FROM %s",
                     KINDS[self->kind].name);
}

char *store_subkind(Store *self, char kind[NAME_SIZE]) {
    return sql_words(&self->sql, kind, NAME_SIZE,
                     self->kind == STORE_RUN ? "SELECT 'run'" : "SELECT kind FROM campaign");
}

void store_close(Store *self) {
    sql_close(&self->sql);
}

/* A claim is on the first byte, far from those that SQLite locks. A length of 0 takes those too. */
static int lock(int descriptor, off_t length) {
    struct flock range = {.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_len = length};
    return fcntl(descriptor, F_OFD_SETLK, &range) == 0 ? 0 : errno;
}

int store_claim(StoreClaim *self, const char *path) {
    struct stat named;
    struct stat opened;
    if (stat(path, &named) != 0 || !S_ISREG(named.st_mode)) {
        return EINVAL;
    }
    const int descriptor = open(path, O_WRONLY | O_CLOEXEC);
    if (descriptor < 0) {
        return errno;
    }
    int error = lock(descriptor, 1);
    /* Another writer may have discarded it in the meantime. */
    if (error == 0 && (fstat(descriptor, &opened) != 0 || opened.st_nlink == 0)) {
        error = EAGAIN;
    }
    *self = (StoreClaim){true, descriptor};
    if (error != 0) {
        store_release(self);
    }
    return error;
}

int store_discard(StoreClaim *self, const char *path) {
    const int error = lock(self->descriptor, 0);
    if (error == 0) {
        store_remove(path);
    }
    store_release(self);
    return error;
}

void store_release(StoreClaim *self) {
    if (self->held) {
        close(self->descriptor);
    }
    self->held = false;
}

/* Where locks do not work nobody can claim the file later either, so a failure does no harm. */
static int create(StoreClaim *claim, const char *path, int flags) {
    const int descriptor = open(path, flags | O_WRONLY | O_CLOEXEC, 0666);
    if (descriptor < 0) {
        return errno;
    }
    lock(descriptor, 1);
    *claim = (StoreClaim){true, descriptor};
    return 0;
}

static int fill(int descriptor, const uint8_t *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        const ssize_t written = write(descriptor, bytes + done, size - done);
        if (written < 0) {
            return errno;
        }
        done += (size_t)written;
    }
    return fsync(descriptor) == 0 ? 0 : errno;
}

/* Fills a file that has no name, and then gives it one. */
static int publish_at_once(StoreClaim *claim, const char *path, const uint8_t *bytes, size_t size) {
    char folder[PATH_MAX];
    const char *slash = strrchr(path, '/');
    snprintf(folder, sizeof folder, "%.*s.", slash != NULL ? (int)(slash - path) + 1 : 0, path);
    int error = create(claim, folder, O_TMPFILE);
    if (error != 0) {
        return error;
    }
    char nameless[32];
    snprintf(nameless, sizeof nameless, "/proc/self/fd/%d", claim->descriptor);
    error = fill(claim->descriptor, bytes, size);
    if (error == 0 && linkat(AT_FDCWD, nameless, AT_FDCWD, path, AT_SYMLINK_FOLLOW) != 0) {
        error = errno;
    }
    return error;
}

/* For file systems that have no nameless files, such as FAT and NFS. */
static int publish_plainly(StoreClaim *claim, const char *path, const uint8_t *bytes, size_t size) {
    int error = create(claim, path, O_CREAT | O_EXCL);
    if (error != 0) {
        return error;
    }
    error = fill(claim->descriptor, bytes, size);
    if (error != 0) {
        unlink(path);
    }
    return error;
}

int store_publish(Sql *draft, const char *path, StoreClaim *claim) {
    if (has_journal(path) || access(path, F_OK) == 0) {
        return EEXIST;
    }
    sqlite3_int64 size = 0;
    uint8_t *bytes = sql_ok(draft) ? sqlite3_serialize(draft->db, "main", &size, 0) : NULL;
    if (bytes == NULL) {
        return ENOMEM;
    }
    bytes[HEADER_MODE_AT] = bytes[HEADER_MODE_AT + 1] = HEADER_MODE_WAL;
    StoreClaim own = {0};
    int error = publish_at_once(&own, path, bytes, (size_t)size);
    if (error != 0 && error != EEXIST && !diagnostic_is_full_disk(error)) {
        store_release(&own);
        error = publish_plainly(&own, path, bytes, (size_t)size);
    }
    sqlite3_free(bytes);
    if (error == 0 && claim != NULL) {
        *claim = own;
    } else {
        store_release(&own);
    }
    return error;
}

/* With any other mode than MEMORY, leaving write-ahead mode would itself need a journal. */
void store_fold(Sql *sql) {
    sqlite3_busy_timeout(sql->db, 200);
    sqlite3_exec(sql->db, "PRAGMA wal_checkpoint(PASSIVE); PRAGMA journal_mode = MEMORY", NULL,
                 NULL, NULL);
}

/* The file goes last, since a journal without it would keep the name from being used again. */
void store_remove(const char *path) {
    for (size_t i = 0; i < COUNT_OF(COMPANIONS); i++) {
        char name[PATH_MAX];
        unlink(companion(name, path, i));
    }
    unlink(path);
}
