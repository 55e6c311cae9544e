/* Finds entities and faults by the names that users give them. Each failure has a suggestion. */
#pragma once

#include "sim/condition/variable.h"

/* Bit sets of Scope. */
enum {
    ANY_BLOCK = 1U << SCOPE_BLOCK,
    ANY_STATION = 1U << SCOPE_STATION,
    ANY_CROSSING = 1U << SCOPE_CROSSING,
    ANY_LINESIDE = 1U << SCOPE_LINESIDE,
    ANY_TRAIN = 1U << SCOPE_TRAIN,
    ANY_FAULT = 1U << SCOPE_FAULT,
    ANY_CONTROLLER = ANY_BLOCK | ANY_STATION | ANY_CROSSING | ANY_LINESIDE,
    ANY_ENTITY = ANY_CONTROLLER | ANY_TRAIN,
};

Scope names_scope(const Layout *layout, uint32_t entity);

/* Makes finding the ids that the layout has by now take constant time. */
void names_index(Layout *layout);

/* How many things of the given kinds an id could mean: the one spelt just so, or else all that are
 * spelt alike. `found` is one of them. */
uint32_t names_match(const Layout *layout, uint32_t scopes, const char *id, ScopedIndex *found);

/* The same, and fails unless there is exactly one. */
bool names_find(const Layout *layout, uint32_t scopes, const char *id, Place place,
                Diagnostic *diagnostic, ScopedIndex *found);

/* Finds an I/O point or field wire of a controller, ignoring letter case. */
bool names_find_point(const Layout *layout, uint32_t controller, const char *name, Place place,
                      Diagnostic *diagnostic, uint32_t *slot);

/* Reads a value for a point: one of its names, or a number from 0 to 65535. */
bool names_point_value(const PointSpec *point, const char *text, Place place,
                       Diagnostic *diagnostic, uint32_t *value);
