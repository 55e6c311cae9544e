/* Revisions of the model. Evidence names the revision that made it and is run again under that one,
 * so the code keeps every behaviour that was ever released, each behind a row of this table. */
#pragma once

#include "plant/track/layout.h"

#define REVISION_FIRST 1U /* railhil 0.1.0, whose evidence names no revision */
#define REVISION_LATEST 2U

/* Whatever changes the events, the findings, their sentences or the verdict of a recorded run. */
typedef enum {
    CORRECTION_CROSSING_RESTART,
    CORRECTION_FAULT_ORDER,
    CORRECTION_EXIT_READ_BACK,
    CORRECTION_HAZARD_EXCUSES_ONLY_ITSELF,
    CORRECTION_CHANGED_PROPOSAL,
    CORRECTION_DARK_TIME,
    CORRECTION_BOTH_SILENT,
    CORRECTION_ROAD_NOT_WARNED,
    CORRECTION_REQUIREMENTS, /* evidence shows by its tables whether they were checked */
    CORRECTION_RED_AGAINST_TRAFFIC,
    CORRECTION_RIPPLING_ASPECTS,
    CORRECTION_STATION_START,
    CORRECTION_COUNT,
} Correction;

typedef struct {
    uint32_t revision; /* the first that has it */
    const char *id;
    const char *sentence; /* what holds from that revision on, as docs/evidence.md has it */
} CorrectionSpec;

extern const CorrectionSpec CORRECTIONS[CORRECTION_COUNT];

/* Revision 0 stands for the latest. */
bool revision_corrects(uint32_t revision, Correction correction);

static inline bool layout_corrects(const Layout *self, Correction correction) {
    return revision_corrects(self->revision, correction);
}
