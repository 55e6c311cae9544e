#include "bridge/port/placement.h"

const Placement *const PLACEMENTS[] = {
    [PLACEMENT_REFERENCE] = &REFERENCE_PLACEMENT,
    [PLACEMENT_LOCKSTEP] = &LOCKSTEP_PLACEMENT,
    [PLACEMENT_MODBUS] = &MODBUS_PLACEMENT,
};
_Static_assert(COUNT_OF(PLACEMENTS) == PLACEMENT_COUNT, "each placement needs a row");
