#include "sim/cli/command.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/phrase.h"
#include "sim/base/stable_memory.h"

ExitStatus exit_status_of(Verdict verdict) {
    static const ExitStatus STATUSES[] = {[VERDICT_PASS] = EXIT_PASS,
                                          [VERDICT_FAIL] = EXIT_FAIL,
                                          [VERDICT_INCONCLUSIVE] = EXIT_INCONCLUSIVE};
    return STATUSES[verdict];
}

const char *command_usage(const Command *self, char text[USAGE_SIZE]) {
    Phrase usage = phrase_in(text, USAGE_SIZE);
    phrase_add(&usage, "railhil %s%s%s", self->name, self->operands[0] ? " " : "", self->operands);
    bool optional = false;
    for (const Option *option = self->options; option->name != NULL; option++) {
        if (option->required) {
            phrase_add(&usage, " --%s %s", option->name, option->value);
        }
        optional |= !option->required;
    }
    phrase_add(&usage, "%s", optional ? " [options]" : "");
    return text;
}

static void print_usage(const Command *self, FILE *to) {
    char text[USAGE_SIZE];
    fprintf(to, "Usage: %s\n", command_usage(self, text));
}

static void print_verbs(const Command *self) {
    Verb verb;
    for (uint32_t i = 0; command_verb(self, i, &verb); i++) {
        if (i == 0) {
            printf("\n%.*s is one of:\n", (int)strcspn(self->operands, ". "), self->operands);
        }
        char left[NAME_SIZE];
        snprintf(left, sizeof left, "%s %s", verb.word, verb.operands);
        printf("  %-37s %s\n", left, verb.meaning);
    }
}

static void print_help(const Command *self) {
    print_usage(self, stdout);
    printf("\n%s.\n", self->summary);
    if (self->description != NULL) {
        printf("\n%s\n", self->description);
    }
    printf("\nOptions:\n");
    for (const Option *option = self->options; option->name != NULL; option++) {
        char left[NAME_SIZE];
        snprintf(left, sizeof left, "--%s %s", option->name, option->value ? option->value : "");
        printf("  %-22s %s\n", left, option->help);
    }
    printf("  %-22s %s\n", "--help", "show this text");
    print_verbs(self);
    printf("\nExample:\n  %s\n", self->example);
}

static const Option *find_option(const Command *self, const char *word, Diagnostic *diagnostic) {
    char given[NAME_SIZE];
    snprintf(given, sizeof given, "%.*s", (int)strcspn(word, "="), word);
    Suggestion suggestion = suggestion_for(given);
    for (const Option *option = self->options; option->name != NULL; option++) {
        char name[NAME_SIZE];
        snprintf(name, sizeof name, "--%s", option->name);
        if (strcmp(name, given) == 0) {
            return option;
        }
        suggestion_offer(&suggestion, name);
    }
    suggestion_offer(&suggestion, "--help");
    suggestion_fail(&suggestion, diagnostic, (Place){0}, "option");
    return NULL;
}

/* Reads the option at words[*at], and its value. Unlike getopt_long this takes no abbreviations,
 * which a later release's options could make ambiguous under users' scripts. */
static bool take_option(Arguments *self, int count, char **words, int *at, Diagnostic *diagnostic) {
    const Option *option = find_option(self->command, words[*at], diagnostic);
    if (option == NULL) {
        return false;
    }
    const char *equals = strchr(words[*at], '=');
    const char *value = equals != NULL ? equals + 1 : "";
    if (option->value == NULL && equals != NULL) {
        return diagnostic_fail(diagnostic, (Place){0}, "--%s takes no value", option->name);
    }
    if (option->value != NULL && equals == NULL && *at + 1 < count &&
        strncmp(words[*at + 1], "--", 2) != 0) {
        value = words[++*at];
    }
    if (option->value != NULL && value[0] == '\0') {
        return diagnostic_fail(diagnostic, (Place){0}, "--%s needs a value: --%s %s", option->name,
                               option->name, option->value);
    }
    if (!option->repeatable && arguments_flag(self, option->name)) {
        return diagnostic_fail(diagnostic, (Place){0}, "--%s is given twice", option->name);
    }
    const char **next = self->values[option - self->command->options];
    while (*next != NULL) {
        next++;
    }
    *next = value;
    return true;
}

