#include "sim/csp/lang/value.h"

#include <stdlib.h>

/* Values are compared by recursion that cannot be left half-way, so their depth is bounded. */
enum { MAX_DEPTH = 200 };

void csp_push(CspModel *model, CspValue value, Place place) {
    if (model->stack.count >= CSP_MAX_ITEMS) {
        csp_give_up(model, place, "a set or sequence outgrew the limit of %u items", CSP_MAX_ITEMS);
    }
    u32_vector_push(&model->stack, value);
}

static bool holds_values(const Interned *value) {
    return value->tag >= VALUE_DOTTED && value->tag <= VALUE_SET;
}

CspAtoms csp_atoms(const CspModel *model, const CspValue *value) {
    const Interned *dotted = csp_value(model, *value);
    return dotted->tag == VALUE_DOTTED ? (CspAtoms){dotted->items, dotted->count}
                                       : (CspAtoms){value, 1};
}

/* Below MAX_DEPTH, and among processes and functions, the order is that of creation. */
static int compare(const CspModel *model, CspValue left, CspValue right, uint32_t depth) {
    const Interned *a = csp_value(model, left);
    const Interned *b = csp_value(model, right);
    if (left == right || depth > MAX_DEPTH) {
        return (left > right) - (left < right);
    }
    CspAtoms first = {a->items, a->count};
    CspAtoms second = {b->items, b->count};
    if (a->tag == VALUE_DOTTED || b->tag == VALUE_DOTTED) {
        first = csp_atoms(model, &left);
        second = csp_atoms(model, &right);
        depth -= depth > 0; /* atoms lie no deeper than a value that stands alone */
    } else if (a->tag != b->tag) {
        return a->tag < b->tag ? -1 : 1;
    } else if (a->tag <= VALUE_SYMBOL) {
        return (int32_t)a->items[0] < (int32_t)b->items[0] ? -1 : 1;
    } else if (!holds_values(a)) {
        return left < right ? -1 : 1;
    }
    for (uint32_t i = 0; i < first.count && i < second.count; i++) {
        if (first.items[i] != second.items[i]) {
            return compare(model, first.items[i], second.items[i], depth + 1);
        }
    }
    return first.count < second.count ? -1 : 1;
}

int csp_compare(const CspModel *model, CspValue left, CspValue right) {
    return compare(model, left, right, 1);
}

static int compare_items(const void *left, const void *right, void *model) {
    return csp_compare(model, *(const CspValue *)left, *(const CspValue *)right);
}

CspValue csp_collect(CspModel *model, CspValueKind kind, uint32_t base) {
    CspValue *items = model->stack.items + base;
    uint32_t count = model->stack.count - base;
    if (kind == VALUE_SET && count > 1) {
        qsort_r(items, count, sizeof *items, compare_items, model);
        uint32_t kept = 1;
        for (uint32_t i = 1; i < count; i++) {
            items[kept] = items[i];
            kept += items[kept] != items[kept - 1];
        }
        count = kept;
    }
    model->stack.count = base;
    return interner_add(&model->values, kind, items, count);
}

CspValue csp_join(CspModel *model, const CspValue *atoms, uint32_t count) {
    return count == 1 ? atoms[0] : interner_add(&model->values, VALUE_DOTTED, atoms, count);
}

CspValue csp_dot(CspModel *model, CspValue left, CspValue right) {
    const uint32_t base = model->stack.count;
    const CspAtoms first = csp_atoms(model, &left);
    const CspAtoms second = csp_atoms(model, &right);
    u32_vector_append(&model->stack, first.items, first.count);
    u32_vector_append(&model->stack, second.items, second.count);
    return csp_collect(model, VALUE_DOTTED, base);
}

