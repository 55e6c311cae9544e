/* A crossing from above, and the points at which the nearest train deals with it. */
#include "viz/panel/label_row.h"
#include "viz/panel/panel_private.h"

enum { ROAD_WIDTH = 26, ARM_LENGTH = 32, ARM_STRIPES = 5, FROM_TRACK = 16 };

/* `sign` is -1 above the track and 1 below. An open arm lies along the road, a closed one across.
 */
static void draw_barrier(const Pen *pen, Spot centre, double sign, double lowered) {
    const Spot pivot = {centre.x + sign * (ROAD_WIDTH / 2.0 + 5), centre.y + sign * FROM_TRACK};
    const double angle = lowered * M_PI / 2;
    const Spot stripe = {-sign * sin(angle) * ARM_LENGTH / ARM_STRIPES,
                         sign * cos(angle) * ARM_LENGTH / ARM_STRIPES};
    for (int i = 0; i < ARM_STRIPES; i++) {
        pen_line(pen, (Spot){pivot.x + i * stripe.x, pivot.y + i * stripe.y},
                 (Spot){pivot.x + (i + 1) * stripe.x, pivot.y + (i + 1) * stripe.y}, 4,
                 i % 2 == 0 ? COLOUR_TRAIN : COLOUR_LAMP_RED);
    }
    pen_disc(pen, pivot, 3.5, COLOUR_QUIET_TEXT);
}

static void draw_road_lights(const Pen *pen, Spot centre, double sign, uint16_t lights) {
    const Spot middle = {centre.x - sign * (ROAD_WIDTH / 2.0 + 12), centre.y + sign * 33};
    pen_framed_box(pen, box_around(middle, 15, 27), 7, COLOUR_TRACK, COLOUR_INK);
    pen_disc(pen, (Spot){middle.x, middle.y - 6}, 4.5,
             lights == LIGHTS_RED || lights > LIGHTS_OFF ? COLOUR_LAMP_RED : COLOUR_LAMP_DARK);
    pen_disc(pen, (Spot){middle.x, middle.y + 6}, 4.5,
             lights == LIGHTS_YELLOW ? COLOUR_LAMP_YELLOW : COLOUR_LAMP_DARK);
}

void crossing_draw(Panel *self, const Bands *bands, const Tile *tile) {
    const Pen *pen = &self->pen;
    const uint32_t entity = layout_crossing(self->layout, tile->crossing);
    const Spot centre = {tile->crossing_x + self->line_shift, box_centre(bands->track).y};
    const Box road = box_around(centre, ROAD_WIDTH, bands->track.height - 4);
    pen_box(pen, road, 3, COLOUR_ROAD);
    for (int sign = -1; sign <= 1; sign += 2) {
        for (int dash = 0; dash < 2; dash++) {
            pen_box(pen, box_around((Spot){centre.x, centre.y + sign * (27 + 13 * dash)}, 2, 7), 0,
                    COLOUR_TRACK);
        }
        draw_barrier(pen, centre, sign, self->frame->crossings[tile->crossing].lowered);
        draw_road_lights(pen, centre, sign,
                         self->frame->controllers[entity].values[CROSSING_ROAD_LIGHTS]);
    }
    widget_hit_area(self, box_inset(road, -20, 0),
                    action_select(self, ACTION_SELECT, entity, PART_BARRIER));
}

static const char *marker_name(const Panel *self, uint32_t item, ShortText *words) {
    static const char *const NAMES[MARKER_COUNT] = {"activation", "status", "last braking"};
    const bool several = self->layout->crossing_count > 1;
    return short_text_print(words, "%s%s%s",
                            several ? self->layout->crossings[item / MARKER_COUNT].id : "",
                            several ? " " : "", NAMES[item % MARKER_COUNT]);
}

static void draw_marker(Panel *self, const Bands *bands, const Label *label, Style style) {
    Pen *pen = &self->pen;
    const uint32_t crossing = label->item / MARKER_COUNT;
    const CrossingFrame *shown = &self->frame->crossings[crossing];
    const Box box = {label->x, bands->markers.y, label->width, 15};
    const Spot top = {label->anchor_x, box_centre(bands->track).y + 9};
    const Spot knee = {top.x, box.y - 10};
    const Colour faint = colour_faded(style.colour, 0.45);
    pen_line(pen, top, knee, 1, faint);
    pen_line(pen, knee, (Spot){clamped(top.x, box.x + 10, box_right(box) - 10), box.y}, 1, faint);
    pen_disc(pen, top, 2.5, style.colour);
    ShortText name = {""};
    ShortText tip;
    pen_text(pen, box, style, marker_name(self, label->item, &name));
    pen_tip(pen, box,
            short_text_print(&tip, "%s: %s point, at km %.3f",
                             self->layout->trains[shown->train].id, name.text,
                             shown->markers_m[label->item % MARKER_COUNT] / 1000));
}

void markers_draw(Panel *self, const Bands *bands) {
    const Style style = aligned(TEXT(SIZE_SMALL, COLOUR_RADIO), ALIGN_CENTRE);
    LabelRow label_row = {.left = bands->markers.x, .right = box_right(bands->markers)};
    for (uint32_t item = 0; item < self->layout->crossing_count * MARKER_COUNT; item++) {
        const CrossingFrame *crossing = &self->frame->crossings[item / MARKER_COUNT];
        if (crossing->train != NO_INDEX) {
            ShortText name = {""};
            label_row_add(&label_row, item,
                          camera_x(self, crossing->markers_m[item % MARKER_COUNT]),
                          pen_text_width(&self->pen, style, marker_name(self, item, &name)) + 6);
        }
    }
    label_row_pack(&label_row);
    for (uint32_t i = 0; i < label_row.count; i++) {
        draw_marker(self, bands, &label_row.labels[i], style);
    }
}
