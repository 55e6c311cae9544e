#include "sim/analysis/fmea/bench/resume.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/evidence/recorded_bench.h"

enum { SETTING_TOTAL = FMEA_SETTINGS + 3 };

static void list_settings(const BenchCampaign *self, FmeaSetting settings[SETTING_TOTAL]) {
    fmea_settings(self->study, settings);
    FmeaSetting *own = &settings[FMEA_SETTINGS];
    own[0].name = "pick";
    snprintf(own[0].value, sizeof own->value, "%s", PICK_NAMES[self->pick]);
    own[1].name = "speed";
    snprintf(own[1].value, sizeof own->value, self->bench_runner.speed != 0 ? "%g" : "max",
             self->bench_runner.speed);
    own[2].name = "cases";
    snprintf(own[2].value, sizeof own->value, "%" PRIu64, self->bench_plan.case_count);
}

static void remark_on_alarms(const BenchCampaign *self) {
    const Layout *layout = &self->study->plan.scenario->experiment.layout;
    FaultWiring wiring = {0};
    for (uint32_t i = 0; i < layout_controller_count(layout); i++) {
        if (bench_leaves_unwired(self->bench_runner.bench,
                                 wire_of_common(layout, i, COMMON_ALARMS)) &&
            wiring.unwired_count < COUNT_OF(wiring.unwired)) {
            wiring.unwired[wiring.unwired_count++] = wire_of_common(layout, i, COMMON_ALARMS);
        }
    }
    if (wiring.unwired_count > 0) {
        char text[CELL_SIZE];
        Phrase phrase = phrase_in(text, sizeof text);
        fault_wiring_narrate(&phrase, layout, &wiring);
        phrase_add(&phrase, ", so a row with no alarm does not show that the device raised none.");
        campaign_add_remark(&self->study->campaign, text);
    }
}

bool bench_campaign_create(BenchCampaign *self, const char *path, Diagnostic *diagnostic) {
    Campaign *campaign = &self->study->campaign;
    const BenchRunner *bench_runner = &self->bench_runner;
    if (!fmea_create(self->study, path, diagnostic)) {
        return false;
    }
    FmeaSetting settings[SETTING_TOTAL];
    list_settings(self, settings);
    for (size_t i = FMEA_SETTINGS; i < SETTING_TOTAL; i++) {
        campaign_add_setting(campaign, settings[i].name, settings[i].value);
    }
    campaign_add_source(campaign, "bench", bench_runner->bench_file->path,
                        bench_runner->bench_file->text);
    for (uint32_t i = 0; i < bench_runner->bench->device_count; i++) {
        const BenchDevice *device = &bench_runner->bench->devices[i];
        if (device->io_list_text != NULL) {
            campaign_add_source(campaign, "io_list", device->io_list_path, device->io_list_text);
        }
    }
    recorded_bench_write_requirements(&campaign->sql, bench_runner->requirements);
    if (self->pick == PICK_DEVICE) {
        campaign_add_remark(campaign,
                            "Cases that look the same to the device were run once, and the others "
                            "inferred; each row says which. That assumes that the device has no "
                            "timer but those that its kind and its requirements know of, and "
                            "answers alike each time; --pick all runs every case whole.");
    } else if (self->pick != PICK_ALL) {
        campaign_add_remark(campaign,
                            "Only cases picked by their outcome with emulated controllers "
                            "were run; --pick all runs every one.");
    }
    remark_on_alarms(self);
    sql_script(&campaign->sql, "CREATE TABLE draft (id INTEGER PRIMARY KEY, value)");
    campaign_commit(campaign);
    return true;
}

static bool has_source(Sql *sql, const char *text) {
    return text == NULL ||
           sql_number(sql, "SELECT count(*) FROM sources WHERE text = %Q", text) > 0;
}

/* The first thing that the file was not begun with, or NULL. */
static const char *find_change(const BenchCampaign *self, Sql *sql) {
    const FmeaPlan *plan = &self->study->plan;
    const Bench *bench = self->bench_runner.bench;
    bool same_lists = true;
    for (uint32_t i = 0; i < bench->device_count; i++) {
        same_lists &= has_source(sql, bench->devices[i].io_list_text);
    }
    const BenchRequirements *requirements = self->bench_runner.requirements;
    bool same_requirements = true;
    for (uint32_t i = 0; i < requirements->source_count; i++) {
        same_requirements &= has_source(sql, requirements->sources[i].file.text);
    }
    const struct {
        const char *name;
        bool same;
    } checks[] = {
        {"scenario", has_source(sql, plan->scenario->file.text)},
        {"bench file", has_source(sql, self->bench_runner.bench_file->text)},
        {"I/O list", same_lists},
        {"version of railhil", sql_number(sql, "SELECT version = %Q FROM campaign", plan->version)},
        {"set of requirements", same_requirements},
        {"shard", sql_number(sql,
                             "SELECT ifnull(shard, 0) = %u AND ifnull(shards, 0) = %u"
                             " FROM campaign",
                             plan->shard.number, plan->shard.count)},
    };
    for (size_t i = 0; i < COUNT_OF(checks); i++) {
        if (!checks[i].same) {
            return checks[i].name;
        }
    }
    return NULL;
}

