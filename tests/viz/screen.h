/* A panel on a real raster, read and worked as a person would: by the texts that it shows. */
#pragma once

#include "tests/viz/railway.h"
#include "viz/panel/panel.h"
#include "viz/sdl/raster.h"

enum { SCREEN_MAX_TEXTS = 1024 };

typedef struct {
    char text[256];
    Box box; /* in pixels: the part of it that shows */
    Colour colour;
} ShownText;

typedef struct {
    Raster raster; /* first, so that its canvas leads back here */
    void (*write)(Canvas *self, Spot left, Font font, Colour colour, const char *text);
    Railway *railway;
    Panel *panel;
    ShownText texts[SCREEN_MAX_TEXTS];
    size_t text_count;
} Screen;

/* Takes the railway over, and draws it. `recording_us` is NEVER for a live run. */
Screen *screen_new(Railway *railway, int width_px, int height_px, int64_t recording_us);

void screen_destroy(Screen *self);

void screen_draw(Screen *self);

/* The topmost text that is exactly that, or NULL. */
const ShownText *screen_find(const Screen *self, const char *text);

/* The middle of a text that must be there. */
Spot screen_spot(const Screen *self, const char *text);

/* How many pixels of the box have that colour. */
size_t screen_count_colour(const Screen *self, Box box, Colour colour);

/* Each of these draws again afterwards. */
PanelRequest screen_input(Screen *self, UserInput input);
PanelRequest screen_key(Screen *self, uint32_t key);
PanelRequest screen_click_at(Screen *self, Spot at_px);
PanelRequest screen_click(Screen *self, const char *text);

/* Clicks the text that is nearest to another, such as a row's button. */
PanelRequest screen_click_beside(Screen *self, const char *text, const char *neighbour);
