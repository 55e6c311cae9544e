/*     clause  = operand ["recently" | "changes" | "becomes" value | COMPARISON (value | operand)
 *                        | ["not"] "in" ("(" value {"," value} ")" | COUNT)]
 *     operand = POINT ["." BIT] | SETTING | TERM | "true" | "false"
 *     time    = part {"+" part}
 *     part    = TIME | [NUMBER "*"] SETTING ["/" NUMBER]
 */
#include "sim/requirement/clause_reader.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/memory.h"
#include "sim/input/spelling.h"

static const char *const KEYWORDS[] = {"and",     "or",      "not",      "implies", "for",
                                       "longer",  "than",    "in",       "true",    "false",
                                       "changes", "becomes", "recently", NULL};

static const PointSpec FLAG_TYPE = {.type = POINT_FLAG};
static const PointSpec NUMBER_TYPE = {.type = POINT_NUMBER};

/* An operand, with a point whose values it has. */
typedef struct {
    Operand operand;
    const PointSpec *type;
} TypedOperand;

static void add_setting(ClauseReader *self, ControllerSetting setting) {
    if (self->setting_count < MAX_SETTINGS) {
        self->settings[self->setting_count++] = setting;
    }
}

static void take_flag(void *context, const char *name, bool value) {
    add_setting(context, (ControllerSetting){name, false, value});
}

static void take_time(void *context, const char *name, int64_t value_us) {
    add_setting(context, (ControllerSetting){name, true, value_us});
}

ClauseReader clause_reader_for(RequirementSet *set, const TextFile *file, Diagnostic *diagnostic) {
    ClauseReader self = {.set = set, .file = file, .diagnostic = diagnostic};
    take_time(&self, "reaction_time", set->reaction_us);
    controller_tell_settings(set->layout, set->controller,
                             &(SettingSink){&self, take_flag, take_time});
    return self;
}

/* ---- Names. Each search offers what it passes to `suggestion`. */

static bool is_called(const char *name, Suggestion *suggestion) {
    suggestion_offer(suggestion, name);
    return strcasecmp(name, suggestion->wrong) == 0;
}

static uint32_t find_point(const ClauseReader *self, Suggestion *suggestion) {
    const Controller *controller = self->set->controller;
    for (uint32_t slot = 0; slot < controller->first_field; slot++) {
        const PointSpec *point = controller_point(controller, slot);
        if (point_reaches_plant(point) && is_called(point->name, suggestion)) {
            return slot;
        }
    }
    return NO_INDEX;
}

static const ControllerSetting *find_setting(const ClauseReader *self, bool is_time,
                                             Suggestion *suggestion) {
    for (uint32_t i = 0; i < self->setting_count; i++) {
        if (self->settings[i].is_time == is_time && is_called(self->settings[i].name, suggestion)) {
            return &self->settings[i];
        }
    }
    return NULL;
}

static uint32_t find_term(const ClauseReader *self, Suggestion *suggestion) {
    const RequirementLogic *logic = self->set->logic;
    for (uint32_t i = 0; i < logic->name_count; i++) {
        if (is_called(logic->names[i].name, suggestion)) {
            return i;
        }
    }
    return NO_INDEX;
}

static const PointSpec *type_of_term(const ClauseReader *self, uint32_t index) {
    const LogicName *name = &self->set->logic->names[index];
    if (name->kind == NAME_CHOICE) {
        return controller_point(self->set->controller, name->cases[0].slot);
    }
    return name->kind == NAME_COUNT ? &NUMBER_TYPE : &FLAG_TYPE;
}

