/* The check of blocks against their CSP specification, on a bench or in a recorded run: a follower
 * for each, and the verdict of them all. */
#pragma once

#include "sim/csp/conform/block_test.h"
#include "sim/csp/conform/record_check.h"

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
    const Bench *bench;       /* NULL for a recorded run */
    RecordCheck record;       /* of that */
    BlockFollower *followers; /* in the order of their blocks */
    uint32_t count;

    /* The result, once it is concluded. */
    Verdict verdict;          /* a failure outweighs trouble with another block */
    BlockConformance *blocks; /* one for each follower */
    uint32_t worst;           /* the first of them with that verdict */
    uint32_t transitions;     /* of the specification */
} Conformance;

/* Loads the specification, as spec_graph_load does. Release it in any case. */
bool conformance_open(Conformance *self, const char *spec_path, const char *process,
                      const Layout *layout, const Bench *bench, Diagnostic *diagnostic);

/* Gives it a follower for a block beyond those that it has. */
void conformance_add_block(Conformance *self, uint32_t block);

/* The follower of that controller, or NULL. Dropping a block moves those after it. */
BlockFollower *conformance_follower_of(const Conformance *self, uint32_t controller);

/* Takes away its follower, if it has one. */
void conformance_drop_block(Conformance *self, uint32_t controller);

/* Gives a block the result of one that is like it, or no follower if that has none. */
void conformance_share(Conformance *self, uint32_t tested, uint32_t alike);

/* Once each follower has been through block_test_run. */
void conformance_conclude(Conformance *self);

typedef struct {
    const char *spec_path; /* this and the next are as for spec_graph_load */
    const char *process;
    const char *const *blocks[2]; /* to check only these; each ends in NULL, and may be empty */
    Place place;                  /* for a message about those names */
} RecordCheckPlan;

/* In place of all that: checks what the blocks did in a recorded run. `version` is this program's.
 */
bool conformance_check_record(Conformance *self, const RecordCheckPlan *plan, const char *path,
                              const char *version, Diagnostic *diagnostic);

void conformance_release(Conformance *self);
