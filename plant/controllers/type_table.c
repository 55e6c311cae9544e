/* The table of controller types. A new type is one row here. */
#include "plant/controllers/controller_type.h"

#define EACH_TYPE(ROW)                                                                             \
    ROW(BLOCK_CONTROLLER)                                                                          \
    ROW(STATION_CONTROLLER)                                                                        \
    ROW(CROSSING_CONTROLLER)                                                                       \
    /* end of the table */

#define DECLARATION(type) extern const ControllerType type;
#define ADDRESS(type) &(type),

EACH_TYPE(DECLARATION)

const ControllerType *const CONTROLLER_TYPES[] = {EACH_TYPE(ADDRESS) NULL};