static bool find_operand(const ClauseReader *self, Suggestion *suggestion, TypedOperand *found) {
    const uint32_t slot = find_point(self, suggestion);
    const uint32_t term = find_term(self, suggestion);
    const ControllerSetting *setting = find_setting(self, false, suggestion);
    const bool is_true = strcasecmp(suggestion->wrong, "true") == 0;
    if (slot != NO_INDEX) {
        *found =
            (TypedOperand){{OPERAND_POINT, slot, 0}, controller_point(self->set->controller, slot)};
    } else if (term != NO_INDEX) {
        *found = (TypedOperand){{OPERAND_NAME, term, 0}, type_of_term(self, term)};
    } else if (setting != NULL) {
        *found = (TypedOperand){{OPERAND_CONSTANT, (uint32_t)setting->value, 0}, &FLAG_TYPE};
    } else if (is_true || strcasecmp(suggestion->wrong, "false") == 0) {
        *found = (TypedOperand){{OPERAND_CONSTANT, is_true, 0}, &FLAG_TYPE};
    } else {
        return false;
    }
    return true;
}

static bool names_a_value(const PointSpec *type, const char *word) {
    for (size_t i = 0; type->type == POINT_CHOICE && type->value_names[i] != NULL; i++) {
        if (strcasecmp(type->value_names[i], word) == 0) {
            return true;
        }
    }
    return false;
}

bool clause_reader_check_new_name(const ClauseReader *self, const Node *name) {
    const char *text = name->text;
    const size_t length = strlen(text);
    bool plain = length > 0 && length < NAME_SIZE && !isdigit((unsigned char)text[0]);
    for (size_t i = 0; i < length; i++) {
        plain = plain && (isalnum((unsigned char)text[i]) || text[i] == '_');
    }
    if (!plain) {
        return diagnostic_fail(self->diagnostic, name->place,
                               "a term's name has up to %d letters, digits and '_', and does not "
                               "start with a digit",
                               NAME_SIZE - 1);
    }
    Suggestion suggestion = suggestion_for(text);
    TypedOperand other;
    bool taken =
        find_operand(self, &suggestion, &other) || find_setting(self, true, &suggestion) != NULL;
    for (size_t i = 0; KEYWORDS[i] != NULL; i++) {
        taken = taken || strcasecmp(KEYWORDS[i], text) == 0;
    }
    return !taken || diagnostic_fail(self->diagnostic, name->place,
                                     "'%s' is taken by a point, a setting, a word of the language "
                                     "or an earlier term; choose another name",
                                     text);
}

/* ---- Clauses */

static bool read_bit(const ClauseReader *self, WordReader *words, TypedOperand *read) {
    const ContactSet *contacts = read->type->contacts;
    if (read->operand.kind != OPERAND_POINT || contacts == NULL ||
        contacts->closed_by_value != NULL) {
        return diagnostic_fail(self->diagnostic, word_reader_place(words),
                               "only a point such as alarms has named bits");
    }
    read->operand.kind = OPERAND_BIT;
    read->type = &FLAG_TYPE;
    const bool found = diagnostic_choose(self->diagnostic, word_reader_place(words), "bit",
                                         words->word.text, contacts->names, &read->operand.bit);
    word_reader_next(words);
    return found;
}

static bool read_operand(const ClauseReader *self, WordReader *words, TypedOperand *read) {
    *read = (TypedOperand){.type = &FLAG_TYPE};
    if (!word_reader_is_name(words)) {
        return word_reader_expected(words, "a point, a setting or a term", self->diagnostic);
    }
    Suggestion suggestion = suggestion_for(words->word.text);
    if (!find_operand(self, &suggestion, read)) {
        return suggestion_fail(&suggestion, self->diagnostic, word_reader_place(words),
                               "point, setting or earlier term");
    }
    word_reader_next(words);
    return !word_reader_take(words, ".") || read_bit(self, words, read);
}

