/* Radio messages between trains and crossings: under way, just received, and lost. */
#include "viz/panel/label_row.h"
#include "viz/panel/panel_private.h"

#define RECEIVED_SHOWN_US (3 * SECOND_US)
#define LOST_SHOWN_US MINUTE_US

enum { MAX_MESSAGES = 32, UNKNOWN_SENDER_DISTANCE = 70 };

typedef struct {
    EventKind fate; /* EVENT_RADIO_SENT while it is under way */
    InFlight in_flight;
    double progress; /* from its sender, 0, to its receiver, 1 */
    double train_x;
    double road_x;
    ShortText words;
} ShownMessage;

typedef struct {
    ShownMessage messages[MAX_MESSAGES];
    LabelRow label_row;
} ShownMessages;

static Chip chip_of(const ShownMessage *message) {
    if (message->fate == EVENT_RADIO_SENT) {
        return (Chip){message->words.text, COLOUR_RADIO, COLOUR_INK};
    }
    return message->fate == EVENT_RADIO_RECEIVED
               ? (Chip){message->words.text, COLOUR_PLATE, COLOUR_RADIO}
               : (Chip){message->words.text, COLOUR_WARNING, COLOUR_INK};
}

static void add(const Panel *self, ShownMessages *air, EventKind fate, InFlight in_flight,
                double progress) {
    if (air->label_row.count == MAX_MESSAGES || in_flight.value > MESSAGE_RELEASE) {
        return;
    }
    ShownMessage *message = &air->messages[air->label_row.count];
    const BodyFrame *train = frame_body(self->frame, in_flight.body);
    const double road_x = camera_x(self, self->layout->crossings[in_flight.channel].at_m);
    const double train_x =
        train != NULL ? camera_x(self, train->front_m) : road_x - UNKNOWN_SENDER_DISTANCE;
    *message = (ShownMessage){fate, in_flight, progress, train_x, road_x, {""}};
    const double from_x = in_flight.value == MESSAGE_RELEASE ? road_x : train_x;
    const double to_x = in_flight.value == MESSAGE_RELEASE ? train_x : road_x;
    const char *name = MESSAGE_NAMES[in_flight.value];
    if (fate == EVENT_RADIO_SENT) {
        short_text_print(&message->words, to_x > from_x ? "%s ▶" : "◀ %s", name);
    } else if (fate == EVENT_RADIO_RECEIVED) {
        short_text_print(&message->words, "✓ %s", name);
    } else {
        short_text_print(&message->words, "✕ %s %s", name,
                         fate == EVENT_RADIO_LOST ? "lost" : "ignored");
    }
    label_row_add(&air->label_row, air->label_row.count, from_x + (to_x - from_x) * progress,
                  pen_chip_width(&self->pen, SIZE_SMALL, chip_of(message)));
}

static InFlight in_flight_of(const Layout *layout, const Event *event) {
    const uint32_t body =
        event->subject == NO_INDEX ? NO_INDEX : event->subject - layout_train(layout, 0);
    return (InFlight){IN_FLIGHT_RADIO, event->object - layout_crossing(layout, 0), body,
                      event->value};
}

/* A message that is overdue, or that nobody sent, waits just short of its receiver. */
static double progress_of(const Panel *self, InFlight flight, size_t first, size_t end) {
    const double most = 0.9;
    for (size_t i = end; i-- > first;) {
        const LogEntry *entry = &self->journal->entries.items[i];
        const InFlight sent = in_flight_of(self->layout, &entry->event);
        if (entry->text == NULL && entry->event.kind == EVENT_RADIO_SENT &&
            sent.channel == flight.channel && sent.body == flight.body &&
            (sent.value == MESSAGE_RELEASE) == (flight.value == MESSAGE_RELEASE)) {
            const double delay_us = (double)self->layout->crossings[flight.channel].radio_delay_us;
            return fmin(most,
                        (double)(self->frame->now_us - entry->event.at_us) / fmax(1, delay_us));
        }
    }
    return most;
}

static void gather(const Panel *self, ShownMessages *air) {
    const Frame *frame = self->frame;
    const size_t first = journal_entries_until(self->journal, frame->now_us - LOST_SHOWN_US);
    const size_t end = journal_entries_until(self->journal, frame->now_us);
    for (uint32_t i = 0; i < frame->flight_count; i++) {
        add(self, air, EVENT_RADIO_SENT, frame->flights[i],
            progress_of(self, frame->flights[i], first, end));
    }
    for (size_t i = end; i-- > first;) {
        const LogEntry *entry = &self->journal->entries.items[i];
        const EventKind fate = entry->text == NULL ? (EventKind)entry->event.kind : EVENT_POINT;
        const bool fresh = frame->now_us - entry->event.at_us < RECEIVED_SHOWN_US;
        if (fate == EVENT_RADIO_LOST || fate == EVENT_RADIO_IGNORED ||
            (fate == EVENT_RADIO_RECEIVED && fresh)) {
            add(self, air, fate, in_flight_of(self->layout, &entry->event),
                fate == EVENT_RADIO_LOST ? 0.5 : 1);
        }
    }
}

void radio_draw(Panel *self, const Bands *bands) {
    ShownMessages air = {.label_row = {.left = bands->radio.x, .right = box_right(bands->radio)}};
    gather(self, &air);
    label_row_pack(&air.label_row);
    const double y = box_centre(bands->radio).y;
    for (uint32_t i = 0; i < air.label_row.count; i++) {
        const ShownMessage *message = &air.messages[i];
        const double left = fmin(message->train_x, message->road_x);
        pen_box(&self->pen, (Box){left, y, fabs(message->road_x - message->train_x), 1}, 0,
                COLOUR_RADIO_PATH);
        pen_disc(&self->pen, (Spot){message->train_x, y}, 3, COLOUR_RADIO_PATH);
        pen_disc(&self->pen, (Spot){message->road_x, y}, 3, COLOUR_RADIO_PATH);
    }
    for (const Label *label = air.label_row.labels;
         label < air.label_row.labels + air.label_row.count; label++) {
        const ShownMessage *message = &air.messages[label->item];
        const Box box = {label->x, y - 9, label->width, 18};
        pen_chip(&self->pen, box, SIZE_SMALL, chip_of(message));
        widget_hit_area(self, box,
                        action_select(self, ACTION_SELECT,
                                      layout_crossing(self->layout, message->in_flight.channel),
                                      PART_RADIO));
    }
}
