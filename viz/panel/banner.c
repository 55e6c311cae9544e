/* The banner: the oldest violation that has not been acknowledged, or else how the run stands. */
#include "viz/panel/panel_private.h"

enum { HEADING_WIDTH = 250 };

typedef struct {
    Colour ground;
    Colour ink;
    ShortText heading;
    ShortText remark;
    const char *text;
} Banner;

static void draw_options(Panel *self, Box *bar) {
    if (panel_is_live(self) && self->setup.waits_for_finish) {
        widget_flow_button(
            self, bar, ALIGN_RIGHT,
            &(Button){"Finish the run", {.kind = ACTION_COMMAND, .command = "finish"}, 0});
    }
    if (panel_is_replay(self) || !self->journal->has_verdict) {
        const char *label =
            self->setup.pause_on_violation ? "☑ Pause on violation" : "☐ Pause on violation";
        widget_flow_button(self, bar, ALIGN_RIGHT, &(Button){label, {.kind = ACTION_HOLD}, 0});
    }
}

static void draw_texts(Panel *self, Box box, const Banner *banner) {
    Pen *pen = &self->pen;
    const Style heading = BOLD(SIZE_HEADING, banner->ink);
    const Style remark = TEXT(SIZE_SMALL, banner->ink);
    const double width = fmax(pen_text_width(pen, heading, banner->heading.text),
                              pen_text_width(pen, remark, banner->remark.text));
    Box left = box_inset(box_cut_left(&box, fmin(width, HEADING_WIDTH)), 0, 7);
    if (banner->remark.text[0] != '\0') {
        pen_text(pen, box_cut_bottom(&left, 16), remark, banner->remark.text);
    }
    pen_text(pen, left, heading, banner->heading.text);

    box = box_inset(box, 18, 1);
    const Style style = TEXT(SIZE_BODY, banner->ink);
    const double height =
        fmin(box.height, pen_paragraph_height(pen, box.width, style, banner->text));
    pen_paragraph(pen, box_around(box_centre(box), box.width, height), style, banner->text);
}

static void draw_violation(Panel *self, Box box, const Violation *violation, size_t pending) {
    Banner banner = {.ground = COLOUR_VIOLATION, .ink = COLOUR_TRAIN, .text = violation->text};
    ShortText clock;
    short_text_clock(&clock, violation->at_us, true);
    short_text_print(&banner.heading, "✕ %s",
                     self->journal->invariants.items[violation->invariant]);
    short_text_print(&banner.remark, "at %s · 1 of %zu to acknowledge", clock.text, pending);
    pen_box(&self->pen, box, 7, banner.ground);
    if (violation->entity != NO_INDEX) {
        widget_hit_area(self, box, action_select(self, ACTION_SHOW, violation->entity, PART_COUNT));
    }
    box = box_inset(box, 12, 0);
    const Action all = {.kind = ACTION_ACKNOWLEDGE, .amount = (double)pending};
    const Action one = {.kind = ACTION_ACKNOWLEDGE, .amount = 1};
    widget_flow_button(self, &box, ALIGN_RIGHT, &(Button){"All", all, COLOUR_VIOLATION_WASH});
    widget_flow_button(self, &box, ALIGN_RIGHT,
                       &(Button){"Acknowledge", one, COLOUR_VIOLATION_WASH});
    draw_texts(self, box, &banner);
}

static Banner standing(const Panel *self, size_t reached) {
    static const Banner VERDICTS[] = {
        [VIEW_PASS] = {COLOUR_PASS, COLOUR_TRAIN, {"✓ Pass"}, {""}, ""},
        [VIEW_FAIL] = {COLOUR_VIOLATION_WASH, COLOUR_BAD_TEXT, {"✕ Fail"}, {""}, ""},
        [VIEW_INCONCLUSIVE] = {COLOUR_WARNING, COLOUR_INK, {"? Inconclusive"}, {""}, ""},
    };
    const Journal *journal = self->journal;
    const bool over = !panel_is_replay(self) || self->frame->now_us >= self->setup.recording_us;
    Banner banner = {COLOUR_CARD, COLOUR_GOOD_TEXT, {"✓ No violation so far"}, {""}, ""};
    if (journal->has_verdict && over) {
        banner = VERDICTS[journal->verdict];
        banner.text = journal->verdict_detail;
    } else if (!self->frame->started) {
        banner =
            (Banner){COLOUR_CARD, COLOUR_QUIET_TEXT, {"Waiting for the run to start"}, {""}, ""};
    } else if (reached > 0) {
        banner.ink = COLOUR_BAD_TEXT;
        short_text_print(&banner.heading, "✕ %zu violation%s", reached, reached == 1 ? "" : "s");
        short_text_print(&banner.remark, "acknowledged");
    }
    return banner;
}

void banner_draw(Panel *self, Box box) {
    const Violation *oldest = NULL;
    size_t pending = 0;
    size_t reached = 0;
    for (size_t i = self->journal->violations.count; i-- > 0;) {
        const Violation *violation = &self->journal->violations.items[i];
        reached += panel_has_reached(self, violation);
        if (panel_is_pending(self, violation)) {
            oldest = violation;
            pending++;
        }
    }
    if (oldest != NULL) {
        draw_violation(self, box, oldest, pending);
        return;
    }
    const Banner banner = standing(self, reached);
    pen_box(&self->pen, box, 7, banner.ground);
    box = box_inset(box, 12, 0);
    draw_options(self, &box);
    draw_texts(self, box, &banner);
}
