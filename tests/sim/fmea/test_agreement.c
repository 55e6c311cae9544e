/* `run`, `fmea` and `dcca` on generated lines: what one of them reaches with a single fault, the
 * others must not deny. RAILHIL_SEEDS multiplies the number of lines. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/analysis/dcca/dcca.h"
#include "sim/analysis/fmea/study.h"
#include "tests/sim/engine/generate.h"
#include "tests/trial.h"

enum { FAULTS = 5, ONSETS = 1000, DCCA_STATES = 20000, TEXT_SIZE = 4096 };

typedef struct {
    char railway[TEXT_SIZE];
    char text[TEXT_SIZE]; /* with the faults */
    bool count_overruns;  /* so that the campaign takes for a hazard just what `run` does */
    Dice dice;
} Line;

typedef struct {
    uint32_t rows;
    uint32_t hazards;
    uint32_t between_moments; /* rows whose only hazards are in cases that the search found */
    uint32_t by_run;          /* rows for which some random run reaches a hazard */
    uint32_t searches;        /* that dcca completed */
} Figures;

static uint32_t add_blocks(Dice *dice, Phrase *out) {
    uint32_t total_m = 0;
    phrase_add(out, "  blocks:\n");
    for (uint32_t left = dice_roll(dice, 2, 5); left > 0; left--) {
        const uint32_t length_m = dice_roll(dice, 120, dice_roll(dice, 0, 2) ? 3000 : 400);
        total_m += length_m;
        phrase_add(out, "    - {length: %u m", length_m);
        if (dice_roll(dice, 0, 2) == 0) {
            phrase_add(out, ", gradient: %d permille", (int)dice_roll(dice, 0, 30) - 15);
        }
        if (dice_roll(dice, 0, 2) == 0) {
            phrase_add(out, ", speed_limit: %u km/h", dice_roll(dice, 20, 120));
        }
        phrase_add(out, "}\n");
    }
    return total_m;
}

/* Smaller than generate_railway's, since `dcca` is to search them. Short blocks, weak brakes and
 * speed limits make for narrow windows. */
static void add_railway(Line *self, Phrase *out) {
    Dice *dice = &self->dice;
    const bool both_ways = dice_roll(dice, 0, 3) == 0;
    self->count_overruns = dice_roll(dice, 0, 3) == 0;
    phrase_add(out, "reverted_signal: %s\n", self->count_overruns ? "hazard" : "disturbance");
    phrase_add(out, "line:\n  stations: [West, East]\n  direction: forward\n%s",
               both_ways ? "  dispatcher: automatic\n" : "");
    phrase_add(out, "  aspects: %u\n", dice_roll(dice, 3, 4));
    phrase_add(out, "  stop_behind_dark: %s\n", dice_roll(dice, 0, 1) ? "true" : "false");
    const uint32_t length_m = add_blocks(dice, out);
    if (dice_roll(dice, 0, 1)) {
        phrase_add(out, "  crossings: [{id: X1, at: %u m}]\n", dice_roll(dice, 50, length_m - 50));
    }
    phrase_add(out, "trains:\n");
    for (uint32_t i = 0, count = dice_roll(dice, 1, 2) + both_ways; i < count; i++) {
        phrase_add(out, "  - {from: %s", both_ways && i == 1 ? "East" : "West");
        phrase_add(out, ", depart: %u s", i * dice_roll(dice, 20, 300));
        phrase_add(out, ", length: %u m", dice_roll(dice, 20, 119));
        phrase_add(out, ", max_speed: %u m/s", dice_roll(dice, 8, 55));
        phrase_add(out, ", acceleration: %u.25 m/s2", dice_roll(dice, 0, 1));
        phrase_add(out, ", braking: 0.%u m/s2}\n", dice_roll(dice, 25, 90));
    }
}

static void generate(Line *self, uint64_t seed) {
    static const char *const CHARTS[] = {"transient",         "transient",
                                         "transient",         "persistent",
                                         "until_maintenance", "minimum_duration, minimum: 8 s"};
    /* These shift all that follows by any amount, which gives the hardest windows. */
    static const char *const MOVING[] = {"brake, mode: fails", "brake, mode: fails",
                                         "odometer, mode: speed_offset",
                                         "odometer, mode: position_offset"};
    self->dice = (Dice){seed, 0};
    Phrase railway = phrase_in(self->railway, TEXT_SIZE);
    add_railway(self, &railway);
    char faults[TEXT_SIZE];
    Phrase list = phrase_in(faults, sizeof faults);
    generate_faults(&self->dice, self->railway, FAULTS - 1, false, &list);
    phrase_add(&list, "{id: Train, target: T1.%s}, ",
               MOVING[dice_roll(&self->dice, 0, COUNT_OF(MOVING) - 1)]);
    Phrase text = phrase_in(self->text, TEXT_SIZE);
    phrase_add(&text, "%sfaults:\n", self->railway);
    for (const char *at = faults, *end; (end = strchr(at, '}')) != NULL; at = end + 3) {
        phrase_add(&text, "  - %.*s, chart: %s}\n", (int)(end - at), at,
                   CHARTS[dice_roll(&self->dice, 0, COUNT_OF(CHARTS) - 1)]);
    }
}