static bool read_value(const ClauseReader *self, WordReader *words, const PointSpec *type,
                       uint32_t *value) {
    if (!word_reader_is_name(words)) {
        return word_reader_expected(words, "a value", self->diagnostic);
    }
    const Place place = word_reader_place(words);
    if (type->type == POINT_FLAG) {
        static const char *const FLAGS[] = {"0", "1", "false", "true", NULL};
        const bool found =
            diagnostic_choose(self->diagnostic, place, "value", words->word.text, FLAGS, value);
        *value %= 2;
        word_reader_next(words);
        return found;
    }
    const bool found = names_point_value(type, words->word.text, place, self->diagnostic, value);
    word_reader_next(words);
    return found;
}

static bool is_number(const PointSpec *type) {
    return type->type == POINT_NUMBER || type->type == POINT_COUNTER;
}

/* A value's name wins over a term's. */
static bool read_like(const ClauseReader *self, WordReader *words, const PointSpec *type,
                      Operand *operand) {
    const Place place = word_reader_place(words);
    Suggestion suggestion = suggestion_for(words->word.text);
    TypedOperand other;
    if (names_a_value(type, words->word.text) || !find_operand(self, &suggestion, &other)) {
        *operand = (Operand){.kind = OPERAND_CONSTANT};
        return read_value(self, words, type, &operand->index);
    }
    if (!read_operand(self, words, &other)) {
        return false;
    }
    *operand = other.operand;
    return (is_number(type) && is_number(other.type)) ||
           (type->type == other.type->type && type->value_names == other.type->value_names) ||
           diagnostic_fail(self->diagnostic, place,
                           "this is not the same kind of value as the one before it");
}

static bool read_count(const ClauseReader *self, WordReader *words, const PointSpec *type,
                       Atom *atom) {
    const Place place = word_reader_place(words);
    TypedOperand count;
    if (!read_operand(self, words, &count)) {
        return false;
    }
    atom->kind = ATOM_COUNTED;
    atom->right = count.operand;
    return (is_number(type) && count.operand.kind == OPERAND_NAME &&
            self->set->logic->names[count.operand.index].kind == NAME_COUNT) ||
           diagnostic_fail(self->diagnostic, place,
                           "'in' takes values in brackets, or after a number a term that counts");
}

static bool read_among(const ClauseReader *self, WordReader *words, const PointSpec *type,
                       Atom *atom) {
    if (!word_reader_take(words, "(")) {
        return read_count(self, words, type, atom);
    }
    atom->kind = ATOM_AMONG;
    do {
        const Place place = word_reader_place(words);
        uint32_t value = 0;
        if (!read_value(self, words, type, &value)) {
            return false;
        }
        if (value >= LOGIC_NAMED_VALUES) {
            return diagnostic_fail(
                self->diagnostic, place,
                "'in' takes values up to %d; compare larger ones with ==", LOGIC_NAMED_VALUES - 1);
        }
        atom->among |= 1U << value;
    } while (word_reader_take(words, ","));
    return word_reader_take(words, ")") ||
           word_reader_expected(words, "',' or ')' (inside [...] or {...}, a comma needs quotes)",
                                self->diagnostic);
}

static const struct {
    const char *sign;
    AtomKind kind;
    bool negated;
    bool swapped;
} COMPARISONS[] = {
    {"==", ATOM_EQUAL, false, false},  {"=", ATOM_EQUAL, false, false},
    {"!=", ATOM_EQUAL, true, false},   {">=", ATOM_AT_LEAST, false, false},
    {"<", ATOM_AT_LEAST, true, false}, {"<=", ATOM_AT_LEAST, false, true},
    {">", ATOM_AT_LEAST, true, true},
};

