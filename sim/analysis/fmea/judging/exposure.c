#include "sim/analysis/fmea/judging/exposure.h"

#include <stdlib.h>

#include "sim/base/memory.h"

/* One input of a device, in the case and in the baseline. */
typedef struct {
    int64_t since_us;
    uint16_t values[2];
    bool listed;
} DeviceInput;

static void compare_input(FaultWiring *differing, const Bench *bench, uint32_t wire,
                          DeviceInput *input, int64_t until_us, int64_t tolerance_us) {
    if (input->values[0] == input->values[1] || until_us - input->since_us <= tolerance_us) {
        return;
    }
    if (bench_wired_part(bench, wire, input->values[0]) !=
        bench_wired_part(bench, wire, input->values[1])) {
        differing->connected++;
    } else if (!input->listed && differing->unwired_count < COUNT_OF(differing->unwired)) {
        differing->unwired[differing->unwired_count++] = wire;
        input->listed = true;
    }
}

static FaultWiring compare_inputs(const Bench *bench, const Layout *layout,
                                  const Observation *observation, const Observation *baseline,
                                  int64_t tolerance_us) {
    const uint32_t wires = layout->wire_count;
    DeviceInput *inputs = memory_array(wires, sizeof *inputs);
    for (uint32_t wire = 0; wire < wires; wire++) {
        inputs[wire].values[0] = inputs[wire].values[1] = layout_point(layout, wire)->idle;
    }
    FaultWiring differing = {0};
    ObservationMerge merge = {observation, baseline, 0, 0};
    bool in_baseline = false;
    for (const Event *event; (event = observation_merge_next(&merge, &in_baseline)) != NULL;) {
        if (event->kind == EVENT_POINT &&
            controller_is_input(layout_controller(layout, event->subject), event->object) &&
            bench_device_of(bench, event->subject) != NO_INDEX) {
            const uint32_t wire = wire_of(layout, event->subject, event->object);
            compare_input(&differing, bench, wire, &inputs[wire], event->at_us, tolerance_us);
            inputs[wire].since_us = event->at_us;
            inputs[wire].values[in_baseline] = (uint16_t)event->value;
        }
    }
    for (uint32_t wire = 0; wire < wires; wire++) {
        compare_input(&differing, bench, wire, &inputs[wire], NEVER, tolerance_us);
    }
    free(inputs);
    return differing;
}

FaultWiring exposure_lacking(const Bench *bench, const CaseRunner *case_runner,
                             const FaultCase *item, const Observation *observation,
                             const Observation *baseline, int64_t tolerance_us) {
    const Layout *layout = case_runner_layout(case_runner);
    for (uint32_t i = fault_case_is_primed(item); i < case_runner->count; i++) {
        const FaultWiring wiring =
            fault_wiring(bench, layout, &case_runner->studied_faults[i].spec);
        if (fault_wiring_hides(&wiring)) {
            return wiring;
        }
    }
    /* With the primer, the inputs differ from the baseline's whatever the fault does. */
    const FaultWiring none = {0};
    if (fault_case_is_primed(item)) {
        return none;
    }
    const FaultWiring differing =
        compare_inputs(bench, layout, observation, baseline, tolerance_us);
    return fault_wiring_hides(&differing) ? differing : none;
}
