#include "sim/csp/conform/record_check.h"

#include <stdlib.h>
#include <string.h>

#include "plant/equipment/lamp.h"
#include "sim/base/memory.h"
#include "sim/evidence/evidence.h"
#include "sim/evidence/verification.h"

struct RecordedBlock {
    BlockFollower *follower; /* or NULL */
    uint16_t wires[BLOCK_SLOT_COUNT];
    bool held[SIDE_COUNT]; /* its signal for that side is an exit, and the station holds it */
    int64_t since_us;      /* the wires have been as they are */
    int64_t wrong_us;      /* since when these inputs have had no allowed answer, or NEVER */
    int64_t lapses_us;     /* how long these inputs have had a forbidden answer, in all */
    int64_t unjudged_us;   /* in all */
    BlockTurn taken;       /* the last one; zero after a restart */
};

static int64_t reaction_us(const RecordCheck *self) {
    return self->replay.scenario.experiment.rulebook.reaction_us;
}

static BlockTurn turn_of(const RecordedBlock *recorded) {
    const uint16_t *wires = recorded->wires;
    const Side side = direction_sender(wires[BLOCK_DIRECTION]);
    const uint16_t shown = lamp_proved(wires[BLOCK_LAMP_FORWARD + side],
                                       wires[BLOCK_ASPECT_FORWARD + side], recorded->held[side]);
    return (BlockTurn){wires[BLOCK_DETECTOR], wires[BLOCK_NEXT_ASPECT], shown,
                       wires[BLOCK_LAMP_FORWARD + side_opposite(side)], wires[BLOCK_REPORT]};
}

/* Judges the wires as they have stood until now. `for_good` if nothing would ever change them. */
static void judge(const RecordCheck *self, RecordedBlock *recorded, int64_t now_us, bool for_good) {
    BlockFollower *follower = recorded->follower;
    const BlockTurn turn = turn_of(recorded);
    const int64_t since_us = recorded->since_us;
    recorded->since_us = now_us;
    if (follower->verdict == VERDICT_FAIL || (now_us == since_us && !for_good)) {
        return;
    }
    if (recorded->wires[BLOCK_DIRECTION] == DIRECTION_NONE || recorded->wires[BLOCK_RUN] == 0 ||
        !block_follower_accepts(follower, follower->node, turn.reading, turn.next)) {
        recorded->unjudged_us += now_us - since_us;
        return;
    }
    const bool is_taken =
        follower->trace.count > 0 && !memcmp(&turn, &recorded->taken, sizeof turn);
    const bool allowed = is_taken || block_follower_allows(follower, turn);
    recorded->wrong_us = allowed ? NEVER : earlier_of(recorded->wrong_us, since_us);
    recorded->lapses_us += allowed ? 0 : now_us - since_us;
    /* A report of the safe state may be left over from before a restart. */
    const bool settled = for_good || (allowed && turn.report != ASPECT_S6) ||
                         (!allowed && recorded->lapses_us > reaction_us(self)) ||
                         now_us - earlier_of(recorded->wrong_us, since_us) > reaction_us(self);
    if (settled && !is_taken) {
        Reason when;
        reason_set(&when, "at %s", phrase_seconds(earlier_of(recorded->wrong_us, since_us)).text);
        block_follower_take(follower, turn, when.text);
        recorded->taken = turn;
    }
}

static bool is_watched(uint32_t slot) {
    return slot == BLOCK_DETECTOR || slot == BLOCK_NEXT_ASPECT || slot == BLOCK_DIRECTION ||
           slot == BLOCK_RUN || slot == BLOCK_RESTART_COUNT || slot == BLOCK_REPORT ||
           slot == BLOCK_LAMP_FORWARD || slot == BLOCK_LAMP_REVERSE ||
           slot == BLOCK_ASPECT_FORWARD || slot == BLOCK_ASPECT_REVERSE;
}

static void follow_exits(const RecordCheck *self, int64_t now_us) {
    const Plant *plant = &self->replay.engine->plant;
    for (Side side = SIDE_FIRST; side < SIDE_COUNT; side++) {
        RecordedBlock *recorded = &self->blocks[layout_block_on(plant->layout, side, 0)];
        const bool held =
            !plant_value(plant, layout_station(plant->layout, side), STATION_EXIT_RELEASE);
        if (recorded->follower != NULL && recorded->held[side] != held) {
            judge(self, recorded, now_us, false);
            recorded->held[side] = held;
        }
    }
}

