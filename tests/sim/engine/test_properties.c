/* Properties over generated railways. RAILHIL_SEEDS multiplies the number of seeds. */
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "tests/sim/engine/generate.h"
#include "tests/trial.h"

typedef struct {
    char railway[8192];
    char occurring[2048];
    char dormant[8192];
} Case;

static uint64_t seeds(uint64_t usual) {
    const char *factor = getenv("RAILHIL_SEEDS");
    return usual * (factor != NULL ? strtoull(factor, NULL, 10) : 1);
}

static Case case_of(uint64_t seed, bool with_faults) {
    Case self;
    Dice dice = {seed, 0};
    Phrase railway = phrase_in(self.railway, sizeof self.railway);
    Phrase occurring = phrase_in(self.occurring, sizeof self.occurring);
    Phrase dormant = phrase_in(self.dormant, sizeof self.dormant);
    phrase_add(&railway, "seed: %lu\n", (unsigned long)seed);
    generate_railway(&dice, &railway);
    if (with_faults) {
        generate_faults(&dice, self.railway, dice_roll(&dice, 0, 4), true, &occurring);
        generate_faults(&dice, self.railway, 40, false, &dormant);
    }
    return self;
}

static void demand(bool holds, const char *what, const Case *failing) {
    if (!holds) {
        cr_assert_fail("%s in:\nformat: 1\n%sfaults: [%s]", what, failing->railway,
                       failing->occurring);
    }
}

/* How often the hard situations really came up. */
typedef struct {
    uint32_t shared_closures;
    uint32_t held_in_approach;
    uint32_t reversals;
} Reach;

static void count_situations(const Trial *trial, Reach *reach) {
    uint32_t announced[64] = {0}; /* by crossing's entity: the train it waits for, plus one */
    for (size_t i = 0; i < trial->event_count; i++) {
        const Event *event = &trial->events[i];
        reach->reversals += event->kind == EVENT_DIRECTION && event->object != DIRECTION_NONE;
        if (event->kind == EVENT_RADIO_SENT && event->value == MESSAGE_SECURE) {
            reach->shared_closures +=
                announced[event->object] && announced[event->object] != event->subject + 1;
            announced[event->object] = event->subject + 1;
        } else if (event->kind == EVENT_LEAVES_CROSSING) {
            announced[event->object] = 0;
        }
        for (size_t crossing = 0; event->kind == EVENT_STOPS && crossing < COUNT_OF(announced);
             crossing++) {
            reach->held_in_approach += announced[crossing] == event->subject + 1;
        }
    }
}

Test(properties, without_faults_there_is_no_finding_and_every_train_arrives) {
    Reach reach = {0};
    for (uint64_t seed = 0; seed < seeds(1500); seed++) {
        const Case each = case_of(seed, false);
        Trial *trial = trial_run("%s", each.railway);
        uint32_t where = 0;
        demand(engine_trouble(trial->engine, &where) == NULL, "the model jammed", &each);
        demand(*trial_rules(trial, true) == '\0', trial_rules(trial, true), &each);
        demand(*trial_rules(trial, false) == '\0', trial_rules(trial, false), &each);
        for (uint32_t train = 0; train < trial->layout->train_count; train++) {
            demand(trial_arrival(trial, train) > 0, "a train is stranded", &each);
        }
        count_situations(trial, &reach);
        trial_end(trial);
    }
    cr_expect_gt(reach.shared_closures, 500);
    cr_expect_gt(reach.held_in_approach, 500);
    cr_expect_gt(reach.reversals, 500);
}

Test(properties, the_digest_depends_on_the_seed_and_not_on_dormant_faults) {
    uint32_t changed_by_seed = 0;
    for (uint64_t seed = 0; seed < seeds(200); seed++) {
        const Case each = case_of(seed, true);
        Trial *plain = trial_run("duration: 1 h\n%sfaults: [%s]", each.railway, each.occurring);
        Trial *laden = trial_run("duration: 1 h\n%sfaults: [%s%s]", each.railway, each.dormant,
                                 each.occurring);
        const uint64_t digest = plain->engine->progress->digest;
        demand(laden->engine->progress->digest == digest, "dormant faults changed the digest",
               &each);
        engine_start(plain->engine, seed + 1);
        engine_run(plain->engine);
        changed_by_seed += plain->engine->progress->digest != digest;
        engine_start(plain->engine, seed);
        engine_run(plain->engine);
        demand(plain->engine->progress->digest == digest, "the same seed gave another digest",
               &each);
        trial_end(plain);
        trial_end(laden);
    }
    cr_expect_gt(changed_by_seed, 20);
}

Test(properties, dormant_faults_do_not_move_the_end_of_a_run_without_a_duration) {
    for (uint64_t seed = 0; seed < seeds(100); seed++) {
        const Case each = case_of(seed, true);
        Trial *plain = trial_run("%sfaults: [%s]", each.railway, each.occurring);
        Trial *laden =
            trial_run("%sfaults: [%s{target: B1.link, mode: delay, delay: 1 h, for: 2 h}]",
                      each.railway, each.occurring);
        demand(laden->engine->progress->digest == plain->engine->progress->digest,
               "a dormant fault changed the digest", &each);
        trial_end(plain);
        trial_end(laden);
    }
}

