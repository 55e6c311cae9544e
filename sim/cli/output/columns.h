/* Rows of text, printed in aligned columns. */
#pragma once

#include "plant/core/basics.h"

/* All zero but `width` is empty. */
typedef struct {
    uint32_t width; /* cells in a row */
    uint32_t count;
    char **cells;
} Columns;

/* Copies `width` cells of UTF-8. */
void columns_add(Columns *self, const char *const *row);

/* Prints the rows to stdout, indented, and frees them. */
void columns_print(Columns *self);
