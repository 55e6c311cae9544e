/* Turns key tables into schemas. Every result is a new reference, unless it is called borrowed. */
#pragma once

#include <jansson.h>

#include "sim/input/fields.h"

/* The schema of a whole file with these keys at its top. */
json_t *jsonschema_of_file(const Field *table, const char *title);

json_t *jsonschema_of_field(const Field *field);

/* Borrows the schema of a key, by a path such as "line.blocks.length", which must exist. */
json_t *jsonschema_at(json_t *self, const char *path);

/* Borrows the schema of a list's entries, at such a path. */
json_t *jsonschema_entry_at(json_t *self, const char *path);

/* Sets the keywords of `more`, which it takes over. */
void jsonschema_add(json_t *self, json_t *more);

/* Demands exactly one of these keys, which end in NULL. */
void jsonschema_demand_one(json_t *self, const char *const *keys);

/* Text that matches a pattern. Takes over the description, a phrase such as "a length". */
json_t *jsonschema_of_text(const char *pattern, json_t *description);

/* One word, with its meaning. */
json_t *jsonschema_of_word(const char *word, const char *meaning);
