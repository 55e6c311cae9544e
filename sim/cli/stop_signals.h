/* The signals that ask a command to end in good order, in place of ending the process. */
#pragma once

#include "sim/base/stop_flag.h"

/* What becomes of SIGHUP. SIGINT and SIGTERM are always caught. */
typedef enum {
    HANG_UP_KILLS,
    HANG_UP_STOPS_UNLESS_IGNORED, /* under nohup a lost terminal is no reason to stop */
    HANG_UP_STOPS,
} HangUp;

extern StopFlag stop_signals_flag;

/* From here on the signals raise that flag. */
void stop_signals_catch(HangUp hang_up);

/* For a command that serves until it is told to stop: from here on the signals make the returned
 * descriptor readable. SIGHUP does unless it is ignored. */
int stop_signals_descriptor(void);