static bool read_comparison(const ClauseReader *self, WordReader *words, const PointSpec *type,
                            Atom *atom) {
    const Place place = word_reader_place(words);
    for (size_t i = 0; i < COUNT_OF(COMPARISONS); i++) {
        if (!word_reader_take(words, COMPARISONS[i].sign)) {
            continue;
        }
        atom->kind = COMPARISONS[i].kind;
        atom->negated = COMPARISONS[i].negated;
        if (atom->kind == ATOM_AT_LEAST && !is_number(type)) {
            return diagnostic_fail(self->diagnostic, place,
                                   "these values have no order; compare them with == or !=");
        }
        const Operand first = atom->left;
        if (!read_like(self, words, type, &atom->right)) {
            return false;
        }
        if (COMPARISONS[i].swapped) {
            atom->left = atom->right;
            atom->right = first;
        }
        return true;
    }
    if (type->type != POINT_FLAG) {
        return word_reader_expected(words, "a comparison such as == or in", self->diagnostic);
    }
    if (word_reader_take(words, "recently")) {
        atom->kind = ATOM_RECENTLY;
        atom->recent = self->set->logic->recent_count++;
    }
    return true;
}

static bool read_atom(const ClauseReader *self, WordReader *words, Atom *atom) {
    TypedOperand first;
    if (!read_operand(self, words, &first)) {
        return false;
    }
    *atom = (Atom){.kind = ATOM_TRUE, .left = first.operand};
    const Place place = word_reader_place(words);
    const bool becomes = word_reader_take(words, "becomes");
    if (becomes || word_reader_take(words, "changes")) {
        atom->kind = becomes ? ATOM_BECOMES : ATOM_CHANGES;
        if (atom->left.kind != OPERAND_POINT && atom->left.kind != OPERAND_BIT) {
            return diagnostic_fail(self->diagnostic, place,
                                   "only a point changes or becomes something");
        }
        return !becomes || read_value(self, words, first.type, &atom->right.index);
    }
    atom->negated = word_reader_take(words, "not");
    if (word_reader_take(words, "in")) {
        return read_among(self, words, first.type, atom);
    }
    return atom->negated ? word_reader_expected(words, "'in'", self->diagnostic)
                         : read_comparison(self, words, first.type, atom);
}

static uint64_t slots_of(const Atom *atom) {
    const Operand operands[] = {atom->left, atom->right};
    uint64_t slots = 0;
    for (size_t i = 0; i < COUNT_OF(operands); i++) {
        if (operands[i].kind == OPERAND_NAME || atom->kind > ATOM_AMONG) {
            return 0;
        }
        slots |= (uint64_t)(operands[i].kind != OPERAND_CONSTANT) << operands[i].index % 64;
    }
    return slots;
}

static bool read_clause(void *context, WordReader *words, uint32_t *index) {
    const ClauseReader *self = context;
    RequirementLogic *logic = self->set->logic;
    logic->atoms = memory_grow(logic->atoms, logic->atom_count, sizeof(Atom));
    *index = logic->atom_count++;
    Atom *atom = &logic->atoms[*index];
    const bool read = read_atom(self, words, atom);
    atom->slots = slots_of(atom);
    return read;
}

/* ---- Times */

static bool read_factor(const ClauseReader *self, WordReader *words, double *factor) {
    const Place place = word_reader_place(words);
    const size_t length = quantity_number_length(words->word.start);
    if (length == 0) {
        return word_reader_expected(words, "a number", self->diagnostic);
    }
    char *text = memory_checked(strndup(words->word.start, length));
    word_reader_seek(words, words->word.start + length);
    const bool read = quantity_parse(text, DIMENSION_NUMBER, 0.001, 1000, "factor", place,
                                     self->diagnostic, factor);
    free(text);
    return read;
}

