#include "sim/probe/device_probe.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridge/bench/transport.h"
#include "plant/io/contacts.h"
#include "sim/base/memory.h"
#include "sim/base/monotonic.h"
#include "sim/benchfile/location.h"
#include "sim/benchfile/point_name.h"

/* However short the duration, a device is watched for this many of its periods. */
#define LEAST_PERIODS 3

/* Of the lines that a finding concerns, this many are named. */
#define NAMED_LINES 4

const char *const DIAGNOSIS_CAUSE_NAMES[] = {"unreachable", "refused",   "timeout",     "closed",
                                             "garbled",     "exception", "unit",        "address",
                                             "limits",      "value",     "heartbeat",   "period",
                                             "force",       "unused",    "interrupted", NULL};

static void add_line(DeviceProbe *self, MappedPoint point) {
    self->lines = memory_grow(self->lines, self->line_count, sizeof(ProbeLine));
    self->lines[self->line_count++].point = point;
}

/* Without a map, every point but the heartbeat travels, and none has an address. */
static void add_every_point(DeviceProbe *self, const Controller *controller) {
    for (uint32_t slot = 0; slot < controller_heartbeat_slot(controller); slot++) {
        if (controller_point(controller, slot)->name != NULL) {
            add_line(self, mapped_point(controller, slot));
        }
    }
}

void device_probe_init(DeviceProbe *self, const Layout *layout, const BenchDevice *device,
                       const ProbePlan *plan) {
    *self = (DeviceProbe){.layout = layout,
                          .device = device,
                          .plan = plan,
                          .started_us = monotonic_us(),
                          .answered_us = NEVER};
    for (uint32_t i = 0; i < device->point_count; i++) {
        add_line(self, device->points[i]);
    }
    for (uint32_t i = 0; !transport_of(device)->maps_points && i < device->controller_count; i++) {
        add_every_point(self, &device->controllers[i]);
    }
    self->flat_points = memory_array(self->line_count, sizeof(MappedPoint));
    self->flat_values = memory_array(self->line_count, sizeof(uint16_t));
    for (uint32_t i = 0; i < self->line_count; i++) {
        MappedPoint *flat = &self->flat_points[i];
        *flat = self->lines[i].point;
        flat->wire = flat->controller = i;
        flat->contact = NO_INDEX;
    }
}

void device_probe_release(DeviceProbe *self) {
    free(self->lines);
    free(self->flat_points);
    free(self->flat_values);
    free(self->findings);
}

bool device_probe_force(DeviceProbe *self, const MappedPoint *point, uint16_t value) {
    bool wired = false;
    for (uint32_t i = 0; i < self->line_count; i++) {
        ProbeLine *line = &self->lines[i];
        const uint32_t contact = line->point.contact;
        if (line->point.wire != point->wire ||
            (point->contact != NO_INDEX && point->contact != contact)) {
            continue;
        }
        wired = line->forced = true;
        line->forced_value = value;
        if (contact != point->contact) {
            line->forced_value = contacts_encode(point->spec, value) >> contact & 1;
        }
    }
    return wired;
}

