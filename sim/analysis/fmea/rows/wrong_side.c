#include "sim/analysis/fmea/rows/wrong_side.h"

#include <math.h>

#include "sim/wording/narration.h"

/* Events give speeds to the millimetre per second. */
#define SPEED_MARGIN_MPS 0.01

static bool is_too_fast(const Layout *layout, const Event *event) {
    if (event->kind != EVENT_CRUISES && event->kind != EVENT_BRAKES) {
        return false;
    }
    const TrainSpec *train = &layout->trains[event->subject - layout_train(layout, 0)];
    const double at_m = (int32_t)event->object / 100.0;
    /* At a boundary either limit may be the one that counts. */
    const double limit_mps =
        fmax(layout->blocks[layout_block_at(layout, at_m - 1)].speed_limit_mps,
             layout->blocks[layout_block_at(layout, at_m + 1)].speed_limit_mps);
    const bool on_line = at_m > 0 && at_m < layout->length_m;
    return event->value / 1000.0 >
           fmin(train->max_speed_mps, on_line ? limit_mps : INFINITY) + SPEED_MARGIN_MPS;
}

static bool is_road_open(const Observation *observation, const Event *event) {
    if (event->kind != EVENT_ENTERS_CROSSING) {
        return false;
    }
    for (size_t i = (size_t)(event - observation->events); i-- > 0;) {
        const Event *earlier = &observation->events[i];
        if (earlier->kind == EVENT_POINT && earlier->subject == event->object &&
            earlier->object == CROSSING_ROAD_LIGHTS) {
            return earlier->value != LIGHTS_RED;
        }
    }
    return true;
}

bool narrate_wrong_side(Phrase *out, const JudgedCase *seen) {
    const Experiment *experiment = &seen->case_runner->scenario.experiment;
    const Layout *layout = &experiment->layout;
    const Observation *observation = seen->observation;
    if (seen->assessment.wagons_left != NULL) {
        write_wagons_left(out, seen);
        return true;
    }
    for (uint32_t i = 0; i < observation->finding_count; i++) {
        const ObservedFinding *observed = &observation->findings[i];
        const uint32_t rule = observed->finding.rule;
        if ((rule == RULE_PROTECTION_LAPSED || rule == RULE_STATION_OVERRUN ||
             observed->permissive) &&
            observed_finding_disturbs(observed, seen->criteria, observation)) {
            narrate_finding(out, layout, &experiment->rulebook, &observed->finding);
            return true;
        }
    }
    for (const Event *event = observation->events;
         event < observation->events + observation->event_count; event++) {
        const bool fast = is_too_fast(layout, event);
        if (event->at_us >= seen->assessment.activated_us &&
            (fast || is_road_open(observation, event))) {
            phrase_add(out, "At %s ", phrase_seconds(event->at_us).text);
            narrate_event(out, layout, event);
            phrase_add(out, fast ? ", which is too fast." : ", whose road lights are not red.");
            return true;
        }
    }
    return false;
}
