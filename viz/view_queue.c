#include "viz/view_queue.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FRESH = 4 }; /* in `spare`, above the frame's number */

/* A log message as it lies in the ring, up to the end of its text. */
typedef struct {
    Event head; /* kind: its LogMessageKind; subject: its entity; value: its slots */
    double at_m;
    ClosestFaults closest;
    char invariant[2 * NAME_SIZE];
    char text[2048];
} PackedMessage;

enum { SLOTS_PER_MESSAGE = (sizeof(PackedMessage) + sizeof(Event) - 1) / sizeof(Event) };

typedef union {
    PackedMessage packed;
    Event slots[SLOTS_PER_MESSAGE];
} MessageSlots;

bool view_queue_init(ViewQueue *self, const Layout *layout) {
    *self = (ViewQueue){.filling = 0, .drawing = 1, .spare = 2};
    self->events.slots = calloc(VIEW_QUEUE_SLOTS, sizeof(Event));
    self->log_messages.slots = calloc(VIEW_QUEUE_SLOTS, sizeof(Event));
    bool ok = self->events.slots != NULL && self->log_messages.slots != NULL;
    for (size_t i = 0; i < COUNT_OF(self->frames); i++) {
        ok = ok && frame_init(&self->frames[i], layout);
    }
    return ok;
}

void view_queue_release(ViewQueue *self) {
    for (size_t i = 0; i < COUNT_OF(self->frames); i++) {
        frame_release(&self->frames[i]);
    }
    free(self->events.slots);
    free(self->log_messages.slots);
}

bool view_queue_wants_frame(const ViewQueue *self) {
    return (atomic_load(&self->spare) & FRESH) == 0;
}

void view_queue_send_frame(ViewQueue *self, const Plant *plant, int64_t now_us,
                           const RunStatus *status) {
    frame_capture(&self->frames[self->filling], plant, now_us, status);
    self->filling = atomic_exchange(&self->spare, self->filling | FRESH) % FRESH;
}

bool view_queue_take_frame(ViewQueue *self) {
    if (view_queue_wants_frame(self)) {
        return false;
    }
    self->drawing = atomic_exchange(&self->spare, self->drawing) % FRESH;
    return true;
}

/* Sends all the slots, unless that would fill the ring beyond `limit`. */
static void send_slots(Ring *self, const Event *slots, uint32_t count, uint32_t limit) {
    const uint64_t written = atomic_load_explicit(&self->written, memory_order_relaxed);
    if (written + count - atomic_load_explicit(&self->read, memory_order_acquire) > limit) {
        atomic_fetch_add(&self->missed, 1);
        return;
    }
    for (uint32_t i = 0; i < count; i++) {
        self->slots[(written + i) % VIEW_QUEUE_SLOTS] = slots[i];
    }
    atomic_store_explicit(&self->written, written + count, memory_order_release);
}

void view_queue_send_event(ViewQueue *self, const Event *event) {
    send_slots(&self->events, event, 1, VIEW_QUEUE_SLOTS);
}

void view_queue_send_log_message(ViewQueue *self, const LogMessage *log_message) {
    MessageSlots message_slots = {
        .packed = {.at_m = log_message->at_m, .closest = log_message->closest}};
    PackedMessage *packed = &message_slots.packed;
    snprintf(packed->invariant, sizeof packed->invariant, "%s",
             log_message->invariant != NULL ? log_message->invariant : "");
    snprintf(packed->text, sizeof packed->text, "%s", log_message->text);
    const size_t size = offsetof(PackedMessage, text) + strlen(packed->text) + 1;
    const uint32_t count = (uint32_t)((size + sizeof(Event) - 1) / sizeof(Event));
    packed->head = (Event){log_message->at_us, log_message->kind, log_message->entity, 0, count};
    send_slots(&self->log_messages, message_slots.slots, count,
               log_message_is_violation(log_message->kind) ? VIEW_QUEUE_SLOTS
                                                           : VIEW_QUEUE_SLOTS / 2);
}

/* These two take what starts at slot `first` into the journal, and return how many slots it had. */
static uint32_t receive_event(const ViewQueue *self, uint64_t first, Journal *journal) {
    journal_add_event(journal, &self->events.slots[first % VIEW_QUEUE_SLOTS]);
    return 1;
}

static uint32_t receive_log_message(const ViewQueue *self, uint64_t first, Journal *journal) {
    const Event head = self->log_messages.slots[first % VIEW_QUEUE_SLOTS];
    MessageSlots message_slots = {0};
    for (uint32_t i = 0; i < head.value; i++) {
        message_slots.slots[i] = self->log_messages.slots[(first + i) % VIEW_QUEUE_SLOTS];
    }
    const PackedMessage *packed = &message_slots.packed;
    const double at_m = isnan(packed->at_m)
                            ? frame_place_m(view_queue_frame(self), journal->layout, head.subject)
                            : packed->at_m;
    journal_add_log_message(journal,
                            &(LogMessage){(LogMessageKind)head.kind, head.at_us, head.subject, at_m,
                                          packed->invariant, packed->text, packed->closest});
    return head.value;
}

static bool drain(const ViewQueue *self, Ring *ring, Journal *journal,
                  uint32_t (*receive)(const ViewQueue *, uint64_t, Journal *)) {
    const uint64_t first = atomic_load_explicit(&ring->read, memory_order_relaxed);
    const uint64_t end = atomic_load_explicit(&ring->written, memory_order_acquire);
    for (uint64_t next = first; next < end;) {
        next += receive(self, next, journal);
    }
    atomic_store_explicit(&ring->read, end, memory_order_release);
    const uint64_t missed = atomic_exchange(&ring->missed, 0);
    if (missed > 0) {
        journal_add_gap(journal, missed);
    }
    return end > first;
}

bool view_queue_drain(ViewQueue *self, Journal *journal) {
    const bool had_events = drain(self, &self->events, journal, receive_event);
    return drain(self, &self->log_messages, journal, receive_log_message) || had_events;
}
