#include "sim/cli/output/dcca_output.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/analysis/dcca/coverage_text.h"
#include "sim/base/phrase.h"
#include "sim/cli/command.h"
#include "sim/cli/output/columns.h"

#define LINE_WIDTH 96

/* A bench's polling and reaction may shift things by about this much. */
#define TIGHT_MARGIN_US (200 * MILLISECOND_US)

static const char *hazard_of(const Problem *problem) {
    return rulebook_id(&problem->experiment->rulebook, problem->rule);
}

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

/* Releases the statement. */
static void print_statement(const char *lead, CoverageText statement) {
    for (uint32_t i = 0; i < statement.count; i++) {
        print_paragraph(lead, statement.sentences[i]);
    }
    coverage_text_release(&statement);
}

static void print_set(const OutputDir *output_dir, const Dcca *dcca, uint32_t index) {
    const CriticalSet *set = &dcca->sets[index];
    const double probability = fault_set_probability(dcca->problem, set->faults);
    char *faults = coverage_text_faults(dcca->problem, set->faults);
    char *sequence = coverage_text_sequence(dcca->problem, set);
    printf("\n%3u. {%s}", index + 1, faults);
    if (set->faults == 0) {
        printf("  The hazard occurs without any fault.");
    } else if (!isnan(probability)) {
        printf("  %.3g", probability);
    }
    printf("\n");
    print_statement("     Order:    ", coverage_text_order(dcca->problem, set));
    print_paragraph("     Example:  ", sequence);
    printf("     Witness:  %s\n", output_dir_witness(output_dir, dcca, index).text);
    if (set->timing.margin_us < TIGHT_MARGIN_US) {
        printf("               Its timing is tight (%s), so a bench may miss it.\n",
               phrase_seconds(set->timing.margin_us).text);
    }
    free(sequence);
    free(faults);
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

void dcca_result_print(const OutputDir *output_dir, const Dcca *dcca, const FaultTree *tree) {
    const bool complete = dcca_is_complete(dcca);
    printf("%s\n%u %scritical set%s for %s%s\n", output_dir->scenario->name, dcca->set_count,
           complete ? "minimal " : "", dcca->set_count == 1 ? "" : "s", hazard_of(dcca->problem),
           complete ? "" : " so far");
    for (uint32_t i = 0; i < dcca->set_count; i++) {
        print_set(output_dir, dcca, i);
    }
    printf("\n");
    if (tree->unknown == 0) {
        printf("Probability:   %.6g in one mission\n", tree->probability);
    }
    print_statement(tree->unknown == 0 ? "  " : "", coverage_text_probability(dcca, tree));
    if (tree->unknown == 0 && dcca->set_count > 0 && dcca->sets[0].faults != 0) {
        print_importance(dcca, tree);
    }
    printf("\nCovered:\n");
    print_statement("  - ", coverage_text_coverage(dcca));
    printf("\nSearch:        %s, %" PRIu64 " states\n",
           complete ? (dcca_is_exhaustive(dcca) ? "complete and exhaustive"
                                                : "complete to the depth stated")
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

/* Releases the statement. */
static json_t *coverage_text_json(CoverageText statement) {
    json_t *sentences = json_array();
    for (uint32_t i = 0; i < statement.count; i++) {
        json_array_append_new(sentences, json_string(statement.sentences[i]));
    }
    coverage_text_release(&statement);
    return sentences;
}

static json_t *set_json(const OutputDir *output_dir, const Dcca *dcca, uint32_t index) {
    const Problem *problem = dcca->problem;
    const CriticalSet *set = &dcca->sets[index];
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
    json_t *order = coverage_text_json(coverage_text_order(problem, set));
    const int64_t margin_us = set->timing.margin_us;
    return json_pack("{so so so sb so so so so sf so}", "faults", faults_json(problem, set->faults),
                     "witness", command_json_text(output_dir_witness(output_dir, dcca, index).text),
                     "probability", number_json(fault_set_probability(problem, set->faults)),
                     "order_matters", json_array_size(order) > 0, "order", order, "precedes",
                     precedes, "must_end", faults_json(problem, set->must_end), "sequence",
                     sequence, "hazard_at_s", seconds_of(set->timing.hazard_us), "margin_s",
                     number_json(margin_us != NEVER ? seconds_of(margin_us) : NAN));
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

static json_t *coverage_json(const Dcca *dcca) {
    json_t *changes = json_array();
    for (size_t size = 0; size < dcca->sizes; size++) {
        const uint32_t passes = dcca->passes[size];
        json_array_append_new(changes, passes == PASSES_EXHAUSTIVE ? json_string("any")
                                       : passes == 0               ? json_null()
                                                                   : json_integer(passes - 1));
    }
    return json_pack("{sf so so}", "grid_s", seconds_of(dcca->problem->grid_us), "changes_by_size",
                     changes, "statement", coverage_text_json(coverage_text_coverage(dcca)));
}

void dcca_result_print_json(const OutputDir *output_dir, const Dcca *dcca, const FaultTree *tree) {
    json_t *sets = json_array();
    for (uint32_t i = 0; i < dcca->set_count; i++) {
        json_array_append_new(sets, set_json(output_dir, dcca, i));
    }
    const bool complete = dcca_is_complete(dcca);
    command_print_json(json_pack(
        "{ss ss sb ss? sb sI so so so so so so so ss}", "verdict",
        VERDICT_NAMES[complete ? VERDICT_PASS : VERDICT_INCONCLUSIVE], "hazard",
        hazard_of(dcca->problem), "complete", complete, "cut_short", coverage_text_stop(dcca->stop),
        "exhaustive", dcca_is_exhaustive(dcca), "states", (json_int_t)dcca->states, "coverage",
        coverage_json(dcca), "probability", number_json(tree->probability), "assumptions",
        coverage_text_json(coverage_text_probability(dcca, tree)), "sets", sets, "importance",
        importance_json(dcca, tree), "fault_tree",
        command_json_text(output_dir_path(output_dir, OUTPUT_DIR_TREE).text), "evidence",
        command_json_text(output_dir_path(output_dir, OUTPUT_DIR_EVIDENCE).text), "seal",
        output_dir->campaign.seal.text));
}
