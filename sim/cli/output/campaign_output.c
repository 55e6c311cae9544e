#include "sim/cli/output/campaign_output.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "sim/cli/output/revision_output.h"

enum {
    HEADING_KIND,
    HEADING_NAME,
    HEADING_SEED,
    HEADING_SHARD,
    HEADING_SHARDS,
    HEADING_DONE,
    HEADING_VERDICT
};

static void list_remarks(Sql *sql, json_t *into) {
    sqlite3_stmt *next = sql_statement(sql, "SELECT text FROM remarks ORDER BY id");
    while (sql_step(sql, next)) {
        if (into != NULL) {
            json_array_append_new(into, command_json_text(sql_text_at(next, 0)));
        } else {
            printf("Note:          %s\n", sql_text_at(next, 0));
        }
    }
}

static json_t *heading_json(Campaign *campaign, sqlite3_stmt *heading, const char *path,
                            const char *stopped) {
    json_t *remarks = json_array();
    list_remarks(&campaign->sql, remarks);
    const json_int_t shards = sqlite3_column_int64(heading, HEADING_SHARDS);
    return json_pack(
        "{ss so sI sb so so so ss? so}", "verdict", sql_text_at(heading, HEADING_VERDICT),
        "scenario", command_json_text(sql_text_at(heading, HEADING_NAME)), "seed",
        (json_int_t)sqlite3_column_int64(heading, HEADING_SEED), "complete",
        sqlite3_column_int(heading, HEADING_DONE), "stopped",
        stopped != NULL ? command_json_text(stopped) : json_null(), "shard",
        shards > 0
            ? json_pack("[II]", (json_int_t)sqlite3_column_int64(heading, HEADING_SHARD), shards)
            : json_null(),
        "evidence", path != NULL ? command_json_text(path) : json_null(), "seal",
        path != NULL ? campaign->seal.text : NULL, "remarks", remarks);
}

static void print_ending(Campaign *campaign, sqlite3_stmt *heading, const char *path,
                         const char *stopped) {
    list_remarks(&campaign->sql, NULL);
    if (campaign->revision != REVISION_LATEST) {
        revision_print(campaign->revision);
    }
    if (sqlite3_column_int(heading, HEADING_SHARDS) > 0) {
        printf("Shard:         %s of %s; 'railhil merge' gives the whole campaign's result\n",
               sql_text_at(heading, HEADING_SHARD), sql_text_at(heading, HEADING_SHARDS));
    }
    if (path != NULL) {
        printf("Evidence:      %s\nSeal:          %s\n", path, campaign->seal.text);
    }
    const char *verdict = sql_text_at(heading, HEADING_VERDICT);
    printf("Verdict:       %s%s\n", verdict,
           strcmp(verdict, "pass") == 0 ? " (the analysis is complete; its findings are above)"
                                        : "");
    if (stopped != NULL) {
        printf("  not finished: %s\n", stopped);
    }
}

ExitStatus campaign_result_print(Campaign *campaign, const Arguments *arguments,
                                 const char *stopped) {
    Sql *sql = &campaign->sql;
    const char *path = arguments_value(arguments, "out");
    sqlite3_stmt *heading = sql_statement(
        sql, "SELECT kind, name, seed, shard, shards, status = 'finished', verdict FROM campaign");
    if (!sql_step(sql, heading)) {
        return command_error(arguments, EXIT_INCONCLUSIVE,
                             "the evidence could not be written to %s: %s",
                             path != NULL ? path : "memory", sql->error);
    }
    if (stopped == NULL && !sqlite3_column_int(heading, HEADING_DONE)) {
        stopped = "interrupted";
    }
    json_t *result =
        arguments_flag(arguments, "json") ? heading_json(campaign, heading, path, stopped) : NULL;
    if (result == NULL) {
        printf("Scenario:      %s\n", sql_text_at(heading, HEADING_NAME));
    }
    bool written = true;
    if (strcmp(sql_text_at(heading, HEADING_KIND), "estimate") == 0) {
        estimate_result(campaign, result);
    } else {
        written = fmea_result(campaign, arguments_value(arguments, "worst-cases"), result);
    }
    if (result != NULL) {
        revision_add_json(result, campaign->revision);
        command_print_json(result);
    } else {
        print_ending(campaign, heading, path, stopped);
    }
    const char *verdict = sql_text_at(heading, HEADING_VERDICT);
    if (strcmp(verdict, "fail") == 0) {
        return EXIT_FAIL;
    }
    return strcmp(verdict, "pass") == 0 && written && sql_ok(sql) ? EXIT_PASS : EXIT_INCONCLUSIVE;
}
