#include "sim/analysis/conform/replay_folder.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/evidence/campaign.h"

bool replay_folder_prepare(const char *folder, Diagnostic *diagnostic) {
    char inside[PATH_MAX];
    snprintf(inside, sizeof inside, "%s/.", folder);
    return ((mkdir(folder, 0777) == 0 || errno == EEXIST) && access(inside, W_OK | X_OK) == 0) ||
           diagnostic_fail_write(diagnostic, errno, (Place){.file = folder},
                                 "cannot put counterexamples there: %s", strerror(errno));
}

static bool holds_text(const char *path, const char *text) {
    struct stat status;
    TextFile file = {0};
    Diagnostic ignored;
    const bool same = stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
                      text_file_read(&file, path, &ignored) && strcmp(file.text, text) == 0;
    text_file_release(&file);
    return same;
}

typedef struct {
    const char *controller;
    const char *requirement;
    const char *text;
} NamedReplay;

static bool write_file(const char *folder, NamedReplay replay, char path[PATH_MAX],
                       Diagnostic *diagnostic) {
    FILE *out = NULL;
    for (uint32_t number = 1; out == NULL; number++) {
        Phrase name = phrase_in(path, PATH_MAX);
        phrase_add(&name, "%s/", folder);
        const size_t stem = name.length;
        phrase_add(&name, "%s-%s", replay.controller, replay.requirement);
        for (char *slash = path + stem; (slash = strchr(slash, '/')) != NULL;) {
            *slash = '_';
        }
        if (number > 1) {
            phrase_add(&name, "-%u", number);
        }
        phrase_add(&name, ".yaml");
        if (holds_text(path, replay.text)) {
            return true;
        }
        out = fopen(path, "wxe");
        if (out == NULL && (errno != EEXIST || name.length + 1 >= PATH_MAX)) {
            break;
        }
    }
    const bool put = out != NULL && fputs(replay.text, out) != EOF;
    if (out != NULL && fclose(out) == 0 && put) {
        return true;
    }
    diagnostic_fail_write(diagnostic, errno, (Place){.file = path},
                          "cannot write the counterexample: %s", strerror(errno));
    if (out != NULL) {
        unlink(path);
    }
    return false;
}

bool replay_folder_write(const char *folder, Conform *conform, Diagnostic *diagnostic) {
    for (uint32_t i = 0; i < conform->count; i++) {
        const ControllerResult *result = &conform->controllers[i];
        for (uint32_t k = 0; result->same_as == NULL && k < result->requirement_count; k++) {
            Counterexample *example = result->requirements[k].counterexample;
            if (example == NULL) {
                continue;
            }
            char path[PATH_MAX];
            const NamedReplay replay = {result->name, result->requirements[k].requirement->id,
                                        example->replay};
            if (!write_file(folder, replay, path, diagnostic)) {
                return false;
            }
            example->path = memory_text(path);
        }
    }
    return true;
}

bool replay_folder_extract(const char *folder, const char *evidence_path, TextList *written,
                           Diagnostic *diagnostic) {
    Campaign campaign;
    Sql *sql = &campaign.sql;
    const Place place = {.file = evidence_path};
    bool good =
        campaign_open(&campaign, evidence_path, diagnostic) &&
        campaign_check(&campaign, evidence_path, diagnostic) &&
        (sql_has_table(sql, "counterexamples") ||
         diagnostic_fail(diagnostic, place, "this is not the evidence of 'conform --out'")) &&
        replay_folder_prepare(folder, diagnostic);
    sqlite3_stmt *rows =
        !good ? NULL
              : sql_prepare(sql, "SELECT c.name, r.name, replay FROM counterexamples JOIN"
                                 " requirements r USING (id) JOIN controllers c ON c.id ="
                                 " r.controller ORDER BY r.id");
    while (good && sql_step(sql, rows)) {
        char path[PATH_MAX];
        const NamedReplay replay = {sql_text_at(rows, 0), sql_text_at(rows, 1),
                                    sql_text_at(rows, 2)};
        good = write_file(folder, replay, path, diagnostic);
        if (good) {
            text_list_add(written, path);
        }
    }
    sqlite3_finalize(rows);
    good = good &&
           (sql_ok(sql) || diagnostic_fail(diagnostic, place, "cannot be read: %s", sql->error));
    campaign_close(&campaign);
    return good;
}
