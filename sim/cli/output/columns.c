#include "sim/cli/output/columns.h"

#include <stdio.h>
#include <stdlib.h>

#include "sim/base/memory.h"

enum { GUTTER = 2 };

void columns_add(Columns *self, const char *const *row) {
    for (uint32_t i = 0; i < self->width; i++) {
        self->cells = memory_grow(self->cells, self->count, sizeof(char *));
        self->cells[self->count++] = memory_text(row[i]);
    }
}

static int characters_in(const char *text) {
    int count = 0;
    for (; *text != '\0'; text++) {
        count += ((unsigned char)*text & 0xC0U) != 0x80U;
    }
    return count;
}

void columns_print(Columns *self) {
    int *widths = memory_array(self->width, sizeof *widths);
    for (uint32_t i = 0; i < self->count; i++) {
        const int length = characters_in(self->cells[i]);
        if (length > widths[i % self->width]) {
            widths[i % self->width] = length;
        }
    }
    int owed = GUTTER; /* spaces, printed only if more text follows in the row */
    for (uint32_t i = 0; i < self->count; i++) {
        const char *cell = self->cells[i];
        if (cell[0] != '\0') {
            printf("%*s%s", owed, "", cell);
            owed = 0;
        }
        owed += widths[i % self->width] - characters_in(cell) + GUTTER;
        if ((i + 1) % self->width == 0) {
            putchar('\n');
            owed = GUTTER;
        }
        free(self->cells[i]);
    }
    free(widths);
    free(self->cells);
    *self = (Columns){.width = self->width};
}
