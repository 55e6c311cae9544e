#include "sim/scenario/fault_mode.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "sim/base/phrase.h"
#include "sim/condition/names.h"
#include "sim/scenario/loader.h"

/* A name such as "detector" can be both a part and a point; the mode decides which is meant. */
typedef struct {
    uint32_t entity;
    uint32_t parts; /* bit set of Part */
    uint32_t slot;
} Target;

static bool find_part(const Layout *layout, const char *name, Place place, Diagnostic *diagnostic,
                      Target *target) {
    Suggestion suggestion = suggestion_for(name);
    for (Part part = 0; part < PART_COUNT; part++) {
        if (part == PART_POINT || !part_belongs(layout, part, target->entity)) {
            continue;
        }
        const char *known = PARTS[part].name;
        if (known != NULL ? strcasecmp(known, name) == 0 : name[0] == '\0') {
            target->parts |= 1U << part;
        } else if (known != NULL) {
            suggestion_offer(&suggestion, known);
        }
    }
    if (name[0] == '\0' && target->parts == 0) {
        return diagnostic_fail(diagnostic, place,
                               "a target names a part too, after a dot: one of %s",
                               suggestion.list);
    }
    if (!part_belongs(layout, PART_POINT, target->entity)) {
        return target->parts != 0 || suggestion_fail(&suggestion, diagnostic, place, "part");
    }
    if (names_find_point(layout, target->entity, name, place, diagnostic, &target->slot)) {
        target->parts |= 1U << PART_POINT;
    }
    const Controller *controller = layout_controller(layout, target->entity);
    if (target->parts != 0 || target->slot == controller_heartbeat_slot(controller)) {
        return target->parts != 0;
    }
    for (uint32_t slot = 0; slot < controller->slot_count; slot++) {
        const char *known = layout_point_at(layout, target->entity, slot)->name;
        if (known != NULL && strstr(suggestion.list, known) == NULL) {
            suggestion_offer(&suggestion, known);
        }
    }
    return suggestion_fail(&suggestion, diagnostic, place, "part or point");
}

bool fault_mode_find(const Layout *layout, const Node *target, const Node *mode,
                     Diagnostic *diagnostic, FaultSpec *spec) {
    char owner[2 * NAME_SIZE];
    const size_t length = strcspn(target->text, ".");
    snprintf(owner, sizeof owner, "%.*s", (int)length, target->text);
    ScopedIndex named;
    if (!names_find(layout, ANY_ENTITY, owner, target->place, diagnostic, &named)) {
        return false;
    }
    Target found = {.entity = named.index};
    if (!find_part(layout, target->text + length + (target->text[length] == '.'), target->place,
                   diagnostic, &found)) {
        return false;
    }
    Suggestion suggestion = suggestion_for(mode->text);
    for (const FaultMode *row = CATALOGUE; row < CATALOGUE + CATALOGUE_SIZE; row++) {
        if (!((found.parts >> row->part) & 1U)) {
            continue;
        }
        if (strcasecmp(row->name, mode->text) == 0) {
            *spec =
                fault_default(layout, row, found.entity, row->part == PART_POINT ? found.slot : 0);
            return true;
        }
        suggestion_offer(&suggestion, row->name);
    }
    char noun[3 * NAME_SIZE];
    snprintf(noun, sizeof noun, "mode of %s", target->text);
    return suggestion_fail(&suggestion, diagnostic, mode->place, noun);
}

static const char *const FACINGS[] = {"both", "forward", "reverse", NULL};

/* The settings whose meaning does not depend on the target. */
// clang-format off
static const Field PLAIN_SETTINGS[SETTING_COUNT] = {
  [SETTING_FROM] = KEY(FaultSpec, "from", from, AS_CHOICE(SHOWN_ASPECT_NAMES)),
  [SETTING_TO] = KEY(FaultSpec, "to", to, AS_CHOICE(SHOWN_ASPECT_NAMES)),
  [SETTING_FACING] = KEY(FaultSpec, "facing", facing, AS_CHOICE(FACINGS)),
  [SETTING_LAMP] = KEY(FaultSpec, "lamp", lamp, AS_CHOICE(LAMP_NAMES)),
  [SETTING_DELAY] = KEY(FaultSpec, "delay", delay_us, AS_TIME(0.001, 86400)),
  [SETTING_PERIOD] = KEY(FaultSpec, "period", period_us, AS_TIME(0.002, 86400)),
  [SETTING_AXLES] = KEY(FaultSpec, "axles", axles, AS_INTEGER(-1000, 1000)),
  [SETTING_POSITION] = KEY(FaultSpec, "position", position_m, AS_QUANTITY(LENGTH, 0, 1e7)),
  [SETTING_LENGTH] = KEY(FaultSpec, "length", length_m, AS_QUANTITY(LENGTH, 0.5, 1e5)),
  [SETTING_OFFSET] = KEY(FaultSpec, "offset", offset, AS_QUANTITY(LENGTH, -MAX_POSITION_OFFSET_M, MAX_POSITION_OFFSET_M)),
};
static const Field SPEED_OFFSET = KEY(FaultSpec, "offset", offset, AS_QUANTITY(SPEED, -50, 50));
// clang-format on

