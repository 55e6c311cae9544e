/* Warns when idle time dilutes an estimate.
 *
 * A fault with a probability and no time is spread over the whole mission, so whatever makes the
 * mission longer than its traffic makes the estimate smaller. The user must be told what did. */
#pragma once

#include "sim/analysis/estimate/trial.h"
#include "sim/evidence/campaign.h"

/* Adds a remark unless the trains alone set the mission's length, and are under way for most of it.
 * `quiet` has run the mission without random faults, and does so once more. */
void mission_remark(const Mission *mission, Engine *quiet, Campaign *campaign);
