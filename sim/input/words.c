#include "sim/input/words.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "sim/base/phrase.h"
#include "sim/input/text_file.h"

static bool starts_name(char c) {
    return isalnum((unsigned char)c) || c == '_' || (unsigned char)c >= 0x80;
}

void words_seek(Words *self, const char *at) {
    Word *word = &self->word;
    while (isspace((unsigned char)*at)) {
        at++;
    }
    for (const char *passed = word->start; passed < at; passed++) {
        self->place = place_after(self->place, passed);
    }
    const char *closing = *at == '"' || *at == '\'' ? strchr(at + 1, *at) : NULL;
    const char *end = at;
    if (closing != NULL) {
        end = closing + 1;
    } else if (starts_name(*at)) {
        while (starts_name(*end) || (*end == '-' && starts_name(end[1]))) {
            end++;
        }
    } else if (*at != '\0') {
        end += strchr("<>=!", *at) != NULL && at[1] == '=' ? 2 : 1;
    }
    *word = (Word){.quoted = closing != NULL, .start = at, .end = end};
    const int quote = word->quoted;
    snprintf(word->text, sizeof word->text, "%.*s", (int)(end - at) - 2 * quote, at + quote);
    phrase_mend(word->text);
}

Words words_of(const char *line, Place place) {
    Words self = {.line = line, .place = place, .word.start = line};
    words_seek(&self, line);
    return self;
}

void words_next(Words *self) {
    words_seek(self, self->word.end);
}

bool words_is(const Words *self, const char *keyword) {
    return !self->word.quoted && strcasecmp(self->word.text, keyword) == 0;
}

bool words_take(Words *self, const char *keyword) {
    const bool found = words_is(self, keyword);
    if (found) {
        words_next(self);
    }
    return found;
}

bool words_ended(const Words *self) {
    return *self->word.start == '\0';
}

bool words_is_name(const Words *self) {
    return self->word.quoted || starts_name(*self->word.start);
}

Place words_place(const Words *self) {
    return self->place;
}

bool words_expected(const Words *self, const char *wanted, Diagnostic *diagnostic) {
    if (words_ended(self)) {
        return diagnostic_fail(diagnostic, words_place(self), "expected %s at the end of '%s'",
                               wanted, self->line + strspn(self->line, " \r\n"));
    }
    return diagnostic_fail(diagnostic, words_place(self), "expected %s, not '%s'", wanted,
                           self->word.text);
}
