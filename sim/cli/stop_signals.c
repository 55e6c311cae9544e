#include "sim/cli/stop_signals.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/signalfd.h>

#include "sim/cli/command.h"

StopFlag stop_signals_flag;

static bool hang_up_is_ignored(void) {
    struct sigaction action;
    return sigaction(SIGHUP, NULL, &action) == 0 && action.sa_handler == SIG_IGN;
}

static void raise_flag(int number) {
    (void)number;
    stop_flag_raise(&stop_signals_flag);
}

void stop_signals_catch(HangUp hang_up) {
    const struct sigaction action = {.sa_handler = raise_flag, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    if (hang_up == HANG_UP_STOPS ||
        (hang_up == HANG_UP_STOPS_UNLESS_IGNORED && !hang_up_is_ignored())) {
        sigaction(SIGHUP, &action, NULL);
    }
}

int stop_signals_descriptor(void) {
    sigset_t endings;
    sigemptyset(&endings);
    sigaddset(&endings, SIGINT);
    sigaddset(&endings, SIGTERM);
    if (!hang_up_is_ignored()) {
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
