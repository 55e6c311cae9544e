/* Buttons, cards and lists. */
#include "viz/panel/panel_private.h"

enum { TITLE_HEIGHT = 28, SCROLL_BAR_WIDTH = 4 };

void widget_hit_area(Panel *self, Box box, Action action) {
    const Box shown = box_common(box, self->pen.clip);
    if (self->hit_area_count < MAX_HIT_AREAS && shown.width > 0 && shown.height > 0) {
        self->hit_areas[self->hit_area_count++] = (HitArea){shown, action};
    }
}

Action action_select(const Panel *self, ActionKind kind, uint32_t entity, Part part) {
    const Layout *layout = self->layout;
    if (entity >= layout_train(layout, 0)) {
        entity = layout_train(layout, layout->trains[entity - layout_train(layout, 0)].owner);
    }
    for (Part first = 0; part == PART_COUNT; first++) {
        part = part_belongs(layout, first, entity) ? first : part;
    }
    return (Action){.kind = kind, .selection = {entity, part, 0}};
}

Action action_command(const Panel *self, const char *verb, const char *subject, const char *value) {
    Action action = {.kind = panel_is_live(self) ? ACTION_COMMAND : ACTION_NONE};
    PRINT(action.command, "%s %s%s%s", verb, subject, value ? " " : "", value ? value : "");
    return action;
}

void widget_button(Panel *self, Box box, const Button *button) {
    Pen *pen = &self->pen;
    const bool enabled = button->action.kind != ACTION_NONE;
    const Colour ground = button->ground != 0 ? button->ground : COLOUR_BUTTON;
    pen_box(pen, box, 5, colour_faded(ground, enabled ? 1 : 0.35));
    if (enabled && pen_is_pointed_at(pen, box)) {
        pen_box(pen, box, 5, colour_faded(COLOUR_TEXT, 0.14));
    }
    const Colour ink = colour_faded(COLOUR_TEXT, enabled ? 1 : 0.4);
    pen_text(pen, box, aligned(TEXT(SIZE_BODY, ink), ALIGN_CENTRE), button->label);
    if (button->action.kind == ACTION_COMMAND) {
        pen_tip(pen, box, button->action.command);
    }
    widget_hit_area(self, box, button->action);
}

double widget_button_width(const Panel *self, const char *label) {
    return fmax(BUTTON_HEIGHT, pen_text_width(&self->pen, TEXT(SIZE_BODY, 0), label) + 2 * GAP);
}

void widget_flow_button(Panel *self, Box *bar, Align end, const Button *button) {
    Box (*const cut)(Box *, double) = end == ALIGN_RIGHT ? box_cut_right : box_cut_left;
    const double width = widget_button_width(self, button->label);
    const double height = fmin(BUTTON_HEIGHT, bar->height);
    widget_button(self, box_around(box_centre(cut(bar, width)), width, height), button);
    cut(bar, GAP / 2.0);
}

Box widget_card(Panel *self, Box box, const char *title, const char *remark) {
    pen_box(&self->pen, box, 7, COLOUR_CARD);
    box = box_inset(box, 10, 2);
    Box bar = box_cut_top(&box, TITLE_HEIGHT);
    pen_flow(&self->pen, &bar, BOLD(SIZE_BODY, COLOUR_QUIET_TEXT), title, GAP);
    if (remark != NULL) {
        pen_text(&self->pen, bar, aligned(TEXT(SIZE_SMALL, COLOUR_QUIET_TEXT), ALIGN_RIGHT),
                 remark);
    }
    box_cut_bottom(&box, 4);
    return box;
}

VisibleRows widget_list(Panel *self, Box box, List list, uint32_t count, double row_height,
                        const char *if_empty) {
    const uint32_t fitting = (uint32_t)clamped(floor(box.height / row_height), 0, count);
    self->scroll[list] = clamped(self->scroll[list], 0, count - fitting);
    const uint32_t first = (uint32_t)self->scroll[list];
    widget_hit_area(self, box, (Action){.kind = ACTION_SCROLL, .amount = list});
    if (count == 0) {
        pen_text(&self->pen, (Box){box.x, box.y, box.width, ROW_HEIGHT},
                 TEXT(SIZE_BODY, COLOUR_QUIET_TEXT), if_empty);
    } else if (fitting < count) {
        const double length = fmax(12, box.height * fitting / count);
        const double top = box.y + (box.height - length) * first / (count - fitting);
        pen_box(&self->pen, (Box){box_right(box) + 3, top, SCROLL_BAR_WIDTH, length}, 2,
                COLOUR_RULE);
    }
    return (VisibleRows){box, row_height, first, first + fitting};
}

bool visible_rows_take(VisibleRows *self, uint32_t index, Box *row) {
    if (index != self->next || self->next == self->end) {
        return false;
    }
    self->next++;
    *row = box_cut_top(&self->box, self->row_height);
    return true;
}

void widget_row_link(Panel *self, Box row, uint32_t entity, Part part) {
    if (entity == NO_INDEX) {
        return;
    }
    if (pen_is_pointed_at(&self->pen, row)) {
        pen_box(&self->pen, box_inset(row, -3, 0), 3, COLOUR_PLATE);
    }
    widget_hit_area(self, row, action_select(self, ACTION_SHOW, entity, part));
}

double round_step(double least) {
    static const double STEPS[] = {1, 2, 5};
    const double decade = pow(10, floor(log10(least)));
    for (size_t i = 0; i < COUNT_OF(STEPS); i++) {
        if (STEPS[i] * decade >= least) {
            return STEPS[i] * decade;
        }
    }
    return 10 * decade;
}

int64_t round_step_us(double least_us) {
    static const int64_t STEPS_S[] = {1, 2, 5, 10, 30, 60, 120, 300, 600, 1800};
    for (size_t i = 0; i < COUNT_OF(STEPS_S); i++) {
        if ((double)(STEPS_S[i] * SECOND_US) >= least_us) {
            return STEPS_S[i] * SECOND_US;
        }
    }
    return (int64_t)fmax(1, round_step(least_us / (double)HOUR_US)) * HOUR_US;
}
