#include "sim/evidence/trace.h"

#include <string.h>

#include "plant/core/state.h"
#include "sim/wording/narration.h"

/* Far beyond any run, and far from overflowing. */
#define LATEST_US (NEVER / 4)

typedef enum { CAST_ANY, CAST_CONTROLLER, CAST_BLOCK, CAST_CROSSING, CAST_BODY } Cast;

/* What an event's subject and object must be, and the highest value that names something. */
// clang-format off
static const struct {
    Cast subject;
    Cast object;
    uint32_t highest;
} SHAPES[EVENT_KIND_COUNT] = {
  [EVENT_POINT] = {CAST_CONTROLLER, CAST_ANY, UINT16_MAX},
  [EVENT_DIRECTION] = {CAST_ANY, CAST_ANY, DIRECTION_REVERSE},
  [EVENT_COMMAND] = {CAST_CONTROLLER, CAST_ANY, COMMAND_REVERSE},
  [EVENT_BARRIER] = {CAST_CROSSING, CAST_ANY, BARRIER_STUCK},
  [EVENT_ACCELERATES] = {CAST_BODY}, [EVENT_CRUISES] = {CAST_BODY}, [EVENT_BRAKES] = {CAST_BODY},
  [EVENT_COASTS] = {CAST_BODY}, [EVENT_STOPS] = {CAST_BODY},
  [EVENT_SEES] = {CAST_BODY, CAST_CONTROLLER},
  [EVENT_ENTERS] = {CAST_BODY, CAST_CONTROLLER},
  [EVENT_LEAVES] = {CAST_BODY, CAST_CONTROLLER},
  [EVENT_ENTERS_CROSSING] = {CAST_BODY, CAST_CROSSING},
  [EVENT_LEAVES_CROSSING] = {CAST_BODY, CAST_CROSSING},
  [EVENT_DERAILS] = {CAST_BODY, CAST_BLOCK},
  [EVENT_PARTS] = {CAST_BODY, CAST_BODY},
  [EVENT_RADIO_SENT] = {CAST_ANY, CAST_CROSSING, MESSAGE_RELEASE},
  [EVENT_RADIO_RECEIVED] = {CAST_ANY, CAST_CROSSING, MESSAGE_RELEASE},
  [EVENT_RADIO_LOST] = {CAST_ANY, CAST_CROSSING, MESSAGE_RELEASE},
  [EVENT_RADIO_IGNORED] = {CAST_ANY, CAST_CROSSING, MESSAGE_RELEASE},
};
// clang-format on

static bool is_cast(const Layout *layout, uint32_t entity, Cast cast) {
    const uint32_t controllers = layout_controller_count(layout);
    switch (cast) {
    case CAST_CONTROLLER:
        return entity < controllers;
    case CAST_BLOCK:
        return entity < layout->block_count;
    case CAST_CROSSING:
        return layout_is_crossing(layout, entity);
    case CAST_BODY:
        return entity >= controllers && entity < layout_entity_count(layout);
    default:
        return entity == NO_INDEX || entity < layout_entity_count(layout);
    }
}

static bool is_sound(const Layout *layout, const Event *event) {
    if (event_name(event->kind) == NULL ||
        !is_cast(layout, event->subject, SHAPES[event->kind].subject) ||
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
    return !event_has_object(event) || is_cast(layout, event->object, SHAPES[event->kind].object);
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
