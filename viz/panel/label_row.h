/* Sets labels side by side, each as near to what it points at as the others allow. */
#pragma once

#include "plant/core/basics.h"

enum { LABEL_ROW_CAPACITY = 128, LABEL_ROW_GAP = 4 };

typedef struct {
    uint32_t item; /* the caller's */
    double anchor_x;
    double width;
    double x; /* of its left end, once packed */
} Label;

typedef struct {
    double left;
    double right;
    Label labels[LABEL_ROW_CAPACITY];
    uint32_t count;
    double used;
} LabelRow;

/* Adds a label. False, and nothing is added, if its anchor is outside the row or there is no room:
 * so add the most important first. */
bool label_row_add(LabelRow *self, uint32_t item, double anchor_x, double width);

/* Sorts the labels from left to right, and places them. */
void label_row_pack(LabelRow *self);
