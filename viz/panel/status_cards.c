/* The cards that list invariants, faults, alarms and devices. */
#include "viz/panel/panel_private.h"

enum { CARD_FRAME_HEIGHT = 36, FAULT_ROW_HEIGHT = 34 };

/* How often the invariant has been violated; `last` is the latest time. */
static size_t tally(const Panel *self, uint32_t invariant, const Violation **last) {
    size_t count = 0;
    for (size_t i = 0; i < self->journal->violations.count; i++) {
        const Violation *violation = &self->journal->violations.items[i];
        if (violation->invariant == invariant && panel_has_reached(self, violation)) {
            *last = violation;
            count++;
        }
    }
    return count;
}

/* One that has held gets no tick, since nothing may have put it to the test. */
static void draw_invariant(Panel *self, Box row, uint32_t invariant, size_t count,
                           const Violation *last) {
    Pen *pen = &self->pen;
    const Colour colour = last != NULL ? COLOUR_BAD_TEXT : COLOUR_TEXT;
    if (last != NULL) {
        ShortText words;
        widget_row_link(self, row, last->entity, PART_COUNT);
        pen_tip(pen, row, last->text);
        pen_flow(pen, &row, aligned(BOLD(SIZE_BODY, colour), ALIGN_RIGHT),
                 short_text_print(&words, "%zu", count), 4);
    }
    pen_text(pen, box_cut_left(&row, 16), BOLD(SIZE_BODY, colour), last != NULL ? "✕" : "·");
    pen_text(pen, row, TEXT(SIZE_BODY, colour), self->journal->invariants.items[invariant]);
}

/* Those that have been violated come first. */
void invariants_draw(Panel *self, Box box) {
    const uint32_t count = (uint32_t)self->journal->invariants.count;
    VisibleRows rows = widget_list(self, widget_card(self, box, "Invariants", NULL),
                                   LIST_INVARIANTS, count, ROW_HEIGHT, "None");
    uint32_t index = 0;
    for (int violated = 1; violated >= 0; violated--) {
        for (uint32_t i = 0; i < count; i++) {
            const Violation *last = NULL;
            const size_t violations = tally(self, i, &last);
            Box row;
            if ((violations > 0) == violated && visible_rows_take(&rows, index++, &row)) {
                draw_invariant(self, row, i, violations, last);
            }
        }
    }
}

static void draw_fault(Panel *self, Box row, const FaultFrame *present) {
    Pen *pen = &self->pen;
    const FaultSpec *fault = &self->layout->faults[present->fault];
    ShortText clock;
    ShortText words;
    widget_row_link(self, row, fault->entity, fault->mode->part);
    if (panel_is_live(self) && fault->chart != CHART_PERSISTENT) {
        const Button button = modes_ending_button(self, fault);
        widget_flow_button(self, &row, ALIGN_RIGHT, &button);
    }
    pen_tip(pen, row, fault->mode->description);
    pen_text(pen, box_cut_left(&row, 16), TEXT(SIZE_BODY, COLOUR_WARNING), "⚡");
    pen_text(pen, box_cut_top(&row, 17), TEXT(SIZE_BODY, COLOUR_WARNING), fault->id);
    pen_text(pen, box_cut_top(&row, 15), TEXT(SIZE_SMALL, COLOUR_QUIET_TEXT),
             short_text_print(&words, "%s %s, %s",
                              short_text_clock(&clock, present->since_us, false),
                              layout_name(self->layout, fault->entity),
                              present->activated ? "in effect" : "latent"));
}

/* Those of the violation in the banner, or else of the latest. */
static ClosestFaults closest_in_view(const Panel *self) {
    const Violation *chosen = NULL;
    for (size_t i = 0; i < self->journal->violations.count; i++) {
        const Violation *violation = &self->journal->violations.items[i];
        if (panel_is_pending(self, violation)) {
            return violation->closest;
        }
        chosen = panel_has_reached(self, violation) ? violation : chosen;
    }
    return chosen != NULL ? chosen->closest : (ClosestFaults){0};
}

/* For a fault that is none of them, their number. */
static uint32_t rank_among(const ClosestFaults *closest, uint32_t fault) {
    uint32_t rank = 0;
    while (rank < closest->count && closest->items[rank] != fault) {
        rank++;
    }
    return rank;
}

