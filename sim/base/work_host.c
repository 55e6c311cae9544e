#include "sim/base/work_host.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/base/monotonic.h"

void work_host_say(const WorkHost *self, const char *format, ...) {
    if (self == NULL || self->say == NULL) {
        return;
    }
    va_list values;
    va_start(values, format);
    char *line = NULL;
    const int length = vasprintf(&line, format, values);
    va_end(values);
    self->say(self->context, memory_checked(length >= 0 ? line : NULL));
    free(line);
}

WorkCount work_count_start(const char *noun, uint64_t total) {
    return (WorkCount){.noun = noun, .total = total, .started_us = monotonic_us()};
}

void work_host_count(const WorkHost *self, WorkCount stage, uint64_t done) {
    if (self != NULL && self->count != NULL) {
        stage.done = done;
        self->count(self->context, &stage);
    }
}

void work_host_end_count(const WorkHost *self) {
    if (self != NULL && self->count != NULL) {
        self->count(self->context, NULL);
    }
}
