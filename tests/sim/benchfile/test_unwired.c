/* Which faults a device cannot see, because its map leaves points out. */
#include <string.h>

#include "sim/benchfile/unwired.h"
#include "tests/sim/benchfile/fixture.h"

#define FOUR_POINTS                                                                                \
    POINTS "    B2.detector: holding 0\n    B2.next_aspect: holding 1\n    B2.report: holding 2\n"

enum { B1, B2, B3 };

/* Gives the points that are left out, and whether the fault has no other way to a controller. */
static const char *judge(const Bench *bench, uint32_t entity, Part part, const char *name,
                         uint32_t slot) {
    static char text[1024];
    const FaultMode *mode = CATALOGUE;
    while (mode->part != part || strcmp(mode->name, name) != 0) {
        mode++;
    }
    const FaultSpec fault = fault_default(fixture_line(), mode, entity, slot);
    const FaultWiring wiring = fault_wiring(bench, fixture_line(), &fault);
    Phrase phrase = phrase_in(text, sizeof text);
    phrase_add(&phrase, fault_wiring_hides(&wiring) ? "hidden" : "seen");
    if (wiring.unwired_count > 0) {
        phrase_add(&phrase, ": ");
        fault_wiring_narrate(&phrase, fixture_line(), &wiring);
    }
    return text;
}

Test(unwired, a_fault_is_hidden_only_if_every_way_to_a_controller_is_left_out) {
    const Bench *bench = load(FOUR_POINTS);
    const struct {
        uint32_t entity;
        Part part;
        const char *mode;
        uint32_t slot;
        const char *wanted;
    } cases[] = {
        {B2, PART_BLOCK_CONTROLLER, "cabinet_open", 0, "hidden: B2.cabinet_closed is not wired"},
        {B1, PART_BLOCK_CONTROLLER, "cabinet_open", 0, "seen"},
        {B2, PART_POINT, "inverted", BLOCK_ALARMS, "hidden: B2.alarms is not wired"},
        {B2, PART_POINT, "inverted", BLOCK_REPORT, "seen"},
        {B2, PART_SIGNAL, "lamp_out", 0, "hidden: B2.shown_aspect is not wired"},
        {B2, PART_DETECTOR, "miscount", 0, "seen"},
        {B2, PART_DETECTOR, "link_break", 0, "seen: B2.detector_alive is not wired"},
        {B3, PART_POINT, "inverted", BLOCK_LINK_ALIVE, "hidden: B2.neighbour_alive is not wired"},
        {B1, PART_POINT, "inverted", BLOCK_LINK_ALIVE, "seen"},
        {B3, PART_LINK, "loss", 0, "seen: B2.neighbour_alive is not wired"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *got =
            judge(bench, cases[i].entity, cases[i].part, cases[i].mode, cases[i].slot);
        cr_expect_str_eq(got, cases[i].wanted, "case %zu gives '%s'", i, got);
    }
}

Test(unwired, a_default_map_and_lock_step_hide_nothing) {
    cr_expect_str_eq(judge(load(DEVICE), B2, PART_BLOCK_CONTROLLER, "cabinet_open", 0), "seen");
    cr_expect_str_eq(judge(load(DEVICES("zmq: ipc://socket")), B1, PART_SIGNAL, "stuck", 0),
                     "seen");
}

Test(unwired, aspects_that_differ_in_a_contact_that_is_left_out_look_alike) {
    const Bench *bench = load(POINTS "    B2.next_aspect.green: coil 0\n");
    const uint32_t wire = wire_of(fixture_line(), B2, BLOCK_NEXT_ASPECT);
    cr_expect_eq(bench_wired_part(bench, wire, ASPECT_S2),
                 bench_wired_part(bench, wire, ASPECT_S3));
    cr_expect_neq(bench_wired_part(bench, wire, ASPECT_S2),
                  bench_wired_part(bench, wire, ASPECT_S1));
}
