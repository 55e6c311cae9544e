/* Reads a condition. From the loosest binding to the tightest:
 *
 *     implication = either ["implies" implication]
 *     either      = both {"or" both}
 *     both        = lasting {"and" lasting}
 *     lasting     = negation ["for longer than" TIME]
 *     negation    = "not" negation | "(" implication ")" | TRAIN ["not"] "in" PLACE
 *                 | sum [COMPARISON sum]
 *     sum         = operand {("+" | "-") operand}
 */
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/condition/condition.h"
#include "sim/input/spelling.h"
#include "sim/input/word_reader.h"

/* Both keep recursion, here and in evaluation, within any stack. */
#define MAX_DEPTH 64
#define MAX_LENGTH 8000

/* In all of a scenario's conditions together. */
#define MAX_TERMS 1000000

typedef struct {
    Conditions *into;
    const Layout *layout; /* one of these two */
    const ConditionDialect *dialect;
    WordReader words;
    Diagnostic *diagnostic;
    uint32_t depth;
    Clause clause; /* the one being read */
    uint32_t clause_variables;
} Parser;

typedef struct {
    uint32_t term;
    ValueType type;
} Operand;

static uint32_t add(Parser *self, Term term) {
    Conditions *into = self->into;
    into->terms = memory_grow(into->terms, into->term_count, sizeof term);
    into->terms[into->term_count] = term;
    return into->term_count++;
}

static uint32_t join(Parser *self, TermKind kind, uint32_t left, uint32_t right) {
    return add(self, (Term){.kind = kind, .left = left, .right = right});
}

static void depend_on(Parser *self, uint32_t entity) {
    Conditions *into = self->into;
    into->dependencies =
        memory_grow(into->dependencies, into->dependency_count, sizeof(Dependency));
    into->dependencies[into->dependency_count++] = (Dependency){entity, into->count};
}

static bool fail_expected(const Parser *self, const char *wanted) {
    return word_reader_expected(&self->words, wanted, self->diagnostic);
}

static bool find_name(Parser *self, uint32_t scopes, ScopedIndex *named) {
    const bool found = names_find(self->layout, scopes, self->words.word.text,
                                  word_reader_place(&self->words), self->diagnostic, named);
    word_reader_next(&self->words);
    return found;
}

static bool next_word_is(const Parser *self, const char *keyword) {
    WordReader ahead = self->words;
    word_reader_next(&ahead);
    return word_reader_is(&ahead, keyword);
}

static bool at_number(const Parser *self) {
    const char *start = self->words.word.start;
    const size_t length = quantity_number_length(start);
    const char *word_end = self->words.word.end;
    /* An id may start with a digit, as in 1A23.speed. */
    return length > 0 && !(*word_end == '.' && isalpha((unsigned char)word_end[1]));
}

static bool at_variable(const Parser *self) {
    return word_reader_is(&self->words, "time") ||
           (word_reader_is_name(&self->words) && !at_number(self) && next_word_is(self, "."));
}

static bool parse_variable(Parser *self, Operand *operand) {
    WordReader *words = &self->words;
    ScopedIndex owner = {SCOPE_LINE, 0};
    if (next_word_is(self, ".")) {
        if (!word_reader_take(words, "line") && !find_name(self, ANY_ENTITY | ANY_FAULT, &owner)) {
            return false;
        }
        word_reader_next(words);
    }
    Variable variable;
    if (!variable_find(self->layout, owner, words->word.text, word_reader_place(words),
                       self->diagnostic, &variable)) {
        return false;
    }
    word_reader_next(words);
    if (variable.line_wide) {
        depend_on(self, NO_INDEX);
    } else if (owner.scope != SCOPE_LINE) {
        depend_on(self, owner.scope == SCOPE_FAULT ? self->layout->faults[owner.index].entity
                                                   : owner.index);
    }
    if (self->clause_variables++ == 0) {
        self->clause = (Clause){.rank = (CausalRank)variable.rank, .subject = owner};
    } else {
        self->clause.rank = CAUSAL_RESPONSE;
    }
    self->clause.follows_outputs |= variable_follows_outputs(&variable);
    operand->type = variable.type;
    operand->term = add(self, (Term){.kind = TERM_VARIABLE,
                                     .read = variable.read,
                                     .source = variable.source,
                                     .index = owner.index,
                                     .slot = variable.slot,
                                     .is_point = variable.is_point});
    return true;
}

