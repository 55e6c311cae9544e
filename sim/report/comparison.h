/* What differs between two pieces of evidence of one kind. */
#pragma once

#include "sim/evidence/chain.h"
#include "sim/evidence/replay.h"

/* The last three are for where better and worse are not known. */
typedef enum {
    DIFFERENCE_BROKEN,
    DIFFERENCE_FIXED,
    DIFFERENCE_CHANGED,
    DIFFERENCE_ADDED,
    DIFFERENCE_REMOVED
} DifferenceKind;

extern const char *const DIFFERENCE_NAMES[];

typedef struct {
    DifferenceKind change;
    int64_t place; /* for the order of listing */
    char *what;
    char *before; /* NULL if it was not there */
    char *after;
} Difference;

/* Where a controller's output first differs between two runs. */
typedef struct {
    int64_t at_us;
    int64_t for_us; /* NEVER if it lasts to the end */
    char controller[NAME_SIZE];
    const char *point;
    char values[2][2 * NAME_SIZE];
    char inputs[2][512];
    bool same_inputs;
    bool physical; /* in either run */
} OutputDivergence;

typedef struct {
    char kind[NAME_SIZE];
    char verdicts[2][NAME_SIZE];
    bool conclusive[2];
    Flaws cautions;
    Difference *differences; /* what is broken first */
    uint32_t difference_count;

    /* Of runs. */
    bool same_events;
    bool outputs_compared;
    int64_t tolerance_us;
    /* The first of all, and each physical controller's first; by time. */
    OutputDivergence *divergences;
    uint32_t divergence_count;
} EvidenceComparison;

/* An output diverges once it has differed for longer than the tolerance. For NEVER that is the
 * reaction time if either run had a Modbus device, and otherwise zero. In an FMEA it is by how much
 * an alarm may be later, for NEVER a second. Release it in any case. */
bool comparison_make(EvidenceComparison *self, Store stores[2], int64_t tolerance_us,
                     Diagnostic *diagnostic);

void comparison_release(EvidenceComparison *self);

/* ---- Between this folder's files */

/* Copies the texts, of which `before` and `after` may be NULL. */
void comparison_add(EvidenceComparison *self, DifferenceKind change, int64_t place,
                    const char *what, const char *before, const char *after);

/* The query gives for each thing: its name, what counts as its result, that in words, and how bad
 * it is (NULL if that is not known). With `absence_is_good`, a thing that is not listed did not
 * happen, rather than not having been tried. */
void comparison_of_results(EvidenceComparison *self, Store stores[2], const char *query,
                           bool absence_is_good);

/* Of all that the query gives. */
HashText comparison_hash_of(Sql *sql, const char *query);

/* In breach_changes.c, row_changes.c, run_changes.c and output_divergence.c. */
void comparison_of_breaches(EvidenceComparison *self, Store stores[2]);
void comparison_of_rows(EvidenceComparison *self, Store stores[2], int64_t tolerance_us);
bool comparison_of_runs(EvidenceComparison *self, Store stores[2], int64_t tolerance_us,
                        Diagnostic *diagnostic);
bool comparison_of_outputs(EvidenceComparison *self, Store stores[2], const Replay replays[2],
                           int64_t tolerance_us, Diagnostic *diagnostic);
