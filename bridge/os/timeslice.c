#include "bridge/os/timeslice.h"

#include <linux/sched.h>
#include <linux/sched/types.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { SHORTEST_SLICE_NS = 100000 };

void timeslice_set_short(bool wanted) {
    struct sched_attr settings = {0};
    if (syscall(SYS_sched_getattr, 0, &settings, sizeof settings, 0) == 0 &&
        settings.sched_policy == SCHED_NORMAL) {
        settings.sched_runtime = wanted ? SHORTEST_SLICE_NS : 0;
        syscall(SYS_sched_setattr, 0, &settings, 0);
    }
}
