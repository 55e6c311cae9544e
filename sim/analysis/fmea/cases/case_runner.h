/* Runs the cases of one row. It holds a scenario with every fault dormant, and with script entries
 * that bring the row's faults and end them. A case only sets their times, so the scenario that is
 * written for it is the one that ran. */
#pragma once

#include "sim/analysis/dcca/problem.h"
#include "sim/analysis/fmea/cases/fault_list.h"
#include "sim/analysis/fmea/cases/observation.h"

enum { PRESENCE_RETURNS = 3 };

/* When a fault is present. NEVER for one that does not come, or does not go. */
typedef struct {
    int64_t onset_us;
    int64_t end_us;
    Occurrence returns[PRESENCE_RETURNS]; /* a single fault may come again */
    uint32_t return_count;
} FaultPresence;

static inline FaultPresence presence_of(int64_t onset_us, int64_t end_us) {
    return (FaultPresence){.onset_us = onset_us, .end_us = end_us};
}

/* The first, from 0, or one of its returns; or one that never comes. */
static inline Occurrence presence_occurrence(const FaultPresence *self, uint32_t number) {
    if (number == 0) {
        return (Occurrence){self->onset_us, self->end_us};
    }
    return number <= self->return_count ? self->returns[number - 1] : (Occurrence){NEVER, NEVER};
}

typedef struct {
    const Scenario *origin;
    StudiedFault studied_faults[CASE_FAULTS];
    uint32_t count;
    Scenario scenario;
    uint32_t faults[CASE_FAULTS];         /* in that scenario, or NO_INDEX */
    uint32_t script_entries[CASE_FAULTS]; /* that first inject them; those after it end and bring it
                                             in turn */
    Engine *engine;
} CaseRunner;

/* The second fault may be NULL, or both. It must not be moved afterwards. Fails only if the
 * scenario is at one of its limits. */
bool case_runner_open(CaseRunner *self, const Scenario *origin, const StudiedFault *first,
                      const StudiedFault *second, Diagnostic *diagnostic);

/* Safe after a failure, and on a zeroed runner. */
void case_runner_close(CaseRunner *self);

/* Runs one case with every controller emulated. */
void case_runner_run(CaseRunner *self, const FaultPresence presences[CASE_FAULTS],
                     Observation *observation);

/* The same with another host, which passes every event and finding on to the observation. */
void case_runner_run_with(CaseRunner *self, const FaultPresence presences[CASE_FAULTS],
                          EngineHost host, Observation *observation);

/* The run up to just before a fault comes, which later cases need not repeat. */
typedef struct {
    char *state;   /* the engine's */
    int64_t at_us; /* negative while there is none */
    size_t event_count;
    uint32_t finding_count;
    Activation activations[CASE_FAULTS];
} Checkpoint;

/* The same as case_runner_run, but quicker for a series of cases that use one observation and
 * checkpoint, and differ only in the presence of fault `which`, whose onset gets no earlier. */
void case_runner_run_on(CaseRunner *self, const FaultPresence presences[CASE_FAULTS],
                        uint32_t which, Checkpoint *checkpoint, Observation *observation);

/* The case as a scenario file, to be freed. With an observation, it expects the hazards in that. */
char *case_runner_text(const CaseRunner *self, const FaultPresence presences[CASE_FAULTS],
                       const Observation *observation);

/* Loads such a text, and frees it. A case's faults are numbered as its runner's. */
bool scenario_from_text(Scenario *self, char *text, Diagnostic *diagnostic);

static inline const Layout *case_runner_layout(const CaseRunner *self) {
    return &self->scenario.experiment.layout;
}
