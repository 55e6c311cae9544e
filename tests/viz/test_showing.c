/* What the panel shows of the railway. */
#include <criterion/criterion.h>
#include <string.h>

#include "tests/viz/screen.h"
#include "viz/panel/disagreement.h"
#include "viz/panel/theme.h"

static const RailwayPlan PLAN = {.blocks = 6, .trains = 2, .crossing_every = 4};

static Screen *screen_at(const char *fault, int64_t at_us) {
    Railway *railway = railway_new(PLAN);
    if (fault != NULL) {
        railway_inject(railway, fault);
    }
    railway_run_until(railway, at_us);
    return screen_new(railway, 1360, 800, NEVER);
}

Test(belief, nothing_disagrees_without_faults) {
    Railway *railway = railway_new(PLAN);
    Disagreement found[MAX_DISAGREEMENTS];
    for (int64_t at_us = 0; at_us < 8 * MINUTE_US; at_us += SECOND_US) {
        railway_run_until(railway, at_us);
        for (uint32_t i = 0; i < layout_controller_count(&railway->layout); i++) {
            cr_assert_eq(disagreement_list(&railway->frame, &railway->layout, i, found), 0, "%s",
                         found[0].sentence);
        }
    }
    cr_expect_eq(railway->frame.stations[SIDE_SECOND].arrived, 2);
    railway_destroy(railway);
}

