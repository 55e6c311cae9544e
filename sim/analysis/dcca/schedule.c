#include "sim/analysis/dcca/schedule.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

#define CENTRING_ROUNDS 4
#define BISECTIONS 3

/* A run goes on until no new kind of hazard has been found for this long. */
#define AFTERMATH_US (5 * SECOND_US)

typedef struct {
    int64_t hazard_us; /* NEVER if it is not reached, or an order is refused */
    int64_t last_us;   /* when the last new kind of hazard was found */
    uint64_t kinds;    /* stands for the set of those kinds */
} Playthrough;

FaultSet schedule_faults(const FaultSchedule *self) {
    FaultSet faults = 0;
    for (uint32_t i = 0; i < self->count; i++) {
        faults |= fault_set_of(self->changes[i].member);
    }
    return faults;
}

int64_t schedule_onset_us(const FaultSchedule *self, uint32_t member) {
    for (uint32_t i = 0; i < self->count; i++) {
        if (self->changes[i].member == member) {
            return self->changes[i].at_us;
        }
    }
    return NEVER;
}

static void note_hazards(Playthrough *self, const MomentWalk *walk) {
    const Engine *engine = walk->engine;
    uint64_t kinds = 0;
    for (uint32_t rule = 0; rule < rulebook_count(&engine->experiment->rulebook); rule++) {
        if (engine->monitor.counts[rule] > 0 && rule_is_hazard(rule)) {
            kinds = kinds * 1000003 + rule + 1;
        }
    }
    if (kinds != self->kinds) {
        self->kinds = kinds;
        self->last_us = engine_now_us(engine);
        self->hazard_us =
            earlier_of(self->hazard_us, moment_walk_reached_hazard(walk) ? self->last_us : NEVER);
    }
}

static bool is_over(const Playthrough *self, int64_t at_us) {
    return self->hazard_us != NEVER && at_us > self->last_us + AFTERMATH_US;
}

/* Plays a schedule just as a run does that has it in its script. */
static Playthrough play_through(const FaultSchedule *schedule, MomentWalk *walk) {
    static const Playthrough FAILED = {.hazard_us = NEVER};
    Engine *engine = walk->engine;
    Playthrough self = FAILED;
    moment_walk_start(walk);
    for (uint32_t i = 0; !engine_is_jammed(engine);) {
        const int64_t change_us = i < schedule->count ? schedule->changes[i].at_us : NEVER;
        const int64_t step_us = engine_next_us(engine);
        if (is_over(&self, earlier_of(change_us, step_us)) ||
            (change_us == NEVER && !engine_has_more(engine))) {
            return self;
        }
        if (step_us < change_us) {
            engine_step(engine);
        } else {
            moment_walk_to_orders(walk, change_us);
            const Order order = problem_order(walk->problem, schedule->changes[i++]);
            if (change_us > engine->experiment->duration_us ||
                engine_order(engine, order) != NULL) {
                return FAILED;
            }
        }
        note_hazards(&self, walk);
    }
    return self;
}

bool schedule_reaches(const FaultSchedule *self, MomentWalk *walk) {
    return play_through(self, walk).hazard_us != NEVER;
}

/* Takes the change at `first` out, and any at `second`, if it can do without them. */
static bool do_without(FaultSchedule *self, MomentWalk *walk, uint32_t first, uint32_t second) {
    FaultSchedule rest = {memory_array(self->count, sizeof(FaultChange)), 0};
    for (uint32_t i = 0; i < self->count; i++) {
        rest.changes[rest.count] = self->changes[i];
        rest.count += i != first && i != second;
    }
    const bool reaches = schedule_reaches(&rest, walk);
    free(reaches ? self->changes : rest.changes);
    *self = reaches ? rest : *self;
    return reaches;
}

void schedule_trim(FaultSchedule *self, MomentWalk *walk) {
    for (uint32_t before = NO_INDEX; before != self->count;) {
        before = self->count;
        for (uint32_t i = self->count; i-- > 0;) {
            uint32_t next = i + 1;
            while (next < self->count && self->changes[next].member != self->changes[i].member) {
                next++;
            }
            do_without(self, walk, i, next);
        }
    }
}

