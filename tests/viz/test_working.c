/* Working the panel: what each click and key asks for. */
#include <criterion/criterion.h>

#include "tests/viz/screen.h"
#include "viz/panel/theme.h"

static Screen *screen;

static void open_line(uint32_t blocks, int64_t recording_us) {
    Railway *railway =
        railway_new((RailwayPlan){.blocks = blocks, .trains = 2, .crossing_every = 4});
    railway_run_until(railway, 100 * SECOND_US);
    screen = screen_new(railway, 1360, 800, recording_us);
}

static void close_screen(void) {
    screen_destroy(screen);
}

static void expect_command(PanelRequest request, const char *command) {
    cr_expect_eq(request.kind, REQUEST_COMMAND, "%s", command);
    cr_expect_str_eq(request.command, command);
}

static bool shows(const char *text) {
    return screen_find(screen, text) != NULL;
}

TestSuite(working, .fini = close_screen);

Test(working, a_signal_leads_to_its_failure_modes) {
    open_line(6, NEVER);
    screen_click_beside(screen, "S1", "B2");
    cr_assert(shows("Block B2"));
    expect_command(screen_click_beside(screen, "Inject", "red_lamp_out"),
                   "inject B2.signal:red_lamp_out");
    railway_inject(screen->railway, "B2.signal:red_lamp_out");
    screen_draw(screen);
    expect_command(screen_click(screen, "Clear"), "clear B2.signal:red_lamp_out");
    screen_click(screen, "to S2");
    screen_click(screen, "from S1");
    expect_command(screen_click_beside(screen, "Inject", "wrong_aspect"),
                   "inject B2.signal:wrong_aspect from=S2 to=S3");
    screen_click_beside(screen, "detector", "Failure modes");
    expect_command(screen_click_beside(screen, "Inject", "false_clear"),
                   "inject B2.detector:false_clear");
    expect_command(screen_click(screen, "Reset detector"), "reset B2");
    screen_key(screen, KEY_ESCAPE);
    cr_expect_not(shows("Block B2"));
}

Test(working, a_fault_until_maintenance_is_repaired) {
    open_line(6, NEVER);
    railway_inject(screen->railway, "X1.barrier:stuck");
    screen_draw(screen);
    expect_command(screen_click(screen, "Repair"), "repair X1.barrier:stuck");
}

Test(working, each_component_has_its_commands) {
    open_line(6, NEVER);
    screen_click(screen, "Würzburg");
    expect_command(screen_click(screen, "Stop"), "command Würzburg stop");
    expect_command(screen_click(screen, "◀ Reverse"), "command Würzburg reverse");
    expect_command(screen_click_beside(screen, "S1", "Entry"), "entry Würzburg S1");
    expect_command(screen_click(screen, "Restart the line"), "restart Würzburg");
    screen_click(screen, "X1");
    expect_command(screen_click(screen, "Secure by hand"), "attend X1");
    screen_click(screen, "road_lights");
    expect_command(screen_click_beside(screen, "yellow", "Force"), "force X1.road_lights 1");
    screen_click(screen, "T1");
    expect_command(screen_click(screen, "Authorise"), "authorise T1");
}

Test(working, pacing_by_button_and_key) {
    open_line(6, NEVER);
    expect_command(screen_click(screen, "Pause"), "pause");
    expect_command(screen_click(screen, "Faster"), "speed 2");
    expect_command(screen_key(screen, '['), "speed 0.5");
    expect_command(screen_key(screen, '.'), "step");
    screen->railway->frame.paused = true;
    screen->railway->frame.speed = 1000;
    expect_command(screen_key(screen, ' '), "resume");
    expect_command(screen_key(screen, ']'), "speed max");
    screen->railway->frame.speed = 0;
    expect_command(screen_key(screen, '['), "speed 1000");
    cr_expect_eq(screen_key(screen, 's').kind, REQUEST_SAVE);
    screen_click(screen, "☐ Pause on violation");
    cr_expect(panel_pauses_on_violation(screen->panel));
}

Test(working, a_finished_run_takes_no_commands) {
    open_line(6, NEVER);
    screen->railway->journal.has_verdict = true;
    screen->railway->journal.verdict = VIEW_INCONCLUSIVE;
    screen->railway->journal.verdict_detail = "plc1 was lost";
    screen_click(screen, "B2");
    cr_expect(shows("? Inconclusive") && shows("plc1 was lost"));
    cr_expect_eq(screen_click(screen, "Inject").kind, REQUEST_NONE);
    cr_expect_eq(screen_key(screen, ' ').kind, REQUEST_NONE);
}

