/* A scenario file, read and checked. */
#pragma once

#include "plant/core/revision.h"
#include "sim/base/text_list.h"
#include "sim/engine/experiment.h"
#include "sim/input/fields.h"
#include "sim/input/text_file.h"

#define SCENARIO_MAX_LINE_M 1e7
#define SCENARIO_MAX_BLOCKS 10000
#define SCENARIO_MAX_CROSSINGS 2000
#define SCENARIO_MAX_LINESIDES 2000
#define SCENARIO_MAX_TRAINS 200000
#define SCENARIO_MAX_FAULTS 10000
#define SCENARIO_MAX_SCRIPT_ENTRIES 10000
#define SCENARIO_MAX_INVARIANTS 10000
#define SCENARIO_MAX_PASSAGES 10000000 /* trains times crossings */
#define SCENARIO_MAX_EVENTS 500000000  /* in one run; also steps of the engine */

/* An entry of `hazards` or `disturbances`. */
typedef struct {
    uint32_t rule;
    uint32_t place; /* an entity, or NO_INDEX for any; so is `train` */
    uint32_t train;
} ExpectedFinding;

/* What the run must come to. A NULL array is not checked. */
typedef struct {
    bool *rules; /* by rule: exactly these are found */
    ExpectedFinding *findings;
    uint32_t finding_count;
    bool checks_disturbances;
    bool *arrivals; /* by train: exactly these arrive */
    bool checks_alarms;
    uint32_t alarms; /* bit set: exactly these are raised */
    bool checks_safe_state;
    bool safe_state; /* it is entered at some time */
} Expectation;

/* What the command line adds to the file. */
typedef struct {
    const char *const *injections; /* each FAULT@TIME */
    uint32_t injection_count;
    uint32_t spare_faults; /* room for faults that an operator makes up during the run */
    uint32_t revision;     /* of the model; 0 for the latest */
} ScenarioOptions;

typedef struct {
    TextFile file;
    char *name;
    Experiment experiment;
    Expectation expect;
    TextList cautions; /* with file and line: what is allowed, but is likely a mistake */
    bool finished;     /* the layout has been derived */
} Scenario;

/* Takes the file over, whether or not it succeeds. `options` may be NULL. After a failure the
 * scenario is empty. */
bool scenario_load(Scenario *self, TextFile *file, const ScenarioOptions *options,
                   Diagnostic *diagnostic);

/* The same from a text in memory, which is copied. Messages call it `name`. */
bool scenario_load_text(Scenario *self, const char *name, const char *text,
                        const ScenarioOptions *options, Diagnostic *diagnostic);

/* Safe on a zeroed scenario. */
void scenario_release(Scenario *self);

/* Reads a seed: a whole number from 0 to 2^63 - 1. */
bool scenario_parse_seed(const char *text, Place place, Diagnostic *diagnostic, uint64_t *seed);

/* The keys at the top of a scenario, which lead to all the others. */
extern const Field SCENARIO_KEYS[];
