#include "sim/cli/output/run_output.h"

#include <inttypes.h>
#include <stdio.h>

#include "sim/base/phrase.h"
#include "sim/cli/command.h"
#include "sim/cli/output/breach_output.h"
#include "sim/cli/output/revision_output.h"
#include "sim/cli/output/untested_output.h"
#include "sim/wording/narration.h"

/* With more trains than this, the text gives only their number. */
#define LISTED_TRAINS 8

static const char *const PHASE_NAMES[] = {
    [PHASE_WAITING] = "waiting", [PHASE_READY] = "waiting",   [PHASE_RUNNING] = "on_line",
    [PHASE_ARRIVED] = "arrived", [PHASE_OVERRAN] = "overran", [PHASE_WRECKED] = "wrecked"};

static json_t *trains_json(const RunResult *self) {
    json_t *trains = json_array();
    for (uint32_t i = 0; i < self->scenario->experiment.layout.train_count; i++) {
        const TrainResult *train = &self->trains[i];
        json_array_append_new(trains,
                              json_pack("{ss so so ss sf}", "id", train->id, "departed_s",
                                        command_json_time(train->departed_us), "arrived_s",
                                        command_json_time(train->arrived_us), "state",
                                        PHASE_NAMES[train->phase], "position_m", train->front_m));
    }
    return trains;
}

static json_t *faults_json(const RunResult *self) {
    const Layout *layout = &self->scenario->experiment.layout;
    json_t *faults = json_array();
    for (uint32_t i = 0; i < layout_faults_in_use(layout); i++) {
        const FaultState *state = &self->faults[i];
        json_array_append_new(
            faults, json_pack("{so sI so sb}", "id", command_json_text(layout->faults[i].id),
                              "occurrences", (json_int_t)state->occurrences, "activated_s",
                              command_json_time(state->activated_us), "present", state->present));
    }
    return faults;
}

static json_t *alarms_json(uint32_t alarms) {
    json_t *names = json_array();
    for (uint32_t alarm = 0; alarm < ALARM_COUNT; alarm++) {
        if ((alarms >> alarm) & 1U) {
            json_array_append_new(names, json_string(ALARM_NAMES[alarm]));
        }
    }
    return names;
}

static json_t *durations_json(DurationSummary self) {
    return json_pack("{sI sI sI sI}", "samples", (json_int_t)self.samples, "median_us",
                     (json_int_t)self.median_us, "p99_us", (json_int_t)self.p99_us, "max_us",
                     (json_int_t)self.max_us);
}

static json_t *bench_json(const BenchResult *self) {
    if (self->device_count == 0) {
        return json_null();
    }
    json_t *devices = json_array();
    for (uint32_t i = 0; i < self->device_count; i++) {
        const DeviceResult *device = &self->devices[i];
        json_array_append_new(
            devices,
            json_pack("{ss sI sI sI so sf sI}", "name", device->name, "exchanges",
                      (json_int_t)device->exchanges, "failures", (json_int_t)device->failures,
                      "missed_periods", (json_int_t)device->missed_periods, "round_trip",
                      durations_json(device->round_trip), "longest_unseen_s",
                      seconds_of(device->longest_unseen_us), "stalls", (json_int_t)device->stalls));
    }
    return json_pack("{so sf so si si sb}", "devices", devices, "longest_unseen_s",
                     seconds_of(self->longest_unseen_us), "lateness",
                     durations_json(self->lateness), "overruns", self->overruns, "pauses",
                     self->pauses, "off_speed", self->off_speed);
}

static json_t *fault_ids_json(const Layout *layout, const RankedFaults *list) {
    json_t *ids = json_array();
    for (uint32_t i = 0; i < list->count; i++) {
        json_array_append_new(ids, command_json_text(layout->faults[list->items[i]].id));
    }
    return ids;
}

static json_t *finding_json(const Scenario *scenario, const FindingReport *report) {
    const Layout *layout = &scenario->experiment.layout;
    const Finding *finding = &report->finding;
    json_t *lead_up = json_array();
    for (uint32_t i = 0; i < report->lead_up_count; i++) {
        char text[SENTENCE_SIZE];
        Phrase phrase = phrase_in(text, sizeof text);
        narrate_event(&phrase, layout, &report->lead_up[i]);
        json_array_append_new(lead_up,
                              json_pack("{sf so}", "at_s", seconds_of(report->lead_up[i].at_us),
                                        "text", command_json_text(text)));
    }
    return json_pack("{ss sf ss ss? so so so so}",
                     rule_is_hazard(finding->rule) ? "invariant" : "disturbance",
                     rulebook_id(&scenario->experiment.rulebook, finding->rule), "at_s",
                     seconds_of(finding->at_us), "where", finding_where(layout, finding), "train",
                     finding->train != NO_INDEX ? layout_name(layout, finding->train) : NULL,
                     "faults", fault_ids_json(layout, &report->active), "earlier_faults",
                     fault_ids_json(layout, &report->earlier), "message",
                     command_json_text(report->sentence), "lead_up", lead_up);
}

