#include "sim/analysis/conform/plan/input_classes.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/base/u32_vector.h"
#include "sim/requirement/logic.h"
#include "sim/requirement/point_view.h"

/* Where a register's value is apt to be cut short, or taken for a negative one. */
static const uint16_t AWKWARD_VALUES[] = {8, 15, 16, 100, 127, 128, 255, 32767, 65534, 65535};

/* Added to each named value, they give values that are out of range but end in its bits. */
static const uint16_t HIGH_BITS[] = {8, 16, 256, 32768};

static bool reads(Operand operand, uint32_t slot) {
    return (operand.kind == OPERAND_POINT || operand.kind == OPERAND_BIT) && operand.index == slot;
}

/* A choice can pass a point's value on to any clause. */
static bool is_chosen(const RequirementLogic *logic, uint32_t slot) {
    for (const LogicName *name = logic->names; name < logic->names + logic->name_count; name++) {
        for (uint32_t i = 0; name->kind == NAME_CHOICE && i < name->case_count; i++) {
            if (name->cases[i].slot == slot) {
                return true;
            }
        }
    }
    return false;
}

static bool atom_tells_apart(const Atom *atom, uint32_t slot, uint16_t a, uint16_t b) {
    const bool left = reads(atom->left, slot);
    const Operand own = left ? atom->left : atom->right;
    const Operand other = left ? atom->right : atom->left;
    if (!reads(own, slot) || atom->kind == ATOM_CHANGES || other.kind != OPERAND_CONSTANT) {
        return false;
    }
    if (own.kind == OPERAND_BIT) {
        return ((a ^ b) >> own.bit & 1) != 0;
    }
    if (atom->kind == ATOM_AMONG) {
        return range_among(range_of(a), atom->among) != range_among(range_of(b), atom->among);
    }
    if (atom->kind == ATOM_AT_LEAST) {
        const uint32_t least = left ? other.index : other.index + 1;
        return (a >= least) != (b >= least);
    }
    return (a == other.index) != (b == other.index);
}

static bool tells_apart(const RequirementSet *set, uint32_t slot, uint16_t a, uint16_t b) {
    const RequirementLogic *logic = set->logic;
    const PointSpec *point = controller_point(set->controller, slot);
    const bool named =
        point->type != POINT_NUMBER && (a <= point_max(point) || b <= point_max(point));
    if (named && (point->type == POINT_FLAG || a > point_max(point) || b > point_max(point) ||
                  is_chosen(logic, slot))) {
        return true;
    }
    for (uint32_t i = 0; i < logic->atom_count; i++) {
        if (atom_tells_apart(&logic->atoms[i], slot, a, b)) {
            return true;
        }
    }
    return false;
}

static void list_values(const RequirementSet *set, uint32_t slot, U32Vector *values) {
    const PointSpec *point = controller_point(set->controller, slot);
    const uint32_t last = point->type == POINT_NUMBER ? 2 : point_max(point);
    for (uint32_t value = 0; value <= last; value++) {
        u32_vector_push(values, value);
        for (size_t i = 0; point->type != POINT_FLAG && i < COUNT_OF(HIGH_BITS); i++) {
            u32_vector_push(values, value | HIGH_BITS[i]);
        }
    }
    if (point->type == POINT_FLAG) {
        return;
    }
    u32_vector_push(values, last + 1);
    for (size_t i = 0; i < COUNT_OF(AWKWARD_VALUES); i++) {
        u32_vector_push(values, AWKWARD_VALUES[i]);
    }
    for (const Atom *atom = set->logic->atoms; atom < set->logic->atoms + set->logic->atom_count;
         atom++) {
        const Operand other = reads(atom->left, slot) ? atom->right : atom->left;
        if ((reads(atom->left, slot) || reads(atom->right, slot)) &&
            other.kind == OPERAND_CONSTANT) {
            for (uint32_t near = other.index - 1; near != other.index + 2; near++) {
                u32_vector_push(values, (uint16_t)near);
            }
        }
    }
    u32_vector_sort(values, 0);
}

static ValueClass *add_value_class(InputClasses *self, uint32_t slot, NumberChoice number) {
    self->values = memory_grow(self->values, self->value_count, sizeof *self->values);
    self->values[self->value_count] = (ValueClass){.slot = (uint16_t)slot, .number = number};
    return &self->values[self->value_count++];
}

