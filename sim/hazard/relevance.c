/* A distance is a sum. It counts about two for each part that an effect must pass through on its
 * way to what the rule looks at. */
#include "sim/hazard/relevance.h"

#include <stdlib.h>

/* The job of the part or the wire that a fault acts on. */
typedef enum {
    JOB_ALARM, /* only tells the operator */
    JOB_DETECTION,
    JOB_ASPECT,
    JOB_REPORT,      /* to the block behind */
    JOB_SUPERVISION, /* can only stop the line, or start it again */
    JOB_DIRECTION,
    JOB_TRACK,
    JOB_BARRIER,
    JOB_ROAD_LIGHTS,
    JOB_CROSSING_CONTROL,
    JOB_BRAKE,
    JOB_ODOMETER,
    JOB_COUPLING,
    JOB_COUNT
} Job;

enum {
    PER_BLOCK = 2,   /* between the fault and the finding */
    MOST_BLOCKS = 6, /* beyond which one block is as far as another */
    ELSEWHERE = 8,   /* on another train or crossing, or behind a signal */
    IDLE_NOW = 5,    /* it is not changing its wire, and the rule looks at wires as they are */
    IDLE_LATELY = 2, /* likewise, and the rule looks at what came of them */
    CAME_BEFORE = 2, /* it first made a difference before the finding began */
    CAME_LATER = 5,  /* or only afterwards */
    MOST_AGE = 8,    /* one for each AGE_STEP_US since it ended, up to this */
    NONE = 40,       /* no way leads from the job to the focus */
    NO_EFFECT = 100, /* it has never made a difference */
};

#define AGE_STEP_US (20 * SECOND_US)

// clang-format off
static const uint8_t WAYS[FOCUS_COUNT][JOB_COUNT] = {
  /*                     alarm detec aspect report superv direc track barrier lights control brake odom coupl */
  [FOCUS_ANYTHING]    = {   3,    0,     0,     0,     1,    0,    0,      0,     0,      0,    0,   0,    0},
  [FOCUS_DETECTOR]    = {NONE,    0,    20,    20,    20,   20, NONE,   NONE,  NONE,   NONE,   14,  20,   12},
  [FOCUS_SIGNAL]      = {NONE,    1,     0,     1,    10,    8, NONE,     20,    20,     20,   10,  14,   10},
  [FOCUS_MOVEMENT]    = {NONE,    1,     1,     1,     4,    6,   10,     10,    10,     10,    0,   6,    2},
  [FOCUS_DIRECTION]   = {NONE,    2,     8,    10,     8,    0, NONE,     20,    20,     20,   10,  14,   10},
  [FOCUS_RAIL]        = {NONE,   14,    14,    14,    14,   14,    0,     14,    14,     14,   10,  10,   10},
  [FOCUS_CROSSING]    = {NONE,   12,    12,    12,    12,   14,   12,      0,     1,      1,    2,   2,    8},
  [FOCUS_ROAD_LIGHTS] = {NONE,   12,    12,    12,    12,   14,   12,      4,     0,      1,    2,   2,    8},
  [FOCUS_SERVICE]     = {NONE,    1,     1,     1,     0,    2,    2,      1,     1,      1,    4,   5,    4},
};

/* For the modes that act on no wire. */
static const Job PART_JOBS[PART_COUNT] = {
  [PART_DETECTOR] = JOB_DETECTION, [PART_TRACK] = JOB_TRACK, [PART_BARRIER] = JOB_BARRIER,
  [PART_CROSSING_CONTROLLER] = JOB_CROSSING_CONTROL, [PART_SENSOR] = JOB_CROSSING_CONTROL,
  [PART_RADIO] = JOB_CROSSING_CONTROL, [PART_BRAKE] = JOB_BRAKE, [PART_ODOMETER] = JOB_ODOMETER,
  [PART_COUPLING] = JOB_COUPLING, [PART_STATION] = JOB_DIRECTION,
};
// clang-format on

static Job job_of_block_slot(uint32_t slot) {
    switch (slot) {
    case BLOCK_DETECTOR:
        return JOB_DETECTION;
    case BLOCK_REPORT:
    case BLOCK_LINK:
        return JOB_REPORT;
    case BLOCK_CABINET_CLOSED:
    case BLOCK_CABINET_COOL:
        return JOB_ALARM;
    case BLOCK_SHOWN_ASPECT:
    case BLOCK_DETECTOR_ALIVE:
    case BLOCK_NEIGHBOUR_ALIVE:
    case BLOCK_SELF_TEST_OK:
    case BLOCK_LINK_ALIVE:
    case BLOCK_RESTART_COUNT:
        return JOB_SUPERVISION;
    default:
        return JOB_ASPECT;
    }
}

static Job job_of_wire(const Layout *layout, uint32_t wire) {
    const uint32_t slot = wire_slot(layout, wire);
    const CommonPoint common = layout_point(layout, wire)->common;
    if (common == COMMON_ALARMS || common == COMMON_RESTART_ACK) {
        return JOB_ALARM;
    }
    switch (layout_entity_kind(layout, wire_controller(layout, wire))) {
    case ENTITY_BLOCK:
        return job_of_block_slot(slot);
    case ENTITY_STATION:
        return slot == STATION_EXIT_RELEASE || slot == STATION_ENTRY_LAMP ? JOB_ASPECT
                                                                          : JOB_DIRECTION;
    case ENTITY_CROSSING:
        if (slot == CROSSING_ROAD_LIGHTS) {
            return JOB_ROAD_LIGHTS;
        }
        return slot == CROSSING_BARRIER_UP ? JOB_BARRIER : JOB_CROSSING_CONTROL;
    default:
        return JOB_SUPERVISION; /* nothing more is known of it */
    }
}

