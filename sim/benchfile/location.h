/* Modbus addresses as users write them: "holding 10", "input 4 bit 3 inverted", "40011 32-bit". */
#pragma once

#include "bridge/bench/bench.h"
#include "sim/input/diagnostic.h"

#define LOCATION_TEXT_SIZE 48

typedef struct {
    Notation notation;
    bool declared; /* if not, "holding 40001" could mean either, and is refused */
} AddressStyle;

/* Sets the point's `at` and `inverted` from the whole of `text`. */
bool location_parse(MappedPoint *point, const char *text, AddressStyle style, Place place,
                    Diagnostic *diagnostic);

/* The point's address in wire notation, as location_parse reads it. Returns `text`. */
const char *location_text(const MappedPoint *point, char text[LOCATION_TEXT_SIZE]);

/* The Modicon reference: five digits where they suffice, else six. Returns `text`. */
const char *location_modicon(ModbusLocation at, char text[LOCATION_TEXT_SIZE]);

/* Whether `text` is that reference, in five digits or six. A spreadsheet may have dropped a coil's
 * leading zeros. */
bool location_has_reference(ModbusLocation at, const char *text);
