#include "bridge/modbus/poller.h"

#include <stdlib.h>

/* Two images, since a read may cross addresses that are written. */
typedef struct {
    RequestPlan writes;
    RequestPlan reads;
    ModbusImage *written;
    ModbusImage *read;
} PolledDevice;

struct Poller {
    const EndpointGroup *group;
    Flow written;
    Flow read;
    ModbusClient *client;
    PolledDevice members[];
};

Poller *poller_new(const EndpointGroup *group, Flow written) {
    Poller *self = calloc(1, sizeof *self + group->count * sizeof(PolledDevice));
    if (self == NULL) {
        return NULL;
    }
    self->group = group;
    self->written = written;
    self->read = flow_opposite(written);
    self->client = client_new();
    bool made = self->client != NULL;
    for (uint32_t member = 0; made && member < group->count; member++) {
        const BenchDevice *device = endpoint_group_device(group, member);
        PolledDevice *polled = &self->members[member];
        polled->written = calloc(1, sizeof(ModbusImage));
        polled->read = calloc(1, sizeof(ModbusImage));
        made = polled->written != NULL && polled->read != NULL &&
               pointmap_plan(device, self->written, ACCESS_WRITE, &polled->writes) &&
               pointmap_plan(device, self->read, ACCESS_READ, &polled->reads);
    }
    if (!made) {
        poller_destroy(self);
        return NULL;
    }
    return self;
}

void poller_destroy(Poller *self) {
    if (self == NULL) {
        return;
    }
    for (uint32_t member = 0; member < self->group->count; member++) {
        PolledDevice *polled = &self->members[member];
        pointmap_plan_release(&polled->writes);
        pointmap_plan_release(&polled->reads);
        free(polled->written);
        free(polled->read);
    }
    client_destroy(self->client);
    free(self);
}

static bool write_spans(Poller *self, uint32_t member, uint32_t count, RequestError *error) {
    const PolledDevice *polled = &self->members[member];
    for (uint32_t i = 0; i < count; i++) {
        if (!client_write(self->client, endpoint_group_device(self->group, member),
                          polled->writes.spans[i], polled->written, error)) {
            return false;
        }
    }
    return true;
}

/* Function 23 can join the last write to the first read without changing the order of anything. */
static bool can_join(const BenchDevice *device, const PolledDevice *polled) {
    if (!device->function_23 || polled->writes.count == 0 || polled->reads.count == 0) {
        return false;
    }
    const ModbusSpan last = polled->writes.spans[polled->writes.count - 1];
    return last.table == TABLE_HOLDING && last.count <= LIMIT_FUNCTION_23_WRITE_REGISTERS &&
           polled->reads.spans[0].table == TABLE_HOLDING;
}

bool poller_exchange(Poller *self, uint32_t member, uint16_t *values, RequestError *error) {
    const BenchDevice *device = endpoint_group_device(self->group, member);
    PolledDevice *polled = &self->members[member];
    const uint32_t joined = can_join(device, polled) ? 1 : 0;
    const uint32_t plain_writes = polled->writes.count - joined;
    pointmap_encode(device, self->written, values, polled->written);
    if (!write_spans(self, member, plain_writes, error)) {
        return false;
    }
    if (joined &&
        !client_write_read(self->client, device, polled->writes.spans[plain_writes],
                           polled->written, polled->reads.spans[0], polled->read, error)) {
        return false;
    }
    for (uint32_t i = joined; i < polled->reads.count; i++) {
        if (!client_read(self->client, device, polled->reads.spans[i], polled->read, error)) {
            return false;
        }
    }
    pointmap_decode(device, self->read, polled->read, values);
    return true;
}

bool poller_write_safe(Poller *self, uint32_t member, RequestError *error) {
    PolledDevice *polled = &self->members[member];
    pointmap_encode_safe(endpoint_group_device(self->group, member), self->written,
                         polled->written);
    return write_spans(self, member, polled->writes.count, error);
}
