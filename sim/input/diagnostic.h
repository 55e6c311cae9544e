/* Messages about bad input: "file:line:column: what is wrong, and what would be right". */
#pragma once

#include <stdarg.h>

#include "plant/core/basics.h"

/* Lines and columns count from 1. Zero leaves them out of the message. */
typedef struct {
    const char *file;
    uint32_t line;
    uint32_t column;
} Place;

typedef struct {
    char text[1024];
    bool inconclusive; /* the input is not at fault: the disk is full, or a writer was killed */
} Diagnostic;

/* Writes the message, as one line of UTF-8 whatever it quotes. Always false, so that a reader can
 * return it. */
bool diagnostic_fail(Diagnostic *self, Place place, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The same as a warning, "file:line:column: warning: ...", about something that is allowed. */
Diagnostic diagnostic_warning(Place place, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/* Whether that errno means that there was no room. */
bool diagnostic_is_full_disk(int error);

/* diagnostic_fail for a write that the system refused with that errno. The message is the caller's,
 * and is inconclusive if there was no room. */
bool diagnostic_fail_write(Diagnostic *self, int error, Place place, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Collects what would have been right in place of a wrong word. */
typedef struct {
    const char *wrong;
    char best[2 * NAME_SIZE];
    size_t best_distance;
    char list[400];
    bool list_cut;
} Suggestion;

Suggestion suggestion_for(const char *wrong);
void suggestion_offer(Suggestion *self, const char *candidate);

/* Fails with "unknown NOUN 'wrong', did you mean 'best'?", or with the list if nothing is close. */
bool suggestion_fail(const Suggestion *self, Diagnostic *diagnostic, Place place, const char *noun);

/* The index of `word` in NULL-terminated `names`, ignoring letter case. Fails as above. */
bool diagnostic_choose(Diagnostic *self, Place place, const char *noun, const char *word,
                       const char *const *names, uint32_t *index);
