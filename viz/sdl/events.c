#include "viz/sdl/events.h"

static const struct {
    SDL_Keycode code;
    uint32_t key;
} KEYS[] = {
    {SDLK_LEFT, KEY_LEFT},     {SDLK_RIGHT, KEY_RIGHT},    {SDLK_HOME, KEY_HOME},
    {SDLK_END, KEY_END},       {SDLK_PAGEUP, KEY_PAGE_UP}, {SDLK_PAGEDOWN, KEY_PAGE_DOWN},
    {SDLK_ESCAPE, KEY_ESCAPE},
};

static UserInput from_key(SDL_Keysym pressed) {
    if (pressed.sym == SDLK_q && (pressed.mod & KMOD_CTRL) != 0) {
        return (UserInput){.kind = INPUT_CLOSE};
    }
    for (size_t i = 0; i < COUNT_OF(KEYS); i++) {
        if (KEYS[i].code == pressed.sym) {
            return (UserInput){.kind = INPUT_KEY, .key = KEYS[i].key};
        }
    }
    return (UserInput){.kind = INPUT_NONE};
}

/* Characters come as text, so that `?` and `[` are found on any keyboard layout. */
static UserInput from_text(const char *text) {
    const unsigned char first = (unsigned char)text[0];
    return (UserInput){.kind = first < KEY_LEFT ? INPUT_KEY : INPUT_NONE,
                       .key = (uint32_t)SDL_tolower(first)};
}

static UserInput from_button(const SDL_MouseButtonEvent *event) {
    const InputKind kind = event->state == SDL_PRESSED ? INPUT_PRESS : INPUT_RELEASE;
    return (UserInput){.kind = event->button == SDL_BUTTON_LEFT ? kind : INPUT_NONE,
                       .at_px = {event->x, event->y}};
}

UserInput input_from_event(const SDL_Event *event) {
    switch (event->type) {
    case SDL_QUIT:
        return (UserInput){.kind = INPUT_CLOSE};
    case SDL_WINDOWEVENT:
        return event->window.event == SDL_WINDOWEVENT_LEAVE && SDL_GetMouseState(NULL, NULL) == 0
                   ? (UserInput){.kind = INPUT_MOVE, .at_px = {-1, -1}}
                   : (UserInput){.kind = INPUT_REDRAW};
    case SDL_KEYDOWN:
        return from_key(event->key.keysym);
    case SDL_TEXTINPUT:
        return from_text(event->text.text);
    case SDL_MOUSEBUTTONDOWN:
    case SDL_MOUSEBUTTONUP:
        return from_button(&event->button);
    case SDL_MOUSEMOTION:
        return (UserInput){.kind = INPUT_MOVE, .at_px = {event->motion.x, event->motion.y}};
    case SDL_MOUSEWHEEL:
        return (UserInput){.kind = INPUT_WHEEL,
                           .at_px = {event->wheel.mouseX, event->wheel.mouseY},
                           .notches = {event->wheel.preciseX, event->wheel.preciseY}};
    default:
        return (UserInput){.kind = INPUT_NONE};
    }
}
