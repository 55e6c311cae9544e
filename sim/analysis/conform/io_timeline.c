#include "sim/analysis/conform/io_timeline.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/wording/narration.h"

enum { FIRST_ROWS = 10, LAST_ROWS = 14, ROW_TEXT_SIZE = 1024 };

typedef struct {
    const RequirementSet *set;
    const JudgePlan *judging;
    IoTimeline timeline;
    uint16_t *shown; /* by slot: the values so far */
    bool *astray;    /* by slot: a read-back was last given something else than the command */
} TimelineBuilder;

static void add_row(IoTimeline *self, int64_t at_us, const char *inputs, const char *outputs,
                    const char *remark) {
    self->rows = memory_grow(self->rows, self->count, sizeof(TimelineRow));
    self->rows[self->count++] = (TimelineRow){at_us - self->origin_us, memory_text(inputs),
                                              memory_text(outputs), memory_text(remark)};
}

static void release_row(const TimelineRow *row) {
    free(row->inputs);
    free(row->outputs);
    free(row->remark);
}

/* A read-back that just follows the command is no news. */
static bool is_news(TimelineBuilder *self, const uint16_t *values, uint32_t slot) {
    const Controller *controller = self->set->controller;
    if (values[slot] == self->shown[slot]) {
        return false;
    }
    if (!point_has(controller_point(controller, slot), POINT_READ_BACK)) {
        return true;
    }
    const bool was_astray = self->astray[slot];
    self->astray[slot] = values[slot] != controller->type->sound_read_back(values, slot);
    return was_astray || self->astray[slot];
}

static void name_changes(TimelineBuilder *self, const uint16_t *values, uint32_t first,
                         uint32_t end, char text[ROW_TEXT_SIZE]) {
    const Controller *controller = self->set->controller;
    const uint32_t *wiring = self->judging->wiring;
    Phrase out = phrase_in(text, ROW_TEXT_SIZE);
    for (uint32_t slot = first; slot < end; slot++) {
        const PointSpec *point = controller_point(controller, slot);
        if (is_news(self, values, slot) && point_reaches_plant(point) &&
            (wiring == NULL || wiring[slot] != 0)) {
            phrase_add(&out, "%s%s ", out.length > 0 ? ", " : "", point->name);
            narrate_value(&out, self->set->layout, controller_wire(controller, slot), values[slot]);
        }
        self->shown[slot] = values[slot];
    }
}

/* An answer within the same instant stands beside its cause. */
static void add_observation(TimelineBuilder *self, int64_t at_us, const uint16_t *values) {
    const Controller *controller = self->set->controller;
    IoTimeline *timeline = &self->timeline;
    char inputs[ROW_TEXT_SIZE];
    char outputs[ROW_TEXT_SIZE];
    name_changes(self, values, 0, controller->first_output, inputs);
    name_changes(self, values, controller->first_output, controller->first_field, outputs);
    TimelineRow *last = timeline->count > 0 ? &timeline->rows[timeline->count - 1] : NULL;
    if (inputs[0] == '\0' && last != NULL && last->at_us == at_us - timeline->origin_us &&
        last->outputs[0] == '\0' && last->inputs[0] != '\0') {
        free(last->outputs);
        last->outputs = memory_text(outputs);
    } else if (inputs[0] != '\0' || outputs[0] != '\0') {
        add_row(timeline, at_us, inputs, outputs, "");
    }
}

/* The entry with which the controller starts, or the first if the breach came before that. */
static uint32_t first_start(const IoRecord *record, const Controller *controller, int64_t by_us) {
    const uint32_t run = controller_common_slot(controller, COMMON_RUN);
    bool was_reset = false;
    for (uint32_t i = 0; i < record->count && record->entries[i].at_us <= by_us; i++) {
        if (record->entries[i].kind != IO_OBSERVED) {
            continue;
        }
        if (was_reset && io_record_values(record, i)[run] != 0) {
            return i;
        }
        was_reset = io_record_values(record, i)[run] == 0;
    }
    return 0;
}

static void leave_out_middle(IoTimeline *self) {
    if (self->count <= FIRST_ROWS + LAST_ROWS + 2) {
        return;
    }
    const uint32_t dropped = self->count - FIRST_ROWS - LAST_ROWS;
    for (uint32_t i = 0; i < dropped; i++) {
        release_row(&self->rows[FIRST_ROWS + i]);
    }
    char remark[NAME_SIZE];
    Phrase out = phrase_in(remark, sizeof remark);
    phrase_add(&out, "%u more changes", dropped);
    self->rows[FIRST_ROWS] =
        (TimelineRow){NEVER, memory_text(""), memory_text(""), memory_text(remark)};
    memmove(self->rows + FIRST_ROWS + 1, self->rows + FIRST_ROWS + dropped,
            LAST_ROWS * sizeof(TimelineRow));
    self->count = FIRST_ROWS + 1 + LAST_ROWS;
}

IoTimeline io_timeline_of(const IoRecord *record, const RequirementSet *set,
                          const JudgePlan *judging, const DescribedBreach *breach) {
    const Controller *controller = set->controller;
    const uint32_t first = first_start(record, controller, breach->at_us);
    TimelineBuilder self = {
        set,
        judging,
        {.origin_us = record->count > 0 ? record->entries[first].at_us : breach->at_us},
        memory_array(record->width, sizeof(uint16_t)),
        memory_array(record->width, sizeof(bool))};
    for (uint32_t slot = 0; slot < controller->first_output; slot++) {
        const PointSpec *point = controller_point(controller, slot);
        self.shown[slot] = point->common == COMMON_RUN ? first == 0 : point->idle;
    }
    for (uint32_t i = first; i < record->count && record->entries[i].at_us <= breach->found_us;
         i++) {
        const IoEntry *entry = &record->entries[i];
        if (entry->kind == IO_OBSERVED) {
            add_observation(&self, entry->at_us, io_record_values(record, i));
        } else {
            add_row(&self.timeline, entry->at_us, "", "",
                    entry->kind == IO_UNWATCHED ? "a stall begins" : "the stall ends");
        }
    }
    char remark[ROW_TEXT_SIZE];
    Phrase out = phrase_in(remark, sizeof remark);
    phrase_add(&out, "%s is broken", set->requirements[breach->requirement].id);
    if (breach->at_us < breach->found_us) {
        phrase_add(&out, ", since %s",
                   phrase_seconds(breach->at_us - self.timeline.origin_us).text);
    }
    add_row(&self.timeline, breach->found_us, "", "", remark);
    leave_out_middle(&self.timeline);
    free(self.shown);
    free(self.astray);
    return self.timeline;
}

void io_timeline_release(IoTimeline *self) {
    for (uint32_t i = 0; i < self->count; i++) {
        release_row(&self->rows[i]);
    }
    free(self->rows);
    *self = (IoTimeline){0};
}
