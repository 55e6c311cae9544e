/* The kinds of timer that the plant sets. */
#include "plant/fault/effects.h"

static uint32_t fault_count(const Layout *layout) {
    return layout->fault_count;
}

static uint32_t crossing_count(const Layout *layout) {
    return layout->crossing_count;
}

static uint32_t in_flight_count(const Layout *layout) {
    return layout->in_flight_count;
}

static uint32_t body_count(const Layout *layout) {
    return layout->body_count;
}

static uint32_t two(const Layout *layout) {
    (void)layout;
    return 2;
}

static void in_flight_due(Plant *self, uint32_t index) {
    const InFlight in_flight = in_flight_take(self, index);
    if (in_flight.kind == IN_FLIGHT_WIRE) {
        effect_delayed_value_due(self, in_flight);
    } else {
        radio_in_flight_due(self, in_flight);
    }
}

static void effect_due(Plant *self, uint32_t fault) {
    self->layout->faults[fault].mode->expired(self, fault);
}

static void scan_due(Plant *self, uint32_t controller) {
    worklist_add(&self->scans, controller);
}

static void dispatcher_due(Plant *self, uint32_t index) {
    (void)index;
    dispatcher_review(self);
}

// clang-format off
const PlantTimerSpec PLANT_TIMERS[PLANT_TIMER_KINDS] = {
  [TIMER_EFFECT] = {fault_count, .fire = effect_due},
  [TIMER_BARRIER] = {crossing_count, .fire = barrier_arrives},
  [TIMER_OFFICE] = {crossing_count, .fire = office_repairs, .far_off_is_alike = true},
  [TIMER_ATTENDANT] = {crossing_count, .fire = plant_send_attendant},
  [TIMER_IN_FLIGHT] = {in_flight_count, .fire = in_flight_due, .write_subject = in_flight_write},
  [TIMER_SCAN] = {layout_controller_count, .fire = scan_due},
  [TIMER_BODY] = {body_count, .fire = body_timer},
  [TIMER_COLLISION] = {body_count, .fire = collision_happens},
  [TIMER_DISPATCHER] = {two, .fire = dispatcher_due},
};
// clang-format on
