#include "sim/session/breach_watch.h"

#include <math.h>
#include <stdlib.h>

#include "bridge/bench/transport.h"
#include "sim/base/memory.h"
#include "sim/breach/judge_clock.h"
#include "sim/session/attached_bench.h"

static bool is_real_time(const AttachedBench *attached, uint32_t device) {
    return bench_device_is_real_time(attached->bench, device);
}

static void tell(AttachedBench *attached, WatchMark mark) {
    mark.at_us = later_of(mark.at_us, attached->breach_watch.devices[mark.device].judged_us);
    recorder_watch_mark(attached->session->recorder, &mark);
    run_judges_mark(attached->breach_watch.judges, &mark);
}

static void take_breach(void *context, const BreachReport *report) {
    AttachedBench *attached = context;
    recorder_breach(attached->session->recorder, report);
    attached->breach_watch.halt_due |= breach_report_fails(report);
}

/* Up to here, the watch log knows whether the device was read and had its inputs. */
static int64_t known_until_us(const DeviceWatchLog *watch) {
    return watch->unconfirmed_count > 0 ? earlier_of(watch->read_us, watch->unconfirmed[0].at_us)
                                        : watch->read_us;
}

static void tell_stall(AttachedBench *attached, uint32_t device, Interval stall) {
    if (stall.to_us <= attached->breach_watch.devices[device].judged_us) {
        return;
    }
    tell(attached, (WatchMark){WATCH_STALL_BEGINS, device, .at_us = stall.from_us});
    tell(attached, (WatchMark){WATCH_STALL_ENDS, device, .at_us = stall.to_us});
}

/* What the device did since it was last read will be known only when the break is over. */
static void begin_break(AttachedBench *attached, uint32_t device) {
    JudgedDevice *judged = &attached->breach_watch.devices[device];
    const DeviceWatchLog *watch = &attached->watch.devices[device];
    const Interval unknown = {known_until_us(watch), session_present_us(attached->session)};
    judged->break_step = attached->step + 1;
    if (judged->in_break) {
        return;
    }
    judged->in_break = true;
    tell(attached, (WatchMark){WATCH_BREAK_BEGINS, device, .at_us = unknown.from_us});
    if (interval_length_us(unknown) > watch->sound_gap_us) {
        tell_stall(attached, device, unknown);
    }
}

void breach_watch_open(AttachedBench *attached) {
    const Bench *bench = attached->bench;
    attached->breach_watch =
        (BreachWatch){.judges = run_judges_new(attached->session->plan.requirements, bench,
                                               (RunJudgesHost){attached, take_breach}),
                      .devices = memory_array(bench->device_count, sizeof(JudgedDevice)),
                      .stopped_wall_us = NEVER};
    for (uint32_t device = 0; device < bench->device_count; device++) {
        if (is_real_time(attached, device)) {
            attached->breach_watch.devices[device].gap_us = bench->devices[device].period_us;
            begin_break(attached, device);
        }
    }
}

void breach_watch_release(BreachWatch *self) {
    run_judges_destroy(self->judges);
    free(self->devices);
}

static void advance_device(AttachedBench *attached, uint32_t device) {
    JudgedDevice *judged = &attached->breach_watch.devices[device];
    int64_t until_us = session_present_us(attached->session);
    if (is_real_time(attached, device)) {
        until_us = earlier_of(earlier_of(until_us, judged->alive_us),
                              known_until_us(&attached->watch.devices[device]));
    }
    if (until_us > judged->judged_us && !attached->lost && !attached->breach_watch.overflowed) {
        judged->judged_us = until_us;
        run_judges_until(attached->breach_watch.judges, device, until_us);
    }
}

void breach_watch_note(AttachedBench *attached, uint32_t controller, Flow flow,
                       const uint16_t *values) {
    BreachWatch *self = &attached->breach_watch;
    Session *session = attached->session;
    const uint32_t device = attached->remotes[controller].device;
    if (!is_real_time(attached, device)) {
        advance_device(attached, device);
    } else if (!session->started && flow == FLOW_OUTPUTS && self->stopped_wall_us == NEVER) {
        /* The devices have their first inputs, and their timers run while the start is awaited. */
        self->stopped_wall_us = monotonic_us() - attached->devices[device].sound_gap_us;
    }
    if (!run_judges_note(self->judges, controller, flow, engine_now_us(session->engine), values)) {
        self->overflowed = true;
        session_spoil(session, "the points of %s changed faster than they could be judged",
                      layout_name(attached->layout, controller));
    }
}