static bool is_joining_word(const char *text) {
    const WordReader words = word_reader_of(text, (Place){0});
    return !word_reader_is_name(&words) || word_reader_is(&words, "and") ||
           word_reader_is(&words, "or") || word_reader_is(&words, "implies") ||
           word_reader_is(&words, "for");
}

void condition_take_quantity(WordReader *words, char *text, size_t size) {
    const char *start = words->word.start;
    const char *end = start + quantity_number_length(start);
    const char *unit = end + strspn(end, " \t\r\n");
    const size_t length = strcspn(unit, " \t\r\n()<>=!+-");
    snprintf(text, size, "%.*s", (int)length, unit);
    /* What is no keyword is taken too, so that the message can say what is wrong with it. */
    if (length > 0 && (unit == end || !is_joining_word(text))) {
        end = unit + length;
    }
    snprintf(text, size, "%.*s", (int)(end - start), start);
    word_reader_seek(words, end);
}

static void note_time(Parser *self, int64_t span_us) {
    self->into->longest_us = span_us > self->into->longest_us ? span_us : self->into->longest_us;
}

static bool parse_constant(Parser *self, ValueType type, double *value) {
    static const char *const FLAGS[] = {"false", "true", "0", "1", NULL};
    const Place place = word_reader_place(&self->words);
    if (type.kind != VALUE_QUANTITY) {
        uint32_t choice = 0;
        const bool found =
            diagnostic_choose(self->diagnostic, place, "value", self->words.word.text,
                              type.kind == VALUE_FLAG ? FLAGS : type.choices, &choice);
        *value = type.kind == VALUE_FLAG ? choice % 2 : choice;
        word_reader_next(&self->words);
        return found;
    }
    if (!at_number(self)) {
        return fail_expected(self, "a number");
    }
    char text[2 * NAME_SIZE];
    condition_take_quantity(&self->words, text, sizeof text);
    if (!quantity_parse(text, type.dimension, -QUANTITY_MAX_S, QUANTITY_MAX_S, "value", place,
                        self->diagnostic, value)) {
        return false;
    }
    note_time(self, type.dimension == DIMENSION_TIME ? llround(*value * 1e6) : 0);
    return true;
}

/* Reads a variable or a constant of the given type. */
static bool parse_like(Parser *self, ValueType type, uint32_t *term) {
    const Place place = word_reader_place(&self->words);
    if (word_reader_ended(&self->words)) {
        return fail_expected(self, "a value");
    }
    if (!at_variable(self)) {
        double value = 0;
        const bool read = parse_constant(self, type, &value);
        *term = add(self, (Term){.kind = TERM_CONSTANT, .constant = value});
        return read;
    }
    Operand other = {0};
    if (!parse_variable(self, &other)) {
        return false;
    }
    *term = other.term;
    return (other.type.kind == type.kind && other.type.dimension == type.dimension &&
            other.type.choices == type.choices) ||
           diagnostic_fail(self->diagnostic, place,
                           "this is not the same kind of value as the one before it");
}

static bool parse_rest_of_sum(Parser *self, Operand *sum) {
    WordReader *words = &self->words;
    while (sum->type.kind == VALUE_QUANTITY &&
           (word_reader_is(words, "+") || word_reader_is(words, "-"))) {
        const TermKind kind = word_reader_is(words, "+") ? TERM_PLUS : TERM_MINUS;
        uint32_t right = 0;
        word_reader_next(words);
        if (!parse_like(self, sum->type, &right)) {
            return false;
        }
        sum->term = join(self, kind, sum->term, right);
    }
    return true;
}

typedef struct {
    const char *sign;
    TermKind kind;
    bool negated;
} Comparison;

static const Comparison COMPARISONS[] = {
    {"==", TERM_EQUAL, false},    {"=", TERM_EQUAL, false},   {"!=", TERM_EQUAL, true},
    {">=", TERM_AT_LEAST, false}, {"<", TERM_AT_LEAST, true}, {">", TERM_ABOVE, false},
    {"<=", TERM_ABOVE, true},
};

