/* Relay-style points: one value carried by several single contacts, such as a contact for each lamp
 * of a signal. A set of contacts is a mask, in which bit i stands for contact i being closed. */
#pragma once

#include "plant/io/io_points.h"

/* The contacts of an aspect. Only those passed between controllers have the last. */
enum { CONTACT_RED, CONTACT_GREEN, CONTACT_ORANGE, CONTACT_FLASH, CONTACT_SAFE_STATE };

struct ContactSet {
    const char *const *names;        /* ending in NULL */
    const uint16_t *closed_by_value; /* NULL: the value is itself the mask */
    uint16_t value_count;
    uint16_t contradiction; /* the value of any other set of contacts */
    uint32_t permissive;    /* bit set of the values that dead contacts must not stand for */
};

#define CONTACT_NAMES(...)                                                                         \
    (const char *const[]) {                                                                        \
        __VA_ARGS__, NULL                                                                          \
    }

/* For `closed_by_value`: zero closes none, and each of up to three other values closes its own. */
extern const uint16_t ONE_CONTACT_EACH[];

/* Those that several types of controller have. */
extern const ContactSet SIGNAL_CONTACTS, REPORT_CONTACTS, DETECTOR_CONTACTS, DIRECTION_CONTACTS,
    ALARM_CONTACTS;

/* The names of a point's contacts, ending in NULL; an empty list if it has none. */
const char *const *contacts_names(const PointSpec *point);

/* The contacts that a value closes. */
uint16_t contacts_encode(const PointSpec *point, uint16_t value);

/* The value that closed contacts stand for. Lamps that make no aspect are ASPECT_DOUBTFUL; other
 * contacts that contradict each other give zero, the safe value. */
uint16_t contacts_decode(const PointSpec *point, uint16_t closed);

/* Whether that value of the point lets a train go on. */
bool contacts_permit(const PointSpec *point, uint16_t value);
