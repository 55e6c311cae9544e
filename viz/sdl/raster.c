#include "viz/sdl/raster.h"

#include <SDL.h>
#include <assert.h>
#include <errno.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

/* Pixels from the first up to, but not including, the second of each pair. */
typedef struct {
    int left;
    int right;
    int top;
    int bottom;
} Bounds;

/* The line a*x + b*y + c = 0, scaled so that the sum is the distance to the inner side. */
typedef struct {
    double a;
    double b;
    double c;
} Edge;

static Bounds visible_part(const Canvas *canvas, Box box) {
    const Box clip = box_common(canvas->clip, (Box){0, 0, canvas->width_px, canvas->height_px});
    if (clip.width <= 0 || clip.height <= 0) {
        return (Bounds){0};
    }
    return (Bounds){
        .left = (int)floor(clamped(box.x, clip.x, box_right(clip))),
        .right = (int)ceil(clamped(box_right(box), clip.x, box_right(clip))),
        .top = (int)floor(clamped(box.y, clip.y, box_bottom(clip))),
        .bottom = (int)ceil(clamped(box_bottom(box), clip.y, box_bottom(clip))),
    };
}

static Colour *row_at(Canvas *canvas, int y) {
    return ((Raster *)canvas)->pixels + (size_t)y * (size_t)canvas->width_px;
}

/* `cover` runs from 0 to 256. Red and blue are far enough apart to be mixed in one go. */
static void blend(Colour *pixel, Colour colour, uint32_t cover) {
    cover = cover * (256 - (colour >> 24)) >> 8;
    const uint32_t rest = 256 - cover;
    const uint32_t red_blue = (colour & 0xff00ffU) * cover + (*pixel & 0xff00ffU) * rest;
    const uint32_t green = (colour & 0x00ff00U) * cover + (*pixel & 0x00ff00U) * rest;
    *pixel = ((red_blue >> 8) & 0xff00ffU) | ((green >> 8) & 0x00ff00U);
}

/* How much of a pixel is covered whose centre lies that far inside an edge. */
static uint32_t cover_at(double depth_px) {
    return (uint32_t)(256 * clamped(depth_px + 0.5, 0, 1));
}

static void fill_span(Colour *row, int left, int right, Colour colour) {
    if (colour >> 24 == 0 && left < right) {
        SDL_memset4(row + left, colour, (size_t)(right - left));
        return;
    }
    for (int x = left; x < right; x++) {
        blend(&row[x], colour, 256);
    }
}

static void fill_box(Canvas *canvas, Box box, double radius, Colour colour) {
    const Bounds bounds = visible_part(canvas, box);
    radius = fmin(radius, fmin(box.width, box.height) / 2);
    const Box core = box_inset(box, radius, radius);
    const int core_left = (int)clamped(ceil(core.x), bounds.left, bounds.right);
    const int core_right = (int)clamped(floor(box_right(core)), core_left, bounds.right);
    for (int y = bounds.top; y < bounds.bottom; y++) {
        Colour *row = row_at(canvas, y);
        const double dy = y + 0.5 - clamped(y + 0.5, core.y, box_bottom(core));
        if (dy == 0) {
            fill_span(row, bounds.left, bounds.right, colour);
            continue;
        }
        fill_span(row, core_left, core_right, colour);
        const int corners[][2] = {{bounds.left, core_left}, {core_right, bounds.right}};
        for (size_t i = 0; i < COUNT_OF(corners); i++) {
            for (int x = corners[i][0]; x < corners[i][1]; x++) {
                const double dx = x + 0.5 - clamped(x + 0.5, core.x, box_right(core));
                blend(&row[x], colour, cover_at(radius - sqrt(dx * dx + dy * dy)));
            }
        }
    }
}

/* The edges of a polygon, leaving out any of no length. Returns how many there are. */
static size_t find_edges(const Spot *corners, size_t count, Edge *edges) {
    double twice_area = 0;
    for (size_t i = 0; i < count; i++) {
        Spot next = corners[(i + 1) % count];
        twice_area += corners[i].x * next.y - next.x * corners[i].y;
    }
    size_t found = 0;
    for (size_t i = 0; i < count && twice_area != 0; i++) {
        Spot from = corners[i];
        Spot to = corners[(i + 1) % count];
        double length = copysign(hypot(to.x - from.x, to.y - from.y), twice_area);
        if (length != 0) {
            double a = (from.y - to.y) / length;
            double b = (to.x - from.x) / length;
            edges[found++] = (Edge){a, b, -a * from.x - b * from.y};
        }
    }
    return found;
}

static Box box_enclosing(const Spot *corners, size_t count) {
    Spot low = corners[0];
    Spot high = corners[0];
    for (size_t i = 1; i < count; i++) {
        low = (Spot){fmin(low.x, corners[i].x), fmin(low.y, corners[i].y)};
        high = (Spot){fmax(high.x, corners[i].x), fmax(high.y, corners[i].y)};
    }
    return (Box){low.x, low.y, high.x - low.x, high.y - low.y};
}

