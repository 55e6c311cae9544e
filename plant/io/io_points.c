#include "plant/io/io_points.h"

const char *const ALARM_NAMES[] = {"safe_state",       "lamp",      "cabinet_open",
                                   "cabinet_fire",     "self_test", "detector_silent",
                                   "neighbour_silent", "barrier",   NULL};

uint16_t point_max(const PointSpec *self) {
    if (self->type != POINT_CHOICE) {
        return self->type == POINT_FLAG ? 1 : UINT16_MAX;
    }
    uint16_t last = 0;
    while (self->value_names[last + 1] != NULL) {
        last++;
    }
    return last;
}

const char *point_value_name(const PointSpec *self, uint16_t value) {
    return self->type == POINT_CHOICE && value <= point_max(self) ? self->value_names[value] : NULL;
}
