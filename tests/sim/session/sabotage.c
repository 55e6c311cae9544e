#include "tests/sim/session/sabotage.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/benchfile/benchfile.h"
#include "sim/session/attached_bench.h"

#define DEFAULT_PERIOD_US (20 * MILLISECOND_US)

/* The train runs at 10 m/s from 1 s on. */
static const char LINE[] =
    "format: 1\n"
    "line:\n"
    "  stations: [West, East]\n"
    "  direction: forward\n"
    "  blocks: [{length: 25 m}, {length: 40 m}, {length: %s}]\n"
    "  crossings: [%s]\n"
    "trains: [{from: West, length: 20 m, max_speed: 10 m/s, acceleration: 10 m/s2,"
    " braking: 10 m/s2}]\n";
static const char CROSSING[] = "{id: X1, at: 200 m, yellow: 0.5 s, red: 0.5 s, lowering: 1 s,"
                               " raising: 1 s, radio_delay: 0.1 s, safety_margin: 3 s}";
static const char INVARIANT[] =
    "script: [{at: 14 s, do: force B2.detector INO, for: 4 s}]\n"
    "invariants: [{id: Unsure, never: (B2.detector == INO and B2.aspect_forward != S1)"
    " for longer than %" PRId64 " us}]\n";

Interval sabotage_stake(SabotageSubject subject) {
    static const Interval STAKES[] = {[SUBJECT_BLOCK] = {3500000, 9500000},
                                      [SUBJECT_INVARIANT] = {14000000, 18000000},
                                      [SUBJECT_CROSSING] = {20500000, 23500000}};
    return STAKES[subject];
}

Sabotage sabotage_none(SabotageSubject subject) {
    return (Sabotage){.subject = subject,
                      .allowed_us = subject == SUBJECT_INVARIANT ? 300000 : SECOND_US,
                      .period_us = DEFAULT_PERIOD_US,
                      .program = {.scan_us = 10000},
                      .link = {.wire_us = 100, .bridge_us = 30, .jitter_us = 200}};
}

static int64_t between(Dice *dice, int64_t least_us, int64_t most_us) {
    return least_us + dice_roll(dice, 0, (uint32_t)(most_us - least_us));
}

static bool one_in(Dice *dice, uint32_t count) {
    return dice_roll(dice, 1, count) == 1;
}

static void draw_bench(Sabotage *self, Dice *dice) {
    static const int64_t PERIODS_MS[] = {5, 20, 20, 20, 20, 50, 50, 100, 100, 200, 300, 500, 2000};
    self->period_us = PERIODS_MS[dice_roll(dice, 0, COUNT_OF(PERIODS_MS) - 1)] * MILLISECOND_US;
    self->role = one_in(dice, 4) ? ROLE_SERVER : ROLE_CLIENT;
    self->link.wire_us = one_in(dice, 4) ? between(dice, 1000, 10000) : between(dice, 20, 500);
    self->link.bridge_us = one_in(dice, 4) ? between(dice, 200, 5000) : 30;
    self->link.bus_us = one_in(dice, 6) ? between(dice, 10000, 150000) : 0;
    self->link.jitter_us = between(dice, 50, 3000);
}

/* Many are near what is allowed, where a verdict is hardest. */
static void draw_program(Sabotage *self, Dice *dice) {
    const Interval stake = sabotage_stake(self->subject);
    const int64_t total_us = one_in(dice, 2)
                                 ? between(dice, self->allowed_us * 3 / 4, self->allowed_us * 5 / 4)
                                 : between(dice, self->allowed_us / 20, self->allowed_us * 5 / 2);
    self->program.scan_us =
        one_in(dice, 4) ? between(dice, 20000, 100000) : between(dice, 500, 20000);
    if (one_in(dice, 3)) {
        return;
    }
    if (self->subject != SUBJECT_CROSSING && one_in(dice, 3)) {
        self->program.slow_us = total_us;
        return;
    }
    const uint32_t count = self->subject == SUBJECT_BLOCK ? dice_roll(dice, 1, PLC_LAPSES) : 1;
    const int64_t room_us = interval_length_us(stake) / count;
    for (uint32_t i = 0; i < count; i++) {
        const int64_t from_us = stake.from_us + i * room_us + between(dice, 0, room_us);
        self->program.lapses[i] = (Interval){from_us, from_us + total_us / count};
    }
}

