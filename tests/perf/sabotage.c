/* Holds the verdicts of many simulated bench runs against the truth; docs/performance.md has the
 * method. Usage: perf_sabotage [--invariants] [RUNS], or with --seed N for RUNS to see one run.
 * With
 * --invariants, no requirement is checked. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/phrase.h"
#include "tests/sim/session/sabotage.h"

static void print_counts(const char *bench, const VerdictCounts counts[PLC_CLASSES]) {
    static const char *const NAMES[PLC_CLASSES] = {"faultless", "within the limit", "faulty"};
    for (PlcClass plc = 0; plc < PLC_CLASSES; plc++) {
        const uint32_t *verdicts = counts[plc].verdicts;
        const uint32_t runs =
            verdicts[VERDICT_PASS] + verdicts[VERDICT_FAIL] + verdicts[VERDICT_INCONCLUSIVE];
        printf("%-26s %-16s %6u %6u %6u %6u (%.1f%%)\n", bench, NAMES[plc], runs,
               verdicts[VERDICT_PASS], verdicts[VERDICT_FAIL], verdicts[VERDICT_INCONCLUSIVE],
               runs > 0 ? 100.0 * verdicts[VERDICT_INCONCLUSIVE] / runs : 0);
    }
}

static void print_one(uint64_t seed, bool checks_requirements) {
    Sabotage run = sabotage_draw(seed);
    run.checks_requirements = checks_requirements;
    const SabotageResult result = sabotage_run(&run);
    printf("Subject %d, %s allowed; as %s with a period of %s; scan %s, slow by %s\n", run.subject,
           phrase_seconds(run.allowed_us).text, ROLE_NAMES[run.role],
           phrase_seconds(run.period_us).text, phrase_seconds(run.program.scan_us).text,
           phrase_seconds(run.program.slow_us).text);
    for (size_t i = 0; i < PLC_LAPSES; i++) {
        const Stall *stall = &run.link.stalls[i];
        printf("Lapse %s to %s; stall of kind %d, %s to %s\n",
               phrase_seconds(run.program.lapses[i].from_us).text,
               phrase_seconds(run.program.lapses[i].to_us).text, stall->kind,
               phrase_seconds(stall->during.from_us).text,
               phrase_seconds(stall->during.to_us).text);
    }
    printf("It lapsed for %s, %s of it after it was told; up to %s was unseen\n%s: %s\n",
           phrase_seconds(result.lapse_us).text, phrase_seconds(result.own_lapse_us).text,
           phrase_seconds(result.unseen_us).text, VERDICT_NAMES[result.verdict], result.reason);
    if (result.breach[0] != '\0') {
        printf("%s\n", result.breach);
    }
}

int main(int count, char **words) {
    const bool invariants_alone = count > 1 && strcmp(words[1], "--invariants") == 0;
    count -= invariants_alone;
    words += invariants_alone;
    if (count == 3 && strcmp(words[1], "--seed") == 0) {
        print_one(strtoull(words[2], NULL, 10), !invariants_alone);
        return 0;
    }
    const SabotageTally tally = sabotage_tally(
        count > 1 ? (uint32_t)strtoul(words[1], NULL, 10) : 10000, !invariants_alone);
    printf("%-26s %-16s %6s %6s %6s %s\n", "Bench", "PLC", "Runs", "Pass", "Fail", "Inconclusive");
    print_counts("Any", tally.all);
    print_counts("No stall, no warning", tally.sound_bench);
    print_counts("No stall, default period", tally.default_bench);
    printf("False passes: %u. False blames: %u. Lapses of a crossing that passed, and were shorter "
           "than the result says could go unseen: %u.\n",
           tally.false_passes, tally.false_blames, tally.stated_misses);
    if (tally.first_wrong_seed != 0) {
        printf("The first wrong verdict has the seed %" PRIu64 ".\n", tally.first_wrong_seed);
    }
    return tally.first_wrong_seed != 0;
}
