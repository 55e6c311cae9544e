/* The ways of reaching a device: one row for each, with what it can do. Code elsewhere reads a
 * row's properties, and never asks which row it has.
 *
 * The emulator and the probe each add a row of their own for each transport, and the bench file's
 * reader a case for each kind of address. None of them compiles while one is missing. */
#pragma once

#include "bridge/bench/bench.h"

enum { TRANSPORT_ADDRESS_SIZE = BENCH_PATH_SIZE };

/* Which of a device's address members is in use. */
typedef enum { ADDRESS_TCP, ADDRESS_SERIAL, ADDRESS_ZMQ } AddressKind;

/* Where a controller runs. bridge/port/placement.h has a row for each. */
typedef enum {
    PLACEMENT_REFERENCE, /* in this process, as reference code: it is on no device */
    PLACEMENT_LOCKSTEP,  /* at a peer that is scanned in simulated time */
    PLACEMENT_MODBUS,    /* on a device behind the bridge */
    PLACEMENT_COUNT
} PlacementKind;

typedef struct {
    const char *key;         /* in the bench file, and in messages */
    PlacementKind placement; /* of the device's controllers */

    /* The device keeps its own time: it is sent its inputs, and its outputs come when they come.
     * Otherwise it follows simulated time, and answers each scan before the run goes on. */
    bool real_time;

    /* Only the points in the device's map travel, each at a Modbus address of its unit. Otherwise
     * all do, by name. */
    bool maps_points;

    /* Frames end in a checksum, and units are those of a bus. Otherwise a Modbus frame begins with
     * an MBAP header. */
    bool rtu_frames;

    AddressKind address;
    uint16_t default_port; /* of a TCP address; 0 if the bench file must give one */

    /* Whether two devices of this transport would share one connection, port or socket. */
    bool (*same_address)(const BenchDevice *a, const BenchDevice *b);

    /* The address as a bench file gives it, such as "127.0.0.1:502". */
    void (*address_text)(const BenchDevice *device, char text[TRANSPORT_ADDRESS_SIZE]);

    /* Gives the device that TCP port on loopback; a listener takes 0 for any free one. False, with
     * nothing changed, if the address has no TCP port. */
    bool (*move_to_loopback)(BenchDevice *device, uint16_t port);
} Transport;

/* Indexed by TransportKind. */
extern const Transport TRANSPORTS[];

static inline const Transport *transport_of(const BenchDevice *device) {
    return &TRANSPORTS[device->transport];
}

/* Whether two devices have the same transport and address. The bench file's reader has checked that
 * such devices agree on the role and on the line's settings. */
bool bench_same_endpoint(const BenchDevice *a, const BenchDevice *b);

/* The device's transport and address for messages, such as "tcp 127.0.0.1:502". Returns `text`. */
const char *bench_endpoint_text(const BenchDevice *device, char *text, size_t size);

/* Whether that device keeps its own time. False for NO_INDEX, which is no device. */
static inline bool bench_device_is_real_time(const Bench *bench, uint32_t device) {
    return device != NO_INDEX && transport_of(&bench->devices[device])->real_time;
}

/* Whether any device keeps its own time, so that a run must follow the wall clock. */
bool bench_is_real_time(const Bench *bench);

/* Whether any device's controllers have that placement. */
bool bench_has_placement(const Bench *bench, PlacementKind placement);
