#include "sim/csp/lang/builtin.h"

#include <string.h>

#include "sim/csp/lang/event.h"

typedef struct {
    CspModel *model;
    Place place;
    uint32_t base; /* of the stack */
    CspValue arguments[2];
    CspValueKind kind; /* from the row */
} Call;

static const Interned *argument(const Call *call, uint32_t index, CspValueKind kind) {
    return csp_require(call->model, call->arguments[index], kind, call->place);
}

static CspValue collect(const Call *call, CspValueKind kind) {
    return csp_collect(call->model, kind, call->base);
}

static void push_all(const Call *call, CspValue collection, CspValueKind kind) {
    const Interned *items = csp_require(call->model, collection, kind, call->place);
    for (uint32_t i = 0; i < items->count; i++) {
        csp_push(call->model, items->items[i], call->place);
    }
}

static CspValue filter(const Call *call, CspValue set, CspValue other, bool wanted) {
    const Interned *items = csp_require(call->model, set, VALUE_SET, call->place);
    for (uint32_t i = 0; i < items->count; i++) {
        if (csp_set_has(call->model, other, items->items[i], call->place) == wanted) {
            csp_push(call->model, items->items[i], call->place);
        }
    }
    return collect(call, VALUE_SET);
}

static const Interned *not_empty(const Call *call) {
    const Interned *items = argument(call, 0, call->kind);
    if (items->count == 0) {
        csp_refuse(call->model, call->place, "the argument of this function must not be empty");
    }
    return items;
}

static CspValue unite(const Call *call) {
    push_all(call, call->arguments[0], VALUE_SET);
    push_all(call, call->arguments[1], VALUE_SET);
    return collect(call, VALUE_SET);
}

static CspValue intersect(const Call *call) {
    return filter(call, call->arguments[0], call->arguments[1], true);
}

/* diff(Events, {c}) for {| c |} would otherwise take nothing away, and say nothing. */
static CspValue subtract(const Call *call) {
    const Interned *taken = argument(call, 1, VALUE_SET);
    const Interned *from = argument(call, 0, VALUE_SET);
    for (uint32_t i = 0; from->count > 0 && i < taken->count; i++) {
        const CspAtoms atoms = csp_atoms(call->model, &taken->items[i]);
        const CspAtoms sample = csp_atoms(call->model, &from->items[0]);
        if (csp_field_length(call->model, atoms) > atoms.count &&
            csp_field_length(call->model, sample) <= sample.count) {
            const CspText text = csp_text(call->model, taken->items[i]);
            csp_refuse(call->model, call->place, "%s lacks a field; write {| %s |}", text.text,
                       text.text);
        }
    }
    return filter(call, call->arguments[0], call->arguments[1], false);
}

static CspValue flatten(const Call *call) {
    const Interned *parts = argument(call, 0, call->kind);
    for (uint32_t i = 0; i < parts->count; i++) {
        push_all(call, parts->items[i], call->kind);
    }
    return collect(call, call->kind);
}

static CspValue intersect_all(const Call *call) {
    const Interned *sets = not_empty(call);
    CspValue common = sets->items[0];
    for (uint32_t i = 0; i < sets->count; i++) {
        common = filter(call, common, sets->items[i], true);
    }
    return common;
}

static CspValue contains(const Call *call) {
    CspModel *model = call->model;
    const CspValue wanted = call->arguments[0];
    const Interned *items = csp_value(model, call->arguments[1]);
    if (items->tag == call->kind && items->count > 0) {
        csp_require_alike(model, wanted, items->items[0], call->place);
    }
    bool found = false;
    if (call->kind == VALUE_SET) {
        found = csp_set_has(model, call->arguments[1], wanted, call->place);
    } else {
        for (uint32_t i = argument(call, 1, VALUE_SEQUENCE)->count; i > 0; i--) {
            found |= items->items[i - 1] == wanted;
        }
    }
    return csp_scalar(model, VALUE_TRUTH, found);
}

static CspValue size(const Call *call) {
    return csp_scalar(call->model, VALUE_INTEGER, argument(call, 0, call->kind)->count);
}

static CspValue is_empty(const Call *call) {
    return csp_scalar(call->model, VALUE_TRUTH, argument(call, 0, call->kind)->count == 0);
}

