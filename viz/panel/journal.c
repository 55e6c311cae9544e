#include "viz/panel/journal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The array, with room for one more if that can be had. */
static void *grown(void *items, size_t *capacity, size_t count, size_t item_size) {
    if (count < *capacity) {
        return items;
    }
    void *larger = reallocarray(items, 2 * count + 16, item_size);
    if (larger == NULL) {
        return items;
    }
    *capacity = 2 * count + 16;
    return larger;
}

/* Makes room for one more item, and says whether there is. */
#define HAS_ROOM(series)                                                                           \
    ((series).items =                                                                              \
         grown((series).items, &(series).capacity, (series).count, sizeof *(series).items),        \
     (series).count < (series).capacity)

/* Returns the new count. */
static size_t drop_older_half(void *items, size_t count, size_t item_size) {
    const size_t kept = count - count / 2;
    memmove(items, (char *)items + count / 2 * item_size, kept * item_size);
    return kept;
}

bool journal_init(Journal *self, const Layout *layout, size_t limit) {
    *self = (Journal){.layout = layout, .limit = limit};
    self->open = calloc(layout->body_count + 1, sizeof *self->open);
    if (self->open != NULL) {
        journal_add_gap(self, 0);
    }
    return self->open != NULL;
}

void journal_release(Journal *self) {
    for (size_t i = 0; i < self->entries.count; i++) {
        free(self->entries.items[i].text);
    }
    for (size_t i = 0; i < self->violations.count; i++) {
        free(self->violations.items[i].text);
    }
    for (size_t i = 0; i < self->invariants.count; i++) {
        free(self->invariants.items[i]);
    }
    for (size_t i = 0; i < self->broken_requirements.count; i++) {
        free(self->broken_requirements.items[i].name);
        free(self->broken_requirements.items[i].text);
    }
    free(self->broken_requirements.items);
    free(self->entries.items);
    free(self->segments.items);
    free(self->onsets.items);
    free(self->violations.items);
    free(self->invariants.items);
    free(self->open);
    *self = (Journal){0};
}

/* Of the points, only those that a signaller would see change. */
static bool is_logged(const Layout *layout, const Event *event) {
    if (event->kind == EVENT_POINT) {
        return point_has(layout_point_at(layout, event->subject, event->object), POINT_IN_LOG);
    }
    return event->kind != EVENT_SEES && event->kind != EVENT_CRUISES && event->kind != EVENT_LEAVES;
}

bool journal_wants(const Layout *layout, const Event *event) {
    return event_is_motion(event) || is_logged(layout, event);
}

uint32_t journal_invariant(Journal *self, const char *id) {
    for (uint32_t i = 0; i < self->invariants.count; i++) {
        if (strcmp(self->invariants.items[i], id) == 0) {
            return i;
        }
    }
    char *copy = HAS_ROOM(self->invariants) ? strdup(id) : NULL;
    if (copy == NULL) {
        return NO_INDEX;
    }
    self->invariants.items[self->invariants.count] = copy;
    return (uint32_t)self->invariants.count++;
}

static void add_entry(Journal *self, Event event, const char *text) {
    if (self->entries.count >= self->limit) {
        for (size_t i = 0; i < self->entries.count / 2; i++) {
            free(self->entries.items[i].text);
        }
        self->entries.count =
            drop_older_half(self->entries.items, self->entries.count, sizeof(LogEntry));
    }
    char *copy = text != NULL ? strdup(text) : NULL;
    if ((text != NULL && copy == NULL) || !HAS_ROOM(self->entries)) {
        free(copy);
        self->missed++;
        return;
    }
    /* A log message comes late: a violation is dated from its start, and is on the disk first. */
    size_t place = self->entries.count++;
    for (; place > 0 && self->entries.items[place - 1].event.at_us > event.at_us; place--) {
        self->entries.items[place] = self->entries.items[place - 1];
    }
    self->entries.items[place] = (LogEntry){event, copy};
}

static void add_motion(Journal *self, const Event *event) {
    const uint32_t body = event->subject - layout_train(self->layout, 0);
    const double at_m = (int32_t)event->object / 100.0;
    DiagramSegment *open = &self->open[body];
    if (self->segments.count >= self->limit) {
        self->segments.count =
            drop_older_half(self->segments.items, self->segments.count, sizeof(DiagramSegment));
    }
    if (open->from_us < event->at_us && HAS_ROOM(self->segments)) {
        open->to_us = event->at_us;
        open->to_m = at_m;
        self->segments.items[self->segments.count++] = *open;
    }
    *open = (DiagramSegment){body, event->at_us, NEVER, at_m, at_m, event->value / 1000.0};
}

