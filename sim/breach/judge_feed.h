/* Feeds one controller's judge from behind the run. Whether a device was watched at some time is
 * known only later, so its inputs and outputs wait here until that time is released.
 *
 * The judge gets the same calls however the releases are spaced, so the record reproduces them. */
#pragma once

#include "bridge/bench/bench.h"
#include "sim/breach/judge_clock.h"
#include "sim/breach/watch_mark.h"
#include "sim/requirement/judge.h"

/* More than the steps that one instant can have before the engine calls it jammed. */
enum { MOST_WAITING_CHANGES = 1 << 18 };

typedef struct {
    Judge *judge;
    const Controller *controller;
    double tolerance; /* as the bench file has it */
    JudgeClock clock;

    /* Each is by slot. */
    uint16_t *newest; /* as last given to the feed */
    uint16_t *told;   /* as last told to the judge */
    uint16_t *read;   /* the same, but with the outputs that wait for the end of a stall or break */
    bool given;

    /* Those from `first` up to `end` are waiting. */
    int64_t *change_times_us;
    uint16_t *changes; /* all slots, for each */
    size_t first;
    size_t end;
    size_t room;

    WatchMark *marks; /* in the order in which they take effect */
    size_t mark_count;
    size_t marks_taken;
    uint32_t stalls; /* that are open, as with the next */
    uint32_t breaks;
    bool ended;
} JudgeFeed;

void judge_feed_open(JudgeFeed *self, const RequirementSet *set, JudgePlan plan, JudgeHost host);
void judge_feed_release(JudgeFeed *self);

/* Takes that flow's slots from `values`. False if too many changes are waiting. */
bool judge_feed_change(JudgeFeed *self, Flow flow, int64_t at_us, const uint16_t *values);

/* Marks may come in any order, but none for a time that has been released. */
void judge_feed_mark(JudgeFeed *self, const WatchMark *mark);

/* Judges all that lies before that time. */
void judge_feed_until(JudgeFeed *self, int64_t until_us);

/* Whether a change is waiting, or an answer is due or may fall due with no further change. */
bool judge_feed_is_busy(const JudgeFeed *self);