static CspValue convert(const Call *call) {
    push_all(call, call->arguments[0], call->kind);
    return collect(call, call->kind == VALUE_SET ? VALUE_SEQUENCE : VALUE_SET);
}

static CspValue subsets(const Call *call) {
    U32Vector *stack = &call->model->stack;
    const Interned *items = argument(call, 0, VALUE_SET);
    u32_vector_push(stack, collect(call, VALUE_SET));
    for (uint32_t i = 0; i < items->count; i++) {
        for (uint32_t k = call->base, end = stack->count; k < end; k++) {
            const uint32_t base = stack->count;
            push_all(call, stack->items[k], VALUE_SET);
            u32_vector_push(stack, items->items[i]);
            csp_push(call->model, csp_collect(call->model, VALUE_SET, base), call->place);
        }
    }
    return collect(call, VALUE_SET);
}

static CspValue head(const Call *call) {
    return not_empty(call)->items[0];
}

static CspValue tail(const Call *call) {
    const Interned *items = not_empty(call);
    return interner_add(&call->model->values, VALUE_SEQUENCE, items->items + 1, items->count - 1);
}

static CspValue productions(const Call *call) {
    csp_push_productions(call->model, call->arguments[0], call->place);
    return collect(call, VALUE_SET);
}

static CspValue extensions(const Call *call) {
    const Interned *wholes = csp_value(call->model, productions(call));
    for (uint32_t i = 0; i < wholes->count; i++) {
        const CspValue rest = csp_remainder(call->model, wholes->items[i], call->arguments[0]);
        if (rest == NO_INDEX) {
            csp_unsupported(call->model, call->place, "'extensions' of a complete value");
        }
        csp_push(call->model, rest, call->place);
    }
    return collect(call, VALUE_SET);
}

static CspValue all_events(const Call *call) {
    CspModel *model = call->model;
    for (uint32_t i = 0; i < model->symbol_count; i++) {
        if (model->symbols[i].datatype == NULL) {
            csp_push_productions(model, csp_scalar(model, VALUE_SYMBOL, i), call->place);
        }
    }
    return collect(call, VALUE_SET);
}

static CspValue truth(const Call *call) {
    return csp_scalar(call->model, VALUE_TRUTH, true);
}

static CspValue falsehood(const Call *call) {
    return csp_scalar(call->model, VALUE_TRUTH, false);
}

static CspValue booleans(const Call *call) {
    csp_push(call->model, truth(call), call->place);
    csp_push(call->model, falsehood(call), call->place);
    return collect(call, VALUE_SET);
}

static CspValue bare(const Call *call) {
    return collect(call, call->kind);
}

static CspValue over_events(const Call *call) {
    const Interned *events = argument(call, 0, VALUE_SET);
    for (uint32_t i = 0; i < events->count; i++) {
        csp_event(call->model, events->items[i], call->place);
    }
    return csp_scalar(call->model, call->kind, call->arguments[0]);
}

/* A compression changes the size of a process and not its meaning. */
static CspValue unchanged(const Call *call) {
    return call->arguments[0];
}

