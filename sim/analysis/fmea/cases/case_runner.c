#include "sim/analysis/fmea/cases/case_runner.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/phrase.h"
#include "sim/scenario/derive.h"

/* How many script entries the fault has: they bring it and end it in turn. */
static uint32_t script_entry_count(const CaseRunner *self, uint32_t which) {
    if (studied_fault_ending(&self->studied_faults[which]) == NULL) {
        return 1;
    }
    return self->count == 1 ? 2 * (1 + PRESENCE_RETURNS) : 2;
}

static int64_t entry_time_us(const FaultPresence *presence, uint32_t entry) {
    const Occurrence occurrence = presence_occurrence(presence, entry / 2);
    return entry % 2 == 0 ? occurrence.onset_us : occurrence.end_us;
}

char *case_runner_text(const CaseRunner *self, const FaultPresence presences[CASE_FAULTS],
                       const Observation *observation) {
    char texts[CASE_FAULTS][2][3 * NAME_SIZE];
    TimedOrder orders[CASE_FAULTS * 2 * (1 + PRESENCE_RETURNS)];
    uint32_t count = 0;
    char name[8 * NAME_SIZE];
    Phrase phrase = phrase_in(name, sizeof name);
    for (uint32_t i = 0; i < CASE_FAULTS && i < self->count; i++) {
        const char *id = self->studied_faults[i].spec.id;
        const char *ending = studied_fault_ending(&self->studied_faults[i]);
        phrase_add(&phrase, "%s%s", i > 0 ? " + " : "", id);
        snprintf(texts[i][0], sizeof texts[i][0], "inject %s", id);
        snprintf(texts[i][1], sizeof texts[i][1], "%s %s", ending != NULL ? ending : "", id);
        for (uint32_t entry = 0; entry < script_entry_count(self, i); entry++) {
            orders[count] = (TimedOrder){entry_time_us(&presences[i], entry), texts[i][entry % 2]};
            count += orders[count].at_us != NEVER;
        }
    }
    phrase_add(&phrase, "%s in %s", self->count > 0 ? "" : "No fault", self->origin->name);
    return scenario_derive(
        self->origin, &(Derivation){.name = name,
                                    .seed = self->origin->experiment.seed,
                                    .dormant_faults = true,
                                    .orders = orders,
                                    .order_count = count,
                                    .findings = observation != NULL ? observation->counts : NULL});
}

bool scenario_from_text(Scenario *self, char *text, Diagnostic *diagnostic) {
    const bool loaded = scenario_load_text(self, "case.yaml", text, NULL, diagnostic);
    free(text);
    return loaded;
}

bool case_runner_open(CaseRunner *self, const Scenario *origin, const StudiedFault *first,
                      const StudiedFault *second, Diagnostic *diagnostic) {
    const StudiedFault *const given[CASE_FAULTS] = {first, second};
    const FaultPresence any[CASE_FAULTS] = {{.return_count = PRESENCE_RETURNS}, {0}};
    *self = (CaseRunner){.origin = origin, .faults = {NO_INDEX, NO_INDEX}};
    for (uint32_t i = 0; i < CASE_FAULTS && given[i] != NULL; i++) {
        self->studied_faults[i] = *given[i];
        self->count = i + 1;
    }
    if (!scenario_from_text(&self->scenario, case_runner_text(self, any, NULL), diagnostic)) {
        return false;
    }
    const Experiment *experiment = &self->scenario.experiment;
    for (uint32_t i = self->count, entry = experiment->script_entry_count; i-- > 0;) {
        entry -= script_entry_count(self, i);
        self->script_entries[i] = entry;
        self->faults[i] = experiment->script_entries[entry].order.subject;
    }
    self->engine = engine_new(experiment, (EngineHost){0});
    return true;
}

void case_runner_close(CaseRunner *self) {
    engine_destroy(self->engine);
    scenario_release(&self->scenario);
    self->engine = NULL;
}

static void set_entries(CaseRunner *self, uint32_t which, FaultPresence presence) {
    ScriptEntry *script_entries =
        &self->scenario.experiment.script_entries[self->script_entries[which]];
    for (uint32_t entry = 0; entry < script_entry_count(self, which); entry++) {
        script_entries[entry].at_us = entry_time_us(&presence, entry);
    }
}

static EngineHost host_of(Observation *observation) {
    return (EngineHost){
        .context = observation, .event = observation_event, .finding = observation_finding};
}

static void begin(CaseRunner *self, const FaultPresence presences[CASE_FAULTS], EngineHost host,
                  Observation *observation) {
    for (uint32_t i = 0; i < self->count; i++) {
        set_entries(self, i, presences[i]);
    }
    engine_set_host(self->engine, host);
    observation_begin(observation, self->engine, self->faults);
}

void case_runner_run_with(CaseRunner *self, const FaultPresence presences[CASE_FAULTS],
                          EngineHost host, Observation *observation) {
    begin(self, presences, host, observation);
    engine_start(self->engine, self->scenario.experiment.seed);
    engine_run(self->engine);
    observation_end(observation, &self->scenario, NULL);
}

void case_runner_run(CaseRunner *self, const FaultPresence presences[CASE_FAULTS],
                     Observation *observation) {
    case_runner_run_with(self, presences, host_of(observation), observation);
}

/* Brings the run without the fault up to `at_us`. False if it jams on the way. */
static bool approach(CaseRunner *self, int64_t at_us, Checkpoint *checkpoint,
                     Observation *observation) {
    Engine *engine = self->engine;
    if (checkpoint->at_us < 0) {
        engine_start(engine, self->scenario.experiment.seed);
    } else {
        engine_restore(engine, checkpoint->state);
        observation->event_count = checkpoint->event_count;
        observation->finding_count = checkpoint->finding_count;
        memcpy(observation->activations, checkpoint->activations, sizeof observation->activations);
    }
    if (checkpoint->at_us == at_us) {
        return true;
    }
    engine_run_until(engine, at_us);
    if (engine_is_jammed(engine)) {
        return false;
    }
    engine_save(engine, checkpoint->state);
    checkpoint->at_us = at_us;
    checkpoint->event_count = observation->event_count;
    checkpoint->finding_count = observation->finding_count;
    memcpy(checkpoint->activations, observation->activations, sizeof observation->activations);
    return true;
}

/* Script entries of one instant go in the order in which they were scheduled, which must be the
 * file's. */
static bool coincide(FaultPresence a, FaultPresence b) {
    return a.onset_us == b.onset_us || a.onset_us == b.end_us ||
           (a.end_us != NEVER && (a.end_us == b.onset_us || a.end_us == b.end_us));
}

void case_runner_run_on(CaseRunner *self, const FaultPresence presences[CASE_FAULTS],
                        uint32_t which, Checkpoint *checkpoint, Observation *observation) {
    const FaultPresence presence = presences[which];
    begin(self, presences, host_of(observation), observation);
    set_entries(self, which, presence_of(NEVER, NEVER));
    if (presence.onset_us == 0 || (which == 0 && coincide(presence, presences[1])) ||
        !approach(self, presence.onset_us - 1, checkpoint, observation)) {
        checkpoint->at_us = -1;
        case_runner_run(self, presences, observation);
        return;
    }
    set_entries(self, which, presence);
    for (uint32_t entry = 0; entry < script_entry_count(self, which); entry++) {
        engine_schedule_script_entry(self->engine, self->script_entries[which] + entry);
    }
    engine_run(self->engine);
    observation_end(observation, &self->scenario, NULL);
}
