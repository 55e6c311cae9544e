/* Prints what a critical-set analysis came to. */
#pragma once

#include "sim/analysis/dcca/output_dir.h"

void dcca_result_print(const OutputDir *output_dir, const Dcca *dcca, const FaultTree *tree);
void dcca_result_print_json(const OutputDir *output_dir, const Dcca *dcca, const FaultTree *tree);
