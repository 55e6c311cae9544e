#include "sim/analysis/estimate/mission_remark.h"

#include "sim/base/phrase.h"

typedef struct {
    int64_t moving_us; /* in all, with any train in motion on the line */
    int64_t moved_until_us;
    /* The last of the scenario's own that fired within the mission; at -1 if none did. */
    EngineTimer timer;
} MissionActivity;

/* Unlike plant_has_motion it looks only at the line, so a long timetable costs nothing. */
static bool has_traffic(const Plant *plant) {
    uint32_t body = plant->line->lowest_body;
    while (body != NO_INDEX && motion_stands(&plant->bodies[body].motion)) {
        body = plant->bodies[body].higher;
    }
    return body != NO_INDEX;
}

static MissionActivity follow(const Mission *mission, Engine *engine) {
    MissionActivity self = {.timer.at_us = -1};
    engine_start(engine, mission->experiment->seed);
    for (bool more = true; more;) {
        more = engine_has_more(engine);
        const int64_t next_us = more ? engine_next_us(engine) : mission->mission_us;
        if (next_us > engine_now_us(engine) && has_traffic(&engine->plant)) {
            self.moving_us += next_us - engine_now_us(engine);
            self.moved_until_us = next_us;
        }
        const EngineTimer timer = engine_next_timer(engine);
        if (more && next_us <= mission->mission_us && timer.at_us == next_us &&
            timer.kind < ENGINE_PLANT) {
            self.timer = timer;
        }
        if (more) {
            engine_step(engine);
        }
    }
    engine_finish(engine);
    return self;
}

static void name_timer(Phrase *out, const Experiment *experiment, const MissionActivity *activity) {
    const uint32_t kind = activity->timer.kind;
    phrase_add(out, "%s", kind == ENGINE_UNDO || kind == ENGINE_RECOVERY ? "the end of " : "");
    if (kind == ENGINE_SCRIPT || kind == ENGINE_UNDO) {
        phrase_add(out, "the script entry '%s'",
                   experiment->script_entries[activity->timer.index].text);
    } else {
        phrase_add(out, "the fault %s", experiment->layout.faults[activity->timer.index].id);
    }
    phrase_add(out, " at %s", phrase_seconds(activity->timer.at_us).text);
}

static bool spreads_a_fault(const Mission *mission) {
    const Experiment *experiment = mission->experiment;
    bool spreads = false;
    for (uint32_t fault = 0; fault < experiment->layout.fault_count; fault++) {
        const FaultPlan *plan = &experiment->plans[fault];
        spreads |= plan->probability >= 0 && fault_plan_is_dormant(plan);
    }
    return spreads && !mission->from_start;
}

void mission_remark(const Mission *mission, Engine *quiet, Campaign *campaign) {
    const Experiment *experiment = mission->experiment;
    const MissionActivity activity = follow(mission, quiet);
    const int64_t idle_us = mission->mission_us - activity.moving_us;
    char text[1024];
    Phrase out = phrase_in(text, sizeof text);
    phrase_add(&out, "The mission's length, %s, is set by ",
               phrase_seconds(mission->mission_us).text);
    if (experiment->duration_us != NEVER && mission->mission_us >= experiment->duration_us) {
        phrase_add(&out, "the scenario's 'duration'");
    } else if (activity.timer.at_us > activity.moved_until_us) {
        name_timer(&out, experiment, &activity);
    } else if (idle_us <= activity.moving_us) {
        return;
    } else if (2 * (mission->mission_us - activity.moved_until_us) > idle_us) {
        phrase_add(&out, "equipment that goes on changing after the last train");
    } else {
        phrase_add(&out, "trains that wait or leave late");
    }
    phrase_add(&out, ". Trains move on the line for %s of it.",
               phrase_seconds(activity.moving_us).text);
    if (spreads_a_fault(mission) && idle_us > 0) {
        phrase_add(&out,
                   " A fault with a probability and no time is spread over all of it, so time "
                   "without traffic can lower the estimate.");
    }
    campaign_add_remark(campaign, text);
}
