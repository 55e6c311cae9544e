#include <stdio.h>
#include <string.h>

#include "tests/sim/requirement/judged.h"

#define HEAD "format: 1\nkind: crossing\n"
#define WITH_RULE(rule) HEAD "requirements: [{id: R, class: safety, text: t, rules: [" rule "]}]\n"
#define WITH_CAUSE(cause) WITH_RULE("{while: '" cause "', must: barrier_up}")
#define WITH_TERMS(terms) WITH_CAUSE("true") "terms: {" terms "}\n"

Test(requirement_reader, names_the_place_and_the_cause) {
    static const char *const CASES[][2] = {
        {"format: 1\nkind: crosing\nrequirements: []\n",
         "own.yaml:2:7: unknown kind 'crosing', did you mean 'crossing'?"},
        {HEAD "requirements: []\n", "3:15: this list must have 1 to 200 requirements"},
        {WITH_CAUSE("barier == up"),
         "3:65: unknown point, setting or earlier term 'barier', did you mean 'barrier'?"},
        {WITH_CAUSE("barrier == upp"), "unknown value 'upp', did you mean 'up'?"},
        {WITH_CAUSE("barrier == road_lights"), "this is not the same kind of value"},
        {WITH_CAUSE("barrier > down"), "these values have no order"},
        {WITH_CAUSE("barrier"), "expected a comparison such as == or in"},
        {WITH_CAUSE("barrier =="), "expected a value at the end"},
        {WITH_CAUSE("barrier not up"), "expected 'in', not 'up'"},
        {WITH_CAUSE("== up"), "expected a point, a setting or a term, not '=='"},
        {WITH_CAUSE("barrier in (up down)"), "expected ',' or ')'"},
        {WITH_CAUSE("message_train in (1, 32)"), "'in' takes values up to 31"},
        {WITH_CAUSE("barrier in pending"), "'in' takes values in brackets"},
        {WITH_CAUSE("barrier.up"), "only a point such as alarms has named bits"},
        {WITH_CAUSE("alarms.barier"), "unknown bit 'barier'"},
        {WITH_CAUSE("wanted changes"), "only a point changes or becomes something"},
        {WITH_CAUSE("heartbeat changes"), "unknown point, setting or earlier term 'heartbeat'"},
        {WITH_CAUSE("wanted for longer than yelow"),
         "unknown time 'yelow', did you mean 'yellow'?"},
        {WITH_CAUSE("wanted for longer than 5"), "needs a unit"},
        {WITH_CAUSE("wanted for longer than red / 0"), "'factor'"},
        {WITH_CAUSE("wanted for longer than red / red"), "expected a number, not 'red'"},
        {WITH_CAUSE("wanted for longer than red +"), "expected a time at the end"},
        {WITH_RULE("{while: wanted, only_if: barrier_up}"),
         "a rule has 'while', 'after' or 'when'"},
        {WITH_RULE("{while: wanted, after: heard, must: barrier_up}"),
         "a rule has 'while', 'after' or 'when'"},
        {WITH_RULE("{while: wanted, must: barrier_up, unless: heard}"), "'unless' with 'after'"},
        {WITH_RULE("{while: wanted, must: [barrier_up, sensed_up]}"), "3:91: this names no output"},
        {WITH_RULE("{when: heard, only_if: barrier_up}"), "this names no output"},
        {WITH_RULE("{while: wanted, must: []}"), "this list must have 1 to 16 conditions"},
        {WITH_RULE("{while: wanted, must: barrier_up, within: red red}"),
         "expected '+', not 'red'"},
        {HEAD "requirements: [{id: x1, class: safety, text: t, rules: [{}]}]\n",
         "there is a requirement x1 already; to change a built-in one, edit a copy"},
        {WITH_TERMS("barrier: wanted"), "'barrier' is taken"},
        {WITH_TERMS("wanted: heard"), "'wanted' is taken"},
        {WITH_TERMS("Yellow: heard"), "'Yellow' is taken"},
        {WITH_TERMS("recently: heard"), "'recently' is taken"},
        {WITH_TERMS("a-b: heard"), "a term's name has up to 63 letters"},
        {WITH_TERMS("a: b, b: heard"), "unknown point, setting or earlier term 'b'"},
        {WITH_TERMS("a: "), "a condition is missing here"},
        {WITH_TERMS("a: {clear: heard}"), "needs 'set', 'may_set' or 'add'"},
        {WITH_TERMS("a: [{is: barrier}, {is: barrier}]"), "each item but the last needs 'if'"},
        {WITH_TERMS("a: [{if: heard, is: barrier}, {is: message}]"),
         "message has other values than barrier"},
        {WITH_TERMS("a: {add: [{when: heard, number: barrier}], remove: repair_count, holds: 2}"),
         "barrier does not carry a number"},
        {WITH_TERMS("a: {add: [{when: heard, number: message_train}], remove: barrier, holds: 2}"),
         "barrier is no counter"},
        {HEAD "terms:\n  a: >\n    heard and\n    wantd\nrequirements: [{}]\n",
         "own.yaml:6:5: unknown point"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Diagnostic diagnostic;
        judged_end(judged_load("X1", CASES[i][0], &diagnostic));
        cr_expect_not_null(strstr(diagnostic.text, CASES[i][1]), "'%s' lacks '%s'", diagnostic.text,
                           CASES[i][1]);
    }
}

Test(requirement_reader, a_file_adds_to_the_built_in_ones_unless_it_replaces_them) {
    Judged *built_in = judged_new("X1", NULL);
    Judged *added = judged_new("X1", WITH_CAUSE("wanted"));
    Judged *replaced = judged_new("X1", WITH_CAUSE("true") "replaces_built_in: true\n");
    Judged *other_kind = judged_new("B2", WITH_CAUSE("wanted"));
    cr_expect_eq(built_in->set.count, 11);
    cr_expect(added->set.count == 12 && added->set.keeps_built_in &&
              !added->set.requirements[11].built_in);
    cr_expect(replaced->set.count == 1 && !replaced->set.keeps_built_in);
    cr_expect_eq(other_kind->set.count, 15);
    judged_end(built_in);
    judged_end(added);
    judged_end(replaced);
    judged_end(other_kind);
}

Test(requirement_reader, times_are_sums_of_settings_and_quantities) {
    Judged *self =
        judged_new("X1", WITH_RULE("{after: heard, must: barrier_up, unless: wanted, within: 2 * "
                                   "yellow + red / 2 + 250 ms + 0.5*supervision}"));
    char text[200];
    Phrase rule = phrase_in(text, sizeof text);
    requirement_describe_rule(&self->set, self->set.requirements[11].first_rule, &rule);
    EXPECT_TEXT(text, "after 'heard', must 'barrier_up' within 11 s, unless 'wanted'");
    judged_end(self);
}

Test(requirement_reader, numbers_compare_each_way) {
    static const struct {
        const char *sign;
        const char *broken; /* for 4, 5 and 6 */
    } CASES[] = {{"<", "100"},  {"<=", "110"}, {">", "001"},
                 {">=", "011"}, {"==", "010"}, {"!=", "101"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        for (int number = 4; number <= 6; number++) {
            char text[300];
            snprintf(text, sizeof text,
                     WITH_CAUSE("message_train %s 5") "replaces_built_in: true\n", CASES[i].sign);
            Judged *self = judged_new("X1", text);
            snprintf(text, sizeof text, "message_train=%d", number);
            judged_at(self, 0, text);
            judged_at(self, 5, "");
            cr_expect_eq(self->found[0] != '\0', CASES[i].broken[number - 4] == '1', "%d %s 5",
                         number, CASES[i].sign);
            judged_end(self);
        }
    }
}