static void load(Scenario *scenario, const char *text, const char *injection) {
    Diagnostic diagnostic;
    const ScenarioOptions options = {.injections = &injection,
                                     .injection_count = injection != NULL};
    cr_assert(trial_load(scenario, text, &options, &diagnostic), "%s in:\n%s", diagnostic.text,
              text);
}

/* The hazards of a run as a bit set of Rule; none if it jams. */
static uint32_t hazards_of(const Scenario *scenario) {
    Engine *engine = engine_new(&scenario->experiment, (EngineHost){0});
    engine_start(engine, scenario->experiment.seed);
    engine_run(engine);
    uint32_t hazards = 0;
    uint32_t entity = NO_INDEX;
    for (uint32_t rule = 0; rule < RULE_COUNT && !engine_trouble(engine, &entity); rule++) {
        hazards |= (uint32_t)(rule_is_hazard(rule) && engine->monitor.counts[rule] > 0) << rule;
    }
    engine_destroy(engine);
    return hazards;
}

/* Injects the fault as `run --inject` does. Keeps an injection for each hazard that is reached. */
static uint32_t try_at_random(Line *line, const FaultSpec *fault, int64_t span_us,
                              char injections[RULE_COUNT][4 * NAME_SIZE]) {
    const bool ends = fault->chart == CHART_TRANSIENT || fault->chart == CHART_MINIMUM_DURATION;
    char injection[4 * NAME_SIZE];
    snprintf(injection, sizeof injection, "%s@0s", fault->id);
    Scenario scenario;
    load(&scenario, line->text, injection);
    ScriptEntry *entry =
        &scenario.experiment.script_entries[scenario.experiment.script_entry_count - 1];
    uint32_t all = 0;
    for (uint32_t i = 0; i < ONSETS; i++) {
        const double decades = dice_roll(&line->dice, 0, 3500) / 1000.0;
        entry->at_us = dice_roll(&line->dice, 0, (uint32_t)(span_us / 1000)) * MILLISECOND_US;
        entry->for_us =
            ends && i % 2 ? fault->minimum_us + llround(pow(10, 2 + decades)) * 1000 : NEVER;
        const uint32_t hazards = hazards_of(&scenario);
        for (uint32_t rest = hazards & ~all; rest != 0; rest &= rest - 1) {
            snprintf(injections[__builtin_ctz(rest)], sizeof injection, "%s at %s for %s",
                     fault->id, phrase_seconds(entry->at_us).text,
                     entry->for_us != NEVER ? phrase_seconds(entry->for_us).text : "good");
        }
        all |= hazards;
    }
    scenario_release(&scenario);
    return all;
}

typedef enum { FOUND_NOTHING, FOUND_CRITICAL, FOUND_UNKNOWN } Found;

static Found ask_dcca(const Line *line, const char *fault, uint32_t rule) {
    Scenario scenario;
    Diagnostic diagnostic;
    load(&scenario, line->text, NULL);
    Problem problem = {.experiment = &scenario.experiment, .rule = rule, .grid_us = SECOND_US};
    cr_assert(
        problem_choose_faults(&problem, (const char *[]){fault, NULL}, (Place){0}, &diagnostic));
    problem_take_over(&problem, &scenario.experiment);
    Dcca dcca = dcca_run(&problem, &(DccaOptions){1, 0, {1, DCCA_STATES, SIZE_MAX, NEVER, NULL}});
    const Found found = dcca.set_count > 0
                            ? FOUND_CRITICAL
                            : (dcca_is_complete(&dcca) ? FOUND_NOTHING : FOUND_UNKNOWN);
    dcca_release(&dcca);
    scenario_release(&scenario);
    return found;
}

/* The text has its own first line, which trial_load adds. */
static void check_worst_case(const Line *line, const CampaignRow *row) {
    Scenario scenario;
    load(&scenario, strchr(row->scenario, '\n') + 1, NULL);
    cr_expect_eq(hazards_of(&scenario) != 0, row->outcome == OUTCOME_HAZARD,
                 "the worst case of %s is not what its row says, in:\n%s", row->fault, line->text);
    scenario_release(&scenario);
}

