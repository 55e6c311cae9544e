#include "sim/analysis/dcca/fork.h"

#include <stdlib.h>
#include <xxhash.h>

#include "sim/base/memory.h"

/* The table of ways is shared by successive moments until it holds this many. */
#define TAKEN_KEPT 2048

/* Whether one of the two might hide or undo what the other does. */
static bool may_cancel(const Layout *layout, const FaultSpec *a, const FaultSpec *b) {
    return a != b && a->entity == b->entity &&
           ((a->mode->effect == b->mode->effect && a->mode->effect != FAULT_EFFECT_NONE) ||
            (a->mode->part == PART_ODOMETER && b->mode->part == PART_ODOMETER) ||
            (fault_slots(layout, a) & fault_slots(layout, b)) != 0);
}

Fork fork_new(Walk *walk) {
    const Problem *problem = walk->problem;
    Fork self = {.walk = walk};
    for (uint32_t i = 0; i < problem->fault_count; i++) {
        const FaultSpec *fault = problem_fault(problem, i);
        if (fault->chart != CHART_MINIMUM_DURATION && !fault_mode_acts_on_change(fault->mode) &&
            !walk->printer.observed[problem->faults[i]]) {
            self.plain |= fault_set_of(i);
        }
        for (uint32_t j = 0; j < problem->fault_count; j++) {
            if (may_cancel(&problem->experiment->layout, fault, problem_fault(problem, j))) {
                self.entangled |= fault_set_of(i);
            }
        }
    }
    return self;
}

void fork_release(Fork *self) {
    visited_release(&self->taken);
    free(self->ways);
}

static const FaultState *chart_of(const Fork *self, uint32_t member) {
    return &self->walk->engine->plant.faults[self->walk->problem->faults[member]];
}

FaultSet fork_present(const Fork *self) {
    FaultSet present = 0;
    for (FaultSet rest = self->task->faults; rest != 0; rest &= rest - 1) {
        present |= chart_of(self, fault_set_first(rest))->present ? rest & -rest : 0;
    }
    return present;
}

/* The leader, while it has yet to occur. */
static FaultSet awaited(const Fork *self) {
    const FaultSet leader = self->task->leader;
    return leader != 0 && chart_of(self, fault_set_first(leader))->occurrences == 0 ? leader : 0;
}

FaultSet fork_permitted(const Fork *self) {
    const Problem *problem = self->walk->problem;
    const Plant *plant = &self->walk->engine->plant;
    const FaultSet present = fork_present(self);
    FaultSet permitted = self->task->faults & ~present;
    for (FaultSet rest = present & ~self->task->lasting; rest != 0; rest &= rest - 1) {
        const uint32_t member = fault_set_first(rest);
        if (problem_may_end(problem, member) &&
            plant_fault_may_end_us(plant, problem->faults[member], true) <= plant_now_us(plant)) {
            permitted |= fault_set_of(member);
        }
    }
    return awaited(self) != 0 ? permitted & ~self->task->led : permitted;
}

void fork_take(const Fork *self, const void *snapshot, FaultSet flips, FaultSet spontaneous,
               Change *changes) {
    Walk *walk = self->walk;
    if (snapshot != NULL) {
        engine_restore(walk->engine, snapshot);
    } else {
        walk_start(walk);
    }
    const FaultSet turns[] = {flips & ~spontaneous, flips & spontaneous};
    for (size_t turn = 0; turn < COUNT_OF(turns); turn++) {
        for (FaultSet rest = turns[turn]; rest != 0; rest &= rest - 1) {
            const uint32_t member = fault_set_first(rest);
            const Change change = {engine_now_us(walk->engine), member,
                                   !chart_of(self, member)->present};
            engine_order(walk->engine, problem_order(walk->problem, change));
            if (changes != NULL) {
                *changes++ = change;
            }
        }
    }
    walk_judge(walk);
}

/* A run that jams is left in the middle of an instant, and is like no other. */
StateKey fork_outlook(const Fork *self) {
    const Engine *engine = self->walk->engine;
    return (StateKey){engine_between_instants(engine) ? fingerprint_take(&self->walk->printer)
                                                      : (Fingerprint){0},
                      engine->progress->digest};
}

uint32_t fork_cost(const Fork *self, FaultSet flips) {
    return self->snapshot != NULL ? fault_set_size(flips & self->spontaneous) : 0;
}

static bool is_new_way(Fork *self, FaultSet flips) {
    const Fingerprint name = {XXH3_64bits_withSeed(&flips, sizeof flips, self->serial), flips};
    return visited_add(&self->taken, (Visit){.fingerprint = name});
}

/* Adds the way that the walk has just taken. */
static void keep(Fork *self, FaultSet flips, StateKey at_once) {
    Way way = {.flips = flips, .at_once = at_once};
    if (self->at_eve && !walk_hazard(self->walk)) {
        way.next_us = walk_on(self->walk) ? engine_now_us(self->walk->engine) : NEVER;
        way.ahead = fork_outlook(self);
    }
    if (self->way_count == self->way_room) {
        self->way_room = 2 * self->way_room + 16;
        self->ways = memory_checked(reallocarray(self->ways, self->way_room, sizeof way));
    }
    self->ways[self->way_count++] = way;
    self->hazard = walk_hazard(self->walk);
}

