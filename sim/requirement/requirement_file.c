#include "sim/requirement/requirement_file.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "sim/base/memory.h"
#include "sim/requirement/clause_reader.h"

typedef struct {
    const Node *condition;
    const Node *point;
} CaseEntry;

typedef struct {
    const Node *roles[MEMORY_ROLE_COUNT];
    const Node *add;
    const Node *remove;
    uint32_t holds;
} MemoryEntry;

typedef struct {
    const Node *causes[RULE_WHEN + 1]; /* by form */
    const Node *must;
    const Node *only_if;
    const Node *unless;
    const Node *within;
} RuleEntry;

typedef struct {
    char id[NAME_SIZE];
    uint32_t class_;
    const Node *text;
    const Node *freedom;
    const Node *rules;
} RequirementEntry;

// clang-format off
#define ROLE_KEY(key, role) {key, FIELD_SCALAR, .offset = offsetof(MemoryEntry, roles[role])}

const Field CHOICE_CASE_KEYS[] = {
  {"if", FIELD_SCALAR, .offset = offsetof(CaseEntry, condition)},
  {"is", FIELD_SCALAR, offsetof(CaseEntry, point), .required = true},
  {0},
};
static const Field ADD_KEYS[] = {
  {"when", FIELD_SCALAR, offsetof(CaseEntry, condition), .required = true},
  {"number", FIELD_SCALAR, offsetof(CaseEntry, point), .required = true},
  {0},
};
const Field FLAG_TERM_KEYS[] = {
  ROLE_KEY("set", ROLE_SET),
  ROLE_KEY("may_set", ROLE_MAY_SET),
  ROLE_KEY("clear", ROLE_CLEAR),
  ROLE_KEY("may_clear", ROLE_MAY_CLEAR),
  ROLE_KEY("confirmed_by", ROLE_CONFIRMED_BY),
  ROLE_KEY("ruled_out_by", ROLE_RULED_OUT_BY),
  {0},
};
const Field COUNT_TERM_KEYS[] = {
  {"add", FIELD_LIST, offsetof(MemoryEntry, add), .required = true, .keys = ADD_KEYS},
  {"remove", FIELD_SCALAR, offsetof(MemoryEntry, remove), .required = true},
  {"holds", FIELD_INTEGER, offsetof(MemoryEntry, holds), .required = true, .min = 1, .max = LOGIC_MAX_HOLDS},
  ROLE_KEY("ruled_out_by", ROLE_RULED_OUT_BY),
  ROLE_KEY("forget_numbers", ROLE_FORGET_NUMBERS),
  {0},
};
static const Field RULE_KEYS[] = {
  {"while", FIELD_SCALAR, .offset = offsetof(RuleEntry, causes[RULE_WHILE])},
  {"after", FIELD_SCALAR, .offset = offsetof(RuleEntry, causes[RULE_AFTER])},
  {"when", FIELD_SCALAR, .offset = offsetof(RuleEntry, causes[RULE_WHEN])},
  {"must", FIELD_ANY, .offset = offsetof(RuleEntry, must)},
  {"only_if", FIELD_ANY, .offset = offsetof(RuleEntry, only_if)},
  {"unless", FIELD_SCALAR, .offset = offsetof(RuleEntry, unless)},
  {"within", FIELD_SCALAR, .offset = offsetof(RuleEntry, within)},
  {0},
};
static const Field REQUIREMENT_KEYS[] = {
  {"id", FIELD_NAME, offsetof(RequirementEntry, id), .required = true},
  {"class", FIELD_CHOICE, offsetof(RequirementEntry, class_), .required = true, .choices = REQUIREMENT_CLASS_NAMES},
  {"text", FIELD_SCALAR, offsetof(RequirementEntry, text), .required = true},
  {"free", FIELD_SCALAR, .offset = offsetof(RequirementEntry, freedom)},
  {"rules", FIELD_LIST, offsetof(RequirementEntry, rules), .required = true, .keys = RULE_KEYS},
  {0},
};
const Field REQUIREMENT_FILE_KEYS[] = {
  {"format", FIELD_SCALAR, offsetof(RequirementFile, format), .required = true},
  {"kind", FIELD_SCALAR, offsetof(RequirementFile, kind), .required = true},
  {"replaces_built_in", FIELD_FLAG, .offset = offsetof(RequirementFile, replaces_built_in)},
  {"terms", FIELD_MAP, offsetof(RequirementFile, terms), .may_be_empty = true},
  {"requirements", FIELD_LIST, offsetof(RequirementFile, requirements), .required = true, .keys = REQUIREMENT_KEYS},
  {0},
};
// clang-format on

