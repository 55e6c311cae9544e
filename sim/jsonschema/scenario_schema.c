/* The JSON Schema of a scenario: its key tables, and what they leave to its reader (the fault
 * catalogue, rules and orders). */
#include <stdlib.h>
#include <string.h>

#include "sim/base/phrase.h"
#include "sim/jsonschema/field_schema.h"
#include "sim/jsonschema/jsonschema.h"
#include "sim/scenario/fault_mode.h"
#include "sim/scenario/lineside.h"
#include "sim/scenario/order_text.h"

enum { PATTERN_SIZE = 512 };

static json_t *where(const char *key, json_t *test, json_t *consequence) {
    return json_pack("{s{s{so} s[s]} so}", "if", "properties", key, test, "required", key, "then",
                     consequence);
}

/* A name such as "detector" is a part and also a point, and "controller" is two parts. Which is
 * meant depends on the line, so the schema allows the modes of each. */
static bool may_mean(Part written, Part part) {
    const char *name = PARTS[written].name;
    if (name == NULL) {
        return part == written;
    }
    return part == PART_POINT || (PARTS[part].name != NULL && strcmp(name, PARTS[part].name) == 0);
}

static json_t *target_schema(Part part) {
    if (PARTS[part].name != NULL) {
        return json_pack("{ss ss++}", "type", "string", "pattern", "\\.", PARTS[part].name, "$");
    }
    if (part != PART_POINT) {
        return json_pack("{ss}", "pattern", "^[^.]+$");
    }
    json_t *parts = json_array();
    for (Part other = 0; other < PART_COUNT; other++) {
        if (other != PART_POINT) {
            json_array_append_new(parts, target_schema(other));
        }
    }
    return json_pack("{s{so}}", "not", "anyOf", parts);
}

/* The modes that go with targets written like those of this part. */
static json_t *modes_rule(Part part) {
    json_t *modes = json_array();
    for (const FaultMode *mode = CATALOGUE; mode < CATALOGUE + CATALOGUE_SIZE; mode++) {
        if (may_mean(part, mode->part)) {
            json_array_append_new(modes, jsonschema_of_word(mode->name, mode->description));
        }
    }
    return where("target", target_schema(part),
                 json_pack("{s{s{so}}}", "properties", "mode", "anyOf", modes));
}

static json_t *settings_rule(const FaultMode *mode) {
    json_t *settings = json_object();
    for (Setting setting = 0; setting < SETTING_COUNT; setting++) {
        const Field *field = fault_mode_setting(mode, setting);
        if (!fault_mode_takes(mode, setting)) {
            json_object_set_new(settings, SETTING_NAMES[setting], json_false());
        } else if (field != NULL) {
            json_object_set_new(settings, SETTING_NAMES[setting], jsonschema_of_field(field));
        }
    }
    json_t *consequence = json_pack("{so}", "properties", settings);
    if (fault_mode_takes(mode, SETTING_FROM)) {
        jsonschema_add(consequence, json_pack("{s[ss]}", "required", SETTING_NAMES[SETTING_FROM],
                                              SETTING_NAMES[SETTING_TO]));
    }
    /* With "const" an editor would offer this mode for every target. */
    return where("mode", json_pack("{ss++}", "pattern", "^", mode->name, "$"),
                 where("target", target_schema(mode->part), consequence));
}

static void refine_fault(json_t *fault) {
    json_t *rules = json_array();
    char text[PATTERN_SIZE];
    Phrase targets = phrase_in(text, sizeof text);
    for (Part part = 0; part < PART_COUNT; part++) {
        phrase_add(&targets, "%s%s", part > 0 ? ", " : "one of ", PARTS[part].pattern);
        json_array_append_new(rules, modes_rule(part));
    }
    for (const FaultMode *mode = CATALOGUE; mode < CATALOGUE + CATALOGUE_SIZE; mode++) {
        json_array_append_new(rules, settings_rule(mode));
    }
    jsonschema_add(jsonschema_at(fault, "target"), json_pack("{ss}", "description", text));
    jsonschema_add(fault, json_pack("{so}", "allOf", rules));
}

