/* A command of the program: one table row from which parsing and --help both come. */
#pragma once

#include <jansson.h>

#include "sim/base/text_list.h"
#include "sim/input/diagnostic.h"
#include "sim/scenario/verdict.h"

typedef enum { EXIT_PASS, EXIT_FAIL, EXIT_BAD_INPUT, EXIT_INCONCLUSIVE } ExitStatus;

ExitStatus exit_status_of(Verdict verdict);

typedef struct {
    const char *name;  /* without the dashes; NULL ends a table */
    const char *value; /* what --help calls its value, or NULL for a flag */
    const char *help;
    bool required;
    bool repeatable;
} Option;

/* A word that a command takes as its first operand. */
typedef struct {
    const char *word;
    const char *operands;
    const char *meaning;
} Verb;

typedef struct Command Command;

typedef struct {
    const Command *command;
    const char **operands;
    uint32_t operand_count;
    const char ***values; /* by option: those that were given, ending in NULL */
} Arguments;

struct Command {
    const char *name;
    const char *operands; /* for the usage line, such as "SCENARIO" */
    uint32_t min_operands;
    uint32_t max_operands;
    const char *summary;     /* one line */
    const char *description; /* may be NULL */
    const char *example;
    const Option *options;
    ExitStatus (*run)(const Arguments *arguments);
    bool (*verb)(uint32_t index, Verb *verb); /* as command_verb; may be NULL */
};

/* In the order of --help, ending in NULL. */
extern const Command *const ALL_COMMANDS[];

enum { USAGE_SIZE = 256 };

/* Writes and returns the line "railhil NAME OPERANDS ...". */
const char *command_usage(const Command *self, char text[USAGE_SIZE]);

/* Gives the `index`-th of the words that may be its first operand. False after the last. */
static inline bool command_verb(const Command *self, uint32_t index, Verb *verb) {
    return self->verb != NULL && self->verb(index, verb);
}

/* Parses the words after the command's name and runs it, or prints its help or a usage error. */
ExitStatus command_main(const Command *self, int count, char **words);

/* The option's values as they were given, ending in NULL. A flag's value is empty. An option that
 * the command lacks has none. */
const char *const *arguments_values(const Arguments *self, const char *name);

/* The first of them, or NULL. */
static inline const char *arguments_value(const Arguments *self, const char *name) {
    return arguments_values(self, name)[0];
}

static inline bool arguments_flag(const Arguments *self, const char *name) {
    return arguments_value(self, name) != NULL;
}

/* Prints "railhil COMMAND: message" to stderr, and returns `status`. */
ExitStatus command_error(const Arguments *arguments, ExitStatus status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Prints the diagnostic to stderr, and returns EXIT_BAD_INPUT unless it is inconclusive. */
ExitStatus command_refuse(const Diagnostic *diagnostic);

/* The exit status for a write that failed with that errno. */
ExitStatus command_write_status(int error);

/* Prints "ready: " and the text as one line, at once, for a script to wait on. */
void command_print_ready(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Prints a result, and frees it. */
void command_write_json(json_t *result, FILE *to);

static inline void command_print_json(json_t *result) {
    command_write_json(result, stdout);
}

/* A JSON string from text that may not be UTF-8, such as a path; other bytes become '?'. */
json_t *command_json_text(const char *text);

/* The same, but null for NULL. */
json_t *command_json_optional_text(const char *text);

/* A time in seconds, or null for NEVER. */
json_t *command_json_time(int64_t at_us);

/* An array of strings. */
json_t *command_json_texts(const TextList *list);
