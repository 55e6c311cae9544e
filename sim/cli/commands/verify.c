/* railhil verify: checks that evidence is unchanged, and that running it again gives the same. */
#include <inttypes.h>
#include <stdio.h>

#include "sim/cli/options/signing_options.h"
#include "sim/cli/output/revision_output.h"

typedef struct {
    Store store;
    Audit audit;
    bool key_given;
    char kind[NAME_SIZE];
    char recorded_verdict[NAME_SIZE];
    char operators[512];
} Verification;

static void print_json(const Verification *self) {
    const Audit *audit = &self->audit;
    const ChainState *chain = &audit->chain;
    const Rerun *rerun = &audit->rerun;
    json_t *problems = json_array();
    for (uint32_t i = 0; i < audit->flaws.count; i++) {
        json_array_append_new(problems, command_json_text(audit->flaws.texts[i]));
    }
    json_t *again =
        !rerun->tried
            ? json_null()
            : json_pack("{sb sI sI sI sI sI}", "same", rerun->same, "cases",
                        (json_int_t)rerun->cases, "events", (json_int_t)rerun->events, "findings",
                        (json_int_t)rerun->findings, "violations", (json_int_t)rerun->violations,
                        "unrecorded_findings", (json_int_t)rerun->unrecorded);
    json_t *result = json_pack(
        "{ss so so so so sb sI ss? ss? so sI}", "verdict", VERDICT_NAMES[audit->verdict],
        "problems", problems, "kind", command_json_text(self->kind), "recorded_verdict",
        command_json_text(self->recorded_verdict), "operator", command_json_text(self->operators),
        "intact", chain->intact, "rows", (json_int_t)chain->rows, "seal",
        chain->intact && chain->sealed ? chain->head.text : NULL, "signed_by",
        chain->public_key.text[0] != '\0' ? chain->public_key.text : NULL, "rerun", again,
        "bench_runs", (json_int_t)audit->bench_runs);
    revision_add_json(result, self->store.revision);
    command_print_json(result);
}

static void print_chain(const Verification *self) {
    const ChainState *chain = &self->audit.chain;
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
               self->key_given
                   ? ""
                   : "               Anyone can make a key: give --key to check whose it is.\n");
    }
}

static void print_text(const Verification *self) {
    static const char *const SUMMARIES[] = {
        [VERDICT_PASS] = "the evidence verifies",
        [VERDICT_FAIL] = "the evidence DOES NOT verify",
        [VERDICT_INCONCLUSIVE] =
            "the evidence is unfinished: whole as far as it goes, but with no end"};
    const Audit *audit = &self->audit;
    if (audit->chain.intact) {
        char text[FLAW_SIZE];
        Phrase phrase = phrase_in(text, sizeof text);
        rerun_describe(&phrase, &audit->rerun);
        print_chain(self);
        revision_print(self->store.revision);
        printf("Run again:     %s\n", text);
    }
    if (audit->bench_runs > 0) {
        printf("Bench runs:    %" PRId64 " are there, and unchanged\n", audit->bench_runs);
    }
    printf("Result:        %s\n", SUMMARIES[audit->verdict]);
    for (uint32_t i = 0; i < audit->flaws.count; i++) {
        printf("  %s\n", audit->flaws.texts[i]);
    }
}

static ExitStatus run(const Arguments *arguments) {
    static const ExitStatus STATUSES[] = {[VERDICT_PASS] = EXIT_PASS,
                                          [VERDICT_FAIL] = EXIT_FAIL,
                                          [VERDICT_INCONCLUSIVE] = EXIT_INCONCLUSIVE};
    Verification self = {.key_given = arguments_flag(arguments, "key")};
    AuditDemands demands;
    PublicKeyText key;
    Diagnostic diagnostic;
    if (!sealing_demands(arguments, &demands, &key, &diagnostic) ||
        !store_open(&self.store, arguments->operands[0], &diagnostic)) {
        store_close(&self.store);
        return command_refuse(&diagnostic);
    }
    audit_store(&self.audit, &self.store, demands);
    store_subkind(&self.store, self.kind);
    store_verdict(&self.store, self.recorded_verdict);
    sql_words(&self.store.sql, self.operators, sizeof self.operators, STORE_OPERATORS_QUERY);
    (arguments_flag(arguments, "json") ? print_json : print_text)(&self);
    store_close(&self.store);
    return STATUSES[self.audit.verdict];
}

static const Option OPTIONS[] = {
    DEMAND_OPTIONS,
    {"json", .help = "print the result as JSON"},
    {0},
};

const Command VERIFY_COMMAND = {
    .name = "verify",
    .operands = "EVIDENCE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Check that evidence is unchanged, and that running it again gives the same",
    .description =
        "Holds every row of every table against the hash chain. Then runs a run again from the\n"
        "recorded controller outputs and interventions, with no device, and compares each event,\n"
        "each finding and the verdict. Only --key or --seal shows that the chain is the original.\n"
        "Exit status: 0 it verifies, whatever its own verdict; 1 it does not; 2 bad usage or "
        "input;\n"
        "3 it is whole as far as it goes, but its writer was killed.",
    .example = "railhil verify run.sqlite --key lab.key.pub",
    .options = OPTIONS,
    .run = run,
};
