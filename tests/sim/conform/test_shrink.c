/* Shrinking, against controllers whose one bug is a function of the script. */
#include <stdlib.h>
#include <string.h>

#include "sim/analysis/conform/replay_file.h"
#include "sim/analysis/conform/shrink.h"
#include "tests/trial.h"

/* What a controller with a bug keeps track of. */
typedef struct {
    uint16_t in[CROSSING_SLOT_COUNT + BLOCK_SLOT_COUNT];
    int64_t occupied_us;
    uint32_t trains;
    bool ever_occupied; /* a cold start does not clear it */
    uint16_t first_train;
} Memory;

typedef bool Bug(Memory *memory, const TestStep *step);

typedef struct {
    Bug *bug;
    uint32_t trials_left;
} Device;

static uint32_t run_trial(void *context, const TestScript *script) {
    Device *device = context;
    Memory memory = {0};
    device->trials_left--;
    for (uint32_t i = 0; i < script->count; i++) {
        const TestStep *step = &script->lines[i].step;
        if (script->lines[i].kind != SCRIPT_STEP) {
            memory = (Memory){.ever_occupied = memory.ever_occupied};
        }
        for (const InputChange *at = step->changes; at < step->changes + step->change_count; at++) {
            memory.in[at->slot] =
                (uint16_t)(at->value + (at->kind == CHANGE_ADD ? memory.in[at->slot] : 0));
        }
        if (device->bug(&memory, step)) {
            return i;
        }
    }
    return NO_INDEX;
}

static bool is_spent(void *context) {
    return ((const Device *)context)->trials_left == 0;
}

/* From the text of a replay file after its format, to the text of the shrunk one. */
static void expect_shrunk(Bug *bug, uint32_t trials, const char *text, const char *wanted) {
    Scenario scenario;
    TextFile file;
    ReplayFile replay;
    Diagnostic diagnostic;
    cr_assert(trial_load(&scenario, CROSSING_LINE("yellow: 3 s"), NULL, &diagnostic));
    const Layout *layout = &scenario.experiment.layout;
    cr_assert(text_file_decode(&file, "steps", text, strlen(text), &diagnostic));
    cr_assert(replay_file_read(&replay, &file, layout, &diagnostic), "%s", diagnostic.text);
    Device device = {bug, trials + 1};
    cr_assert_neq(run_trial(&device, &replay.script), NO_INDEX);
    const ShrinkPlan plan = {&device,
                             run_trial,
                             is_spent,
                             layout_controller(layout, replay.controller),
                             100 * MILLISECOND_US,
                             1};
    cr_expect_eq(shrink_script(&replay.script, &plan), trials > 0);
    char *shrunk = replay_file_text(layout, replay.controller, "", &replay.script);
    EXPECT_TEXT(strstr(shrunk, "\ncontroller: ") + strlen("\ncontroller: B2\n"), wanted);
    free(shrunk);
    replay_file_release(&replay);
    text_file_release(&file);
    scenario_release(&scenario);
}

#define BLOCK "format: 1\ncontroller: B2\n"

static bool is_occupied(const Memory *memory) {
    return memory->in[BLOCK_DETECTOR] == READING_OCCUPIED;
}

static bool forgets_a_train_after_ten_minutes(Memory *memory, const TestStep *step) {
    memory->occupied_us = is_occupied(memory) ? memory->occupied_us + step->wait_us : 0;
    return memory->occupied_us > 10 * MINUTE_US;
}

Test(shrink, a_long_wait_is_cut_to_a_round_one_and_the_clock_goes_back) {
    expect_shrunk(forgets_a_train_after_ten_minutes, 100,
                  BLOCK "clock: 50 d\nsteps:\n"
                        "- {cold_start: at_clock_wrap}\n"
                        "- {set: {next_aspect: S3}, wait: 1234567 us, exact: true}\n"
                        "- {set: {detector: IN, direction: reverse}, wait: 1 s}\n"
                        "- {set: {cabinet_cool: 0}, wait: 60 d}\n",
                  "steps:\n  - {set: {detector: IN}, wait: 700 s}\n");
}

