/* How the parts of the plant call one another. Nothing outside plant/ includes this. */
#pragma once

#include "plant/core/plant.h"

static inline void emit(Plant *plant, EventKind kind, uint32_t subject, uint32_t object,
                        uint32_t value) {
    const Event event = {plant->line->now_us, kind, subject, object, value};
    plant->host.emit(plant->host.context, &event);
}

static inline void arm(Plant *plant, PlantTimer kind, uint32_t index, int64_t at_us) {
    plant->host.arm(plant->host.context, kind, index, at_us);
}

static inline void arm_in(Plant *plant, PlantTimer kind, uint32_t index, int64_t span_us) {
    arm(plant, kind, index, later_by(plant->line->now_us, span_us));
}

static inline void jam(Plant *plant, Jam why, uint32_t entity) {
    plant->line->jam = why;
    plant->line->jam_entity = entity;
}

static inline uint32_t crossing_of(const Plant *plant, uint32_t entity) {
    return entity - layout_crossing(plant->layout, 0);
}

static inline uint32_t body_of(const Plant *plant, uint32_t entity) {
    return entity - layout_train(plant->layout, 0);
}

/* The end of the line that a body starts from. */
static inline Side side_of(const Plant *plant, uint32_t body) {
    return plant->layout->trains[body].from;
}

/* ---- wire.c: values on wires, through faults and forcing */

void wire_drive(Plant *plant, uint32_t controller, uint32_t slot, uint32_t value);
void wire_refresh(Plant *plant, uint32_t wire);
void wire_pulse(Plant *plant, uint32_t controller, uint32_t slot);

/* Gives each input that follows another wire that wire's value. */
void wire_start_followers(Plant *plant);

/* ---- The wiring.c of each type of controller; see ControllerType for the first four. */

void block_wire_changed(Plant *plant, const Controller *self, uint32_t slot, uint16_t before);
void station_wire_changed(Plant *plant, const Controller *self, uint32_t slot, uint16_t before);
void crossing_wire_changed(Plant *plant, const Controller *self, uint32_t slot, uint16_t before);
void block_outputs_given(Plant *plant, const Controller *self);

void block_light_signal(Plant *plant, uint32_t block, Side side);
void block_read_back(Plant *plant, uint32_t block);

/* Passes what stands at signal `step` to the controller behind it, as the traffic runs. */
void block_report_backwards(Plant *plant, uint32_t step);

/* Tells every block and both stations of a new direction. */
void station_spread_direction(Plant *plant);

/* ---- failure_chart.c */

/* The entity's present fault with that effect, or NO_INDEX. */
uint32_t fault_present(const Plant *plant, uint32_t entity, FaultEffect effect);

/* Notes that the fault is making a difference. Takes NO_INDEX too. */
void fault_activate(Plant *plant, uint32_t fault);

/* Both of those: to be asked only where the effect would make a difference. */
const FaultSpec *fault_strikes(Plant *plant, uint32_t entity, FaultEffect effect);

void fault_refresh_wires(Plant *plant, uint32_t fault);

/* ---- mailbox.c: messages that wait for a controller */

/* A mailbox, and the points by which its controller takes messages from it. */
typedef struct {
    Mailbox *mailbox;
    uint32_t controller;
    uint32_t kind_slot;
    uint32_t train_slot; /* or NO_INDEX */
    uint32_t count_slot;
    uint32_t ack_slot;
} Inbox;

void inbox_post(Plant *plant, Inbox inbox, QueuedMessage message);

/* Takes the first message out if it has been acknowledged. Call inbox_present after using it. */
bool inbox_take(Plant *plant, Inbox inbox, QueuedMessage *message);
void inbox_present(Plant *plant, Inbox inbox);

/* The number by which crossings know a train. */
uint16_t train_number(uint32_t body);

/* ---- in_flight.c: radio messages and delayed values that wait for their time */

/* Returns its slot, or NO_INDEX if the plant jammed. NEVER holds it back. */
uint32_t in_flight_post(Plant *plant, InFlight in_flight, int64_t after_us);
InFlight in_flight_take(Plant *plant, uint32_t index);
void in_flight_write(const Plant *plant, uint32_t index, StateWriter *out);

/* ---- detector.c */

