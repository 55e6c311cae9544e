/* A train that parts: its rear becomes a body of its own, and the driver knows nothing of it. */
#include <math.h>

#include "plant/core/internal.h"

/* Adds a body to the blocks and crossings that it is on, or with `sign` -1 takes it off. */
static void count_body(Plant *plant, uint32_t index, int32_t sign) {
    const Layout *layout = plant->layout;
    const Body *body = &plant->bodies[index];
    const Side side = layout->trains[index].from;
    for (uint32_t step = body->rear_step - 1; step < body->front_step; step++) {
        BlockState *block = &plant->blocks[layout_block_on(layout, side, step)];
        block->bodies += (uint32_t)sign;
        block->axles += sign * (int32_t)body->axles;
    }
    for (uint32_t order = body->crossings_left; order < body->crossings_entered; order++) {
        plant->crossings[layout_crossing_on(layout, side, order)].bodies += (uint32_t)sign;
    }
}

/* Sets the wagons' front and the train's rear to what lies behind the break. */
static void place_ends(const Layout *layout, Side side, double break_m, Body *train, Body *wagons) {
    while (train->rear_step < train->front_step &&
           layout->paths[side].signal_m[train->rear_step] < break_m) {
        train->rear_step++;
    }
    wagons->front_step = train->rear_step;
    wagons->crossings_entered = wagons->crossings_left;
    for (uint32_t order = wagons->sensors_passed; order < train->crossings_entered; order++) {
        const double near_m = layout_crossing_edge_m(layout, side, order);
        const double far_m =
            near_m + layout->crossings[layout_crossing_on(layout, side, order)].width_m;
        wagons->crossings_entered = near_m < break_m ? order + 1 : wagons->crossings_entered;
        train->crossings_left = far_m < break_m ? order + 1 : train->crossings_left;
        train->sensors_passed =
            far_m + SENSOR_DISTANCE_M < break_m ? order + 1 : train->sensors_passed;
    }
}

static void part(Plant *plant, uint32_t index, const FaultSpec *fault) {
    const Layout *layout = plant->layout;
    const Side side = layout->trains[index].from;
    Body *train = &plant->bodies[index];
    Body *wagons = &plant->bodies[fault->wagons];
    count_body(plant, index, -1);

    *wagons = *train;
    wagons->length_m = fault->length_m;
    wagons->axles = (uint32_t)fmin(fmax(1, round(train->axles * fault->length_m / train->length_m)),
                                   train->axles - 1);
    wagons->next_watcher = NO_INDEX;
    wagons->sighted = false;
    train->length_m -= wagons->length_m;
    train->axles -= wagons->axles;
    wagons->motion.distance_m -= train->length_m;
    place_ends(layout, side, motion_distance_m(&wagons->motion, plant_now_us(plant)), train,
               wagons);

    count_body(plant, index, 1);
    count_body(plant, fault->wagons, 1);
    line_order_insert(plant, fault->wagons, side == SIDE_FIRST ? train->lower : index,
                      side == SIDE_FIRST ? index : train->higher);
    emit(plant, EVENT_PARTS, layout_train(layout, index), layout_train(layout, fault->wagons), 0);
    worklist_add(&plant->drivers, fault->wagons);
}

void coupling_review(Plant *plant, uint32_t train) {
    const Layout *layout = plant->layout;
    const Body *body = &plant->bodies[train];
    const uint32_t entity = layout_train(layout, train);
    const Lookup *faults = &layout->entity_faults;
    if (body->phase != PHASE_RUNNING || body->rear_step == 0 ||
        body->front_step > layout->block_count) {
        return;
    }
    for (uint32_t i = faults->first[entity]; i < faults->first[entity + 1]; i++) {
        const FaultSpec *fault = &layout->faults[faults->item[i]];
        if (fault->mode->effect == FAULT_EFFECT_PARTS && plant->faults[faults->item[i]].present &&
            plant->bodies[fault->wagons].phase == PHASE_WAITING &&
            fault->length_m < body->length_m && body->axles > 1) {
            fault_activate(plant, faults->item[i]);
            part(plant, train, fault);
        }
    }
}
