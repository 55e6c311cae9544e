/* Carries frames, events and log messages to the window's thread. Each of the three may come from a
 * thread of its own. Nobody ever waits, and the senders never allocate. */
#pragma once

#include <stdatomic.h>

#include "viz/panel/frame.h"
#include "viz/panel/journal.h"

enum { VIEW_QUEUE_SLOTS = 1 << 16 };

/* A queue from one thread to one other. */
typedef struct {
    Event *slots; /* VIEW_QUEUE_SLOTS of them; a log message takes several */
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
    Ring log_messages;
} ViewQueue;

/* False if out of memory; the queue must be released either way. */
bool view_queue_init(ViewQueue *self, const Layout *layout);

void view_queue_release(ViewQueue *self);

/* ---- The sender */

/* Whether the last frame has been taken. */
bool view_queue_wants_frame(const ViewQueue *self);

/* Replaces any frame that has not been taken. */
void view_queue_send_frame(ViewQueue *self, const Plant *plant, int64_t now_us,
                           const RunStatus *status);

/* These two count what finds no room as missed. Half of a ring is kept for violations. */
void view_queue_send_event(ViewQueue *self, const Event *event);
void view_queue_send_log_message(ViewQueue *self, const LogMessage *log_message);

/* ---- The receiver */

/* Makes the newest frame the present one. False if it is already. */
bool view_queue_take_frame(ViewQueue *self);

/* Valid until the next view_queue_take_frame. */
static inline const Frame *view_queue_frame(const ViewQueue *self) {
    return &self->frames[self->drawing];
}

/* Moves all that waits into the journal. False if nothing did. */
bool view_queue_drain(ViewQueue *self, Journal *journal);