static void check_row(Line *line, FmeaStudy *study, const CampaignRow *row, Figures *figures) {
    const FaultSpec *fault = &study->fault_list.studied_faults[row->id - 1].spec;
    const bool hazard = row->outcome == OUTCOME_HAZARD;
    /* The few runs of a row from the catalogue need not find its every further hazard. */
    const bool lists_all = study->plan.search_runs == 0;
    char injections[RULE_COUNT][4 * NAME_SIZE];
    const uint32_t reached = try_at_random(line, fault, study->baseline.ended_us, injections);
    /* Each search is dear, so a row without a hazard gets one for all hazards at once. */
    const Found any = hazard ? FOUND_UNKNOWN : ask_dcca(line, fault->id, RULE_ANY_HAZARD);
    cr_expect(any != FOUND_CRITICAL, "dcca finds %s critical, and fmea says %s, in:\n%s", fault->id,
              OUTCOME_NAMES[row->outcome], line->text);
    figures->searches += any != FOUND_UNKNOWN;
    for (uint32_t rest = reached; rest != 0; rest &= rest - 1) {
        const uint32_t rule = (uint32_t)__builtin_ctz(rest);
        const Found found = ask_dcca(line, fault->id, rule);
        cr_expect(hazard && (!lists_all || strstr(row->hazards, RULES[rule].id) != NULL),
                  "%s reaches %s, and fmea says %s, in:\n%s", injections[rule], RULES[rule].id,
                  hazard ? row->hazards : OUTCOME_NAMES[row->outcome], line->text);
        cr_expect(found != FOUND_NOTHING, "%s reaches %s, and dcca finds nothing, in:\n%s",
                  injections[rule], RULES[rule].id, line->text);
        figures->searches += found != FOUND_UNKNOWN;
    }
    check_worst_case(line, row);
    figures->rows++;
    figures->hazards += hazard;
    figures->by_run += reached != 0;
    figures->between_moments +=
        hazard && !sql_number(&study->campaign.sql,
                              "SELECT count(*) FROM cases WHERE row = %u AND outcome = 'hazard' AND"
                              " moment NOT LIKE '%%search%%' AND moment != %Q",
                              row->id, SAFE_STATE_MOMENT);
}

/* `runs` and `states` are as in FmeaPlan. */
static void check_lines(uint64_t first_seed, uint64_t count, uint64_t runs, uint64_t states) {
    const char *factor = getenv("RAILHIL_SEEDS");
    const uint64_t lines = count * (factor != NULL ? strtoull(factor, NULL, 10) : 1);
    Figures figures = {0};
    for (uint64_t seed = first_seed; seed < first_seed + lines; seed++) {
        Line line;
        Scenario scenario;
        FmeaStudy study;
        Diagnostic diagnostic;
        generate(&line, seed);
        load(&scenario, line.text, NULL);
        const FmeaPlan plan = {.scenario = &scenario,
                               .version = "test",
                               .patterns = (const char *const[]){NULL},
                               .count_overruns = line.count_overruns,
                               .search_runs = runs,
                               .search_states = states,
                               .threads = 1};
        cr_assert(fmea_prepare(&study, &plan, &diagnostic) &&
                      fmea_at_desk(&study, NULL, &diagnostic),
                  "%s", diagnostic.text);
        for (CampaignRow row; campaign_next_row(&study.campaign, &row);) {
            check_row(&line, &study, &row, &figures);
        }
        fmea_release(&study);
        scenario_release(&scenario);
    }
    printf("%s effort: %" PRIu64
           " lines, %u rows, %u with a hazard: %u only between the moments, %u also at "
           "random. %u complete searches by dcca.\n",
           runs == 0 ? "Declared" : "Catalogue", lines, figures.rows, figures.hazards,
           figures.between_moments, figures.by_run, figures.searches);
    cr_expect_eq(figures.rows, lines * FAULTS);
    cr_expect_geq(figures.between_moments, 1, "these seeds do not put the search to the test");
    cr_expect_geq(figures.by_run, figures.rows / 10);
    cr_expect_geq(figures.searches, figures.rows / 2);
}

Test(agreement, with_the_effort_for_a_declared_fault) {
    check_lines(13, 2, 0, 0);
}

Test(agreement, with_the_effort_for_the_catalogue) {
    check_lines(1000003, 4, FMEA_CATALOGUE_RUNS, 1);
}
