/* A list of texts that grows, and owns them. All zero is an empty one. */
#pragma once

#include "plant/core/basics.h"

typedef struct {
    char **texts;
    uint32_t count;
} TextList;

/* Adds a copy. */
void text_list_add(TextList *self, const char *text);

bool text_list_has(const TextList *self, const char *text);

/* Leaves it empty. */
void text_list_release(TextList *self);
