#include "sim/cli/output/run_output.h"

#include <inttypes.h>
#include <stdio.h>

#include "sim/base/phrase.h"
#include "sim/cli/command.h"
#include "sim/cli/output/revision_output.h"
#include "sim/cli/output/untested_output.h"
#include "sim/session/attached_bench.h"

/* With more trains than this, the text gives only their number. */
#define LISTED_TRAINS 8

static const char *const PHASE_NAMES[] = {
    [PHASE_WAITING] = "waiting", [PHASE_READY] = "waiting",   [PHASE_RUNNING] = "on_line",
    [PHASE_ARRIVED] = "arrived", [PHASE_OVERRAN] = "overran", [PHASE_WRECKED] = "wrecked"};

static json_t *trains_json(const Plant *plant) {
    json_t *trains = json_array();
    for (uint32_t i = 0; i < plant->layout->train_count; i++) {
        const Body *body = &plant->bodies[i];
        json_array_append_new(trains,
                              json_pack("{ss so so ss sf}", "id", plant->layout->trains[i].id,
                                        "departed_s", commentary_time_json(body->departed_us),
                                        "arrived_s", commentary_time_json(body->arrived_us),
                                        "state", PHASE_NAMES[body->phase], "position_m",
                                        plant_front_m(plant, i, plant_now_us(plant))));
    }
    return trains;
}

static json_t *faults_json(const Plant *plant) {
    json_t *faults = json_array();
    for (uint32_t i = 0; i < layout_faults_in_use(plant->layout); i++) {
        const FaultState *state = &plant->faults[i];
        json_array_append_new(
            faults,
            json_pack("{so sI so sb}", "id", command_json_text(plant->layout->faults[i].id),
                      "occurrences", (json_int_t)state->occurrences, "activated_s",
                      commentary_time_json(state->activated_us), "present", state->present));
    }
    return faults;
}

static json_t *alarms_json(uint32_t alarms) {
    json_t *names = json_array();
    for (uint32_t alarm = 0; alarm < ALARM_COUNT; alarm++) {
        if ((alarms >> alarm) & 1U) {
            json_array_append_new(names, json_string(ALARM_NAMES[alarm]));
        }
    }
    return names;
}

static json_t *spread_json(const Histogram *histogram) {
    return json_pack("{sI sI sI sI}", "samples", (json_int_t)histogram->count, "median_us",
                     (json_int_t)histogram_percentile(histogram, 50), "p99_us",
                     (json_int_t)histogram_percentile(histogram, 99), "max_us",
                     (json_int_t)histogram->max);
}

static json_t *bench_json(const Session *session) {
    const AttachedBench *attached = session->attached;
    if (attached == NULL) {
        return json_null();
    }
    json_t *devices = json_array();
    for (uint32_t i = 0; i < attached->bench->device_count; i++) {
        const DeviceStatus *status = &attached->devices[i].status;
        const DeviceWatchLog *watch = &attached->watch.devices[i];
        json_array_append_new(
            devices, json_pack("{ss sI sI sI so sf sI}", "name", attached->bench->devices[i].name,
                               "exchanges", (json_int_t)status->exchanges, "failures",
                               (json_int_t)status->failures, "missed_periods",
                               (json_int_t)status->missed_periods, "round_trip",
                               spread_json(&status->round_trip_us), "longest_unseen_s",
                               seconds_of(interval_length_us(watch->longest)), "stalls",
                               (json_int_t)watch->stalls.count));
    }
    return json_pack("{so sf so si si sb}", "devices", devices, "longest_unseen_s",
                     seconds_of(attached_bench_longest_unseen_us(attached)), "lateness",
                     spread_json(&attached->lateness_us), "overruns", attached->overruns, "pauses",
                     session->pauses, "off_speed", session->off_speed);
}

static json_t *findings_json(const Session *session, const Commentary *commentary) {
    const Rulebook *rulebook = &session->engine->experiment->rulebook;
    json_t *reasons = json_array();
    json_t *counts = json_object();
    for (uint32_t i = 0; i < session->ruling.reason_count; i++) {
        json_array_append_new(reasons, command_json_text(session->ruling.reasons[i]));
    }
    for (uint32_t rule = 0; rule < rulebook_count(rulebook); rule++) {
        if (commentary->told[rule] > 0) {
            json_object_set_new(counts, rulebook_id(rulebook, rule),
                                json_integer(commentary->told[rule]));
        }
    }
    return json_pack("{ss so sO sO sO so sO}", "verdict", VERDICT_NAMES[session->ruling.verdict],
                     "reasons", reasons, "hazards", commentary->kept[KEPT_HAZARDS], "doubtful",
                     commentary->kept[KEPT_DOUBTFUL], "disturbances",
                     commentary->kept[KEPT_DISTURBANCES], "counts", counts, "warnings",
                     commentary->warnings);
}

