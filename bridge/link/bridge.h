/* The bridge: a thread for each Modbus endpoint of a bench, reached through ZeroMQ on inproc://.
 * It serves one run. The port holds one itself, or talks to a stand-alone one. */
#pragma once

#include "bridge/link/message.h"

typedef struct Bridge Bridge;

/* The bench must outlive the bridge. NULL with the reason. */
Bridge *bridge_start(const Bench *bench, uint32_t wire_count, Reason *why);

/* Drives the safe values and frees the bridge. False, with the reason, if a device did not take
 * them. Accepts NULL. */
bool bridge_stop(Bridge *self, Reason *why);

/* Hands an order to its device's link, or returns false if that is far behind. Never blocks. */
bool bridge_order(Bridge *self, const BridgeMessage *order, const uint16_t *values);

/* The socket on which every link's reports arrive. */
void *bridge_reports(const Bridge *self);
