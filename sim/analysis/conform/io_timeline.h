/* The inputs and outputs that led to a breach, as a few rows that a person can read. */
#pragma once

#include "sim/evidence/io_record.h"

typedef struct {
    int64_t at_us; /* from the first cold start; NEVER in a row that stands for those left out */
    char *inputs;  /* those that changed; any of the three texts may be empty */
    char *outputs;
    char *remark;
} TimelineRow;

typedef struct {
    TimelineRow *rows;
    uint32_t count;
    int64_t origin_us; /* in the record's own time */
} IoTimeline;

IoTimeline io_timeline_of(const IoRecord *record, const RequirementSet *set,
                          const JudgePlan *judging, const DescribedBreach *breach);

/* Safe on a zeroed one. */
void io_timeline_release(IoTimeline *self);
