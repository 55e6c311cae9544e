#include "sim/analysis/fmea/device/device_trace.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "sim/base/memory.h"
#include "sim/engine/intervals.h"

/* A time for which a wire kept one value. */
typedef struct {
    Interval during;
    uint32_t value;
} Spell;

/* Those of one wire, in order of time. */
typedef struct {
    Spell *items;
    uint32_t count;
} Spells;

void device_trace_add(DeviceTrace *self, TraceChange change) {
    self->changes = memory_grow(self->changes, self->change_count, sizeof change);
    self->changes[self->change_count++] = change;
}

bool device_trace_equals(const DeviceTrace *self, const DeviceTrace *other) {
    return self->change_count == other->change_count &&
           (self->change_count == 0 ||
            memcmp(self->changes, other->changes, self->change_count * sizeof(TraceChange)) == 0);
}

uint64_t device_trace_hash(const DeviceTrace *self) {
    return XXH3_64bits(self->changes, self->change_count * sizeof(TraceChange));
}

static void begin_spell(Spells *self, int64_t at_us, uint32_t value, int64_t end_us) {
    if (self->count > 0) {
        self->items[self->count - 1].during.to_us = at_us;
    }
    self->items = memory_grow(self->items, self->count, sizeof(Spell));
    self->items[self->count++] = (Spell){{at_us, end_us}, value};
}

static Spells spells_of(const DeviceTrace *trace, uint32_t wire, int64_t end_us) {
    Spells spells = {0};
    begin_spell(&spells, 0, 0, end_us);
    for (uint32_t i = 0; i < trace->change_count; i++) {
        if (trace->changes[i].wire == wire) {
            begin_spell(&spells, trace->changes[i].at_us, trace->changes[i].value, end_us);
        }
    }
    return spells;
}

/* How far from `at_us` the nearer of two times is. `before_us` is negative if there is none. */
static int64_t distance_us(int64_t at_us, int64_t before_us, int64_t after_us) {
    return earlier_of(before_us >= 0 ? at_us - before_us : NEVER,
                      after_us != NEVER ? after_us - at_us : NEVER);
}

/* The furthest that a time within `during` and between those two is from the nearer of them. */
static int64_t furthest_us(Interval during, int64_t before_us, int64_t after_us) {
    const Interval gap = interval_within((Interval){before_us, after_us}, during);
    if (interval_length_us(gap) == 0) {
        return 0;
    }
    int64_t at_us = before_us < 0 ? gap.from_us : gap.to_us;
    if (before_us >= 0 && after_us != NEVER) {
        at_us = later_of(gap.from_us, earlier_of(gap.to_us, (before_us + after_us) / 2));
    }
    return distance_us(at_us, before_us, after_us);
}

/* The furthest that any time of the spell is from a time at which the others have its value. */
static int64_t spell_offset_us(Spell spell, const Spells *others) {
    int64_t offset_us = 0;
    int64_t before_us = -1;
    for (uint32_t i = 0; i < others->count && before_us < spell.during.to_us; i++) {
        const Spell *other = &others->items[i];
        if (other->value == spell.value) {
            offset_us =
                later_of(offset_us, furthest_us(spell.during, before_us, other->during.from_us));
            before_us = other->during.to_us;
        }
    }
    return later_of(offset_us, furthest_us(spell.during, before_us, NEVER));
}

static int64_t spells_offset_us(const Spells *self, const Spells *others, int64_t brief_us) {
    int64_t offset_us = 0;
    for (uint32_t i = 0; i < self->count; i++) {
        if (interval_length_us(self->items[i].during) > brief_us) {
            offset_us = later_of(offset_us, spell_offset_us(self->items[i], others));
        }
    }
    return offset_us;
}

int64_t device_trace_offset_us(const DeviceTrace *self, const DeviceTrace *other,
                               const Layout *layout, int64_t brief_us) {
    /* What a wire has at the end of a run, it keeps. */
    const int64_t end_us = later_of(self->ended_us, other->ended_us) + brief_us + 1;
    int64_t offset_us = 0;
    for (uint32_t wire = 0; wire < layout->wire_count; wire++) {
        const Spells one = spells_of(self, wire, end_us);
        const Spells two = spells_of(other, wire, end_us);
        offset_us = later_of(offset_us, later_of(spells_offset_us(&one, &two, brief_us),
                                                 spells_offset_us(&two, &one, brief_us)));
        free(one.items);
        free(two.items);
    }
    return offset_us;
}

void device_trace_release(DeviceTrace *self) {
    free(self->changes);
    free(self->legs);
    *self = (DeviceTrace){0};
}
