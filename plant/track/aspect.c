#include "plant/track/aspect.h"

#define SHOWN_ASPECTS "S0", "S1", "S2", "S3", "S4", "S5"

const char *const ASPECT_NAMES[] = {SHOWN_ASPECTS, "S6", "doubtful", NULL};
const char *const SHOWN_ASPECT_NAMES[] = {SHOWN_ASPECTS, NULL};
const char *const READING_NAMES[] = {"INO", "IN", "OUT", NULL};
const char *const DIRECTION_NAMES[] = {"none", "forward", "reverse", NULL};

Aspect aspect_by_rule(AspectRule rule, uint16_t reading, uint16_t next) {
    if (reading != READING_CLEAR) {
        return ASPECT_S1;
    }
    switch (next) {
    case ASPECT_S0:
        return rule.stop_behind_dark ? ASPECT_S1 : ASPECT_S5;
    case ASPECT_S1:
    case ASPECT_S6:
        return ASPECT_S5;
    case ASPECT_S4:
    case ASPECT_S5:
        return rule.three_aspect ? ASPECT_S2 : ASPECT_S3;
    case ASPECT_S2:
    case ASPECT_S3:
        return ASPECT_S2;
    default:
        return ASPECT_S1;
    }
}

const char *aspect_image(uint16_t aspect) {
    static const char *const IMAGES[] = {
        "dark", "red", "green", "flashing green", "flashing orange", "orange"};
    return aspect < COUNT_OF(IMAGES) ? IMAGES[aspect] : "red with green";
}
