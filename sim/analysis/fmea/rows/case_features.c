#include "sim/analysis/fmea/rows/case_features.h"

// clang-format off
const CaseFeatureSpec CASE_FEATURES[FEATURE_COUNT] = {
  [FEATURE_SPREADS] = {write_secondary_effect, write_secondary_effect, "another signal, barrier or train is affected", NULL},
  [FEATURE_ACCIDENT] = {write_final_effect, write_accident, "there is an accident", NULL},
  [FEATURE_WAGONS_LEFT] = {write_final_effect, write_wagons_left, "wagons are left on the line", NULL},
  [FEATURE_TRAIN_LOST] = {write_final_effect, write_service, "a train does not complete its journey", NULL},
  [FEATURE_ALARM] = {write_detection, write_alarm, "there is an alarm", "there is none"},
  [FEATURE_SAFE_STATE] = {write_reaction, write_safe_state, "the line enters its safe state", "it stays in service"},
  [FEATURE_REACTION] = {write_reaction, write_reaction, "a signal, barrier or train reacts", "nothing does"},
};
// clang-format on

uint32_t case_features_of(const JudgedCase *seen) {
    const Assessment *assessment = &seen->assessment;
    const bool shown[FEATURE_COUNT] = {
        [FEATURE_SPREADS] = assessment->first_difference.all.count > 0,
        [FEATURE_ACCIDENT] = assessment->accident != NULL,
        [FEATURE_WAGONS_LEFT] = assessment->wagons_left != NULL,
        [FEATURE_TRAIN_LOST] = assessment->trains_lost > 0,
        [FEATURE_ALARM] = assessment->alarm != NULL,
        [FEATURE_SAFE_STATE] = assessment->safe_state,
        [FEATURE_REACTION] =
            assessment->safe_state || assessment->first_difference.protective.count > 0};
    uint32_t features = 0;
    for (CaseFeature feature = 0; feature < FEATURE_COUNT; feature++) {
        features |= (uint32_t)shown[feature] << feature;
    }
    return features;
}
