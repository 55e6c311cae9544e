/* A block signal's lamps and their proving circuit, for whatever plays them to a controller. */
#pragma once

#include "plant/track/aspect.h"

/* What sound lamps show for any command. The safe state has no image of its own and lights red, and
 * a value that is no aspect lights a doubtful one. */
static inline Aspect lamp_lit_by(uint16_t command) {
    if (command == ASPECT_S6) {
        return ASPECT_S1;
    }
    return command < ASPECT_DOUBTFUL ? (Aspect)command : ASPECT_DOUBTFUL;
}

/* What the controller is answerable for, and reads back, when the lamps show `shown`. A station's
 * hold on its exit signal is no lamp fault, so the proving circuit bridges it. */
static inline uint16_t lamp_proved(uint16_t shown, uint16_t command, bool held) {
    return held && shown == ASPECT_S1 ? (uint16_t)lamp_lit_by(command) : shown;
}
