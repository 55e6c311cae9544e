/* The CSPM subset: what it evaluates to, and what it refuses. */
#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

#include "sim/csp/check/check.h"

static const char PRELUDE[] = "channel a, b, c\n"
                              "channel n, m : {0..3}\n"
                              "channel flag : Bool\n"
                              "datatype Colour = Red | Green\n"
                              "datatype Packet = Data.{0, 1}.Colour | Ack\n"
                              "nametype Pair = {0, 1}.Colour\n"
                              "channel p : Packet\n"
                              "channel q : Packet.{0, 1}\n"
                              "channel w : Pair\n";

enum { PRELUDE_LINES = 9, FEW_STATES = 50000 };

/* The first assertion that does not hold, or the first error; empty if there is none. */
static Diagnostic complaint_about(const char *text) {
    char *whole = NULL;
    cr_assert(asprintf(&whole, "%s%s", PRELUDE, text) > 0);
    Diagnostic complaint = {0};
    CspModel *model = csp_model_parse("m.csp", whole, strlen(whole), &complaint);
    for (uint32_t i = 0; model != NULL && i < model->assertion_count && !complaint.text[0]; i++) {
        CspVerdict verdict =
            csp_check(model, &model->assertions[i], (CspSettings){.max_states = FEW_STATES});
        if (!verdict.holds) {
            snprintf(complaint.text, sizeof complaint.text, "%s",
                     verdict.status == CSP_DONE ? "it fails" : verdict.why.text);
        }
        csp_verdict_release(&verdict);
    }
    csp_model_destroy(model);
    free(whole);
    return complaint;
}

Test(csp_language, values) {
    static const char *const TRUTHS[] = {
        "1 + 2 * 3 == 7 and 10 - 3 - 2 == 5 and -2 + 3 == 1",
        "(0 - 1) % 5 == 4 and (0 - 7) / 2 == -4 and 7 / 2 == 3",
        "not 1 > 2 and (true or 1 / 0 == 0) and not (false and 1 / 0 == 0)",
        "{-1..1} == {1, 0, -1} and {3..1} == {}",
        "{x * y | x <- {1..3}, y <- {x..3}, x != y} == {2, 3, 6}",
        "{x | Data.x.Red <- Packet} == {0, 1} and card(Packet) == 5",
        "union({1}, {2}) == {1, 2} and inter({1, 2}, {2}) == {2} and diff({1, 2}, {2}) == {1}",
        "Union({{1}, {2}}) == {1, 2} and Inter({{1, 2}, {2, 3}}) == {2}",
        "card(Set({1..4})) == 16 and member(9, Int)",
        "member(Red, Colour) and empty({}) and {1} < {1, 2} and not ({1} <= {2})",
        "{| p.Data.1 |} == {p.Data.1.Red, p.Data.1.Green} and card({| q, a |}) == 11",
        "{| n.i | i <- {1, 2} |} == {n.1, n.2} and extensions(w.0) == Colour",
        "card(Events) == 32 and productions(flag) == {flag.true, flag.false}",
        "<1, 2> ^ <3> == <1..3> and #<1> ^ <2> == 2 and <x | x <- <3, 1, 2>, x > 1> == <3, 2>",
        "head(<1, 2>) == 1 and tail(<1>)==<> and concat(<<1>, <2>>) == <1, 2> and elem(1, <1>)",
        "set(<2, 1, 2>) == {1, 2} and seq({2, 1}) == <1, 2> and <1> < <1, 0> and null(<>)",
        "(1, 2) < (1, 3) and Data.0.Red != Ack",
        "let f(0) = 1\n f(k) = k * f(k - 1) within f(5) == 120",
        "let sum(<>) = 0\n sum(<x> ^ s) = x + sum(s) within sum(<1..500>) == 125250",
        "let last(_ ^ <x>) = x\n only({x}) = x within last(<1, 2>) == only({2})",
        "let f(Data.x) = x within f(Data.1.Red) == 1.Red",
        "let g(all @@ (x, _)) = (all, x) within g((1, 2)) == ((1, 2), 1)",
        "let (x, y) = (1, 2)\n unused = head(<>) within x + y == 3",
        "let add(x)(y) = x + y\n twice(f) = \\ x @ f(f(x)) within twice(add(2))(1) == 5",
        "let f(x) = let g(y) = x + y within (let x = 10 within g(x)) within f(1) == 11",
        "let f(k) = let e(0) = k\n e(i) = o(i - 1)\n o(i) = e(i - 1) within o(3) within f(7) == 7",
        "let print = 1\n module(x) = x within module(print) == 1",
        "Some == {Ack, Data.0.Red, Data.0.Green}",
    };
    for (size_t i = 0; i < COUNT_OF(TRUTHS); i++) {
        char text[512];
        snprintf(text, sizeof text,
                 "subtype Some = Ack | Data.{0}\nit :: Bool\nit = %s\n"
                 "assert it & a -> STOP [T= a -> STOP",
                 TRUTHS[i]);
        const Diagnostic complaint = complaint_about(text);
        cr_expect_str_empty(complaint.text, "%s: %s", TRUTHS[i], complaint.text);
    }
}

