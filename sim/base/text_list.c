#include "sim/base/text_list.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

void text_list_add(TextList *self, const char *text) {
    self->texts = memory_grow(self->texts, self->count, sizeof *self->texts);
    self->texts[self->count++] = memory_text(text);
}

bool text_list_has(const TextList *self, const char *text) {
    for (uint32_t i = 0; i < self->count; i++) {
        if (strcmp(self->texts[i], text) == 0) {
            return true;
        }
    }
    return false;
}

void text_list_release(TextList *self) {
    for (uint32_t i = 0; i < self->count; i++) {
        free(self->texts[i]);
    }
    free(self->texts);
    *self = (TextList){0};
}