static bool check_length(const Node *list, const char *what, uint32_t most,
                         Diagnostic *diagnostic) {
    return (list->count > 0 && list->count <= most) ||
           diagnostic_fail(diagnostic, list->place, "this list must have 1 to %u %s", most, what);
}

/* ---- Terms */

static const PointSpec *point_in(const ClauseReader *reader, uint32_t slot) {
    return controller_point(reader->set->controller, slot);
}

static bool read_cases(ClauseReader *reader, const Node *list, const Field *keys, LogicName *name) {
    if (!check_length(list, "items", LOGIC_MAX_LIST, reader->diagnostic)) {
        return false;
    }
    for (uint32_t i = 0; i < list->count; i++) {
        CaseEntry entry = {0};
        NameCase *read = &name->cases[name->case_count++];
        if (!fields_read(list->items[i], keys, "an item", &entry, reader->diagnostic) ||
            !clause_reader_condition(reader, entry.condition, &read->condition) ||
            !clause_reader_point(reader, entry.point, &read->slot)) {
            return false;
        }
        const PointSpec *point = point_in(reader, read->slot);
        const PointSpec *first = point_in(reader, name->cases[0].slot);
        if (name->kind == NAME_COUNT && point->type != POINT_NUMBER) {
            return diagnostic_fail(reader->diagnostic, entry.point->place,
                                   "%s does not carry a number, such as a train's", point->name);
        }
        if (point->type != first->type || point->value_names != first->value_names) {
            return diagnostic_fail(reader->diagnostic, entry.point->place,
                                   "%s has other values than %s", point->name, first->name);
        }
        if (name->kind == NAME_CHOICE && (entry.condition == NULL) != (i + 1 == list->count)) {
            return diagnostic_fail(reader->diagnostic, list->items[i]->place,
                                   "each item but the last needs 'if', and the last has none");
        }
    }
    return true;
}

static bool read_count(ClauseReader *reader, const MemoryEntry *entry, LogicName *name) {
    RequirementLogic *logic = reader->set->logic;
    if (logic->count_count == LOGIC_MAX_COUNTS) {
        return diagnostic_fail(reader->diagnostic, entry->add->place,
                               "a controller may have %d terms that count", LOGIC_MAX_COUNTS);
    }
    name->count_number = logic->count_count++;
    name->holds = entry->holds;
    return read_cases(reader, entry->add, ADD_KEYS, name) &&
           clause_reader_point(reader, entry->remove, &name->remove_slot) &&
           (point_in(reader, name->remove_slot)->type == POINT_COUNTER ||
            diagnostic_fail(reader->diagnostic, entry->remove->place, "%s is no counter",
                            entry->remove->text));
}

static bool read_memory(ClauseReader *reader, const Node *map, LogicName *name) {
    const bool counts = node_get(map, "add") != NULL;
    MemoryEntry entry = {0};
    name->kind = counts ? NAME_COUNT : NAME_FLAG;
    if (!fields_read(map, counts ? COUNT_TERM_KEYS : FLAG_TERM_KEYS, "a term", &entry,
                     reader->diagnostic)) {
        return false;
    }
    if (!counts && entry.roles[ROLE_SET] == NULL && entry.roles[ROLE_MAY_SET] == NULL) {
        return diagnostic_fail(reader->diagnostic, map->place,
                               "a term that remembers needs 'set', 'may_set' or 'add'");
    }
    for (uint32_t role = 0; role < MEMORY_ROLE_COUNT; role++) {
        if (!clause_reader_condition(reader, entry.roles[role], &name->roles[role])) {
            return false;
        }
    }
    return !counts || read_count(reader, &entry, name);
}

