#include "sim/evidence/trace.h"

#include <string.h>

#include "plant/core/state.h"
#include "sim/wording/narration.h"

/* Far beyond any run, and far from overflowing. */
#define LATEST_US (NEVER / 4)

typedef enum { CLASS_ANY, CLASS_CONTROLLER, CLASS_BLOCK, CLASS_CROSSING, CLASS_BODY } EntityClass;

/* What an event's subject and object must be, and the highest value that names something. */
// clang-format off
static const struct {
    EntityClass subject;
    EntityClass object;
    uint32_t highest;
} SHAPES[EVENT_KIND_COUNT] = {
  [EVENT_POINT] = {CLASS_CONTROLLER, CLASS_ANY, UINT16_MAX},
  [EVENT_DIRECTION] = {CLASS_ANY, CLASS_ANY, DIRECTION_REVERSE},
  [EVENT_COMMAND] = {CLASS_CONTROLLER, CLASS_ANY, COMMAND_REVERSE},
  [EVENT_BARRIER] = {CLASS_CROSSING, CLASS_ANY, BARRIER_STUCK},
  [EVENT_ACCELERATES] = {CLASS_BODY}, [EVENT_CRUISES] = {CLASS_BODY}, [EVENT_BRAKES] = {CLASS_BODY},
  [EVENT_COASTS] = {CLASS_BODY}, [EVENT_STOPS] = {CLASS_BODY},
  [EVENT_SEES] = {CLASS_BODY, CLASS_CONTROLLER},
  [EVENT_ENTERS] = {CLASS_BODY, CLASS_CONTROLLER},
  [EVENT_LEAVES] = {CLASS_BODY, CLASS_CONTROLLER},
  [EVENT_ENTERS_CROSSING] = {CLASS_BODY, CLASS_CROSSING},
  [EVENT_LEAVES_CROSSING] = {CLASS_BODY, CLASS_CROSSING},
  [EVENT_DERAILS] = {CLASS_BODY, CLASS_BLOCK},
  [EVENT_PARTS] = {CLASS_BODY, CLASS_BODY},
  [EVENT_RADIO_SENT] = {CLASS_ANY, CLASS_CROSSING, MESSAGE_RELEASE},
  [EVENT_RADIO_RECEIVED] = {CLASS_ANY, CLASS_CROSSING, MESSAGE_RELEASE},
  [EVENT_RADIO_LOST] = {CLASS_ANY, CLASS_CROSSING, MESSAGE_RELEASE},
  [EVENT_RADIO_IGNORED] = {CLASS_ANY, CLASS_CROSSING, MESSAGE_RELEASE},
};
// clang-format on

static bool is_of_class(const Layout *layout, uint32_t entity, EntityClass entity_class) {
    const uint32_t controllers = layout_controller_count(layout);
    switch (entity_class) {
    case CLASS_CONTROLLER:
        return entity < controllers;
    case CLASS_BLOCK:
        return entity < layout->block_count;
    case CLASS_CROSSING:
        return layout_is_crossing(layout, entity);
    case CLASS_BODY:
        return entity >= controllers && entity < layout_entity_count(layout);
    default:
        return entity == NO_INDEX || entity < layout_entity_count(layout);
    }
}

static bool is_sound(const Layout *layout, const Event *event) {
    if (event_name(event->kind) == NULL ||
        !is_of_class(layout, event->subject, SHAPES[event->kind].subject) ||
        (SHAPES[event->kind].highest != 0 && event->value > SHAPES[event->kind].highest)) {
        return false;
    }
    if (event->kind == EVENT_POINT) {
        return event->object < layout_slot_count(layout, event->subject) &&
               layout_point_at(layout, event->subject, event->object)->name != NULL;
    }
    if (!event_is_railway(event)) {
        return event->object < layout_faults_in_use(layout);
    }
    return !event_has_object(event) ||
           is_of_class(layout, event->object, SHAPES[event->kind].object);
}

Trace trace_open(Sql *sql, const Layout *layout) {
    return (Trace){.sql = sql,
                   .layout = layout,
                   .rows = sql_prepare(sql, "SELECT at_us, kind, subject, object, value, seq"
                                            " FROM main.trace ORDER BY seq")};
}

bool trace_next(Trace *self) {
    if (!sql_step(self->sql, self->rows)) {
        trace_close(self);
        return false;
    }
    TraceRow row;
    for (int column = 0; column < TRACE_COLUMNS; column++) {
        sqlite3_value *value = sqlite3_column_value(self->rows, column);
        row.values[column] =
            sqlite3_value_type(value) == SQLITE_INTEGER ? sqlite3_value_int64(value) : TRACE_NULL;
    }
    const int64_t *values = row.values;
    const Event event = {
        values[0], (uint32_t)values[1], values[2] == TRACE_NULL ? NO_INDEX : (uint32_t)values[2],
        values[3] == TRACE_NULL ? NO_INDEX : (uint32_t)values[3], (uint32_t)values[4]};
    const TraceRow again = trace_row(&event);
    self->damaged = memcmp(&row, &again, sizeof row) != 0 || event.at_us < self->event.at_us ||
                    event.at_us > LATEST_US || !is_sound(self->layout, &event) ||
                    sqlite3_column_int64(self->rows, TRACE_COLUMNS) != self->count + 1;
    if (self->damaged) {
        trace_close(self);
        return false;
    }
    self->event = event;
    self->count++;
    return true;
}

void trace_close(Trace *self) {
    sqlite3_finalize(self->rows);
    self->rows = NULL;
}
