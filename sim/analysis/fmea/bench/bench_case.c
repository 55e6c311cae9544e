#include "sim/analysis/fmea/bench/bench_case.h"

#include <stdio.h>
#include <string.h>

#include "bridge/bench/transport.h"

/* For a check of the bench, and for a case that the bench spoils. */
#define ATTEMPTS 3

static const FaultPresence *presences_of(const CaseInHand *hand) {
    return hand->item != NULL ? hand->item->presences : NULL;
}

static bool await_health(BenchCampaign *self) {
    char why[REASON_BYTES];
    for (uint32_t attempt = 1; !bench_runner_is_healthy(&self->bench_runner, why); attempt++) {
        if (bench_campaign_must_stop(self)) {
            return false;
        }
        if (attempt == ATTEMPTS) {
            snprintf(self->stopped, sizeof self->stopped, "the bench is not healthy: %s", why);
            return false;
        }
        work_host_say(self->study->plan.host, "The bench is not healthy, and is checked again: %s",
                      why);
    }
    return true;
}

static bool saw_hazard(const Observation *observation) {
    bool seen = false;
    for (uint32_t i = 0; i < observation->finding_count; i++) {
        seen |= rule_is_hazard(observation->findings[i].finding.rule);
    }
    return seen;
}

/* False if the campaign must stop. A spoiled run stands only if the bench is healthy after it, and
 * is not repeated if that might hide a hazard. */
static bool run_until_unspoiled(BenchCampaign *self, CaseInHand *hand, BenchRun *run) {
    const bool needs_check = !run->shortened || !self->answered_as_assumed ||
                             !bench_runner_starts_cold(&self->bench_runner);
    self->answered_as_assumed = false;
    if (bench_campaign_must_stop(self) || (needs_check && !await_health(self))) {
        return false;
    }
    const Observation *observation = hand->observation;
    for (uint32_t attempt = 1;; attempt++) {
        bench_runner_run(&self->bench_runner, hand->case_runner, presences_of(hand), run,
                         hand->observation);
        hand->bench_us += run->bench_us;
        if (observation->trouble[0] == '\0') {
            return true;
        }
        if (bench_campaign_must_stop(self)) {
            return false;
        }
        work_host_say(self->study->plan.host, "%s was spoiled: %s", run->name,
                      observation->trouble);
        if (saw_hazard(observation)) {
            return true;
        }
        if (!await_health(self)) {
            return false;
        }
        if (attempt == ATTEMPTS) {
            return true;
        }
    }
}

/* Nothing is inferred from any other. */
static bool is_beyond_reproach(const CaseInHand *hand, const BenchRun *run) {
    return !run->breached && hand->observation->trouble[0] == '\0';
}

/* Takes the trace of a run as known, if it is the assumed one. */
static bool confirm(BenchCampaign *self, const CaseInHand *hand, const BenchRun *run) {
    if (!is_beyond_reproach(hand, run)) {
        return false;
    }
    const int64_t offset_us = inference_offset_us(&self->inference, run->trace);
    if (offset_us != NEVER) {
        self->slowest_us = later_of(self->slowest_us, offset_us);
        known_traces_add(&self->known, &self->inference.assumed, hand->run, offset_us,
                         &self->study->campaign.sql);
    }
    self->answered_as_assumed = offset_us != NEVER;
    return offset_us != NEVER;
}

static void assume(BenchCampaign *self, const CaseInHand *hand, Observation *observation) {
    inference_assume(&self->inference, hand->case_runner, presences_of(hand), observation);
}

static uint64_t reference_hash(BenchCampaign *self, const CaseInHand *hand) {
    return inference_reference_hash(&self->inference, hand->case_runner, presences_of(hand));
}

static void keep_for_replay(BenchCampaign *self, const CaseInHand *hand, const BenchRun *run) {
    if (is_beyond_reproach(hand, run)) {
        known_traces_add_instead(&self->unassumed, reference_hash(self, hand), run->trace,
                                 hand->run);
    }
}

/* What a whole run has shown of the devices is assumed of them from then on. */
static void learn_from_whole(BenchCampaign *self, CaseInHand *hand, const BenchRun *run) {
    hand->surprised = hand->surprised || !confirm(self, hand, run);
    if (hand->surprised) {
        Observation assumed = {0};
        assume(self, hand, &assumed);
        observation_release(&assumed);
        confirm(self, hand, run);
        keep_for_replay(self, hand, run);
    }
}

