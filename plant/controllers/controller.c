#include "plant/controllers/controller.h"

#include <string.h>

#include "plant/controllers/scan.h"

int64_t controller_scan(const Layout *layout, uint32_t controller, ControllerMemory *memory,
                        const uint16_t in[SLOT_COUNT], uint16_t out[SLOT_COUNT], int64_t now_us) {
    memset(out + SLOT_FIRST_OUTPUT, 0, (SLOT_FIRST_FIELD - SLOT_FIRST_OUTPUT) * sizeof *out);
    if (in[POINT_RUN] == 0) {
        memset(memory, 0, sizeof *memory);
        return NEVER;
    }
    Scan scan = {.layout = layout,
                 .controller = controller,
                 .in = in,
                 .out = out,
                 .now_us = now_us,
                 .wake_us = NEVER,
                 .cold_start = !memory->running,
                 .restart = memory->running && in[POINT_RESTART_COUNT] != memory->restart_ack};
    memory->running = true;
    memory->restart_ack = in[POINT_RESTART_COUNT];
    out[POINT_RESTART_ACK] = memory->restart_ack;

    switch (layout_kind(layout, controller)) {
    case CONTROLLER_BLOCK:
        block_controller_scan(&memory->block, &scan);
        break;
    case CONTROLLER_STATION:
        station_controller_scan(&memory->station, &scan);
        break;
    default:
        crossing_controller_scan(&memory->crossing, &scan);
        break;
    }
    return scan.wake_us;
}
