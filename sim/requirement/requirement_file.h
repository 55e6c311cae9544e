/* Reads one requirement file into a set. */
#pragma once

#include "sim/input/fields.h"
#include "sim/requirement/requirement_set.h"

/* The keys at the top of the file, which lead to those of a requirement and a rule. */
extern const Field REQUIREMENT_FILE_KEYS[];

/* The keys of an entry of `terms` that is a mapping, and of an item of one that is a list. */
extern const Field FLAG_TERM_KEYS[], COUNT_TERM_KEYS[], CHOICE_CASE_KEYS[];

typedef struct {
    const TextFile *file;
    Document document;
    const ControllerType *type;
    bool replaces_built_in;
    const Node *kind;
    const Node *format;
    const Node *terms;
    const Node *requirements;
} RequirementFile;

/* Reads the top of the file, which must outlive this. Release it in any case. */
bool requirement_file_open(RequirementFile *self, const TextFile *file, Diagnostic *diagnostic);

/* Adds its terms and requirements to a set of the same kind. */
bool requirement_file_add_to(const RequirementFile *self, RequirementSet *set, bool built_in,
                             Diagnostic *diagnostic);

/* Safe on a zeroed one. */
void requirement_file_release(RequirementFile *self);
