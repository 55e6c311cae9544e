/* The module's entry: an SDL window that shows a raster. */
#include "viz/sdl/events.h"
#include "viz/sdl/raster.h"
#include "viz/surface/window.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    USUAL_WIDTH = 1360,
    USUAL_HEIGHT = 800,
    USUAL_DPI = 96,
    LEAST_WIDTH = 640,
    LEAST_HEIGHT = 420
};

struct DisplayWindow {
    SDL_Window *window; /* NULL off screen */
    SDL_Renderer *renderer;
    SDL_Texture *texture; /* of the raster's size */
    Typeface *typeface;
    Raster raster;
    double magnification; /* window coordinates to the point */
};

/* NULL if the variable is unset or empty. */
static const char *setting(const char *name) {
    const char *value = getenv(name);
    return value != NULL && value[0] != '\0' ? value : NULL;
}

static bool uses_x11(void) {
    const char *driver = SDL_GetCurrentVideoDriver();
    return driver != NULL && strcmp(driver, "x11") == 0;
}

/* Left to itself, SDL would fall back on a driver that shows nothing. */
static bool connect_display(char error[WINDOW_ERROR_SIZE]) {
    const char *x11 = setting("DISPLAY");
    const char *wayland = setting("WAYLAND_DISPLAY");
    const char *driver = setting("SDL_VIDEODRIVER");
    if (x11 == NULL && wayland == NULL && driver == NULL) {
        snprintf(error, WINDOW_ERROR_SIZE,
                 "there is no display: neither DISPLAY nor WAYLAND_DISPLAY is set");
        return false;
    }
    if (driver == NULL) {
        SDL_SetHintWithPriority(SDL_HINT_VIDEODRIVER, x11 != NULL ? "x11" : "wayland",
                                SDL_HINT_OVERRIDE);
    }
    SDL_SetHint(SDL_HINT_MOUSE_FOCUS_CLICKTHROUGH, "1");
    SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    SDL_SetHint(SDL_HINT_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR, "0");
    if (SDL_Init(SDL_INIT_VIDEO) != 0) {
        const char *display = x11 != NULL ? x11 : wayland;
        snprintf(error, WINDOW_ERROR_SIZE, "cannot open the display %s: %s",
                 driver != NULL ? driver : display, SDL_GetError());
        return false;
    }
    return true;
}

/* Wayland magnifies windows itself. X11 may say how dense the screen is; if it does not, or the
 * screen hangs on a wall, its number of pixels tells. In steps of a quarter. */
static double usual_magnification(void) {
    const double share_of_screen = 0.8;
    float dpi = USUAL_DPI;
    SDL_Rect screen;
    if (!uses_x11() || SDL_GetDisplayBounds(0, &screen) != 0) {
        return 1;
    }
    const double by_density =
        SDL_GetDisplayDPI(0, NULL, &dpi, NULL) == 0 ? (double)dpi / USUAL_DPI : 1;
    const double by_size =
        share_of_screen * fmin((double)screen.w / USUAL_WIDTH, (double)screen.h / USUAL_HEIGHT);
    return clamped(floor(4 * fmax(by_density, by_size)) / 4, 1, 4);
}

static bool choose_magnification(DisplayWindow *self, char error[WINDOW_ERROR_SIZE]) {
    const char *chosen = setting("RAILHIL_SCALE");
    if (chosen == NULL) {
        self->magnification = usual_magnification();
        return true;
    }
    char *end = NULL;
    self->magnification = strtod(chosen, &end);
    if (*end == '\0' && self->magnification >= 0.5 && self->magnification <= 4) {
        return true;
    }
    snprintf(error, WINDOW_ERROR_SIZE, "RAILHIL_SCALE is '%s': it must be a number from 0.5 to 4",
             chosen);
    return false;
}

static bool create_window(DisplayWindow *self, const char *title, char error[WINDOW_ERROR_SIZE]) {
    SDL_Rect screen = {0, 0, USUAL_WIDTH, USUAL_HEIGHT};
    SDL_GetDisplayUsableBounds(0, &screen);
    self->window = SDL_CreateWindow(title, SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED,
                                    (int)fmin(USUAL_WIDTH * self->magnification, screen.w),
                                    (int)fmin(USUAL_HEIGHT * self->magnification, screen.h),
                                    SDL_WINDOW_RESIZABLE | SDL_WINDOW_ALLOW_HIGHDPI);
    if (self->window != NULL) {
        /* X11 takes finished pixels as they are, which spares loading OpenGL. */
        if (uses_x11()) {
            SDL_SetHint(SDL_HINT_FRAMEBUFFER_ACCELERATION, "0");
        }
        SDL_SetWindowMinimumSize(self->window, LEAST_WIDTH, LEAST_HEIGHT);
        self->renderer =
            SDL_CreateRenderer(self->window, -1, uses_x11() ? SDL_RENDERER_SOFTWARE : 0);
    }
    if (self->renderer == NULL) {
        snprintf(error, WINDOW_ERROR_SIZE, "cannot open a window: %s", SDL_GetError());
    }
    return self->renderer != NULL;
}

