/* Probes devices that poll railhil: offers them zeros and what is forced, and notes what they read
 * and write. */
#include <stdlib.h>

#include "bridge/modbus/server.h"
#include "sim/base/memory.h"
#include "sim/base/monotonic.h"
#include "sim/probe/roles.h"

/* A device that polls this many times slower than `period` says gets a warning. */
#define SLOW_FACTOR 2

typedef struct {
    DeviceProbe *probe;
    uint32_t lead;     /* the first line that it read, which marks its cycles */
    int64_t cycle_us;  /* when it last read that */
    int64_t heard_us;  /* its last request */
    bool *holds_force; /* by line: the device has read a forced value, and not the zero after it */
} PollingDevice;

typedef struct {
    ModbusServer *server;
    PollingDevice *callers;
    uint32_t count;
    bool releasing;
} ProbeServer;

static void note_touch(PollingDevice *self, uint32_t line, bool is_input, int64_t now_us) {
    self->probe->answered_us = earlier_of(self->probe->answered_us, now_us);
    self->heard_us = now_us;
    if (line == self->lead) {
        histogram_add(&self->probe->round_trip_us, now_us - self->cycle_us);
    }
    if (line == self->lead || (is_input && self->lead == NO_INDEX)) {
        self->lead = line;
        self->cycle_us = now_us;
    }
}

static void after_request(void *owner, uint32_t member, const ModbusRequest *request) {
    ProbeServer *self = owner;
    PollingDevice *caller = &self->callers[member];
    DeviceProbe *probe = caller->probe;
    const int64_t now_us = monotonic_us();
    server_collect(self->server, member, probe->flat_values);
    for (uint32_t i = 0; i < probe->line_count; i++) {
        const MappedPoint *point = &probe->lines[i].point;
        const bool is_input = point->flow == FLOW_INPUTS;
        const ModbusSpan span = is_input ? request->read : request->write;
        if (span.count == 0 || !span_holds(span, point->at)) {
            continue;
        }
        caller->holds_force[i] = is_input && *device_probe_flat_value(probe, i) != 0;
        if (!self->releasing) {
            note_touch(caller, i, is_input, now_us);
            device_probe_see(probe, i, now_us);
        }
    }
}

static void supply(const ProbeServer *self) {
    for (uint32_t member = 0; member < self->count; member++) {
        const DeviceProbe *probe = self->callers[member].probe;
        for (uint32_t i = 0; i < probe->line_count; i++) {
            if (probe->lines[i].forced) {
                *device_probe_flat_value(probe, i) =
                    self->releasing ? 0 : probe->lines[i].forced_value;
            }
        }
        server_supply(self->server, member, probe->flat_values);
    }
}

static bool is_watched_further(const PollingDevice *self, int64_t now_us) {
    DeviceProbe *probe = self->probe;
    const int64_t timeout_us = probe->device->timeout_us;
    if (*probe->plan->stop || probe->answered_us == NEVER) {
        return !*probe->plan->stop &&
               !device_probe_gives_up(probe, probe->plan->start_timeout_us, now_us);
    }
    if (now_us - self->heard_us > timeout_us) {
        device_probe_find(
            probe,
            (Diagnosis){CAUSE_TIMEOUT,
                        .advice = "if it polls that slowly, raise 'period' and 'timeout'"},
            "it polled, and then did not for %g ms", seconds_of(timeout_us) * 1e3);
    }
    /* Only a second read shows that it polls at all. */
    const bool awaited = probe->round_trip_us.count == 0 && device_probe_is_ok(probe) &&
                         now_us - probe->answered_us <= 2 * timeout_us;
    return awaited || !device_probe_is_done(probe, now_us);
}

static void watch(const ProbeServer *self) {
    for (bool going = true; going;) {
        server_serve(self->server, monotonic_us() + PROBE_NAP_US, -1);
        going = false;
        for (uint32_t member = 0; member < self->count; member++) {
            going = is_watched_further(&self->callers[member], monotonic_us()) || going;
        }
    }
}

static bool holds_any_force(const PollingDevice *self) {
    for (uint32_t i = 0; i < self->probe->line_count; i++) {
        if (self->holds_force[i]) {
            return true;
        }
    }
    return false;
}

