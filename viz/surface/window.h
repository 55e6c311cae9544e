/* The window: the only part of the display that needs SDL, and so a module of its own, which is
 * loaded when a picture is wanted. */
#pragma once

#include "viz/surface/input.h"

#define WINDOW_MODULE_FILE "railhil-window.so"
#define WINDOW_MODULE_SYMBOL "RAILHIL_WINDOW_1" /* the number changes with the interface */

enum { WINDOW_ERROR_SIZE = 512 };

typedef struct DisplayWindow DisplayWindow;

/* Functions that can fail leave a sentence for the user in `error`. */
typedef struct {
    /* NULL if there is no display or font. */
    DisplayWindow *(*open)(const char *title, char error[WINDOW_ERROR_SIZE]);

    /* A window that needs no display, and takes only `begin`, `save` and `close`. */
    DisplayWindow *(*open_offscreen)(int width_px, int height_px, char error[WINDOW_ERROR_SIZE]);

    void (*close)(DisplayWindow *self);

    void (*set_title)(DisplayWindow *self, const char *title);

    /* The next input, or INPUT_NONE once there has been none for that long. */
    UserInput (*next_input)(DisplayWindow *self, int timeout_ms);

    /* A canvas of the window's present size. NULL while it is minimised, or if out of memory. */
    Canvas *(*begin)(DisplayWindow *self);

    /* Puts what was drawn on the screen. */
    void (*show)(DisplayWindow *self);

    /* Writes what was drawn to a PNG file. */
    bool (*save)(DisplayWindow *self, const char *path, char error[WINDOW_ERROR_SIZE]);
} WindowModule;
