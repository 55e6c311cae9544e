/* Tells a heartbeat that has started again from one that wraps or toggles. No I/O and no clock. */
#pragma once

#include "plant/core/basics.h"

/* All zero is one that has not been seen. */
typedef struct {
    bool seen;
    uint16_t value;
    uint16_t longest_rise; /* between two readings */
} Heartbeat;

/* Takes a reading. True if it has fallen, other than from just below a power of two or ten. */
bool heartbeat_was_reset(Heartbeat *self, uint16_t value);
