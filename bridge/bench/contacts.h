/* Relay-style points: one value carried by several single contacts, such as a contact for each lamp
 * of a signal. A set of contacts is a mask, in which bit i stands for contact i being closed. */
#pragma once

#include "plant/io/io_points.h"

/* The contacts of an aspect. Only those passed between controllers have the last. */
enum { CONTACT_RED, CONTACT_GREEN, CONTACT_ORANGE, CONTACT_FLASH, CONTACT_SAFE_STATE };

/* The names of a point's contacts, ending in NULL; an empty list if it has none. */
const char *const *contacts_names(ControllerKind kind, uint32_t slot);

/* The contacts that a value closes. */
uint16_t contacts_encode(ControllerKind kind, uint32_t slot, uint16_t value);

/* The value that closed contacts stand for. Lamps that make no aspect are ASPECT_DOUBTFUL; other
 * contacts that contradict each other give zero, the safe value. */
uint16_t contacts_decode(ControllerKind kind, uint32_t slot, uint16_t closed);
