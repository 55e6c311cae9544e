/* What the commands share that serve until they are told to stop. */
#pragma once

/* From here on SIGINT, SIGTERM and, unless it is ignored, SIGHUP make the returned descriptor
 * readable in place of ending the process. */
int service_catch_stop(void);

/* Prints "ready: " and the text as one line, at once, for a script to wait on. */
void service_ready(const char *format, ...) __attribute__((format(printf, 1, 2)));
