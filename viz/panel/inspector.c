/* The selected component: its facts and commands, its I/O points and its failure modes. */
#include "viz/panel/disagreement.h"
#include "viz/panel/panel_private.h"

enum { FACTS_WIDTH = 236, POINTS_WIDTH = 250 };

static void draw_point(Panel *self, Box row, uint32_t slot) {
    Pen *pen = &self->pen;
    const uint32_t controller = self->selection.entity;
    const ControllerFrame *points = &self->frame->controllers[controller];
    const PointSpec *point = layout_point_at(self->layout, controller, slot);
    const bool chosen = self->selection.part == PART_POINT && self->selection.slot == slot;
    if (chosen || pen_is_pointed_at(pen, row)) {
        pen_box(pen, box_inset(row, -3, 0), 3, chosen ? COLOUR_SELECTION : COLOUR_PLATE);
    }
    widget_hit_area(self, row,
                    (Action){.kind = ACTION_SELECT, .selection = {controller, PART_POINT, slot}});
    pen_tip(pen, row, point->meaning);

    ShortText value;
    ShortText sent;
    ShortText words;
    short_text_value(&value, point, points->values[slot]);
    Style style = aligned(BOLD(SIZE_BODY, COLOUR_TEXT), ALIGN_RIGHT);
    if (points->forced[slot]) {
        style.colour = COLOUR_WARNING;
        short_text_print(&words, "⚡ %s", value.text);
    } else if (wire_is_distorted(points, slot)) {
        style.colour = COLOUR_DISAGREEMENT;
        short_text_print(&words, "%s ≠ %s", value.text,
                         short_text_value(&sent, point, points->sources[slot]));
    } else {
        words = value;
    }
    pen_flow(pen, &row, style, words.text, GAP);
    const Controller *owner = layout_controller(self->layout, controller);
    const char *way = controller_is_output(owner, slot) ? "out" : "field";
    pen_text(pen, box_cut_left(&row, 32), TEXT(SIZE_SMALL, COLOUR_QUIET_TEXT),
             controller_is_input(owner, slot) ? "in" : way);
    pen_text(pen, row, TEXT(SIZE_BODY, COLOUR_TEXT), point->name);
}

/* Those that say most are listed first: the first inputs, and the first outputs. */
static bool is_leading(const Controller *controller, uint32_t slot) {
    enum { LEADING = 3 };
    const uint32_t first = controller_is_input(controller, slot) ? 0 : controller->first_output;
    return slot - first < LEADING;
}

static uint32_t listed_slot(const Controller *controller, uint32_t row) {
    for (uint32_t pass = 0; pass < 2; pass++) {
        const bool lists_leading = pass == 0;
        for (uint32_t slot = 0; slot < controller->slot_count; slot++) {
            if (is_leading(controller, slot) == lists_leading &&
                point_reaches_plant(controller_point(controller, slot)) && row-- == 0) {
                return slot;
            }
        }
    }
    return NO_INDEX;
}

static void draw_points(Panel *self, Box box) {
    const Controller *controller = layout_controller(self->layout, self->selection.entity);
    uint32_t count = 0;
    for (uint32_t slot = 0; slot < controller->slot_count; slot++) {
        count += point_reaches_plant(controller_point(controller, slot));
    }
    VisibleRows rows = widget_list(self, widget_card(self, box, "I/O points", NULL), LIST_POINTS,
                                   count, ROW_HEIGHT, "");
    Box row;
    for (uint32_t i = rows.next; i < count && visible_rows_take(&rows, i, &row); i++) {
        draw_point(self, row, listed_slot(controller, i));
    }
}

void inspector_draw(Panel *self, Box box) {
    facts_draw(self, box_cut_left(&box, FACTS_WIDTH));
    box_cut_left(&box, GAP);
    if (self->selection.entity < layout_controller_count(self->layout)) {
        draw_points(self, box_cut_left(&box, POINTS_WIDTH));
        box_cut_left(&box, GAP);
    }
    modes_draw(self, box);
}
