/* Reads the value of an option as a number, a time or one of several words. Each function leaves
 * its result as it is if the option is not given. */
#pragma once

#include "sim/cli/command.h"

/* A number from `least` to `most`. A message names the option, after `place`. */
bool option_number(const Arguments *arguments, const char *name, double least, double most,
                   Place place, double *number, Diagnostic *diagnostic);

/* The same for a whole one, such as 8 or 1e6. */
bool option_whole_number(const Arguments *arguments, const char *name, double least, double most,
                         Place place, uint64_t *number, Diagnostic *diagnostic);

/* The same for one from 1 and with no blanks, with one message for all that can be wrong. */
bool option_count(const Arguments *arguments, const char *name, uint64_t most, uint64_t *count,
                  Diagnostic *diagnostic);

/* A time with its unit. A message names the option, after `place`. */
bool option_time(const Arguments *arguments, const char *name, double least_s, double most_s,
                 Place place, int64_t *time_us, Diagnostic *diagnostic);

/* The index of one of `names`, which end in NULL. */
bool option_choice(const Arguments *arguments, const char *name, const char *const *names,
                   uint32_t *choice, Diagnostic *diagnostic);
