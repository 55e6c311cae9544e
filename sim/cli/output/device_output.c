#include "sim/cli/output/device_output.h"

#include <stdio.h>

#include "bridge/bench/transport.h"
#include "sim/benchfile/location.h"
#include "sim/benchfile/point_name.h"
#include "sim/cli/command.h"

#define ENDPOINT_SIZE (BENCH_PATH_SIZE + NAME_SIZE)

void device_print_heading(const BenchDevice *device, const Layout *layout) {
    printf("%s controls", device->name);
    for (uint32_t i = 0; i < device->controller_count; i++) {
        printf("%s %s", i > 0 ? "," : "", layout_name(layout, device->controllers[i].number));
    }
    char endpoint[ENDPOINT_SIZE];
    bench_endpoint_text(device, endpoint, sizeof endpoint);
    const bool calls = device->role == ROLE_CLIENT;
    if (!transport_of(device)->real_time) {
        printf(": railhil %s %s, in lock-step\n", calls ? "connects to" : "listens on", endpoint);
        return;
    }
    printf(": %s %s", calls ? "railhil polls" : "it polls railhil on", endpoint);
    if (transport_of(device)->address == ADDRESS_SERIAL) {
        const SerialLine *line = &device->serial;
        printf(" at %u 8%c%u", line->baud, "NEO"[line->parity], line -> stop_bits);
    }
    printf(", unit %u, every %g ms\n", device->unit, seconds_of(device->period_us) * 1e3);
}

json_t *device_json(const BenchDevice *device, const Layout *layout) {
    json_t *controls = json_array();
    for (uint32_t i = 0; i < device->controller_count; i++) {
        json_array_append_new(controls,
                              json_string(layout_name(layout, device->controllers[i].number)));
    }
    char endpoint[ENDPOINT_SIZE];
    json_t *object =
        json_pack("{ss so ss ss so}", "name", device->name, "controls", controls, "role",
                  ROLE_NAMES[device->role], "transport", transport_of(device)->key, "endpoint",
                  command_json_text(bench_endpoint_text(device, endpoint, sizeof endpoint)));
    if (transport_of(device)->maps_points) {
        json_object_update_new(object, json_pack("{si sf ss ss}", "unit", device->unit, "period_s",
                                                 seconds_of(device->period_us), "word_order",
                                                 ORDER_NAMES[device->word_order], "byte_order",
                                                 ORDER_NAMES[device->byte_order]));
    }
    return object;
}

json_t *device_point_json(const BenchDevice *device, const MappedPoint *point,
                          const Layout *layout) {
    char name[POINT_NAME_SIZE];
    json_t *object =
        json_pack("{ss ss}", "point", point_name(layout, point->wire, point->contact, name),
                  "direction", device_point_direction(point));
    if (transport_of(device)->maps_points) {
        const ModbusLocation at = point->at;
        char modicon[LOCATION_TEXT_SIZE];
        json_object_update_new(
            object, json_pack("{ss si ss so si sb}", "table", TABLE_NAMES[at.table], "address",
                              at.address, "modicon", location_modicon(at, modicon), "bit",
                              location_is_register_bit(at) ? json_integer(at.bit) : json_null(),
                              "width", at.width, "inverted", point->inverted));
    }
    return object;
}

const char *device_point_direction(const MappedPoint *point) {
    return point->flow == FLOW_INPUTS ? "input" : "output";
}
