/* Turns keys, clicks, drags and the wheel into changes of the panel and requests to the run. */
#include "viz/panel/panel_private.h"

#define ZOOM_PER_NOTCH 1.4

enum { ROWS_PER_NOTCH = 3, POINTS_PER_NOTCH = 60 };

const KeyBinding KEY_BINDINGS[] = {
    {' ', ACTION_PAUSE, 0, "Space", "Pause or resume"},
    {'.', ACTION_STEP, 0, ".   ,", "Step to the next event; in a replay, back"},
    {',', ACTION_STEP, -1, NULL, NULL},
    {'[', ACTION_SPEED, -1, "[   ]", "Slower, faster"},
    {']', ACTION_SPEED, 1, NULL, NULL},
    {'-', ACTION_ZOOM, -1, "−   +   0", "Zoom out, in, to fit; or turn the wheel"},
    {'+', ACTION_ZOOM, 1, NULL, NULL},
    {'=', ACTION_ZOOM, 1, NULL, NULL},
    {'0', ACTION_ZOOM, 0, NULL, NULL},
    {KEY_LEFT, ACTION_PAN, -0.25, "←   →", "Pan; or drag the line or the overview"},
    {KEY_RIGHT, ACTION_PAN, 0.25, NULL, NULL},
    {KEY_HOME, ACTION_PAN, -1e9, "Home   End", "Go to either station"},
    {KEY_END, ACTION_PAN, 1e9, NULL, NULL},
    {'f', ACTION_FOLLOW, 0, "F", "Follow the selected train, or the next"},
    {'a', ACTION_ACKNOWLEDGE, 1, "A", "Acknowledge the violation in the banner"},
    {'v', ACTION_HOLD, 0, "V", "Pause on violations, or not"},
    {'s', ACTION_SAVE, 0, "S", "Save the session as a scenario"},
    {'p', ACTION_INCIDENT, -1, "P   N", "Replay: previous, next fault or violation"},
    {'n', ACTION_INCIDENT, 1, NULL, NULL},
    {KEY_PAGE_UP, ACTION_SKIP, -10, "PgUp   PgDn", "Replay: 10 s back, on"},
    {KEY_PAGE_DOWN, ACTION_SKIP, 10, NULL, NULL},
    {KEY_ESCAPE, ACTION_DISMISS, 0, "Esc", "Close this help, or the inspector"},
    {'?', ACTION_HELP, 0, "?", "This help"},
    {0, ACTION_NONE, 0, "Ctrl+Q", "Close the window, which ends the run"},
};
const size_t KEY_BINDING_COUNT = COUNT_OF(KEY_BINDINGS);

static void ask(PanelRequest *request, const char *command) {
    request->kind = REQUEST_COMMAND;
    PRINT(request->command, "%s", command);
}

/* Whether the clock can be controlled. */
static bool has_clock(const Panel *self) {
    return panel_is_live(self) || panel_is_replay(self);
}

static void seek(const Panel *self, double at_us, PanelRequest *request) {
    if (panel_is_replay(self)) {
        request->kind = REQUEST_SEEK;
        request->at_us = (int64_t)clamped(at_us, 0, (double)self->setup.recording_us);
    }
}

static void change_speed(const Panel *self, bool faster, PanelRequest *request) {
    static const double SPEEDS[] = {0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000};
    const double present = self->frame->speed > 0 ? self->frame->speed : INFINITY;
    double next = faster ? INFINITY : SPEEDS[0];
    for (size_t i = 0; i < COUNT_OF(SPEEDS); i++) {
        if (faster ? SPEEDS[i] > present && SPEEDS[i] < next : SPEEDS[i] < present) {
            next = SPEEDS[i];
        }
    }
    ShortText words;
    ask(request, isinf(next) ? "speed max" : short_text_print(&words, "speed %g", next));
}

static void choose(Panel *self, Selection selection) {
    if (selection.entity != self->selection.entity) {
        self->scroll[LIST_POINTS] = self->scroll[LIST_LOG] = 0;
    }
    self->scroll[LIST_MODES] = 0;
    self->selection = selection;
}

/* Follows the selected train or stops following it; with none selected, goes through them all. */
static void follow(Panel *self) {
    const Frame *frame = self->frame;
    const uint32_t entity = self->selection.entity;
    if (entity != NO_INDEX && entity >= layout_train(self->layout, 0)) {
        const uint32_t train = entity - layout_train(self->layout, 0);
        self->followed = self->followed == train ? NO_INDEX : train;
        return;
    }
    const BodyFrame *present = frame_body(frame, self->followed);
    const BodyFrame *next = present != NULL ? present + 1 : frame->bodies;
    self->followed = next < frame->bodies + frame->body_count ? next->body : NO_INDEX;
}

static void acknowledge(Panel *self, double count) {
    for (size_t i = 0; i < self->journal->violations.count && count > 0; i++) {
        Violation *violation = &self->journal->violations.items[i];
        if (panel_is_pending(self, violation)) {
            violation->acknowledged = true;
            count--;
        }
    }
}

/* The two never become the same, which would be no fault. */
static void next_aspect(Panel *self, Setting setting) {
    do {
        self->aspects[setting] = (self->aspects[setting] + 1) % ASPECT_S6;
    } while (self->aspects[SETTING_FROM] == self->aspects[SETTING_TO]);
}

static void go_to_incident(Panel *self, bool later, PanelRequest *request) {
    uint32_t entity = NO_INDEX;
    const int64_t at_us =
        journal_find_incident_us(self->journal, self->frame->now_us, later, &entity);
    if (at_us != NEVER && panel_is_replay(self)) {
        seek(self, (double)at_us, request);
        self->wanted_entity = entity;
    }
}