static bool read_term(ClauseReader *reader, const Node *key, const Node *value) {
    RequirementLogic *logic = reader->set->logic;
    if (logic->name_count == REQUIREMENT_MAX_NAMES) {
        return diagnostic_fail(reader->diagnostic, key->place, "a controller may have %d terms",
                               REQUIREMENT_MAX_NAMES);
    }
    if (!clause_reader_check_new_name(reader, key)) {
        return false;
    }
    LogicName name = {.kind = value->kind == NODE_LIST ? NAME_CHOICE : NAME_CONDITION,
                      .condition = NO_INDEX};
    snprintf(name.name, sizeof name.name, "%s", key->text);
    for (uint32_t role = 0; role < MEMORY_ROLE_COUNT; role++) {
        name.roles[role] = NO_INDEX;
    }
    const bool read = value->kind == NODE_MAP ? read_memory(reader, value, &name)
                      : value->kind == NODE_LIST
                          ? read_cases(reader, value, CHOICE_CASE_KEYS, &name)
                          : clause_reader_condition(reader, value, &name.condition);
    name.end_term = logic->conditions.term_count;
    logic->names = memory_grow(logic->names, logic->name_count, sizeof name);
    logic->names[logic->name_count++] = name;
    return read;
}

/* ---- Requirements */

static bool read_due(ClauseReader *reader, const Node *due, LogicRule *rule) {
    const bool listed = due->kind == NODE_LIST;
    if (listed && !check_length(due, "conditions", LOGIC_MAX_LIST, reader->diagnostic)) {
        return false;
    }
    rule->first_due = reader->set->logic->conditions.count;
    rule->due_count = listed ? due->count : 1;
    for (uint32_t i = 0; i < rule->due_count; i++) {
        uint32_t condition = 0;
        if (!clause_reader_condition(reader, listed ? due->items[i] : due, &condition)) {
            return false;
        }
    }
    return true;
}

/* A rule that inputs alone could break would blame the controller for its surroundings. */
static bool check_names_output(const ClauseReader *reader, uint32_t condition, const Node *node) {
    LogicReach reach = logic_reach_new(reader->set);
    logic_reach_add(&reach, condition);
    logic_reach_follow(&reach, false);
    const bool named = logic_reach_has_output(&reach);
    logic_reach_release(&reach);
    return named || diagnostic_fail(reader->diagnostic, node->place,
                                    "this names no output, so it is not the controller's doing");
}

static bool check_outputs(const ClauseReader *reader, const LogicRule *rule,
                          const RuleEntry *entry) {
    if (rule->form == RULE_WHEN) {
        return check_names_output(reader, rule->cause, entry->causes[RULE_WHEN]);
    }
    for (uint32_t i = 0; i < rule->due_count; i++) {
        const Node *due = entry->must->kind == NODE_LIST ? entry->must->items[i] : entry->must;
        if (!check_names_output(reader, rule->first_due + i, due)) {
            return false;
        }
    }
    return true;
}

static bool choose_form(const RuleEntry *entry, RuleForm *form) {
    uint32_t causes = 0;
    for (RuleForm each = RULE_WHILE; each <= RULE_WHEN; each++) {
        if (entry->causes[each] != NULL) {
            *form = each;
            causes++;
        }
    }
    const bool permits = *form == RULE_WHEN;
    return causes == 1 && (entry->must == NULL) != (entry->only_if == NULL) &&
           (entry->only_if == NULL || permits) && (entry->unless == NULL || *form == RULE_AFTER) &&
           (entry->within == NULL || !permits);
}

static bool read_rule(ClauseReader *reader, const Node *map, uint32_t requirement) {
    RequirementLogic *logic = reader->set->logic;
    RuleEntry entry = {0};
    LogicRule rule = {.requirement = requirement, .within_us = reader->set->reaction_us};
    if (!fields_read(map, RULE_KEYS, "a rule", &entry, reader->diagnostic)) {
        return false;
    }
    if (!choose_form(&entry, &rule.form)) {
        return diagnostic_fail(
            reader->diagnostic, map->place,
            "a rule has 'while', 'after' or 'when' with 'must', or 'when' with 'only_if'; 'within' "
            "goes with the first two, and 'unless' with 'after'");
    }
    rule.at_once = rule.form == RULE_WHEN && entry.must != NULL;
    if (logic->rule_count == REQUIREMENT_MAX_RULES) {
        return diagnostic_fail(reader->diagnostic, map->place, "a controller may have %d rules",
                               REQUIREMENT_MAX_RULES);
    }
    if (!clause_reader_condition(reader, entry.causes[rule.form], &rule.cause) ||
        !read_due(reader, entry.must != NULL ? entry.must : entry.only_if, &rule) ||
        !clause_reader_condition(reader, entry.unless, &rule.unless) ||
        (entry.within != NULL && !clause_reader_time(reader, entry.within, &rule.within_us)) ||
        !check_outputs(reader, &rule, &entry)) {
        return false;
    }
    logic->rules = memory_grow(logic->rules, logic->rule_count, sizeof rule);
    logic->rules[logic->rule_count++] = rule;
    return true;
}

