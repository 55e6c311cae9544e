#include "sim/jsonschema/field_schema.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/phrase.h"

#define NUMBER_PATTERN "[-+]?([0-9]+(\\.[0-9]+)?|\\.[0-9]+)([eE][-+]?[0-9]+)?"

enum { SENTENCE_SIZE = 256 };

void jsonschema_add(json_t *self, json_t *more) {
    assert(self != NULL && more != NULL);
    json_object_update_new(self, more);
}

json_t *jsonschema_of_text(const char *pattern, json_t *description) {
    /* "errorMessage" is not of the standard: editors show it in place of the pattern. */
    return json_pack("{ss ss ss+ so}", "type", "string", "pattern", pattern, "errorMessage",
                     "Expected ", json_string_value(description), "description", description);
}

static json_t *name_schema(void) {
    json_t *schema = jsonschema_of_text("^[^!-,./:-@\\[-^`{-~]+$",
                                        json_string("an id: letters, digits, '_', '-' and spaces"));
    jsonschema_add(
        schema, json_pack("{s[ss] si}", "type", "string", "integer", "maxLength", NAME_SIZE - 1));
    return schema;
}

static void add_unit(Phrase *pattern, const char *unit) {
    for (const char *at = unit; *at != '\0'; at++) {
        if (*at == '/') {
            phrase_add(pattern, "%s", at == unit ? "(/ *|per )" : " */ *");
        } else {
            phrase_add(pattern, "%s%c", *at == '^' ? "\\" : "", *at);
        }
    }
}

static json_t *quantity_schema(const Field *field, Dimension dimension) {
    const bool or_never = field->type == FIELD_TIME_OR_NEVER;
    char text[2 * SENTENCE_SIZE];
    Phrase pattern = phrase_in(text, sizeof text);
    phrase_add(&pattern, "^(%s" NUMBER_PATTERN "\\s*(", or_never ? "never|" : "");
    for (uint32_t i = 0; quantity_unit(dimension, i) != NULL; i++) {
        phrase_add(&pattern, "%s", i > 0 ? "|" : "");
        add_unit(&pattern, quantity_unit(dimension, i));
    }
    phrase_add(&pattern, "))$");

    char range[SENTENCE_SIZE];
    quantity_describe(dimension, field->min, field->max, range, sizeof range);
    json_t *schema =
        jsonschema_of_text(text, json_sprintf("%s%s", range, or_never ? ", or never" : ""));
    if (dimension == DIMENSION_NUMBER) {
        /* To YAML 1.2 "1e-4" is a number, and to YAML 1.1 a string. */
        jsonschema_add(schema, json_pack("{s[ss] sf sf}", "type", "number", "string", "minimum",
                                         field->min, "maximum", field->max));
    }
    return schema;
}

static json_t *choice_schema(const char *const *choices) {
    json_t *values = json_array();
    for (const char *const *choice = choices; *choice != NULL; choice++) {
        const bool numeric = (*choice)[strspn(*choice, "0123456789")] == '\0';
        json_array_append_new(values, numeric ? json_integer(strtoll(*choice, NULL, 10))
                                              : json_string(*choice));
    }
    return json_pack("{so}", "enum", values);
}

static json_t *mapping_schema(const Field *table) {
    json_t *properties = json_object();
    json_t *required = json_array();
    for (const Field *field = table; field->key != NULL; field++) {
        json_object_set_new(properties, field->key, jsonschema_of_field(field));
        if (field->required) {
            json_array_append_new(required, json_string(field->key));
        }
    }
    return json_pack("{ss so so sb}", "type", "object", "properties", properties, "required",
                     required, "additionalProperties", false);
}

static json_t *scalar_schema(const Field *field) {
    return field->choices != NULL ? choice_schema(field->choices)
                                  : json_pack("{s[ss]}", "type", "string", "number");
}

/* A scalar, or in its long form a mapping. */
static json_t *any_schema(const Field *field) {
    if (field->keys == NULL) {
        return json_object();
    }
    json_t *schema = mapping_schema(field->keys);
    jsonschema_add(schema, json_pack("{s[ss]}", "type", "string", "object"));
    return schema;
}

static json_t *value_schema(const Field *field) {
    switch (field->type) {
    case FIELD_QUANTITY:
        return quantity_schema(field, field->dimension);
    case FIELD_TIME:
    case FIELD_TIME_OR_NEVER:
        return quantity_schema(field, DIMENSION_TIME);
    case FIELD_INTEGER:
        return json_pack("{ss sI sI}", "type", "integer", "minimum", (json_int_t)field->min,
                         "maximum", (json_int_t)field->max);
    case FIELD_FLAG:
        return json_pack("{s[bbssss]}", "enum", true, false, "yes", "no", "on", "off");
    case FIELD_NAME:
        return name_schema();
    case FIELD_LIST:
        return json_pack("{ss so}", "type", "array", "items",
                         field->keys != NULL ? mapping_schema(field->keys) : scalar_schema(field));
    case FIELD_MAP:
        return field->keys != NULL ? mapping_schema(field->keys)
                                   : json_pack("{ss}", "type", "object");
    case FIELD_ANY:
        return any_schema(field);
    default:
        return scalar_schema(field);
    }
}

json_t *jsonschema_of_field(const Field *field) {
    json_t *schema = value_schema(field);
    json_t *type = json_object_get(schema, "type");
    if (field->may_be_empty && json_is_array(type)) {
        json_array_append_new(type, json_string("null"));
    } else if (field->may_be_empty && type != NULL) {
        jsonschema_add(schema, json_pack("{s[Os]}", "type", type, "null"));
    }
    return schema;
}

json_t *jsonschema_of_file(const Field *table, const char *title) {
    json_t *schema =
        json_pack("{ss ss}", "$schema", "http://json-schema.org/draft-07/schema#", "title", title);
    jsonschema_add(schema, mapping_schema(table));
    jsonschema_add(jsonschema_at(schema, "format"), json_pack("{si}", "const", 1));
    return schema;
}

json_t *jsonschema_at(json_t *self, const char *path) {
    const size_t length = strcspn(path, ".");
    json_t *entry = json_object_get(self, "items");
    json_t *found =
        json_object_getn(json_object_get(entry != NULL ? entry : self, "properties"), path, length);
    assert(found != NULL);
    return path[length] == '\0' ? found : jsonschema_at(found, path + length + 1);
}

json_t *jsonschema_entry_at(json_t *self, const char *path) {
    return json_object_get(jsonschema_at(self, path), "items");
}

void jsonschema_demand_one(json_t *self, const char *const *keys) {
    json_t *ways = json_array();
    for (const char *const *key = keys; *key != NULL; key++) {
        assert(jsonschema_at(self, *key) != NULL);
        json_array_append_new(ways, json_pack("{s[s]}", "required", *key));
    }
    jsonschema_add(self, json_pack("{so}", "oneOf", ways));
}

json_t *jsonschema_of_word(const char *word, const char *meaning) {
    return json_pack("{ss ss}", "const", word, "description", meaning);
}
