#include "sim/csp/study/component.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/csp/lang/eval.h"

typedef struct {
    CspComponent *component;
    CspExpr *expr;
    CspMachine machine;
    U32Vector states; /* by node */
    U32Vector nodes;  /* by state */
} Exploration;

static uint32_t node_of(Exploration *self, CspState state) {
    if (u32_vector_get(&self->nodes, state) == NO_INDEX) {
        u32_vector_set(&self->nodes, state, self->states.count);
        u32_vector_push(&self->states, state);
    }
    return self->nodes.items[state];
}

static bool is_plain(CspEvent event) {
    return event != CSP_TICK && !csp_is_hidden(event);
}

static void explore(void *context) {
    Exploration *self = context;
    CspComponent *component = self->component;
    CspModel *model = self->machine.model;
    component->process = csp_evaluate(model, self->expr);
    if (csp_value(model, component->process)->tag == VALUE_FUNCTION) {
        csp_refuse(model, self->expr->place,
                   "%s takes arguments; name one instance, as the model starts it, such as '%s(0)'",
                   component->name, component->name);
    }
    node_of(self, csp_machine_start(&self->machine, self->expr));
    for (uint32_t node = 0; node < self->states.count; node++) {
        csp_machine_mind_states(&self->machine, self->states.count);
        const CspMoves moves = csp_machine_moves(&self->machine, self->states.items[node]);
        for (uint32_t i = 0; i < moves.count; i++) {
            const CspEvent event = moves.items[i].event;
            csp_graph_add(&component->graph,
                          (CspEdge){node, event, node_of(self, moves.items[i].target), 0});
            if (is_plain(event)) {
                u32_vector_push(&component->events, event);
            }
            const CspEvent before = i > 0 ? moves.items[i - 1].event : event;
            if (before != event && is_plain(before) && is_plain(event)) {
                component->is_input[csp_event_channel(model, before)] = true;
                component->is_input[csp_event_channel(model, event)] = true;
            }
        }
    }
    component->node_count = self->states.count;
}

static int compare_events(const void *left, const void *right, void *model) {
    return csp_compare(model, csp_event_value(model, *(const CspEvent *)left),
                       csp_event_value(model, *(const CspEvent *)right));
}

CspStatus csp_component_explore(CspComponent *self, CspModel *model, const char *name, Place place,
                                uint32_t max_states, Diagnostic *diagnostic) {
    *self = (CspComponent){.name = memory_text(name),
                           .is_input = memory_array(model->symbol_count, sizeof(bool)),
                           .on_left = memory_array(model->assertion_count, sizeof(bool))};
    Exploration exploration = {.component = self,
                               .expr = csp_model_expression(model, name, place, diagnostic)};
    if (exploration.expr == NULL) {
        return CSP_REFUSED;
    }
    csp_machine_init(&exploration.machine, model, place, max_states);
    const CspStatus status = csp_attempt(model, explore, &exploration, diagnostic);
    for (uint32_t i = 0; i < model->symbol_count; i++) {
        const uint8_t uses = exploration.machine.channel_uses[i];
        self->is_input[i] = uses != 0 ? (uses & CSP_USED_AS_INPUT) != 0 : self->is_input[i];
    }
    u32_vector_reserve(&self->events, 1);
    u32_vector_sort(&self->events, 0);
    qsort_r(self->events.items, self->events.count, sizeof(CspEvent), compare_events, model);
    csp_machine_release(&exploration.machine);
    u32_vector_release(&exploration.states);
    u32_vector_release(&exploration.nodes);
    return status;
}

bool csp_component_does(const CspComponent *self, CspEvent event) {
    uint32_t at = 0;
    while (at < self->events.count && self->events.items[at] != event) {
        at++;
    }
    return at < self->events.count;
}

void csp_component_release(CspComponent *self) {
    free(self->name);
    free(self->is_input);
    free(self->on_left);
    csp_graph_release(&self->graph);
    u32_vector_release(&self->events);
}
