/* Reading what users type: quantities, YAML and messages. */
#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

#include "sim/base/phrase.h"
#include "sim/input/document.h"
#include "sim/input/quantity.h"

Test(quantity, takes_the_spellings_that_people_use) {
    static const struct {
        const char *text;
        Dimension dimension;
        double value;
    } CASES[] = {
        {"1500m", DIMENSION_LENGTH, 1500}, {"1.5 KM", DIMENSION_LENGTH, 1500},
        {"144 km/h", DIMENSION_SPEED, 40}, {"0.5 m/s²", DIMENSION_ACCELERATION, 0.5},
        {"2 h", DIMENSION_TIME, 7200},     {"-5 ‰", DIMENSION_GRADIENT, -0.005},
        {"3.6e3 /h", DIMENSION_RATE, 1},   {"1e-4", DIMENSION_NUMBER, 1e-4},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        double value = NAN;
        Diagnostic diagnostic = {0};
        cr_expect(quantity_parse(CASES[i].text, CASES[i].dimension, -1e9, 1e9, "x", (Place){0},
                                 &diagnostic, &value) &&
                      value == CASES[i].value,
                  "%s: %g %s", CASES[i].text, value, diagnostic.text);
    }
}

Test(quantity, refuses_what_it_could_misread) {
    static const char *const CASES[] = {"",        "5",     "0",          "5 m",    "1,5 s",
                                        "1 500 s", "nan s", "1e999 s",    "0x10 s", "-1 s",
                                        "5 s s",   "1:30",  "0.0000001 s"};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        int64_t value_us = 0;
        Diagnostic diagnostic;
        cr_expect_not(
            quantity_parse_time(CASES[i], 0, 1e6, "x", (Place){0}, &diagnostic, &value_us), "%s",
            CASES[i]);
    }
}

static const char *read_name(const char *bytes, size_t size) {
    static _Thread_local Diagnostic result;
    TextFile file = {0};
    Document document = {0};
    if (text_file_decode(&file, "f", bytes, size, &result) &&
        document_parse(&document, &file, &result)) {
        diagnostic_fail(&result, (Place){0}, "%s", node_get(document.root, "n")->text);
    }
    document_release(&document);
    text_file_release(&file);
    return result.text;
}

#define READ(literal) read_name(literal, sizeof(literal) - 1)

Test(document, reads_every_unicode_encoding_alike) {
    cr_expect_str_eq(READ("n: Łó\n"), "Łó");
    cr_expect_str_eq(READ("\xEF\xBB\xBFN:   Łó  \r\n"), "Łó");
    cr_expect_str_eq(READ("\xFF\xFEn\0:\0 \0\x41\x01\xF3\0"), "Łó");
    cr_expect_str_eq(READ("\xFE\xFF\0n\0:\0 \x01\x41\0\xF3"), "Łó");
    cr_expect_str_eq(READ("a: &x {n: Łó}\n<<: *x"), "Łó");
}

Test(document, names_the_place_of_what_it_refuses) {
    cr_expect_eq(strncmp(READ("a: 1\nn: W\xFCrzburg"), "f:2:5: ", 7), 0);
    cr_expect_eq(strncmp(READ("n: 1\nN: 2"), "f:2:1: ", 7), 0);
    cr_expect_eq(strncmp(READ("n: 1\n---\nn: 2"), "f:", 2), 0);
    cr_expect_eq(strncmp(READ("n: [1"), "f:", 2), 0);
    cr_expect_eq(strncmp(READ("n: *nowhere"), "f:1:4: ", 7), 0);
}

Test(diagnostic, is_one_printable_line_whatever_it_quotes) {
    Diagnostic diagnostic;
    diagnostic_fail(&diagnostic, (Place){"f", 1, 2}, "'%.3s' '%s'", "łó", "a\n  b\033");
    cr_expect_str_eq(diagnostic.text, "f:1:2: 'ł' 'a b<U+001B>'");
}

Test(phrase, is_cut_at_a_whole_character) {
    char text[6];
    Phrase phrase = phrase_in(text, sizeof text);
    phrase_add(&phrase, "ab%s", "łó");
    cr_expect_str_eq(text, "abł");
    cr_expect_str_eq(phrase_seconds(100 * SECOND_US).text, "100 s");
    cr_expect_str_eq(phrase_seconds(1250000).text, "1.25 s");
}
