/* The hand-over from the engine's thread, which must work whatever the window does. */
#include <criterion/criterion.h>
#include <math.h>
#include <pthread.h>
#include <string.h>

#include "tests/viz/railway.h"
#include "viz/view_queue.h"

static Railway *railway;
static ViewQueue view_queue;
static Journal journal;

static void set_up(void) {
    railway = railway_new((RailwayPlan){.blocks = 6, .trains = 1});
    cr_assert(view_queue_init(&view_queue, &railway->layout) &&
              journal_init(&journal, &railway->layout, SIZE_MAX));
}

static void tear_down(void) {
    view_queue_release(&view_queue);
    journal_release(&journal);
    railway_destroy(railway);
}

TestSuite(view_queue, .init = set_up, .fini = tear_down);

Test(view_queue, the_newest_frame_wins) {
    cr_expect(view_queue_wants_frame(&view_queue) && !view_queue_take_frame(&view_queue));
    view_queue_send_frame(&view_queue, &railway->plant, 1, &railway->status);
    cr_expect_not(view_queue_wants_frame(&view_queue));
    view_queue_send_frame(&view_queue, &railway->plant, 2, &railway->status);
    cr_expect(view_queue_take_frame(&view_queue) && view_queue_frame(&view_queue)->now_us == 2);
    cr_expect(!view_queue_take_frame(&view_queue) && view_queue_frame(&view_queue)->now_us == 2);
}

Test(view_queue, a_hung_window_misses_events_but_not_violations) {
    for (uint32_t i = 0; i < VIEW_QUEUE_SLOTS + 5; i++) {
        view_queue_send_event(&view_queue, &(Event){i, EVENT_RESTART, 0, NO_INDEX, 0});
        view_queue_send_log_message(&view_queue,
                                    &(LogMessage){LOG_MESSAGE_DISTURBANCE, VIEW_QUEUE_SLOTS, 1, NAN,
                                                  NULL, "Dark.", .closest.count = 0});
    }
    view_queue_send_log_message(
        &view_queue,
        &(LogMessage){LOG_MESSAGE_VIOLATION, 7, 1, NAN, "collision", "In Łódź.", {{5, 3}, 2}});
    cr_assert(view_queue_drain(&view_queue, &journal));
    cr_expect_gt(journal.missed, 5);
    cr_expect_eq(journal.entries.count + journal.missed, 2 * (VIEW_QUEUE_SLOTS + 5) + 1);
    cr_expect_str_eq(journal.entries.items[8].text, "In Łódź.", "it is logged at its own time");
    cr_assert_eq(journal.violations.count, 1);
    cr_expect_str_eq(journal.violations.items[0].text, "In Łódź.");
    cr_expect_eq(journal.violations.items[0].closest.items[1], 3);
    cr_expect_str_eq(journal.invariants.items[0], "collision");
    cr_expect(journal.violations.items[0].at_us == 7 && journal.violations.items[0].at_m == 2250);
}

enum { ROUNDS = 20000 };

static void *send_all(void *done) {
    for (uint32_t i = 1; i <= ROUNDS; i++) {
        view_queue_send_event(&view_queue, &(Event){i, EVENT_RESTART, 0, NO_INDEX, i});
        view_queue_send_log_message(&view_queue,
                                    &(LogMessage){LOG_MESSAGE_COMMAND, i, NO_INDEX, 0, NULL,
                                                  "restart West", .closest.count = 0});
        view_queue_send_frame(&view_queue, &railway->plant, i, &(RunStatus){.speed = i});
    }
    atomic_store((atomic_bool *)done, true);
    return NULL;
}

Test(view_queue, nothing_is_torn_or_lost_uncounted_between_threads) {
    atomic_bool done = false;
    pthread_t sender;
    cr_assert_eq(pthread_create(&sender, NULL, send_all, &done), 0);
    size_t torn = 0;
    for (bool last = false; !last;) {
        last = atomic_load(&done);
        view_queue_drain(&view_queue, &journal);
        torn +=
            view_queue_take_frame(&view_queue) &&
            view_queue_frame(&view_queue)->speed != (double)view_queue_frame(&view_queue)->now_us;
    }
    pthread_join(sender, NULL);
    for (size_t i = 0; i < journal.entries.count; i++) {
        const LogEntry *entry = &journal.entries.items[i];
        torn += entry->text != NULL ? strcmp(entry->text, "restart West") != 0
                                    : entry->event.value != entry->event.at_us;
    }
    cr_expect_eq(torn, 0);
    cr_expect_eq(journal.entries.count + journal.missed, 2 * (size_t)ROUNDS);
    cr_expect_eq(view_queue_frame(&view_queue)->now_us, ROUNDS);
}
