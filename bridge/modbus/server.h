/* A Modbus server for one endpoint, over TCP, RTU or RTU over TCP. It never waits on a peer.
 *
 * It supplies one flow of its devices' points, and lets peers write the other. A request that
 * touches no point, or writes a supplied one, gets exception 2. */
#pragma once

#include "bridge/bench/endpoint_group.h"
#include "bridge/modbus/frame.h"
#include "sim/base/reason.h"

/* With more than this, the connection that has been silent longest makes room. */
enum { SERVER_MAX_CONNECTIONS = 32 };

typedef struct ModbusServer ModbusServer;

/* Called for each member whose points a valid request touches, before and after it is answered. */
typedef struct {
    void *owner;
    void (*before)(void *owner, uint32_t member, const ModbusRequest *request);
    void (*after)(void *owner, uint32_t member, const ModbusRequest *request);
} ServerHooks;

/* Starts listening, with every point at its safe value. A serial port that cannot be opened is
 * tried again later; see server_complaint. The group must outlive it. NULL with the reason. */
ModbusServer *server_new(const EndpointGroup *group, Flow supplied, ServerHooks hooks, Reason *why);

/* Accepts NULL. */
void server_destroy(ModbusServer *self);

/* The TCP port listened on; 0 on a serial line. */
uint16_t server_port(const ModbusServer *self);

/* Waits for traffic, the deadline, or `descriptor` (or -1) to be readable, and answers what came.
 * Returns whether `descriptor` is readable. */
bool server_serve(ModbusServer *self, int64_t deadline_us, int descriptor);

/* Whether the connection that a request came on is still open. */
bool server_is_connected(const ModbusServer *self, uint64_t connection);

/* Puts a member's supplied points into the tables; gets those that peers write. */
void server_supply(ModbusServer *self, uint32_t member, const uint16_t *values);
void server_collect(const ModbusServer *self, uint32_t member, uint16_t *values);

/* While a member is muted, requests for its points get no answer. */
void server_mute(ModbusServer *self, uint32_t member, bool muted);

/* The last thing that was refused or went wrong, as a hint to why a device is not heard; or "". */
const char *server_complaint(const ModbusServer *self);
