#include "sim/probe/probe.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/base/thread.h"
#include "sim/probe/roles.h"

typedef struct {
    ProbedEndpoint endpoint;
    pthread_t thread;
    bool started;
} ProbeThread;

/* How an endpoint is probed, by transport and by railhil's own role. */
static void (*const PROBES[][ROLE_COUNT])(const ProbedEndpoint *endpoint) = {
    [TRANSPORT_TCP] = {[ROLE_CLIENT] = probe_as_client, [ROLE_SERVER] = probe_as_server},
    [TRANSPORT_RTU] = {[ROLE_CLIENT] = probe_as_client, [ROLE_SERVER] = probe_as_server},
    [TRANSPORT_RTU_OVER_TCP] = {[ROLE_CLIENT] = probe_as_client, [ROLE_SERVER] = probe_as_server},
    [TRANSPORT_ZMQ] = {[ROLE_CLIENT] = probe_in_lockstep, [ROLE_SERVER] = probe_in_lockstep},
};
_Static_assert(COUNT_OF(PROBES) == TRANSPORT_COUNT, "each transport needs a row");

static void *probe_endpoint(void *argument) {
    const ProbedEndpoint *endpoint = argument;
    const BenchDevice *first = endpoint_group_device(&endpoint->group, 0);
    PROBES[first->transport][first->role](endpoint);
    return NULL;
}

static void start_thread(ProbeThread *self, const Bench *flat, DeviceProbe *probes,
                         uint32_t device) {
    self->endpoint.probes = probes;
    memory_checked(endpoint_group_gather(&self->endpoint.group, flat, device) ? self : NULL);
    self->started = thread_start(&self->thread, probe_endpoint, &self->endpoint);
    if (!self->started) {
        probe_endpoint(&self->endpoint);
    }
}

void probe_run(DeviceProbe *probes, uint32_t count) {
    const Bench flat = {.devices = memory_array(count, sizeof(BenchDevice)),
                        .device_count = count,
                        .timing = bench_timing_defaults()};
    for (uint32_t i = 0; i < count; i++) {
        flat.devices[i] = *probes[i].device;
        flat.devices[i].points = probes[i].flat_points;
    }
    ProbeThread *threads = memory_array(count, sizeof(ProbeThread));
    for (uint32_t i = 0; i < count; i++) {
        if (endpoint_group_starts_at(&flat, i)) {
            start_thread(&threads[i], &flat, probes, i);
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        if (threads[i].started) {
            pthread_join(threads[i].thread, NULL);
        }
        endpoint_group_release(&threads[i].endpoint.group);
    }
    for (uint32_t i = 0; i < count; i++) {
        device_probe_conclude(&probes[i]);
    }
    free(threads);
    free(flat.devices);
}

void probe_check_polling(DeviceProbe *probes, uint32_t count, const Bench *bench,
                         const Rulebook *rulebook, const Conditions *conditions) {
    PollingTimes polling = polling_estimate(bench);
    for (const DeviceProbe *probe = probes; probe < probes + count; probe++) {
        polling_measure(&polling, (uint32_t)(probe->device - bench->devices),
                        histogram_percentile(&probe->round_trip_us, 50));
    }
    for (DeviceProbe *probe = probes; probe < probes + count; probe++) {
        char text[DIAGNOSIS_SIZE];
        Phrase out = phrase_in(text, sizeof text);
        if (polling_is_too_slow(&polling, (uint32_t)(probe->device - bench->devices), rulebook,
                                conditions, 1, &out)) {
            /* Its subject tells it from a link that is slower than its period. */
            device_probe_find(probe, (Diagnosis){CAUSE_PERIOD, .subject = 1, .is_warning = true},
                              "%s", text);
        }
    }
    polling_release(&polling);
}
