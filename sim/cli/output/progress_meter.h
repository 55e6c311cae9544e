/* Shows on stderr how a command's work is going, with the time remaining: one line that is redrawn
 * on a terminal, and a line now and then in a log. A stage that ends quickly shows nothing. */
#pragma once

#include "sim/base/work_host.h"

/* The host to hand to the libraries, which the signals of stop_signals_catch stop. There is one
 * stderr, and so one of these. */
const WorkHost *progress_meter_host(void);