/* Refuses the comparisons that would be legal but misleading. */
static bool check_comparison(Parser *self, Comparison *how, Operand left, Operand right,
                             Place place) {
    const Term *constant = &self->into->terms[right.term];
    if (how->kind != TERM_EQUAL) {
        return left.type.kind == VALUE_QUANTITY ||
               diagnostic_fail(self->diagnostic, place,
                               "these values have no order; compare them with == or !=");
    }
    if (left.type.dimension == DIMENSION_SPEED && constant->kind == TERM_CONSTANT &&
        constant->constant == 0 && self->into->terms[left.term].kind == TERM_VARIABLE) {
        *how = (Comparison){how->sign, TERM_ABOVE, !how->negated};
        return true;
    }
    return left.type.dimension == DIMENSION_NUMBER ||
           diagnostic_fail(self->diagnostic, place,
                           "a value that varies continuously is equal for no length of time; "
                           "compare it with >= or <=");
}

static bool parse_comparison(Parser *self, uint32_t *term) {
    Operand left = {0};
    if (!parse_variable(self, &left) || !parse_rest_of_sum(self, &left)) {
        return false;
    }
    const Place place = word_reader_place(&self->words);
    for (size_t i = 0; i < COUNT_OF(COMPARISONS); i++) {
        Comparison how = COMPARISONS[i];
        if (word_reader_take(&self->words, how.sign)) {
            Operand right = left;
            if (!parse_like(self, left.type, &right.term) || !parse_rest_of_sum(self, &right) ||
                !check_comparison(self, &how, left, right, place)) {
                return false;
            }
            *term = join(self, how.kind, left.term, right.term);
            *term = how.negated ? join(self, TERM_NOT, *term, 0) : *term;
            return true;
        }
    }
    *term = left.term;
    return left.type.kind == VALUE_FLAG || fail_expected(self, "a comparison such as == or >");
}

static bool parse_inside(Parser *self, uint32_t *term) {
    ScopedIndex train;
    ScopedIndex place;
    if (!find_name(self, ANY_TRAIN, &train)) {
        return false;
    }
    const bool negated = word_reader_take(&self->words, "not");
    if (!word_reader_take(&self->words, "in")) {
        return fail_expected(self, "'in'");
    }
    if (!find_name(self, ANY_BLOCK | ANY_CROSSING, &place)) {
        return false;
    }
    depend_on(self, train.index);
    self->clause = (Clause){.rank = CAUSAL_SITUATION, .subject = train};
    *term = add(self, (Term){.kind = TERM_INSIDE, .index = train.index, .slot = place.index});
    *term = negated ? join(self, TERM_NOT, *term, 0) : *term;
    return true;
}

static bool parse_clause(Parser *self, bool (*parse)(Parser *, uint32_t *), uint32_t *term) {
    const char *start = self->words.word.start;
    self->clause_variables = 0;
    if (!parse(self, term)) {
        return false;
    }
    size_t length = (size_t)(self->words.word.start - start);
    while (isspace((unsigned char)start[length - 1])) {
        length--;
    }
    self->clause.text = memory_checked(strndup(start, length));
    self->into->terms[*term].clause = self->clause;
    return true;
}

static bool parse_implication(Parser *self, uint32_t *term);

static bool parse_negation(Parser *self, uint32_t *term) {
    WordReader *words = &self->words;
    bool negated = false;
    while (word_reader_take(words, "not")) {
        negated = !negated;
    }
    bool read = false;
    if (word_reader_take(words, "(")) {
        read = parse_implication(self, term) &&
               (word_reader_take(words, ")") || fail_expected(self, "')'"));
    } else if (self->dialect != NULL) {
        Term clause = {.kind = TERM_CLAUSE};
        read = self->dialect->clause(self->dialect->context, words, &clause.index);
        *term = add(self, clause);
    } else if (word_reader_is_name(words) &&
               (next_word_is(self, "in") || next_word_is(self, "not"))) {
        read = parse_clause(self, parse_inside, term);
    } else if (at_variable(self)) {
        read = parse_clause(self, parse_comparison, term);
    } else {
        read = fail_expected(self, "named state such as B1.occupied, T1.speed or time");
    }
    *term = read && negated ? join(self, TERM_NOT, *term, 0) : *term;
    return read;
}

