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

/* By kind of controller, ending in SLOT_COUNT. Those of a signal stand for the one concerned. */
// clang-format off
static const uint32_t SLOTS[CONTROLLER_KIND_COUNT][8] = {
  [CONTROLLER_BLOCK] = {BLOCK_DETECTOR, BLOCK_NEXT_ASPECT, BLOCK_ASPECT_FORWARD, BLOCK_LAMP_FORWARD,
                        BLOCK_REPORT, POINT_ALARMS, SLOT_COUNT},
  [CONTROLLER_STATION] = {STATION_LINE_CLEAR, STATION_COMMAND, STATION_VOTE, STATION_EXIT_RELEASE,
                          STATION_IN_SERVICE, STATION_ENTRY_LAMP, SLOT_COUNT},
  [CONTROLLER_CROSSING] = {CROSSING_BARRIER, CROSSING_MESSAGE, CROSSING_ROAD_LIGHTS, CROSSING_BARRIER_UP,
                           CROSSING_RELEASED_TRAIN, POINT_ALARMS, SLOT_COUNT},
};
// clang-format on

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
    const ControllerKind kind = layout_kind(self->plot->layout, controller);
    add(self, kind == CONTROLLER_STATION ? WAVEFORM_DIRECTION : WAVEFORM_OCCUPIED,
        kind == CONTROLLER_STATION ? 0 : controller);
    if (kind == CONTROLLER_CROSSING) {
        add(self, WAVEFORM_BARRIER, controller);
    }
    for (const uint32_t *slot = SLOTS[kind]; *slot != SLOT_COUNT; slot++) {
        const bool sided = kind == CONTROLLER_BLOCK &&
                           (*slot == BLOCK_ASPECT_FORWARD || *slot == BLOCK_LAMP_FORWARD);
        add(self, WAVEFORM_WIRE, wire_of(controller, *slot + (sided ? side : 0)));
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
