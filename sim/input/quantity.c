#include "sim/input/quantity.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/input/spelling.h"

#define MAX_QUANTITY_BYTES 100

/* A value is number * times / per, so that 144 km/h is exactly 40 m/s. */
typedef struct {
    const char *names[6]; /* NULL after the last */
    Dimension dimension;
    double times;
    double per;
} Unit;

static const Unit NO_UNIT = {{""}, DIMENSION_NUMBER, 1, 1};

static const Unit UNITS[] = {
    {{"us", "µs", "μs"}, DIMENSION_TIME, 1, 1e6},
    {{"ms", "msec", "millisecond", "milliseconds"}, DIMENSION_TIME, 1, 1e3},
    {{"s", "sec", "secs", "second", "seconds"}, DIMENSION_TIME, 1, 1},
    {{"min", "mins", "minute", "minutes"}, DIMENSION_TIME, 60, 1},
    {{"h", "hr", "hrs", "hour", "hours"}, DIMENSION_TIME, 3600, 1},
    {{"d", "day", "days"}, DIMENSION_TIME, 86400, 1},
    {{"m", "metre", "metres", "meter", "meters"}, DIMENSION_LENGTH, 1, 1},
    {{"km", "kilometre", "kilometres", "kilometer", "kilometers"}, DIMENSION_LENGTH, 1000, 1},
    {{"m/s", "m/sec"}, DIMENSION_SPEED, 1, 1},
    {{"km/h", "km/hr", "kmh", "kph", "kmph"}, DIMENSION_SPEED, 1000, 3600},
    {{"mph"}, DIMENSION_SPEED, 1609.344, 3600},
    {{"m/s2", "m/s^2", "m/s²", "m/s/s"}, DIMENSION_ACCELERATION, 1, 1},
    {{"%", "percent"}, DIMENSION_GRADIENT, 1, 100},
    {{"‰", "permille", "/mille", "mm/m"}, DIMENSION_GRADIENT, 1, 1000},
    {{"/s", "1/s", "/second"}, DIMENSION_RATE, 1, 1},
    {{"/min", "1/min", "/minute"}, DIMENSION_RATE, 1, 60},
    {{"/h", "1/h", "/hr", "/hour"}, DIMENSION_RATE, 1, 3600},
    {{"/d", "1/d", "/day"}, DIMENSION_RATE, 1, 86400},
    {{"FIT"}, DIMENSION_RATE, 1, 3600e9},
    {{"%", "percent"}, DIMENSION_PERCENTAGE, 1, 100},
};

static const struct {
    const char *noun;
    const char *units;
    const char *usual; /* the unit that messages use */
    double usual_size;
} DIMENSIONS[] = {
    [DIMENSION_NUMBER] = {"a number", "no unit", "", 1},
    [DIMENSION_TIME] = {"a time", "us, ms, s, min, h or d", " s", 1},
    [DIMENSION_LENGTH] = {"a length", "m or km", " m", 1},
    [DIMENSION_SPEED] = {"a speed", "m/s, km/h or mph", " m/s", 1},
    [DIMENSION_ACCELERATION] = {"an acceleration", "m/s2", " m/s2", 1},
    [DIMENSION_GRADIENT] = {"a gradient", "%, ‰, permille or mm/m", " %", 0.01},
    [DIMENSION_RATE] = {"a rate", "/s, /min, /h, /d or FIT", " /h", 1.0 / 3600},
    [DIMENSION_PERCENTAGE] = {"a percentage", "%", " %", 0.01},
};

static size_t digits_at(const char *text) {
    return strspn(text, "0123456789");
}

size_t quantity_number_length(const char *text) {
    size_t at = (text[0] == '-' || text[0] == '+') ? 1 : 0;
    size_t digits = digits_at(text + at);
    at += digits;
    if (text[at] == '.' && digits_at(text + at + 1) > 0) {
        digits += digits_at(text + at + 1);
        at += 1 + digits_at(text + at + 1);
    }
    if (digits == 0) {
        return 0;
    }
    if (text[at] == 'e' || text[at] == 'E') {
        const size_t sign = (text[at + 1] == '-' || text[at + 1] == '+') ? 1 : 0;
        const size_t exponent = digits_at(text + at + 1 + sign);
        at += exponent > 0 ? 1 + sign + exponent : 0;
    }
    return at;
}

static const char *skip_blanks(const char *text) {
    return text + strspn(text, " \t\r\n");
}

static bool has_name(const Unit *unit, const char *name) {
    for (const char *const *known = unit->names; *known != NULL; known++) {
        if (strcasecmp(*known, name) == 0) {
            return true;
        }
    }
    return false;
}

/* Blanks count only between letters: "km / h" is a speed, but "m s" is no time. */
static const Unit *find_unit(const char *text) {
    char name[16];
    size_t length = 0;
    text = skip_blanks(text);
    if (strncasecmp(text, "per ", 4) == 0) {
        name[length++] = '/';
        text = skip_blanks(text + 4);
    }
    for (; *text != '\0'; text = skip_blanks(text + 1)) {
        if (length + 1 == sizeof name || (length > 0 && isalpha((unsigned char)name[length - 1]) &&
                                          text[-1] == ' ' && isalpha((unsigned char)*text))) {
            return NULL;
        }
        name[length++] = *text;
    }
    name[length] = '\0';
    for (size_t i = 0; i < COUNT_OF(UNITS); i++) {
        if (has_name(&UNITS[i], name)) {
            return &UNITS[i];
        }
    }
    return length == 0 ? &NO_UNIT : NULL;
}

