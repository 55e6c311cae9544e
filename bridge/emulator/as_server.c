/* Devices that railhil polls. They scan when they are read, so that inputs which were written in
 * several requests are seen together, and otherwise a period after a write or when a timer ends. */
#include <stdlib.h>

#include "bridge/emulator/emulated_plc.h"
#include "bridge/modbus/server.h"
#include "sim/base/monotonic.h"

typedef struct {
    EmulatedPlc plc;
    ModbusServer *server;
} ServerRole;

static void scan(ServerRole *self, uint32_t member) {
    server_collect(self->server, member, self->plc.values);
    emulated_plc_scan(&self->plc, member, monotonic_us());
    server_supply(self->server, member, self->plc.values);
}

static void before_request(void *owner, uint32_t member, const ModbusRequest *request) {
    ServerRole *self = owner;
    if (request->read.count > 0) {
        emulated_plc_beat(&self->plc, member, &request->read);
        scan(self, member);
    }
}

static void after_request(void *owner, uint32_t member, const ModbusRequest *request) {
    EmulatedPlc *plc = &((ServerRole *)owner)->plc;
    if (request->write.count > 0) {
        const int64_t period_us = endpoint_group_device(&plc->endpoint->group, member)->period_us;
        plc->wake_us[member] = earlier_of(plc->wake_us[member], monotonic_us() + period_us);
    }
}

static void close_role(void *state) {
    ServerRole *self = state;
    if (self != NULL) {
        server_destroy(self->server);
        emulated_plc_release(&self->plc);
        free(self);
    }
}

static void *open_role(EmulatedEndpoint *endpoint, Reason *why) {
    ServerRole *self = calloc(1, sizeof *self);
    const ServerHooks hooks = {self, before_request, after_request};
    reason_set(why, "out of memory");
    if (self == NULL || !emulated_plc_init(&self->plc, endpoint) ||
        (self->server = server_new(&endpoint->group, FLOW_OUTPUTS, hooks, why)) == NULL) {
        close_role(self);
        return NULL;
    }
    if (server_complaint(self->server)[0] != '\0') {
        reason_set(why, "%s: %s", endpoint_group_device(&endpoint->group, 0)->name,
                   server_complaint(self->server));
        close_role(self);
        return NULL;
    }
    endpoint->port = server_port(self->server);
    return self;
}

static void play(void *state) {
    ServerRole *self = state;
    const EmulatedEndpoint *endpoint = self->plc.endpoint;
    int64_t wake_us = 0;
    while (!server_serve(self->server, wake_us, endpoint->stop)) {
        const int64_t now_us = monotonic_us();
        wake_us = NEVER;
        for (uint32_t member = 0; member < endpoint->group.count; member++) {
            if (self->plc.wake_us[member] <= now_us) {
                scan(self, member);
            }
            wake_us = earlier_of(wake_us, self->plc.wake_us[member]);
        }
    }
}

const EmulatorRole EMULATOR_AS_SERVER = {open_role, play, close_role};
