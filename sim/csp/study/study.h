/* A fault study: each fault is put into its component alone, and every assertion is checked. */
#pragma once

#include "sim/csp/check/check.h"
#include "sim/csp/study/deviation.h"
#include "sim/evidence/campaign.h"
#include "sim/input/text_file.h"

#define CSP_MAX_FAULTS 100000U

typedef struct {
    const char *id;
    const char *cause; /* or NULL */
    uint32_t component;
    Deviation deviation;
} CspFault;

/* One kind of deviation on one channel, and how many faults of it there are. */
typedef struct {
    uint32_t component;
    uint32_t channel;
    DeviationKind kind;
    uint32_t count;
} CspFaultTally;

/* All zero but the first two members is empty. */
typedef struct {
    CspModel *model;
    uint32_t max_states;
    CspComponent *components;
    uint32_t component_count;
    CspFault *faults;
    uint32_t fault_count;
    CspFaultTally *tallies; /* of generated faults */
    uint32_t tally_count;
    TextFile table; /* with a NULL path if there is none */
    StableMemory pool;
} CspStudy;

typedef struct {
    CspVerdict *verdicts; /* by assertion */
    FaultOutcome outcome;
    uint32_t witness; /* the assertion that shows the outcome best, or NO_INDEX */
    CspVerdict proof; /* of a hazard that lies beyond that assertion's shortest counterexample */
    bool occurs;      /* some run that was checked meets the deviation */
} CspFinding;

/* Explores the component unless it is known. Refuses one that no assertion starts. */
CspStatus csp_study_component(CspStudy *self, const char *name, Place place, uint32_t *index,
                              Diagnostic *diagnostic);

/* Copies the fault's texts. */
void csp_study_add(CspStudy *self, CspFault fault);

/* In fault_table.c: adds the faults of a YAML fault table. */
CspStatus csp_study_read_table(CspStudy *self, const char *path, Diagnostic *diagnostic);

/* In generate.c: adds every deviation on every event of the component. */
CspStatus csp_study_generate(CspStudy *self, const char *name, Place place, Diagnostic *diagnostic);

CspFinding csp_study_judge(const CspStudy *self, const CspFault *fault);

/* The counterexample or failure behind the finding's outcome, or NULL. */
const CspVerdict *csp_finding_witness(const CspFinding *self);

void csp_finding_release(CspFinding *self, const CspModel *model);

void csp_study_release(CspStudy *self);
