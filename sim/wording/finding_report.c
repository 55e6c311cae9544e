#include "sim/wording/finding_report.h"

#include <math.h>
#include <string.h>

#include "plant/core/revision.h"
#include "sim/hazard/relevance.h"
#include "sim/wording/narration.h"

/* Faults named in a sentence; the lists hold the rest. */
#define SPOKEN_FAULTS 4

/* A list that keeps the closest faults; of those equally close, the first that were offered. */
typedef struct {
    RankedFaults *list;
    uint32_t distances[FINDING_REPORT_FAULTS];
} Ranking;

static void ranking_offer(Ranking *self, uint32_t fault, uint32_t distance) {
    RankedFaults *list = self->list;
    uint32_t at = list->count;
    if (list->count < FINDING_REPORT_FAULTS) {
        list->count++;
    } else {
        list->omitted++;
    }
    for (; at > 0 && self->distances[at - 1] > distance; at--) {
        if (at < FINDING_REPORT_FAULTS) {
            list->items[at] = list->items[at - 1];
            self->distances[at] = self->distances[at - 1];
        }
    }
    if (at < FINDING_REPORT_FAULTS) {
        list->items[at] = fault;
        self->distances[at] = distance;
    }
}

/* Without the correction: active ones that have made a difference, other active ones, the rest. */
static uint32_t distance_of(const FindingReport *self, const Plant *plant, uint32_t fault,
                            bool active) {
    if (layout_corrects(plant->layout, CORRECTION_FAULT_ORDER)) {
        return relevance_distance(plant, &self->finding, fault);
    }
    return active ? plant->faults[fault].activated_us == NEVER : 2;
}

static void list_faults(FindingReport *self, const Plant *plant) {
    Ranking active = {.list = &self->active};
    Ranking earlier = {.list = &self->earlier};
    Ranking both = {.list = &self->ranked};
    for (uint32_t fault = 0; fault < layout_faults_in_use(plant->layout); fault++) {
        const FaultState *state = &plant->faults[fault];
        const bool is_active = state->present || state->since_us >= self->finding.at_us;
        if (state->occurrences > 0 && (is_active || state->activated_us != NEVER)) {
            const uint32_t distance = distance_of(self, plant, fault, is_active);
            ranking_offer(is_active ? &active : &earlier, fault, distance);
            ranking_offer(&both, fault, distance);
        }
    }
}

static void speak_faults(Phrase *out, const Plant *plant, const char *heading,
                         const RankedFaults *list) {
    const uint32_t total = list->count + list->omitted;
    for (uint32_t i = 0; i < list->count && i < SPOKEN_FAULTS; i++) {
        const FaultState *state = &plant->faults[list->items[i]];
        if (i == 0) {
            phrase_add(out, " %s fault%s: ", heading, total > 1 ? "s" : "");
        }
        narrate_fault(out, plant->layout, list->items[i]);
        phrase_add(out, " %s %s%s%s", state->present ? "since" : "until",
                   phrase_seconds(state->since_us).text,
                   state->activated_us == NEVER ? ", so far without effect" : "",
                   i + 1 < total ? "; " : ".");
    }
    if (total > SPOKEN_FAULTS) {
        phrase_add(out, "and %u more.", total - SPOKEN_FAULTS);
    }
}

/* Handshakes, read-backs and copies of a report say nothing that another event does not. */
static bool is_telling(const Layout *layout, const Event *event) {
    if (event->kind == EVENT_POINT) {
        return point_has(layout_point_at(layout, event->subject, event->object), POINT_IN_LEAD_UP);
    }
    return event->kind != EVENT_CRUISES && event->kind != EVENT_READY;
}

static bool concerns(const Finding *finding, uint32_t entity) {
    return entity != NO_INDEX &&
           (entity == finding->where || entity == finding->train || entity == finding->other);
}

static bool bears_on(const Finding *finding, const Layout *layout, const Event *event) {
    if (!event_is_railway(event) || event->kind == EVENT_DIRECTION ||
        event->kind == EVENT_COMMAND) {
        return true;
    }
    /* At a crossing, the train's dealings with signals are beside the point. */
    if (finding->rule < RULE_COUNT && RULES[finding->rule].is_hazard &&
        focus_is_at_crossing(RULES[finding->rule].focus) && event->kind >= EVENT_SEES &&
        event->kind <= EVENT_LEAVES) {
        return false;
    }
    return is_telling(layout, event) &&
           (finding->where == NO_INDEX || concerns(finding, event->subject) ||
            (event_has_object(event) && concerns(finding, event->object)));
}

/* While controllers settle, a point may take several values in one instant. */
static bool is_superseded(const Event *event, const Event *later) {
    return event->kind == EVENT_POINT && later->kind == EVENT_POINT &&
           event->at_us == later->at_us && event->subject == later->subject &&
           event->object == later->object;
}

/* Among many faults, the comings and goings of the remote ones would crowd out all else. */
static bool is_of_remote_fault(const FindingReport *self, const Layout *layout,
                               const Event *event) {
    bool remote = !event_is_railway(event) && self->ranked.count > SPOKEN_FAULTS &&
                  layout_corrects(layout, CORRECTION_FAULT_ORDER);
    for (uint32_t i = 0; remote && i < SPOKEN_FAULTS; i++) {
        remote = self->ranked.items[i] != event->object;
    }
    return remote;
}

static void gather_lead_up(FindingReport *self, const Layout *layout,
                           const RecentEvents *recent_events) {
    uint32_t first = FINDING_REPORT_LEAD_UP;
    for (uint64_t back = 1; back <= recent_events->count && back <= RECENT_EVENTS_SIZE && first > 0;
         back++) {
        const Event *event =
            &recent_events->events[(recent_events->count - back) % RECENT_EVENTS_SIZE];
        if (bears_on(&self->finding, layout, event) && !is_of_remote_fault(self, layout, event) &&
            !(first < FINDING_REPORT_LEAD_UP && is_superseded(event, &self->lead_up[first]))) {
            self->lead_up[--first] = *event;
        }
    }
    self->lead_up_count = FINDING_REPORT_LEAD_UP - first;
    memmove(self->lead_up, self->lead_up + first, self->lead_up_count * sizeof(Event));
}

static double train_front_m(const Finding *finding, const Plant *plant) {
    const uint32_t first = layout_train(plant->layout, 0);
    const uint32_t train = finding->train != NO_INDEX ? finding->train : finding->where;
    return train != NO_INDEX && train >= first
               ? plant_front_m(plant, train - first, plant_now_us(plant))
               : NAN;
}

void finding_report_write(FindingReport *self, const Finding *finding, const Plant *plant,
                          const Rulebook *rulebook, const RecentEvents *recent_events) {
    *self = (FindingReport){.finding = *finding,
                            .at_m = train_front_m(finding, plant),
                            .event_count = recent_events->count};
    list_faults(self, plant);
    gather_lead_up(self, plant->layout, recent_events);

    Phrase out = phrase_in(self->sentence, sizeof self->sentence);
    narrate_finding(&out, plant->layout, rulebook, finding);
    if (self->active.count == 0) {
        phrase_add(&out, " No injected fault was active.");
    }
    if (self->earlier.count > 0 && self->ranked.items[0] == self->earlier.items[0]) {
        speak_faults(&out, plant, "Earlier", &self->earlier);
        speak_faults(&out, plant, "Active", &self->active);
    } else {
        speak_faults(&out, plant, "Active", &self->active);
        speak_faults(&out, plant, "Earlier", &self->earlier);
    }
}
