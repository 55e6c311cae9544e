/* What `run` says while it runs, and the findings that it keeps for its result. */
#pragma once

#include <jansson.h>

#include "sim/session/session.h"

/* Findings of each kind that the JSON result lists; the evidence has them all. */
#define COMMENTARY_KEPT 10000

typedef enum { KEPT_HAZARDS, KEPT_DOUBTFUL, KEPT_DISTURBANCES, KEPT_KINDS } KeptKind;

typedef struct {
    const Scenario *scenario;
    bool has_devices;
    bool json;      /* stdout is for the result alone */
    uint32_t *told; /* by rule: findings so far */
    uint64_t counts[KEPT_KINDS];
    json_t *kept[KEPT_KINDS]; /* with `json` */
    json_t *warnings;
    int64_t story_us; /* of the last finding whose lead-up was printed */
    uint32_t story_where;
} Commentary;

Commentary commentary_open(const Scenario *scenario, bool has_devices, bool json);
void commentary_release(Commentary *self);

/* See Announcer. */
void commentary_finding_report(Commentary *self, const FindingReport *finding_report);
void commentary_note(Commentary *self, const RunNote *note);

/* A finding as the JSON result has it. */
json_t *commentary_finding_report_json(const Scenario *scenario,
                                       const FindingReport *finding_report);

/* A time in seconds, or null for NEVER. */
json_t *commentary_time_json(int64_t at_us);
