/* The time-distance diagram: time runs to the right, and the line from top to bottom. */
#include "viz/panel/panel_private.h"

#define LEAST_SPAN_US (30 * SECOND_US)
#define USUAL_SPEED_MPS 40.0

enum { AXIS_WIDTH = 34, AXIS_HEIGHT = 18, TIME_SPACING = 70, POST_SPACING = 26, PIECE_WIDTH = 6 };

typedef struct {
    Panel *panel;
    Box box;
    int64_t from_us;
    int64_t span_us;
    double from_m;
    double span_m;
} DiagramAxes;

static Spot plot_spot(const DiagramAxes *self, int64_t at_us, double at_m) {
    return (Spot){self->box.x +
                      self->box.width * (double)(at_us - self->from_us) / (double)self->span_us,
                  self->box.y + self->box.height * (at_m - self->from_m) / self->span_m};
}

/* Shows what is in view of the line and as much again on each side, for twice as long as the first
 * train takes over that. */
static DiagramAxes make_plot(Panel *panel, Box box) {
    const double length_m = panel->layout->length_m;
    const double left_m = camera_position_m(panel, panel->line_box.x);
    const double right_m = camera_position_m(panel, box_right(panel->line_box));
    DiagramAxes plot = {.panel = panel, .box = box};
    plot.span_m = fmin(length_m, 3 * panel->line_box.width / panel->schematic.points_per_m);
    plot.from_m = clamped((left_m + right_m - plot.span_m) / 2, 0, length_m - plot.span_m);
    const double speed_mps =
        panel->layout->train_count > 0 ? panel->layout->trains[0].max_speed_mps : USUAL_SPEED_MPS;
    plot.span_us = LEAST_SPAN_US + (int64_t)(2 * plot.span_m / speed_mps) * SECOND_US;
    const int64_t from_us = panel->frame->now_us - plot.span_us * 19 / 20;
    plot.from_us = later_of(from_us, 0);
    return plot;
}

static void draw_axes(const DiagramAxes *self) {
    Pen *pen = &self->panel->pen;
    const Box box = self->box;
    const Style style = TEXT(SIZE_SMALL, COLOUR_QUIET_TEXT);
    ShortText words;
    const double step_m = round_step(self->span_m * POST_SPACING / box.height);
    for (int64_t i = (int64_t)ceil(self->from_m / step_m);
         (double)i * step_m <= self->from_m + self->span_m; i++) {
        const double y = plot_spot(self, 0, (double)i * step_m).y;
        pen_box(pen, (Box){box.x, y, box.width, 1}, 0, COLOUR_PLATE);
        pen_text(pen, (Box){box.x - AXIS_WIDTH - 6, y - 7, AXIS_WIDTH, 14},
                 aligned(style, ALIGN_RIGHT),
                 short_text_print(&words, "%g", (double)i * step_m / 1000));
    }
    const int64_t step_us = round_step_us((double)self->span_us * TIME_SPACING / box.width);
    for (int64_t at_us = (self->from_us + step_us - 1) / step_us * step_us;
         at_us <= self->from_us + self->span_us; at_us += step_us) {
        const double x = plot_spot(self, at_us, 0).x;
        pen_box(pen, (Box){x, box.y, 1, box.height}, 0, COLOUR_PLATE);
        if (x < box_right(box) - 22) {
            pen_text(pen, box_around((Spot){x, box_bottom(box) + 13}, 62, 14),
                     aligned(style, ALIGN_CENTRE), short_text_clock(&words, at_us, false));
        }
    }
}

static void draw_segment(const DiagramAxes *self, const DiagramSegment *segment) {
    const Panel *panel = self->panel;
    const int64_t from_us = later_of(segment->from_us, self->from_us);
    const int64_t to_us = earlier_of(segment->to_us, panel->frame->now_us);
    if (from_us >= to_us || fmax(segment->from_m, segment->to_m) < self->from_m ||
        fmin(segment->from_m, segment->to_m) > self->from_m + self->span_m) {
        return;
    }
    const bool chosen = panel->selection.entity == layout_train(panel->layout, segment->body) ||
                        panel->followed == segment->body;
    Spot from = plot_spot(self, from_us, diagram_segment_position_m(segment, from_us));
    const int64_t pieces = 1 + (int64_t)((plot_spot(self, to_us, 0).x - from.x) / PIECE_WIDTH);
    for (int64_t i = 1; i <= pieces; i++) {
        const int64_t at_us = from_us + (to_us - from_us) * i / pieces;
        const Spot to = plot_spot(self, at_us, diagram_segment_position_m(segment, at_us));
        pen_line(&panel->pen, from, to, chosen ? 2.6 : 1.4, chosen ? COLOUR_BENCH : COLOUR_TEXT);
        from = to;
    }
}

static void draw_runs(const DiagramAxes *self) {
    const Journal *journal = self->panel->journal;
    const Frame *frame = self->panel->frame;
    for (size_t i = journal->segments.count;
         i-- > 0 && journal->segments.items[i].to_us > self->from_us;) {
        draw_segment(self, &journal->segments.items[i]);
    }
    for (const BodyFrame *body = frame->bodies; body < frame->bodies + frame->body_count; body++) {
        DiagramSegment open = journal->open[body->body];
        open.to_us = frame->now_us;
        open.to_m = body->front_m;
        draw_segment(self, &open);
        pen_disc(&self->panel->pen, plot_spot(self, frame->now_us, body->front_m), 2.5,
                 COLOUR_TRAIN);
    }
}

static void draw_places(const DiagramAxes *self) {
    const Panel *panel = self->panel;
    const Layout *layout = panel->layout;
    for (uint32_t i = 0; i < layout->crossing_count; i++) {
        const double y = plot_spot(self, 0, layout->crossings[i].at_m).y;
        for (int dash = 0; dash < self->box.width && y >= self->box.y && y <= box_bottom(self->box);
             dash += 8) {
            pen_box(&panel->pen, (Box){self->box.x + dash, y, 4, 1}, 0, COLOUR_TRACK);
        }
    }
    for (size_t i = 0; i < panel->journal->violations.count; i++) {
        const Violation *violation = &panel->journal->violations.items[i];
        const Spot at = plot_spot(self, violation->at_us, violation->at_m);
        if (panel_has_reached(panel, violation) && box_holds(box_inset(self->box, -1, -1), at)) {
            pen_line(&panel->pen, (Spot){at.x - 4, at.y - 4}, (Spot){at.x + 4, at.y + 4}, 2.2,
                     COLOUR_LAMP_RED);
            pen_line(&panel->pen, (Spot){at.x - 4, at.y + 4}, (Spot){at.x + 4, at.y - 4}, 2.2,
                     COLOUR_LAMP_RED);
        }
    }
}

void diagram_draw(Panel *self, Box box) {
    ShortText remark;
    short_text_print(&remark, "km from %s", self->layout->stations[SIDE_FIRST].id);
    box = widget_card(self, box, "Time–distance", remark.text);
    box_cut_left(&box, AXIS_WIDTH);
    box_cut_top(&box, 6);
    box_cut_bottom(&box, AXIS_HEIGHT);
    const DiagramAxes plot = make_plot(self, box);
    pen_box(&self->pen, box, 0, COLOUR_BACKGROUND);
    draw_axes(&plot);
    const Box outer = pen_clip(&self->pen, box_inset(box, -3, -3));
    draw_runs(&plot);
    draw_places(&plot);
    pen_clip(&self->pen, outer);
}
