#include "sim/base/stop_flag.h"

#include <stddef.h>

void stop_flag_raise(StopFlag *self) {
    self->raised = true;
    const StopHook *hook = self->hook;
    if (hook != NULL) {
        hook->call(hook->context);
    }
}

void stop_flag_set_hook(StopFlag *self, const StopHook *hook) {
    if (self == NULL) {
        return;
    }
    self->hook = hook;
    if (self->raised) {
        stop_flag_raise(self);
    }
}
