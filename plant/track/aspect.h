/* Aspects, detector readings, directions, and the rule that joins them. */
#pragma once

#include "plant/core/basics.h"

/* The numbers are those on the wire, and are not in order of restrictiveness. */
typedef enum {
    ASPECT_S0,       /* dark: stop */
    ASPECT_S1,       /* red: stop */
    ASPECT_S2,       /* green: line speed */
    ASPECT_S3,       /* flashing green: two blocks are clear */
    ASPECT_S4,       /* flashing orange: the next signal restricts speed */
    ASPECT_S5,       /* orange: the next signal is at stop */
    ASPECT_S6,       /* between controllers only: safe state */
    ASPECT_DOUBTFUL, /* lamps only: red with green, which means stop */
    ASPECT_COUNT
} Aspect;

typedef enum { READING_UNSURE, READING_OCCUPIED, READING_CLEAR } Reading;

/* Forward is from the first station to the second. */
typedef enum { DIRECTION_NONE, DIRECTION_FORWARD, DIRECTION_REVERSE } Direction;

/* One end of the line: its station, the trains that start there and the signals they obey. */
typedef enum { SIDE_FIRST, SIDE_SECOND, SIDE_COUNT } Side;

typedef struct {
    bool three_aspect;
    bool stop_behind_dark;
} AspectRule;

/* Names indexed by value, ending in NULL. */
extern const char *const ASPECT_NAMES[];
extern const char *const SHOWN_ASPECT_NAMES[]; /* only those that a sound signal shows */
extern const char *const READING_NAMES[];
extern const char *const DIRECTION_NAMES[];

/* What a block shows, given its detector and the next signal. Any unknown value restricts. */
Aspect aspect_by_rule(AspectRule rule, uint16_t reading, uint16_t next);

/* The lamp image in words, such as "flashing green". */
const char *aspect_image(uint16_t aspect);

static inline bool aspect_permits(uint16_t aspect) {
    return aspect >= ASPECT_S2 && aspect <= ASPECT_S5;
}

static inline Side side_opposite(Side side) {
    return side == SIDE_FIRST ? SIDE_SECOND : SIDE_FIRST;
}

/* The direction in which trains leave that side. */
static inline Direction side_direction(Side side) {
    return side == SIDE_FIRST ? DIRECTION_FORWARD : DIRECTION_REVERSE;
}

/* The side that sends trains. With no direction the line is wired as for forward. */
static inline Side direction_sender(uint16_t direction) {
    return direction == DIRECTION_REVERSE ? SIDE_SECOND : SIDE_FIRST;
}