/* The unit of that dimension which is written as `written` is, or NULL. */
static const Unit *unit_in(Dimension dimension, const Unit *written) {
    for (size_t i = 0; written != NULL && i < COUNT_OF(UNITS); i++) {
        if (UNITS[i].dimension == dimension && has_name(&UNITS[i], written->names[0])) {
            return &UNITS[i];
        }
    }
    return written == &NO_UNIT && dimension == DIMENSION_NUMBER ? written : NULL;
}

const char *quantity_unit(Dimension dimension, uint32_t index) {
    for (size_t i = 0; i < COUNT_OF(UNITS); i++) {
        for (const char *const *name = UNITS[i].names; *name != NULL; name++) {
            if (UNITS[i].dimension == dimension && index-- == 0) {
                return *name;
            }
        }
    }
    return NULL;
}

void quantity_describe(Dimension dimension, double min, double max, char *text, size_t size) {
    const char *usual = DIMENSIONS[dimension].usual;
    const double usual_size = DIMENSIONS[dimension].usual_size;
    snprintf(text, size, "%s from %.10g%s to %.10g%s (%s)", DIMENSIONS[dimension].noun,
             min / usual_size, usual, max / usual_size, usual, DIMENSIONS[dimension].units);
}

/* Whether it is like "1.500", followed by the unit of that name. */
static bool looks_grouped(const char *text, const char *unit) {
    text += text[0] == '-' || text[0] == '+';
    const size_t whole = digits_at(text);
    return whole >= 1 && whole <= 3 && text[0] != '0' && text[whole] == '.' &&
           digits_at(text + whole + 1) == 3 && find_unit(text + whole + 4) == find_unit(unit);
}

bool quantity_may_be_thousands(const char *text) {
    return looks_grouped(text, "s") && strchr(text, '.')[3] == '0';
}

static bool fail_unit(const char *text, const char *rest, Dimension dimension, const char *name,
                      Place place, Diagnostic *diagnostic) {
    const char *noun = DIMENSIONS[dimension].noun;
    const char *units = DIMENSIONS[dimension].units;
    if (rest == text) {
        return diagnostic_fail(diagnostic, place, "'%s' must be %s (%s), not '%.60s'", name, noun,
                               units, text);
    }
    rest = skip_blanks(rest);
    if (*rest == '\0') {
        return diagnostic_fail(diagnostic, place, "'%s' needs a unit: write '%.60s%s' (%s)", name,
                               text, DIMENSIONS[dimension].usual, units);
    }
    if (find_unit(rest) == NULL &&
        (isdigit((unsigned char)rest[0]) ||
         (strchr(",'_.", rest[0]) != NULL && isdigit((unsigned char)rest[1])))) {
        return diagnostic_fail(diagnostic, place,
                               "'%.60s' is ambiguous: write '%s' with a decimal point and without "
                               "thousands separators",
                               text, name);
    }
    if (find_unit(rest) == NULL && strpbrk(rest, "0123456789") != NULL) {
        return diagnostic_fail(diagnostic, place,
                               "'%s' must be %s written as one number (%s), not '%.60s'", name,
                               noun, units, text);
    }
    return diagnostic_fail(diagnostic, place, "'%.60s' is not a unit for '%s', which is %s: use %s",
                           rest, name, noun, units);
}

bool quantity_parse(const char *typed, Dimension dimension, double min, double max,
                    const char *name, Place place, Diagnostic *diagnostic, double *value) {
    char plain[MAX_QUANTITY_BYTES];
    if (snprintf(plain, sizeof plain, "%s", typed) >= (int)sizeof plain) {
        return fail_unit(typed, typed, dimension, name, place, diagnostic);
    }
    spelling_plain(plain);
    const char *text = skip_blanks(plain);
    const size_t length = quantity_number_length(text);
    const Unit *unit = length > 0 ? unit_in(dimension, find_unit(text + length)) : NULL;
    errno = 0;
    const double number = strtod(text, NULL);
    const bool vanished = errno == ERANGE && isfinite(number);
    if (unit == NULL) {
        return fail_unit(text, text + length, dimension, name, place, diagnostic);
    }
    if (looks_grouped(text, "m") || looks_grouped(text, "ms")) {
        return diagnostic_fail(diagnostic, place,
                               "'%.60s' is ambiguous: write '%s' as %.0f if the point groups "
                               "thousands, or else as %.4f",
                               text, name, number * 1000, number);
    }
    if (vanished) {
        return diagnostic_fail(diagnostic, place, "%.60s is too close to zero for '%s'", text,
                               name);
    }
    const double result = number * unit->times / unit->per;
    if (!isfinite(result) || result < min || result > max) {
        const char *usual = DIMENSIONS[dimension].usual;
        const double size = DIMENSIONS[dimension].usual_size;
        return diagnostic_fail(diagnostic, place, "'%s' must be from %.9g%s to %.9g%s, not %.60s",
                               name, min / size, usual, max / size, usual, text);
    }
    *value = result;
    return true;
}

bool quantity_parse_time(const char *text, double min_s, double max_s, const char *name,
                         Place place, Diagnostic *diagnostic, int64_t *value_us) {
    double value_s = 0;
    if (!quantity_parse(text, DIMENSION_TIME, min_s, max_s, name, place, diagnostic, &value_s)) {
        return false;
    }
    const double exact_us = value_s * 1e6;
    if (fabs(exact_us - round(exact_us)) > 1e-4 + fabs(exact_us) * 1e-15) {
        return diagnostic_fail(diagnostic, place,
                               "'%s' is finer than the clock: round %.60s to whole microseconds",
                               name, text);
    }
    *value_us = llround(exact_us);
    return true;
}
