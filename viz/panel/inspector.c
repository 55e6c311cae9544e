/* The selected component: its facts and commands, its I/O points and its failure modes. */
#include "viz/panel/disagreement.h"
#include "viz/panel/panel_private.h"

enum { FACTS_WIDTH = 236, POINTS_WIDTH = 250 };

static void draw_point(Panel *self, Box row, uint32_t slot) {
    Pen *pen = &self->pen;
    const uint32_t controller = self->selection.entity;
    const ControllerFrame *points = &self->frame->controllers[controller];
    const PointSpec *point = layout_point(self->layout, wire_of(controller, slot));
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
    if (((points->forced >> slot) & 1U) != 0) {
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
    const char *way = slot_is_output(slot) ? "out" : "field";
    pen_text(pen, box_cut_left(&row, 32), TEXT(SIZE_SMALL, COLOUR_QUIET_TEXT),
             slot_is_input(slot) ? "in" : way);
    pen_text(pen, row, TEXT(SIZE_BODY, COLOUR_TEXT), point->name);
}

/* Those that say most come first: the first inputs, and the first outputs. The heartbeat is the
 * link's business, and never reaches the plant. */
static void draw_points(Panel *self, Box box) {
    enum { LEADING = 3 };
    const ControllerKind kind = layout_kind(self->layout, self->selection.entity);
    uint32_t slots[SLOT_COUNT];
    uint32_t count = 0;
    for (uint32_t i = 0; i < 2 * SLOT_COUNT; i++) {
        const uint32_t slot = i % SLOT_COUNT;
        const bool leads = slot % SLOT_FIRST_OUTPUT < LEADING;
        if (leads == (i < SLOT_COUNT) && slot != POINT_HEARTBEAT &&
            point_spec(kind, slot)->name != NULL) {
            slots[count++] = slot;
        }
    }
    VisibleRows rows = widget_list(self, widget_card(self, box, "I/O points", NULL), LIST_POINTS,
                                   count, ROW_HEIGHT, "");
    Box row;
    for (uint32_t i = rows.next; i < count && visible_rows_take(&rows, i, &row); i++) {
        draw_point(self, row, slots[i]);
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
