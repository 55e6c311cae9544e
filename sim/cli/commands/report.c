/* railhil report: turns evidence into a page, a workbook or another format. */
#include <inttypes.h>
#include <stdio.h>

#include "sim/cli/options/signing_options.h"
#include "sim/report/format.h"

/* Before the evidence is read, which may take a while. */
static bool check_outputs(const Arguments *arguments, Diagnostic *diagnostic) {
    bool one_table = false;
    const char *path = NULL;
    for (uint32_t i = 0; (path = arguments_values(arguments, "out")[i]) != NULL; i++) {
        const ReportFormat *format = format_for(path, diagnostic);
        if (format == NULL) {
            return false;
        }
        one_table = one_table || format->one_table;
    }
    return one_table || !arguments_flag(arguments, "table") ||
           diagnostic_fail(
               diagnostic, (Place){.file = "--table"},
               "this chooses the table of a .csv file; the other formats hold them all");
}

static ExitStatus write_all(const Arguments *arguments, Report *report) {
    Diagnostic diagnostic;
    const char *table = arguments_value(arguments, "table");
    const Sheet *sheet =
        table != NULL ? report_sheet(report, table, &diagnostic) : report->outline->main_sheet;
    if (sheet == NULL) {
        return command_refuse(&diagnostic);
    }
    const char *path = NULL;
    for (uint32_t i = 0; (path = arguments_values(arguments, "out")[i]) != NULL; i++) {
        const ReportFormat *format = format_for(path, &diagnostic);
        if (format == NULL ||
            (format->run_only && !store_expect(&report->store, STORE_RUN, &diagnostic))) {
            return command_refuse(&diagnostic);
        }
        if (!format_write(format, report, sheet, path, &diagnostic)) {
            return command_refuse(&diagnostic);
        }
    }
    return EXIT_PASS;
}

static void print_text(const Report *report, const char *const *written) {
    printf("%s: %s. %s\n", report->outline->title, report->finding, report->headline);
    for (size_t i = 0; written[i] != NULL; i++) {
        printf("Wrote %s\n", written[i]);
    }
}

static void print_json(const Report *report, const char *const *written) {
    json_t *paths = json_array();
    for (size_t i = 0; written[i] != NULL; i++) {
        json_array_append_new(paths, command_json_text(written[i]));
    }
    command_print_json(json_pack("{ss so ss so so}", "kind", report->kind, "verdict",
                                 command_json_text(report_verdict(report)), "verification",
                                 VERDICT_NAMES[report->verification.verdict], "headline",
                                 command_json_text(report->headline), "written", paths));
}

static ExitStatus run(const Arguments *arguments) {
    ReportOptions options = {.decisions = arguments_value(arguments, "decisions"),
                             .draft = arguments_flag(arguments, "draft")};
    PublicKeyText key;
    Diagnostic diagnostic;
    if (!check_outputs(arguments, &diagnostic) ||
        !signing_options_read_demands(arguments, &options.demands, &key, &diagnostic)) {
        return command_refuse(&diagnostic);
    }
    Report report;
    ExitStatus status = report_open(&report, arguments->operands[0], options, &diagnostic)
                            ? write_all(arguments, &report)
                            : command_refuse(&diagnostic);
    if (report.drafted > 0) {
        fprintf(stderr, "%s: added %" PRId64 " entries to fill in\n", report.decisions_path,
                report.drafted);
    }
    if (status == EXIT_PASS) {
        (arguments_flag(arguments, "json") ? print_json : print_text)(
            &report, arguments_values(arguments, "out"));
    }
    for (uint32_t i = 0; i < report.verification.flaws.count; i++) {
        fprintf(stderr, "%s: does not verify: %s\n", arguments->operands[0],
                report.verification.flaws.texts[i]);
    }
    if (report.verification.verdict == VERDICT_FAIL) {
        status = EXIT_FAIL;
    }
    report_close(&report);
    return status;
}

static const Option OPTIONS[] = {
    {"out", "FILE", "ending in .html, .xlsx, .csv, .xml, .vcd or .json; may be repeated",
     .required = true, .repeatable = true},
    {"table", "NAME",
     .help = "which table a .csv file holds (the violations, the FMEA or the sets)"},
    {"decisions", "FILE", .help = "the engineer's columns of an FMEA (SCENARIO.decisions.yaml)"},
    {"draft", .help = "add to that file an empty entry for each row that has none"},
    DEMAND_OPTIONS,
    {"json", .help = "print the result as JSON"},
    {0},
};

const Command REPORT_COMMAND = {
    .name = "report",
    .operands = "EVIDENCE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Make a page, workbook or other report from evidence",
    .description =
        "Takes the evidence of a run, an analysis or a conformance test, and verifies it first.\n"
        "Formats: a self-contained page, a workbook, CSV, JUnit XML, VCD for GTKWave, JSON.\n"
        "Exit status: 0 written, whatever the verdict; 1 the evidence does not verify, as the\n"
        "report says; 2 bad usage or input; 3 the disk is full.",
    .example = "railhil report run.sqlite --out run.html --out run.xlsx",
    .options = OPTIONS,
    .run = run,
};
