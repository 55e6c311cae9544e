#include "sim/cli/output/dcca_output.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "sim/base/phrase.h"
#include "sim/cli/command.h"
#include "sim/cli/output/columns.h"

#define LINE_WIDTH 96

/* Breaks lines between words. */
static void print_paragraph(const char *lead, const char *text) {
    const int indent = (int)strlen(lead);
    for (; *text != '\0'; lead = "") {
        size_t length = strlen(text);
        if (length > (size_t)(LINE_WIDTH - indent)) {
            const char *gap = memrchr(text, ' ', (size_t)(LINE_WIDTH - indent));
            length = gap != NULL ? (size_t)(gap - text) : strcspn(text, " ");
        }
        printf("%-*s%.*s\n", indent, lead, (int)length, text);
        text += length + (text[length] == ' ');
    }
}

static void print_sentences(const char *lead, const TextList *text) {
    for (uint32_t i = 0; i < text->count; i++) {
        print_paragraph(lead, text->texts[i]);
    }
}

static void print_set(const DccaResult *self, const OutputDir *output_dir, uint32_t index) {
    const DescribedSet *item = &self->sets[index];
    printf("\n%3u. {%s}", index + 1, item->faults);
    if (item->set->faults == 0) {
        printf("  The hazard occurs without any fault.");
    } else if (!isnan(item->probability)) {
        printf("  %.3g", item->probability);
    }
    printf("\n");
    print_sentences("     Order:    ", &item->order);
    print_paragraph("     Example:  ", item->sequence);
    printf("     Witness:  %s\n", output_dir_witness(output_dir, &self->dcca, index).text);
    if (item->tight) {
        printf("               Its timing is tight (%s), so a bench may miss it.\n",
               phrase_seconds(item->set->timing.margin_us).text);
    }
}

static void print_importance(const Dcca *dcca, const FaultTree *tree) {
    static const char *const HEADINGS[] = {"Fault",       "Sets", "Probability", "Birnbaum",
                                           "Criticality", "F-V",  "RAW",         "RRW"};
    Columns table = {.width = COUNT_OF(HEADINGS)};
    columns_add(&table, HEADINGS);
    for (uint32_t member = 0; member < dcca->problem->fault_count; member++) {
        const Importance *it = &tree->importances[member];
        const double figures[] = {dcca_sets_with(dcca, member),
                                  dcca->problem->probabilities[member],
                                  it->birnbaum,
                                  it->criticality,
                                  it->fussell_vesely,
                                  it->achievement_worth,
                                  it->reduction_worth};
        char texts[COUNT_OF(figures)][24];
        const char *row[COUNT_OF(HEADINGS)] = {problem_fault(dcca->problem, member)->id};
        for (size_t i = 0; i < COUNT_OF(figures); i++) {
            snprintf(texts[i], sizeof texts[i], "%.4g", figures[i]);
            row[i + 1] = isnan(figures[i]) ? "-" : texts[i];
        }
        columns_add(&table, row);
    }
    printf("\n");
    columns_print(&table);
}

void dcca_output_text(const DccaResult *self, const OutputDir *output_dir) {
    const Dcca *dcca = &self->dcca;
    const FaultTree *tree = &self->tree;
    const bool complete = dcca_is_complete(dcca);
    printf("%s\n%u %scritical set%s for %s%s\n", output_dir->scenario->name, dcca->set_count,
           complete ? "minimal " : "", dcca->set_count == 1 ? "" : "s", self->hazard,
           complete ? "" : " so far");
    for (uint32_t i = 0; i < dcca->set_count; i++) {
        print_set(self, output_dir, i);
    }
    printf("\n");
    if (tree->unknown == 0) {
        printf("Probability:   %.6g in one mission\n", tree->probability);
    }
    print_sentences(tree->unknown == 0 ? "  " : "", &self->assumptions);
    if (tree->unknown == 0 && dcca->set_count > 0 && dcca->sets[0].faults != 0) {
        print_importance(dcca, tree);
    }
    printf("\nCovered:\n");
    print_sentences("  - ", &self->coverage);
    printf("\nSearch:        %s, %" PRIu64 " states\n",
           complete
               ? (self->exhaustive ? "complete and exhaustive" : "complete to the depth stated")
               : "INCOMPLETE",
           dcca->states);
    printf("Fault tree:    %s\n", output_dir_path(output_dir, OUTPUT_DIR_TREE).text);
    printf("Evidence:      %s\n", output_dir_path(output_dir, OUTPUT_DIR_EVIDENCE).text);
    printf("Seal:          %s\n", output_dir->campaign.seal.text);
}

