/* The filters and reactions that the catalogue's rows point to; FaultMode says when each is called.
 */
#pragma once

#include "plant/core/internal.h"

/* One look at a tapped wire. */
struct TappedWire {
    const FaultSpec *fault;
    const FaultState *chart;
    TapState *state;
    uint32_t tap;
    uint32_t wire;
    uint16_t previous; /* the input at the last look */
    uint16_t input;
};

typedef uint16_t Filter(Plant *plant, const TappedWire *tapped);
typedef void Reaction(Plant *plant, uint32_t fault);

/* ---- filters.c */

Filter filter_substitute, filter_constant, filter_zero, filter_freeze, filter_silence;
Filter filter_invert, filter_chatter, filter_delay, filter_resequence, filter_insert;
Filter filter_corrupt, filter_wrong_rule, filter_lamp_out, filter_doubtful, filter_signal_cut_off;

/* ---- reactions.c */

Reaction start_watchdog, start_chatter, flip, flip_again, drop_delayed_values, insert_value;
Reaction lose_count, review_rail, review_barrier, review_train, report_false_passage;
void effect_delayed_value_due(Plant *plant, InFlight in_flight);

/* ---- radio.c */

Reaction radio_insertion_changed, radio_resequencing_changed;