static void window_close(DisplayWindow *self) {
    if (self->renderer != NULL) {
        SDL_DestroyRenderer(self->renderer); /* and its texture */
    }
    if (self->window != NULL) {
        SDL_DestroyWindow(self->window);
    }
    raster_release(&self->raster);
    typeface_destroy(self->typeface);
    SDL_Quit();
    free(self);
}

static DisplayWindow *window_new(char error[WINDOW_ERROR_SIZE]) {
    DisplayWindow *self = calloc(1, sizeof *self);
    if (self == NULL) {
        snprintf(error, WINDOW_ERROR_SIZE, "cannot open a window: out of memory");
        return NULL;
    }
    self->typeface = typeface_new(error);
    self->raster = raster_make(self->typeface);
    if (self->typeface == NULL) {
        window_close(self);
        return NULL;
    }
    return self;
}

static DisplayWindow *window_open(const char *title, char error[WINDOW_ERROR_SIZE]) {
    DisplayWindow *self = window_new(error);
    if (self != NULL && !(connect_display(error) && choose_magnification(self, error) &&
                          create_window(self, title, error))) {
        window_close(self);
        return NULL;
    }
    return self;
}

static DisplayWindow *window_open_offscreen(int width_px, int height_px,
                                            char error[WINDOW_ERROR_SIZE]) {
    DisplayWindow *self = window_new(error);
    if (self == NULL) {
        return NULL;
    }
    snprintf(error, WINDOW_ERROR_SIZE, "no memory for a picture of %d by %d", width_px, height_px);
    if (!choose_magnification(self, error) || !raster_resize(&self->raster, width_px, height_px)) {
        window_close(self);
        return NULL;
    }
    self->raster.canvas.density = self->magnification;
    return self;
}

static void window_set_title(DisplayWindow *self, const char *title) {
    SDL_SetWindowTitle(self->window, title);
}

static UserInput window_next_input(DisplayWindow *self, int timeout_ms) {
    uint64_t deadline_ms = SDL_GetTicks64() + (uint64_t)timeout_ms;
    UserInput input = {.kind = INPUT_NONE};
    SDL_Event event;
    while (input.kind == INPUT_NONE && SDL_WaitEventTimeout(&event, timeout_ms) != 0) {
        input = input_from_event(&event);
        uint64_t now_ms = SDL_GetTicks64();
        timeout_ms = now_ms < deadline_ms ? (int)(deadline_ms - now_ms) : 0;
    }
    double pixels_per_unit = self->raster.canvas.density / self->magnification;
    input.at_px = (Spot){input.at_px.x * pixels_per_unit, input.at_px.y * pixels_per_unit};
    return input;
}

static bool resize(DisplayWindow *self, int width_px, int height_px) {
    SDL_Texture *texture = SDL_CreateTexture(self->renderer, SDL_PIXELFORMAT_XRGB8888,
                                             SDL_TEXTUREACCESS_STREAMING, width_px, height_px);
    if (texture == NULL || !raster_resize(&self->raster, width_px, height_px)) {
        SDL_DestroyTexture(texture);
        return false;
    }
    SDL_DestroyTexture(self->texture);
    self->texture = texture;
    return true;
}

static Canvas *window_begin(DisplayWindow *self) {
    Canvas *canvas = &self->raster.canvas;
    if (self->window == NULL) {
        return canvas;
    }
    if ((SDL_GetWindowFlags(self->window) & (SDL_WINDOW_MINIMIZED | SDL_WINDOW_HIDDEN)) != 0) {
        return NULL;
    }
    int width = 0;
    int width_px = 0;
    int height_px = 0;
    SDL_GetWindowSize(self->window, &width, NULL);
    SDL_GetWindowSizeInPixels(self->window, &width_px, &height_px);
    if ((width_px != canvas->width_px || height_px != canvas->height_px) &&
        !resize(self, width_px, height_px)) {
        return NULL;
    }
    canvas->density = self->magnification * width_px / width;
    return canvas;
}

static void window_show(DisplayWindow *self) {
    int pitch = self->raster.canvas.width_px * (int)sizeof(Colour);
    SDL_UpdateTexture(self->texture, NULL, self->raster.pixels, pitch);
    SDL_RenderCopy(self->renderer, self->texture, NULL, NULL);
    SDL_RenderPresent(self->renderer);
}

static bool window_save(DisplayWindow *self, const char *path, char error[WINDOW_ERROR_SIZE]) {
    return raster_save(&self->raster, path, error);
}

const WindowModule RAILHIL_WINDOW_1 = {
    .open = window_open,
    .open_offscreen = window_open_offscreen,
    .close = window_close,
    .set_title = window_set_title,
    .next_input = window_next_input,
    .begin = window_begin,
    .show = window_show,
    .save = window_save,
};
