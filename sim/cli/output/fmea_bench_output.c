#include "sim/cli/output/fmea_bench_output.h"

#include <inttypes.h>
#include <stdio.h>

#include "sim/cli/output/columns.h"

static json_t *place_json(uint32_t number) {
    return number != 0 ? json_integer(number) : json_null();
}

json_t *fmea_breaches_json(const FmeaBreaches *breaches) {
    json_t *list = json_array();
    for (uint32_t i = 0; i < breaches->count; i++) {
        const CaseBreach *breach = &breaches->items[i];
        json_array_append_new(
            list, json_pack("{so so so so so so so so sI}", "requirement",
                            command_json_text(breach->requirement), "controller",
                            command_json_text(breach->controller), "at_s",
                            command_json_time(breach->at_us), "message",
                            command_json_text(breach->message), "class",
                            command_json_text(breach->class_), "row", place_json(breach->place.row),
                            "case", place_json(breach->place.number), "run",
                            command_json_text(breach->run), "cases", (json_int_t)breach->cases));
    }
    return list;
}

json_t *fmea_bench_row_json(const BenchRow *row) {
    if (row->text == NULL) {
        return json_null();
    }
    json_t *entry = json_pack("{so so}", "statement", command_json_text(row->text), "time_s",
                              command_json_time(row->bench_us));
    for (CaseBasis basis = 0; basis < BASIS_COUNT; basis++) {
        json_object_set_new(entry, BASIS_NAMES[basis], json_integer(row->cases[basis]));
    }
    return entry;
}

json_t *fmea_bench_totals_json(const FmeaResult *result) {
    if (!result->has_bases) {
        return json_null();
    }
    json_t *entry = json_pack("{so}", "time_s", command_json_time(result->bench_us));
    for (CaseBasis basis = 0; basis < BASIS_COUNT; basis++) {
        json_object_set_new(entry, BASIS_NAMES[basis],
                            json_integer((json_int_t)result->bases[basis]));
    }
    return entry;
}

void fmea_bench_add_notes(Phrase *out, const FmeaResultRow *row) {
    const char *joint = out->length > 0 ? " " : "";
    if (row->bench.device_hazards != NULL) {
        phrase_add(out, "%s(from this device: %s)", joint, row->bench.device_hazards);
    } else if (row->bench.text != NULL && row->bench.hazard_origin != NULL) {
        phrase_add(out, "%s(from the design)", joint);
    }
    for (uint32_t i = 0; i < row->breaches.count; i++) {
        const CaseBreach *breach = &row->breaches.items[i];
        phrase_add(out, "%s(%s breaks %s)", out->length > 0 ? " " : "", breach->controller,
                   breach->requirement);
    }
}

void fmea_bench_print_totals(const FmeaResult *result) {
    const uint64_t *bases = result->bases;
    if (bases[BASIS_SHORTENED] + bases[BASIS_INFERRED] + bases[BASIS_UNREACHED] == 0) {
        return;
    }
    printf("On the device: %" PRIu64 " ran whole and %" PRIu64
           " with idle waits cut short\nInferred:      %" PRIu64
           " look to the device like one of those, and %" PRIu64 " like the run without faults\n",
           bases[BASIS_WHOLE], bases[BASIS_SHORTENED], bases[BASIS_INFERRED],
           bases[BASIS_UNREACHED]);
}

void fmea_bench_print_breaches(const FmeaBreaches *breaches) {
    if (breaches->count > 0) {
        printf("Requirements broken: %u\n", breaches->count);
    }
    for (uint32_t i = 0; i < breaches->count; i++) {
        const CaseBreach *breach = &breaches->items[i];
        printf("  %s (%s) by %s, in %s%u case%s. The first, in the run %s:\n    %s\n",
               breach->requirement, breach->class_, breach->controller,
               breach->place.row == 0 ? "a run without faults and " : "", breach->cases,
               breach->cases == 1 ? "" : "s", breach->run, breach->message);
    }
}

static void print_forecast_json(const BenchForecast *self) {
    json_t *rows = json_array();
    for (uint32_t i = 0; i < self->row_count; i++) {
        const RowForecast *row = &self->rows[i];
        json_array_append_new(rows,
                              json_pack("{sI ss sI sI sf}", "id", (json_int_t)row->id, "fault",
                                        row->fault, "cases", (json_int_t)row->cases, "on_device",
                                        (json_int_t)row->on_device, "time_s", row->time_s));
    }
    command_print_json(json_pack("{sI sI sf so}", "cases", (json_int_t)self->cases, "on_device",
                                 (json_int_t)self->on_device, "time_s", self->time_s, "rows",
                                 rows));
}

static void print_forecast_rows(const BenchForecast *self) {
    const char *time_heading = self->time_s > 0 ? "Time" : "";
    Columns columns = {.width = self->infers ? 5 : 4};
    columns_add(&columns,
                (const char *[]){"Row", "Fault", "Cases",
                                 self->infers ? "On the device" : time_heading, time_heading});
    for (uint32_t i = 0; i < self->row_count; i++) {
        const RowForecast *row = &self->rows[i];
        char id[16];
        char cases[16];
        char on_device[16];
        snprintf(id, sizeof id, "%u", row->id);
        snprintf(cases, sizeof cases, "%u", row->cases);
        snprintf(on_device, sizeof on_device, "%u", row->on_device);
        const Seconds time = row->time_s > 0 ? phrase_rough_span(row->time_s) : (Seconds){""};
        columns_add(&columns, (const char *[]){id, row->fault, cases,
                                               self->infers ? on_device : time.text, time.text});
    }
    columns_print(&columns);
}

static void print_forecast_text(const BenchForecast *self) {
    print_forecast_rows(self);
    printf("%" PRIu64 " cases in %u rows", self->cases, self->row_count);
    if (self->infers) {
        printf(", %" PRIu64 " of them on the device", self->on_device);
    }
    if (self->time_s > 0) {
        printf(", about %s on the bench", phrase_rough_span(self->time_s).text);
    }
    putchar('\n');
    if (self->infers) {
        puts("That holds if the device answers as the reference controllers do. Where it does not, "
             "the whole case is run.");
    }
}

void fmea_bench_print_forecast(const BenchForecast *forecast, bool json) {
    (json ? print_forecast_json : print_forecast_text)(forecast);
}
