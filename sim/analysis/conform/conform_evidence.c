#include "sim/analysis/conform/conform_evidence.h"

#include "sim/evidence/recorded_bench.h"
#include "sim/evidence/store.h"

// clang-format off
static const char SCHEMA[] =
  "CREATE TABLE controllers (id INTEGER PRIMARY KEY, name TEXT NOT NULL, kind TEXT NOT NULL,"
  " device TEXT NOT NULL, same_as TEXT, verdict TEXT NOT NULL, real_time INTEGER NOT NULL,"
  " gap_us INTEGER NOT NULL, tests INTEGER NOT NULL, repeated INTEGER NOT NULL, scans INTEGER NOT NULL,"
  " bench_us INTEGER NOT NULL, states INTEGER NOT NULL, input_classes INTEGER NOT NULL,"
  " guarantee TEXT, left_over TEXT);"
  "CREATE TABLE controller_notes (id INTEGER PRIMARY KEY, controller INTEGER NOT NULL,"
  " kind TEXT NOT NULL, text TEXT NOT NULL);"
  "CREATE TABLE requirements (id INTEGER PRIMARY KEY, controller INTEGER NOT NULL, name TEXT NOT NULL,"
  " class TEXT NOT NULL, text TEXT NOT NULL, freedom TEXT, status TEXT NOT NULL, reason TEXT,"
  " demands INTEGER NOT NULL, breaches INTEGER NOT NULL);"
  "CREATE TABLE rules (id INTEGER PRIMARY KEY, requirement INTEGER NOT NULL, text TEXT NOT NULL,"
  " demands INTEGER NOT NULL, breaches INTEGER NOT NULL, reactions INTEGER NOT NULL,"
  " fastest_reaction_us INTEGER, slowest_reaction_us INTEGER, waits INTEGER NOT NULL,"
  " shortest_wait_us INTEGER, longest_wait_us INTEGER);"
  "CREATE TABLE stages (id INTEGER PRIMARY KEY, controller INTEGER NOT NULL, name TEXT NOT NULL,"
  " meaning TEXT NOT NULL, planned INTEGER, run INTEGER NOT NULL, left_us INTEGER NOT NULL);"
  "CREATE TABLE specification_checks (controller INTEGER PRIMARY KEY, verdict TEXT NOT NULL, reason TEXT,"
  " turns INTEGER NOT NULL, covered INTEGER NOT NULL, transitions INTEGER NOT NULL, trace TEXT);"
  /* Each has the id of its requirement. */
  "CREATE TABLE counterexamples (id INTEGER PRIMARY KEY, message TEXT NOT NULL, origin_us INTEGER NOT NULL,"
  " at_us INTEGER NOT NULL, found_us INTEGER NOT NULL, ended_us INTEGER, stage TEXT NOT NULL,"
  " caught_after_tests INTEGER NOT NULL, caught_after_us INTEGER NOT NULL, first_steps INTEGER NOT NULL,"
  " steps INTEGER NOT NULL, recurred INTEGER, remark TEXT, replay TEXT NOT NULL);"
  "CREATE TABLE timelines (id INTEGER PRIMARY KEY, counterexample INTEGER NOT NULL, at_us INTEGER,"
  " inputs TEXT NOT NULL, outputs TEXT NOT NULL, remark TEXT NOT NULL);"
  "CREATE TABLE observations (id INTEGER PRIMARY KEY, counterexample INTEGER NOT NULL,"
  " at_us INTEGER NOT NULL, kind TEXT NOT NULL, points TEXT)";
// clang-format on

enum { KEPT_EVENTS = 24 };

static void write_sources(Campaign *campaign, const ConformPlan *plan) {
    campaign_add_source(campaign, "scenario", plan->scenario->file.path, plan->scenario->file.text);
    if (plan->bench_file != NULL) {
        campaign_add_source(campaign, "bench", plan->bench_file->path, plan->bench_file->text);
    }
    for (uint32_t i = 0; i < plan->bench->device_count; i++) {
        const BenchDevice *device = &plan->bench->devices[i];
        if (device->io_list_text != NULL) {
            campaign_add_source(campaign, "io_list", device->io_list_path, device->io_list_text);
        }
    }
    recorded_bench_write_requirements(&campaign->sql, plan->requirements);
    if (plan->replay_text != NULL) {
        campaign_add_source(campaign, "replay", plan->replay_text->path, plan->replay_text->text);
    }
    TextFile model = {0};
    Diagnostic ignored;
    if (plan->spec_path != NULL && text_file_read(&model, plan->spec_path, &ignored)) {
        campaign_add_source(campaign, "model", model.path, model.text);
    }
    text_file_release(&model);
}

