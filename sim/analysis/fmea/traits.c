#include "sim/analysis/fmea/traits.h"

// clang-format off
const TraitSpec TRAITS[TRAIT_COUNT] = {
  [TRAIT_SPREADS] = {write_secondary_effect, write_secondary_effect, "another signal, barrier or train is affected", NULL},
  [TRAIT_ACCIDENT] = {write_final_effect, write_accident, "there is an accident", NULL},
  [TRAIT_WAGONS_LEFT] = {write_final_effect, write_wagons_left, "wagons are left on the line", NULL},
  [TRAIT_TRAIN_LOST] = {write_final_effect, write_service, "a train does not complete its journey", NULL},
  [TRAIT_ALARM] = {write_detection, write_alarm, "there is an alarm", "there is none"},
  [TRAIT_SAFE_STATE] = {write_reaction, write_safe_state, "the line enters its safe state", "it stays in service"},
  [TRAIT_REACTION] = {write_reaction, write_reaction, "a signal, barrier or train reacts", "nothing does"},
};
// clang-format on

uint32_t traits_of(const JudgedCase *seen) {
    const Assessment *assessment = &seen->assessment;
    const bool shown[TRAIT_COUNT] = {[TRAIT_SPREADS] = assessment->first_difference.all.count > 0,
                                     [TRAIT_ACCIDENT] = assessment->accident != NULL,
                                     [TRAIT_WAGONS_LEFT] = assessment->wagons_left != NULL,
                                     [TRAIT_TRAIN_LOST] = assessment->trains_lost > 0,
                                     [TRAIT_ALARM] = assessment->alarm != NULL,
                                     [TRAIT_SAFE_STATE] = assessment->safe_state,
                                     [TRAIT_REACTION] =
                                         assessment->safe_state ||
                                         assessment->first_difference.protective.count > 0};
    uint32_t traits = 0;
    for (Trait trait = 0; trait < TRAIT_COUNT; trait++) {
        traits |= (uint32_t)shown[trait] << trait;
    }
    return traits;
}
