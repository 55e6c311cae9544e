#include "sim/cli/options/option_values.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "sim/input/quantity.h"

typedef struct {
    char text[NAME_SIZE];
} DashedName;

static DashedName dashed(const char *name) {
    DashedName self;
    snprintf(self.text, sizeof self.text, "--%s", name);
    return self;
}

bool option_number(const Arguments *arguments, const char *name, double least, double most,
                   Place place, double *number, Diagnostic *diagnostic) {
    const char *text = arguments_value(arguments, name);
    return text == NULL || quantity_parse(text, DIMENSION_NUMBER, least, most, dashed(name).text,
                                          place, diagnostic, number);
}

bool option_whole_number(const Arguments *arguments, const char *name, double least, double most,
                         Place place, uint64_t *number, Diagnostic *diagnostic) {
    const char *text = arguments_value(arguments, name);
    double value = 0;
    if (text == NULL) {
        return true;
    }
    if (!option_number(arguments, name, least, most, place, &value, diagnostic)) {
        return false;
    }
    if (value != floor(value)) {
        return diagnostic_fail(diagnostic, place, "'--%s' must be a whole number, not %.60s", name,
                               text);
    }
    *number = (uint64_t)value;
    return true;
}

bool option_count(const Arguments *arguments, const char *name, uint64_t most, uint64_t *count,
                  Diagnostic *diagnostic) {
    const char *text = arguments_value(arguments, name);
    if (text == NULL ||
        (quantity_number_length(text) == strlen(text) &&
         option_whole_number(arguments, name, 1, (double)most, (Place){0}, count, diagnostic))) {
        return true;
    }
    return diagnostic_fail(diagnostic, (Place){.file = dashed(name).text},
                           "expected a whole number from 1 to %" PRIu64 ", not '%.40s'", most,
                           text);
}

bool option_time(const Arguments *arguments, const char *name, double least_s, double most_s,
                 Place place, int64_t *time_us, Diagnostic *diagnostic) {
    const char *text = arguments_value(arguments, name);
    return text == NULL || quantity_parse_time(text, least_s, most_s, dashed(name).text, place,
                                               diagnostic, time_us);
}

bool option_choice(const Arguments *arguments, const char *name, const char *const *names,
                   uint32_t *choice, Diagnostic *diagnostic) {
    const char *text = arguments_value(arguments, name);
    return text == NULL || diagnostic_choose(diagnostic, (Place){.file = dashed(name).text},
                                             "value", text, names, choice);
}
