#include "sim/analysis/fmea/device/answer_table.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

enum { MOST_SAMPLES = 4096 };

/* A counter's value says nothing about the situation, and its acknowledgement leaves no freedom. */
static bool is_telling(const Controller *controller, uint32_t slot) {
    const PointSpec *point = controller_point(controller, slot);
    return point_reaches_plant(point) && point->type != POINT_COUNTER;
}

static uint32_t count_differences(const Controller *controller, uint32_t first_slot,
                                  const uint16_t *one, const uint16_t *other) {
    uint32_t count = 0;
    for (uint32_t slot = first_slot; slot < controller->first_field; slot++) {
        count += one[slot] != other[slot] && is_telling(controller, slot);
    }
    return count;
}

static AnswerSample *find_sample(const AnswerTable *self, AnswerSituation situation) {
    const Controller *controller = situation.controller;
    for (uint32_t i = 0; i < self->count; i++) {
        AnswerSample *sample = &self->samples[i];
        if (sample->controller == controller->number &&
            count_differences(controller, 0, sample->reference, situation.reference) == 0 &&
            count_differences(controller, 0, sample->before, situation.before) == 0) {
            return sample;
        }
    }
    return NULL;
}

void answer_table_add(AnswerTable *self, AnswerSituation situation, const uint16_t *given) {
    const Controller *controller = situation.controller;
    const size_t slots = controller->first_field;
    AnswerSample *sample = find_sample(self, situation);
    if (sample == NULL && self->count == MOST_SAMPLES) {
        return;
    }
    if (sample == NULL) {
        uint16_t *values = memory_array(3 * slots, sizeof *values);
        self->samples = memory_grow(self->samples, self->count, sizeof *sample);
        sample = &self->samples[self->count++];
        *sample = (AnswerSample){controller->number, values, values + slots, values + 2 * slots};
    }
    memcpy(sample->reference, situation.reference, slots * sizeof *given);
    memcpy(sample->before, situation.before, slots * sizeof *given);
    memcpy(sample->given, given, slots * sizeof *given);
    self->differs |=
        count_differences(controller, controller->first_output, situation.reference, given) > 0;
}

/* What the output was before counts for more than all else, so that an alarm which the device keeps
 * after its cause has gone is not expected where it was never raised. */
static uint16_t nearest_answer(const AnswerTable *self, AnswerSituation situation, uint32_t slot) {
    const Controller *controller = situation.controller;
    uint16_t answer = situation.reference[slot];
    uint32_t least = UINT32_MAX;
    for (uint32_t i = 0; i < self->count && least > 0; i++) {
        const AnswerSample *sample = &self->samples[i];
        if (sample->controller != controller->number ||
            sample->reference[slot] != situation.reference[slot]) {
            continue;
        }
        const uint32_t distance =
            count_differences(controller, 0, sample->reference, situation.reference) +
            (sample->before[slot] != situation.before[slot] ? controller->first_field : 0);
        if (distance < least) {
            least = distance;
            answer = sample->given[slot];
        }
    }
    return answer;
}

static bool ever_differs(const AnswerTable *self, AnswerSituation situation, uint32_t slot) {
    for (uint32_t i = 0; i < self->count; i++) {
        const AnswerSample *sample = &self->samples[i];
        if (sample->controller == situation.controller->number &&
            sample->reference[slot] == situation.reference[slot] &&
            sample->given[slot] != sample->reference[slot]) {
            return true;
        }
    }
    return false;
}

void answer_table_apply(const AnswerTable *self, AnswerSituation situation, uint16_t *out) {
    const Controller *controller = situation.controller;
    for (uint32_t slot = controller->first_output; self->differs && slot < controller->first_field;
         slot++) {
        if (is_telling(controller, slot) && ever_differs(self, situation, slot)) {
            out[slot] = nearest_answer(self, situation, slot);
        }
    }
}

void answer_table_release(AnswerTable *self) {
    for (uint32_t i = 0; i < self->count; i++) {
        free(self->samples[i].reference);
    }
    free(self->samples);
    *self = (AnswerTable){0};
}