static bool read_time_part(const ClauseReader *self, WordReader *words, double *span_us) {
    const Place place = word_reader_place(words);
    const char *after = words->word.start + quantity_number_length(words->word.start);
    const bool numbered = after != words->word.start;
    double times = 1;
    double parts = 1;
    if (numbered && after[strspn(after, " \t\r\n")] != '*') {
        char text[2 * NAME_SIZE];
        int64_t literal_us = 0;
        condition_take_quantity(words, text, sizeof text);
        const bool read = quantity_parse_time(text, 0, QUANTITY_MAX_S, "time", place,
                                              self->diagnostic, &literal_us);
        *span_us = (double)literal_us;
        return read;
    }
    if (numbered && !(read_factor(self, words, &times) && word_reader_take(words, "*"))) {
        return false;
    }
    if (!word_reader_is_name(words)) {
        return word_reader_expected(words, "a time", self->diagnostic);
    }
    Suggestion suggestion = suggestion_for(words->word.text);
    const ControllerSetting *setting = find_setting(self, true, &suggestion);
    if (setting == NULL) {
        return suggestion_fail(&suggestion, self->diagnostic, word_reader_place(words), "time");
    }
    word_reader_next(words);
    if (word_reader_take(words, "/") && !read_factor(self, words, &parts)) {
        return false;
    }
    *span_us = (double)setting->value * times / parts;
    return true;
}

static bool read_span(void *context, WordReader *words, int64_t *span_us) {
    const ClauseReader *self = context;
    double sum_us = 0;
    do {
        double part_us = 0;
        if (!read_time_part(self, words, &part_us)) {
            return false;
        }
        sum_us += part_us;
    } while (word_reader_take(words, "+"));
    /* Settings may be as long as any time, or never. No run or test lasts so long. */
    *span_us = llround(fmin(sum_us, 10 * QUANTITY_MAX_S * 1e6));
    return true;
}

/* ---- Whole values of the file */

static bool expect_text(const ClauseReader *self, const Node *node, const char *name) {
    return node_expect(node, NODE_SCALAR, name, self->diagnostic) &&
           (!node_is_empty(node) ||
            diagnostic_fail(self->diagnostic, node->place, "%s is missing here", name));
}

static char *on_one_line(const char *text) {
    char *line = memory_text(text);
    for (char *at = line; *at != '\0'; at++) {
        *at = isspace((unsigned char)*at) ? ' ' : *at;
    }
    return line;
}

bool clause_reader_condition(ClauseReader *self, const Node *node, uint32_t *condition) {
    *condition = NO_INDEX;
    if (node == NULL || !expect_text(self, node, "a condition")) {
        return node == NULL;
    }
    RequirementLogic *logic = self->set->logic;
    const ConditionDialect dialect = {self, read_clause, read_span};
    if (!conditions_parse_dialect(&logic->conditions, &dialect, node->text, node_text_place(node),
                                  self->diagnostic, condition)) {
        /* YAML has joined its lines. Failing again as it was typed gives the true place. */
        char *typed = node_as_typed(node, self->file);
        Conditions again = {0};
        if (typed != NULL) {
            conditions_parse_dialect(&again, &dialect, typed, node->place, self->diagnostic,
                                     condition);
        }
        conditions_release(&again);
        free(typed);
        return false;
    }
    logic->texts = memory_grow(logic->texts, *condition, sizeof *logic->texts);
    logic->texts[*condition] = on_one_line(node->text);
    return logic->conditions.term_count <= LOGIC_MAX_TERMS ||
           diagnostic_fail(self->diagnostic, node->place,
                           "a controller's conditions may have %d clauses and joining words in all",
                           LOGIC_MAX_TERMS);
}

bool clause_reader_time(ClauseReader *self, const Node *node, int64_t *span_us) {
    char *plain = memory_text(node->text);
    spelling_plain(plain);
    WordReader words = word_reader_of(plain, node_text_place(node));
    const bool read =
        read_span(self, &words, span_us) &&
        (word_reader_ended(&words) || word_reader_expected(&words, "'+'", self->diagnostic));
    free(plain);
    return read;
}

bool clause_reader_point(ClauseReader *self, const Node *node, uint32_t *slot) {
    Suggestion suggestion = suggestion_for(node->text);
    *slot = find_point(self, &suggestion);
    return *slot != NO_INDEX ||
           suggestion_fail(&suggestion, self->diagnostic, node->place, "point");
}