static bool parse(Arguments *self, int count, char **words, Diagnostic *diagnostic) {
    const Command *command = self->command;
    bool options_ended = false;
    for (int at = 0; at < count; at++) {
        const char *word = words[at];
        if (!options_ended && strcmp(word, "--") == 0) {
            options_ended = true;
        } else if (options_ended || word[0] != '-' || word[1] == '\0' ||
                   isdigit((unsigned char)word[1])) {
            self->operands[self->operand_count++] = word;
        } else if (!take_option(self, count, words, &at, diagnostic)) {
            return false;
        }
    }
    if (self->operand_count < command->min_operands) {
        return diagnostic_fail(diagnostic, (Place){0}, "missing %s", command->operands);
    }
    if (self->operand_count > command->max_operands) {
        return diagnostic_fail(diagnostic, (Place){0}, "unexpected argument '%s'",
                               self->operands[command->max_operands]);
    }
    for (const Option *option = command->options; option->name != NULL; option++) {
        if (option->required && !arguments_flag(self, option->name)) {
            return diagnostic_fail(diagnostic, (Place){0}, "missing --%s %s", option->name,
                                   option->value);
        }
    }
    return true;
}

static Arguments arguments_with_room(const Command *command, size_t words, StableMemory *memory) {
    const size_t list_size = (words + 1) * sizeof(const char *);
    Arguments self = {.command = command, .operands = stable_memory_take(memory, list_size)};
    for (size_t i = 0; command->options[i].name != NULL; i++) {
        self.values = stable_memory_grow(memory, self.values, i, sizeof *self.values);
        self.values[i] = stable_memory_take(memory, list_size);
    }
    return self;
}

ExitStatus command_main(const Command *self, int count, char **words) {
    for (int at = 0; at < count && strcmp(words[at], "--") != 0; at++) {
        if (strcmp(words[at], "--help") == 0 || strcmp(words[at], "-h") == 0) {
            print_help(self);
            return EXIT_PASS;
        }
    }
    StableMemory memory = {0};
    Arguments arguments = arguments_with_room(self, (size_t)count, &memory);
    Diagnostic diagnostic;
    ExitStatus status = EXIT_BAD_INPUT;
    if (parse(&arguments, count, words, &diagnostic)) {
        status = self->run(&arguments);
    } else {
        command_error(&arguments, status, "%s", diagnostic.text);
        print_usage(self, stderr);
    }
    stable_memory_release(&memory);
    return status;
}

const char *const *arguments_values(const Arguments *self, const char *name) {
    static const char *const NONE[] = {NULL};
    for (size_t i = 0; self->command->options[i].name != NULL; i++) {
        if (strcmp(self->command->options[i].name, name) == 0) {
            return self->values[i];
        }
    }
    return NONE;
}

ExitStatus command_error(const Arguments *arguments, ExitStatus status, const char *format, ...) {
    va_list values;
    va_start(values, format);
    fprintf(stderr, "railhil %s: ", arguments->command->name);
    vfprintf(stderr, format, values);
    fputc('\n', stderr);
    va_end(values);
    return status;
}

ExitStatus command_refuse(const Diagnostic *diagnostic) {
    fprintf(stderr, "%s\n", diagnostic->text);
    return diagnostic->inconclusive ? EXIT_INCONCLUSIVE : EXIT_BAD_INPUT;
}

ExitStatus command_write_status(int error) {
    return diagnostic_is_full_disk(error) ? EXIT_INCONCLUSIVE : EXIT_BAD_INPUT;
}

void command_print_ready(const char *format, ...) {
    va_list values;
    va_start(values, format);
    fputs("ready: ", stdout);
    vprintf(format, values);
    putchar('\n');
    fflush(stdout);
    va_end(values);
}

void command_write_json(json_t *result, FILE *to) {
    /* Fifteen digits hold any time to the microsecond, and print no binary noise. */
    json_dumpf(result, to, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    fputc('\n', to);
    json_decref(result);
}

json_t *command_json_text(const char *text) {
    json_t *string = json_string(text);
    if (string == NULL) {
        char *plain = memory_text(text);
        for (char *at = plain; *at != '\0'; at++) {
            *at = (char)((unsigned char)*at < 0x80 ? *at : '?');
        }
        string = json_string(plain);
        free(plain);
    }
    return string;
}

json_t *command_json_optional_text(const char *text) {
    return text != NULL ? command_json_text(text) : json_null();
}

json_t *command_json_time(int64_t at_us) {
    return at_us == NEVER ? json_null() : json_real(seconds_of(at_us));
}

json_t *command_json_texts(const TextList *list) {
    json_t *array = json_array();
    for (uint32_t i = 0; i < list->count; i++) {
        json_array_append_new(array, command_json_text(list->texts[i]));
    }
    return array;
}
