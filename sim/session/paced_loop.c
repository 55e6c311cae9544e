/* The paced loop: steps the engine as far as the wall clock allows, trades with the bench and the
 * operator, and sleeps until the next absolute deadline. */
#include "sim/session/attached_bench.h"
#include "sim/session/bench_end.h"
#include "sim/session/bench_io.h"
#include "sim/session/delays.h"
#include "sim/session/rests.h"

/* The longest sleep, so that a stall of this process is noticed and the window stays fresh. */
#define TICK_US BENCH_MARK_US

/* How often the record goes to the disk when there is nothing to announce. */
#define FLUSH_US (200 * MILLISECOND_US)

/* Steps between two looks at the world; fewer when each may wait for a lock-step device. */
#define BURST 4096
#define BURST_ON_BENCH 64

typedef struct {
    Session *session;
    int64_t wall_us;
    int64_t deadline_us;
    int64_t tick_us;
    int64_t flush_us;
    int64_t active_us; /* when the railway last did anything */
    uint64_t events;   /* by then */
} PacedLoop;

/* Whether the world, and not only the engine's own agenda, can make something happen. */
static bool is_open_ended(const Session *session) {
    return session_has_hardware(session) || (session->plan.hold && !session->finishing);
}

static bool has_step(const Session *session) {
    const Engine *engine = session->engine;
    return engine_has_more(engine) ||
           (is_open_ended(session) && session->pace_clock.speed != 0 &&
            engine_next_us(engine) != NEVER && engine_next_us(engine) <= engine_limit_us(engine));
}

static void halt(Session *session) {
    session->halting = false;
    session->now_us = engine_now_us(session->engine);
    session_halt(session);
}

/* Returns whether the engine has come as far as it may. */
static bool advance(PacedLoop *self) {
    Session *session = self->session;
    Engine *engine = session->engine;
    const int64_t allowed_us = pace_clock_simulated_us(&session->pace_clock, self->wall_us);
    uint32_t left = session->attached != NULL ? BURST_ON_BENCH : BURST;
    while (has_step(session) && engine_next_us(engine) <= allowed_us) {
        const bool at_new_instant = engine_next_us(engine) > engine_now_us(engine);
        if (session->halting && at_new_instant) {
            break;
        }
        if ((left == 0 && at_new_instant) ||
            (session->attached != NULL && session_must_stop(session))) {
            session->now_us = engine_now_us(engine);
            return false;
        }
        left -= left > 0;
        engine_step(engine);
    }
    if (session->halting) {
        halt(session);
        return true;
    }
    const int64_t furthest_us = earlier_of(engine_limit_us(engine), engine_next_us(engine));
    session->now_us =
        allowed_us == NEVER ? engine_now_us(engine) : earlier_of(allowed_us, furthest_us);
    return true;
}

static bool is_over(const PacedLoop *self) {
    const Session *session = self->session;
    const Engine *engine = session->engine;
    if (engine_has_more(engine)) {
        return false;
    }
    if (session->now_us >= engine_limit_us(engine)) {
        return true;
    }
    /* Something is due after the duration, so the run lasts until then. */
    if (engine->experiment->duration_us != NEVER && engine_next_us(engine) != NEVER) {
        return session->pace_clock.speed == 0 && !session->pace_clock.paused;
    }
    if ((session->plan.hold && !session->finishing) || session->pace_clock.paused) {
        return false;
    }
    return !session_has_hardware(session) || session->now_us > engine_patience_us(engine) ||
           (engine_next_us(engine) == NEVER && rests_have_begun(session)) ||
           (self->wall_us - self->active_us >= bench_end_settle_us(session->attached) &&
            !breach_watch_is_busy(session->attached));
}

static void flush_and_tick(PacedLoop *self) {
    Session *session = self->session;
    const bool due = self->wall_us >= self->flush_us;
    if (due) {
        self->flush_us = self->wall_us + FLUSH_US;
    }
    recorder_flush(session->recorder, !due);
    if (self->wall_us < self->tick_us) {
        return;
    }
    /* Ticks keep to their grid, and those that were missed are dropped. */
    self->tick_us += ((self->wall_us - self->tick_us) / TICK_US + 1) * TICK_US;
    session_tick(session, false);
}

static void exchange(PacedLoop *self) {
    Session *session = self->session;
    if (session->attached != NULL) {
        bench_io_send(session->attached);
        while (!session_must_stop(session) && bench_io_receive(session->attached)) {
        }
    }
    engine_mailbox_serve(&session->mailbox);
    if (session->attached != NULL) {
        bench_io_send(session->attached);
    }
    if (session->engine->progress->events != self->events || session->pace_clock.paused) {
        self->events = session->engine->progress->events;
        self->active_us = self->wall_us;
    }
}

static int64_t next_deadline_us(const PacedLoop *self) {
    const Session *session = self->session;
    const Engine *engine = session->engine;
    const int64_t next_us = has_step(session) ? engine_next_us(engine) : NEVER;
    if (next_us == engine_now_us(engine)) {
        return self->wall_us;
    }
    return earlier_of(self->tick_us, pace_clock_wall_us(&session->pace_clock, next_us));
}

void session_loop(Session *self) {
    const int64_t start_us = monotonic_us();
    PacedLoop loop = {
        .session = self, .deadline_us = NEVER, .tick_us = start_us, .active_us = start_us};
    while (!session_must_stop(self)) {
        loop.wall_us = monotonic_us();
        const bool caught_up = advance(&loop);
        if (session_has_hardware(self) && loop.wall_us >= loop.deadline_us &&
            !self->pace_clock.paused) {
            delays_note_lateness(self->attached, loop.wall_us, loop.wall_us - loop.deadline_us);
        }
        exchange(&loop);
        flush_and_tick(&loop);
        if (caught_up && !session_must_stop(self) && is_over(&loop)) {
            return;
        }
        if (caught_up) {
            rests_leap(self);
        }
        loop.deadline_us = next_deadline_us(&loop);
        if (caught_up && loop.deadline_us > loop.wall_us) {
            session_wait(self, loop.deadline_us);
        }
    }
    self->cut_short = true;
}
