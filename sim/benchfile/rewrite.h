/* Writes a bench file again, for devices that have moved to other addresses. */
#pragma once

#include "bridge/bench/bench.h"
#include "sim/input/text_file.h"

/* Copies the file that `bench` was loaded from to `path`, with the devices' present TCP and ZeroMQ
 * addresses, with absolute paths, and without comments. The copy appears whole or not at all, and
 * never replaces the original. */
bool rewrite_bench(const Bench *bench, const TextFile *file, const char *path,
                   Diagnostic *diagnostic);
