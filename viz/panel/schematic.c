#include "viz/panel/schematic.h"

#include <stdlib.h>

#include "viz/surface/canvas.h"

static void add_tile(Schematic *self, uint32_t entity, uint32_t crossing, double from_m,
                     double to_m) {
    Tile *tile = &self->tiles[self->tile_count];
    bool first = self->tile_count == 0 || tile[-1].entity != entity;
    if (!first) {
        tile[-1].last = false;
    }
    *tile = (Tile){.entity = entity,
                   .crossing = crossing,
                   .from_m = from_m,
                   .to_m = to_m,
                   .first = first,
                   .last = true};
    self->tile_count++;
}

/* Adds the tiles of a block whose crossings start at `crossing`. Returns the next block's. */
static uint32_t add_block(Schematic *self, uint32_t block, uint32_t crossing) {
    const Layout *layout = self->layout;
    const CrossingSpec *crossings = layout->crossings;
    double from_m = layout->blocks[block].start_m;
    double end_m = from_m + layout->blocks[block].length_m;
    uint32_t end = crossing;
    while (end < layout->crossing_count && layout_block_at(layout, crossings[end].at_m) == block) {
        end++;
    }
    for (; crossing + 1 < end; crossing++) {
        double halfway_m = (crossings[crossing].at_m + crossings[crossing + 1].at_m) / 2;
        add_tile(self, block, crossing, from_m, halfway_m);
        from_m = halfway_m;
    }
    add_tile(self, block, crossing < end ? crossing : NO_INDEX, from_m, end_m);
    return end;
}

bool schematic_init(Schematic *self, const Layout *layout) {
    *self = (Schematic){.layout = layout};
    self->tiles = calloc(layout_controller_count(layout), sizeof *self->tiles);
    if (self->tiles == NULL) {
        return false;
    }
    add_tile(self, layout_station(layout, SIDE_FIRST), NO_INDEX, 0, 0);
    for (uint32_t block = 0, crossing = 0; block < layout->block_count; block++) {
        crossing = add_block(self, block, crossing);
    }
    add_tile(self, layout_station(layout, SIDE_SECOND), NO_INDEX, layout->length_m,
             layout->length_m);
    for (uint32_t train = 0; train < layout->train_count; train++) {
        self->longest_train_m = fmax(self->longest_train_m, layout->trains[train].length_m);
    }
    schematic_arrange(self, 0, 1);
    return true;
}

void schematic_release(Schematic *self) {
    free(self->tiles);
    *self = (Schematic){0};
}

static double interpolate(double at, double from, double to, double from_x, double to_x) {
    return to > from ? from_x + (to_x - from_x) * clamped((at - from) / (to - from), 0, 1) : from_x;
}

/* A station has no length of its own: it is drawn at the line's scale, and holds any train. */
static void set_scale(Schematic *self, double points_per_m) {
    const Layout *layout = self->layout;
    const double station_m = fmax(STATION_MIN_WIDTH / points_per_m, 1.1 * self->longest_train_m);
    self->tiles[0].from_m = -station_m;
    self->tiles[self->tile_count - 1].to_m = layout->length_m + station_m;
    self->points_per_m = points_per_m;
    self->width = 0;
    for (Tile *tile = self->tiles; tile < self->tiles + self->tile_count; tile++) {
        const double least = tile->crossing == NO_INDEX ? TILE_MIN_WIDTH : 2 * CROSSING_CLEARANCE;
        tile->x = self->width;
        tile->width = fmax((tile->to_m - tile->from_m) * points_per_m, least);
        self->width += tile->width;
        if (tile->crossing != NO_INDEX) {
            const double road_m = layout->crossings[tile->crossing].at_m;
            tile->crossing_x =
                clamped(interpolate(road_m, tile->from_m, tile->to_m, tile->x, self->width),
                        tile->x + CROSSING_CLEARANCE, self->width - CROSSING_CLEARANCE);
        }
    }
}

/* The largest scale at which the line fits; if none does, the one that suits an average block. */
static double fitting_scale(Schematic *self, double view_width) {
    enum { BISECTIONS = 24 };
    const Layout *layout = self->layout;
    double fits = 0;
    double too_large = fmax(view_width, 1) / layout->length_m;
    for (int i = 0; i < BISECTIONS; i++) {
        set_scale(self, (fits + too_large) / 2);
        if (self->width <= view_width) {
            fits = self->points_per_m;
        } else {
            too_large = self->points_per_m;
        }
    }
    return fits > 0 ? fits : TILE_MIN_WIDTH * (double)layout->block_count / layout->length_m;
}

void schematic_arrange(Schematic *self, double view_width, double zoom) {
    set_scale(self, fitting_scale(self, view_width) * zoom);
}

/* The last tile that starts no later than a position, or with `by_x` than an x. */
static const Tile *find_tile(const Schematic *self, double at, bool by_x) {
    uint32_t low = 0;
    for (uint32_t high = self->tile_count; high - low > 1;) {
        const uint32_t middle = low + (high - low) / 2;
        const Tile *tile = &self->tiles[middle];
        const double start = by_x ? tile->x : tile->from_m;
        low = start <= at ? middle : low;
        high = start <= at ? high : middle;
    }
    return &self->tiles[low];
}

const Tile *schematic_tile_at(const Schematic *self, double at_m) {
    return find_tile(self, at_m, false);
}

/* Within a tile, positions run evenly on either side of its road. */
static double convert(const Schematic *self, double at, bool from_x) {
    const Tile *tile = find_tile(self, at, from_x);
    const bool has_road = tile->crossing != NO_INDEX;
    const double road_m = has_road ? self->layout->crossings[tile->crossing].at_m : tile->from_m;
    const double metres[] = {tile->from_m, road_m, tile->to_m};
    const double xs[] = {tile->x, has_road ? tile->crossing_x : tile->x, tile->x + tile->width};
    const double *from = from_x ? xs : metres;
    const double *to = from_x ? metres : xs;
    const size_t half = at >= from[1];
    return interpolate(at, from[half], from[half + 1], to[half], to[half + 1]);
}

double schematic_x(const Schematic *self, double at_m) {
    return convert(self, at_m, false);
}

double schematic_position_m(const Schematic *self, double x) {
    return convert(self, x, true);
}
