/* The top of the panel: the clock, the state of the run and the line, and the pacing buttons. */
#include "viz/panel/panel_private.h"

Chip verdict_chip(const Journal *journal) {
    static const Chip CHIPS[] = {
        [VIEW_PASS] = {"✓ PASS", COLOUR_PASS, COLOUR_TEXT},
        [VIEW_FAIL] = {"✕ FAIL", COLOUR_VIOLATION_WASH, COLOUR_BAD_TEXT},
        [VIEW_INCONCLUSIVE] = {"? INCONCLUSIVE", COLOUR_WARNING, COLOUR_INK},
    };
    Chip chip = CHIPS[journal->verdict];
    if (journal->verdict == VIEW_PASS && journal->violations.count > 0) {
        chip.text = "✓ PASS: hazards expected";
    }
    return chip;
}

static Chip run_chip(const Panel *self, ShortText *words) {
    const Frame *frame = self->frame;
    if (self->journal->has_verdict && !panel_is_replay(self)) {
        return verdict_chip(self->journal);
    }
    if (!frame->started) {
        return (Chip){"STARTING", COLOUR_PLATE, COLOUR_TEXT};
    }
    ShortText speed;
    short_text_print(&speed, "%g×", frame->speed);
    short_text_print(words, "%s%s %s", panel_is_replay(self) ? "REPLAY " : "",
                     frame->paused ? "PAUSED" : "▶", frame->speed > 0 ? speed.text : "max");
    return frame->paused ? (Chip){words->text, COLOUR_TEXT, COLOUR_INK}
                         : (Chip){words->text, COLOUR_PLATE, COLOUR_TEXT};
}

static void draw_buttons(Panel *self, Box *bar) {
    const bool clock = panel_is_live(self) || panel_is_replay(self);
    const Button buttons[] = {
        {"?", {.kind = ACTION_HELP}, 0},
        {"Save", {.kind = ACTION_SAVE}, 0},
        {"Faster", {.kind = clock ? ACTION_SPEED : ACTION_NONE, .amount = 1}, 0},
        {"Slower", {.kind = clock ? ACTION_SPEED : ACTION_NONE, .amount = -1}, 0},
        {"Step", {.kind = clock ? ACTION_STEP : ACTION_NONE}, 0},
    };
    for (size_t i = 0; i < COUNT_OF(buttons); i++) {
        widget_flow_button(self, bar, ALIGN_RIGHT, &buttons[i]);
    }
    const Button pause = {
        self->frame->paused ? "Resume" : "Pause", {.kind = clock ? ACTION_PAUSE : ACTION_NONE}, 0};
    const double width = widget_button_width(self, "Resume");
    widget_button(self, box_around(box_centre(box_cut_right(bar, width)), width, BUTTON_HEIGHT),
                  &pause);
    box_cut_right(bar, 2 * GAP);
}

/* With the stations' names, if they fit. */
static void draw_direction(Panel *self, Box *bar) {
    static const char *const ARROWS[] = {"", "▶", "◀"};
    static const char *const BRIEF[] = {"No direction", "Forward ▶", "◀ Reverse"};
    const Style style = aligned(TEXT(SIZE_HEADING, COLOUR_QUIET_TEXT), ALIGN_RIGHT);
    const StationSpec *stations = self->layout->stations;
    const Direction direction = self->frame->direction;
    ShortText named;
    short_text_print(&named, "%s %s %s", stations[SIDE_FIRST].id, ARROWS[direction],
                     stations[SIDE_SECOND].id);
    const bool fits = direction != DIRECTION_NONE &&
                      pen_text_width(&self->pen, style, named.text) < bar->width / 2;
    pen_flow(&self->pen, bar, style, fits ? named.text : BRIEF[direction], GAP);
}

void header_draw(Panel *self, Box box) {
    Pen *pen = &self->pen;
    ShortText words;
    box_cut_left(&box, 4);
    draw_buttons(self, &box);
    pen_flow(pen, &box, BOLD(SIZE_CLOCK, COLOUR_TEXT),
             short_text_clock(&words, self->frame->now_us, true), GAP);
    /* As messages and scenarios give times. */
    pen_flow(pen, &box, TEXT(SIZE_BODY, COLOUR_QUIET_TEXT),
             short_text_print(&words, "%.0f s", floor(seconds_of(self->frame->now_us))), 14);
    pen_flow_chip(pen, &box, SIZE_BODY, run_chip(self, &words));
    if (self->frame->safe_state) {
        pen_flow_chip(pen, &box, SIZE_BODY, (Chip){"⚠ SAFE STATE", COLOUR_WARNING, COLOUR_INK});
    }
    draw_direction(self, &box);
    pen_text(pen, box_inset(box, 4, 0), BOLD(SIZE_HEADING, COLOUR_TEXT), self->setup.title);
}