/* Each process equals the second, in which nothing is left to precedence or scope. */
Test(csp_language, processes) {
    static const char *const PAIRS[][2] = {
        {"a -> STOP [] b -> STOP |~| c -> STOP", "((a -> STOP) [] (b -> STOP)) |~| (c -> STOP)"},
        {"a -> SKIP [] b -> SKIP ; c -> STOP", "(a -> SKIP) [] (b -> c -> STOP)"},
        {"a -> STOP ||| a -> STOP [| {a} |] STOP", "a -> STOP"},
        {"a -> STOP |~| b -> STOP [| {a} |] STOP", "STOP |~| (b -> STOP)"},
        {"a -> STOP ||| b -> STOP \\ {a}", "b -> STOP"},
        {"false & a -> STOP [] b -> STOP", "b -> STOP"},
        {"if true then a -> STOP else b -> STOP [] c -> STOP", "a -> STOP"},
        {"[] x : {} @ x -> STOP [] c -> STOP", "STOP"},
        {"a -> (a -> STOP) [[a <- b]]", "a -> b -> STOP"},
        {"n.1 + 1 -> flag.1 == 1 -> flag!1 > 2 -> STOP", "n.2 -> flag.true -> flag.false -> STOP"},
        {"let x = 1 within n?x -> m!x -> STOP", "[] i : {0..3} @ n.i -> m.i -> STOP"},
        {"let x = 1 within n?x:{x} -> STOP", "n.1 -> STOP"},
        {"p?Ack -> STOP", "p.Ack -> STOP"},
        {"p?Data.x.Red -> n!x -> STOP", "[] x : {0, 1} @ p.Data.x.Red -> n.x -> STOP"},
        {"q?x?y -> p!x -> STOP", "[] x : Packet, y : {0, 1} @ q.x.y -> p.x -> STOP"},
        {"q.Data?x?_!x -> STOP", "[] x : {0, 1}, y : Colour @ q.Data.x.y.x -> STOP"},
        {"w?x -> p.Data.x -> STOP", "w?x?y -> p.Data.x.y -> STOP"},
        {"(n?x -> STOP) [[n <- m]]", "m?x -> STOP"},
        {"(n.0 -> n.3 -> STOP) [[n.i <- m.(i + 1) | i <- {0..2}]]", "m.1 -> n.3 -> STOP"},
        {"(||| x : {} @ STOP) ; (|| x : {} @ [{}] STOP) ; (; x : <> @ STOP)", "SKIP"},
        {"|| x : {0} @ [{a}] a -> b -> STOP", "a -> STOP"},
        {"let F(X) = a -> X\n P(i) = F(P(1 - i)) within P(0)", "RUN({a})"},
        {"let P = (a -> b -> P) \\ {b} within normal(P)", "RUN({a})"},
        {"let P = SKIP ; P within P", "DIV"},
        {"a -> {- one {- two -} -} STOP -- three\n [] b -> STOP", "a -> STOP [] b -> STOP"},
    };
    for (size_t i = 0; i < COUNT_OF(PAIRS); i++) {
        char text[512];
        snprintf(text, sizeof text, "L = %s\nR = %s\nassert L [FD= R\nassert R [FD= L", PAIRS[i][0],
                 PAIRS[i][1]);
        const Diagnostic complaint = complaint_about(text);
        cr_expect_str_empty(complaint.text, "%s: %s", PAIRS[i][0], complaint.text);
    }
}

