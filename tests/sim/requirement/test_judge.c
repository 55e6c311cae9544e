/* The built-in requirements, on I/O that is written out by hand. */
#include "plant/controllers/block/slots.h"
#include "plant/controllers/crossing/slots.h"
#include "tests/sim/requirement/judged.h"

#define SHOWS(aspect) "aspect_forward=" aspect " report=" aspect "; shown_aspect=" aspect
#define GOES_SAFE(alarms) "aspect_forward=S1 report=S6 alarms=" alarms "; shown_aspect=S1"
#define MESSAGE(kind, train, count)                                                                \
    "message=" kind " message_train=" train " message_count=" count "; message_ack=" count
#define PASSAGE(count) "passage_count=" count "; passage_ack=" count

static void expect_and_end(Judged *self, double until_s, const char *found) {
    judged_at(self, until_s, "");
    EXPECT_TEXT(self->found, found);
    judged_end(self);
}

static Judged *start_block(Judged *self) {
    judged_at(self, 0, ";" SHOWS("S5"));
    return self;
}

static Judged *new_block(void) {
    return start_block(judged_new("B2", NULL));
}

Test(judge, an_answer_is_due_within_the_reaction_time) {
    Judged *self = new_block();
    judged_at(self, 10, "detector=IN");
    judged_at(self, 11, SHOWS("S1"));
    cr_expect_eq(judged_tally(self, "B1").demands, 1);
    cr_expect_eq(judged_tally(self, "B1").slowest_reaction_us, SECOND_US);
    cr_expect_eq(judged_tally(self, "B5").status, STATUS_NOT_TESTED);
    expect_and_end(self, 20, "");

    self = new_block();
    judged_at(self, 10, "detector=INO");
    judged_at(self, 11.001, SHOWS("S1"));
    EXPECT_NEAR(self->began_s, 10, 1e-9);
    EXPECT_TEXT(self->message, "while 'detector != OUT', 'not forward_permits' was due within 1 s, "
                               "and was missing for longer. Outputs: aspect_forward S5. Inputs: "
                               "detector INO, next_aspect S0, shown_aspect S5, direction forward");
    expect_and_end(self, 20, "B1");
}

Test(judge, short_lapses_add_up_whatever_other_inputs_do) {
    for (int lapses = 2; lapses <= 3; lapses++) {
        Judged *self = new_block();
        judged_at(self, 10, "detector=IN;" SHOWS("S1"));
        for (int i = 0; i < lapses; i++) {
            judged_at(self, 12 + 2 * i,
                      i % 2 == 0 ? "next_aspect=S1;" SHOWS("S5") : "next_aspect=S2;" SHOWS("S5"));
            judged_at(self, 12.4 + 2 * i, SHOWS("S1"));
        }
        expect_and_end(self, 30, lapses == 3 ? "B1" : "");
    }
}

