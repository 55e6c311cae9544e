#include "sim/cli/stop_signals.h"

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/signalfd.h>

#include "sim/cli/command.h"

int service_catch_stop(void) {
    sigset_t endings;
    sigemptyset(&endings);
    sigaddset(&endings, SIGINT);
    sigaddset(&endings, SIGTERM);
    struct sigaction hang_up;
    if (sigaction(SIGHUP, NULL, &hang_up) == 0 && hang_up.sa_handler != SIG_IGN) {
        sigaddset(&endings, SIGHUP);
    }
    sigprocmask(SIG_BLOCK, &endings, NULL);
    const int descriptor = signalfd(-1, &endings, SFD_CLOEXEC);
    if (descriptor < 0) {
        perror("railhil: cannot catch signals");
        exit(EXIT_INCONCLUSIVE);
    }
    return descriptor;
}

void service_ready(const char *format, ...) {
    va_list values;
    va_start(values, format);
    fputs("ready: ", stdout);
    vprintf(format, values);
    putchar('\n');
    fflush(stdout);
    va_end(values);
}
