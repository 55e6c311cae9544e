#include "sim/control/event_feed.h"

#include <stdio.h>

#include "sim/wording/narration.h"

#define ITEMS_IN_A_REPLY 1000

void event_feed_event(EventFeed *self, const Event *event) {
    pthread_mutex_lock(&self->lock);
    self->items[self->count++ % EVENT_FEED_SIZE] = *event;
    pthread_mutex_unlock(&self->lock);
}

static void add_text(EventFeed *self, int64_t at_us, const char *kind, const char *heading,
                     const char *body) {
    EventFeedText text;
    Phrase phrase = phrase_in(text.text, sizeof text.text);
    phrase_add(&phrase, "%s: %s", heading, body);
    snprintf(text.kind, sizeof text.kind, "%s", kind);
    pthread_mutex_lock(&self->lock);
    self->items[self->count++ % EVENT_FEED_SIZE] =
        (Event){.at_us = at_us, .kind = EVENT_KIND_COUNT, .value = (uint32_t)self->text_count};
    self->texts[self->text_count++ % EVENT_FEED_TEXTS] = text;
    pthread_mutex_unlock(&self->lock);
}

void event_feed_finding_report(EventFeed *self, const Scenario *scenario,
                               const FindingReport *finding_report) {
    const Finding *finding = &finding_report->finding;
    const char *kind = rule_is_hazard(finding->rule) ? "hazard" : "disturbance";
    add_text(self, finding->found_us, finding_report->doubtful ? "doubtful" : kind,
             rulebook_id(&scenario->experiment.rulebook, finding->rule), finding_report->sentence);
}

void event_feed_breach(EventFeed *self, const BreachReport *breach) {
    add_text(self, breach->found_us, breach->doubtful ? "doubtful" : "breach", breach->requirement,
             breach->message);
}

void event_feed_note(EventFeed *self, const RunNote *note) {
    add_text(self, note->at_us, note->refusal != NULL ? "refusal" : "note", note->source,
             note->text);
}

/* Takes one item out under the lock, so that the engine never waits for more than a copy. */
static bool copy_item(EventFeed *self, uint64_t number, Event *item, EventFeedText *text) {
    pthread_mutex_lock(&self->lock);
    bool kept = self->count - number <= EVENT_FEED_SIZE;
    *item = self->items[number % EVENT_FEED_SIZE];
    if (kept && item->kind == EVENT_KIND_COUNT) {
        kept = (uint32_t)self->text_count - item->value <= EVENT_FEED_TEXTS;
        *text = self->texts[item->value % EVENT_FEED_TEXTS];
    }
    pthread_mutex_unlock(&self->lock);
    return kept;
}

json_t *event_feed_read(EventFeed *self, const Layout *layout, uint64_t from) {
    pthread_mutex_lock(&self->lock);
    const uint64_t count = self->count;
    pthread_mutex_unlock(&self->lock);
    from = from < count ? from : count;
    uint64_t missed = count - from > EVENT_FEED_SIZE ? count - from - EVENT_FEED_SIZE : 0;
    uint64_t next = from + missed;
    json_t *events = json_array();
    for (; next < count && json_array_size(events) < ITEMS_IN_A_REPLY; next++) {
        Event item;
        EventFeedText text = {0};
        if (!copy_item(self, next, &item, &text)) {
            missed++;
            continue;
        }
        if (item.kind != EVENT_KIND_COUNT) {
            Phrase phrase = phrase_in(text.text, sizeof text.text);
            narrate_event(&phrase, layout, &item);
            snprintf(text.kind, sizeof text.kind, "%s", event_name(item.kind));
        }
        json_array_append_new(events, json_pack("{sf ss ss}", "at_s", seconds_of(item.at_us),
                                                "kind", text.kind, "text", text.text));
    }
    return json_pack("{so sI sI sb}", "events", events, "next", (json_int_t)next, "missed",
                     (json_int_t)missed, "more", next < count);
}
