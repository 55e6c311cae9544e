/* Turns a snapshot into the bytes by which it is compared, as its StateTypes declare. It knows
 * nothing of what the state means. */
#pragma once

#include "plant/core/state_type.h"

/* Bytes of the snapshot that are compared as they are. */
typedef struct {
    const char *start;
    size_t size;
} ExactBytes;

/* The same for a few bytes, within one aligned word. They are many, and a call of memcpy for each
 * would slow a search down. */
typedef struct {
    const char *start;
    uint64_t mask;
} ExactWord;

typedef struct {
    ExactBytes *exact;
    size_t exact_count;
    ExactWord *words;
    size_t word_count;
    size_t exact_size;     /* of both */
    StateArray *converted; /* those whose type has a `write`, inner ones too */
    size_t converted_count;
    StateArray *timed; /* those whose type has a `next_deadline_us` */
    size_t timed_count;
    bool dated; /* some of the exact bytes may be a time, so the time of day is compared too */
} StateEncoder;

/* For the state that is in `arena`, which must outlive it. `history` is as in StateView. */
StateEncoder state_encoder_for(const StateArena *arena, bool history);
void state_encoder_release(StateEncoder *self);

/* Writes the state as it is now. */
void state_encoder_write(const StateEncoder *self, StateWriter *out);

/* The earliest that any type's `next_deadline_us` gives. */
int64_t state_encoder_next_deadline_us(const StateEncoder *self, const StateView *view);
