/* The files that most commands start from: a scenario, and perhaps a bench file. */
#pragma once

#include "sim/benchfile/controller_requirements.h"
#include "sim/cli/command.h"
#include "sim/scenario/scenario.h"

typedef struct {
    Scenario scenario;
    const Layout *layout; /* the scenario's */
    bool has_bench;
    TextFile bench_file;
    Bench bench;                    /* with no devices if there is no bench file */
    BenchRequirements requirements; /* empty until inputs_load_requirements */
} Inputs;

/* Loads the scenario that is the first operand, with any --inject, --seed and --revision, and the
 * file given with --bench. Prints cautions to stderr; after a failure, prints why and is empty. */
bool inputs_load(Inputs *self, const Arguments *arguments, uint32_t spare_faults);

/* For a command that judges controllers: loads the requirements of those on the bench and of those
 * in `also`, which may be NULL, with any --requirements. After a failure, prints why and is empty.
 */
bool inputs_load_requirements(Inputs *self, const Arguments *arguments, const bool *also);

/* Reads --speed, as 0 for `max`. The default is that, or 1 with --view or a Modbus device. */
bool inputs_speed(const Inputs *self, const Arguments *arguments, double *speed,
                  Diagnostic *diagnostic);

void inputs_release(Inputs *self);
