/* The rules on a block's detector and its two signals, which count once they have been broken for
 * longer than the reaction time. */
#include <string.h>

#include "plant/core/revision.h"
#include "sim/hazard/monitor.h"

/* How one rule is broken at present. */
typedef struct {
    uint32_t occupied; /* the block whose train it concerns */
    uint16_t shown;
    uint16_t due;
    Side side;
} Breach;

typedef struct {
    RuleSet broken;
    Breach breaches[TIMED_RULES];
} Judgement;

static void note(Judgement *self, Rule rule, bool broken, Breach breach) {
    if (broken && !((self->broken >> rule) & 1U)) {
        self->broken |= rule_set_of(rule);
        self->breaches[rule] = breach;
    }
}

/* What the signal should show, from the truth and not from what its controller is told. */
static Aspect aspect_due(const Plant *plant, uint32_t block, Side side, uint16_t next) {
    const Layout *layout = plant->layout;
    const bool faces_traffic = plant->line->direction == side_direction(side);
    if (layout_block_on(layout, side, block) == 0 &&
        (!faces_traffic ||
         !plant_value(plant, layout_station(layout, side), STATION_EXIT_RELEASE))) {
        return ASPECT_S1;
    }
    if (!faces_traffic) {
        return ASPECT_S0;
    }
    const uint16_t reading = plant->blocks[block].bodies > 0
                                 ? READING_OCCUPIED
                                 : plant->sources[wire_of(layout, block, BLOCK_DETECTOR)];
    return aspect_by_rule(layout->rule, reading, next);
}

/* A controller that knows a signal to stand against the traffic may show red there, or nothing. */
static bool is_red_by_choice(const Plant *plant, uint32_t block, Side side) {
    const Layout *layout = plant->layout;
    return layout_corrects(layout, CORRECTION_RED_AGAINST_TRAFFIC) &&
           plant_value(plant, block, BLOCK_DIRECTION) == plant->line->direction &&
           plant->sources[wire_of(layout, block, BLOCK_ASPECT_FORWARD + side)] == ASPECT_S1 &&
           plant_value(plant, block, BLOCK_LAMP_FORWARD + side) == ASPECT_S1;
}

static void judge_signal(const Monitor *self, uint32_t block, Side side, Judgement *judgement) {
    const Plant *plant = self->plant;
    const Layout *layout = plant->layout;
    const uint32_t step = layout_block_on(layout, side, block);
    const uint32_t ahead = plant_signal_owner(layout, side, step + 1);
    const uint16_t next = plant->values[plant_signal_wire(layout, side, step + 1)];
    const uint16_t shown = plant_value(plant, block, BLOCK_LAMP_FORWARD + side);
    const uint16_t due = (uint16_t)aspect_due(plant, block, side, next);
    const bool occupied = plant->blocks[block].bodies > 0;
    const bool open_ahead =
        ahead < layout->block_count && plant->blocks[ahead].bodies > 0 && aspect_permits(next);
    const Breach breach = {occupied ? block : ahead, shown, due, side};

    note(judgement, RULE_UNSAFE_PERMISSION, aspect_permits(shown) && (occupied || open_ahead),
         breach);
    note(judgement, RULE_OCCUPIED_NOT_PROTECTED, occupied && shown > ASPECT_S1, breach);
    /* In the safe state any signal may stand at stop. */
    if (shown == due || (self->summary->in_safe_state && shown == ASPECT_S1)) {
        return;
    }
    if (shown == ASPECT_S0 && due == ASPECT_S1) {
        note(judgement, RULE_DARK_SIGNAL, true, breach);
    } else if (plant->line->direction != side_direction(side)) {
        note(judgement, RULE_LIT_AGAINST_TRAFFIC, !is_red_by_choice(plant, block, side), breach);
    } else {
        note(judgement, RULE_ASPECT_NOT_BY_RULE, !occupied && !self->summary->in_safe_state,
             breach);
    }
}