static bool parse_span(Parser *self, int64_t *span_us) {
    if (self->dialect != NULL) {
        return self->dialect->span(self->dialect->context, &self->words, span_us);
    }
    const Place place = word_reader_place(&self->words);
    char text[2 * NAME_SIZE];
    condition_take_quantity(&self->words, text, sizeof text);
    return quantity_parse_time(text, 0, QUANTITY_MAX_S, "for longer than", place, self->diagnostic,
                               span_us);
}

static bool parse_lasting(Parser *self, uint32_t *term) {
    WordReader *words = &self->words;
    if (!parse_negation(self, term)) {
        return false;
    }
    if (!word_reader_take(words, "for")) {
        return true;
    }
    if (!word_reader_take(words, "longer") || !word_reader_take(words, "than") ||
        (self->dialect == NULL && !at_number(self))) {
        return fail_expected(self, "'for longer than' and a time");
    }
    Term lasting = {.kind = TERM_LONGER, .left = *term, .index = self->into->clock_count++};
    if (!parse_span(self, &lasting.span_us)) {
        return false;
    }
    note_time(self, lasting.span_us);
    *term = add(self, lasting);
    return true;
}

static bool parse_chain(Parser *self, const char *keyword, TermKind kind,
                        bool (*parse_link)(Parser *, uint32_t *), uint32_t *term) {
    bool read = parse_link(self, term);
    while (read && word_reader_take(&self->words, keyword)) {
        uint32_t right = 0;
        read = parse_link(self, &right);
        *term = join(self, kind, *term, right);
    }
    return read;
}

static bool parse_both(Parser *self, uint32_t *term) {
    return parse_chain(self, "and", TERM_AND, parse_lasting, term);
}

static bool parse_implication(Parser *self, uint32_t *term) {
    if (++self->depth > MAX_DEPTH) {
        return diagnostic_fail(self->diagnostic, word_reader_place(&self->words),
                               "a condition may be nested %d deep at most", MAX_DEPTH);
    }
    bool read = parse_chain(self, "or", TERM_OR, parse_both, term);
    if (read && word_reader_take(&self->words, "implies")) {
        const uint32_t unless = join(self, TERM_NOT, *term, 0);
        read = parse_implication(self, term);
        *term = add(
            self, (Term){.kind = TERM_OR, .left = unless, .right = *term, .is_implication = true});
    }
    self->depth--;
    return read;
}

static bool parse_condition(Parser parser, const char *text, Place place, uint32_t *index) {
    Conditions *self = parser.into;
    Diagnostic *diagnostic = parser.diagnostic;
    if (strlen(text) > MAX_LENGTH) {
        return diagnostic_fail(diagnostic, place, "a condition may be %d bytes long at most",
                               MAX_LENGTH);
    }
    char *plain = memory_text(text);
    spelling_plain(plain);
    parser.words = word_reader_of(plain, place);
    uint32_t root = 0;
    const bool read = parse_implication(&parser, &root) &&
                      (word_reader_ended(&parser.words) ||
                       fail_expected(&parser, "'and', 'or', 'implies' or 'for longer than'"));
    free(plain);
    if (!read) {
        return false;
    }
    if (self->term_count > MAX_TERMS) {
        return diagnostic_fail(diagnostic, place,
                               "a scenario's conditions may have %d terms in all", MAX_TERMS);
    }
    self->roots = memory_grow(self->roots, self->count, sizeof root);
    self->roots[self->count] = root;
    *index = self->count++;
    return true;
}

bool conditions_parse(Conditions *self, const Layout *layout, const char *text, Place place,
                      Diagnostic *diagnostic, uint32_t *index) {
    const Parser parser = {.into = self, .layout = layout, .diagnostic = diagnostic};
    return parse_condition(parser, text, place, index);
}

bool conditions_parse_dialect(Conditions *self, const ConditionDialect *dialect, const char *text,
                              Place place, Diagnostic *diagnostic, uint32_t *index) {
    const Parser parser = {.into = self, .dialect = dialect, .diagnostic = diagnostic};
    return parse_condition(parser, text, place, index);
}