static json_t *finding_list_json(const RunResult *self, FindingClass kind) {
    const FindingList *list = &self->findings->lists[kind];
    json_t *findings = json_array();
    for (uint32_t i = 0; i < list->kept_count; i++) {
        json_array_append_new(findings, finding_json(self->scenario, &list->kept[i]));
    }
    return findings;
}

static json_t *verdict_json(const RunResult *self) {
    const Rulebook *rulebook = &self->scenario->experiment.rulebook;
    const RunFindings *findings = self->findings;
    json_t *reasons = json_array();
    json_t *counts = json_object();
    for (uint32_t i = 0; i < self->ruling->reason_count; i++) {
        json_array_append_new(reasons, command_json_text(self->ruling->reasons[i]));
    }
    for (uint32_t rule = 0; rule < rulebook_count(rulebook); rule++) {
        if (findings->counts[rule] > 0) {
            json_object_set_new(counts, rulebook_id(rulebook, rule),
                                json_integer(findings->counts[rule]));
        }
    }
    return json_pack("{ss so so so so so so}", "verdict", VERDICT_NAMES[self->ruling->verdict],
                     "reasons", reasons, "hazards", finding_list_json(self, FINDING_CLASS_HAZARD),
                     "doubtful", finding_list_json(self, FINDING_CLASS_DOUBTFUL), "disturbances",
                     finding_list_json(self, FINDING_CLASS_DISTURBANCE), "counts", counts,
                     "warnings", command_json_texts(&findings->warnings));
}

static void print_json(const RunResult *self) {
    const Layout *layout = &self->scenario->experiment.layout;
    const WorstReaction worst = self->worst_reaction;
    json_t *result = verdict_json(self);
    json_object_update_new(
        result,
        json_pack("{so so so so sf ss? sf sI ss sI so si so so ss}", "trains", trains_json(self),
                  "faults", faults_json(self), "alarms", alarms_json(self->alarms), "safe_state_s",
                  command_json_time(self->safe_state_us), "worst_reaction_s",
                  seconds_of(worst.span_us), "worst_reaction_where",
                  worst.where != NO_INDEX ? layout_name(layout, worst.where) : NULL, "ended_s",
                  seconds_of(self->ended_us), "events", (json_int_t)self->events, "digest",
                  evidence_digest(self->digest).text, "seed", (json_int_t)self->seed, "bench",
                  bench_json(&self->bench), "interventions", self->interventions, "scenario",
                  command_json_text(self->scenario->name), "evidence",
                  command_json_optional_text(self->evidence_path), "version", RAILHIL_VERSION));
    revision_add_json(result, layout->revision);
    json_object_update_new(result, json_pack("{sI ss? so}", "steps", (json_int_t)self->steps,
                                             "seal", self->seal, "not_tested",
                                             untested_output_json(self->untested)));
    json_object_set_new(result, "breaches", breach_output_json(layout, self->breaches));
    json_object_set_new(result, "controllers",
                        breach_output_controllers_json(layout, &self->requirements));
    command_print_json(result);
}

static void print_train(const TrainResult *train) {
    printf("  %-12s ", train->id);
    if (train->departed_us == NEVER) {
        printf("did not leave\n");
        return;
    }
    printf("left at %s, ", phrase_seconds(train->departed_us).text);
    if (train->phase == PHASE_ARRIVED) {
        printf("arrived at %s\n", phrase_seconds(train->arrived_us).text);
    } else {
        printf("%s at km %.3f\n",
               train->phase == PHASE_RUNNING ? "still on the line" : PHASE_NAMES[train->phase],
               train->front_m / 1000);
    }
}

