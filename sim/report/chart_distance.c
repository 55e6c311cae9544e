/* The time-distance diagram: each train is a band from its front to its rear. */
#include <math.h>

#include "sim/report/chart.h"

#define TOP 6.0
#define LABEL_HEIGHT 13.0
#define LABEL_CHARACTERS 15

/* On a longer line the signals would hide the trains. */
#define MOST_SIGNALS 24
#define MOST_BANDS 120

typedef struct {
    const Plot *plot;
    uint32_t first_block;
    uint32_t last_block;
    double low_m;
    double high_m;
    double height;
} DistanceChart;

static double y_of(const DistanceChart *self, double at_m) {
    return TOP + (self->height - TOP) * (self->high_m - at_m) / (self->high_m - self->low_m);
}

static DistanceChart diagram_for(const Plot *plot) {
    const Layout *layout = plot->layout;
    const uint32_t block = plot->incident != NULL ? plot_block(plot) : NO_INDEX;
    DistanceChart self = {plot, 0, layout->block_count - 1,
                          .height = plot->incident != NULL ? 230 : 340};
    if (block != NO_INDEX) {
        const bool forward = plot->incident->findings[0].finding.side == SIDE_FIRST;
        const uint32_t below = forward ? 2 : 1;
        const uint32_t above = forward ? 1 : 2;
        self.first_block = block > below ? block - below : 0;
        self.last_block = block + above < self.last_block ? block + above : self.last_block;
    }
    const BlockSpec *last = &layout->blocks[self.last_block];
    const double start_m = layout->blocks[self.first_block].start_m;
    const double margin_m = (last->start_m + last->length_m - start_m) * 0.07;
    self.low_m = start_m - margin_m;
    self.high_m = last->start_m + last->length_m + margin_m;
    return self;
}

static void draw_name(const DistanceChart *self, uint32_t entity, double y, const char *class) {
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "%s", layout_name(self->plot->layout, entity));
    markup(self->plot->out, "<text class=\"end %s\" x=\"%.0f\" y=\"%.1f\">%s</text>", class,
           CHART_LEFT - 74, y + 4, plot_shorten(name, LABEL_CHARACTERS));
}

static void draw_boundary(const DistanceChart *self, double at_m) {
    const double y = y_of(self, at_m);
    markup(self->plot->out,
           "<path class=\"rule\" d=\"M%.0f %.1fH%.0f\"/><text class=\"end faint\" x=\"%.0f\" "
           "y=\"%.1f\">km %.3f</text>",
           CHART_LEFT - 4, y, CHART_RIGHT, CHART_LEFT - 7, y + 4, at_m / 1000);
}

static void draw_blocks(const DistanceChart *self) {
    const Layout *layout = self->plot->layout;
    const BlockSpec *last = &layout->blocks[self->last_block];
    const double top = y_of(self, last->start_m + last->length_m);
    double previous = INFINITY;
    for (uint32_t i = self->first_block; i <= self->last_block; i++) {
        const BlockSpec *block = &layout->blocks[i];
        const double y = y_of(self, block->start_m);
        if (previous - y >= LABEL_HEIGHT && y - top >= LABEL_HEIGHT) {
            draw_boundary(self, block->start_m);
            draw_name(self, i, y_of(self, block->start_m + block->length_m / 2), "");
            previous = y;
        }
    }
    draw_boundary(self, last->start_m + last->length_m);
    if (self->first_block == 0) {
        draw_name(self, layout_station(layout, SIDE_FIRST), self->height - 5, "strong");
    }
    if (self->last_block == layout->block_count - 1) {
        draw_name(self, layout_station(layout, SIDE_SECOND), TOP + 5, "strong");
    }
}

static void draw_strip(const DistanceChart *self, const PlotSpan *span, double y,
                       const char *class) {
    markup(self->plot->out,
           "<rect class=\"%s\" x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"4\"/>", class,
           span->left, y, span->right - span->left);
}

/* Each signal's strip lies on the side from which its drivers come. */
static void draw_signals(const DistanceChart *self, Side side) {
    const Layout *layout = self->plot->layout;
    for (uint32_t step = 0; step <= layout->block_count; step++) {
        const double at_m = layout_position(layout, side, layout->paths[side].signal_m[step]);
        const Waveform waveform = {WAVEFORM_WIRE, plant_signal_wire(layout, side, step)};
        for (PlotSpan span = {0};
             at_m > self->low_m && at_m < self->high_m && plot_span(self->plot, waveform, &span);) {
            draw_strip(self, &span, y_of(self, at_m) - (side == SIDE_FIRST ? 0 : 4),
                       plot_aspect_class(span.value));
        }
    }
}

