#include "sim/report/chart.h"

#include <math.h>
#include <string.h>

/* Beyond this many, trains cannot be told apart. */
#define MOST_TRAJECTORIES 40

#define LONGEST_LEAD_US (10 * MINUTE_US)
#define NARROWEST_SPAN 1.0

static int64_t overview_end_us(const ObservedRun *observed) {
    const History *history = &observed->history;
    int64_t end_us = history->ended_us;
    for (Side side = 0; side < SIDE_COUNT; side++) {
        const Path *route = &history->layout->paths[side];
        if (route->queue_count > MOST_TRAJECTORIES) {
            end_us = earlier_of(end_us,
                                history->trajectories[route->queue[MOST_TRAJECTORIES - 1]].gone_us);
        }
    }
    return end_us;
}

Plot plot_of(FILE *out, const ObservedRun *observed, const Incident *incident) {
    Plot self = {out, observed, observed->history.layout, incident, 0, overview_end_us(observed)};
    if (incident != NULL) {
        const FindingReport *finding_report = &incident->findings[incident->count - 1];
        const int64_t at_us = finding_report->finding.at_us;
        const int64_t first_us =
            finding_report->lead_up_count > 0 ? finding_report->lead_up[0].at_us : at_us;
        const int64_t lead_us =
            later_of(earlier_of(at_us - first_us, LONGEST_LEAD_US), 10 * SECOND_US);
        self.from_us = later_of(0, at_us - lead_us - lead_us / 10);
        self.to_us =
            earlier_of(finding_report->finding.found_us + lead_us / 2, observed->history.ended_us);
    }
    self.to_us = later_of(self.to_us, self.from_us + MILLISECOND_US);
    return self;
}

double plot_x(const Plot *self, int64_t at_us) {
    const int64_t within_us = later_of(self->from_us, earlier_of(at_us, self->to_us));
    return CHART_LEFT + (CHART_RIGHT - CHART_LEFT) * (double)(within_us - self->from_us) /
                            (double)(self->to_us - self->from_us);
}

/* 1, 2 or 5 times a power of ten. */
static int64_t tick_us(const Plot *self) {
    static const int64_t FACTORS[] = {1, 2, 5};
    for (int64_t power_us = MILLISECOND_US;; power_us *= 10) {
        for (size_t i = 0; i < COUNT_OF(FACTORS); i++) {
            if (FACTORS[i] * power_us >= (self->to_us - self->from_us) / 11) {
                return FACTORS[i] * power_us;
            }
        }
    }
}

void plot_open(const Plot *self, const char *title, double height) {
    markup(self->out, "<svg viewBox=\"0 0 %.0f %.0f\" role=\"img\" aria-label=\"%s\">", CHART_WIDTH,
           height + CHART_AXIS_HEIGHT, title);
    const int64_t step_us = tick_us(self);
    for (int64_t at_us = (self->from_us + step_us - 1) / step_us * step_us; at_us <= self->to_us;
         at_us += step_us) {
        const double x = plot_x(self, at_us);
        markup(self->out,
               "<path class=\"grid\" d=\"M%.1f 0V%.1f\"/><text class=\"faint %s\" x=\"%.1f\" "
               "y=\"%.1f\">%s</text>",
               x, height + 4, x > CHART_RIGHT - 20 ? "end" : "middle", x, height + 17,
               phrase_seconds(at_us).text);
    }
}

void plot_close(const Plot *self, double height) {
    if (self->incident != NULL) {
        markup(self->out, "<path class=\"onset\" d=\"M%.1f 0V%.1f\"/>",
               plot_x(self, self->incident->findings[0].finding.at_us), height + 4);
    }
    fputs("</svg>\n", self->out);
}

static double end_of(const Plot *self, const WaveformLog *log, uint32_t index) {
    return plot_x(self, index + 1 < log->count ? log->changes[index + 1].at_us : NEVER);
}

bool plot_span(const Plot *self, Waveform waveform, PlotSpan *span) {
    const WaveformLog *log = history_log(&self->observed->history, waveform);
    uint32_t index = span->next > 0 ? span->next : waveform_log_at(log, self->from_us);
    if (index >= log->count || log->changes[index].at_us >= self->to_us) {
        return false;
    }
    const WaveformChange *change = &log->changes[index];
    *span = (PlotSpan){plot_x(self, change->at_us), end_of(self, log, index), change->value,
                       change->at_us, index + 1};
    const bool narrow = span->right - span->left < NARROWEST_SPAN;
    while (narrow && ++index < log->count && log->changes[index].at_us < self->to_us &&
           end_of(self, log, index) - span->right < NARROWEST_SPAN) {
        *span =
            (PlotSpan){span->left, end_of(self, log, index), NO_INDEX, span->from_us, index + 1};
    }
    span->right = fmax(span->right, span->left + NARROWEST_SPAN);
    return true;
}

const char *plot_aspect_class(uint32_t aspect) {
    static const char *const CLASSES[] = {"s0", "s1", "s2", "s3", "s4", "s5"};
    return aspect < COUNT_OF(CLASSES) ? CLASSES[aspect] : (aspect == NO_INDEX ? "busy" : "odd");
}

uint32_t plot_block(const Plot *self) {
    const Layout *layout = self->layout;
    const Finding *finding = &self->incident->findings[0].finding;
    const uint32_t where = finding->where;
    if (where < layout->block_count || where == NO_INDEX) {
        return where;
    }
    if (layout_is_station(layout, where)) {
        return where == layout_station(layout, SIDE_FIRST) ? 0 : layout->block_count - 1;
    }
    if (where < layout_train(layout, 0)) {
        return layout_block_at(layout, layout_controller_at_m(layout, where));
    }
    const Trajectory *trajectory =
        &self->observed->history.trajectories[where - layout_train(layout, 0)];
    for (uint32_t i = trajectory->count; i-- > 0;) {
        if (trajectory->segments[i].since_us <= finding->at_us) {
            return layout_block_at(
                layout, motion_segment_front_m(&trajectory->segments[i], finding->at_us));
        }
    }
    return NO_INDEX;
}

const char *plot_shorten(char *text, size_t characters) {
    static const char ELLIPSIS[] = "\u2026";
    char *at = text;
    for (size_t seen = 0; *at != '\0'; at++) {
        if (((unsigned char)*at & 0xC0) != 0x80 && ++seen == characters) {
            break;
        }
    }
    if (strlen(at) >= sizeof ELLIPSIS) {
        memcpy(at, ELLIPSIS, sizeof ELLIPSIS);
    }
    return text;
}
