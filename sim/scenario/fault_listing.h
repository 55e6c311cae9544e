/* What can fail in a scenario, and the faults that it declares, as `faults` lists them. */
#pragma once

#include "sim/base/text_list.h"
#include "sim/scenario/scenario.h"

typedef struct {
    const FaultSpec *spec;
    char target[2 * NAME_SIZE];
    char onset[2 * NAME_SIZE]; /* when it comes and for how long, in words */
} DeclaredFault;

typedef struct {
    TextList targets[PART_COUNT]; /* each of which has every mode of that part */
    DeclaredFault *declared;
    uint32_t declared_count;
} FaultListing;

/* With no scenario: each part's pattern stands for its targets. */
FaultListing fault_listing_of_catalogue(void);

/* The experiment must outlive it. */
FaultListing fault_listing_of(const Experiment *experiment);

void fault_listing_release(FaultListing *self);
