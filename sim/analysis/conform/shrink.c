#include "sim/analysis/conform/shrink.h"

#include <string.h>

/* A long script is as a rule a few steps repeated, so an edit is made to all like steps at once,
 * and stretches are dropped from this many places only. */
enum { PLACES_TRIED = 16, FEW_LINES = 32, FEW_KINDS = 8 };

typedef struct {
    const ShrinkPlan *plan;
    TestScript *best;
    bool gained;
    bool spent;
} Shrinker;

static uint32_t count_cold_starts(const TestScript *script) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < script->count; i++) {
        count += script->lines[i].kind != SCRIPT_STEP;
    }
    return count;
}

static bool is_same(const TestScript *a, const TestScript *b) {
    bool same = a->count == b->count && a->clock_us == b->clock_us;
    for (uint32_t i = 0; same && i < a->count; i++) {
        same = script_lines_equal(&a->lines[i], &b->lines[i]);
    }
    return same;
}

/* Takes the candidate over, and keeps it up to its breach if it fails too. */
static bool attempt(Shrinker *self, TestScript candidate) {
    const ShrinkPlan *plan = self->plan;
    uint32_t line = NO_INDEX;
    if (candidate.count > 0 && candidate.lines[0].kind != SCRIPT_STEP &&
        count_cold_starts(&candidate) >= plan->cold_starts && !is_same(&candidate, self->best)) {
        self->spent = self->spent || plan->is_spent(plan->context);
        line = self->spent ? NO_INDEX : plan->trial(plan->context, &candidate);
    }
    if (line == NO_INDEX) {
        test_script_release(&candidate);
        return false;
    }
    candidate.count = line + 1;
    test_script_release(self->best);
    *self->best = candidate;
    self->gained = true;
    return true;
}

static bool drop_stretch(Shrinker *self, uint32_t first, uint32_t length) {
    const TestScript *best = self->best;
    TestScript candidate = {.clock_us = best->clock_us};
    test_script_append(&candidate, best, 0, first);
    test_script_append(&candidate, best, first + length, best->count);
    return attempt(self, candidate);
}

static void drop_earlier_tests(Shrinker *self) {
    for (uint32_t line = self->best->count; line-- > 1 && !self->spent;) {
        if (line <= FEW_LINES && self->best->lines[line].kind != SCRIPT_STEP &&
            drop_stretch(self, 0, line)) {
            return;
        }
    }
}

/* The last line, in which the breach comes, is the least likely to go. */
static void drop_stretches(Shrinker *self) {
    for (uint32_t length = self->best->count > 2 ? self->best->count - 2 : 1;
         length > 0 && !self->spent; length = length > 4 ? length / 2 : length - 1) {
        uint32_t failures = 0;
        for (uint32_t first = 1; first + length <= self->best->count && !self->spent &&
                                 (failures < PLACES_TRIED / 4 || self->best->count <= FEW_LINES ||
                                  (length > FEW_LINES && failures < PLACES_TRIED));) {
            if (!drop_stretch(self, first, length)) {
                first += self->best->count <= PLACES_TRIED && length <= 2 ? 1 : length;
                failures++;
            }
        }
    }
}

static void remove_change(TestStep *step, uint32_t index) {
    step->change_count--;
    memmove(step->changes + index, step->changes + index + 1,
            (step->change_count - index) * sizeof(InputChange));
}

/* Drops every change of one input, and the steps that are left with none. */
static bool drop_input(Shrinker *self, uint32_t slot, bool keeps_time) {
    TestScript candidate = {.clock_us = self->best->clock_us};
    for (uint32_t i = 0; i < self->best->count; i++) {
        ScriptLine line = self->best->lines[i];
        bool emptied = false;
        for (uint32_t k = line.step.change_count; k-- > 0;) {
            if (line.step.changes[k].slot == slot) {
                remove_change(&line.step, k);
                emptied = line.step.change_count == 0;
            }
        }
        if (!emptied || keeps_time) {
            test_script_add(&candidate, &line);
        }
    }
    return attempt(self, candidate);
}

static void drop_inputs(Shrinker *self) {
    for (uint32_t slot = 0; slot < self->plan->controller->first_output && !self->spent; slot++) {
        if (!drop_input(self, slot, false)) {
            drop_input(self, slot, true);
        }
    }
}

