/* A key, click or other input from the person at the window, in no toolkit's terms. */
#pragma once

#include "viz/surface/canvas.h"

typedef enum {
    INPUT_NONE,
    INPUT_CLOSE,
    INPUT_REDRAW, /* the window was uncovered or resized */
    INPUT_KEY,
    INPUT_PRESS, /* the left button; so is the next */
    INPUT_RELEASE,
    INPUT_MOVE,
    INPUT_WHEEL,
} InputKind;

/* A key that types an ASCII character is that character. */
enum {
    KEY_LEFT = 128,
    KEY_RIGHT,
    KEY_HOME,
    KEY_END,
    KEY_PAGE_UP,
    KEY_PAGE_DOWN,
    KEY_ESCAPE,
};

typedef struct {
    InputKind kind;
    uint32_t key;
    Spot at_px;   /* the pointer, from INPUT_PRESS on; negative once it has left the window */
    Spot notches; /* of the wheel: to the right, and away from the user */
} UserInput;
