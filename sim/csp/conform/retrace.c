#include "sim/csp/conform/retrace.h"

#include <stdlib.h>
#include <string.h>

#include "plant/equipment/lamp.h"
#include "sim/base/memory.h"
#include "sim/evidence/audit.h"
#include "sim/evidence/evidence.h"

struct Watch {
    BlockFollower *block_follower; /* or NULL */
    uint16_t wires[BLOCK_SLOT_COUNT];
    bool held[SIDE_COUNT]; /* its signal for that side is an exit, and the station holds it */
    int64_t since_us;      /* the wires have been as they are */
    int64_t wrong_us;      /* since when these inputs have had no allowed answer, or NEVER */
    int64_t lapses_us;     /* how long these inputs have had a forbidden answer, in all */
    int64_t unjudged_us;   /* in all */
    Turn taken;            /* the last one; zero after a restart */
};

static int64_t reaction_us(const Retrace *self) {
    return self->replay.scenario.experiment.rulebook.reaction_us;
}

static Turn turn_of(const Watch *watch) {
    const uint16_t *wires = watch->wires;
    const Side side = direction_sender(wires[BLOCK_DIRECTION]);
    const uint16_t shown = lamp_proved(wires[BLOCK_LAMP_FORWARD + side],
                                       wires[BLOCK_ASPECT_FORWARD + side], watch->held[side]);
    return (Turn){wires[BLOCK_DETECTOR], wires[BLOCK_NEXT_ASPECT], shown,
                  wires[BLOCK_LAMP_FORWARD + side_opposite(side)], wires[BLOCK_REPORT]};
}

/* Judges the wires as they have stood until now. `for_good` if nothing would ever change them. */
static void judge(const Retrace *self, Watch *watch, int64_t now_us, bool for_good) {
    BlockFollower *block_follower = watch->block_follower;
    const Turn turn = turn_of(watch);
    const int64_t since_us = watch->since_us;
    watch->since_us = now_us;
    if (block_follower->verdict == VERDICT_FAIL || (now_us == since_us && !for_good)) {
        return;
    }
    if (watch->wires[BLOCK_DIRECTION] == DIRECTION_NONE || watch->wires[BLOCK_RUN] == 0 ||
        !block_follower_accepts(block_follower, block_follower->node, turn.reading, turn.next)) {
        watch->unjudged_us += now_us - since_us;
        return;
    }
    const bool is_taken =
        block_follower->trace.count > 0 && !memcmp(&turn, &watch->taken, sizeof turn);
    const bool allowed = is_taken || block_follower_allows(block_follower, turn);
    watch->wrong_us = allowed ? NEVER : earlier_of(watch->wrong_us, since_us);
    watch->lapses_us += allowed ? 0 : now_us - since_us;
    /* A report of the safe state may be left over from before a restart. */
    const bool settled = for_good || (allowed && turn.report != ASPECT_S6) ||
                         (!allowed && watch->lapses_us > reaction_us(self)) ||
                         now_us - earlier_of(watch->wrong_us, since_us) > reaction_us(self);
    if (settled && !is_taken) {
        Reason when;
        reason_set(&when, "at %s", phrase_seconds(earlier_of(watch->wrong_us, since_us)).text);
        block_follower_take(block_follower, turn, when.text);
        watch->taken = turn;
    }
}

static bool is_watched(uint32_t slot) {
    return slot == BLOCK_DETECTOR || slot == BLOCK_NEXT_ASPECT || slot == BLOCK_DIRECTION ||
           slot == BLOCK_RUN || slot == BLOCK_RESTART_COUNT || slot == BLOCK_REPORT ||
           slot == BLOCK_LAMP_FORWARD || slot == BLOCK_LAMP_REVERSE ||
           slot == BLOCK_ASPECT_FORWARD || slot == BLOCK_ASPECT_REVERSE;
}

static void follow_exits(const Retrace *self, int64_t now_us) {
    const Plant *plant = &self->replay.engine->plant;
    for (Side side = SIDE_FIRST; side < SIDE_COUNT; side++) {
        Watch *watch = &self->watches[layout_block_on(plant->layout, side, 0)];
        const bool held =
            !plant_value(plant, layout_station(plant->layout, side), STATION_EXIT_RELEASE);
        if (watch->block_follower != NULL && watch->held[side] != held) {
            judge(self, watch, now_us, false);
            watch->held[side] = held;
        }
    }
}

