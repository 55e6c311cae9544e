/* The `trains` section. */
#include <math.h>
#include <stdio.h>

#include "sim/condition/names.h"
#include "sim/scenario/loader.h"

/* What must be left of a train's acceleration or braking on the steepest slope. */
#define RESERVE_MPS2 0.01

#define METRES_PER_AXLE 6.0

typedef struct {
    TrainSpec spec;
    const Node *from;
    uint32_t count;
    int64_t every_us;
} TrainKeys;

// clang-format off
const Field TRAIN_KEYS[] = {
  KEY(TrainKeys, "id", spec.id, AS(NAME)),
  KEY(TrainKeys, "from", from, AS(SCALAR), REQUIRED),
  KEY(TrainKeys, "depart", spec.depart_us, AS_TIME(0, QUANTITY_MAX_S)),
  KEY(TrainKeys, "length", spec.length_m, AS_QUANTITY(LENGTH, 1, 1e5), REQUIRED),
  KEY(TrainKeys, "max_speed", spec.max_speed_mps, AS_QUANTITY(SPEED, 1, 200), REQUIRED),
  KEY(TrainKeys, "acceleration", spec.acceleration_mps2, AS_QUANTITY(ACCELERATION, RESERVE_MPS2, 10), REQUIRED),
  KEY(TrainKeys, "braking", spec.braking_mps2, AS_QUANTITY(ACCELERATION, RESERVE_MPS2, 10), REQUIRED),
  KEY(TrainKeys, "axles", spec.axles, AS_INTEGER(2, 10000)),
  KEY(TrainKeys, "count", count, AS_INTEGER(1, SCENARIO_MAX_TRAINS)),
  KEY(TrainKeys, "every", every_us, AS_TIME(0, QUANTITY_MAX_S)),
  {0},
};
// clang-format on

/* The blocks that ask most of a train: one that suits these suits all. */
enum { SHORTEST, STEEPEST_RISE, STEEPEST_FALL, EXTREME_COUNT };

typedef struct {
    const BlockSpec *blocks[EXTREME_COUNT];
} Extremes;

static Extremes extremes_of(const Layout *layout) {
    Extremes self = {{layout->blocks, layout->blocks, layout->blocks}};
    for (uint32_t i = 1; i < layout->block_count; i++) {
        const BlockSpec *block = &layout->blocks[i];
        const bool beyond[EXTREME_COUNT] = {
            block->length_m<self.blocks[SHORTEST]->length_m, block->gradient> self
                .blocks[STEEPEST_RISE]
                ->gradient,
            block->gradient < self.blocks[STEEPEST_FALL]->gradient};
        for (size_t kind = 0; kind < EXTREME_COUNT; kind++) {
            self.blocks[kind] = beyond[kind] ? block : self.blocks[kind];
        }
    }
    return self;
}

static bool check_against_block(Loader *self, const Node *item, const TrainSpec *train,
                                const BlockSpec *block) {
    const double slope_mps2 =
        GRAVITY_MPS2 * (train->from == SIDE_FIRST ? block->gradient : -block->gradient);
    if (train->length_m >= block->length_m) {
        return diagnostic_fail(
            self->diagnostic, node_place(item, "length"),
            "train %s (%g m) must be shorter than every block, but %s is %g m long", train->id,
            train->length_m, block->id, block->length_m);
    }
    if (train->acceleration_mps2 - slope_mps2 < RESERVE_MPS2) {
        return diagnostic_fail(
            self->diagnostic, node_place(item, "acceleration"),
            "train %s could not start on the rise in %s; it needs at least %.3f m/s2", train->id,
            block->id, slope_mps2 + RESERVE_MPS2 + 0.0005);
    }
    return train->braking_mps2 + slope_mps2 >= RESERVE_MPS2 ||
           diagnostic_fail(self->diagnostic, node_place(item, "braking"),
                           "train %s could not stop on the fall in %s; it needs at least %.3f m/s2",
                           train->id, block->id, RESERVE_MPS2 - slope_mps2 + 0.0005);
}

static bool check_timetable(Loader *self, const Node *item, const TrainKeys *keys) {
    const bool has_every = node_get(item, "every") != NULL;
    if (has_every && node_get(item, "count") == NULL) {
        return diagnostic_fail(self->diagnostic, node_place(item, "every"),
                               "'every' needs 'count', the number of trains");
    }
    if (!has_every && keys->count > 1) {
        return diagnostic_fail(self->diagnostic, node_place(item, "count"),
                               "'count' needs 'every', the time between departures");
    }
    const double last_s =
        seconds_of(keys->spec.depart_us) + (keys->count - 1) * seconds_of(keys->every_us);
    if (last_s > QUANTITY_MAX_S) {
        return diagnostic_fail(self->diagnostic, node_place(item, "every"),
                               "the last of these trains must leave within ten years");
    }
    if (last_s > seconds_of(self->scenario->experiment.duration_us)) {
        loader_caution(self, item->place, "a train here is due after the scenario's duration");
    }
    const uint64_t trains = (uint64_t)self->layout->train_count + keys->count;
    return loader_check_limit(self, trains, SCENARIO_MAX_TRAINS, "trains", item->place) &&
           loader_check_limit(self, trains * self->layout->crossing_count, SCENARIO_MAX_PASSAGES,
                              "passages of a train over a crossing", item->place);
}

static bool read_entry(Loader *self, const Node *item, uint32_t number, const Extremes *extremes) {
    Layout *layout = self->layout;
    TrainKeys keys = {.count = 1};
    ScopedIndex station;
    snprintf(keys.spec.id, NAME_SIZE, "T%u", number);
    if (!fields_read(item, TRAIN_KEYS, "a train", &keys, self->diagnostic) ||
        !names_find(layout, ANY_STATION, keys.from->text, keys.from->place, self->diagnostic,
                    &station) ||
        !check_timetable(self, item, &keys)) {
        return false;
    }
    keys.spec.from = (Side)(station.index - layout->block_count);
    if (keys.spec.axles == 0) {
        keys.spec.axles = 2 * (uint32_t)ceil(keys.spec.length_m / METRES_PER_AXLE / 2);
    }
    for (size_t kind = 0; kind < EXTREME_COUNT; kind++) {
        if (!check_against_block(self, item, &keys.spec, extremes->blocks[kind])) {
            return false;
        }
    }
    const Place place = node_place(item, "id");
    const bool numbered = node_get(item, "count") != NULL;
    for (uint32_t i = 0; i < keys.count; i++) {
        layout->trains = memory_grow(layout->trains, layout->train_count, sizeof(TrainSpec));
        TrainSpec *train = &layout->trains[layout->train_count++];
        *train = keys.spec;
        train->depart_us += i * keys.every_us;
        if (numbered && !loader_number_id(self, keys.spec.id, i + 1, place, train->id)) {
            return false;
        }
        loader_declare(self, train->id, place);
    }
    return true;
}

bool read_trains(Loader *self, const Node *list) {
    const Extremes extremes = extremes_of(self->layout);
    names_index(self->layout);
    for (uint32_t i = 0; list != NULL && i < list->count; i++) {
        if (!read_entry(self, list->items[i], i + 1, &extremes)) {
            return false;
        }
    }
    names_index(self->layout);
    return true;
}