static void report(Monitor *self, Rule rule, uint32_t block, Breach breach, int64_t at_us) {
    const Plant *plant = self->plant;
    Finding finding = monitor_finding(self, rule, block);
    finding.at_us = at_us;
    finding.value = breach.shown;
    finding.due = breach.due;
    finding.side = breach.side;
    uint32_t bodies[2] = {NO_INDEX, NO_INDEX};
    if (breach.occupied < plant->layout->block_count &&
        plant_trains_in_block(plant, breach.occupied, bodies) > 0) {
        finding.train = layout_train(plant->layout, bodies[0]);
        finding.other = breach.occupied;
    }
    monitor_report(self, &finding);
}

static void consider_reaction(WorstReaction *worst, const BlockWatch *watch, Rule rule,
                              uint32_t block, int64_t now_us) {
    const int64_t since_us = watch->since_us[rule];
    const int64_t span_us = since_us != NEVER ? now_us - since_us + watch->spent_us[rule] : 0;
    if (span_us > worst->span_us) {
        *worst = (WorstReaction){span_us, since_us, block, rule};
    }
}

/* Follows one timed rule, and returns when it must be looked at again. State is judged when an
 * instant is over, so what is still untrue at the end of the reaction time has outlasted it. */
static int64_t follow(Monitor *self, uint32_t block, Rule rule, const Judgement *judgement) {
    BlockWatch *watch = &self->blocks[block];
    const RuleSet bit = rule_set_of(rule);
    const bool is_invariant = (uint32_t)rule < TIMED_INVARIANTS;
    const int64_t now_us = plant_now_us(self->plant);
    int64_t *since_us = &watch->since_us[rule];
    const bool was_open = *since_us != NEVER && !(watch->reported & bit);
    int64_t wake_us = NEVER;
    if (judgement->broken & bit) {
        *since_us = earlier_of(*since_us, now_us);
        const int64_t due_us = monitor_due_us(self, block, rule);
        if (!(watch->reported & bit) && now_us >= due_us) {
            watch->reported |= bit;
            report(self, rule, block, judgement->breaches[rule], *since_us);
        }
        wake_us = (watch->reported & bit) ? NEVER : due_us;
    } else {
        if (is_invariant) {
            consider_reaction(&self->summary->worst, watch, rule, block, now_us);
            const bool carries = was_open && self->plant->blocks[block].bodies > 0;
            watch->spent_us[rule] = carries ? watch->spent_us[rule] + now_us - *since_us : 0;
        }
        *since_us = NEVER;
        watch->reported &= ~bit;
    }
    if (is_invariant) {
        self->summary->open_windows += (uint32_t)(wake_us != NEVER) - (uint32_t)was_open;
    }
    return wake_us;
}

/* A lapse that is too short to be a violation is worth knowing of all the same. */
static void follow_protection(Monitor *self, uint32_t block, const Judgement *judgement) {
    BlockWatch *watch = &self->blocks[block];
    if (self->plant->blocks[block].bodies == 0) {
        watch->was_protected = false;
        watch->reported &= ~rule_set_of(RULE_PROTECTION_LAPSED);
    } else if ((judgement->broken >> RULE_OCCUPIED_NOT_PROTECTED) & 1U) {
        if (watch->was_protected && !(watch->reported & rule_set_of(RULE_PROTECTION_LAPSED))) {
            watch->reported |= rule_set_of(RULE_PROTECTION_LAPSED);
            report(self, RULE_PROTECTION_LAPSED, block,
                   judgement->breaches[RULE_OCCUPIED_NOT_PROTECTED], plant_now_us(self->plant));
        }
    } else {
        watch->was_protected = true;
    }
}

/* A change ripples back from block to block in steps. A signal that goes to an aspect which was due
 * a moment ago has answered that step, and has the reaction time anew for the next. */
