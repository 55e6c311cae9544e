#include "sim/cli/options/campaign_options.h"

#include "sim/analysis/work_pool.h"
#include "sim/cli/options/option_values.h"

bool campaign_options_read(CampaignOptions *self, const Arguments *arguments,
                           Diagnostic *diagnostic) {
    uint64_t threads = work_pool_cores();
    const bool good = option_count(arguments, "threads", POOL_MAX_THREADS, &threads, diagnostic) &&
                      shard_parse(&self->shard, arguments_value(arguments, "shard"), diagnostic) &&
                      signing_options_read_signer(&self->signer, arguments, diagnostic);
    self->threads = (uint32_t)threads;
    return good;
}
