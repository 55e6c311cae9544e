/* The bench as a session uses it: inputs out, outputs in, and who is to blame for a finding.
 *
 * A finding is held back until every device has shown that it was alive after it, and until it is
 * known whether it stands at the best end of the time that was not watched. If it does not, it is
 * doubtful: it is recorded, nobody is blamed for it, and the run cannot pass. Nor can it if it
 * fails at the worst end. */
#pragma once

#include "sim/session/session.h"
#include "sim/session/watch.h"

enum { RIG_STEPS = 4096, RIG_HELD = 256 };

typedef struct {
    uint32_t device;        /* or NO_INDEX */
    int64_t prompted_us;    /* when an input last changed that has had no answer yet, or NEVER */
    Histogram *reaction_us; /* from there to the next change of its outputs; NULL unless Modbus */
    uint16_t values[SLOT_COUNT]; /* its inputs as last offered, and its outputs as last heard */
    uint32_t changed_inputs;     /* bit set of slots, since its outputs last changed */
} RemoteController;

/* No later than a step was sent. */
typedef struct {
    int64_t wall_us;
    int64_t at_us;
} SentStep;

typedef struct {
    DeviceStatus status;    /* as at the end of the run */
    int64_t sound_gap_us;   /* what its period and bus leave between reads, on the wall clock */
    bool misfits;           /* that is too long for the scenario */
    SentStep confirmed;     /* the newest step that it has confirmed */
    bool stalled;           /* its latest gap was a stall */
    uint32_t outages;       /* injected ones that are present */
    uint64_t restored_step; /* the first after the last of them */
    bool recovering;        /* it has not confirmed that step */
    uint64_t failures;      /* these two as of its latest report */
    uint32_t heartbeat_resets;
    bool may_have_restarted;
} RigDevice;

typedef struct {
    FindingReport finding_report;
    uint64_t step; /* sent after it was found; 0 until then */
} HeldFindingReport;

/* How well a finding is proved; from the weakest. */
typedef enum {
    PROOF_PENDING,  /* more must be heard from the devices */
    PROOF_NONE,     /* it is doubtful */
    PROOF_BY_EVENT, /* it follows from the outputs as they took effect */
    PROOF_BY_TIME,  /* it outlasted its time while the devices were watched and had their inputs */
} Proof;

typedef struct {
    Proof proof;
    Reason since; /* why there is none */
} Judgement;

struct AttachedBench {
    Session *session;
    const Bench *bench;
    Port *port;                /* NULL once closed */
    bool real_time;            /* some device speaks Modbus */
    RemoteController *remotes; /* by controller */
    RigDevice *devices;
    bool lost;
    bool closing;                   /* the run is over, and outputs no longer take effect */
    int64_t outputs_stood_until_us; /* NEVER unless they have changed since */

    uint64_t step;
    uint64_t input_step;      /* the last that changed an input */
    SentStep sent[RIG_STEPS]; /* of the latest steps */
    Watch watch;
    double slowest_speed; /* at which the run has gone */
    Histogram lateness_us;
    Intervals late;    /* when railhil was late enough to cause a stall */
    Intervals skipped; /* by the operator's steps */
    uint32_t overruns;

    HeldFindingReport held[RIG_HELD];
    uint32_t held_first;
    uint32_t held_count;
    Judgement *judgements; /* of the findings that have been passed on */
    size_t judgement_count;
    bool hazard_in_doubt;
};

/* Spoils the session if the bench cannot be opened. */
AttachedBench *attached_bench_open(Session *session);

/* Waits for the devices that must be there before the railway is powered up, or for all. Spoils the
 * session if one does not come. */
void attached_bench_await_devices(AttachedBench *self, bool lock_step_only);

/* See EngineHost. */
bool attached_bench_scan(AttachedBench *self, uint32_t controller, const uint16_t *in,
                         uint16_t *out, int64_t *wake_us);

/* Cuts or restores a link for an injected outage, and reads a crossing that a train has left. */
void attached_bench_event(AttachedBench *self, const Event *event);

/* Takes the next piece of news into the engine, at the session's time. False if there is none. */
bool attached_bench_receive(AttachedBench *self);

/* Sends the inputs that have changed. */
void attached_bench_send(AttachedBench *self);

/* How long all must have been quiet before it is believed that no device will do anything more. */
int64_t attached_bench_settle_us(const AttachedBench *self);

/* Has every device prove that it is still alive, passes on what was held back, and drives the
 * devices to their safe values. */
void attached_bench_close(AttachedBench *self);

/* Writes the timing figures. */
void attached_bench_record(const AttachedBench *self, Evidence *evidence);

void attached_bench_destroy(AttachedBench *self);

/* The device that plays a controller over Modbus, or NO_INDEX. */
uint32_t attached_bench_modbus_device_of(const AttachedBench *self, uint32_t controller);

/* Whether such a device has a direct part in what is due at a block's signals, or shown there. */
bool attached_bench_bears_on_signals(const AttachedBench *self, uint32_t block);

/* The longest lapse that could have gone unseen at any device. */
int64_t attached_bench_longest_unseen_us(const AttachedBench *self);

static inline bool session_has_hardware(const Session *self) {
    return self->attached != NULL && self->attached->real_time;
}

/* ---- delays.c */

/* Works out what gaps the links will leave, from what is known by now, and warns of any that are
 * too long for the scenario. */
void delays_foresee(AttachedBench *self);

/* The simulated time at a moment; 0 until the run has started. */
int64_t delays_simulated_us(const AttachedBench *self, int64_t wall_us);

/* Notes how late the engine woke for a deadline. */
void delays_note_lateness(AttachedBench *self, int64_t wall_us, int64_t lateness_us);

/* Notes that a Modbus device's report has come. */
void delays_note_report(AttachedBench *self, uint32_t device, int64_t wall_us);

/* At the end: counts a stall that never ended, and warns of inputs that a device may have missed.
 */
void delays_conclude(AttachedBench *self);

/* A brief input from before that time which a device may have missed; false if there is none. */
bool delays_find_missed_input(const AttachedBench *self, int64_t before_us, Reason *which);

/* What kept the devices from being watched then: a stall, or else the longest ordinary gap. */
Reason delays_describe(const AttachedBench *self, Interval during);

/* ---- blame.c */

void blame_hold(AttachedBench *self, const FindingReport *finding_report);

/* Whether every device whose link is not cut on purpose has been alive since that step. */
bool blame_all_alive(const AttachedBench *self, uint64_t step);

/* Passes on the findings that can be judged; with `all`, the rest too, as doubtful. */
void blame_release(AttachedBench *self, bool all);

/* ---- bench_verdict.c */

/* Makes a pass or a fail inconclusive if the time that was not watched could have decided it. */
void bench_verdict_settle(const AttachedBench *self, Ruling *ruling);
