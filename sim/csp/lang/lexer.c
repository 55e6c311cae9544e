#include "sim/csp/lang/lexer.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

/* Longer signs come before those that start them. Any other ASCII sign stands alone. */
static const char *const SIGNS[] = {
    "[FD=", "[VD=", "[RD=", "[T=", "[F=", "[V=", "[R=", "|~|", "|||", "<->", "[]",
    "[|",   "|]",   "[[",   "[>",  "[+",  "/+",  "/\\", "|\\", "|>",  "||",  "{|",
    "|}",   "(| ",  "->",   "<-",  "<=",  ">=",  "==",  "!=",  "..",  "::",  "@@",
};

static const char *const KEYWORDS[] = {
    "and",     "or",      "not",         "if",       "then",   "else",     "let",
    "within",  "true",    "false",       "channel",  "assert", "datatype", "nametype",
    "subtype", "include", "transparent", "external", "_",
};

static const struct {
    const char *sign;
    const char *feature;
} UNSUPPORTED[] = {
    {"[+", "synchronising external choice ([+ +])"},
    {"/+", "synchronising interrupt (/+ +\\)"},
    {"|\\", "projection (|\\)"},
    {"(| ", "a map ((| |))"},
    {"$", "nondeterministic input ($)"},
    {"::", "a module's name (::)"},
    {"'", "a character literal"},
    {"[V=", "revivals refinement ([V=)"},
    {"[VD=", "revivals refinement ([VD=)"},
    {"[R=", "refusal testing ([R=)"},
    {"[RD=", "refusal testing ([RD=)"},
};

static bool starts(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static void skip(CspParser *self, size_t count) {
    for (; count > 0; count--) {
        const char byte = *self->at++;
        if (byte == '\n' || (byte == '\r' && *self->at != '\n')) {
            self->token.starts_line = true;
            self->place.line++;
            self->place.column = 1;
        } else if (((unsigned char)byte & 0xC0U) != 0x80U) {
            self->place.column++;
        }
    }
}

static void skip_block_comment(CspParser *self) {
    const Place place = self->place;
    uint32_t depth = 0;
    do {
        if (*self->at == '\0') {
            csp_refuse(self->model, place,
                       "this comment is never closed with '-}'; for a set that starts with a "
                       "minus sign, write '{ -'");
        }
        const bool opens = starts(self->at, "{-");
        const bool closes = starts(self->at, "-}");
        depth = depth + opens - closes;
        skip(self, opens || closes ? 2 : 1);
    } while (depth > 0);
}

static void skip_space(CspParser *self) {
    for (;;) {
        if (isspace((unsigned char)*self->at)) {
            skip(self, 1);
        } else if (starts(self->at, "\xC2\xA0")) { /* no-break space, pasted from a document */
            skip(self, 2);
        } else if (starts(self->at, "--")) {
            skip(self, strcspn(self->at, "\r\n"));
        } else if (starts(self->at, "{-") && !isdigit((unsigned char)self->at[2])) {
            skip_block_comment(self);
        } else {
            return;
        }
        self->token.after_space = true;
    }
}

static size_t sign_length(const CspParser *self) {
    if (iscntrl((unsigned char)*self->at)) {
        csp_refuse(self->model, self->place, "unexpected control character 0x%02X",
                   (unsigned)*self->at);
    }
    if ((unsigned char)*self->at >= 0x80U) {
        int length = 1;
        while (((unsigned char)self->at[length] & 0xC0U) == 0x80U) {
            length++;
        }
        csp_refuse(self->model, self->place,
                   "unexpected character '%.*s'; outside comments CSPM is written in ASCII", length,
                   self->at);
    }
    if (starts(self->at, ">==")) { /* <a>==s */
        return 1;
    }
    for (size_t i = 0; i < COUNT_OF(SIGNS); i++) {
        if (starts(self->at, SIGNS[i])) {
            return strlen(SIGNS[i]);
        }
    }
    return 1;
}

static void read_name(CspParser *self) {
    Lexeme *token = &self->token;
    const char *end = self->at;
    while (isalnum((unsigned char)*end) || *end == '_' || *end == '\'') {
        end++;
    }
    token->kind = LEXEME_NAME;
    token->length = (size_t)(end - self->at);
    for (size_t i = 0; i < COUNT_OF(KEYWORDS); i++) {
        token->kind = csp_is(self, KEYWORDS[i]) ? LEXEME_SIGN : token->kind;
    }
}

void csp_advance(CspParser *self) {
    Lexeme *token = &self->token;
    *token = (Lexeme){.starts_line = token->start == NULL};
    skip_space(self);
    token->start = self->at;
    token->place = self->place;
    const unsigned char first = (unsigned char)*self->at;
    if (isalpha(first) || first == '_') {
        read_name(self);
    } else if (isdigit(first)) {
        token->kind = LEXEME_NUMBER;
        token->length = strspn(self->at, "0123456789");
    } else if (first == '"') {
        token->kind = LEXEME_STRING;
        token->length = strcspn(self->at + 1, "\"\r\n") + 2;
        if (self->at[token->length - 1] != '"') {
            csp_refuse(self->model, self->place, "this quotation mark is never closed");
        }
    } else if (first != '\0') {
        token->kind = LEXEME_SIGN;
        token->length = sign_length(self);
    }
    skip(self, token->length);
}

CspParser csp_parser_of(CspModel *model, const char *text, Place place) {
    CspParser self = {.model = model, .at = text, .place = place};
    csp_advance(&self);
    return self;
}

CspParser csp_ahead(const CspParser *self) {
    CspParser ahead = *self;
    csp_advance(&ahead);
    return ahead;
}

bool csp_is(const CspParser *self, const char *text) {
    return *self->token.start == *text && strlen(text) == self->token.length &&
           starts(self->token.start, text);
}

bool csp_take(CspParser *self, const char *text) {
    const bool is = csp_is(self, text);
    if (is) {
        csp_advance(self);
    }
    return is;
}

void csp_expect(CspParser *self, const char *text) {
    if (!csp_take(self, text)) {
        char wanted[NAME_SIZE];
        snprintf(wanted, sizeof wanted, "'%s'", text);
        csp_expected(self, wanted);
    }
}

void csp_expected(const CspParser *self, const char *wanted) {
    const Lexeme *token = &self->token;
    for (size_t i = 0; i < COUNT_OF(UNSUPPORTED); i++) {
        if (csp_is(self, UNSUPPORTED[i].sign)) {
            csp_unsupported(self->model, token->place, UNSUPPORTED[i].feature);
        }
    }
    if (token->kind == LEXEME_END) {
        csp_refuse(self->model, token->place, "expected %s, but the text ends here", wanted);
    }
    if (token->kind == LEXEME_STRING) {
        csp_refuse(self->model, token->place, "expected %s, not a string", wanted);
    }
    csp_refuse(self->model, token->place, "expected %s, not '%.*s'", wanted,
               (int)(token->length < NAME_SIZE ? token->length : NAME_SIZE), token->start);
}

CspExpr *csp_take_name(CspParser *self, CspForm form) {
    if (self->token.kind != LEXEME_NAME) {
        csp_expected(self, "a name");
    }
    CspExpr *expr = csp_expr_new(self->model, form, self->token.place);
    expr->name = stable_memory_text(&self->model->pool, self->token.start, self->token.length);
    csp_advance(self);
    return expr;
}
