#include "sim/report/outline_campaign.h"

#include <string.h>

#include "sim/input/document.h"
#include "sim/report/incident.h"

const Sheet REMARKS_SHEET = {
    "remarks", "Scope", .from = "remarks ORDER BY id",
    .columns =
        (const Column[]){{"text", "What was covered, and what is assumed", .width = 130}, {0}}};

static const char CAUTIONS[] = "INSERT INTO temp.cautions SELECT 'The campaign was cut short.' "
                               "FROM campaign WHERE status != 'finished';"
                               "INSERT INTO temp.cautions SELECT printf('This is only part %d of "
                               "%d; ''railhil merge'' joins the parts.',"
                               " shard, shards) FROM campaign WHERE shards > 1";

static const char *text_under(const Node *map, const char *key) {
    const Node *value = map->kind == NODE_MAP ? node_get(map, key) : NULL;
    return value != NULL && value->kind == NODE_SCALAR ? value->text : NULL;
}

static void describe_device(Report *report, const Node *device) {
    const Node *controls = device->kind == NODE_MAP ? node_get(device, "controls") : NULL;
    char text[1024];
    Phrase phrase = phrase_in(text, sizeof text);
    for (uint32_t i = 0; controls != NULL && i < controls->count; i++) {
        const Node *item = controls->items[i];
        phrase_add(&phrase, "%s%s", i > 0 ? ", " : "",
                   item->kind == NODE_SCALAR ? item->text : "?");
    }
    report_fact(report, "Physical controllers",
                "coalesce(%Q, %Q) || ' (' || %Q || ')' || coalesce(': ' || %Q, '')",
                text_under(device, "controls"), text, text_under(device, "name"),
                text_under(device, "notes"));
}

/* A campaign keeps only the text of its bench file. */
static void describe_bench(Report *report) {
    sqlite3_stmt *source =
        sql_prepare(report->sql, "SELECT path, text FROM sources WHERE role = 'bench'");
    TextFile file = {0};
    Document document = {0};
    Diagnostic ignored;
    if (!sql_step(report->sql, source)) {
        report_fact(
            report, "Physical controllers",
            "SELECT 'none: every controller was emulated' FROM sources WHERE role = 'scenario'");
    } else if (text_file_decode(&file, sql_text_at(source, 0), sql_text_at(source, 1),
                                strlen(sql_text_at(source, 1)), &ignored) &&
               document_parse(&document, &file, &ignored) && document.root->kind == NODE_MAP) {
        const Node *devices = node_get(document.root, "devices");
        for (uint32_t i = 0; devices != NULL && i < devices->count; i++) {
            describe_device(report, devices->items[i]);
        }
    }
    document_release(&document);
    text_file_release(&file);
    sqlite3_finalize(source);
}

void campaign_describe(Report *report, bool remarks_first) {
    Sql *sql = report->sql;
    sql_words(sql, report->name, sizeof report->name, "SELECT name FROM campaign");
    sql_script(sql, CAUTIONS);
    if (remarks_first) {
        sql_script(sql, "INSERT INTO temp.cautions SELECT text FROM remarks ORDER BY id");
    }
    sqlite3_stmt *source =
        sql_prepare(sql, "SELECT path, text FROM sources WHERE role = 'scenario'");
    if (report->verification.verdict != VERDICT_FAIL && sql_step(sql, source)) {
        Diagnostic ignored;
        report->observed = observed_run_of_scenario(sql_text_at(source, 0), sql_text_at(source, 1),
                                                    report->store.revision, true, &ignored);
    }
    sqlite3_finalize(source);
    report_fact(report, "Scenario", "SELECT path FROM sources WHERE role = 'scenario'");
    report_fact(report, "Model",
                "SELECT group_concat(path, ', ') FROM sources WHERE role = 'model'");
    report_describe_railway(report);
    describe_bench(report);
    report_fact(report, "Seed", "SELECT CAST(seed AS TEXT) FROM campaign WHERE kind != 'csp'");
    report_fact(report, "Settings",
                "SELECT group_concat(name || ': ' || value, iif((SELECT kind FROM campaign) = "
                "'csp', char(10), '; ')) FROM settings");
    report_describe_custody(report, "campaign");
}

bool campaign_is_complete(Report *report) {
    return report->verification.chain.sealed &&
           sql_number(report->sql, "SELECT status = 'finished' AND verdict != 'inconclusive'"
                                   " AND coalesce(shards, 1) = 1 FROM campaign");
}

static const Incident *first_of(const ObservedRun *observed, const char *invariant) {
    const Rulebook *rulebook = &observed_run_scenario(observed)->experiment.rulebook;
    for (const Incident *at = observed->incidents;
         at < observed->incidents + observed->incident_count; at++) {
        for (uint32_t i = 0; i < at->count; i++) {
            if (strcmp(rulebook_id(rulebook, at->findings[i].finding.rule), invariant) == 0) {
                return at;
            }
        }
    }
    return NULL;
}

void campaign_draw_case(FILE *out, const Report *report, const char *scenario_text,
                        const char *invariant) {
    Diagnostic ignored;
    ObservedRun *observed =
        observed_run_of_scenario("case", scenario_text, report->store.revision, false, &ignored);
    const Incident *incident =
        observed != NULL && observed->incident_count > 0 ? first_of(observed, invariant) : NULL;
    if (incident != NULL) {
        incident_draw(out, observed, incident, NULL);
    } else {
        fputs("<p class=\"note\">There is no diagram of this case.</p>\n", out);
    }
    observed_run_destroy(observed);
}
