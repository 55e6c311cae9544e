#include "sim/scenario/lineside.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    LinesideSpec spec;
    int64_t times_us[];
} EntryKeys;

static void append_key(Field **table, size_t *count, Field key) {
    *table = memory_grow(*table, *count, sizeof key);
    (*table)[(*count)++] = key;
}

Field *lineside_extend_keys(const Field *table, size_t offset) {
    Field *keys = NULL;
    size_t count = 0;
    for (const Field *key = table; key->key != NULL; key++) {
        append_key(&keys, &count, *key);
    }
    for (const ControllerType *const *type = CONTROLLER_TYPES; *type != NULL; type++) {
        if ((*type)->scenario_key != NULL) {
            append_key(&keys, &count, (Field){(*type)->scenario_key, .offset = offset, AS_SECTION});
        }
    }
    append_key(&keys, &count, (Field){0});
    return keys;
}

static uint32_t time_count(const ControllerType *type) {
    uint32_t count = 0;
    while (type->times != NULL && type->times[count].key != NULL) {
        count++;
    }
    return count;
}

Field *lineside_entry_keys(const ControllerType *type) {
    Field *keys = NULL;
    size_t count = 0;
    append_key(&keys, &count, (Field)KEY(EntryKeys, "id", spec.id, AS(NAME), REQUIRED));
    append_key(&keys, &count,
               (Field)KEY(EntryKeys, "at", spec.at_m, AS_QUANTITY(LENGTH, 0, SCENARIO_MAX_LINE_M),
                          REQUIRED));
    for (uint32_t i = 0; i < time_count(type); i++) {
        const size_t offset = offsetof(EntryKeys, times_us) + i * sizeof(int64_t);
        append_key(&keys, &count, (Field){type->times[i].key, .offset = offset, AS_TIME(0, 86400)});
    }
    append_key(&keys, &count, (Field){0});
    return keys;
}

/* The spec owns its times, read or not. */
static bool read_entry(Loader *self, const ControllerType *type, const Node *item,
                       LinesideSpec *spec) {
    const uint32_t count = time_count(type);
    EntryKeys *entry = memory_array(1, sizeof *entry + count * sizeof(int64_t));
    for (uint32_t i = 0; i < count; i++) {
        entry->times_us[i] = type->times[i].default_us;
    }
    char noun[NAME_SIZE];
    snprintf(noun, sizeof noun, "a %s", type->name);
    Field *keys = lineside_entry_keys(type);
    const bool read = fields_read(item, keys, noun, entry, self->diagnostic);
    *spec = entry->spec;
    spec->type = type;
    spec->times_us =
        memcpy(memory_array(count, sizeof(int64_t)), entry->times_us, count * sizeof(int64_t));
    free(keys);
    free(entry);
    return read;
}

static bool add_lineside(Loader *self, const ControllerType *type, const Node *item) {
    Layout *layout = self->layout;
    if (!loader_check_limit(self, layout->lineside_count + 1, SCENARIO_MAX_LINESIDES,
                            "lineside controllers", item->place)) {
        return false;
    }
    layout->linesides =
        memory_grow(layout->linesides, layout->lineside_count, sizeof(LinesideSpec));
    LinesideSpec *spec = &layout->linesides[layout->lineside_count++];
    if (!read_entry(self, type, item, spec)) {
        return false;
    }
    loader_declare(self, spec->id, node_place(item, "id"));
    return spec->at_m <= layout->length_m ||
           diagnostic_fail(self->diagnostic, node_place(item, "at"),
                           "%s %s must lie on the line, from 0 m to %.10g m", type->name, spec->id,
                           layout->length_m);
}

bool read_linesides(Loader *self, const Node *line) {
    for (const ControllerType *const *type = CONTROLLER_TYPES; *type != NULL; type++) {
        const char *key = (*type)->scenario_key;
        const Node *list = key != NULL ? node_get(line, key) : NULL;
        for (uint32_t i = 0; list != NULL && i < list->count; i++) {
            if (!add_lineside(self, *type, list->items[i])) {
                return false;
            }
        }
    }
    return true;
}
