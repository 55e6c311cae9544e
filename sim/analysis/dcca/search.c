#include "sim/analysis/dcca/search.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "sim/analysis/dcca/successors.h"
#include "sim/base/memory.h"
#include "sim/base/monotonic.h"

/* A successor that has yet to be followed. */
typedef struct {
    FaultSet flips;
    FaultSet spontaneous;
    uint32_t snapshot; /* or NO_INDEX for the start */
    uint32_t allowance;
    uint32_t trail; /* how many changes led to its moment */
} Branch;

typedef struct {
    char *items;
    size_t item_size;
    size_t room;
    uint32_t count;
} Stack;

struct StateSearch {
    MomentWalk walk;
    Successors successors;
    Visited visited;
    Stack branches;
    Stack snapshots;
    Stack trail; /* the changes in the present run */

    SearchLimits *limits;
    size_t bytes; /* its share of those held */
    SearchResult result;
    bool needed; /* the present pass is */
    bool dated;
    bool halted; /* the present pass has */
    bool jammed; /* some run in it has */
};

/* Returns the first of `count` new items. Earlier ones may move. */
static void *stack_push(Stack *self, uint32_t count) {
    if (self->count + count >= self->room) {
        self->room = self->room + self->room / 2 + count + 1;
        self->items = memory_checked(reallocarray(self->items, self->room, self->item_size));
    }
    self->count += count;
    return self->items + (self->count - count) * self->item_size;
}

static void *stack_at(const Stack *self, uint32_t index) {
    return index != NO_INDEX ? self->items + index * self->item_size : NULL;
}

static void stack_release(Stack *self) {
    free(self->items);
    *self = (Stack){.item_size = self->item_size};
}

StateSearch *search_new(const Problem *problem) {
    StateSearch *self = memory_array(1, sizeof *self);
    self->walk = moment_walk_new(problem);
    self->successors = successors_new(&self->walk);
    self->branches.item_size = sizeof(Branch);
    self->snapshots.item_size = engine_snapshot_size(self->walk.engine);
    self->trail.item_size = sizeof(FaultChange);
    return self;
}

void search_destroy(StateSearch *self) {
    successors_release(&self->successors);
    moment_walk_release(&self->walk);
    free(self);
}

static SearchStop limit_reached(StateSearch *self) {
    SearchLimits *limits = self->limits;
    const size_t bytes = visited_bytes(&self->visited) + visited_bytes(&self->successors.taken) +
                         self->successors.count * sizeof(Successor) +
                         self->branches.room * self->branches.item_size +
                         self->snapshots.room * self->snapshots.item_size;
    if (bytes > self->bytes) {
        limits->bytes_held += bytes - self->bytes;
        self->bytes = bytes;
    }
    if (self->result.states % SEARCH_PULSE_STATES == 0) {
        limits->pulse(limits->context);
    }
    if (self->result.states > limits->states) {
        return STOP_STATES;
    }
    if (limits->bytes_held > limits->bytes) {
        return STOP_MEMORY;
    }
    if (work_host_interrupted(limits->host) || limits->called_off) {
        return STOP_INTERRUPTED;
    }
    const bool late =
        self->result.states % SEARCH_PULSE_STATES == 1 && monotonic_us() > limits->deadline_us;
    return late ? STOP_TIME : STOP_NONE;
}

/* Returns whether the pass may go on. Any limit spoils the answer, even in a pass that was not
 * needed, since what a search finds must not depend on the machine. */
static bool count_state(StateSearch *self) {
    self->result.states++;
    const SearchStop stop = limit_reached(self);
    self->result.stop = stop != STOP_NONE ? stop : self->result.stop;
    self->halted = self->halted || stop != STOP_NONE ||
                   (!self->needed && self->result.states > self->successors.task->effort) ||
                   (self->walk.met_duration && !self->dated);
    return !self->halted;
}

