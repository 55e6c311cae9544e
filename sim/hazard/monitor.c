#include "sim/hazard/monitor.h"

#include "plant/core/revision.h"

/* A search stops at the first finding of its hazard, so to it what has been found is history. */
// clang-format off
static const StateType SUMMARY_STATE_TYPE = {
  STATE_STRUCT(MonitorSummary,
    STATE_FIELD(MonitorSummary, worst.span_us, HISTORY),
    STATE_FIELD(MonitorSummary, worst.at_us, HISTORY),
    STATE_FIELD(MonitorSummary, worst.where, HISTORY),
    STATE_FIELD(MonitorSummary, worst.rule, HISTORY),
    STATE_FIELD(MonitorSummary, safe_state_us, HISTORY),
    STATE_FIELD(MonitorSummary, first_alarm_us, HISTORY),
    STATE_FIELD(MonitorSummary, alarms, HISTORY),
    STATE_FIELD(MonitorSummary, open_windows, HISTORY),
    STATE_FIELD(MonitorSummary, in_safe_state, HISTORY),
    STATE_FIELD(MonitorSummary, restarted, HISTORY),
    STATE_FIELD(MonitorSummary, starting, HISTORY),
    STATE_FIELD(MonitorSummary, spare, IGNORED)),
};
static const StateType CROSSING_WATCH_STATE_TYPE = {
  STATE_STRUCT(CrossingWatch,
    STATE_FIELD(CrossingWatch, closed_us, HISTORY),
    STATE_FIELD(CrossingWatch, closure_reported, HISTORY),
    STATE_FIELD(CrossingWatch, spare, IGNORED)),
};
static const StateType COUNT_STATE_TYPE = {STATE_SCALAR(uint32_t, HISTORY)};
static const StateType BROKEN_STATE_TYPE = {STATE_SCALAR(RuleSet, HISTORY)};
// clang-format on

void monitor_carve(Monitor *self, const Plant *plant, const Rulebook *rulebook, MonitorHost host,
                   StateArena *state, Arena *scratch) {
    const Layout *layout = plant->layout;
    *self = (Monitor){.plant = plant, .rulebook = rulebook, .host = host};
    self->summary = state_take(state, self, 1, sizeof *self->summary, &SUMMARY_STATE_TYPE);
    self->counts =
        state_take(state, self, rulebook_count(rulebook), sizeof *self->counts, &COUNT_STATE_TYPE);
    self->blocks =
        state_take(state, self, layout->block_count, sizeof *self->blocks, &BLOCK_WATCH_STATE_TYPE);
    self->crossings = state_take(state, self, layout->crossing_count, sizeof *self->crossings,
                                 &CROSSING_WATCH_STATE_TYPE);
    self->broken = state_take(state, self, layout_entity_count(layout), sizeof *self->broken,
                              &BROKEN_STATE_TYPE);
    self->touched = worklist_carve(scratch, layout_entity_count(layout));
    for (Rule rule = 0; rule < RULE_COUNT; rule++) {
        if (!rulebook_has(rulebook, rule)) {
            continue;
        }
        if (RULES[rule].at_event.breaks != NULL) {
            self->event_rules[RULES[rule].at_event.kind] |= rule_set_of(rule);
        }
        if (RULES[rule].in_state.is_broken != NULL) {
            self->state_rules[RULES[rule].in_state.scope] |= rule_set_of(rule);
        }
    }
}

static void touch_all_blocks(Monitor *self) {
    for (uint32_t block = 0; block < self->plant->layout->block_count; block++) {
        monitor_touch(self, block);
    }
}

void monitor_start(Monitor *self) {
    const Layout *layout = self->plant->layout;
    self->summary->safe_state_us = self->summary->first_alarm_us = NEVER;
    self->summary->worst.where = NO_INDEX;
    for (uint32_t block = 0; block < layout->block_count; block++) {
        for (uint32_t rule = 0; rule < TIMED_RULES; rule++) {
            self->blocks[block].since_us[rule] = NEVER;
        }
    }
    for (uint32_t crossing = 0; crossing < layout->crossing_count; crossing++) {
        self->crossings[crossing].closed_us = NEVER;
    }
    touch_all_blocks(self);
}

