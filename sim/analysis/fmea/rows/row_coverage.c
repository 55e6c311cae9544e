#include "sim/analysis/fmea/rows/row_coverage.h"

#include <inttypes.h>

/* A search has done its work once it is this close where the order of events changes, and where
 * trains run at other times. */
#define CLOSE_ENOUGH_US MILLISECOND_US
#define FINE_ENOUGH_US SECOND_US

static bool onsets_are_cut_short(const SearchCoverage *self) {
    return self->windows.boundary_us > CLOSE_ENOUGH_US || self->windows.moved_us > FINE_ENOUGH_US;
}

bool coverage_is_cut_short(const SearchCoverage *self) {
    return !self->hazard &&
           (onsets_are_cut_short(self) || self->states_cut_short || self->unusable);
}

/* Rounded up to two digits, since it is a bound. */
static Seconds bound_of(int64_t span_us) {
    int64_t unit_us = MILLISECOND_US;
    while (span_us > 100 * unit_us) {
        unit_us *= 10;
    }
    return phrase_seconds(span_us > unit_us ? (span_us + unit_us - 1) / unit_us * unit_us
                                            : unit_us);
}

static void add_onsets(Phrase *out, const SearchCoverage *self) {
    const WindowCoverage *windows = &self->windows;
    phrase_add(out, "Onsets from 0 to %s, ", phrase_seconds(windows->last_onset_us).text);
    if (self->length_us == NEVER) {
        phrase_add(out, "for good");
    } else {
        phrase_add(out, "for %s", phrase_seconds(self->length_us).text);
    }
    phrase_add(out, ": %u runs", windows->onset_runs);
    if (windows->grid_us == 0) {
        phrase_add(out, ", which stand for all.");
        return;
    }
    phrase_add(out, ", at most %s apart", bound_of(windows->grid_us).text);
    if (windows->moved_us > 0) {
        phrase_add(out, "; %s where trains run differently", bound_of(windows->moved_us).text);
    }
    phrase_add(out, "; %s where the order of events changes.", bound_of(windows->boundary_us).text);
    if (onsets_are_cut_short(self)) {
        phrase_add(out, " The limit on runs cut this short, and a narrower window can be missed.");
    }
}

static void add_lengths(Phrase *out, const SearchCoverage *self) {
    if (self->longest_us == 0) {
        return;
    }
    phrase_add(out, " Other lengths");
    if (self->longest_us != NEVER) {
        phrase_add(out, ", up to %s only", phrase_seconds(self->longest_us).text);
    }
    phrase_add(out, ": a sample of %u runs.", self->windows.length_runs);
}

static void add_states(Phrase *out, const SearchCoverage *self) {
    if (!self->states_searched) {
        phrase_add(out, self->longest_us != 0 && !self->hazard
                            ? " It was not made to come more than once."
                            : "");
        return;
    }
    phrase_add(out, " The search through states (%" PRIu64 ") ", self->states);
    if (self->unusable) {
        phrase_add(out,
                   "found a run that could not be made a case; 'railhil dcca' shows such runs.");
    } else if (self->hazard) {
        phrase_add(out, "found the hazard.");
    } else if (self->passes == PASSES_EXHAUSTIVE) {
        phrase_add(out, "covered any number of comings and goings.");
    } else if (self->passes <= 1) {
        phrase_add(out, "was cut short before it had covered one spontaneous change.");
    } else {
        phrase_add(out, "%s up to %u spontaneous change%s in a run.",
                   self->states_cut_short ? "was cut short, and covered only" : "covered",
                   self->passes - 1, self->passes == 2 ? "" : "s");
    }
}

void coverage_narrate(Phrase *out, const SearchCoverage *self, bool on_bench) {
    if (self->windows.onset_runs == 0) {
        phrase_add(out, "Only the moments of the campaign; 'railhil dcca' searches between them.");
        return;
    }
    if (on_bench) {
        phrase_add(out,
                   "The bench ran only the row's cases. They come from a search with the "
                   "reference controllers, which reach %s hazard. ",
                   self->hazard ? "a" : "no");
    }
    if (self->windows.idle) {
        phrase_add(out, "Every onset and length: it makes no difference even if it is there all "
                        "the time.");
        return;
    }
    add_onsets(out, self);
    add_lengths(out, self);
    add_states(out, self);
}
