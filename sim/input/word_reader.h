/* Splits a text, such as a condition or a command, into words and signs. */
#pragma once

#include "sim/input/diagnostic.h"

typedef struct {
    char text[4 * NAME_SIZE]; /* empty at the end of the line; without its quotes */
    bool quoted;
    const char *start;
    const char *end;
} Word;

typedef struct {
    const char *line;
    Place place; /* of the word in hand */
    Word word;   /* the one in hand */
} WordReader;

/* Takes the first word in hand. A word is a run of letters, digits, '_' and inner '-'; or anything
 * in single or double quotes; or one sign, of which "<=", ">=", "==" and "!=" count as one. */
WordReader word_reader_of(const char *line, Place place);

void word_reader_next(WordReader *self);

/* Goes on from a later point of the line. */
void word_reader_seek(WordReader *self, const char *at);

/* Whether the word in hand is this keyword or sign, in any letter case and not in quotes. */
bool word_reader_is(const WordReader *self, const char *keyword);

/* The same, and if so moves on. */
bool word_reader_take(WordReader *self, const char *keyword);

bool word_reader_ended(const WordReader *self);

/* Whether the word in hand could be an id. */
bool word_reader_is_name(const WordReader *self);

Place word_reader_place(const WordReader *self);

/* Fails with "expected WANTED, not 'word'". */
bool word_reader_expected(const WordReader *self, const char *wanted, Diagnostic *diagnostic);
