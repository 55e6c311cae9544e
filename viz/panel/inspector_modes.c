/* The inspector's failure modes: one part's at a time, to inject, clear or repair. */
#include <string.h>

#include "viz/panel/panel_private.h"

enum { MODE_ROW_HEIGHT = 35, BUTTON_WIDTH = 72, MAX_MODE_ROWS = 64 };

typedef struct {
    FaultSpec spec;
    bool present;
    bool from_catalogue; /* and not one of the run's own */
} ModeRow;

typedef struct {
    ModeRow items[MAX_MODE_ROWS];
    uint32_t count;
} ModeRows;

Button modes_ending_button(const Panel *self, const FaultSpec *fault) {
    if (fault->chart == CHART_PERSISTENT) {
        return (Button){"Persistent", {.kind = ACTION_NONE}, 0};
    }
    const bool repair = fault->chart == CHART_UNTIL_MAINTENANCE;
    return (Button){repair ? "Repair" : "Clear",
                    action_command(self, repair ? "repair" : "clear", fault->id, NULL), 0};
}

static void draw_tabs(Panel *self, Box bar) {
    const Selection *selection = &self->selection;
    for (Part part = 0; part < PART_POINT; part++) {
        if (part_belongs(self->layout, part, selection->entity)) {
            const Button tab = {PARTS[part].name != NULL ? PARTS[part].name : "station",
                                action_select(self, ACTION_SELECT, selection->entity, part),
                                part == selection->part ? COLOUR_SELECTION : COLOUR_PLATE};
            widget_flow_button(self, &bar, ALIGN_LEFT, &tab);
        }
    }
}

/* A number or counter can be held where it is; anything else can be given any value. */
static void draw_forcing(Panel *self, Box bar) {
    const Selection *selection = &self->selection;
    const PointSpec *point = layout_point_at(self->layout, selection->entity, selection->slot);
    const ControllerFrame *points = &self->frame->controllers[selection->entity];
    const bool forced = points->forced[selection->slot];
    const uint16_t present = points->values[selection->slot];
    const bool any = point_max(point) < UINT16_MAX;
    ShortText name;
    short_text_print(&name, "%s.%s", layout_name(self->layout, selection->entity), point->name);
    if (forced) {
        widget_flow_button(
            self, &bar, ALIGN_RIGHT,
            &(Button){"Release", action_command(self, "unforce", name.text, NULL), 0});
    }
    pen_flow(&self->pen, &bar, TEXT(SIZE_BODY, COLOUR_QUIET_TEXT), "Force", GAP);
    for (uint32_t value = any ? 0 : present; value <= (any ? point_max(point) : present); value++) {
        ShortText label;
        ShortText number;
        const Button button = {
            short_text_value(&label, point, (uint16_t)value),
            action_command(self, "force", name.text, short_text_print(&number, "%u", value)),
            forced && value == present ? COLOUR_INJECT : 0};
        if (widget_button_width(self, button.label) <= bar.width) {
            widget_flow_button(self, &bar, ALIGN_LEFT, &button);
        }
    }
}

static bool is_selected(const Selection *selection, const FaultSpec *fault) {
    return fault->entity == selection->entity && fault->mode->part == selection->part &&
           (selection->part != PART_POINT || fault->slot == selection->slot);
}

/* A mode of the catalogue, under the id that injecting it gives it. */
static FaultSpec make_up(const Panel *self, const FaultMode *mode) {
    FaultSpec spec =
        fault_default(self->layout, mode, self->selection.entity, self->selection.slot);
    char target[2 * NAME_SIZE];
    ShortText settings = {""};
    fault_target(self->layout, &spec, target, sizeof target);
    if (fault_mode_takes(mode, SETTING_FROM)) {
        short_text_print(&settings, " from=%s to=%s", ASPECT_NAMES[self->aspects[SETTING_FROM]],
                         ASPECT_NAMES[self->aspects[SETTING_TO]]);
    }
    PRINT(spec.id, "%s:%s%s", target, mode->name, settings.text);
    return spec;
}

static ModeRow *find_mode(ModeRows *modes, const char *id) {
    for (ModeRow *entry = modes->items; entry < modes->items + modes->count; entry++) {
        if (strcmp(entry->spec.id, id) == 0) {
            return entry;
        }
    }
    return NULL;
}

static void add_mode(ModeRows *modes, ModeRow entry) {
    if (modes->count < MAX_MODE_ROWS) {
        modes->items[modes->count++] = entry;
    }
}