static double share_of(Box box, double x) {
    return clamped((x - box.x) / box.width, 0, 1);
}

static void drag(Panel *self, double from_x, PanelRequest *request) {
    const double x = self->pen.pointer.x;
    if (self->dragging == ACTION_DRAG_LINE && x != from_x) {
        camera_pan(self, from_x - x);
    } else if (self->dragging == ACTION_DRAG_OVERVIEW) {
        panel_show_place(self, share_of(self->overview_box, x) * self->layout->length_m);
    } else if (self->dragging == ACTION_DRAG_TIMELINE) {
        seek(self, share_of(self->timeline_box, x) * (double)self->setup.recording_us, request);
    }
}

/* The actions that ask something of the run. */
static void perform_on_run(Panel *self, const Action *action, PanelRequest *request) {
    if (action->kind == ACTION_SAVE) {
        request->kind = REQUEST_SAVE;
    }
    switch (has_clock(self) ? action->kind : ACTION_NONE) {
    case ACTION_COMMAND:
        ask(request, action->command);
        break;
    case ACTION_PAUSE:
        ask(request, self->frame->paused ? "resume" : "pause");
        break;
    case ACTION_STEP:
        if (action->amount >= 0 || panel_is_replay(self)) {
            ask(request, action->amount >= 0 ? "step" : "step back");
        }
        break;
    case ACTION_SPEED:
        change_speed(self, action->amount > 0, request);
        break;
    case ACTION_SKIP:
        seek(self, (double)self->frame->now_us + action->amount * (double)SECOND_US, request);
        break;
    case ACTION_INCIDENT:
        go_to_incident(self, action->amount > 0, request);
        break;
    default:
        break;
    }
}

static void perform(Panel *self, const Action *action, PanelRequest *request) {
    switch (action->kind) {
    case ACTION_SHOW:
        self->wanted_entity = action->selection.entity;
        choose(self, action->selection);
        break;
    case ACTION_SELECT:
        choose(self, action->selection);
        break;
    case ACTION_DISMISS:
        choose(self, self->shows_help ? self->selection : (Selection){.entity = NO_INDEX});
        self->shows_help = false;
        break;
    case ACTION_HELP:
        self->shows_help = !self->shows_help;
        break;
    case ACTION_ZOOM:
        camera_zoom(self, action->amount != 0 ? pow(ZOOM_PER_NOTCH, action->amount) : 0,
                    box_centre(self->line_box).x);
        break;
    case ACTION_PAN:
        camera_pan(self, action->amount * self->line_box.width);
        break;
    case ACTION_FOLLOW:
        follow(self);
        break;
    case ACTION_ACKNOWLEDGE:
        acknowledge(self, action->amount);
        break;
    case ACTION_NEXT_ASPECT:
        next_aspect(self, (Setting)action->amount);
        break;
    case ACTION_HOLD:
        self->setup.pause_on_violation = !self->setup.pause_on_violation;
        break;
    case ACTION_DRAG_LINE:
    case ACTION_DRAG_OVERVIEW:
    case ACTION_DRAG_TIMELINE:
        self->dragging = action->kind;
        drag(self, self->pen.pointer.x, request);
        break;
    default:
        perform_on_run(self, action, request);
        break;
    }
}

/* The topmost hit area under the pointer; only among lists, if so asked. NULL if there is none. */
static const Action *action_pointed_at(const Panel *self, bool lists_only) {
    for (uint32_t i = self->hit_area_count; i-- > 0;) {
        const HitArea *hit_area = &self->hit_areas[i];
        if (box_holds(hit_area->box, self->pen.pointer) &&
            (!lists_only || hit_area->action.kind == ACTION_SCROLL)) {
            return &hit_area->action;
        }
    }
    return NULL;
}

static void turn_wheel(Panel *self, Spot notches) {
    const Action *list = action_pointed_at(self, true);
    if (list != NULL) {
        self->scroll[(size_t)list->amount] -= ROWS_PER_NOTCH * notches.y;
    } else if (box_holds(self->line_box, self->pen.pointer) && notches.x != 0) {
        camera_pan(self, POINTS_PER_NOTCH * notches.x);
    } else if (box_holds(self->line_box, self->pen.pointer)) {
        camera_zoom(self, pow(ZOOM_PER_NOTCH, notches.y), self->pen.pointer.x);
    }
}

static void press_key(Panel *self, uint32_t key, PanelRequest *request) {
    for (const KeyBinding *binding = KEY_BINDINGS; binding < KEY_BINDINGS + KEY_BINDING_COUNT;
         binding++) {
        if (binding->key == key) {
            perform(self, &(Action){.kind = binding->action, .amount = binding->amount}, request);
        }
    }
}

PanelRequest panel_input(Panel *self, UserInput input) {
    PanelRequest request = {.kind = REQUEST_NONE};
    if (self->frame == NULL) {
        return request;
    }
    const double from_x = self->pen.pointer.x;
    if (input.kind >= INPUT_PRESS) {
        self->pen.pointer =
            (Spot){input.at_px.x / self->pen.scale, input.at_px.y / self->pen.scale};
    }
    const Action *pointed_at = action_pointed_at(self, false);
    if (input.kind == INPUT_KEY) {
        press_key(self, input.key, &request);
    } else if (input.kind == INPUT_PRESS && pointed_at != NULL) {
        perform(self, pointed_at, &request);
    } else if (input.kind == INPUT_MOVE) {
        drag(self, from_x, &request);
    } else if (input.kind == INPUT_RELEASE) {
        self->dragging = ACTION_NONE;
    } else if (input.kind == INPUT_WHEEL) {
        turn_wheel(self, input.notches);
    }
    return request;
}
