/* Answers to questions about a running session, as JSON. Ask on the engine's thread. */
#pragma once

#include <jansson.h>

#include "sim/session/session.h"

/* The time, the pace, the trains under way, the faults present, the findings and the devices. */
json_t *query_status(const Session *session);

/* All the named state of an entity, a fault or "line"; or one item of it, such as B2.signal. NULL,
 * with a message, if there is no such thing. */
json_t *query_state(const Session *session, const char *name, Diagnostic *diagnostic);
