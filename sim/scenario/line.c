/* The `line` section: stations, blocks and crossings. */
#include <stdio.h>
#include <stdlib.h>

#include "sim/scenario/lineside.h"
#include "sim/scenario/loader.h"

#define RADIO_CROSSING_MAX_MPS (160 / 3.6 + 1e-9)

/* Room for a train to stop short of a crossing, and for the sensor behind it. */
#define CROSSING_CLEARANCE_M 10.0

typedef struct {
    const Node *stations;
    const Node *blocks;
    const Node *crossings;
    const Node *lineside; /* any one such section */
    Layout layout;
    double speed_limit_mps;
    uint32_t aspects;
    uint32_t dispatcher;
} LineKeys;

typedef struct {
    BlockSpec spec;
    uint32_t count;
} BlockKeys;

typedef struct {
    CrossingSpec spec;
    const Node *node;
} CrossingKeys;

static const char *const DISPATCHERS[] = {"manual", "automatic", NULL};

// clang-format off
static const Field STATION_KEYS[] = {
  KEY(StationSpec, "id", id, AS(NAME), REQUIRED),
  KEY(StationSpec, "entry_aspect", entry_aspect, AS_CHOICE(SHOWN_ASPECT_NAMES)),
  {0},
};

static const Field BLOCK_KEYS[] = {
  KEY(BlockKeys, "id", spec.id, AS(NAME)),
  KEY(BlockKeys, "length", spec.length_m, AS_QUANTITY(LENGTH, 20, SCENARIO_MAX_LINE_M), REQUIRED),
  KEY(BlockKeys, "count", count, AS_INTEGER(1, SCENARIO_MAX_BLOCKS)),
  KEY(BlockKeys, "gradient", spec.gradient, AS_QUANTITY(GRADIENT, -0.1, 0.1)),
  KEY(BlockKeys, "speed_limit", spec.speed_limit_mps, AS_QUANTITY(SPEED, 1, 200)),
  {0},
};

static const Field CROSSING_KEYS[] = {
  KEY(CrossingSpec, "id", id, AS(NAME)),
  KEY(CrossingSpec, "at", at_m, AS_QUANTITY(LENGTH, 0, SCENARIO_MAX_LINE_M), REQUIRED),
  KEY(CrossingSpec, "width", width_m, AS_QUANTITY(LENGTH, 1, 500)),
  KEY(CrossingSpec, "yellow", yellow_us, AS_TIME(0, 600)),
  KEY(CrossingSpec, "red", red_us, AS_TIME(0, 600)),
  KEY(CrossingSpec, "lowering", lowering_us, AS_TIME(0.001, 600)),
  KEY(CrossingSpec, "raising", raising_us, AS_TIME(0.001, 600)),
  KEY(CrossingSpec, "announced_securing_time", announced_securing_us, AS_TIME(0, 1800)),
  KEY(CrossingSpec, "secured_time", secured_us, AS_TIME(0.001, 86400)),
  KEY(CrossingSpec, "radio_delay", radio_delay_us, AS_TIME(0.001, 600)),
  KEY(CrossingSpec, "safety_margin", margin_us, AS_TIME(0, 600)),
  KEY(CrossingSpec, "transmissions", transmissions, AS_INTEGER(1, 16)),
  KEY(CrossingSpec, "transmission_gap", transmission_gap_us, AS_TIME(0.001, 600)),
  KEY(CrossingSpec, "max_closed", max_closed_us, AS_TIME_OR_NEVER(1)),
  KEY(CrossingSpec, "repair_time", repair_us, AS_TIME_OR_NEVER(0.001)),
  KEY(CrossingSpec, "securing_by_hand", by_hand_us, AS_TIME_OR_NEVER(0)),
  {0},
};

