/* What a judge was told of one controller, kept so that it can be judged again. */
#pragma once

#include "sim/evidence/sql.h"
#include "sim/requirement/judge.h"

typedef enum { IO_OBSERVED, IO_UNWATCHED, IO_WATCHED } IoEntryKind;

typedef struct {
    int64_t at_us;
    IoEntryKind kind;
} IoEntry;

/* All zero but `width` is empty. */
typedef struct {
    uint32_t width; /* the controller's first_field */
    IoEntry *entries;
    uint16_t *values; /* by entry, and then by slot */
    uint32_t count;
    int64_t ended_us;
} IoRecord;

/* A certain breach, in words. */
typedef struct {
    uint32_t requirement;
    int64_t at_us;
    int64_t found_us;
    char message[BREACH_MESSAGE_SIZE];
} DescribedBreach;

/* Only during the host's call, as for judge_describe. */
DescribedBreach described_breach_of(const Judge *judge, const Breach *breach);

/* `values` is NULL unless the kind is IO_OBSERVED. */
void io_record_add(IoRecord *self, IoEntry entry, const uint16_t *values);

static inline const uint16_t *io_record_values(const IoRecord *self, uint32_t entry) {
    return self->values + (size_t)entry * self->width;
}

/* Adds what `other`, which comes later, has up to that time. */
void io_record_append(IoRecord *self, const IoRecord *other, int64_t until_us);

/* Gives it to a new judge. False if that finds no certain breach of the requirement. */
bool io_record_judge(const IoRecord *self, const RequirementSet *set, JudgePlan plan,
                     uint32_t requirement, DescribedBreach *first);

/* As rows of the table `observations`. */
void io_record_write(const IoRecord *self, Sql *sql, int64_t counterexample);

/* Adds those rows. False unless they are well formed and in order of time. */
bool io_record_read(IoRecord *self, Sql *sql, int64_t counterexample);

/* Leaves it empty. */
void io_record_release(IoRecord *self);