static bool are_alike(const CspModel *model, CspValue left, CspValue right) {
    const Interned *a = csp_value(model, csp_atoms(model, &left).items[0]);
    const Interned *b = csp_value(model, csp_atoms(model, &right).items[0]);
    if (a->tag != b->tag || a->tag >= VALUE_INTEGERS) {
        return false;
    }
    if (a->tag == VALUE_SYMBOL) {
        return model->symbols[a->items[0]].datatype == model->symbols[b->items[0]].datatype;
    }
    return (a->tag != VALUE_TUPLE || a->count == b->count) &&
           (csp_value(model, left)->tag == csp_value(model, right)->tag);
}

void csp_require_alike(CspModel *model, CspValue left, CspValue right, Place place) {
    if (!are_alike(model, left, right)) {
        csp_refuse(model, place,
                   "cannot compare %s with %s: both must be finite values of the same type",
                   csp_text(model, left).text, csp_text(model, right).text);
    }
}

const Interned *csp_require(CspModel *model, CspValue value, CspValueKind kind, Place place) {
    static const char *const NAMES[] = {
        [VALUE_INTEGER] = "an integer", [VALUE_TRUTH] = "true or false",
        [VALUE_TUPLE] = "a tuple",      [VALUE_SEQUENCE] = "a sequence",
        [VALUE_SET] = "a set",          [VALUE_FUNCTION] = "a function",
    };
    const Interned *found = csp_value(model, value);
    if (found->tag == VALUE_INTEGERS && kind == VALUE_SET) {
        csp_refuse(model, place,
                   "Int is infinite, so its values cannot be listed; use a range such as {0..9}");
    }
    if (found->tag != kind) {
        csp_refuse(model, place, "expected %s, not %s", NAMES[kind], csp_text(model, value).text);
    }
    return found;
}

bool csp_set_has(CspModel *model, CspValue set, CspValue value, Place place) {
    if (csp_value(model, set)->tag == VALUE_INTEGERS) {
        return csp_value(model, value)->tag == VALUE_INTEGER;
    }
    const Interned *members = csp_require(model, set, VALUE_SET, place);
    for (uint32_t low = 0, high = members->count; low < high;) {
        const uint32_t middle = low + (high - low) / 2;
        const int order = csp_compare(model, members->items[middle], value);
        if (order == 0) {
            return true;
        }
        if (order < 0) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return false;
}

static void write_value(const CspModel *model, CspValue value, Phrase *phrase) {
    static const char *const SIGNS[][3] = {
        [VALUE_DOTTED] = {"", ".", ""},
        [VALUE_TUPLE] = {"(", ",", ")"},
        [VALUE_SEQUENCE] = {"<", ",", ">"},
        [VALUE_SET] = {"{", ",", "}"},
    };
    const Interned *term = csp_value(model, value);
    if (holds_values(term)) {
        phrase_add(phrase, "%s", SIGNS[term->tag][0]);
        for (uint32_t i = 0; i < term->count && phrase->length + 1 < phrase->size; i++) {
            phrase_add(phrase, "%s", i > 0 ? SIGNS[term->tag][1] : "");
            write_value(model, term->items[i], phrase);
        }
        phrase_add(phrase, "%s", SIGNS[term->tag][2]);
    } else if (term->tag == VALUE_INTEGER) {
        phrase_add(phrase, "%d", (int32_t)term->items[0]);
    } else if (term->tag == VALUE_FUNCTION || term->tag == VALUE_CALL) {
        phrase_add(phrase, "the %s %s", term->tag == VALUE_CALL ? "process" : "function",
                   model->definitions[term->items[0]].name);
    } else {
        phrase_add(phrase, "%s",
                   term->tag == VALUE_TRUTH      ? (term->items[0] ? "true" : "false")
                   : term->tag == VALUE_SYMBOL   ? model->symbols[term->items[0]].declaration->name
                   : term->tag == VALUE_INTEGERS ? "Int"
                   : term->tag == VALUE_BUILTIN  ? "a function"
                                                 : "a process");
    }
}

CspText csp_text(const CspModel *model, CspValue value) {
    CspText text = {""};
    Phrase phrase = phrase_in(text.text, sizeof text.text);
    write_value(model, value, &phrase);
    return text;
}
