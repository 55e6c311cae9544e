/* The `invariants` and `expect` sections: how the run is to be judged. */
#include <string.h>
#include <strings.h>

#include "plant/core/revision.h"
#include "sim/condition/names.h"
#include "sim/scenario/loader.h"

typedef struct {
    char id[NAME_SIZE];
    const Node *always;
    const Node *never;
    const Node *meaning;
} InvariantKeys;

const Field INVARIANT_KEYS[] = {
    KEY(InvariantKeys, "id", id, AS(NAME), REQUIRED),
    KEY(InvariantKeys, "always", always, AS(SCALAR)),
    KEY(InvariantKeys, "never", never, AS(SCALAR)),
    KEY(InvariantKeys, "description", meaning, AS(SCALAR), .may_be_empty = true),
    {0},
};

typedef struct {
    const Node *rule;
    const Node *place;
    const Node *train;
} FindingKeys;

static const Field HAZARD_KEYS[] = {
    KEY(FindingKeys, "invariant", rule, AS(SCALAR), REQUIRED),
    KEY(FindingKeys, "place", place, AS(SCALAR)),
    KEY(FindingKeys, "train", train, AS(SCALAR)),
    {0},
};

static const Field DISTURBANCE_KEYS[] = {
    KEY(FindingKeys, "disturbance", rule, AS(SCALAR), REQUIRED),
    KEY(FindingKeys, "place", place, AS(SCALAR)),
    KEY(FindingKeys, "train", train, AS(SCALAR)),
    {0},
};

typedef struct {
    const Node *hazards;
    const Node *disturbances;
    const Node *arrived;
    const Node *alarms;
    bool safe_state;
} ExpectKeys;

const Field EXPECT_KEYS[] = {
    KEY(ExpectKeys, "hazards", hazards, AS(LIST), .keys = HAZARD_KEYS),
    KEY(ExpectKeys, "disturbances", disturbances, AS(LIST), .keys = DISTURBANCE_KEYS),
    KEY(ExpectKeys, "arrived", arrived, AS(ANY)),
    KEY(ExpectKeys, "alarms", alarms, AS(LIST), .choices = ALARM_NAMES),
    KEY(ExpectKeys, "safe_state", safe_state, AS(FLAG)),
    {0},
};

static bool read_invariant(Loader *self, const Node *item) {
    Rulebook *rulebook = &self->scenario->experiment.rulebook;
    const Conditions *conditions = &self->scenario->experiment.conditions;
    InvariantKeys keys = {0};
    if (!fields_read(item, INVARIANT_KEYS, "an invariant", &keys, self->diagnostic)) {
        return false;
    }
    if ((keys.always != NULL) == (keys.never != NULL)) {
        return diagnostic_fail(self->diagnostic, item->place,
                               "an invariant needs either 'always' or 'never'");
    }
    /* A scenario may have had an invariant of this name before railhil had one. */
    const uint32_t namesake = rulebook_find(rulebook, keys.id);
    if (namesake < RULE_COUNT && (rules_added_since(REVISION_FIRST) & rule_set_of(namesake)) != 0) {
        rulebook->absent |= rule_set_of(namesake);
    } else if (namesake != NO_INDEX) {
        return diagnostic_fail(self->diagnostic, node_place(item, "id"),
                               "there is already a rule called '%s'; choose another id", keys.id);
    }
    const Node *text = keys.always != NULL ? keys.always : keys.never;
    OwnInvariant own = {.never = keys.never != NULL, .where = NO_INDEX};
    uint32_t dependency = conditions->dependency_count;
    if (!loader_condition(self, text, &own.condition)) {
        return false;
    }
    while (own.where == NO_INDEX && dependency < conditions->dependency_count) {
        own.where = conditions->dependencies[dependency++].entity;
    }
    memcpy(own.id, keys.id, NAME_SIZE);
    own.text = memory_text(text->text);
    own.meaning = keys.meaning != NULL ? memory_text(keys.meaning->text) : NULL;
    rulebook->own = memory_grow(rulebook->own, rulebook->own_count, sizeof own);
    rulebook->own[rulebook->own_count++] = own;
    return true;
}

bool read_invariants(Loader *self, const Node *list) {
    if (list != NULL && !loader_check_limit(self, list->count, SCENARIO_MAX_INVARIANTS,
                                            "invariants", list->place)) {
        return false;
    }
    for (uint32_t i = 0; list != NULL && i < list->count; i++) {
        if (!read_invariant(self, list->items[i])) {
            return false;
        }
    }
    return true;
}

static bool read_rule(Loader *self, const Node *item, bool hazard, uint32_t *id) {
    const Rulebook *rulebook = &self->scenario->experiment.rulebook;
    const uint32_t found = *id = rulebook_find(rulebook, item->text);
    if (found == NO_INDEX) {
        Suggestion suggestion = suggestion_for(item->text);
        for (uint32_t rule = 0; rule < rulebook_count(rulebook); rule++) {
            if (rule_is_hazard(rule) == hazard && rulebook_has(rulebook, rule)) {
                suggestion_offer(&suggestion, rulebook_id(rulebook, rule));
            }
        }
        return suggestion_fail(&suggestion, self->diagnostic, item->place,
                               hazard ? "invariant" : "disturbance");
    }
    return rule_is_hazard(found) == hazard ||
           diagnostic_fail(self->diagnostic, item->place, "'%s' belongs under '%s'", item->text,
                           hazard ? "disturbances" : "hazards");
}

