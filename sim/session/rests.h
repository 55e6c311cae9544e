/* Leaves out of a run on a Modbus bench the waits in which no device has anything to do.
 *
 * Simulated time leaps over such a rest, and the device's own clock does not. To all that keeps the
 * watch on the devices, the last read before the leap moves with it, so a leap is no stall. */
#pragma once

#include "sim/session/attached_bench.h"

/* Whether the plan lets rests be left out, and every device has been read well into one. */
bool rests_have_begun(const Session *session);

/* If so, leaps to the engine's next step or the run's end. */
void rests_leap(Session *session);
