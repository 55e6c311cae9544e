/* Axle counters. */
#include "plant/core/internal.h"

void detector_refresh(Plant *plant, uint32_t block) {
    const BlockState *state = &plant->blocks[block];
    Reading reading = state->axles > 0 ? READING_OCCUPIED : READING_CLEAR;
    if (state->count_lost || state->unsure_spells > 0) {
        reading = READING_UNSURE;
    }
    wire_drive(plant, block, BLOCK_DETECTOR, reading);
}

void detector_count(Plant *plant, uint32_t block, int32_t axles) {
    BlockState *state = &plant->blocks[block];
    const FaultSpec *miscount =
        axles < 0 ? fault_strikes(plant, block, FAULT_EFFECT_MISCOUNT) : NULL;
    state->axles += axles + (miscount != NULL ? miscount->axles : 0);
    state->count_lost = state->count_lost || state->axles < 0;
    detector_refresh(plant, block);
}

void plant_reset_detector(Plant *self, uint32_t block) {
    emit(self, EVENT_DETECTOR_RESET, block, NO_INDEX, 0);
    self->blocks[block].axles = 0;
    self->blocks[block].count_lost = false;
    detector_refresh(self, block);
}

void plant_unsure_spell(Plant *self, uint32_t block, bool starts) {
    uint32_t *spells = &self->blocks[block].unsure_spells;
    *spells = starts ? *spells + 1 : *spells - (*spells > 0);
    emit(self, EVENT_UNSURE_SPELL, block, NO_INDEX, starts);
    detector_refresh(self, block);
}

/* ---- For a search */

// clang-format off
const StateType BLOCK_STATE_TYPE = {
  STATE_STRUCT(BlockState,
    STATE_FIELD(BlockState, bodies, EXACT),
    STATE_FIELD(BlockState, axles, EXACT),
    STATE_FIELD(BlockState, unsure_spells, EXACT),
    STATE_FIELD(BlockState, count_lost, EXACT),
    STATE_FIELD(BlockState, spare, EXACT)),
};
// clang-format on
