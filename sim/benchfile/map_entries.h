/* Collects the entries of each device's point map, and refuses a map that could not work. */
#pragma once

#include "sim/benchfile/bench_reader.h"

/* One line of a wiring list, as the user wrote it. */
typedef struct {
    const char *name;
    Place name_place;
    const char *address;
    Place address_place;
    const char *modicon; /* the same address as a Modicon reference, or empty */
} MapLine;

/* Adds the line to the reader's entries. With a Modicon reference beside it, the address may be in
 * either notation, and the two must agree. */
bool map_entries_add(BenchReader *reader, uint32_t device, const MapLine *line);

/* Adds every point of the device's controllers, each in a holding register: the inputs from 0, the
 * outputs from the next multiple of 100. */
bool map_entries_add_default(BenchReader *reader, uint32_t device);

/* Gives the device its points: the entries from `first` on, which it leaves in the same order. */
bool map_entries_finish(BenchReader *reader, uint32_t device, uint32_t first);
