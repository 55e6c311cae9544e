#include "sim/base/escape.h"

#include <assert.h>
#include <ctype.h>
#include <stdarg.h>
#include <string.h>

#include "sim/base/memory.h"

#define REPLACEMENT "\xEF\xBF\xBD"

/* Excel allows 32767 characters, and libxlsxwriter counts them in bytes or in characters. */
#define CELL_BYTES 32000

/* What each ASCII character becomes; NULL leaves it. */
typedef const char *const Spellings[128];

/* The length of the character there, or 0 if it must be replaced. XML forbids U+FFFE and U+FFFF. */
static size_t character_length(const unsigned char *at) {
    static const uint32_t LEAST[] = {0, 0, 0x80, 0x800, 0x10000};
    if (at[0] < 0x80) {
        return !iscntrl(at[0]) || at[0] == '\t' || at[0] == '\n' || at[0] == '\r';
    }
    const size_t length = at[0] >= 0xF0 ? 4 : (at[0] >= 0xE0 ? 3 : 2);
    uint32_t code = at[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((at[i] & 0xC0) != 0x80) {
            return 0;
        }
        code = code << 6 | (at[i] & 0x3FU);
    }
    const bool valid = at[0] >= 0xC0 && at[0] < 0xF8 && code >= LEAST[length] && code <= 0x10FFFF &&
                       (code < 0xD800 || code > 0xDFFF) && code != 0xFFFE && code != 0xFFFF;
    return valid ? length : 0;
}

/* Returns whether the text came out as it was. */
static bool spell(FILE *out, const char *text, Spellings spellings) {
    const unsigned char *start = (const unsigned char *)text;
    const unsigned char *at = start;
    bool same = true;
    while (*at != '\0') {
        const size_t length = character_length(at);
        const char *other = length == 0 ? REPLACEMENT : (length == 1 ? spellings[*at] : NULL);
        if (other == NULL) {
            at += length;
            continue;
        }
        fwrite(start, 1, (size_t)(at - start), out);
        fputs(other, out);
        start = ++at;
        same = false;
    }
    fwrite(start, 1, (size_t)(at - start), out);
    return same;
}

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wformat-nonliteral"
void markup(FILE *out, const char *format, ...) {
    static Spellings ENTITIES = {['<'] = "&lt;", ['>'] = "&gt;", ['&'] = "&amp;", ['"'] = "&quot;"};
    va_list values;
    va_start(values, format);
    for (const char *percent; (percent = strchr(format, '%')) != NULL;) {
        const size_t length = 2 + strspn(percent + 1, ".0123456789l");
        const char letter = percent[length - 1];
        char conversion[16];
        snprintf(conversion, sizeof conversion, "%.*s", (int)length, percent);
        fwrite(format, 1, (size_t)(percent - format), out);
        format = percent + length;
        if (letter == 's') {
            spell(out, va_arg(values, const char *), ENTITIES);
        } else if (letter == '%') {
            fputc('%', out);
        } else if (letter == 'f' || letter == 'g') { // NOLINT(bugprone-branch-clone): types differ
            fprintf(out, conversion, va_arg(values, double));
        } else if (percent[1] == 'l') {
            fprintf(out, conversion, va_arg(values, int64_t));
        } else {
            assert(letter == 'd' || letter == 'u');
            fprintf(out, conversion, va_arg(values, int));
        }
    }
    fputs(format, out);
    va_end(values);
}
#pragma GCC diagnostic pop

void escape_json(FILE *out, const char *text) {
    static Spellings ESCAPES = {
        ['"'] = "\\\"", ['\\'] = "\\\\", ['\n'] = "\\n", ['\r'] = "\\r", ['\t'] = "\\t"};
    fputc('"', out);
    spell(out, text, ESCAPES);
    fputc('"', out);
}

void escape_csv(FILE *out, const char *text) {
    static Spellings DOUBLED = {['"'] = "\"\""};
    const char first = text[strspn(text, " \t\r\n")];
    fputs(first != '\0' && strchr("=+-@", first) != NULL ? "\"'" : "\"", out);
    spell(out, text, DOUBLED);
    fputc('"', out);
}

/* Excel would read "_x0041_" as "A". */
static bool looks_escaped(const char *at) {
    return at[0] == '_' && at[1] == 'x' && strspn(at + 2, "0123456789abcdefABCDEF") == 4 &&
           at[6] == '_';
}

char *escape_cell(const char *text) {
    static const char CUT[] = " [cut]";
    const size_t most = 7 * strlen(text);
    char *cell = memory_array((most < CELL_BYTES ? most : CELL_BYTES) + 7 + sizeof CUT, 1);
    char *end = cell;
    while (*text != '\0' && end - cell < CELL_BYTES) {
        const size_t length = character_length((const unsigned char *)text);
        if (length == 0 || looks_escaped(text)) {
            end = stpcpy(end, length == 0 ? REPLACEMENT : "_x005F_");
        } else if (*text != '\r') {
            end = mempcpy(end, text, length);
        }
        text += length > 0 ? length : 1;
    }
    stpcpy(end, *text != '\0' ? CUT : "");
    return cell;
}

bool escape_vcd(FILE *out, const char *text) {
    static Spellings RESERVED = {
        [' '] = "_", ['\t'] = "_", ['\n'] = "_", ['\r'] = "_", ['$'] = "_",
        ['.'] = "_", [':'] = "_",  ['['] = "_",  [']'] = "_",  ['\\'] = "_"};
    return spell(out, text, RESERVED);
}
