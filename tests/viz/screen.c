#include "tests/viz/screen.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

static void record_text(Canvas *canvas, Spot left, Font font, Colour colour, const char *text) {
    Screen *self = (Screen *)canvas;
    const Box whole = {left.x, left.y - font.size_px / 2.0, canvas->text_width(canvas, font, text),
                       font.size_px};
    const Box box = box_common(whole, canvas->clip);
    if (box.width > 0 && box.height > 0) {
        cr_assert_lt(self->text_count, SCREEN_MAX_TEXTS);
        ShownText *shown = &self->texts[self->text_count++];
        *shown = (ShownText){.box = box, .colour = colour};
        snprintf(shown->text, sizeof shown->text, "%s", text);
    }
    self->write(canvas, left, font, colour, text);
}

Screen *screen_new(Railway *railway, int width_px, int height_px, int64_t recording_us) {
    char error[WINDOW_ERROR_SIZE];
    Typeface *typeface = typeface_new(error);
    cr_assert_not_null(typeface, "%s", error);
    Screen *self = calloc(1, sizeof *self);
    if (self == NULL) {
        abort();
    }
    self->raster = raster_make(typeface);
    cr_assert(raster_resize(&self->raster, width_px, height_px));
    self->write = self->raster.canvas.text;
    self->raster.canvas.text = record_text;
    self->railway = railway;
    self->panel = panel_new(&railway->journal,
                            &(PanelSetup){"A title", recording_us, false, false, railway_describe});
    screen_draw(self);
    return self;
}

void screen_destroy(Screen *self) {
    panel_destroy(self->panel);
    railway_destroy(self->railway);
    raster_release(&self->raster);
    typeface_destroy(self->raster.typeface);
    free(self);
}

void screen_draw(Screen *self) {
    self->text_count = 0;
    panel_draw(self->panel, &self->raster.canvas, &self->railway->frame, true);
}

const ShownText *screen_find(const Screen *self, const char *text) {
    const ShownText *found = NULL;
    for (const ShownText *shown = self->texts; shown < self->texts + self->text_count; shown++) {
        if (strcmp(shown->text, text) == 0 && (found == NULL || shown->box.y < found->box.y)) {
            found = shown;
        }
    }
    return found;
}

Spot screen_spot(const Screen *self, const char *text) {
    const ShownText *shown = screen_find(self, text);
    cr_assert_not_null(shown, "'%s' is not on the screen", text);
    return shown != NULL ? box_centre(shown->box) : (Spot){0};
}

size_t screen_count_colour(const Screen *self, Box box, Colour colour) {
    const Canvas *canvas = &self->raster.canvas;
    size_t count = 0;
    for (int y = 0; y < canvas->height_px; y++) {
        for (int x = 0; x < canvas->width_px; x++) {
            count += self->raster.pixels[y * canvas->width_px + x] == colour &&
                     box_holds(box, (Spot){x, y});
        }
    }
    return count;
}

PanelRequest screen_input(Screen *self, UserInput input) {
    const PanelRequest request = panel_input(self->panel, input);
    screen_draw(self);
    return request;
}

PanelRequest screen_key(Screen *self, uint32_t key) {
    return screen_input(self, (UserInput){.kind = INPUT_KEY, .key = key});
}

PanelRequest screen_click_at(Screen *self, Spot at_px) {
    const PanelRequest request =
        panel_input(self->panel, (UserInput){.kind = INPUT_PRESS, .at_px = at_px});
    screen_input(self, (UserInput){.kind = INPUT_RELEASE, .at_px = {-1, -1}});
    return request;
}

PanelRequest screen_click(Screen *self, const char *text) {
    return screen_click_at(self, screen_spot(self, text));
}

PanelRequest screen_click_beside(Screen *self, const char *text, const char *neighbour) {
    const Spot from = screen_spot(self, neighbour);
    Spot nearest = {INFINITY, INFINITY};
    for (const ShownText *shown = self->texts; shown < self->texts + self->text_count; shown++) {
        const Spot at = box_centre(shown->box);
        if (strcmp(shown->text, text) == 0 &&
            hypot(at.x - from.x, at.y - from.y) < hypot(nearest.x - from.x, nearest.y - from.y)) {
            nearest = at;
        }
    }
    cr_assert(isfinite(nearest.x), "'%s' is not on the screen", text);
    return screen_click_at(self, nearest);
}