static bool is_sealed(const Evidence *evidence) {
    return evidence != NULL && evidence->seal.text[0] != '\0';
}

static void print_json(const Session *session, const Commentary *commentary) {
    const Engine *engine = session->engine;
    const MonitorSummary *tally = engine->monitor.summary;
    const WorstReaction worst = monitor_worst_reaction(&engine->monitor);
    const Evidence *evidence = session->plan.evidence;
    json_t *result = findings_json(session, commentary);
    json_object_update_new(
        result,
        json_pack("{so so so so sf ss? sf sI ss sI so si so so ss}", "trains",
                  trains_json(&engine->plant), "faults", faults_json(&engine->plant), "alarms",
                  alarms_json(tally->alarms), "safe_state_s",
                  commentary_time_json(tally->safe_state_us), "worst_reaction_s",
                  seconds_of(worst.span_us), "worst_reaction_where",
                  worst.where != NO_INDEX ? layout_name(engine->plant.layout, worst.where) : NULL,
                  "ended_s", seconds_of(engine_now_us(engine)), "events",
                  (json_int_t)engine->progress->events, "digest",
                  evidence_digest(engine->progress->digest).text, "seed", (json_int_t)engine->seed,
                  "bench", bench_json(session), "interventions", session->interventions, "scenario",
                  command_json_text(session->plan.scenario->name), "evidence",
                  evidence != NULL ? command_json_text(evidence->path) : json_null(), "version",
                  RAILHIL_VERSION));
    revision_add_json(result, engine->plant.layout->revision);
    json_object_set_new(result, "steps", json_integer((json_int_t)engine->progress->steps));
    json_object_set_new(result, "seal",
                        is_sealed(evidence) ? json_string(evidence->seal.text) : json_null());
    json_object_set_new(result, "not_tested", untested_result_json(&session->untested));
    command_print_json(result);
}

static void print_train(const Plant *plant, uint32_t train) {
    const Body *body = &plant->bodies[train];
    printf("  %-12s ", plant->layout->trains[train].id);
    if (body->departed_us == NEVER) {
        printf("did not leave\n");
        return;
    }
    printf("left at %s, ", phrase_seconds(body->departed_us).text);
    if (body->phase == PHASE_ARRIVED) {
        printf("arrived at %s\n", phrase_seconds(body->arrived_us).text);
    } else {
        printf("%s at km %.3f\n",
               body->phase == PHASE_RUNNING ? "still on the line" : PHASE_NAMES[body->phase],
               plant_front_m(plant, train, plant_now_us(plant)) / 1000);
    }
}

static void print_railway(const Engine *engine) {
    const Plant *plant = &engine->plant;
    const MonitorSummary *tally = engine->monitor.summary;
    const uint32_t count = plant->layout->train_count;
    uint32_t arrived = 0;
    for (uint32_t i = 0; i < count; i++) {
        arrived += plant->bodies[i].phase == PHASE_ARRIVED;
    }
    printf("Trains:        %u of %u arrived\n", arrived, count);
    for (uint32_t i = 0; i < count && count <= LISTED_TRAINS; i++) {
        print_train(plant, i);
    }
    if (tally->safe_state_us != NEVER) {
        printf("Safe state:    entered at %s%s\n", phrase_seconds(tally->safe_state_us).text,
               tally->in_safe_state ? "" : ", and left again");
    }
    const char *joint = "Alarms:        ";
    for (uint32_t alarm = 0; alarm < ALARM_COUNT; alarm++) {
        if ((tally->alarms >> alarm) & 1U) {
            printf("%s%s%s", joint, ALARM_NAMES[alarm], (tally->alarms >> (alarm + 1)) ? "" : "\n");
            joint = ", ";
        }
    }
    const WorstReaction worst = monitor_worst_reaction(&engine->monitor);
    printf("Reaction:      worst %s", phrase_seconds(worst.span_us).text);
    if (worst.where != NO_INDEX) {
        printf(" (%s from %s)", layout_name(plant->layout, worst.where),
               phrase_seconds(worst.at_us).text);
    }
    printf(", allowed %s\n", phrase_seconds(engine->experiment->rulebook.reaction_us).text);
}

