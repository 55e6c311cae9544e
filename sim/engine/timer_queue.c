#include "sim/engine/timer_queue.h"

TimerQueue timer_queue_carve(Arena *arena, uint32_t timer_count) {
    TimerQueue self;
    self.head = arena_take(arena, 1, sizeof *self.head);
    self.places = arena_take(arena, timer_count, sizeof *self.places);
    self.heap = arena_take(arena, timer_count, sizeof *self.heap);
    return self;
}

static void put(TimerQueue *self, uint32_t index, const PendingTimer *pending) {
    self->heap[index] = *pending;
    self->places[pending->timer] = index + 1;
}

/* Moves the hole at `index` up or down to where the timer belongs, and fills it. */
static void sift(TimerQueue *self, uint32_t index, PendingTimer pending) {
    const PendingTimer *heap = self->heap;
    const uint32_t count = self->head->count;
    while (index > 0 && pending_timer_precedes(&pending, &heap[(index - 1) / 2])) {
        put(self, index, &heap[(index - 1) / 2]);
        index = (index - 1) / 2;
    }
    for (uint32_t child; (child = 2 * index + 1) < count; index = child) {
        child += child + 1 < count && pending_timer_precedes(&heap[child + 1], &heap[child]);
        if (!pending_timer_precedes(&heap[child], &pending)) {
            break;
        }
        put(self, index, &heap[child]);
    }
    put(self, index, &pending);
}

void timer_queue_set(TimerQueue *self, uint32_t timer, uint8_t priority, int64_t at_us) {
    TimerQueueHead *head = self->head;
    if (timer_queue_time_of(self, timer) == at_us) {
        return;
    }
    const uint32_t index = self->places[timer] != 0 ? self->places[timer] - 1 : head->count++;
    if (at_us != NEVER) {
        sift(self, index,
             (PendingTimer){at_us, (uint64_t)priority << 56 | head->insertions++, timer, 0});
        return;
    }
    const PendingTimer last = self->heap[--head->count];
    self->heap[head->count] = (PendingTimer){0};
    self->places[timer] = 0;
    if (index < head->count) {
        sift(self, index, last);
    }
}
