#include "sim/cli/output/probe_output.h"

#include <inttypes.h>

#include "bridge/bench/transport.h"
#include "sim/base/monotonic.h"
#include "sim/benchfile/location.h"
#include "sim/benchfile/point_name.h"
#include "sim/cli/command.h"
#include "sim/cli/output/columns.h"
#include "sim/cli/output/device_output.h"

static const char *severity_of(const Diagnosis *finding) {
    return finding->is_warning ? "warning" : "problem";
}

static bool is_polling(const BenchDevice *device) {
    return device->role == ROLE_SERVER && transport_of(device)->real_time;
}

static void print_values(const DeviceProbe *self) {
    Columns columns = {.width = 6};
    const bool modbus = transport_of(self->device)->maps_points;
    columns_add(&columns,
                (const char *[]){"Point", "Direction", modbus ? "Address" : "", "Value", "", ""});
    for (uint32_t i = 0; i < self->line_count; i++) {
        const ProbeLine *line = &self->lines[i];
        char name[POINT_NAME_SIZE];
        char address[LOCATION_TEXT_SIZE];
        char meaning[MEANING_SIZE];
        char value[8];
        snprintf(value, sizeof value, "%u", line->value);
        columns_add(
            &columns,
            (const char *[]){point_name(self->layout, line->point.wire, line->point.contact, name),
                             device_point_direction(&line->point),
                             modbus ? location_text(&line->point, address) : "",
                             line->known ? value : "?", line->forced ? "(forced)" : "",
                             device_probe_meaning(self, line, meaning)});
    }
    columns_print(&columns);
}

static void print_timing(const DeviceProbe *self) {
    const Histogram *times = &self->round_trip_us;
    if (times->count == 0) {
        return;
    }
    printf("  %s: least %.2f ms, median %.2f ms, most %.2f ms, of %" PRIu64,
           is_polling(self->device) ? "Between its polls" : "Round trip",
           seconds_of(times->min) * 1e3, seconds_of(histogram_percentile(times, 50)) * 1e3,
           seconds_of(times->max) * 1e3, times->count);
    if (self->failures > 0) {
        printf("; %" PRIu64 " more failed", self->failures);
    }
    putchar('\n');
}

static void print_device(const DeviceProbe *self) {
    device_print_heading(self->device, self->layout);
    if (self->answered_us != NEVER) {
        print_values(self);
        print_timing(self);
    }
    for (uint32_t i = 0; i < self->finding_count; i++) {
        const Diagnosis *finding = &self->findings[i];
        printf("  %s: %s\n", severity_of(finding), finding->text);
        if (finding->advice != NULL) {
            printf("           %s\n", finding->advice);
        }
    }
}

void probe_output_print_change(const DeviceProbe *self, const ProbeLine *line, FILE *to) {
    const double at_s = seconds_of(monotonic_us() - self->started_us);
    if (line == NULL) {
        const Diagnosis *finding = &self->findings[self->finding_count - 1];
        fprintf(to, "%8.3f s  %s: %s: %s\n", at_s, self->device->name, severity_of(finding),
                finding->text);
    } else {
        char name[POINT_NAME_SIZE];
        char meaning[MEANING_SIZE] = "";
        /* The other contacts of the point may be about to change as well. */
        if (line->point.contact == NO_INDEX) {
            device_probe_meaning(self, line, meaning);
        }
        fprintf(to, "%8.3f s  %s = %u%s%s\n", at_s,
                point_name(self->layout, line->point.wire, line->point.contact, name), line->value,
                meaning[0] != '\0' ? "  " : "", meaning);
    }
    fflush(to);
}

static json_t *points_json(const DeviceProbe *self) {
    json_t *points = json_array();
    for (uint32_t i = 0; i < self->line_count; i++) {
        const ProbeLine *line = &self->lines[i];
        char meaning[MEANING_SIZE];
        device_probe_meaning(self, line, meaning);
        json_t *point = device_point_json(self->device, &line->point, self->layout);
        json_object_update_new(
            point,
            json_pack("{so ss? sb}", "value", line->known ? json_integer(line->value) : json_null(),
                      "meaning", meaning[0] != '\0' ? meaning : NULL, "forced", line->forced));
        json_array_append_new(points, point);
    }
    return points;
}

static json_t *findings_json(const DeviceProbe *self) {
    json_t *findings = json_array();
    for (uint32_t i = 0; i < self->finding_count; i++) {
        const Diagnosis *finding = &self->findings[i];
        json_array_append_new(
            findings, json_pack("{ss ss so ss?}", "severity", severity_of(finding), "cause",
                                DIAGNOSIS_CAUSE_NAMES[finding->cause], "text",
                                command_json_text(finding->text), "advice", finding->advice));
    }
    return findings;
}

static json_t *timing_json(const Histogram *times) {
    if (times->count == 0) {
        return json_null();
    }
    return json_pack("{sI sf sf sf}", "count", (json_int_t)times->count, "min_s",
                     seconds_of(times->min), "median_s",
                     seconds_of(histogram_percentile(times, 50)), "max_s", seconds_of(times->max));
}

static json_t *probed_device_json(const DeviceProbe *self) {
    json_t *object = device_json(self->device, self->layout);
    json_object_update_new(
        object, json_pack("{sb sb so so sI so}", "ok", device_probe_is_ok(self), "answered",
                          self->answered_us != NEVER, "findings", findings_json(self),
                          is_polling(self->device) ? "poll_interval" : "round_trip",
                          timing_json(&self->round_trip_us), "failures", (json_int_t)self->failures,
                          "points", points_json(self)));
    return object;
}

void probe_output_json(const BenchProbe *self) {
    json_t *devices = json_array();
    for (uint32_t i = 0; i < self->count; i++) {
        json_array_append_new(devices, probed_device_json(&self->devices[i]));
    }
    command_print_json(
        json_pack("{sb so}", "ok", self->verdict == VERDICT_PASS, "devices", devices));
}

void probe_output_text(const BenchProbe *self) {
    for (uint32_t i = 0; i < self->count; i++) {
        print_device(&self->devices[i]);
        putchar('\n');
    }
    printf("%s: %u of %u %s in order\n", self->verdict == VERDICT_PASS ? "OK" : "NOT OK",
           self->ok_count, self->count, self->count == 1 ? "device" : "devices");
}
