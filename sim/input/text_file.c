#include "sim/input/text_file.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/input/spelling.h"

typedef struct {
    const char *name;
    const char *mark;
    size_t mark_size;
} Encoding;

static Encoding detect_encoding(const char *bytes, size_t size) {
    static const Encoding MARKED[] = {
        {"UTF-32LE", "\xFF\xFE\0\0", 4}, {"UTF-32BE", "\0\0\xFE\xFF", 4},
        {"UTF-16LE", "\xFF\xFE", 2},     {"UTF-16BE", "\xFE\xFF", 2},
        {"UTF-8", "\xEF\xBB\xBF", 3},
    };
    for (size_t i = 0; i < COUNT_OF(MARKED); i++) {
        if (size >= MARKED[i].mark_size &&
            memcmp(bytes, MARKED[i].mark, MARKED[i].mark_size) == 0) {
            return MARKED[i];
        }
    }
    /* Without a mark, UTF-16 shows itself by the zero half of its first character. */
    if (size >= 2 && (bytes[0] == 0) != (bytes[1] == 0)) {
        return (Encoding){bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE", "", 0};
    }
    return (Encoding){"UTF-8", "", 0};
}

/* What a file is that an office program has saved in its own format, or NULL. */
static const char *office_format(const char *bytes, size_t size) {
    static const char *const FORMATS[][2] = {
        {"PK\3\4", "a workbook, a word processor's document or another ZIP archive"},
        {"\xD0\xCF\x11\xE0", "a workbook or a word processor's document"},
        {"{\\rtf", "rich text"},
        {"SQLite format", "a database, such as an evidence file"},
    };
    for (size_t i = 0; i < COUNT_OF(FORMATS); i++) {
        const size_t length = strlen(FORMATS[i][0]);
        if (size >= length && memcmp(bytes, FORMATS[i][0], length) == 0) {
            return FORMATS[i][1];
        }
    }
    return NULL;
}

bool text_file_decode(TextFile *self, const char *name, const char *bytes, size_t size,
                      Diagnostic *diagnostic) {
    const Encoding encoding = detect_encoding(bytes, size);
    size_t room = 2 * size; /* no encoding grows by more than half on the way to UTF-8 */
    *self = (TextFile){.path = memory_text(name), .text = memory_array(room + 1, 1)};

    const char *format = office_format(bytes, size);
    if (format != NULL) {
        return diagnostic_fail(
            diagnostic, (Place){name, 1, 1},
            "this is %s; plain text is needed here, or for a table CSV, saved as UTF-8", format);
    }
    iconv_t converter = iconv_open("UTF-8", encoding.name);
    if ((intptr_t)converter == -1) {
        return diagnostic_fail(diagnostic, (Place){.file = name},
                               "this system cannot read %s; save the file as UTF-8", encoding.name);
    }
    char *from = (char *)bytes + encoding.mark_size;
    size_t left = size - encoding.mark_size;
    char *to = self->text;
    iconv(converter, &from, &left, &to, &room);
    iconv_close(converter);
    self->size = (size_t)(to - self->text);

    if (strlen(self->text) != self->size) {
        return diagnostic_fail(diagnostic, text_file_place(self, strlen(self->text)),
                               "a NUL byte: this is not a text file");
    }
    /* iconv lets through some sequences that are no characters. */
    for (const char *at = self->text; *at != '\0';) {
        const char *start = at;
        if (spelling_take(&at) >= 0x80 && at == start + 1) {
            self->size = (size_t)(start - self->text);
            from = self->text + self->size;
            left = 1;
            break;
        }
    }
    if (left != 0) {
        return diagnostic_fail(diagnostic, text_file_place(self, self->size),
                               "byte 0x%02X is not %s; the file may be in a legacy code page, "
                               "which cannot be guessed: save it as UTF-8",
                               (unsigned char)*from, encoding.name);
    }
    return true;
}

bool text_file_read(TextFile *self, const char *path, Diagnostic *diagnostic) {
    *self = (TextFile){0};
    const Place place = {.file = path};
    FILE *file = fopen(path, "rb");
    if (file == NULL) {
        return diagnostic_fail(diagnostic, place, "cannot open it: %s", strerror(errno));
    }
    char *bytes = memory_checked(malloc(TEXT_FILE_MAX_BYTES + 1));
    const size_t size = fread(bytes, 1, TEXT_FILE_MAX_BYTES + 1, file);
    bool ok = false;
    if (ferror(file)) {
        diagnostic_fail(diagnostic, place, "cannot read it: %s", strerror(errno));
    } else if (size > TEXT_FILE_MAX_BYTES) {
        diagnostic_fail(diagnostic, place, "the file is larger than the limit of %zu MiB",
                        TEXT_FILE_MAX_BYTES >> 20);
    } else {
        ok = text_file_decode(self, path, bytes, size, diagnostic);
    }
    free(bytes);
    fclose(file);
    return ok;
}

Place place_after(Place place, const char *byte) {
    if (byte[0] == '\n' || (byte[0] == '\r' && byte[1] != '\n')) {
        return (Place){place.file, place.line + (place.line != 0), 1};
    }
    place.column += ((unsigned char)byte[0] & 0xC0U) != 0x80U;
    return place;
}

Place text_file_place(const TextFile *self, size_t offset) {
    Place place = {.file = self->path, .line = 1, .column = 1};
    for (size_t i = 0; i < offset && i < self->size; i++) {
        place = place_after(place, &self->text[i]);
    }
    return place;
}

const char *text_file_at(const TextFile *self, Place place) {
    const char *at = self->text;
    for (Place here = {.line = 1, .column = 1}; *at != '\0'; here = place_after(here, at++)) {
        const bool reached =
            here.line == place.line ? here.column >= place.column : here.line > place.line;
        if (reached && ((unsigned char)*at & 0xC0U) != 0x80U) {
            break;
        }
    }
    return at;
}

void text_file_release(TextFile *self) {
    free(self->path);
    free(self->text);
    *self = (TextFile){0};
}
