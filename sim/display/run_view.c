#include "sim/display/run_view.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/wording/narration.h"

static void describe(const Layout *layout, const Event *event, char *text, size_t size) {
    Phrase phrase = phrase_in(text, size);
    narrate_event(&phrase, layout, event);
}

View *run_view_open(const Scenario *scenario, ViewSetup setup, char error[VIEW_ERROR_SIZE]) {
    const Rulebook *rulebook = &scenario->experiment.rulebook;
    const char **invariants = memory_array(rulebook_count(rulebook) + 1, sizeof *invariants);
    for (uint32_t rule = 0, count = 0; rule < rulebook_count(rulebook); rule++) {
        if (rulebook_has_hazard(rulebook, rule)) {
            invariants[count++] = rulebook_id(rulebook, rule);
        }
    }
    setup.layout = &scenario->experiment.layout;
    setup.invariants = invariants;
    setup.panel.title = scenario->name;
    setup.panel.describe = describe;
    View *view = view_new(&setup, error);
    free(invariants);
    return view;
}

/* At the train, if that is in the block concerned or is itself the place. */
static double place_m(const Layout *layout, const FindingReport *finding_report) {
    const uint32_t where = finding_report->finding.where;
    const bool in_block =
        where < layout->block_count && finding_report->at_m >= layout->blocks[where].start_m &&
        finding_report->at_m < layout->blocks[where].start_m + layout->blocks[where].length_m;
    return in_block || (where != NO_INDEX && where >= layout_train(layout, 0))
               ? finding_report->at_m
               : NAN;
}

void run_view_show_finding(View *view, const Experiment *experiment,
                           const FindingReport *finding_report) {
    const Finding *finding = &finding_report->finding;
    char text[SENTENCE_SIZE];
    Phrase phrase = phrase_in(text, sizeof text);
    phrase_add(&phrase, "%s%s",
               finding_report->doubtful ? "Doubtful, because of trouble on the bench: " : "",
               finding_report->sentence);
    ClosestFaults closest = {0};
    for (; closest.count < finding_report->ranked.count && closest.count < COUNT_OF(closest.items);
         closest.count++) {
        closest.items[closest.count] = finding_report->ranked.items[closest.count];
    }
    view_add_log_message(
        view, &(LogMessage){
                  rule_is_hazard(finding->rule) ? LOG_MESSAGE_VIOLATION : LOG_MESSAGE_DISTURBANCE,
                  finding->at_us, finding->where, place_m(&experiment->layout, finding_report),
                  rulebook_id(&experiment->rulebook, finding->rule), text, closest});
}

void run_view_show_breach(View *view, const BreachReport *breach) {
    char name[2 * NAME_SIZE];
    snprintf(name, sizeof name, "%srequirement %s", breach->doubtful ? "doubt on " : "",
             breach->requirement);
    const LogMessageKind kind =
        breach_report_fails(breach) ? LOG_MESSAGE_SAFETY_BREACH : LOG_MESSAGE_LESSER_BREACH;
    view_add_log_message(view, &(LogMessage){kind, breach->at_us, breach->controller, NAN, name,
                                             breach->message, .closest.count = 0});
}

void run_view_show_note(View *view, const RunNote *note) {
    static const LogMessageKind KINDS[] = {[RUN_NOTE_ORDER] = LOG_MESSAGE_COMMAND,
                                           [RUN_NOTE_PACE] = LOG_MESSAGE_COMMAND,
                                           [RUN_NOTE_BENCH] = LOG_MESSAGE_BENCH,
                                           [RUN_NOTE_WARNING] = LOG_MESSAGE_DISTURBANCE};
    char text[SENTENCE_SIZE];
    Phrase phrase = phrase_in(text, sizeof text);
    phrase_add(&phrase, "%s: %s", note->source, note->text);
    if (note->refusal != NULL) {
        phrase_add(&phrase, " (refused: %s)", note->refusal);
    }
    const LogMessageKind kind = note->refusal != NULL ? LOG_MESSAGE_REFUSAL : KINDS[note->kind];
    view_add_log_message(
        view, &(LogMessage){kind, note->at_us, NO_INDEX, NAN, NULL, text, .closest.count = 0});
}

bool run_view_save_session(const OrderLog *order_log, const Scenario *scenario,
                           char reply[VIEW_ERROR_SIZE]) {
    char path[32];
    unsigned number = 1;
    do {
        snprintf(path, sizeof path, "session-%u.yaml", number++);
    } while (access(path, F_OK) == 0);
    Diagnostic diagnostic;
    const bool saved = order_log_save(order_log, scenario, path, &diagnostic);
    char *whole = saved ? realpath(path, NULL) : NULL;
    Phrase phrase = phrase_in(reply, VIEW_ERROR_SIZE);
    if (saved) {
        phrase_add(&phrase, "Saved as %s", whole != NULL ? whole : path);
    } else {
        phrase_add(&phrase, "%s", diagnostic.text);
    }
    free(whole);
    return saved;
}

void run_view_show_verdict(View *view, Verdict verdict, const char *reason) {
    static const ViewVerdict VERDICTS[] = {[VERDICT_PASS] = VIEW_PASS,
                                           [VERDICT_FAIL] = VIEW_FAIL,
                                           [VERDICT_INCONCLUSIVE] = VIEW_INCONCLUSIVE};
    view_set_verdict(view, VERDICTS[verdict],
                     verdict == VERDICT_PASS ? "The run went as its scenario expects." : reason);
}
