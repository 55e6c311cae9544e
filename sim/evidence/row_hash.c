#include "sim/evidence/row_hash.h"

#include <string.h>

#include "sim/base/memory.h"

/* A letter, and 64 bits at seven to the byte. */
enum { LONGEST_NUMBER = 11 };

void row_hash_start(RowHash *self) {
    if (sodium_init() < 0) {
        memory_checked(NULL);
    }
    crypto_generichash_init(&self->state, NULL, 0, HASH_BYTES);
    self->used = 0;
}

static void flush(RowHash *self) {
    crypto_generichash_update(&self->state, self->pending, self->used);
    self->used = 0;
}

static void add_number(RowHash *self, char letter, uint64_t number) {
    if (self->used + LONGEST_NUMBER > sizeof self->pending) {
        flush(self);
    }
    uint8_t *at = self->pending + self->used;
    *at++ = (uint8_t)letter;
    for (; number >= 0x80; number >>= 7) {
        *at++ = (uint8_t)(number | 0x80);
    }
    *at++ = (uint8_t)number;
    self->used = (size_t)(at - self->pending);
}

static void add_bytes(RowHash *self, char letter, const void *bytes, size_t size) {
    add_number(self, letter, size);
    if (size > 0) {
        flush(self);
        crypto_generichash_update(&self->state, bytes, size);
    }
}

void row_hash_null(RowHash *self) {
    add_number(self, 'n', 0);
}

void row_hash_integer(RowHash *self, int64_t value) {
    add_number(self, 'i', (uint64_t)value);
}

void row_hash_text(RowHash *self, const char *text) {
    if (text == NULL) {
        row_hash_null(self);
    } else {
        add_bytes(self, 't', text, strlen(text));
    }
}

static void add_value(RowHash *self, sqlite3_value *value) {
    const int type = sqlite3_value_type(value);
    if (type == SQLITE_INTEGER) {
        row_hash_integer(self, sqlite3_value_int64(value));
    } else if (type == SQLITE_NULL) {
        row_hash_null(self);
    } else if (type == SQLITE_FLOAT) {
        const double real = sqlite3_value_double(value);
        uint64_t bits = 0;
        memcpy(&bits, &real, sizeof bits);
        add_number(self, 'r', bits);
    } else {
        const void *bytes = sqlite3_value_blob(value);
        add_bytes(self, type == SQLITE_TEXT ? 't' : 'b', bytes, (size_t)sqlite3_value_bytes(value));
    }
}

/* A connection belongs to one thread, so its values need no protection. */
void row_hash_columns(RowHash *self, sqlite3_stmt *row, int count) {
    for (int column = 0; column < count; column++) {
        add_value(self, sqlite3_column_value(row, column));
    }
}

HashText row_hash_finish(RowHash *self) {
    uint8_t bytes[HASH_BYTES];
    HashText hash;
    flush(self);
    crypto_generichash_final(&self->state, bytes, sizeof bytes);
    sodium_bin2hex(hash.text, sizeof hash.text, bytes, sizeof bytes);
    return hash;
}