static void write_settings(Campaign *campaign, const Conform *conform) {
    const ConformPlan *plan = &conform->plan;
    if (plan->replay != NULL) {
        campaign_add_setting(campaign, "tests", "one replay");
        campaign_add_remark(campaign, "Only one replay file was run, so a pass says no more than "
                                      "that its steps broke nothing.");
        return;
    }
    campaign_add_setting(campaign, "budget",
                         plan->budget_us != NEVER ? phrase_seconds(plan->budget_us).text
                                                  : "default");
    campaign_add_setting(campaign, "hold",
                         plan->hold_us != 0 ? phrase_seconds(plan->hold_us).text : "default");
    if (conform->specification.count > 0) {
        campaign_add_setting(campaign, "specification", conform->specification.spec.name);
    }
    if (plan->pairs) {
        campaign_add_setting(campaign, "pairs", "yes");
    }
    if (plan->fail_fast) {
        campaign_add_setting(campaign, "fail fast", "yes");
    }
}

bool conform_evidence_create(Campaign *campaign, const char *path, const Conform *conform,
                             CampaignHeading heading, Diagnostic *diagnostic) {
    const ConformPlan *plan = &conform->plan;
    heading.kind = "conform";
    heading.name = plan->scenario->name;
    heading.seed = plan->scenario->experiment.seed;
    heading.planned = conform->count;
    if (!campaign_create(campaign, path, &heading, diagnostic)) {
        return false;
    }
    sql_script(&campaign->sql, SCHEMA);
    write_sources(campaign, plan);
    write_settings(campaign, conform);
    if (campaign_commit(campaign)) {
        return true;
    }
    diagnostic_fail_write(diagnostic, campaign->sql.cause, (Place){.file = path},
                          "cannot write the evidence: %s", campaign->sql.error);
    store_remove(path);
    return false;
}

static void write_counterexample(Sql *sql, int64_t id, const Counterexample *example) {
    const DescribedBreach *breach = &example->breach;
    sql_run(sql, "INSERT INTO counterexamples VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?)",
            "isiiiisuiuuuss", id, breach->message, example->timeline.origin_us, breach->at_us,
            breach->found_us, example->record.count > 0 ? example->record.ended_us : NEVER,
            example->stage, example->tests, example->caught_us, example->first_steps,
            counterexample_steps(example),
            example->recurrence == RECURRENCE_NOT_TRIED
                ? NO_INDEX
                : (uint32_t)(example->recurrence == RECURRENCE_SEEN),
            example->remark, example->replay);
    for (uint32_t i = 0; i < example->timeline.count; i++) {
        const TimelineRow *row = &example->timeline.rows[i];
        sql_run(sql, "INSERT INTO timelines VALUES (NULL, ?, ?, ?, ?, ?)", "iisss", id, row->at_us,
                row->inputs, row->outputs, row->remark);
    }
    io_record_write(&example->record, sql, id);
}

static void write_rule(Sql *sql, int64_t requirement, const RuleResult *rule) {
    const RequirementTally *tally = &rule->tally;
    sql_run(sql, "INSERT INTO rules VALUES (NULL,?,?,?,?,?,?,?,?,?,?)", "isUUUiiUii", requirement,
            rule->text, tally->demands, tally->broken, tally->reactions,
            tally->reactions > 0 ? tally->fastest_reaction_us : NEVER,
            tally->reactions > 0 ? tally->slowest_reaction_us : NEVER, tally->waits,
            tally->waits > 0 ? tally->shortest_wait_us : NEVER,
            tally->waits > 0 ? tally->longest_wait_us : NEVER);
}