/* One change being tried at other times. */
typedef struct {
    const FaultSchedule *schedule;
    FaultSchedule moved;
    MomentWalk *walk;
    uint32_t index;
    uint64_t kinds; /* of hazard that must be found; 0 if only the one asked about counts */
} Shift;

static bool works_at(Shift *self, int64_t at_us) {
    FaultChange *changes = self->moved.changes;
    memcpy(changes, self->schedule->changes, self->moved.count * sizeof *changes);
    uint32_t at = self->index;
    FaultChange change = changes[at];
    change.at_us = at_us;
    for (; at > 0 && changes[at - 1].at_us > at_us; at--) {
        changes[at] = changes[at - 1];
    }
    for (; at + 1 < self->moved.count && changes[at + 1].at_us < at_us; at++) {
        changes[at] = changes[at + 1];
    }
    changes[at] = change;
    const Playthrough playthrough = play_through(&self->moved, self->walk);
    return playthrough.hazard_us != NEVER && (self->kinds == 0 || playthrough.kinds == self->kinds);
}

/* How far the change may move to one side. Nothing can come before the start. */
static int64_t leeway_us(Shift *self, int64_t sign) {
    const int64_t from_us = self->schedule->changes[self->index].at_us;
    int64_t good_us = 0;
    int64_t bad_us = WALK_EDGE_US;
    while (works_at(self, from_us + sign * bad_us > 0 ? from_us + sign * bad_us : 0)) {
        good_us = bad_us;
        bad_us *= 4;
        if (good_us >= SCHEDULE_REACH_US || from_us + sign * good_us <= 0) {
            return SCHEDULE_REACH_US;
        }
    }
    for (uint32_t i = 0; i < BISECTIONS; i++) {
        const int64_t middle_us = (good_us + bad_us) / 2;
        const int64_t at_us = from_us + sign * middle_us;
        if (at_us >= 0 && works_at(self, at_us)) {
            good_us = middle_us;
        } else {
            bad_us = middle_us;
        }
    }
    return good_us;
}

/* What the times in a window of that width are rounded to. */
static int64_t unit_for(int64_t width_us) {
    int64_t unit_us = SECOND_US;
    while (unit_us > 1 && 4 * unit_us > width_us) {
        unit_us /= 10;
    }
    return unit_us;
}

/* Returns whether it moved the change; if not, it narrows the margin to this change's. */
static bool centre_change(FaultSchedule *self, Shift *shift, bool may_move, int64_t *margin_us) {
    const int64_t at_us = self->changes[shift->index].at_us;
    const int64_t early_us = leeway_us(shift, -1);
    const int64_t late_us = leeway_us(shift, 1);
    const int64_t unit_us = unit_for(early_us + late_us);
    const int64_t exact_us = at_us + (late_us - early_us) / 2;
    const int64_t middle_us = exact_us > 0 ? (exact_us + unit_us / 2) / unit_us * unit_us : 0;
    const int64_t least_us = earlier_of(early_us, late_us);
    const bool well_placed = 6 * least_us >= early_us + late_us && at_us % unit_us == 0;
    if (may_move && !well_placed && middle_us != at_us && works_at(shift, middle_us)) {
        memcpy(self->changes, shift->moved.changes, self->count * sizeof(FaultChange));
        return true;
    }
    *margin_us = earlier_of(*margin_us, least_us);
    return false;
}

WitnessTiming schedule_centre(FaultSchedule *self, MomentWalk *walk) {
    Shift shift = {self, {memory_array(self->count, sizeof(FaultChange)), self->count}, walk, 0, 0};
    Playthrough playthrough = {0};
    int64_t margin_us = NEVER;
    bool moved = true;
    for (uint32_t round = 0; moved; round++) {
        moved = round == 0;
        margin_us = NEVER;
        for (shift.index = 0; shift.index < self->count; shift.index++) {
            moved |= centre_change(self, &shift, round < CENTRING_ROUNDS, &margin_us);
        }
        playthrough = play_through(self, walk);
        shift.kinds = playthrough.kinds;
    }
    free(shift.moved.changes);
    assert(playthrough.hazard_us != NEVER);
    const int64_t end_us = (playthrough.last_us + AFTERMATH_US / 2) / SECOND_US * SECOND_US;
    return (WitnessTiming){playthrough.hazard_us, margin_us,
                           earlier_of(end_us, walk->problem->experiment->duration_us)};
}
