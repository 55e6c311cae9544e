#include "sim/report/decisions.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/base/escape.h"
#include "sim/base/memory.h"
#include "sim/evidence/campaign.h"
#include "sim/input/fields.h"

#define SUFFIX ".decisions.yaml"

static const char BLANK_FILE[] =
    "# Your own columns of the FMEA, which `railhil report` joins to each campaign's rows.\n"
    "# 'outcome', 'criticality' and 'hazards' are what you decided on: if a later campaign gives\n"
    "# others, the decision is flagged until you bring them up to date. 'decision' is accept or "
    "redesign.\n"
    "format: 1\n"
    "components:   # COMPONENT: why its list of faults is complete\n"
    "faults:\n";

static const char TABLES[] =
    "CREATE TEMP TABLE decisions (fault PRIMARY KEY, outcome, criticality INTEGER, hazards, cause,"
    " justification, decision, reason);"
    "CREATE TEMP TABLE component_notes (component PRIMARY KEY, note)";

enum { OUTCOME, CRITICALITY, HAZARDS, CAUSE, JUSTIFICATION, DECISION, REASON, ENTRY_KEY_COUNT };

static const char *const ENTRY_KEYS[] = {"outcome",       "criticality", "hazards", "cause",
                                         "justification", "decision",    "reason",  NULL};

typedef struct {
    Sql *sql;
    Diagnostic *diagnostic;
    int indent; /* of the entries under 'faults' */
} DecisionReader;

static bool is_blank(const Node *node) {
    return node == NULL || (node->kind == NODE_SCALAR && node->text[0] == '\0');
}

/* Brings a word to its proper spelling. */
static bool choose(const DecisionReader *self, const Node *entry, const char **texts, size_t key,
                   const char *const *names) {
    uint32_t index = 0;
    if (texts[key] != NULL &&
        !diagnostic_choose(self->diagnostic, node_place(entry, ENTRY_KEYS[key]), ENTRY_KEYS[key],
                           texts[key], names, &index)) {
        return false;
    }
    texts[key] = texts[key] != NULL ? names[index] : NULL;
    return true;
}

static bool read_entry(const DecisionReader *self, const Node *fault, const Node *entry) {
    static const char *const DECISIONS[] = {"accept", "redesign", NULL};
    static const char *const CRITICALITIES[] = {"1", "2", "3", "4", "5", NULL};
    const char *texts[ENTRY_KEY_COUNT] = {0};
    if (!node_expect(entry, NODE_MAP, "a fault's entry", self->diagnostic)) {
        return false;
    }
    for (uint32_t i = 0; i < entry->count; i++) {
        uint32_t key = 0;
        if (!diagnostic_choose(self->diagnostic, entry->keys[i]->place, "key", entry->keys[i]->text,
                               ENTRY_KEYS, &key) ||
            !node_expect(entry->items[i], NODE_SCALAR, ENTRY_KEYS[key], self->diagnostic)) {
            return false;
        }
        texts[key] = is_blank(entry->items[i]) ? NULL : entry->items[i]->text;
    }
    if (!choose(self, entry, texts, OUTCOME, OUTCOME_NAMES) ||
        !choose(self, entry, texts, DECISION, DECISIONS) ||
        !choose(self, entry, texts, CRITICALITY, CRITICALITIES)) {
        return false;
    }
    if (texts[DECISION] != NULL && (texts[OUTCOME] == NULL || texts[REASON] == NULL)) {
        return diagnostic_fail(
            self->diagnostic, node_place(entry, "decision"), "a decision needs %s",
            texts[OUTCOME] == NULL ? "the 'outcome' that it was made on" : "its 'reason'");
    }
    sql_run(self->sql, "INSERT INTO temp.decisions VALUES (?, ?, ?, ?, ?, ?, ?, ?)", "ssssssss",
            fault->text, texts[OUTCOME], texts[CRITICALITY], texts[HAZARDS], texts[CAUSE],
            texts[JUSTIFICATION], texts[DECISION], texts[REASON]);
    return true;
}

static bool read_note(const DecisionReader *self, const Node *component, const Node *note) {
    if (!node_expect(note, NODE_SCALAR, "a component's note", self->diagnostic)) {
        return false;
    }
    sql_run(self->sql, "INSERT INTO temp.component_notes VALUES (?, ?)", "ss", component->text,
            note->text);
    return true;
}

static bool read_root(DecisionReader *self, const Node *root) {
    static const char *const KEYS[] = {"components", "faults", "format", NULL};
    static bool (*const READERS[])(const DecisionReader *, const Node *,
                                   const Node *) = {read_note, read_entry, NULL};
    bool good = fields_check_format(root, "a decisions file", self->diagnostic);
    for (uint32_t i = 0; good && i < root->count; i++) {
        const Node *map = root->items[i];
        uint32_t key = 0;
        good = diagnostic_choose(self->diagnostic, root->keys[i]->place, "key", root->keys[i]->text,
                                 KEYS, &key);
        if (good && READERS[key] != NULL && !is_blank(map)) {
            good = node_expect(map, NODE_MAP, KEYS[key], self->diagnostic);
            for (uint32_t j = 0; good && j < map->count; j++) {
                good = READERS[key](self, map->keys[j], map->items[j]);
                self->indent = (int)map->keys[j]->place.column - 1;
            }
        }
    }
    return good;
}

