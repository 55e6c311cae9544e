/* A condition. One that is accepted is watched through a run, and may not change unannounced. */
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/hazard/premises.h"
#include "tests/fuzz/railway.h"

enum { STEPS = 150 };

static void watch(const Conditions *conditions, const Scenario *scenario) {
    Engine *engine = engine_new(&scenario->experiment, (EngineHost){0});
    engine_start(engine, 1);
    int64_t *clocks = memory_array(conditions->clock_count, sizeof *clocks);
    for (uint32_t i = 0; i < conditions->clock_count; i++) {
        clocks[i] = NEVER;
    }
    for (uint32_t step = 0; step < STEPS && engine_has_more(engine); step++) {
        const int64_t now_us = engine_now_us(engine);
        int64_t wake_us = NEVER;
        const bool holds = conditions_hold(conditions, 0, &engine->plant, clocks, &wake_us);
        REQUIRE(wake_us > now_us);
        const int64_t quiet_us = earlier_of(wake_us, engine_next_us(engine)) - now_us;
        engine_set_clock(engine, now_us + quiet_us / 2);
        REQUIRE(holds == conditions_hold(conditions, 0, &engine->plant, clocks, &wake_us));
        engine_step(engine);
    }
    free(clocks);
    engine_destroy(engine);
}

/* As an invariant of either kind, it has premises that can be put in words and watched likewise. */
static void derive_premises(const Conditions *conditions, const Scenario *scenario) {
    OwnInvariant own[] = {{.never = true}, {.never = false}};
    Premises premises = premises_of(conditions, &(Rulebook){.own = own, .own_count = 2});
    for (uint32_t i = 0; i < premises.conditions.count; i++) {
        char text[256];
        Phrase phrase = phrase_in(text, sizeof text);
        premises_describe(&phrase, &premises, i);
        REQUIRE(phrase.length > 2);
    }
    if (premises.conditions.count > 0 && premises.items[0].subjects == NO_INDEX) {
        watch(&premises.conditions, scenario);
    }
    premises_release(&premises);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static Scenario scenario;
    if (!scenario.finished) {
        fuzz_load_line(&scenario);
    }
    char *text = fuzz_text(bytes, size);
    if (text == NULL) {
        return 0;
    }
    Conditions conditions = {0};
    Diagnostic diagnostic;
    uint32_t index = 0;
    if (conditions_parse(&conditions, &scenario.experiment.layout, text, (Place){"input", 1, 1},
                         &diagnostic, &index)) {
        watch(&conditions, &scenario);
        derive_premises(&conditions, &scenario);
    } else {
        fuzz_check_refusal(&diagnostic, "input:");
    }
    conditions_release(&conditions);
    free(text);
    return 0;
}
