/* How listings introduce a device of the bench, and a line of its wiring list. */
#pragma once

#include <jansson.h>

#include "bridge/bench/bench.h"
#include "plant/track/layout.h"

/* Prints one line, such as "plc1 controls B2: railhil polls tcp 127.0.0.1:502, unit 1, ...". */
void device_print_heading(const BenchDevice *device, const Layout *layout);

/* Its name, controllers and link. */
json_t *device_json(const BenchDevice *device, const Layout *layout);

/* Its name, direction and, on Modbus, address. */
json_t *device_point_json(const BenchDevice *device, const MappedPoint *point,
                          const Layout *layout);

/* "input" or "output", seen from the controller. */
const char *device_point_direction(const MappedPoint *point);
