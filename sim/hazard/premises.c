#include "sim/hazard/premises.h"

#include <stdlib.h>

#include "sim/base/memory.h"

/* In place of a term: a wrong response is enough, so nothing need happen first. */
#define NOTHING NO_INDEX

/* Above every CausalRank, so that no clause counts as a response. */
#define NO_RESPONSE (CAUSAL_RESPONSE + 1)

/* A term, or with `wanted` false its denial. */
typedef struct {
    uint32_t term;
    bool wanted;
} SignedTerm;

typedef struct {
    Premises *into;
    uint32_t invariant;
    int response_rank;
} PremiseBuilder;

static Term term_at(const Premises *self, uint32_t index) {
    return self->conditions.terms[index];
}

/* There is always room for one more. */
static uint32_t add_term(Premises *self, Term term) {
    Conditions *conditions = &self->conditions;
    const uint32_t index = conditions->term_count++;
    conditions->terms[index] = term;
    conditions->terms = memory_grow(conditions->terms, conditions->term_count, sizeof term);
    return index;
}

static void add_premise(const PremiseBuilder *self, uint32_t root, uint32_t subjects) {
    Premises *into = self->into;
    Conditions *conditions = &into->conditions;
    conditions->roots = memory_grow(conditions->roots, conditions->count, sizeof root);
    into->items = memory_grow(into->items, conditions->count, sizeof *into->items);
    conditions->roots[conditions->count] = root;
    into->items[conditions->count++] = (Premise){self->invariant, subjects};
}

static bool is_clause(Term term) {
    return term.clause.text != NULL;
}

static bool has_two_sides(Term term) {
    return term.kind == TERM_AND || term.kind == TERM_OR;
}

/* Takes each leading "not" into the claim. */
static SignedTerm plain(const Premises *self, SignedTerm claim) {
    for (Term term; term = term_at(self, claim.term), term.kind == TERM_NOT && !is_clause(term);) {
        claim = (SignedTerm){term.left, !claim.wanted};
    }
    return claim;
}

static bool needs_both(Term term, bool wanted) {
    return has_two_sides(term) && (term.kind == TERM_AND) == wanted;
}

static int highest_rank(const Premises *self, uint32_t index) {
    const Term term = term_at(self, index);
    if (is_clause(term)) {
        return term.clause.rank;
    }
    const int left = highest_rank(self, term.left);
    const int right = has_two_sides(term) ? highest_rank(self, term.right) : left;
    return left > right ? left : right;
}

static uint32_t denial(Premises *self, uint32_t term) {
    return add_term(self, (Term){.kind = TERM_NOT, .left = term});
}

static uint32_t lasting(Premises *self, uint32_t term, int64_t span_us) {
    const uint32_t left =
        term != NOTHING ? term : add_term(self, (Term){.kind = TERM_CONSTANT, .constant = 1});
    return add_term(self, (Term){.kind = TERM_LONGER,
                                 .left = left,
                                 .index = self->conditions.clock_count++,
                                 .span_us = span_us});
}

/* A term for what is left of the claim if each clause of `response_rank` goes its way. */
static uint32_t stimulus_of(Premises *self, SignedTerm claim, int response_rank) {
    claim = plain(self, claim);
    const Term term = term_at(self, claim.term);
    if (is_clause(term)) {
        if (term.clause.rank >= response_rank) {
            return NOTHING;
        }
        return claim.wanted ? claim.term : denial(self, claim.term);
    }
    const uint32_t left = stimulus_of(self, (SignedTerm){term.left, claim.wanted}, response_rank);
    if (term.kind == TERM_LONGER && claim.wanted) {
        return lasting(self, left, term.span_us);
    }
    if (term.kind == TERM_LONGER) {
        return left == NOTHING ? NOTHING
                               : denial(self, lasting(self, denial(self, left), term.span_us));
    }
    const uint32_t right = stimulus_of(self, (SignedTerm){term.right, claim.wanted}, response_rank);
    const bool both = needs_both(term, claim.wanted);
    if (left != NOTHING && right != NOTHING) {
        return add_term(self,
                        (Term){.kind = both ? TERM_AND : TERM_OR, .left = left, .right = right});
    }
    if (!both) {
        return NOTHING;
    }
    return left != NOTHING ? left : right;
}

bool premises_any_subject(const Premises *self, uint32_t index,
                          bool (*test)(const void *context, ScopedIndex subject),
                          const void *context) {
    const Term term = term_at(self, index);
    if (is_clause(term)) {
        return test(context, term.clause.subject);
    }
    return term.kind != TERM_CONSTANT &&
           (premises_any_subject(self, term.left, test, context) ||
            (has_two_sides(term) && premises_any_subject(self, term.right, test, context)));
}

/* Whether any clause under the term has a rank from `lowest` to `highest`, and is not the clock. */
static bool has_clause(const Premises *self, uint32_t index, int lowest, int highest) {
    const Term term = term_at(self, index);
    if (is_clause(term)) {
        const Clause *clause = &term.clause;
        const bool is_clock =
            clause->rank == CAUSAL_EXPERIMENT && clause->subject.scope == SCOPE_LINE;
        return clause->rank >= lowest && clause->rank <= highest && !is_clock;
    }
    return has_clause(self, term.left, lowest, highest) ||
           (has_two_sides(term) && has_clause(self, term.right, lowest, highest));
}

