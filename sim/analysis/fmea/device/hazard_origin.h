/* Whether the hazards of a case on a bench come from the design, or from the devices. */
#pragma once

#include "sim/analysis/fmea/judging/assessment.h"

enum { HAZARD_LIST_SIZE = 2048 };

/* Each is a list of hazards joined by ", ". */
typedef struct {
    char design[HAZARD_LIST_SIZE]; /* the reference controllers reach them in this case too */
    char device[HAZARD_LIST_SIZE];
} HazardOrigins;

/* The reference controllers are tried answering at once; late by `link_us`, since no device is to
 * blame for its link; and late by a good part of the reaction time, as any controller may be. */
void hazard_origins_find(HazardOrigins *self, const JudgedCase *seen, CaseRunner *case_runner,
                         int64_t link_us);
