#include "tests/viz/railway.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FAULTY_OF_EACH_KIND = 4 };

static void *zeroed(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    assert(memory != NULL);
    return memory;
}

static void add_blocks(Layout *layout, RailwayPlan plan) {
    static const double UNEVEN_M[] = {1500, 300, 5000, 800, 400, 2500};
    layout->blocks = zeroed(plan.blocks, sizeof(BlockSpec));
    layout->crossings = zeroed(plan.blocks, sizeof(CrossingSpec));
    for (double start_m = 0; layout->block_count < plan.blocks;) {
        BlockSpec *block = &layout->blocks[layout->block_count++];
        *block = (BlockSpec){.length_m = plan.uneven ? UNEVEN_M[layout->block_count % 6] : 1500,
                             .gradient = plan.gradient,
                             .speed_limit_mps = 160 / 3.6};
        snprintf(block->id, NAME_SIZE, "B%u", layout->block_count);
        if (plan.crossing_every > 0 && layout->block_count % plan.crossing_every == 0) {
            CrossingSpec *crossing = &layout->crossings[layout->crossing_count++];
            *crossing = (CrossingSpec){.at_m = start_m + block->length_m / 2,
                                       .width_m = 10,
                                       .yellow_us = 3 * SECOND_US,
                                       .red_us = 9 * SECOND_US,
                                       .lowering_us = 6 * SECOND_US,
                                       .raising_us = 6 * SECOND_US,
                                       .announced_securing_us = 18 * SECOND_US,
                                       .secured_us = 4 * MINUTE_US,
                                       .radio_delay_us = SECOND_US,
                                       .margin_us = 2 * SECOND_US,
                                       .transmissions = 1,
                                       .max_closed_us = NEVER,
                                       .repair_us = NEVER,
                                       .by_hand_us = NEVER};
            snprintf(crossing->id, NAME_SIZE, "X%u", layout->crossing_count);
        }
        start_m += block->length_m;
    }
}

static void add_trains(Layout *layout, RailwayPlan plan) {
    layout->trains = zeroed(plan.trains, sizeof(TrainSpec));
    for (uint32_t i = 0; i < plan.trains; i++) {
        layout->trains[i] = (TrainSpec){.depart_us = 150 * SECOND_US * i,
                                        .length_m = 200,
                                        .max_speed_mps = 40,
                                        .acceleration_mps2 = 0.5,
                                        .braking_mps2 = 0.7,
                                        .axles = 32};
        snprintf(layout->trains[layout->train_count++].id, NAME_SIZE, "T%u", i + 1);
    }
}

static void add_faults_of(Layout *layout, uint32_t entity) {
    for (const FaultMode *mode = CATALOGUE; mode < CATALOGUE + CATALOGUE_SIZE; mode++) {
        if (part_belongs(layout, mode->part, entity)) {
            FaultSpec *fault = &layout->faults[layout->fault_count++];
            char target[NAME_SIZE];
            *fault = fault_default(layout, mode, entity, 0);
            fault->chart = mode->part == PART_BARRIER ? CHART_UNTIL_MAINTENANCE : CHART_TRANSIENT;
            fault_target(layout, fault, target, sizeof target);
            snprintf(fault->id, sizeof fault->id, "%s:%s", target, mode->name);
        }
    }
}

static void add_faults(Layout *layout) {
    const uint32_t starts[] = {0, layout->block_count, layout_crossing(layout, 0),
                               layout_train(layout, 0), layout_train(layout, layout->train_count)};
    layout->faults =
        zeroed(COUNT_OF(starts) * FAULTY_OF_EACH_KIND * CATALOGUE_SIZE, sizeof(FaultSpec));
    for (size_t kind = 0; kind + 1 < COUNT_OF(starts); kind++) {
        for (uint32_t i = starts[kind];
             i < starts[kind + 1] && i < starts[kind] + FAULTY_OF_EACH_KIND; i++) {
            add_faults_of(layout, i);
        }
    }
}

static void arm(void *context, PlantTimer kind, uint32_t index, int64_t at_us) {
    ((Railway *)context)->timers_us[kind][index] = at_us;
}

static void emit(void *context, const Event *event) {
    journal_add_event(&((Railway *)context)->journal, event);
}

static int64_t scan(void *context, uint32_t controller, const uint16_t *in, uint16_t *out) {
    Railway *self = context;
    return plant_scan_reference(&self->plant, controller, in, out);
}

