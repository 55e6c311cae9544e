/* The options by which `run` and `ctl` say where they meet. */
#pragma once

#include "bridge/bench/bench.h"
#include "sim/cli/command.h"

// clang-format off
#define CONTROL_KEY_OPTIONS \
    {"server-key", "PATH", .help = "the run's CURVE key, needed for control beyond loopback"}, \
    {"client-key", "PATH", .help = "the CURVE key of the `ctl` that may connect"}
// clang-format on

/* Reads the endpoint in the option `name`, if it is given, and the keys. A port may be '*'. */
bool control_options_read(const Arguments *arguments, const char *name, ZmqAddress *address,
                          Diagnostic *diagnostic);