Test(csp_language, mistakes_are_named_with_their_line) {
    static const char *const CASES[][2] = {
        {"P = P [] a -> STOP", "unguarded recursion"},
        {"P = P", "unguarded recursion"},
        {"P = let Q(i) = Q(i + 1) [] a -> STOP within Q(0)", "unguarded recursion"},
        {"P = a -> Pp", "unknown name 'Pp'"},
        {"P = n!4 -> STOP", "n.4 is outside the type of 'n'"},
        {"P = n -> STOP", "n lacks a field"},
        {"P = a.1 -> STOP", "too many fields"},
        {"P = a?x -> STOP", "no field left"},
        {"P = Red -> STOP", "expected an event, not Red"},
        {"P = STOP \\ {n}", "{| n |}"},
        {"P = STOP [| {n} |] STOP", "{| n |}"},
        {"P = RUN(diff(Events, {n}))", "{| n |}"},
        {"P = STOP [[n <- p]]", "outside the type of 'p'"},
        {"P = a -> 3", "expected a process, not 3"},
        {"P = Red == Ack & STOP", "cannot compare"},
        {"P = 1 & STOP", "expected true or false"},
        {"P = |~| x : {} @ STOP", "empty set"},
        {"P = let f(0) = STOP within f(1)", "no clause of f matches the arguments (1)"},
        {"P = let f(x) = STOP within f(1, 2)", "takes 1 argument"},
        {"P = let f(x, x) = STOP within f(1, 2)", "occurs twice"},
        {"P = n!(2147483647 + 1) -> STOP", "overflow"},
        {"P = n!(1 % 0) -> STOP", "division by zero"},
        {"P = n!head(<>) -> STOP", "must not be empty"},
        {"P = [] x : Int @ STOP", "Int is infinite"},
        {"a = STOP", "already defined, at m.csp:1"},
        {"P = STOP Q = STOP", "a new line"},
        {"P = a → STOP", "unexpected character '→'"},
        {"P = \033 STOP", "control character 0x1B"},
        {"P = STOP {- open", "never closed"},
        {"P = n$x -> STOP", "nondeterministic input ($) is outside the subset"},
        {"P = STOP [+ {} +] STOP", "synchronising external choice"},
        {"P = chase(STOP)", "'chase' is outside the subset"},
        {"P = [] x : {0..} @ STOP", "infinite range"},
        {"module M", "'module' is outside the subset"},
        {"assert STOP [R= STOP", "refusal testing"},
        {"assert STOP :[has trace]: <a>", "'has trace'"},
        {"assert STOP :[divergence free [F]]", "the model FD"},
        {"datatype T = Leaf | Fork.T.T\nP = card(T) > 0 & STOP", "recursive datatype"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        char text[256];
        char place[32];
        snprintf(text, sizeof text, "%s\nassert P :[divergence free]", CASES[i][0]);
        snprintf(place, sizeof place, "m.csp:%d:", PRELUDE_LINES + 1);
        const Diagnostic complaint = complaint_about(text);
        cr_expect(strstr(complaint.text, CASES[i][1]) &&
                      strstr(complaint.text, place) == complaint.text,
                  "%s: %s", CASES[i][0], complaint.text);
    }
}

Test(csp_language, unbounded_state_meets_a_limit_also_under_not) {
    static const char *const MODELS[] = {
        "P = Q(0)\nQ(i) = a -> Q(i + 1)",
        "P = Q(0)\nQ(i) = STOP |~| Q(i + 1)",
        "P = a -> (P ||| b -> STOP)",
        "P = (a -> P) [[a <- b]]",
    };
    for (size_t i = 0; i < COUNT_OF(MODELS); i++) {
        char text[256];
        snprintf(text, sizeof text, "%s\nassert not RUN(Events) [T= P", MODELS[i]);
        const Diagnostic complaint = complaint_about(text);
        cr_expect(strstr(complaint.text, "may be unbounded") && strstr(complaint.text, "limit of"),
                  "%s: %s", MODELS[i], complaint.text);
    }
}

Test(csp_language, deep_nesting_is_refused_without_a_crash) {
    enum { REPEATS = 200000 };
    static const char *const PIECES[] = {"(", "-", "a -> ", "1 + ", "let x = ", "<"};
    for (size_t i = 0; i < COUNT_OF(PIECES); i++) {
        char *text = calloc(REPEATS + 8, strlen(PIECES[i]) + 1);
        char *end = stpcpy(text, "P =");
        for (uint32_t k = 0; k < REPEATS; k++) {
            end = stpcpy(stpcpy(end, " "), PIECES[i]);
        }
        stpcpy(end, " STOP");
        const Diagnostic complaint = complaint_about(text);
        cr_expect(strstr(complaint.text, "nesting beyond"), "%s: %s", PIECES[i], complaint.text);
        free(text);
    }
}
