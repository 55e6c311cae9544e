/* Which part of the line is in view. */
#include "viz/panel/panel_private.h"

/* Close enough to tell a train's stopping place from the signal. */
#define MAX_POINTS_PER_M 4.0

/* Puts an x of the schematic at the view's left edge, as far as the line's ends allow. */
static void place(Panel *self, double left_x) {
    left_x = clamped(left_x, 0, fmax(0, self->schematic.width - self->line_box.width));
    self->left_m = left_x > 0 ? schematic_position_m(&self->schematic, left_x) : -INFINITY;
    /* On whole pixels, so that symbols keep their shape as they move. */
    self->line_shift = round((self->line_box.x - left_x) * self->pen.scale) / self->pen.scale;
}

void camera_settle(Panel *self, Box line_box) {
    const Layout *layout = self->layout;
    self->line_box = line_box;
    schematic_arrange(&self->schematic, line_box.width, self->zoom);
    panel_show_place(self, frame_place_m(self->frame, layout, self->wanted_entity));
    self->wanted_entity = NO_INDEX;
    const BodyFrame *followed = frame_body(self->frame, self->followed);
    if (followed == NULL) {
        self->followed = NO_INDEX;
    } else {
        self->wanted_m = followed->front_m;
    }
    if (isnan(self->left_m)) {
        self->left_m = layout->direction == DIRECTION_REVERSE ? INFINITY : -INFINITY;
    }
    place(self, isnan(self->wanted_m)
                    ? schematic_x(&self->schematic, self->left_m)
                    : schematic_x(&self->schematic, self->wanted_m) - line_box.width / 2);
    self->wanted_m = NAN;
}

void camera_pan(Panel *self, double points) {
    self->followed = NO_INDEX;
    place(self, schematic_x(&self->schematic, self->left_m) + points);
}

void camera_zoom(Panel *self, double factor, double x) {
    const double anchor_m = camera_position_m(self, x);
    const double most = fmax(1, self->zoom * MAX_POINTS_PER_M / self->schematic.points_per_m);
    self->zoom = clamped(self->zoom * factor, 1, most);
    schematic_arrange(&self->schematic, self->line_box.width, self->zoom);
    place(self, schematic_x(&self->schematic, anchor_m) - (x - self->line_box.x));
}

void panel_show_place(Panel *self, double at_m) {
    if (!isnan(at_m)) {
        self->wanted_m = at_m;
        self->followed = NO_INDEX;
    }
}
