#include "sim/analysis/estimate/estimate_result.h"

#include <stdlib.h>

#include "sim/analysis/estimate/estimate.h"

static uint64_t tally_of(Sql *sql, const char *name) {
    return (uint64_t)sql_number(sql, "SELECT count FROM tallies WHERE name = %Q", name);
}

static const char *setting_of(EstimateResult *self, Sql *sql, const char *name) {
    char value[NAME_SIZE];
    sql_words(sql, value, sizeof value, "SELECT value FROM settings WHERE name = %Q", name);
    return campaign_result_keep(&self->campaign, value);
}

static HazardEstimate estimate_of(const EstimateResult *self, const char *name, uint64_t seen) {
    return (HazardEstimate){
        name, seen, self->trials > 0 ? (double)seen / (double)self->trials : 0,
        confidence_interval_of(seen, self->inconclusive, self->trials, self->confidence)};
}

static void read_invariants(EstimateResult *self, Sql *sql) {
    sqlite3_stmt *next =
        sql_statement(sql, "SELECT name, count FROM tallies WHERE name NOT LIKE ':%' ORDER BY id");
    while (sql_step(sql, next)) {
        const char *name = campaign_result_keep(&self->campaign, sql_text_at(next, 0));
        self->invariants = stable_memory_grow(&self->campaign.memory, self->invariants,
                                              self->invariant_count, sizeof *self->invariants);
        self->invariants[self->invariant_count++] =
            estimate_of(self, name, (uint64_t)sql_number_at(next, 1, 0));
    }
}

bool estimate_result_read(EstimateResult *self, Campaign *campaign) {
    Sql *sql = &campaign->sql;
    *self = (EstimateResult){0};
    if (!campaign_result_read(&self->campaign, campaign)) {
        return false;
    }
    self->mission = setting_of(self, sql, "mission");
    self->mission_s = strtod(self->mission, NULL);
    self->onset = setting_of(self, sql, "onset");
    self->confidence = strtod(setting_of(self, sql, "confidence"), NULL);
    self->trials = tally_of(sql, TALLY_TRIALS);
    self->with_faults = tally_of(sql, TALLY_WITH_FAULTS);
    self->inconclusive = tally_of(sql, TALLY_INCONCLUSIVE);
    const char *hazard = setting_of(self, sql, "hazard");
    self->hazard = estimate_of(self, hazard, tally_of(sql, TALLY_HAZARD));
    read_invariants(self, sql);
    if (!sql_ok(sql)) {
        campaign_result_spoil(&self->campaign);
    }
    return true;
}
