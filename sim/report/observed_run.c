#include "sim/report/observed_run.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

static void take_event(void *context, const Event *event) {
    ObservedRun *self = context;
    if (self->listening) {
        const Plant *plant = &self->replay.engine->plant;
        recent_events_add(&self->recent_events, event);
        run_coverage_event(&self->coverage, &self->history, plant, event);
        history_event(&self->history, plant, event);
    }
}

static Incident *incident_for(ObservedRun *self, const Finding *finding) {
    for (uint32_t i = self->incident_count; i-- > 0;) {
        Incident *incident = &self->incidents[i];
        const Finding *first = &incident->findings[0].finding;
        if (first->at_us == finding->at_us && first->where == finding->where &&
            incident->count < INCIDENT_FINDINGS) {
            return incident;
        }
    }
    const bool is_new_kind = self->replay.engine->monitor.counts[finding->rule] == 1;
    if (self->incident_count >= (is_new_kind ? MOST_INCIDENTS : FIRST_INCIDENTS)) {
        return NULL;
    }
    self->incidents = memory_grow(self->incidents, self->incident_count, sizeof *self->incidents);
    return &self->incidents[self->incident_count++];
}

static void take_finding(void *context, const Finding *finding) {
    ObservedRun *self = context;
    if (!self->listening || ++self->finding_count > self->recorded_findings ||
        !rule_is_hazard(finding->rule)) {
        return;
    }
    Incident *incident = incident_for(self, finding);
    if (incident != NULL) {
        const Engine *engine = self->replay.engine;
        incident->ids[incident->count] = self->finding_count;
        finding_report_write(&incident->findings[incident->count++], finding, &engine->plant,
                             &engine->experiment->rulebook, &self->recent_events);
    }
}

static EngineHost host_for(ObservedRun *self) {
    return (EngineHost){.context = self, .event = take_event, .finding = take_finding};
}

static void begin(ObservedRun *self, int64_t recorded_findings) {
    const Layout *layout = &self->replay.scenario.experiment.layout;
    self->history = history_for(layout, (HistorySink){0});
    self->coverage = run_coverage_for(self->replay.engine);
    self->recorded_findings = recorded_findings;
    self->listening = true;
}

static ObservedRun *end(ObservedRun *self) {
    run_coverage_finish(&self->coverage, &self->history);
    self->history.ended_us = engine_now_us(self->replay.engine);
    return self;
}

ObservedRun *observed_run_of_record(Store *store, Diagnostic *diagnostic) {
    ObservedRun *self = memory_array(1, sizeof *self);
    if (!replay_take(&self->replay, store, host_for(self), diagnostic)) {
        free(self);
        return NULL;
    }
    begin(self, sql_number(&store->sql, "SELECT count(*) FROM findings"));
    replay_prepare_verdict(&self->replay);
    replay_rewind(&self->replay);
    replay_until(&self->replay, NEVER);
    if (self->replay.engine->timeline != NULL) {
        self->excuses = excuses_for(observed_run_scenario(self), self->replay.engine);
    }
    return end(self);
}

ObservedRun *observed_run_of_scenario(const char *name, const char *text, uint32_t revision,
                                      bool fault_free, Diagnostic *diagnostic) {
    ObservedRun *self = memory_array(1, sizeof *self);
    Experiment *experiment = &self->replay.scenario.experiment;
    if (!scenario_load_text(&self->replay.scenario, name, text,
                            &(ScenarioOptions){.revision = revision}, diagnostic)) {
        free(self);
        return NULL;
    }
    for (uint32_t i = 0; fault_free && i < experiment->layout.fault_count; i++) {
        experiment->plans[i] = fault_plan_dormant();
    }
    self->replay.engine = engine_new(experiment, host_for(self));
    begin(self, NEVER);
    engine_start(self->replay.engine, experiment->seed);
    engine_run(self->replay.engine);
    return end(self);
}

bool observed_run_excuses(const ObservedRun *self, int64_t id, uint32_t rule) {
    return self->excuses != NULL ? self->excuses[id - 1].kind == EXCUSE_HOLDS
                                 : observed_run_scenario(self)->expect.rules[rule];
}

void observed_run_destroy(ObservedRun *self) {
    if (self != NULL) {
        history_release(&self->history);
        run_coverage_release(&self->coverage);
        replay_release(&self->replay);
        free(self->excuses);
        free(self->incidents);
        free(self);
    }
}
