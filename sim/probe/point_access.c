#include "sim/probe/point_access.h"

#include <modbus.h>
#include <stdio.h>
#include <stdlib.h>

#include "bridge/bench/transport.h"
#include "sim/base/memory.h"
#include "sim/base/monotonic.h"

static void add_span(PointAccess *self, ModbusSpan span) {
    self->spans = memory_grow(self->spans, self->span_count, sizeof span);
    self->spans[self->span_count++] = span;
}

void point_access_init(PointAccess *self, DeviceProbe *probe, const BenchDevice *flat,
                       ModbusClient *client) {
    *self = (PointAccess){probe, flat, client, .image = memory_array(1, sizeof(ModbusImage))};
    for (Flow flow = FLOW_INPUTS; flow < FLOW_COUNT; flow++) {
        RequestPlan plan;
        memory_checked(pointmap_plan(flat, flow, ACCESS_READ, &plan) ? &plan : NULL);
        for (uint32_t i = 0; i < plan.count; i++) {
            add_span(self, plan.spans[i]);
        }
        pointmap_plan_release(&plan);
    }
}

void point_access_release(PointAccess *self) {
    free(self->image);
    free(self->spans);
}

static ModbusSpan span_of(ModbusLocation at) {
    return (ModbusSpan){at.table, at.address, (uint16_t)location_span(at)};
}

/* Whether the device objects to what was asked, and not to being asked. */
static bool is_refusal(const RequestError *error) {
    return error->kind == REQUEST_ERROR_EXCEPTION &&
           error->exception >= MODBUS_EXCEPTION_ILLEGAL_FUNCTION &&
           error->exception <= MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
}

static bool is_gateway_exception(const RequestError *error) {
    return error->kind == REQUEST_ERROR_EXCEPTION &&
           (error->exception == MODBUS_EXCEPTION_GATEWAY_PATH ||
            error->exception == MODBUS_EXCEPTION_GATEWAY_TARGET);
}

/* Asks as the units that devices come set to. A bus is left alone: there they are other devices. */
static bool find_other_unit(const PointAccess *self, ModbusSpan span, const RequestError *error) {
    static const uint8_t CUSTOMARY[] = {1, MODBUS_TCP_SLAVE};
    BenchDevice other = *self->flat;
    for (size_t i = 0; !transport_of(&other)->rtu_frames && i < COUNT_OF(CUSTOMARY); i++) {
        RequestError answer;
        other.unit = CUSTOMARY[i];
        if (other.unit != self->flat->unit && !*self->probe->plan->stop &&
            (client_read(self->client, &other, span, self->image, &answer) ||
             is_refusal(&answer))) {
            device_probe_find(self->probe, (Diagnosis){CAUSE_UNIT, .advice = "check 'unit'"},
                              "%s, but unit %u answers", error->reason.text, other.unit);
            return true;
        }
    }
    return false;
}

static Diagnosis finding_for(const BenchDevice *device, const RequestError *error) {
    // clang-format off
    static const struct {
        DiagnosisCause cause;
        const char *on_network;
        const char *on_serial;
    } EXPLANATIONS[] = {
        [REQUEST_ERROR_UNREACHABLE] = {CAUSE_UNREACHABLE, "check the address, the cable and this PC's subnet", NULL},
        [REQUEST_ERROR_REFUSED] = {CAUSE_REFUSED, "check the port, and that the device's Modbus server is switched on", NULL},
        [REQUEST_ERROR_TIMEOUT] = {CAUSE_TIMEOUT, "check 'unit', and whether the device speaks 'tcp' or 'rtu_over_tcp'", "check 'unit', baud rate and parity, and that A and B are not swapped"},
        [REQUEST_ERROR_CLOSED] = {CAUSE_CLOSED, "the device may allow only certain clients, or have no connection to spare", "check the adapter's cable"},
        [REQUEST_ERROR_EXCEPTION] = {CAUSE_EXCEPTION, NULL, NULL},
        [REQUEST_ERROR_WRONG_UNIT] = {CAUSE_UNIT, "check 'unit'", "check 'unit', and that no two devices have the same"},
        [REQUEST_ERROR_GARBLED] = {CAUSE_GARBLED, "check whether the device speaks 'tcp' or 'rtu_over_tcp'", NULL},
    };
    // clang-format on
    const RequestErrorKind kind =
        is_gateway_exception(error) ? REQUEST_ERROR_WRONG_UNIT : error->kind;
    const bool is_serial = transport_of(device)->address == ADDRESS_SERIAL;
    return (Diagnosis){EXPLANATIONS[kind].cause, .advice = is_serial
                                                               ? EXPLANATIONS[kind].on_serial
                                                               : EXPLANATIONS[kind].on_network};
}

