#include "sim/analysis/dcca/coverage_text.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/base/phrase.h"

/* Appends to a text, which may start as NULL. */
__attribute__((format(printf, 2, 3))) static void extend(char **text, const char *format, ...) {
    char *more = NULL;
    char *whole = NULL;
    va_list values;
    va_start(values, format);
    const bool made = vasprintf(&more, format, values) >= 0 &&
                      asprintf(&whole, "%s%s", *text != NULL ? *text : "", more) >= 0;
    va_end(values);
    free(more);
    free(*text);
    *text = memory_checked(made ? whole : NULL);
}

/* Begins a sentence, to be extended before the next is begun. */
static char **begin(TextList *self) {
    self->texts = memory_grow(self->texts, self->count, sizeof(char *));
    return &self->texts[self->count++];
}

char *coverage_text_joined(const TextList *self, const char *between) {
    char *text = memory_text("");
    for (uint32_t i = 0; i < self->count; i++) {
        extend(&text, "%s%s", i > 0 ? between : "", self->texts[i]);
    }
    return text;
}

static void add_faults(char **text, const Problem *problem, FaultSet faults) {
    for (FaultSet rest = faults; rest != 0; rest &= rest - 1) {
        extend(text, "%s%s", rest != faults ? ", " : "",
               problem_fault(problem, fault_set_first(rest))->id);
    }
}

char *coverage_text_faults(const Problem *problem, FaultSet faults) {
    char *text = memory_text("");
    add_faults(&text, problem, faults);
    return text;
}

const char *coverage_text_stop(SearchStop stop) {
    static const char *const REASONS[] = {
        [STOP_STATES] = "it reached the limit on states",
        [STOP_MEMORY] = "it reached the limit on memory",
        [STOP_TIME] = "it reached the limit on time",
        [STOP_INTERRUPTED] = "it was interrupted",
        [STOP_JAMMED] = "the model could not go on in some runs, such as that of jam.yaml",
    };
    return REASONS[stop];
}

static void state_charts(TextList *self, const Problem *problem) {
    enum { BY_OFFICE = CHART_MINIMUM_DURATION + 1, KINDS };
    static const char *const CAN[KINDS] = {
        [CHART_TRANSIENT] = "Coming and going",
        [CHART_PERSISTENT] = "Coming for good",
        [CHART_UNTIL_MAINTENANCE] = "Coming, and being repaired at any time",
        [CHART_MINIMUM_DURATION] = "Coming, and going once their minimum has passed",
        [BY_OFFICE] = "Coming, and being repaired by the central office or the script",
    };
    FaultSet kinds[KINDS] = {0};
    for (uint32_t i = 0; i < problem->fault_count; i++) {
        const Chart chart = problem_fault(problem, i)->chart;
        const bool by_office = chart == CHART_UNTIL_MAINTENANCE && !problem_may_end(problem, i);
        kinds[by_office ? BY_OFFICE : (uint32_t)chart] |= fault_set_of(i);
    }
    char **text = begin(self);
    extend(text, "Faults: %u of the scenario's %u, with their own onsets set aside.",
           problem->fault_count, problem->experiment->layout.fault_count);
    for (uint32_t kind = 0; kind < KINDS; kind++) {
        if (kinds[kind] != 0) {
            extend(text, " %s: ", CAN[kind]);
            add_faults(text, problem, kinds[kind]);
            extend(text, ".");
        }
    }
}

static void add_passes(char **text, uint32_t passes) {
    if (passes == PASSES_EXHAUSTIVE) {
        extend(text, "any number");
    } else if (passes == 0) {
        extend(text, "NOT SEARCHED");
    } else {
        extend(text, passes == 1 ? "none" : "up to %u", passes - 1);
    }
}

/* Sizes with the same depth are named together. */
static void state_depth(TextList *self, const Dcca *dcca) {
    const uint32_t last = dcca->sizes - 1;
    char **text = begin(self);
    extend(text, "Spontaneous changes in one run (those after the start that alter something at "
                 "once): ");
    for (uint32_t from = 0, to = 0; from <= last; from = ++to) {
        while (to < last && dcca->passes[to + 1] == dcca->passes[from]) {
            to++;
        }
        extend(text, "%s", from > 0 ? "; " : "");
        add_passes(text, dcca->passes[from]);
        if (to == last) {
            extend(text, from == 0 ? ", for every set" : " for sets of %u or more", from);
        } else if (to == 0) {
            extend(text, " for the empty set");
        } else {
            extend(text, from == to ? " for sets of %u" : " for sets of %u to %u", from, to);
        }
    }
    extend(text, ". Faults from the start, and changes on demand, are not limited.");
}