static RuleFocus focus_of(const Finding *finding) {
    return finding->rule < RULE_COUNT ? RULES[finding->rule].focus : FOCUS_ANYTHING;
}

static bool is_body(const Layout *layout, uint32_t entity) {
    return entity != NO_INDEX && entity >= layout_train(layout, 0);
}

/* The block that an entity is in, counted in line order; a station is one beyond the end. */
static int64_t block_of(const Plant *plant, uint32_t entity) {
    const Layout *layout = plant->layout;
    if (is_body(layout, entity)) {
        return layout_block_at(
            layout, plant_front_m(plant, entity - layout_train(layout, 0), plant_now_us(plant)));
    }
    if (layout_is_station(layout, entity)) {
        return entity == layout_station(layout, SIDE_FIRST) ? -1 : (int64_t)layout->block_count;
    }
    return layout_is_block(layout, entity)
               ? entity
               : layout_block_at(layout, layout_controller_at_m(layout, entity));
}

/* Lost wagons count as the train that lost them. */
static bool involves(const Layout *layout, const Finding *finding, uint32_t entity) {
    const uint32_t named[] = {finding->where, finding->train, finding->other};
    const uint32_t first = layout_train(layout, 0);
    for (size_t i = 0; i < COUNT_OF(named); i++) {
        if (entity == (is_body(layout, named[i]) ? first + layout->trains[named[i] - first].owner
                                                 : named[i])) {
            return true;
        }
    }
    return false;
}

static uint32_t place_distance(const Plant *plant, const Finding *finding, uint32_t entity,
                               Job job) {
    const Layout *layout = plant->layout;
    const RuleFocus focus = focus_of(finding);
    if (finding->where == NO_INDEX || job == JOB_DIRECTION ||
        (job != JOB_REPORT && entity == finding->where)) {
        return 0;
    }
    if (is_body(layout, entity)) {
        return involves(layout, finding, entity) ? 0 : ELSEWHERE;
    }
    /* Aspects pass against the traffic, and a report acts on the block behind its own. */
    const bool reverse = plant->line->direction == DIRECTION_REVERSE;
    const int64_t ahead =
        (block_of(plant, entity) - block_of(plant, finding->where)) * (reverse ? -1 : 1) -
        (job == JOB_REPORT);
    const uint32_t blocks = llabs(ahead) < MOST_BLOCKS ? (uint32_t)llabs(ahead) : MOST_BLOCKS;
    const bool out_of_reach = focus == FOCUS_DETECTOR || (focus == FOCUS_SIGNAL && ahead < 0) ||
                              (focus_is_at_crossing(focus) && layout_is_crossing(layout, entity));
    const bool named = involves(layout, finding, entity);
    /* The safe state spreads along the line. */
    const bool spreads = job == JOB_SUPERVISION && ahead > 0;
    return (out_of_reach ? ELSEWHERE : 0) + (named || spreads ? 1 : 1 + PER_BLOCK * blocks);
}

static uint32_t way_distance(const Plant *plant, const Finding *finding, uint32_t entity, Job job) {
    return WAYS[focus_of(finding)][job] + place_distance(plant, finding, entity, job);
}

static uint32_t time_distance(const FaultState *state, const Finding *finding) {
    if (state->activated_us == NEVER) {
        return NO_EFFECT;
    }
    if (state->activated_us == finding->at_us || state->since_us == finding->at_us) {
        return 0;
    }
    const uint32_t came = state->activated_us > finding->at_us ? CAME_LATER : CAME_BEFORE;
    const int64_t age = state->present || state->since_us > finding->at_us
                            ? 0
                            : (finding->at_us - state->since_us) / AGE_STEP_US;
    return came + (age < MOST_AGE ? (uint32_t)age : MOST_AGE);
}

uint32_t relevance_distance(const Plant *plant, const Finding *finding, uint32_t fault) {
    const Layout *layout = plant->layout;
    const FaultSpec *spec = &layout->faults[fault];
    const RuleFocus focus = focus_of(finding);
    const uint32_t idle =
        focus == FOCUS_DETECTOR || focus == FOCUS_SIGNAL || focus == FOCUS_ANYTHING ? IDLE_NOW
                                                                                    : IDLE_LATELY;
    const uint32_t first = layout->first_tap[fault];
    const uint32_t end = layout->first_tap[fault + 1];
    uint32_t shortest =
        first == end ? way_distance(plant, finding, spec->entity, PART_JOBS[spec->mode->part])
                     : UINT32_MAX;
    for (uint32_t tap = first; tap < end; tap++) {
        const Job job = job_of_wire(layout, layout->taps[tap].wire);
        const uint32_t distance = way_distance(plant, finding, spec->entity, job) +
                                  (plant_tap_alters(plant, tap) ? 0 : idle);
        shortest = distance < shortest ? distance : shortest;
    }
    return shortest + time_distance(&plant->faults[fault], finding);
}