static void start_plant(Railway *self) {
    const PlantHost host = {self, arm, emit, scan};
    StateArena state = {0};
    Arena scratch = {0};
    plant_carve(&self->plant, &self->layout, host, &state, &scratch);
    self->memory[0] = zeroed(state.used, 1);
    self->memory[1] = zeroed(scratch.used, 1);
    state = (StateArena){.base = self->memory[0]};
    scratch = (Arena){.base = self->memory[1]};
    plant_carve(&self->plant, &self->layout, host, &state, &scratch);
    for (PlantTimer kind = 0; kind < PLANT_TIMER_KINDS; kind++) {
        self->timers_us[kind] = zeroed(PLANT_TIMERS[kind].count(&self->layout), sizeof(int64_t));
        for (uint32_t i = 0; i < PLANT_TIMERS[kind].count(&self->layout); i++) {
            self->timers_us[kind][i] = NEVER;
        }
    }
    plant_start(&self->plant);
    plant_settle(&self->plant);
}

Railway *railway_new(RailwayPlan plan) {
    Railway *self = zeroed(0, sizeof *self);
    self->status.speed = 1;
    self->layout = (Layout){.stations = {{"Łódź", ASPECT_S2}, {"Würzburg", ASPECT_S2}},
                            .direction = DIRECTION_FORWARD,
                            .sighting_m = 400,
                            .restricted_speed_mps = 11,
                            .supervision_us = 2 * SECOND_US};
    add_blocks(&self->layout, plan);
    if (!layout_add_controllers(&self->layout)) {
        abort();
    }
    add_trains(&self->layout, plan);
    add_faults(&self->layout);
    if (!layout_finish(&self->layout) || !journal_init(&self->journal, &self->layout, SIZE_MAX) ||
        !frame_init(&self->frame, &self->layout)) {
        abort();
    }
    start_plant(self);
    railway_run_until(self, 0);
    return self;
}

void railway_destroy(Railway *self) {
    for (PlantTimer kind = 0; kind < PLANT_TIMER_KINDS; kind++) {
        free(self->timers_us[kind]);
    }
    free(self->memory[0]);
    free(self->memory[1]);
    frame_release(&self->frame);
    journal_release(&self->journal);
    layout_release(&self->layout);
    free(self);
}

/* False if no timer is due by then. */
static bool fire_next(Railway *self, int64_t until_us) {
    int64_t *first = NULL;
    PlantTimer first_kind = 0;
    for (PlantTimer kind = 0; kind < PLANT_TIMER_KINDS; kind++) {
        int64_t *end = self->timers_us[kind] + PLANT_TIMERS[kind].count(&self->layout);
        for (int64_t *timer = self->timers_us[kind]; timer < end; timer++) {
            if (*timer <= until_us && (first == NULL || *timer < *first)) {
                first = timer;
                first_kind = kind;
            }
        }
    }
    if (first != NULL) {
        plant_advance(&self->plant, *first);
        *first = NEVER;
        plant_fire(&self->plant, first_kind, (uint32_t)(first - self->timers_us[first_kind]));
        plant_settle(&self->plant);
    }
    return first != NULL;
}

void railway_run_until(Railway *self, int64_t at_us) {
    while (fire_next(self, at_us)) {
    }
    plant_advance(&self->plant, at_us);
    frame_capture(&self->frame, &self->plant, at_us, &self->status);
}

void railway_inject(Railway *self, const char *id) {
    uint32_t fault = 0;
    while (fault < self->layout.fault_count && strcmp(self->layout.faults[fault].id, id) != 0) {
        fault++;
    }
    assert(fault < self->layout.fault_count);
    plant_fault_occur(&self->plant, fault);
    plant_settle(&self->plant);
    railway_run_until(self, plant_now_us(&self->plant));
}

void railway_violate(Railway *self, const char *invariant, const char *entity, const char *text) {
    const uint32_t where = layout_find(&self->layout, entity);
    journal_add_log_message(&self->journal,
                            &(LogMessage){LOG_MESSAGE_VIOLATION, self->frame.now_us, where,
                                          frame_place_m(&self->frame, &self->layout, where),
                                          invariant, text, .closest.count = 0});
}

void railway_describe(const Layout *layout, const Event *event, char *text, size_t size) {
    snprintf(text, size, "Event %u of %s", event->kind,
             event->subject != NO_INDEX ? layout_name(layout, event->subject) : "the line");
}