static void write_requirement(Sql *sql, uint32_t controller, const RequirementResult *result) {
    const Requirement *requirement = result->requirement;
    char remark[REASON_BYTES];
    sql_run(sql, "INSERT INTO requirements VALUES (NULL,?,?,?,?,?,?,?,?,?)", "ussssssUU",
            controller, requirement->id, REQUIREMENT_CLASS_NAMES[requirement->class_],
            requirement->text, requirement->freedom, REQUIREMENT_STATUS_NAMES[result->status],
            requirement_result_remark(result, remark), result->tally.demands, result->tally.broken);
    const int64_t id = sql_number(sql, "SELECT max(id) FROM requirements");
    for (uint32_t i = 0; i < requirement->rule_count; i++) {
        write_rule(sql, id, &result->rules[i]);
    }
    if (result->counterexample != NULL) {
        write_counterexample(sql, id, result->counterexample);
    }
}

static void write_notes(Sql *sql, uint32_t controller, const char *kind, const TextList *notes) {
    for (uint32_t i = 0; i < notes->count; i++) {
        sql_run(sql, "INSERT INTO controller_notes VALUES (NULL, ?, ?, ?)", "uss", controller, kind,
                notes->texts[i]);
    }
}

static void write_check(Sql *sql, uint32_t controller, const BlockFollower *follower) {
    const uint32_t transitions = csp_graph_size(&follower->spec->graph);
    uint32_t covered = 0;
    for (uint32_t edge = 0; edge < transitions; edge++) {
        covered += follower->covered[edge];
    }
    char text[KEPT_EVENTS * NAME_SIZE];
    Phrase trace = phrase_in(text, sizeof text);
    const U32Vector *labels = &follower->trace;
    for (uint32_t i = labels->count > KEPT_EVENTS ? labels->count - KEPT_EVENTS : 0;
         i < labels->count; i++) {
        phrase_add(&trace, "%s%s", i == 0 ? "" : (trace.length == 0 ? "..., " : ", "),
                   spec_graph_label_text(labels->items[i]).text);
    }
    sql_run(sql, "INSERT INTO specification_checks VALUES (?, ?, ?, ?, ?, ?, ?)", "ussuuus",
            controller, VERDICT_NAMES[follower->verdict],
            follower->verdict != VERDICT_PASS ? follower->reason.text : NULL, follower->turns,
            covered, transitions, follower->verdict == VERDICT_FAIL ? text : NULL);
    write_notes(sql, controller, "note", &follower->notes);
}

static void write_details(Sql *sql, uint32_t id, const ControllerResult *result) {
    write_notes(sql, id, "reason", &result->reasons);
    write_notes(sql, id, "note", &result->notes);
    for (uint32_t i = 0; i < result->requirement_count; i++) {
        write_requirement(sql, id, &result->requirements[i]);
    }
    for (TestStage stage = 0; result->guarantee != NULL && stage < TEST_STAGE_COUNT; stage++) {
        const StageResult *tests = &result->stages[stage];
        sql_run(sql, "INSERT INTO stages VALUES (NULL, ?, ?, ?, ?, ?, ?)", "ussuui", id,
                TEST_STAGES[stage].name, TEST_STAGES[stage].meaning,
                stage != STAGE_RANDOM ? tests->planned : NO_INDEX, tests->run, tests->left_us);
    }
}

static void write_controller(void *context, const Conform *conform, uint32_t index) {
    Campaign *campaign = context;
    Sql *sql = &campaign->sql;
    const ControllerResult *result = &conform->controllers[index];
    const uint32_t id = index + 1;
    sql_run(sql, "INSERT INTO controllers VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)",
            "usssssuiuuUiuuss", id, result->name, result->kind, result->device, result->same_as,
            VERDICT_NAMES[result->verdict], (uint32_t)result->real_time, result->gap_us,
            result->tests, result->repeated, result->scans, result->bench_us, result->state_count,
            result->input_class_count, result->guarantee, result->left);
    if (result->same_as == NULL) {
        write_details(sql, id, result);
    }
    if (result->same_as == NULL && conform_follower_of(conform, index) != NULL) {
        write_check(sql, id, conform_follower_of(conform, index));
    }
    if (conform->plan.bench->device_count > 0) {
        campaign_commit(campaign);
    }
}

ConformListener conform_evidence_listener(Campaign *campaign) {
    return (ConformListener){campaign, write_controller};
}

bool conform_evidence_finish(Campaign *campaign, const Conform *conform) {
    return campaign_finish(campaign, conform->verdict, conform->complete);
}
