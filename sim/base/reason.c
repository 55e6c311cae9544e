#include "sim/base/reason.h"

#include <stdarg.h>
#include <stdio.h>

bool reason_set(Reason *self, const char *format, ...) {
    Reason fresh = {0};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.text, sizeof fresh.text, format, arguments);
    va_end(arguments);
    *self = fresh;
    return false;
}
