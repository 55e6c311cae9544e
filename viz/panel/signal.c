/* A signal, lying along the track on its trains' right, with its foot where it stands. Each lamp
 * has its own place in the head, a flashing one has rays, and the aspect is named beside it. */
#include "viz/panel/disagreement.h"
#include "viz/panel/panel_private.h"

enum { FROM_TRACK = 26, MAST_LENGTH = 9, LAMP_PITCH = 13, HEAD_HEIGHT = 17, NAME_WIDTH = 22 };
enum { RED = 1, ORANGE = 2, GREEN = 4, FLASHING = 8 };

static const uint8_t IMAGES[ASPECT_COUNT] = {
    [ASPECT_S1] = RED,
    [ASPECT_S2] = GREEN,
    [ASPECT_S3] = GREEN | FLASHING,
    [ASPECT_S4] = ORANGE | FLASHING,
    [ASPECT_S5] = ORANGE,
    [ASPECT_S6] = RED | GREEN,
    [ASPECT_DOUBTFUL] = RED | GREEN,
};

static void draw_rays(const Pen *pen, Spot lamp, Colour colour) {
    for (int across = -1; across <= 1; across++) {
        for (int down = -1; down <= 1; down += 2) {
            pen_line(pen, (Spot){lamp.x + 4.5 * across, lamp.y + 9.5 * down},
                     (Spot){lamp.x + 6.5 * across, lamp.y + 13 * down}, 1.3, colour);
        }
    }
}

static void draw_lamps(const Panel *self, Spot middle, double sign, unsigned image) {
    static const Colour COLOURS[] = {COLOUR_LAMP_RED, COLOUR_LAMP_ORANGE, COLOUR_LAMP_GREEN};
    for (unsigned i = 0; i < COUNT_OF(COLOURS); i++) {
        const Spot lamp = {middle.x + sign * LAMP_PITCH * (i - 1.0), middle.y};
        const bool used = ((image >> i) & 1U) != 0;
        const bool flashing = used && (image & FLASHING) != 0;
        const bool lit = used && (!flashing || self->lamps_lit);
        if (lit) {
            pen_disc(&self->pen, lamp, 8, colour_faded(COLOURS[i], 0.25));
        }
        pen_disc(&self->pen, lamp, lit ? 5.5 : 4.5, lit ? COLOURS[i] : COLOUR_LAMP_DARK);
        if (flashing) {
            draw_rays(&self->pen, lamp, COLOURS[i]);
        }
    }
}

void signal_draw(Panel *self, const Bands *bands, double x, Side side, uint32_t wire) {
    Pen *pen = &self->pen;
    const uint32_t owner = wire_controller(self->layout, wire);
    const ControllerFrame *points = &self->frame->controllers[owner];
    const uint16_t value = points->values[wire_slot(self->layout, wire)];
    const uint16_t aspect = value < ASPECT_COUNT ? value : ASPECT_DOUBTFUL;
    const bool wrong = wire_is_distorted(points, wire_slot(self->layout, wire));
    const double sign = side == SIDE_FIRST ? 1 : -1;
    const double head_width = 3 * LAMP_PITCH + 5;
    const Spot foot = {x + sign * 4, box_centre(bands->track).y + sign * FROM_TRACK};
    const Spot middle = {foot.x + sign * (MAST_LENGTH + head_width / 2), foot.y};
    const Spot name = {middle.x + sign * ((head_width + NAME_WIDTH) / 2 + 2), foot.y};
    const Colour metal = aspect == ASPECT_S0 ? COLOUR_RULE : COLOUR_TRACK;

    pen_box(pen, box_around(foot, 2, 12), 0, metal);
    pen_box(pen, box_around((Spot){foot.x + sign * MAST_LENGTH / 2, foot.y}, MAST_LENGTH, 2), 0,
            metal);
    const Box head = box_around(middle, head_width, HEAD_HEIGHT);
    if (wrong) {
        pen_box(pen, box_inset(head, -2, -2), HEAD_HEIGHT, COLOUR_DISAGREEMENT);
    }
    pen_framed_box(pen, head, HEAD_HEIGHT, metal, COLOUR_INK);
    draw_lamps(self, middle, sign, IMAGES[aspect]);

    /* On a ground of its own, since leaders pass behind it. */
    pen_box(pen, box_around(name, NAME_WIDTH - 2, 14), 4, COLOUR_BACKGROUND);
    const Colour plain = aspect == ASPECT_S0 ? COLOUR_TRACK : COLOUR_TEXT;
    pen_text(pen, box_around(name, NAME_WIDTH, 16),
             (Style){SIZE_SMALL, wrong, wrong ? COLOUR_DISAGREEMENT : plain, ALIGN_CENTRE},
             aspect < ASPECT_S6 ? ASPECT_NAMES[aspect] : "?");

    const Box whole = box_around((Spot){middle.x + sign * 6, middle.y}, head_width + 38, 26);
    if (pen_is_pointed_at(pen, whole)) {
        ShortText words;
        pen_tip(pen, whole,
                short_text_print(&words, "%s, %s signal: %s", layout_name(self->layout, owner),
                                 DIRECTION_NAMES[side_direction(side)], aspect_image(aspect)));
    }
    const Part part = owner < self->layout->block_count ? PART_SIGNAL : PART_STATION;
    widget_hit_area(self, whole, action_select(self, ACTION_SELECT, owner, part));
}