/* Values cannot be pushed, so the server stays until each device has come for its zeros. */
static void release_forces(ProbeServer *self) {
    const int64_t start_us = monotonic_us();
    self->releasing = true;
    supply(self);
    for (uint32_t member = 0; member < self->count; member++) {
        const PollingDevice *caller = &self->callers[member];
        const int64_t deadline_us = start_us + 2 * caller->probe->device->timeout_us;
        while (holds_any_force(caller) && monotonic_us() < deadline_us) {
            server_serve(self->server, deadline_us, -1);
        }
        device_probe_find_lines(
            caller->probe,
            (Diagnosis){CAUSE_FORCE, .advice = "reset it on the device before you go on"},
            "it did not poll again, and MAY STILL HOLD the forced", caller->holds_force);
    }
}

/* Leaving some points alone may be meant; leaving a whole flow alone cannot be. */
static void check_use(DeviceProbe *probe, Flow flow) {
    static const char *const TEXTS[] = {"it never read", "it never wrote"};
    static const char *const ADVICE[] = {
        "compare its polling table with 'railhil iomap'",
        "compare its polling table with 'railhil iomap'; it may write only on a change"};
    bool *unused = memory_array(probe->line_count, sizeof(bool));
    bool any_used = false;
    for (uint32_t i = 0; i < probe->line_count; i++) {
        const ProbeLine *line = &probe->lines[i];
        if (line->point.flow == flow) {
            unused[i] = !line->known;
            any_used = any_used || line->known;
        }
    }
    device_probe_find_lines(probe,
                            (Diagnosis){CAUSE_UNUSED, flow, any_used, .advice = ADVICE[flow]},
                            TEXTS[flow], unused);
    free(unused);
}

static void judge(DeviceProbe *probe, const char *complaint) {
    const BenchDevice *device = probe->device;
    const bool complains = complaint[0] != '\0';
    if (probe->answered_us == NEVER) {
        device_probe_find(
            probe,
            (Diagnosis){CAUSE_TIMEOUT,
                        .advice = "railhil is the server here: set the device to poll this "
                                  "endpoint and unit, at the addresses of 'railhil iomap'"},
            "it did not poll within %.1f s%s%s", seconds_of(monotonic_us() - probe->started_us),
            complains ? "; " : "", complaint);
        return;
    }
    /* Only a warning: it may concern another client, or another unit on the bus. */
    if (complains) {
        device_probe_find(probe, (Diagnosis){CAUSE_EXCEPTION, .is_warning = true}, "%s", complaint);
    }
    check_use(probe, FLOW_INPUTS);
    check_use(probe, FLOW_OUTPUTS);
    const int64_t cycle_us = histogram_percentile(&probe->round_trip_us, 50);
    if (cycle_us > SLOW_FACTOR * device->period_us) {
        device_probe_find(probe,
                          (Diagnosis){CAUSE_PERIOD, .is_warning = true,
                                      .advice = "set 'period' to what the device does"},
                          "it polls every %.0f ms, but 'period' is %g ms",
                          seconds_of(cycle_us) * 1e3, seconds_of(device->period_us) * 1e3);
    }
}

void probe_as_server(const ProbedEndpoint *endpoint) {
    ProbeServer self = {.callers = memory_array(endpoint->group.count, sizeof(PollingDevice)),
                        .count = endpoint->group.count};
    for (uint32_t member = 0; member < self.count; member++) {
        DeviceProbe *probe = probed_endpoint_device(endpoint, member);
        self.callers[member] = (PollingDevice){
            probe, NO_INDEX, .holds_force = memory_array(probe->line_count, sizeof(bool))};
    }
    Reason why;
    self.server =
        server_new(&endpoint->group, FLOW_INPUTS, (ServerHooks){&self, NULL, after_request}, &why);
    if (self.server != NULL) {
        supply(&self);
        watch(&self);
        release_forces(&self);
    }
    for (uint32_t member = 0; member < self.count; member++) {
        DeviceProbe *probe = probed_endpoint_device(endpoint, member);
        if (self.server != NULL) {
            judge(probe, server_complaint(self.server));
        } else {
            device_probe_find(
                probe,
                (Diagnosis){CAUSE_UNREACHABLE,
                            .advice = "with 'role: server' the address is this PC's own, and "
                                      "no run or bridge may be using it"},
                "%s", why.text);
        }
        free(self.callers[member].holds_force);
    }
    server_destroy(self.server);
    free(self.callers);
}
