/* A whole probe of a bench: chooses the devices, tries them, and gives the verdict. */
#pragma once

#include "sim/input/diagnostic.h"
#include "sim/probe/device_probe.h"
#include "sim/scenario/verdict.h"

typedef struct {
    const Bench *bench;
    const Experiment *experiment;
    DeviceProbe *devices;
    uint32_t count;

    /* The result, once it has been run. */
    uint32_t ok_count;
    Verdict verdict; /* inconclusive if a device has a problem; never a fail */
} BenchProbe;

/* Chooses the device of that name, or all for NULL. The bench, the experiment and the plan must
 * outlive it. Release it in any case. */
bool bench_probe_open(BenchProbe *self, const Bench *bench, const Experiment *experiment,
                      const ProbePlan *plan, const char *device_name, Diagnostic *diagnostic);

/* Marks an input, or one contact of it, to be forced. False if no chosen device has it. */
bool bench_probe_force(BenchProbe *self, const MappedPoint *point, uint16_t value);

/* As probe_run, and then warns of devices that are polled too slowly for the experiment. */
void bench_probe_run(BenchProbe *self);

void bench_probe_release(BenchProbe *self);
