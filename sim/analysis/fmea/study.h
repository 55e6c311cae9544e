/* A whole FMEA: its rows, its fault-free run and its evidence. */
#pragma once

#include "sim/analysis/fmea/rows/row_text.h"
#include "sim/analysis/shard.h"

/* The search's runs for a row from the catalogue, by default. */
enum { FMEA_CATALOGUE_RUNS = 500 };

typedef struct {
    const Scenario *scenario;
    const char *version;
    const Signer *signer;
    bool all;
    bool pairs;
    const char *const *patterns; /* see fault_list_draw_up */
    bool count_overruns;
    bool fail_on_hazard;
    /* For each row; 0 for the default, which depends on the fault. */
    uint64_t search_runs;
    uint64_t search_states;
    Shard shard;
    uint32_t threads;
    const WorkHost *host; /* or NULL */
} FmeaPlan;

typedef struct {
    FmeaPlan plan;
    FaultList fault_list;
    uint32_t row_count;   /* in the whole campaign: each fault, then each pair */
    Observation baseline; /* with every controller emulated */
    Campaign campaign;
} FmeaStudy;

/* Draws up the rows and makes the fault-free run. Release it whether or not that succeeds. */
bool fmea_prepare(FmeaStudy *self, const FmeaPlan *plan, Diagnostic *diagnostic);

void fmea_release(FmeaStudy *self);

/* The faults of a row, counted from 0; the second is NULL but for a pair. */
void fmea_row_faults(const FmeaStudy *self, uint32_t row,
                     const StudiedFault *studied_faults[CASE_FAULTS]);

/* Finds, runs and judges all of a row's cases at a desk. Fails if the scenario has no room for
 * them. */
bool fmea_sweep(const FmeaStudy *self, uint32_t row, SweepScratch *sweep, JudgedCaseTaker *take,
                void *context, SearchCoverage *coverage, Diagnostic *diagnostic);

/* Adds a finished row to the evidence. `bench` may be NULL. */
void fmea_write_row(FmeaStudy *self, Worksheet *worksheet, const SearchCoverage *coverage,
                    const Bench *bench);

/* Creates the evidence, and does the study's shard at a desk. */
bool fmea_at_desk(FmeaStudy *self, const char *path, Diagnostic *diagnostic);

/* ---- For a campaign on a bench */

enum { FMEA_SETTINGS = 7 };

/* What must be the same for two files to be parts of one campaign. */
typedef struct {
    const char *name;
    char value[1024];
} FmeaSetting;

void fmea_settings(const FmeaStudy *self, FmeaSetting settings[FMEA_SETTINGS]);

/* Creates the evidence, with the scenario, those settings and the inventory. */
bool fmea_create(FmeaStudy *self, const char *path, Diagnostic *diagnostic);

/* Passes a fault-free run that cases can be held against. For any other it adds a remark that says
 * why not. */
Verdict fmea_judge_baseline(FmeaStudy *self, const Observation *baseline);

/* Adds the remarks on what the study can and cannot show. */
void fmea_remark_on_scope(FmeaStudy *self, const Observation *baseline);

/* Ends the evidence with the verdict that its rows and the breaches of requirements give. */
void fmea_finish(FmeaStudy *self, bool complete);
