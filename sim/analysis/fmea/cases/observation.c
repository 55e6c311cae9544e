#include "sim/analysis/fmea/cases/observation.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

/* Of one rule, by the three flags. */
enum { NOTICE_SORTS = 8 };

void observation_begin(Observation *self, const Engine *engine,
                       const uint32_t faults[CASE_FAULTS]) {
    const Experiment *experiment = engine->experiment;
    if (self->counts == NULL) {
        const uint32_t rules = rulebook_count(&experiment->rulebook);
        self->counts = memory_array(rules, sizeof *self->counts);
        self->findings = memory_array(NOTICE_SORTS * (size_t)rules, sizeof *self->findings);
        self->journeys = memory_array(experiment->layout.train_count, sizeof *self->journeys);
    }
    self->engine = engine;
    self->event_count = self->finding_count = 0;
    self->just_activated = NO_INDEX;
    for (size_t i = 0; i < CASE_FAULTS; i++) {
        self->faults[i] = faults[i];
        self->activations[i] = (Activation){.at_us = NEVER, .wire = NO_INDEX};
    }
}

/* Looks among the fault's wires, or only at `wanted`, for one that does not carry what is due. */
static void find_tampering(Observation *self, uint32_t which, uint32_t wanted) {
    const Plant *plant = &self->engine->plant;
    const Layout *layout = plant->layout;
    const uint32_t fault = self->faults[which];
    for (uint32_t tap = layout->first_tap[fault]; tap < layout->first_tap[fault + 1]; tap++) {
        const uint32_t wire = layout->taps[tap].wire;
        if ((wanted == NO_INDEX || wire == wanted) && plant->sources[wire] != plant->values[wire]) {
            self->activations[which] =
                (Activation){plant_now_us(plant), wire, plant->values[wire], plant->sources[wire]};
            return;
        }
    }
}

/* A fault that holds a wire shows in its activation; one that changes it, in the next event. */
static void watch_faults(Observation *self, const Event *event) {
    if (self->just_activated != NO_INDEX && event->kind == EVENT_POINT) {
        find_tampering(self, self->just_activated,
                       wire_of(self->engine->plant.layout, event->subject, event->object));
    }
    self->just_activated = NO_INDEX;
    for (uint32_t i = 0; i < CASE_FAULTS && event->kind == EVENT_FAULT_ACTIVATED; i++) {
        if (event->object == self->faults[i] && self->activations[i].at_us == NEVER) {
            self->activations[i].at_us = event->at_us;
            self->just_activated = i;
            find_tampering(self, i, NO_INDEX);
        }
    }
}

void observation_event(void *context, const Event *event) {
    Observation *self = context;
    if (self->event_count == self->event_room) {
        self->event_room = 2 * self->event_room + 1024;
        self->events = memory_checked(reallocarray(self->events, self->event_room, sizeof *event));
    }
    self->events[self->event_count++] = *event;
    watch_faults(self, event);
}

/* The operator sees what detectors, lamp read-backs and barrier sensors say. */
static bool is_shown_safe(const Plant *plant, const Finding *finding) {
    const uint32_t where = finding->where;
    if (finding->rule == RULE_CROSSING_UNSECURED || finding->rule == RULE_ROAD_NOT_WARNED) {
        return plant_value(plant, where, CROSSING_BARRIER) == SENSED_DOWN;
    }
    if (where >= plant->layout->block_count || finding->rule >= RULE_COUNT) {
        return false;
    }
    const uint32_t lamp = BLOCK_LAMP_FORWARD + direction_sender(plant->line->direction);
    const bool shown_at_stop = plant_value(plant, where, BLOCK_SHOWN_ASPECT) == ASPECT_S1;
    return plant->blocks[where].bodies > 0 &&
           (plant_value(plant, where, BLOCK_DETECTOR) == READING_CLEAR ||
            (shown_at_stop && aspect_permits(plant_value(plant, where, lamp))));
}

static bool is_permissive(const Finding *finding) {
    /* From S2 to S5 each aspect promises less. */
    return (finding->rule == RULE_ASPECT_NOT_BY_RULE ||
            finding->rule == RULE_LIT_AGAINST_TRAFFIC) &&
           aspect_permits((uint16_t)finding->value) &&
           (!aspect_permits((uint16_t)finding->due) || finding->value < finding->due);
}

void observation_finding(void *context, const Finding *finding) {
    Observation *self = context;
    const ObservedFinding observed = {
        .finding = *finding,
        .caught_out = finding->rule == RULE_SIGNAL_REVERTED ||
                      (finding->rule == RULE_SIGNAL_PASSED_AT_STOP && finding->due == 1),
        .shown_safe = rule_is_hazard(finding->rule) && is_shown_safe(&self->engine->plant, finding),
        .permissive = is_permissive(finding)};
    for (uint32_t i = 0; i < self->finding_count; i++) {
        const ObservedFinding *known = &self->findings[i];
        if (known->finding.rule == finding->rule && known->caught_out == observed.caught_out &&
            known->shown_safe == observed.shown_safe && known->permissive == observed.permissive) {
            return;
        }
    }
    self->findings[self->finding_count++] = observed;
}

void observation_end(Observation *self, const Scenario *scenario, const char *spoiled) {
    const Engine *engine = self->engine;
    const Experiment *experiment = engine->experiment;
    memcpy(self->counts, engine->monitor.counts,
           rulebook_count(&experiment->rulebook) * sizeof *self->counts);
    for (uint32_t train = 0; train < experiment->layout.train_count; train++) {
        const Body *body = &engine->plant.bodies[train];
        self->journeys[train] = (TrainJourney){body->arrived_us, body->front_step};
    }
    self->tally = *engine->monitor.summary;
    self->digest = engine->progress->digest;
    self->ended_us = engine_now_us(engine);
    self->trouble[0] = '\0';
    if (spoiled != NULL || engine_is_jammed(engine)) {
        Ruling ruling;
        verdict_decide(&ruling, scenario, engine, spoiled);
        memcpy(self->trouble, ruling.reasons[0], REASON_BYTES);
    }
    self->engine = NULL;
}

void observation_release(Observation *self) {
    free(self->events);
    free(self->findings);
    free(self->counts);
    free(self->journeys);
    *self = (Observation){0};
}
