#include "sim/cli/output/campaign_output.h"

#include <stdio.h>

#include "sim/cli/output/revision_output.h"

static const char *why_unfinished(const CampaignResult *self, const CampaignEnding *ending) {
    return ending->stopped == NULL && !self->complete ? "interrupted" : ending->stopped;
}

void campaign_print_heading(const CampaignResult *self) {
    printf("Scenario:      %s\n", self->scenario_name);
}

void campaign_print_ending(const CampaignResult *self, const CampaignEnding *ending) {
    for (uint32_t i = 0; i < self->remarks.count; i++) {
        printf("Note:          %s\n", self->remarks.texts[i]);
    }
    if (self->revision != REVISION_LATEST) {
        revision_print(self->revision);
    }
    if (self->shard.count > 0) {
        printf("Shard:         %u of %u; 'railhil merge' gives the whole campaign's result\n",
               self->shard.number, self->shard.count);
    }
    if (ending->evidence_path != NULL) {
        printf("Evidence:      %s\nSeal:          %s\n", ending->evidence_path, self->seal.text);
    }
    printf("Verdict:       %s%s\n", VERDICT_NAMES[self->verdict],
           self->verdict == VERDICT_PASS ? " (the analysis is complete; its findings are above)"
                                         : "");
    if (self->verdict != self->recorded_verdict) {
        printf("  the analysis is complete, but a part of its result could not be read, or saved "
               "where asked\n");
    }
    const char *why = why_unfinished(self, ending);
    if (why != NULL) {
        printf("  not finished: %s\n", why);
    }
}

json_t *campaign_json(const CampaignResult *self, const CampaignEnding *ending, json_t *details) {
    const Shard shard = self->shard;
    json_t *result = json_pack(
        "{ss so sI sb so so so ss? so}", "verdict", VERDICT_NAMES[self->verdict], "scenario",
        command_json_text(self->scenario_name), "seed", (json_int_t)self->seed, "complete",
        self->complete, "stopped", command_json_optional_text(why_unfinished(self, ending)),
        "shard",
        shard.count > 0 ? json_pack("[II]", (json_int_t)shard.number, (json_int_t)shard.count)
                        : json_null(),
        "evidence", command_json_optional_text(ending->evidence_path), "seal",
        ending->evidence_path != NULL ? self->seal.text : NULL, "remarks",
        command_json_texts(&self->remarks));
    json_object_update_new(result, details);
    revision_add_json(result, self->revision);
    return result;
}

ExitStatus campaign_print_unwritten(const Campaign *campaign, const Arguments *arguments) {
    const char *path = arguments_value(arguments, "out");
    return command_error(arguments, EXIT_INCONCLUSIVE,
                         "the evidence could not be written to %s: %s",
                         path != NULL ? path : "memory", campaign->sql.error);
}
