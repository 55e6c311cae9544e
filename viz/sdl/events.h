/* SDL's events, as the panel's inputs. */
#pragma once

#include <SDL.h>

#include "viz/surface/input.h"

/* INPUT_NONE for an event that means nothing. The pointer is in the window's own coordinates. */
UserInput input_from_event(const SDL_Event *event);
