/* When the trace of a run over Modbus counts as the assumed one. */
#include "plant/controllers/block/slots.h"
#include "sim/analysis/fmea/device/answer_check.h"
#include "tests/trial.h"

#define BRIEF_US (50 * MILLISECOND_US)

/* Each test has a process, and so these, to itself. */
static Scenario scenario;
static const Layout *layout = &scenario.experiment.layout;
static DeviceTrace traces[2];

static void load(void) {
    Diagnostic diagnostic;
    cr_assert(trial_load(&scenario, PLAIN_LINE, NULL, &diagnostic), "%s", diagnostic.text);
    traces[0].ended_us = traces[1].ended_us = 60 * SECOND_US;
}

static void unload(void) {
    device_trace_release(&traces[0]);
    device_trace_release(&traces[1]);
    scenario_release(&scenario);
}

TestSuite(device_trace, .init = load, .fini = unload);

/* Of the second block. */
static void add(DeviceTrace *trace, int64_t at_ms, uint32_t slot, uint32_t value) {
    device_trace_add(trace, (TraceChange){at_ms * MILLISECOND_US, wire_of(layout, 1, slot), value});
}

static int64_t offset_us(void) {
    const int64_t offset = device_trace_offset_us(&traces[0], &traces[1], layout, BRIEF_US);
    cr_expect_eq(device_trace_offset_us(&traces[1], &traces[0], layout, BRIEF_US), offset);
    return offset;
}

Test(device_trace, the_offset_is_that_of_the_latest_answer) {
    add(&traces[0], 1000, BLOCK_REPORT, ASPECT_S2);
    add(&traces[0], 9000, BLOCK_REPORT, ASPECT_S1);
    add(&traces[1], 1030, BLOCK_REPORT, ASPECT_S2);
    add(&traces[1], 9400, BLOCK_REPORT, ASPECT_S1);
    cr_expect_eq(offset_us(), 400 * MILLISECOND_US);
}

Test(device_trace, a_pulse_that_only_one_has_counts_unless_it_is_brief) {
    add(&traces[1], 5000, BLOCK_REPORT, ASPECT_S2);
    add(&traces[1], 5040, BLOCK_REPORT, ASPECT_S0);
    cr_expect_eq(offset_us(), 20 * MILLISECOND_US);
    add(&traces[1], 7000, BLOCK_REPORT, ASPECT_S2);
    add(&traces[1], 7060, BLOCK_REPORT, ASPECT_S0);
    cr_expect_eq(offset_us(), NEVER);
}

Test(device_trace, a_pulse_is_as_far_off_as_the_nearest_time_with_its_value) {
    for (size_t i = 0; i < COUNT_OF(traces); i++) {
        add(&traces[i], 0, BLOCK_REPORT, ASPECT_S2);
        add(&traces[i], 1000, BLOCK_REPORT, ASPECT_S1);
    }
    add(&traces[1], 7000, BLOCK_REPORT, ASPECT_S2);
    add(&traces[1], 7200, BLOCK_REPORT, ASPECT_S1);
    cr_expect_eq(offset_us(), 6200 * MILLISECOND_US);
}

/* A healthy block at stop, whose detector falls silent at 10 s and is heard again at that time. The
 * device rides that out, where the reference does so for less than 0.5 s. */
static bool may_ride_out_until(int64_t at_ms) {
    DeviceTrace *seen = &traces[0];
    const Controller *block = layout_controller(layout, 1);
    device_trace_release(seen);
    seen->ended_us = 60 * SECOND_US;
    for (uint32_t slot = 0; slot < block->first_output; slot++) {
        add(seen, 0, slot, controller_point(block, slot)->idle);
    }
    add(seen, 0, BLOCK_DIRECTION, DIRECTION_FORWARD);
    add(seen, 0, BLOCK_DETECTOR, READING_OCCUPIED);
    add(seen, 0, BLOCK_SHOWN_ASPECT, ASPECT_S1);
    add(seen, 0, BLOCK_ASPECT_FORWARD, ASPECT_S1);
    add(seen, 0, BLOCK_REPORT, ASPECT_S1);
    add(seen, 10000, BLOCK_DETECTOR_ALIVE, 0);
    add(seen, at_ms, BLOCK_DETECTOR_ALIVE, 1);
    WiredReference reference = wired_reference_new(layout, NULL);
    const bool passes = answer_check_passes(
        (AnswerCheck){&reference, &(AnswerTable){0}, BRIEF_US, SECOND_US}, seen);
    wired_reference_release(&reference);
    return passes;
}

Test(device_trace, an_input_that_races_a_timer_leaves_the_answer_open) {
    cr_expect(may_ride_out_until(10200));
    cr_expect(may_ride_out_until(10520));
    cr_expect_not(may_ride_out_until(10700));
}
