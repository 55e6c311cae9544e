/* Builds text in a fixed buffer, cutting it at a whole character if it does not fit. */
#pragma once

#include "plant/core/basics.h"

typedef struct {
    char *text;
    size_t size;
    size_t length;
} Phrase;

Phrase phrase_in(char *text, size_t size);

void phrase_add(Phrase *self, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Adds what goes before item `index` of a list such as "a, b or c", where `last` is " or ". */
void phrase_add_separator(Phrase *self, size_t index, size_t count, const char *last);

typedef struct {
    char text[32];
} Seconds;

/* A time as people read it, to the millisecond and without trailing zeros: "95.2 s". */
Seconds phrase_seconds(int64_t span_us);

/* A length of time as people plan with it: "40 s", "3 min 20 s", "2 h 5 min". */
Seconds phrase_rough_span(double seconds);

/* Drops the last character of `text` if it was cut in the middle. */
void phrase_mend(char *text);
