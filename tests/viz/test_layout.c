/* Where things lie: tiles, labels, and the panel as a whole. */
#include <criterion/criterion.h>

#include "tests/viz/screen.h"
#include "viz/panel/label_row.h"
#include "viz/panel/schematic.h"

Test(schematic, a_short_line_fills_the_view_to_scale) {
    Railway *railway = railway_new((RailwayPlan){.blocks = 3, .trains = 1});
    Schematic schematic;
    cr_assert(schematic_init(&schematic, &railway->layout));
    schematic_arrange(&schematic, 1200, 1);
    cr_expect_float_eq(schematic.width, 1200, 0.01);
    const double per_m = (1200.0 - 2 * STATION_MIN_WIDTH) / 4500;
    cr_expect_float_eq(schematic_x(&schematic, 0), STATION_MIN_WIDTH, 0.01);
    cr_expect_float_eq(schematic_x(&schematic, 2000), STATION_MIN_WIDTH + 2000 * per_m, 0.01);
    cr_expect_float_eq(schematic_x(&schematic, -200), STATION_MIN_WIDTH - 200 * per_m, 0.01);
    schematic_release(&schematic);
    railway_destroy(railway);
}

Test(schematic, every_tile_has_room_and_positions_come_back) {
    Railway *railway =
        railway_new((RailwayPlan){.blocks = 200, .crossing_every = 7, .uneven = true});
    Schematic schematic;
    cr_assert(schematic_init(&schematic, &railway->layout));
    for (int zoom = 1; zoom < 30; zoom *= 5) {
        schematic_arrange(&schematic, 1000, zoom);
        for (const Tile *tile = schematic.tiles; tile < schematic.tiles + schematic.tile_count;
             tile++) {
            cr_assert_geq(tile->width, TILE_MIN_WIDTH);
            const double room =
                fmin(tile->crossing_x - tile->x, tile->x + tile->width - tile->crossing_x);
            cr_assert(tile->crossing == NO_INDEX || room >= CROSSING_CLEARANCE - 1e-6);
            const double at_m = 0.3 * tile->from_m + 0.7 * tile->to_m;
            cr_assert_eq(schematic_tile_at(&schematic, at_m), tile);
            cr_assert_float_eq(schematic_position_m(&schematic, schematic_x(&schematic, at_m)),
                               at_m, 1e-6);
        }
    }
    schematic_release(&schematic);
    railway_destroy(railway);
}

Test(schematic, a_block_with_two_crossings_is_two_tiles) {
    BlockSpec block = {.length_m = 1000};
    CrossingSpec crossings[] = {{.at_m = 100}, {.at_m = 140}};
    const Layout layout = {.blocks = &block,
                           .block_count = 1,
                           .crossings = crossings,
                           .crossing_count = 2,
                           .length_m = 1000};
    Schematic schematic;
    cr_assert(schematic_init(&schematic, &layout));
    cr_assert_eq(schematic.tile_count, 4);
    cr_expect(schematic.tiles[1].first && !schematic.tiles[1].last);
    cr_expect(!schematic.tiles[2].first && schematic.tiles[2].last);
    cr_expect_geq(schematic_x(&schematic, 140) - schematic_x(&schematic, 100),
                  2 * CROSSING_CLEARANCE);
    schematic_release(&schematic);
}

Test(label_row, crowded_labels_share_the_displacement) {
    LabelRow label_row = {.left = 0, .right = 1000};
    cr_assert(label_row_add(&label_row, 0, 510, 60) && label_row_add(&label_row, 1, 490, 60) &&
              label_row_add(&label_row, 2, 5, 60));
    cr_expect_not(label_row_add(&label_row, 3, 1001, 60), "its anchor is out of view");
    cr_expect_not(label_row_add(&label_row, 3, 100, 900), "there is no room");
    label_row_pack(&label_row);
    cr_expect(label_row.labels[0].item == 2 && label_row.labels[0].x == 0);
    cr_expect(label_row.labels[1].item == 1 &&
              label_row.labels[1].x == 500 - 60 - LABEL_ROW_GAP / 2.0);
    cr_expect(label_row.labels[2].item == 0 && label_row.labels[2].x == 500 + LABEL_ROW_GAP / 2.0);
}

static void expect_no_overlap(const Screen *screen, const char *when) {
    const Canvas *canvas = &screen->raster.canvas;
    cr_expect_gt(screen->text_count, 40);
    for (const ShownText *a = screen->texts; a < screen->texts + screen->text_count; a++) {
        for (const ShownText *b = screen->texts; b < a; b++) {
            const Box common = box_common(a->box, b->box);
            if (common.width > 0.5 && common.height > 0.5) {
                cr_expect_fail("%u blocks in %d by %d, %s: '%s' overlaps '%s'",
                               screen->railway->layout.block_count, canvas->width_px,
                               canvas->height_px, when, a->text, b->text);
            }
        }
    }
}

static Railway *busy_railway(uint32_t blocks, bool uneven) {
    Railway *railway = railway_new((RailwayPlan){blocks, 8, 3, uneven, 0});
    railway_run_until(railway, 200 * SECOND_US);
    const char *const faults[] = {
        "B2.detector:false_clear", "B2.signal:stuck", "B2.controller:cabinet_fire",
        "B3.link:corruption",      "X1.radio:loss",   "X1.barrier:sensor_false_down",
        "T2.brake:fails"};
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        railway_inject(railway, faults[i]);
    }
    railway_run_until(railway, 265 * SECOND_US);
    railway_violate(railway, "direction_changed_occupied", "B2", "What happened, in a sentence.");
    railway_violate(railway, "crossing_unsecured", "X1", "Another.");
    return railway;
}

Test(panel, no_texts_overlap_on_any_line_at_any_size) {
    static const uint32_t BLOCKS[] = {3, 6, 20, 200};
    static const int SIZES[][2] = {{640, 420}, {1040, 700}, {1360, 800}, {1920, 1080}, {900, 1400}};
    for (size_t i = 0; i < COUNT_OF(BLOCKS) * COUNT_OF(SIZES); i++) {
        const int *size = SIZES[i % COUNT_OF(SIZES)];
        Screen *screen = screen_new(busy_railway(BLOCKS[i / COUNT_OF(SIZES)], i % 2 == 1), size[0],
                                    size[1], i % 3 == 0 ? HOUR_US : NEVER);
        expect_no_overlap(screen, "at first");
        const char *const selections[] = {"B2", "X1", "Łódź", "⚡T2"};
        for (size_t j = 0; j < COUNT_OF(selections); j++) {
            if (screen_find(screen, selections[j]) != NULL) {
                screen_click(screen, selections[j]);
                expect_no_overlap(screen, selections[j]);
            }
        }
        screen_key(screen, '+');
        screen_key(screen, KEY_END);
        expect_no_overlap(screen, "zoomed, at the end");
        screen_destroy(screen);
    }
}

Test(panel, a_dense_screen_shows_the_same_twice_as_large) {
    Screen *plain = screen_new(busy_railway(6, false), 1200, 800, NEVER);
    const Spot spot = screen_spot(plain, "B3");
    screen_destroy(plain);
    Screen *dense = screen_new(busy_railway(6, false), 2400, 1600, NEVER);
    dense->raster.canvas.density = 2;
    screen_draw(dense);
    cr_expect_float_eq(screen_spot(dense, "B3").x, 2 * spot.x, 2);
    cr_expect_float_eq(screen_spot(dense, "B3").y, 2 * spot.y, 2);
    screen_click(dense, "B3");
    cr_expect_not_null(screen_find(dense, "Block B3"));
    screen_destroy(dense);
}
