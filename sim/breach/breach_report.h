/* A breach of a requirement in a run, as plain data that may be copied and kept. */
#pragma once

#include "sim/requirement/judge.h"

enum { BREACH_REPORT_SIZE = BREACH_MESSAGE_SIZE + 768 };

typedef struct {
    char requirement[NAME_SIZE];
    RequirementClass class_;
    uint32_t controller;
    char device[NAME_SIZE];
    int64_t at_us;    /* it began; in simulated time, as is the next */
    int64_t found_us; /* it had lasted too long. This may be after the run's last event */
    bool doubtful;    /* as in Breach */
    uint64_t number;  /* from 1, among those of this controller and requirement that are as sure */
    /* Whole sentences, which name all of the above, the inputs and what was due. */
    char message[BREACH_REPORT_SIZE];
} BreachReport;

/* Of one controller and requirement, so many are kept, and as many doubtful ones. The rest are only
 * counted. */
enum { MOST_BREACHES_KEPT = 100 };

typedef struct {
    BreachReport *items; /* in order of at_us, then of controller */
    uint32_t count;
} BreachList;

/* Whether it fails a run, whatever is expected. */
static inline bool breach_report_fails(const BreachReport *self) {
    return self->class_ == REQUIREMENT_SAFETY && !self->doubtful;
}