static bool misses_the_256th_train(Memory *memory, const TestStep *step) {
    (void)step;
    memory->trains += is_occupied(memory) && memory->occupied_us == 0;
    memory->occupied_us = is_occupied(memory);
    return memory->trains == 256;
}

#define TRAINS                                                                                     \
    BLOCK "steps:\n- {set: {direction: reverse}, wait: 3 s}\n- repeat: 300\n  steps:\n"            \
          "  - {set: {detector: IN, next_aspect: S2}, wait: 2 s}\n"                                \
          "  - {add: {restart_count: 7}, wait: 2 s}\n"                                             \
          "  - {set: {detector: OUT, next_aspect: S1}, wait: 2 s}\n"

Test(shrink, hundreds_of_like_steps_stay_a_repeat_and_take_few_trials) {
    expect_shrunk(misses_the_256th_train, 200, TRAINS,
                  "steps:\n  - repeat: 255\n    steps:\n"
                  "      - {set: {detector: IN}, wait: 100 ms}\n"
                  "      - {set: {detector: OUT}, wait: 100 ms}\n"
                  "  - {set: {detector: IN}, wait: 100 ms}\n");
}

Test(shrink, with_no_trials_it_stays_as_it_was) {
    expect_shrunk(misses_the_256th_train, 0, TRAINS,
                  "steps:\n  - {set: {direction: reverse}, wait: 3 s}\n"
                  "  - repeat: 300\n    steps:\n"
                  "      - {set: {detector: IN, next_aspect: S2}, wait: 2 s}\n"
                  "      - {add: {restart_count: 7}, wait: 2 s}\n"
                  "      - {set: {detector: OUT, next_aspect: S1}, wait: 2 s}\n");
}

static bool takes_a_big_value_for_clear(Memory *memory, const TestStep *step) {
    (void)step;
    return memory->in[BLOCK_DETECTOR] > READING_CLEAR && memory->in[BLOCK_RESTART_COUNT] > 1;
}

Test(shrink, values_become_the_plainest_that_fail_and_earlier_tests_go) {
    expect_shrunk(takes_a_big_value_for_clear, 100,
                  BLOCK "steps:\n- {set: {detector: IN}, wait: 1 s}\n- {cold_start: now}\n"
                        "- {set: {detector: 40000}, add: {restart_count: 32768}, wait: 1 s}\n",
                  "steps:\n  - {set: {detector: 3}, add: {restart_count: 2}, wait: 100 ms}\n");
}

static bool remembers_a_train(Memory *memory, const TestStep *step) {
    (void)step;
    memory->ever_occupied = memory->ever_occupied || is_occupied(memory);
    memory->trains += is_occupied(memory);
    return memory->ever_occupied && memory->trains == 0;
}

Test(shrink, a_cold_start_that_is_needed_stays) {
    expect_shrunk(remembers_a_train, 100,
                  BLOCK "steps:\n- {set: {next_aspect: S2}, wait: 1 s}\n- {cold_start: now}\n"
                        "- {set: {detector: IN}, wait: 1 s}\n- {set: {detector: OUT}, wait: 1 s}\n"
                        "- {cold_start: now}\n- {wait: 1 s}\n",
                  "steps:\n  - {set: {detector: IN}, wait: 100 ms}\n  - {cold_start: now}\n");
}

static bool takes_one_train_only(Memory *memory, const TestStep *step) {
    (void)step;
    const uint16_t train = memory->in[CROSSING_MESSAGE_TRAIN];
    memory->first_train = memory->first_train != 0 ? memory->first_train : train;
    return train != memory->first_train;
}

Test(shrink, numbers_that_must_differ_become_the_lowest) {
    expect_shrunk(takes_one_train_only, 100,
                  "format: 1\ncontroller: X1\nsteps:\n"
                  "- {set: {message_train: 777}, wait: 1 s}\n"
                  "- {set: {message_train: 65535}, wait: 1 s}\n",
                  "steps:\n  - {set: {message_train: 1}, wait: 100 ms}\n"
                  "  - {set: {message_train: 2}, wait: 100 ms}\n");
}