void device_probe_find(DeviceProbe *self, Diagnosis finding, const char *format, ...) {
    for (uint32_t i = 0; i < self->finding_count; i++) {
        if (self->findings[i].cause == finding.cause &&
            self->findings[i].subject == finding.subject) {
            return;
        }
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(finding.text, sizeof finding.text, format, arguments);
    va_end(arguments);
    self->findings = memory_grow(self->findings, self->finding_count, sizeof finding);
    self->findings[self->finding_count++] = finding;
    if (self->plan->watch != NULL) {
        self->plan->watch(self, NULL);
    }
}

void device_probe_find_lines(DeviceProbe *self, Diagnosis finding, const char *text,
                             const bool *chosen) {
    char list[DIAGNOSIS_SIZE] = "";
    uint32_t count = 0;
    for (uint32_t i = 0; i < self->line_count; i++) {
        if (chosen[i] && count++ < NAMED_LINES) {
            const MappedPoint *point = &self->lines[i].point;
            char name[POINT_NAME_SIZE];
            char address[LOCATION_TEXT_SIZE];
            const size_t used = strlen(list);
            snprintf(list + used, sizeof list - used, "%s%s (%s)", used > 0 ? ", " : "",
                     point_name(self->layout, point->wire, point->contact, name),
                     location_text(point, address));
        }
    }
    if (count > NAMED_LINES) {
        device_probe_find(self, finding, "%s %s and %u more", text, list, count - NAMED_LINES);
    } else if (count > 0) {
        device_probe_find(self, finding, "%s %s", text, list);
    }
}

static bool is_heartbeat(const ProbeLine *line) {
    return line->point.spec->common == COMMON_HEARTBEAT;
}

static void judge_range(DeviceProbe *self, uint32_t index) {
    const ProbeLine *line = &self->lines[index];
    const uint16_t most = point_max(layout_point(self->layout, line->point.wire));
    if (line->value <= most) {
        return;
    }
    const char *advice = "check that the address is this point's, and not one off";
    if (line->point.at.width == 32) {
        advice = "check the address, 'word_order' and 'byte_order'";
    } else if (line->value % 256 == 0 && line->value / 256 <= most) {
        advice = "its bytes seem swapped: try the other 'byte_order'";
    }
    char name[POINT_NAME_SIZE];
    device_probe_find(self, (Diagnosis){CAUSE_VALUE, index, .advice = advice},
                      "%s reads %u, but goes from 0 to %u",
                      point_name(self->layout, line->point.wire, NO_INDEX, name), line->value,
                      most);
}

static void find_still_heartbeat(DeviceProbe *self, uint32_t index) {
    char name[POINT_NAME_SIZE];
    device_probe_find(
        self,
        (Diagnosis){CAUSE_HEARTBEAT, index,
                    .advice = "check that the program is running, that it beats while 'run' "
                              "is 0 too, and the address"},
        "%s stood still for %g s",
        point_name(self->layout, self->lines[index].point.wire, NO_INDEX, name),
        seconds_of(self->device->heartbeat_timeout_us));
}

void device_probe_see(DeviceProbe *self, uint32_t line, int64_t now_us) {
    ProbeLine *seen = &self->lines[line];
    const uint16_t value = *device_probe_flat_value(self, line);
    if (seen->known && value == seen->value) {
        if (is_heartbeat(seen) && now_us - seen->changed_us >= self->device->heartbeat_timeout_us) {
            find_still_heartbeat(self, line);
        }
        return;
    }
    seen->has_moved = seen->known;
    seen->known = true;
    seen->value = value;
    seen->changed_us = now_us;
    if (self->plan->watch != NULL && !is_heartbeat(seen)) {
        self->plan->watch(self, seen);
    }
    /* An input holds whatever was left there, until a run writes it. */
    if (seen->point.flow == FLOW_OUTPUTS) {
        judge_range(self, line);
    }
}

/* The first heartbeat that has not been seen to move, or NO_INDEX. */
static uint32_t unproven_heartbeat(const DeviceProbe *self) {
    for (uint32_t i = 0; i < self->line_count; i++) {
        if (is_heartbeat(&self->lines[i]) && !self->lines[i].has_moved) {
            return i;
        }
    }
    return NO_INDEX;
}

bool device_probe_is_done(const DeviceProbe *self, int64_t now_us) {
    if (*self->plan->stop || self->answered_us == NEVER) {
        return *self->plan->stop;
    }
    const int64_t watched_us = now_us - self->answered_us;
    return watched_us >= self->plan->duration_us &&
           watched_us >= LEAST_PERIODS * self->device->period_us &&
           (unproven_heartbeat(self) == NO_INDEX ||
            watched_us >= self->device->heartbeat_timeout_us);
}

bool device_probe_gives_up(const DeviceProbe *self, int64_t patience_us, int64_t now_us) {
    const int64_t waited_us = now_us - self->started_us;
    return self->answered_us == NEVER && waited_us >= patience_us &&
           (self->plan->watch == NULL || waited_us >= self->plan->duration_us);
}

void device_probe_conclude(DeviceProbe *self) {
    const uint32_t heartbeat = unproven_heartbeat(self);
    const bool unproven = self->answered_us == NEVER || heartbeat != NO_INDEX;
    if (!unproven || !device_probe_is_ok(self)) {
        return;
    }
    if (*self->plan->stop || self->answered_us == NEVER) {
        device_probe_find(
            self, (Diagnosis){.cause = CAUSE_INTERRUPTED}, "the probe was stopped before %s",
            self->answered_us == NEVER ? "the device answered" : "the heartbeat moved");
    } else {
        find_still_heartbeat(self, heartbeat);
    }
}

bool device_probe_is_ok(const DeviceProbe *self) {
    for (uint32_t i = 0; i < self->finding_count; i++) {
        if (!self->findings[i].is_warning) {
            return false;
        }
    }
    return true;
}

/* False unless every contact of the line's point is known. */
static bool whole_value(const DeviceProbe *self, const ProbeLine *line, uint16_t *value) {
    const MappedPoint *point = &line->point;
    *value = line->value;
    if (point->contact == NO_INDEX) {
        return line->known;
    }
    uint16_t closed = 0;
    bool known = true;
    for (const ProbeLine *other = self->lines; other < self->lines + self->line_count; other++) {
        if (other->point.wire == point->wire) {
            closed |= (uint16_t)(other->value << other->point.contact);
            known = known && other->known;
        }
    }
    *value = contacts_decode(point->spec, closed);
    return known;
}

const char *device_probe_meaning(const DeviceProbe *self, const ProbeLine *line,
                                 char text[MEANING_SIZE]) {
    uint16_t value = 0;
    text[0] = '\0';
    if (!whole_value(self, line, &value)) {
        return text;
    }
    const char *name = point_value_name(layout_point(self->layout, line->point.wire), value);
    if (is_heartbeat(line)) {
        name = line->has_moved ? "moving" : "still";
    }
    snprintf(text, MEANING_SIZE, "%s", name != NULL ? name : "");
    for (Alarm alarm = 0; line->point.spec->common == COMMON_ALARMS && alarm < ALARM_COUNT;
         alarm++) {
        const size_t used = strlen(text);
        if ((value & alarm_bit(alarm)) != 0) {
            snprintf(text + used, MEANING_SIZE - used, "%s%s", used > 0 ? ", " : "",
                     ALARM_NAMES[alarm]);
        }
    }
    return text;
}
