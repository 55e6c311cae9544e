/* The order in which timers fire. */
#include <stdlib.h>

#include "sim/engine/chance.h"
#include "tests/trial.h"

Test(timer_queue, agrees_with_a_plain_list_on_time_then_priority_then_insertion) {
    enum { TIMERS = 40 };
    Arena arena = {0};
    timer_queue_carve(&arena, TIMERS);
    arena = (Arena){calloc(arena.used, 1), 0};
    TimerQueue timers = timer_queue_carve(&arena, TIMERS);
    int64_t keys[TIMERS] = {0}; /* 0 for none, else ordered as the queue should be */
    for (int64_t round = 1; round < 20000; round++) {
        const uint32_t timer =
            (uint32_t)(chance_draw(1, "timer", (uint64_t)round) * (TIMERS - 0.5));
        const int64_t draw = (int64_t)(chance_draw(1, "time", (uint64_t)round) * 8);
        const int64_t at_us = draw < 3 ? NEVER : draw;
        if (at_us != timer_queue_time_of(&timers, timer)) {
            keys[timer] = at_us == NEVER ? 0 : (at_us * 3 + timer % 3) * 100000 + round;
        }
        timer_queue_set(&timers, timer, (uint8_t)(timer % 3), at_us);
        uint32_t first = NO_INDEX;
        for (uint32_t i = 0; i < TIMERS; i++) {
            first = keys[i] != 0 && (first == NO_INDEX || keys[i] < keys[first]) ? i : first;
        }
        if (first != (timer_queue_next_us(&timers) == NEVER ? NO_INDEX : timers.heap[0].timer)) {
            cr_assert_fail("wrong first timer in round %ld", (long)round);
        }
    }
    free(arena.base);
}