const Field LINE_KEYS[] = {
  KEY(LineKeys, "stations", stations, AS(LIST), .keys = STATION_KEYS, REQUIRED),
  KEY(LineKeys, "blocks", blocks, AS(LIST), .keys = BLOCK_KEYS, REQUIRED),
  KEY(LineKeys, "crossings", crossings, AS_SECTION, .keys = CROSSING_KEYS),
  KEY(LineKeys, "direction", layout.direction, AS_CHOICE(DIRECTION_NAMES)),
  KEY(LineKeys, "speed_limit", speed_limit_mps, AS_QUANTITY(SPEED, 1, 200)),
  KEY(LineKeys, "aspects", aspects, AS_INTEGER(3, 4)),
  KEY(LineKeys, "stop_behind_dark", layout.rule.stop_behind_dark, AS(FLAG)),
  KEY(LineKeys, "dispatcher", dispatcher, AS_CHOICE(DISPATCHERS)),
  KEY(LineKeys, "sighting_distance", layout.sighting_m, AS_QUANTITY(LENGTH, 10, 1e5)),
  KEY(LineKeys, "restricted_speed", layout.restricted_speed_mps, AS_QUANTITY(SPEED, 1, 200)),
  KEY(LineKeys, "supervision_time", layout.supervision_us, AS_TIME(0.001, 600)),
  {0},
};
// clang-format on

static bool read_stations(Loader *self, const Node *list) {
    if (list->count != SIDE_COUNT) {
        return diagnostic_fail(self->diagnostic, list->place,
                               "a line joins exactly two stations, such as [West, East]");
    }
    for (Side side = SIDE_FIRST; side < SIDE_COUNT; side++) {
        const Node *item = list->items[side];
        StationSpec *station = &self->layout->stations[side];
        station->entry_aspect = ASPECT_S2;
        if (item->kind == NODE_MAP
                ? !fields_read(item, STATION_KEYS, "a station", station, self->diagnostic)
                : !field_name(item, station->id, self->diagnostic)) {
            return false;
        }
        loader_declare(self, station->id, item->place);
    }
    return true;
}

static bool read_blocks(Loader *self, const Node *item, double speed_limit_mps) {
    Layout *layout = self->layout;
    BlockKeys keys = {.spec.speed_limit_mps = speed_limit_mps, .count = 1};
    if (!fields_read(item, BLOCK_KEYS, "a block", &keys, self->diagnostic) ||
        !loader_check_limit(self, (uint64_t)layout->block_count + keys.count, SCENARIO_MAX_BLOCKS,
                            "blocks", item->place)) {
        return false;
    }
    const Place place = node_place(item, "id");
    for (uint32_t number = 1; number <= keys.count; number++) {
        layout->blocks = memory_grow(layout->blocks, layout->block_count, sizeof(BlockSpec));
        BlockSpec *block = &layout->blocks[layout->block_count++];
        *block = keys.spec;
        if (block->id[0] == '\0') {
            snprintf(block->id, NAME_SIZE, "B%u", layout->block_count);
        } else if (node_get(item, "count") != NULL &&
                   !loader_number_id(self, keys.spec.id, number, place, block->id)) {
            return false;
        }
        loader_declare(self, block->id, place);
        block->start_m = layout->length_m;
        layout->length_m += block->length_m;
    }
    return layout->length_m <= SCENARIO_MAX_LINE_M ||
           diagnostic_fail(self->diagnostic, item->place, "a line may be %.0f km long at most",
                           SCENARIO_MAX_LINE_M / 1000);
}

static bool read_crossing(Loader *self, const Node *item, uint32_t number, CrossingSpec *spec) {
    *spec = (CrossingSpec){.width_m = 10,
                           .yellow_us = 3 * SECOND_US,
                           .red_us = 9 * SECOND_US,
                           .lowering_us = 6 * SECOND_US,
                           .raising_us = NEVER,
                           .announced_securing_us = NEVER,
                           .secured_us = 4 * MINUTE_US,
                           .radio_delay_us = SECOND_US,
                           .margin_us = 3 * SECOND_US,
                           .transmissions = 1,
                           .transmission_gap_us = SECOND_US,
                           .max_closed_us = 5 * MINUTE_US,
                           .repair_us = 30 * MINUTE_US,
                           .by_hand_us = NEVER};
    snprintf(spec->id, NAME_SIZE, "X%u", number);
    if (!fields_read(item, CROSSING_KEYS, "a crossing", spec, self->diagnostic)) {
        return false;
    }
    loader_declare(self, spec->id, node_place(item, "id"));
    if (spec->raising_us == NEVER) {
        spec->raising_us = spec->lowering_us;
    }
    if (spec->announced_securing_us == NEVER) {
        spec->announced_securing_us = spec->yellow_us + spec->red_us + spec->lowering_us;
    }
    const Layout *layout = self->layout;
    const double room_m = spec->width_m / 2 + CROSSING_CLEARANCE_M;
    return (spec->at_m >= room_m && spec->at_m <= layout->length_m - room_m) ||
           diagnostic_fail(self->diagnostic, node_place(item, "at"),
                           "crossing %s must lie on the line, from %g m to %.10g m", spec->id,
                           room_m, layout->length_m - room_m);
}

