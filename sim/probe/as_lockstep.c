/* Probes devices that speak the ZeroMQ protocol: greets them as a run would, and scans them with
 * zeros and what is forced. */
#include <stdlib.h>

#include "bridge/port/port.h"
#include "sim/base/memory.h"
#include "sim/probe/roles.h"

static bool scan(Port *port, Survey *survey, uint32_t controller, bool forcing) {
    const Layout *layout = survey->layout;
    uint16_t *values = memory_array(layout_slot_count(layout, controller), sizeof *values);
    for (uint32_t i = 0; forcing && i < survey->line_count; i++) {
        const SurveyLine *line = &survey->lines[i];
        if (line->forced && line->point.controller == controller) {
            values[wire_slot(layout, line->point.wire)] = line->forced_value;
        }
    }
    const int64_t start_us = monotonic_us();
    int64_t wake_us = NEVER;
    if (!port_scan(port, controller, values, values, start_us - survey->answered_us, &wake_us)) {
        free(values);
        return false;
    }
    const int64_t now_us = monotonic_us();
    histogram_add(&survey->round_trip_us, now_us - start_us);
    for (uint32_t i = 0; forcing && i < survey->line_count; i++) {
        const uint32_t wire = survey->lines[i].point.wire;
        if (wire_controller(layout, wire) == controller) {
            *survey_flat_value(survey, i) = values[wire_slot(layout, wire)];
            survey_see(survey, i, now_us);
        }
    }
    free(values);
    return true;
}

static bool scan_device(Port *port, Survey *survey, bool forcing) {
    bool answered = true;
    for (uint32_t i = 0; answered && i < survey->device->controller_count; i++) {
        answered = scan(port, survey, survey->device->controllers[i].number, forcing);
    }
    return answered;
}

/* False once the device is done with. */
static bool take_turn(Port *port, uint32_t device, Survey *survey) {
    const int64_t now_us = monotonic_us();
    const DeviceStatus *status = port_device(port, device);
    if (status->state == DEVICE_UP) {
        survey->answered_us = earlier_of(survey->answered_us, now_us);
        const bool done = survey_is_done(survey, now_us);
        if (scan_device(port, survey, !done)) {
            return !done;
        }
        survey->failures++;
    } else if (status->state == DEVICE_WAITING && !*survey->plan->stop &&
               !survey_gives_up(survey, survey->plan->start_timeout_us, now_us)) {
        return true;
    }
    DeviceEvent news;
    while (port_next(port, &news)) {
    }
    survey_find(
        survey,
        (Diagnosis){survey->answered_us == NEVER ? CAUSE_TIMEOUT : CAUSE_CLOSED,
                    .advice = "check that its program is running, its endpoint and its keys"},
        "%s", status->reason.text[0] != '\0' ? status->reason.text : "it did not answer");
    return false;
}

static void converse(Port *port, const Site *site) {
    bool *done = memory_array(site->group.count, sizeof(bool));
    const int64_t period_us =
        earlier_of(endpoint_group_device(&site->group, 0)->period_us, PROBE_NAP_US);
    for (bool going = true; going;) {
        DeviceEvent news;
        port_wait(port, monotonic_us() + period_us, -1);
        while (port_next(port, &news)) {
        }
        going = false;
        for (uint32_t member = 0; member < site->group.count; member++) {
            done[member] = done[member] || !take_turn(port, member, site_survey(site, member));
            going = going || !done[member];
        }
    }
    free(done);
}

void probe_in_lockstep(const Site *site) {
    Bench bench = *site->group.bench;
    bench.device_count = site->group.count;
    bench.devices = memory_array(bench.device_count, sizeof(BenchDevice));
    for (uint32_t member = 0; member < bench.device_count; member++) {
        bench.devices[member] = *site_survey(site, member)->device;
    }
    Reason why;
    Port *port = port_open(&bench, site_survey(site, 0)->layout, &why);
    if (port != NULL) {
        port_flush(port);
        converse(port, site);
    }
    for (uint32_t member = 0; port == NULL && member < bench.device_count; member++) {
        survey_find(site_survey(site, member), (Diagnosis){.cause = CAUSE_UNREACHABLE}, "%s",
                    why.text);
    }
    port_close(port, &why);
    free(bench.devices);
}
