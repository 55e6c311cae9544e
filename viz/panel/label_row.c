#include "viz/panel/label_row.h"

#include "viz/surface/canvas.h"

bool label_row_add(LabelRow *self, uint32_t item, double anchor_x, double width) {
    if (!(anchor_x >= self->left && anchor_x <= self->right) || self->count == LABEL_ROW_CAPACITY ||
        self->used + width > self->right - self->left) {
        return false;
    }
    uint32_t place = self->count++;
    for (; place > 0 && self->labels[place - 1].anchor_x > anchor_x; place--) {
        self->labels[place] = self->labels[place - 1];
    }
    self->labels[place] = (Label){item, anchor_x, width, 0};
    self->used += width + LABEL_ROW_GAP;
    return true;
}

/* Sets labels from `first` to `last` next to each other, where they are least off on average. */
static void place_group(LabelRow *self, uint32_t first, uint32_t last) {
    double width = 0;
    double sum = 0;
    for (uint32_t i = first; i <= last; i++) {
        sum += self->labels[i].anchor_x - self->labels[i].width / 2 - width;
        width += self->labels[i].width + LABEL_ROW_GAP;
    }
    double x = clamped(sum / (last - first + 1), self->left, self->right - width + LABEL_ROW_GAP);
    for (uint32_t i = first; i <= last; i++) {
        self->labels[i].x = x;
        x += self->labels[i].width + LABEL_ROW_GAP;
    }
}

static bool crowds_previous(const Label *label) {
    return label->x < label[-1].x + label[-1].width + LABEL_ROW_GAP;
}

void label_row_pack(LabelRow *self) {
    uint32_t group_start[LABEL_ROW_CAPACITY];
    for (uint32_t last = 0; last < self->count; last++) {
        uint32_t first = last;
        place_group(self, first, last);
        while (first > 0 && crowds_previous(&self->labels[first])) {
            first = group_start[first - 1];
            place_group(self, first, last);
        }
        group_start[last] = first;
    }
}
