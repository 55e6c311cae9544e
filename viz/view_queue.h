/* Carries frames, events and bulletins to the window's thread. Each of the three may come from a
 * thread of its own. Nobody ever waits, and the senders never allocate. */
#pragma once

#include <stdatomic.h>

#include "viz/panel/frame.h"
#include "viz/panel/journal.h"

enum { RELAY_SLOTS = 1 << 16 };

/* A queue from one thread to one other. */
typedef struct {
    Event *slots; /* RELAY_SLOTS of them; a bulletin takes several */
    atomic_uint_fast64_t written;
    atomic_uint_fast64_t read;
    atomic_uint_fast64_t missed;
} Ring;

typedef struct {
    /* The sender fills one frame while the receiver draws another; the third changes hands. */
    Frame frames[3];
    uint32_t filling;
    uint32_t drawing;
    atomic_uint spare;

    Ring events;
    Ring bulletins;
} Relay;

/* False if out of memory; the relay must be released either way. */
bool relay_init(Relay *self, const Layout *layout);

void relay_release(Relay *self);

/* ---- The sender */

/* Whether the last frame has been taken. */
bool relay_wants_frame(const Relay *self);

/* Replaces any frame that has not been taken. */
void relay_send_frame(Relay *self, const Plant *plant, int64_t now_us, const RunStatus *status);

/* These two count what finds no room as missed. Half of a ring is kept for violations. */
void relay_send_event(Relay *self, const Event *event);
void relay_send_bulletin(Relay *self, const Bulletin *bulletin);

/* ---- The receiver */

/* Makes the newest frame the present one. False if it is already. */
bool relay_take_frame(Relay *self);

/* Valid until the next relay_take_frame. */
static inline const Frame *relay_frame(const Relay *self) {
    return &self->frames[self->drawing];
}

/* Moves all that waits into the journal. False if nothing did. */
bool relay_drain(Relay *self, Journal *journal);