static void on_event(void *context, const Event *event) {
    const Retrace *self = context;
    if (self->watches != NULL) {
        follow_exits(self, event->at_us);
    }
    if (self->watches == NULL || event->kind != EVENT_POINT || !is_watched(event->object) ||
        event->subject >= self->replay.scenario.experiment.layout.block_count ||
        self->watches[event->subject].block_follower == NULL) {
        return;
    }
    Watch *watch = &self->watches[event->subject];
    judge(self, watch, event->at_us, false);
    watch->wires[event->object] = (uint16_t)event->value;
    /* The next signal is no excuse while the block is occupied: it has no bearing on the answer. */
    const bool is_moot =
        event->object == BLOCK_NEXT_ASPECT && watch->wires[BLOCK_DETECTOR] != READING_CLEAR;
    if (event->object < BLOCK_FIRST_OUTPUT && !is_moot) {
        watch->wrong_us = NEVER;
        watch->lapses_us = 0;
    }
    if (event->object == BLOCK_RUN || event->object == BLOCK_RESTART_COUNT) {
        block_follower_restart(watch->block_follower);
    }
}

bool retrace_open(Retrace *self, const char *path, const char *version, Diagnostic *diagnostic) {
    *self = (Retrace){0};
    Store store;
    const bool opened = store_open(&store, path, diagnostic) &&
                        store_expect(&store, STORE_RUN, diagnostic) &&
                        replay_take(&self->replay, &store,
                                    (EngineHost){.context = self, .event = on_event}, diagnostic);
    self->has_doubts =
        opened && sql_number(&store.sql, "SELECT count(*) FROM findings WHERE doubtful") > 0;
    if (opened) {
        Audit audit;
        audit_store(&audit, &store, (AuditDemands){.version = version});
        self->is_flawed = audit.verdict == VERDICT_FAIL;
    }
    store_close(&store);
    return opened;
}

/* Why nothing in the record can be held against a controller, or in its favour; or NULL. */
static const char *doubt_about(const Retrace *self) {
    const Replay *replay = &self->replay;
    if (self->is_flawed) {
        return "the evidence does not verify; 'railhil verify' says why";
    }
    if (!replay->complete || strcmp(replay->verdict, VERDICT_NAMES[VERDICT_INCONCLUSIVE]) == 0) {
        return "the recorded run was inconclusive";
    }
    if (replay->cursor.departed ||
        strcmp(replay->digest, evidence_digest(replay->engine->progress->digest).text) != 0) {
        return "the run does not replay as it was recorded";
    }
    return self->has_doubts ? "the bench was too slow during the recorded run" : NULL;
}

static void conclude(const Retrace *self, Watch *watch) {
    const Engine *engine = self->replay.engine;
    BlockFollower *block_follower = watch->block_follower;
    /* A run that ran out of things to do has waited for its devices to settle. */
    judge(self, watch, engine_now_us(engine),
          engine_next_us(engine) == NEVER && engine_now_us(engine) < engine_limit_us(engine));
    Reason words;
    if (watch->unjudged_us > 0) {
        reason_set(&words,
                   "not judged for %s, with no direction or with inputs that the specification "
                   "does not accept",
                   phrase_seconds(watch->unjudged_us).text);
        text_list_add(&block_follower->notes, words.text);
    }
    if (watch->wrong_us != NEVER && block_follower->verdict != VERDICT_FAIL) {
        text_list_add(&block_follower->notes, "the run ended before its last answer was due");
    }
    const char *doubt = doubt_about(self);
    if (doubt != NULL && block_follower->verdict == VERDICT_FAIL) {
        reason_set(&words, "not blamed on the block: %s", block_follower->reason.text);
        text_list_add(&block_follower->notes, words.text);
        block_follower->verdict = VERDICT_PASS;
    }
    if (doubt != NULL || block_follower->turns == 0) {
        block_follower_spoil(block_follower,
                             doubt != NULL ? doubt : "the run has no turn that can be judged");
    }
}

void retrace_run(Retrace *self, BlockFollower *observers, uint32_t count) {
    self->watches =
        memory_array(self->replay.scenario.experiment.layout.block_count, sizeof(Watch));
    for (uint32_t i = 0; i < count; i++) {
        Watch *watch = &self->watches[observers[i].block];
        *watch = (Watch){.block_follower = &observers[i], .wrong_us = NEVER};
        for (uint32_t slot = 0; slot < BLOCK_SLOT_COUNT; slot++) {
            watch->wires[slot] = plant_value(&self->replay.engine->plant, observers[i].block, slot);
        }
    }
    follow_exits(self, 0);
    replay_until(&self->replay, NEVER);
    for (uint32_t i = 0; i < count; i++) {
        conclude(self, &self->watches[observers[i].block]);
    }
}

void retrace_release(Retrace *self) {
    free(self->watches);
    replay_release(&self->replay);
}
