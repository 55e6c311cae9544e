#include "sim/cli/shell/completion.h"

#include <ctype.h>
#include <fnmatch.h>
#include <stdio.h>
#include <string.h>

#include "sim/cli/command.h"

extern const char COMPLETION_SH[];

typedef enum { SHELL_BASH, SHELL_ZSH, SHELL_FISH, SHELL_COUNT } Shell;

/* What is offered for a value, by a pattern for what --help calls it. The first match counts. */
// clang-format off
static const struct {
    const char *pattern;
    const char *offer[SHELL_COUNT]; /* for bash, as completion.sh calls it */
} OFFERS[] = {
  {"@(SCENARIO|?SCENARIO?)", {"yaml", "_files -g \"*.(yaml|yml)(-.)\"", "-F"}},
  {"@(*@(FILE|EVIDENCE|SHARD|MODEL|BEFORE)*|OUT|KEY)", {"file", "_files", "-F"}},
  {"*@(DIR|FOLDER)*", {"folder", "_files -/", "-f -a '(__fish_complete_directories)'"}},
  {"FAULT@*", {"fault", " ", "-f"}},
};
// clang-format on

/* Prints the words among alternatives such as "N|max": those that are not in capitals. */
static void print_literals(const char *name) {
    const char *joint = "";
    for (const char *at = name; *at != '\0'; at += *at == '|') {
        const int length = (int)strcspn(at, "|");
        if (islower((unsigned char)*at) || isdigit((unsigned char)*at)) {
            printf("%s%.*s", joint, length, at);
            joint = " ";
        }
        at += length;
    }
}

static void print_offer(Shell shell, const char *name) {
    static const char *const AROUND_WORDS[SHELL_COUNT][2] = {
        {"'words ", "'"}, {"(", ")"}, {"-f -a '", "'"}};
    for (size_t i = 0; i < COUNT_OF(OFFERS); i++) {
        if (fnmatch(OFFERS[i].pattern, name, FNM_EXTMATCH) == 0) {
            fputs(OFFERS[i].offer[shell], stdout);
            return;
        }
    }
    fputs(AROUND_WORDS[shell][0], stdout);
    print_literals(name);
    fputs(AROUND_WORDS[shell][1], stdout);
}

/* Prints text for use within single quotes, with a backslash before each of `special`. */
static void print_quoted(const char *text, const char *special) {
    for (const char *at = text; *at != '\0'; at++) {
        if (*at == '\'') {
            fputs("'\\''", stdout);
        } else {
            printf("%s%c", strchr(special, *at) != NULL ? "\\" : "", *at);
        }
    }
}

static void print_verbs(const Command *command) {
    Verb verb;
    for (uint32_t i = 0; command_verb(command, i, &verb); i++) {
        printf("%s%s", i > 0 ? " " : "", verb.word);
    }
}

void completion_print_bash(void) {
    printf("%s\n_railhil_commands() {\n    commands='help", COMPLETION_SH);
    for (const Command *const *each = ALL_COMMANDS; *each != NULL; each++) {
        printf(" %s", (*each)->name);
    }
    printf("'\n}\n\n_railhil_describe() {\n    case $1 in\n");
    for (const Command *const *each = ALL_COMMANDS; *each != NULL; each++) {
        const Command *command = *each;
        printf("    %s)\n        operand=", command->name);
        print_offer(SHELL_BASH, command->operands);
        printf(" verbs='");
        print_verbs(command);
        printf("'\n        options=([--help]=flag");
        for (const Option *option = command->options; option->name != NULL; option++) {
            printf(" [--%s]=%s", option->name, option->value == NULL ? "flag" : "");
            if (option->value != NULL) {
                print_offer(SHELL_BASH, option->value);
            }
        }
        printf(")\n        ;;\n");
    }
    printf("    esac\n}\n");
}

static void print_zsh_command(const Command *command) {
    printf("%s)\n    _arguments -S '--help[describe this command]' \\\n", command->name);
    for (const Option *option = command->options; option->name != NULL; option++) {
        printf("        '%s--%s%s[", option->repeatable ? "*" : "", option->name,
               option->value != NULL ? "=" : "");
        print_quoted(option->help, "[]:\\");
        putchar(']');
        if (option->value != NULL) {
            putchar(':');
            print_quoted(option->value, ":\\");
            putchar(':');
            print_offer(SHELL_ZSH, option->value);
        }
        printf("' \\\n");
    }
    if (command->verb != NULL) {
        printf("        '1: :(");
        print_verbs(command);
        printf(")' \\\n");
    }
    printf("        '*: :");
    print_offer(SHELL_ZSH, command->operands);
    printf("'\n    ;;\n");
}

void completion_print_zsh(void) {
    printf("#compdef railhil\n\nlocal -a subcommands=(\n");
    for (const Command *const *each = ALL_COMMANDS; *each != NULL; each++) {
        printf("    '%s:", (*each)->name);
        print_quoted((*each)->summary, "\\");
        printf("'\n");
    }
    printf(")\nif ((CURRENT == 2)); then\n    _describe command subcommands\n    return\nfi\n"
           "shift words\n((CURRENT--))\ncase $words[1] in\n"
           "help)\n    _describe command subcommands\n    ;;\n");
    for (const Command *const *each = ALL_COMMANDS; *each != NULL; each++) {
        print_zsh_command(*each);
    }
    printf("esac\n");
}

static void print_fish_meaning(const char *meaning) {
    printf(" -d '");
    print_quoted(meaning, "\\");
    printf("'\n");
}

/* The rule applies when the line starts with `railhil NAME`, and has at most `words` words. */
static void start_fish_rule(const Command *command, const char *words) {
    printf("complete -c railhil -n '__railhil_in %s%s' ", command->name, words);
}

void completion_print_fish(void) {
    printf("function __railhil_in --argument-names name most\n"
           "    set -l words (commandline -opc)\n"
           "    test \"$words[2]\" = $name; or return\n"
           "    test -z \"$most\"; or test (count $words) -le $most\n"
           "end\n\ncomplete -c railhil -f\n");
    for (const Command *const *each = ALL_COMMANDS; *each != NULL; each++) {
        const Command *command = *each;
        printf("\ncomplete -c railhil -n '__fish_use_subcommand; or __railhil_in help 2' -a %s",
               command->name);
        print_fish_meaning(command->summary);
        start_fish_rule(command, "");
        print_offer(SHELL_FISH, command->operands);
        putchar('\n');
        Verb verb;
        for (uint32_t i = 0; command_verb(command, i, &verb); i++) {
            start_fish_rule(command, " 2");
            printf("-a %s", verb.word);
            print_fish_meaning(verb.meaning);
        }
        for (const Option *option = command->options; option->name != NULL; option++) {
            start_fish_rule(command, "");
            printf("-l %s", option->name);
            if (option->value != NULL) {
                printf(" -r ");
                print_offer(SHELL_FISH, option->value);
            }
            print_fish_meaning(option->help);
        }
        start_fish_rule(command, "");
        printf("-l help -d 'describe this command'\n");
    }
}
