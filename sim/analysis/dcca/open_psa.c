/* The fault tree in the Open-PSA Model Exchange Format. */
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "sim/analysis/dcca/fault_tree.h"
#include "sim/base/escape.h"
#include "sim/base/memory.h"

typedef struct {
    char text[2 * NAME_SIZE + 16];
} XmlName;

/* The format's names are ASCII here, start with a letter and hold no dot. No hyphen is left, so
 * the names that are made up with one are unlike any id. */
static XmlName name_for(const char *id) {
    XmlName name;
    snprintf(name.text, sizeof name.text, "%s%s", isalpha((unsigned char)id[0]) ? "" : "_", id);
    for (char *at = name.text; *at != '\0'; at++) {
        *at = isalnum((unsigned char)*at) ? *at : '_';
    }
    return name;
}

static XmlName event_name(const Problem *problem, uint32_t member) {
    XmlName name = name_for(problem_fault(problem, member)->id);
    bool taken =
        strcasecmp(name.text,
                   name_for(rulebook_id(&problem->experiment->rulebook, problem->rule)).text) == 0;
    for (uint32_t i = 0; i < member && !taken; i++) {
        taken = strcasecmp(name.text, name_for(problem_fault(problem, i)->id).text) == 0;
    }
    if (taken) {
        const size_t length = strlen(name.text);
        snprintf(name.text + length, sizeof name.text - length, "-n%u", member + 1);
    }
    return name;
}

static void put_label(FILE *out, const char *indent, const char *text) {
    markup(out, "%s<label>%s</label>\n", indent, text);
}

static void put_event(FILE *out, const Problem *problem, FaultSet one) {
    fprintf(out, "        <basic-event name=\"%s\"/>\n",
            event_name(problem, fault_set_first(one)).text);
}

/* A connective takes two operands at least, and a tree that is constant a house event. */
static void put_top(FILE *out, const Dcca *dcca, const char *name) {
    fprintf(out, "    <define-gate name=\"%s\">\n", name);
    fputs(dcca->set_count > 1 ? "      <or>\n" : "", out);
    for (uint32_t i = 0; i < dcca->set_count; i++) {
        const FaultSet faults = dcca->sets[i].faults;
        if (fault_set_size(faults) == 1) {
            put_event(out, dcca->problem, faults);
        } else if (faults != 0) {
            fprintf(out, "        <gate name=\"set-%u\"/>\n", i + 1);
        }
    }
    const bool constant = dcca->set_count == 0 || dcca->sets[0].faults == 0;
    fputs(constant ? "      <house-event name=\"without-faults\"/>\n" : "", out);
    fputs(dcca->set_count > 1 ? "      </or>\n" : "", out);
    fputs("    </define-gate>\n", out);
    if (constant) {
        fprintf(out,
                "    <define-house-event name=\"without-faults\">\n"
                "      <constant value=\"%s\"/>\n"
                "    </define-house-event>\n",
                dcca->set_count > 0 ? "true" : "false");
    }
}

static void put_set(FILE *out, const Dcca *dcca, uint32_t index) {
    fprintf(out, "    <define-gate name=\"set-%u\">\n      <and>\n", index + 1);
    for (FaultSet rest = dcca->sets[index].faults; rest != 0; rest &= rest - 1) {
        put_event(out, dcca->problem, rest);
    }
    fputs("      </and>\n    </define-gate>\n", out);
}

static void put_definition(FILE *out, const Problem *problem, uint32_t member) {
    fprintf(out, "    <define-basic-event name=\"%s\">\n", event_name(problem, member).text);
    put_label(out, "      ", problem_fault(problem, member)->id);
    if (!isnan(problem->probabilities[member])) {
        fprintf(out, "      <float value=\"%.15g\"/>\n", problem->probabilities[member]);
    }
    fputs("    </define-basic-event>\n", out);
}

char *fault_tree_xml(const Dcca *dcca, const char *label) {
    const Problem *problem = dcca->problem;
    const XmlName top = name_for(rulebook_id(&problem->experiment->rulebook, problem->rule));
    char *text = NULL;
    size_t size = 0;
    FILE *out = memory_checked(open_memstream(&text, &size));
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<opsa-mef>\n", out);
    fprintf(out, "  <define-fault-tree name=\"%s\">\n", top.text);
    put_label(out, "    ", label);
    put_top(out, dcca, top.text);
    FaultSet used = 0;
    for (uint32_t i = 0; i < dcca->set_count; i++) {
        used |= dcca->sets[i].faults;
        if (fault_set_size(dcca->sets[i].faults) > 1) {
            put_set(out, dcca, i);
        }
    }
    for (; used != 0; used &= used - 1) {
        put_definition(out, problem, fault_set_first(used));
    }
    fputs("  </define-fault-tree>\n</opsa-mef>\n", out);
    return memory_checked(fclose(out) == 0 ? text : NULL);
}
