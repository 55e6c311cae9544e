/* The folder that an analysis leaves: a witness for each set, the fault tree and the evidence. */
#pragma once

#include <limits.h>

#include "sim/analysis/dcca/dcca_result.h"
#include "sim/evidence/chain.h"
#include "sim/scenario/scenario.h"

#define OUTPUT_DIR_TREE "fault-tree.xml"
#define OUTPUT_DIR_EVIDENCE "evidence.sqlite"
#define OUTPUT_DIR_JAM "jam.yaml"

/* It must not move once it is open. */
typedef struct {
    const Scenario *scenario;
    char *folder;
    Campaign campaign;
} OutputDir;

typedef struct {
    char text[PATH_MAX];
} OutputDirPath;

/* Makes the folder if need be, and claims it by creating the evidence, so that no search is made
 * whose result cannot be kept. With `folder` NULL it is a new one in "evidence". */
bool output_dir_open(OutputDir *self, const char *folder, const Scenario *scenario,
                     const char *version, const Signer *signer, const WorkHost *host,
                     Diagnostic *diagnostic);

bool output_dir_write(OutputDir *self, const DccaResult *result, Diagnostic *diagnostic);

OutputDirPath output_dir_path(const OutputDir *self, const char *name);
OutputDirPath output_dir_witness(const OutputDir *self, const Dcca *dcca, uint32_t set);

/* Safe on a zeroed OutputDir, and after a failure. */
void output_dir_close(OutputDir *self);
