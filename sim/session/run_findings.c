#include "sim/session/run_findings.h"

#include <stdlib.h>

#include "sim/base/memory.h"

enum { MOST_REPORTS = 10000, MOST_WARNINGS = 200 };

RunFindings run_findings_new(const Rulebook *rulebook, bool keeps_reports) {
    return (RunFindings){.keeps_reports = keeps_reports,
                         .counts = memory_array(rulebook_count(rulebook), sizeof(uint32_t))};
}

FindingClass finding_class_of(const FindingReport *report) {
    if (report->doubtful) {
        return FINDING_CLASS_DOUBTFUL;
    }
    return rule_is_hazard(report->finding.rule) ? FINDING_CLASS_HAZARD : FINDING_CLASS_DISTURBANCE;
}

void run_findings_add(RunFindings *self, const FindingReport *report) {
    FindingList *list = &self->lists[finding_class_of(report)];
    uint32_t *of_rule = &self->counts[report->finding.rule];
    if (self->keeps_reports && (list->count < MOST_REPORTS || *of_rule == 0)) {
        list->kept = memory_grow(list->kept, list->kept_count, sizeof *report);
        list->kept[list->kept_count++] = *report;
    }
    list->count++;
    if (*of_rule < UINT32_MAX) {
        (*of_rule)++;
    }
}

void run_note_narrate(Phrase *out, const RunNote *note) {
    if (note->refusal != NULL) {
        phrase_add(out, "%s: '%s' was not carried out: %s", note->source, note->text,
                   note->refusal);
    } else if (note->kind == RUN_NOTE_WARNING) {
        phrase_add(out, "%s", note->text);
    } else {
        phrase_add(out, "%s: %s", note->source, note->text);
    }
}

bool run_findings_add_warning(RunFindings *self, const RunNote *note) {
    if (note->kind != RUN_NOTE_WARNING || self->warnings.count == MOST_WARNINGS) {
        return false;
    }
    char text[SENTENCE_SIZE];
    Phrase phrase = phrase_in(text, sizeof text);
    run_note_narrate(&phrase, note);
    text_list_add(&self->warnings, text);
    return true;
}

void run_findings_release(RunFindings *self) {
    for (FindingClass kind = 0; kind < FINDING_CLASS_COUNT; kind++) {
        free(self->lists[kind].kept);
    }
    free(self->counts);
    text_list_release(&self->warnings);
}
