#include "sim/breach/judge_feed.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

const char *const WATCH_MARK_NAMES[] = {"end",  "gap",          "break_begins", "stall_ends",
                                        "pace", "stall_begins", "break_ends",   NULL};

void judge_feed_open(JudgeFeed *self, const RequirementSet *set, JudgePlan plan, JudgeHost host) {
    const uint32_t slots = set->controller->slot_count;
    *self = (JudgeFeed){.judge = judge_new(set, plan, host),
                        .controller = set->controller,
                        .tolerance = plan.tolerance,
                        .newest = memory_array(slots, sizeof(uint16_t)),
                        .told = memory_array(slots, sizeof(uint16_t)),
                        .read = memory_array(slots, sizeof(uint16_t))};
}

void judge_feed_release(JudgeFeed *self) {
    judge_destroy(self->judge);
    judge_clock_release(&self->clock);
    free(self->newest);
    free(self->told);
    free(self->read);
    free(self->change_times_us);
    free(self->changes);
    free(self->marks);
}

/* Of the slots that a controller sees or sets, without the heartbeat. */
static size_t slot_count(const JudgeFeed *self) {
    return controller_heartbeat_slot(self->controller);
}

static size_t change_size(const JudgeFeed *self) {
    return slot_count(self) * sizeof(uint16_t);
}

static void make_room(JudgeFeed *self) {
    if (self->first > self->room / 2) {
        self->end -= self->first;
        memmove(self->change_times_us, self->change_times_us + self->first,
                self->end * sizeof(int64_t));
        memmove(self->changes, self->changes + self->first * slot_count(self),
                self->end * change_size(self));
        self->first = 0;
        return;
    }
    self->room = 2 * self->room + 16;
    self->change_times_us =
        memory_checked(realloc(self->change_times_us, self->room * sizeof(int64_t)));
    self->changes = memory_checked(realloc(self->changes, self->room * change_size(self)));
}

bool judge_feed_change(JudgeFeed *self, Flow flow, int64_t at_us, const uint16_t *values) {
    const SlotRange slots = flow_slots(self->controller, flow);
    bool changed = !self->given;
    for (uint32_t slot = slots.first; slot < slots.end; slot++) {
        if (point_reaches_plant(controller_point(self->controller, slot))) {
            changed = changed || self->newest[slot] != values[slot];
            self->newest[slot] = values[slot];
        }
    }
    self->given = true;
    if (!changed || self->ended) {
        return true;
    }
    if (self->end - self->first == MOST_WAITING_CHANGES) {
        return false;
    }
    if (self->end == self->room) {
        make_room(self);
    }
    self->change_times_us[self->end] = at_us;
    memcpy(self->changes + self->end++ * slot_count(self), self->newest, change_size(self));
    return true;
}

static bool comes_before(const WatchMark *a, const WatchMark *b) {
    return a->at_us != b->at_us ? a->at_us < b->at_us : a->kind < b->kind;
}

void judge_feed_mark(JudgeFeed *self, const WatchMark *mark) {
    self->marks = memory_grow(self->marks, self->mark_count, sizeof *mark);
    size_t place = self->mark_count++;
    for (; place > self->marks_taken && comes_before(mark, &self->marks[place - 1]); place--) {
        self->marks[place] = self->marks[place - 1];
    }
    self->marks[place] = *mark;
}

/* Takes the judge through each of its deadlines before that time. Returns the time by its clock. */
static int64_t approach(JudgeFeed *self, int64_t at_us) {
    const int64_t judged_us = judge_clock_judged_us(&self->clock, at_us);
    for (int64_t next_us = judge_next_us(self->judge); next_us < judged_us;
         next_us = judge_next_us(self->judge)) {
        judge_advance(self->judge, next_us);
    }
    return judged_us;
}

static bool is_watched(const JudgeFeed *self) {
    return self->stalls + self->breaks == 0;
}

/* An output that comes in a stall or a break may be dated too early, and so waits for its end. */
static void take_change(JudgeFeed *self) {
    const int64_t judged_us = approach(self, self->change_times_us[self->first]);
    memcpy(self->read, self->changes + self->first++ * slot_count(self), change_size(self));
    memcpy(self->told, self->read,
           is_watched(self) ? change_size(self)
                            : self->controller->first_output * sizeof(uint16_t));
    judge_observe(self->judge, judged_us, self->told);
}

/* Where a stall and a break overlap, the stall casts its doubt all the same. */
static void change_watch(JudgeFeed *self, WatchMarkKind kind, int64_t judged_us) {
    const bool was_watched = is_watched(self);
    const bool was_stalled = self->stalls > 0;
    uint32_t *open =
        kind == WATCH_STALL_BEGINS || kind == WATCH_STALL_ENDS ? &self->stalls : &self->breaks;
    if (kind == WATCH_STALL_BEGINS || kind == WATCH_BREAK_BEGINS) {
        (*open)++;
    } else if (*open > 0) {
        (*open)--;
    }
    if (is_watched(self) && !was_watched) {
        memcpy(self->told, self->read, change_size(self));
        judge_observe(self->judge, judged_us, self->told);
        judge_end_unwatched(self->judge, judged_us);
    } else if (!is_watched(self) && (was_watched || was_stalled != (self->stalls > 0))) {
        judge_begin_unwatched(self->judge, judged_us, self->stalls == 0);
    }
}

static void change_pace(JudgeFeed *self, const WatchMark *mark) {
    judge_widen_tolerance(self->judge, judge_clock_tolerance(self->tolerance, mark->speed));
    judge_clock_set_pace(&self->clock, mark->at_us, mark->span_us, mark->speed);
}

static void conclude(JudgeFeed *self, int64_t judged_us) {
    self->ended = true;
    if (judged_us != NEVER) {
        judge_advance(self->judge, judged_us - 1);
    }
    judge_conclude(self->judge);
}

static void take_mark(JudgeFeed *self) {
    const WatchMark *mark = &self->marks[self->marks_taken++];
    const int64_t judged_us = approach(self, mark->at_us);
    if (mark->kind == WATCH_END) {
        conclude(self, judged_us);
    } else if (mark->kind == WATCH_GAP) {
        judge_set_gap(self->judge, mark->span_us);
    } else if (mark->kind == WATCH_PACE) {
        change_pace(self, mark);
    } else {
        change_watch(self, mark->kind, judged_us);
    }
}

void judge_feed_until(JudgeFeed *self, int64_t until_us) {
    while (!self->ended) {
        const WatchMark change = {
            .kind = WATCH_STALL_ENDS,
            .at_us = self->first < self->end ? self->change_times_us[self->first] : NEVER};
        const WatchMark *mark =
            self->marks_taken < self->mark_count ? &self->marks[self->marks_taken] : NULL;
        if (mark != NULL && mark->at_us < until_us && comes_before(mark, &change)) {
            take_mark(self);
        } else if (change.at_us < until_us) {
            take_change(self);
        } else {
            approach(self, until_us);
            return;
        }
    }
}

bool judge_feed_is_busy(const JudgeFeed *self) {
    return self->first < self->end || judge_awaits_answer(self->judge) ||
           judge_awaits_timer(self->judge);
}
