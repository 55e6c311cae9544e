/* Everything that can fail. A new failure mode is one row here and one effect. */
#include "plant/fault/effects.h"

const char *const CHART_NAMES[] = {"transient", "persistent", "until_maintenance",
                                   "minimum_duration", NULL};
const char *const SETTING_NAMES[] = {"from",   "to",     "value",  "point", "facing",
                                     "lamp",   "delay",  "period", "axles", "position",
                                     "length", "offset", NULL};
const char *const LAMP_NAMES[] = {"proceed", "red", "green", "orange", NULL};

const PartSpec PARTS[PART_COUNT] = {
    [PART_DETECTOR] = {OWNER_BLOCK, .name = "detector", "BLOCK.detector"},
    [PART_SIGNAL] = {OWNER_BLOCK, .name = "signal", "BLOCK.signal"},
    [PART_BLOCK_CONTROLLER] = {OWNER_BLOCK, .name = "controller", "BLOCK.controller"},
    [PART_TRACK] = {OWNER_BLOCK, .name = "track", "BLOCK.track"},
    [PART_LINK] = {OWNER_BLOCK, .name = "link", "BLOCK.link"},
    [PART_BARRIER] = {OWNER_CROSSING, .name = "barrier", "CROSSING.barrier",
                      .repaired_by_office = true},
    [PART_CROSSING_CONTROLLER] = {OWNER_CROSSING, .name = "controller", "CROSSING.controller"},
    [PART_SENSOR] = {OWNER_CROSSING, .name = "sensor", "CROSSING.sensor"},
    [PART_RADIO] = {OWNER_CROSSING, .name = "radio", "CROSSING.radio"},
    [PART_BRAKE] = {OWNER_TRAIN, .name = "brake", "TRAIN.brake"},
    [PART_ODOMETER] = {OWNER_TRAIN, .name = "odometer", "TRAIN.odometer"},
    [PART_COUPLING] = {OWNER_TRAIN, .name = "coupling", "TRAIN.coupling"},
    [PART_STATION] = {OWNER_STATION, .name = NULL, "STATION"},
    [PART_BUS] = {OWNER_CONTROLLER, .name = "bus", "CONTROLLER.bus"},
    [PART_POINT] = {OWNER_CONTROLLER, .name = NULL, "CONTROLLER.POINT"},
};

#define TAKES(name) (1U << SETTING_##name)
#define SLOTS(...)                                                                                 \
    (const uint32_t[]) {                                                                           \
        __VA_ARGS__, NO_INDEX                                                                      \
    }
