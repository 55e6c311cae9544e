/* The inspector's first card: the truth about a component, and the operator's commands to it. */
#include "viz/panel/panel_private.h"

typedef struct {
    Panel *panel;
    Box room; /* facts are taken off its top, and bars of buttons off its bottom */
    uint32_t entity;
    const char *name;
} FactsCard;

static void add_fact(FactsCard *self, const char *label, const char *value) {
    if (self->room.height >= ROW_HEIGHT) {
        Box row = box_cut_top(&self->room, ROW_HEIGHT);
        pen_flow(&self->panel->pen, &row, TEXT(SIZE_BODY, COLOUR_QUIET_TEXT), label, GAP);
        pen_text(&self->panel->pen, row, aligned(TEXT(SIZE_BODY, COLOUR_TEXT), ALIGN_RIGHT), value);
    }
}

static Box take_bar(FactsCard *self) {
    return box_inset(box_cut_bottom(&self->room, BUTTON_HEIGHT + 4), 0, 2);
}

static void add_command(FactsCard *self, Box *bar, const char *label, const char *verb,
                        const char *value) {
    const Button button = {label, action_command(self->panel, verb, self->name, value), 0};
    widget_flow_button(self->panel, bar, ALIGN_LEFT, &button);
}

static void add_device(FactsCard *self) {
    const ViewDevice *device = &self->panel->frame->controllers[self->entity].device;
    ShortText words;
    add_fact(self, "Controller", device->link == VIEW_LINK_EMULATED ? "emulated" : device->name);
    if (device->link != VIEW_LINK_EMULATED) {
        add_fact(self, "Link", short_text_link(&words, device));
    }
}

static void fill_block(FactsCard *self) {
    const BlockSpec *spec = &self->panel->layout->blocks[self->entity];
    const BlockFrame *block = &self->panel->frame->blocks[self->entity];
    ShortText words;
    Box bar = take_bar(self);
    add_command(self, &bar, "Reset detector", "reset", NULL);
    add_command(self, &bar, block->in_unsure_spell ? "End INO spell" : "INO spell",
                block->in_unsure_spell ? "sure" : "unsure", NULL);
    add_fact(self, "In truth", block->bodies > 0 ? "occupied" : "clear");
    add_fact(self, "Axles counted", short_text_print(&words, "%d", block->axles));
    add_device(self);
    add_fact(self, "Place",
             short_text_print(&words, "km %g to %g", spec->start_m / 1000,
                              (spec->start_m + spec->length_m) / 1000));
    add_fact(self, "Speed limit",
             short_text_print(&words, "%.0f km/h", spec->speed_limit_mps * 3.6));
    add_fact(self, "Gradient", short_text_print(&words, "%g ‰", spec->gradient * 1000));
}

static void fill_station(FactsCard *self) {
    const Frame *frame = self->panel->frame;
    const StationFrame *station = &frame->stations[self->entity - self->panel->layout->block_count];
    ShortText words;
    Box bar = take_bar(self);
    add_command(self, &bar, "Restart the line", "restart", NULL);
    bar = take_bar(self);
    pen_flow(&self->panel->pen, &bar, TEXT(SIZE_BODY, COLOUR_QUIET_TEXT), "Entry", GAP);
    for (Aspect aspect = ASPECT_S1; aspect <= ASPECT_S5; aspect++) {
        add_command(self, &bar, ASPECT_NAMES[aspect], "entry", ASPECT_NAMES[aspect]);
    }
    bar = take_bar(self);
    add_command(self, &bar, "◀ Reverse", "command", "reverse");
    add_command(self, &bar, "Stop", "command", "stop");
    add_command(self, &bar, "Forward ▶", "command", "forward");
    add_fact(self, "Direction", DIRECTION_NAMES[frame->direction]);
    add_device(self);
    add_fact(self, "Trains to depart", short_text_print(&words, "%u", station->to_depart));
    add_fact(self, "Trains arrived", short_text_print(&words, "%u", station->arrived));
}

