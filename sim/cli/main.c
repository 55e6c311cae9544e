/* The program railhil: the list of its commands, and the choice of one. */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/cli/command.h"

#define COMMANDS(X)                                                                                \
    X(INIT)                                                                                        \
    X(RUN)                                                                                         \
    X(CTL)                                                                                         \
    X(CHECK)                                                                                       \
    X(FAULTS)                                                                                      \
    X(DCCA)                                                                                        \
    X(REFINE)                                                                                      \
    X(CONFORM)                                                                                     \
    X(FMEA)                                                                                        \
    X(ESTIMATE)                                                                                    \
    X(MERGE)                                                                                       \
    X(IOMAP)                                                                                       \
    X(PROBE)                                                                                       \
    X(EMULATE)                                                                                     \
    X(BRIDGE)                                                                                      \
    X(REPORT)                                                                                      \
    X(DIFF)                                                                                        \
    X(VERIFY)                                                                                      \
    X(KEYGEN)                                                                                      \
    X(REPLAY)                                                                                      \
    X(GENERATE)                                                                                    \
    /* in the order of --help */

#define DECLARE(NAME) extern const Command NAME##_COMMAND;
#define LIST(NAME) &NAME##_COMMAND,

COMMANDS(DECLARE)
const Command *const ALL_COMMANDS[] = {COMMANDS(LIST) NULL};

static void print_help(FILE *to) {
    fprintf(to, "railhil: a hardware-in-the-loop railway simulator\n\n"
                "Usage: railhil COMMAND [arguments]\n\nCommands:\n");
    for (size_t i = 0; ALL_COMMANDS[i] != NULL; i++) {
        fprintf(to, "  %-10s %s\n", ALL_COMMANDS[i]->name, ALL_COMMANDS[i]->summary);
    }
    fprintf(to, "\n'railhil COMMAND --help' describes one; 'railhil --version' gives the version.\n"
                "Exit status: 0 pass, 1 fail, 2 bad usage or input, 3 inconclusive.\n\n"
                "Example:\n  railhil init\n  railhil run scenario.yaml\n");
}

static ExitStatus run_command(const char *name, int count, char **words) {
    Suggestion suggestion = suggestion_for(name);
    for (size_t i = 0; ALL_COMMANDS[i] != NULL; i++) {
        if (strcmp(ALL_COMMANDS[i]->name, name) == 0) {
            return command_main(ALL_COMMANDS[i], count, words);
        }
        suggestion_offer(&suggestion, ALL_COMMANDS[i]->name);
    }
    Diagnostic diagnostic;
    suggestion_fail(&suggestion, &diagnostic, (Place){.file = "railhil"}, "command");
    return command_refuse(&diagnostic);
}

static ExitStatus dispatch(int count, char **words) {
    if (count == 0) {
        print_help(stderr);
        return EXIT_BAD_INPUT;
    }
    if (strcmp(words[0], "--version") == 0) {
        printf("railhil %s\n", RAILHIL_VERSION);
        return EXIT_PASS;
    }
    if (strcmp(words[0], "help") == 0 && count > 1) {
        return run_command(words[1], 1, (char *[]){(char[]){"--help"}});
    }
    if (!strcmp(words[0], "--help") || !strcmp(words[0], "-h") || !strcmp(words[0], "help")) {
        print_help(stdout);
        return EXIT_PASS;
    }
    return run_command(words[0], count - 1, words + 1);
}

static void exit_out_of_memory(void) {
    fputs("railhil: out of memory\n", stderr);
    exit(EXIT_INCONCLUSIVE);
}

int main(int argc, char **argv) {
    memory_on_exhaustion(exit_out_of_memory);
    /* A reader that goes away, or a file-size limit, must not kill a run with devices attached. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    const ExitStatus status = dispatch(argc - 1, argv + 1);
    if ((fflush(stdout) != 0 || ferror(stdout)) && errno != EPIPE) {
        fprintf(stderr, "railhil: cannot write the result: %s\n", strerror(errno));
        return EXIT_INCONCLUSIVE;
    }
    return (int)status;
}
