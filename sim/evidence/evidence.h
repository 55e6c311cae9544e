/* Writes one run's evidence file. Until evidence_finish it says "interrupted" and "inconclusive",
 * so that is what a file says whose writer was killed. One thread may use it at a time. */
#pragma once

#include "bridge/port/port.h"
#include "sim/breach/run_judges.h"
#include "sim/evidence/batch.h"
#include "sim/evidence/chain.h"
#include "sim/scenario/verdict.h"

typedef struct {
    const char *version;
    const Scenario *scenario;
    const char *const *injections;         /* ending in NULL */
    const TextFile *bench_file;            /* or NULL */
    const Bench *bench;                    /* must outlive the evidence */
    const BenchRequirements *requirements; /* may be NULL if it has no devices */
    double speed;                          /* 0 for as fast as possible */
    const Signer *signer;                  /* must outlive the evidence */
} EvidenceHeading;

/* The tables that grow during a run. */
typedef enum {
    TAIL_TRACE,
    TAIL_STIMULI,
    TAIL_NOTES,
    TAIL_FINDINGS,
    TAIL_FINDING_FAULTS,
    TAIL_LEAD_UP,
    TAIL_WATCH_MARKS,
    TAIL_BREACHES,
    TAIL_COUNT
} EvidenceTail;

/* It must not move once it is created. */
typedef struct {
    Sql sql;
    Chain chain;
    ChainTail tails[TAIL_COUNT];
    const Signer *signer;
    HashText seal; /* once it is finished */
    char *path;
    const Scenario *scenario;
    const Bench *bench;
    uint32_t faults_written;
    int64_t finding_count;
} Evidence;

/* Creates the file, which must not exist; with `path` NULL, a new one in the folder "evidence".
 * After a failure nothing is left of it. */
bool evidence_create(Evidence *self, const char *path, const EvidenceHeading *heading,
                     Diagnostic *diagnostic);

/* Commits a batch; through to the disk if it holds a finding or a breach. */
bool evidence_write(Evidence *self, const RecordBatch *batch);

/* For the figures that are known at the end. */
void evidence_timing(Evidence *self, const char *metric, const char *subject,
                     const Histogram *histogram);
void evidence_device(Evidence *self, const char *name, const DeviceStatus *status);
void evidence_requirements(Evidence *self, const RequirementResults *results);

/* Writes the result, seals the chain, and makes the evidence a single file. */
bool evidence_finish(Evidence *self, const Engine *engine, const Ruling *ruling, bool interrupted);

/* Why a call failed. */
static inline const char *evidence_error(const Evidence *self) {
    return self->sql.error;
}

void evidence_release(Evidence *self);

/* The digest as it is printed. */
typedef struct {
    char text[17];
} DigestText;

DigestText evidence_digest(uint64_t digest);

/* ---- Between this folder's files */

void evidence_write_heading(Evidence *self, const EvidenceHeading *heading);

/* Writes the faults below `count` that are not in the file yet. */
void evidence_write_faults(Evidence *self, uint32_t count);
