/* Something to draw on. All measures are pixels, from the top left corner. */
#pragma once

#include <math.h>

#include "plant/core/basics.h"

typedef uint32_t Colour; /* 0xTTRRGGBB, where T is how much shows through */

typedef struct {
    double x;
    double y;
} Spot;

typedef struct {
    double x;
    double y;
    double width;
    double height;
} Box;

typedef struct {
    int size_px;
    bool bold;
} Font;

enum { POLYGON_MAX_CORNERS = 8 };

typedef struct Canvas Canvas;

/* Whatever falls outside the canvas, or outside `clip`, is left out. Texts are UTF-8, on one line.
 */
struct Canvas {
    int width_px;
    int height_px;
    double density; /* pixels to the point: 1 on an ordinary screen, 2 on a dense one */
    Box clip;       /* on whole pixels */

    /* Fills a box with rounded corners. Its edges lie on whole pixels. */
    void (*box)(Canvas *self, Box box, double radius, Colour colour);

    /* Fills a convex polygon, whose corners may run either way round. */
    void (*polygon)(Canvas *self, const Spot *corners, size_t count, Colour colour);

    /* Writes from `left`, which is at half the height of a capital. */
    void (*text)(Canvas *self, Spot left, Font font, Colour colour, const char *text);

    double (*text_width)(Canvas *self, Font font, const char *text);
};

static inline Colour colour_faded(Colour colour, double opacity) {
    return colour | (Colour)(255 * (1 - opacity)) << 24;
}

static inline double box_right(Box box) {
    return box.x + box.width;
}

static inline double box_bottom(Box box) {
    return box.y + box.height;
}

static inline Spot box_centre(Box box) {
    return (Spot){box.x + box.width / 2, box.y + box.height / 2};
}

static inline Box box_around(Spot centre, double width, double height) {
    return (Box){centre.x - width / 2, centre.y - height / 2, width, height};
}

/* The box, less a margin on each side. */
static inline Box box_inset(Box box, double across, double down) {
    return (Box){box.x + across, box.y + down, box.width - 2 * across, box.height - 2 * down};
}

static inline bool box_holds(Box box, Spot spot) {
    return spot.x >= box.x && spot.x < box_right(box) && spot.y >= box.y &&
           spot.y < box_bottom(box);
}

/* What two boxes have in common; of no or negative size if nothing. */
static inline Box box_common(Box a, Box b) {
    const double x = fmax(a.x, b.x);
    const double y = fmax(a.y, b.y);
    return (Box){x, y, fmin(box_right(a), box_right(b)) - x,
                 fmin(box_bottom(a), box_bottom(b)) - y};
}

/* These four take a strip off one side of a box, and return the strip. */
static inline Box box_cut_top(Box *box, double height) {
    *box = (Box){box->x, box->y + height, box->width, box->height - height};
    return (Box){box->x, box->y - height, box->width, height};
}

static inline Box box_cut_bottom(Box *box, double height) {
    box->height -= height;
    return (Box){box->x, box_bottom(*box), box->width, height};
}

static inline Box box_cut_left(Box *box, double width) {
    *box = (Box){box->x + width, box->y, box->width - width, box->height};
    return (Box){box->x - width, box->y, width, box->height};
}

static inline Box box_cut_right(Box *box, double width) {
    box->width -= width;
    return (Box){box_right(*box), box->y, width, box->height};
}

/* `value`, or the nearer limit. */
static inline double clamped(double value, double low, double high) {
    if (value < low) {
        return low;
    }
    return value > high ? high : value;
}
