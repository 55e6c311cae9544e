/* The lists of lineside controllers under `line`. Each such type of controller brings its own key,
 * and each entry has an id, a position and the type's times:
 *
 *     line:
 *       bells: [{id: W1, at: 2 km, ring_on: 5 s}] */
#pragma once

#include "sim/scenario/loader.h"

/* A copy of a table of keys with one more for each lineside type, all of which fill the
 * `const Node *` at `offset`. Free it. */
Field *lineside_extend_keys(const Field *table, size_t offset);

/* The keys of one entry of that type. Free them. */
Field *lineside_entry_keys(const ControllerType *type);

/* Reads every such list in the `line` mapping, after the blocks. */
bool read_linesides(Loader *self, const Node *line);
