#include "sim/cli/output/estimate_output.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "sim/analysis/estimate/estimate_result.h"
#include "sim/cli/output/campaign_output.h"
#include "sim/cli/output/columns.h"

static json_t *figures_json(const HazardEstimate *self) {
    return json_pack("{sI sf sf sf}", "seen", (json_int_t)self->seen, "probability",
                     self->probability, "lower", self->interval.lower, "upper",
                     self->interval.upper);
}

static json_t *result_json(const EstimateResult *self, const CampaignEnding *ending) {
    json_t *invariants = json_array();
    for (uint32_t i = 0; i < self->invariant_count; i++) {
        json_t *entry = json_pack("{so}", "invariant", command_json_text(self->invariants[i].name));
        json_object_update_new(entry, figures_json(&self->invariants[i]));
        json_array_append_new(invariants, entry);
    }
    json_t *result = figures_json(&self->hazard);
    json_object_update_new(
        result,
        json_pack("{so sf sI sI sI sf so so}", "hazard", command_json_text(self->hazard.name),
                  "confidence", self->confidence, "trials", (json_int_t)self->trials, "with_faults",
                  (json_int_t)self->with_faults, "inconclusive", (json_int_t)self->inconclusive,
                  "mission_s", self->mission_s, "onset", command_json_text(self->onset),
                  "invariants", invariants));
    return campaign_json(&self->campaign, ending, result);
}

static void print_invariants(const EstimateResult *self) {
    Columns columns = {.width = 4};
    columns_add(&columns, (const char *[]){"Invariant", "Trials", "Probability", "Interval"});
    for (uint32_t i = 0; i < self->invariant_count; i++) {
        const HazardEstimate *invariant = &self->invariants[i];
        char seen[NAME_SIZE];
        char probability[NAME_SIZE];
        char interval[NAME_SIZE];
        snprintf(seen, sizeof seen, "%" PRIu64, invariant->seen);
        snprintf(probability, sizeof probability, "%.3g", invariant->probability);
        snprintf(interval, sizeof interval, "%.3g to %.3g", invariant->interval.lower,
                 invariant->interval.upper);
        columns_add(&columns, (const char *[]){invariant->name, seen, probability, interval});
    }
    columns_print(&columns);
}

static void print_text(const EstimateResult *self, const CampaignEnding *ending) {
    const HazardEstimate *hazard = &self->hazard;
    campaign_print_heading(&self->campaign);
    printf("Mission:       %s; a fault with a probability and no time comes %s\n", self->mission,
           strcmp(self->onset, "start") == 0 ? "at its start" : "at any time in it");
    printf("Trials:        %" PRIu64 ", of which %" PRIu64 " with a random fault\n", self->trials,
           self->with_faults);
    if (self->inconclusive > 0) {
        printf("Inconclusive:  %" PRIu64
               ", in which the model jammed; upper limits count them in\n",
               self->inconclusive);
    }
    printf("Probability:   of %s in one mission: ", hazard->name);
    if (hazard->seen == 0) {
        printf("at most %.3g, with %g%% confidence; it was not seen\n", hazard->interval.upper,
               100 * self->confidence);
    } else {
        printf("%.3g; %.3g to %.3g with %g%% confidence; seen %" PRIu64 " times\n",
               hazard->probability, hazard->interval.lower, hazard->interval.upper,
               100 * self->confidence, hazard->seen);
    }
    if (self->invariant_count > 0) {
        print_invariants(self);
    }
    campaign_print_ending(&self->campaign, ending);
}

ExitStatus estimate_output(Campaign *campaign, const Arguments *arguments) {
    const CampaignEnding ending = {.evidence_path = arguments_value(arguments, "out")};
    EstimateResult result;
    if (!estimate_result_read(&result, campaign)) {
        return campaign_print_unwritten(campaign, arguments);
    }
    if (arguments_flag(arguments, "json")) {
        command_print_json(result_json(&result, &ending));
    } else {
        print_text(&result, &ending);
    }
    const ExitStatus status = exit_status_of(result.campaign.verdict);
    campaign_result_release(&result.campaign);
    return status;
}
