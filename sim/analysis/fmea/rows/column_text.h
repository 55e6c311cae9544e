/* Puts what was observed in one case into the words of the FMEA's columns. */
#pragma once

#include "sim/analysis/fmea/judging/assessment.h"

typedef void ColumnWriter(Phrase *out, const JudgedCase *seen);

ColumnWriter write_cause, write_local_effect, write_secondary_effect, write_final_effect;
ColumnWriter write_detection, write_reaction;

/* Parts of those columns. Each adds nothing for a case that has no such thing. */
ColumnWriter write_accident, write_wagons_left, write_service, write_alarm, write_safe_state;

/* Why an inconclusive case is so, without a full stop. */
ColumnWriter write_trouble;

/* For the table of cases: the moment of each fault, in words. */
ColumnWriter write_moment;

/* When the faults came and went: "DV1 at 30 s for 5 s". */
ColumnWriter write_injections;
