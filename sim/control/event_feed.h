/* The latest events and announcements of a run, numbered, so that a follower can ask for what it
 * has not had yet, and is told if it has fallen too far behind. Any thread may use it. */
#pragma once

#include <jansson.h>
#include <pthread.h>

#include "sim/evidence/batch.h"
#include "sim/scenario/scenario.h"

enum { EVENT_FEED_SIZE = 65536, EVENT_FEED_TEXTS = 512 };

typedef struct {
    char kind[16];
    char text[NAME_SIZE + SENTENCE_SIZE];
} EventFeedText;

typedef struct {
    pthread_mutex_t lock;
    uint64_t count;
    uint64_t text_count;
    Event items[EVENT_FEED_SIZE]; /* one of kind EVENT_KIND_COUNT stands for the text numbered
                                     `value` */
    EventFeedText texts[EVENT_FEED_TEXTS];
} EventFeed;

void event_feed_event(EventFeed *self, const Event *event);
void event_feed_finding_report(EventFeed *self, const Scenario *scenario,
                               const FindingReport *finding_report);
void event_feed_breach(EventFeed *self, const BreachReport *breach);
void event_feed_note(EventFeed *self, const RunNote *note);

/* {events, next, missed, more}: some of the items from number `from` on; with UINT64_MAX, none but
 * those that are still to come. */
json_t *event_feed_read(EventFeed *self, const Layout *layout, uint64_t from);