/* The scenario's named faults, the catalogue's modes, and then any others that are present. So no
 * row moves when its button is pressed. */
static void gather(const Panel *self, ModeRows *modes) {
    const Frame *frame = self->frame;
    const FaultSpec *faults = self->layout->faults;
    for (uint32_t i = 0; i < frame->known_faults; i++) {
        if (is_selected(&self->selection, &faults[i]) && strchr(faults[i].id, ':') == NULL) {
            add_mode(modes, (ModeRow){faults[i], false, false});
        }
    }
    for (const FaultMode *mode = CATALOGUE; mode < CATALOGUE + CATALOGUE_SIZE; mode++) {
        if (mode->part == self->selection.part) {
            add_mode(modes, (ModeRow){make_up(self, mode), false, true});
        }
    }
    for (uint32_t i = 0; i < frame->fault_count; i++) {
        const FaultSpec *fault = &faults[frame->faults[i].fault];
        ModeRow *entry = find_mode(modes, fault->id);
        if (entry != NULL) {
            *entry = (ModeRow){*fault, true, entry->from_catalogue};
        } else if (is_selected(&self->selection, fault)) {
            add_mode(modes, (ModeRow){*fault, true, false});
        }
    }
}

static void draw_aspect_choice(Panel *self, Box *row) {
    for (Setting setting = SETTING_TO + 1; setting-- > SETTING_FROM;) {
        ShortText label;
        short_text_print(&label, "%s %s", SETTING_NAMES[setting],
                         ASPECT_NAMES[self->aspects[setting]]);
        Box bar = box_inset(*row, 0, 6);
        widget_flow_button(
            self, &bar, ALIGN_RIGHT,
            &(Button){label.text, {.kind = ACTION_NEXT_ASPECT, .amount = setting}, 0});
        row->width = bar.width;
    }
}

static void draw_mode(Panel *self, Box row, const ModeRow *entry) {
    Pen *pen = &self->pen;
    const FaultSpec *fault = &entry->spec;
    const Button button =
        entry->present
            ? modes_ending_button(self, fault)
            : (Button){"Inject", action_command(self, "inject", fault->id, NULL), COLOUR_INJECT};
    pen_box(pen, (Box){row.x, row.y, row.width, 1}, 0, COLOUR_PLATE);
    widget_button(self, box_inset(box_cut_right(&row, BUTTON_WIDTH), 0, 6), &button);
    box_cut_right(&row, GAP);
    if (entry->from_catalogue && fault_mode_takes(fault->mode, SETTING_FROM)) {
        draw_aspect_choice(self, &row);
    }
    row = box_inset(row, 0, 2);
    Box first = box_cut_top(&row, 17);
    const Style name = BOLD(SIZE_BODY, entry->present ? COLOUR_WARNING : COLOUR_TEXT);
    if (entry->present) {
        pen_flow(pen, &first, name, "⚡", 4);
    }
    const char *colon = strchr(fault->id, ':');
    if (colon != NULL) {
        pen_text(pen, first, name, entry->from_catalogue ? fault->mode->name : colon + 1);
    } else {
        ShortText words;
        pen_flow(pen, &first, name, fault->id, GAP);
        pen_text(pen, first, TEXT(SIZE_SMALL, COLOUR_TEXT),
                 short_text_print(&words, "%s, %s", fault->mode->name, CHART_NAMES[fault->chart]));
    }
    pen_text(pen, row, TEXT(SIZE_SMALL, COLOUR_QUIET_TEXT), fault->mode->description);
}

void modes_draw(Panel *self, Box box) {
    const Selection *selection = &self->selection;
    const bool is_point = selection->part == PART_POINT;
    const char *point =
        is_point ? layout_point_at(self->layout, selection->entity, selection->slot)->name : NULL;
    box = widget_card(self, box, "Failure modes", point);
    draw_tabs(self, box_cut_top(&box, 22));
    box_cut_top(&box, 6);
    if (is_point) {
        draw_forcing(self, box_cut_top(&box, 22));
        box_cut_top(&box, 6);
    }
    ModeRows modes = {0};
    gather(self, &modes);
    VisibleRows rows = widget_list(self, box, LIST_MODES, modes.count, MODE_ROW_HEIGHT, "");
    Box row;
    for (uint32_t i = rows.next; i < modes.count && visible_rows_take(&rows, i, &row); i++) {
        draw_mode(self, row, &modes.items[i]);
    }
}
