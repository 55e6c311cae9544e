/* The operator's orders during a run, and a scenario whose script gives them again. */
#pragma once

#include <stdatomic.h>

#include "sim/evidence/batch.h"
#include "sim/scenario/scenario.h"

enum { LOGGED_ORDER_SIZE = 512 };

typedef struct {
    int64_t at_us;
    char text[LOGGED_ORDER_SIZE];
} LoggedOrder;

/* One thread may add to it while another saves it. */
typedef struct {
    LoggedOrder *orders; /* room for SCENARIO_MAX_SCRIPT_ENTRIES */
    atomic_uint count;   /* goes on counting beyond that */
} OrderLog;

void order_log_init(OrderLog *self);

void order_log_release(OrderLog *self);

/* Takes any note, and keeps those of orders that were carried out. A script's entry comes before
 * all else at its instant, and an order after it, so each is put off by a microsecond. */
void order_log_add(OrderLog *self, const RunNote *note);

/* Writes the scenario again, without its comments, with the seed that it was run with, and with the
 * command line's injections and the orders in its script. Never replaces a file. */
bool order_log_save(const OrderLog *self, const Scenario *scenario, const char *path,
                    Diagnostic *diagnostic);