static void add_onset(Journal *self, const Event *event) {
    if (self->onsets.count >= self->limit) {
        self->onsets.count = drop_older_half(self->onsets.items, self->onsets.count, sizeof(Event));
    }
    if (HAS_ROOM(self->onsets)) {
        self->onsets.items[self->onsets.count++] = *event;
    }
}

void journal_add_event(Journal *self, const Event *event) {
    if (event_is_motion(event)) {
        add_motion(self, event);
    }
    if (event->kind == EVENT_FAULT_ON) {
        add_onset(self, event);
    }
    if (is_logged(self->layout, event)) {
        add_entry(self, *event, NULL);
    }
}

static void add_violation(Journal *self, const LogMessage *log_message) {
    const uint32_t invariant = journal_invariant(self, log_message->invariant);
    char *text =
        invariant != NO_INDEX && HAS_ROOM(self->violations) ? strdup(log_message->text) : NULL;
    if (text == NULL) {
        self->missed++;
        return;
    }
    self->violations.items[self->violations.count++] = (Violation){
        log_message->at_us,  invariant, log_message->entity, log_message->at_m, text, false,
        log_message->closest};
}

static void add_broken_requirement(Journal *self, const LogMessage *log_message) {
    for (size_t i = 0; i < self->broken_requirements.count; i++) {
        const BrokenRequirement *known = &self->broken_requirements.items[i];
        if (known->controller == log_message->entity &&
            strcmp(known->name, log_message->invariant) == 0) {
            return;
        }
    }
    const BrokenRequirement added = {log_message->at_us, log_message->entity,
                                     log_message->kind == LOG_MESSAGE_SAFETY_BREACH,
                                     strdup(log_message->invariant), strdup(log_message->text)};
    if (added.name == NULL || added.text == NULL || !HAS_ROOM(self->broken_requirements)) {
        free(added.name);
        free(added.text);
        self->missed++;
        return;
    }
    self->broken_requirements.items[self->broken_requirements.count++] = added;
}

void journal_add_log_message(Journal *self, const LogMessage *log_message) {
    if (log_message_is_violation(log_message->kind)) {
        add_violation(self, log_message);
    }
    if (log_message->kind == LOG_MESSAGE_SAFETY_BREACH ||
        log_message->kind == LOG_MESSAGE_LESSER_BREACH) {
        add_broken_requirement(self, log_message);
    }
    add_entry(self,
              (Event){log_message->at_us, log_message->kind, log_message->entity, NO_INDEX, 0},
              log_message->text);
}

void journal_add_gap(Journal *self, uint64_t missed) {
    self->missed += missed;
    for (uint32_t body = 0; body < self->layout->body_count; body++) {
        self->open[body].from_us = NEVER;
    }
}

size_t journal_entries_until(const Journal *self, int64_t at_us) {
    size_t low = 0;
    for (size_t high = self->entries.count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (self->entries.items[middle].event.at_us <= at_us) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static bool is_nearer(int64_t candidate_us, int64_t best_us, int64_t at_us, bool later) {
    return later ? candidate_us > at_us && candidate_us < best_us
                 : candidate_us < at_us && (best_us == NEVER || candidate_us > best_us);
}

int64_t journal_find_incident_us(const Journal *self, int64_t at_us, bool later, uint32_t *entity) {
    int64_t best_us = NEVER;
    for (size_t i = 0; i < self->violations.count; i++) {
        if (is_nearer(self->violations.items[i].at_us, best_us, at_us, later)) {
            best_us = self->violations.items[i].at_us;
            *entity = self->violations.items[i].entity;
        }
    }
    for (size_t i = 0; i < self->onsets.count; i++) {
        if (is_nearer(self->onsets.items[i].at_us, best_us, at_us, later)) {
            best_us = self->onsets.items[i].at_us;
            *entity = self->onsets.items[i].subject;
        }
    }
    return best_us;
}

double diagram_segment_position_m(const DiagramSegment *self, int64_t at_us) {
    const double whole_s = seconds_of(self->to_us - self->from_us);
    const double share = whole_s > 0 ? seconds_of(at_us - self->from_us) / whole_s : 0;
    const double steady_m = copysign(self->from_speed_mps * whole_s, self->to_m - self->from_m);
    return self->from_m + steady_m * share + (self->to_m - self->from_m - steady_m) * share * share;
}
