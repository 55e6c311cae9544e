#include "sim/analysis/fmea/case_search.h"

#include <stdlib.h>
#include <string.h>

#include "sim/analysis/dcca/schedule.h"
#include "sim/analysis/fmea/rows/wrong_side.h"
#include "sim/base/memory.h"

/* Beyond the passes that are needed, the search through states spends one in this many. */
#define DEEPENING_SHARE 4

/* For each row in hand. It is fixed, so that rows do not depend on the machine. */
#define SEARCH_BYTES ((size_t)512 << 20)

typedef struct {
    CaseSearch *search;
    CaseRunner *case_runner;
    Observation *observation;
    Experiment experiment; /* the runner's, without the script entries that bring its fault */
    Problem problem;
} CaseSearcher;

CaseSearch case_search_new(const CaseCriteria *criteria, const Scenario *scenario,
                           const WorkHost *host, JudgedCaseTaker *take, void *context) {
    return (CaseSearch){
        .criteria = criteria,
        .host = host,
        .take = take,
        .context = context,
        .hazards = memory_array(rulebook_count(&scenario->experiment.rulebook), sizeof(bool))};
}

void case_search_release(CaseSearch *self) {
    free(self->hazards);
}

/* The first hazard of the case that no earlier one has, or NO_INDEX. */
static uint32_t new_hazard(const CaseSearch *self, const Observation *observation) {
    for (uint32_t i = 0; i < observation->finding_count; i++) {
        const ObservedFinding *observed = &observation->findings[i];
        if (observed_finding_is_hazard(observed, self->criteria) &&
            !self->hazards[observed->finding.rule]) {
            return observed->finding.rule;
        }
    }
    return NO_INDEX;
}

static bool fails_to_wrong_side(const JudgedCase *seen) {
    char text[1];
    Phrase ignored = phrase_in(text, sizeof text);
    return seen->assessment.outcome != OUTCOME_NOT_ACTIVATED && narrate_wrong_side(&ignored, seen);
}

static bool adds_to_row(const CaseSearch *self, const JudgedCase *seen) {
    const Assessment *assessment = &seen->assessment;
    if (assessment->outcome == OUTCOME_INCONCLUSIVE) {
        return !self->inconclusive && self->outcome != OUTCOME_HAZARD;
    }
    return assessment->outcome > self->outcome || new_hazard(self, seen->observation) != NO_INDEX ||
           (assessment->outcome == OUTCOME_HAZARD && assessment->criticality > self->criticality) ||
           (assessment->overrun != NULL && !self->overrun) ||
           (assessment->alarm != NULL && !self->alarm) ||
           (!self->wrong_side && fails_to_wrong_side(seen));
}

static void hand_on(CaseSearch *self, const JudgedCase *seen) {
    const Assessment *assessment = &seen->assessment;
    self->take(self->context, seen);
    if (fault_case_is_primed(seen->item)) {
        return;
    }
    if (assessment->outcome == OUTCOME_INCONCLUSIVE) {
        self->inconclusive = true;
        return;
    }
    for (uint32_t rule; (rule = new_hazard(self, seen->observation)) != NO_INDEX;) {
        self->hazards[rule] = true;
    }
    if (assessment->outcome == OUTCOME_HAZARD && assessment->criticality > self->criticality) {
        self->criticality = assessment->criticality;
    }
    self->outcome = assessment->outcome > self->outcome ? assessment->outcome : self->outcome;
    self->overrun = self->overrun || assessment->overrun != NULL;
    self->alarm = self->alarm || assessment->alarm != NULL;
    self->wrong_side = self->wrong_side || fails_to_wrong_side(seen);
    self->coverage.hazard = self->outcome == OUTCOME_HAZARD;
}

void case_search_take(void *context, const CaseRunner *case_runner, const FaultCase *item,
                      const Observation *observation) {
    CaseSearch *self = context;
    hand_on(self, &(JudgedCase){self->criteria, case_runner, item, observation,
                                assess(self->criteria, case_runner, item, observation)});
}

/* False if there is no change, or more than a case can have. */
static bool presence_from(const FaultSchedule *schedule, FaultPresence *presence) {
    const FaultChange *changes = schedule->changes;
    if (schedule->count == 0 || (schedule->count - 1) / 2 > PRESENCE_RETURNS) {
        return false;
    }
    *presence = presence_of(changes[0].at_us, schedule->count > 1 ? changes[1].at_us : NEVER);
    for (uint32_t i = 2; i < schedule->count; i += 2) {
        presence->returns[presence->return_count++] =
            (Occurrence){changes[i].at_us, i + 1 < schedule->count ? changes[i + 1].at_us : NEVER};
    }
    return true;
}

/* The result points into `item`, and into the searcher's observation. */
static JudgedCase observe(const CaseSearcher *self, FaultPresence presence, FaultCase *item) {
    const CaseCriteria *criteria = self->search->criteria;
    *item = (FaultCase){.presences = {presence, presence_of(NEVER, NEVER)},
                        .moments = {{.at_us = presence.onset_us, .kind = MOMENT_FOUND}}};
    case_runner_run(self->case_runner, item->presences, self->observation);
    return (JudgedCase){criteria, self->case_runner, item, self->observation,
                        assess(criteria, self->case_runner, item, self->observation)};
}

