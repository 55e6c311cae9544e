#include "sim/cli/output/verify_output.h"

#include <inttypes.h>
#include <stdio.h>

#include "sim/cli/command.h"
#include "sim/cli/output/revision_output.h"

void verify_output_json(const FileVerification *self) {
    const Verification *verification = &self->verification;
    const ChainState *chain = &verification->chain;
    const Rerun *rerun = &verification->rerun;
    json_t *problems = json_array();
    for (uint32_t i = 0; i < verification->flaws.count; i++) {
        json_array_append_new(problems, command_json_text(verification->flaws.texts[i]));
    }
    json_t *again =
        !rerun->tried
            ? json_null()
            : json_pack("{sb sI sI sI sI sI sI}", "same", rerun->same, "cases",
                        (json_int_t)rerun->cases, "events", (json_int_t)rerun->events, "findings",
                        (json_int_t)rerun->findings, "violations", (json_int_t)rerun->violations,
                        "unrecorded_findings", (json_int_t)rerun->unrecorded, "breaches",
                        (json_int_t)rerun->breaches);
    json_t *result = json_pack(
        "{ss so so so so sb sI ss? ss? so sI}", "verdict", VERDICT_NAMES[verification->verdict],
        "problems", problems, "kind", command_json_text(self->kind), "recorded_verdict",
        command_json_text(self->recorded_verdict), "operator", command_json_text(self->operators),
        "intact", chain->intact, "rows", (json_int_t)chain->rows, "seal",
        chain->intact && chain->sealed ? chain->head.text : NULL, "signed_by",
        chain->public_key.text[0] != '\0' ? chain->public_key.text : NULL, "rerun", again,
        "bench_runs", (json_int_t)verification->bench_runs);
    revision_add_json(result, self->revision);
    command_print_json(result);
}

static void print_chain(const FileVerification *self, bool key_given) {
    const ChainState *chain = &self->verification.chain;
    printf("Evidence:      %s, by %s, with the verdict %s\n", self->kind, self->operators,
           self->recorded_verdict);
    printf("Chain:         intact; %" PRId64 " rows in %u tables, %" PRId64 " links\n", chain->rows,
           chain->tables, chain->links);
    printf("Seal:          %s\n",
           chain->sealed ? chain->head.text : "none: its writer was killed, or is still at work");
    if (chain->public_key.text[0] == '\0') {
        printf("Signature:     none, so whoever can write the file could have made a new chain\n");
    } else {
        printf("Signature:     by the key %s\n", chain->public_key.text);
        printf("%s",
               key_given
                   ? ""
                   : "               Anyone can make a key: give --key to check whose it is.\n");
    }
}

void verify_output_text(const FileVerification *self, bool key_given) {
    static const char *const SUMMARIES[] = {
        [VERDICT_PASS] = "the evidence verifies",
        [VERDICT_FAIL] = "the evidence DOES NOT verify",
        [VERDICT_INCONCLUSIVE] =
            "the evidence is unfinished: whole as far as it goes, but with no end"};
    const Verification *verification = &self->verification;
    if (verification->chain.intact) {
        char text[FLAW_SIZE];
        Phrase phrase = phrase_in(text, sizeof text);
        rerun_describe(&phrase, &verification->rerun);
        print_chain(self, key_given);
        revision_print(self->revision);
        printf("Run again:     %s\n", text);
    }
    if (verification->bench_runs > 0) {
        printf("Bench runs:    %" PRId64 " are there, and unchanged\n", verification->bench_runs);
    }
    printf("Result:        %s\n", SUMMARIES[verification->verdict]);
    for (uint32_t i = 0; i < verification->flaws.count; i++) {
        printf("  %s\n", verification->flaws.texts[i]);
    }
}
