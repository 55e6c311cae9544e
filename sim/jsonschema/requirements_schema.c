/* The JSON Schema of a requirement file: its key tables, and what they leave to its reader. */
#include "sim/jsonschema/field_schema.h"
#include "sim/jsonschema/jsonschema.h"
#include "sim/requirement/logic.h"
#include "sim/requirement/requirement_file.h"

/* YAML takes the conditions `true` and `false` for flags. */
static json_t *condition_schema(void) {
    return json_pack("{s[ss] ss}", "type", "string", "boolean", "description", "a condition");
}

static json_t *list_limits(uint32_t most) {
    return json_pack("{si si}", "minItems", 1, "maxItems", most);
}

static json_t *term_schema(void) {
    json_t *flag = jsonschema_of_field(&(Field){.type = FIELD_MAP, .keys = FLAG_TERM_KEYS});
    json_t *count = jsonschema_of_field(&(Field){.type = FIELD_MAP, .keys = COUNT_TERM_KEYS});
    json_t *choice = jsonschema_of_field(&(Field){.type = FIELD_LIST, .keys = CHOICE_CASE_KEYS});
    for (const Field *role = FLAG_TERM_KEYS; role->key != NULL; role++) {
        jsonschema_add(jsonschema_at(flag, role->key), condition_schema());
    }
    jsonschema_add(
        flag, json_pack("{s[{s[s]} {s[s]}]}", "anyOf", "required", "set", "required", "may_set"));
    jsonschema_add(jsonschema_at(count, "add"), list_limits(LOGIC_MAX_LIST));
    jsonschema_add(choice, list_limits(LOGIC_MAX_LIST));
    return json_pack("{s[oooo]}", "anyOf", condition_schema(), flag, count, choice);
}

static void refine_rule(json_t *rule) {
    static const char *const FORMS[] = {"while", "after", "when", NULL};
    static const char *const DUES[] = {"must", "only_if", NULL};
    jsonschema_demand_one(rule, FORMS);
    for (const char *const *form = FORMS; *form != NULL; form++) {
        jsonschema_add(jsonschema_at(rule, *form), condition_schema());
    }
    jsonschema_add(jsonschema_at(rule, "unless"), condition_schema());
    for (size_t i = 0; DUES[i] != NULL; i++) {
        json_t *due = jsonschema_at(rule, DUES[i]);
        jsonschema_add(due, json_pack("{s[sss] so ss}", "type", "string", "boolean", "array",
                                      "items", condition_schema(), "description",
                                      "a condition, or a list of conditions that all hold"));
        jsonschema_add(due, list_limits(LOGIC_MAX_LIST));
    }
    jsonschema_add(rule, json_pack("{s[{s[{s[s]}{s[s]}]}]}", "allOf", "oneOf", "required", DUES[0],
                                   "required", DUES[1]));
    jsonschema_add(rule, json_pack("{s{s[s] s[s] s{s{s[s]}}}}", "dependencies", "only_if", "when",
                                   "unless", "after", "within", "not", "required", "when"));
}

json_t *jsonschema_of_requirements(void) {
    json_t *self = jsonschema_of_file(REQUIREMENT_FILE_KEYS, "railhil requirement file");
    json_t *kinds = json_array();
    for (const ControllerType *const *type = CONTROLLER_TYPES; *type != NULL; type++) {
        json_array_append_new(kinds, json_string((*type)->name));
    }
    jsonschema_add(jsonschema_at(self, "kind"), json_pack("{so}", "enum", kinds));
    jsonschema_add(jsonschema_at(self, "terms"),
                   json_pack("{so}", "additionalProperties", term_schema()));
    jsonschema_add(jsonschema_at(self, "requirements"), list_limits(REQUIREMENT_MAX_REQUIREMENTS));
    jsonschema_add(jsonschema_at(self, "requirements.rules"), list_limits(REQUIREMENT_MAX_RULES));
    refine_rule(jsonschema_entry_at(self, "requirements.rules"));
    return self;
}
