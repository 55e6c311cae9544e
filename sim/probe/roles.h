/* The ways to probe one endpoint. Each returns when every device there is done, and has by then
 * taken back what it forced. */
#pragma once

#include "bridge/bench/endpoint_group.h"
#include "sim/probe/survey.h"

typedef struct {
    EndpointGroup group; /* of a bench whose devices have their surveys' flat maps */
    Survey *surveys;     /* indexed by device */
} Site;

void probe_as_client(const Site *site);
void probe_as_server(const Site *site);
void probe_in_lockstep(const Site *site);

static inline Survey *site_survey(const Site *self, uint32_t member) {
    return &self->surveys[self->group.devices[member]];
}

/* The longest that a wait may last, so that an order to stop is noticed. */
#define PROBE_NAP_US (50 * MILLISECOND_US)
