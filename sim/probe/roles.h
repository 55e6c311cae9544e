/* The ways to probe one endpoint. Each returns when every device there is done, and has by then
 * taken back what it forced. */
#pragma once

#include "bridge/bench/endpoint_group.h"
#include "sim/probe/device_probe.h"

typedef struct {
    EndpointGroup group; /* of a bench whose devices have their probes' flat maps */
    DeviceProbe *probes; /* indexed by device */
} ProbedEndpoint;

void probe_as_client(const ProbedEndpoint *endpoint);
void probe_as_server(const ProbedEndpoint *endpoint);
void probe_in_lockstep(const ProbedEndpoint *endpoint);

static inline DeviceProbe *probed_endpoint_device(const ProbedEndpoint *self, uint32_t member) {
    return &self->probes[self->group.devices[member]];
}

/* The longest that a wait may last, so that an order to stop is noticed. */
#define PROBE_NAP_US (50 * MILLISECOND_US)