Finding monitor_finding(const Monitor *self, uint32_t rule, uint32_t where) {
    const int64_t now_us = plant_now_us(self->plant);
    return (Finding){.at_us = now_us,
                     .found_us = now_us,
                     .rule = rule,
                     .where = where,
                     .train = NO_INDEX,
                     .other = NO_INDEX};
}

void monitor_report(Monitor *self, const Finding *finding) {
    self->counts[finding->rule] += self->counts[finding->rule] < UINT32_MAX;
    self->host.found(self->host.context, finding);
}

/* Findings of one event come from the last rule to the first, an order that evidence holds. */
static void judge_event(Monitor *self, const Event *event) {
    for (RuleSet rest = self->event_rules[event->kind]; rest != 0;) {
        const Rule rule = rule_set_last(rest);
        Finding finding = monitor_finding(self, rule, NO_INDEX);
        if (RULES[rule].at_event.breaks(self->plant, self->rulebook, event, &finding)) {
            monitor_report(self, &finding);
        }
        rest &= ~rule_set_of(rule);
    }
}

static void judge_state(Monitor *self, Scope scope, uint32_t entity) {
    RuleSet broken = 0;
    for (RuleSet rest = self->state_rules[scope]; rest != 0; rest &= rest - 1) {
        const Rule rule = rule_set_first(rest);
        Finding finding = monitor_finding(self, rule, NO_INDEX);
        if (RULES[rule].in_state.is_broken(self->plant, entity, &finding)) {
            broken |= rule_set_of(rule);
            if (!monitor_is_broken(self, rule, entity)) {
                monitor_report(self, &finding);
            }
        }
    }
    self->broken[entity] = broken;
}

/* The direction bears on the rules of every block, and of every train on the line. */
static void touch_line(Monitor *self) {
    const Plant *plant = self->plant;
    for (uint32_t body = plant->line->lowest_body; body != NO_INDEX;
         body = plant->bodies[body].higher) {
        monitor_touch(self, layout_train(plant->layout, body));
    }
    touch_all_blocks(self);
}

/* A block's rules look at its neighbours' lamps and occupation too. */
static void touch_around(Monitor *self, uint32_t entity) {
    const uint32_t count = self->plant->layout->block_count;
    monitor_touch(self, entity);
    if (entity > 0 && entity < count) {
        monitor_touch(self, entity - 1);
    }
    if (entity + 1 < count) {
        monitor_touch(self, entity + 1);
    }
}

static void point_changed(Monitor *self, const Event *event) {
    const uint32_t slot = event->object;
    if (event->value != 0 && layout_is_alarms(self->plant->layout, event->subject, slot)) {
        self->summary->alarms |= event->value;
        self->summary->first_alarm_us = earlier_of(self->summary->first_alarm_us, event->at_us);
    }
    if (event->subject >= self->plant->layout->block_count || slot == BLOCK_DETECTOR) {
        monitor_touch(self, event->subject);
    } else if (slot == BLOCK_LAMP_FORWARD || slot == BLOCK_LAMP_REVERSE) {
        touch_around(self, event->subject);
    }
}

void monitor_event(Monitor *self, const Event *event) {
    judge_event(self, event);
    switch (event->kind) {
    case EVENT_POINT:
        point_changed(self, event);
        return;
    case EVENT_DIRECTION:
        touch_line(self);
        return;
    case EVENT_RESTART:
        self->summary->restarted |= layout_is_station(self->plant->layout, event->subject);
        return;
    case EVENT_ENTERS:
    case EVENT_LEAVES:
    case EVENT_ENTERS_CROSSING:
    case EVENT_LEAVES_CROSSING:
        touch_around(self, event->object);
        break;
    default:
        break;
    }
    if (event->subject != NO_INDEX) {
        monitor_touch(self, event->subject);
    }
}