static void keep_trail(StateSearch *self) {
    FaultSchedule *schedule = &self->result.schedule;
    free(schedule->changes);
    *schedule =
        (FaultSchedule){memory_array(self->trail.count, sizeof(FaultChange)), self->trail.count};
    for (uint32_t i = 0; i < schedule->count; i++) {
        schedule->changes[i] = *(FaultChange *)stack_at(&self->trail, i);
    }
}

/* Looks at where the present run has got to. Returns whether it is worth following. */
static bool review_run(StateSearch *self, bool goes_on) {
    if (moment_walk_reached_hazard(&self->walk)) {
        self->result.critical = self->halted = true;
        keep_trail(self);
        return false;
    }
    if (engine_is_jammed(self->walk.engine)) {
        if (self->needed && self->result.stop == STOP_NONE) {
            self->result.stop = STOP_JAMMED;
            keep_trail(self);
        }
        self->jammed = true;
        return false;
    }
    return goes_on && !moment_walk_hazard_is_out_of_reach(&self->walk);
}

static void take(StateSearch *self, uint32_t snapshot, FaultSet flips, FaultSet spontaneous) {
    successors_take(&self->successors, stack_at(&self->snapshots, snapshot), flips, spontaneous,
                    stack_push(&self->trail, fault_set_size(flips)));
}

/* Ends the plain faults that are doing nothing, since they can come again when they would. The
 * snapshot is of the present state, before and after. */
static void end_idle_faults(StateSearch *self, uint32_t snapshot) {
    Successors *successors = &self->successors;
    FaultSet rest =
        successors_present(successors) & successors_permitted(successors) & successors->plain;
    const StateKey before = rest != 0 ? successors_state_key(successors) : (StateKey){0};
    for (; rest != 0; rest &= rest - 1) {
        take(self, snapshot, rest & -rest, 0);
        if (state_key_equals(successors_state_key(successors), before)) {
            engine_save(self->walk.engine, stack_at(&self->snapshots, snapshot));
        } else {
            self->trail.count--;
            engine_restore(self->walk.engine, stack_at(&self->snapshots, snapshot));
        }
    }
}

/* Adds what the search itself must tell apart: the place on the grid, and the other charts. */
static StateVisit visit_of(StateSearch *self, uint32_t allowance) {
    const Problem *problem = self->walk.problem;
    const Plant *plant = &self->walk.engine->plant;
    const FaultSet leader = self->successors.task->leader;
    const FaultSet present = successors_present(&self->successors);
    const FaultSet exact = present & ~self->successors.plain;
    int64_t words[3 + PROBLEM_MAX_FAULTS] = {
        plant_now_us(plant) % problem->grid_us, (int64_t)exact,
        leader != 0 && plant->faults[problem->faults[fault_set_first(leader)]].occurrences > 0};
    size_t count = 3;
    for (FaultSet rest = exact; rest != 0; rest &= rest - 1) {
        const int64_t end_us =
            plant_fault_may_end_us(plant, problem->faults[fault_set_first(rest)], true);
        const bool waits = end_us != NEVER && end_us > plant_now_us(plant);
        words[count++] = waits ? end_us - plant_now_us(plant) : 0;
    }
    Fingerprint fingerprint = fingerprint_take(&self->walk.fingerprinter);
    fingerprint.low ^= XXH3_64bits(words, count * sizeof *words);
    return (StateVisit){.fingerprint = fingerprint, .present = present, .allowance = allowance};
}

/* Notes every successor on from this moment but the plain one. Returns whether there was any. */
static bool branch_out(StateSearch *self, uint32_t snapshot, uint32_t allowance,
                       FaultSet worth_trying) {
    Successors *successors = &self->successors;
    successors_open(successors, stack_at(&self->snapshots, snapshot), allowance, worth_trying);
    for (uint32_t successor = 1;
         successor < successors->count && !successors->hazard && count_state(self); successor++) {
        successors_widen(successors, successor);
    }
    /* Last in is first out: the fewest changes, or the way to the hazard. */
    const uint32_t count = successors->count - 1;
    for (uint32_t successor = count; successor >= (successors->hazard ? count : 1) && successor > 0;
         successor--) {
        const FaultSet flips = successors->items[successor].flips;
        *(Branch *)stack_push(&self->branches, 1) =
            (Branch){flips, successors->spontaneous, snapshot,
                     allowance - successors_cost(successors, flips), self->trail.count};
    }
    return count > 0;
}

