/* What each controller of a bench is judged by: the built-in requirements of its kind, and what its
 * device's `requirements`, `waive`, `timer_tolerance` and wiring make of them.
 *
 * It is read apart from the Bench, since a bridge or an emulator needs none of it. */
#pragma once

#include "bridge/bench/bench.h"
#include "sim/requirement/judge.h"

/* For judge_new. The plan's `gap_us` is 0. */
typedef struct {
    RequirementSet set;
    JudgePlan plan;
    uint32_t device; /* or NO_INDEX */
} ControllerRequirements;

typedef enum {
    REQUIREMENT_SOURCE_BUILT_IN, /* its path is the name of the kind */
    REQUIREMENT_SOURCE_BENCH,    /* a device names it */
    REQUIREMENT_SOURCE_EXTRA,    /* the command line does */
    REQUIREMENT_SOURCE_KINDS
} RequirementSourceKind;

/* Indexed by RequirementSourceKind: the roles in the table `sources` of evidence. */
extern const char *const REQUIREMENT_SOURCE_ROLES[REQUIREMENT_SOURCE_KINDS];

typedef struct {
    RequirementSourceKind kind;
    TextFile file;
} RequirementSource;

/* All zero is that of a run without a bench. */
typedef struct {
    ControllerRequirements *controllers; /* in the order of their numbers */
    uint32_t count;
    RequirementSource *sources; /* every text that went into them, once */
    uint32_t source_count;
} BenchRequirements;

typedef struct {
    const Layout *layout; /* must outlive the result; nothing else need */
    int64_t reaction_us;
    const Bench *bench;         /* may have no devices */
    const TextFile *bench_file; /* that it was read from; not used if it has none */
    const bool *also;           /* by controller: wanted even if it is on no device. May be NULL */
    /* Further files for each controller of their kind, after its device's own. Ends in NULL, and
     * may be NULL. */
    const char *const *extra_paths;
    /* Unless this is NULL, these are the `sources` of an earlier result, and stand in for every
     * file, for the built-in texts and for `extra_paths`. */
    const RequirementSource *recorded;
    uint32_t recorded_count;
} RequirementsRequest;

/* Loads them for every controller that is on a device or in `also`. A file or a waiver that applies
 * to none of them is refused. After a failure it is empty. */
bool bench_requirements_load(BenchRequirements *self, const RequirementsRequest *request,
                             Diagnostic *diagnostic);

/* Those of the controller with that number, or NULL. */
const ControllerRequirements *bench_requirements_of(const BenchRequirements *self,
                                                    uint32_t controller);

/* Leaves it empty. */
void bench_requirements_release(BenchRequirements *self);