static bool has_stimulus(const PremiseBuilder *self, uint32_t term) {
    return has_clause(self->into, term, CAUSAL_EXPERIMENT, self->response_rank - 1);
}

static bool is_response(const PremiseBuilder *self, uint32_t term) {
    return highest_rank(self->into, term) == self->response_rank && !has_stimulus(self, term);
}

static void add_whole(const PremiseBuilder *self, SignedTerm claim) {
    add_premise(self, stimulus_of(self->into, claim, NO_RESPONSE), NO_INDEX);
}

/* Counts the responses that the claim needs together; with `adds`, makes each a premise. */
static uint32_t joined_responses(const PremiseBuilder *self, SignedTerm claim, bool adds) {
    claim = plain(self->into, claim);
    const Term term = term_at(self->into, claim.term);
    if (needs_both(term, claim.wanted)) {
        const SignedTerm left = {term.left, claim.wanted};
        return (term.is_implication ? 0 : joined_responses(self, left, adds)) +
               joined_responses(self, (SignedTerm){term.right, claim.wanted}, adds);
    }
    if (term.kind == TERM_LONGER && claim.wanted) {
        return joined_responses(self, (SignedTerm){term.left, true}, adds);
    }
    const bool counts = is_response(self, claim.term);
    if (counts && adds) {
        add_whole(self, claim);
    }
    return counts;
}

static void add_antecedents(const PremiseBuilder *self, SignedTerm claim) {
    claim = plain(self->into, claim);
    const Term term = term_at(self->into, claim.term);
    if (is_clause(term)) {
        return;
    }
    if (term.is_implication && !claim.wanted) {
        add_whole(self, (SignedTerm){term.left, false});
    } else {
        add_antecedents(self, (SignedTerm){term.left, claim.wanted});
    }
    if (has_two_sides(term)) {
        add_antecedents(self, (SignedTerm){term.right, claim.wanted});
    }
}

static void derive(PremiseBuilder *self, SignedTerm violation) {
    Premises *into = self->into;
    violation = plain(into, violation);
    const Term term = term_at(into, violation.term);
    if (has_two_sides(term) && !needs_both(term, violation.wanted)) {
        derive(self, (SignedTerm){term.left, violation.wanted});
        derive(self, (SignedTerm){term.right, violation.wanted});
        return;
    }
    self->response_rank = highest_rank(into, violation.term);
    add_antecedents(self, violation);
    const uint32_t stimulus = stimulus_of(into, violation, self->response_rank);
    if (stimulus != NOTHING) {
        add_premise(self, stimulus, NO_INDEX);
    }
    if (joined_responses(self, violation, false) > 1) {
        joined_responses(self, violation, true);
    }
    if (!has_stimulus(self, violation.term) &&
        has_clause(into, violation.term, CAUSAL_SITUATION, CAUSAL_RESPONSE)) {
        add_premise(self, NOTHING, violation.term);
    }
}

Premises premises_of(const Conditions *conditions, const Rulebook *rulebook) {
    Premises self = {.first = memory_array(rulebook->own_count + 1, sizeof *self.first)};
    self.conditions.terms = memory_grow(NULL, 0, sizeof(Term));
    for (uint32_t i = 0; i < conditions->term_count; i++) {
        add_term(&self, conditions->terms[i]);
    }
    for (uint32_t i = 0; i < rulebook->own_count; i++) {
        const OwnInvariant *own = &rulebook->own[i];
        derive(&(PremiseBuilder){.into = &self, .invariant = i},
               (SignedTerm){conditions->roots[own->condition], own->never});
        self.first[i + 1] = self.conditions.count;
    }
    return self;
}

void premises_release(Premises *self) {
    free(self->conditions.terms);
    free(self->conditions.roots);
    free(self->items);
    free(self->first);
}

static void describe(Phrase *out, const Premises *self, SignedTerm claim, bool in_brackets) {
    claim = plain(self, claim);
    const Term term = term_at(self, claim.term);
    const bool brackets = !is_clause(term) && (in_brackets || !claim.wanted);
    phrase_add(out, "%s%s", claim.wanted ? "" : "not ", brackets ? "(" : "");
    if (is_clause(term)) {
        phrase_add(out, "%s", term.clause.text);
    } else if (has_two_sides(term)) {
        describe(out, self, (SignedTerm){term.left, true},
                 term_at(self, term.left).kind == TERM_OR);
        phrase_add(out, term.kind == TERM_AND ? " and " : " or ");
        describe(out, self, (SignedTerm){term.right, true},
                 term_at(self, term.right).kind == TERM_OR);
    } else if (term_at(self, term.left).kind == TERM_CONSTANT) {
        phrase_add(out, "time > %s", phrase_seconds(term.span_us).text);
    } else {
        describe(out, self, (SignedTerm){term.left, true}, true);
        phrase_add(out, " for longer than %s", phrase_seconds(term.span_us).text);
    }
    phrase_add(out, "%s", brackets ? ")" : "");
}

void premises_describe(Phrase *out, const Premises *self, uint32_t premise) {
    if (self->items[premise].subjects != NO_INDEX) {
        phrase_add(out, "a train or a changed input reaches what it names");
        return;
    }
    phrase_add(out, "'");
    describe(out, self, (SignedTerm){self->conditions.roots[premise], true}, false);
    phrase_add(out, "'");
}