static bool read_text(DecisionReader *self, const TextFile *file) {
    Document document = {0};
    sql_script(self->sql, "DELETE FROM temp.decisions; DELETE FROM temp.component_notes");
    const bool good =
        document_parse(&document, file, self->diagnostic) && read_root(self, document.root);
    document_release(&document);
    return good;
}

static int64_t draft_entries(const DecisionReader *self, FILE *out) {
    sqlite3_stmt *rows = sql_prepare(
        self->sql, "SELECT outcome, criticality, hazards, fault FROM rows"
                   " WHERE fault NOT IN (SELECT fault FROM temp.decisions) ORDER BY id");
    int64_t count = 0;
    for (; sql_step(self->sql, rows); count++) {
        fprintf(out, "%*s", self->indent, "");
        escape_json(out, sql_text_at(rows, 3));
        fputs(":\n", out);
        for (int key = 0; key < ENTRY_KEY_COUNT; key++) {
            const char *text = key <= HAZARDS ? sql_text_at(rows, key) : "";
            if (key > HAZARDS || text[0] != '\0') {
                fprintf(out, "%*s%s:%s%s\n", self->indent + 2, "", ENTRY_KEYS[key],
                        text[0] ? " " : "", text);
            }
        }
    }
    sqlite3_finalize(rows);
    return count;
}

/* The engineer's file is replaced only by one that is whole. */
static bool replace_file(const char *path, const TextFile *file, Diagnostic *diagnostic) {
    char target[PATH_MAX];
    char part[PATH_MAX + 32];
    struct stat status;
    if (realpath(path, target) == NULL) {
        snprintf(target, sizeof target, "%s", path);
    }
    snprintf(part, sizeof part, "%s.%ld.part", target, (long)getpid());
    FILE *out = fopen(part, "wxe");
    bool written = out != NULL && fputs(file->text, out) >= 0 && fflush(out) == 0 &&
                   fsync(fileno(out)) == 0 &&
                   (stat(target, &status) != 0 || fchmod(fileno(out), status.st_mode & 0777) == 0);
    written = out != NULL && fclose(out) == 0 && written && rename(part, target) == 0;
    if (!written) {
        diagnostic_fail_write(diagnostic, errno, (Place){.file = path}, "cannot write it: %s",
                              strerror(errno));
        unlink(part);
    }
    return written;
}

/* Only adds text at the end, so every word and comment of the engineer's stays as it is. */
static bool draft(DecisionReader *self, Report *report, const TextFile *file) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = memory_checked(open_memstream(&text, &size));
    fprintf(out, "%s%s", file->text, file->text[file->size - 1] == '\n' ? "" : "\n");
    const int64_t count = draft_entries(self, out);
    fclose(out);
    TextFile longer = {0};
    bool good =
        count == 0 || (text_file_decode(&longer, file->path, text, size, self->diagnostic) &&
                       read_text(self, &longer));
    if (!good) {
        diagnostic_fail(self->diagnostic, (Place){.file = file->path},
                        "cannot add to it; let it end with 'faults:' and its entries, each on "
                        "lines of its own");
    }
    good = good && (count == 0 || replace_file(file->path, &longer, self->diagnostic));
    report->drafted = good ? count : 0;
    text_file_release(&longer);
    free(text);
    return good;
}

/* The scenario's path is as it was given, so it is tried from here and from the evidence's folder.
 * Gives the first place that has the file, or else the first that has the scenario. */
static void locate(Report *report, char path[PATH_MAX]) {
    char source[PATH_MAX];
    sql_words(report->sql, source, sizeof source, "SELECT path FROM sources ORDER BY id");
    const char *name = basename(source);
    const char *dot = strrchr(name, '.');
    const int extension_length = dot != NULL && dot != name ? (int)strlen(dot) : 0;
    const char *evidence = report->store.path;
    const int folder_length = (int)(basename(evidence) - evidence);
    char places[3][PATH_MAX];
    snprintf(places[0], PATH_MAX, "%s", source);
    snprintf(places[1], PATH_MAX, "%.*s%s", source[0] == '/' ? 0 : folder_length, evidence, source);
    snprintf(places[2], PATH_MAX, "%.*s%s", folder_length, evidence, name);
    for (size_t i = 0; i < 2 * COUNT_OF(places); i++) {
        const char *place = places[i % COUNT_OF(places)];
        snprintf(path, PATH_MAX, "%.*s" SUFFIX, (int)strlen(place) - extension_length, place);
        if (access(i < COUNT_OF(places) ? path : place, F_OK) == 0) {
            return;
        }
    }
}

bool decisions_load(Report *report, Diagnostic *diagnostic) {
    DecisionReader self = {report->sql, diagnostic, 2};
    const ReportOptions *options = &report->options;
    const bool drafts = options->draft && report->verification.verdict != VERDICT_FAIL;
    char beside[PATH_MAX];
    locate(report, beside);
    const char *path = options->decisions != NULL ? options->decisions : beside;
    const bool exists = access(path, F_OK) == 0;
    sql_script(report->sql, TABLES);
    if (!exists && !drafts && options->decisions == NULL) {
        return true;
    }
    report->decisions_path = memory_text(path);
    TextFile file = {0};
    const bool good = (!exists && drafts ? text_file_decode(&file, path, BLANK_FILE,
                                                            strlen(BLANK_FILE), diagnostic)
                                         : text_file_read(&file, path, diagnostic)) &&
                      read_text(&self, &file) && (!drafts || draft(&self, report, &file));
    text_file_release(&file);
    return good;
}
