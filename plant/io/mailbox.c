/* Messages that wait their turn for a controller, which takes one at a time by a handshake. */
#include <string.h>

#include "plant/core/internal.h"

/* Train numbers leave 0 for "none" and the highest for a train that does not exist. */
uint16_t train_number(uint32_t body) {
    return body == NO_INDEX ? UINT16_MAX : (uint16_t)(body % (UINT16_MAX - 1) + 1);
}

void inbox_present(Plant *plant, Inbox inbox) {
    if (inbox.mailbox->count == 0) {
        return;
    }
    const QueuedMessage first = inbox.mailbox->queued[0];
    wire_drive(plant, inbox.controller, inbox.kind_slot, first.kind);
    if (inbox.train_slot != NO_INDEX) {
        wire_drive(plant, inbox.controller, inbox.train_slot, train_number(first.body));
    }
    wire_pulse(plant, inbox.controller, inbox.count_slot);
}

void inbox_post(Plant *plant, Inbox inbox, QueuedMessage message) {
    Mailbox *mailbox = inbox.mailbox;
    if (mailbox->count == MAILBOX_SIZE) {
        jam(plant, JAM_MAILBOX, inbox.controller);
        return;
    }
    mailbox->queued[mailbox->count++] = message;
    if (mailbox->count == 1) {
        inbox_present(plant, inbox);
    }
}

bool inbox_take(Plant *plant, Inbox inbox, QueuedMessage *message) {
    Mailbox *mailbox = inbox.mailbox;
    const uint16_t sent =
        plant->sources[wire_of(plant->layout, inbox.controller, inbox.count_slot)];
    if (mailbox->count == 0 || plant_value(plant, inbox.controller, inbox.ack_slot) != sent) {
        return false;
    }
    *message = mailbox->queued[0];
    mailbox->count--;
    memmove(mailbox->queued, mailbox->queued + 1, mailbox->count * sizeof *message);
    mailbox->queued[mailbox->count] = (QueuedMessage){0};
    return true;
}

/* ---- For a search */

static void write_mailboxes(const StateArray *array, StateWriter *out) {
    const Mailbox *mailboxes = array->items;
    for (size_t i = 0; i < array->count; i++) {
        state_write_number(out, mailboxes[i].count);
        state_write(out, mailboxes[i].queued, mailboxes[i].count * sizeof(QueuedMessage));
    }
}

// clang-format off
static const StateType QUEUED_MESSAGE_STATE_TYPE = {
  STATE_STRUCT(QueuedMessage,
    STATE_FIELD(QueuedMessage, body, CONVERTED),
    STATE_FIELD(QueuedMessage, kind, CONVERTED)),
};
// clang-format on

// clang-format off
const StateType MAILBOX_STATE_TYPE = {
  STATE_STRUCT(Mailbox,
    STATE_INNER(Mailbox, queued, QUEUED_MESSAGE_STATE_TYPE),
    STATE_FIELD(Mailbox, count, CONVERTED)),
  .write = write_mailboxes,
};
// clang-format on
