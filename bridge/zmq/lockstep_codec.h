/* What both ends of the lock-step protocol share: JSON objects over ZeroMQ, with points by name.
 * docs/protocol.md defines it. */
#pragma once

#include <jansson.h>

#include "bridge/bench/bench.h"
#include "sim/base/reason.h"

enum { LOCKSTEP_VERSION = 1 };

/* Sends and frees the message, after an empty frame if `delimited`. Never blocks: false if there is
 * no peer. */
bool lockstep_codec_send(void *socket, json_t *message, bool delimited);

/* Never blocks: false if nothing is waiting. Otherwise `message` is the last frame's object, which
 * the caller frees, or NULL with the reason. */
bool lockstep_codec_receive(void *socket, json_t **message, Reason *why);

/* One flow of a controller's points, from an array indexed by slot, without the heartbeat. */
json_t *lockstep_codec_pack_points(const Controller *controller, Flow flow, const uint16_t *values);

/* The reverse. Points that are left out, and the heartbeat, are zero. False with the reason. */
bool lockstep_codec_unpack_points(json_t *points, const Controller *controller, Flow flow,
                                  uint16_t *values, Reason *why);

/* A member that is a string, or else "". */
const char *lockstep_codec_text(const json_t *message, const char *key);

/* A member that is an integer, or else -1. */
int64_t lockstep_codec_number(const json_t *message, const char *key);