static void state_windows(TextList *self, const Dcca *dcca) {
    const int64_t steps = (dcca->boundary_us + MILLISECOND_US - 1) / MILLISECOND_US;
    extend(begin(self),
           "Between those moments, each single fault had up to %d runs: its onset for good to "
           "within %s wherever the order of events changes, and a sample of other lengths.",
           DCCA_WINDOW_RUNS, phrase_seconds((steps > 1 ? steps : 1) * MILLISECOND_US).text);
}

TextList coverage_text_coverage(const Dcca *dcca) {
    const Problem *problem = dcca->problem;
    const int64_t duration_us = problem->experiment->duration_us;
    TextList self = {0};
    if (!dcca_is_complete(dcca)) {
        extend(begin(&self),
               "The search is NOT complete: %s. Each set listed is critical, but it may not be "
               "minimal, there may be others, and its order may matter where that is not said.",
               coverage_text_stop(dcca->stop));
    }
    state_charts(&self, problem);
    extend(begin(&self),
           "Moments: the start, %s before and after every event, and a grid of %s in between (%s "
           "while nothing moves). For two faults or more, a window that holds no such moment is "
           "not seen.",
           phrase_seconds(WALK_EDGE_US).text, phrase_seconds(problem->grid_us).text,
           phrase_seconds(WALK_STILL_STEPS * problem->grid_us).text);
    if (dcca_is_complete(dcca) && dcca->sizes > 1) {
        state_windows(&self, dcca);
    }
    if (problem->far_us != NEVER) {
        extend(begin(&self),
               "While a train moves, runs that differ only in when the central office will come, "
               "more than %s on, were followed as one.",
               phrase_seconds(problem->far_us).text);
    }
    if (dcca->sizes > 0) {
        state_depth(&self, dcca);
    }
    extend(begin(&self),
           "All else is as the scenario has it: its trains and script, the reference controllers, "
           "and runs that last %s%s.",
           duration_us != NEVER ? "up to " : "until nothing more can happen",
           duration_us != NEVER ? phrase_seconds(duration_us).text : "");
    return self;
}

TextList coverage_text_probability(const Dcca *dcca, const FaultTree *tree) {
    TextList self = {0};
    char **text = begin(&self);
    if (tree->unknown != 0) {
        extend(text, "The probability is not known: give 'probability' or 'rate' to ");
        add_faults(text, dcca->problem, tree->unknown);
        extend(text, ".");
        return self;
    }
    extend(text, "The probability is exact for the fault tree, which assumes that faults are "
                 "independent and ignores timing: it counts a set whenever all its faults occur in "
                 "one mission.");
    if (!dcca_is_complete(dcca)) {
        extend(begin(&self), "It counts only the sets that were found, so it may be too low.");
    }
    if (dcca->problem->mission_us != 0) {
        extend(begin(&self), "Rates were made probabilities over a mission of %s.",
               phrase_seconds(dcca->problem->mission_us).text);
    }
    return self;
}

TextList coverage_text_order(const Problem *problem, const CriticalSet *set) {
    TextList self = {0};
    for (FaultSet rest = set->faults; rest != 0; rest &= rest - 1) {
        const uint32_t member = fault_set_first(rest);
        const char *id = problem_fault(problem, member)->id;
        if (set->precedes[member] != 0) {
            char **text = begin(&self);
            extend(text, "%s must come no later than ", id);
            add_faults(text, problem, set->precedes[member]);
            extend(text, ".");
        }
        if (set->must_end & fault_set_of(member)) {
            extend(begin(&self), "%s must come and then end again.", id);
        }
    }
    return self;
}

char *coverage_text_sequence(const Problem *problem, const CriticalSet *set) {
    char *text = NULL;
    for (uint32_t i = 0; i < set->witness.count; i++) {
        const FaultChange change = set->witness.changes[i];
        extend(&text, "%s %s at %s, ", problem_fault(problem, change.member)->id,
               change.comes ? "comes" : "ends", phrase_seconds(change.at_us).text);
    }
    extend(&text, "%s at %s", rulebook_id(&problem->experiment->rulebook, problem->rule),
           phrase_seconds(set->timing.hazard_us).text);
    return text;
}
