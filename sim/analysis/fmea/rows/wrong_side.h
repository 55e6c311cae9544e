/* Failures to the wrong side that break no invariant, and that nobody should accept unseen. */
#pragma once

#include "sim/analysis/fmea/rows/column_text.h"

/* How the reason of such a row begins. */
#define WRONG_SIDE_REASON "It fails to the wrong side, in a way that no invariant covers."

/* Adds a sentence on the first in a case, or returns false if there is none: wagons left on the
 * line, a signal that promises more than is due, a protecting signal that flickers, a train that
 * runs through its station, one that is too fast, or one on a crossing whose road lights are not
 * red. */
bool narrate_wrong_side(Phrase *out, const JudgedCase *seen);