/* Without a node, any will do. */
static bool read_entity(Loader *self, const Node *node, uint32_t scopes, uint32_t *entity) {
    ScopedIndex named = {.index = NO_INDEX};
    const bool known = node == NULL || names_find(self->layout, scopes, node->text, node->place,
                                                  self->diagnostic, &named);
    *entity = named.index;
    return known;
}

/* An entry is a rule's id, or a mapping that names a place or a train as well. */
static bool expect_rule(Loader *self, const Node *item, bool hazard) {
    Expectation *expect = &self->scenario->expect;
    FindingKeys keys = {.rule = item};
    ExpectedFinding expected;
    const bool has_form =
        item->kind == NODE_MAP
            ? fields_read(item, hazard ? HAZARD_KEYS : DISTURBANCE_KEYS,
                          hazard ? "an expected hazard" : "an expected disturbance", &keys,
                          self->diagnostic)
            : node_expect(item, NODE_SCALAR, "this entry", self->diagnostic);
    if (!has_form || !read_rule(self, keys.rule, hazard, &expected.rule) ||
        !read_entity(self, keys.place, ANY_CONTROLLER, &expected.place) ||
        !read_entity(self, keys.train, ANY_TRAIN, &expected.train)) {
        return false;
    }
    if (expected.rule >= RULE_COUNT && (keys.place != NULL || keys.train != NULL)) {
        return diagnostic_fail(self->diagnostic, item->place,
                               "'%s' has its places and trains in its condition, so it takes no "
                               "'place' or 'train'",
                               keys.rule->text);
    }
    expect->rules[expected.rule] = true;
    expect->findings = memory_grow(expect->findings, expect->finding_count, sizeof expected);
    expect->findings[expect->finding_count++] = expected;
    return true;
}

static bool expect_hazard(Loader *self, const Node *item) {
    return expect_rule(self, item, true);
}

static bool expect_disturbance(Loader *self, const Node *item) {
    return expect_rule(self, item, false);
}

static bool expect_alarm(Loader *self, const Node *item) {
    uint32_t alarm = 0;
    const bool known =
        node_expect(item, NODE_SCALAR, "this entry", self->diagnostic) &&
        diagnostic_choose(self->diagnostic, item->place, "alarm", item->text, ALARM_NAMES, &alarm);
    self->scenario->expect.alarms |= 1U << alarm;
    return known;
}

static bool expect_arrival(Loader *self, const Node *item) {
    uint32_t train = NO_INDEX;
    if (!node_expect(item, NODE_SCALAR, "this entry", self->diagnostic) ||
        !read_entity(self, item, ANY_TRAIN, &train)) {
        return false;
    }
    self->scenario->expect.arrivals[train - layout_train(self->layout, 0)] = true;
    return true;
}

static bool read_each(Loader *self, const Node *list, bool (*read)(Loader *, const Node *)) {
    const uint32_t limit =
        read == expect_arrival ? SCENARIO_MAX_TRAINS : SCENARIO_MAX_INVARIANTS + RULE_COUNT;
    if (list != NULL &&
        !loader_check_limit(self, list->count, limit, "entries in this list", list->place)) {
        return false;
    }
    for (uint32_t i = 0; list != NULL && i < list->count; i++) {
        if (!read(self, list->items[i])) {
            return false;
        }
    }
    return true;
}

static bool read_arrivals(Loader *self, const Node *node) {
    const uint32_t count = self->layout->train_count;
    bool *arrivals = self->scenario->expect.arrivals = memory_array(count, sizeof(bool));
    if (node->kind == NODE_LIST) {
        return read_each(self, node, expect_arrival);
    }
    memset(arrivals, true, count);
    return (node->kind == NODE_SCALAR && strcasecmp(node->text, "all") == 0) ||
           diagnostic_fail(self->diagnostic, node->place,
                           "'arrived' must be 'all' or a list of trains, such as [T1] or []");
}

bool read_expect(Loader *self, const Node *map) {
    Expectation *expect = &self->scenario->expect;
    expect->rules =
        memory_array(rulebook_count(&self->scenario->experiment.rulebook), sizeof(bool));
    ExpectKeys keys = {0};
    if (map == NULL) {
        return true;
    }
    if (!fields_read(map, EXPECT_KEYS, "'expect'", &keys, self->diagnostic)) {
        return false;
    }
    expect->checks_disturbances = keys.disturbances != NULL;
    expect->checks_alarms = keys.alarms != NULL;
    expect->checks_safe_state = node_get(map, "safe_state") != NULL;
    expect->safe_state = keys.safe_state;
    return read_each(self, keys.hazards, expect_hazard) &&
           read_each(self, keys.disturbances, expect_disturbance) &&
           read_each(self, keys.alarms, expect_alarm) &&
           (keys.arrived == NULL || read_arrivals(self, keys.arrived));
}
