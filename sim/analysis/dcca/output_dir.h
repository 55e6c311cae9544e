/* The folder that an analysis leaves: a witness for each set, the fault tree and the evidence. */
#pragma once

#include <limits.h>

#include "sim/analysis/dcca/tree.h"
#include "sim/evidence/chain.h"
#include "sim/scenario/scenario.h"

#define DOSSIER_TREE "fault-tree.xml"
#define DOSSIER_EVIDENCE "evidence.sqlite"
#define DOSSIER_JAM "jam.yaml"

/* It must not move once it is open. */
typedef struct {
    const Scenario *scenario;
    char *folder;
    Campaign campaign;
} Dossier;

typedef struct {
    char text[PATH_MAX];
} DossierPath;

/* Makes the folder if need be, and claims it by creating the evidence, so that no search is made
 * whose result cannot be kept. With `folder` NULL it is a new one in "evidence". */
bool dossier_open(Dossier *self, const char *folder, const Scenario *scenario, const char *version,
                  const Signer *signer, Diagnostic *diagnostic);

bool dossier_write(Dossier *self, const Dcca *dcca, const FaultTree *tree, Diagnostic *diagnostic);

DossierPath dossier_path(const Dossier *self, const char *name);
DossierPath dossier_witness(const Dossier *self, const Dcca *dcca, uint32_t set);

/* Safe on a zeroed dossier, and after a failure. */
void dossier_close(Dossier *self);
