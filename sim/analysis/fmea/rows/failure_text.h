/* What a fault makes its component do, in words that name its own settings. */
#pragma once

#include "plant/fault/fault.h"
#include "sim/base/phrase.h"

/* Adds "reports arrive late (delay: 3 s)", or the like. */
void narrate_failure(Phrase *out, const Layout *layout, const FaultSpec *fault);
