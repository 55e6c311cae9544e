/* Collects what a run announces, for its result: counts of the findings, the first of them in full,
 * and the warnings. */
#pragma once

#include "sim/base/phrase.h"
#include "sim/base/text_list.h"
#include "sim/evidence/batch.h"

typedef enum {
    FINDING_CLASS_HAZARD,
    FINDING_CLASS_DOUBTFUL, /* bench trouble may have caused it */
    FINDING_CLASS_DISTURBANCE,
    FINDING_CLASS_COUNT
} FindingClass;

typedef struct {
    uint64_t count;
    /* The first ten thousand, and each rule's first, so that they name every rule that was broken.
     * The evidence has them all. */
    FindingReport *kept;
    uint32_t kept_count;
} FindingList;

typedef struct {
    bool keeps_reports; /* or it only counts them */
    uint32_t *counts;   /* by rule */
    FindingList lists[FINDING_CLASS_COUNT];
    TextList warnings; /* the first two hundred */
} RunFindings;

RunFindings run_findings_new(const Rulebook *rulebook, bool keeps_reports);

void run_findings_add(RunFindings *self, const FindingReport *report);

/* Keeps a warning. False for any other note, or if there are too many already. */
bool run_findings_add_warning(RunFindings *self, const RunNote *note);

void run_findings_release(RunFindings *self);

FindingClass finding_class_of(const FindingReport *report);

/* Adds a note as the user is to read it. */
void run_note_narrate(Phrase *out, const RunNote *note);
