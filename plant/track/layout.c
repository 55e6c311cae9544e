#include "plant/track/layout.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "plant/fault/fault.h"

static void *new_array(size_t count, size_t size) {
    return calloc(count + 1, size);
}

typedef struct {
    int64_t depart_us;
    uint32_t train;
} Departure;

static int compare_departures(const void *left, const void *right) {
    const Departure *a = left;
    const Departure *b = right;
    if (a->depart_us != b->depart_us) {
        return a->depart_us < b->depart_us ? -1 : 1;
    }
    return a->train < b->train ? -1 : 1;
}

static bool build_path(Layout *self, Side side) {
    Path *path = &self->paths[side];
    path->signal_m = new_array(self->block_count, sizeof(double));
    path->height_m = new_array(self->block_count, sizeof(double));
    path->queue = new_array(self->train_count, sizeof(uint32_t));
    Departure *departures = new_array(self->train_count, sizeof *departures);
    const bool ok = path->signal_m && path->height_m && path->queue && departures;
    for (uint32_t step = 0; ok && step < self->block_count; step++) {
        const double length_m = self->blocks[layout_block_on(self, side, step)].length_m;
        path->signal_m[step + 1] = path->signal_m[step] + length_m;
        path->height_m[step + 1] =
            path->height_m[step] + length_m * layout_gradient_on(self, side, step);
    }
    for (uint32_t train = 0; ok && train < self->train_count; train++) {
        if (self->trains[train].from == side) {
            departures[path->queue_count++] = (Departure){self->trains[train].depart_us, train};
        }
    }
    if (ok) {
        qsort(departures, path->queue_count, sizeof *departures, compare_departures);
    }
    for (uint32_t i = 0; ok && i < path->queue_count; i++) {
        path->queue[i] = departures[i].train;
    }
    free(departures);
    return ok;
}

static bool add_spare_faults(Layout *self) {
    static const FaultMode EMPTY = {.name = "", .description = ""};
    FaultSpec *faults = realloc(self->faults, ((size_t)self->fault_count + self->spare_faults + 1) *
                                                  sizeof *faults);
    if (faults == NULL) {
        return false;
    }
    self->faults = faults;
    for (uint32_t i = 0; i < self->spare_faults; i++) {
        faults[self->fault_count++] = (FaultSpec){.mode = &EMPTY};
    }
    return true;
}

static void name_wagons(Layout *self, const FaultSpec *fault) {
    const TrainSpec train = self->trains[fault->entity - layout_train(self, 0)];
    self->trains[fault->wagons] = train;
    snprintf(self->trains[fault->wagons].id, NAME_SIZE, "%.55s/wagons", train.id);
}

/* Any spare fault may become a coupling fault, so each has a body too. */
static bool add_wagons(Layout *self) {
    TrainSpec *trains =
        realloc(self->trains, ((size_t)self->train_count + self->fault_count + 1) * sizeof *trains);
    if (trains == NULL) {
        return false;
    }
    self->trains = trains;
    for (self->body_count = 0; self->body_count < self->train_count; self->body_count++) {
        trains[self->body_count].owner = self->body_count;
    }
    for (uint32_t i = 0; i < self->fault_count; i++) {
        FaultSpec *fault = &self->faults[i];
        if (fault->mode->effect == FAULT_EFFECT_PARTS) {
            fault->wagons = self->body_count++;
            name_wagons(self, fault);
        } else if (i >= layout_faults_in_use(self)) {
            fault->wagons = self->body_count++;
            trains[fault->wagons] = (TrainSpec){.owner = fault->wagons};
        }
    }
    return true;
}

static void index_faults(Layout *self) {
    uint32_t count = 0;
    for (uint32_t fault = 0; fault < self->fault_count; fault++) {
        const FaultSpec *spec = &self->faults[fault];
        for (uint32_t slot = fault_next_slot(self, spec, 0); slot != NO_INDEX;
             slot = fault_next_slot(self, spec, slot + 1)) {
            self->taps[count++] = (Tap){fault, wire_of(self, spec->entity, slot)};
        }
        self->first_tap[fault + 1] = count;
    }
    lookup_fill(&self->wire_taps, &self->taps->wire, sizeof(Tap), count);
    lookup_fill(&self->entity_faults, &self->faults->entity, sizeof(FaultSpec),
                layout_faults_in_use(self));
}

static bool build_taps(Layout *self) {
    self->tap_count = self->spare_faults * self->most_slots;
    for (uint32_t fault = 0; fault < self->fault_count; fault++) {
        const FaultSpec *spec = &self->faults[fault];
        for (uint32_t slot = fault_next_slot(self, spec, 0); slot != NO_INDEX;
             slot = fault_next_slot(self, spec, slot + 1)) {
            self->tap_count++;
        }
    }
    self->taps = new_array(self->tap_count, sizeof(Tap));
    self->first_tap = new_array(self->fault_count, sizeof(uint32_t));
    if (self->taps == NULL || self->first_tap == NULL ||
        !lookup_reserve(&self->wire_taps, self->wire_count, self->tap_count) ||
        !lookup_reserve(&self->entity_faults, layout_entity_count(self), self->fault_count)) {
        return false;
    }
    index_faults(self);
    return true;
}