static void draw_crossing(const DistanceChart *self, uint32_t index) {
    const CrossingSpec *crossing = &self->plot->layout->crossings[index];
    const Waveform waveform = {WAVEFORM_BARRIER, layout_crossing(self->plot->layout, index)};
    const double y = y_of(self, crossing->at_m);
    if (crossing->at_m < self->low_m || crossing->at_m > self->high_m) {
        return;
    }
    markup(self->plot->out, "<path class=\"road\" d=\"M%.0f %.1fH%.0f\"/>", CHART_LEFT, y,
           CHART_RIGHT);
    for (PlotSpan span = {0}; plot_span(self->plot, waveform, &span);) {
        if (span.value != BARRIER_UP) {
            draw_strip(self, &span, y - 2, span.value == BARRIER_DOWN ? "down" : "moving");
        }
    }
    markup(self->plot->out, "<text class=\"halo\" x=\"%.0f\" y=\"%.1f\">%s</text>", CHART_LEFT + 4,
           y - 4, crossing->id);
}

/* The part of a trajectory's segment that lies within the plot's time. False if there is none. */
static bool clip(const Plot *plot, const Trajectory *trajectory, uint32_t index,
                 int64_t ends_us[2]) {
    const int64_t since_us = trajectory->segments[index].since_us;
    ends_us[0] = later_of(since_us, plot->from_us);
    ends_us[1] = earlier_of(earlier_of(plot->to_us, trajectory->gone_us),
                            index + 1 < trajectory->count ? trajectory->segments[index + 1].since_us
                                                          : NEVER);
    return ends_us[0] < ends_us[1];
}

static bool is_in_view(const DistanceChart *self, const MotionSegment *segment,
                       const int64_t ends_us[2]) {
    const double a_m = motion_segment_front_m(segment, ends_us[0]);
    const double b_m = motion_segment_front_m(segment, ends_us[1]);
    const double reach_m = fabs(segment->rear_offset_m);
    return fmax(a_m, b_m) + reach_m > self->low_m && fmin(a_m, b_m) - reach_m < self->high_m;
}

/* Constant acceleration is a parabola, which a quadratic Bezier curve draws exactly. */
static void draw_curve(const DistanceChart *self, const MotionSegment *segment, int64_t from_us,
                       int64_t to_us, double offset_m, bool first) {
    const double from_m = motion_segment_front_m(segment, from_us) + offset_m;
    const double to_m = motion_segment_front_m(segment, to_us) + offset_m;
    const double span_s = seconds_of(to_us - from_us);
    const double control_m = (from_m + to_m) / 2 - segment->acceleration_mps2 * span_s * span_s / 4;
    const double from_x = plot_x(self->plot, from_us);
    const double to_x = plot_x(self->plot, to_us);
    markup(self->plot->out, "%s%.1f %.1fQ%.1f %.1f %.1f %.1f", first ? "M" : "L", from_x,
           y_of(self, from_m), (from_x + to_x) / 2, y_of(self, control_m), to_x, y_of(self, to_m));
}

/* Names a train where its front is first well within the picture. */
static void label_trajectory(const DistanceChart *self, uint32_t body, uint32_t first,
                             uint32_t last) {
    enum { PROBES = 24 };
    const Plot *plot = self->plot;
    const Trajectory *trajectory = &plot->observed->history.trajectories[body];
    for (uint32_t probe = first * PROBES; probe < (last + 1) * PROBES; probe++) {
        int64_t ends_us[2];
        const bool exists = clip(plot, trajectory, probe / PROBES, ends_us);
        const int64_t at_us = ends_us[0] + (ends_us[1] - ends_us[0]) / PROBES * (probe % PROBES);
        const double y =
            y_of(self, motion_segment_front_m(&trajectory->segments[probe / PROBES], at_us));
        const double x = plot_x(plot, at_us);
        if (exists && y > TOP + 30 && y < self->height - 30 && x > CHART_LEFT + 60) {
            markup(plot->out, "<text class=\"halo strong end\" x=\"%.1f\" y=\"%.1f\">%s</text>",
                   x - 5, y + (plot->layout->trains[body].from == SIDE_FIRST ? -3 : 12),
                   plot->layout->trains[body].id);
            return;
        }
    }
}

