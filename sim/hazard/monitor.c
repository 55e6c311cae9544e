#include "sim/hazard/monitor.h"

void monitor_carve(Monitor *self, const Plant *plant, const Rulebook *rulebook, MonitorHost host,
                   Arena *state, Arena *scratch) {
    const Layout *layout = plant->layout;
    *self = (Monitor){.plant = plant, .rulebook = rulebook, .host = host};
    self->summary = arena_take(state, 1, sizeof *self->summary);
    self->counts = arena_take(state, rulebook_count(rulebook), sizeof *self->counts);
    self->blocks = arena_take(state, layout->block_count, sizeof *self->blocks);
    self->crossings = arena_take(state, layout->crossing_count, sizeof *self->crossings);
    self->wrong_way = arena_take(state, layout->body_count, sizeof *self->wrong_way);
    self->touched = worklist_carve(scratch, layout_entity_count(layout));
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

/* The block that a body's front is in; the nearest station if it is in none. */
static uint32_t place_of(const Plant *plant, uint32_t body) {
    const Layout *layout = plant->layout;
    const Side side = layout->trains[body].from;
    const uint32_t step = plant->bodies[body].front_step;
    return step == 0 ? layout_station(layout, side) : plant_signal_owner(layout, side, step - 1);
}

static Finding about_train(const Monitor *self, Rule rule, uint32_t where, uint32_t train) {
    const Plant *plant = self->plant;
    Finding finding = monitor_finding(self, rule, where);
    finding.train = train;
    finding.side = plant->layout->trains[train - layout_train(plant->layout, 0)].from;
    return finding;
}

static void judge_passing(Monitor *self, const Event *event) {
    const uint32_t body = event->subject - layout_train(self->plant->layout, 0);
    if (aspect_permits((uint16_t)event->value) || body >= self->plant->layout->train_count) {
        return;
    }
    const bool caught_out = self->plant->bodies[body].caught_out;
    const Rule rule = caught_out && self->rulebook->excuse_reverted_signals
                          ? RULE_SIGNAL_REVERTED
                          : RULE_SIGNAL_PASSED_AT_STOP;
    Finding finding = about_train(self, rule, event->object, event->subject);
    finding.value = event->value;
    finding.due = caught_out;
    monitor_report(self, &finding);
}

static void judge_direction(Monitor *self, const Event *event) {
    const Plant *plant = self->plant;
    const Layout *layout = plant->layout;
    Finding finding = monitor_finding(self, RULE_DECISION_BY_WRONG_STATION, event->subject);
    finding.value = event->value;
    finding.due = event->object;
    if (event->object != DIRECTION_NONE &&
        event->subject == layout_station(layout, direction_sender((uint16_t)event->object))) {
        monitor_report(self, &finding);
    }
    const uint32_t lowest = plant->line->lowest_body;
    if (lowest != NO_INDEX) {
        finding.rule = RULE_DIRECTION_CHANGED_OCCUPIED;
        finding.where = layout_block_at(layout, plant_front_m(plant, lowest, event->at_us));
        finding.train = layout_train(layout, lowest);
        finding.other = event->subject;
        monitor_report(self, &finding);
    }
    for (uint32_t body = lowest; body != NO_INDEX; body = plant->bodies[body].higher) {
        monitor_touch(self, layout_train(layout, body));
    }
    touch_all_blocks(self);
}

static void judge_accident(Monitor *self, const Event *event, Rule rule) {
    Finding finding = about_train(self, rule, event->object, event->subject);
    finding.value = event->value;
    if (rule == RULE_COLLISION) {
        const uint32_t body = event->subject - layout_train(self->plant->layout, 0);
        finding.where = place_of(self->plant, body);
        finding.other = event->object;
    }
    monitor_report(self, &finding);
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
    if (slot == POINT_ALARMS && event->value != 0) {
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
    switch (event->kind) {
    case EVENT_POINT:
        point_changed(self, event);
        return;
    case EVENT_DIRECTION:
        judge_direction(self, event);
        return;
    case EVENT_RESTART:
        self->summary->restarted |=
            layout_kind(self->plant->layout, event->subject) == CONTROLLER_STATION;
        return;
    case EVENT_ENTERS:
        judge_passing(self, event);
        touch_around(self, event->object);
        break;
    case EVENT_LEAVES:
    case EVENT_ENTERS_CROSSING:
    case EVENT_LEAVES_CROSSING:
        touch_around(self, event->object);
        break;
    case EVENT_COLLIDES:
        judge_accident(self, event, RULE_COLLISION);
        break;
    case EVENT_DERAILS:
        judge_accident(self, event, RULE_BROKEN_RAIL_ENTERED);
        break;
    case EVENT_OVERRUNS:
        judge_accident(self, event, RULE_STATION_OVERRUN);
        break;
    default:
        break;
    }
    if (event->subject != NO_INDEX) {
        monitor_touch(self, event->subject);
    }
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
    } else if (!summary->restarted) {
        const Finding finding = monitor_finding(self, RULE_SAFE_STATE_LEFT, station);
        monitor_report(self, &finding);
    }
    summary->in_safe_state = safe;
    summary->restarted = false;
    touch_all_blocks(self);
}

static uint32_t body_on_crossing(const Plant *plant, uint32_t crossing) {
    uint32_t body = plant->line->lowest_body;
    while (!plant_body_on_crossing(plant, body, crossing)) {
        body = plant->bodies[body].higher;
    }
    return body;
}

static void review_closure(Monitor *self, uint32_t entity, uint32_t crossing) {
    const Plant *plant = self->plant;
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

static void review_crossing(Monitor *self, uint32_t entity) {
    const Plant *plant = self->plant;
    const uint32_t crossing = entity - layout_crossing(plant->layout, 0);
    const CrossingState *state = &plant->crossings[crossing];
    const bool unsecured = state->bodies > 0 && state->barrier != BARRIER_DOWN;
    if (unsecured && !self->crossings[crossing].unsecured) {
        const uint32_t train = layout_train(plant->layout, body_on_crossing(plant, crossing));
        Finding finding = about_train(self, RULE_CROSSING_UNSECURED, entity, train);
        finding.value = state->barrier;
        monitor_report(self, &finding);
    }
    self->crossings[crossing].unsecured = unsecured;
    review_closure(self, entity, crossing);
}

static void review_body(Monitor *self, uint32_t entity) {
    const Plant *plant = self->plant;
    const uint32_t index = entity - layout_train(plant->layout, 0);
    const Body *body = &plant->bodies[index];
    const bool wrong =
        plant->line->direction != side_direction(plant->layout->trains[index].from) &&
        body_on_line(body, plant->layout) && !motion_stands(&body->motion);
    if (wrong && !self->wrong_way[index]) {
        Finding finding = about_train(self, RULE_WRONG_DIRECTION, place_of(plant, index), entity);
        finding.value = plant->line->direction;
        monitor_report(self, &finding);
    }
    self->wrong_way[index] = wrong;
}

void monitor_review(Monitor *self) {
    const Layout *layout = self->plant->layout;
    for (uint32_t entity; (entity = worklist_take(&self->touched)) != NO_INDEX;) {
        if (entity < layout->block_count) {
            monitor_review_block(self, entity);
        } else if (entity < layout_crossing(layout, 0)) {
            review_station(self, entity);
        } else if (entity < layout_train(layout, 0)) {
            review_crossing(self, entity);
        } else {
            review_body(self, entity);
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
            Finding finding = about_train(self, RULE_TRAIN_HELD, place_of(plant, train),
                                          layout_train(plant->layout, train));
            finding.at_us = body->phase == PHASE_RUNNING ? body->motion.since_us
                                                         : plant->layout->trains[train].depart_us;
            monitor_report(self, &finding);
        }
    }
}
