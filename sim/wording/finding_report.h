/* The full account of a finding: what, where and when, the faults, and what led up to it. */
#pragma once

#include "plant/core/plant.h"
#include "sim/hazard/rules.h"

enum {
    ACCOUNT_FAULTS = 64,
    ACCOUNT_LEAD_UP = 12,
    SENTENCE_SIZE = 1024,
    CHRONICLE_SIZE = 8192,
};

/* The latest events of a run. All zero is empty. */
typedef struct {
    Event events[CHRONICLE_SIZE];
    uint64_t count;
} Chronicle;

static inline void chronicle_add(Chronicle *self, const Event *event) {
    self->events[self->count++ % CHRONICLE_SIZE] = *event;
}

typedef struct {
    uint32_t items[ACCOUNT_FAULTS];
    uint32_t count;
    uint32_t omitted; /* those that did not fit */
} FaultList;

typedef struct {
    Finding finding;
    double at_m; /* where its train's front was when it was found; NAN if it has no train */
    char sentence[SENTENCE_SIZE];
    FaultList active;  /* present at some time between its beginning and its being found */
    FaultList earlier; /* had made a difference, and had ended before it began */
    FaultList ranked;  /* those of both lists; in all three, those that bear on it come first */
    Event lead_up[ACCOUNT_LEAD_UP]; /* the last events that bear on it, oldest first */
    uint32_t lead_up_count;
    uint64_t event_count; /* of the run so far */
    bool doubtful;        /* bench trouble may have caused it, so nobody is blamed */
} Account;

/* Writes the account of a finding that has just been made. */
void account_write(Account *self, const Finding *finding, const Plant *plant,
                   const Rulebook *rulebook, const Chronicle *chronicle);
