#include "sim/input/yaml_text.h"

#include <string.h>

#include "sim/base/memory.h"
#include "sim/input/spelling.h"

#define BULLET 0x2022U

/* Copies one line, with its ending, to no later than where it is. */
static void mend_line(const char **from, char **to) {
    const char *start = *from;
    const char *body = start + strspn(start, " \t");
    const char *end = body + strcspn(body, "\r\n");
    const bool blank = body == end || *body == '#';
    for (; start < body; start++) {
        *(*to)++ = (char)(blank ? ' ' : *start);
    }
    const char *second = body;
    const uint32_t first = blank ? 0 : spelling_take(&second);
    if ((first == BULLET || spelling_ascii(first) == '-') && (*second == ' ' || *second == '\t')) {
        *(*to)++ = '-';
        body = second;
    }
    end += *end != '\0';
    for (; body < end; body++) {
        *(*to)++ = (char)(*body == '\t' ? ' ' : *body);
    }
    *from = end;
}

char *yaml_text_mend(const char *text) {
    char *copy = memory_text(text);
    spelling_tidy(copy);
    char *to = copy;
    for (const char *from = copy; *from != '\0';) {
        mend_line(&from, &to);
    }
    *to = '\0';
    return copy;
}

/* The first row applies whose `problem` is in libyaml's, and whose `at` stands at the place. */
// clang-format off
static const struct {
    const char *problem;
    const char *at;
    const char *advice;
} ADVICE[] = {
  {"", "\t", "this line is indented with a tab; indent with spaces"},
  {"", "```", "this is the fence of a Markdown code block; remove it, and the one at the other end"},
  {"cannot start any token", "", "quote text that starts with this symbol"},
  {"mapping values are not allowed", "", "check the indentation here, put a space after each key's colon, and quote text that holds a colon"},
  {"could not find expected ':'", "", "each key needs a colon and a space after it, and a value that goes on in the next line must be indented"},
  {"did not find expected ',' or", "", "check for a missing comma or closing bracket, and quote text that holds a colon or a bracket"},
  {"did not find expected key", "", "line the keys of one mapping up, and if a value starts with a quotation mark, put all of it in quotes of the other kind"},
  {"did not find expected '-'", "", "start each item of a list with '- ' in the same column, and line its keys up after that"},
  {"sequence entries are not allowed", "", "start a list on a line of its own, or write it as [a, b]"},
  {"escape", "", "a backslash is special between double quotes; use single ones"},
  {"hexdecimal", "", "a backslash is special between double quotes; use single ones"},
  {"alphabetic or numeric", "", "quote text that starts with '&' or '*'"},
  {"end of stream", "", "a quotation mark is not closed"},
  {"", "", "check the indentation, and quote text that holds symbols"},
};
// clang-format on

bool yaml_text_explain(const yaml_parser_t *parser, const TextFile *mended,
                       Diagnostic *diagnostic) {
    const char *problem = parser->problem ? parser->problem : "out of memory";
    if (parser->error == YAML_READER_ERROR) {
        return diagnostic_fail(diagnostic, text_file_place(mended, parser->problem_offset),
                               "the control character U+%04X cannot be read; remove it",
                               (unsigned)parser->problem_value);
    }
    /* libyaml misses a colon only when it has gone on to the next line. */
    const bool noticed_late = strstr(problem, "expected ':'") != NULL;
    const yaml_mark_t mark = noticed_late ? parser->context_mark : parser->problem_mark;
    const Place place = {mended->path, (uint32_t)mark.line + 1, (uint32_t)mark.column + 1};
    const char *at = text_file_at(mended, place);
    size_t row = 0;
    while (strstr(problem, ADVICE[row].problem) == NULL ||
           strncmp(at, ADVICE[row].at, strlen(ADVICE[row].at)) != 0) {
        row++;
    }
    if (ADVICE[row].at[0] != '\0') {
        return diagnostic_fail(diagnostic, place, "not valid YAML: %s", ADVICE[row].advice);
    }
    if (parser->context == NULL || parser->context_mark.line == mark.line) {
        return diagnostic_fail(diagnostic, place, "not valid YAML: %s; %s", problem,
                               ADVICE[row].advice);
    }
    return diagnostic_fail(diagnostic, place, "not valid YAML: %s %s that starts on line %zu; %s",
                           problem, parser->context, parser->context_mark.line + 1,
                           ADVICE[row].advice);
}