static int compare_crossings(const void *left, const void *right) {
    const CrossingKeys *a = left;
    const CrossingKeys *b = right;
    return (a->spec.at_m > b->spec.at_m) - (a->spec.at_m < b->spec.at_m);
}

static bool add_crossing(Loader *self, const CrossingKeys *keys) {
    Layout *layout = self->layout;
    const CrossingSpec *spec = &keys->spec;
    const Place place = node_place(keys->node, "at");
    if (layout->crossing_count > 0) {
        const CrossingSpec *before = &layout->crossings[layout->crossing_count - 1];
        const double apart_m = (spec->width_m + before->width_m) / 2 + CROSSING_CLEARANCE_M;
        if (spec->at_m - before->at_m < apart_m) {
            return diagnostic_fail(self->diagnostic, place,
                                   "crossings %s and %s must be at least %g m apart", before->id,
                                   spec->id, apart_m);
        }
    }
    if (layout->blocks[layout_block_at(layout, spec->at_m)].speed_limit_mps >
        RADIO_CROSSING_MAX_MPS) {
        loader_caution(self, place, "radio crossings are meant for lines up to 160 km/h");
    }
    layout->crossings[layout->crossing_count++] = *spec;
    return true;
}

static bool read_crossings(Loader *self, const Node *list) {
    if (!loader_check_limit(self, list->count, SCENARIO_MAX_CROSSINGS, "crossings", list->place)) {
        return false;
    }
    CrossingKeys *all = memory_array(list->count, sizeof *all);
    self->layout->crossings = memory_array(list->count, sizeof(CrossingSpec));
    bool ok = true;
    for (uint32_t i = 0; ok && i < list->count; i++) {
        all[i].node = list->items[i];
        ok = read_crossing(self, list->items[i], i + 1, &all[i].spec);
    }
    qsort(all, list->count, sizeof *all, compare_crossings);
    for (uint32_t i = 0; ok && i < list->count; i++) {
        ok = add_crossing(self, &all[i]);
    }
    free(all);
    return ok;
}

bool read_line(Loader *self, const Node *map) {
    LineKeys keys = {.layout = {.sighting_m = 400,
                                .restricted_speed_mps = 40 / 3.6,
                                .supervision_us = 500 * MILLISECOND_US},
                     .speed_limit_mps = 160 * 1000.0 / 3600,
                     .aspects = 4};
    Field *table = lineside_extend_keys(LINE_KEYS, offsetof(LineKeys, lineside));
    const bool has_keys = fields_read(map, table, "the line", &keys, self->diagnostic);
    free(table);
    if (!has_keys) {
        return false;
    }
    *self->layout = keys.layout;
    self->layout->rule.three_aspect = keys.aspects == 3;
    self->layout->automatic_dispatcher = keys.dispatcher == 1;
    self->layout->keeps_train_order = true; /* on one track with no loop */
    if (!read_stations(self, keys.stations)) {
        return false;
    }
    if (keys.blocks->count == 0) {
        return diagnostic_fail(self->diagnostic, keys.blocks->place,
                               "a line needs at least one block, such as {length: 1500 m}");
    }
    for (uint32_t i = 0; i < keys.blocks->count; i++) {
        if (!read_blocks(self, keys.blocks->items[i], keys.speed_limit_mps)) {
            return false;
        }
    }
    if ((keys.crossings != NULL && !read_crossings(self, keys.crossings)) ||
        !read_linesides(self, map)) {
        return false;
    }
    memory_checked(layout_add_controllers(self->layout) ? self : NULL);
    return true;
}