/* Returns false. */
static bool note_failure(const PointAccess *self, ModbusSpan span, const RequestError *error) {
    DeviceProbe *probe = self->probe;
    Diagnosis finding = finding_for(self->flat, error);
    probe->failures++;
    if (probe->answered_us != NEVER) {
        finding.advice = "it had answered before, so the link or the device is unsteady";
    } else if (finding.cause == CAUSE_TIMEOUT || is_gateway_exception(error)) {
        if (probe->failures > 1 || find_other_unit(self, span, error)) {
            return false;
        }
    }
    device_probe_find(probe, finding, "%s", error->reason.text);
    return false;
}

static void explain_refusal(const PointAccess *self, ModbusSpan span, const RequestError *whole,
                            const bool *refused, uint8_t exception) {
    const uint32_t subject = (uint32_t)span.table * TABLE_SIZE + span.address;
    if (exception == 0) {
        device_probe_find(self->probe,
                          (Diagnosis){CAUSE_LIMITS, subject,
                                      .advice = "set lower 'limits', as in {read_registers: 8, "
                                                "write_registers: 8, read_gap: 0}"},
                          "%s, yet each point there can be read alone", whole->reason.text);
        return;
    }
    Diagnosis finding = {CAUSE_ADDRESS, subject,
                         .advice = "addresses count from 0, so a manual's register 1 or 40001 is "
                                   "'holding 0'; check the table too"};
    if (exception == MODBUS_EXCEPTION_ILLEGAL_FUNCTION) {
        finding.cause = CAUSE_EXCEPTION;
        finding.advice = "the device seems to lack that table; see its manual for another";
    }
    char text[REASON_SIZE];
    snprintf(text, sizeof text, "exception %u (%s) for", exception,
             modbus_strerror(MODBUS_ENOBASE + exception));
    device_probe_find_lines(self->probe, finding, text, refused);
}

/* Tries each point of a refused read alone, and adds a read for each that works. */
static bool take_apart(PointAccess *self, ModbusSpan span, const RequestError *whole) {
    const DeviceProbe *probe = self->probe;
    bool *refused = memory_array(probe->line_count, sizeof(bool));
    const uint32_t span_count = self->span_count;
    uint8_t exception = 0;
    bool linked = true;
    for (uint32_t i = 0; linked && i < probe->line_count; i++) {
        const ModbusLocation at = probe->lines[i].point.at;
        RequestError error;
        if (!span_holds(span, at)) {
            continue;
        }
        if (client_read(self->client, self->flat, span_of(at), self->image, &error)) {
            add_span(self, span_of(at));
        } else if (is_refusal(&error)) {
            refused[i] = true;
            exception = error.exception;
        } else {
            linked = note_failure(self, span, &error);
            self->span_count = span_count;
        }
    }
    if (linked) {
        explain_refusal(self, span, whole, refused, exception);
    }
    free(refused);
    return linked;
}

static void see_spans(const PointAccess *self, int64_t now_us) {
    DeviceProbe *probe = self->probe;
    pointmap_decode(self->flat, FLOW_INPUTS, self->image, probe->flat_values);
    pointmap_decode(self->flat, FLOW_OUTPUTS, self->image, probe->flat_values);
    for (uint32_t line = 0; line < probe->line_count; line++) {
        for (uint32_t i = 0; i < self->span_count; i++) {
            if (span_holds(self->spans[i], probe->lines[line].point.at)) {
                device_probe_see(probe, line, now_us);
                break;
            }
        }
    }
}

bool point_access_read(PointAccess *self) {
    DeviceProbe *probe = self->probe;
    const int64_t start_us = monotonic_us();
    const bool is_first = probe->answered_us == NEVER;
    for (uint32_t i = self->span_count; i-- > 0;) {
        const ModbusSpan span = self->spans[i];
        RequestError error;
        if (client_read(self->client, self->flat, span, self->image, &error)) {
            continue;
        }
        if (!is_first || !is_refusal(&error)) {
            return note_failure(self, span, &error);
        }
        if (!take_apart(self, span, &error)) {
            return false;
        }
        self->spans[i] = self->spans[--self->span_count];
    }
    const int64_t now_us = monotonic_us();
    if (is_first) {
        probe->answered_us = now_us;
    } else if (self->span_count > 0) { /* the first exchange includes connecting */
        histogram_add(&probe->round_trip_us, now_us - start_us);
    }
    see_spans(self, now_us);
    return true;
}

bool point_access_write(PointAccess *self, uint32_t line, uint16_t value, RequestError *error) {
    BenchDevice alone = *self->flat;
    alone.points += line;
    alone.point_count = 1;
    const ModbusLocation at = alone.points->at;
    if (location_is_register_bit(at) &&
        !client_read(self->client, &alone, span_of(at), self->image, error)) {
        return false;
    }
    *device_probe_flat_value(self->probe, line) = value;
    pointmap_encode(&alone, FLOW_INPUTS, self->probe->flat_values, self->image);
    return client_write(self->client, &alone, span_of(at), self->image, error);
}
