/* The pending timers, in the order of time, then priority, then insertion. Each timer has a fixed
 * number and is pending at most once, so the queue is flat data that never fills. */
#pragma once

#include "plant/core/arena.h"

typedef struct {
    int64_t at_us;
    uint64_t rank; /* the priority in the top byte, below it the number of the insertion */
    uint32_t timer;
    uint32_t spare;
} PendingTimer;

typedef struct {
    uint64_t insertions;
    uint32_t count;
    uint32_t spare;
} TimerQueueHead;

typedef struct {
    TimerQueueHead *head;
    PendingTimer *heap;
    uint32_t *places; /* by timer: its index in the heap plus one, or 0 */
} TimerQueue;

/* For a queue that is in no snapshot. The arena's memory must be zero. */
TimerQueue timer_queue_carve(Arena *arena, uint32_t timer_count);

/* Sets, moves or with NEVER cancels a timer. Setting it to the time it has changes nothing. */
void timer_queue_set(TimerQueue *self, uint32_t timer, uint8_t priority, int64_t at_us);

static inline int64_t timer_queue_time_of(const TimerQueue *self, uint32_t timer) {
    return self->places[timer] != 0 ? self->heap[self->places[timer] - 1].at_us : NEVER;
}

static inline int64_t timer_queue_next_us(const TimerQueue *self) {
    return self->head->count > 0 ? self->heap[0].at_us : NEVER;
}

static inline uint8_t pending_timer_priority(const PendingTimer *self) {
    return (uint8_t)(self->rank >> 56);
}

static inline bool pending_timer_precedes(const PendingTimer *a, const PendingTimer *b) {
    return a->at_us != b->at_us ? a->at_us < b->at_us : a->rank < b->rank;
}
