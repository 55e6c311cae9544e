#include "sim/csp/lang/event.h"

#include <string.h>

#include "sim/csp/lang/eval.h"

static CspAtoms atoms_from(CspAtoms atoms, uint32_t first) {
    return (CspAtoms){atoms.items + first, atoms.count - first};
}

/* Pushes the sets whose dotted product is `set`: a type such as A.B gives two fields. */
static void push_columns(CspModel *model, CspValue set, Place place) {
    csp_mind_limits(model, place);
    const Interned *rows = csp_value(model, set);
    const uint32_t base = model->stack.count;
    uint32_t longer = 0;
    for (uint32_t i = 0; i < rows->count; i++) {
        const CspAtoms atoms = csp_atoms(model, &rows->items[i]);
        const uint32_t length = csp_field_length(model, atoms);
        if (length > atoms.count) {
            csp_refuse(model, place, "%s lacks a field", csp_text(model, rows->items[i]).text);
        }
        longer += length < atoms.count;
        u32_vector_push(&model->stack, csp_join(model, atoms.items, length));
    }
    if (longer == 0) {
        model->stack.count = base;
        u32_vector_push(&model->stack, set);
        return;
    }
    const CspValue heads = csp_collect(model, VALUE_SET, base);
    for (uint32_t i = 0; longer == rows->count && i < rows->count; i++) {
        const CspAtoms atoms = csp_atoms(model, &rows->items[i]);
        const CspAtoms rest = atoms_from(atoms, csp_field_length(model, atoms));
        u32_vector_push(&model->stack, csp_join(model, rest.items, rest.count));
    }
    const CspValue tails = csp_collect(model, VALUE_SET, base);
    if ((uint64_t)csp_value(model, heads)->count * csp_value(model, tails)->count != rows->count) {
        csp_unsupported(model, place, "a field's type that is not a product of sets");
    }
    u32_vector_push(&model->stack, heads);
    push_columns(model, tails, place);
}

static void push_fields(CspModel *model, CspExpr *type) {
    csp_mind_limits(model, type->place);
    if (type->form != FORM_DOT) {
        push_columns(model, csp_evaluate_type(model, type), type->place);
        return;
    }
    for (uint32_t i = 0; i < type->count; i++) {
        push_fields(model, type->parts[i]);
    }
}

/* The sets of a symbol's fields, or NULL if the atom is no symbol. */
static const Interned *fields_of(CspModel *model, CspValue atom) {
    if (csp_value(model, atom)->tag != VALUE_SYMBOL) {
        return NULL;
    }
    CspSymbol *symbol = &model->symbols[csp_value(model, atom)->items[0]];
    if (symbol->fields == NO_INDEX) {
        if (symbol->evaluating) {
            csp_unsupported(model, symbol->declaration->place, "a recursive datatype or channel");
        }
        symbol->evaluating = true;
        const uint32_t base = model->stack.count;
        if (symbol->declaration->count > 0) {
            push_fields(model, symbol->declaration->parts[0]);
        }
        symbol->fields = csp_collect(model, VALUE_TUPLE, base);
    }
    return csp_value(model, symbol->fields);
}

uint32_t csp_field_length(CspModel *model, CspAtoms atoms) {
    uint32_t length = 0;
    uint32_t owed = 1;
    for (; owed > 0 && length < atoms.count; length++) {
        const Interned *fields = fields_of(model, atoms.items[length]);
        owed += (fields != NULL ? fields->count : 0) - 1;
    }
    return length + owed;
}

/* The fields that follow `start` in those members of the set that begin with it. */
static CspValue continuations(CspModel *model, CspValue set, CspAtoms start, Place place) {
    const Interned *members = csp_require(model, set, VALUE_SET, place);
    const uint32_t base = model->stack.count;
    for (uint32_t i = 0; i < members->count; i++) {
        const CspAtoms atoms = csp_atoms(model, &members->items[i]);
        if (atoms.count > start.count &&
            memcmp(atoms.items, start.items, start.count * sizeof *start.items) == 0) {
            const CspAtoms rest = atoms_from(atoms, start.count);
            u32_vector_push(&model->stack,
                            csp_join(model, rest.items, csp_field_length(model, rest)));
        }
    }
    return csp_collect(model, VALUE_SET, base);
}

