/* What the display shows about the run, as opposed to the railway. */
#pragma once

#include "plant/core/basics.h"

typedef enum {
    VIEW_LINK_EMULATED, /* not on the bench */
    VIEW_LINK_WAITING,  /* its device has not answered yet */
    VIEW_LINK_UP,
    VIEW_LINK_STALE,    /* lost, cut or behind: its outputs are old */
    VIEW_LINK_RECORDED, /* in a replay */
    VIEW_LINK_COUNT
} ViewLink;

typedef struct {
    const char *name; /* lives as long as the view */
    ViewLink link;
    int64_t round_trip_us; /* typical; 0 if not known */
    int64_t stale_us;      /* how long it has been stale; 0 if not known */
} ViewDevice;

static inline bool view_device_is_well(const ViewDevice *self) {
    return self->link == VIEW_LINK_UP || self->link == VIEW_LINK_RECORDED;
}

typedef enum { VIEW_PASS, VIEW_FAIL, VIEW_INCONCLUSIVE } ViewVerdict;

typedef struct {
    double speed; /* simulated seconds per second; 0 for as fast as possible */
    bool paused;

    const ViewDevice *devices; /* one for each controller; NULL if all are emulated */
} RunStatus;

typedef enum {
    LOG_MESSAGE_VIOLATION,
    LOG_MESSAGE_SAFETY_BREACH, /* of a controller's requirement; it is shown as a violation too */
    LOG_MESSAGE_LESSER_BREACH, /* of a function requirement, or a doubtful one */
    LOG_MESSAGE_DISTURBANCE,
    LOG_MESSAGE_COMMAND, /* what an operator did */
    LOG_MESSAGE_REFUSAL, /* why a command had no effect */
    LOG_MESSAGE_BENCH,   /* news of a device */
    LOG_MESSAGE_KIND_COUNT
} LogMessageKind;

static inline bool log_message_is_violation(LogMessageKind kind) {
    return kind == LOG_MESSAGE_VIOLATION || kind == LOG_MESSAGE_SAFETY_BREACH;
}

/* The faults that bear most on a violation, the closest first. */
typedef struct {
    uint32_t items[8];
    uint32_t count;
} ClosestFaults;

/* Something that happened, in words. */
typedef struct {
    LogMessageKind kind;
    int64_t at_us;
    uint32_t entity;       /* what it concerns, or NO_INDEX */
    double at_m;           /* where; NAN for wherever the entity is */
    const char *invariant; /* of a violation; or what a breach is of */
    const char *text;
    ClosestFaults closest; /* of a violation */
} LogMessage;
