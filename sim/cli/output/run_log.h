/* What `run` prints while it runs: findings, breaches and notes, as they reach the disk. */
#pragma once

#include "sim/scenario/scenario.h"
#include "sim/session/run_findings.h"

typedef struct {
    const Scenario *scenario;
    bool has_devices;
    bool json;          /* stdout is for the result alone */
    int64_t lead_up_us; /* of the last finding whose lead-up was printed */
    uint32_t lead_up_where;
} RunLog;

RunLog run_log_new(const Scenario *scenario, bool has_devices, bool json);

/* `number` counts the findings of its rule, from 1; only the first few are printed. */
void run_log_finding(RunLog *self, const FindingReport *report, uint32_t number);

/* Only the first few of each controller and requirement are printed. */
void run_log_breach(const RunLog *self, const BreachReport *breach);

void run_log_note(const RunNote *note);
