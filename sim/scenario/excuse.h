/* What a scenario's `expect` excuses: a finding that it names, and no other. With controllers
 * outside, a violation must also be one that the scenario gives with the reference controllers. */
#pragma once

#include "sim/base/phrase.h"
#include "sim/engine/engine.h"
#include "sim/scenario/scenario.h"

typedef enum {
    EXCUSE_HOLDS,
    EXCUSE_RULE_UNEXPECTED,
    EXCUSE_NOT_COVERED, /* it lies outside the violations of its covering rule */
    EXCUSE_NOT_NAMED,   /* `expect` names its rule, with another place or train */
    /* What the reference controllers do instead. */
    EXCUSE_NEVER_OCCURS,
    EXCUSE_OTHER_PLACE,
    EXCUSE_OTHER_TRAIN,
    EXCUSE_OTHER_EPISODE,
    EXCUSE_ENDS_SOONER,
} ExcuseKind;

typedef struct {
    ExcuseKind kind;
    /* How much of its lapse lies outside what is excused. NEVER unless that is a matter of time. */
    int64_t excess_us;
} Excuse;

/* Whether an entry of `expect` names a finding. */
bool expected_finding_matches(const ExpectedFinding *self, const Finding *finding);

/* A scenario that expects a train on an open crossing need not say that the lights are off as well.
 * So if `expect` lists crossing_unsecured and not road_not_warned, the first covers the second for
 * as long as it lasts itself. Returns the rule that so covers `rule`, or NO_INDEX. */
uint32_t expectation_covering_rule(const Expectation *self, uint32_t rule);

/* Whether any entry matches the finding, or would if the finding were of its covering rule. */
bool expectation_names(const Expectation *self, const Finding *finding);

/* One for each finding in the timeline of a finished run. The caller frees them. */
Excuse *excuses_for(const Scenario *scenario, const Engine *engine);

/* Adds why a finding of an expected rule is not excused, as a clause that can stand alone. */
void excuse_describe(Phrase *out, const Engine *engine, const Finding *finding, ExcuseKind kind);
