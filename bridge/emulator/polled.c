/* Devices that railhil polls. They scan when they are read, so that inputs which were written in
 * several requests are seen together, and otherwise a period after a write or when a timer ends. */
#include <stdlib.h>

#include "bridge/emulator/program.h"
#include "bridge/modbus/server.h"
#include "sim/base/monotonic.h"

typedef struct {
    Program program;
    Server *server;
} Polled;

static void scan(Polled *self, uint32_t member) {
    server_collect(self->server, member, self->program.values);
    program_scan(&self->program, member, monotonic_us());
    server_supply(self->server, member, self->program.values);
}

static void before_request(void *owner, uint32_t member, const Request *request) {
    Polled *self = owner;
    if (request->read.count > 0) {
        program_beat(&self->program, member, &request->read);
        scan(self, member);
    }
}

static void after_request(void *owner, uint32_t member, const Request *request) {
    Program *program = &((Polled *)owner)->program;
    if (request->write.count > 0) {
        const int64_t period_us = endpoint_group_device(&program->stage->group, member)->period_us;
        program->wake_us[member] = earlier_of(program->wake_us[member], monotonic_us() + period_us);
    }
}

static void close_player(void *state) {
    Polled *self = state;
    if (self != NULL) {
        server_destroy(self->server);
        program_release(&self->program);
        free(self);
    }
}

static void *open_player(Stage *stage, Reason *why) {
    Polled *self = calloc(1, sizeof *self);
    const ServerHooks hooks = {self, before_request, after_request};
    reason_set(why, "out of memory");
    if (self == NULL || !program_init(&self->program, stage) ||
        (self->server = server_new(&stage->group, FLOW_OUTPUTS, hooks, why)) == NULL) {
        close_player(self);
        return NULL;
    }
    if (server_complaint(self->server)[0] != '\0') {
        reason_set(why, "%s: %s", endpoint_group_device(&stage->group, 0)->name,
                   server_complaint(self->server));
        close_player(self);
        return NULL;
    }
    stage->port = server_port(self->server);
    return self;
}

static void play(void *state) {
    Polled *self = state;
    const Stage *stage = self->program.stage;
    int64_t wake_us = 0;
    while (!server_serve(self->server, wake_us, stage->stop)) {
        const int64_t now_us = monotonic_us();
        wake_us = NEVER;
        for (uint32_t member = 0; member < stage->group.count; member++) {
            if (self->program.wake_us[member] <= now_us) {
                scan(self, member);
            }
            wake_us = earlier_of(wake_us, self->program.wake_us[member]);
        }
    }
}

const EmulatorRole EMULATOR_POLLED = {open_player, play, close_player};