/* The table of docs/requirements.md. */
Test(judge, a_timer_has_a_window_and_its_tolerance) {
    static const struct {
        double safe_s;
        const char *found;
    } CASES[] = {{10.23, "B8"}, {10.24, ""}, {11.52, ""}, {11.53, "B6"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Judged *self = new_block();
        judged_at(self, 10, "detector_alive=0");
        judged_at(self, CASES[i].safe_s, GOES_SAFE("33"));
        expect_and_end(self, 20, CASES[i].found);
    }
}

Test(judge, a_short_input_may_be_missed_but_what_it_has_caused_must_stay) {
    Judged *self = new_block();
    judged_at(self, 10, "self_test_ok=0");
    judged_at(self, 10.5, "self_test_ok=1");
    expect_and_end(self, 20, "");

    self = new_block();
    judged_at(self, 10, "self_test_ok=0;" GOES_SAFE("17"));
    judged_at(self, 10.5, "self_test_ok=1");
    judged_at(self, 15, "alarms=0 " SHOWS("S5"));
    expect_and_end(self, 20, "B10 B13");
}

Test(judge, two_short_troubles_may_be_taken_for_one_only_across_a_short_break) {
    for (int long_break = 0; long_break < 2; long_break++) {
        Judged *self = new_block();
        const double again_s = long_break ? 11.3 : 11.1;
        judged_at(self, 10, "neighbour_alive=0");
        judged_at(self, 10.2, "neighbour_alive=1");
        judged_at(self, again_s, "neighbour_alive=0");
        judged_at(self, again_s + 0.1, GOES_SAFE("65"));
        judged_at(self, again_s + 0.2, "");
        EXPECT_TEXT(self->found, long_break ? "B8" : "");
        judged_end(self);
    }
}

Test(judge, a_flag_that_is_neither_0_nor_1_may_be_read_either_way) {
    for (int safe = 0; safe < 2; safe++) {
        Judged *self = new_block();
        judged_at(self, 10, safe ? "self_test_ok=2;" GOES_SAFE("17") : "self_test_ok=2");
        expect_and_end(self, 20, "");
    }
}

Test(judge, a_cold_start_forgets_and_a_reset_that_may_have_been_missed_proves_nothing) {
    for (int noticed = 0; noticed < 2; noticed++) {
        Judged *self = new_block();
        judged_at(self, 10, "self_test_ok=0;" GOES_SAFE("17"));
        judged_at(self, 12, "self_test_ok=1");
        judged_at(self, 15, noticed ? "run=0; aspect_forward=S0 report=S0 alarms=0" : "run=0");
        judged_at(self, 15.2, "run=1;" GOES_SAFE("1"));
        judged_at(self, 20, "");
        cr_expect_eq(judged_tally(self, "B3").status == STATUS_BROKEN, noticed);
        cr_expect_eq(self->found[0] != '\0', noticed);
        judged_end(self);
    }
}

Test(judge, only_wired_points_are_judged) {
    Judged *self = judged_new("B2", NULL);
    for (uint32_t slot = 0; slot < JUDGED_SLOTS; slot++) {
        const bool wired = slot == BLOCK_DETECTOR || slot == BLOCK_NEXT_ASPECT ||
                           slot == BLOCK_ASPECT_FORWARD || slot == BLOCK_REPORT;
        self->wiring[slot] = wired ? JUDGE_WIRED_WHOLE : 0;
    }
    start_block(self);
    judged_at(self, 5, "self_test_ok=0 shown_aspect=S0 direction=reverse restart_count=1");
    judged_at(self, 10, "detector=IN; aspect_forward=S1 report=S1");
    judged_at(self, 15, "detector=OUT next_aspect=S1; aspect_forward=S5 report=S2");
    judged_at(self, 20, "");
    cr_expect_eq(judged_tally(self, "B1").status, STATUS_HELD);
    cr_expect_eq(judged_tally(self, "B3").status, STATUS_HELD);
    cr_expect_eq(judged_tally(self, "B4").status, STATUS_NOT_TESTED);
    cr_expect_eq(judged_tally(self, "B5").status, STATUS_NOT_TESTED);
    expect_and_end(self, 20, "B2");
}

Test(judge, a_contact_that_is_missing_leaves_its_value_open) {
    Judged *self = judged_new("B2", NULL);
    self->wiring[BLOCK_NEXT_ASPECT] = ~(1U << CONTACT_SAFE_STATE) & 0x1F;
    self->wiring[BLOCK_DETECTOR] = 1U << 1; /* a track relay */
    self->wiring[BLOCK_ALARMS] = 1U << ALARM_CABINET_FIRE;
    start_block(self);
    judged_at(self, 5, "next_aspect=S6 cabinet_closed=0");
    judged_at(self, 10, "cabinet_cool=0");
    judged_at(self, 15, "detector=INO");
    expect_and_end(self, 20, "B13 B1");
}

Test(judge, a_stall_blames_nobody_and_lets_nothing_pass) {
    for (int on_purpose = 0; on_purpose < 2; on_purpose++) {
        Judged *self = new_block();
        judge_begin_unwatched(self->judge, 9900 * MILLISECOND_US, on_purpose);
        judged_at(self, 10, "detector=IN");
        judge_end_unwatched(self->judge, 10800 * MILLISECOND_US);
        judged_at(self, 11.2, SHOWS("S1"));
        expect_and_end(self, 20, on_purpose ? "" : "B1?");
    }
}

/* ---- The crossing */

static Judged *new_crossing(void) {
    Judged *self = judged_new("X1", NULL);
    judged_at(self, 0, "; road_lights=off barrier_up=1");
    return self;
}

static void close_from(Judged *self, double at_s, double yellow_s, double red_s) {
    judged_at(self, at_s, "road_lights=yellow");
    judged_at(self, at_s + yellow_s, "road_lights=red");
    judged_at(self, at_s + yellow_s + red_s, "barrier_up=0; barrier=between");
    judged_at(self, at_s + yellow_s + red_s + 6, "barrier=down");
}

/* Train 7 asked at 10 s, and the barriers came down at 28 s. */
static Judged *new_closed_crossing(void) {
    Judged *self = new_crossing();
    judged_at(self, 10, MESSAGE("secure", "7", "1"));
    close_from(self, 10, 3, 9);
    return self;
}

static void open_from(Judged *self, double at_s) {
    judged_at(self, at_s, "barrier_up=1; barrier=between");
    judged_at(self, at_s + 6, "barrier=up; road_lights=off");
}

Test(judge, closing_is_neither_early_nor_late) {
    static const struct {
        double yellow_s;
        double red_s;
        const char *found;
    } CASES[] = {{2.86, 8.56, ""},  {2.84, 9, "X1"}, {3, 8.54, "X1"},
                 {4.14, 10.44, ""}, {4.16, 9, "X1"}, {3, 10.46, "X1"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Judged *self = new_crossing();
        judged_at(self, 10, MESSAGE("secure", "7", "1"));
        close_from(self, 10, CASES[i].yellow_s, CASES[i].red_s);
        EXPECT_NEAR(seconds_of(judged_tally(self, "X1").shortest_wait_us), CASES[i].yellow_s, 1e-6);
        expect_and_end(self, 60, CASES[i].found);
    }
}

Test(judge, the_secured_time_runs_from_the_request_or_from_the_barriers) {
    static const struct {
        double asks_s;
        bool released;
        const char *found;
    } CASES[] = {{230, false, "X5"}, {230, true, ""},   {245, false, ""},
                 {280, true, ""},    {283, true, "X4"}, {283, false, ""}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Judged *self = new_closed_crossing();
        judged_at(self, CASES[i].asks_s,
                  CASES[i].released ? MESSAGE("status", "7", "2") " released_train=7"
                                    : MESSAGE("status", "7", "2"));
        expect_and_end(self, 400, CASES[i].found);
    }
}

Test(judge, a_release_answers_its_own_message_and_not_the_one_before) {
    static const char *const NEXT[][2] = {{MESSAGE("status", "7", "3"), ""},
                                          {MESSAGE("status", "8", "3"), "X4"},
                                          {MESSAGE("secure", "7", "3"), "X4"},
                                          {MESSAGE("secure", "8", "3") " released_train=0", ""}};
    for (size_t i = 0; i < COUNT_OF(NEXT); i++) {
        Judged *self = new_closed_crossing();
        judged_at(self, 40, MESSAGE("status", "7", "2") " released_train=7");
        judged_at(self, 50, NEXT[i][0]);
        expect_and_end(self, 50.5, NEXT[i][1]);
    }
}

Test(judge, a_command_is_judged_by_itself_and_not_by_the_one_before) {
    Judged *self = judged_new("West", NULL);
    judged_at(self, 0, "peer_vote=forward; vote=forward in_service=1 exit_release=1");
    judged_at(self, 10, "command=forward command_count=1; command_result=accepted command_ack=1");
    EXPECT_TEXT(self->found, "");
    judged_at(self, 20, "command=reverse command_count=2; command_ack=2");
    expect_and_end(self, 30, "T4");
}

Test(judge, each_train_counts_once) {
    static const struct {
        const char *message;
        const char *if_it_opens;
        const char *if_it_stays;
    } CASES[] = {{MESSAGE("secure", "7", "2"), "", "X7"},
                 {MESSAGE("secure", "263", "2"), "X6 X6", ""},
                 {MESSAGE("by_hand", "8", "2"), "X6 X6", ""},
                 {MESSAGE("status", "8", "2") " released_train=8", "X6 X6", ""},
                 {MESSAGE("secure", "0", "2"), "", ""},
                 {MESSAGE("status", "0", "2"), "", ""},
                 {MESSAGE("9", "8", "2"), "", "X7"}};
    for (size_t i = 0; i < 2 * COUNT_OF(CASES); i++) {
        Judged *self = new_closed_crossing();
        judged_at(self, 40, CASES[i / 2].message);
        judged_at(self, 50, PASSAGE("1"));
        judged_at(self, 50, i % 2 == 0 ? "barrier_up=1; barrier=between" : "");
        expect_and_end(self, 53, i % 2 == 0 ? CASES[i / 2].if_it_opens : CASES[i / 2].if_it_stays);
    }
}

Test(judge, a_passage_may_come_before_a_request_of_the_same_scan) {
    for (int closes_again = 0; closes_again < 2; closes_again++) {
        Judged *self = new_closed_crossing();
        judged_at(self, 40, MESSAGE("secure", "8", "2"));
        judged_at(self, 40.5, PASSAGE("1") " barrier_up=1; barrier=between");
        judged_at(self, 49.5, closes_again ? "barrier_up=0" : "");
        expect_and_end(self, 53, closes_again ? "" : "X2");
    }
}

Test(judge, a_train_that_has_passed_may_be_ignored_but_not_for_ever) {
    for (int much_later = 0; much_later < 2; much_later++) {
        Judged *self = new_closed_crossing();
        judged_at(self, 50, PASSAGE("1"));
        open_from(self, 50);
        judged_at(self, much_later ? 400 : 100, MESSAGE("secure", "7", "2"));
        expect_and_end(self, 405, much_later ? "X1" : "");
    }
}

Test(judge, a_counter_that_stands_at_a_cold_start_may_be_taken_or_left) {
    for (int taken = 0; taken < 2; taken++) {
        Judged *self = judged_new("X1", NULL);
        judged_at(self, 0, "message=secure message_train=7 message_count=5");
        judged_at(self, 0.3,
                  taken ? "road_lights=yellow barrier_up=1 message_ack=5"
                        : "road_lights=off barrier_up=1");
        expect_and_end(self, 3, "");
    }
}

Test(judge, without_run_a_controller_may_begin_in_any_state) {
    Judged *self = judged_new("X1", NULL);
    self->wiring[CROSSING_RUN] = 0;
    judged_at(self, 0, "barrier=down alarms=128");
    judged_at(self, 20, "");
    EXPECT_TEXT(self->found, "");
    open_from(self, 20);
    judged_at(self, 30, "alarms=0");
    judged_at(self, 40, MESSAGE("secure", "7", "1"));
    expect_and_end(self, 45, "X1");
}