/* Many are aimed at a lapse, or at the moment when the controller must react. */
static void draw_stalls(Sabotage *self, Dice *dice) {
    const Interval stake = sabotage_stake(self->subject);
    for (uint32_t i = 0, count = one_in(dice, 2) ? dice_roll(dice, 1, MOST_STALLS) : 0; i < count;
         i++) {
        const Interval lapse = self->program.lapses[i];
        const int64_t aim_us = interval_length_us(lapse) > 0 ? lapse.from_us : stake.from_us;
        const int64_t from_us = one_in(dice, 2) ? aim_us - between(dice, 0, 100000)
                                                : between(dice, 0, stake.to_us + SECOND_US);
        const int64_t length_us = one_in(dice, 8) ? between(dice, SECOND_US, 3 * SECOND_US)
                                                  : between(dice, 20000, SECOND_US);
        self->link.stalls[i] =
            (Stall){(StallKind)dice_roll(dice, 0, STALL_KINDS - 1), {from_us, from_us + length_us}};
    }
}

Sabotage sabotage_draw(uint64_t seed) {
    static const SabotageSubject SUBJECTS[] = {SUBJECT_BLOCK, SUBJECT_BLOCK, SUBJECT_BLOCK,
                                               SUBJECT_INVARIANT, SUBJECT_CROSSING};
    Dice dice = {seed, 0};
    Sabotage self = sabotage_none(SUBJECTS[dice_roll(&dice, 0, COUNT_OF(SUBJECTS) - 1)]);
    self.seed = seed;
    if (one_in(&dice, 3)) {
        self.allowed_us = between(&dice, self.allowed_us / 2, self.allowed_us * 2);
    }
    draw_bench(&self, &dice);
    draw_program(&self, &dice);
    draw_stalls(&self, &dice);
    return self;
}

/* ---- One run */

typedef struct {
    const Sabotage *sabotage;
    uint32_t controller;
    int64_t zero_us;
    Intervals occupied; /* by the train; in simulated time, as is the next */
    Intervals unsure;
    bool warned;
} RunObserver;

static void see_event(void *context, const Event *event) {
    RunObserver *self = context;
    const bool enters = event->kind == EVENT_ENTERS || event->kind == EVENT_ENTERS_CROSSING;
    const bool leaves = event->kind == EVENT_LEAVES || event->kind == EVENT_LEAVES_CROSSING;
    if ((enters || leaves) && event->object == self->controller) {
        intervals_follow(&self->occupied, enters, event->at_us);
    } else if (self->sabotage->subject == SUBJECT_INVARIANT && event->kind == EVENT_POINT &&
               event->subject == self->controller && event->object == BLOCK_DETECTOR) {
        intervals_follow(&self->unsure, event->value == READING_UNSURE, event->at_us);
    }
}

static void see_tick(void *context, const Session *session, bool last) {
    RunObserver *self = context;
    if (session->started && !last) {
        self->zero_us = session->pace_clock.wall_us;
    }
}

static void see_note(void *context, const RunNote *note) {
    RunObserver *self = context;
    self->warned = self->warned || strstr(note->text, "cannot be watched closely") != NULL;
}

static void skip_finding_report(void *context, const FindingReport *finding_report) {
    (void)context;
    (void)finding_report;
}

static void require(bool holds, const Diagnostic *diagnostic) {
    if (!holds) {
        fprintf(stderr, "%s\n", diagnostic->text);
        abort();
    }
}

