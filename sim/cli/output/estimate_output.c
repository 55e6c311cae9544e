/* Prints the result of an estimate. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "sim/analysis/estimate/confidence_interval.h"
#include "sim/analysis/estimate/estimate.h"
#include "sim/cli/output/campaign_output.h"
#include "sim/cli/output/columns.h"

typedef struct {
    uint64_t trials;
    uint64_t inconclusive;
    double confidence;
} Sample;

typedef struct {
    uint64_t seen;
    double share;
    double lower;
    double upper;
} Share;

static Share share_of(const Sample *sample, uint64_t seen) {
    const ConfidenceInterval limits =
        confidence_interval_of(seen, sample->inconclusive, sample->trials, sample->confidence);
    return (Share){seen, sample->trials > 0 ? (double)seen / (double)sample->trials : 0,
                   limits.lower, limits.upper};
}

static uint64_t tally_of(Sql *sql, const char *name) {
    return (uint64_t)sql_number(sql, "SELECT count FROM tallies WHERE name = %Q", name);
}

static char *setting_of(Sql *sql, const char *name, char value[NAME_SIZE]) {
    return sql_words(sql, value, NAME_SIZE, "SELECT value FROM settings WHERE name = %Q", name);
}

static json_t *share_json(Share share) {
    return json_pack("{sI sf sf sf}", "seen", (json_int_t)share.seen, "probability", share.share,
                     "lower", share.lower, "upper", share.upper);
}

static void list_invariants(Sql *sql, const Sample *sample, json_t *into) {
    sqlite3_stmt *next =
        sql_statement(sql, "SELECT name, count FROM tallies WHERE name NOT LIKE ':%' ORDER BY id");
    Columns columns = {.width = 4};
    while (sql_step(sql, next)) {
        const Share share = share_of(sample, (uint64_t)sqlite3_column_int64(next, 1));
        if (into != NULL) {
            json_t *entry = json_pack("{so}", "invariant", command_json_text(sql_text_at(next, 0)));
            json_object_update_new(entry, share_json(share));
            json_array_append_new(into, entry);
            continue;
        }
        if (columns.count == 0) {
            columns_add(&columns,
                        (const char *[]){"Invariant", "Trials", "Probability", "Interval"});
        }
        char texts[2][NAME_SIZE];
        snprintf(texts[0], NAME_SIZE, "%.3g", share.share);
        snprintf(texts[1], NAME_SIZE, "%.3g to %.3g", share.lower, share.upper);
        columns_add(&columns, (const char *[]){sql_text_at(next, 0), sql_text_at(next, 1), texts[0],
                                               texts[1]});
    }
    columns_print(&columns);
}

static void print_share(Sql *sql, const Sample *sample, Share share) {
    char value[NAME_SIZE];
    printf("Mission:       %s", setting_of(sql, "mission", value));
    printf("; a fault with a probability and no time comes %s\n",
           setting_of(sql, "onset", value)[0] == 's' ? "at its start" : "at any time in it");
    printf("Trials:        %" PRIu64 ", of which %" PRIu64 " with a random fault\n", sample->trials,
           tally_of(sql, TALLY_WITH_FAULTS));
    if (sample->inconclusive > 0) {
        printf("Inconclusive:  %" PRIu64
               ", in which the model jammed; upper limits count them in\n",
               sample->inconclusive);
    }
    printf("Probability:   of %s in one mission: ", setting_of(sql, "hazard", value));
    if (share.seen == 0) {
        printf("at most %.3g, with %g%% confidence; it was not seen\n", share.upper,
               100 * sample->confidence);
    } else {
        printf("%.3g; %.3g to %.3g with %g%% confidence; seen %" PRIu64 " times\n", share.share,
               share.lower, share.upper, 100 * sample->confidence, share.seen);
    }
}

void estimate_result(Campaign *campaign, json_t *result) {
    Sql *sql = &campaign->sql;
    char values[3][NAME_SIZE];
    const Sample sample = {tally_of(sql, TALLY_TRIALS), tally_of(sql, TALLY_INCONCLUSIVE),
                           strtod(setting_of(sql, "confidence", values[0]), NULL)};
    const Share share = share_of(&sample, tally_of(sql, TALLY_HAZARD));
    if (result == NULL) {
        print_share(sql, &sample, share);
        list_invariants(sql, &sample, NULL);
        return;
    }
    json_t *invariants = json_array();
    list_invariants(sql, &sample, invariants);
    json_object_update_new(result, share_json(share));
    json_object_update_new(
        result, json_pack("{so sf sI sI sI sf so so}", "hazard",
                          command_json_text(setting_of(sql, "hazard", values[0])), "confidence",
                          sample.confidence, "trials", (json_int_t)sample.trials, "with_faults",
                          (json_int_t)tally_of(sql, TALLY_WITH_FAULTS), "inconclusive",
                          (json_int_t)sample.inconclusive, "mission_s",
                          strtod(setting_of(sql, "mission", values[1]), NULL), "onset",
                          command_json_text(setting_of(sql, "onset", values[2])), "invariants",
                          invariants));
}
