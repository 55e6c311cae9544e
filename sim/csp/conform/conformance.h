/* A whole conformance test: chooses the blocks, takes each through the specification, on a bench or
 * in a recorded run, and gives the verdict. */
#pragma once

#include "sim/base/work_host.h"
#include "sim/csp/conform/block_test.h"
#include "sim/csp/conform/record_check.h"

typedef struct {
    const char *spec_path; /* this and the next are as for spec_graph_load */
    const char *process;
    const char *const *blocks; /* to test only these; ends in NULL, and may be empty */
    Place place;               /* for a message about those names */
} ConformancePlan;

typedef struct {
    const BlockFollower *follower; /* with the verdict */
    const char *name;
    const char *controller; /* its device's name, "emulated" or "recorded" */
    uint32_t covered;       /* transitions */
    U32Vector uncovered;    /* the rest, as edges of the specification */
} BlockConformance;

/* It must not move once it is open. */
typedef struct {
    SpecGraph spec;
    const Layout *layout;
    const Bench *bench; /* NULL for a recorded run */
    RecordCheck record; /* of that */
    BlockFollower *followers;
    uint32_t count;

    /* The result, once it has been run. */
    Verdict verdict;          /* a failure outweighs trouble with another block */
    BlockConformance *blocks; /* one for each follower */
    uint32_t worst;           /* the first of them with that verdict */
    uint32_t transitions;     /* of the specification */
} Conformance;

/* Prepares to drive controllers. With a `bench_path` only the blocks of that bench can be tested;
 * with NULL the bench has no devices, and all are emulated. Release it in any case. */
bool conformance_open(Conformance *self, const ConformancePlan *plan, const Layout *layout,
                      const Bench *bench, const char *bench_path, Diagnostic *diagnostic);

/* Drives each chosen block in turn, and leaves the devices at their safe values. Fails only if the
 * system will not let it be interrupted. `host` may be NULL. */
bool conformance_run(Conformance *self, BlockTestPlan plan, const WorkHost *host,
                     Diagnostic *diagnostic);

/* In place of both: checks what the blocks did in a recorded run. `version` is this program's. */
bool conformance_check_record(Conformance *self, const ConformancePlan *plan, const char *path,
                              const char *version, Diagnostic *diagnostic);

void conformance_release(Conformance *self);