/* Follows a run from the end of a moment's instant, changing nothing more. Between two events the
 * same changes are spontaneous throughout, so where none is, it goes straight to the second. */
static void follow(StateSearch *self, uint32_t allowance) {
    MomentWalk *walk = &self->walk;
    FaultSet lively = UINT64_MAX;
    while (review_run(self, true) && review_run(self, moment_walk_on(walk))) {
        if ((allowance == 0 || lively == 0) && !review_run(self, moment_walk_to_eve(walk))) {
            return;
        }
        const uint32_t snapshot = self->snapshots.count;
        engine_save(walk->engine, stack_push(&self->snapshots, 1));
        if (lively == UINT64_MAX) {
            end_idle_faults(self, snapshot);
        }
        if (!visited_add(&self->visited, visit_of(self, allowance)) || !count_state(self)) {
            return;
        }
        const bool branched = branch_out(self, snapshot, allowance, lively);
        if (branched && self->successors.hazard) {
            return;
        }
        lively = self->successors.at_eve ? UINT64_MAX : self->successors.spontaneous;
        engine_restore(walk->engine, stack_at(&self->snapshots, snapshot));
        self->snapshots.count -= !branched;
    }
}

static void make_pass(StateSearch *self, uint32_t allowance) {
    self->halted = self->jammed = false;
    self->branches.count = self->snapshots.count = self->trail.count = 0;
    moment_walk_start(&self->walk);
    branch_out(self, NO_INDEX, allowance, UINT64_MAX);
    if (!self->successors.hazard || self->branches.count == 0) {
        *(Branch *)stack_push(&self->branches, 1) =
            (Branch){.snapshot = NO_INDEX, .allowance = allowance};
    }
    while (self->branches.count > 0 && !self->halted) {
        const Branch branch = *(Branch *)stack_at(&self->branches, --self->branches.count);
        self->snapshots.count = branch.snapshot != NO_INDEX ? branch.snapshot + 1 : 0;
        self->trail.count = branch.trail;
        take(self, branch.snapshot, branch.flips, branch.spontaneous);
        follow(self, branch.allowance);
    }
}

/* States at different times are alike only while no run meets the scenario's duration. Once one
 * does, the search starts again and keeps them apart. */
static void make_passes(StateSearch *self, bool dated) {
    const SearchTask *task = self->successors.task;
    SearchResult *result = &self->result;
    self->dated = dated;
    moment_walk_forget(&self->walk, dated);
    visited_release(&self->visited);
    result->passes = 0;
    for (uint32_t pass = 0; pass < task->passes || result->states < task->effort; pass++) {
        const size_t known = self->visited.count;
        self->needed = pass < task->passes;
        make_pass(self, pass);
        if (self->halted || (self->walk.met_duration && !dated) ||
            (self->jammed && !self->needed)) {
            return;
        }
        if (result->stop == STOP_JAMMED) {
            continue;
        }
        if (task->faults == 0 || (pass > 0 && self->visited.count == known)) {
            result->passes = PASSES_EXHAUSTIVE;
            return;
        }
        result->passes = pass + 1;
    }
}

SearchResult search_run(StateSearch *self, const SearchTask *task, SearchLimits *limits) {
    SearchResult *result = &self->result;
    self->successors.task = task;
    self->limits = limits;
    *result = (SearchResult){0};
    make_passes(self, false);
    if (self->walk.met_duration && !result->critical &&
        (result->stop == STOP_NONE || result->stop == STOP_JAMMED)) {
        make_passes(self, true);
    }
    result->stop = result->critical ? STOP_NONE : result->stop;
    visited_release(&self->visited);
    visited_release(&self->successors.taken);
    stack_release(&self->branches);
    stack_release(&self->snapshots);
    stack_release(&self->trail);
    limits->bytes_held -= self->bytes;
    self->bytes = 0;
    return *result;
}
