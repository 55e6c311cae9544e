#include "sim/cli/shell/manpage.h"

#include <stdio.h>
#include <string.h>

#include "sim/cli/command.h"

static const char OPENING[] =
    ".TH RAILHIL 1 \"\" \"railhil " RAILHIL_VERSION "\" \"User Commands\"\n"
    ".nh\n.ad l\n"
    ".SH NAME\n"
    "railhil \\- a hardware-in-the-loop railway simulator\n"
    ".SH SYNOPSIS\n"
    ".B railhil\n.I COMMAND\n.RI [ arguments ]\n.br\n"
    ".B railhil\n.RI [ COMMAND ]\n.B \\-\\-help\n.br\n"
    ".B railhil \\-\\-version\n"
    ".SH DESCRIPTION\n"
    "railhil runs trains over a single-track line with block signals and level crossings,\n"
    "injects faults, checks safety invariants and records the evidence.\n"
    "A\n.I scenario\nnames the line, its trains and its faults.\n"
    "A\n.I bench file\nputs some of the controllers outside railhil, behind Modbus or ZeroMQ;\n"
    "without one, every controller is emulated and no device is touched.\n"
    ".B railhil init\nwrites one of each to start from.\n"
    ".PP\nResults go to standard output, and progress and warnings to standard error.\n"
    "The examples below work in a folder that holds a copy of\n.IR scenarios/ ;\nsee FILES.\n"
    ".SH COMMANDS\n";

static const char CLOSING[] =
    ".SH EXIT STATUS\n"
    ".TP\n.B 0\nPass: no hazard, or exactly those expected; or an analysis that completed.\n"
    ".TP\n.B 1\nFail: another hazard, an unmet expectation, or evidence that does not verify.\n"
    ".TP\n.B 2\nBad usage or input.\n"
    ".TP\n.B 3\nInconclusive: the bench, a limit or an interruption spoiled it.\n"
    ".SH ENVIRONMENT\n"
    ".TP\n.BR DISPLAY \", \" WAYLAND_DISPLAY\nWhere the window opens.\n"
    ".TP\n.B RAILHIL_FONT\nA TrueType file to use in place of DejaVu Sans.\n"
    ".TP\n.B RAILHIL_SCALE\nThe factor by which the window's contents are enlarged.\n"
    ".TP\n.B XDG_RUNTIME_DIR\nWhere a run keeps the socket by which\n.B ctl\nfinds it.\n"
    ".SH FILES\n"
    ".I PREFIX\nis\n.I /usr\nfor the Debian package.\n"
    ".TP\n.I PREFIX/share/railhil/README.md\nThe manual, which goes on in\n.IR docs/ .\n"
    ".TP\n.I PREFIX/share/railhil/scenarios/\nExamples of scenarios, bench files and controllers.\n"
    ".TP\n.I PREFIX/share/railhil/schemas/\nJSON Schemas for editors.\n"
    ".TP\n.I evidence/\nIn the current folder: where a run is recorded, unless\n"
    ".B \\-\\-out\nsays otherwise.\n";

/* Prints text so that roff takes none of it for markup, and it can be pasted into a shell. */
static void print_escaped(const char *text) {
    static const char SPECIAL[] = "\\-'`^~\"";
    static const char *const ESCAPES[] = {"\\e",   "\\-",   "\\(aq", "\\(ga",
                                          "\\(ha", "\\(ti", "\\(dq"};
    for (const char *at = text; *at != '\0'; at++) {
        const char *special = strchr(SPECIAL, *at);
        const bool starts_line = at == text || at[-1] == '\n';
        if (special != NULL) {
            fputs(ESCAPES[special - SPECIAL], stdout);
        } else if (starts_line && *at == '\n') {
            puts(".PP");
        } else {
            printf("%s%c", starts_line && *at == '.' ? "\\&" : "", *at);
        }
    }
}

static void print_between(const char *before, const char *text, const char *after) {
    fputs(before, stdout);
    print_escaped(text);
    fputs(after, stdout);
}

static void print_entry(const char *dashes, const char *name, const char *value, const char *help) {
    printf(".TP\n\\fB%s", dashes);
    print_between("", name, "\\fR");
    if (value != NULL && value[0] != '\0') {
        print_between(" \\fI", value, "\\fR");
    }
    print_between("\n", help, "\n");
}

static void print_command(const Command *command) {
    char usage[USAGE_SIZE];
    print_between(".SS ", command_usage(command, usage), "\n");
    print_between("", command->summary, ".\n");
    if (command->description != NULL) {
        print_between(".PP\n", command->description, "\n");
    }
    Verb verb;
    for (uint32_t i = 0; command_verb(command, i, &verb); i++) {
        print_entry("", verb.word, verb.operands, verb.meaning);
    }
    for (const Option *option = command->options; option->name != NULL; option++) {
        print_entry("\\-\\-", option->name, option->value, option->help);
    }
    print_between(".PP\nExample:\n.RS\n.EX\n", command->example, "\n.EE\n.RE\n");
}

void manpage_print(void) {
    fputs(OPENING, stdout);
    for (const Command *const *command = ALL_COMMANDS; *command != NULL; command++) {
        print_command(*command);
    }
    fputs(CLOSING, stdout);
}
