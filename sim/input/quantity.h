/* Numbers with units, as users write them: "1500m", "1.5 km", "160 km/h", "2 h". */
#pragma once

#include "sim/input/diagnostic.h"

/* Values are in metres, seconds and their ratios. */
typedef enum {
    DIMENSION_NUMBER,
    DIMENSION_TIME,
    DIMENSION_LENGTH,
    DIMENSION_SPEED,
    DIMENSION_ACCELERATION,
    DIMENSION_GRADIENT,
    DIMENSION_RATE,
    DIMENSION_PERCENTAGE,
} Dimension;

/* Ten years: the longest time a user may give. */
#define QUANTITY_MAX_S 315576000.0

/* Reads the whole of `text` as a finite quantity within `min` to `max`. Only zero may go without
 * its unit. `name` is what messages call it. */
bool quantity_parse(const char *typed, Dimension dimension, double min, double max,
                    const char *name, Place place, Diagnostic *diagnostic, double *value);

/* The same for a time, as microseconds. A time finer than that is refused. */
bool quantity_parse_time(const char *text, double min_s, double max_s, const char *name,
                         Place place, Diagnostic *diagnostic, int64_t *value_us);

/* The length of the decimal number that `text` starts with, or 0. */
size_t quantity_number_length(const char *text);

/* The `index`-th way to write a unit of the dimension, or NULL after the last. */
const char *quantity_unit(Dimension dimension, uint32_t index);

/* Says what may be given: "a length from 20 m to 500 m (m or km)". */
void quantity_describe(Dimension dimension, double min, double max, char *text, size_t size);

/* Whether it is a number of seconds such as "3.600 s", whose point may have been meant to group
 * thousands. With metres or milliseconds that form is refused. */
bool quantity_may_be_thousands(const char *text);
