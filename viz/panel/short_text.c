#include "viz/panel/short_text.h"

#include <inttypes.h>
#include <stdarg.h>

const char *const BARRIER_WORDS[] = {"up", "lowering", "down", "raising", "stuck"};

const char *short_text_print(ShortText *self, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(&self->text[0], sizeof self->text, format, arguments);
    va_end(arguments);
    return self->text;
}

const char *short_text_clock(ShortText *self, int64_t at_us, bool tenths) {
    const char fraction[] = {'.', (char)('0' + at_us % SECOND_US / (SECOND_US / 10)), '\0'};
    return short_text_print(self, "%" PRId64 ":%02" PRId64 ":%02" PRId64 "%s", at_us / HOUR_US,
                            at_us / MINUTE_US % 60, at_us / SECOND_US % 60, tenths ? fraction : "");
}

const char *short_text_duration(ShortText *self, int64_t span_us) {
    const bool brief = span_us < SECOND_US;
    const double number = seconds_of(span_us) * (brief ? 1000 : 1);
    return short_text_print(self, "%.*f %s", (number < 1) + (number < 10), number,
                            brief ? "ms" : "s");
}

const char *short_text_value(ShortText *self, const PointSpec *point, uint16_t value) {
    const char *name = point_value_name(point, value);
    return name != NULL ? short_text_print(self, "%s", name) : short_text_print(self, "%u", value);
}

const char *short_text_link(ShortText *self, const ViewDevice *device) {
    static const char *const STATES[VIEW_LINK_COUNT] = {"emulated", "waiting", "up", "STALE",
                                                        "recorded"};
    ShortText span;
    if (device->link == VIEW_LINK_UP && device->round_trip_us > 0) {
        return short_text_duration(self, device->round_trip_us);
    }
    if (device->link == VIEW_LINK_STALE && device->stale_us > 0) {
        return short_text_print(self, "STALE %s", short_text_duration(&span, device->stale_us));
    }
    return short_text_print(self, "%s", STATES[device->link]);
}
