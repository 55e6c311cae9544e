/* Checks every assertion of a model, and if they all hold, does so again with each fault of a
 * study. Gives the verdict on the whole. */
#pragma once

#include "sim/csp/study/record.h"

typedef struct {
    const char *model_path;
    uint32_t max_states; /* for each assertion */

    /* The faults: none, if the first is NULL and the second is empty. */
    const char *fault_table_path;
    const char *const *components; /* to get every deviation; ends in NULL */

    /* The record of the faults. The last two are as for signer_load. */
    const char *evidence_path; /* or NULL */
    const char *version;
    const char *operator_name;
    const char *key_path;

    const WorkHost *host; /* or NULL */
    /* Hears of each assertion without faults as soon as it is decided. May be NULL. */
    void (*checked)(void *context, const CspModel *model, uint32_t assertion,
                    const CspVerdict *verdict);
    void *context;
} RefinementPlan;

/* One fault that has been judged. */
typedef struct {
    const CspFault *fault;
    CspFinding finding;
    CampaignRow row;
} JudgedCspFault;

typedef enum {
    FAULTS_NOT_ASKED,
    FAULTS_SKIPPED,    /* not every assertion holds without one */
    FAULTS_NOT_BEGUN,  /* for a limit or a full disk, of which the host has heard */
    FAULTS_JUDGED,     /* all of them, unless it was interrupted */
    FAULTS_UNRECORDED, /* likewise, but the evidence could not be written */
} FaultStudyEnd;

typedef struct {
    RefinementPlan plan;
    CspStudy study; /* with the model */

    /* An assertion that fails without a fault outweighs a limit. What the faults lead to has no
     * bearing on it, as long as each was decided. */
    Verdict verdict;
    CspVerdict *assertions; /* without faults */
    uint32_t assertion_count;

    FaultStudyEnd faults_end;
    JudgedCspFault *faults;
    uint32_t fault_count;
    StableMemory row_texts;
    uint32_t outcomes[OUTCOME_COUNT];
    char evidence_error[SQL_ERROR_SIZE]; /* with FAULTS_UNRECORDED */
} Refinement;

static inline bool refinement_plan_has_faults(const RefinementPlan *self) {
    return self->fault_table_path != NULL || self->components[0] != NULL;
}

/* Reads the model, and refuses one that asserts nothing. Release it in any case. */
bool refinement_open(Refinement *self, const RefinementPlan *plan, Diagnostic *diagnostic);

/* Fails, with no verdict, if the model, the faults, the key or the evidence's name is refused. */
bool refinement_run(Refinement *self, Diagnostic *diagnostic);

void refinement_release(Refinement *self);
