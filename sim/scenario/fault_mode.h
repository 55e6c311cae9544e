/* Which failure mode a fault has, on what, and with which settings. */
#pragma once

#include "plant/fault/fault.h"
#include "sim/input/fields.h"

/* Finds the catalogue's row for a target such as "B2.detector" and a mode, and gives the fault its
 * default settings. */
bool fault_mode_find(const Layout *layout, const Node *target, const Node *mode,
                     Diagnostic *diagnostic, FaultSpec *spec);

/* How the mode reads a setting, or NULL if that depends on the target. */
const Field *fault_mode_setting(const FaultMode *mode, Setting setting);

/* Reads the mode's settings, given by Setting or NULL. `place` is the fault's. */
bool fault_mode_configure(const Layout *layout, const Node *const settings[SETTING_COUNT],
                          Place place, Diagnostic *diagnostic, FaultSpec *spec);
