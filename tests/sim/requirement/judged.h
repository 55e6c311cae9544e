/* One controller of a small line with a judge, whose points a test sets by name. */
#pragma once

#include "sim/requirement/judge.h"
#include "tests/trial.h"

enum { JUDGED_SLOTS = 32 };

typedef struct {
    Scenario scenario;
    RequirementSet set;
    uint32_t wiring[JUDGED_SLOTS];
    JudgePlan plan;
    Judge *judge;
    uint16_t values[JUDGED_SLOTS];
    char found[256]; /* the ids of the breaches, with "?" after a doubtful one: "B1 B2?" */
    char message[BREACH_MESSAGE_SIZE]; /* of the first */
    double began_s;
    double found_s;
} Judged;

/* Loads the controller's requirements with one more file, unless that is NULL. After a failure
 * there is the message, and still something to end. */
Judged *judged_load(const char *controller, const char *file, Diagnostic *diagnostic);

/* The same, where a failure fails the test. Change `plan` or `wiring` before the first judged_at.
 */
Judged *judged_new(const char *controller, const char *file);

/* Sets points, as in "detector=IN report=S1; shown_aspect=S1", where each semicolon ends an
 * observation. At first the inputs are idle, and the outputs zero. */
void judged_at(Judged *self, double at_s, const char *changes);

RequirementTally judged_tally(const Judged *self, const char *id);

void judged_end(Judged *self);
