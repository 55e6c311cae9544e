/* Judges one controller by its requirements, from its own inputs and outputs alone.
 *
 * It reads no clock and does no I/O: what it finds follows from the calls that it gets, so a record
 * of those reproduces it. Times never go back. It blames a controller only for what is certain,
 * whatever the controller's timers, its scan and its link may have made of the inputs. */
#pragma once

#include "sim/base/phrase.h"
#include "sim/requirement/requirement_set.h"

#define JUDGE_DEFAULT_TOLERANCE 0.05
#define JUDGE_WIRED_WHOLE UINT32_MAX

/* Its arrays must outlive the judge. */
typedef struct {
    /* By slot: JUDGE_WIRED_WHOLE, or a bit for each contact that is wired (see contacts.h), or 0
     * for a point that is not wired. NULL if all are wired whole. */
    const uint32_t *wiring;
    const char *const *waivers; /* by requirement: the reason, or NULL. May be NULL */
    double tolerance;           /* on the controller's timers, as a fraction */
    int64_t gap_us; /* the longest ordinary gap between two reads; 0 if it is watched exactly */
} JudgePlan;

enum { BREACH_MESSAGE_SIZE = 1024 };

typedef struct {
    uint32_t requirement;
    uint32_t rule;
    int64_t at_us;    /* it began */
    int64_t found_us; /* it had lasted too long */
    /* A safety requirement may have been broken, if all that was not watched is counted against
     * the controller. Nobody is blamed, and nothing can pass. */
    bool doubtful;
    const uint16_t *values; /* by slot, when it was found; valid during the call */
} Breach;

/* `breach` is called once for each episode, and may be NULL. It may only read the judge. */
typedef struct {
    void *context;
    void (*breach)(void *context, const Breach *breach);
} JudgeHost;

typedef enum {
    STATUS_HELD,
    STATUS_BROKEN,
    STATUS_NOT_TESTED,
    STATUS_WAIVED,
} RequirementStatus;

/* Indexed by RequirementStatus, ending in NULL. */
extern const char *const REQUIREMENT_STATUS_NAMES[];

/* What has come of one requirement so far. */
typedef struct {
    RequirementStatus status;
    uint64_t demands; /* times that it called for something; all but `broken` of them were met */
    uint64_t broken;
    uint64_t doubtful;
    uint32_t rules_demanded; /* of its rule_count */
    /* Measured times. A reaction runs from when something was due to when it was seen. A wait is
     * how long the controller let a timer run, where it may not act before that is over. */
    uint64_t reactions;
    int64_t fastest_reaction_us;
    int64_t slowest_reaction_us;
    uint64_t waits;
    int64_t shortest_wait_us;
    int64_t longest_wait_us;
} RequirementTally;

typedef struct Judge Judge;

/* The set must outlive the judge. Only its texts allocate after this. */
Judge *judge_new(const RequirementSet *set, JudgePlan plan, JudgeHost host);

/* Accepts NULL. */
void judge_destroy(Judge *self);

/* Tells all inputs, as they were handed to the controller, and all outputs, as they were last
 * read; by slot. Call it whenever either changes, in the order of cause and effect: once with new
 * inputs, and again with the outputs that answer them, even within one instant. The first call
 * stands for a cold start if `run` is wired, and otherwise for a controller in any state. */
void judge_observe(Judge *self, int64_t at_us, const uint16_t *values);

/* Lets time pass with nothing changed. */
void judge_advance(Judge *self, int64_t at_us);

/* Begins or ends a time in which inputs may not have arrived and outputs were not read: a stall,
 * or with `on_purpose` an injected outage, which casts no doubt. Observe what the read that ends
 * it has brought before ending it. */
void judge_begin_unwatched(Judge *self, int64_t at_us, bool on_purpose);
void judge_end_unwatched(Judge *self, int64_t at_us);

/* Replaces the plan's `gap_us` from now on. */
void judge_set_gap(Judge *self, int64_t gap_us);

/* Raises the plan's `tolerance` from now on, to less than 1. It is no part of a snapshot. */
void judge_widen_tolerance(Judge *self, double tolerance);

/* The watch is over. A lapse that still had time is no breach, but with a stall it may be a
 * doubtful one. Only the results may be asked for afterwards. */
void judge_conclude(Judge *self);

/* The next time at which something changes with no new values, or NEVER. */
int64_t judge_next_us(const Judge *self);

/* The same, without the times at which it only counts a demand as met. */
int64_t judge_next_timer_us(const Judge *self);

/* Whether something is due that has not come yet, and still has time. */
bool judge_awaits_answer(const Judge *self);

/* Whether a timer is running at whose end a `while` rule may come to apply. */
bool judge_awaits_timer(const Judge *self);

RequirementTally judge_tally(const Judge *self, uint32_t requirement);

/* The same for one rule, by its number in the set; see Requirement.first_rule. Measured times tell
 * more by rule. */
RequirementTally judge_rule_tally(const Judge *self, uint32_t rule);

/* Adds the names of the points that a requirement reads and that are not wired, as in "a, b and
 * c". Returns how many there are. It is judged as far as the others allow. */
uint32_t judge_name_unwired(const Judge *self, uint32_t requirement, Phrase *out);

/* Adds what was due, on which inputs, and what came instead. The requirement's id and sentence,
 * the device and the time are the caller's to add. Only during the host's call. */
void judge_describe(const Judge *self, const Breach *breach, Phrase *out);

/* Adds a rule as its file has it, on one line. */
void requirement_describe_rule(const RequirementSet *set, uint32_t index, Phrase *out);

/* Adds a point's value by its name, if it has one. */
void requirement_add_value(Phrase *out, const PointSpec *point, uint16_t value);

/* ---- Snapshots. They pass between judges of one set and plan, and leave out the tallies. */

size_t judge_snapshot_size(const Judge *self);
void judge_save(const Judge *self, void *snapshot);
void judge_restore(Judge *self, const void *snapshot);
