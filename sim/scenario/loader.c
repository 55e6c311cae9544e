#include "sim/scenario/loader.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define MAX_CAUTIONS 100

void loader_caution(Loader *self, Place place, const char *format, ...) {
    TextList *cautions = &self->scenario->cautions;
    if (cautions->count > MAX_CAUTIONS) {
        return;
    }
    va_list values;
    va_start(values, format);
    const Diagnostic caution = diagnostic_warning(
        place, cautions->count < MAX_CAUTIONS ? format : "further warnings are left out", values);
    va_end(values);
    text_list_add(cautions, caution.text);
}

void loader_declare(Loader *self, const char *id, Place place) {
    self->declarations =
        memory_grow(self->declarations, self->declaration_count, sizeof(Declaration));
    Declaration *declaration = &self->declarations[self->declaration_count];
    snprintf(declaration->id, sizeof declaration->id, "%s", id);
    declaration->place = place;
    declaration->order = self->declaration_count++;
}

static int compare_declarations(const void *left, const void *right) {
    const Declaration *a = left;
    const Declaration *b = right;
    const int by_id = strcmp(a->id, b->id);
    return by_id != 0 ? by_id : (a->order > b->order) - (a->order < b->order);
}

bool loader_check_ids(Loader *self) {
    Declaration *all = self->declarations;
    qsort(all, self->declaration_count, sizeof *all, compare_declarations);
    for (uint32_t i = 0; i < self->declaration_count; i++) {
        if (strcasecmp(all[i].id, "line") == 0) {
            return diagnostic_fail(self->diagnostic, all[i].place,
                                   "'%s' names the whole line in conditions; choose another id",
                                   all[i].id);
        }
        if (i > 0 && strcmp(all[i].id, all[i - 1].id) == 0) {
            return diagnostic_fail(self->diagnostic, all[i].place,
                                   "the id '%s' is already in use on line %u; choose another",
                                   all[i].id, all[i - 1].place.line);
        }
    }
    return true;
}

bool loader_number_id(Loader *self, const char *stem, uint32_t number, Place place,
                      char id[NAME_SIZE]) {
    return snprintf(id, NAME_SIZE, "%s-%u", stem, number) < NAME_SIZE ||
           diagnostic_fail(self->diagnostic, place,
                           "this id leaves no room for a number within %d bytes", NAME_SIZE - 1);
}

bool loader_check_limit(Loader *self, uint64_t count, uint32_t limit, const char *things,
                        Place place) {
    return count <= limit || diagnostic_fail(self->diagnostic, place,
                                             "a scenario may have %u %s at most", limit, things);
}

bool loader_condition(Loader *self, const Node *scalar, uint32_t *condition) {
    *condition = NO_INDEX;
    Conditions *conditions = &self->scenario->experiment.conditions;
    if (scalar == NULL || conditions_parse(conditions, self->layout, scalar->text,
                                           node_text_place(scalar), self->diagnostic, condition)) {
        return true;
    }
    /* YAML has joined its lines. Failing again as it was typed gives the true place. */
    char *typed = node_as_typed(scalar, &self->scenario->file);
    if (typed != NULL) {
        conditions_parse(conditions, self->layout, typed, scalar->place, self->diagnostic,
                         condition);
    }
    free(typed);
    return false;
}
