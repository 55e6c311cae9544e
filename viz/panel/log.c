/* The event log, newest first; only the selected component's, while there is one. */
#include <inttypes.h>

#include "viz/panel/panel_private.h"

/* How far back the log can be scrolled. */
enum { REACH_ENTRIES = 20000 };

static bool is_listed(const Panel *self, const LogEntry *entry) {
    const uint32_t entity = self->selection.entity;
    const Event *event = &entry->event;

    return entity == NO_INDEX || event->subject == entity ||
           (event_has_object(event) && event->object == entity);
}

static void draw_entry(Panel *self, Box row, const LogEntry *entry) {
    static const struct {
        const char *sign;
        Colour colour;
    } LOOKS[LOG_MESSAGE_KIND_COUNT] = {
        [LOG_MESSAGE_VIOLATION] = {"✕", COLOUR_BAD_TEXT},
        [LOG_MESSAGE_SAFETY_BREACH] = {"✕", COLOUR_BAD_TEXT},
        [LOG_MESSAGE_LESSER_BREACH] = {"⚠", COLOUR_ALARM},
        [LOG_MESSAGE_DISTURBANCE] = {"⚠", COLOUR_ALARM},
        [LOG_MESSAGE_COMMAND] = {"»", COLOUR_RADIO},
        [LOG_MESSAGE_REFUSAL] = {"⊘", COLOUR_WARNING},
        [LOG_MESSAGE_BENCH] = {"▣", COLOUR_BENCH},
    };
    Pen *pen = &self->pen;
    const Event *event = &entry->event;
    ShortText words;
    widget_row_link(self, row, event->subject, PART_COUNT);
    pen_flow(pen, &row, TEXT(SIZE_SMALL, COLOUR_QUIET_TEXT),
             short_text_clock(&words, event->at_us, true), GAP);
    if (entry->text != NULL) {
        const Style style = TEXT(SIZE_BODY, LOOKS[event->kind].colour);
        pen_flow(pen, &row, style, LOOKS[event->kind].sign, 4);
        pen_text(pen, row, style, entry->text);
        return;
    }
    const Style style = TEXT(SIZE_BODY, event_is_railway(event) ? COLOUR_TEXT : COLOUR_WARNING);
    if (!event_is_railway(event)) {
        pen_flow(pen, &row, style, "⚡", 4);
    }
    self->setup.describe(self->layout, event, words.text, sizeof words.text);
    pen_text(pen, row, style, words.text);
}

void log_draw(Panel *self, Box box) {
    const Journal *journal = self->journal;
    const size_t present = panel_is_replay(self)
                               ? journal_entries_until(journal, self->frame->now_us)
                               : journal->entries.count;
    /* Scrolled back, it holds still. */
    const bool held = self->scroll[LIST_LOG] >= 1 && self->log_end <= present;
    self->log_end = held ? self->log_end : present;
    const size_t start = self->log_end > REACH_ENTRIES ? self->log_end - REACH_ENTRIES : 0;
    uint32_t count = 0;
    for (size_t i = start; i < self->log_end; i++) {
        count += is_listed(self, &journal->entries.items[i]);
    }

    ShortText title = {"Events"};
    ShortText remark = {""};
    if (self->selection.entity != NO_INDEX) {
        short_text_print(&title, "Events of %s", layout_name(self->layout, self->selection.entity));
    }
    if (held) {
        short_text_print(&remark, "scrolled back");
    } else if (journal->missed > 0) {
        short_text_print(&remark, "%" PRIu64 " came too fast to list", journal->missed);
    }
    VisibleRows rows = widget_list(self, widget_card(self, box, title.text, remark.text), LIST_LOG,
                                   count, ROW_HEIGHT, "None yet");
    uint32_t index = 0;
    for (size_t i = self->log_end; i-- > start && rows.next < rows.end;) {
        Box row;
        if (is_listed(self, &journal->entries.items[i]) &&
            visible_rows_take(&rows, index++, &row)) {
            draw_entry(self, row, &journal->entries.items[i]);
        }
    }
}
