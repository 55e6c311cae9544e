/* The diagrams of a run, as inline SVG. They share one time axis, so that they line up. */
#pragma once

#include "sim/base/escape.h"
#include "sim/report/observed_run.h"

/* In the units of the drawings. */
#define CHART_WIDTH 960.0
#define CHART_LEFT 176.0
#define CHART_RIGHT 948.0
#define CHART_AXIS_HEIGHT 24.0

typedef struct {
    FILE *out;
    const ObservedRun *observed;
    const Layout *layout;
    const Incident *incident; /* or NULL for the run as a whole */
    int64_t from_us;
    int64_t to_us; /* later than from_us */
} Plot;

/* The time around an incident; or without one, as much of the run as can be told apart. */
Plot plot_of(FILE *out, const ObservedRun *observed, const Incident *incident);

/* Trains against time, with what the signals showed them. */
void plot_distance(const Plot *self);

/* The points that bear on the incident, against time. */
void plot_timing(const Plot *self);

/* ---- Between the diagrams' files */

double plot_x(const Plot *self, int64_t at_us);

/* Opens the drawing, with its time axis below `height`. */
void plot_open(const Plot *self, const char *title, double height);

/* Marks when the incident began, and closes the drawing. */
void plot_close(const Plot *self, double height);

/* A waveform's value from one x to another. Changes too close to draw make one span of NO_INDEX. */
typedef struct {
    double left;
    double right;
    uint32_t value;
    int64_t from_us;
    uint32_t next; /* in the log */
} PlotSpan;

/* Moves on to the waveform's next span, starting from one that is all zero. */
bool plot_span(const Plot *self, Waveform waveform, PlotSpan *span);

/* The style sheet's class for an aspect. */
const char *plot_aspect_class(uint32_t aspect);

/* The block that an incident is in or next to, or NO_INDEX. */
uint32_t plot_block(const Plot *self);

/* Cuts a text, with an ellipsis, to that many characters. */
const char *plot_shorten(char *text, size_t characters);