/* A time between two reads, or from an input's change to its delivery. */
static void note_delay(AttachedBench *attached, uint32_t device, Interval delay, int64_t heard_us) {
    JudgedDevice *judged = &attached->breach_watch.devices[device];
    const int64_t judged_us = llround((double)interval_length_us(delay) *
                                      judge_clock_rate(attached->session->pace_clock.speed));
    if (interval_length_us(delay) > attached->watch.devices[device].sound_gap_us) {
        tell_stall(attached, device, (Interval){delay.from_us, heard_us});
    } else if (judged_us > judged->gap_us && !judged->in_break) {
        judged->gap_us = judged_us;
        tell(attached, (WatchMark){WATCH_GAP, device, delay.from_us, .span_us = judged_us});
    }
}

void breach_watch_note_report(AttachedBench *attached, uint32_t device, Interval gap) {
    JudgedDevice *judged = &attached->breach_watch.devices[device];
    const DeviceStatus *status = port_device(attached->port, device);
    const DeviceWatchLog *watch = &attached->watch.devices[device];
    const Session *session = attached->session;
    /* No earlier than the outputs that the report brought took effect. */
    const int64_t heard_us = later_of(watch->heard_us, session_present_us(session));
    if (!session->started) {
        return;
    }
    note_delay(attached, device, gap, heard_us);
    note_delay(attached, device, watch->delivery, heard_us);
    if (judged->in_break && !watch->cut && !session->pace_clock.paused &&
        status->confirmed_step >= judged->break_step) {
        judged->in_break = false;
        tell(attached, (WatchMark){WATCH_BREAK_ENDS, device, .at_us = heard_us});
    }
    if (status->alive_step + KEPT_STEPS > attached->step) {
        judged->alive_us =
            later_of(judged->alive_us, attached->sent[status->alive_step % KEPT_STEPS].at_us);
    }
}

void breach_watch_note_cut(AttachedBench *attached, uint32_t device) {
    begin_break(attached, device);
}

void breach_watch_note_pace(AttachedBench *attached) {
    BreachWatch *self = &attached->breach_watch;
    const PaceClock *pace = &attached->session->pace_clock;
    const bool was_stopped = self->stopped_wall_us != NEVER;
    const WatchMark mark = {
        .kind = WATCH_PACE,
        .at_us = session_present_us(attached->session),
        .span_us = was_stopped && !pace->paused ? pace->wall_us - self->stopped_wall_us : 0,
        .speed = pace->paused ? 0 : pace->speed};
    self->stopped_wall_us = pace->paused ? earlier_of(self->stopped_wall_us, pace->wall_us) : NEVER;
    for (uint32_t device = 0; device < attached->bench->device_count; device++) {
        if (is_real_time(attached, device)) {
            WatchMark own = mark;
            own.device = device;
            begin_break(attached, device);
            tell(attached, own);
        }
    }
}

void breach_watch_advance(AttachedBench *attached) {
    Session *session = attached->session;
    for (uint32_t device = 0; device < attached->bench->device_count; device++) {
        advance_device(attached, device);
    }
    if (attached->breach_watch.halt_due && !attached->closing && !session->pace_clock.paused &&
        session_wants_halt(session)) {
        session_halt(session);
    }
    attached->breach_watch.halt_due = false;
}

bool breach_watch_is_busy(const AttachedBench *attached) {
    for (uint32_t device = 0; device < attached->bench->device_count; device++) {
        if (!attached->watch.devices[device].cut &&
            run_judges_are_busy(attached->breach_watch.judges, device)) {
            return true;
        }
    }
    return false;
}

void breach_watch_conclude(AttachedBench *attached) {
    const Session *session = attached->session;
    const bool whole = !session->cut_short && !attached->lost && !attached->breach_watch.overflowed;
    breach_watch_advance(attached);
    for (uint32_t device = 0; device < attached->bench->device_count; device++) {
        WatchMark end = {WATCH_END, device, .at_us = 0};
        if (whole) {
            end.at_us = attached->real_time ? session_present_us(session)
                                            : run_judges_standstill_us(session->engine);
        }
        tell(attached, end);
        run_judges_until(attached->breach_watch.judges, device, NEVER);
    }
}
