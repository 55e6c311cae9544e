#include "sim/analysis/campaign_result.h"

#include <string.h>

bool campaign_is_estimate(Campaign *campaign) {
    return sql_number(&campaign->sql, "SELECT kind = 'estimate' FROM campaign") != 0;
}

bool campaign_result_read(CampaignResult *self, Campaign *campaign) {
    enum { NAME, SEED, SHARD, SHARDS, FINISHED, VERDICT };
    Sql *sql = &campaign->sql;
    sqlite3_stmt *row = sql_statement(
        sql, "SELECT name, seed, shard, shards, status = 'finished', verdict FROM campaign");
    if (!sql_step(sql, row)) {
        return false;
    }
    const Verdict verdict = verdict_named(sql_text_at(row, VERDICT));
    *self = (CampaignResult){
        .recorded_verdict = verdict,
        .verdict = verdict,
        .seed = (uint64_t)sql_number_at(row, SEED, 0),
        .shard = {(uint32_t)sql_number_at(row, SHARD, 0), (uint32_t)sql_number_at(row, SHARDS, 0)},
        .complete = sql_number_at(row, FINISHED, 0) != 0,
        .revision = campaign->revision,
        .seal = campaign->seal};
    self->scenario_name = campaign_result_keep(self, sql_text_at(row, NAME));
    sqlite3_reset(row);

    sqlite3_stmt *remarks = sql_statement(sql, "SELECT text FROM remarks ORDER BY id");
    while (sql_step(sql, remarks)) {
        text_list_add(&self->remarks, sql_text_at(remarks, 0));
    }
    return true;
}

char *campaign_result_keep(CampaignResult *self, const char *text) {
    return text != NULL ? stable_memory_text(&self->memory, text, strlen(text)) : NULL;
}

void campaign_result_spoil(CampaignResult *self) {
    if (self->verdict == VERDICT_PASS) {
        self->verdict = VERDICT_INCONCLUSIVE;
    }
}

void campaign_result_release(CampaignResult *self) {
    text_list_release(&self->remarks);
    stable_memory_release(&self->memory);
}