/* Whether each station that is out of service is running, and has put out nothing so far. */
static bool awaits_first_answers(const Plant *plant) {
    const Layout *layout = plant->layout;
    bool awaits = plant_now_us(plant) == 0 && layout_corrects(layout, CORRECTION_STATION_START);
    for (Side side = SIDE_FIRST; side < SIDE_COUNT; side++) {
        const uint32_t station = layout_station(layout, side);
        const bool is_mute = plant_value(plant, station, STATION_RUN) &&
                             !plant->sources[wire_of(layout, station, STATION_IN_SERVICE)] &&
                             !plant->sources[wire_of(layout, station, STATION_ALARMS)];
        awaits = awaits && (plant_value(plant, station, STATION_IN_SERVICE) || is_mute);
    }
    return awaits;
}

static void review_station(Monitor *self, uint32_t station) {
    MonitorSummary *summary = self->summary;
    const bool safe = plant_is_safe_state(self->plant);
    monitor_touch(self, 0);
    monitor_touch(self, self->plant->layout->block_count - 1);
    if (safe == summary->in_safe_state) {
        return;
    }
    if (safe) {
        summary->safe_state_us = earlier_of(summary->safe_state_us, plant_now_us(self->plant));
    } else if (summary->starting && plant_now_us(self->plant) <= self->rulebook->reaction_us) {
        summary->safe_state_us = NEVER;
    } else if (!summary->restarted) {
        const Finding finding = monitor_finding(self, RULE_SAFE_STATE_LEFT, station);
        monitor_report(self, &finding);
    }
    summary->in_safe_state = safe;
    summary->starting = safe && awaits_first_answers(self->plant);
    summary->restarted = false;
    touch_all_blocks(self);
}

static void review_closure(Monitor *self, uint32_t entity) {
    const Plant *plant = self->plant;
    const uint32_t crossing = entity - layout_crossing(plant->layout, 0);
    CrossingWatch *watch = &self->crossings[crossing];
    const int64_t limit_us = plant->layout->crossings[crossing].max_closed_us;
    const int64_t now_us = plant_now_us(plant);
    if (!watch->closure_reported && later_by(watch->closed_us, limit_us) < now_us) {
        Finding finding = monitor_finding(self, RULE_ROAD_CLOSED_TOO_LONG, entity);
        finding.at_us = watch->closed_us;
        watch->closure_reported = true;
        monitor_report(self, &finding);
    }
    const bool closed = plant->crossings[crossing].barrier != BARRIER_UP ||
                        plant_value(plant, entity, CROSSING_ROAD_LIGHTS) != LIGHTS_OFF;
    watch->closed_us = closed ? earlier_of(watch->closed_us, now_us) : NEVER;
    watch->closure_reported = watch->closure_reported && closed;
    self->host.arm(self->host.context, entity,
                   watch->closure_reported ? NEVER
                                           : later_by(later_by(watch->closed_us, limit_us), 1));
}

void monitor_review(Monitor *self) {
    const Layout *layout = self->plant->layout;
    for (uint32_t entity; (entity = worklist_take(&self->touched)) != NO_INDEX;) {
        switch (layout_entity_kind(layout, entity)) {
        case ENTITY_BLOCK:
            monitor_review_block(self, entity);
            judge_state(self, SCOPE_BLOCK, entity);
            break;
        case ENTITY_STATION:
            review_station(self, entity);
            judge_state(self, SCOPE_STATION, entity);
            break;
        case ENTITY_CROSSING:
            judge_state(self, SCOPE_CROSSING, entity);
            review_closure(self, entity);
            break;
        case ENTITY_LINESIDE:
            judge_state(self, SCOPE_LINESIDE, entity);
            break;
        case ENTITY_TRAIN:
            judge_state(self, SCOPE_TRAIN, entity);
            break;
        }
        if (self->host.judged != NULL) {
            self->host.judged(self->host.context, entity);
        }
    }
}

void monitor_report_held(Monitor *self) {
    const Plant *plant = self->plant;
    for (uint32_t train = 0; train < plant->layout->train_count; train++) {
        const Body *body = &plant->bodies[train];
        if (body->phase == PHASE_READY || body->phase == PHASE_RUNNING) {
            Finding finding =
                monitor_finding(self, RULE_TRAIN_HELD, finding_place_of(plant, train));
            finding_name_train(&finding, plant->layout, layout_train(plant->layout, train));
            finding.at_us = body->phase == PHASE_RUNNING ? body->motion.since_us
                                                         : plant->layout->trains[train].depart_us;
            monitor_report(self, &finding);
        }
    }
}