Test(working, a_pass_with_hazards_says_that_they_were_expected) {
    open_line(6, NEVER);
    railway_violate(screen->railway, "collision", "B2", "As expected.");
    screen->railway->journal.has_verdict = true;
    screen->railway->journal.verdict = VIEW_PASS;
    screen_draw(screen);
    cr_expect(shows("✓ PASS: hazards expected") && shows("✕ collision"));
}

Test(working, a_violation_stays_until_acknowledged) {
    open_line(200, NEVER);
    railway_violate(screen->railway, "collision", "B150", "The first.");
    railway_violate(screen->railway, "wrong_direction", "B150", "The second.");
    railway_run_until(screen->railway, HOUR_US);
    screen_draw(screen);
    cr_expect(shows("✕ collision") && !shows("B150"));
    screen_click(screen, "✕ collision");
    cr_expect(shows("B150") && shows("✕ 2 violations"), "the banner leads to the mark");
    screen_click(screen, "Acknowledge");
    cr_expect(shows("✕ wrong_direction") && shows("✕ 1 violation"));
    screen_key(screen, 'a');
    cr_expect_eq(screen_count_colour(screen, (Box){0, 0, 1360, 800}, COLOUR_VIOLATION), 0);
    cr_expect(shows("✕ 2 violations") && !shows("✓ No violation so far"));
}

Test(working, the_wheel_zooms_about_the_pointer_and_dragging_pans) {
    open_line(6, NEVER);
    const Spot post = {screen_find(screen, "km 3")->box.x - 5, screen_spot(screen, "km 3").y};
    screen_input(screen, (UserInput){.kind = INPUT_WHEEL, .at_px = post, .notches = {0, 3}});
    cr_expect_float_eq(screen_find(screen, "km 3")->box.x - 5, post.x, 1.5);
    cr_expect_not(shows("B6"));
    screen_input(screen, (UserInput){.kind = INPUT_PRESS, .at_px = post});
    screen_input(screen, (UserInput){.kind = INPUT_MOVE, .at_px = {post.x - 200, post.y}});
    screen_input(screen, (UserInput){.kind = INPUT_RELEASE, .at_px = {post.x - 200, post.y}});
    screen_input(screen, (UserInput){.kind = INPUT_MOVE, .at_px = post});
    cr_expect_float_eq(screen_find(screen, "km 3")->box.x - 5, post.x - 200, 1.5);
    screen_click(screen, "Fit");
    cr_expect(shows("B1") && shows("B6"));
}

Test(working, the_overview_and_following_move_the_view) {
    open_line(200, NEVER);
    const Spot end = screen_spot(screen, "Würzburg");
    screen_click_at(screen, (Spot){end.x - 40, end.y});
    cr_expect(shows("B200") && !shows("T1"));
    screen_key(screen, 'f');
    railway_run_until(screen->railway, HOUR_US);
    screen_draw(screen);
    cr_expect_float_eq(screen_spot(screen, "◎ T1").x, 1360 / 2.0, 15);
}

Test(working, a_long_list_scrolls) {
    open_line(6, NEVER);
    screen_click(screen, "B2");
    cr_expect_not(shows("link_alive"));
    screen_input(screen, (UserInput){.kind = INPUT_WHEEL,
                                     .at_px = screen_spot(screen, "next_aspect"),
                                     .notches = {0, -9}});
    cr_expect(shows("link_alive") && !shows("next_aspect"));
}

Test(working, help_covers_the_panel) {
    open_line(6, NEVER);
    const Spot pause = screen_spot(screen, "Pause");
    screen_key(screen, '?');
    cr_expect(shows("Pause or resume"));
    cr_expect_eq(screen_click_at(screen, pause).kind, REQUEST_NONE);
    cr_expect_not(shows("Pause or resume"));
}

Test(working, a_replay_scrubs_jumps_and_hides_the_future) {
    open_line(6, 10 * MINUTE_US);
    Railway *railway = screen->railway;
    railway_inject(railway, "B4.signal:stuck");
    railway_run_until(railway, 200 * SECOND_US);
    railway_violate(railway, "collision", "B4", "Later.");
    railway->frame.now_us = 150 * SECOND_US;
    screen_draw(screen);
    cr_expect(shows("✓ No violation so far") && !shows("Later."));
    cr_expect_eq(screen_key(screen, 'n').at_us, 200 * SECOND_US);
    cr_expect_eq(screen_click(screen, "◀ Incident").at_us, 100 * SECOND_US);
    cr_expect_eq(screen_key(screen, KEY_PAGE_UP).at_us, 140 * SECOND_US);
    const PanelRequest seek = screen_click_beside(screen, "0:07:00", "Incident ▶");
    cr_expect_eq(seek.kind, REQUEST_SEEK);
    cr_expect_float_eq(seconds_of(seek.at_us), 420, 1);
    screen_click(screen, "B2");
    cr_expect_eq(screen_click(screen, "Inject").kind, REQUEST_NONE);
}
