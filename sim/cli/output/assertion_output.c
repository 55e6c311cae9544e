#include "sim/cli/output/assertion_output.h"

#include <stdio.h>
#include <stdlib.h>

const char *csp_verdict_word(const CspVerdict *verdict) {
    return verdict->status != CSP_DONE ? "unknown" : verdict->holds ? "holds" : "fails";
}

/* The visible events among them, or all with the hidden ones in brackets. */
static json_t *csp_events_json(const CspModel *model, const U32Vector *events, bool with_hidden) {
    json_t *list = json_array();
    for (uint32_t i = 0; i < events->count; i++) {
        const bool hidden = csp_is_hidden(events->items[i]);
        if (with_hidden || !hidden) {
            json_array_append_new(list, json_sprintf(hidden ? "(%s)" : "%s",
                                                     csp_event_text(model, events->items[i]).text));
        }
    }
    return list;
}

json_t *csp_verdict_json(const CspModel *model, uint32_t assertion, const CspVerdict *verdict,
                         bool with_hidden) {
    const CspAssertion *claim = &model->assertions[assertion];
    const bool done = verdict->status == CSP_DONE;
    json_t *result = json_pack("{ss so si so so si sI}", "text", claim->text, "file",
                               command_json_text(claim->place.file), "line", claim->place.line,
                               "holds", done ? json_boolean(verdict->holds) : json_null(), "trace",
                               csp_events_json(model, &verdict->steps, false), "states",
                               verdict->states, "transitions", (json_int_t)verdict->transitions);
    const struct {
        const char *key;
        const U32Vector *events;
        bool applies;
    } details[] = {
        {"allowed", &verdict->allowed, verdict->flaw == CSP_FLAW_TRACE},
        {"offers", &verdict->offers, verdict->flaw == CSP_FLAW_REFUSAL},
        {"refusal", &verdict->refusals, verdict->refusals.count > 0},
        {"steps", &verdict->steps, with_hidden && verdict->flaw != CSP_FLAW_NONE},
        {"loop", &verdict->loop, with_hidden && verdict->flaw == CSP_FLAW_DIVERGENCE},
    };
    if (verdict->flaw != CSP_FLAW_NONE) {
        json_object_set_new(result, "kind", json_string(CSP_FLAW_NAMES[verdict->flaw]));
    }
    for (size_t i = 0; i < COUNT_OF(details); i++) {
        if (details[i].applies) {
            json_object_set_new(result, details[i].key,
                                csp_events_json(model, details[i].events, true));
        }
    }
    if (!done) {
        json_object_set_new(result, "reason", command_json_text(verdict->why.text));
    }
    return result;
}

static void print_events(const CspModel *model, const char *label, const U32Vector *events,
                         bool with_hidden) {
    char *text = csp_events_text(model, events, with_hidden);
    printf("         %s <%s>\n", label, text);
    free(text);
}

void csp_verdict_print(const CspModel *model, uint32_t assertion, const CspVerdict *verdict,
                       bool with_hidden) {
    printf("%-8s R%u: %s  (%u state%s)\n", csp_verdict_word(verdict), assertion + 1,
           model->assertions[assertion].text, verdict->states, verdict->states == 1 ? "" : "s");
    if (verdict->flaw == CSP_FLAW_NONE) {
        if (verdict->status == CSP_DONE && !verdict->holds) {
            printf("         what it denies holds, so there is no counterexample\n");
        }
        return;
    }
    print_events(model, "trace", &verdict->steps, with_hidden);
    char *flaw = csp_flaw_text(model, verdict);
    printf("         %s\n", flaw);
    free(flaw);
    if (with_hidden && verdict->flaw == CSP_FLAW_DIVERGENCE) {
        print_events(model, "loop", &verdict->loop, true);
    }
}
