/* What one controller must do: the requirements of its kind, read from their files and bound to its
 * settings. It does not change once it is loaded. docs/requirement-files.md has the format. */
#pragma once

#include "sim/condition/condition.h"
#include "sim/input/text_file.h"

#define REQUIREMENT_MAX_FILES 16         /* for one controller */
#define REQUIREMENT_MAX_REQUIREMENTS 200 /* these three, in all of its files together */
#define REQUIREMENT_MAX_RULES 1000
#define REQUIREMENT_MAX_NAMES 200

typedef enum { REQUIREMENT_SAFETY, REQUIREMENT_FUNCTION } RequirementClass;

/* Indexed by RequirementClass, ending in NULL. */
extern const char *const REQUIREMENT_CLASS_NAMES[];

typedef struct {
    char id[NAME_SIZE];
    RequirementClass class_;
    char *text;
    char *freedom; /* what it leaves to the controller, or NULL */
    bool built_in;
    uint32_t first_rule;
    uint32_t rule_count;
} Requirement;

typedef struct RequirementLogic RequirementLogic;

typedef struct {
    const Layout *layout;
    const Controller *controller;
    int64_t reaction_us;
    Requirement *requirements; /* none for a kind that has no file */
    uint32_t count;
    bool keeps_built_in;     /* no file has replaced the built-in requirements, or any of them */
    RequirementLogic *logic; /* see logic.h */
} RequirementSet;

/* The built-in file of a kind of controller, or NULL if it has none. */
const char *requirement_built_in_text(const ControllerType *type);

/* Reads the built-in file of the controller's kind, and then those of `files` that are for that
 * kind. The layout must outlive the set; the files need not. Release it in any case. */
bool requirement_set_load(RequirementSet *self, const Layout *layout, uint32_t controller,
                          int64_t reaction_us, const TextFile *files, uint32_t file_count,
                          Diagnostic *diagnostic);

/* The same with that text as the built-in file, such as evidence has kept; NULL for none. */
bool requirement_set_load_over(RequirementSet *self, const Layout *layout, uint32_t controller,
                               int64_t reaction_us, const char *built_in_text,
                               const TextFile *files, uint32_t file_count, Diagnostic *diagnostic);

/* The kind of controller that a file is for. */
bool requirement_file_kind(const TextFile *file, const ControllerType **type,
                           Diagnostic *diagnostic);

/* The index of the requirement with that id, in any letter case. Fails with a suggestion. */
bool requirement_set_find(const RequirementSet *self, const char *id, Place place,
                          Diagnostic *diagnostic, uint32_t *index);

/* Safe on a zeroed set. */
void requirement_set_release(RequirementSet *self);
