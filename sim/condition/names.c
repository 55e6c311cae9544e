#include "sim/condition/names.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/memory.h"
#include "sim/base/phrase.h"
#include "sim/input/spelling.h"

static const char *const SCOPE_NAMES[] = {"block", "station", "crossing", "lineside controller",
                                          "train", "fault"};

Scope names_scope(const Layout *layout, uint32_t entity) {
    static const Scope SCOPES[] = {[ENTITY_BLOCK] = SCOPE_BLOCK,
                                   [ENTITY_STATION] = SCOPE_STATION,
                                   [ENTITY_CROSSING] = SCOPE_CROSSING,
                                   [ENTITY_LINESIDE] = SCOPE_LINESIDE,
                                   [ENTITY_TRAIN] = SCOPE_TRAIN};
    return SCOPES[layout_entity_kind(layout, entity)];
}

/* Entities come first, then faults. NULL after the last. */
static const char *candidate(const Layout *layout, uint32_t number, ScopedIndex *named) {
    const uint32_t entities = layout_train(layout, layout->train_count);
    if (number < entities) {
        *named = (ScopedIndex){names_scope(layout, number), number};
        return layout_name(layout, number);
    }
    *named = (ScopedIndex){SCOPE_FAULT, number - entities};
    return named->index < layout_faults_in_use(layout) ? layout->faults[named->index].id : NULL;
}

/* A slot holds one more than a candidate's number, or zero. At least half are empty. */
void names_index(Layout *layout) {
    const uint32_t count = layout_train(layout, layout->train_count) + layout_faults_in_use(layout);
    free(layout->id_slots);
    layout->id_slot_count = 2 * count + 1;
    uint32_t *slots = layout->id_slots = memory_array(layout->id_slot_count, sizeof *slots);
    ScopedIndex named;
    for (uint32_t number = 0; number < count; number++) {
        const char *id = candidate(layout, number, &named);
        uint32_t slot = spelling_hash(id) % layout->id_slot_count;
        while (slots[slot] != 0 && strcmp(candidate(layout, slots[slot] - 1, &named), id) != 0) {
            slot = (slot + 1) % layout->id_slot_count;
        }
        slots[slot] = slots[slot] != 0 ? slots[slot] : number + 1;
    }
}

typedef struct {
    uint32_t scopes;
    const char *id;
    ScopedIndex found;
    uint32_t count;
    bool exact;
} IdSearch;

/* Whether the search should go on. */
static bool consider(IdSearch *self, const Layout *layout, uint32_t number) {
    ScopedIndex named;
    const char *id = candidate(layout, number, &named);
    if (id != NULL && ((self->scopes >> named.scope) & 1U) && spelling_alike(id, self->id)) {
        self->exact = strcmp(id, self->id) == 0;
        self->count = self->exact ? 1 : self->count + 1;
        self->found = named;
    }
    return id != NULL && !self->exact;
}

uint32_t names_match(const Layout *layout, uint32_t scopes, const char *id, ScopedIndex *found) {
    IdSearch search = {.scopes = scopes, .id = id};
    const uint32_t *slots = layout->id_slots;
    uint32_t slot = slots != NULL ? spelling_hash(id) % layout->id_slot_count : 0;
    while (slots != NULL && slots[slot] != 0 && consider(&search, layout, slots[slot] - 1)) {
        slot = (slot + 1) % layout->id_slot_count;
    }
    /* It may have been added since, as an operator's fault is. */
    if (search.count == 0) {
        for (uint32_t number = 0; consider(&search, layout, number); number++) {
        }
    }
    *found = search.found;
    return search.count;
}

bool names_find(const Layout *layout, uint32_t scopes, const char *id, Place place,
                Diagnostic *diagnostic, ScopedIndex *found) {
    const uint32_t matches = names_match(layout, scopes, id, found);
    if (matches > 0) {
        return matches == 1 || diagnostic_fail(diagnostic, place,
                                               "'%s' could mean %u ids that differ only in letter "
                                               "case or punctuation; spell it as it is declared",
                                               id, matches);
    }
    const char *name = NULL;
    const char *other_kind = names_match(layout, ANY_ENTITY | ANY_FAULT, id, found) > 0
                                 ? SCOPE_NAMES[found->scope]
                                 : NULL;
    /* Most lines have none, and their users have never heard of them. */
    scopes &= layout->lineside_count > 0 ? UINT32_MAX : ~(uint32_t)ANY_LINESIDE;
    char noun[2 * NAME_SIZE];
    Phrase phrase = phrase_in(noun, sizeof noun);
    for (uint32_t scope = 0; scope < COUNT_OF(SCOPE_NAMES); scope++) {
        if ((scopes >> scope) & 1U) {
            const char *joint = scopes >> (scope + 1) == 0 ? " or " : ", ";
            phrase_add(&phrase, "%s%s", phrase.length ? joint : "", SCOPE_NAMES[scope]);
        }
    }
    if (other_kind != NULL) {
        return diagnostic_fail(diagnostic, place, "'%s' is a %s, but a %s is needed here", id,
                               other_kind, noun);
    }
    Suggestion suggestion = suggestion_for(id);
    for (uint32_t i = 0; (name = candidate(layout, i, found)) != NULL; i++) {
        if ((scopes >> found->scope) & 1U) {
            suggestion_offer(&suggestion, name);
        }
    }
    return suggestion_fail(&suggestion, diagnostic, place, noun);
}

bool names_find_point(const Layout *layout, uint32_t controller, const char *name, Place place,
                      Diagnostic *diagnostic, uint32_t *slot) {
    Suggestion suggestion = suggestion_for(name);
    for (*slot = 0; *slot < layout_slot_count(layout, controller); ++*slot) {
        const char *known = layout_point_at(layout, controller, *slot)->name;
        if (known != NULL && strcasecmp(known, name) == 0) {
            return layout_point_at(layout, controller, *slot)->common != COMMON_HEARTBEAT ||
                   diagnostic_fail(diagnostic, place,
                                   "the heartbeat belongs to the bench link, not to the railway; "
                                   "to silence a controller, use its 'bus' with the mode 'outage'");
        }
        if (known != NULL) {
            suggestion_offer(&suggestion, known);
        }
    }
    return suggestion_fail(&suggestion, diagnostic, place, "point");
}

bool names_point_value(const PointSpec *point, const char *text, Place place,
                       Diagnostic *diagnostic, uint32_t *value) {
    static const char *const FLAGS[] = {"false", "true", NULL};
    const char *const *names = point->type == POINT_FLAG ? FLAGS : point->value_names;
    if (names != NULL && !isdigit((unsigned char)text[0])) {
        return diagnostic_choose(diagnostic, place, "value", text, names, value);
    }
    double number = 0;
    if (!quantity_parse(text, DIMENSION_NUMBER, 0, point->type == POINT_FLAG ? 1 : UINT16_MAX,
                        point->name, place, diagnostic, &number)) {
        return false;
    }
    *value = (uint32_t)number;
    return (number == floor(number) && strchr(text, '.') == NULL) ||
           diagnostic_fail(diagnostic, place, "'%s' must be a whole number, not %.60s", point->name,
                           text);
}
