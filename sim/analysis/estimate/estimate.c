#include "sim/analysis/estimate/estimate.h"

#include <stdio.h>
#include <stdlib.h>

#include "sim/analysis/estimate/mission_remark.h"
#include "sim/analysis/work_pool.h"
#include "sim/base/memory.h"
#include "sim/base/phrase.h"

/* Trials are handed to the threads in about this many lots, of at most so many each. */
#define LOTS 1000
#define LOT_LIMIT 100000

/* The tallies, after which come those of the rules. */
enum { SUM_TRIALS, SUM_WITH_FAULTS, SUM_INCONCLUSIVE, SUM_HAZARD, SUM_RULES };

typedef struct {
    const EstimatePlan *plan;
    Mission mission;
    TrialRunner quiet;
    TrialRunner *runners; /* by worker */
    uint64_t trials;      /* of the shard */
    uint64_t lot_size;
    uint32_t sum_count;
    uint64_t *sums;
    WorkCount stage;
} Estimator;

static void count_runs(const Estimator *self, const Engine *engine, uint64_t runs, uint64_t *sums) {
    bool hazard = false;
    for (uint32_t rule = 0; rule + SUM_RULES < self->sum_count; rule++) {
        if (rule_is_hazard(rule) && engine->monitor.counts[rule] > 0) {
            sums[SUM_RULES + rule] += runs;
            hazard |= self->plan->hazard == NO_INDEX || self->plan->hazard == rule;
        }
    }
    sums[SUM_TRIALS] += runs;
    sums[SUM_HAZARD] += hazard ? runs : 0;
    sums[SUM_INCONCLUSIVE] += !hazard && engine_is_jammed(engine) ? runs : 0;
}

static void work_lot(void *context, uint32_t worker, uint64_t lot, void *result) {
    const Estimator *self = context;
    TrialRunner *runner = &self->runners[worker];
    uint64_t *sums = result;
    uint64_t quiet = 0;
    for (uint64_t i = lot * self->lot_size; i < (lot + 1) * self->lot_size && i < self->trials &&
                                            !work_host_interrupted(self->plan->host);
         i++) {
        if (trial_runner_run(runner, shard_item(self->plan->shard, i))) {
            count_runs(self, runner->engine, 1, sums);
            sums[SUM_WITH_FAULTS]++;
        } else {
            quiet++;
        }
    }
    count_runs(self, self->quiet.engine, quiet, sums);
}

static bool take_lot(void *context, uint64_t lot, void *result) {
    Estimator *self = context;
    const uint64_t *sums = result;
    (void)lot;
    for (uint32_t i = 0; i < self->sum_count; i++) {
        self->sums[i] += sums[i];
    }
    work_host_count(self->plan->host, self->stage, self->sums[SUM_TRIALS]);
    return true;
}

static void remark_on_fault(const Estimator *self, uint32_t fault, Campaign *campaign) {
    const FaultSpec *spec = &self->mission.experiment->layout.faults[fault];
    const FaultPlan *plan = &self->mission.experiment->plans[fault];
    const bool random = fault_plan_is_random(plan);
    const bool certain = self->quiet.engine->plant.faults[fault].occurrences > 0;
    const struct {
        bool applies;
        const char *text;
    } remarks[] = {
        {certain, "comes in every trial, as the scenario schedules it"},
        {!random && !certain && fault_plan_is_dormant(plan),
         "has neither a rate nor a probability, so it is left out"},
        {plan->rate_per_s > 0 && plan->probability >= 0,
         "is drawn from its rate; its probability is not used"},
        {random && spec->chart == CHART_TRANSIENT && plan->for_us == NEVER &&
             plan->until == NO_INDEX,
         "is transient, but with no 'for' or 'until' it stays once it has come"},
    };
    for (size_t i = 0; i < COUNT_OF(remarks); i++) {
        char text[4 * NAME_SIZE];
        snprintf(text, sizeof text, "%s %s.", spec->id, remarks[i].text);
        if (remarks[i].applies) {
            campaign_add_remark(campaign, text);
        }
    }
}

