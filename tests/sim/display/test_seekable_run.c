/* Seeking and stepping in a recorded run. */
#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "sim/display/seekable_run.h"
#include "sim/session/session.h"

static const char SCENARIO[] =
    "format: 1\n"
    "line: {stations: [West, East], direction: forward, blocks: [{count: 40, length: 1500 m}],\n"
    "       crossings: [{id: X1, at: 5200 m}]}\n"
    "trains: [{id: T, count: 60, every: 200 s, from: West, length: 200 m, max_speed: 40 m/s,\n"
    "          acceleration: 0.5 m/s2, braking: 0.7 m/s2}]\n"
    "faults: [{target: B9.controller, mode: cabinet_open, rate: 5 /h, for: 20 s}]\n";

static char folder[] = "/tmp/railhil-player-XXXXXX";
static char path[sizeof folder + 16];
static SeekableRun seekable;
static size_t events_heard;

static void ignore_finding_report(void *context, const FindingReport *finding_report) {
    (void)context;
    (void)finding_report;
}

static void ignore_note(void *context, const RunNote *note) {
    (void)context;
    (void)note;
}

static void ignore_finding(void *context, const Finding *finding) {
    (void)context;
    (void)finding;
}

static void count_event(void *context, const Event *event) {
    (void)context;
    (void)event;
    events_heard++;
}

static void record(void) {
    Scenario scenario;
    Diagnostic diagnostic;
    Evidence evidence = {0};
    const Bench bench = {0};
    Signer signer;
    cr_assert(signer_load(&signer, "tester", NULL, &diagnostic));
    const EvidenceHeading heading = {.version = "test",
                                     .scenario = &scenario,
                                     .injections = (const char *const[]){NULL},
                                     .bench = &bench,
                                     .signer = &signer};
    cr_assert(scenario_load_text(&scenario, "test.yaml", SCENARIO, NULL, &diagnostic) &&
                  evidence_create(&evidence, path, &heading, &diagnostic),
              "%s", diagnostic.text);
    Session *session = session_new(
        &(SessionPlan){.scenario = &scenario,
                       .bench = &bench,
                       .evidence = &evidence,
                       .recorder_listener = {NULL, ignore_finding_report, ignore_note}});
    session_run(session);
    session_destroy(session);
    evidence_release(&evidence);
    scenario_release(&scenario);
}

static void set_up(void) {
    Diagnostic diagnostic;
    cr_assert_not_null(mkdtemp(folder));
    snprintf(path, sizeof path, "%s/run.db", folder);
    record();
    cr_assert(seekable_run_open(&seekable, path, &diagnostic), "%s", diagnostic.text);
    cr_assert(seekable_run_index(&seekable,
                                 (EngineHost){.event = count_event, .finding = ignore_finding}));
}

static void tear_down(void) {
    seekable_run_release(&seekable);
    unlink(path);
    rmdir(folder);
}

TestSuite(seekable, .init = set_up, .fini = tear_down);

Test(seekable, seeking_either_way_gives_the_state_of_a_straight_run) {
    static const int64_t TIMES_S[] = {9000, 10, 5000, 5001, 4999, 12000, 0, 7000, 99999, 3000};
    const size_t heard_before = events_heard;
    Engine *straight = engine_new(&seekable.replay.scenario.experiment, (EngineHost){0});
    cr_assert_gt(seekable.bookmark_count, 2);
    for (size_t i = 0; i < COUNT_OF(TIMES_S); i++) {
        seekable_run_seek(&seekable, TIMES_S[i] * SECOND_US);
        cr_expect_eq(seekable.now_us, earlier_of(TIMES_S[i] * SECOND_US, seekable.replay.ended_us));
        engine_start(straight, 1);
        engine_run_until(straight, seekable.now_us);
        cr_expect_eq(seekable.replay.engine->progress->digest, straight->progress->digest, "%zu",
                     i);
    }
    cr_expect_eq(events_heard, heard_before, "nobody hears of a seek");
    engine_destroy(straight);
}

/* The first train's rear leaves the station after the square root of 800 seconds. */
Test(seekable, steps_go_from_event_to_event) {
    seekable_run_seek(&seekable, 10 * SECOND_US);
    cr_expect_eq(seekable_run_instant_us(&seekable, true), 28284272);
    seekable_run_seek(&seekable, 28284272);
    cr_expect_gt(seekable_run_instant_us(&seekable, true), 28284272);
    cr_expect_lt(seekable_run_instant_us(&seekable, false), 10 * SECOND_US);
    seekable_run_seek(&seekable, NEVER);
    cr_expect_eq(seekable_run_instant_us(&seekable, true), seekable.replay.ended_us);
}
