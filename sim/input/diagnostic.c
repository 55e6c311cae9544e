#include "sim/input/diagnostic.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "sim/base/phrase.h"
#include "sim/input/spelling.h"

/* A line break or a tab, with the blanks after it, becomes one space, and other control characters
 * are spelt out. Bytes that are no character, as after a cut, are dropped. */
static void add_printable(Phrase *out, const char *from) {
    while (*from != '\0') {
        const char *start = from;
        const uint32_t character = spelling_take(&from);
        if (character == '\n' || character == '\r' || character == '\t') {
            phrase_add(out, " ");
            from += strspn(from, " \t\r\n");
        } else if (character < ' ' || (character >= 0x7F && character < 0xA0)) {
            phrase_add(out, "<U+%04X>", character);
        } else if (character < 0x80 || from > start + 1) {
            phrase_add(out, "%.*s", (int)(from - start), start);
        }
    }
}

__attribute__((format(printf, 3, 0))) static void compose(Diagnostic *self, Place place,
                                                          const char *format, va_list arguments) {
    char cause[sizeof self->text];
    vsnprintf(cause, sizeof cause, format, arguments);

    char numbers[32] = "";
    if (place.line != 0) {
        snprintf(numbers, sizeof numbers, ":%u:%u", place.line, place.column ? place.column : 1);
    }
    Phrase out = phrase_in(self->text, sizeof self->text);
    if (place.file != NULL) {
        add_printable(&out, place.file);
        phrase_add(&out, "%s: ", numbers);
    }
    add_printable(&out, cause);
}

bool diagnostic_fail(Diagnostic *self, Place place, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    compose(self, place, format, arguments);
    va_end(arguments);
    self->inconclusive = false;
    return false;
}

Diagnostic diagnostic_warning(Place place, const char *format, va_list arguments) {
    Diagnostic warning = {0};
    char cause[sizeof warning.text];
    vsnprintf(cause, sizeof cause, format, arguments);
    diagnostic_fail(&warning, place, "warning: %s", cause);
    return warning;
}

bool diagnostic_is_full_disk(int error) {
    return error == ENOSPC || error == EDQUOT || error == EFBIG;
}

bool diagnostic_fail_write(Diagnostic *self, int error, Place place, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    compose(self, place, format, arguments);
    va_end(arguments);
    self->inconclusive = diagnostic_is_full_disk(error);
    return false;
}

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

static bool same_letter(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Edits from one word to the other, where swapping two neighbours is one edit. */
static size_t edit_distance(const char *a, const char *b) {
    enum { LONGEST = 2 * NAME_SIZE };
    const size_t a_length = strnlen(a, LONGEST);
    const size_t b_length = strnlen(b, LONGEST);
    size_t rows[3][LONGEST + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i + 2) % 3];
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                row[j] = i + j;
                continue;
            }
            row[j] = least(least(above[j], row[j - 1]) + 1,
                           above[j - 1] + (same_letter(a[i - 1], b[j - 1]) ? 0 : 1));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1])) {
                row[j] = least(row[j], rows[(i + 1) % 3][j - 2] + 1);
            }
        }
    }
    return rows[a_length % 3][b_length];
}

Suggestion suggestion_for(const char *wrong) {
    return (Suggestion){.wrong = wrong, .best_distance = SIZE_MAX};
}

void suggestion_offer(Suggestion *self, const char *candidate) {
    /* Words are at least as far apart as their lengths. */
    const size_t length = strnlen(self->wrong, sizeof self->best);
    const size_t other = strlen(candidate);
    const size_t gap = length > other ? length - other : other - length;
    const bool hopeless = gap >= self->best_distance || gap > NAME_SIZE / 2;
    size_t distance = hopeless ? SIZE_MAX : edit_distance(self->wrong, candidate);
    if (length >= 4 && length <= other && strcasestr(candidate, self->wrong) != NULL) {
        distance = least(distance, 1);
    }
    if (distance < self->best_distance) {
        self->best_distance = distance;
        snprintf(self->best, sizeof self->best, "%s", candidate);
    }
    const size_t used = strlen(self->list);
    self->list_cut = self->list_cut || used + strlen(candidate) + 3 > sizeof self->list;
    if (!self->list_cut) {
        snprintf(self->list + used, sizeof self->list - used, "%s%s", used ? ", " : "", candidate);
    }
}

/* A letter of another script, or a full-width one, can look just like the right one. */
static uint32_t foreign_character(const Suggestion *self) {
    for (const char *at = self->list; *at != '\0'; at++) {
        if ((unsigned char)*at >= 0x80) {
            return 0;
        }
    }
    for (const char *at = self->wrong; *at != '\0';) {
        const uint32_t character = spelling_take(&at);
        if (character >= 0x80) {
            return character;
        }
    }
    return 0;
}

bool suggestion_fail(const Suggestion *self, Diagnostic *diagnostic, Place place,
                     const char *noun) {
    char note[48] = "";
    if (foreign_character(self) != 0) {
        snprintf(note, sizeof note, " (with the non-ASCII character U+%04X)",
                 foreign_character(self));
    }
    if (self->best_distance <= (strlen(self->wrong) + 1) / 4 + (self->wrong[0] != '\0') &&
        self->best_distance * 2 < strlen(self->wrong)) {
        return diagnostic_fail(diagnostic, place, "unknown %s '%.100s'%s, did you mean '%s'?", noun,
                               self->wrong, note, self->best);
    }
    if (self->list[0] == '\0') {
        return diagnostic_fail(diagnostic, place, "unknown %s '%.100s'; there are none", noun,
                               self->wrong);
    }
    return diagnostic_fail(diagnostic, place, "unknown %s '%.100s'%s; expected one of: %s%s", noun,
                           self->wrong, note, self->list, self->list_cut ? ", ..." : "");
}

bool diagnostic_choose(Diagnostic *self, Place place, const char *noun, const char *word,
                       const char *const *names, uint32_t *index) {
    for (uint32_t i = 0; names[i] != NULL; i++) {
        if (strcasecmp(names[i], word) == 0) {
            *index = i;
            return true;
        }
    }
    Suggestion suggestion = suggestion_for(word);
    for (uint32_t i = 0; names[i] != NULL; i++) {
        suggestion_offer(&suggestion, names[i]);
    }
    return suggestion_fail(&suggestion, self, place, noun);
}