static json_t *rule_words(bool hazards) {
    json_t *words = json_array();
    for (Rule rule = 0; rule < RULE_COUNT; rule++) {
        if (RULES[rule].is_hazard == hazards) {
            json_array_append_new(words, jsonschema_of_word(RULES[rule].id, RULES[rule].meaning));
        }
    }
    if (hazards) {
        json_array_append_new(words, json_pack("{ss}", "description", "the id of an invariant"));
    }
    return json_pack("{so}", "anyOf", words);
}

/* An entry is a rule's id, or a mapping that holds one under `key`. */
static void refine_expected(json_t *entry, const char *key, bool hazards) {
    jsonschema_add(jsonschema_at(entry, key), rule_words(hazards));
    jsonschema_add(entry, json_pack("{s[sss] s{ss} so}", "type", "string", "number", "object", "if",
                                    "type", "string", "then", rule_words(hazards)));
}

static json_t *order_schema(void) {
    char verbs[PATTERN_SIZE];
    char usage[2 * PATTERN_SIZE];
    Phrase verb_list = phrase_in(verbs, sizeof verbs);
    Phrase usage_list = phrase_in(usage, sizeof usage);
    for (OrderKind kind = 0; kind < ORDER_KIND_COUNT; kind++) {
        const OrderSyntax *syntax = &ORDER_SYNTAX[kind];
        phrase_add(&verb_list, "%s%s", kind > 0 ? "|" : "^(", syntax->verb);
        phrase_add(&usage_list, "%s%s %s", kind > 0 ? "; " : "an order: ", syntax->verb,
                   syntax->operands);
    }
    phrase_add(&verb_list, ")\\s");
    return jsonschema_of_text(verbs, json_string(usage));
}

static void add_lineside_lists(json_t *line) {
    for (const ControllerType *const *type = CONTROLLER_TYPES; *type != NULL; type++) {
        if ((*type)->scenario_key != NULL) {
            Field *keys = lineside_entry_keys(*type);
            const Field list = {(*type)->scenario_key, AS_SECTION, .keys = keys};
            json_object_set_new(json_object_get(line, "properties"), list.key,
                                jsonschema_of_field(&list));
            free(keys);
        }
    }
}

json_t *jsonschema_of_scenario(void) {
    json_t *self = jsonschema_of_file(SCENARIO_KEYS, "railhil scenario");
    jsonschema_add(self, json_pack("{s[ss]}", "required", "format", "line"));
    jsonschema_add(jsonschema_at(self, "seed"),
                   json_pack("{ss si}", "type", "integer", "minimum", 0));
    jsonschema_add(jsonschema_at(self, "line.stations"),
                   json_pack("{si si}", "minItems", SIDE_COUNT, "maxItems", SIDE_COUNT));
    jsonschema_add(jsonschema_entry_at(self, "line.stations"),
                   json_pack("{s[sss]}", "type", "string", "integer", "object"));
    jsonschema_add(jsonschema_at(self, "line.blocks"), json_pack("{si}", "minItems", 1));
    add_lineside_lists(jsonschema_at(self, "line"));
    refine_fault(jsonschema_entry_at(self, "faults"));
    jsonschema_demand_one(jsonschema_entry_at(self, "script"),
                          (const char *const[]){"at", "when", NULL});
    jsonschema_add(jsonschema_at(self, "script.do"), order_schema());
    jsonschema_demand_one(jsonschema_entry_at(self, "invariants"),
                          (const char *const[]){"always", "never", NULL});
    refine_expected(jsonschema_entry_at(self, "expect.hazards"), "invariant", true);
    refine_expected(jsonschema_entry_at(self, "expect.disturbances"), "disturbance", false);
    jsonschema_add(jsonschema_at(self, "expect.arrived"),
                   json_pack("{s[{ss} {ss}]}", "anyOf", "const", "all", "type", "array"));
    return self;
}