static void follow_ripple(Monitor *self, uint32_t block, const Judgement *judgement) {
    BlockWatch *watch = &self->blocks[block];
    const RuleSet bit = rule_set_of(RULE_ASPECT_NOT_BY_RULE);
    if (!(judgement->broken & bit) || (watch->reported & bit) ||
        !layout_corrects(self->plant->layout, CORRECTION_RIPPLING_ASPECTS)) {
        watch->were_due = 0;
        return;
    }
    const Breach *breach = &judgement->breaches[RULE_ASPECT_NOT_BY_RULE];
    if (breach->shown < ASPECT_COUNT && ((uint32_t)watch->were_due >> breach->shown & 1U)) {
        watch->since_us[RULE_ASPECT_NOT_BY_RULE] = NEVER;
        watch->were_due &= (uint8_t) ~(1U << breach->shown);
    }
    watch->were_due |= (uint8_t)(1U << breach->due);
}

void monitor_review_block(Monitor *self, uint32_t block) {
    const Plant *plant = self->plant;
    const Side sender = direction_sender(plant->line->direction);
    const Breach here = {.occupied = block, .side = sender};
    Judgement judgement = {0};
    note(&judgement, RULE_UNDETECTED_TRAIN,
         plant->blocks[block].bodies > 0 && plant_detector_says(plant, block) == READING_CLEAR,
         here);
    judge_signal(self, block, sender, &judgement);
    judge_signal(self, block, side_opposite(sender), &judgement);

    if (plant->blocks[block].bodies == 0) {
        memset(self->blocks[block].spent_us, 0, sizeof self->blocks[block].spent_us);
    }
    follow_ripple(self, block, &judgement);
    int64_t wake_us = NEVER;
    for (uint32_t rule = 0; rule < TIMED_RULES; rule++) {
        if (((judgement.broken >> rule) & 1U) || self->blocks[block].since_us[rule] != NEVER) {
            wake_us = earlier_of(wake_us, follow(self, block, (Rule)rule, &judgement));
        }
    }
    self->host.arm(self->host.context, block, wake_us);
    follow_protection(self, block, &judgement);
}

bool monitor_persists(const Monitor *self, const Finding *finding) {
    return finding->rule < TIMED_RULES &&
           self->blocks[finding->where].since_us[finding->rule] == finding->at_us;
}

WorstReaction monitor_worst_reaction(const Monitor *self) {
    WorstReaction worst = self->summary->worst;
    for (uint32_t block = 0; block < self->plant->layout->block_count; block++) {
        for (uint32_t rule = 0; rule < TIMED_INVARIANTS; rule++) {
            consider_reaction(&worst, &self->blocks[block], (Rule)rule, block,
                              plant_now_us(self->plant));
        }
    }
    return worst;
}

/* ---- For a search, to which only the lapses of the rules that it asks about matter */

static RuleSet timed_rules_of(const StateView *view) {
    return view->rules & (rule_set_of(TIMED_RULES) - 1);
}

static void write_lapses(const StateArray *array, StateWriter *out) {
    const BlockWatch *watches = array->items;
    for (RuleSet rest = timed_rules_of(&out->view); rest != 0; rest &= rest - 1) {
        const Rule rule = rule_set_first(rest);
        for (size_t block = 0; block < array->count; block++) {
            state_write_age(out, watches[block].since_us[rule], NEVER);
            state_write_number(out, watches[block].spent_us[rule]);
        }
    }
}

static int64_t next_lapse_due_us(const StateArray *array, const StateView *view) {
    int64_t next_us = NEVER;
    for (RuleSet rest = timed_rules_of(view); rest != 0; rest &= rest - 1) {
        for (uint32_t block = 0; block < array->count; block++) {
            next_us = state_earlier_deadline_us(
                view, next_us, monitor_due_us(array->owner, block, rule_set_first(rest)));
        }
    }
    return next_us;
}

// clang-format off
const StateType BLOCK_WATCH_STATE_TYPE = {
  STATE_STRUCT(BlockWatch,
    STATE_FIELD(BlockWatch, since_us, CONVERTED),
    STATE_FIELD(BlockWatch, spent_us, CONVERTED),
    STATE_FIELD(BlockWatch, reported, HISTORY),
    STATE_FIELD(BlockWatch, was_protected, HISTORY),
    STATE_FIELD(BlockWatch, were_due, HISTORY),
    STATE_FIELD(BlockWatch, spare, IGNORED)),
  .write = write_lapses,
  .next_deadline_us = next_lapse_due_us,
};
// clang-format on
