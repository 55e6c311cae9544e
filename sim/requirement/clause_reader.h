/* Reads the conditions of a requirement file: the condition language, with clauses about one
 * controller's points and settings and the file's own terms. */
#pragma once

#include "sim/input/document.h"
#include "sim/requirement/logic.h"

enum { MAX_SETTINGS = 64 };

typedef struct {
    const char *name;
    bool is_time;
    int64_t value;
} ControllerSetting;

typedef struct {
    RequirementSet *set;
    const TextFile *file;
    Diagnostic *diagnostic;
    ControllerSetting settings[MAX_SETTINGS];
    uint32_t setting_count;
} ClauseReader;

ClauseReader clause_reader_for(RequirementSet *set, const TextFile *file, Diagnostic *diagnostic);

/* Adds a condition to the set's logic. With no node, `*condition` is NO_INDEX. */
bool clause_reader_condition(ClauseReader *self, const Node *node, uint32_t *condition);

/* Reads a time such as "lowering + 2 * supervision". */
bool clause_reader_time(ClauseReader *self, const Node *node, int64_t *span_us);

/* Reads the name of an input or output. */
bool clause_reader_point(ClauseReader *self, const Node *node, uint32_t *slot);

/* Fails unless a new term may have that name. */
bool clause_reader_check_new_name(const ClauseReader *self, const Node *name);