static void load_scenario(const Sabotage *self, Scenario *scenario) {
    const bool crossing = self->subject == SUBJECT_CROSSING;
    char text[2048];
    Phrase out = phrase_in(text, sizeof text);
    phrase_add(&out, LINE, crossing ? "200 m" : "25 m", crossing ? CROSSING : "");
    if (self->subject == SUBJECT_INVARIANT) {
        phrase_add(&out, INVARIANT, self->allowed_us);
    } else {
        phrase_add(&out, "reaction_time: %" PRId64 " us\n", self->allowed_us);
    }
    phrase_add(&out, "%s", self->more != NULL ? self->more : "expect: {arrived: all}\n");
    TextFile file = {0};
    Diagnostic diagnostic;
    require(text_file_decode(&file, "scenario", text, out.length, &diagnostic) &&
                scenario_load(scenario, &file, NULL, &diagnostic),
            &diagnostic);
}

static void load_bench(const Sabotage *self, const Experiment *experiment, Bench *bench,
                       BenchRequirements *requirements) {
    const Layout *layout = &experiment->layout;
    char text[512];
    Phrase out = phrase_in(text, sizeof text);
    phrase_add(&out,
               "format: 1\ndevices: [{name: plc, controls: [%s], tcp: '127.0.0.1:5020', role: %s,"
               " period: %" PRId64 " us}]\n",
               self->subject == SUBJECT_CROSSING ? "X1" : "B2", ROLE_NAMES[self->role],
               self->period_us);
    TextFile file = {0};
    Diagnostic diagnostic;
    static const RequirementSource NO_TEXTS[1];
    const RequirementsRequest request = {layout, experiment->rulebook.reaction_us, bench, &file,
                                         .recorded = self->checks_requirements ? NULL : NO_TEXTS};
    require(text_file_decode(&file, "bench", text, out.length, &diagnostic) &&
                benchfile_load(bench, &file, layout, &diagnostic) &&
                bench_requirements_load(requirements, &request, &diagnostic),
            &diagnostic);
    text_file_release(&file);
}

/* Lapses under a train add up, and those against the invariant do not. */
static void measure(const RunObserver *observer, const Plc *plc, SabotageResult *result) {
    const bool adds_up = observer->sabotage->subject != SUBJECT_INVARIANT;
    const Intervals *stakes = adds_up ? &observer->occupied : &observer->unsure;
    for (size_t i = 0; i < stakes->count; i++) {
        const Interval stake = {observer->zero_us + stakes->items[i].from_us,
                                later_by(stakes->items[i].to_us, observer->zero_us)};
        for (size_t j = 0; j < plc->permits.count; j++) {
            const Interval lapse = interval_within(plc->permits.items[j], stake);
            const int64_t length_us = interval_length_us(lapse);
            const int64_t own_us = observer->sabotage->subject == SUBJECT_CROSSING || length_us == 0
                                       ? length_us
                                       : intervals_covered_us(&plc->told_stop, lapse);
            result->lapse_us = adds_up ? later_by(result->lapse_us, length_us)
                                       : later_of(result->lapse_us, length_us);
            result->own_lapse_us = adds_up ? later_by(result->own_lapse_us, own_us)
                                           : later_of(result->own_lapse_us, own_us);
        }
    }
}

static void measure_breaches(const Session *session, const RunObserver *observer, const Plc *plc,
                             SabotageResult *result) {
    const Interval run = {observer->zero_us, observer->zero_us + session->now_us};
    for (size_t i = 0; i < plc->told_stop.count; i++) {
        result->broke_b1 |=
            intervals_covered_us(&plc->permits, interval_within(plc->told_stop.items[i], run)) >
            session->engine->experiment->rulebook.reaction_us;
    }
    const BreachList *breaches = session_breaches(session);
    for (uint32_t i = 0; i < breaches->count; i++) {
        const bool is_b1 = strcmp(breaches->items[i].requirement, "B1") == 0;
        result->blamed_for_b1 |= !breaches->items[i].doubtful && is_b1;
        result->blamed_for_more |= !breaches->items[i].doubtful && !is_b1;
        result->fails_for_more |= breach_report_fails(&breaches->items[i]) && !is_b1;
        if (!breaches->items[i].doubtful && result->breach[0] == '\0') {
            Phrase out = phrase_in(result->breach, sizeof result->breach);
            phrase_add(&out, "%s", breaches->items[i].message);
        }
    }
}

