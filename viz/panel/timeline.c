/* A replay's timeline, with its faults and violations. */
#include "viz/panel/panel_private.h"

enum { TICK_SPACING = 90 };

static double timeline_x(const Panel *self, int64_t at_us) {
    const double share = (double)at_us / fmax(1, (double)self->setup.recording_us);
    return self->timeline_box.x + self->timeline_box.width * fmin(share, 1);
}

static void draw_scale(Panel *self) {
    const Box scale = self->timeline_box;
    const int64_t step_us =
        round_step_us((double)self->setup.recording_us * TICK_SPACING / scale.width);
    for (int64_t at_us = 0; at_us <= self->setup.recording_us; at_us += step_us) {
        const double x = timeline_x(self, at_us);
        ShortText clock;
        pen_box(&self->pen, (Box){x, box_bottom(scale), 1, 4}, 0, COLOUR_RULE);
        pen_text(&self->pen, box_around((Spot){x, box_bottom(scale) + 12}, 64, 13),
                 aligned(TEXT(SIZE_SMALL, COLOUR_QUIET_TEXT), ALIGN_CENTRE),
                 short_text_clock(&clock, at_us, false));
    }
}

/* Faults are thin and low, violations tall and crowned. */
static void draw_incidents(Panel *self) {
    const Journal *journal = self->journal;
    const Pen *pen = &self->pen;
    const double y = self->timeline_box.y;
    double drawn_x = -INFINITY;
    for (size_t i = 0; i < journal->violations.count; i++) {
        const double x = timeline_x(self, journal->violations.items[i].at_us);
        if (fabs(x - drawn_x) >= 1) {
            pen_box(pen, (Box){x - 1, y - 11, 2, 11}, 0, COLOUR_OCCUPIED);
            pen_disc(pen, (Spot){x, y - 12}, 3.5, COLOUR_OCCUPIED);
            drawn_x = x;
        }
    }
    drawn_x = -INFINITY;
    for (size_t i = 0; i < journal->onsets.count; i++) {
        const double x = timeline_x(self, journal->onsets.items[i].at_us);
        if (x - drawn_x >= 1) {
            pen_box(pen, (Box){x - 1, y - 6, 2, 6}, 0, COLOUR_WARNING);
            drawn_x = x;
        }
    }
}

static void draw_jump_button(Panel *self, Box *bar, const char *label, bool later) {
    uint32_t entity = NO_INDEX;
    const bool any =
        journal_find_incident_us(self->journal, self->frame->now_us, later, &entity) != NEVER;
    const Action action = {.kind = any ? ACTION_INCIDENT : ACTION_NONE, .amount = later ? 1 : -1};
    widget_flow_button(self, bar, ALIGN_LEFT, &(Button){label, action, 0});
}

void timeline_draw(Panel *self, Box box) {
    Pen *pen = &self->pen;
    pen_box(pen, box, 7, COLOUR_CARD);
    box = box_inset(box, 10, 0);
    if (self->journal->has_verdict) {
        const Chip chip = verdict_chip(self->journal);
        Box end = box_cut_right(&box, pen_chip_width(pen, SIZE_BODY, chip));
        pen_tip(pen, end, self->journal->verdict_detail);
        pen_flow_chip(pen, &end, SIZE_BODY, chip);
    }
    draw_jump_button(self, &box, "◀ Incident", false);
    draw_jump_button(self, &box, "Incident ▶", true);
    widget_hit_area(self, box, (Action){.kind = ACTION_DRAG_TIMELINE});
    const Box scale = {box.x + 30, box.y + 20, box.width - 54, 5};
    self->timeline_box = scale;
    const double now_x = timeline_x(self, self->frame->now_us);
    pen_box(pen, scale, 2, COLOUR_RULE);
    pen_box(pen, (Box){scale.x, scale.y, now_x - scale.x, scale.height}, 2, COLOUR_SELECTION);
    draw_scale(self);
    draw_incidents(self);
    pen_disc(pen, (Spot){now_x, box_centre(scale).y}, 6, COLOUR_TRAIN);
}