static void fill_crossing(FactsCard *self) {
    const Layout *layout = self->panel->layout;
    const uint32_t index = self->entity - layout_crossing(layout, 0);
    const CrossingFrame *crossing = &self->panel->frame->crossings[index];
    ShortText words;
    Box bar = take_bar(self);
    add_command(self, &bar, "Secure by hand", "attend", NULL);
    add_command(self, &bar, "Restart", "restart", NULL);
    add_fact(self, "Barriers, in truth", BARRIER_WORDS[crossing->barrier]);
    add_fact(self, "Lowered", short_text_print(&words, "%.0f %%", floor(100 * crossing->lowered)));
    add_fact(self, "Approaching",
             crossing->train != NO_INDEX ? layout->trains[crossing->train].id : "none");
    add_device(self);
    add_fact(self, "Place",
             short_text_print(&words, "km %g", layout->crossings[index].at_m / 1000));
}

static void fill_lineside(FactsCard *self) {
    const Layout *layout = self->panel->layout;
    ShortText words;
    add_fact(self, "Type", layout_controller(layout, self->entity)->type->name);
    add_fact(
        self, "At",
        short_text_print(&words, "km %.3f", layout_controller_at_m(layout, self->entity) / 1000));
    add_device(self);
}

static void fill_train(FactsCard *self) {
    Panel *panel = self->panel;
    const uint32_t index = self->entity - layout_train(panel->layout, 0);
    const TrainSpec *spec = &panel->layout->trains[index];
    const BodyFrame *body = frame_body(panel->frame, index);
    ShortText words = {""};
    Box bar = take_bar(self);
    const Button follow = {"Follow",
                           {.kind = body != NULL ? ACTION_FOLLOW : ACTION_NONE},
                           panel->followed == index ? COLOUR_SELECTION : 0};
    widget_flow_button(panel, &bar, ALIGN_LEFT, &follow);
    add_command(self, &bar, "Authorise", "authorise", NULL);
    add_fact(self, "State", body != NULL ? trains_describe(body, &words) : "in a station");
    if (body != NULL) {
        add_fact(self, "Front", short_text_print(&words, "km %.3f", body->front_m / 1000));
        add_fact(self, "Braking reach",
                 isnan(body->reach_m)
                     ? "no brakes"
                     : short_text_print(&words, "%.0f m", fabs(body->reach_m - body->front_m)));
    }
    add_fact(self, "From", panel->layout->stations[spec->from].id);
    add_fact(self, "Length", short_text_print(&words, "%g m", spec->length_m));
    add_fact(self, "Top speed", short_text_print(&words, "%.0f km/h", spec->max_speed_mps * 3.6));
    add_fact(self, "Braking", short_text_print(&words, "%g m/s²", spec->braking_mps2));
}

void facts_draw(Panel *self, Box box) {
    static const struct {
        const char *noun;
        void (*fill)(FactsCard *self);
    } KINDS[] = {[ENTITY_BLOCK] = {"Block", fill_block},
                 [ENTITY_STATION] = {"Station", fill_station},
                 [ENTITY_LINESIDE] = {"Controller", fill_lineside},
                 [ENTITY_CROSSING] = {"Crossing", fill_crossing},
                 [ENTITY_TRAIN] = {"Train", fill_train}};
    const Layout *layout = self->layout;
    const uint32_t entity = self->selection.entity;
    const EntityKind kind = layout_entity_kind(layout, entity);
    FactsCard sheet = {self, widget_card(self, box, "", NULL), entity, layout_name(layout, entity)};
    Box bar = {sheet.room.x, box.y + 6, sheet.room.width + 4, 21};
    ShortText title;
    widget_flow_button(self, &bar, ALIGN_RIGHT, &(Button){"×", {.kind = ACTION_DISMISS}, 0});
    pen_text(&self->pen, bar, BOLD(SIZE_HEADING, COLOUR_TEXT),
             short_text_print(&title, "%s %s", KINDS[kind].noun, sheet.name));
    KINDS[kind].fill(&sheet);
}