static void on_event(void *context, const Event *event) {
    const RecordCheck *self = context;
    if (self->blocks != NULL) {
        follow_exits(self, event->at_us);
    }
    if (self->blocks == NULL || event->kind != EVENT_POINT || !is_watched(event->object) ||
        event->subject >= self->replay.scenario.experiment.layout.block_count ||
        self->blocks[event->subject].follower == NULL) {
        return;
    }
    RecordedBlock *recorded = &self->blocks[event->subject];
    judge(self, recorded, event->at_us, false);
    recorded->wires[event->object] = (uint16_t)event->value;
    /* The next signal is no excuse while the block is occupied: it has no bearing on the answer. */
    const bool is_moot =
        event->object == BLOCK_NEXT_ASPECT && recorded->wires[BLOCK_DETECTOR] != READING_CLEAR;
    if (event->object < BLOCK_FIRST_OUTPUT && !is_moot) {
        recorded->wrong_us = NEVER;
        recorded->lapses_us = 0;
    }
    if (event->object == BLOCK_RUN || event->object == BLOCK_RESTART_COUNT) {
        block_follower_restart(recorded->follower);
    }
}

bool record_check_open(RecordCheck *self, const char *path, const char *version,
                       Diagnostic *diagnostic) {
    *self = (RecordCheck){0};
    Store store;
    const bool opened = store_open(&store, path, diagnostic) &&
                        store_expect(&store, STORE_RUN, diagnostic) &&
                        replay_take(&self->replay, &store,
                                    (EngineHost){.context = self, .event = on_event}, diagnostic);
    self->has_doubts =
        opened && sql_number(&store.sql, "SELECT count(*) FROM findings WHERE doubtful") > 0;
    if (opened) {
        Verification verification;
        verify_store(&verification, &store, (VerificationDemands){.version = version});
        self->is_flawed = verification.verdict == VERDICT_FAIL;
    }
    store_close(&store);
    return opened;
}

/* Why nothing in the record can be held against a controller, or in its favour; or NULL. */
static const char *doubt_about(const RecordCheck *self) {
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

static void conclude(const RecordCheck *self, RecordedBlock *recorded) {
    const Engine *engine = self->replay.engine;
    BlockFollower *follower = recorded->follower;
    /* A run that ran out of things to do has waited for its devices to settle. */
    judge(self, recorded, engine_now_us(engine),
          engine_next_us(engine) == NEVER && engine_now_us(engine) < engine_limit_us(engine));
    Reason words;
    if (recorded->unjudged_us > 0) {
        reason_set(&words,
                   "not judged for %s, with no direction or with inputs that the specification "
                   "does not accept",
                   phrase_seconds(recorded->unjudged_us).text);
        text_list_add(&follower->notes, words.text);
    }
    if (recorded->wrong_us != NEVER && follower->verdict != VERDICT_FAIL) {
        text_list_add(&follower->notes, "the run ended before its last answer was due");
    }
    const char *doubt = doubt_about(self);
    if (doubt != NULL && follower->verdict == VERDICT_FAIL) {
        reason_set(&words, "not blamed on the block: %s", follower->reason.text);
        text_list_add(&follower->notes, words.text);
        follower->verdict = VERDICT_PASS;
    }
    if (doubt != NULL || follower->turns == 0) {
        block_follower_spoil(follower,
                             doubt != NULL ? doubt : "the run has no turn that can be judged");
    }
}

void record_check_run(RecordCheck *self, BlockFollower *followers, uint32_t count) {
    self->blocks =
        memory_array(self->replay.scenario.experiment.layout.block_count, sizeof(RecordedBlock));
    for (uint32_t i = 0; i < count; i++) {
        RecordedBlock *recorded = &self->blocks[followers[i].block];
        *recorded = (RecordedBlock){.follower = &followers[i], .wrong_us = NEVER};
        for (uint32_t slot = 0; slot < BLOCK_SLOT_COUNT; slot++) {
            recorded->wires[slot] =
                plant_value(&self->replay.engine->plant, followers[i].block, slot);
        }
    }
    follow_exits(self, 0);
    replay_until(&self->replay, NEVER);
    for (uint32_t i = 0; i < count; i++) {
        conclude(self, &self->blocks[followers[i].block]);
    }
}

void record_check_release(RecordCheck *self) {
    free(self->blocks);
    replay_release(&self->replay);
}