static bool check_new_id(const RequirementSet *set, const Node *id, Diagnostic *diagnostic) {
    for (uint32_t i = 0; i < set->count; i++) {
        if (strcasecmp(set->requirements[i].id, id->text) == 0) {
            return diagnostic_fail(
                diagnostic, id->place, "there is a requirement %s already%s", id->text,
                set->requirements[i].built_in
                    ? "; to change a built-in one, edit a copy of the built-in file"
                    : "");
        }
    }
    return set->count < REQUIREMENT_MAX_REQUIREMENTS ||
           diagnostic_fail(diagnostic, id->place, "a controller may have %d requirements",
                           REQUIREMENT_MAX_REQUIREMENTS);
}

static bool read_requirement(ClauseReader *reader, const Node *map, bool built_in) {
    RequirementSet *set = reader->set;
    RequirementEntry entry = {0};
    if (!fields_read(map, REQUIREMENT_KEYS, "a requirement", &entry, reader->diagnostic) ||
        !check_new_id(set, node_get(map, "id"), reader->diagnostic) ||
        !check_length(entry.rules, "rules", REQUIREMENT_MAX_RULES, reader->diagnostic)) {
        return false;
    }
    Requirement requirement = {.class_ = (RequirementClass)entry.class_,
                               .text = memory_text(entry.text->text),
                               .freedom =
                                   entry.freedom != NULL ? memory_text(entry.freedom->text) : NULL,
                               .built_in = built_in,
                               .first_rule = set->logic->rule_count,
                               .rule_count = entry.rules->count};
    memcpy(requirement.id, entry.id, sizeof entry.id);
    set->requirements = memory_grow(set->requirements, set->count, sizeof requirement);
    set->requirements[set->count++] = requirement;
    for (uint32_t i = 0; i < entry.rules->count; i++) {
        if (!read_rule(reader, entry.rules->items[i], set->count - 1)) {
            return false;
        }
    }
    return true;
}

/* ---- The whole file */

bool requirement_file_open(RequirementFile *self, const TextFile *file, Diagnostic *diagnostic) {
    static const char NAME[] = "a requirement file";
    *self = (RequirementFile){.file = file};
    if (!document_parse(&self->document, file, diagnostic) ||
        !fields_check_format(self->document.root, NAME, diagnostic) ||
        !fields_read(self->document.root, REQUIREMENT_FILE_KEYS, NAME, self, diagnostic)) {
        return false;
    }
    Suggestion suggestion = suggestion_for(self->kind->text);
    for (size_t i = 0; CONTROLLER_TYPES[i] != NULL; i++) {
        if (strcasecmp(CONTROLLER_TYPES[i]->name, self->kind->text) == 0) {
            self->type = CONTROLLER_TYPES[i];
            return check_length(self->requirements, "requirements", REQUIREMENT_MAX_REQUIREMENTS,
                                diagnostic);
        }
        suggestion_offer(&suggestion, CONTROLLER_TYPES[i]->name);
    }
    return suggestion_fail(&suggestion, diagnostic, self->kind->place, "kind");
}

bool requirement_file_add_to(const RequirementFile *self, RequirementSet *set, bool built_in,
                             Diagnostic *diagnostic) {
    ClauseReader reader = clause_reader_for(set, self->file, diagnostic);
    for (uint32_t i = 0; self->terms != NULL && i < self->terms->count; i++) {
        if (!read_term(&reader, self->terms->keys[i], self->terms->items[i])) {
            return false;
        }
    }
    for (uint32_t i = 0; i < self->requirements->count; i++) {
        if (!read_requirement(&reader, self->requirements->items[i], built_in)) {
            return false;
        }
    }
    return true;
}

void requirement_file_release(RequirementFile *self) {
    document_release(&self->document);
}
