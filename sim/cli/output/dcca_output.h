/* Prints what a critical-set analysis came to. */
#pragma once

#include "sim/analysis/dcca/output_dir.h"

/* For a result that has been written to that folder. */
void dcca_output_text(const DccaResult *self, const OutputDir *output_dir);
void dcca_output_json(const DccaResult *self, const OutputDir *output_dir);
