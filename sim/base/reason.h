/* Why something failed, in words for the user. */
#pragma once

#include <stdbool.h>

enum { REASON_SIZE = 256 };

typedef struct {
    char text[REASON_SIZE];
} Reason;

/* Sets the text, which may be among the arguments. Returns false, for `return reason_set(...)`. */
bool reason_set(Reason *self, const char *format, ...) __attribute__((format(printf, 2, 3)));