SabotageResult sabotage_run(const Sabotage *self) {
    Scenario scenario;
    Bench bench;
    BenchRequirements requirements;
    load_scenario(self, &scenario);
    const Layout *layout = &scenario.experiment.layout;
    load_bench(self, &scenario.experiment, &bench, &requirements);
    RunObserver observer = {self, bench.devices[0].controllers[0].number, .zero_us = NEVER};
    Plc plc = plc_for(layout, observer.controller, self->program, &observer.zero_us);
    simulated_bench_set(&plc, &self->link, &observer.zero_us, (Dice){self->seed, UINT32_MAX});

    Session *session =
        session_new(&(SessionPlan){.scenario = &scenario,
                                   .bench = &bench,
                                   .requirements = &requirements,
                                   .speed = 1,
                                   .recorder_listener = {&observer, skip_finding_report, see_note},
                                   .listeners = {{&observer, see_event, see_tick}}});
    session_run(session);
    SabotageResult result = {session->ruling.verdict,
                             .unseen_us = attached_bench_longest_unseen_us(session->attached),
                             .warned = observer.warned};
    if (session->ruling.reason_count > 0) {
        memcpy(result.reason, session->ruling.reasons[0], REASON_BYTES);
    }
    measure(&observer, &plc, &result);
    if (self->checks_requirements) {
        measure_breaches(session, &observer, &plc, &result);
    }

    session_destroy(session);
    plc_release(&plc);
    intervals_release(&observer.occupied);
    intervals_release(&observer.unsure);
    bench_requirements_release(&requirements);
    bench_release(&bench);
    scenario_release(&scenario);
    return result;
}

/* ---- Many */

static void count(SabotageTally *self, const Sabotage *sabotage, const SabotageResult *result) {
    const bool crossing = sabotage->subject == SUBJECT_CROSSING;
    const int64_t allowed_us = crossing ? 0 : sabotage->allowed_us;
    const bool lapses =
        sabotage->program.slow_us + interval_length_us(sabotage->program.lapses[0]) > 0;
    /* Of the requirements but B1 it is known only that a PLC without lapses meets them. */
    const bool guilty =
        result->own_lapse_us > allowed_us || result->broke_b1 || (lapses && result->fails_for_more);
    const bool missed =
        result->verdict == VERDICT_PASS && (result->lapse_us > allowed_us || result->broke_b1);
    const bool stated = missed && crossing && result->lapse_us <= result->unseen_us;
    const bool blamed = (result->verdict == VERDICT_FAIL && !guilty) ||
                        (result->blamed_for_b1 && !result->broke_b1) ||
                        (result->blamed_for_more && !lapses);
    if (((missed && !stated) || blamed) && self->first_wrong_seed == 0) {
        self->first_wrong_seed = sabotage->seed;
    }
    self->runs++;
    self->false_passes += missed && !stated;
    self->stated_misses += stated;
    self->false_blames += blamed;
    const bool stalls = interval_length_us(sabotage->link.stalls[0].during) > 0;
    const bool is_default = sabotage->period_us == DEFAULT_PERIOD_US && sabotage->link.bus_us == 0;
    const PlcClass plc = guilty ? PLC_FAULTY : (lapses ? PLC_WITHIN_LIMIT : PLC_FAULTLESS);
    self->all[plc].verdicts[result->verdict]++;
    self->sound_bench[plc].verdicts[result->verdict] += !stalls && !result->warned;
    self->default_bench[plc].verdicts[result->verdict] += !stalls && is_default;
}

SabotageTally sabotage_tally(uint32_t run_count, bool checks_requirements) {
    SabotageTally self = {0};
    for (uint64_t seed = 1; seed <= run_count; seed++) {
        Sabotage sabotage = sabotage_draw(seed);
        sabotage.checks_requirements = checks_requirements;
        const SabotageResult result = sabotage_run(&sabotage);
        count(&self, &sabotage, &result);
    }
    return self;
}
