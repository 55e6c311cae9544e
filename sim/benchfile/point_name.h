/* The names in a wiring list: "B2.detector", or "B2.aspect_forward.red" for one contact. */
#pragma once

#include "bridge/bench/bench.h"
#include "plant/track/layout.h"
#include "sim/input/diagnostic.h"

#define POINT_NAME_SIZE ((size_t)3 * NAME_SIZE)

/* The controller with that id. */
bool point_name_controller(const Layout *layout, const char *id, Place place,
                           Diagnostic *diagnostic, uint32_t *controller);

/* Sets the point's `wire`, `kind` and `contact`. Field wires are not points. */
bool point_name_parse(MappedPoint *point, const char *name, const Layout *layout, Place place,
                      Diagnostic *diagnostic);

/* Returns `name`. `contact` is NO_INDEX for the whole point. */
const char *point_name(const Layout *layout, uint32_t wire, uint32_t contact,
                       char name[POINT_NAME_SIZE]);
