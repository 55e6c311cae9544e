/* A device's points from a CSV I/O list, as a spreadsheet or `iomap` saves it. */
#pragma once

#include "sim/benchfile/bench_reader.h"

/* Adds the rows of the file that `path` names to the reader's entries, and gives the device the
 * file's path and text. */
bool io_list_read(BenchReader *reader, uint32_t device, const Node *path);
