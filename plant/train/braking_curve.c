/* Braking curves on a line with gradients. The slope under a train's front acts on all of it. */
#include "plant/core/internal.h"

static double height_at(const Layout *layout, Side side, uint32_t step, double distance_m) {
    const Path *path = &layout->paths[side];
    step = step < layout->block_count ? step : layout->block_count;
    while (step > 0 && path->signal_m[step] > distance_m) {
        step--;
    }
    while (step < layout->block_count && path->signal_m[step + 1] <= distance_m) {
        step++;
    }
    const double beyond_m = distance_m > 0 ? distance_m - path->signal_m[step] : 0;
    return path->height_m[step] + beyond_m * layout_gradient_on(layout, side, step);
}

double reach_at(const Plant *plant, uint32_t body, double distance_m, double speed_mps) {
    const TrainSpec *spec = &plant->layout->trains[body];
    const double height_m =
        height_at(plant->layout, spec->from, plant->bodies[body].front_step, distance_m);
    return speed_mps * speed_mps + 2 * (spec->braking_mps2 * distance_m + GRAVITY_MPS2 * height_m);
}

double slope_mps2(const Plant *plant, uint32_t body) {
    const uint32_t step = plant->bodies[body].front_step;
    const Side side = side_of(plant, body);
    return step == 0 ? 0 : GRAVITY_MPS2 * layout_gradient_on(plant->layout, side, step - 1);
}

Quadratic reach_from_now(const Plant *plant, uint32_t body, double error_mps) {
    const Quadratic path = motion_from(&plant->bodies[body].motion, plant_now_us(plant));
    const double braking_mps2 = plant->layout->trains[body].braking_mps2 + slope_mps2(plant, body);
    const double acceleration_mps2 = 2 * path.c2;
    const double speed_mps = path.c1 + error_mps;
    return (Quadratic){reach_at(plant, body, path.c0, speed_mps),
                       2 * (speed_mps * acceleration_mps2 + braking_mps2 * path.c1),
                       acceleration_mps2 * (acceleration_mps2 + braking_mps2)};
}
