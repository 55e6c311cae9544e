/* Numbers and states as the panel writes them. */
#pragma once

#include <stdio.h>

#include "plant/io/io_points.h"
#include "viz/panel/status.h"

/* snprintf into an array. */
#define PRINT(array, ...) snprintf(array, sizeof(array), __VA_ARGS__)

/* Room for a short text. The functions below fill it in and return it. */
typedef struct {
    char text[256];
} ShortText;

/* Indexed by Barrier. */
extern const char *const BARRIER_WORDS[];

const char *short_text_print(ShortText *self, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Such as "1:02:03", or with `tenths` "1:02:03.4". */
const char *short_text_clock(ShortText *self, int64_t at_us, bool tenths);

/* Such as "0.42 ms" or "3.1 s". */
const char *short_text_duration(ShortText *self, int64_t span_us);

/* A point's value: its name if it has one, or else its number. */
const char *short_text_value(ShortText *self, const PointSpec *point, uint16_t value);

/* A device's health: its round trip while it is up, or else what is wrong. */
const char *short_text_link(ShortText *self, const ViewDevice *device);
