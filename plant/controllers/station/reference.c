#include "plant/controllers/station/reference.h"

#include "plant/core/revision.h"

/* A proposal that has not won after this many supervision times is withdrawn. */
#define PROPOSAL_PATIENCE 4

static Side own_side(const Scan *scan) {
    return (Side)scan->controller->index;
}

static bool may_decide(const Scan *scan, Side side, uint16_t command) {
    const uint16_t direction = scan->in[STATION_DIRECTION];
    return command >= COMMAND_STOP && command <= COMMAND_REVERSE && command - 1 != direction &&
           direction != side_direction(side) && scan->in[STATION_LINE_CLEAR];
}

/* Whether the line is fit for service. After a restart, the blocks get time to withdraw S6. */
static bool watch_line(StationMemory *self, Scan *scan) {
    const uint16_t *in = scan->in;
    const int64_t supervision_us = scan->layout->supervision_us;
    if (scan->restart && self->safe) {
        self->safe = false;
        self->trouble_us = NEVER;
        self->restarting_until_us = scan->now_us + 2 * supervision_us;
    }
    if (!scan_reached(scan, self->restarting_until_us)) {
        return false;
    }
    const bool silent = !in[STATION_PEER_IN_SERVICE] || !in[STATION_NEIGHBOUR_ALIVE];
    if (scan_held(scan, &self->trouble_us, silent, supervision_us) ||
        in[STATION_BLOCK_REPORT] == ASPECT_S6) {
        self->safe = true;
    }
    return !self->safe && !silent;
}

static void take_command(StationMemory *self, const Scan *scan, bool fit) {
    const uint16_t *in = scan->in;
    if (in[STATION_COMMAND_COUNT] == self->command_ack) {
        return;
    }
    self->command_ack = in[STATION_COMMAND_COUNT];
    const bool busy =
        self->proposal != COMMAND_NOTHING || in[STATION_PEER_PROPOSAL] != COMMAND_NOTHING;
    if (!fit) {
        self->command_result = RESULT_IGNORED;
    } else if (busy || !may_decide(scan, own_side(scan), in[STATION_COMMAND])) {
        self->command_result = RESULT_REFUSED;
    } else {
        self->command_result = RESULT_ACCEPTED;
        self->proposal = in[STATION_COMMAND];
    }
}

static void negotiate(StationMemory *self, Scan *scan, bool fit) {
    const uint16_t *in = scan->in;
    const int64_t supervision_us = scan->layout->supervision_us;
    const Side side = own_side(scan);
    const uint16_t asked = in[STATION_PEER_PROPOSAL];

    /* Of two proposals that cross on the way, the first station's stands. */
    const bool yields = side == SIDE_SECOND && asked != COMMAND_NOTHING;
    const bool stands = fit && !yields && may_decide(scan, side, self->proposal);
    if (scan_held(scan, &self->proposed_us, stands, PROPOSAL_PATIENCE * supervision_us) ||
        !stands) {
        self->proposal = COMMAND_NOTHING;
        self->proposed_us = NEVER;
    }

    self->vote = in[STATION_DIRECTION];
    if (self->proposal != COMMAND_NOTHING && in[STATION_PEER_VOTE] == self->proposal - 1) {
        self->vote = in[STATION_PEER_VOTE];
    }
    const bool agrees =
        fit && self->proposal == COMMAND_NOTHING && may_decide(scan, side_opposite(side), asked);
    if (asked != self->asked && layout_corrects(scan->layout, CORRECTION_CHANGED_PROPOSAL)) {
        self->asked_us = NEVER;
    }
    self->asked = agrees ? asked : COMMAND_NOTHING;
    if (scan_held(scan, &self->asked_us, agrees, supervision_us)) {
        self->vote = (uint16_t)(asked - 1);
    }
}

void station_controller_scan(void *memory, Scan *scan) {
    StationMemory *self = memory;
    const uint16_t *in = scan->in;
    if (scan->cold_start) {
        *self = (StationMemory){.trouble_us = NEVER, .proposed_us = NEVER, .asked_us = NEVER};
    }
    const bool fit = watch_line(self, scan);
    take_command(self, scan, fit);
    negotiate(self, scan, fit);

    uint16_t *out = scan->out;
    out[STATION_EXIT_RELEASE] = fit && in[STATION_DIRECTION] == side_direction(own_side(scan)) &&
                                self->proposal == COMMAND_NOTHING &&
                                in[STATION_PEER_PROPOSAL] == COMMAND_NOTHING;
    out[STATION_VOTE] = self->vote;
    out[STATION_PROPOSAL] = self->proposal;
    out[STATION_IN_SERVICE] = !self->safe;
    out[STATION_COMMAND_RESULT] = self->command_result;
    out[STATION_COMMAND_ACK] = self->command_ack;
    out[STATION_ALARMS] = self->safe ? alarm_bit(ALARM_SAFE_STATE) : 0;
}

int64_t station_controller_longest_silence_us(const Layout *layout, const Controller *controller,
                                              const uint16_t *values) {
    (void)controller;
    (void)values;
    return PROPOSAL_PATIENCE * layout->supervision_us;
}

void station_controller_make_times_relative(void *memory, const Layout *layout,
                                            const Controller *controller, int64_t now_us) {
    (void)controller;
    StationMemory *self = memory;
    self->trouble_us = relative_age_us(self->trouble_us, now_us, layout->supervision_us);
    self->proposed_us = relative_age_us(self->proposed_us, now_us, NEVER - 1);
    self->asked_us = relative_age_us(self->asked_us, now_us, layout->supervision_us);
    self->restarting_until_us = relative_wait_us(self->restarting_until_us, now_us);
}