Test(properties, a_copied_state_continues_identically_in_another_engine) {
    for (uint64_t seed = 0; seed < seeds(200); seed++) {
        const Case each = case_of(seed, true);
        char text[sizeof each + 256];
        Phrase phrase = phrase_in(text, sizeof text);
        phrase_add(&phrase,
                   "duration: 1 h\n%sfaults: [%s]\ninvariants: [{id: own, never: B1.occupied for "
                   "longer than 30 s}]",
                   each.railway, each.occurring);
        Trial *original = trial_start(text);
        Trial *copy = trial_start(text);
        uint32_t where = 0;
        engine_run_until(original->engine, (int64_t)(seed * 7919 % 700) * SECOND_US);
        if (engine_trouble(original->engine, &where) == NULL) {
            char *snapshot = memory_array(engine_snapshot_size(original->engine), 1);
            engine_save(original->engine, snapshot);
            engine_run(copy->engine);
            engine_restore(copy->engine, snapshot);
            free(snapshot);
            engine_run(original->engine);
            engine_run(copy->engine);
            demand(copy->engine->progress->digest == original->engine->progress->digest,
                   "the copy ran differently", &each);
            demand(memcmp(copy->engine->monitor.counts, original->engine->monitor.counts,
                          (RULE_COUNT + 1) * sizeof(uint32_t)) == 0,
                   "the copy found otherwise", &each);
        }
        trial_end(original);
        trial_end(copy);
    }
}

/* Judges the state by plain geometry, with none of the monitor's bookkeeping. */
static void check_geometry(const Trial *trial, const Case *each) {
    const Plant *plant = &trial->engine->plant;
    const Layout *layout = trial->layout;
    double lowest_free_m = -1e9;
    uint32_t last_owner = NO_INDEX;
    for (uint32_t i = plant->line->lowest_body; i != NO_INDEX; i = plant->bodies[i].higher) {
        const double length_m = plant->bodies[i].length_m;
        const double front_m = plant_front_m(plant, i, plant_now_us(plant));
        const double low_m = layout->trains[i].from == SIDE_FIRST ? front_m - length_m : front_m;
        /* A train that leaves while another is still entering its station strikes it side on. */
        demand(low_m > lowest_free_m - 1e-3 || (plant->bodies[i].phase == PHASE_WRECKED &&
                                                trial_finding(trial, "collision") != NULL),
               "a collision went unreported", each);
        if (last_owner != NO_INDEX && last_owner != layout->trains[i].owner &&
            layout_block_at(layout, lowest_free_m - 1e-3) ==
                layout_block_at(layout, low_m + 1e-3) &&
            lowest_free_m > 1e-3 && low_m < layout->length_m - 1e-3) {
            demand(trial_finding(trial, "two_trains_in_block") != NULL,
                   "a shared block went unreported", each);
        }
        for (uint32_t x = 0; x < layout->crossing_count; x++) {
            const double at_m = layout->crossings[x].at_m;
            if (low_m < at_m + 4.99 && low_m + length_m > at_m - 4.99 &&
                plant_barrier_lowered(plant, x, plant_now_us(plant)) < 1) {
                demand(trial_finding(trial, "crossing_unsecured") != NULL,
                       "an open crossing went unreported", each);
            }
            if (low_m < at_m + 4.99 && low_m + length_m > at_m - 4.99 &&
                plant_value(plant, layout_crossing(layout, x), CROSSING_ROAD_LIGHTS) !=
                    LIGHTS_RED &&
                plant->crossings[x].hand_train == NO_INDEX) {
                demand(trial_finding(trial, "road_not_warned") != NULL,
                       "dark road lights went unreported", each);
            }
        }
        lowest_free_m = low_m + length_m;
        last_owner = layout->trains[i].owner;
    }
}

Test(properties, under_any_faults_sampling_finds_nothing_that_the_monitor_missed) {
    uint32_t hazardous = 0;
    for (uint64_t seed = 0; seed < seeds(400); seed++) {
        Case each = case_of(seed, false);
        Phrase faults = phrase_in(each.occurring, sizeof each.occurring);
        generate_faults(&(Dice){seed, 1000}, each.railway, 8, true, &faults);
        char text[sizeof each + 64];
        Phrase phrase = phrase_in(text, sizeof text);
        phrase_add(&phrase, "%sfaults: [%s]", each.railway, each.occurring);
        Trial *trial = trial_start(text);
        uint32_t where = 0;
        for (int64_t at_us = 0; at_us < 1500 * SECOND_US; at_us += 700 * MILLISECOND_US) {
            engine_run_until(trial->engine, at_us);
            if (engine_trouble(trial->engine, &where) != NULL) {
                break;
            }
            check_geometry(trial, &each);
        }
        hazardous += *trial_rules(trial, true) != '\0';
        trial_end(trial);
    }
    cr_expect_gt(hazardous, 100);
}
