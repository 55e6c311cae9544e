/* Runs a real session against a simulated PLC, and holds its verdict against what the PLC really
 * did. The truth comes from the PLC's own record and the trains' events, and not from any of
 * railhil's rules. */
#pragma once

#include "bridge/bench/bench.h"
#include "sim/scenario/verdict.h"
#include "tests/sim/session/simulated_bench.h"

typedef enum {
    SUBJECT_BLOCK,     /* B2 must not permit under a train for longer than the reaction time */
    SUBJECT_INVARIANT, /* nor, by the scenario's own invariant, while its detector is unsure */
    SUBJECT_CROSSING,  /* X1 must not raise its barriers under a train */
    SUBJECT_COUNT
} SabotageSubject;

typedef struct {
    SabotageSubject subject;
    int64_t allowed_us; /* the reaction time, or the invariant's own */
    int64_t period_us;
    Role role;
    PlcProgram program;
    LinkConditions link;
    const char *more;         /* of the scenario, in place of its `expect`; or NULL */
    bool checks_requirements; /* or the invariants alone judge it */
    uint64_t seed;
} Sabotage;

typedef struct {
    Verdict verdict;
    char reason[REASON_BYTES];
    int64_t unseen_us; /* the longest lapse that railhil says could have gone unseen */
    bool warned;       /* that the device could not be watched closely enough */
    /* How long the PLC permitted what it must not: in all, and after it had been told. */
    int64_t lapse_us;
    int64_t own_lapse_us;
    /* With requirements. B1 is that a block does not permit unless its detector says clear. */
    bool broke_b1; /* it really did, for longer than the reaction time */
    bool blamed_for_b1;
    bool blamed_for_more;      /* for another requirement, of either class */
    bool fails_for_more;       /* for another safety requirement */
    char breach[REASON_BYTES]; /* the first that it is blamed for */
} SabotageResult;

/* When the subject is at stake, in simulated time. */
Interval sabotage_stake(SabotageSubject subject);

/* A correct PLC on a healthy bench with default settings. */
Sabotage sabotage_none(SabotageSubject subject);

/* A PLC that may have lapses, on a bench that may have anything wrong with it. */
Sabotage sabotage_draw(uint64_t seed);

SabotageResult sabotage_run(const Sabotage *self);

typedef enum {
    PLC_FAULTLESS,
    PLC_WITHIN_LIMIT, /* it has lapses, which are allowed */
    PLC_FAULTY,
    PLC_CLASSES
} PlcClass;

typedef struct {
    uint32_t verdicts[VERDICT_INCONCLUSIVE + 1];
} VerdictCounts;

typedef struct {
    uint32_t runs;
    uint32_t false_passes;
    uint32_t false_blames;
    /* Passes of a crossing that had a lapse, shorter than the result says could go unseen. */
    uint32_t stated_misses;
    VerdictCounts all[PLC_CLASSES];
    VerdictCounts sound_bench[PLC_CLASSES];   /* no stall, and no warning */
    VerdictCounts default_bench[PLC_CLASSES]; /* no stall, and the default period */
    uint64_t first_wrong_seed;
} SabotageTally;

/* Runs the seeds from 1 to `run_count`. */
SabotageTally sabotage_tally(uint32_t run_count, bool checks_requirements);
