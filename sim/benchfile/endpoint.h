/* Where a device or a bridge is found, and who may reach what railhil opens. */
#pragma once

#include "sim/benchfile/bench_reader.h"

extern const Field SERIAL_FIELDS[], ZMQ_FIELDS[];

/* Reads the device's one transport key, and its `allowed_peers`. The role must be set. */
bool endpoint_read(const BenchReader *reader, const Node *device_node, BenchDevice *device);

/* Fails unless the text is a ZeroMQ endpoint that is encrypted or stays on this machine. `how`
 * tells the user where the keys go. */
bool endpoint_check_zmq(const char *text, bool encrypted, const char *how, Place place,
                        Diagnostic *diagnostic);

/* Reads a ZeroMQ endpoint, alone or in a mapping with its CURVE keys. */
bool endpoint_read_zmq(const BenchReader *reader, const Node *value, ZmqAddress *address);
