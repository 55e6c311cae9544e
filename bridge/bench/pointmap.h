/* Moves a device's points between wire values and the four Modbus tables, and plans the requests
 * that carry them. No I/O. `values` is always indexed by wire, across the whole line.
 *
 * railhil's end encodes FLOW_INPUTS and decodes FLOW_OUTPUTS; the device's end does the opposite.
 * Zero is safe on a wire but not in a table, since a contact may be inverted: start an image with
 * pointmap_encode_safe, for both flows, and shut down with it too. */
#pragma once

#include "bridge/bench/bench.h"

#define TABLE_SIZE 65536

/* The tables of one unit, indexed by address and laid out as libmodbus wants them. Take it from
 * calloc: only the pages in use then cost memory. Devices that share an endpoint and a unit never
 * share an address, so they can share an image. */
typedef struct {
    uint8_t coil[TABLE_SIZE];
    uint8_t discrete[TABLE_SIZE];
    uint16_t input[TABLE_SIZE];
    uint16_t holding[TABLE_SIZE];
} ModbusImage;

/* Puts the values of that flow's wired points into the image, and changes no other bit. */
void pointmap_encode(const BenchDevice *device, Flow flow, const uint16_t *values,
                     ModbusImage *image);

/* The same, as if every value were zero. */
void pointmap_encode_safe(const BenchDevice *device, Flow flow, ModbusImage *image);

/* Takes that flow's wired points from the image, and changes no other value. A 32-bit value above
 * 65535 comes out as 65535, except on a heartbeat, which wraps. */
void pointmap_decode(const BenchDevice *device, Flow flow, const ModbusImage *image,
                     uint16_t *values);

/* Whether the point, or any contact of it, is in the device's map. */
bool pointmap_is_wired(const BenchDevice *device, uint32_t wire);

/* A run of addresses in one table. */
typedef struct {
    ModbusTable table;
    uint16_t address;
    uint16_t count;
} ModbusSpan;

/* Whether any part of a location lies within the span. */
static inline bool span_holds(ModbusSpan span, ModbusLocation at) {
    return at.table == span.table && at.address < span.address + span.count &&
           at.address + location_span(at) > span.address;
}

/* Whether any point of that flow lies within the span. */
bool pointmap_touches(const BenchDevice *device, Flow flow, ModbusSpan span);

/* Requests, to be sent in this order from one unchanging image. */
typedef struct {
    ModbusSpan *spans;
    uint32_t count;
} RequestPlan;

typedef enum { ACCESS_READ, ACCESS_WRITE } ModbusAccess;

/* Plans how a Modbus client reads or writes one flow, within the device's limits. It never splits a
 * 32-bit value, and never writes an address that is not mapped in that flow.
 *
 * The order keeps handshakes sound: a counter, an acknowledgement or `run` is written no earlier
 * than its controller's other points, and read no later. False if out of memory. */
bool pointmap_plan(const BenchDevice *device, Flow flow, ModbusAccess access, RequestPlan *plan);

void pointmap_plan_release(RequestPlan *plan);