/* For a walk that has taken a way which at first was just like `other`. */
static bool differs_ahead(Fork *self, const Way *other) {
    if (!self->at_eve) {
        return false;
    }
    if (other->next_us != NEVER) {
        engine_run_until(self->walk->engine, other->next_us);
    } else {
        walk_on(self->walk);
    }
    return walk_hazard(self->walk) || !state_key_equals(fork_outlook(self), other->ahead);
}

/* Whether the railway's events already show a difference, which is quicker to see than any other.
 */
static bool has_diverged(const Fork *self, const Way *other) {
    return self->walk->engine->progress->digest != other->at_once.digest;
}

/* A change that makes no difference is dropped, since it can be made later. That does not hold for
 * a fault that is not plain, nor for the leader: theirs are kept, and the former count as
 * spontaneous. */
static void try_flip(Fork *self, uint32_t base, FaultSet flip, FaultSet leader) {
    const Way *other = &self->ways[base];
    const FaultSet flips = other->flips | flip;
    fork_take(self, self->snapshot, flips, self->spontaneous, NULL);
    if (base == 0 && self->snapshot != NULL && self->allowance == 0 && has_diverged(self, other)) {
        self->spontaneous |= flip;
        return;
    }
    const StateKey at_once = fork_outlook(self);
    const bool immediate = walk_hazard(self->walk) || !state_key_equals(at_once, other->at_once);
    const bool later = !immediate && differs_ahead(self, other);
    if (!immediate && !later && (flip & self->plain & ~leader) != 0) {
        return;
    }
    if (base == 0 && (immediate || (!later && flip != leader))) {
        self->spontaneous |= flip;
    }
    if (fork_cost(self, flips) > self->allowance || (base > 0 && !is_new_way(self, flips))) {
        return;
    }
    if (!immediate && self->at_eve) {
        fork_take(self, self->snapshot, flips, self->spontaneous, NULL);
    }
    keep(self, flips, at_once);
}

/* Whether these faults, all coming together, make no difference; then none does alone. */
static bool are_idle(Fork *self, uint32_t base, FaultSet faults) {
    const Way *other = &self->ways[base];
    fork_take(self, self->snapshot, other->flips | faults, self->spontaneous, NULL);
    if (has_diverged(self, other) || walk_hazard(self->walk)) {
        return false;
    }
    return self->at_eve ? !differs_ahead(self, other)
                        : state_key_equals(fork_outlook(self), other->at_once);
}

/* Most faults are idle at most moments, so they are ruled out in groups, which are halved while
 * they make a difference. Returns those that are left. */
static FaultSet sift(Fork *self, uint32_t base, FaultSet faults) {
    const uint32_t size = fault_set_size(faults);
    if (size < 2 || are_idle(self, base, faults)) {
        return size < 2 ? faults : 0;
    }
    FaultSet upper = faults;
    for (uint32_t i = 0; i < size / 2; i++) {
        upper &= upper - 1;
    }
    return size < 4 ? faults : sift(self, base, faults & ~upper) | sift(self, base, upper);
}

/* `likely` are expected to make a difference, so they would only spoil a group. */
static void try_flips(Fork *self, uint32_t base, FaultSet flips, FaultSet likely, FaultSet leader) {
    const FaultSet grouped =
        flips & self->plain & ~(self->entangled | self->present | self->task->leader | likely);
    for (FaultSet rest = (flips & ~grouped) | sift(self, base, grouped); rest != 0 && !self->hazard;
         rest &= rest - 1) {
        try_flip(self, base, rest & -rest, leader);
    }
}

void fork_open(Fork *self, const void *snapshot, uint32_t allowance, FaultSet worth_trying) {
    if (self->taken.count > TAKEN_KEPT) {
        visited_release(&self->taken);
    }
    const FaultSet leader = awaited(self);
    const FaultSet likely = snapshot != NULL ? self->spontaneous : UINT64_MAX;
    self->serial++;
    self->present = fork_present(self);
    self->snapshot = snapshot;
    self->allowance = allowance;
    self->permitted = fork_permitted(self);
    self->at_eve = snapshot == NULL || walk_at_eve(self->walk);
    self->spontaneous = 0;
    self->way_count = 0;
    walk_judge(self->walk);
    keep(self, 0, fork_outlook(self));
    try_flips(self, 0, self->permitted & (self->at_eve ? UINT64_MAX : worth_trying), likely,
              leader);
}

void fork_widen(Fork *self, uint32_t way) {
    const FaultSet flips = self->ways[way].flips;
    const bool may_spend = self->snapshot == NULL || fork_cost(self, flips) < self->allowance;
    try_flips(self, way, self->permitted & ~flips & (may_spend ? UINT64_MAX : ~self->spontaneous),
              self->spontaneous, 0);
}
