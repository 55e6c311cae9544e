/* Settles one case of a campaign on a bench: by running it there, or by inference. */
#pragma once

#include "sim/analysis/fmea/bench/bench_campaign.h"

typedef struct {
    CasePlace place;
    CaseRunner *case_runner;
    const FaultCase *item;        /* NULL for the run without faults, as is the next */
    const CaseCriteria *criteria; /* by which it will be judged */
    Observation *observation;

    /* What came of it */
    CaseBasis basis;
    char run[NAME_SIZE]; /* that it rests on */
    int64_t bench_us;    /* in all its runs */
    bool surprised;      /* the devices answered otherwise than was assumed */
} CaseInHand;

/* False if the campaign must stop, and the case is still to do. */
bool bench_case_settle(BenchCampaign *campaign, CaseInHand *hand);