static void draw_faults(Panel *self, Box box) {
    const Frame *frame = self->frame;
    VisibleRows rows = widget_list(self, widget_card(self, box, "Active faults", NULL), LIST_FAULTS,
                                   frame->fault_count, FAULT_ROW_HEIGHT, "None");
    const ClosestFaults closest = closest_in_view(self);
    uint32_t index = 0;
    for (uint32_t rank = 0; rank <= closest.count; rank++) {
        for (uint32_t i = 0; i < frame->fault_count; i++) {
            Box row;
            if (rank_among(&closest, frame->faults[i].fault) == rank &&
                visible_rows_take(&rows, index++, &row)) {
                draw_fault(self, row, &frame->faults[i]);
            }
        }
    }
}

/* Draws the alarms that are in view, if `rows` is given, and counts them all. */
static uint32_t list_alarms(Panel *self, VisibleRows *rows) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < layout_controller_count(self->layout); i++) {
        for (Alarm alarm = 0; alarm < ALARM_COUNT; alarm++) {
            Box row;
            ShortText words;
            if ((self->frame->controllers[i].alarms & alarm_bit(alarm)) == 0) {
                continue;
            }
            if (rows != NULL && visible_rows_take(rows, count, &row)) {
                widget_row_link(self, row, i, PART_COUNT);
                pen_text(&self->pen, row, TEXT(SIZE_BODY, COLOUR_ALARM),
                         short_text_print(&words, "⚠ %s: %s", layout_name(self->layout, i),
                                          ALARM_NAMES[alarm]));
            }
            count++;
        }
    }
    return count;
}

static bool is_first_on_device(const ControllerFrame *controllers, uint32_t controller) {
    const ViewDevice *device = &controllers[controller].device;
    bool first = device->link != VIEW_LINK_EMULATED;
    for (uint32_t i = controller; first && i-- > 0;) {
        first = controllers[i].device.name != device->name;
    }
    return first;
}

/* As list_alarms. */
static uint32_t list_devices(Panel *self, VisibleRows *rows) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < layout_controller_count(self->layout); i++) {
        const ViewDevice *device = &self->frame->controllers[i].device;
        Box row;
        ShortText words;
        if (!is_first_on_device(self->frame->controllers, i)) {
            continue;
        }
        if (rows != NULL && visible_rows_take(rows, count, &row)) {
            const bool up = view_device_is_well(device);
            const Style style = {SIZE_BODY, !up, up ? COLOUR_BENCH : COLOUR_WARNING, ALIGN_RIGHT};
            widget_row_link(self, row, i, PART_BUS);
            pen_flow(&self->pen, &row, style, short_text_link(&words, device), GAP);
            pen_text(&self->pen, row, TEXT(SIZE_BODY, style.colour),
                     short_text_print(&words, "▣ %s", device->name));
        }
        count++;
    }
    return count;
}

/* Takes a card's room off the bottom: what its rows need, within a share of the whole. */
static Box take_card(Box *box, uint32_t rows, double share) {
    const double fitting = floor((box->height * share - CARD_FRAME_HEIGHT) / ROW_HEIGHT);
    const Box card =
        box_cut_bottom(box, CARD_FRAME_HEIGHT + ROW_HEIGHT * fmax(1, fmin(rows, fitting)) + 0.5);
    box_cut_bottom(box, GAP);
    return card;
}

void status_cards_draw(Panel *self, Box box) {
    const uint32_t devices = list_devices(self, NULL);
    const uint32_t alarms = list_alarms(self, NULL);
    if (devices > 0) {
        const Box room = widget_card(self, take_card(&box, devices, 0.33), "Bench",
                                     panel_is_replay(self) ? NULL : "round trip");
        VisibleRows rows = widget_list(self, room, LIST_DEVICES, devices, ROW_HEIGHT, "");
        list_devices(self, &rows);
    }
    const Box room = widget_card(self, take_card(&box, alarms, 0.5), "Alarms", NULL);
    VisibleRows rows = widget_list(self, room, LIST_ALARMS, alarms, ROW_HEIGHT, "None");
    list_alarms(self, &rows);
    draw_faults(self, box);
}
