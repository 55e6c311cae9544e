#include "sim/session/run_result.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/session/attached_bench.h"

static DurationSummary summary_of(const Histogram *histogram) {
    return (DurationSummary){histogram->count, histogram_percentile(histogram, 50),
                             histogram_percentile(histogram, 99), histogram->max};
}

static BenchResult bench_result_of(const Session *session) {
    const AttachedBench *attached = session->attached;
    const Bench *bench = attached->bench;
    DeviceResult *devices = memory_array(bench->device_count, sizeof *devices);
    for (uint32_t i = 0; i < bench->device_count; i++) {
        const DeviceStatus *status = &attached->devices[i].status;
        const DeviceWatchLog *watch = &attached->watch.devices[i];
        devices[i] = (DeviceResult){.name = bench->devices[i].name,
                                    .exchanges = status->exchanges,
                                    .failures = status->failures,
                                    .missed_periods = status->missed_periods,
                                    .round_trip = summary_of(&status->round_trip_us),
                                    .longest_unseen_us = interval_length_us(watch->longest),
                                    .stalls = watch->stalls.count};
    }
    return (BenchResult){.devices = devices,
                         .device_count = bench->device_count,
                         .least_watched = watch_log_least_watched(&attached->watch),
                         .longest_unseen_us = attached_bench_longest_unseen_us(attached),
                         .lateness = summary_of(&attached->lateness_us),
                         .overruns = attached->overruns,
                         .overrun_budget = bench->timing.overrun_budget,
                         .pauses = session->pauses,
                         .off_speed = session->off_speed};
}

static void add_trains(RunResult *self, const Plant *plant) {
    const Layout *layout = plant->layout;
    self->trains = memory_array(layout->train_count, sizeof *self->trains);
    for (uint32_t i = 0; i < layout->train_count; i++) {
        const Body *body = &plant->bodies[i];
        self->trains[i] =
            (TrainResult){layout->trains[i].id, body->phase, body->departed_us, body->arrived_us,
                          plant_front_m(plant, i, plant_now_us(plant))};
        self->arrived_count += body->phase == PHASE_ARRIVED;
    }
}

RunResult run_result_of(const Session *session, const RunFindings *findings) {
    const Engine *engine = session->engine;
    const Evidence *evidence = session->plan.evidence;
    RunResult self = {.ruling = &session->ruling,
                      .scenario = session->plan.scenario,
                      .findings = findings,
                      .untested = &session->untested,
                      .breaches = session_breaches(session),
                      .seed = engine->seed,
                      .digest = engine->progress->digest,
                      .events = engine->progress->events,
                      .steps = engine->progress->steps,
                      .ended_us = engine_now_us(engine),
                      .interventions = session->interventions,
                      .faults = engine->plant.faults,
                      .alarms = engine->monitor.summary->alarms,
                      .safe_state_us = engine->monitor.summary->safe_state_us,
                      .in_safe_state = engine->monitor.summary->in_safe_state,
                      .worst_reaction = monitor_worst_reaction(&engine->monitor)};
    add_trains(&self, &engine->plant);
    if (session->attached != NULL) {
        self.bench = bench_result_of(session);
        self.requirements = run_judges_results(session->attached->breach_watch.judges);
    }
    if (evidence != NULL) {
        self.evidence_path = evidence->path;
        self.seal = evidence->seal.text[0] != '\0' ? evidence->seal.text : NULL;
    }
    return self;
}

void run_result_release(RunResult *self) {
    free(self->trains);
    free(self->bench.devices);
    free(self->requirements.items);
}
