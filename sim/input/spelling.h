/* Compares texts while ignoring what word processors, web pages and keyboards do to them. All text
 * is UTF-8. */
#pragma once

#include "plant/core/basics.h"

/* Takes one character. A byte that starts none gives U+FFFD. */
uint32_t spelling_take(const char **text);

/* Makes every kind of space a plain one, and drops invisible characters. */
void spelling_tidy(char *text);

/* The same, and writes typographic dashes, quotation marks and comparison signs in ASCII. */
void spelling_plain(char *text);

/* Whether two texts differ in nothing but that and letter case, in any script. */
bool spelling_alike(const char *a, const char *b);

/* The same for texts that are alike. */
uint32_t spelling_hash(const char *text);

/* The ASCII character that this one is written as by spelling_plain; else itself. */
uint32_t spelling_ascii(uint32_t character);