static bool draw_trajectory(const DistanceChart *self, uint32_t body, bool labelled) {
    const Plot *plot = self->plot;
    const Trajectory *trajectory = &plot->observed->history.trajectories[body];
    uint32_t first = NO_INDEX;
    uint32_t last = 0;
    int64_t ends_us[2];
    for (uint32_t i = 0; i < trajectory->count; i++) {
        if (clip(plot, trajectory, i, ends_us) &&
            is_in_view(self, &trajectory->segments[i], ends_us)) {
            fputs(first == NO_INDEX ? "<path class=\"train\" d=\"" : "", plot->out);
            draw_curve(self, &trajectory->segments[i], ends_us[0], ends_us[1], 0,
                       first == NO_INDEX);
            first = first == NO_INDEX ? i : first;
            last = i;
        }
    }
    if (first == NO_INDEX) {
        return false;
    }
    for (uint32_t i = last + 1; i-- > first;) {
        const MotionSegment *segment = &trajectory->segments[i];
        if (clip(plot, trajectory, i, ends_us)) {
            draw_curve(self, segment, ends_us[1], ends_us[0], segment->rear_offset_m, false);
        }
    }
    markup(plot->out, "Z\"><title>%s</title></path>", plot->layout->trains[body].id);
    if (labelled) {
        label_trajectory(self, body, first, last);
    }
    return true;
}

static void mark_incident(const DistanceChart *self, const Incident *incident) {
    Plot about = *self->plot;
    about.incident = incident;
    const Layout *layout = about.layout;
    const Finding *finding = &incident->findings[0].finding;
    const uint32_t block = plot_block(&about);
    if (block == NO_INDEX || finding->at_us > about.to_us) {
        return;
    }
    const BlockSpec *spec = &layout->blocks[block];
    double at_m = spec->start_m + spec->length_m / 2;
    /* An invariant of the user's own may have a train for its place. */
    const uint32_t train =
        finding->where >= layout_train(layout, 0) ? finding->where : finding->train;
    if (train != NO_INDEX) {
        const Trajectory *trajectory =
            &about.observed->history.trajectories[train - layout_train(layout, 0)];
        for (uint32_t i = 0;
             i < trajectory->count && trajectory->segments[i].since_us <= finding->at_us; i++) {
            at_m = motion_segment_front_m(&trajectory->segments[i], finding->at_us);
        }
    }
    markup(about.out, "<circle class=\"mark\" cx=\"%.1f\" cy=\"%.1f\" r=\"7\"/>",
           plot_x(&about, finding->at_us), y_of(self, at_m));
}

void plot_distance(const Plot *self) {
    const DistanceChart diagram = diagram_for(self);
    const Layout *layout = self->layout;
    const bool detailed = diagram.last_block - diagram.first_block < MOST_SIGNALS;
    plot_open(self, "Time-distance diagram", diagram.height);
    draw_blocks(&diagram);
    /* An inner drawing cuts off what lies outside it. */
    markup(self->out, "<svg width=\"%.0f\" height=\"%.0f\">", CHART_WIDTH, diagram.height);
    for (Side side = 0; side < SIDE_COUNT && detailed; side++) {
        if (layout->paths[side].queue_count > 0 ||
            (layout->train_count == 0 && side == SIDE_FIRST)) {
            draw_signals(&diagram, side);
        }
    }
    for (uint32_t i = 0; i < layout->crossing_count && detailed; i++) {
        draw_crossing(&diagram, i);
    }
    for (uint32_t body = 0, bands = 0; body < layout->body_count && bands < MOST_BANDS; body++) {
        bands +=
            draw_trajectory(&diagram, body, self->incident != NULL || layout->train_count <= 12);
    }
    fputs("</svg>", self->out);
    for (uint32_t i = 0; i < self->observed->incident_count; i++) {
        const Incident *incident = &self->observed->incidents[i];
        if (self->incident == NULL || self->incident == incident) {
            mark_incident(&diagram, incident);
        }
    }
    plot_close(self, diagram.height);
}