Test(belief, each_kind_of_disagreement_is_flagged) {
    static const struct {
        const char *fault;
        int64_t at_s;
        const char *flag;
    } CASES[] = {
        {"B2.detector:false_clear", 100, "≠ reads clear"},
        {"B2.detector:false_occupied", 1, "≠ reads occupied"},
        {"B2.signal:red_lamp_out", 100, "≠ S0 for S1"},
        {"X1.barrier:sensor_false_down", 1, "≠ reads down"},
        {"X1.barrier:fails_close", 135, "≠ told to close"},
        {"B2.link:masquerade", 100, "≠ link"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Screen *screen = screen_at(CASES[i].fault, CASES[i].at_s * SECOND_US);
        cr_expect_not_null(screen_find(screen, CASES[i].flag), "%s", CASES[i].fault);
        screen_destroy(screen);
    }
}

Test(belief, a_controller_that_ignores_occupancy_is_flagged) {
    Screen *screen = screen_at(NULL, 100 * SECOND_US);
    Frame *frame = &screen->railway->frame;
    const uint32_t wire = wire_of(&screen->railway->layout, 1, BLOCK_ASPECT_FORWARD);
    frame->values[wire] = frame->sources[wire] = ASPECT_S2;
    screen_draw(screen);
    screen_input(screen,
                 (UserInput){.kind = INPUT_MOVE, .at_px = screen_spot(screen, "≠ S2, rule S1")});
    cr_expect_not_null(
        screen_find(screen, "The controller commands S2 where its inputs call for S1."));
    screen_destroy(screen);
}

Test(frame, braking_reach_and_crossing_points_follow_the_closed_form) {
    Railway *railway = railway_new(
        (RailwayPlan){.blocks = 8, .trains = 1, .crossing_every = 7, .gradient = -0.01});
    railway_run_until(railway, 150 * SECOND_US);
    const BodyFrame *train = &railway->frame.bodies[0];
    const double braking_m = 40.0 * 40 / (2 * (0.7 - 0.01 * GRAVITY_MPS2));
    cr_assert_float_eq(train->speed_mps, 40, 1e-9);
    cr_expect_float_eq(train->front_m - train->rear_m, 200, 1e-9);
    cr_expect_float_eq(train->reach_m - train->front_m, braking_m, 1e-6);
    const double *markers_m = railway->frame.crossings[0].markers_m;
    cr_expect_float_eq(markers_m[MARKER_LAST_BRAKING], 9750 - 5 - STAND_OFF_M - braking_m, 1e-6);
    cr_expect_float_eq(markers_m[MARKER_LAST_BRAKING] - markers_m[MARKER_STATUS], 40 * 4, 1e-6);
    cr_expect_float_eq(markers_m[MARKER_STATUS] - markers_m[MARKER_ACTIVATION], 40 * 20, 1e-6);
    railway_destroy(railway);
}

Test(showing, a_train_without_brakes_has_no_braking_reach) {
    Screen *screen = screen_at("T1.brake:fails", 100 * SECOND_US);
    cr_expect_not_null(screen_find(screen, "144 km/h, no brakes"));
    screen_destroy(screen);
}

/* T1 reaches its activation point, km 3.137, after 118.4 s. */
Test(showing, a_radio_message_flies_and_arrives_or_is_lost) {
    Screen *screen = screen_at(NULL, 118600 * MILLISECOND_US);
    const double early_x = screen_spot(screen, "secure ▶").x;
    railway_run_until(screen->railway, 119200 * MILLISECOND_US);
    screen_draw(screen);
    cr_expect_gt(screen_spot(screen, "secure ▶").x, early_x + 100);
    railway_run_until(screen->railway, 120 * SECOND_US);
    screen_draw(screen);
    cr_expect(screen_find(screen, "✓ secure") && !screen_find(screen, "secure ▶"));
    screen_destroy(screen);

    screen = screen_at("X1.radio:loss", 125 * SECOND_US);
    cr_expect_not_null(screen_find(screen, "✕ secure lost"));
    screen_destroy(screen);
}

Test(showing, only_flashing_lamps_go_out) {
    Screen *screen = screen_at(NULL, 170 * SECOND_US);
    const Box flashing = box_around(screen_spot(screen, "S3"), 100, 8);
    const Box steady = box_around(screen_spot(screen, "S5"), 100, 8);
    cr_expect_gt(screen_count_colour(screen, flashing, COLOUR_LAMP_GREEN), 50);
    panel_draw(screen->panel, &screen->raster.canvas, &screen->railway->frame, false);
    cr_expect_eq(screen_count_colour(screen, flashing, COLOUR_LAMP_GREEN), 0);
    cr_expect_gt(screen_count_colour(screen, steady, COLOUR_LAMP_ORANGE), 50);
    screen_destroy(screen);
}

Test(showing, a_device_has_its_round_trip_or_its_staleness) {
    Screen *screen = screen_at(NULL, 0);
    const ViewDevice devices[9] = {
        [1] = {"plc1", VIEW_LINK_UP, 420, 0}, [2] = {"plc2", VIEW_LINK_STALE, 420, 3100000}};
    screen->railway->status.devices = devices;
    railway_run_until(screen->railway, 0);
    screen_draw(screen);
    cr_expect(screen_find(screen, "▣ plc1") && screen_find(screen, "0.42 ms"));
    cr_expect(screen_find(screen, "▣ plc2") && screen_find(screen, "STALE 3.1 s"));
    screen_destroy(screen);
}

Test(journal, stretches_retrace_the_run) {
    Railway *railway = railway_new((RailwayPlan){.blocks = 6, .trains = 1});
    railway_run_until(railway, HOUR_US);
    cr_assert_eq(railway->journal.segments.count, 3);
    const DiagramSegment *segments = railway->journal.segments.items;
    cr_expect_float_eq(diagram_segment_position_m(&segments[0], 40 * SECOND_US), 0.25 * 40 * 40,
                       0.02);
    cr_expect_float_eq(diagram_segment_position_m(&segments[1], 100 * SECOND_US), 1600 + 800, 0.02);
    cr_expect_float_eq(diagram_segment_position_m(&segments[2], segments[2].to_us - 10 * SECOND_US),
                       9200 - 35, 0.02);
    railway_destroy(railway);
}

Test(journal, a_long_run_drops_old_entries_but_no_violation) {
    Railway *railway = railway_new(PLAN);
    railway->journal.limit = 100;
    railway_violate(railway, "collision", "B1", "The first.");
    railway_run_until(railway, HOUR_US);
    for (int i = 0; i < 300; i++) {
        railway_violate(railway, "collision", "B1", "Another.");
    }
    cr_expect_leq(railway->journal.entries.count, 100);
    cr_assert_eq(railway->journal.violations.count, 301);
    cr_expect_str_eq(railway->journal.violations.items[0].text, "The first.");
    railway_destroy(railway);
}

static void paint(Raster *raster, const char *text) {
    Canvas *canvas = &raster->canvas;
    canvas->box(canvas, canvas->clip, 0, 0);
    canvas->text(canvas, (Spot){4, 16}, (Font){20, false}, 0xffffff, text);
}

Test(typeface, accented_letters_have_their_own_shapes) {
    enum { SIDE = 32 };
    static const char *const LETTERS[] = {"L",    "Ł", "z", "ź", "u", "ü", "\xf3\xb0\x80\x80",
                                          "\xc5", " "};
    static Colour images[COUNT_OF(LETTERS)][SIDE * SIDE];
    char error[WINDOW_ERROR_SIZE];
    Raster raster = raster_make(typeface_new(error));
    cr_assert(raster_resize(&raster, SIDE, SIDE));
    for (size_t i = 0; i < COUNT_OF(LETTERS); i++) {
        paint(&raster, LETTERS[i]);
        memcpy(images[i], raster.pixels, sizeof images[i]);
        for (size_t j = 0; j < i; j++) {
            cr_expect(memcmp(images[i], images[j], sizeof images[i]) != 0, "%zu and %zu", i, j);
        }
    }
    typeface_destroy(raster.typeface);
    raster_release(&raster);
}

Test(showing, the_faults_that_bear_on_a_violation_are_listed_first) {
    static const char *const IDS[] = {"B1.controller:cabinet_open", "B2.detector:false_clear"};
    Railway *railway = railway_new(PLAN);
    railway_inject(railway, IDS[0]);
    railway_inject(railway, IDS[1]);
    Screen *screen = screen_new(railway, 1600, 1000, NEVER);
    cr_expect_lt(screen_spot(screen, IDS[0]).y, screen_spot(screen, IDS[1]).y);
    railway_violate(railway, "undetected_train", "B2", "Unseen.");
    railway->journal.violations.items[0].closest =
        (ClosestFaults){{railway->frame.faults[1].fault}, 1};
    screen_draw(screen);
    cr_expect_gt(screen_spot(screen, IDS[0]).y, screen_spot(screen, IDS[1]).y);
    screen_destroy(screen);
}
