#include "sim/csp/lang/pattern.h"

#include "sim/csp/lang/event.h"

static bool match_each(CspModel *model, const CspExpr *patterns, const Interned *values) {
    bool fits = patterns->count == values->count;
    for (uint32_t i = 0; fits && i < patterns->count; i++) {
        fits = csp_match(model, patterns->parts[i], values->items[i]);
    }
    return fits;
}

/* A constructor takes itself, the last pattern all that is left, and any other one field. */
static bool match_dotted(CspModel *model, const CspExpr *pattern, CspAtoms *atoms, bool is_last) {
    csp_mind_limits(model, pattern->place);
    if (pattern->form == FORM_DOT) {
        bool fits = true;
        for (uint32_t i = 0; fits && i < pattern->count; i++) {
            fits =
                match_dotted(model, pattern->parts[i], atoms, is_last && i + 1 == pattern->count);
        }
        return fits;
    }
    const uint32_t length = is_last                        ? atoms->count
                            : pattern->form == FORM_SYMBOL ? 1
                                                           : csp_field_length(model, *atoms);
    if (length == 0 || length > atoms->count) {
        return false;
    }
    const CspValue field = csp_join(model, atoms->items, length);
    *atoms = (CspAtoms){atoms->items + length, atoms->count - length};
    return csp_match(model, pattern, field);
}

/* The length of the sequences that fit, or NO_INDEX if it is open. */
static uint32_t fixed_length(CspModel *model, const CspExpr *pattern) {
    csp_mind_limits(model, pattern->place);
    if (pattern->form != FORM_CONCATENATE) {
        return pattern->form == FORM_SEQUENCE ? pattern->parts[0]->count : NO_INDEX;
    }
    const uint32_t left = fixed_length(model, pattern->parts[0]);
    const uint32_t right = fixed_length(model, pattern->parts[1]);
    return left == NO_INDEX || right == NO_INDEX ? NO_INDEX : left + right;
}

static bool match_halves(CspModel *model, const CspExpr *pattern, const Interned *sequence) {
    const uint32_t left = fixed_length(model, pattern->parts[0]);
    const uint32_t fixed = left != NO_INDEX ? left : fixed_length(model, pattern->parts[1]);
    if (fixed == NO_INDEX) {
        csp_refuse(model, pattern->place, "one side of '^' in a pattern must have a fixed length");
    }
    if (fixed > sequence->count) {
        return false;
    }
    const uint32_t cut = left != NO_INDEX ? fixed : sequence->count - fixed;
    Interner *values = &model->values;
    return csp_match(model, pattern->parts[0],
                     interner_add(values, VALUE_SEQUENCE, sequence->items, cut)) &&
           csp_match(
               model, pattern->parts[1],
               interner_add(values, VALUE_SEQUENCE, sequence->items + cut, sequence->count - cut));
}

bool csp_match(CspModel *model, const CspExpr *pattern, CspValue value) {
    const Place place = pattern->place;
    csp_mind_limits(model, place);
    switch (pattern->form) {
    case FORM_VARIABLE:
        u32_vector_push(&model->bindings, (uint32_t)pattern->number);
        u32_vector_push(&model->bindings, value);
        return true;
    case FORM_NUMBER:
        return (int32_t)csp_require(model, value, VALUE_INTEGER, place)->items[0] ==
               pattern->number;
    case FORM_NEGATE:
        return (int32_t)csp_require(model, value, VALUE_INTEGER, place)->items[0] ==
               -pattern->parts[0]->number;
    case FORM_TRUTH:
        return (int32_t)csp_require(model, value, VALUE_TRUTH, place)->items[0] == pattern->number;
    case FORM_SYMBOL: {
        const CspValue symbol = csp_scalar(model, VALUE_SYMBOL, (uint32_t)pattern->number);
        csp_require_alike(model, symbol, value, place);
        return value == symbol;
    }
    case FORM_DOT: {
        CspAtoms atoms = csp_atoms(model, &value);
        return match_dotted(model, pattern, &atoms, true);
    }
    case FORM_TUPLE:
        return match_each(model, pattern, csp_require(model, value, VALUE_TUPLE, place));
    case FORM_SEQUENCE:
        return match_each(model, pattern->parts[0],
                          csp_require(model, value, VALUE_SEQUENCE, place));
    case FORM_SET:
        return match_each(model, pattern->parts[0], csp_require(model, value, VALUE_SET, place));
    case FORM_CONCATENATE:
        return match_halves(model, pattern, csp_require(model, value, VALUE_SEQUENCE, place));
    case FORM_BOTH:
        return csp_match(model, pattern->parts[0], value) &&
               csp_match(model, pattern->parts[1], value);
    default:
        return true;
    }
}