CspValue csp_next_fields(CspModel *model, CspValue start, Place place) {
    CspAtoms atoms = csp_atoms(model, &start);
    const CspValue head = atoms.items[0];
    const Interned *fields = fields_of(model, head);
    if (fields == NULL) {
        csp_refuse(model, place, "expected an event or a channel, not %s",
                   csp_text(model, start).text);
    }
    atoms = atoms_from(atoms, 1);
    for (uint32_t i = 0; i < fields->count; i++) {
        const CspValue set = fields->items[i];
        if (atoms.count == 0) {
            return set;
        }
        const uint32_t length = csp_field_length(model, atoms);
        const bool partial = length > atoms.count;
        const CspValue next = partial ? continuations(model, set, atoms, place) : NO_INDEX;
        if (partial && csp_value(model, next)->count > 0) {
            return next;
        }
        if (partial || !csp_set_has(model, set, csp_join(model, atoms.items, length), place)) {
            csp_refuse(model, place, "%s is outside the type of '%s', whose field %u is one of %s",
                       csp_text(model, start).text, csp_text(model, head).text, i + 1,
                       csp_text(model, set).text);
        }
        atoms = atoms_from(atoms, length);
    }
    if (atoms.count > 0) {
        csp_refuse(model, place, "%s has too many fields: '%s' takes %u",
                   csp_text(model, start).text, csp_text(model, head).text, fields->count);
    }
    return NO_INDEX;
}

void csp_push_productions(CspModel *model, CspValue start, Place place) {
    csp_mind_limits(model, place);
    const CspValue next = csp_next_fields(model, start, place);
    if (next == NO_INDEX) {
        csp_push(model, start, place);
        return;
    }
    const Interned *fields = csp_require(model, next, VALUE_SET, place);
    for (uint32_t i = 0; i < fields->count; i++) {
        csp_push_productions(model, csp_dot(model, start, fields->items[i]), place);
    }
}

CspValue csp_remainder(CspModel *model, CspValue whole, CspValue start) {
    const CspAtoms rest = atoms_from(csp_atoms(model, &whole), csp_atoms(model, &start).count);
    return rest.count > 0 ? csp_join(model, rest.items, rest.count) : NO_INDEX;
}

CspEvent csp_event(CspModel *model, CspValue value, Place place) {
    if (u32_vector_get(&model->numbers, value) == NO_INDEX) {
        const Interned *head = csp_value(model, csp_atoms(model, &value).items[0]);
        if (head->tag != VALUE_SYMBOL || model->symbols[head->items[0]].datatype != NULL) {
            csp_refuse(model, place, "expected an event, not %s", csp_text(model, value).text);
        }
        if (csp_next_fields(model, value, place) != NO_INDEX) {
            const CspText text = csp_text(model, value);
            csp_refuse(model, place,
                       "%s lacks a field, so it is no event; the set of its events is {| %s |}",
                       text.text, text.text);
        }
        u32_vector_set(&model->numbers, value, 2 * model->events.count);
        u32_vector_push(&model->events, value);
    }
    return model->numbers.items[value];
}

CspValue csp_event_value(const CspModel *model, CspEvent event) {
    return model->events.items[(event & ~CSP_HIDDEN) / 2];
}

uint32_t csp_event_channel(const CspModel *model, CspEvent event) {
    const CspValue value = csp_event_value(model, event);
    return csp_value(model, csp_atoms(model, &value).items[0])->items[0];
}

CspText csp_event_text(const CspModel *model, CspEvent event) {
    CspText text = {""};
    Phrase phrase = phrase_in(text.text, sizeof text.text);
    if (event == CSP_TICK || event == CSP_TAU) {
        phrase_add(&phrase, "%s", event == CSP_TICK ? "✓" : "τ");
    } else if (event & CSP_FOREIGN) {
        phrase_add(&phrase, "%s.?",
                   model->symbols[csp_event_channel(model, event)].declaration->name);
    } else {
        text = csp_text(model, csp_event_value(model, event));
    }
    return text;
}
