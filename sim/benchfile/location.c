#include "sim/benchfile/location.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define MAX_WORDS 8
#define LAST_SHORT_REFERENCE 9999

/* The digit that starts a Modicon reference. */
static const char TABLE_DIGITS[TABLE_COUNT] = {
    [TABLE_COIL] = '0', [TABLE_DISCRETE] = '1', [TABLE_INPUT] = '3', [TABLE_HOLDING] = '4'};

typedef struct {
    const char *text;
    char buffer[160];
    const char *words[MAX_WORDS + 1]; /* empty after the last */
    uint32_t next;
    Place place;
    Diagnostic *diagnostic;
} LocationParser;

static bool fail_form(const LocationParser *self) {
    return diagnostic_fail(self->diagnostic, self->place,
                           "'%.80s' is not an address; write it like 'holding 10', 'coil 3 "
                           "inverted', 'input 4 bit 7' or 'holding 20 32-bit'",
                           self->text);
}

static bool split(LocationParser *self) {
    if (snprintf(self->buffer, sizeof self->buffer, "%s", self->text) >= (int)sizeof self->buffer) {
        return fail_form(self);
    }
    char *rest = NULL;
    for (uint32_t i = 0; i <= MAX_WORDS; i++) {
        const char *word = strtok_r(i == 0 ? self->buffer : NULL, " \t", &rest);
        self->words[i] = word != NULL ? word : "";
    }
    return self->words[MAX_WORDS][0] == '\0' || fail_form(self);
}

static bool accept_word(LocationParser *self, const char *word) {
    const bool found = strcasecmp(self->words[self->next], word) == 0;
    self->next += found;
    return found;
}

static bool is_decimal(const char *word) {
    return word[0] != '\0' && word[strspn(word, "0123456789")] == '\0';
}

/* Decimal, or hexadecimal after 0x. One too large to hold comes out as the largest. */
static bool take_number(LocationParser *self, unsigned long *number) {
    const char *word = self->words[self->next];
    char *end = NULL;
    *number = strtoul(word, &end, strncasecmp(word, "0x", 2) == 0 ? 16 : 10);
    if (!isdigit((unsigned char)word[0])) {
        return fail_form(self);
    }
    if (*end != '\0') {
        return diagnostic_fail(self->diagnostic, self->place,
                               "'%.80s' is not an address: write %.40s in plain digits, without a "
                               "separator or an exponent, and a bit as in 'holding 4 bit 7'",
                               self->text, word);
    }
    self->next++;
    return true;
}

/* Leaves `table` alone if the text starts with a number. */
static bool take_table(LocationParser *self, uint32_t *table) {
    const char *word = self->words[0];
    if (!isalpha((unsigned char)word[0])) {
        return true;
    }
    if (!diagnostic_choose(self->diagnostic, self->place, "table", word, TABLE_NAMES, table)) {
        return false;
    }
    self->next = 1;
    if (*table != TABLE_COIL) {
        accept_word(self, *table == TABLE_DISCRETE ? "input" : "register");
    }
    return true;
}

/* Reads a word as a Modicon reference, if it is one. */
static bool as_reference(const char *word, ModbusLocation *at) {
    const char *digit = memchr(TABLE_DIGITS, word[0], TABLE_COUNT);
    if (!is_decimal(word) || strlen(word) < 5 || strlen(word) > 6 || digit == NULL) {
        return false;
    }
    const unsigned long number = strtoul(word + 1, NULL, 10);
    at->table = (ModbusTable)(digit - TABLE_DIGITS);
    at->address = (uint16_t)(number - 1);
    return number >= 1 && number <= UINT16_MAX + 1UL;
}

static bool take_reference(LocationParser *self, uint32_t table, ModbusLocation *at) {
    const char *word = self->words[self->next];
    if (!as_reference(word, at)) {
        return diagnostic_fail(self->diagnostic, self->place,
                               "'%.80s' is not in Modicon notation, which this device declares: "
                               "five or six digits, from 00001, 10001, 30001 or 40001",
                               self->text);
    }
    self->next++;
    return table == NO_INDEX || table == at->table ||
           diagnostic_fail(self->diagnostic, self->place, "%s is in the %s table, not in '%s'",
                           word, TABLE_NAMES[at->table], TABLE_NAMES[table]);
}

