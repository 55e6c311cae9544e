/* One run as users know it: the engine paced by the wall clock or flat out, with the bench, the
 * operator and the record around it. */
#pragma once

#include "sim/evidence/recorder.h"
#include "sim/evidence/untested.h"
#include "sim/session/engine_mailbox.h"
#include "sim/session/pace_clock.h"

typedef struct Session Session;
typedef struct AttachedBench AttachedBench;

/* Called on the engine's thread, so none may block. Any may be NULL. */
typedef struct {
    void *context;
    void (*event)(void *context, const Event *event);
    /* Some fifty times a second once the railway is powered up, and once more with `last`. */
    void (*tick)(void *context, const Session *session, bool last);
    /* At each violation: whether the run is to pause at that instant, or with a Modbus device once
     * it has been judged. Likewise at each safety breach, once that has been found. */
    bool (*halts)(void *context);
    /* As soon as it is found, before it is known whether the bench is to blame. */
    void (*finding)(void *context, const Finding *finding);
    /* A controller on a device has been handed inputs, or has given outputs; by slot. The other is
     * NULL. `wake_us` comes with a lock-step device's outputs, and is otherwise NEVER. */
    void (*exchange)(void *context, uint32_t controller, int64_t at_us, const uint16_t *in,
                     const uint16_t *out, int64_t wake_us);
} SessionListener;

/* Says from when no device has anything to do, if nothing more changes; or NEVER. See rests.h. */
typedef struct {
    void *context;
    int64_t (*rest_us)(void *context, int64_t now_us);
} RestFinder;

enum { SESSION_LISTENERS = 2, ANSWER_SIZE = 1024 };

typedef struct {
    Scenario *scenario;
    const Bench *bench;                    /* may have no devices */
    const BenchRequirements *requirements; /* of that bench; may be NULL if it has no devices */
    Evidence *evidence;                    /* or NULL */
    double speed; /* 0 for as fast as possible, which no Modbus device allows */
    bool paused;  /* at the start */
    bool hold;    /* when nothing more can happen, wait for the operator */
    RecorderListener recorder_listener;
    SessionListener listeners[SESSION_LISTENERS];
    RestFinder rest_finder; /* all zero leaves nothing out */
} SessionPlan;

/* Other threads may use only session_submit, session_interrupt and engine_mailbox_call on
 * `mailbox`; a job that it runs may read everything. After session_run, anyone may. */
struct Session {
    SessionPlan plan;
    Engine *engine;
    Recorder *recorder;
    AttachedBench *attached; /* NULL without devices */
    EngineMailbox mailbox;
    PaceClock pace_clock;
    int64_t now_us; /* simulated; from the engine's last step to no later than its next */
    bool started;   /* the railway is powered up, and every device has answered */
    bool finishing; /* on the operator's word */
    bool halting;   /* on a listener's, once the present instant is over */
    atomic_bool interrupted;
    bool cut_short;
    int64_t left_out_us;        /* of simulated time, in rests */
    uint32_t pauses;            /* with a Modbus device attached, whose timers ran on */
    bool off_speed;             /* the speed was other than 1 with such a device attached */
    uint32_t interventions;     /* the operator's orders that were carried out */
    char spoiled[REASON_BYTES]; /* the first thing that spoiled the run, or empty */
    char doubt[REASON_BYTES];   /* the first thing that unwatched time leaves open, or empty */
    RecentEvents recent_events;
    Ruling ruling;
    UntestedList untested;
};

Session *session_new(const SessionPlan *plan);
void session_destroy(Session *self);

/* Runs to the end on the calling thread, which becomes the engine's. Leaves the devices at their
 * safe values, the evidence finished and the result in `ruling`. */
void session_run(Session *self);

/* Ends the run as inconclusive. Safe in a signal handler. */
void session_interrupt(Session *self);

/* The operator's commands other than orders to the railway; ends in a row of NULLs. */
typedef struct {
    const char *verb;
    const char *operands;
    const char *meaning;
} PaceSyntax;

extern const PaceSyntax PACE_SYNTAX[];

/* From another thread: carries out an order or one of those commands, records it under `source`,
 * and waits for that. False if it was refused. Either way `answer` says what came of it. */
bool session_submit(Session *self, const char *source, const char *text, char answer[ANSWER_SIZE]);

/* What the link to a controller's device is like; NULL if the controller is emulated. */
const DeviceStatus *session_link(const Session *self, uint32_t controller);

/* The breaches that have been found and kept so far. */
const BreachList *session_breaches(const Session *self);

/* ---- Between this folder's files */

/* The simulated time, also in the middle of a step. */
int64_t session_present_us(const Session *self);

/* Records a note at the present time. */
void session_note(Session *self, RunNoteKind kind, const char *source, const char *refusal,
                  const char *format, ...) __attribute__((format(printf, 5, 6)));

/* Ends the run as inconclusive, whatever it has found. */
void session_spoil(Session *self, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Lets the run go on, but not pass. */
void session_doubt(Session *self, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Brings the engine's clock up to `now_us`, so that something from outside can happen then. */
void session_catch_up(Session *self);

/* With hardware attached, whose timers take no notice, each records a warning and notes it for the
 * result: of a speed other than 1, and of a pause. */
void session_warn_of_speed(Session *self, double speed);
void session_warn_of_pause(Session *self);

/* Calls each listener's `tick`. */
void session_tick(const Session *self, bool last);

/* In operator.c: stops simulated time at `now_us`. */
void session_pause(Session *self);

/* Whether a listener wants the run to pause at violations, and for that finding; and that pause. */
bool session_wants_halt(const Session *self);
bool session_halts_at(const Session *self, const Finding *finding);
void session_halt(Session *self);

/* Whether the run must end at once, without coming to its own end. */
bool session_must_stop(Session *self);

/* Sleeps until that moment, or until a device's event, a job in the mailbox or a signal comes. */
void session_wait(Session *self, int64_t wall_us);

/* In paced_loop.c: takes the run from its start to its end. */
void session_loop(Session *self);
