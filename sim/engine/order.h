/* What an operator, or a script in the operator's place, can do to a running railway. */
#pragma once

#include "plant/core/plant.h"

typedef enum {
    ORDER_INJECT, /* subject: a fault; so for the next two */
    ORDER_CLEAR,
    ORDER_REPAIR,
    ORDER_COMMAND, /* subject: a station's entity; value: a DirectionCommand */
    ORDER_ENTRY,   /* likewise; value: an Aspect */
    ORDER_RESTART, /* subject: an entity; so for the next five */
    ORDER_RESET,
    ORDER_UNSURE,
    ORDER_SURE,
    ORDER_ATTEND,
    ORDER_AUTHORISE,
    ORDER_FORCE, /* subject: a wire; so for the next */
    ORDER_UNFORCE,
    ORDER_KIND_COUNT
} OrderKind;

typedef struct {
    OrderKind kind;
    uint32_t subject;
    uint32_t value;
} Order;

/* Why it cannot be carried out now, or NULL. */
const char *order_objection(Order self, const Plant *plant);

/* Carries it out and returns NULL, or changes nothing and returns why not. */
const char *order_apply(Order self, Plant *plant);

/* The order that takes it back; false if there is none. */
bool order_undo(Order self, Order *undo);