static void write_heading(const Estimator *self, Campaign *campaign) {
    const EstimatePlan *plan = self->plan;
    const Experiment *experiment = self->mission.experiment;
    char confidence[32];
    snprintf(confidence, sizeof confidence, "%.15g", plan->confidence);
    campaign_add_source(campaign, "scenario", plan->scenario->file.path, plan->scenario->file.text);
    campaign_add_setting(campaign, "hazard",
                         plan->hazard != NO_INDEX ? rulebook_id(&experiment->rulebook, plan->hazard)
                                                  : "any hazard");
    campaign_add_setting(campaign, "confidence", confidence);
    campaign_add_setting(campaign, "onset", plan->from_start ? "start" : "uniform");
    campaign_add_setting(campaign, "mission", phrase_seconds(self->mission.mission_us).text);
    uint32_t moved = 0;
    for (uint32_t train = 0; train < experiment->layout.train_count; train++) {
        moved += self->quiet.engine->plant.bodies[train].departed_us != NEVER;
    }
    uint64_t *sums = memory_array(self->sum_count, sizeof *sums);
    count_runs(self, self->quiet.engine, 1, sums);
    if (sums[SUM_HAZARD] > 0) {
        campaign_add_remark(campaign, "The hazard is reached without any random fault.");
    }
    if (moved == 0) {
        campaign_add_remark(campaign, "No train leaves its station even without a random fault.");
    }
    free(sums);
    mission_remark(&self->mission, self->quiet.engine, campaign);
    for (uint32_t fault = 0; fault < experiment->layout.fault_count; fault++) {
        remark_on_fault(self, fault, campaign);
    }
}

static void write_sums(const Estimator *self, Campaign *campaign) {
    static const char *const NAMES[SUM_RULES] = {TALLY_TRIALS, TALLY_WITH_FAULTS,
                                                 TALLY_INCONCLUSIVE, TALLY_HAZARD};
    const Rulebook *rulebook = &self->mission.experiment->rulebook;
    for (uint32_t i = 0; i < self->sum_count; i++) {
        if (i < SUM_RULES || self->sums[i] > 0) {
            campaign_add_tally(campaign, i + 1,
                               i < SUM_RULES ? NAMES[i] : rulebook_id(rulebook, i - SUM_RULES),
                               self->sums[i]);
        }
    }
    const bool complete = self->sums[SUM_TRIALS] == self->trials;
    campaign_finish(campaign,
                    complete && self->sums[SUM_INCONCLUSIVE] == 0 ? VERDICT_PASS
                                                                  : VERDICT_INCONCLUSIVE,
                    complete);
}

static void run_trials(Estimator *self) {
    const uint32_t threads = self->plan->threads;
    self->runners = memory_array(threads, sizeof *self->runners);
    for (uint32_t i = 0; i < threads; i++) {
        trial_runner_open(&self->runners[i], &self->mission);
    }
    self->lot_size = self->trials / LOTS < LOT_LIMIT ? self->trials / LOTS + 1 : LOT_LIMIT;
    self->stage = work_count_start("trials", self->trials);
    work_pool_run(&(WorkPoolJob){self, (self->trials + self->lot_size - 1) / self->lot_size,
                                 threads, self->sum_count * sizeof(uint64_t), work_lot, take_lot,
                                 self->plan->host, NULL});
    work_host_end_count(self->plan->host);
    for (uint32_t i = 0; i < threads; i++) {
        trial_runner_close(&self->runners[i]);
    }
    free(self->runners);
}

static bool has_chance(const Experiment *experiment) {
    bool found = false;
    for (uint32_t fault = 0; fault < experiment->layout.fault_count; fault++) {
        found |= fault_plan_is_random(&experiment->plans[fault]);
    }
    return found;
}

bool estimate_run(const EstimatePlan *plan, const char *path, Campaign *campaign,
                  Diagnostic *diagnostic) {
    const Scenario *scenario = plan->scenario;
    const Experiment *experiment = &scenario->experiment;
    if (!has_chance(experiment)) {
        return diagnostic_fail(diagnostic, (Place){.file = scenario->file.path},
                               "no fault has a 'rate' or a 'probability', so there is nothing to "
                               "estimate; give one, such as 'probability: 1e-4'");
    }
    const CampaignHeading heading = {
        "estimate",       scenario->name,     plan->version,
        experiment->seed, plan->shard.number, plan->shard.count,
        plan->trials,     plan->signer,       experiment->layout.revision,
        plan->host};
    if (!campaign_create(campaign, path, &heading, diagnostic)) {
        return false;
    }
    Estimator self = {.plan = plan,
                      .mission = {.experiment = experiment, .from_start = plan->from_start},
                      .trials = shard_size(plan->shard, plan->trials),
                      .sum_count = SUM_RULES + rulebook_count(&experiment->rulebook)};
    self.sums = memory_array(self.sum_count, sizeof *self.sums);
    trial_runner_open(&self.quiet, &self.mission);
    trial_runner_run_quiet(&self.quiet);
    mission_measure(&self.mission, self.quiet.engine);
    write_heading(&self, campaign);
    if (campaign_commit(campaign)) {
        run_trials(&self);
    }
    write_sums(&self, campaign);
    trial_runner_close(&self.quiet);
    free(self.sums);
    return true;
}