static bool check_resumable(const BenchCampaign *self, Campaign *campaign, Place place,
                            Diagnostic *diagnostic) {
    Sql *sql = &campaign->sql;
    if (!sql_number(sql, "SELECT kind = 'fmea' AND status = 'interrupted' AND EXISTS"
                         " (SELECT 1 FROM sources WHERE role = 'bench') FROM campaign")) {
        return diagnostic_fail(diagnostic, place,
                               "exists already and is no unfinished campaign on a bench, and "
                               "evidence is never overwritten; give --out another name");
    }
    if (campaign->revision != REVISION_LATEST && campaign->revision != NO_INDEX) {
        return diagnostic_fail(diagnostic, place,
                               "was begun under revision %u of the model, and this railhil runs "
                               "cases under revision %u; finish it with the railhil that began it, "
                               "or give --out a new name",
                               campaign->revision, REVISION_LATEST);
    }
    const char *change = find_change(self, sql);
    if (change != NULL) {
        return diagnostic_fail(
            diagnostic, place,
            "was begun with another %s; go on with that, or give --out a new name", change);
    }
    FmeaSetting settings[SETTING_TOTAL];
    list_settings(self, settings);
    for (size_t i = 0; i < SETTING_TOTAL; i++) {
        char value[sizeof settings->value];
        sql_words(sql, value, sizeof value, "SELECT value FROM settings WHERE name = %Q",
                  settings[i].name);
        if (strcmp(value, settings[i].value) != 0) {
            return diagnostic_fail(diagnostic, place,
                                   "was begun with %s '%.200s', not '%.200s'; go on with that, or "
                                   "give --out a new name",
                                   settings[i].name, value, settings[i].value);
        }
    }
    return true;
}

bool bench_campaign_resume(BenchCampaign *self, const char *path, Diagnostic *diagnostic) {
    Campaign *campaign = &self->study->campaign;
    const bool resumable = campaign_open(campaign, path, diagnostic) &&
                           check_resumable(self, campaign, (Place){.file = path}, diagnostic);
    campaign_close(campaign);
    if (!resumable || !campaign_resume(campaign, path, self->study->plan.signer, diagnostic)) {
        return false;
    }
    self->done = (uint64_t)sql_number(&campaign->sql, "SELECT count(*) FROM cases");
    work_host_say(self->study->plan.host,
                  "Going on with %s, which has %" PRIu64 " of %" PRIu64 " cases", path, self->done,
                  self->bench_plan.case_count);
    return true;
}

void draft_save(Campaign *campaign, const Worksheet *worksheet) {
    static const char INSERT[] = "INSERT INTO draft VALUES (?, ?)";
    sql_script(&campaign->sql, "DELETE FROM draft");
    for (uint32_t i = 0; i < CELL_COUNT && worksheet != NULL; i++) {
        sql_run(&campaign->sql, INSERT, "us", i, worksheet->cells[i]);
    }
    for (uint32_t i = 0; i < FIGURE_COUNT && worksheet != NULL; i++) {
        sql_run(&campaign->sql, INSERT, "ui", CELL_COUNT + i, worksheet->figures[i]);
    }
}

void draft_load(Campaign *campaign, Worksheet *worksheet) {
    sqlite3_stmt *next = sql_statement(&campaign->sql, "SELECT id, value FROM draft");
    while (sql_step(&campaign->sql, next)) {
        const uint64_t id = (uint64_t)sqlite3_column_int64(next, 0);
        if (id < CELL_COUNT && sqlite3_column_type(next, 1) != SQLITE_NULL) {
            worksheet->cells[id] = memory_text(sql_text_at(next, 1));
        } else if (id - CELL_COUNT < FIGURE_COUNT) {
            worksheet->figures[id - CELL_COUNT] = sql_number_at(next, 1, NEVER);
        }
    }
    if ((uint64_t)worksheet->figures[FIGURE_OUTCOME] >= OUTCOME_COUNT) {
        worksheet->figures[FIGURE_OUTCOME] = OUTCOME_INCONCLUSIVE;
    }
}
