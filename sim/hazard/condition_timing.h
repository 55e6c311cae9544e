/* What a condition says about time: its clocks, and how brief a wrong answer can break it. */
#pragma once

#include "sim/hazard/condition.h"

/* The condition's next `for longer than` after that one, or with NULL its first; NULL at the end.
 */
const Term *conditions_next_clock(const Conditions *self, uint32_t condition, const Term *after);

/* The longest that a controller's answer may be wrong without taking the condition to `broken`: the
 * `for longer than` that covers it, or 0 if none does. NEVER if it reads no controller's answer. */
int64_t conditions_grace_us(const Conditions *self, uint32_t condition, bool broken);
