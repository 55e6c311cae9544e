/* Where a device has been seen to answer otherwise than the reference controller, so that the like
 * can be assumed of it in other cases. It only guides what is assumed: a wrong guess costs a run on
 * the bench, and never a wrong result. */
#pragma once

#include "plant/controllers/controller.h"

/* One controller at one time. All are by slot, up to its first field wire. */
typedef struct {
    const Controller *controller;
    const uint16_t *reference; /* its inputs, and the reference controller's outputs */
    const uint16_t *before;    /* what each of those outputs was until it last changed */
} AnswerSituation;

typedef struct {
    uint32_t controller;
    uint16_t *reference; /* these two as in AnswerSituation, in one allocation with the third */
    uint16_t *before;
    uint16_t *given; /* the device's outputs */
} AnswerSample;

/* All zero is empty. */
typedef struct {
    AnswerSample *samples;
    uint32_t count;
    bool differs; /* some sample does */
} AnswerTable;

/* Notes what the device gave in a situation, in place of what it gave there before. */
void answer_table_add(AnswerTable *self, AnswerSituation situation, const uint16_t *given);

/* Changes the reference's outputs in `out` to what the device gave in the most similar situation in
 * which the reference gave the same. */
void answer_table_apply(const AnswerTable *self, AnswerSituation situation, uint16_t *out);

void answer_table_release(AnswerTable *self);
