#include "sim/session/rests.h"

/* A shorter leap would save nothing. */
#define SHORTEST_LEAP_US (2 * MILLISECOND_US)

static bool has_answered(const AttachedBench *attached, uint32_t device, int64_t rest_us) {
    const DeviceWatchLog *watch = &attached->watch.devices[device];
    if (!watch->kept || watch->cut) {
        return true;
    }
    /* Its timers began when its inputs came, which may have been a gap later. */
    return watch->unconfirmed_count == 0 && !attached->devices[device].recovering &&
           watch->read_us >= later_by(rest_us, watch->ordinary_us);
}

bool rests_have_begun(const Session *session) {
    const RestFinder *finder = &session->plan.rest_finder;
    if (finder->rest_us == NULL || !session_has_hardware(session) || session->pace_clock.paused) {
        return false;
    }
    const AttachedBench *attached = session->attached;
    const int64_t rest_us = finder->rest_us(finder->context, session_present_us(session));
    bool begun = rest_us <= session->now_us && attached->held_count < MAX_HELD_FINDINGS / 2;
    for (uint32_t device = 0; device < attached->bench->device_count && begun; device++) {
        begun = has_answered(attached, device, rest_us);
    }
    return begun && !breach_watch_is_busy(attached);
}

static void move_watch(AttachedBench *attached, int64_t leap_us) {
    uint64_t oldest_step = attached->step;
    for (uint32_t device = 0; device < attached->bench->device_count; device++) {
        DeviceWatchLog *watch = &attached->watch.devices[device];
        const uint64_t alive_step = port_device(attached->port, device)->alive_step;
        watch->read_us += leap_us;
        watch->heard_us += leap_us;
        attached->devices[device].confirmed.at_us += leap_us;
        oldest_step = alive_step < oldest_step ? alive_step : oldest_step;
    }
    for (uint64_t back = 0; back < KEPT_STEPS && back <= attached->step - oldest_step; back++) {
        attached->sent[(attached->step - back) % KEPT_STEPS].at_us += leap_us;
    }
}

void rests_leap(Session *session) {
    const Engine *engine = session->engine;
    if (engine_next_us(engine) == NEVER || !rests_have_begun(session)) {
        return;
    }
    const int64_t leap_us = earlier_of(engine_next_us(engine), engine_limit_us(engine)) -
                            pace_clock_simulated_us(&session->pace_clock, monotonic_us());
    if (leap_us < SHORTEST_LEAP_US) {
        return;
    }
    if (session->left_out_us == 0) {
        session_note(session, RUN_NOTE_BENCH, "railhil", NULL,
                     "from here on, waits in which no device has anything to do are left out");
    }
    session->left_out_us += leap_us;
    session->pace_clock.simulated_us += leap_us;
    move_watch(session->attached, leap_us);
}
