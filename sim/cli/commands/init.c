/* railhil init: writes a scenario and a bench file to start from. */
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/cli/command.h"
#include "sim/jsonschema/jsonschema.h"

extern const char SCENARIO_YAML[], BENCH_YAML[]; /* starter/ */

/* A text for the user to edit, or the schema that such a text names in its first line. */
typedef struct {
    const char *name;
    const char *text;
    json_t *(*schema)(void);
} StarterFile;

static const StarterFile STARTERS[] = {
    {"scenario.yaml", SCENARIO_YAML, NULL},
    {"bench.yaml", BENCH_YAML, NULL},
    {"scenario.schema.json", NULL, jsonschema_of_scenario},
    {"bench.schema.json", NULL, jsonschema_of_bench},
};

enum { STARTER_COUNT = COUNT_OF(STARTERS) };

typedef struct {
    char path[PATH_MAX];
    bool created;
} Destination;

/* Returns 0, or the number of the error. A schema that is there already is kept. */
static int write_starter(const StarterFile *starter, const char *folder, Destination *to) {
    const char *joint = folder[0] == '\0' || folder[strlen(folder) - 1] == '/' ? "" : "/";
    if (snprintf(to->path, PATH_MAX, "%s%s%s", folder, joint, starter->name) >= PATH_MAX) {
        return ENAMETOOLONG;
    }
    FILE *file = fopen(to->path, "wxe");
    if (file == NULL) {
        return errno == EEXIST && starter->schema != NULL ? 0 : errno;
    }
    to->created = true;
    if (starter->schema != NULL) {
        command_write_json(starter->schema(), file);
    } else {
        fputs(starter->text, file);
    }
    const int error = ferror(file) ? errno : 0;
    return fclose(file) != 0 ? errno : error;
}

/* Makes the folder and those above it. A failure shows when a file is opened there. */
static void make_folders(const char *folder) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/", folder);
    for (char *slash = strchr(path + 1, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0777);
        *slash = '/';
    }
}

static void announce(const Arguments *arguments, const Destination *all) {
    json_t *written = json_array();
    const bool json = arguments_flag(arguments, "json");
    for (const Destination *each = all; each < all + STARTER_COUNT; each++) {
        if (each->created) {
            json_array_append_new(written, command_json_text(each->path));
        }
        if (!json) {
            printf("%s %s\n", each->created ? "Wrote" : "Kept ", each->path);
        }
    }
    if (json) {
        command_print_json(json_pack("{sO}", "written", written));
    } else {
        printf("\nNext%s:\n  railhil run scenario.yaml\n"
               "  railhil run scenario.yaml --inject DV1@5s --view\n",
               arguments->operand_count > 0 ? ", in that folder" : "");
    }
    json_decref(written);
}

static ExitStatus init(const Arguments *arguments) {
    const char *folder = arguments->operand_count > 0 ? arguments->operands[0] : "";
    Destination all[STARTER_COUNT] = {0};
    make_folders(folder);
    for (size_t i = 0; i < STARTER_COUNT; i++) {
        const int error = write_starter(&STARTERS[i], folder, &all[i]);
        if (error == 0) {
            continue;
        }
        for (size_t undone = 0; undone <= i; undone++) {
            if (all[undone].created) {
                unlink(all[undone].path);
            }
        }
        return command_error(arguments, command_write_status(error),
                             "cannot create %s: %s; wrote nothing%s", all[i].path, strerror(error),
                             error == EEXIST ? ". Name another folder: railhil init FOLDER" : "");
    }
    announce(arguments, all);
    return EXIT_PASS;
}

static const Option OPTIONS[] = {
    {"json", .help = "print the files that were written as JSON"},
    {0},
};

const Command INIT_COMMAND = {
    .name = "init",
    .operands = "[FOLDER]",
    .max_operands = 1,
    .summary = "Write a commented scenario and bench file to start from",
    .description =
        "Writes scenario.yaml and bench.yaml here or in FOLDER, and beside them the JSON\n"
        "Schemas with which an editor checks them. It overwrites nothing.",
    .example = "railhil init my-line",
    .options = OPTIONS,
    .run = init,
};
