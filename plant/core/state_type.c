#include "plant/core/state_type.h"

void *state_take(StateArena *self, const void *owner, size_t count, size_t item_size,
                 const StateType *type) {
    assert(item_size == type->size && self->array_count < STATE_MAX_ARRAYS);
    Arena arena = {self->base, self->used};
    void *items = arena_take(&arena, count, item_size);
    self->used = arena.used;
    self->arrays[self->array_count++] = (StateArray){type, owner, items, count};
    return items;
}

const StateField *state_type_field_at(const StateType *self, size_t offset) {
    for (const StateField *field = self->fields; field != NULL && field->name != NULL; field++) {
        if (offset < field->offset || offset >= field->offset + field->size) {
            continue;
        }
        return field->inner == NULL ? field
                                    : state_type_field_at(field->inner, (offset - field->offset) %
                                                                            field->inner->size);
    }
    return NULL;
}

void *state_write_aligned_room(StateWriter *self, size_t size) {
    const size_t gap = -(uintptr_t)self->next % alignof(max_align_t);
    memset(state_write_room(self, gap), 0, gap);
    return state_write_room(self, size);
}
