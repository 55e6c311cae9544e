#include "sim/analysis/fmea/cases/moments.h"

#include "sim/base/memory.h"
#include "sim/wording/narration.h"

/* A driver is warned of a stop this many signals ahead, at the most. */
#define WARNING_SIGNALS 2

/* Supervision times after which whatever an event set off has settled. */
#define SETTLING 10

/* Whether a train passes a signal whose aspect depends on that block. */
static bool warns_of(const Layout *layout, const Event *event, uint32_t block) {
    if (event->kind != EVENT_ENTERS || event->object >= layout->block_count ||
        block >= layout->block_count) {
        return false;
    }
    const Side side = layout->trains[event->subject - layout_train(layout, 0)].from;
    return layout_block_on(layout, side, block) - layout_block_on(layout, side, event->object) <=
           WARNING_SIGNALS;
}

static bool concerns(const Layout *layout, const Event *event, uint32_t entity) {
    return event_is_railway(event) &&
           (event->subject == entity || (event_has_object(event) && event->object == entity) ||
            warns_of(layout, event, entity));
}

static void add(Moments *self, int64_t at_us, MomentKind kind, const Event *event) {
    self->items = memory_grow(self->items, self->count, sizeof *self->items);
    self->items[self->count++] = (Moment){.at_us = at_us, .kind = kind, .event = *event};
}

static void add_instant(Moments *self, const Event *event) {
    Moment *last = &self->items[self->count - 1];
    const int64_t halfway_us = last->at_us + (event->at_us - last->at_us) / 2;
    if (event->at_us == last->at_us) {
        /* What a train does says more than the change on a wire that goes with it. */
        if (last->event.kind == EVENT_POINT && event->kind != EVENT_POINT) {
            last->event = *event;
        }
        return;
    }
    if (halfway_us > last->at_us) {
        add(self, halfway_us, MOMENT_BEFORE, event);
    }
    add(self, event->at_us, MOMENT_AS, event);
}

Moments moments_find(const Experiment *experiment, const Observation *observation, uint32_t entity,
                     const FaultSpec *other, int64_t from_us) {
    const Layout *layout = &experiment->layout;
    const int64_t settling_us = SETTLING * layout->supervision_us;
    /* One bounce of a chattering contact is as good as another. */
    const bool bounces = other != NULL && fault_mode_takes(other->mode, SETTING_PERIOD);
    Moments self = {0};
    add(&self, from_us, other != NULL ? MOMENT_TOGETHER : MOMENT_START, &(Event){0});
    for (const Event *event = observation->events;
         event < observation->events + observation->event_count; event++) {
        if (event->at_us > from_us && event->at_us <= experiment->duration_us &&
            !(bounces && event->kind == EVENT_POINT) && concerns(layout, event, entity)) {
            add_instant(&self, event);
        }
    }
    const Moment last = self.items[self.count - 1];
    if (last.kind == MOMENT_AS && last.at_us + settling_us <= experiment->duration_us) {
        add(&self, last.at_us + settling_us, MOMENT_AFTER, &last.event);
    }
    for (uint32_t i = 0; i < self.count; i++) {
        Moment *moment = &self.items[i];
        moment->next_us = i + 1 < self.count ? moment[1].at_us : moment->at_us + settling_us;
        if (moment->kind == MOMENT_BEFORE) {
            moment->event = moment[1].event;
        }
    }
    return self;
}

/* By then the first train is waiting at its exit signal, to be let out if the fault can. */
Moment moment_in_safe_state(const Experiment *experiment) {
    const Layout *layout = &experiment->layout;
    const int64_t settling_us = SETTLING * layout->supervision_us;
    int64_t ready_us = layout->train_count > 0 ? NEVER : 0;
    for (uint32_t train = 0; train < layout->train_count; train++) {
        ready_us = earlier_of(ready_us, layout->trains[train].depart_us);
    }
    const int64_t at_us = earlier_of(ready_us + settling_us, experiment->duration_us / 2);
    return (Moment){.at_us = at_us, .next_us = at_us + settling_us, .kind = MOMENT_SAFE_STATE};
}

void moment_narrate(Phrase *out, const Layout *layout, const Moment *self) {
    static const char *const WORDS[] = {[MOMENT_START] = "at the start",
                                        [MOMENT_TOGETHER] = "with the other fault",
                                        [MOMENT_AS] = "just as ",
                                        [MOMENT_BEFORE] = "before ",
                                        [MOMENT_AFTER] = "after ",
                                        [MOMENT_SAFE_STATE] = SAFE_STATE_MOMENT,
                                        [MOMENT_FOUND] = "in a window that the search found"};
    phrase_add(out, "%s", WORDS[self->kind]);
    if (self->kind >= MOMENT_AS && self->kind <= MOMENT_AFTER) {
        narrate_event(out, layout, &self->event);
    }
}
