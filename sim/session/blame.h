/* Holds each finding until it is known whether it stands, and then passes it on to the record.
 *
 * A finding is held back until every device has shown that it was alive after it, and until it is
 * known whether it stands at the best end of the time that was not watched. If it does not, it is
 * doubtful: it is recorded, nobody is blamed for it, and the run cannot pass. */
#pragma once

#include "sim/session/attached_bench.h"

/* Takes a finding that has just been made. */
void blame_hold(AttachedBench *self, const FindingReport *finding_report);

/* Whether a finding has been made since the last blame_tie_to_step. */
bool blame_awaits_step(const AttachedBench *self);

/* Ties those findings to a step that was sent after them. */
void blame_tie_to_step(AttachedBench *self, uint64_t step);

/* Whether every device whose link is not cut on purpose has been alive since that step. */
bool blame_all_alive(const AttachedBench *self, uint64_t step);

/* Passes on the findings that can be judged; with `all`, the rest too, as doubtful. */
void blame_release(AttachedBench *self, bool all);
