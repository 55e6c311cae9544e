#include "plant/controllers/block/reference.h"

#include "plant/core/revision.h"

static bool is_safe(const BlockMemory *self) {
    return (self->alarms & alarm_bit(ALARM_SAFE_STATE)) != 0;
}

static void go_safe(BlockMemory *self, Alarm cause) {
    self->alarms |= alarm_bit(ALARM_SAFE_STATE) | alarm_bit(cause);
}

static Aspect aspect_for(const BlockMemory *self, const Scan *scan, Side side) {
    const uint16_t direction = scan->in[BLOCK_DIRECTION];
    const uint16_t next = scan->in[BLOCK_NEXT_ASPECT];
    const bool is_exit = layout_block_on(scan->layout, side, 0) == scan->controller->index;
    if (direction != side_direction(side)) {
        const bool against = direction == side_direction(side_opposite(side));
        return is_exit || (is_safe(self) && !against) ? ASPECT_S1 : ASPECT_S0;
    }
    if (is_safe(self) || (is_exit && next == ASPECT_S6)) {
        return ASPECT_S1;
    }
    return aspect_by_rule(scan->layout->rule, scan->in[BLOCK_DETECTOR], next);
}

static void watch_health(BlockMemory *self, Scan *scan) {
    const uint16_t *in = scan->in;
    if (!in[BLOCK_SELF_TEST_OK]) {
        go_safe(self, ALARM_SELF_TEST);
    }
    const bool silent = !in[BLOCK_DETECTOR_ALIVE] || !in[BLOCK_NEIGHBOUR_ALIVE];
    if (scan_held(scan, &self->silence_us, silent, scan->layout->supervision_us)) {
        go_safe(self, in[BLOCK_DETECTOR_ALIVE] ? ALARM_NEIGHBOUR_SILENT : ALARM_DETECTOR_SILENT);
        if (!in[BLOCK_NEIGHBOUR_ALIVE] && layout_corrects(scan->layout, CORRECTION_BOTH_SILENT)) {
            go_safe(self, ALARM_NEIGHBOUR_SILENT);
        }
    }
}

/* A dark signal means stop, so it is ridden out. Any other wrong image is not. */
static void prove_lamps(BlockMemory *self, Scan *scan) {
    const uint16_t shown = scan->in[BLOCK_SHOWN_ASPECT];
    const Aspect commanded = aspect_for(self, scan, direction_sender(scan->in[BLOCK_DIRECTION]));
    if (commanded != self->commanded) {
        self->commanded = (uint16_t)commanded;
        self->lamp_wrong_us = NEVER;
    }
    const int64_t supervision_us = scan->layout->supervision_us;
    const bool is_dark = shown == ASPECT_S0 && commanded != ASPECT_S0;
    const bool timed_as_dark = is_dark && layout_corrects(scan->layout, CORRECTION_DARK_TIME);
    const bool long_dark = scan_held(scan, &self->dark_us, timed_as_dark, supervision_us);
    const bool long_wrong =
        scan_held(scan, &self->lamp_wrong_us, shown != commanded && !timed_as_dark, supervision_us);
    self->dark = self->dark && is_dark;
    if (!long_dark && !long_wrong) {
        return;
    }
    if (is_dark) {
        self->dark = true;
        self->alarms |= alarm_bit(ALARM_LAMP);
    } else {
        go_safe(self, ALARM_LAMP);
    }
}

static Aspect report_for(const BlockMemory *self, const Scan *scan) {
    if (is_safe(self) || scan->in[BLOCK_NEXT_ASPECT] == ASPECT_S6) {
        return ASPECT_S6;
    }
    const bool dark_red_counts_as_red = !scan->layout->rule.stop_behind_dark;
    if (self->dark && !(self->commanded == ASPECT_S1 && dark_red_counts_as_red)) {
        return ASPECT_S0;
    }
    return (Aspect)self->commanded;
}

void block_controller_scan(void *memory, Scan *scan) {
    BlockMemory *self = memory;
    if (scan->cold_start || scan->restart) {
        *self = (BlockMemory){.lamp_wrong_us = NEVER, .dark_us = NEVER, .silence_us = NEVER};
    }
    watch_health(self, scan);
    prove_lamps(self, scan);

    uint16_t *out = scan->out;
    out[BLOCK_ASPECT_FORWARD] = (uint16_t)aspect_for(self, scan, SIDE_FIRST);
    out[BLOCK_ASPECT_REVERSE] = (uint16_t)aspect_for(self, scan, SIDE_SECOND);
    out[BLOCK_REPORT] = (uint16_t)report_for(self, scan);
    out[BLOCK_ALARMS] = self->alarms;
    if (!scan->in[BLOCK_CABINET_CLOSED]) {
        out[BLOCK_ALARMS] |= alarm_bit(ALARM_CABINET_OPEN);
    }
    if (!scan->in[BLOCK_CABINET_COOL]) {
        out[BLOCK_ALARMS] |= alarm_bit(ALARM_CABINET_FIRE);
    }
}

int64_t block_controller_longest_silence_us(const Layout *layout, const Controller *controller,
                                            const uint16_t *values) {
    (void)controller;
    (void)values;
    return layout->supervision_us;
}

void block_controller_make_times_relative(void *memory, const Layout *layout,
                                          const Controller *controller, int64_t now_us) {
    (void)controller;
    BlockMemory *self = memory;
    self->lamp_wrong_us = relative_age_us(self->lamp_wrong_us, now_us, layout->supervision_us);
    self->dark_us = relative_age_us(self->dark_us, now_us, layout->supervision_us);
    self->silence_us = relative_age_us(self->silence_us, now_us, layout->supervision_us);
}
