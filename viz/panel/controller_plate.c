/* A controller's plate: its name, what it believes and where it runs; and under it, flags for
 * whatever is amiss. */
#include <string.h>

#include "viz/panel/disagreement.h"
#include "viz/panel/panel_private.h"

enum { PLATE_MAX_WIDTH = 168, FLAG_HEIGHT = 18, FLAG_ROWS = 3 };

typedef struct {
    Panel *panel;
    Box room;
    uint32_t count;
    char rest[LINE_SIZE]; /* about the last row's flag and those that found no room */
    ShortText last;
    Colour last_colour;
} Flags;

static void draw_flag(Flags *self, const char *text, Colour colour, const char *tip) {
    Pen *pen = &self->panel->pen;
    const Box row = box_inset(box_cut_top(&self->room, FLAG_HEIGHT), 0, 1);
    const bool loud = colour == COLOUR_DISAGREEMENT;
    pen_box(pen, row, 3, colour_faded(colour, loud ? 1 : 0.18));
    pen_text(pen, box_inset(row, 4, 0), TEXT(SIZE_SMALL, loud ? COLOUR_INK : colour), text);
    pen_tip(pen, row, tip);
}

static void add_flag(Flags *self, const char *sign, const char *text, Colour colour,
                     const char *tip) {
    short_text_print(&self->last, "%s %s", sign, text);
    self->last_colour = colour;
    if (++self->count < FLAG_ROWS) {
        draw_flag(self, self->last.text, colour, tip);
    } else {
        const size_t used = strlen(self->rest);
        snprintf(self->rest + used, sizeof self->rest - used, "%s ", tip);
    }
}

/* They stay for the rest of the run. */
static void add_broken_requirements(Flags *flags, uint32_t controller, bool failing) {
    const Panel *panel = flags->panel;
    for (size_t i = 0; i < panel->journal->broken_requirements.count; i++) {
        const BrokenRequirement *each = &panel->journal->broken_requirements.items[i];
        if (each->controller == controller && each->fails == failing &&
            (!panel_is_replay(panel) || each->at_us <= panel->frame->now_us)) {
            add_flag(flags, failing ? "✕" : "⚠", each->name,
                     failing ? COLOUR_BAD_TEXT : COLOUR_ALARM, each->text);
        }
    }
}

static void draw_flags(Panel *self, Box room, uint32_t controller) {
    const Frame *frame = self->frame;
    Flags flags = {.panel = self, .room = room};
    ShortText tip;
    Disagreement found[MAX_DISAGREEMENTS];
    const uint32_t count = disagreement_list(frame, self->layout, controller, found);
    add_broken_requirements(&flags, controller, true);
    for (uint32_t i = 0; i < count; i++) {
        add_flag(&flags, "≠", found[i].brief, COLOUR_DISAGREEMENT, found[i].sentence);
    }
    for (uint32_t i = 0; i < frame->fault_count; i++) {
        const FaultSpec *fault = &self->layout->faults[frame->faults[i].fault];
        if (fault->entity == controller) {
            add_flag(&flags, "⚡", fault->mode->name, COLOUR_WARNING,
                     short_text_print(&tip, "Fault %s: %s.", fault->id, fault->mode->description));
        }
    }
    if (frame->controllers[controller].any_forced) {
        add_flag(&flags, "⚡", "forced", COLOUR_WARNING, "The operator has forced a point.");
    }
    for (Alarm alarm = 0; alarm < ALARM_COUNT; alarm++) {
        if ((frame->controllers[controller].alarms & alarm_bit(alarm)) != 0) {
            add_flag(&flags, "⚠", ALARM_NAMES[alarm], COLOUR_ALARM,
                     short_text_print(&tip, "Alarm: %s.", ALARM_NAMES[alarm]));
        }
    }
    add_broken_requirements(&flags, controller, false);
    if (flags.count == FLAG_ROWS) {
        draw_flag(&flags, flags.last.text, flags.last_colour, flags.rest);
    } else if (flags.count > FLAG_ROWS) {
        draw_flag(&flags, short_text_print(&tip, "and %u more", flags.count - FLAG_ROWS + 1),
                  COLOUR_QUIET_TEXT, flags.rest);
    }
}