#define DETECTOR SLOTS(BLOCK_DETECTOR)
#define LAMPS SLOTS(BLOCK_LAMP_FORWARD, BLOCK_LAMP_REVERSE)
#define LINK SLOTS(BLOCK_LINK)
#define READS(before, after)                                                                       \
    .filter = filter_substitute, .preset = {READING_##before, READING_##after}
#define FALLS_SILENT .filter = filter_silence, .changed = start_watchdog, .expired = flip
#define DELAYS .settings = TAKES(DELAY), .filter = filter_delay, .changed = drop_delayed_values

/* What the rows promise a search. One that ACTS does something as it comes or goes; one that HOLDS
 * has a filter that remembers a value; one that ADDS_UP can cancel another fault of its owner. */
enum {
    ACTS_AND_HOLDS = PROMISE_READS_NO_HISTORY | PROMISE_HIDES_NO_OTHER,
    ACTS = ACTS_AND_HOLDS | PROMISE_IGNORES_HELD,
    HOLDS = ACTS_AND_HOLDS | PROMISE_ONLY_PRESENCE_COUNTS,
    PLAIN = HOLDS | PROMISE_IGNORES_HELD,
    ADDS_UP = PROMISE_READS_NO_HISTORY | PROMISE_IGNORES_HELD | PROMISE_ONLY_PRESENCE_COUNTS,
};

// clang-format off
const FaultMode CATALOGUE[] = {
  {PART_DETECTOR, "false_clear", "says clear for occupied",
   .published = "DV1", .slots = DETECTOR, READS(OCCUPIED, CLEAR), .promises = PLAIN},
  {PART_DETECTOR, "unsure_as_clear", "says clear when it cannot tell",
   .published = "DV2", .slots = DETECTOR, READS(UNSURE, CLEAR), .promises = PLAIN},
  {PART_DETECTOR, "unsure_as_occupied", "says occupied when it cannot tell",
   .published = "DV3", .slots = DETECTOR, READS(UNSURE, OCCUPIED), .promises = PLAIN},
  {PART_DETECTOR, "false_occupied", "says occupied for clear",
   .published = "DV4", .slots = DETECTOR, READS(CLEAR, OCCUPIED), .promises = PLAIN},
  {PART_DETECTOR, "out_of_range", "sends a value that is no reading (3)",
   .published = "LV1", .settings = TAKES(VALUE), .slots = DETECTOR, .filter = filter_constant, .preset.to = 3, .promises = PLAIN},
  {PART_DETECTOR, "miscount", "has axles left over (1) each time a train leaves; negative: too few",
   .settings = TAKES(AXLES), .effect = FAULT_EFFECT_MISCOUNT, .promises = PLAIN},
  {PART_DETECTOR, "link_break", "falls silent, but keeps counting",
   .slots = SLOTS(BLOCK_DETECTOR, BLOCK_DETECTOR_ALIVE), .filter = filter_zero, .promises = PLAIN},
  {PART_DETECTOR, "power_loss", "falls silent, and afterwards cannot tell until it is reset",
   .slots = SLOTS(BLOCK_DETECTOR, BLOCK_DETECTOR_ALIVE), .filter = filter_zero, .changed = lose_count, .promises = ACTS},

  {PART_SIGNAL, "wrong_aspect", "shows one aspect for another",
   .published = "SV1, SV2", .settings = TAKES(FROM) | TAKES(TO) | TAKES(FACING), .slots = LAMPS, .filter = filter_substitute, .promises = PLAIN},
  {PART_SIGNAL, "red_lamp_out", "is dark for S1",
   .settings = TAKES(FACING), .slots = LAMPS, .filter = filter_substitute, .preset = {ASPECT_S1, ASPECT_S0}, .promises = PLAIN},
  {PART_SIGNAL, "lamp_out", "is dark for the aspects that need a lamp (all proceed lamps)",
   .settings = TAKES(LAMP) | TAKES(FACING), .slots = LAMPS, .filter = filter_lamp_out, .promises = PLAIN},
  {PART_SIGNAL, "stuck", "keeps the aspect it has",
   .settings = TAKES(FACING), .slots = LAMPS, .filter = filter_freeze, .promises = HOLDS},
  {PART_SIGNAL, "doubtful_image", "shows red with green whenever it is lit",
   .settings = TAKES(FACING), .slots = LAMPS, .filter = filter_doubtful, .promises = PLAIN},
  {PART_SIGNAL, "link_break", "falls to red by itself, and reads back as dark",
   .slots = SLOTS(BLOCK_LAMP_FORWARD, BLOCK_LAMP_REVERSE, BLOCK_SHOWN_ASPECT), .filter = filter_signal_cut_off, .promises = PLAIN},
  {PART_SIGNAL, "power_loss", "is dark",
   .settings = TAKES(FACING), .slots = LAMPS, .filter = filter_zero, .promises = PLAIN},

  {PART_BLOCK_CONTROLLER, "wrong_rule", "commands and reports one aspect for another, and does not notice",
   .published = "LV2", .settings = TAKES(FROM) | TAKES(TO), .filter = filter_wrong_rule,
   .slots = SLOTS(BLOCK_ASPECT_FORWARD, BLOCK_ASPECT_REVERSE, BLOCK_REPORT, BLOCK_SHOWN_ASPECT), .promises = PLAIN},
  {PART_BLOCK_CONTROLLER, "halt", "outputs freeze, then its watchdog drops them; the neighbour hears nothing",
   .taps = TAPS_OUTPUTS | TAPS_ALIVE, FALLS_SILENT, .promises = ACTS_AND_HOLDS},
  {PART_BLOCK_CONTROLLER, "self_test_fails", "fails its self-test",
   .slots = SLOTS(BLOCK_SELF_TEST_OK), .filter = filter_zero, .promises = PLAIN},
  {PART_BLOCK_CONTROLLER, "cabinet_open", "its cabinet is opened",
   .slots = SLOTS(BLOCK_CABINET_CLOSED), .filter = filter_zero, .promises = PLAIN},
  {PART_BLOCK_CONTROLLER, "cabinet_fire", "its cabinet's fire detector trips",
   .slots = SLOTS(BLOCK_CABINET_COOL), .filter = filter_zero, .promises = PLAIN},

  {PART_TRACK, "broken_rail", "derails what runs over a position in the block (the middle); axle counters do not notice",
   .settings = TAKES(POSITION), .effect = FAULT_EFFECT_BROKEN_RAIL, .changed = review_rail, .promises = PLAIN},

  {PART_LINK, "loss", "reports are lost; the last one stands until the neighbour notices",
   .slots = SLOTS(BLOCK_LINK, BLOCK_LINK_ALIVE), FALLS_SILENT, .promises = ACTS_AND_HOLDS},
  {PART_LINK, "delay", "reports arrive late (10 s)",
   .slots = LINK, DELAYS, .promises = HOLDS},
  {PART_LINK, "repetition", "an old report is repeated in place of new ones",
   .slots = LINK, .filter = filter_freeze, .promises = HOLDS},
  {PART_LINK, "insertion", "a report that was never sent (S2) stands until the next true one",
   .settings = TAKES(VALUE), .slots = LINK, .filter = filter_insert, .changed = insert_value, .preset.to = ASPECT_S2, .promises = ACTS_AND_HOLDS},
  {PART_LINK, "resequencing", "each report arrives before the one it replaces",
   .slots = LINK, .filter = filter_resequence, .promises = HOLDS},
  {PART_LINK, "corruption", "reports arrive with the bits of a value (3) flipped",
   .settings = TAKES(VALUE), .slots = LINK, .filter = filter_corrupt, .preset.to = 3, .promises = PLAIN},
  {PART_LINK, "masquerade", "another sender's report (S2) is taken for this block's",
   .settings = TAKES(VALUE), .slots = LINK, .filter = filter_constant, .preset.to = ASPECT_S2, .promises = PLAIN},

  {PART_BARRIER, "fails_close", "ignores the command to close",
   .published = "Fails_Close", .effect = FAULT_EFFECT_FAILS_CLOSE, .changed = review_barrier, .promises = PLAIN},
  {PART_BARRIER, "unasked_open", "opens although it is told to be closed",
   .published = "Unasked_Open", .effect = FAULT_EFFECT_UNASKED_OPEN, .changed = review_barrier, .promises = PLAIN},
  {PART_BARRIER, "stuck", "stops as soon as it is moving",
   .published = "Fails_Stuck", .effect = FAULT_EFFECT_BARRIER_STUCK, .changed = review_barrier, .promises = PLAIN},
  {PART_BARRIER, "sensor_false_down", "its sensor says down wherever it is",
   .slots = SLOTS(CROSSING_BARRIER), .filter = filter_constant, .preset.to = SENSED_DOWN, .promises = PLAIN},

  {PART_CROSSING_CONTROLLER, "faulty_secured", "releases every train that asks, whatever its state",
   .published = "Faulty_Secured", .effect = FAULT_EFFECT_FAULTY_SECURED, .promises = PLAIN},
  {PART_CROSSING_CONTROLLER, "halt", "answers nothing; outputs freeze, then its watchdog drops them, which closes the road",
   .taps = TAPS_OUTPUTS, FALLS_SILENT, .promises = ACTS_AND_HOLDS},

  {PART_SENSOR, "false_passage", "reports a passage at once, and whenever the barriers come down",
   .effect = FAULT_EFFECT_FALSE_PASSAGE, .changed = report_false_passage, .promises = ACTS},
  {PART_SENSOR, "missed_passage", "reports no passage",
   .effect = FAULT_EFFECT_MISSED_PASSAGE, .promises = PLAIN},

  {PART_RADIO, "loss", "messages are lost, both ways",
   .published = "Fails_Radio", .effect = FAULT_EFFECT_LOSS, .promises = PLAIN},
  {PART_RADIO, "delay", "messages arrive late (10 s)",
   .settings = TAKES(DELAY), .effect = FAULT_EFFECT_DELAY, .promises = PLAIN},
  {PART_RADIO, "repetition", "each message arrives again after a delay (10 s)",
   .settings = TAKES(DELAY), .effect = FAULT_EFFECT_REPETITION, .promises = PLAIN},
  {PART_RADIO, "insertion", "'secure' arrives from a train that does not exist",
   .changed = radio_insertion_changed, .promises = ACTS},
  {PART_RADIO, "resequencing", "a message is held back until the next has overtaken it",
   .effect = FAULT_EFFECT_RESEQUENCING, .changed = radio_resequencing_changed, .promises = PLAIN},
  {PART_RADIO, "corruption", "'secure' and status requests are read as each other; releases lose their address",
   .effect = FAULT_EFFECT_CORRUPTION, .promises = PLAIN},
  {PART_RADIO, "masquerade", "someone else answers each status request with a release",
   .effect = FAULT_EFFECT_MASQUERADE, .promises = PLAIN},

  {PART_BRAKE, "fails", "the train coasts when it should brake",
   .published = "Fails_Brake", .effect = FAULT_EFFECT_BRAKE_FAILS, .changed = review_train, .promises = PLAIN},
  {PART_ODOMETER, "position_offset", "adds an offset (-100 m) to the position used for crossings",
   .settings = TAKES(OFFSET), .effect = FAULT_EFFECT_POSITION_OFFSET, .changed = review_train, .promises = ADDS_UP},
  {PART_ODOMETER, "speed_offset", "adds an offset (-5 m/s) to the speed used for crossings and speed limits",
   .settings = TAKES(OFFSET), .effect = FAULT_EFFECT_SPEED_OFFSET, .changed = review_train, .promises = ADDS_UP},
  {PART_COUPLING, "parts", "once the train is wholly on the line, it leaves a length of wagons (half) behind",
   .settings = TAKES(LENGTH), .effect = FAULT_EFFECT_PARTS, .changed = review_train, .promises = PLAIN},

  {PART_STATION, "wrong_command", "a command that the station refuses takes effect all the same",
   .effect = FAULT_EFFECT_WRONG_COMMAND, .promises = PLAIN},

  {PART_BUS, "outage", "no value gets through, as with loss; on a bench the device's traffic really stops",
   .taps = TAPS_INPUTS | TAPS_OUTPUTS | TAPS_ALIVE, .effect = FAULT_EFFECT_OUTAGE, FALLS_SILENT, .promises = ACTS_AND_HOLDS},
  {PART_BUS, "loss", "no value gets through; outputs freeze, then a watchdog drops them",
   .taps = TAPS_INPUTS | TAPS_OUTPUTS | TAPS_ALIVE, FALLS_SILENT, .promises = ACTS_AND_HOLDS},
  {PART_BUS, "delay", "all values arrive late (10 s), both ways",
   .taps = TAPS_INPUTS | TAPS_OUTPUTS, DELAYS, .promises = HOLDS},
  {PART_BUS, "repetition", "old values are repeated in place of new ones, so no watchdog notices",
   .taps = TAPS_INPUTS | TAPS_OUTPUTS, .filter = filter_freeze, .promises = HOLDS},
  {PART_BUS, "insertion", "a value (its idle one) on a point (the first input) stands until the next true one",
   .settings = TAKES(POINT) | TAKES(VALUE), .filter = filter_insert, .changed = insert_value, .promises = ACTS_AND_HOLDS},
  {PART_BUS, "resequencing", "each value arrives before the one it replaces",
   .taps = TAPS_INPUTS | TAPS_OUTPUTS, .filter = filter_resequence, .promises = HOLDS},
  {PART_BUS, "corruption", "a point (the first input) arrives with the bits of a value (3) flipped",
   .settings = TAKES(POINT) | TAKES(VALUE), .filter = filter_corrupt, .preset.to = 3, .promises = PLAIN},
  {PART_BUS, "masquerade", "another sender's value (its idle one) is taken for a point (the first input)",
   .settings = TAKES(POINT) | TAKES(VALUE), .filter = filter_constant, .promises = PLAIN},

  {PART_POINT, "stuck_at", "carries one value (0)",
   .settings = TAKES(VALUE), .filter = filter_constant, .promises = PLAIN},
  {PART_POINT, "inverted", "carries the opposite: clear for occupied, S2 for stop, 0 for 1",
   .filter = filter_invert, .promises = PLAIN},
  {PART_POINT, "delayed", "changes arrive late (10 s)",
   DELAYS, .promises = HOLDS},
  {PART_POINT, "chatter", "bounces between its value and the opposite, once each period (200 ms)",
   .settings = TAKES(PERIOD), .filter = filter_chatter, .changed = start_chatter, .expired = flip_again, .promises = ACTS},
};
// clang-format on

const uint32_t CATALOGUE_SIZE = COUNT_OF(CATALOGUE);
