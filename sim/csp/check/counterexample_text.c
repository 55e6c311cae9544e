/* Counterexamples in words. */
#include <stdio.h>

#include "sim/base/memory.h"
#include "sim/csp/check/check.h"

enum { MOST_LISTED = 12 };

const char *const CSP_FLAW_NAMES[] = {"none",       "trace",    "refusal",
                                      "divergence", "deadlock", "nondeterminism"};

char *csp_events_text(const CspModel *model, const U32Vector *events, bool with_hidden) {
    char *text = NULL;
    size_t size = 0;
    FILE *to = memory_checked(open_memstream(&text, &size));
    for (uint32_t i = 0; i < events->count; i++) {
        const bool hidden = csp_is_hidden(events->items[i]);
        if (with_hidden || !hidden) {
            fprintf(to, hidden ? "%s(%s)" : "%s%s", ftell(to) > 0 ? ", " : "",
                    csp_event_text(model, events->items[i]).text);
        }
    }
    fclose(to);
    return memory_checked(text);
}

static void write_set(FILE *to, const CspModel *model, const char *before,
                      const U32Vector *events) {
    fprintf(to, "%s{", before);
    for (uint32_t i = 0; i < events->count && i < MOST_LISTED; i++) {
        fprintf(to, "%s%s", i > 0 ? ", " : "", csp_event_text(model, events->items[i]).text);
    }
    if (events->count > MOST_LISTED) {
        fprintf(to, " and %u more", events->count - MOST_LISTED);
    }
    fputc('}', to);
}

char *csp_flaw_text(const CspModel *model, const CspVerdict *verdict) {
    char *text = NULL;
    size_t size = 0;
    FILE *to = memory_checked(open_memstream(&text, &size));
    if (verdict->flaw == CSP_FLAW_TRACE) {
        fprintf(to, "the left side cannot do %s there",
                csp_event_text(model, verdict->steps.items[verdict->steps.count - 1]).text);
        write_set(to, model, ", only ", &verdict->allowed);
    } else if (verdict->flaw == CSP_FLAW_REFUSAL) {
        write_set(to, model, "the right side may then refuse ", &verdict->refusals);
        write_set(to, model, " and offer only ", &verdict->offers);
        fputs(", which the left side cannot", to);
    } else if (verdict->flaw == CSP_FLAW_DIVERGENCE) {
        fputs("it may then diverge: take hidden steps for ever", to);
    } else if (verdict->flaw == CSP_FLAW_DEADLOCK) {
        fputs("it may then deadlock: refuse every event", to);
    } else if (verdict->flaw == CSP_FLAW_NONDETERMINISM) {
        write_set(to, model, "it may then either do or refuse ", &verdict->refusals);
    }
    fclose(to);
    return memory_checked(text);
}
