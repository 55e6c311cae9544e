#include "sim/cli/options/campaign_options.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/analysis/work_pool.h"
#include "sim/input/quantity.h"

bool option_count(const Arguments *arguments, const char *name, uint64_t most, uint64_t *count,
                  Diagnostic *diagnostic) {
    const char *text = arguments_value(arguments, name);
    if (text == NULL) {
        return true;
    }
    const double value = quantity_number_length(text) == strlen(text) ? strtod(text, NULL) : 0;
    if (value >= 1 && value <= (double)most && value == floor(value)) {
        *count = (uint64_t)value;
        return true;
    }
    char option[NAME_SIZE];
    snprintf(option, sizeof option, "--%s", name);
    return diagnostic_fail(diagnostic, (Place){.file = option},
                           "expected a whole number from 1 to %" PRIu64 ", not '%.40s'", most,
                           text);
}

bool option_choice(const Arguments *arguments, const char *name, const char *const *names,
                   uint32_t *choice, Diagnostic *diagnostic) {
    const char *text = arguments_value(arguments, name);
    char option[NAME_SIZE];
    snprintf(option, sizeof option, "--%s", name);
    return text == NULL ||
           diagnostic_choose(diagnostic, (Place){.file = option}, "value", text, names, choice);
}

bool campaign_options_read(CampaignOptions *self, const Arguments *arguments,
                           Diagnostic *diagnostic) {
    uint64_t threads = work_pool_cores();
    const bool good = option_count(arguments, "threads", POOL_MAX_THREADS, &threads, diagnostic) &&
                      shard_parse(&self->shard, arguments_value(arguments, "shard"), diagnostic) &&
                      sealing_load(&self->signer, arguments, diagnostic);
    self->threads = (uint32_t)threads;
    return good;
}
