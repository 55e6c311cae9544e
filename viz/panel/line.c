/* The line as a schematic: its bands, kilometre posts, track and stations. */
#include "viz/panel/disagreement.h"
#include "viz/panel/panel_private.h"

enum { JOINT_GAP = 2, POST_SPACING = 84, CHEVRON_SPACING = 120 };

static Bands cut_bands(const Panel *self, Box box) {
    const bool crossings = self->layout->crossing_count > 0;
    Bands bands;
    bands.ruler = box_cut_top(&box, 22);
    bands.radio = box_cut_top(&box, crossings ? 22 : 0);
    bands.labels = box_cut_top(&box, 36);
    bands.track = box_cut_top(&box, crossings ? 100 : 84);
    bands.markers = box_cut_top(&box, crossings ? 18 : 0);
    bands.plates = box_cut_top(&box, 40);
    bands.flags = box_cut_top(&box, 59);
    return bands;
}

double line_height(const Panel *self) {
    return box_bottom(cut_bands(self, (Box){0}).flags);
}

static void draw_ruler(Panel *self, Box band) {
    const double step_m = round_step(POST_SPACING / self->schematic.points_per_m);
    const double first = ceil(fmax(0, camera_position_m(self, band.x)) / step_m);
    const double last_m = fmin(self->layout->length_m, camera_position_m(self, box_right(band)));
    double free_x = band.x;
    for (uint32_t i = 0; (first + i) * step_m <= last_m; i++) {
        const double x = camera_x(self, (first + i) * step_m);
        const Style style = TEXT(SIZE_SMALL, COLOUR_QUIET_TEXT);
        ShortText words;
        short_text_print(&words, "km %g", (first + i) * step_m / 1000);
        const Box label = {x + 5, band.y + 2, pen_text_width(&self->pen, style, words.text), 16};
        if (x >= free_x && box_right(label) <= box_right(band)) {
            pen_box(&self->pen, (Box){x, band.y + 4, 1, 13}, 0, COLOUR_TRACK);
            pen_text(&self->pen, label, style, words.text);
            free_x = box_right(label) + GAP;
        }
    }
}

/* The ground behind a tile: lighter when selected, red under a violation. */
static void draw_ground(Panel *self, const Bands *bands, const Tile *tile) {
    const Box box = {tile->x + self->line_shift, bands->radio.y, tile->width,
                     box_bottom(bands->flags) - bands->radio.y - 4};
    Colour colour = self->selection.entity == tile->entity ? COLOUR_CARD : 0;
    for (size_t i = 0; i < self->journal->violations.count; i++) {
        const Violation *violation = &self->journal->violations.items[i];
        if (panel_is_pending(self, violation) && !isnan(violation->at_m) &&
            schematic_tile_at(&self->schematic, violation->at_m) == tile) {
            colour = COLOUR_VIOLATION_WASH;
            break;
        }
    }
    if (colour != 0) {
        pen_box(&self->pen, box, 6, colour);
    }
}

static void draw_chevrons(Panel *self, Box rail, Colour colour) {
    if (self->frame->direction == DIRECTION_NONE) {
        return;
    }
    const double length = self->frame->direction == DIRECTION_FORWARD ? 11 : -11;
    const double spacing = rail.width / fmax(1, floor(rail.width / (2 * CHEVRON_SPACING)));
    const Box shown = box_common(rail, box_inset(self->line_box, -CHEVRON_SPACING, 0));
    for (int i = (int)((shown.x - rail.x) / spacing);
         rail.x + (i + 0.5) * spacing < box_right(shown); i++) {
        const Spot tip = {rail.x + (i + 0.5) * spacing + length / 2, box_centre(rail).y};
        pen_arrowhead(&self->pen, tip, length, rail.height + 9, colour);
    }
}

/* An occupied block is red and twice as thick. One that is misread has a frame. */
static void draw_block_track(Panel *self, const Bands *bands, const Tile *tile) {
    const bool occupied = self->frame->blocks[tile->entity].bodies > 0;
    const Colour colour = occupied ? COLOUR_OCCUPIED : COLOUR_TRACK;
    const double middle = box_centre(bands->track).y;
    Box rail = {tile->x + self->line_shift, middle - (occupied ? 4 : 2), tile->width,
                occupied ? 8 : 4};
    box_cut_left(&rail, tile->first ? JOINT_GAP : 0);
    box_cut_right(&rail, tile->last ? JOINT_GAP : 0);
    pen_box(&self->pen, rail, 0, colour);
    draw_chevrons(self, rail, colour);
    const Box frame = {rail.x, middle - 11, rail.width, 22};
    if (detector_misreads_block(self->frame, tile->entity)) {
        pen_outline(&self->pen, frame, 1.5, COLOUR_DISAGREEMENT);
    }
    widget_hit_area(self, frame, action_select(self, ACTION_SELECT, tile->entity, PART_DETECTOR));
}

