#include "sim/analysis/dcca/output_dir.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "sim/analysis/dcca/witness.h"
#include "sim/base/memory.h"
#include "sim/base/phrase.h"

/* Of a witness's file name, the part that is made from its faults' ids. */
#define STEM_BYTES 100

OutputDirPath output_dir_path(const OutputDir *self, const char *name) {
    OutputDirPath path;
    const bool has_slash = self->folder[strlen(self->folder) - 1] == '/';
    snprintf(path.text, sizeof path.text, "%s%s%s", self->folder, has_slash ? "" : "/", name);
    return path;
}

OutputDirPath output_dir_witness(const OutputDir *self, const Dcca *dcca, uint32_t set) {
    char stem[STEM_BYTES] = "";
    Phrase phrase = phrase_in(stem, sizeof stem);
    for (FaultSet rest = dcca->sets[set].faults; rest != 0; rest &= rest - 1) {
        phrase_add(&phrase, "-%s", problem_fault(dcca->problem, fault_set_first(rest))->id);
    }
    for (char *at = stem; *at != '\0'; at++) {
        *at = isalnum((unsigned char)*at) || *at == '-' ? *at : '_';
    }
    char name[2 * STEM_BYTES];
    snprintf(name, sizeof name, "set-%0*u%s.yaml", snprintf(NULL, 0, "%u", dcca->set_count),
             set + 1, stem[0] != '\0' ? stem : "-no-fault");
    return output_dir_path(self, name);
}

/* Makes the folders above it too. Returns 0 or an errno, which is EEXIST if it was there. */
static int make_folder(char *path) {
    for (char *slash = strchr(path + 1, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0777);
        *slash = '/';
    }
    return mkdir(path, 0777) == 0 ? 0 : errno;
}

static int make_fresh_folder(char **path) {
    char stamp[32];
    struct tm parts;
    strftime(stamp, sizeof stamp, "%Y%m%d-%H%M%S", localtime_r(&(time_t){time(NULL)}, &parts));
    *path = memory_array(PATH_MAX, 1);
    int error = EEXIST;
    for (uint32_t number = 1; error == EEXIST; number++) {
        snprintf(*path, PATH_MAX, number > 1 ? "evidence/dcca-%s-%u" : "evidence/dcca-%s", stamp,
                 number);
        error = make_folder(*path);
    }
    return error;
}

static bool cannot_record(const OutputDir *self, Diagnostic *diagnostic) {
    const Sql *sql = &self->campaign.sql;
    return diagnostic_fail_write(diagnostic, sql->cause,
                                 (Place){.file = output_dir_path(self, OUTPUT_DIR_EVIDENCE).text},
                                 "cannot write the evidence: %s", sql->error);
}

bool output_dir_open(OutputDir *self, const char *folder, const Scenario *scenario,
                     const char *version, const Signer *signer, const WorkHost *host,
                     Diagnostic *diagnostic) {
    *self =
        (OutputDir){.scenario = scenario, .folder = folder != NULL ? memory_text(folder) : NULL};
    if (folder != NULL && (folder[0] == '\0' || strlen(folder) > PATH_MAX - 2 * STEM_BYTES - 2)) {
        return diagnostic_fail(diagnostic, (Place){.file = "--out"}, "expected a folder's name");
    }
    const int error = folder != NULL ? make_folder(self->folder) : make_fresh_folder(&self->folder);
    const Place place = {.file = self->folder};
    if (error != 0 && error != EEXIST) {
        return diagnostic_fail_write(diagnostic, error, place, "cannot make this folder: %s",
                                     strerror(error));
    }
    const OutputDirPath evidence = output_dir_path(self, OUTPUT_DIR_EVIDENCE);
    const OutputDirPath tree = output_dir_path(self, OUTPUT_DIR_TREE);
    if (access(tree.text, F_OK) == 0 && access(evidence.text, F_OK) != 0) {
        return diagnostic_fail(diagnostic, place,
                               "holds an analysis already, and evidence is never overwritten; give "
                               "--out another name");
    }
    const CampaignHeading heading = {.kind = CRITICAL_SETS_KIND,
                                     .name = scenario->name,
                                     .version = version,
                                     .seed = scenario->experiment.seed,
                                     .signer = signer,
                                     .host = host};
    const bool created = campaign_create(&self->campaign, evidence.text, &heading, diagnostic);
    if (self->campaign.restarted) {
        unlink(tree.text);
    }
    if (!created) {
        return false;
    }
    campaign_add_source(&self->campaign, "scenario", scenario->file.path, scenario->file.text);
    return campaign_commit(&self->campaign) || cannot_record(self, diagnostic);
}

/* An analysis that is started again replaces what the unfinished one had written. */
static bool write_file(const OutputDir *self, const char *path, const char *text,
                       Diagnostic *diagnostic) {
    if (self->campaign.restarted) {
        unlink(path);
    }
    FILE *file = fopen(path, "wxe");
    const bool written = file != NULL && fputs(text, file) >= 0;
    return (file != NULL && fclose(file) == 0 && written) ||
           diagnostic_fail(diagnostic, (Place){.file = path}, "cannot write it: %s",
                           strerror(errno));
}

