/* Rules and breaches in words. */
#include "sim/requirement/judge_state.h"
#include "sim/requirement/point_view.h"

static void add_bits(Phrase *out, const char *const *names, uint16_t value) {
    const char *separator = "";
    for (uint32_t bit = 0; bit < 16 && names[bit] != NULL; bit++) {
        if (((uint32_t)value >> bit & 1U) != 0) {
            phrase_add(out, "%s%s", separator, names[bit]);
            separator = "+";
            value &= (uint16_t) ~(1U << bit);
        }
    }
    if (value != 0 || separator[0] == '\0') {
        phrase_add(out, "%s%u", separator, value);
    }
}

void requirement_add_value(Phrase *out, const PointSpec *point, uint16_t value) {
    const char *name = point_value_name(point, value);
    if (name != NULL) {
        phrase_add(out, "%s", name);
    } else if (point->contacts != NULL && point->contacts->closed_by_value == NULL) {
        add_bits(out, point->contacts->names, value);
    } else {
        phrase_add(out, "%u", value);
    }
}

static void add_cause(const RequirementSet *set, const LogicRule *rule, Phrase *out) {
    static const char *const WORDS[] = {
        [RULE_WHILE] = "while", [RULE_AFTER] = "after", [RULE_WHEN] = "when"};
    phrase_add(out, "%s '%s'", WORDS[rule->form], set->logic->texts[rule->cause]);
}

void requirement_describe_rule(const RequirementSet *set, uint32_t index, Phrase *out) {
    const LogicRule *rule = &set->logic->rules[index];
    add_cause(set, rule, out);
    phrase_add(out, rule->form == RULE_WHEN && !rule->at_once ? ", only if " : ", must ");
    for (uint32_t i = 0; i < rule->due_count; i++) {
        phrase_add_separator(out, i, rule->due_count, " and ");
        phrase_add(out, "'%s'", set->logic->texts[rule->first_due + i]);
    }
    if (rule->form != RULE_WHEN) {
        phrase_add(out, " within %s", phrase_seconds(rule->within_us).text);
    }
    if (rule->unless != NO_INDEX) {
        phrase_add(out, ", unless '%s'", set->logic->texts[rule->unless]);
    }
}

/* Adds the wired points of one direction that are among `slots`, or that are not idle. */
static void add_points(const Judge *self, const Breach *breach, bool inputs, const bool *slots,
                       Phrase *out) {
    const Controller *controller = self->evaluator.set->controller;
    const uint32_t end = inputs ? controller->first_output : controller->first_field;
    const char *separator = inputs ? ". Inputs: " : ". Outputs: ";
    for (uint32_t slot = inputs ? 0 : controller->first_output; slot < end; slot++) {
        const PointSpec *point = controller_point(controller, slot);
        const bool telling =
            slots[slot] ||
            (inputs && (point->type == POINT_CHOICE || breach->values[slot] != point->idle));
        if (telling && point_reaches_plant(point) && point_view_wiring(&self->plan, slot) != 0) {
            phrase_add(out, "%s%s ", separator, point->name);
            requirement_add_value(out, point, breach->values[slot]);
            separator = ", ";
        }
    }
}

void judge_describe(const Judge *self, const Breach *breach, Phrase *out) {
    const RequirementSet *set = self->evaluator.set;
    const LogicRule *rule = &set->logic->rules[breach->rule];
    const uint32_t due = rule->first_due + self->rules[breach->rule].missing;
    add_cause(set, rule, out);
    if (rule->form == RULE_WHEN) {
        phrase_add(out, ", '%s' must have held, and %s", set->logic->texts[due],
                   breach->doubtful ? "a stall hid whether it had" : "it had not");
    } else {
        phrase_add(out, ", '%s' was due within %s, and %s", set->logic->texts[due],
                   phrase_seconds(rule->within_us).text,
                   breach->doubtful ? "may have been missing for longer while it was not watched"
                                    : "was missing for longer");
    }
    LogicReach reach = logic_reach_new(set);
    logic_reach_add(&reach, rule->cause);
    logic_reach_add(&reach, due);
    logic_reach_follow(&reach, false);
    add_points(self, breach, false, reach.slots, out);
    add_points(self, breach, true, reach.slots, out);
    logic_reach_release(&reach);
}

uint32_t judge_name_unwired(const Judge *self, uint32_t requirement, Phrase *out) {
    const RequirementSet *set = self->evaluator.set;
    const Requirement *named = &set->requirements[requirement];
    LogicReach reach = logic_reach_new(set);
    for (uint32_t i = 0; i < named->rule_count; i++) {
        logic_reach_add_rule(&reach, &set->logic->rules[named->first_rule + i]);
    }
    logic_reach_follow(&reach, true);
    uint32_t count = 0;
    for (uint32_t slot = 0; slot < set->controller->first_field; slot++) {
        reach.slots[slot] = reach.slots[slot] && point_view_wiring(&self->plan, slot) == 0;
        count += reach.slots[slot];
    }
    for (uint32_t slot = 0, added = 0; added < count; slot++) {
        if (reach.slots[slot]) {
            phrase_add_separator(out, added++, count, " and ");
            phrase_add(out, "%s", controller_point(set->controller, slot)->name);
        }
    }
    logic_reach_release(&reach);
    return count;
}
