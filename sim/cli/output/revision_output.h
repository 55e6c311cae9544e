/* How results name the revision of the model that made them. */
#pragma once

#include <jansson.h>
#include <stdint.h>

/* Prints a summary's line for it, and then each correction that it lacks. */
void revision_print(uint32_t revision);

/* Adds `revision` and `corrected_since` to a result. NO_INDEX gives null and none. */
void revision_add_json(json_t *result, uint32_t revision);