/* Moves the changes to round times well inside the hazard's window, where a bench can hit it too.
 * False if that gives no case of this row. */
static bool centre(const CaseSearcher *self, FaultSchedule *schedule, uint32_t rule,
                   FaultPresence *presence) {
    const int64_t longest_us = self->case_runner->studied_faults[0].longest_us;
    Problem problem = self->problem;
    problem.rule = rule;
    MomentWalk walk = moment_walk_new(&problem);
    const bool reaches = schedule_reaches(schedule, &walk);
    if (reaches) {
        schedule_centre(schedule, &walk);
    }
    moment_walk_release(&walk);
    return reaches && presence_from(schedule, presence) &&
           (longest_us == NEVER || presence->end_us - presence->onset_us <= longest_us);
}

static void consider(CaseSearcher *self, FaultSchedule *schedule) {
    FaultCase item;
    FaultPresence found;
    FaultPresence centred;
    if (!presence_from(schedule, &found)) {
        return;
    }
    JudgedCase seen = observe(self, found, &item);
    if (!adds_to_row(self->search, &seen)) {
        return;
    }
    const uint32_t rule = new_hazard(self->search, self->observation);
    if (rule != NO_INDEX && centre(self, schedule, rule, &centred)) {
        seen = observe(self, centred, &item);
        if (seen.assessment.outcome == OUTCOME_HAZARD) {
            hand_on(self->search, &seen);
        }
        seen = observe(self, found, &item);
    }
    if (adds_to_row(self->search, &seen)) {
        hand_on(self->search, &seen);
    }
}

static bool take_occurrence(void *context, Occurrence occurrence) {
    FaultChange changes[] = {{occurrence.onset_us, 0, true}, {occurrence.end_us, 0, false}};
    consider(context, &(FaultSchedule){changes, occurrence.end_us != NEVER ? 2 : 1});
    return true;
}

static void search_windows(CaseSearcher *self, uint32_t runs) {
    const StudiedFault *studied = &self->case_runner->studied_faults[0];
    SearchCoverage *coverage = &self->search->coverage;
    const bool ends = studied_fault_ending(studied) != NULL;
    coverage->length_us = ends ? studied_fault_length_us(studied) : NEVER;
    coverage->longest_us = ends ? studied->longest_us : 0;
    coverage->windows = windows_search(
        &self->problem, &(WindowTask){0, coverage->length_us, coverage->longest_us, runs, NEVER,
                                      self, take_occurrence, self->search->host});
}

static void skip_pulse(void *context) {
    (void)context;
}

static void search_states(CaseSearcher *self, uint64_t states) {
    SearchCoverage *coverage = &self->search->coverage;
    problem_take_over(&self->problem, &self->experiment);
    StateSearch *search = search_new(&self->problem);
    SearchResult answer = search_run(search,
                                     &(SearchTask){.faults = 1,
                                                   .passes = CASE_SEARCH_PASSES,
                                                   .effort = states / DEEPENING_SHARE},
                                     &(SearchLimits){.states = states,
                                                     .bytes = SEARCH_BYTES,
                                                     .deadline_us = NEVER,
                                                     .host = self->search->host,
                                                     .pulse = skip_pulse});
    search_destroy(search);
    coverage->states_searched = true;
    coverage->states = answer.states < states ? answer.states : states;
    coverage->passes = answer.passes;
    coverage->states_cut_short = !answer.critical && answer.passes < CASE_SEARCH_PASSES;
    if (answer.critical) {
        MomentWalk walk = moment_walk_new(&self->problem);
        schedule_trim(&answer.schedule, &walk);
        moment_walk_release(&walk);
    }
    consider(self, &answer.schedule);
    coverage->unusable = (answer.critical || answer.stop == STOP_JAMMED) && !coverage->hazard &&
                         !self->search->inconclusive;
    free(answer.schedule.changes);
}

void case_search_run(CaseSearch *self, CaseRunner *case_runner, Observation *observation,
                     SearchEffort effort) {
    CaseSearcher searcher = {self, case_runner, observation, case_runner->scenario.experiment, {0}};
    Experiment *experiment = &searcher.experiment;
    experiment->script_entry_count = case_runner->script_entries[0];
    /* The searches then take for a hazard just what the campaign does. */
    experiment->rulebook.excuse_reverted_signals |= !self->criteria->count_overruns;
    searcher.problem = (Problem){.experiment = experiment,
                                 .rule = RULE_ANY_HAZARD,
                                 .faults = {case_runner->faults[0]},
                                 .fault_count = 1,
                                 .grid_us = SECOND_US,
                                 .far_us = NEVER};
    search_windows(&searcher, self->outcome == OUTCOME_HAZARD ? effort.further_runs : effort.runs);
    /* The search through states cannot hold a fault to a length, and runs that jam make it slow. */
    if (effort.states > 0 && self->outcome != OUTCOME_HAZARD && !self->inconclusive &&
        !self->coverage.windows.idle && case_runner->studied_faults[0].longest_us == NEVER) {
        search_states(&searcher, effort.states);
    }
}