static const struct {
    const char *name;
    CspValue (*apply)(const Call *call);
    uint32_t parameters;
    CspValueKind kind; /* that it works on or makes */
} BUILTINS[] = {
    {"STOP", bare, 0, VALUE_STOP},
    {"SKIP", bare, 0, VALUE_SKIP},
    {"DIV", bare, 0, VALUE_DIV},
    {"RUN", over_events, 1, VALUE_RUN},
    {"CHAOS", over_events, 1, VALUE_CHAOS},
    {"Int", bare, 0, VALUE_INTEGERS},
    {"Bool", booleans, 0, VALUE_SET},
    {"True", truth, 0, VALUE_TRUTH},
    {"False", falsehood, 0, VALUE_TRUTH},
    {"Events", all_events, 0, VALUE_SET},
    {"union", unite, 2, VALUE_SET},
    {"inter", intersect, 2, VALUE_SET},
    {"diff", subtract, 2, VALUE_SET},
    {"Union", flatten, 1, VALUE_SET},
    {"Inter", intersect_all, 1, VALUE_SET},
    {"member", contains, 2, VALUE_SET},
    {"card", size, 1, VALUE_SET},
    {"empty", is_empty, 1, VALUE_SET},
    {"seq", convert, 1, VALUE_SET},
    {"Set", subsets, 1, VALUE_SET},
    {"productions", productions, 1, VALUE_SET},
    {"extensions", extensions, 1, VALUE_SET},
    {"set", convert, 1, VALUE_SEQUENCE},
    {"concat", flatten, 1, VALUE_SEQUENCE},
    {"elem", contains, 2, VALUE_SEQUENCE},
    {"length", size, 1, VALUE_SEQUENCE},
    {"null", is_empty, 1, VALUE_SEQUENCE},
    {"head", head, 1, VALUE_SEQUENCE},
    {"tail", tail, 1, VALUE_SEQUENCE},
    {"normal", unchanged, 1, VALUE_CALL},
    {"normalise", unchanged, 1, VALUE_CALL},
    {"normalize", unchanged, 1, VALUE_CALL},
    {"sbisim", unchanged, 1, VALUE_CALL},
    {"dbisim", unchanged, 1, VALUE_CALL},
    {"wbisim", unchanged, 1, VALUE_CALL},
    {"diamond", unchanged, 1, VALUE_CALL},
    {"explicate", unchanged, 1, VALUE_CALL},
    {"lazyenumerate", unchanged, 1, VALUE_CALL},
    {"model_compress", unchanged, 1, VALUE_CALL},
    {"tau_loop_factor", unchanged, 1, VALUE_CALL},
};

static const char *const UNSUPPORTED[] = {
    "Seq",
    "Proc",
    "Char",
    "Map",
    "WAIT",
    "TSTOP",
    "TSKIP",
    "chase",
    "chase_nocache",
    "deter",
    "error",
    "show",
    "prioritise",
    "prioritisepo",
    "prioritise_nocache",
    "emptyMap",
    "mapLookup",
    "mapFromList",
    "mtransclose",
    "relational_image",
    "relational_inverse_image",
    "transpose",
    "trace_watchdog",
    "failure_watchdog",
    "timed_priority",
};

uint32_t csp_builtin_find(CspModel *model, const CspExpr *named) {
    for (uint32_t row = 0; row < COUNT_OF(BUILTINS); row++) {
        if (strcmp(BUILTINS[row].name, named->name) == 0) {
            return row;
        }
    }
    for (size_t i = 0; i < COUNT_OF(UNSUPPORTED); i++) {
        if (strcmp(UNSUPPORTED[i], named->name) == 0) {
            char feature[NAME_SIZE];
            Phrase phrase = phrase_in(feature, sizeof feature);
            phrase_add(&phrase, "the built-in '%s'", named->name);
            csp_unsupported(model, named->place, feature);
        }
    }
    return NO_INDEX;
}

void csp_builtin_offer(Suggestion *suggestion) {
    for (size_t row = 0; row < COUNT_OF(BUILTINS); row++) {
        suggestion_offer(suggestion, BUILTINS[row].name);
    }
}

bool csp_builtin_gives_process(int32_t row, uint32_t brackets) {
    return BUILTINS[row].kind >= VALUE_CALL && brackets == BUILTINS[row].parameters;
}

CspValue csp_builtin_value(CspModel *model, uint32_t row, Place place) {
    const CspValue function = csp_scalar(model, VALUE_BUILTIN, row);
    if (BUILTINS[row].parameters > 0) {
        return function;
    }
    if (u32_vector_get(&model->constants, function) == NO_INDEX) {
        u32_vector_set(&model->constants, function,
                       csp_builtin_apply(model, row, model->stack.count, place));
    }
    return model->constants.items[function];
}

CspValue csp_builtin_apply(CspModel *model, uint32_t row, uint32_t base, Place place) {
    const uint32_t count = model->stack.count - base;
    if (count != BUILTINS[row].parameters) {
        csp_refuse(model, place, "'%s' takes %u argument(s), not %u", BUILTINS[row].name,
                   BUILTINS[row].parameters, count);
    }
    Call call = {.model = model, .place = place, .base = base, .kind = BUILTINS[row].kind};
    memcpy(call.arguments, model->stack.items + base, count * sizeof(CspValue));
    model->stack.count = base;
    return BUILTINS[row].apply(&call);
}