static bool write_set(OutputDir *self, const DccaResult *result, uint32_t index,
                      Diagnostic *diagnostic) {
    const DescribedSet *item = &result->sets[index];
    const OutputDirPath path = output_dir_witness(self, &result->dcca, index);
    char *order = coverage_text_joined(&item->order, " ");
    char *text = witness_of_set(self->scenario, result->dcca.problem, item->set);
    campaign_add_set(&self->campaign,
                     &(SetRecord){index + 1, fault_set_size(item->set->faults), item->faults,
                                  item->probability, item->order.count > 0 ? order : NULL,
                                  item->sequence, strrchr(path.text, '/') + 1, text});
    const bool written =
        text != NULL
            ? write_file(self, path.text, text, diagnostic)
            : diagnostic_fail(diagnostic, (Place){.file = path.text},
                              "{%s} is critical (%s), but a scenario with that script does "
                              "not show it; declare all its faults under 'faults'",
                              item->faults, item->sequence);
    free(text);
    free(order);
    return written;
}

static void record_faults(Campaign *campaign, const Dcca *dcca, const FaultTree *tree) {
    const Problem *problem = dcca->problem;
    for (uint32_t member = 0; member < problem->fault_count; member++) {
        const FaultSpec *fault = problem_fault(problem, member);
        char target[2 * NAME_SIZE];
        fault_target(&problem->experiment->layout, fault, target, sizeof target);
        campaign_add_basic_event(campaign, &(BasicEventRecord){fault->id, target, fault->mode->name,
                                                               CHART_NAMES[fault->chart],
                                                               dcca_sets_with(dcca, member),
                                                               problem->probabilities[member],
                                                               tree->importances[member]});
    }
}

static void record_words(Campaign *campaign, const DccaResult *result) {
    const Dcca *dcca = &result->dcca;
    const TextList statements[] = {result->coverage, result->assumptions};
    for (size_t i = 0; i < COUNT_OF(statements); i++) {
        for (uint32_t j = 0; j < statements[i].count; j++) {
            campaign_add_remark(campaign, statements[i].texts[j]);
        }
    }
    char number[24];
    campaign_add_setting(campaign, "grid", phrase_seconds(dcca->problem->grid_us).text);
    snprintf(number, sizeof number, "%u", dcca->options.changes);
    campaign_add_setting(campaign, "changes", number);
    snprintf(number, sizeof number, "%" PRIu64, dcca->options.effort);
    campaign_add_setting(campaign, "effort", number);
    campaign_add_setting(campaign, "early-repair", dcca->problem->early_repair ? "yes" : "no");
}

static const char *meaning_of(const Rulebook *rulebook, uint32_t rule) {
    if (rule < RULE_COUNT) {
        return RULES[rule].meaning;
    }
    const OwnInvariant *own = &rulebook->own[rule - RULE_COUNT];
    return own->meaning != NULL ? own->meaning : own->text;
}

/* The tree travels without the rest, so it carries its own warning. */
static bool write_tree(OutputDir *self, const DccaResult *result, Diagnostic *diagnostic) {
    const Dcca *dcca = &result->dcca;
    const Rulebook *rulebook = &self->scenario->experiment.rulebook;
    char label[1024];
    Phrase phrase = phrase_in(label, sizeof label);
    phrase_add(&phrase, "%sCritical sets for %s, ignoring their timing and order. Scenario: %s",
               dcca_is_complete(dcca) ? "" : "INCOMPLETE: the search was cut short. ",
               result->hazard, self->scenario->name);
    phrase_mend(label);
    char *xml = fault_tree_xml(dcca, label);
    campaign_add_analysis(&self->campaign,
                          &(AnalysisRecord){result->hazard,
                                            meaning_of(rulebook, dcca->problem->rule),
                                            coverage_text_stop(dcca->stop), result->exhaustive,
                                            dcca->states, result->tree.probability, xml});
    const bool written =
        write_file(self, output_dir_path(self, OUTPUT_DIR_TREE).text, xml, diagnostic);
    free(xml);
    return written;
}

bool output_dir_write(OutputDir *self, const DccaResult *result, Diagnostic *diagnostic) {
    const Dcca *dcca = &result->dcca;
    bool written = write_tree(self, result, diagnostic);
    for (uint32_t i = 0; i < dcca->set_count && written; i++) {
        written = write_set(self, result, i, diagnostic);
    }
    if (written && dcca->stop == STOP_JAMMED) {
        char *text = witness_of_jam(self->scenario, dcca);
        written = write_file(self, output_dir_path(self, OUTPUT_DIR_JAM).text, text, diagnostic);
        free(text);
    }
    record_faults(&self->campaign, dcca, &result->tree);
    record_words(&self->campaign, result);
    return written && (campaign_finish(&self->campaign, result->verdict, true) ||
                       cannot_record(self, diagnostic));
}

void output_dir_close(OutputDir *self) {
    campaign_close(&self->campaign);
    free(self->folder);
}
