#include "sim/analysis/dcca/successors.h"

#include <stdlib.h>
#include <xxhash.h>

#include "sim/base/memory.h"

/* The table of successors is shared by successive moments until it holds this many. */
#define TAKEN_KEPT 2048

/* Whether one of the two might hide or undo what the other does. */
static bool may_cancel(const Layout *layout, const FaultSpec *a, const FaultSpec *b) {
    return a != b && a->entity == b->entity &&
           ((a->mode->effect == b->mode->effect && a->mode->effect != FAULT_EFFECT_NONE) ||
            !fault_mode_promises(a->mode, PROMISE_HIDES_NO_OTHER) ||
            !fault_mode_promises(b->mode, PROMISE_HIDES_NO_OTHER) ||
            faults_share_wire(layout, a, b));
}

Successors successors_new(MomentWalk *walk) {
    const Problem *problem = walk->problem;
    Successors self = {.walk = walk};
    for (uint32_t i = 0; i < problem->fault_count; i++) {
        const FaultSpec *fault = problem_fault(problem, i);
        if (fault->chart != CHART_MINIMUM_DURATION && moment_walk_only_presence_counts(walk, i)) {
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

void successors_release(Successors *self) {
    visited_release(&self->taken);
    free(self->items);
}

static const FaultState *chart_of(const Successors *self, uint32_t member) {
    return &self->walk->engine->plant.faults[self->walk->problem->faults[member]];
}

FaultSet successors_present(const Successors *self) {
    FaultSet present = 0;
    for (FaultSet rest = self->task->faults; rest != 0; rest &= rest - 1) {
        present |= chart_of(self, fault_set_first(rest))->present ? rest & -rest : 0;
    }
    return present;
}

/* The leader, while it has yet to occur. */
static FaultSet awaited(const Successors *self) {
    const FaultSet leader = self->task->leader;
    return leader != 0 && chart_of(self, fault_set_first(leader))->occurrences == 0 ? leader : 0;
}

FaultSet successors_permitted(const Successors *self) {
    const Problem *problem = self->walk->problem;
    const Plant *plant = &self->walk->engine->plant;
    const FaultSet present = successors_present(self);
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

void successors_take(const Successors *self, const void *snapshot, FaultSet flips,
                     FaultSet spontaneous, FaultChange *changes) {
    MomentWalk *walk = self->walk;
    if (snapshot != NULL) {
        engine_restore(walk->engine, snapshot);
    } else {
        moment_walk_start(walk);
    }
    const FaultSet turns[] = {flips & ~spontaneous, flips & spontaneous};
    for (size_t turn = 0; turn < COUNT_OF(turns); turn++) {
        for (FaultSet rest = turns[turn]; rest != 0; rest &= rest - 1) {
            const uint32_t member = fault_set_first(rest);
            const FaultChange change = {engine_now_us(walk->engine), member,
                                        !chart_of(self, member)->present};
            engine_order(walk->engine, problem_order(walk->problem, change));
            if (changes != NULL) {
                *changes++ = change;
            }
        }
    }
    moment_walk_judge(walk);
}

/* A run that jams is left in the middle of an instant, and is like no other. */
StateKey successors_state_key(const Successors *self) {
    const Engine *engine = self->walk->engine;
    return (StateKey){engine_between_instants(engine) ? fingerprint_take(&self->walk->fingerprinter)
                                                      : (Fingerprint){0},
                      engine->progress->digest};
}

uint32_t successors_cost(const Successors *self, FaultSet flips) {
    return self->snapshot != NULL ? fault_set_size(flips & self->spontaneous) : 0;
}

static bool is_new_successor(Successors *self, FaultSet flips) {
    const Fingerprint name = {XXH3_64bits_withSeed(&flips, sizeof flips, self->serial), flips};
    return visited_add(&self->taken, (StateVisit){.fingerprint = name});
}

/* Adds the successor that the walk has just taken. */
static void keep(Successors *self, FaultSet flips, StateKey at_once) {
    Successor successor = {.flips = flips, .at_once = at_once};
    if (self->at_eve && !moment_walk_reached_hazard(self->walk)) {
        successor.next_us = moment_walk_on(self->walk) ? engine_now_us(self->walk->engine) : NEVER;
        successor.ahead = successors_state_key(self);
    }
    if (self->count == self->room) {
        self->room = 2 * self->room + 16;
        self->items = memory_checked(reallocarray(self->items, self->room, sizeof successor));
    }
    self->items[self->count++] = successor;
    self->hazard = moment_walk_reached_hazard(self->walk);
}

/* For a walk that has taken a successor which at first was just like `other`. */
static bool differs_ahead(Successors *self, const Successor *other) {
    if (!self->at_eve) {
        return false;
    }
    if (other->next_us != NEVER) {
        engine_run_until(self->walk->engine, other->next_us);
    } else {
        moment_walk_on(self->walk);
    }
    return moment_walk_reached_hazard(self->walk) ||
           !state_key_equals(successors_state_key(self), other->ahead);
}

/* Whether the railway's events already show a difference, which is the quickest to see. */
static bool has_diverged(const Successors *self, const Successor *other) {
    return self->walk->engine->progress->digest != other->at_once.digest;
}

/* A change that makes no difference is dropped, since it can be made later. That does not hold for
 * a fault that is not plain, nor for the leader: theirs are kept, and the former count as
 * spontaneous. */
static void try_flip(Successors *self, uint32_t base, FaultSet flip, FaultSet leader) {
    const Successor *other = &self->items[base];
    const FaultSet flips = other->flips | flip;
    successors_take(self, self->snapshot, flips, self->spontaneous, NULL);
    if (base == 0 && self->snapshot != NULL && self->allowance == 0 && has_diverged(self, other)) {
        self->spontaneous |= flip;
        return;
    }
    const StateKey at_once = successors_state_key(self);
    const bool immediate =
        moment_walk_reached_hazard(self->walk) || !state_key_equals(at_once, other->at_once);
    const bool later = !immediate && differs_ahead(self, other);
    if (!immediate && !later && (flip & self->plain & ~leader) != 0) {
        return;
    }
    if (base == 0 && (immediate || (!later && flip != leader))) {
        self->spontaneous |= flip;
    }
    if (successors_cost(self, flips) > self->allowance ||
        (base > 0 && !is_new_successor(self, flips))) {
        return;
    }
    if (!immediate && self->at_eve) {
        successors_take(self, self->snapshot, flips, self->spontaneous, NULL);
    }
    keep(self, flips, at_once);
}

/* Whether these faults, all coming together, make no difference; then none does alone. */
static bool are_idle(Successors *self, uint32_t base, FaultSet faults) {
    const Successor *other = &self->items[base];
    successors_take(self, self->snapshot, other->flips | faults, self->spontaneous, NULL);
    if (has_diverged(self, other) || moment_walk_reached_hazard(self->walk)) {
        return false;
    }
    return self->at_eve ? !differs_ahead(self, other)
                        : state_key_equals(successors_state_key(self), other->at_once);
}

/* Most faults are idle at most moments, so they are ruled out in groups, which are halved while
 * they make a difference. Returns those that are left. */
static FaultSet sift(Successors *self, uint32_t base, FaultSet faults) {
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
static void try_flips(Successors *self, uint32_t base, FaultSet flips, FaultSet likely,
                      FaultSet leader) {
    const FaultSet grouped =
        flips & self->plain & ~(self->entangled | self->present | self->task->leader | likely);
    for (FaultSet rest = (flips & ~grouped) | sift(self, base, grouped); rest != 0 && !self->hazard;
         rest &= rest - 1) {
        try_flip(self, base, rest & -rest, leader);
    }
}

void successors_open(Successors *self, const void *snapshot, uint32_t allowance,
                     FaultSet worth_trying) {
    if (self->taken.count > TAKEN_KEPT) {
        visited_release(&self->taken);
    }
    const FaultSet leader = awaited(self);
    const FaultSet likely = snapshot != NULL ? self->spontaneous : UINT64_MAX;
    self->serial++;
    self->present = successors_present(self);
    self->snapshot = snapshot;
    self->allowance = allowance;
    self->permitted = successors_permitted(self);
    self->at_eve = snapshot == NULL || moment_walk_at_eve(self->walk);
    self->spontaneous = 0;
    self->count = 0;
    moment_walk_judge(self->walk);
    keep(self, 0, successors_state_key(self));
    try_flips(self, 0, self->permitted & (self->at_eve ? UINT64_MAX : worth_trying), likely,
              leader);
}

void successors_widen(Successors *self, uint32_t successor) {
    const FaultSet flips = self->items[successor].flips;
    const bool may_spend = self->snapshot == NULL || successors_cost(self, flips) < self->allowance;
    try_flips(self, successor,
              self->permitted & ~flips & (may_spend ? UINT64_MAX : ~self->spontaneous),
              self->spontaneous, 0);
}
