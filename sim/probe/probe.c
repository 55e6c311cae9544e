#include "sim/probe/probe.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/base/thread.h"
#include "sim/probe/roles.h"

typedef struct {
    Site site;
    pthread_t thread;
    bool started;
} Visit;

/* How an endpoint is probed, by transport and by railhil's own role. */
static void (*const PROBES[][ROLE_COUNT])(const Site *site) = {
    [TRANSPORT_TCP] = {[ROLE_CLIENT] = probe_as_client, [ROLE_SERVER] = probe_as_server},
    [TRANSPORT_RTU] = {[ROLE_CLIENT] = probe_as_client, [ROLE_SERVER] = probe_as_server},
    [TRANSPORT_RTU_OVER_TCP] = {[ROLE_CLIENT] = probe_as_client, [ROLE_SERVER] = probe_as_server},
    [TRANSPORT_ZMQ] = {[ROLE_CLIENT] = probe_in_lockstep, [ROLE_SERVER] = probe_in_lockstep},
};
_Static_assert(COUNT_OF(PROBES) == TRANSPORT_COUNT, "each transport needs a row");

static void *visit_site(void *argument) {
    const Site *site = argument;
    const BenchDevice *first = endpoint_group_device(&site->group, 0);
    PROBES[first->transport][first->role](site);
    return NULL;
}

static void start_visit(Visit *self, const Bench *flat, Survey *surveys, uint32_t device) {
    self->site.surveys = surveys;
    memory_checked(endpoint_group_gather(&self->site.group, flat, device) ? self : NULL);
    self->started = thread_start(&self->thread, visit_site, &self->site);
    if (!self->started) {
        visit_site(&self->site);
    }
}

void probe_run(Survey *surveys, uint32_t count) {
    const Bench flat = {.devices = memory_array(count, sizeof(BenchDevice)),
                        .device_count = count,
                        .timing = bench_timing_defaults()};
    for (uint32_t i = 0; i < count; i++) {
        flat.devices[i] = *surveys[i].device;
        flat.devices[i].points = surveys[i].flat_points;
    }
    Visit *visits = memory_array(count, sizeof(Visit));
    for (uint32_t i = 0; i < count; i++) {
        if (endpoint_group_starts_at(&flat, i)) {
            start_visit(&visits[i], &flat, surveys, i);
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        if (visits[i].started) {
            pthread_join(visits[i].thread, NULL);
        }
        endpoint_group_release(&visits[i].site.group);
    }
    for (uint32_t i = 0; i < count; i++) {
        survey_conclude(&surveys[i]);
    }
    free(visits);
    free(flat.devices);
}

void probe_check_polling(Survey *surveys, uint32_t count, const Bench *bench,
                         const Rulebook *rulebook, const Conditions *conditions) {
    Polling polling = polling_estimate(bench);
    for (const Survey *survey = surveys; survey < surveys + count; survey++) {
        polling_measure(&polling, (uint32_t)(survey->device - bench->devices),
                        histogram_percentile(&survey->round_trip_us, 50));
    }
    for (Survey *survey = surveys; survey < surveys + count; survey++) {
        char text[DIAGNOSIS_SIZE];
        Phrase out = phrase_in(text, sizeof text);
        if (polling_misfits(&polling, (uint32_t)(survey->device - bench->devices), rulebook,
                            conditions, 1, &out)) {
            /* Its subject tells it from a link that is slower than its period. */
            survey_find(survey, (Diagnosis){CAUSE_PERIOD, .subject = 1, .is_warning = true}, "%s",
                        text);
        }
    }
    polling_release(&polling);
}
