/* The faults that an FMEA studies, and the inventory of those that it does not. */
#pragma once

#include "sim/evidence/campaign.h"

/* One fault to be studied. */
typedef struct {
    FaultSpec spec;     /* its id is what the order `inject` takes */
    int64_t for_us;     /* how long it lasts at the moments, or NEVER to try several lengths */
    int64_t longest_us; /* that the search may let it last, or NEVER */
    bool declared;
} StudiedFault;

typedef struct {
    char component[2 * NAME_SIZE];
    char mode[2 * NAME_SIZE]; /* with any settings */
    bool included;
    const char *reason;
} InventoryLine;

typedef struct {
    StudiedFault *studied_faults;
    uint32_t count;
    InventoryLine *lines;
    uint32_t line_count;
} FaultList;

/* Takes the declared faults, and with `all` the catalogue too. `patterns` ends in NULL; if it is
 * not empty, a fault's id or target must match one of them. Fails if a pattern matches nothing, or
 * no fault is left. */
bool fault_list_draw_up(FaultList *self, const Scenario *scenario, bool all,
                        const char *const *patterns, Diagnostic *diagnostic);

void fault_list_release(FaultList *self);

/* The fault that takes the line to its safe state, to see whether `other` leads out of it. */
StudiedFault fault_list_primer(const Layout *layout, const StudiedFault *other);

/* Whether a case may end the fault by itself, without maintenance. */
static inline bool studied_fault_may_end(const StudiedFault *self) {
    return self->spec.chart == CHART_TRANSIENT || self->spec.chart == CHART_MINIMUM_DURATION;
}

/* The order by which a search may end it, or NULL. Barriers are left to the central office. */
static inline const char *studied_fault_ending(const StudiedFault *self) {
    if (self->spec.chart == CHART_UNTIL_MAINTENANCE) {
        return PARTS[self->spec.mode->part].repaired_by_office ? NULL : "repair";
    }
    return studied_fault_may_end(self) ? "clear" : NULL;
}

/* How long it lasts if nothing ends it early, or NEVER. */
static inline int64_t studied_fault_length_us(const StudiedFault *self) {
    return self->for_us > self->spec.minimum_us ? self->for_us : self->spec.minimum_us;
}
