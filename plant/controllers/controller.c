#include "plant/controllers/controller.h"

#include <stdalign.h>
#include <string.h>

#include "plant/controllers/scan.h"

/* What every controller remembers. Its type's own memory follows. */
typedef struct {
    uint16_t running;
    uint16_t restart_ack;
    uint16_t spare[2];
} CommonMemory;

_Static_assert(sizeof(CommonMemory) % alignof(int64_t) == 0, "a type's memory may hold times");

Controller controller_after(const Controller *previous, const ControllerType *type,
                            uint32_t index) {
    Controller self = {.type = type,
                       .index = index,
                       .first_output = type->first_output,
                       .first_field = type->first_field,
                       .slot_count = type->slot_count};
    if (previous != NULL) {
        self.number = previous->number + 1;
        self.first_wire = previous->first_wire + previous->slot_count;
        self.memory_offset = controller_memory_end(previous);
    }
    return self;
}

size_t controller_memory_end(const Controller *self) {
    const size_t align = alignof(int64_t);
    const size_t own = (self->type->memory_size + align - 1) / align * align;
    return self->memory_offset + sizeof(CommonMemory) + own;
}

static CommonMemory *common_memory(const Controller *self, ControllerMemories *memories) {
    void *start = (char *)memories + self->memory_offset;
    return start;
}

void *controller_memory(const Controller *self, ControllerMemories *memories) {
    return common_memory(self, memories) + 1;
}

int64_t controller_scan(const Layout *layout, uint32_t controller, ControllerMemories *memories,
                        const uint16_t *in, uint16_t *out, int64_t now_us) {
    const Controller *self = layout_controller(layout, controller);
    CommonMemory *memory = common_memory(self, memories);
    memset(out + self->first_output, 0, (self->first_field - self->first_output) * sizeof *out);
    if (in[controller_common_slot(self, COMMON_RUN)] == 0) {
        memset(memory, 0, sizeof *memory + self->type->memory_size);
        return NEVER;
    }
    const uint16_t restart_count = in[controller_common_slot(self, COMMON_RESTART_COUNT)];
    Scan scan = {.layout = layout,
                 .controller = self,
                 .in = in,
                 .out = out,
                 .now_us = now_us,
                 .wake_us = NEVER,
                 .cold_start = !memory->running,
                 .restart = memory->running && restart_count != memory->restart_ack};
    memory->running = true;
    memory->restart_ack = restart_count;
    out[controller_common_slot(self, COMMON_RESTART_ACK)] = restart_count;
    self->type->scan(controller_memory(self, memories), &scan);
    return scan.wake_us;
}

bool controllers_make_times_relative(const Layout *layout, ControllerMemories *copy,
                                     int64_t now_us) {
    bool all = true;
    for (uint32_t i = 0; i < layout_controller_count(layout); i++) {
        const Controller *each = layout_controller(layout, i);
        if (!common_memory(each, copy)->running || each->type->memory_size == 0) {
            continue;
        }
        if (each->type->make_times_relative != NULL) {
            each->type->make_times_relative(controller_memory(each, copy), layout, each, now_us);
        } else {
            all = false;
        }
    }
    return all;
}

int64_t controllers_silent_deadline_us(const Layout *layout, ControllerMemories *memories,
                                       int64_t now_us) {
    int64_t first_us = NEVER;
    for (uint32_t i = 0; i < layout_controller_count(layout); i++) {
        const Controller *each = layout_controller(layout, i);
        if (each->type->silent_deadline_us != NULL) {
            const int64_t at_us = each->type->silent_deadline_us(controller_memory(each, memories));
            first_us = at_us > now_us ? earlier_of(first_us, at_us) : first_us;
        }
    }
    return first_us;
}

void controller_tell_settings(const Layout *layout, const Controller *self,
                              const SettingSink *sink) {
    const LinesideTime *times = self->type->times;
    for (uint32_t i = 0; times != NULL && times[i].key != NULL; i++) {
        sink->time(sink->context, times[i].key, layout_lineside_time_us(layout, self, i));
    }
    if (self->type->tell_settings != NULL) {
        self->type->tell_settings(layout, self, sink);
    }
}

uint32_t controller_find_slot(const Controller *self, const char *name) {
    for (uint32_t slot = 0; slot < self->slot_count; slot++) {
        const char *candidate = controller_point(self, slot)->name;
        if (candidate != NULL && strcmp(candidate, name) == 0) {
            return slot;
        }
    }
    return NO_INDEX;
}

uint32_t controller_ack_slot(const Controller *self, uint32_t counter) {
    const char *name = controller_point(self, counter)->name;
    const char *last_word = strrchr(name, '_');
    const size_t stem = last_word != NULL ? (size_t)(last_word - name) : strlen(name);
    for (uint32_t slot = self->first_output; slot < self->first_field; slot++) {
        const char *other = controller_point(self, slot)->name;
        if (other != NULL && strncmp(other, name, stem) == 0 && strcmp(other + stem, "_ack") == 0) {
            return slot;
        }
    }
    return NO_INDEX;
}

uint32_t controller_announcing_slot(const Controller *self, uint32_t data) {
    while (controller_point(self, data)->type != POINT_COUNTER) {
        data++; /* restart_count ends the inputs */
    }
    return data;
}
