#include "sim/requirement/requirement_set.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/memory.h"
#include "sim/requirement/logic.h"
#include "sim/requirement/requirement_file.h"

const char *const REQUIREMENT_CLASS_NAMES[] = {"safety", "function", NULL};

/* From scenarios/requirements; see CMakeLists.txt. */
extern const char BLOCK_YAML[], CROSSING_YAML[], STATION_YAML[];

static const struct {
    const char *kind;
    const char *text;
} BUILT_IN[] = {{"block", BLOCK_YAML}, {"crossing", CROSSING_YAML}, {"station", STATION_YAML}};

const char *requirement_built_in_text(const ControllerType *type) {
    for (size_t i = 0; i < COUNT_OF(BUILT_IN); i++) {
        if (strcmp(BUILT_IN[i].kind, type->name) == 0) {
            return BUILT_IN[i].text;
        }
    }
    return NULL;
}

static bool add_built_in(RequirementSet *self, const char *text, Diagnostic *diagnostic) {
    TextFile file = {0};
    RequirementFile opened = {0};
    const bool added = text == NULL || (text_file_decode(&file, "the built-in requirements", text,
                                                         strlen(text), diagnostic) &&
                                        requirement_file_open(&opened, &file, diagnostic) &&
                                        requirement_file_add_to(&opened, self, true, diagnostic));
    requirement_file_release(&opened);
    text_file_release(&file);
    return added;
}

/* Those that replace the built-in file come first, so that the others can use their terms. */
static bool add_files(RequirementSet *self, const RequirementFile *files, uint32_t count,
                      bool replacing, Diagnostic *diagnostic) {
    for (uint32_t i = 0; i < count; i++) {
        if (files[i].type != self->controller->type || files[i].replaces_built_in != replacing) {
            continue;
        }
        self->keeps_built_in = self->keeps_built_in && !replacing;
        if (!requirement_file_add_to(&files[i], self, false, diagnostic)) {
            return false;
        }
    }
    return true;
}

bool requirement_set_load(RequirementSet *self, const Layout *layout, uint32_t controller,
                          int64_t reaction_us, const TextFile *files, uint32_t file_count,
                          Diagnostic *diagnostic) {
    return requirement_set_load_over(
        self, layout, controller, reaction_us,
        requirement_built_in_text(layout_controller(layout, controller)->type), files, file_count,
        diagnostic);
}

bool requirement_set_load_over(RequirementSet *self, const Layout *layout, uint32_t controller,
                               int64_t reaction_us, const char *built_in_text,
                               const TextFile *files, uint32_t file_count, Diagnostic *diagnostic) {
    *self = (RequirementSet){.layout = layout,
                             .controller = layout_controller(layout, controller),
                             .reaction_us = reaction_us,
                             .keeps_built_in = true,
                             .logic = memory_array(1, sizeof *self->logic)};
    if (file_count > REQUIREMENT_MAX_FILES) {
        return diagnostic_fail(diagnostic, (Place){.file = files[REQUIREMENT_MAX_FILES].path},
                               "a controller may have %d requirement files", REQUIREMENT_MAX_FILES);
    }
    RequirementFile opened[REQUIREMENT_MAX_FILES] = {0};
    bool good = true;
    for (uint32_t i = 0; i < file_count && good; i++) {
        good = requirement_file_open(&opened[i], &files[i], diagnostic);
    }
    good = good && add_files(self, opened, file_count, true, diagnostic) &&
           (!self->keeps_built_in || add_built_in(self, built_in_text, diagnostic)) &&
           add_files(self, opened, file_count, false, diagnostic);
    for (uint32_t i = 0; i < file_count; i++) {
        requirement_file_release(&opened[i]);
    }
    return good;
}

bool requirement_file_kind(const TextFile *file, const ControllerType **type,
                           Diagnostic *diagnostic) {
    RequirementFile opened;
    const bool good = requirement_file_open(&opened, file, diagnostic);
    *type = opened.type;
    requirement_file_release(&opened);
    return good;
}

bool requirement_set_find(const RequirementSet *self, const char *id, Place place,
                          Diagnostic *diagnostic, uint32_t *index) {
    Suggestion suggestion = suggestion_for(id);
    for (*index = 0; *index < self->count; ++*index) {
        if (strcasecmp(self->requirements[*index].id, id) == 0) {
            return true;
        }
        suggestion_offer(&suggestion, self->requirements[*index].id);
    }
    return suggestion_fail(&suggestion, diagnostic, place, "requirement");
}

void requirement_set_release(RequirementSet *self) {
    for (uint32_t i = 0; i < self->count; i++) {
        free(self->requirements[i].text);
        free(self->requirements[i].freedom);
    }
    free(self->requirements);
    logic_destroy(self->logic);
    *self = (RequirementSet){0};
}
