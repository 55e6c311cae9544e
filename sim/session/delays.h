/* Measures how late railhil and its links are, keeps the watch over the devices up to date, and
 * puts both into words. */
#pragma once

#include "sim/session/attached_bench.h"

/* Works out what gaps the links will leave, from what is known by now, and warns of any that are
 * too long for the scenario. */
void delays_estimate_gaps(AttachedBench *self);

/* The simulated time at a moment; 0 until the run has started. */
int64_t delays_simulated_us(const AttachedBench *self, int64_t wall_us);

/* Notes how late the engine woke for a deadline. */
void delays_note_lateness(AttachedBench *self, int64_t wall_us, int64_t lateness_us);

/* Notes that a Modbus device's report has come. */
void delays_note_report(AttachedBench *self, uint32_t device, int64_t wall_us);

/* At the end: counts a stall that never ended, and warns of inputs that may have been missed. */
void delays_conclude(AttachedBench *self);

/* A brief input from before that time which a device may have missed; false if there is none. */
bool delays_find_missed_input(const AttachedBench *self, int64_t before_us, Reason *which);

/* What kept the devices from being watched then: a stall, or else the longest ordinary gap. */
Reason delays_describe(const AttachedBench *self, Interval during);