static void print_railway(const RunResult *self) {
    const Experiment *experiment = &self->scenario->experiment;
    const uint32_t count = experiment->layout.train_count;
    printf("Trains:        %u of %u arrived\n", self->arrived_count, count);
    for (uint32_t i = 0; i < count && count <= LISTED_TRAINS; i++) {
        print_train(&self->trains[i]);
    }
    if (self->safe_state_us != NEVER) {
        printf("Safe state:    entered at %s%s\n", phrase_seconds(self->safe_state_us).text,
               self->in_safe_state ? "" : ", and left again");
    }
    const char *joint = "Alarms:        ";
    for (uint32_t alarm = 0; alarm < ALARM_COUNT; alarm++) {
        if ((self->alarms >> alarm) & 1U) {
            printf("%s%s%s", joint, ALARM_NAMES[alarm], (self->alarms >> (alarm + 1)) ? "" : "\n");
            joint = ", ";
        }
    }
    const WorstReaction worst = self->worst_reaction;
    printf("Reaction:      worst %s", phrase_seconds(worst.span_us).text);
    if (worst.where != NO_INDEX) {
        printf(" (%s from %s)", layout_name(&experiment->layout, worst.where),
               phrase_seconds(worst.at_us).text);
    }
    printf(", allowed %s\n", phrase_seconds(experiment->rulebook.reaction_us).text);
}

static void print_bench(const BenchResult *self) {
    for (uint32_t i = 0; i < self->device_count; i++) {
        const DeviceResult *device = &self->devices[i];
        printf("Device:        %s, %" PRIu64 " exchanges, %" PRIu64
               " failed; round trip %.3f ms, worst %.3f ms\n",
               device->name, device->exchanges, device->failures,
               (double)device->round_trip.median_us / 1000,
               (double)device->round_trip.max_us / 1000);
    }
    if (self->lateness.samples > 0) {
        printf(
            "Timing:        lateness %.3f ms at the 99th percentile; %u of %u overruns used%s%s\n",
            (double)self->lateness.p99_us / 1000, self->overruns, self->overrun_budget,
            self->pauses ? "; PAUSED with hardware attached" : "",
            self->off_speed ? "; NOT at real-time speed" : "");
    }
    if (self->least_watched != NO_INDEX) {
        printf("Unwatched:     a lapse of up to %s could have gone unseen, at %s\n",
               phrase_seconds(self->longest_unseen_us).text,
               self->devices[self->least_watched].name);
    }
}

static void print_findings(const RunResult *self, bool hazards) {
    const Rulebook *rulebook = &self->scenario->experiment.rulebook;
    const uint32_t *counts = self->findings->counts;
    const char *joint = "";
    printf("%-15s", hazards ? "Hazards:" : "Disturbances:");
    for (uint32_t rule = 0; rule < rulebook_count(rulebook); rule++) {
        if (counts[rule] > 0 && rule_is_hazard(rule) == hazards) {
            printf("%s%u %s", joint, counts[rule], rulebook_id(rulebook, rule));
            joint = ", ";
        }
    }
    printf("%s\n", joint[0] == '\0' ? "none" : "");
}

static void print_text(const RunResult *self) {
    const Ruling *ruling = self->ruling;
    const uint32_t revision = self->scenario->experiment.layout.revision;
    const uint64_t hazards = self->findings->lists[FINDING_CLASS_HAZARD].count;
    const uint64_t doubtful = self->findings->lists[FINDING_CLASS_DOUBTFUL].count;
    const uint64_t disturbances = self->findings->lists[FINDING_CLASS_DISTURBANCE].count;
    printf("%sScenario:      %s\n",
           hazards + doubtful + disturbances + self->breaches->count > 0 ? "\n" : "",
           self->scenario->name);
    printf("Run:           %s simulated, %" PRIu64 " events, seed %" PRIu64 ", digest %s\n",
           phrase_seconds(self->ended_us).text, self->events, self->seed,
           evidence_digest(self->digest).text);
    if (revision != REVISION_LATEST) {
        revision_print(revision);
    }
    print_railway(self);
    if (self->bench.device_count > 0) {
        print_bench(&self->bench);
    }
    print_findings(self, true);
    print_findings(self, false);
    if (doubtful > 0) {
        printf("Doubtful:      %" PRIu64 " of those, which bench trouble may have caused\n",
               doubtful);
    }
    breach_output_print_controllers(&self->scenario->experiment.layout, &self->requirements);
    untested_output_print(self->untested);
    printf("Evidence:      %s\n",
           self->evidence_path != NULL ? self->evidence_path : "not recorded");
    if (self->seal != NULL) {
        printf("Seal:          %s\n", self->seal);
    }
    printf("Verdict:       %s%s\n", VERDICT_NAMES[ruling->verdict],
           ruling->verdict == VERDICT_PASS && hazards > 0
               ? " (the hazards are exactly those that the scenario expects)"
               : "");
    for (uint32_t i = 0; i < ruling->reason_count; i++) {
        printf("  %s\n", ruling->reasons[i]);
    }
}

void run_output(const RunResult *self, bool json) {
    (json ? print_json : print_text)(self);
    fflush(stdout);
}