static bool take_wire_address(LocationParser *self, uint32_t table, bool declared,
                              ModbusLocation *at) {
    const char *word = self->words[self->next];
    if (as_reference(word, at) && (table == NO_INDEX || (table == at->table && !declared))) {
        return diagnostic_fail(self->diagnostic, self->place,
                               "%s looks like Modicon notation for '%s %u'; write that, or give "
                               "the device 'notation: modicon'%s",
                               word, TABLE_NAMES[at->table], at->address,
                               table == NO_INDEX ? "" : " ('notation: wire' takes it literally)");
    }
    unsigned long address = 0;
    if (table == NO_INDEX) {
        return fail_form(self);
    }
    if (!take_number(self, &address)) {
        return false;
    }
    *at = (ModbusLocation){.table = (ModbusTable)table, .address = (uint16_t)address};
    return address <= UINT16_MAX ||
           diagnostic_fail(self->diagnostic, self->place,
                           "address %.40s is out of range; addresses go from 0 to 65535", word);
}

static bool take_width(LocationParser *self, ModbusLocation *at) {
    if (table_holds_bits(at->table)) {
        at->width = 1;
        accept_word(self, "1-bit");
        return true;
    }
    if (accept_word(self, "bit")) {
        unsigned long bit = 0;
        if (!take_number(self, &bit)) {
            return false;
        }
        at->bit = (uint8_t)bit;
        at->width = 1;
        accept_word(self, "1-bit");
        return bit < 16 || diagnostic_fail(self->diagnostic, self->place,
                                           "a register has bits 0 to 15, not bit %lu", bit);
    }
    at->width = !accept_word(self, "16-bit") && accept_word(self, "32-bit") ? 32 : 16;
    return at->address + location_span(*at) <= UINT16_MAX + 1U ||
           diagnostic_fail(self->diagnostic, self->place,
                           "a 32-bit value takes two registers, so it must start below 65535");
}

bool location_parse(MappedPoint *point, const char *text, AddressStyle style, Place place,
                    Diagnostic *diagnostic) {
    LocationParser self = {.text = text, .place = place, .diagnostic = diagnostic};
    uint32_t table = NO_INDEX;
    point->at = (ModbusLocation){0};
    if (!split(&self) || !take_table(&self, &table)) {
        return false;
    }
    const bool addressed = style.notation == NOTATION_MODICON
                               ? take_reference(&self, table, &point->at)
                               : take_wire_address(&self, table, style.declared, &point->at);
    if (!addressed || !take_width(&self, &point->at)) {
        return false;
    }
    point->inverted = accept_word(&self, "inverted");
    if (self.words[self.next][0] != '\0') {
        return fail_form(&self);
    }
    return !point->inverted || point->at.width == 1 ||
           diagnostic_fail(diagnostic, place,
                           "only a single bit can be inverted; name one, as in '%s %u bit 0 "
                           "inverted'",
                           TABLE_NAMES[point->at.table], point->at.address);
}

const char *location_text(const MappedPoint *point, char text[LOCATION_TEXT_SIZE]) {
    const ModbusLocation at = point->at;
    char part[16] = "";
    if (at.width == 32) {
        snprintf(part, sizeof part, " 32-bit");
    } else if (location_is_register_bit(at)) {
        snprintf(part, sizeof part, " bit %u", at.bit);
    }
    snprintf(text, LOCATION_TEXT_SIZE, "%s %u%s%s", TABLE_NAMES[at.table], at.address, part,
             point->inverted ? " inverted" : "");
    return text;
}

const char *location_modicon(ModbusLocation at, char text[LOCATION_TEXT_SIZE]) {
    const uint32_t number = at.address + 1U;
    snprintf(text, LOCATION_TEXT_SIZE, "%c%0*u", TABLE_DIGITS[at.table],
             number <= LAST_SHORT_REFERENCE ? 4 : 5, number);
    return text;
}

bool location_has_reference(ModbusLocation at, const char *text) {
    const unsigned long given = strtoul(text, NULL, 10);
    const unsigned long digit = (unsigned long)(TABLE_DIGITS[at.table] - '0');
    const unsigned long number = at.address + 1UL;
    return is_decimal(text) &&
           (given == digit * 100000 + number ||
            (number <= LAST_SHORT_REFERENCE && given == digit * 10000 + number));
}
