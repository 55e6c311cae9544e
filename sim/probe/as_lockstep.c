/* Probes devices that speak the ZeroMQ protocol: greets them as a run would, and scans them with
 * zeros and what is forced. */
#include <stdlib.h>

#include "bridge/port/port.h"
#include "sim/base/memory.h"
#include "sim/probe/roles.h"

static bool scan(Port *port, DeviceProbe *probe, uint32_t controller, bool forcing) {
    const Layout *layout = probe->layout;
    uint16_t *values = memory_array(layout_slot_count(layout, controller), sizeof *values);
    for (uint32_t i = 0; forcing && i < probe->line_count; i++) {
        const ProbeLine *line = &probe->lines[i];
        if (line->forced && line->point.controller == controller) {
            values[wire_slot(layout, line->point.wire)] = line->forced_value;
        }
    }
    const int64_t start_us = monotonic_us();
    int64_t wake_us = NEVER;
    if (!port_scan(port, controller, values, values, start_us - probe->answered_us, &wake_us)) {
        free(values);
        return false;
    }
    const int64_t now_us = monotonic_us();
    histogram_add(&probe->round_trip_us, now_us - start_us);
    for (uint32_t i = 0; forcing && i < probe->line_count; i++) {
        const uint32_t wire = probe->lines[i].point.wire;
        if (wire_controller(layout, wire) == controller) {
            *device_probe_flat_value(probe, i) = values[wire_slot(layout, wire)];
            device_probe_see(probe, i, now_us);
        }
    }
    free(values);
    return true;
}

static bool scan_device(Port *port, DeviceProbe *probe, bool forcing) {
    bool answered = true;
    for (uint32_t i = 0; answered && i < probe->device->controller_count; i++) {
        answered = scan(port, probe, probe->device->controllers[i].number, forcing);
    }
    return answered;
}

/* False once the device is done with. */
static bool take_turn(Port *port, uint32_t device, DeviceProbe *probe) {
    const int64_t now_us = monotonic_us();
    const DeviceStatus *status = port_device(port, device);
    if (status->state == DEVICE_UP) {
        probe->answered_us = earlier_of(probe->answered_us, now_us);
        const bool done = device_probe_is_done(probe, now_us);
        if (scan_device(port, probe, !done)) {
            return !done;
        }
        probe->failures++;
    } else if (status->state == DEVICE_WAITING && !*probe->plan->stop &&
               !device_probe_gives_up(probe, probe->plan->start_timeout_us, now_us)) {
        return true;
    }
    DeviceEvent event;
    while (port_next(port, &event)) {
    }
    device_probe_find(
        probe,
        (Diagnosis){probe->answered_us == NEVER ? CAUSE_TIMEOUT : CAUSE_CLOSED,
                    .advice = "check that its program is running, its endpoint and its keys"},
        "%s", status->reason.text[0] != '\0' ? status->reason.text : "it did not answer");
    return false;
}

static void converse(Port *port, const ProbedEndpoint *endpoint) {
    bool *done = memory_array(endpoint->group.count, sizeof(bool));
    const int64_t period_us =
        earlier_of(endpoint_group_device(&endpoint->group, 0)->period_us, PROBE_NAP_US);
    for (bool going = true; going;) {
        DeviceEvent event;
        port_wait(port, monotonic_us() + period_us, -1);
        while (port_next(port, &event)) {
        }
        going = false;
        for (uint32_t member = 0; member < endpoint->group.count; member++) {
            done[member] =
                done[member] || !take_turn(port, member, probed_endpoint_device(endpoint, member));
            going = going || !done[member];
        }
    }
    free(done);
}

void probe_in_lockstep(const ProbedEndpoint *endpoint) {
    Bench bench = *endpoint->group.bench;
    bench.device_count = endpoint->group.count;
    bench.devices = memory_array(bench.device_count, sizeof(BenchDevice));
    for (uint32_t member = 0; member < bench.device_count; member++) {
        bench.devices[member] = *probed_endpoint_device(endpoint, member)->device;
    }
    Reason why;
    Port *port = port_open(&bench, probed_endpoint_device(endpoint, 0)->layout, &why);
    if (port != NULL) {
        port_flush(port);
        converse(port, endpoint);
    }
    for (uint32_t member = 0; port == NULL && member < bench.device_count; member++) {
        device_probe_find(probed_endpoint_device(endpoint, member),
                          (Diagnosis){.cause = CAUSE_UNREACHABLE}, "%s", why.text);
    }
    port_close(port, &why);
    free(bench.devices);
}
