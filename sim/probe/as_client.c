/* Probes devices that railhil polls, each at its period. */
#include <modbus.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/base/monotonic.h"
#include "sim/benchfile/point_name.h"
#include "sim/probe/point_access.h"
#include "sim/probe/roles.h"

/* Findings about one forced line are told apart by these. */
enum { NOT_TAKEN, NOT_KEPT, NOT_RELEASED, FORCE_SUBJECTS };

typedef struct {
    PointAccess access;
    int64_t due_us; /* NEVER once it is done */
    bool forcing;
} PolledDevice;

static const char *name_of(const DeviceProbe *probe, uint32_t line, char name[POINT_NAME_SIZE]) {
    const MappedPoint *point = &probe->lines[line].point;
    return point_name(probe->layout, point->wire, point->contact, name);
}

/* In the order of the lines, which puts data before its counter. */
static void apply_forces(PointAccess *access) {
    DeviceProbe *probe = access->probe;
    for (uint32_t i = 0; i < probe->line_count; i++) {
        ProbeLine *line = &probe->lines[i];
        RequestError error;
        if (!line->forced || point_access_write(access, i, line->forced_value, &error)) {
            continue;
        }
        Diagnosis finding = {.cause = CAUSE_FORCE, .subject = i * FORCE_SUBJECTS + NOT_TAKEN};
        if (error.exception == MODBUS_EXCEPTION_ILLEGAL_FUNCTION) {
            finding.advice = "if it has only functions 5 and 6, set 'limits: {write_bits: 1, "
                             "write_registers: 1}'";
        }
        char name[POINT_NAME_SIZE];
        device_probe_find(probe, finding, "%s could not be forced: %s", name_of(probe, i, name),
                          error.reason.text);
        /* Without an answer the write may have happened, and must be taken back. */
        line->forced = error.kind != REQUEST_ERROR_EXCEPTION;
    }
}

static void check_forces(DeviceProbe *probe) {
    for (uint32_t i = 0; i < probe->line_count; i++) {
        const ProbeLine *line = &probe->lines[i];
        if (line->forced && line->known && line->value != line->forced_value) {
            char name[POINT_NAME_SIZE];
            device_probe_find(
                probe,
                (Diagnosis){CAUSE_FORCE, i * FORCE_SUBJECTS + NOT_KEPT,
                            .advice = "the device's program, or another client, writes there too"},
                "%s was forced to %u, but reads %u", name_of(probe, i, name), line->forced_value,
                line->value);
        }
    }
}

/* Backwards, so that `run` resets the controller before its data goes. */
static void release_forces(PointAccess *access) {
    DeviceProbe *probe = access->probe;
    for (uint32_t i = probe->line_count; i-- > 0;) {
        RequestError error;
        /* The second try is on a new connection. */
        bool released = !probe->lines[i].forced;
        for (int tries = 0; !released && tries < 2; tries++) {
            released = point_access_write(access, i, 0, &error);
        }
        if (!released) {
            char name[POINT_NAME_SIZE];
            device_probe_find(probe,
                              (Diagnosis){CAUSE_FORCE, i * FORCE_SUBJECTS + NOT_RELEASED,
                                          .advice = "reset it on the device before you go on"},
                              "%s MAY STILL BE FORCED: %s", name_of(probe, i, name),
                              error.reason.text);
        }
    }
}

static void poll_once(PolledDevice *self) {
    DeviceProbe *probe = self->access.probe;
    const int64_t start_us = monotonic_us();
    const bool answered = point_access_read(&self->access);
    if (answered && self->forcing) {
        check_forces(probe);
    } else if (answered && !*probe->plan->stop) {
        self->forcing = true;
        apply_forces(&self->access);
    }
    const int64_t now_us = monotonic_us();
    /* Waiting for a dead device holds up a shared line, so leave the others time. */
    self->due_us = answered ? start_us + probe->device->period_us
                            : now_us + (now_us - start_us) + probe->device->period_us;
    if (device_probe_is_done(probe, now_us) || device_probe_gives_up(probe, 0, now_us)) {
        self->due_us = NEVER;
    }
}

/* Devices at one endpoint take turns, so it is their sum that must fit. */
static void check_load(const ProbedEndpoint *endpoint) {
    double load = 0;
    for (uint32_t member = 0; member < endpoint->group.count; member++) {
        const DeviceProbe *probe = probed_endpoint_device(endpoint, member);
        load += (double)histogram_percentile(&probe->round_trip_us, 50) /
                (double)probe->device->period_us;
    }
    for (uint32_t member = 0; load > 1 && member < endpoint->group.count; member++) {
        device_probe_find(
            probed_endpoint_device(endpoint, member),
            (Diagnosis){CAUSE_PERIOD, .is_warning = true,
                        .advice = "lengthen 'period', or wire the points next to each other"},
            "the exchanges on this link take %.0f%% of the time that their periods allow",
            load * 100);
    }
}

static PolledDevice *next_due(PolledDevice *members, uint32_t count) {
    PolledDevice *next = members;
    for (uint32_t member = 1; member < count; member++) {
        next = members[member].due_us < next->due_us ? &members[member] : next;
    }
    return next;
}

void probe_as_client(const ProbedEndpoint *endpoint) {
    const uint32_t count = endpoint->group.count;
    ModbusClient *client = memory_checked(client_new());
    PolledDevice *members = memory_array(count, sizeof *members);
    for (uint32_t member = 0; member < count; member++) {
        point_access_init(&members[member].access, probed_endpoint_device(endpoint, member),
                          endpoint_group_device(&endpoint->group, member), client);
    }
    const atomic_bool *stop = probed_endpoint_device(endpoint, 0)->plan->stop;
    for (PolledDevice *next = members; next->due_us != NEVER && !*stop;
         next = next_due(members, count)) {
        const int64_t now_us = monotonic_us();
        if (next->due_us <= now_us) {
            poll_once(next);
        } else {
            monotonic_poll(NULL, 0, earlier_of(next->due_us, now_us + PROBE_NAP_US));
        }
    }
    for (uint32_t member = 0; member < count; member++) {
        if (members[member].forcing) {
            release_forces(&members[member].access);
        }
        point_access_release(&members[member].access);
    }
    check_load(endpoint);
    free(members);
    client_destroy(client);
}
