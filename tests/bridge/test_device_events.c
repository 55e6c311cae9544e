/* The order in which a device's reports become events. */
#include <criterion/criterion.h>

#include "bridge/port/device_events.h"
#include "tests/bridge/loopback.h"

static Loopback loopback;

static void set_up(void) {
    loopback_init(&loopback);
    loopback_add(&loopback, ROLE_CLIENT, TRANSPORT_TCP);
}

static void tear_down(void) {
    loopback_release(&loopback);
}

TestSuite(device_events, .init = set_up, .fini = tear_down);

Test(device_events,
     outputs_are_told_while_a_device_starts_so_that_its_lamps_are_read_back_in_time) {
    DeviceEvents *events = device_events_new(&loopback.bench, &loopback.layout, 0);
    const BridgeMessage starting = {.reason = {"no answer yet"},
                                    .report.phase = DEVICE_PHASE_STARTING};
    DeviceEvent event;
    for (uint32_t aspect = ASPECT_S0; aspect <= ASPECT_S1; aspect++) {
        device_events_outputs(events)[BLOCK_ASPECT_FORWARD] = (uint16_t)aspect;
        device_events_report(events, &starting, 0, 1);
        cr_assert(device_events_next(events, &event, true) && event.kind == DEVICE_EVENT_OUTPUTS);
        cr_assert_eq(event.values[BLOCK_ASPECT_FORWARD], aspect);
        cr_assert_not(device_events_next(events, &event, true));
        device_events_report(events, &starting, 0, 2);
        cr_assert_not(device_events_next(events, &event, true));
    }
    device_events_destroy(events);
}

Test(device_events, outputs_are_told_before_the_state_and_a_missing_report_is_a_loss) {
    DeviceEvents *events = device_events_new(&loopback.bench, &loopback.layout, 0);
    BridgeMessage message = {
        .report = {.sequence = 9, .phase = DEVICE_PHASE_UP, .confirmed_step = 1}};
    const DeviceEventKind kinds[] = {DEVICE_EVENT_OUTPUTS, DEVICE_EVENT_STATE,
                                     DEVICE_EVENT_CONFIRMED};
    DeviceEvent event;
    device_events_report(events, &message, 0, 1);
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        cr_assert_eq(device_events_status(events, 0)->confirmed_step, 0);
        cr_assert(device_events_next(events, &event, true) && event.kind == kinds[i]);
    }
    cr_assert_not(device_events_next(events, &event, true));

    message.report.sequence = 11;
    message.report.confirmed_step = 2;
    device_events_report(events, &message, 0, 2);
    cr_assert(device_events_next(events, &event, true) && event.state == DEVICE_LOST);
    cr_assert_not(device_events_next(events, &event, true));
    cr_assert_eq(device_events_status(events, 0)->confirmed_step, 1);
    device_events_destroy(events);
}