/* Narrows the bounds to the pixels of row `y` that the polygon can touch. */
static Bounds narrow_to_row(Bounds bounds, const Edge *edges, size_t count, int y) {
    for (const Edge *edge = edges; edge < edges + count; edge++) {
        if (edge->a != 0) {
            const double x = clamped(-(edge->b * (y + 0.5) + edge->c + 0.5) / edge->a, bounds.left,
                                     bounds.right);
            if (edge->a > 0) {
                bounds.left = (int)(x + 0.5);
            } else {
                bounds.right = (int)(x + 0.5);
            }
        }
    }
    return bounds;
}

static void fill_polygon(Canvas *canvas, const Spot *corners, size_t count, Colour colour) {
    assert(count >= 3 && count <= POLYGON_MAX_CORNERS);
    Edge edges[POLYGON_MAX_CORNERS];
    const size_t edge_count = find_edges(corners, count, edges);
    const Bounds bounds = visible_part(canvas, box_enclosing(corners, count));
    for (int y = bounds.top; y < bounds.bottom && edge_count > 0; y++) {
        Colour *row = row_at(canvas, y);
        const Bounds span = narrow_to_row(bounds, edges, edge_count, y);
        for (int x = span.left; x < span.right; x++) {
            double depth_px = 1;
            for (const Edge *edge = edges; edge < edges + edge_count; edge++) {
                const double inside_px = edge->a * (x + 0.5) + edge->b * (y + 0.5) + edge->c;
                depth_px = inside_px < depth_px ? inside_px : depth_px;
            }
            blend(&row[x], colour, cover_at(depth_px));
        }
    }
}

/* `origin` is the fine column at which the glyph's first one lies. */
static void put_glyph(Canvas *canvas, const Glyph *glyph, double origin, double top_px,
                      Colour colour) {
    const double left_px = ceil(origin / GLYPH_FINENESS);
    const double right_px = ceil((origin + glyph->width) / GLYPH_FINENESS);
    const Bounds bounds =
        visible_part(canvas, (Box){left_px, top_px, right_px - left_px, glyph->height_px});
    for (int y = bounds.top; y < bounds.bottom && bounds.left < bounds.right; y++) {
        const uint8_t *covers = glyph->cover + (ptrdiff_t)(y - (int)top_px) * glyph->width;
        Colour *row = row_at(canvas, y);
        for (int x = bounds.left; x < bounds.right; x++) {
            const uint32_t cover = covers[x * GLYPH_FINENESS - (int)origin];
            if (cover != 0) {
                blend(&row[x], colour, cover + cover / 128);
            }
        }
    }
}

static void write_text(Canvas *canvas, Spot left, Font font, Colour colour, const char *text) {
    double column = round(left.x) * GLYPH_FINENESS;
    while (*text != '\0') {
        const Glyph *glyph = typeface_next(((Raster *)canvas)->typeface, font, &text);
        put_glyph(canvas, glyph, column + glyph->left, round(left.y) + glyph->top_px, colour);
        column += glyph->advance;
    }
}

static double measure_text(Canvas *canvas, Font font, const char *text) {
    double columns = 0;
    while (*text != '\0') {
        columns += typeface_next(((Raster *)canvas)->typeface, font, &text)->advance;
    }
    return columns / GLYPH_FINENESS;
}

Raster raster_make(Typeface *typeface) {
    return (Raster){
        .canvas = {.density = 1,
                   .box = fill_box,
                   .polygon = fill_polygon,
                   .text = write_text,
                   .text_width = measure_text},
        .typeface = typeface,
    };
}

void raster_release(Raster *self) {
    free(self->pixels);
    *self = raster_make(self->typeface);
}

bool raster_resize(Raster *self, int width_px, int height_px) {
    assert(width_px > 0 && height_px > 0);
    Colour *pixels = realloc(self->pixels, (size_t)width_px * (size_t)height_px * sizeof *pixels);
    if (pixels == NULL) {
        return false;
    }
    self->pixels = pixels;
    self->canvas.width_px = width_px;
    self->canvas.height_px = height_px;
    self->canvas.clip = (Box){0, 0, width_px, height_px};
    return true;
}

bool raster_save(const Raster *self, const char *path, char error[WINDOW_ERROR_SIZE]) {
    const int width_px = self->canvas.width_px;
    const int height_px = self->canvas.height_px;
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)width_px,
                       .height = (png_uint_32)height_px,
                       .format = PNG_FORMAT_RGB};
    uint8_t *bytes = malloc((size_t)width_px * (size_t)height_px * 3);
    errno = 0;
    const bool saved =
        bytes != NULL &&
        SDL_ConvertPixels(width_px, height_px, SDL_PIXELFORMAT_XRGB8888, self->pixels, width_px * 4,
                          SDL_PIXELFORMAT_RGB24, bytes, width_px * 3) == 0 &&
        png_image_write_to_file(&image, path, 0, bytes, 0, NULL) != 0;
    if (!saved) {
        snprintf(error, WINDOW_ERROR_SIZE, "cannot write %s: %s", path,
                 errno != 0 ? strerror(errno) : "out of memory");
    }
    free(bytes);
    return saved;
}