static void sort_values(InputClasses *self, const RequirementSet *set, uint32_t slot) {
    const PointSpec *point = controller_point(set->controller, slot);
    const bool numbers = point->type == POINT_NUMBER && point_has(point, POINT_MESSAGE_DATA);
    if (numbers) {
        add_value_class(self, slot, NUMBER_FRESH);
        add_value_class(self, slot, NUMBER_FIRST);
    }
    const uint32_t first = self->value_count;
    U32Vector values = {0};
    list_values(set, slot, &values);
    for (uint32_t i = 0; i < values.count; i++) {
        const uint16_t value = (uint16_t)values.items[i];
        if (numbers && value != 0 && !tells_apart(set, slot, value, UINT16_MAX - 2)) {
            continue; /* a fresh number stands for it */
        }
        uint32_t found = first;
        while (found < self->value_count &&
               tells_apart(set, slot, value, self->values[found].values[0])) {
            found++;
        }
        ValueClass *class_ = found < self->value_count ? &self->values[found]
                                                       : add_value_class(self, slot, NUMBER_LISTED);
        if (class_->count < CLASS_MAX_VALUES) {
            class_->values[class_->count++] = value;
        }
    }
    u32_vector_release(&values);
}

static void add(InputClasses *self, const InputClass *class_) {
    if (self->count >= MAX_INPUT_CLASSES && input_class_is_change(class_)) {
        self->cut = true;
        return;
    }
    self->items = memory_grow(self->items, self->count, sizeof *class_);
    self->items[self->count++] = *class_;
}

/* Adds a pulse for each combination of the classes of its data from slot `from` on. */
static void add_pulses(InputClasses *self, const Controller *controller, InputClass pulse,
                       uint32_t from) {
    uint32_t slot = NO_INDEX;
    for (uint32_t i = 0; i < self->value_count && pulse.point_count < CLASS_MAX_POINTS; i++) {
        const ValueClass *data = &self->values[i];
        if (data->slot >= from && (slot == NO_INDEX || slot == data->slot) && !self->cut &&
            point_has(controller_point(controller, data->slot), POINT_MESSAGE_DATA) &&
            controller_announcing_slot(controller, data->slot) == pulse.slot) {
            InputClass longer = pulse;
            slot = data->slot;
            longer.points[longer.point_count++] = *data;
            add_pulses(self, controller, longer, slot + 1);
        }
    }
    if (slot == NO_INDEX) {
        add(self, &pulse);
    }
}

static void add_levels(InputClasses *self, const PointSpec *point, uint16_t slot) {
    if (point_has(point, POINT_READ_BACK)) {
        add(self, &(InputClass){.kind = INPUT_FOLLOW, .slot = slot});
    }
    for (uint32_t i = 0; i < self->value_count; i++) {
        if (self->values[i].slot == slot) {
            add(self, &(InputClass){INPUT_LEVEL, slot, {self->values[i]}, 1});
        }
    }
}

InputClasses input_classes_of(const RequirementSet *set, const JudgePlan *judging) {
    const Controller *controller = set->controller;
    InputClasses self = {.pause = 0, .wait = 1};
    add(&self, &(InputClass){.kind = INPUT_PAUSE});
    add(&self, &(InputClass){.kind = INPUT_WAIT});
    add(&self, &(InputClass){.kind = INPUT_WAIT_BRIEFLY});
    for (uint16_t slot = 0; slot < controller->first_output; slot++) {
        const PointSpec *point = controller_point(controller, slot);
        if (point->name == NULL || point_view_wiring(judging, slot) == 0) {
            continue;
        }
        if (point->common == COMMON_RUN) {
            add(&self, &(InputClass){.kind = INPUT_COLD_START, .slot = slot});
            add(&self, &(InputClass){.kind = INPUT_RESET, .slot = slot});
        } else if (point->type == POINT_COUNTER) {
            add_pulses(&self, controller, (InputClass){.kind = INPUT_PULSE, .slot = slot}, 0);
        } else {
            sort_values(&self, set, slot);
            if (!point_has(point, POINT_MESSAGE_DATA)) {
                add_levels(&self, point, slot);
            }
        }
    }
    return self;
}

uint32_t input_classes_find_value(const InputClasses *self, uint32_t slot, uint16_t value) {
    for (uint32_t i = 0; i < self->value_count; i++) {
        for (uint32_t k = 0; self->values[i].slot == slot && k < self->values[i].count; k++) {
            if (self->values[i].values[k] == value) {
                return i;
            }
        }
    }
    return NO_INDEX;
}

void input_classes_release(InputClasses *self) {
    free(self->items);
    free(self->values);
    *self = (InputClasses){0};
}
