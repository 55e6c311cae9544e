/* What a session knows of its bench: the port, each device and controller, and the findings that
 * are held back. bench_start.h, bench_io.h and bench_end.h take it through a run; delays.h, blame.h
 * and bench_verdict.h decide what the time that was not watched leaves certain, and
 * breach_watch.h has its controllers judged by their requirements. */
#pragma once

#include "bridge/port/placement.h"
#include "sim/session/breach_watch.h"
#include "sim/session/session.h"
#include "sim/session/watch_log.h"

enum { KEPT_STEPS = 4096, MAX_HELD_FINDINGS = 256 };

typedef struct {
    const Placement *placement;
    uint32_t device;         /* or NO_INDEX */
    int64_t prompted_us;     /* when an input last changed that has had no answer yet, or NEVER */
    Histogram *reaction_us;  /* from there to the next change of its outputs; NULL unless Modbus */
    uint32_t changed_traits; /* of the inputs that changed since its outputs last did */
} RemoteController;

/* No later than a step was sent. */
typedef struct {
    int64_t wall_us;
    int64_t at_us;
} SentStep;

typedef struct {
    DeviceStatus status;    /* as at the end of the run */
    int64_t sound_gap_us;   /* what its period and bus leave between reads, on the wall clock */
    bool polled_too_slowly; /* that is too long for the scenario */
    SentStep confirmed;     /* the newest step that it has confirmed */
    bool stalled;           /* its latest gap was a stall */
    uint32_t outages;       /* injected ones that are present */
    uint64_t restored_step; /* the first after the last of them */
    bool recovering;        /* it has not confirmed that step */
    uint64_t failures;      /* these two as of its latest report */
    uint32_t heartbeat_resets;
    bool may_have_restarted;
} AttachedDevice;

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
} FindingProof;

typedef struct {
    FindingProof proof;
    Reason since; /* why there is none */
} FindingJudgement;

struct AttachedBench {
    Session *session;
    const Bench *bench;
    const Layout *layout;
    Port *port;                /* NULL once closed */
    bool real_time;            /* some device keeps its own time */
    uint16_t *values;          /* by wire: inputs as last offered, and outputs as last heard */
    RemoteController *remotes; /* by controller */
    AttachedDevice *devices;
    bool lost;
    bool closing;                   /* the run is over, and outputs no longer take effect */
    int64_t outputs_stood_until_us; /* NEVER unless they have changed since */

    uint64_t step;
    uint64_t input_step;       /* the last that changed an input */
    SentStep sent[KEPT_STEPS]; /* of the latest steps */
    WatchLog watch;
    double slowest_speed; /* at which the run has gone */
    Histogram lateness_us;
    Intervals late;    /* when railhil was late enough to cause a stall */
    Intervals skipped; /* by the operator's steps */
    uint32_t overruns;

    HeldFindingReport held[MAX_HELD_FINDINGS];
    uint32_t held_first;
    uint32_t held_count;
    FindingJudgement *judgements; /* of the findings that have been passed on */
    size_t judgement_count;
    bool hazard_in_doubt;

    BreachWatch breach_watch;
};

/* Spoils the session if the bench cannot be opened. */
AttachedBench *attached_bench_open(Session *session);

/* Writes the timing figures, and what came of each requirement. */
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
