#include "sim/analysis/fmea/cases/fault_list.h"

#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

/* Chatter for good would fill hours with the same two changes; a burst at each moment does not. */
#define CHATTER_US (5 * SECOND_US)
#define LONGEST_CHATTER_US (2 * MINUTE_US)

/* Settings to try besides the defaults, where those leave a side of the mode untested. */
static const struct {
    const char *mode;
    const char *settings;
} VARIANTS[] = {
    {"miscount", " axles=-1"},        {"lamp_out", " lamp=green"},
    {"lamp_out", " lamp=orange"},     {"position_offset", " offset=100m"},
    {"speed_offset", " offset=5m/s"},
};

typedef struct {
    FaultList *fault_list;
    const Layout *layout;
    bool all;
    const char *const *patterns;
    bool *matched; /* by pattern */
} FaultListBuilder;

static void list_line(FaultListBuilder *self, const FaultSpec *spec, const char *settings,
                      bool included, const char *reason) {
    FaultList *fault_list = self->fault_list;
    fault_list->lines =
        memory_grow(fault_list->lines, fault_list->line_count, sizeof *fault_list->lines);
    InventoryLine *line = &fault_list->lines[fault_list->line_count++];
    fault_target(self->layout, spec, line->component, sizeof line->component);
    snprintf(line->mode, sizeof line->mode, "%s%s", spec->mode->name, settings);
    line->included = included;
    line->reason = reason;
}

static bool is_picked(FaultListBuilder *self, const FaultSpec *spec) {
    char target[2 * NAME_SIZE];
    fault_target(self->layout, spec, target, sizeof target);
    bool picked = self->patterns[0] == NULL;
    for (size_t i = 0; self->patterns[i] != NULL; i++) {
        if (fnmatch(self->patterns[i], spec->id, 0) == 0 ||
            fnmatch(self->patterns[i], target, 0) == 0) {
            picked = self->matched[i] = true;
        }
    }
    return picked;
}

static void consider(FaultListBuilder *self, const StudiedFault *studied, const char *settings,
                     const char *reason) {
    FaultList *fault_list = self->fault_list;
    const bool picked = is_picked(self, &studied->spec);
    list_line(self, &studied->spec, settings, picked, picked ? reason : "not picked by --only");
    if (picked) {
        fault_list->studied_faults =
            memory_grow(fault_list->studied_faults, fault_list->count, sizeof *studied);
        fault_list->studied_faults[fault_list->count++] = *studied;
    }
}

static void name_fault(const Layout *layout, FaultSpec *spec, const char *settings) {
    char target[2 * NAME_SIZE];
    fault_target(layout, spec, target, sizeof target);
    snprintf(spec->id, sizeof spec->id, "%s:%s%s", target, spec->mode->name, settings);
}

static void add_from_catalogue(FaultListBuilder *self, const FaultSpec *spec,
                               const char *settings) {
    const bool chatters = fault_mode_takes(spec->mode, SETTING_PERIOD);
    StudiedFault studied = {*spec, chatters ? CHATTER_US : NEVER,
                            chatters ? LONGEST_CHATTER_US : NEVER, false};
    studied.spec.chart = CHART_TRANSIENT;
    name_fault(self->layout, &studied.spec, settings);
    for (uint32_t i = 0; i < layout_faults_in_use(self->layout); i++) {
        if (strcmp(self->layout->faults[i].id, studied.spec.id) == 0) {
            return;
        }
    }
    const bool by_default = spec->mode->settings != 0 && settings[0] == '\0';
    consider(self, &studied, settings,
             chatters     ? "in the catalogue; in bursts of 5 s"
             : by_default ? "in the catalogue; with its default settings"
                          : "in the catalogue");
}

static void add_substitutions(FaultListBuilder *self, const FaultSpec *spec) {
    for (uint32_t from = ASPECT_S0; from < ASPECT_S6; from++) {
        for (uint32_t to = ASPECT_S0; to < ASPECT_S6; to++) {
            char settings[NAME_SIZE];
            snprintf(settings, sizeof settings, " from=%s to=%s", ASPECT_NAMES[from],
                     ASPECT_NAMES[to]);
            if (from != to) {
                add_from_catalogue(self, spec, settings);
            }
        }
    }
}

/* Every value that means something; for a number or a counter, 0 and 1. */
static void add_stuck_values(FaultListBuilder *self, const FaultSpec *spec) {
    const PointSpec *point = layout_point_at(self->layout, spec->entity, spec->slot);
    const uint16_t last = point->type == POINT_CHOICE ? point_max(point) : 1;
    for (uint16_t value = 0; value <= last; value++) {
        char settings[NAME_SIZE];
        if (point->type == POINT_CHOICE) {
            snprintf(settings, sizeof settings, " value=%s", point_value_name(point, value));
        } else {
            snprintf(settings, sizeof settings, " value=%u", value);
        }
        add_from_catalogue(self, spec, settings);
    }
}

