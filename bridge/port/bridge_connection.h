/* The port's way to the bridge, whether that is in this process or a stand-alone one. */
#pragma once

#include "bridge/link/message.h"

typedef struct BridgeConnection BridgeConnection;

/* The bench must outlive the connection. NULL with the reason. */
BridgeConnection *bridge_connection_open(const Bench *bench, uint32_t wire_count, Reason *why);

/* Ends the run. False, with the reason, unless the bridge says that the devices took their safe
 * values. Accepts NULL. */
bool bridge_connection_close(BridgeConnection *self, Reason *why);

/* Never blocks. False unless the order is sure to arrive; it should then be repeated. */
bool bridge_connection_order(BridgeConnection *self, const BridgeMessage *order,
                             const uint16_t *values);

/* Takes the next report, and its outputs into `values`. Never blocks: false if there is none. */
bool bridge_connection_receive(BridgeConnection *self, BridgeMessage *report, uint16_t *values);

/* Due every KEEP_ALIVE_US, after bridge_connection_receive has found nothing. */
void bridge_connection_keep_alive(BridgeConnection *self, int64_t now_us);

/* Why the bridge is not there, or NULL if it is. Once it has been there, that is for good. */
const char *bridge_connection_trouble(const BridgeConnection *self);

/* Becomes readable when something comes after bridge_connection_receive has found nothing. */
int bridge_connection_descriptor(const BridgeConnection *self);
