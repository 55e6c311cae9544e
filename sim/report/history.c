#include "sim/report/history.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/wording/narration.h"

uint32_t waveform_initial(const Layout *layout, Waveform waveform) {
    return waveform.kind == WAVEFORM_WIRE ? layout_point(layout, waveform.index)->idle : 0;
}

static void keep(WaveformLog *log, int64_t at_us, uint32_t value) {
    if (log->count > 0 && log->changes[log->count - 1].at_us == at_us) {
        log->count--;
    }
    if (log->count == 0 || log->changes[log->count - 1].value != value) {
        log->changes = memory_grow(log->changes, log->count, sizeof *log->changes);
        log->changes[log->count++] = (WaveformChange){at_us, value};
    }
}

History history_for(const Layout *layout, HistorySink sink) {
    const uint32_t controllers = layout_controller_count(layout);
    const uint32_t counts[WAVEFORM_KIND_COUNT] = {layout->wire_count, controllers, controllers,
                                                  layout->fault_count, 1};
    History self = {.layout = layout, .sink = sink};
    for (WaveformKind kind = 0; kind < WAVEFORM_KIND_COUNT; kind++) {
        self.first_waveform[kind + 1] = self.first_waveform[kind] + counts[kind];
    }
    self.logs = memory_array(self.first_waveform[WAVEFORM_KIND_COUNT], sizeof *self.logs);
    self.trajectories = memory_array(layout->body_count, sizeof *self.trajectories);
    for (Waveform waveform = {0}; waveform.kind < WAVEFORM_KIND_COUNT; waveform.kind++) {
        for (waveform.index = 0; waveform.index < counts[waveform.kind]; waveform.index++) {
            WaveformLog *log = &self.logs[history_number(&self, waveform)];
            log->value = waveform_initial(layout, waveform);
            keep(log, 0, log->value);
        }
    }
    for (uint32_t body = 0; body < layout->body_count; body++) {
        self.trajectories[body].gone_us = NEVER;
    }
    return self;
}

static void set(History *self, int64_t at_us, Waveform waveform, uint32_t value) {
    WaveformLog *log = &self->logs[history_number(self, waveform)];
    if (log->value == value) {
        return;
    }
    log->value = value;
    if (self->sink.waveform != NULL) {
        self->sink.waveform(self->sink.context, at_us, waveform, value);
    } else {
        keep(log, at_us, value);
    }
}

static void count_body(History *self, const Event *event, bool enters) {
    const Waveform waveform = {WAVEFORM_OCCUPIED, event->object};
    if (!layout_is_station(self->layout, event->object)) {
        set(self, event->at_us, waveform,
            history_log(self, waveform)->value + (enters ? 1 : UINT32_MAX));
    }
}

static void note_motion(History *self, const Plant *plant, uint32_t entity) {
    const uint32_t index = entity - layout_train(self->layout, 0);
    const Body *body = &plant->bodies[index];
    const int64_t now_us = plant_now_us(plant);
    const double sign = self->layout->trains[index].from == SIDE_FIRST ? 1 : -1;
    Trajectory *trajectory = &self->trajectories[index];
    if (self->sink.waveform == NULL) {
        trajectory->segments =
            memory_grow(trajectory->segments, trajectory->count, sizeof(MotionSegment));
        trajectory->segments[trajectory->count++] =
            (MotionSegment){now_us, plant_front_m(plant, index, now_us),
                            sign * motion_speed_mps(&body->motion, now_us),
                            sign * body->motion.acceleration_mps2, -sign * body->length_m};
    }
}

/* One body becomes two, without either entering anything. */
static void note_parting(History *self, const Plant *plant, const Event *event) {
    const Layout *layout = self->layout;
    for (uint32_t i = 0; i < layout->block_count; i++) {
        set(self, event->at_us, (Waveform){WAVEFORM_OCCUPIED, i}, plant->blocks[i].bodies);
    }
    for (uint32_t i = 0; i < layout->crossing_count; i++) {
        set(self, event->at_us, (Waveform){WAVEFORM_OCCUPIED, layout_crossing(layout, i)},
            plant->crossings[i].bodies);
    }
    note_motion(self, plant, event->subject);
    note_motion(self, plant, event->object);
}

