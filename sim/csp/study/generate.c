/* Systematic fault identification: every deviation, on every event of every channel. */
#include <string.h>

#include "sim/base/memory.h"
#include "sim/csp/study/study.h"

typedef struct {
    CspStudy *study;
    uint32_t component;
    Place place;
} Generation;

/* Whether two events of one channel differ in exactly one field. */
static bool are_neighbours(CspModel *model, CspValue left, CspValue right) {
    const CspAtoms a = csp_atoms(model, &left);
    const CspAtoms b = csp_atoms(model, &right);
    uint32_t differences = 0;
    for (uint32_t i = 1, k = 1; i < a.count;) {
        const uint32_t one = csp_field_length(model, (CspAtoms){a.items + i, a.count - i});
        const uint32_t other = csp_field_length(model, (CspAtoms){b.items + k, b.count - k});
        differences += one != other || memcmp(a.items + i, b.items + k, one * sizeof *a.items) != 0;
        i += one;
        k += other;
    }
    return differences == 1;
}

static void add(const Generation *self, Deviation deviation) {
    CspStudy *study = self->study;
    CspModel *model = study->model;
    if (study->fault_count >= CSP_MAX_FAULTS) {
        csp_give_up(model, self->place,
                    "more faults than the limit of %u; use smaller types, or a fault table",
                    CSP_MAX_FAULTS);
    }
    char id[4 * sizeof(CspText)];
    Phrase phrase = phrase_in(id, sizeof id);
    phrase_add(&phrase, "%s:%s:%s", study->components[self->component].name,
               csp_event_text(model, deviation.event).text, DEVIATION_NAMES[deviation.kind]);
    if (deviation.kind == DEVIATION_WRONG_VALUE) {
        phrase_add(&phrase, ":%s", csp_event_text(model, deviation.other).text);
    }
    csp_study_add(study, (CspFault){id, NULL, self->component, deviation});
    study->tallies[study->tally_count - DEVIATION_COUNT + deviation.kind].count++;
}

/* An output may become any value of its type; an input, only one that the component accepts. */
static void add_wrong_values(const Generation *self, Deviation deviation, uint32_t channel) {
    CspModel *model = self->study->model;
    const uint32_t base = model->stack.count;
    csp_push_productions(model, csp_scalar(model, VALUE_SYMBOL, channel),
                         model->symbols[channel].declaration->place);
    for (uint32_t i = base; i < model->stack.count; i++) {
        if (are_neighbours(model, csp_event_value(model, deviation.event), model->stack.items[i])) {
            deviation.other = csp_event(model, model->stack.items[i], self->place);
            if (!deviation.is_input ||
                csp_component_does(&self->study->components[self->component], deviation.other)) {
                add(self, deviation);
            }
        }
    }
    model->stack.count = base;
}

static void open_tallies(const Generation *self, uint32_t channel) {
    CspStudy *study = self->study;
    for (DeviationKind kind = 0; kind < DEVIATION_COUNT; kind++) {
        study->tallies = memory_grow(study->tallies, study->tally_count, sizeof(CspFaultTally));
        study->tallies[study->tally_count++] = (CspFaultTally){self->component, channel, kind, 0};
    }
}

static void generate(void *context) {
    const Generation *self = context;
    const CspModel *model = self->study->model;
    const CspComponent *component = &self->study->components[self->component];
    for (uint32_t i = 0; i < component->events.count; i++) {
        const CspEvent event = component->events.items[i];
        const uint32_t channel = csp_event_channel(model, event);
        if (i == 0 || channel != csp_event_channel(model, component->events.items[i - 1])) {
            open_tallies(self, channel);
        }
        const bool has_value = model->symbols[channel].declaration->count > 0;
        Deviation deviation = {DEVIATION_WRONG_VALUE, component->is_input[channel], event, event};
        add_wrong_values(self, deviation, channel);
        deviation.kind = has_value ? DEVIATION_OUTSIDE_TYPE : DEVIATION_OMITTED;
        for (; deviation.kind < DEVIATION_COUNT; deviation.kind++) {
            add(self, deviation);
        }
    }
}

CspStatus csp_study_generate(CspStudy *self, const char *name, Place place,
                             Diagnostic *diagnostic) {
    Generation generation = {.study = self, .place = place};
    const CspStatus status =
        csp_study_component(self, name, place, &generation.component, diagnostic);
    for (uint32_t i = 0; i < self->tally_count; i++) {
        if (self->tallies[i].component == generation.component) {
            return status;
        }
    }
    return status == CSP_DONE ? csp_attempt(self->model, generate, &generation, diagnostic)
                              : status;
}
