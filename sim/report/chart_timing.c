/* The timing chart: the faults, the truth, what the controller was told, and what it did. */
#include "sim/report/chart.h"

#define ROW_HEIGHT 20.0
#define CHARACTER_WIDTH 6.6
#define NAME_CHARACTERS 28

enum { MOST_WAVEFORMS = 20, MOST_FAULT_WAVEFORMS = 4 };

typedef struct {
    const Plot *plot;
    Waveform waveforms[MOST_WAVEFORMS];
    uint32_t count;
} TimingChart;

static void add(TimingChart *self, WaveformKind kind, uint32_t index) {
    for (uint32_t i = 0; i < self->count; i++) {
        if (self->waveforms[i].kind == kind && self->waveforms[i].index == index) {
            return;
        }
    }
    if (self->count < MOST_WAVEFORMS) {
        self->waveforms[self->count++] = (Waveform){kind, index};
    }
}

static void add_controller(TimingChart *self, uint32_t controller, uint32_t side) {
    const Layout *layout = self->plot->layout;
    if (layout_is_station(layout, controller)) {
        add(self, WAVEFORM_DIRECTION, 0);
    }
    if (layout_is_block(layout, controller) || layout_is_crossing(layout, controller)) {
        add(self, WAVEFORM_OCCUPIED, controller);
    }
    if (layout_is_crossing(layout, controller)) {
        add(self, WAVEFORM_BARRIER, controller);
    }
    const Controller *charted = layout_controller(layout, controller);
    const uint32_t *listed = charted->type->charted_slots;
    for (uint32_t slot = 0; listed == NULL && slot < charted->slot_count; slot++) {
        const PointSpec *point = controller_point(charted, slot);
        if (point->name != NULL && point->common == COMMON_NONE) {
            add(self, WAVEFORM_WIRE, controller_wire(charted, slot));
        }
    }
    for (; listed != NULL && *listed != NO_INDEX; listed++) {
        const bool sided = layout_is_block(layout, controller) &&
                           (*listed == BLOCK_ASPECT_FORWARD || *listed == BLOCK_LAMP_FORWARD);
        add(self, WAVEFORM_WIRE, controller_wire(charted, *listed + (sided ? side : 0)));
    }
}

static void choose_waveforms(TimingChart *self) {
    const Layout *layout = self->plot->layout;
    const Incident *incident = self->plot->incident;
    const FindingReport *finding_report = &incident->findings[incident->count - 1];
    const Finding *finding = &incident->findings[0].finding;
    for (uint32_t i = 0; i < finding_report->ranked.count && self->count < MOST_FAULT_WAVEFORMS;
         i++) {
        add(self, WAVEFORM_FAULT, finding_report->ranked.items[i]);
    }
    const uint32_t place =
        finding->where < layout_controller_count(layout) ? finding->where : plot_block(self->plot);
    if (place == NO_INDEX || finding->rule == RULE_WRONG_DIRECTION ||
        finding->rule == RULE_DIRECTION_CHANGED_OCCUPIED) {
        add(self, WAVEFORM_DIRECTION, 0);
    }
    if (place != NO_INDEX) {
        add_controller(self, place, finding->side);
    }
    if (finding->other < layout_controller_count(layout)) {
        add_controller(self, finding->other, finding->side);
    }
    if (place < layout->block_count) {
        const uint32_t step = layout_block_on(layout, (Side)finding->side, place);
        if (step > 0) {
            add(self, WAVEFORM_WIRE, plant_signal_wire(layout, (Side)finding->side, step - 1));
        }
    }
}

static const char *class_of(const Layout *layout, Waveform waveform, uint32_t value) {
    static const char *const PHASES[] = {"idle", "latent", "fault"};
    if (value == NO_INDEX) {
        return "busy";
    }
    if (waveform.kind == WAVEFORM_FAULT) {
        return PHASES[value];
    }
    if (waveform.kind == WAVEFORM_WIRE &&
        layout_point(layout, waveform.index)->value_names == ASPECT_NAMES) {
        return plot_aspect_class(value);
    }
    return value == waveform_initial(layout, waveform) ? "idle" : "set";
}

static void draw_span(const Plot *plot, Waveform waveform, const PlotSpan *span, double y) {
    char text[2 * NAME_SIZE];
    Phrase words = phrase_in(text, sizeof text);
    if (span->value == NO_INDEX) {
        phrase_add(&words, "changing");
    } else {
        waveform_value(&words, plot->layout, waveform, span->value);
    }
    const char *class = class_of(plot->layout, waveform, span->value);
    const double width = span->right - span->left;
    markup(plot->out,
           "<rect class=\"span %s\" x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.0f\">"
           "<title>%s from %s</title></rect>",
           class, span->left, y + 2, width, ROW_HEIGHT - 4, text,
           phrase_seconds(span->from_us).text);
    if (width > CHARACTER_WIDTH * (double)words.length + 6) {
        markup(plot->out, "<text class=\"on-%s\" x=\"%.1f\" y=\"%.1f\">%s</text>", class,
               span->left + 4, y + 14, text);
    }
}

void plot_timing(const Plot *self) {
    TimingChart timing = {.plot = self};
    choose_waveforms(&timing);
    const double height = timing.count * ROW_HEIGHT;
    plot_open(self, "Timing chart", height);
    for (uint32_t i = 0; i < timing.count; i++) {
        const Waveform waveform = timing.waveforms[i];
        char name[3 * NAME_SIZE];
        Phrase phrase = phrase_in(name, sizeof name);
        waveform_name(&phrase, self->layout, waveform);
        markup(self->out, "<text class=\"end\" x=\"%.0f\" y=\"%.1f\">%s</text>", CHART_LEFT - 7,
               i * ROW_HEIGHT + 14, plot_shorten(name, NAME_CHARACTERS));
        for (PlotSpan span = {0}; plot_span(self, waveform, &span);) {
            draw_span(self, waveform, &span, i * ROW_HEIGHT);
        }
    }
    plot_close(self, height);
}
