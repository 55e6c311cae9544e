/* The whole line in one strip, true to scale, with the part that is in view. */
#include "viz/panel/disagreement.h"
#include "viz/panel/panel_private.h"

enum { NAME_MAX_WIDTH = 110, SIGN_WIDTH = 12, MAX_SIGNS = 512 };

typedef struct {
    Panel *panel;
    Box track;
    bool taken[MAX_SIGNS];
} Strip;

static double strip_x(const Strip *self, double at_m) {
    return self->track.x + self->track.width * clamped(at_m / self->panel->layout->length_m, 0, 1);
}

/* Signs lie in cells, and the first to claim one has it. */
static void put_sign(Strip *self, double at_m, const char *sign, Colour colour) {
    if (isnan(at_m)) {
        return;
    }
    const size_t cell = (size_t)((strip_x(self, at_m) - self->track.x) / SIGN_WIDTH);
    if (cell < MAX_SIGNS && !self->taken[cell]) {
        self->taken[cell] = true;
        const Box box = {self->track.x + (double)cell * SIGN_WIDTH, self->track.y - 22, SIGN_WIDTH,
                         13};
        pen_text(&self->panel->pen, box, aligned(BOLD(SIZE_SMALL, colour), ALIGN_CENTRE), sign);
    }
}

static void draw_signs(Strip *self) {
    const Panel *panel = self->panel;
    const Frame *frame = panel->frame;
    const Layout *layout = panel->layout;
    for (size_t i = 0; i < panel->journal->violations.count; i++) {
        if (panel_is_pending(panel, &panel->journal->violations.items[i])) {
            put_sign(self, panel->journal->violations.items[i].at_m, "✕", COLOUR_BAD_TEXT);
        }
    }
    for (uint32_t i = 0; i < frame->fault_count; i++) {
        const uint32_t entity = layout->faults[frame->faults[i].fault].entity;
        put_sign(self, frame_place_m(frame, layout, entity), "⚡", COLOUR_WARNING);
    }
    for (uint32_t i = 0; i < layout_controller_count(layout); i++) {
        const double at_m = frame_place_m(frame, layout, i);
        const ViewDevice *device = &frame->controllers[i].device;
        Disagreement found[MAX_DISAGREEMENTS];
        if (disagreement_list(frame, layout, i, found) > 0) {
            put_sign(self, at_m, "≠", COLOUR_DISAGREEMENT);
        } else if (frame->controllers[i].alarms != 0) {
            put_sign(self, at_m, "⚠", COLOUR_ALARM);
        } else if (device->link != VIEW_LINK_EMULATED) {
            put_sign(self, at_m, "▣", view_device_is_well(device) ? COLOUR_BENCH : COLOUR_WARNING);
        }
    }
}

static void draw_track(const Strip *self) {
    const Panel *panel = self->panel;
    const Pen *pen = &panel->pen;
    const Layout *layout = panel->layout;
    const double y = self->track.y;
    for (uint32_t i = 0; i < layout->crossing_count; i++) {
        pen_box(pen, box_around((Spot){strip_x(self, layout->crossings[i].at_m), y}, 2, 14), 0,
                COLOUR_QUIET_TEXT);
    }
    for (uint32_t i = 0; i < layout->block_count; i++) {
        const double left = strip_x(self, layout->blocks[i].start_m);
        const double width =
            strip_x(self, layout->blocks[i].start_m + layout->blocks[i].length_m) - left;
        const bool occupied = panel->frame->blocks[i].bodies > 0;
        pen_box(pen,
                (Box){left, y - (occupied ? 3 : 1), width - (width > 8 ? 2 : 0), occupied ? 6 : 2},
                0, occupied ? COLOUR_OCCUPIED : COLOUR_TRACK);
    }
    for (uint32_t i = 0; i < panel->frame->body_count; i++) {
        const BodyFrame *body = &panel->frame->bodies[i];
        const double length = layout->trains[body->body].from == SIDE_FIRST ? 7 : -7;
        pen_arrowhead(pen, (Spot){strip_x(self, body->front_m), y}, length, 10, COLOUR_TRAIN);
    }
}

static void draw_buttons(Panel *self, Box *bar) {
    const Button buttons[] = {
        {"Follow", {.kind = ACTION_FOLLOW}, self->followed != NO_INDEX ? COLOUR_SELECTION : 0},
        {"Fit", {.kind = ACTION_ZOOM, .amount = 0}, 0},
        {"+", {.kind = ACTION_ZOOM, .amount = 1}, 0},
        {"−", {.kind = ACTION_ZOOM, .amount = -1}, 0},
    };
    for (size_t i = 0; i < COUNT_OF(buttons); i++) {
        widget_flow_button(self, bar, ALIGN_RIGHT, &buttons[i]);
    }
    box_cut_right(bar, GAP);
}

void overview_draw(Panel *self, Box box) {
    Pen *pen = &self->pen;
    pen_box(pen, box, 7, COLOUR_CARD);
    box = box_inset(box, 10, 0);
    draw_buttons(self, &box);
    for (Side side = SIDE_FIRST; side < SIDE_COUNT; side++) {
        const Style style = TEXT(SIZE_SMALL, COLOUR_QUIET_TEXT);
        const char *name = self->layout->stations[side].id;
        const double width = fmin(pen_text_width(pen, style, name), NAME_MAX_WIDTH);
        const Box end = (side == SIDE_FIRST ? box_cut_left : box_cut_right)(&box, width);
        pen_text(pen, (Box){end.x, end.y + 19, width, 16}, style, name);
    }
    widget_hit_area(self, box, (Action){.kind = ACTION_DRAG_OVERVIEW});
    Strip strip = {.panel = self, .track = {box.x + 14, box.y + 27, box.width - 28, 0}};
    self->overview_box = strip.track;
    if (self->schematic.width > self->line_box.width + 1) {
        const double left = strip_x(&strip, camera_position_m(self, self->line_box.x));
        const double right = strip_x(&strip, camera_position_m(self, box_right(self->line_box)));
        pen_framed_box(pen, (Box){left - 2, box.y + 3, right - left + 4, box.height - 6}, 4,
                       COLOUR_SELECTION, COLOUR_PLATE);
    }
    draw_track(&strip);
    draw_signs(&strip);
}
