/* Devices that poll railhil: each period they write their outputs, read their inputs and scan.
 * Changed outputs go out at once. While railhil is away they keep their last inputs, and retry. */
#include <stdlib.h>

#include "bridge/bench/transport.h"
#include "bridge/emulator/emulated_plc.h"
#include "bridge/modbus/channel.h"
#include "bridge/modbus/poller.h"
#include "sim/base/monotonic.h"

typedef struct {
    EmulatedPlc plc;
    Poller *poller;
    int64_t poll_us[]; /* by member */
} ClientRole;

static void close_role(void *state) {
    ClientRole *self = state;
    if (self != NULL) {
        poller_destroy(self->poller);
        emulated_plc_release(&self->plc);
        free(self);
    }
}

/* railhil may come later, but a serial port that is missing now is a mistake. */
static bool check_port(const BenchDevice *device, Reason *why) {
    ModbusChannel line = {0};
    if (transport_of(device)->address == ADDRESS_SERIAL &&
        !channel_open_serial(&line, &device->serial, why)) {
        return reason_set(why, "%s: %s", device->name, why->text);
    }
    channel_close(&line);
    return true;
}

static void *open_role(EmulatedEndpoint *endpoint, Reason *why) {
    ClientRole *self = calloc(1, sizeof *self + endpoint->group.count * sizeof(int64_t));
    reason_set(why, "out of memory");
    if (self == NULL || !emulated_plc_init(&self->plc, endpoint) ||
        (self->poller = poller_new(&endpoint->group, FLOW_OUTPUTS)) == NULL ||
        !check_port(endpoint_group_device(&endpoint->group, 0), why)) {
        close_role(self);
        return NULL;
    }
    return self;
}

static void cycle(ClientRole *self, uint32_t member) {
    EmulatedPlc *plc = &self->plc;
    const int64_t start_us = monotonic_us();
    if (start_us >= self->poll_us[member]) {
        RequestError error;
        emulated_plc_beat(plc, member, NULL);
        poller_exchange(self->poller, member, plc->values, &error);
        self->poll_us[member] =
            start_us + endpoint_group_device(&plc->endpoint->group, member)->period_us;
    }
    const int64_t now_us = monotonic_us();
    if (emulated_plc_scan(plc, member, now_us)) {
        self->poll_us[member] = earlier_of(self->poll_us[member], now_us);
    }
}

static void play(void *state) {
    ClientRole *self = state;
    const EmulatedEndpoint *endpoint = self->plc.endpoint;
    for (;;) {
        uint32_t next = 0;
        int64_t next_us = NEVER;
        for (uint32_t member = 0; member < endpoint->group.count; member++) {
            const int64_t due_us = earlier_of(self->poll_us[member], self->plc.wake_us[member]);
            if (due_us < next_us) {
                next = member;
                next_us = due_us;
            }
        }
        if (monotonic_await(endpoint->stop, POLLIN, next_us)) {
            return;
        }
        cycle(self, next);
    }
}

const EmulatorRole EMULATOR_AS_CLIENT = {open_role, play, close_role};
