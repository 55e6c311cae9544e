/* How closely a fault bears on a finding, judged from the state at that moment and not by running
 * again without it: by what it acts on, where that is, and when it made a difference. */
#pragma once

#include "plant/core/plant.h"
#include "sim/hazard/rules.h"

/* The lower, the closer. It means something only beside another fault's for the same finding. */
uint32_t relevance_distance(const Plant *plant, const Finding *finding, uint32_t fault);