/* What the controller is told of its block or barriers; for a station, its trains. */
static void draw_belief(Panel *self, Box *row, uint32_t controller) {
    const EntityKind kind = layout_entity_kind(self->layout, controller);
    const ControllerFrame *points = &self->frame->controllers[controller];
    Style style = aligned(TEXT(SIZE_SMALL, COLOUR_QUIET_TEXT), ALIGN_RIGHT);
    ShortText words;
    if (kind == ENTITY_STATION) {
        const StationFrame *station =
            &self->frame->stations[controller - self->layout->block_count];
        short_text_print(&words, "%u to go, %u in", station->to_depart, station->arrived);
        pen_flow(&self->pen, row, aligned(style, ALIGN_LEFT), words.text, INFINITY);
        return;
    }
    const uint32_t slot = kind == ENTITY_BLOCK ? BLOCK_DETECTOR : CROSSING_BARRIER;
    const PointSpec *point = layout_point_at(self->layout, controller, slot);
    const bool wrong = kind == ENTITY_BLOCK ? detector_misreads_block(self->frame, controller)
                                            : wire_is_distorted(points, slot);
    if (wrong || points->values[slot] != point->idle) {
        style.bold = true;
        style.colour = wrong ? COLOUR_DISAGREEMENT : COLOUR_TEXT;
    }
    pen_flow(&self->pen, row, style, short_text_value(&words, point, points->values[slot]), 4);
    pen_text(&self->pen, *row, BOLD(SIZE_BODY, COLOUR_TEXT), layout_name(self->layout, controller));
}

static void draw_device(Pen *pen, Box row, const ViewDevice *device) {
    ShortText link;
    short_text_link(&link, device);
    if (device->link == VIEW_LINK_EMULATED) {
        pen_text(pen, row, TEXT(SIZE_SMALL, COLOUR_TRACK), link.text);
        return;
    }
    const bool up = view_device_is_well(device);
    const Style style = {SIZE_SMALL, !up, up ? COLOUR_BENCH : COLOUR_WARNING, ALIGN_RIGHT};
    pen_flow(pen, &row, aligned(style, ALIGN_LEFT), "▣", 3);
    pen_flow(pen, &row, style, link.text, 4);
    pen_text(pen, row, TEXT(SIZE_SMALL, style.colour), device->name);
}

void plate_draw(Panel *self, const Bands *bands, double left, double right, uint32_t controller) {
    static const Part PARTS_OF[] = {[ENTITY_BLOCK] = PART_BLOCK_CONTROLLER,
                                    [ENTITY_STATION] = PART_STATION,
                                    [ENTITY_CROSSING] = PART_CROSSING_CONTROLLER};
    Pen *pen = &self->pen;
    const ViewDevice *device = &self->frame->controllers[controller].device;
    /* In a tile that is partly out of view, it keeps to the part that shows. */
    const double width = fmin(right - left, PLATE_MAX_WIDTH);
    const double middle = (fmax(left, bands->plates.x) + fmin(right, box_right(bands->plates))) / 2;
    const double x = clamped(middle - width / 2, left, right - width);
    const Box box = box_inset((Box){x, bands->plates.y, width, bands->plates.height}, 3, 1);

    if (self->selection.entity == controller) {
        pen_box(pen, box_inset(box, -2, -2), 6, COLOUR_SELECTION);
    }
    if (device->link == VIEW_LINK_EMULATED) {
        pen_box(pen, box, 5, COLOUR_PLATE);
    } else {
        pen_framed_box(pen, box, 0, view_device_is_well(device) ? COLOUR_BENCH : COLOUR_WARNING,
                       COLOUR_BENCH_WASH);
    }
    Box rows = box_inset(box, 6, 2);
    Box first_row = box_cut_top(&rows, 18);
    draw_belief(self, &first_row, controller);
    draw_device(pen, rows, device);
    draw_flags(self, (Box){box.x, bands->flags.y + 1, box.width, bands->flags.height}, controller);
    widget_hit_area(self, box,
                    action_select(self, ACTION_SELECT, controller,
                                  PARTS_OF[layout_entity_kind(self->layout, controller)]));
}