uint32_t layout_add_fault(Layout *self, const FaultSpec *fault) {
    if (self->spare_faults == 0) {
        return NO_INDEX;
    }
    const uint32_t index = layout_faults_in_use(self);
    const uint32_t wagons = self->faults[index].wagons;
    self->faults[index] = *fault;
    self->faults[index].wagons = wagons;
    self->spare_faults--;
    if (fault->mode->effect == FAULT_EFFECT_PARTS) {
        name_wagons(self, &self->faults[index]);
    }
    index_faults(self);
    return index;
}

void layout_crossing_lead(const CrossingSpec *crossing, double speed_mps, double braking_mps2,
                          double *status_m, double *secure_m) {
    *status_m = speed_mps * speed_mps / (2 * braking_mps2) +
                speed_mps * seconds_of(crossing_answer_wait_us(crossing));
    *secure_m = *status_m + speed_mps * seconds_of(crossing_securing_wait_us(crossing));
}

/* The furthest from a crossing that any train can be when it first deals with it. */
static double longest_lead_m(const Layout *self) {
    double steepest = 0;
    double speed_mps = 0;
    double braking_mps2 = INFINITY;
    double lead_m = 0;
    double error_m = self->spare_faults > 0 ? MAX_POSITION_OFFSET_M : 0;
    for (uint32_t i = 0; i < self->block_count; i++) {
        steepest = fmax(steepest, fabs(self->blocks[i].gradient));
    }
    for (uint32_t i = 0; i < self->train_count; i++) {
        speed_mps = fmax(speed_mps, self->trains[i].max_speed_mps);
        braking_mps2 = fmin(braking_mps2, self->trains[i].braking_mps2);
    }
    for (uint32_t i = 0; i < self->crossing_count; i++) {
        double status_m = 0;
        double secure_m = 0;
        layout_crossing_lead(&self->crossings[i], speed_mps,
                             fmax(braking_mps2 - GRAVITY_MPS2 * steepest, 1e-3), &status_m,
                             &secure_m);
        lead_m = fmax(lead_m, secure_m + self->crossings[i].width_m + STAND_OFF_M);
    }
    for (uint32_t i = 0; i < self->fault_count; i++) {
        if (self->faults[i].mode->effect == FAULT_EFFECT_POSITION_OFFSET) {
            error_m = fmax(error_m, self->faults[i].offset);
        }
    }
    return lead_m + error_m;
}

static void size_shared_arrays(Layout *self) {
    enum { RADIO_SLOTS = 16, WIRE_SLOTS = 64 };
    const double lead_m = longest_lead_m(self);
    for (uint32_t last = 0, first = 0; last < self->crossing_count; last++) {
        while (self->crossings[last].at_m - self->crossings[first].at_m > lead_m) {
            first++;
        }
        if (last - first + 1 > self->approach_window) {
            self->approach_window = last - first + 1;
        }
        self->in_flight_count += RADIO_SLOTS * self->crossings[last].transmissions;
    }
    self->in_flight_count += WIRE_SLOTS * self->spare_faults;
    for (uint32_t i = 0; i < self->fault_count; i++) {
        if (fault_mode_takes(self->faults[i].mode, SETTING_DELAY)) {
            self->in_flight_count += WIRE_SLOTS * (1 + self->first_tap[i + 1] - self->first_tap[i]);
        }
    }
}

bool layout_finish(Layout *self) {
    self->length_m = 0;
    for (uint32_t i = 0; i < self->block_count; i++) {
        self->blocks[i].start_m = self->length_m;
        self->length_m += self->blocks[i].length_m;
    }
    if (!build_path(self, SIDE_FIRST) || !build_path(self, SIDE_SECOND) ||
        !add_spare_faults(self) || !add_wagons(self) || !build_taps(self)) {
        return false;
    }
    size_shared_arrays(self);
    return true;
}

void layout_release(Layout *self) {
    for (Side side = SIDE_FIRST; side < SIDE_COUNT; side++) {
        free(self->paths[side].signal_m);
        free(self->paths[side].height_m);
        free(self->paths[side].queue);
    }
    for (uint32_t i = 0; i < self->lineside_count; i++) {
        free(self->linesides[i].times_us);
    }
    layout_release_controllers(self);
    lookup_release(&self->wire_taps);
    lookup_release(&self->entity_faults);
    void *const arrays[] = {self->blocks, self->crossings, self->linesides, self->trains,
                            self->faults, self->taps,      self->first_tap, self->id_slots};
    for (size_t i = 0; i < COUNT_OF(arrays); i++) {
        free(arrays[i]);
    }
    *self = (Layout){0};
}

const char *layout_name(const Layout *self, uint32_t entity) {
    if (entity >= layout_train(self, 0)) {
        return self->trains[entity - layout_train(self, 0)].id;
    }
    if (entity >= layout_crossing(self, self->crossing_count)) {
        return self->linesides[entity - layout_crossing(self, self->crossing_count)].id;
    }
    if (entity >= layout_crossing(self, 0)) {
        return self->crossings[entity - layout_crossing(self, 0)].id;
    }
    return entity < self->block_count ? self->blocks[entity].id
                                      : self->stations[entity - self->block_count].id;
}

uint32_t layout_find(const Layout *self, const char *id) {
    for (uint32_t entity = 0; entity < layout_train(self, self->train_count); entity++) {
        if (strcmp(layout_name(self, entity), id) == 0) {
            return entity;
        }
    }
    return NO_INDEX;
}

uint32_t layout_block_at(const Layout *self, double at_m) {
    uint32_t low = 0;
    for (uint32_t high = self->block_count; high - low > 1;) {
        const uint32_t middle = low + (high - low) / 2;
        if (self->blocks[middle].start_m <= at_m) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}
