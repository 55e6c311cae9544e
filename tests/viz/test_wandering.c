/* Clicks everywhere: whatever the panel asks for must be something that the run understands. */
#include <criterion/criterion.h>
#include <string.h>

#include "sim/scenario/order_text.h"
#include "tests/viz/screen.h"

/* With the names of the railway that is on the screen. */
static const char SCENARIO[] =
    "format: 1\n"
    "line: {stations: [Łódź, Würzburg], direction: forward, blocks: [{count: 4, length: 1500 m}],\n"
    "       crossings: [{id: X1, at: 5250 m}]}\n"
    "trains: [{id: T1, from: Łódź, length: 200 m, max_speed: 40 m/s, acceleration: 0.5 m/s2,\n"
    "          braking: 0.7 m/s2}]\n";

static Screen *open_screen(int width_px, int height_px, int64_t recording_us) {
    Railway *railway = railway_new((RailwayPlan){.blocks = 4, .trains = 1, .crossing_every = 4});
    railway_run_until(railway, 100 * SECOND_US);
    return screen_new(railway, width_px, height_px, recording_us);
}

/* Presses every button that says that, and notes which modes get injected. */
static void press_all(Screen *screen, const char *label, Scenario *scenario, bool *offered) {
    for (const ShownText *shown = screen->texts; shown < screen->texts + screen->text_count;
         shown++) {
        if (strcmp(shown->text, label) == 0) {
            const PanelRequest request = panel_input(
                screen->panel, (UserInput){.kind = INPUT_PRESS, .at_px = box_centre(shown->box)});
            Diagnostic diagnostic;
            Order order;
            cr_assert(order_parse(scenario, request.command, (Place){0}, &diagnostic, &order),
                      "%s: %s", request.command, diagnostic.text);
            const FaultSpec *fault = &scenario->experiment.layout.faults[order.subject];
            cr_expect_str_eq(fault->id, request.command + strlen("inject "),
                             "the row would not find it again");
            offered[fault->mode - CATALOGUE] = true;
        }
    }
}

Test(wandering, every_mode_of_the_catalogue_can_be_injected) {
    static const char *const COMPONENTS[] = {"B2", "X1", "Łódź", "T1"};
    Scenario scenario;
    Diagnostic diagnostic;
    cr_assert(scenario_load_text(&scenario, "test.yaml", SCENARIO,
                                 &(ScenarioOptions){.spare_faults = 200}, &diagnostic));
    bool offered[128] = {0};
    Screen *screen = open_screen(1360, 900, NEVER);
    for (size_t i = 0; i < COUNT_OF(COMPONENTS); i++) {
        screen_click(screen, COMPONENTS[i]);
        for (Part part = 0; part < PART_COUNT; part++) {
            if (part_belongs(&screen->railway->layout, part,
                             layout_find(&screen->railway->layout, COMPONENTS[i]))) {
                const char *otherwise = part == PART_POINT ? "run" : "station";
                screen_click_beside(screen, PARTS[part].name != NULL ? PARTS[part].name : otherwise,
                                    "Failure modes");
                press_all(screen, "Inject", &scenario, offered);
            }
        }
    }
    for (uint32_t i = 0; i < CATALOGUE_SIZE; i++) {
        cr_expect(offered[i], "%s %s", PARTS[CATALOGUE[i].part].pattern, CATALOGUE[i].name);
    }
    screen_destroy(screen);
    scenario_release(&scenario);
}

static uint32_t draw_number(uint64_t *state, uint32_t limit) {
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(*state >> 33) % limit;
}

Test(wandering, no_input_leaves_the_panel_unusable_in_an_odd_window) {
    static const int SIZES[][2] = {{320, 320}, {1600, 320}, {320, 1200}, {700, 480}};
    uint64_t state = 1;
    for (size_t i = 0; i < COUNT_OF(SIZES); i++) {
        Screen *screen = open_screen(SIZES[i][0], SIZES[i][1], i % 2 == 0 ? NEVER : HOUR_US);
        for (int64_t turn = 0; turn < 150; turn++) {
            const UserInput input = {INPUT_KEY + draw_number(&state, 5),
                                     ' ' + draw_number(&state, KEY_ESCAPE - 31),
                                     {draw_number(&state, (uint32_t)SIZES[i][0]),
                                      draw_number(&state, (uint32_t)SIZES[i][1])},
                                     {0, draw_number(&state, 41) - 20.0}};
            railway_run_until(screen->railway, (100 + turn) * SECOND_US);
            const PanelRequest request = screen_input(screen, input);
            cr_assert(request.at_us >= 0 && request.at_us <= HOUR_US);
        }
        screen_key(screen, '0');
        cr_expect(screen_find(screen, "B1") && screen_find(screen, "B4"));
        screen_destroy(screen);
    }
}