/* Puts `edited` in place of that line and of all like it, or with NULL drops them. */
static bool replace_like(Shrinker *self, uint32_t index, const ScriptLine *edited) {
    const TestScript *best = self->best;
    TestScript candidate = {.clock_us = best->clock_us};
    for (uint32_t i = 0; i < best->count; i++) {
        if (!script_lines_equal(&best->lines[i], &best->lines[index])) {
            test_script_add(&candidate, &best->lines[i]);
        } else if (edited != NULL || i == 0) {
            test_script_add(&candidate, edited != NULL ? edited : &best->lines[i]);
        }
    }
    return attempt(self, candidate);
}

/* The steps before those like this one wait in their place. */
static bool fold_like(Shrinker *self, uint32_t index) {
    const TestScript *best = self->best;
    TestScript candidate = {.clock_us = best->clock_us};
    for (uint32_t i = 0; i < best->count; i++) {
        ScriptLine *before = i > 0 ? &candidate.lines[candidate.count - 1] : NULL;
        if (before != NULL && before->kind == SCRIPT_STEP &&
            script_lines_equal(&best->lines[i], &best->lines[index])) {
            before->step.wait_us += best->lines[i].step.wait_us;
        } else {
            test_script_add(&candidate, &best->lines[i]);
        }
    }
    return attempt(self, candidate);
}

static bool drop_line(Shrinker *self, uint32_t index) {
    const ScriptLine *line = &self->best->lines[index];
    return (self->best->count > PLACES_TRIED && replace_like(self, index, NULL)) ||
           (line->kind == SCRIPT_STEP &&
            (line->step.change_count == 0 || line->step.wait_us > self->plan->hold_us) &&
            fold_like(self, index));
}

static bool drop_a_change(Shrinker *self, uint32_t index) {
    const ScriptLine line = self->best->lines[index];
    for (uint32_t k = 0; line.step.change_count > 1 && k < line.step.change_count; k++) {
        ScriptLine edited = line;
        remove_change(&edited.step, k);
        if (replace_like(self, index, &edited)) {
            return true;
        }
    }
    return false;
}

/* Times that are easy to read, in rising order: 1, 2, 3, 5 and 7 of each power of ten. */
static int64_t round_time_us(uint32_t rank) {
    static const int64_t LEADS[] = {1, 2, 3, 5, 7};
    int64_t time_us = LEADS[rank % COUNT_OF(LEADS)] * MILLISECOND_US;
    for (size_t i = 0; i < rank / COUNT_OF(LEADS); i++) {
        time_us *= 10;
    }
    return time_us;
}

static uint32_t rank_from(int64_t time_us) {
    uint32_t rank = 0;
    while (round_time_us(rank) < time_us) {
        rank++;
    }
    return rank;
}

static bool try_wait(Shrinker *self, uint32_t index, int64_t wait_us, bool exact) {
    if (index >= self->best->count) {
        return false;
    }
    ScriptLine edited = self->best->lines[index];
    edited.step.wait_us = wait_us;
    edited.step.exact = exact;
    return replace_like(self, index, &edited);
}

