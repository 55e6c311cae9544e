/* The polling end of a link: writes one flow of a device's points and reads the other. */
#pragma once

#include "bridge/bench/endpoint_group.h"
#include "bridge/modbus/client.h"

typedef struct Poller Poller;

/* The group must outlive the poller. NULL if out of memory. */
Poller *poller_new(const EndpointGroup *group, Flow written);

/* Accepts NULL. */
void poller_destroy(Poller *self);

/* Writes all of one flow from `values`, changed or not, so that a device that has restarted is
 * right again at once. Then reads the other into `values`, which on failure are left alone. */
bool poller_exchange(Poller *self, uint32_t member, uint16_t *values, RequestError *error);

/* Only writes, and as if every value were zero. */
bool poller_write_safe(Poller *self, uint32_t member, RequestError *error);
