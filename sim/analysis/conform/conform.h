/* A whole conformance test: takes each chosen controller through the tests of its requirements, and
 * each block through its CSP specification too, and gives the verdict. */
#pragma once

#include "sim/analysis/conform/controller_choice.h"
#include "sim/analysis/conform/controller_result.h"
#include "sim/analysis/conform/replay_file.h"
#include "sim/base/work_host.h"
#include "sim/benchfile/controller_requirements.h"
#include "sim/csp/conform/conformance.h"

/* All that it points to must outlive the test. */
typedef struct {
    const Scenario *scenario;
    const Bench *bench;                    /* may have no devices */
    const TextFile *bench_file;            /* or NULL */
    const BenchRequirements *requirements; /* at least of those that are tested */
    const ControllerChoice *choice;
    const char *spec_path; /* this and the next are as for spec_graph_load */
    const char *process;
    const ReplayFile *replay; /* to run in place of all tests, or NULL */
    const TextFile *replay_text;
    int64_t budget_us; /* for all of them, by the wall clock; NEVER for the default */
    int64_t hold_us;   /* 0 for the default */
    bool pairs;
    bool fail_fast;
    bool shrinks;
} ConformPlan;

/* It must not move once it is open. */
typedef struct {
    ConformPlan plan;
    Conformance specification; /* with a follower for each block that it checks */
    ControllerResult *controllers;
    uint32_t count;
    Verdict verdict; /* a failure outweighs trouble with another controller */
    bool complete;   /* it was not cut short by trouble with the bench, nor interrupted */
} Conform;

/* Hears of each controller once its result is final. */
typedef struct {
    void *context;
    void (*concluded)(void *context, const Conform *conform, uint32_t index); /* may be NULL */
} ConformListener;

/* Touches no device. Every requirement then stands as waived or not tested. Release it in any
 * case. */
bool conform_open(Conform *self, const ConformPlan *plan, Diagnostic *diagnostic);

/* Tests each controller in turn, and leaves the devices at their safe values. `host` may be NULL.
 */
void conform_run(Conform *self, const WorkHost *host, ConformListener listener);

/* The check of that controller against the specification, or NULL if there is none. */
const BlockFollower *conform_follower_of(const Conform *self, uint32_t index);

void conform_release(Conform *self);