static json_t *number_json(double number) {
    return isfinite(number) ? json_real(number) : json_null();
}

static json_t *faults_json(const Problem *problem, FaultSet faults) {
    json_t *ids = json_array();
    for (; faults != 0; faults &= faults - 1) {
        json_array_append_new(ids,
                              json_string(problem_fault(problem, fault_set_first(faults))->id));
    }
    return ids;
}

static json_t *set_json(const DccaResult *self, const OutputDir *output_dir, uint32_t index) {
    const Problem *problem = self->dcca.problem;
    const DescribedSet *item = &self->sets[index];
    const CriticalSet *set = item->set;
    json_t *sequence = json_array();
    for (uint32_t i = 0; i < set->witness.count; i++) {
        const FaultChange change = set->witness.changes[i];
        json_array_append_new(sequence,
                              json_pack("{sf ss ss}", "at_s", seconds_of(change.at_us), "fault",
                                        problem_fault(problem, change.member)->id, "change",
                                        change.comes ? "comes" : "ends"));
    }
    json_t *precedes = json_object();
    for (uint32_t member = 0; member < problem->fault_count; member++) {
        if (set->precedes[member] != 0) {
            json_object_set_new(precedes, problem_fault(problem, member)->id,
                                faults_json(problem, set->precedes[member]));
        }
    }
    return json_pack(
        "{so so so sb so so so so sf so}", "faults", faults_json(problem, set->faults), "witness",
        command_json_text(output_dir_witness(output_dir, &self->dcca, index).text), "probability",
        number_json(item->probability), "order_matters", item->order.count > 0, "order",
        command_json_texts(&item->order), "precedes", precedes, "must_end",
        faults_json(problem, set->must_end), "sequence", sequence, "hazard_at_s",
        seconds_of(set->timing.hazard_us), "margin_s", command_json_time(set->timing.margin_us));
}

static json_t *importance_json(const Dcca *dcca, const FaultTree *tree) {
    json_t *rows = json_array();
    for (uint32_t member = 0; member < dcca->problem->fault_count; member++) {
        const Importance *it = &tree->importances[member];
        json_array_append_new(rows, json_pack("{ss si so so so so so so}", "fault",
                                              problem_fault(dcca->problem, member)->id, "sets",
                                              dcca_sets_with(dcca, member), "probability",
                                              number_json(dcca->problem->probabilities[member]),
                                              "birnbaum", number_json(it->birnbaum), "criticality",
                                              number_json(it->criticality), "fussell_vesely",
                                              number_json(it->fussell_vesely), "achievement_worth",
                                              number_json(it->achievement_worth), "reduction_worth",
                                              number_json(it->reduction_worth)));
    }
    return rows;
}

static json_t *coverage_json(const DccaResult *self) {
    const Dcca *dcca = &self->dcca;
    json_t *changes = json_array();
    for (size_t size = 0; size < dcca->sizes; size++) {
        const uint32_t passes = dcca->passes[size];
        json_array_append_new(changes, passes == PASSES_EXHAUSTIVE ? json_string("any")
                                       : passes == 0               ? json_null()
                                                                   : json_integer(passes - 1));
    }
    return json_pack("{sf so so}", "grid_s", seconds_of(dcca->problem->grid_us), "changes_by_size",
                     changes, "statement", command_json_texts(&self->coverage));
}

void dcca_output_json(const DccaResult *self, const OutputDir *output_dir) {
    const Dcca *dcca = &self->dcca;
    const FaultTree *tree = &self->tree;
    json_t *sets = json_array();
    for (uint32_t i = 0; i < dcca->set_count; i++) {
        json_array_append_new(sets, set_json(self, output_dir, i));
    }
    command_print_json(json_pack(
        "{ss ss sb ss? sb sI so so so so so so so ss}", "verdict", VERDICT_NAMES[self->verdict],
        "hazard", self->hazard, "complete", dcca_is_complete(dcca), "cut_short",
        coverage_text_stop(dcca->stop), "exhaustive", self->exhaustive, "states",
        (json_int_t)dcca->states, "coverage", coverage_json(self), "probability",
        number_json(tree->probability), "assumptions", command_json_texts(&self->assumptions),
        "sets", sets, "importance", importance_json(dcca, tree), "fault_tree",
        command_json_text(output_dir_path(output_dir, OUTPUT_DIR_TREE).text), "evidence",
        command_json_text(output_dir_path(output_dir, OUTPUT_DIR_EVIDENCE).text), "seal",
        output_dir->campaign.seal.text));
}
