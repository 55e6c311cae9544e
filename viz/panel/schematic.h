/* Where each part of the line lies on the panel.
 *
 * The line is one row of tiles. A tile is a station or a block; a block with several crossings is
 * one tile for each. Tiles are as wide as they are long, except that each has the room that its
 * symbols need. Measures are points, from the left end of the first station. */
#pragma once

#include "plant/track/layout.h"

enum {
    TILE_MIN_WIDTH = 112,
    STATION_MIN_WIDTH = 132,
    CROSSING_CLEARANCE = 120, /* from the middle of the road to either end of its tile */
};

typedef struct {
    uint32_t entity;   /* a block or a station */
    uint32_t crossing; /* or NO_INDEX */
    double from_m;
    double to_m;
    bool first; /* of its entity's tiles */
    bool last;

    double x;
    double width;
    double crossing_x;
} Tile;

typedef struct {
    const Layout *layout;
    Tile *tiles; /* in line order */
    uint32_t tile_count;
    double longest_train_m;

    double points_per_m; /* in tiles that have more than their least width */
    double width;
} Schematic;

/* Cuts the line into tiles. `layout` must outlive the schematic. False if out of memory. */
bool schematic_init(Schematic *self, const Layout *layout);

void schematic_release(Schematic *self);

/* Sizes the tiles. At a zoom of 1 they fill `view_width`, or are as narrow as they may be. */
void schematic_arrange(Schematic *self, double view_width, double zoom);

/* The tile that holds a position; the nearest one for a position beyond them all. */
const Tile *schematic_tile_at(const Schematic *self, double at_m);

/* Where a position lies; the nearer end for one that is beyond the stations. */
double schematic_x(const Schematic *self, double at_m);

/* The reverse of schematic_x. */
double schematic_position_m(const Schematic *self, double x);
