#include "plant/controllers/crossing/reference.h"

#include <string.h>

#include "plant/core/revision.h"

typedef enum { OPEN, YELLOW, RED, LOWERING, CLOSED, RAISING } Phase;

static const CrossingSpec *spec_of(const Scan *scan) {
    return &scan->layout->crossings[scan->controller->index];
}

/* The sensor cannot say which train passed, so trains are counted; numbers only keep one train
 * from being counted twice. */
static void expect_train(CrossingMemory *self, uint16_t train) {
    for (uint32_t i = 0; i < CROSSING_MEMORY; i++) {
        if (self->known[i] == train) {
            return;
        }
    }
    self->known[self->known_next] = train;
    self->known_next = (uint16_t)((self->known_next + 1) % CROSSING_MEMORY);
    self->expected++;
}

static void forget_trains(CrossingMemory *self) {
    memset(self->known, 0, sizeof self->known);
    self->known_next = 0;
    self->expected = 0;
    self->secured_until_us = 0;
}

static void count_passages(CrossingMemory *self, const Scan *scan) {
    const uint16_t passed = (uint16_t)(scan->in[CROSSING_PASSAGE_COUNT] - self->passage_ack);
    self->passage_ack = scan->in[CROSSING_PASSAGE_COUNT];
    if (passed >= self->expected) {
        forget_trains(self);
    } else {
        self->expected = (uint16_t)(self->expected - passed);
    }
}

static bool is_secured(const CrossingMemory *self, const Scan *scan) {
    return self->phase == CLOSED && self->expected > 0 && !self->defect &&
           scan->in[CROSSING_BARRIER] == SENSED_DOWN && scan->now_us <= self->secured_until_us;
}

static void take_message(CrossingMemory *self, const Scan *scan) {
    if (scan->in[CROSSING_MESSAGE_COUNT] == self->message_ack) {
        return;
    }
    const CrossingSpec *spec = spec_of(scan);
    const uint16_t message = scan->in[CROSSING_MESSAGE];
    const uint16_t train = scan->in[CROSSING_MESSAGE_TRAIN];
    self->message_ack = scan->in[CROSSING_MESSAGE_COUNT];
    self->released_train = 0;
    if (train == 0) {
        return;
    }
    if (message == MESSAGE_SECURE) {
        expect_train(self, train);
        self->secured_until_us =
            scan->now_us + spec->yellow_us + spec->red_us + spec->lowering_us + spec->secured_us;
    } else if (message == MESSAGE_BY_HAND) {
        expect_train(self, train);
    } else if (message == MESSAGE_STATUS && is_secured(self, scan)) {
        expect_train(self, train);
        self->released_train = train;
    }
}

/* Sets the defect if the barrier sensor does not say `wanted` within `travel_us`. */
static bool barrier_reached(CrossingMemory *self, Scan *scan, SensedBarrier wanted,
                            int64_t travel_us) {
    if (scan->in[CROSSING_BARRIER] == wanted) {
        return true;
    }
    if (scan_reached(scan, self->phase_us + travel_us + 2 * scan->layout->supervision_us)) {
        self->defect = true;
    }
    return false;
}

static Phase next_phase(CrossingMemory *self, Scan *scan) {
    const CrossingSpec *spec = spec_of(scan);
    const bool wanted = self->expected > 0;
    if (!wanted && self->phase != OPEN && self->phase != RAISING) {
        return RAISING;
    }
    switch ((Phase)self->phase) {
    case OPEN:
        if (wanted) {
            return YELLOW;
        }
        barrier_reached(self, scan, SENSED_UP, spec->raising_us);
        return OPEN;
    case YELLOW:
        return scan_reached(scan, self->phase_us + spec->yellow_us) ? RED : YELLOW;
    case RED:
        return scan_reached(scan, self->phase_us + spec->red_us) ? LOWERING : RED;
    case LOWERING:
        return barrier_reached(self, scan, SENSED_DOWN, spec->lowering_us) ? CLOSED : LOWERING;
    case CLOSED:
        self->defect = self->defect || scan->in[CROSSING_BARRIER] != SENSED_DOWN;
        return CLOSED;
    default:
        if (wanted) {
            return RED;
        }
        return barrier_reached(self, scan, SENSED_UP, spec->raising_us) ? OPEN : RAISING;
    }
}

static void advance(CrossingMemory *self, Scan *scan) {
    for (Phase next = next_phase(self, scan); next != self->phase; next = next_phase(self, scan)) {
        self->phase = (uint16_t)next;
        self->phase_us = scan->now_us;
    }
}

/* After a repair the barriers get their travel time again. */
static void clear_defect(CrossingMemory *self, const Scan *scan) {
    if (self->defect && self->phase != YELLOW && self->phase != RED) {
        self->phase = self->phase == CLOSED ? LOWERING : self->phase;
        self->phase_us = scan->now_us;
    }
    self->defect = false;
}

void crossing_controller_scan(void *memory, Scan *scan) {
    CrossingMemory *self = memory;
    if (scan->cold_start) {
        self->phase_us = scan->now_us;
    }
    if (scan->restart && !layout_corrects(scan->layout, CORRECTION_CROSSING_RESTART)) {
        forget_trains(self);
    }
    if (scan->restart || scan->in[CROSSING_REPAIR_COUNT] != self->repair_ack) {
        self->repair_ack = scan->in[CROSSING_REPAIR_COUNT];
        clear_defect(self, scan);
    }
    count_passages(self, scan);
    /* A request that arrives with the last passage finds the barriers still down. */
    if (self->expected > 0) {
        advance(self, scan);
    }
    take_message(self, scan);
    advance(self, scan);

    uint16_t *out = scan->out;
    const Phase phase = (Phase)self->phase;
    out[CROSSING_ROAD_LIGHTS] =
        phase == OPEN ? LIGHTS_OFF : (phase == YELLOW ? LIGHTS_YELLOW : LIGHTS_RED);
    out[CROSSING_BARRIER_UP] = phase != LOWERING && phase != CLOSED;
    out[CROSSING_RELEASED_TRAIN] = self->released_train;
    out[CROSSING_MESSAGE_ACK] = self->message_ack;
    out[CROSSING_PASSAGE_ACK] = self->passage_ack;
    out[CROSSING_REPAIR_ACK] = self->repair_ack;
    out[CROSSING_ALARMS] = self->defect ? alarm_bit(ALARM_BARRIER) : 0;
}

int64_t crossing_controller_longest_silence_us(const Layout *layout, const Controller *controller,
                                               const uint16_t *values) {
    const CrossingSpec *spec = &layout->crossings[controller->index];
    if (values[CROSSING_ROAD_LIGHTS] == LIGHTS_OFF) {
        return 0;
    }
    return spec->yellow_us + spec->red_us + spec->lowering_us + spec->raising_us +
           2 * layout->supervision_us;
}

void crossing_controller_make_times_relative(void *memory, const Layout *layout,
                                             const Controller *controller, int64_t now_us) {
    CrossingMemory *self = memory;
    const CrossingSpec *spec = &layout->crossings[controller->index];
    const int64_t travel_us =
        later_of(spec->lowering_us, spec->raising_us) + 2 * layout->supervision_us;
    const int64_t longest_phase_us = later_of(later_of(spec->yellow_us, spec->red_us), travel_us);
    self->phase_us = relative_age_us(self->phase_us, now_us, longest_phase_us);
    self->secured_until_us = relative_wait_us(self->secured_until_us, now_us);
}

int64_t crossing_controller_secured_until_us(const void *memory) {
    const CrossingMemory *self = memory;
    return self->secured_until_us;
}
