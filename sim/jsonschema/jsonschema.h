/* JSON Schemas (draft 7) with which an editor completes and checks railhil's YAML files. They are
 * made from the tables that the readers use, and ask for the spelling of those tables. */
#pragma once

#include <jansson.h>

/* Each returns a new reference. */
json_t *jsonschema_of_scenario(void);
json_t *jsonschema_of_bench(void);
json_t *jsonschema_of_requirements(void);
