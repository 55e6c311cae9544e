/* One controller of a line: its type, and its own range of wires and of memory.
 *
 * A wire is one slot of one controller, numbered across the whole line. A controller is a function
 * from its inputs, its memory and the time to its outputs and its next wake-up, and a reference one
 * runs unchanged in-process or at the far end of a link. */
#pragma once

#include "plant/controllers/controller_type.h"

/* Plain data that points only at constants, so a copy may outlive its layout. */
struct Controller {
    const ControllerType *type;
    uint32_t number; /* as an entity */
    uint32_t index;  /* among the blocks, the stations, the crossings or the lineside controllers */
    uint32_t first_wire;
    uint32_t first_output; /* these three are slots, as in ControllerType */
    uint32_t first_field;
    uint32_t slot_count;
    size_t memory_offset; /* in the line's ControllerMemories */
};

/* The memories of all reference controllers of a line, in Layout.memories_size bytes of flat data.
 * All zero is a line on which none has started. */
typedef struct ControllerMemories ControllerMemories;

/* The controller that follows `previous`, which is NULL for the first of a line. */
Controller controller_after(const Controller *previous, const ControllerType *type, uint32_t index);

/* Where the next controller's memory begins. */
size_t controller_memory_end(const Controller *self);

/* The memory of its type's own. */
void *controller_memory(const Controller *self, ControllerMemories *memories);

/* One scan of the reference controller. `in` and `out` are indexed by slot, and may be one array;
 * every output slot is written.
 * The heartbeat is left at zero: it belongs to whatever hosts the controller on a link.
 * Returns when the controller must be scanned again if no input changes, or NEVER.
 * Of the layout, a controller reads only its own settings. */
int64_t controller_scan(const Layout *layout, uint32_t controller, ControllerMemories *memories,
                        const uint16_t *in, uint16_t *out, int64_t now_us);

/* Puts a copy of the memories into the form in which a search compares them. False if some type
 * does not say where it keeps times, so that the time of day must be compared too. */
bool controllers_make_times_relative(const Layout *layout, ControllerMemories *copy,
                                     int64_t now_us);

/* The first of their silent deadlines after now, or NEVER. */
int64_t controllers_silent_deadline_us(const Layout *layout, ControllerMemories *memories,
                                       int64_t now_us);

/* Tells all that the reference controller reads from the layout. */
void controller_tell_settings(const Layout *layout, const Controller *self,
                              const SettingSink *sink);

/* The slot with that name, field wires included, or NO_INDEX. */
uint32_t controller_find_slot(const Controller *self, const char *name);

/* The output that acknowledges an input counter, as message_ack does message_count; or NO_INDEX. */
uint32_t controller_ack_slot(const Controller *self, uint32_t counter);

/* The counter that announces a POINT_MESSAGE_DATA. */
uint32_t controller_announcing_slot(const Controller *self, uint32_t data);

static inline const PointSpec *controller_point(const Controller *self, uint32_t slot) {
    return &self->type->points[slot];
}

static inline uint32_t controller_wire(const Controller *self, uint32_t slot) {
    return self->first_wire + slot;
}

static inline bool controller_is_input(const Controller *self, uint32_t slot) {
    return slot < self->first_output;
}

static inline bool controller_is_output(const Controller *self, uint32_t slot) {
    return slot >= self->first_output && slot < self->first_field;
}

static inline uint32_t controller_common_slot(const Controller *self, CommonPoint point) {
    return point <= COMMON_RESTART_COUNT ? self->first_output - 1 - (COMMON_RESTART_COUNT - point)
                                         : self->first_field - 1 - (COMMON_HEARTBEAT - point);
}

static inline uint32_t controller_common_wire(const Controller *self, CommonPoint point) {
    return controller_wire(self, controller_common_slot(self, point));
}

/* The last output. Those before it are the ones that reach the railway. */
static inline uint32_t controller_heartbeat_slot(const Controller *self) {
    return controller_common_slot(self, COMMON_HEARTBEAT);
}

/* An input slot that is no point's. A change to it brings on an exchange with the controller's
 * device, as any other does. */
static inline uint32_t controller_read_request_slot(const Controller *self) {
    return self->first_output - COMMON_INPUT_COUNT;
}
