/* A run's events as the table `trace` holds them. */
#pragma once

#include "plant/core/event.h"
#include "plant/track/layout.h"
#include "sim/evidence/sql.h"

enum { TRACE_COLUMNS = 5 };
#define TRACE_NULL INT64_MIN

/* at_us, kind, subject, object and value. */
typedef struct {
    int64_t values[TRACE_COLUMNS];
} TraceRow;

static inline TraceRow trace_row(const Event *event) {
    const bool has_object = event->object != NO_INDEX || event_is_motion(event);
    return (TraceRow){{event->at_us, event->kind,
                       event->subject != NO_INDEX ? (int64_t)event->subject : TRACE_NULL,
                       has_object ? (int64_t)(int32_t)event->object : TRACE_NULL, event->value}};
}

typedef struct {
    Sql *sql;
    const Layout *layout;
    sqlite3_stmt *rows; /* NULL at the end */
    Event event;        /* the one in hand */
    int64_t count;      /* read so far */
    bool damaged;       /* it ended at a row that is no event of this railway */
} Trace;

Trace trace_open(Sql *sql, const Layout *layout);

/* Takes the next event in hand. It is in order of time, and all that it refers to exists. */
bool trace_next(Trace *self);

void trace_close(Trace *self);