/* The platform lies across the track from the entry signal. */
static void draw_station(Panel *self, const Bands *bands, const Tile *tile) {
    const bool first = tile == self->schematic.tiles;
    const double middle = box_centre(bands->track).y;
    const Box rail =
        box_inset((Box){tile->x + self->line_shift, middle - 2, tile->width, 4}, JOINT_GAP, 0);
    pen_box(&self->pen, rail, 0, COLOUR_TRACK);
    pen_box(&self->pen, (Box){first ? rail.x : box_right(rail) - 3, middle - 8, 3, 16}, 0,
            COLOUR_TRACK);
    const Box platform = {rail.x + 2, first ? middle + 13 : middle - 39, rail.width - 4, 26};
    pen_chip(&self->pen, platform, SIZE_HEADING,
             (Chip){layout_name(self->layout, tile->entity), COLOUR_STATION, COLOUR_TEXT});
    widget_hit_area(self, platform, action_select(self, ACTION_SELECT, tile->entity, PART_STATION));
}

static void draw_signals(Panel *self, const Bands *bands, const Tile *tile) {
    const double left = tile->x + self->line_shift;
    const bool is_block = tile->entity < self->layout->block_count;
    const bool is_first_station = tile == self->schematic.tiles;
    if (is_block ? tile->first : !is_first_station) {
        signal_draw(self, bands, left, SIDE_FIRST,
                    wire_of(self->layout, tile->entity,
                            is_block ? BLOCK_LAMP_FORWARD : STATION_ENTRY_LAMP));
    }
    if (is_block ? tile->last : is_first_station) {
        signal_draw(self, bands, left + tile->width, SIDE_SECOND,
                    wire_of(self->layout, tile->entity,
                            is_block ? BLOCK_LAMP_REVERSE : STATION_ENTRY_LAMP));
    }
}

/* A crossing's plate lies under its road, and the block's on the longer side of that. */
static void draw_plates(Panel *self, const Bands *bands, const Tile *tile) {
    double left = tile->x + self->line_shift;
    double right = left + tile->width;
    if (tile->crossing != NO_INDEX) {
        const double road = tile->crossing_x + self->line_shift;
        const bool block_is_left = road - left >= right - road;
        const double least = block_is_left ? left + TILE_MIN_WIDTH : left;
        const double most = (block_is_left ? right : right - TILE_MIN_WIDTH) - CROSSING_CLEARANCE;
        const double x = clamped(road - CROSSING_CLEARANCE / 2.0, least, most);
        plate_draw(self, bands, x, x + CROSSING_CLEARANCE,
                   layout_crossing(self->layout, tile->crossing));
        if (block_is_left) {
            right = x;
        } else {
            left = x + CROSSING_CLEARANCE;
        }
    }
    if (tile->first) {
        plate_draw(self, bands, left, right, tile->entity);
    }
}

static void draw_tile(Panel *self, const Bands *bands, const Tile *tile) {
    if (tile->crossing != NO_INDEX) {
        crossing_draw(self, bands, tile);
    }
    if (tile->entity < self->layout->block_count) {
        draw_block_track(self, bands, tile);
    } else {
        draw_station(self, bands, tile);
    }
    draw_signals(self, bands, tile);
    draw_plates(self, bands, tile);
}

void line_draw(Panel *self, Box box) {
    const Bands bands = cut_bands(self, box);
    const Tile *first = schematic_tile_at(&self->schematic, camera_position_m(self, box.x));
    const Tile *last = schematic_tile_at(&self->schematic, camera_position_m(self, box_right(box)));
    const Box outer = pen_clip(&self->pen, box);
    widget_hit_area(self, box, (Action){.kind = ACTION_DRAG_LINE});
    draw_ruler(self, bands.ruler);
    for (const Tile *tile = first; tile <= last; tile++) {
        draw_ground(self, &bands, tile);
    }
    markers_draw(self, &bands);
    labels_draw(self, &bands);
    for (const Tile *tile = first; tile <= last; tile++) {
        draw_tile(self, &bands, tile);
    }
    trains_draw(self, &bands);
    radio_draw(self, &bands);
    pen_clip(&self->pen, outer);
}