static void print_bench(const Session *session) {
    const AttachedBench *attached = session->attached;
    for (uint32_t i = 0; i < attached->bench->device_count; i++) {
        const DeviceStatus *status = &attached->devices[i].status;
        printf("Device:        %s, %" PRIu64 " exchanges, %" PRIu64
               " failed; round trip %.3f ms, worst %.3f ms\n",
               attached->bench->devices[i].name, status->exchanges, status->failures,
               (double)histogram_percentile(&status->round_trip_us, 50) / 1000,
               (double)status->round_trip_us.max / 1000);
    }
    if (attached->lateness_us.count > 0) {
        printf(
            "Timing:        lateness %.3f ms at the 99th percentile; %u of %u overruns used%s%s\n",
            (double)histogram_percentile(&attached->lateness_us, 99) / 1000, attached->overruns,
            attached->bench->timing.overrun_budget,
            session->pauses ? "; PAUSED with hardware attached" : "",
            session->off_speed ? "; NOT at real-time speed" : "");
    }
    const uint32_t least_watched = watch_log_least_watched(&attached->watch);
    if (least_watched != NO_INDEX) {
        printf("Unwatched:     a lapse of up to %s could have gone unseen, at %s\n",
               phrase_seconds(attached_bench_longest_unseen_us(attached)).text,
               attached->bench->devices[least_watched].name);
    }
}

static void print_findings(const Session *session, const Commentary *commentary, bool hazards) {
    const Rulebook *rulebook = &session->engine->experiment->rulebook;
    const char *joint = "";
    printf("%-15s", hazards ? "Hazards:" : "Disturbances:");
    for (uint32_t rule = 0; rule < rulebook_count(rulebook); rule++) {
        if (commentary->told[rule] > 0 && rule_is_hazard(rule) == hazards) {
            printf("%s%u %s", joint, commentary->told[rule], rulebook_id(rulebook, rule));
            joint = ", ";
        }
    }
    printf("%s\n", joint[0] == '\0' ? "none" : "");
}

static void print_text(const Session *session, const Commentary *commentary) {
    const Engine *engine = session->engine;
    const Ruling *ruling = &session->ruling;
    const uint64_t *counts = commentary->counts;
    printf("%sScenario:      %s\n",
           counts[KEPT_HAZARDS] + counts[KEPT_DOUBTFUL] + counts[KEPT_DISTURBANCES] > 0 ? "\n" : "",
           session->plan.scenario->name);
    printf("Run:           %s simulated, %" PRIu64 " events, seed %" PRIu64 ", digest %s\n",
           phrase_seconds(engine_now_us(engine)).text, engine->progress->events, engine->seed,
           evidence_digest(engine->progress->digest).text);
    if (engine->plant.layout->revision != REVISION_LATEST) {
        revision_print(engine->plant.layout->revision);
    }
    print_railway(engine);
    if (session->attached != NULL) {
        print_bench(session);
    }
    print_findings(session, commentary, true);
    print_findings(session, commentary, false);
    if (counts[KEPT_DOUBTFUL] > 0) {
        printf("Doubtful:      %" PRIu64 " of those, which bench trouble may have caused\n",
               counts[KEPT_DOUBTFUL]);
    }
    untested_result_print(&session->untested);
    printf("Evidence:      %s\n",
           session->plan.evidence ? session->plan.evidence->path : "not recorded");
    if (is_sealed(session->plan.evidence)) {
        printf("Seal:          %s\n", session->plan.evidence->seal.text);
    }
    printf("Verdict:       %s%s\n", VERDICT_NAMES[ruling->verdict],
           ruling->verdict == VERDICT_PASS && counts[KEPT_HAZARDS] > 0
               ? " (the hazards are exactly those that the scenario expects)"
               : "");
    for (uint32_t i = 0; i < ruling->reason_count; i++) {
        printf("  %s\n", ruling->reasons[i]);
    }
}

void result_print(const Session *session, const Commentary *commentary) {
    (commentary->json ? print_json : print_text)(session, commentary);
    fflush(stdout);
}
