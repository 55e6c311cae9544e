#include "sim/benchfile/point_name.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "plant/io/contacts.h"
#include "sim/condition/names.h"

bool point_name_controller(const Layout *layout, const char *id, Place place,
                           Diagnostic *diagnostic, uint32_t *controller) {
    const uint32_t count = layout_controller_count(layout);
    ScopedIndex named;
    if (names_match(layout, ANY_CONTROLLER, id, &named) == 1) {
        *controller = named.index;
        return true;
    }
    if (names_match(layout, ANY_TRAIN, id, &named) > 0) {
        return diagnostic_fail(diagnostic, place,
                               "'%s' is a train; a device controls blocks, stations and crossings",
                               id);
    }
    Suggestion suggestion = suggestion_for(id);
    for (uint32_t i = 0; i < count; i++) {
        suggestion_offer(&suggestion, layout_name(layout, i));
    }
    return suggestion_fail(&suggestion, diagnostic, place, "block, station or crossing");
}

static bool find_slot(const Controller *controller, const char *word, Place place,
                      Diagnostic *diagnostic, uint32_t *slot) {
    Suggestion suggestion = suggestion_for(word);
    for (*slot = 0; *slot < controller->first_field; ++*slot) {
        const char *name = controller_point(controller, *slot)->name;
        if (name != NULL && strcasecmp(name, word) == 0) {
            return true;
        }
        if (name != NULL) {
            suggestion_offer(&suggestion, name);
        }
    }
    char noun[NAME_SIZE];
    snprintf(noun, sizeof noun, "%s point", controller->type->name);
    return suggestion_fail(&suggestion, diagnostic, place, noun);
}

bool point_name_parse(MappedPoint *point, const char *name, const Layout *layout, Place place,
                      Diagnostic *diagnostic) {
    char buffer[POINT_NAME_SIZE];
    snprintf(buffer, sizeof buffer, "%s", name);
    char *rest = buffer;
    const char *id = strsep(&rest, ".");
    const char *word = strsep(&rest, ".");
    if (word == NULL) {
        return diagnostic_fail(diagnostic, place,
                               "'%s' is not a point; write it like 'B2.detector'", id);
    }
    uint32_t controller = 0;
    uint32_t slot = 0;
    if (!point_name_controller(layout, id, place, diagnostic, &controller) ||
        !find_slot(layout_controller(layout, controller), word, place, diagnostic, &slot)) {
        return false;
    }
    *point = mapped_point(layout_controller(layout, controller), slot);
    return rest == NULL || diagnostic_choose(diagnostic, place, "contact", rest,
                                             contacts_names(point->spec), &point->contact);
}

const char *point_name(const Layout *layout, uint32_t wire, uint32_t contact,
                       char name[POINT_NAME_SIZE]) {
    const uint32_t controller = wire_controller(layout, wire);
    const char *const *contacts = contacts_names(layout_point(layout, wire));
    const bool whole = contact == NO_INDEX;
    snprintf(name, POINT_NAME_SIZE, "%s.%s%s%s", layout_name(layout, controller),
             layout_point(layout, wire)->name, whole ? "" : ".", whole ? "" : contacts[contact]);
    return name;
}
