#include "sim/input/word_reader.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "sim/base/phrase.h"
#include "sim/input/text_file.h"

static bool starts_name(char c) {
    return isalnum((unsigned char)c) || c == '_' || (unsigned char)c >= 0x80;
}

void word_reader_seek(WordReader *self, const char *at) {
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

WordReader word_reader_of(const char *line, Place place) {
    WordReader self = {.line = line, .place = place, .word.start = line};
    word_reader_seek(&self, line);
    return self;
}

void word_reader_next(WordReader *self) {
    word_reader_seek(self, self->word.end);
}

bool word_reader_is(const WordReader *self, const char *keyword) {
    return !self->word.quoted && strcasecmp(self->word.text, keyword) == 0;
}

bool word_reader_take(WordReader *self, const char *keyword) {
    const bool found = word_reader_is(self, keyword);
    if (found) {
        word_reader_next(self);
    }
    return found;
}

bool word_reader_ended(const WordReader *self) {
    return *self->word.start == '\0';
}

bool word_reader_is_name(const WordReader *self) {
    return self->word.quoted || starts_name(*self->word.start);
}

Place word_reader_place(const WordReader *self) {
    return self->place;
}

bool word_reader_expected(const WordReader *self, const char *wanted, Diagnostic *diagnostic) {
    if (word_reader_ended(self)) {
        return diagnostic_fail(diagnostic, word_reader_place(self),
                               "expected %s at the end of '%s'", wanted,
                               self->line + strspn(self->line, " \r\n"));
    }
    return diagnostic_fail(diagnostic, word_reader_place(self), "expected %s, not '%s'", wanted,
                           self->word.text);
}