static void learn_from_shortened(BenchCampaign *self, CaseInHand *hand, const BenchRun *run) {
    if (confirm(self, hand, run)) {
        return;
    }
    hand->surprised = run->breached || !inference_answers_hold(&self->inference, run->trace);
    if (!hand->surprised) {
        keep_for_replay(self, hand, run);
    }
}

static bool run_on_bench(BenchCampaign *self, CaseInHand *hand, CaseBasis basis) {
    const bool infers = self->pick == PICK_DEVICE;
    DeviceTrace trace = {0};
    BenchRun run = {.place = hand->place,
                    .name = hand->run,
                    .shortened = basis == BASIS_SHORTENED,
                    .recorder = infers ? self->inference.recorder : NULL,
                    .trace = &trace,
                    .slowest_us = basis == BASIS_SHORTENED ? self->slowest_us : 0,
                    .answers = basis == BASIS_WHOLE ? &self->inference.answers : NULL};
    const DeviceTrace *assumed = &self->inference.assumed;
    const uint32_t known_legs = known_traces_count_legs(&self->known, assumed);
    if (known_legs > 0) {
        run.repeats = &assumed->legs[known_legs - 1];
        run.offset_us = known_traces_find(&self->known, run.repeats->key)->offset_us;
    }
    hand->basis = basis;
    snprintf(hand->run, sizeof hand->run, BASELINE_RUN);
    if (hand->item != NULL) {
        snprintf(hand->run, sizeof hand->run, "row-%u-case-%u%s", hand->place.row,
                 hand->place.number, run.shortened ? "-shortened" : "");
    }
    const bool ran = run_until_unspoiled(self, hand, &run);
    if (ran && run.shortened) {
        learn_from_shortened(self, hand, &run);
    } else if (ran && infers) {
        learn_from_whole(self, hand, &run);
    }
    device_trace_release(&trace);
    return ran;
}

/* The trace from which the case's observation, as it is left, can be inferred; or NULL. */
static const KnownTrace *find_precedent(BenchCampaign *self, const CaseInHand *hand) {
    Inference *inference = &self->inference;
    const KnownTrace *known =
        known_traces_find(&self->known, device_trace_key(&inference->assumed));
    if (known != NULL && inference_holds(inference, hand->criteria, hand->case_runner, hand->item,
                                         hand->observation, known->offset_us)) {
        return known;
    }
    known = self->unassumed.tree != NULL
                ? known_traces_find(&self->unassumed, reference_hash(self, hand))
                : NULL;
    return known != NULL && inference_replay(inference, &known->instead, hand->case_runner,
                                             hand->item->presences, hand->observation)
               ? known
               : NULL;
}

static bool infer(BenchCampaign *self, CaseInHand *hand) {
    const KnownTrace *known = find_precedent(self, hand);
    if (known == NULL) {
        return false;
    }
    hand->basis = strcmp(known->run, BASELINE_RUN) == 0 ? BASIS_UNREACHED : BASIS_INFERRED;
    snprintf(hand->run, sizeof hand->run, "%s", known->run);
    return true;
}

bool bench_case_settle(BenchCampaign *campaign, CaseInHand *hand) {
    if (campaign->pick != PICK_DEVICE) {
        return run_on_bench(campaign, hand, BASIS_WHOLE);
    }
    assume(campaign, hand, hand->observation);
    if (hand->item != NULL && infer(campaign, hand)) {
        return true;
    }
    /* In lock-step a wait costs nothing. */
    if (hand->item == NULL || !bench_is_real_time(campaign->bench_runner.bench)) {
        return run_on_bench(campaign, hand, BASIS_WHOLE);
    }
    if (!run_on_bench(campaign, hand, BASIS_SHORTENED)) {
        return false;
    }
    /* A run that the bench spoiled each time says nothing of the devices, and stays inconclusive.
     */
    if (!hand->surprised || hand->observation->trouble[0] != '\0') {
        return true;
    }
    work_host_say(campaign->study->plan.host,
                  "In %s the device answered otherwise than assumed, so the whole case is run",
                  hand->run);
    return run_on_bench(campaign, hand, BASIS_WHOLE);
}
