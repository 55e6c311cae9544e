/* Prints what differs between two pieces of evidence. */
#pragma once

#include "sim/report/file_comparison.h"

void diff_output(const FileComparison *self, bool json);
