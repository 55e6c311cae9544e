#include "sim/requirement/logic.h"

#include <stdlib.h>

#include "sim/base/memory.h"

LogicReach logic_reach_new(const RequirementSet *set) {
    return (LogicReach){set, memory_array(set->logic->conditions.term_count, sizeof(bool)),
                        memory_array(set->logic->name_count, sizeof(bool)),
                        memory_array(set->controller->first_field, sizeof(bool))};
}

void logic_reach_add(LogicReach *self, uint32_t condition) {
    if (condition != NO_INDEX) {
        self->terms[logic_root(self->set->logic, condition)] = true;
    }
}

void logic_reach_add_rule(LogicReach *self, const LogicRule *rule) {
    logic_reach_add(self, rule->cause);
    logic_reach_add(self, rule->unless);
    for (uint32_t i = 0; i < rule->due_count; i++) {
        logic_reach_add(self, rule->first_due + i);
    }
}

static void reach_operand(LogicReach *self, Operand operand, bool through_memory) {
    if (operand.kind == OPERAND_POINT || operand.kind == OPERAND_BIT) {
        self->slots[operand.index] = true;
    }
    if (operand.kind != OPERAND_NAME) {
        return;
    }
    const LogicName *name = &self->set->logic->names[operand.index];
    self->names[operand.index] = true;
    if (logic_name_is_memory(name) && !through_memory) {
        return;
    }
    logic_reach_add(self, name->condition);
    for (uint32_t role = 0; role < MEMORY_ROLE_COUNT; role++) {
        logic_reach_add(self, name->roles[role]);
    }
    for (uint32_t i = 0; i < name->case_count; i++) {
        logic_reach_add(self, name->cases[i].condition);
        self->slots[name->cases[i].slot] = true;
    }
    if (name->kind == NAME_COUNT) {
        self->slots[name->remove_slot] = true;
    }
}

void logic_reach_follow(LogicReach *self, bool through_memory) {
    const RequirementLogic *logic = self->set->logic;
    for (uint32_t i = logic->conditions.term_count; i-- > 0;) {
        const Term *term = &logic->conditions.terms[i];
        if (self->terms[i] && term->kind == TERM_CLAUSE) {
            reach_operand(self, logic->atoms[term->index].left, through_memory);
            reach_operand(self, logic->atoms[term->index].right, through_memory);
        } else if (self->terms[i]) {
            self->terms[term->left] = true;
            self->terms[term->right] |= term->kind == TERM_AND || term->kind == TERM_OR;
        }
    }
}

bool logic_reach_has_output(const LogicReach *self) {
    const Controller *controller = self->set->controller;
    for (uint32_t slot = controller->first_output; slot < controller->first_field; slot++) {
        if (self->slots[slot]) {
            return true;
        }
    }
    return false;
}

void logic_reach_release(LogicReach *self) {
    free(self->terms);
    free(self->names);
    free(self->slots);
}

void logic_destroy(RequirementLogic *self) {
    if (self == NULL) {
        return;
    }
    for (uint32_t i = 0; i < self->conditions.count; i++) {
        free(self->texts[i]);
    }
    free(self->texts);
    conditions_release(&self->conditions);
    free(self->atoms);
    free(self->names);
    free(self->rules);
    free(self);
}
