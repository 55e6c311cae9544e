#include "sim/engine/state_encoder.h"

#include <stdlib.h>

#include "sim/base/memory.h"

/* Shorter stretches of exact bytes are taken as words. */
enum { SHORTEST_STRETCH = 64 };

static void add_exact(StateEncoder *self, const char *start, size_t size) {
    if (self->exact_count > 0) {
        ExactBytes *last = &self->exact[self->exact_count - 1];
        if (last->start + last->size == start) {
            last->size += size;
            return;
        }
    }
    self->exact = memory_grow(self->exact, self->exact_count, sizeof *self->exact);
    self->exact[self->exact_count++] = (ExactBytes){start, size};
}

static void add_bytes(StateEncoder *self, const StateArray *array, bool history) {
    const size_t item_size = array->type->size;
    bool *exact = memory_array(item_size, sizeof *exact);
    for (size_t offset = 0; offset < item_size; offset++) {
        const StateField *field = state_type_field_at(array->type, offset);
        const StateFieldKind kind = field != NULL ? field->kind : STATE_UNDECLARED;
        exact[offset] =
            kind == STATE_UNDECLARED || kind == STATE_EXACT || (history && kind != STATE_IGNORED);
        self->dated |= exact[offset] && kind != STATE_EXACT;
    }
    const char *bytes = array->items;
    for (size_t item = 0; item < array->count; item++) {
        for (size_t offset = 0; offset < item_size; offset++) {
            if (exact[offset]) {
                add_exact(self, bytes + item * item_size + offset, 1);
            }
        }
    }
    free(exact);
}

/* Arrays in an arena begin and end on whole words, so the word lies within the snapshot. */
static void add_to_word(StateEncoder *self, const char *byte) {
    const size_t place = (uintptr_t)byte % sizeof(uint64_t);
    if (self->word_count == 0 || self->words[self->word_count - 1].start != byte - place) {
        self->words = memory_grow(self->words, self->word_count, sizeof *self->words);
        self->words[self->word_count++].start = byte - place;
        self->exact_size += sizeof(uint64_t);
    }
    ((unsigned char *)&self->words[self->word_count - 1].mask)[place] = UINT8_MAX;
}

static void turn_short_stretches_into_words(StateEncoder *self) {
    size_t kept = 0;
    for (size_t i = 0; i < self->exact_count; i++) {
        const ExactBytes stretch = self->exact[i];
        if (stretch.size >= SHORTEST_STRETCH) {
            self->exact[kept++] = stretch;
            self->exact_size += stretch.size;
            continue;
        }
        for (size_t offset = 0; offset < stretch.size; offset++) {
            add_to_word(self, stretch.start + offset);
        }
    }
    self->exact_count = kept;
}

static void add_functions(StateEncoder *self, const StateArray *array) {
    const StateType *type = array->type;
    if (type->write != NULL) {
        self->converted = memory_grow(self->converted, self->converted_count, sizeof *array);
        self->converted[self->converted_count++] = *array;
    }
    if (type->next_deadline_us != NULL) {
        self->timed = memory_grow(self->timed, self->timed_count, sizeof *array);
        self->timed[self->timed_count++] = *array;
    }
    for (const StateField *field = type->fields; field != NULL && field->name != NULL; field++) {
        for (size_t item = 0; field->inner != NULL && item < array->count; item++) {
            char *start = (char *)array->items + item * type->size + field->offset;
            add_functions(self, &(StateArray){field->inner, array->owner, start,
                                              field->size / field->inner->size});
        }
    }
}

StateEncoder state_encoder_for(const StateArena *arena, bool history) {
    StateEncoder self = {0};
    for (uint32_t i = 0; i < arena->array_count; i++) {
        if (arena->arrays[i].count > 0) {
            add_bytes(&self, &arena->arrays[i], history);
            add_functions(&self, &arena->arrays[i]);
        }
    }
    turn_short_stretches_into_words(&self);
    return self;
}

void state_encoder_release(StateEncoder *self) {
    free(self->exact);
    free(self->words);
    free(self->converted);
    free(self->timed);
    *self = (StateEncoder){0};
}

void state_encoder_write(const StateEncoder *self, StateWriter *out) {
    const StateView *view = &out->view;
    state_write_number(out,
                       self->dated ? view->now_us : earlier_of(view->now_us, view->dated_until_us));
    char *next = state_write_room(out, self->exact_size);
    const ExactWord *const words_end = self->words + self->word_count;
    for (const ExactWord *word = self->words; word < words_end; word++) {
        uint64_t value = 0;
        memcpy(&value, word->start, sizeof value);
        value &= word->mask;
        memcpy(next, &value, sizeof value);
        next += sizeof value;
    }
    for (size_t i = 0; i < self->exact_count; i++) {
        next = mempcpy(next, self->exact[i].start, self->exact[i].size);
    }
    for (size_t i = 0; i < self->converted_count; i++) {
        self->converted[i].type->write(&self->converted[i], out);
    }
}

int64_t state_encoder_next_deadline_us(const StateEncoder *self, const StateView *view) {
    int64_t next_us = NEVER;
    for (size_t i = 0; i < self->timed_count; i++) {
        next_us = earlier_of(next_us, self->timed[i].type->next_deadline_us(&self->timed[i], view));
    }
    return next_us;
}
