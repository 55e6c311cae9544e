#include "sim/base/phrase.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

Phrase phrase_in(char *text, size_t size) {
    text[0] = '\0';
    return (Phrase){text, size, 0};
}

void phrase_mend(char *text) {
    const size_t end = strlen(text);
    size_t start = end;
    while (start > 0 && ((unsigned char)text[start - 1] & 0xC0) == 0x80) {
        start--;
    }
    const unsigned char lead = start > 0 ? (unsigned char)text[start - 1] : 0;
    const size_t continuations = (size_t)(lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0);
    if (end - start < continuations) {
        text[start - 1] = '\0';
    }
}

void phrase_add(Phrase *self, const char *format, ...) {
    va_list values;
    va_start(values, format);
    const int added =
        vsnprintf(self->text + self->length, self->size - self->length, format, values);
    va_end(values);
    self->length += added > 0 ? (size_t)added : 0;
    if (self->length >= self->size) {
        self->length = self->size - 1;
        phrase_mend(self->text);
    }
}

void phrase_add_separator(Phrase *self, size_t index, size_t count, const char *last) {
    if (index > 0) {
        phrase_add(self, "%s", index + 1 < count ? ", " : last);
    }
}

Seconds phrase_seconds(int64_t span_us) {
    Seconds self;
    size_t end = (size_t)snprintf(self.text, sizeof self.text, "%.3f", seconds_of(span_us));
    while (self.text[end - 1] == '0') {
        end--;
    }
    end -= self.text[end - 1] == '.';
    snprintf(self.text + end, sizeof self.text - end, " s");
    return self;
}

Seconds phrase_rough_span(double seconds) {
    Seconds self;
    const double whole_s = ceil(seconds);
    const double whole_min = round(seconds / 60);
    if (whole_s < 60) {
        snprintf(self.text, sizeof self.text, "%.0f s", whole_s);
    } else if (whole_s < 3600) {
        snprintf(self.text, sizeof self.text, "%.0f min %.0f s", floor(whole_s / 60),
                 fmod(whole_s, 60));
    } else {
        snprintf(self.text, sizeof self.text, "%.0f h %.0f min", floor(whole_min / 60),
                 fmod(whole_min, 60));
    }
    return self;
}
