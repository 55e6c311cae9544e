/* Shares the canvas out among the panel's parts. */
#include <stdlib.h>

#include "viz/panel/panel_private.h"

enum {
    HEADER_HEIGHT = 46,
    BANNER_HEIGHT = 52,
    OVERVIEW_HEIGHT = 42,
    TIMELINE_HEIGHT = 46,
    LARGE_WIDTH = 1600, /* beyond both of these the panel is drawn larger */
    LARGE_HEIGHT = 900,
    TIP_WIDTH = 520,
};

Panel *panel_new(Journal *journal, const PanelSetup *setup) {
    Panel *self = calloc(1, sizeof *self);
    if (self == NULL || !schematic_init(&self->schematic, journal->layout)) {
        free(self);
        return NULL;
    }
    self->layout = journal->layout;
    self->journal = journal;
    self->setup = *setup;
    self->zoom = 1;
    self->aspects[SETTING_FROM] = ASPECT_S1;
    self->aspects[SETTING_TO] = ASPECT_S2;
    self->left_m = self->wanted_m = NAN;
    self->followed = self->wanted_entity = self->selection.entity = NO_INDEX;
    self->pen.pointer = (Spot){-1, -1};
    return self;
}

void panel_destroy(Panel *self) {
    if (self != NULL) {
        schematic_release(&self->schematic);
        free(self);
    }
}

void panel_notify(Panel *self, const char *text, bool is_trouble) {
    PRINT(self->notice, "%s", text != NULL ? text : "");
    self->notice_is_trouble = is_trouble;
}

bool panel_pauses_on_violation(const Panel *self) {
    return self->setup.pause_on_violation;
}

static double choose_scale(const Canvas *canvas) {
    const double width = canvas->width_px;
    const double height = canvas->height_px;
    const double large = fmin(width / LARGE_WIDTH, height / LARGE_HEIGHT);
    const double most = fmin(width / PANEL_MIN_WIDTH, height / PANEL_MIN_HEIGHT);
    return fmin(fmax(canvas->density, large), most);
}

static Box take_left(Box *box, double width) {
    const Box taken = box_cut_left(box, width);
    box_cut_left(box, GAP);
    return taken;
}

static Box take_top(Box *box, double height) {
    const Box taken = box_cut_top(box, height);
    box_cut_top(box, GAP);
    return taken;
}

static void draw_deck(Panel *self, Box deck) {
    enum { INSPECTOR_WIDTH = 940, LOG_MIN_WIDTH = 320, DIAGRAM_MIN_HEIGHT = 260 };
    if (deck.height >= 2 * DIAGRAM_MIN_HEIGHT) {
        diagram_draw(self, take_top(&deck, deck.height * 0.45));
    }
    if (self->selection.entity != NO_INDEX) {
        const bool with_log = deck.width >= INSPECTOR_WIDTH + LOG_MIN_WIDTH;
        inspector_draw(self, take_left(&deck, with_log ? INSPECTOR_WIDTH : deck.width));
        if (with_log) {
            log_draw(self, deck);
        }
        return;
    }
    const bool diagram_is_due = deck.y < box_bottom(self->line_box) + DIAGRAM_MIN_HEIGHT / 2.0;
    const double width = deck.width;
    invariants_draw(self, take_left(&deck, 246));
    status_cards_draw(self, take_left(&deck, fmax(230, 0.2 * width)));
    log_draw(self, take_left(&deck, diagram_is_due ? 0.54 * deck.width : deck.width));
    if (diagram_is_due) {
        diagram_draw(self, deck);
    }
}

/* A box of text, whose top is at `at` if that keeps it within `screen`. */
static void draw_bubble(Pen *pen, Box screen, Spot at, const char *text, Colour border) {
    const Style style = TEXT(SIZE_BODY, COLOUR_TEXT);
    const double width = fmin(pen_text_width(pen, style, text), TIP_WIDTH);
    Box box = box_inset((Box){0, 0, width, pen_paragraph_height(pen, width, style, text)}, -10, -7);
    box.x = clamped(at.x - box.width / 2, screen.x, box_right(screen) - box.width);
    box.y = at.y + box.height <= box_bottom(screen) ? at.y : at.y - box.height - 36;
    pen_framed_box(pen, box, 6, border, COLOUR_INK);
    pen_paragraph(pen, box_inset(box, 10, 7), style, text);
}

static void draw_overlays(Panel *self, Box screen) {
    Pen *pen = &self->pen;
    if (self->notice[0] != '\0') {
        draw_bubble(pen, screen, (Spot){box_centre(screen).x, box_bottom(self->line_box) - 30},
                    self->notice, self->notice_is_trouble ? COLOUR_WARNING : COLOUR_GOOD_TEXT);
    }
    if (self->shows_help) {
        help_draw(self, screen);
    } else if (pen->tip[0] != '\0' && self->dragging == ACTION_NONE) {
        char tip[LINE_SIZE];
        PRINT(tip, "%s", pen->tip);
        draw_bubble(pen, screen, (Spot){pen->pointer.x, pen->pointer.y + 22}, tip, COLOUR_RULE);
    }
}

void panel_draw(Panel *self, Canvas *canvas, const Frame *frame, bool lamps_lit) {
    const double scale = choose_scale(canvas);
    const Box screen = {0, 0, canvas->width_px / scale, canvas->height_px / scale};
    self->pen = (Pen){.canvas = canvas, .scale = scale, .pointer = self->pen.pointer};
    self->frame = frame;
    self->lamps_lit = lamps_lit;
    self->hit_area_count = 0;
    pen_clip(&self->pen, screen);
    pen_box(&self->pen, screen, 0, COLOUR_BACKGROUND);

    Box rest = box_inset(screen, GAP, 0);
    header_draw(self, box_cut_top(&rest, HEADER_HEIGHT));
    banner_draw(self, take_top(&rest, BANNER_HEIGHT));
    const Box line = box_cut_top(&rest, line_height(self));
    camera_settle(self, line);
    line_draw(self, line);
    overview_draw(self, take_top(&rest, OVERVIEW_HEIGHT));
    box_cut_bottom(&rest, GAP);
    if (panel_is_replay(self)) {
        timeline_draw(self, box_cut_bottom(&rest, TIMELINE_HEIGHT));
        box_cut_bottom(&rest, GAP);
    }
    draw_deck(self, rest);
    draw_overlays(self, screen);
}
