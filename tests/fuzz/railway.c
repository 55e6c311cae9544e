#include "tests/fuzz/railway.h"

#include "sim/scenario/verdict.h"
#include "sim/wording/finding_report.h"
#include "sim/wording/narration.h"

void fuzz_load_line(Scenario *scenario) {
    static const char LINE[] =
        "format: 1\n"
        "line: {stations: [West, East], direction: forward, blocks: [{count: 3, length: 600 m}],\n"
        "       crossings: [{id: X1, at: 1400 m}]}\n"
        "trains:\n"
        "  - &train {from: West, length: 100 m, max_speed: 20 m/s, acceleration: 1 m/s2,\n"
        "            braking: 1 m/s2}\n"
        "  - {<<: *train, depart: 30 s}\n"
        "faults: [{id: F, target: B2.detector, mode: false_clear, chart: transient},\n"
        "         {id: G, target: X1.radio, mode: loss, at: 50 s, for: 5 s}]\n";
    TextFile file;
    Diagnostic diagnostic;
    REQUIRE(text_file_decode(&file, "line", LINE, sizeof LINE - 1, &diagnostic));
    REQUIRE(scenario_load(scenario, &file, &(ScenarioOptions){.spare_faults = 4}, &diagnostic));
}

const Layout *fuzz_layout(void) {
    static Scenario scenario;
    if (!scenario.finished) {
        fuzz_load_line(&scenario);
    }
    return &scenario.experiment.layout;
}

static RecentEvents recent_events;

static void tell_event(void *context, const Event *event) {
    const Engine *engine = context;
    char text[SENTENCE_SIZE];
    Phrase phrase = phrase_in(text, sizeof text);
    recent_events_add(&recent_events, event);
    narrate_event(&phrase, engine->plant.layout, event);
}

static void tell_finding(void *context, const Finding *finding) {
    const Engine *engine = context;
    FindingReport finding_report;
    finding_report_write(&finding_report, finding, &engine->plant, &engine->experiment->rulebook,
                         &recent_events);
    REQUIRE(finding_report.sentence[0] != '\0' && finding->at_us <= engine_now_us(engine));
}

Engine *fuzz_start(const Scenario *scenario) {
    Engine *engine = engine_new(&scenario->experiment, (EngineHost){0});
    engine_set_host(
        engine,
        (EngineHost){.context = (void *)engine, .event = tell_event, .finding = tell_finding});
    recent_events.count = 0;
    verdict_prepare(engine, scenario, false);
    engine_start(engine, scenario->experiment.seed);
    return engine;
}

void fuzz_run(Engine *engine, uint32_t steps) {
    for (uint32_t step = 0; step < steps && engine_has_more(engine); step++) {
        const int64_t before_us = engine_now_us(engine);
        engine_step(engine);
        REQUIRE(engine_now_us(engine) >= before_us);
    }
}