static bool shorten_wait(Shrinker *self, uint32_t index) {
    const ScriptLine line = self->best->lines[index];
    if (line.kind != SCRIPT_STEP) {
        return line.kind == SCRIPT_COLD_START_AT_WRAP &&
               replace_like(self, index, &(ScriptLine){.kind = SCRIPT_COLD_START});
    }
    if (try_wait(self, index, self->plan->hold_us, false)) {
        return false;
    }
    uint32_t low = rank_from(self->plan->hold_us + 1);
    uint32_t high = rank_from(line.step.wait_us);
    while (low < high) {
        const uint32_t middle = (low + high) / 2;
        if (try_wait(self, index, round_time_us(middle), line.step.exact)) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return false;
}

/* Makes the edit on the first of each kind of line, again and again while it returns true. */
static void edit_each(Shrinker *self, bool (*edit)(Shrinker *self, uint32_t index)) {
    for (uint32_t index = 0; index < self->best->count && !self->spent;) {
        const ScriptLine *lines = self->best->lines;
        uint32_t like = index > FEW_LINES * FEW_LINES ? index - FEW_LINES * FEW_LINES : 0;
        while (!script_lines_equal(&lines[like], &lines[index])) {
            like++;
        }
        if (like < index || !edit(self, index)) {
            index++;
        }
    }
}

/* Gives a change another value wherever it comes; with `any_value`, whatever value it had. */
static bool replace_value(Shrinker *self, InputChange change, bool any_value, uint16_t value) {
    TestScript candidate = test_script_copy(self->best);
    for (ScriptLine *line = candidate.lines; line < candidate.lines + candidate.count; line++) {
        for (uint32_t k = 0; k < line->step.change_count; k++) {
            InputChange *at = &line->step.changes[k];
            if (at->slot == change.slot && at->kind == change.kind &&
                (any_value || at->value == change.value)) {
                at->value = value;
            }
        }
    }
    return attempt(self, candidate);
}

/* One value for all makes the steps of a long script alike. */
static void unify_numbers(Shrinker *self) {
    const Controller *controller = self->plan->controller;
    for (uint32_t slot = 0; slot < controller->first_output && !self->spent; slot++) {
        const PointType type = controller_point(controller, slot)->type;
        const InputChange change = {(uint16_t)slot, type == POINT_COUNTER ? CHANGE_ADD : CHANGE_SET,
                                    0};
        if (type == POINT_COUNTER || type == POINT_NUMBER) {
            replace_value(self, change, true, 1);
        }
    }
}

static uint16_t lowest_unused(const TestScript *script, InputChange change) {
    uint64_t used = 1;
    for (const ScriptLine *line = script->lines; line < script->lines + script->count; line++) {
        for (uint32_t k = 0; k < line->step.change_count; k++) {
            const InputChange *at = &line->step.changes[k];
            used |= at->slot == change.slot && at->value < 63 ? UINT64_C(1) << at->value : 0;
        }
    }
    uint16_t value = 1;
    while (((used >> value) & 1U) != 0) {
        value++;
    }
    return value;
}

static bool simplify_a_value(Shrinker *self, uint32_t index) {
    const TestStep step = self->best->lines[index].step;
    for (const InputChange *at = step.changes; at < step.changes + step.change_count; at++) {
        const PointSpec *point = controller_point(self->plan->controller, at->slot);
        uint32_t plain = point_max(point) + 1U;
        if (at->kind == CHANGE_ADD) {
            plain = 2;
        } else if (point->type == POINT_NUMBER) {
            plain = lowest_unused(self->best, *at);
        }
        if ((at->kind == CHANGE_ADD && at->value > 1 && replace_value(self, *at, false, 1)) ||
            (at->value > plain && replace_value(self, *at, false, (uint16_t)plain))) {
            return true;
        }
    }
    return false;
}

static void reset_clock(Shrinker *self) {
    TestScript candidate = test_script_copy(self->best);
    candidate.clock_us = 0;
    attempt(self, candidate);
}

static bool is_repetitive(const TestScript *script) {
    const ScriptLine *kinds[FEW_KINDS + 1];
    uint32_t count = 0;
    for (uint32_t i = 0; i < script->count && count <= FEW_KINDS; i++) {
        uint32_t kind = 0;
        while (kind < count && !script_lines_equal(kinds[kind], &script->lines[i])) {
            kind++;
        }
        if (kind == count) {
            kinds[count++] = &script->lines[i];
        }
    }
    return count <= FEW_KINDS && script->count > FEW_LINES;
}

bool shrink_script(TestScript *script, const ShrinkPlan *plan) {
    Shrinker self = {plan, script, .gained = true};
    while (self.gained && !self.spent) {
        self.gained = false;
        if (script->count > FEW_LINES) {
            unify_numbers(&self);
            drop_inputs(&self);
        }
        /* Its trials are long, and it is likely to need every repeat. */
        if (is_repetitive(script)) {
            edit_each(&self, drop_line);
            edit_each(&self, shorten_wait);
        }
        drop_stretches(&self);
        drop_earlier_tests(&self);
        edit_each(&self, drop_line);
        edit_each(&self, drop_a_change);
        edit_each(&self, shorten_wait);
        edit_each(&self, simplify_a_value);
        reset_clock(&self);
    }
    return !self.spent;
}