static void add_mode(FaultListBuilder *self, const FaultSpec *spec) {
    if (fault_mode_takes(spec->mode, SETTING_FROM)) {
        add_substitutions(self, spec);
    } else if (spec->mode->part == PART_POINT && fault_mode_takes(spec->mode, SETTING_VALUE)) {
        add_stuck_values(self, spec);
    } else {
        add_from_catalogue(self, spec, "");
    }
    for (size_t i = 0; i < COUNT_OF(VARIANTS); i++) {
        if (strcmp(VARIANTS[i].mode, spec->mode->name) == 0) {
            add_from_catalogue(self, spec, VARIANTS[i].settings);
        }
    }
}

/* Lists a mode as left out if its target has a declared fault, but none of this mode. */
static void note_undeclared(FaultListBuilder *self, const FaultSpec *spec) {
    const Lookup *faults = &self->layout->entity_faults;
    bool same_target = false;
    for (uint32_t i = faults->first[spec->entity]; i < faults->first[spec->entity + 1]; i++) {
        const FaultSpec *declared = &self->layout->faults[faults->item[i]];
        const bool same = declared->mode->part == spec->mode->part &&
                          (spec->mode->part != PART_POINT || declared->slot == spec->slot);
        if (same && declared->mode == spec->mode) {
            return;
        }
        same_target |= same;
    }
    if (same_target) {
        list_line(self, spec, "", false, "not declared in the scenario; --all takes it");
    }
}

static void walk_part(FaultListBuilder *self, uint32_t entity, Part part, uint32_t slot) {
    for (const FaultMode *mode = CATALOGUE; mode < CATALOGUE + CATALOGUE_SIZE; mode++) {
        if (mode->part != part || !part_belongs(self->layout, part, entity)) {
            continue;
        }
        const FaultSpec spec = fault_default(self->layout, mode, entity, slot);
        if (!self->all) {
            note_undeclared(self, &spec);
        } else if (part == PART_POINT &&
                   layout_point_at(self->layout, entity, slot)->common == COMMON_HEARTBEAT) {
            list_line(self, &spec, "", false,
                      "it watches the bench, and is no part of the railway");
        } else {
            add_mode(self, &spec);
        }
    }
}

static void walk_entity(FaultListBuilder *self, uint32_t entity) {
    for (Part part = 0; part < PART_POINT; part++) {
        walk_part(self, entity, part, 0);
    }
    for (uint32_t slot = 0; slot < layout_slot_count(self->layout, entity); slot++) {
        if (layout_point_at(self->layout, entity, slot)->name != NULL) {
            walk_part(self, entity, PART_POINT, slot);
        }
    }
}

static bool check_picks(const FaultListBuilder *self, const char *path, Diagnostic *diagnostic) {
    for (size_t i = 0; self->patterns[i] != NULL; i++) {
        if (!self->matched[i]) {
            return diagnostic_fail(diagnostic, (Place){.file = "--only"},
                                   "'%.100s' matches no fault's id or target%s; --list shows them, "
                                   "and * stands for any text, as in 'B2.*'",
                                   self->patterns[i], self->all ? "" : " among the declared ones");
        }
    }
    return self->fault_list->count > 0 ||
           diagnostic_fail(diagnostic, (Place){.file = path},
                           "declares no faults; add some under 'faults', or give --all");
}

bool fault_list_draw_up(FaultList *self, const Scenario *scenario, bool all,
                        const char *const *patterns, Diagnostic *diagnostic) {
    const Experiment *experiment = &scenario->experiment;
    const Layout *layout = &experiment->layout;
    size_t pattern_count = 0;
    while (patterns[pattern_count] != NULL) {
        pattern_count++;
    }
    *self = (FaultList){0};
    FaultListBuilder builder = {self, layout, all, patterns,
                                memory_array(pattern_count, sizeof(bool))};
    for (uint32_t i = 0; i < layout_faults_in_use(layout); i++) {
        StudiedFault studied = {layout->faults[i], experiment->plans[i].for_us, NEVER, true};
        studied.longest_us = studied_fault_length_us(&studied);
        consider(&builder, &studied, "", "declared in the scenario");
    }
    for (uint32_t entity = 0; entity < layout_train(layout, layout->train_count); entity++) {
        walk_entity(&builder, entity);
    }
    const bool good = check_picks(&builder, scenario->file.path, diagnostic);
    free(builder.matched);
    return good;
}

void fault_list_release(FaultList *self) {
    free(self->studied_faults);
    free(self->lines);
    *self = (FaultList){0};
}

/* The fault's own block, where it has one, since the faulty block must stay protected too. */
StudiedFault fault_list_primer(const Layout *layout, const StudiedFault *other) {
    const FaultMode *mode = CATALOGUE;
    while (mode->slots == NULL || mode->slots[0] != BLOCK_SELF_TEST_OK) {
        mode++;
    }
    const uint32_t block = other->spec.entity < layout->block_count ? other->spec.entity : 0;
    StudiedFault self = {fault_default(layout, mode, block, 0), NEVER, NEVER, false};
    name_fault(layout, &self.spec, " chart=persistent");
    return self;
}
