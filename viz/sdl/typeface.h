/* Turns characters into pixels with DejaVu Sans, and remembers the results. Needs no display. */
#pragma once

#include "viz/surface/window.h"

/* Glyphs are this many times finer across than the screen, so that they can be spaced evenly. */
enum { GLYPH_FINENESS = 4 };

/* Measures across are in those fine columns. */
typedef struct {
    int advance;
    int left; /* of its first column, from the pen */
    int width;
    int top_px; /* of its first row, from half the height of a capital */
    int height_px;
    uint8_t *cover; /* row by row: how much it covers of a pixel that starts at each column */
} Glyph;

typedef struct Typeface Typeface;

/* Uses the font file that RAILHIL_FONT names, or else looks for DejaVu Sans where distributions
 * keep it. NULL, with a sentence for the user in `error`, if there is none. */
Typeface *typeface_new(char error[WINDOW_ERROR_SIZE]);

/* Accepts NULL. */
void typeface_destroy(Typeface *self);

/* Takes the first character off a UTF-8 text, which must not be empty. Its glyph is valid until the
 * next call, and is blank if it cannot be made. */
const Glyph *typeface_next(Typeface *self, Font font, const char **text);
