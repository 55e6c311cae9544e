#include "sim/analysis/fmea/rows/bench_row.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Of all the row's cases, from one column of `bench_cases`; to be freed, and NULL for none. */
static char *list_hazards(Sql *sql, uint32_t row, const char *column) {
    char *list = NULL;
    sqlite3_stmt *cases = sql_prepare(
        sql, "SELECT \"%w\" AS hazards FROM bench_cases WHERE row = %u AND hazards NOT NULL",
        column, row);
    while (sql_step(sql, cases)) {
        for (const char *at = sql_text_at(cases, 0); *at != '\0'; at += strspn(at, ", ")) {
            char name[NAME_SIZE];
            Phrase phrase = phrase_in(name, sizeof name);
            phrase_add(&phrase, "%.*s", (int)strcspn(at, ","), at);
            name_list_add(&list, name);
            at += strcspn(at, ",");
        }
    }
    sqlite3_finalize(cases);
    return list;
}

/* A case from before the table was there ran whole. */
static void count_cases(BenchRow *self, const Worksheet *worksheet, Sql *sql) {
    self->cases[BASIS_WHOLE] = (uint32_t)worksheet->figures[FIGURE_CASES];
    for (CaseBasis basis = BASIS_SHORTENED; basis < BASIS_COUNT; basis++) {
        self->cases[basis] = (uint32_t)sql_number(
            sql, "SELECT count(*) FROM bench_cases WHERE row = %u AND basis = %Q", self->row,
            BASIS_NAMES[basis]);
        self->cases[BASIS_WHOLE] -= self->cases[basis];
    }
    self->bench_us =
        sql_number(sql, "SELECT sum(bench_us) FROM bench_cases WHERE row = %u", self->row);
}

static void narrate_cases(Phrase *out, const BenchRow *self, const Worksheet *worksheet, Sql *sql) {
    static const char *const WORDS[BASIS_COUNT] = {
        [BASIS_WHOLE] = "run whole on the device",
        [BASIS_SHORTENED] = "run on the device with its idle waits cut short",
        [BASIS_INFERRED] = "inferred from a run that looks the same to the device",
        [BASIS_UNREACHED] =
            "inferred from the run without faults, since nothing else reaches the device"};
    const int64_t *figures = worksheet->figures;
    phrase_add(out, "%" PRId64 " case%s", figures[FIGURE_CASES],
               figures[FIGURE_CASES] == 1 ? "" : "s");
    const char *joint = ": ";
    for (CaseBasis basis = 0; basis < BASIS_COUNT; basis++) {
        if (self->cases[basis] > 0) {
            phrase_add(out, "%s%u %s", joint, self->cases[basis], WORDS[basis]);
            joint = "; ";
        }
    }
    phrase_add(out, ".");
    char run[NAME_SIZE];
    sql_words(sql, run, sizeof run,
              "SELECT run FROM bench_cases WHERE row = %u AND number = %lld AND basis IN (%Q, %Q)",
              self->row, (long long)figures[FIGURE_WORST_CASE], BASIS_NAMES[BASIS_INFERRED],
              BASIS_NAMES[BASIS_UNREACHED]);
    if (run[0] != '\0') {
        phrase_add(out, " The worst case is inferred, from the run %s.", run);
    }
}

static void narrate_origin(Phrase *out, const BenchRow *self, const char *design_hazards,
                           Sql *sql) {
    if (self->device_hazards != NULL) {
        phrase_add(out,
                   " This device is the cause of %s, which the reference controllers do not reach "
                   "in the same case (case %" PRId64 ").",
                   self->device_hazards,
                   sql_number(sql,
                              "SELECT min(number) FROM bench_cases WHERE row = %u AND"
                              " device_hazards NOT NULL",
                              self->row));
    }
    if (design_hazards != NULL && self->hazard_origin != NULL) {
        phrase_add(out,
                   " The design is the cause of %s, which the reference controllers reach too.",
                   design_hazards);
    }
}

static FollowUp narrate_breaches(Phrase *out, uint32_t row, Sql *sql) {
    FollowUp follow_up = FOLLOW_UP_ACCEPT;
    sqlite3_stmt *breaches = bench_cases_breaches(sql, row);
    for (CaseBreach breach; bench_cases_next_breach(sql, breaches, &breach);) {
        phrase_add(out, " %s breaks the %s requirement %s in %u of its cases.", breach.controller,
                   breach.class_, breach.requirement, breach.cases);
        if (follow_up != FOLLOW_UP_REDESIGN) {
            follow_up =
                strcmp(breach.class_, "safety") == 0 ? FOLLOW_UP_REDESIGN : FOLLOW_UP_INVESTIGATE;
        }
    }
    sqlite3_finalize(breaches);
    return follow_up;
}

FollowUp bench_row_write(const Worksheet *worksheet, Sql *sql, Phrase *reason) {
    char *design_hazards = list_hazards(sql, worksheet->id, "design_hazards");
    char *device_hazards = list_hazards(sql, worksheet->id, "device_hazards");
    char text[CELL_SIZE];
    Phrase phrase = phrase_in(text, sizeof text);
    BenchRow self = {.row = worksheet->id, .text = text, .device_hazards = device_hazards};
    if (device_hazards != NULL) {
        self.hazard_origin = "device";
    } else if (design_hazards != NULL && worksheet->cells[CELL_HAZARDS] != NULL) {
        self.hazard_origin = "design";
    }
    count_cases(&self, worksheet, sql);
    narrate_cases(&phrase, &self, worksheet, sql);
    bench_cases_add_row(sql, &self);
    narrate_origin(reason, &self, design_hazards, sql);
    const FollowUp follow_up = narrate_breaches(reason, self.row, sql);
    const bool has_own_hazard = device_hazards != NULL;
    free(device_hazards);
    free(design_hazards);
    return has_own_hazard ? FOLLOW_UP_REDESIGN : follow_up;
}
