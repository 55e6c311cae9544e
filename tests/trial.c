#include "tests/trial.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/scenario/verdict.h"
#include "sim/wording/narration.h"

enum { TEXT_SIZE = 32768 };

bool trial_load(Scenario *scenario, const char *text, const ScenarioOptions *options,
                Diagnostic *diagnostic) {
    char whole[TEXT_SIZE];
    snprintf(whole, sizeof whole, "format: 1\n%s", text);
    return scenario_load_text(scenario, "s.yaml", whole, options, diagnostic);
}

static void keep_event(void *context, const Event *event) {
    Trial *self = context;
    self->events = memory_grow(self->events, self->event_count, sizeof *event);
    self->events[self->event_count++] = *event;
}

static void keep_finding(void *context, const Finding *finding) {
    Trial *self = context;
    self->findings = memory_grow(self->findings, self->finding_count, sizeof *finding);
    self->findings[self->finding_count++] = *finding;
}

Trial *trial_start(const char *text) {
    Trial *self = memory_array(1, sizeof *self);
    Diagnostic diagnostic = {0};
    if (!trial_load(&self->scenario, text, &(ScenarioOptions){.spare_faults = 2}, &diagnostic)) {
        cr_assert_fail("%s\n%s", diagnostic.text, text);
    }
    self->layout = &self->scenario.experiment.layout;
    self->engine =
        engine_new(&self->scenario.experiment,
                   (EngineHost){.context = self, .event = keep_event, .finding = keep_finding});
    verdict_prepare(self->engine, &self->scenario, false);
    engine_start(self->engine, self->scenario.experiment.seed);
    return self;
}

Trial *trial_run(const char *format, ...) {
    char text[TEXT_SIZE];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);
    Trial *self = trial_start(text);
    engine_run(self->engine);
    return self;
}

void trial_end(Trial *self) {
    engine_destroy(self->engine);
    scenario_release(&self->scenario);
    free(self->events);
    free(self->findings);
    free(self);
}

static const char *id_of(const Trial *self, size_t finding) {
    return rulebook_id(&self->scenario.experiment.rulebook, self->findings[finding].rule);
}

const Finding *trial_finding(const Trial *self, const char *id) {
    for (size_t i = 0; i < self->finding_count; i++) {
        if (strcmp(id_of(self, i), id) == 0) {
            return &self->findings[i];
        }
    }
    return NULL;
}

size_t trial_count(const Trial *self, const char *id) {
    size_t count = 0;
    for (size_t i = 0; i < self->finding_count; i++) {
        count += strcmp(id_of(self, i), id) == 0;
    }
    return count;
}

const char *trial_rules(const Trial *self, bool hazards) {
    static _Thread_local char texts[2][1024];
    Phrase phrase = phrase_in(texts[hazards], sizeof texts[hazards]);
    for (size_t i = 0; i < self->finding_count; i++) {
        if (rule_is_hazard(self->findings[i].rule) == hazards &&
            trial_finding(self, id_of(self, i)) == &self->findings[i]) {
            phrase_add(&phrase, "%s%s", phrase.length > 0 ? " " : "", id_of(self, i));
        }
    }
    return texts[hazards];
}

double trial_when_nth(const Trial *self, const char *words, uint32_t number) {
    for (size_t i = 0; i < self->event_count; i++) {
        char text[512];
        Phrase phrase = phrase_in(text, sizeof text);
        narrate_event(&phrase, self->layout, &self->events[i]);
        if (strstr(text, words) != NULL && number-- == 0) {
            return seconds_of(self->events[i].at_us);
        }
    }
    return -1;
}

double trial_arrival(const Trial *self, uint32_t train) {
    const int64_t at_us = self->engine->plant.bodies[train].arrived_us;
    return at_us == NEVER ? -1 : seconds_of(at_us);
}