const Field *fault_mode_setting(const FaultMode *mode, Setting setting) {
    if (setting == SETTING_OFFSET && mode->effect == FAULT_EFFECT_SPEED_OFFSET) {
        return &SPEED_OFFSET;
    }
    return PLAIN_SETTINGS[setting].key != NULL ? &PLAIN_SETTINGS[setting] : NULL;
}

static bool read_point(const Layout *layout, const Node *node, Diagnostic *diagnostic,
                       FaultSpec *spec) {
    uint32_t slot = 0;
    if (!names_find_point(layout, spec->entity, node->text, node->place, diagnostic, &slot)) {
        return false;
    }
    *spec = fault_default(layout, spec->mode, spec->entity, slot);
    return slot < layout_controller(layout, spec->entity)->first_field ||
           diagnostic_fail(diagnostic, node->place,
                           "'%s' is a wire in the field; the bus carries only I/O points",
                           node->text);
}

static bool read_setting(const Layout *layout, Setting setting, const Node *node,
                         Diagnostic *diagnostic, FaultSpec *spec) {
    if (setting == SETTING_VALUE) {
        const uint32_t slot = fault_next_slot(layout, spec, 0);
        return names_point_value(layout_point_at(layout, spec->entity, slot), node->text,
                                 node->place, diagnostic, &spec->value);
    }
    return setting == SETTING_POINT ||
           field_read(fault_mode_setting(spec->mode, setting), node, spec, diagnostic);
}

static bool refuse_setting(const FaultMode *mode, Setting setting, Place place,
                           Diagnostic *diagnostic) {
    char known[2 * NAME_SIZE];
    Phrase phrase = phrase_in(known, sizeof known);
    for (Setting other = 0; other < SETTING_COUNT; other++) {
        if (fault_mode_takes(mode, other)) {
            phrase_add(&phrase, "%s'%s'", phrase.length ? ", " : "", SETTING_NAMES[other]);
        }
    }
    return diagnostic_fail(diagnostic, place, "the mode %s has no setting '%s'; it takes %s",
                           mode->name, SETTING_NAMES[setting], phrase.length ? known : "none");
}

/* Refuses settings with which the fault could never show: it would pass without being tested. */
static const char *objection(const Layout *layout, const FaultSpec *spec, Setting *setting) {
    const FaultMode *mode = spec->mode;
    const uint32_t train = spec->entity - layout_train(layout, 0);
    const struct {
        Setting setting;
        bool wrong;
        const char *why;
    } checks[] = {
        {SETTING_TO, spec->from == spec->to, "'to' must differ from 'from'"},
        {SETTING_AXLES, spec->axles == 0, "'axles' must not be zero"},
        {SETTING_OFFSET, spec->offset == 0, "'offset' must not be zero"},
        {SETTING_VALUE, strcmp(mode->name, "corruption") == 0 && spec->value == 0,
         "'value' gives the bits to flip, and must not be zero"},
        {SETTING_VALUE, mode->part == PART_DETECTOR && spec->value <= READING_CLEAR,
         "'value' must be outside the readings 0 to 2"},
        {SETTING_POSITION,
         mode->part == PART_TRACK && spec->position_m >= layout->blocks[spec->entity].length_m,
         "'position' counts from the start of the block, and must lie within it"},
        {SETTING_LENGTH,
         mode->part == PART_COUPLING && spec->length_m >= layout->trains[train].length_m,
         "'length' must be less than the train's"},
    };
    for (size_t i = 0; i < COUNT_OF(checks); i++) {
        if (checks[i].wrong && fault_mode_takes(mode, checks[i].setting)) {
            *setting = checks[i].setting;
            return checks[i].why;
        }
    }
    return NULL;
}

bool fault_mode_configure(const Layout *layout, const Node *const settings[SETTING_COUNT],
                          Place place, Diagnostic *diagnostic, FaultSpec *spec) {
    const FaultMode *mode = spec->mode;
    for (Setting setting = 0; setting < SETTING_COUNT; setting++) {
        if (settings[setting] != NULL && !fault_mode_takes(mode, setting)) {
            return refuse_setting(mode, setting, settings[setting]->place, diagnostic);
        }
    }
    if (fault_mode_takes(mode, SETTING_FROM) && !(settings[SETTING_FROM] && settings[SETTING_TO])) {
        return diagnostic_fail(diagnostic, place,
                               "the mode %s needs 'from' and 'to', such as S1 and S2", mode->name);
    }
    if (settings[SETTING_POINT] && !read_point(layout, settings[SETTING_POINT], diagnostic, spec)) {
        return false;
    }
    for (Setting setting = 0; setting < SETTING_COUNT; setting++) {
        if (settings[setting] != NULL &&
            !read_setting(layout, setting, settings[setting], diagnostic, spec)) {
            return false;
        }
    }
    Setting setting = SETTING_FROM;
    const char *why = objection(layout, spec, &setting);
    return why == NULL ||
           diagnostic_fail(diagnostic, settings[setting] ? settings[setting]->place : place, "%s",
                           why);
}
