#include "sim/evidence/verification.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "sim/evidence/bench_runs.h"

static void hold_to_demands(Verification *self, VerificationDemands demands) {
    const ChainState *chain = &self->chain;
    const char *key = chain->public_key.text;
    if (demands.public_key != NULL && strcmp(key, demands.public_key) != 0) {
        flaws_add(&self->flaws, "it is not signed with the key %s%s%s", demands.public_key,
                  key[0] != '\0' ? ", but with " : ", nor with any other", key);
    }
    if (demands.seal != NULL &&
        !(chain->sealed && strcasecmp(chain->head.text, demands.seal) == 0)) {
        flaws_add(&self->flaws, "its seal is not %s: it %s%s", demands.seal,
                  chain->sealed ? "is " : "has none", chain->sealed ? chain->head.text : "");
    }
}

static void rerun(Verification *self, Store *store, const char *version) {
    char recorded[NAME_SIZE];
    sql_words(&store->sql, recorded, sizeof recorded, "SELECT version FROM %s",
              store_kind_name(store->kind));
    const bool same_version = strcmp(recorded, version) == 0;
    self->rerun = store->kind == STORE_RUN ? rerun_run(store, &self->flaws)
                                           : rerun_campaign(store, &self->flaws);
    if (!sql_ok(&store->sql)) {
        flaws_add(&self->flaws, "it cannot be read: %s", store->sql.error);
    }
    if (self->rerun.tried && !self->rerun.same && !same_version) {
        flaws_add(&self->flaws,
                  "it was recorded by railhil %s, and this is %s; if it verifies with that "
                  "version, this one is at fault",
                  recorded, version);
    }
}

void verify_store(Verification *self, Store *store, VerificationDemands demands) {
    *self = (Verification){0};
    self->chain = chain_check(&store->sql, &self->flaws);
    if (self->chain.intact) {
        hold_to_demands(self, demands);
    }
    /* The result and the seal are written together. */
    if (self->chain.intact && !self->chain.sealed && store_has_ended(store)) {
        flaws_add(&self->flaws, "table chain: the record has a result, and its seal was removed");
    }
    if (self->chain.intact) {
        rerun(self, store, demands.version);
    }
    if (self->chain.intact && store->kind == STORE_CAMPAIGN) {
        self->bench_runs = bench_runs_check(store, &self->flaws);
    }
    self->verdict = self->flaws.count > 0
                        ? VERDICT_FAIL
                        : (self->chain.sealed ? VERDICT_PASS : VERDICT_INCONCLUSIVE);
}

bool verify_file(FileVerification *self, const char *path, VerificationDemands demands,
                 Diagnostic *diagnostic) {
    Store store;
    const bool opened = store_open(&store, path, diagnostic);
    if (opened) {
        verify_store(&self->verification, &store, demands);
        store_subkind(&store, self->kind);
        store_verdict(&store, self->recorded_verdict);
        sql_words(&store.sql, self->operators, sizeof self->operators, STORE_OPERATORS_QUERY);
        self->revision = store.revision;
    }
    store_close(&store);
    return opened;
}

void rerun_describe(Phrase *out, const Rerun *self) {
    if (!self->same) {
        phrase_add(out, "%s",
                   self->tried ? "it comes out DIFFERENTLY"
                               : "no: it holds nothing that can be run at a desk");
        return;
    }
    if (self->events == 0 && self->breaches > 0) {
        phrase_add(out,
                   "the same breach from the observations of each counterexample (%" PRId64 ")",
                   self->breaches);
        return;
    }
    if (self->cases > 0) {
        phrase_add(out, "the same for each worst case or witness that it keeps (%" PRId64 ")",
                   self->cases);
        return;
    }
    phrase_add(out,
               "the same events and fault changes (%" PRId64 "), violations (%" PRId64
               ") and disturbances (%" PRId64 ")",
               self->events, self->violations, self->findings - self->violations);
    if (self->breaches > 0) {
        phrase_add(out, "; and the same breaches (%" PRId64 ")", self->breaches);
    }
    if (self->unrecorded > 0) {
        phrase_add(out, "; and further findings (%" PRId64 "), which had not yet been recorded",
                   self->unrecorded);
    }
}
