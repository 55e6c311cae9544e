#include "sim/session/blame.h"

#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/phrase.h"
#include "sim/session/best_end.h"
#include "sim/session/delays.h"

/* `since` says why it does not stand, or is NULL. */
static void pass_on(AttachedBench *self, FindingProof proof, const char *since) {
    Session *session = self->session;
    FindingReport *finding_report = &self->held[self->held_first].finding_report;
    const bool hazard = rule_is_hazard(finding_report->finding.rule);
    self->held_first = (self->held_first + 1) % MAX_HELD_FINDINGS;
    self->held_count--;
    self->judgements =
        memory_grow(self->judgements, self->judgement_count, sizeof(FindingJudgement));
    FindingJudgement *judgement = &self->judgements[self->judgement_count++];
    judgement->proof = proof;
    finding_report->doubtful = proof == PROOF_NONE;
    if (finding_report->doubtful) {
        Phrase sentence = {finding_report->sentence, SENTENCE_SIZE,
                           strlen(finding_report->sentence)};
        phrase_add(&sentence, " The controller is not blamed, since %s.", since);
        reason_set(&judgement->since, "%s", since);
        self->hazard_in_doubt = self->hazard_in_doubt || hazard;
    }
    recorder_finding_report(session->recorder, finding_report);
    if (!self->closing && !session->pace_clock.paused &&
        session_halts_at(session, &finding_report->finding)) {
        session_halt(session);
    }
}

void blame_hold(AttachedBench *self, const FindingReport *finding_report) {
    if (self->held_count == MAX_HELD_FINDINGS) {
        pass_on(self, PROOF_NONE, "findings came faster than they could be judged");
    }
    self->held[(self->held_first + self->held_count++) % MAX_HELD_FINDINGS] =
        (HeldFindingReport){.finding_report = *finding_report};
}

bool blame_awaits_step(const AttachedBench *self) {
    return self->held_count > 0 &&
           self->held[(self->held_first + self->held_count - 1) % MAX_HELD_FINDINGS].step == 0;
}

void blame_tie_to_step(AttachedBench *self, uint64_t step) {
    for (uint32_t i = 0; i < self->held_count; i++) {
        HeldFindingReport *held = &self->held[(self->held_first + i) % MAX_HELD_FINDINGS];
        held->step = held->step == 0 ? step : held->step;
    }
}

bool blame_all_alive(const AttachedBench *self, uint64_t step) {
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        const DeviceStatus *status = port_device(self->port, device);
        if (!status->cut && status->alive_step < step) {
            return false;
        }
    }
    return step > 0;
}

/* Returns whether the oldest finding could be judged. */
static bool release_first(AttachedBench *self) {
    if (!blame_all_alive(self, self->held[self->held_first].step)) {
        return false;
    }
    Interval doubt = {0};
    const FindingProof proof = best_end_judge(self, self->judgement_count, &doubt);
    if (proof == PROOF_NONE) {
        pass_on(self, proof, delays_describe(self, doubt).text);
    } else if (proof == PROOF_BY_EVENT && self->hazard_in_doubt) {
        pass_on(self, PROOF_NONE, "it may follow from an earlier violation that is in doubt");
    } else if (proof != PROOF_PENDING) {
        pass_on(self, proof, NULL);
    }
    return proof != PROOF_PENDING;
}

void blame_release(AttachedBench *self, bool all) {
    while (self->held_count > 0 && !self->lost && release_first(self)) {
    }
    while (self->held_count > 0 && all) {
        pass_on(self, PROOF_NONE,
                self->lost ? "a device was lost before it could show that it had been alive"
                           : "the run was ended before it could be judged");
    }
}
