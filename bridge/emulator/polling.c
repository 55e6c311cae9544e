/* Devices that poll railhil: each period they write their outputs, read their inputs and scan.
 * Changed outputs go out at once. While railhil is away they keep their last inputs, and retry. */
#include <stdlib.h>

#include "bridge/bench/transport.h"
#include "bridge/emulator/program.h"
#include "bridge/modbus/channel.h"
#include "bridge/modbus/poller.h"
#include "sim/base/monotonic.h"

typedef struct {
    Program program;
    Poller *poller;
    int64_t poll_us[]; /* by member */
} Polling;

static void close_player(void *state) {
    Polling *self = state;
    if (self != NULL) {
        poller_destroy(self->poller);
        program_release(&self->program);
        free(self);
    }
}

/* railhil may come later, but a serial port that is missing now is a mistake. */
static bool check_port(const BenchDevice *device, Reason *why) {
    Channel line = {0};
    if (transport_of(device)->address == ADDRESS_SERIAL &&
        !channel_open_serial(&line, &device->serial, why)) {
        return reason_set(why, "%s: %s", device->name, why->text);
    }
    channel_close(&line);
    return true;
}

static void *open_player(Stage *stage, Reason *why) {
    Polling *self = calloc(1, sizeof *self + stage->group.count * sizeof(int64_t));
    reason_set(why, "out of memory");
    if (self == NULL || !program_init(&self->program, stage) ||
        (self->poller = poller_new(&stage->group, FLOW_OUTPUTS)) == NULL ||
        !check_port(endpoint_group_device(&stage->group, 0), why)) {
        close_player(self);
        return NULL;
    }
    return self;
}

static void cycle(Polling *self, uint32_t member) {
    Program *program = &self->program;
    const int64_t start_us = monotonic_us();
    if (start_us >= self->poll_us[member]) {
        Trouble trouble;
        program_beat(program, member, NULL);
        poller_exchange(self->poller, member, program->values, &trouble);
        self->poll_us[member] =
            start_us + endpoint_group_device(&program->stage->group, member)->period_us;
    }
    const int64_t now_us = monotonic_us();
    if (program_scan(program, member, now_us)) {
        self->poll_us[member] = earlier_of(self->poll_us[member], now_us);
    }
}

static void play(void *state) {
    Polling *self = state;
    const Stage *stage = self->program.stage;
    for (;;) {
        uint32_t next = 0;
        int64_t next_us = NEVER;
        for (uint32_t member = 0; member < stage->group.count; member++) {
            const int64_t due_us = earlier_of(self->poll_us[member], self->program.wake_us[member]);
            if (due_us < next_us) {
                next = member;
                next_us = due_us;
            }
        }
        if (monotonic_await(stage->stop, POLLIN, next_us)) {
            return;
        }
        cycle(self, next);
    }
}

const EmulatorRole EMULATOR_POLLING = {open_player, play, close_player};