void history_event(History *self, const Plant *plant, const Event *event) {
    static const FaultPhase PHASES[] = {FAULT_PRESENT, FAULT_ABSENT, FAULT_IN_EFFECT};
    const int64_t at_us = event->at_us;
    const uint32_t kind = event->kind;
    if (kind == EVENT_POINT) {
        set(self, at_us,
            (Waveform){WAVEFORM_WIRE, wire_of(self->layout, event->subject, event->object)},
            event->value);
    } else if (event_is_motion(event)) {
        note_motion(self, plant, event->subject);
    } else if (kind >= EVENT_ENTERS && kind <= EVENT_LEAVES_CROSSING) {
        count_body(self, event, kind == EVENT_ENTERS || kind == EVENT_ENTERS_CROSSING);
    } else if (kind == EVENT_ARRIVES || kind == EVENT_OVERRUNS) {
        self->trajectories[event->subject - layout_train(self->layout, 0)].gone_us = at_us;
    } else if (kind == EVENT_PARTS) {
        note_parting(self, plant, event);
    } else if (kind == EVENT_BARRIER) {
        set(self, at_us, (Waveform){WAVEFORM_BARRIER, event->subject}, event->value);
    } else if (kind == EVENT_DIRECTION) {
        set(self, at_us, (Waveform){WAVEFORM_DIRECTION, 0}, event->value);
    } else if (!event_is_railway(event)) {
        set(self, at_us, (Waveform){WAVEFORM_FAULT, event->object}, PHASES[kind - EVENT_FAULT_ON]);
    }
}

void history_release(History *self) {
    for (uint32_t i = 0; i < self->first_waveform[WAVEFORM_KIND_COUNT]; i++) {
        free(self->logs[i].changes);
    }
    for (uint32_t i = 0; self->trajectories != NULL && i < self->layout->body_count; i++) {
        free(self->trajectories[i].segments);
    }
    free(self->logs);
    free(self->trajectories);
    *self = (History){0};
}

uint32_t waveform_log_at(const WaveformLog *self, int64_t at_us) {
    uint32_t low = 0;
    for (uint32_t high = self->count; high - low > 1;) {
        const uint32_t middle = low + (high - low) / 2;
        if (self->changes[middle].at_us <= at_us) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

void waveform_name(Phrase *out, const Layout *layout, Waveform waveform) {
    if (waveform.kind == WAVEFORM_WIRE) {
        phrase_add(out, "%s.%s", layout_name(layout, wire_controller(layout, waveform.index)),
                   layout_point(layout, waveform.index)->name);
    } else if (waveform.kind == WAVEFORM_FAULT) {
        phrase_add(out, "fault %s", layout->faults[waveform.index].id);
    } else if (waveform.kind == WAVEFORM_DIRECTION) {
        phrase_add(out, "direction of the line");
    } else {
        phrase_add(out, "%s%s in truth", layout_name(layout, waveform.index),
                   waveform.kind == WAVEFORM_BARRIER ? " barriers" : "");
    }
}

void waveform_value(Phrase *out, const Layout *layout, Waveform waveform, uint32_t value) {
    static const char *const BARRIERS[] = {"up", "lowering", "down", "rising", "stuck"};
    static const char *const PHASES[] = {"absent", "present", "in effect"};
    if (waveform.kind == WAVEFORM_WIRE) {
        narrate_value(out, layout, waveform.index, (uint16_t)value);
    } else if (waveform.kind == WAVEFORM_OCCUPIED) {
        phrase_add(out, "%s", value == 0 ? "clear" : "occupied");
        if (value > 1) {
            phrase_add(out, " by %u", value);
        }
    } else {
        const char *const *names = waveform.kind == WAVEFORM_FAULT ? PHASES : DIRECTION_NAMES;
        phrase_add(out, "%s", (waveform.kind == WAVEFORM_BARRIER ? BARRIERS : names)[value]);
    }
}

double motion_segment_front_m(const MotionSegment *self, int64_t at_us) {
    const double t = seconds_of(at_us - self->since_us);
    return self->front_m + (self->speed_mps + self->acceleration_mps2 * t / 2) * t;
}
