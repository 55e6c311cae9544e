/* A scenario file. One that is accepted must run, and must run alike when written out again. */
#include <stdlib.h>
#include <string.h>

#include "sim/scenario/derive.h"
#include "sim/scenario/verdict.h"
#include "tests/fuzz/railway.h"

enum { STEPS = 1000, MOST_ENTITIES = 200 };

static bool load(Scenario *scenario, const char *bytes, size_t size) {
    TextFile file;
    Diagnostic diagnostic;
    const bool loaded = text_file_decode(&file, "input", bytes, size, &diagnostic) &&
                        scenario_load(scenario, &file, NULL, &diagnostic);
    if (!loaded) {
        fuzz_check_refusal(&diagnostic, "input:");
    }
    text_file_release(&file);
    return loaded;
}

static uint64_t digest_of(const Scenario *scenario) {
    Engine *engine = fuzz_start(scenario);
    fuzz_run(engine, STEPS);
    if (!engine_has_more(engine)) {
        Ruling ruling;
        engine_finish(engine);
        verdict_decide(&ruling, scenario, engine, NULL);
        REQUIRE((ruling.verdict == VERDICT_PASS) == (ruling.reason_count == 0));
    }
    const uint64_t digest = engine->progress->digest;
    engine_destroy(engine);
    return digest;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    Scenario scenario;
    if (!load(&scenario, (const char *)bytes, size)) {
        return 0;
    }
    if (layout_entity_count(&scenario.experiment.layout) <= MOST_ENTITIES) {
        const Derivation same = {
            .name = "copy", .seed = scenario.experiment.seed, .keeps_expect = true};
        char *text = scenario_derive(&scenario, &same);
        Scenario copy;
        REQUIRE(load(&copy, text, strlen(text)));
        REQUIRE(digest_of(&copy) == digest_of(&scenario));
        scenario_release(&copy);
        free(text);
    }
    scenario_release(&scenario);
    return 0;
}