void detector_count(Plant *plant, uint32_t block, int32_t axles);
void detector_refresh(Plant *plant, uint32_t block);

/* ---- station.c */

/* Restarts every block and both stations, whichever of them is given. */
void line_block_restart(Plant *plant, const Controller *self);

void station_start(Plant *plant);
void station_count_votes(Plant *plant);
void station_command_answered(Plant *plant, Side side);
void dispatcher_notify(Plant *plant);
void dispatcher_review(Plant *plant);

/* ---- crossing.c */

void barrier_review(Plant *plant, uint32_t crossing);
void barrier_arrives(Plant *plant, uint32_t crossing);
void crossing_passage(Plant *plant, uint32_t crossing);
void crossing_vacated_by(Plant *plant, uint32_t crossing, uint32_t body);
void crossing_restart(Plant *plant, const Controller *self);
Inbox crossing_inbox(Plant *plant, uint32_t crossing);
void office_review(Plant *plant, uint32_t crossing);
void office_repairs(Plant *plant, uint32_t crossing);

/* For a train held at the crossing: whether an attendant has secured it for that train. */
bool attendant_secures(Plant *plant, uint32_t crossing, uint32_t train);

/* ---- radio.c */

void radio_send(Plant *plant, uint32_t crossing, uint32_t train, Message message);
void radio_in_flight_due(Plant *plant, InFlight in_flight);
void radio_answered(Plant *plant, uint32_t crossing);

/* ---- body.c: movement along the line */

void body_call_next(Plant *plant, Side side);
void body_timer(Plant *plant, uint32_t body);

/* Takes up a new motion, if it differs from the present one. */
void body_move(Plant *plant, uint32_t body, Motion motion, EventKind activity);

/* Sets the timer for its next landmark or change of motion, but no later than `wake_us`. */
void body_schedule(Plant *plant, uint32_t body, int64_t wake_us);

void body_finish(Plant *plant, uint32_t body, BodyPhase phase);
void body_wreck(Plant *plant, uint32_t body);
void bodies_review_all(Plant *plant);

/* ---- collision.c: the order of bodies on the line, and collisions */

/* Puts a body on the line between two others, either of which may be NO_INDEX. */
void line_order_insert(Plant *plant, uint32_t body, uint32_t lower, uint32_t higher);
void line_order_remove(Plant *plant, uint32_t body);
void collision_review(Plant *plant, uint32_t body);
void collision_happens(Plant *plant, uint32_t body);

/* ---- coupling.c */

void coupling_review(Plant *plant, uint32_t train);

/* ---- braking_curve.c: braking curves
 *
 * A train's "reach" is v² plus the v² that its brakes would take away between the exit signal and
 * where it is. Braking leaves reach unchanged, so it can stop, or slow to a speed, at a place
 * exactly if its reach is no more than that of a train at that place and speed. */

/* Differences in reach below this are rounding, worth under a millimetre. */
#define REACH_TOLERANCE 1e-3

double reach_at(const Plant *plant, uint32_t body, double distance_m, double speed_mps);

/* Its reach as a function of the time from now, were it to add `error_mps` to its speed. */
Quadratic reach_from_now(const Plant *plant, uint32_t body, double error_mps);

/* The deceleration that the slope under the body's front causes. */
double slope_mps2(const Plant *plant, uint32_t body);

/* ---- driver.c */

void driver_act(Plant *plant, uint32_t body);
void driver_sights(Plant *plant, uint32_t train);
void driver_passes_signal(Plant *plant, uint32_t train, uint16_t aspect);
void driver_lamp_changed(Plant *plant, Side side, uint32_t step);

/* ---- onboard.c: the train's dealings with crossings */

void onboard_start(Plant *plant, uint32_t train);
void onboard_enters_crossing(Plant *plant, uint32_t train);

/* Whether the train accepts a release from the crossing. */
bool onboard_takes_release(Plant *plant, uint32_t train, uint32_t crossing);

/* Sends what is due. Returns whether the train must brake for a crossing. */
bool onboard_act(Plant *plant, uint32_t train);

/* When onboard_act is next needed, at the present motion. */
int64_t onboard_next_us(const Plant *plant, uint32_t train);

/* The odometer's error of that kind, or zero. */
double odometer_error(const Plant *plant, uint32_t train, FaultEffect effect);
